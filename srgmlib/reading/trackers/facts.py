"""The entries of an export's record: how its backlog and its earlier releases were found."""

from dataclasses import dataclass

from srgmlib.reading import dates
from srgmlib.reading.facts import ColumnName, ColumnsUsed, listed
from srgmlib.reading.options import option, quote
from srgmlib.record import Doubt, LeftOut, Used

# These limits only keep a note readable. The record itself holds everything.
_MOST_NAMED = 8
_MOST_CELLS = 6


def some_cells(cells: tuple[str, ...]) -> str:
    return ", ".join(map(quote, cells[:_MOST_CELLS]))


def _some_names(names: tuple[str, ...]) -> str:
    return ", ".join(map(quote, names[:_MOST_NAMED]))


@dataclass(frozen=True)
class _ColumnUsed(ColumnsUsed):
    column: ColumnName

    @property
    def columns(self) -> tuple[ColumnName, ...]:
        return (self.column,)


# Which reports are resolved.


@dataclass(frozen=True)
class ResolutionColumns(ColumnsUsed):
    statuses: tuple[ColumnName, ...]
    closing_dates: tuple[ColumnName, ...]

    @property
    def columns(self) -> tuple[ColumnName, ...]:
        return self.statuses + self.closing_dates

    def sentence(self) -> str:
        uses = []
        if self.statuses:
            uses.append(f"{listed(self.statuses)} as whether a report is open")
        if self.closing_dates:
            uses.append(f"{listed(self.closing_dates)} as the date of resolution")
        return f"Took {'; '.join(uses)}."


@dataclass(frozen=True)
class NoKnownStatus(Doubt):
    kind = "no-known-status"
    column: ColumnName
    statuses: tuple[str, ...]

    def sentence(self) -> str:
        return (
            f"there is no backlog, since no status in {self.column.label} is known: "
            f"{some_cells(self.statuses)}. Name a column of closing dates with "
            f"{option('resolved', 'NAME')}."
        )


@dataclass(frozen=True)
class UnknownStatuses(Doubt):
    kind = "unknown-statuses"
    column: ColumnName
    statuses: tuple[str, ...]
    count: int
    taken_as_resolved: bool

    def sentence(self) -> str:
        state = "open"
        if self.taken_as_resolved:
            state = "resolved, as they have a resolution or a closing date"
        return (
            f"{self.count} report(s) have a status that is not known, {some_cells(self.statuses)} "
            f"in {self.column.label}. They are taken to be {state}."
        )


@dataclass(frozen=True)
class UnreadableClosingDates(Doubt):
    kind = "unreadable-closing-dates"
    column: ColumnName
    cells: tuple[str, ...]
    count: int

    def sentence(self) -> str:
        return (
            f"{self.count} cell(s) of {self.column.label} are not dates of resolution, and are "
            f"taken as empty: {some_cells(self.cells)}."
        )


@dataclass(frozen=True)
class Reopened(Used):
    count: int

    def sentence(self) -> str:
        return (
            f"{self.count} report(s) have an open status beside a resolution or its date. They are "
            "taken to have been reopened, and count as open since they were reported."
        )


@dataclass(frozen=True)
class ResolvedBeforeReported(Doubt):
    kind = "resolved-before-reported"
    count: int
    word: str
    first: int

    def sentence(self) -> str:
        return (
            f"{self.count} report(s) are dated as resolved before they were reported, the first in "
            f"{self.word} {self.first}. They count as resolved at an unknown time."
        )


# The count of open reports.


@dataclass(frozen=True)
class BacklogDate(Used):
    day: float  # since 1970
    is_last_resolution: bool  # and so later than the end of the data

    def sentence(self) -> str:
        why = ", the last date of resolution in the file" if self.is_last_resolution else ""
        return f"The backlog is as of {dates.show(self.day)}{why}."


@dataclass(frozen=True)
class LateBacklogDate(Doubt):
    """It always follows the `BacklogDate` that it doubts."""

    kind = "late-backlog-date"
    day: float

    def sentence(self) -> str:
        return (
            "that is long after the last report, and the ages run to it. If it is a slip, correct "
            f"it, or give the day of the export with {option('end', 'DATE')}."
        )


@dataclass(frozen=True)
class AllResolved(Doubt):
    kind = "all-resolved"

    def sentence(self) -> str:
        return (
            "every report in the file is resolved. It was probably exported with a filter, and "
            "then it understates the backlog and lacks the newest failures."
        )


@dataclass(frozen=True)
class NoneResolved(Doubt):
    kind = "none-resolved"

    def sentence(self) -> str:
        return (
            "no report in the file is resolved. If it was exported with a filter, it lacks the "
            "older failures, and the trend is wrong."
        )


