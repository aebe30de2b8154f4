"""The entries in which the reader records what else a file could mean.

Each has a fixed ``kind``, the fields that describe it, and the options that would give the other
reading. Doubts about the backlog and the releases are in `trackers.facts`.
"""

from dataclasses import dataclass

from srgmlib.reading import dates
from srgmlib.reading.facts import ColumnName, listed, runs_on
from srgmlib.reading.options import option, quote
from srgmlib.record import Doubt, Offer

# The source.


@dataclass(frozen=True)
class GuessedEncoding(Doubt):
    kind = "guessed-encoding"
    encoding: str
    sample: str
    other_spellings: tuple[tuple[str, str], ...]  # other encodings, with the sample in each

    def sentence(self) -> str:
        others = ", ".join(f"{name} gives {quote(text)}" for name, text in self.other_spellings)
        return (
            f"the encoding, {self.encoding}, is a guess. If {quote(self.sample)} is garbled, use "
            f"{option('encoding', 'NAME')}: {others}."
        )


@dataclass(frozen=True)
class OpenQuote(Doubt):
    kind = "open-quote"
    line: int

    def sentence(self) -> str:
        return (
            f"line {self.line} opens a quotation mark that takes in what follows. If those are "
            "rows, remove it to count them."
        )


@dataclass(frozen=True)
class HiddenRowsCounted(Doubt):
    kind = "hidden-rows-counted"
    lead = "To leave them out, use"
    count: int
    first: int

    def offers(self) -> list[Offer]:
        return [("hidden", "skip")]

    def sentence(self) -> str:
        return f"{self.count} row(s) are hidden, from row {self.first}, and were counted."


@dataclass(frozen=True)
class HiddenRowsLeftOut(Doubt):
    kind = "hidden-rows-left-out"
    lead = "To count them, use"
    count: int
    among: int
    word: str

    def offers(self) -> list[Offer]:
        return [("hidden", "keep")]

    def sentence(self) -> str:
        return f"left out {self.count} of {self.among} {self.word}s that the sheet hides."


# Whether the file is whole.


class CutShort(Doubt):
    """A sign that an export lacks some of its rows."""

    def sign(self) -> str:
        raise NotImplementedError

    def sentence(self) -> str:
        harm = "If the oldest or the newest are missing, the trend is wrong."
        return f"the file {self.sign()}. {harm}"


@dataclass(frozen=True)
class AtExportLimit(CutShort):
    kind = "at-export-limit"
    size: int
    word: str
    tracker: str

    def sign(self) -> str:
        limit = f"which is where {self.tracker} cut an export off"
        return f"has exactly {self.size:,} {self.word}s, {limit}"


@dataclass(frozen=True)
class MorePages(CutShort):
    kind = "more-pages"

    def sign(self) -> str:
        return "says that it is incomplete, or that another page follows"


@dataclass(frozen=True)
class FewerThanDeclared(CutShort):
    kind = "fewer-than-declared"
    size: int
    declared: float

    def sign(self) -> str:
        return f"says that there are {self.declared:,} results, and holds {self.size:,}"


@dataclass(frozen=True)
class MissingRows(Doubt):
    kind = "missing-rows"
    before: str  # the labels on either side of the first break
    after: str

    def sentence(self) -> str:
        where = f"from {quote(self.before)} to {quote(self.after)}"
        return f"rows seem to be missing {where}, and so is their time."


@dataclass(frozen=True)
class BlankCounts(Doubt):
    kind = "blank-counts"
    column: ColumnName
    count: int
    word: str
    first: int

    def sentence(self) -> str:
        return (
            f"{self.column.label} is blank in {self.count} row(s), from {self.word} {self.first}. "
            "That was taken to mean no new failures."
        )


# Whether each row should count.


@dataclass(frozen=True)
class ValueNotFound(Doubt):
    kind = "value-not-found"
    column: ColumnName
    value: str

    def sentence(self) -> str:
        return f"no row has {quote(self.value)} in {self.column.label}."


@dataclass(frozen=True)
class UnwantedRows(Doubt):
    """Rows that were counted, although their `values` in a column say that they should not be."""

    lead = "To leave them out, use"
    column: ColumnName
    values: tuple[str, ...]
    count: int

    def offers(self) -> list[Offer]:
        return [("where", f"{self.column.name or self.column.position}!={','.join(self.values)}")]


