"""Reading a file again: for advice that works, and for the other readings of each doubt.

A message never spells out an answer itself. A refusal (`Question`) or an entry of the record
carries its offers, and the file is read again under each. Those that fail are dropped. The data of
a doubt's other readings is kept in the record, for the verdict to weigh.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import combinations, islice, product

from srgmlib.failures import DataError, Failures, record_of, with_record
from srgmlib.reading.doubts import OtherReading, PossibleEffort, ReadingDoubt
from srgmlib.reading.options import Options, Question, spellings
from srgmlib.record import Alternative, Fact, Offer, Outcome, Record, Subject, with_outcomes

Reader = Callable[[Options], Failures]
#: A doubt, with those of its readings that can be computed.
Computed = tuple[ReadingDoubt, list[OtherReading]]

# Each offer costs a whole reading of the file, so these limits are set by judgement to bound time.
_MOST_OFFERS = 8
_MOST_FURTHER_QUESTIONS = 2
_MOST_TO_COMBINE = 4  # more doubts than this are only taken all together
_MOST_CHOICES = 8  # of one reading from each doubt, within one combination


class Adviser:
    """Reads one file under changes to the options that the user gave."""

    def __init__(self, read: Reader, given: Options):
        self.read, self.given = read, given
        self._tried: dict[Offer, Failures] = {}  # the offers that worked without a further question

    def _sound(self, options: Options, further: int) -> Iterator[tuple[Failures, bool]]:
        """Each sound reading under these options, and whether it took further answers."""
        try:
            data = self.read(options)
        except Question as question:
            is_answered = False
            for offer in question.offers[:_MOST_OFFERS] if further else ():
                with suppress(DataError):
                    for data, _ in self._sound(options.plus(*offer), further - 1):
                        is_answered = True
                        yield data, True
            if is_answered:
                return
            raise
        for doubt in record_of(data).doubts:
            if doubt.discredits:
                raise DataError(doubt.note)
        yield data, False

    def _outcomes(self, offers: list[Offer]) -> tuple[tuple[Outcome, ...], list[DataError]]:
        """What each offer that works gives, and why each of the others fails."""
        outcomes, errors = [], []
        for offer in offers[:_MOST_OFFERS]:
            try:
                options = self.given.plus(*offer)
                data, needs_more = next(self._sound(options, _MOST_FURTHER_QUESTIONS))
            except DataError as error:
                errors.append(error)
                continue
            python, command = spellings(*offer)
            outcomes.append(
                Outcome(offer, python, command, data.n, data.end, data.unit, needs_more)
            )
            if not needs_more:
                self._tried[offer] = data
        return tuple(outcomes), errors

    def refusal(self, question: Question) -> str:
        """The question's message, with each offer that works and what it gives."""
        outcomes, errors = self._outcomes(question.offers)
        if errors and not outcomes and question.is_open:
            return f"{question} No choice gives a sound reading. {errors[0]}"
        return with_outcomes(str(question), question.lead, outcomes)

    def _under(self, changes: list[Offer]) -> list[Failures]:
        """All the data that these changes can give. It is empty if they give none."""
        options = reduce(lambda options, change: options.plus(*change), changes, self.given)
        with suppress(DataError):
            if all(name == "supposing" for name, _ in changes):  # the columns keep their roles
                return [self.read(options)]
            if len(changes) == 1 and changes[0] in self._tried:
                return [self._tried[changes[0]]]
            found = islice(self._sound(options, _MOST_FURTHER_QUESTIONS), _MOST_OFFERS)
            return [data for data, _ in found]
        return []

    def _alternatives(
        self, readings: Sequence[OtherReading], kinds: frozenset[str] = frozenset()
    ) -> list[Alternative]:
        """These readings, taken together. Of a record, the verdict needs only the report times."""
        label = " and ".join(reading.label for reading in readings)
        return [
            Alternative(label, with_record(data, Record((), record_of(data).report_times)), kinds)
            for data in self._under([reading.change for reading in readings])
        ]

    def _combined(self, computed: list[Computed]) -> Iterator[Alternative]:
        for group in _groups(computed):
            kinds = frozenset(doubt.kind for doubt, _ in group)
            choices = product(*(readings for _, readings in group))
            for readings in islice(choices, _MOST_CHOICES):
                yield from self._alternatives(readings, kinds)

    def completed(self, record: Record) -> Record:
        """The record with the outcome of each offer that works, and with the other readings."""
        facts: list[Fact] = []
        computed: list[Computed] = []
        for fact in record.facts:
            fact = replace(fact, outcomes=self._outcomes(fact.offers())[0])
            if isinstance(fact, ReadingDoubt) and Subject.FAILURES in fact.affects:
                found = [(one, self._alternatives([one])) for one in fact.readings()]
                working = [reading for reading, alternatives in found if alternatives]
                if working and fact.combines:
                    computed.append((fact, working))
                fact = replace(fact, alternatives=tuple(a for _, some in found for a in some))
            facts.append(fact)
        return replace(record, facts=tuple(facts), combined=tuple(self._combined(computed)))


def _groups(computed: list[Computed]) -> Iterator[Sequence[Computed]]:
    """The sets of two or more doubts that are taken up at once."""
    if len(computed) > _MOST_TO_COMBINE:
        yield computed
        return
    for size in range(2, len(computed) + 1):
        for group in combinations(computed, size):
            # Only one column of effort can be the clock, so two together give nothing new.
            if sum(isinstance(doubt, PossibleEffort) for doubt, _ in group) < 2:
                yield group