@dataclass(frozen=True)
class MayHaveBeenOpen(Doubt):
    kind = "may-have-been-open"
    count: int

    def sentence(self) -> str:
        return (
            f"{self.count} resolved report(s) have no date of resolution. They count as resolved, "
            "but may still have been open at the end of observation."
        )


@dataclass(frozen=True)
class UndatedFixes(LeftOut):
    count: int

    def sentence(self) -> str:
        return f"The times to fix leave out {self.count} resolved report(s) with no closing date."


@dataclass(frozen=True)
class ReportsBeforeStart(Used):
    count: int

    def sentence(self) -> str:
        return f"The backlog includes the {self.count} report(s) from before the start."


# Which of them block a release.


@dataclass(frozen=True)
class SeverityColumn(_ColumnUsed):
    blocking: tuple[str, ...]

    def sentence(self) -> str:
        took = f"Took {self.column.label} as the severity"
        if self.blocking:
            return f"{took}, and {_some_names(self.blocking)} as blocking."
        return f"{took}. No report has a grade that is known to block a release."


@dataclass(frozen=True)
class UnknownSeverities(Doubt):
    kind = "unknown-severities"
    column: ColumnName
    severities: tuple[str, ...]
    count: int

    def sentence(self) -> str:
        return (
            f"{self.count} open report(s) have a severity that may or may not block a release: "
            f"{_some_names(self.severities)}. Name those that do with {option('blockers', 'NAME')}."
        )


@dataclass(frozen=True)
class Unrated(Doubt):
    kind = "unrated"
    count: int

    def sentence(self) -> str:
        return f"{self.count} open report(s) have no severity, and could be blockers."


@dataclass(frozen=True)
class BlocksByOtherColumn(Doubt):
    kind = "blocks-by-other-column"
    taken: ColumnName
    other: ColumnName
    severities: tuple[str, ...]
    count: int

    def sentence(self) -> str:
        ways = (option("severity", str(column.key)) for column in (self.other, self.taken))
        return (
            f"{self.count} open report(s) that do not count as blockers have "
            f"{_some_names(self.severities)} in {self.other.label}. To go by one column alone, use "
            f"{' or '.join(ways)}."
        )


@dataclass(frozen=True)
class PossibleBlockers(LeftOut):
    word: str
    lines: tuple[int, ...]

    def sentence(self) -> str:
        places = ", ".join(map(str, self.lines[:_MOST_NAMED]))
        if len(self.lines) > _MOST_NAMED:
            places += ", ..."
        return f"Left out of the backlog, but open and may block: {self.word}(s) {places}."


# A backlog from totals.


@dataclass(frozen=True)
class CorrectedColumn(_ColumnUsed):
    def sentence(self) -> str:
        return f"Took {self.column.label} as the faults corrected."


@dataclass(frozen=True)
class UnusableCorrections(Doubt):
    kind = "unusable-corrections"
    column: ColumnName
    cause: str  # the message with which the column was refused

    def sentence(self) -> str:
        return f"{self.column.label} gives no backlog. {self.cause}"


# The releases.


@dataclass(frozen=True)
class ReleaseName(Used):
    """Which release the chosen rows are about, with its product if the file names just one."""

    name: str  # such as "4.0" or "Shop 4.0"

    def sentence(self) -> str:
        return f"The reports are on release {quote(self.name)}."


@dataclass(frozen=True)
class ReleaseColumn(_ColumnUsed):
    earlier: tuple[str, ...]  # oldest first

    def sentence(self) -> str:
        names = _some_names(self.earlier[-_MOST_NAMED:]) or "none"
        if len(self.earlier) > _MOST_NAMED:
            names += f" and {len(self.earlier) - _MOST_NAMED} older"
        return f"Took {self.column.label} as the release. Earlier releases: {names}."


@dataclass(frozen=True)
class SmallReleases(LeftOut):
    count: int
    least: int

    def sentence(self) -> str:
        return f"Left out {self.count} earlier release(s) with fewer than {self.least} failures."


@dataclass(frozen=True)
class TimedFromBeforeRelease(Doubt):
    kind = "timed-from-before-release"
    began: float  # in days since 1970

    def sentence(self) -> str:
        return (
            "the data is timed from before this release began, unlike earlier releases. To compare "
            f"like with like, use {option('start', dates.show(self.began)[:10])}."
        )


@dataclass(frozen=True)
class EarlierRelease(Used):
    name: str

    def sentence(self) -> str:
        return f"Release {quote(self.name)}, from the midnight before its first report."