@dataclass(frozen=True)
class Duplicates(UnwantedRows):
    kind = "duplicates"

    def sentence(self) -> str:
        return f"{self.count} row(s) are marked as duplicates, and were counted."


@dataclass(frozen=True)
class NotBugs(UnwantedRows):
    kind = "not-bugs"

    def sentence(self) -> str:
        return f"{self.count} row(s) do not look like bugs, and were counted."


@dataclass(frozen=True)
class RepeatedKeys(Doubt):
    kind = "repeated-keys"
    column: ColumnName
    count: int

    def sentence(self) -> str:
        return f"{self.count} row(s) repeat an earlier value of {self.column.label}."


@dataclass(frozen=True)
class SeveralReleases(Doubt):
    """The rows are of more than one release, or of more than one product."""

    kind = "several-releases"
    lead = "To model one, use"
    column: ColumnName
    commonest: tuple[str, ...]

    def offers(self) -> list[Offer]:
        return [("where", f"{self.column.name}={self.commonest[0]}")]

    def sentence(self) -> str:
        names = ", ".join(map(quote, self.commonest))
        return f"{self.column.label} names more than one: {names}."


@dataclass(frozen=True)
class SecondSeries(Doubt):
    kind = "second-series"
    column: ColumnName  # the one that starts again
    series: tuple[tuple[ColumnName, str], ...]  # a column and a value that would pick out each

    def offers(self) -> list[Offer]:
        return [("where", f"{column.key}={value}") for column, value in self.series]

    def sentence(self) -> str:
        label = self.column.label
        return f"{label} starts again, as if a second series began. A model describes one."


@dataclass(frozen=True)
class OddLabels(Doubt):
    kind = "odd-labels"
    column: ColumnName
    labels: tuple[str, ...]

    def offers(self) -> list[Offer]:
        return [("where", f"{self.column.key}!={','.join(self.labels)}")]

    def sentence(self) -> str:
        labels = quote(",".join(self.labels))
        return f"{labels} in {self.column.label} may be a total or a remark, and was counted."


@dataclass(frozen=True)
class MarkedLastRow(Doubt):
    kind = "marked-last-row"
    lead = "If it is time without one, use"
    column: ColumnName
    value: float

    def offers(self) -> list[Offer]:
        return [("indicator", self.column.key)]

    def sentence(self) -> str:
        mark = f"{self.value:g} in {self.column.label}"
        return f"only the last row has {mark}, and it counts as a failure."


@dataclass(frozen=True)
class AddedRows(Doubt):
    kind = "added-rows"
    count: int
    repeat_the_count: bool  # whether each has the same count as the row above

    @property
    def discredits(self) -> bool:
        return self.repeat_the_count

    def sentence(self) -> str:
        return f"added {self.count} row(s) to the one above, as no time lies between them."


# Whether the right column was taken for the failures.


@dataclass(frozen=True)
class OtherTotal(Doubt):
    kind = "other-total"
    taken: ColumnName
    other: ColumnName

    def offers(self) -> list[Offer]:
        return [("cumulative", self.other.key)]

    def sentence(self) -> str:
        return f"{self.taken.label} was taken for the total, though {self.other.label} could be."


@dataclass(frozen=True)
class RowsMayBeCounts(Doubt):
    kind = "rows-may-be-counts"
    lead = "Otherwise use"
    columns: tuple[ColumnName, ...]
    readings: tuple[str, ...]  # "counts", "cumulative" or both

    def offers(self) -> list[Offer]:
        return [("kind", reading) for reading in self.readings]

    def sentence(self) -> str:
        return (
            f"each row could be one failure, or a count: {listed(self.columns)}. It was taken for "
            "one failure."
        )


@dataclass(frozen=True)
class UnknownDates(Doubt):
    kind = "unknown-dates"
    column: ColumnName

    def sentence(self) -> str:
        return f"{self.column.label} may not say when the reports were opened."


@dataclass(frozen=True)
class WronglyAdded(Doubt):
    """A column was added up, although it does not seem to hold amounts."""

    column: ColumnName

    @property
    def discredits(self) -> bool:
        return True

    def sign(self) -> str:
        raise NotImplementedError

    def sentence(self) -> str:
        return f"the values in {self.column.label} were added, but {self.sign()}."


