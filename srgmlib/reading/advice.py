"""Trying each option that a message would offer, so that only advice which works is given.

A message never spells out an answer itself. A refusal (`Question`) or an entry of the record
carries its offers, and the file is read again under each. Those that fail are dropped.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from srgmlib.failures import DataError, Failures, record_of
from srgmlib.reading.options import Options, Question, spellings
from srgmlib.record import Fact, Offer, Outcome, with_outcomes

Reader = Callable[[Options], Failures]

# Each offer costs a whole reading of the file, so both limits are set by judgement to bound time.
_MOST_OFFERS = 8
_MOST_FURTHER_QUESTIONS = 2


def _try(read: Reader, options: Options, further: int) -> tuple[Failures, bool]:
    """The data that these options give, and whether further questions had to be answered."""
    try:
        data = read(options)
    except Question as question:
        if further:
            for offer in question.offers[:_MOST_OFFERS]:
                with suppress(DataError):
                    return _try(read, options.plus(*offer), further - 1)[0], True
        raise
    for doubt in record_of(data).doubts:
        if doubt.discredits:
            raise DataError(doubt.note)
    return data, False


def _outcomes(
    offers: list[Offer], read: Reader, options: Options
) -> tuple[tuple[Outcome, ...], list[DataError]]:
    """What each offer that works gives, and why each of the others fails."""
    outcomes, errors = [], []
    for offer in offers[:_MOST_OFFERS]:
        try:
            data, needs_more = _try(read, options.plus(*offer), _MOST_FURTHER_QUESTIONS)
        except DataError as error:
            errors.append(error)
        else:
            outcomes.append(Outcome(offer, *spellings(*offer), data._headline(), needs_more))
    return tuple(outcomes), errors


def with_advice(fact: Fact, read: Reader, options: Options) -> Fact:
    """The entry, with the outcome of each of its offers that works."""
    return replace(fact, outcomes=_outcomes(fact.offers(), read, options)[0])


def refusal(question: Question, read: Reader, options: Options) -> str:
    """The question's message, with each offer that works and what it gives."""
    outcomes, errors = _outcomes(question.offers, read, options)
    if errors and not outcomes and question.is_open:
        return f"{question} No choice gives a sound reading. {errors[0]}"
    return with_outcomes(str(question), question.lead, outcomes)
