"""Advice is tried before it is given.

A message never spells out an answer itself. It is a `Question` that carries its offers, and each is
read and checked here like any other reading. Those that fail are dropped.
"""

from collections.abc import Callable
from contextlib import suppress

from srgmlib.failures import DataError, Failures
from srgmlib.reading.options import Doubt, Notes, Options, Question, option

Reader = Callable[[Options], tuple[Failures, Notes, object]]
_MOST = 8  # offers tried for one question
_LATER = "a further choice that can give "


def _outcome(read: Reader, options: Options, depth: int = 2) -> str:
    """What these options give, if need be with answers to the questions that follow."""
    try:
        data, notes, _ = read(options)
    except Question as question:
        for offer in question.offers[:_MOST] if depth else ():
            with suppress(DataError):
                return _LATER + _outcome(read, options.plus(*offer), depth - 1).removeprefix(_LATER)
        raise
    if doubts := [note for note in notes if isinstance(note, Doubt)]:
        raise DataError(doubts[0])
    return data._headline()


def advise(question: Question, read: Reader, options: Options) -> str:
    """The question, with each offer that works and what it gives."""
    working, errors = [], []
    for offer in question.offers[:_MOST]:
        try:
            working.append(f"{option(*offer)} for {_outcome(read, options.plus(*offer))}")
        except DataError as error:
            errors.append(error)
    if working:
        return f"{question} {question.lead} {'; or '.join(working)}."
    if errors and question.is_open:
        return f"{question} No choice gives a sound reading. {errors[0]}"
    return str(question)