@dataclass(frozen=True)
class AddedRowNumbers(WronglyAdded):
    kind = "added-row-numbers"
    total: float
    rows: int

    def sign(self) -> str:
        return (
            f"{self.column.label} only numbers the rows, and would add up to {self.total:.0f} "
            f"failures for {self.rows} rows"
        )


@dataclass(frozen=True)
class AddedNumberedFailures(WronglyAdded):
    kind = "added-numbered-failures"
    numbers: ColumnName

    def sign(self) -> str:
        return f"{self.numbers.label} numbers them, whatever {self.column.label} holds"


@dataclass(frozen=True)
class AddedRisingValues(WronglyAdded):
    kind = "added-rising-values"

    def sign(self) -> str:
        return "they rise like a running total or a numbering"


@dataclass(frozen=True)
class AddedOwnSum(WronglyAdded):
    kind = "added-own-sum"

    def sentence(self) -> str:
        return f"{self.column.label} holds the sum of its earlier rows."


# Whether time is measured rightly.


@dataclass(frozen=True)
class OtherClock(Doubt):
    kind = "other-clock"
    taken: ColumnName | None  # None if each row is an interval of 1
    rivals: tuple[ColumnName, ...]
    could_be_ends: tuple[ColumnName, ...]
    could_be_lengths: tuple[ColumnName, ...]

    def offers(self) -> list[Offer]:
        ends = [("ends", column.key) for column in self.could_be_ends]
        return ends + [("lengths", column.key) for column in self.could_be_lengths]

    def sentence(self) -> str:
        clock = f"by {self.taken.label}" if self.taken else "in rows"
        return f"time is counted {clock}, though {listed(self.rivals)} might measure it."


@dataclass(frozen=True)
class CountedInIntervals(Doubt):
    """A CASRE file's equal intervals are timed by their numbers, and not by their length."""

    kind = "counted-in-intervals"
    column: ColumnName
    length: float
    unit: str

    @property
    def lead(self) -> str:
        return f"For {self.unit}, use"

    def offers(self) -> list[Offer]:
        return [("lengths", 3)]  # where CASRE has them

    def sentence(self) -> str:
        return f"time is counted in intervals, each of {self.length:g} {self.unit}."


@dataclass(frozen=True)
class UnitNotConverted(Doubt):
    kind = "unit-not-converted"
    own: str
    given: str

    def sentence(self) -> str:
        return f"the times seem to be in {self.own}, and were not converted to {self.given}."


@dataclass(frozen=True)
class LateStart(Doubt):
    kind = "late-start"
    lead = "If testing did not begin at 0, use"
    first: float
    step: float

    def offers(self) -> list[Offer]:
        return [("start", float(f"{self.first - self.step:.10g}"))]

    def sentence(self) -> str:
        return f"the times are about {self.step:g} apart but begin at {self.first:.10g}."


@dataclass(frozen=True)
class SeveralZones(Doubt):
    kind = "several-zones"
    zones: tuple[str, ...]

    def sentence(self) -> str:
        zones = ", ".join(self.zones)
        return f"the times, in several zones, are taken as written, not converted from {zones}."


@dataclass(frozen=True)
class RunsLongPastRelease(Doubt):
    kind = "runs-long-past-release"
    days: float  # from the last report that was chosen

    def sentence(self) -> str:
        return f"the test {runs_on(self.days)}"


@dataclass(frozen=True)
class Burst(Doubt):
    kind = "burst"
    days: tuple[float, ...]  # since 1970
    count: int
    among: int

    def sentence(self) -> str:
        when = " or ".join(dates.show(day)[:10] for day in self.days)
        return (
            f"{self.count} of {self.among} reports are dated {when}. If they were imported or "
            "filed in bulk, the trend is wrong."
        )


@dataclass(frozen=True)
class PlannedDatePassed(Doubt):
    kind = "planned-date-passed"
    date: str  # as the user typed it
    end: float  # of observation, in days since 1970

    def cause(self) -> str:
        return (
            f"{quote(self.date)} is not after the end of observation, {dates.show(self.end)}. Give "
            "a later date."
        )

    def sentence(self) -> str:
        return f"--until was not used. {self.cause()}"
