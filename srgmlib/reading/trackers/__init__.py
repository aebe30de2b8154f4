"""What a tracker's export says besides when failures came: the backlog, and earlier releases.

`read_export` reads the failures, and then goes back to the `rows` behind them. It asks three things
of each row, and `suspicion` has the rule that weighs the answers:

- Is it open? `resolution` says, from the `status_columns` and what their `statuses` mean.
- Does it block a release? `severity` says, by `reading.grades`, and `other_grades` may disagree.
- Does it belong to the release? The chosen rows do, and `belonging` finds others that may.

`unresolved` puts these together into a `backlog.Backlog`, with the keys and titles from `naming`.
For a table of counts, `totals` makes the backlog. `releases` finds the earlier releases. Each adds
entries from `facts` to the export's record.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, replace
from typing import Any

import pandas as pd

from srgmlib._text import either_spelling
from srgmlib.failures import (
    DataError,
    FailureCounts,
    Failures,
    FailureTimes,
    record_of,
    with_record,
)
from srgmlib.reading import grades
from srgmlib.reading.doubts import UnknownCategories
from srgmlib.reading.facts import ColumnsUsed, UnusedColumns
from srgmlib.reading.options import Options, option
from srgmlib.reading.pipeline import read
from srgmlib.reading.trackers import facts, statuses
from srgmlib.reading.trackers.backlog import Backlog, with_doubts
from srgmlib.reading.trackers.releases import earlier_releases, release_name
from srgmlib.reading.trackers.resolution import find_resolution
from srgmlib.reading.trackers.rows import Rows
from srgmlib.reading.trackers.totals import backlog_of_totals
from srgmlib.reading.trackers.unresolved import backlog_of
from srgmlib.record import Fact, Record, Subject


@dataclass(frozen=True, repr=False, eq=False)
class Export:
    """What `read_export` finds in one file.

    Attributes
    ----------
    data
        The failures, as `read_failures` gives them.
    backlog : Backlog or None
        What is still open among the selected reports, or None if the file does not say.
    earlier : dict of FailureTimes
        The releases that began before the chosen one, by name and oldest first. Each is timed from
        its own start, and is observed up to the end of `data`.
    notes
        Which columns were taken for what. Those that begin with "Check" need your attention.
    """

    data: Failures
    backlog: Backlog | None
    earlier: dict[str, FailureTimes]
    notes: tuple[str, ...]
    # The notes were written from this. It is no field, so that `astuple` gives the four above.
    _record: InitVar[Record] = Record()

    def __post_init__(self, _record: Record) -> None:
        vars(self)["_record"] = _record

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_record" not in state:
            from srgmlib._moved.old_pickles import export_state

            state = export_state(state)
        vars(self).update(state)

    def __repr__(self) -> str:
        parts = [self.data._headline()]
        if self.backlog:
            parts.append(f"{self.backlog.open} open")
        if self.earlier:
            parts.append(f"{len(self.earlier)} earlier release(s)")
        return "\n".join([f"<Export: {', '.join(parts)}>", *self.notes])


def with_whole_record(export: Export, *more: Fact) -> Export:
    """The export with its own entries, and any `more`, moved in among the notes of its data."""
    record = record_of(export.data)
    record = replace(record.plus(*record.of_export, *more), of_export=())
    return Export(with_record(export.data, record), export.backlog, export.earlier, export.notes)


def _with_uses(record: Record, own: Record) -> Record:
    """The data's record, which must no longer call a column unused or unknown if it has a use."""
    taken = {column.position for fact in own.of(ColumnsUsed) for column in fact.columns}

    def is_answered(fact: Fact) -> bool:
        return isinstance(fact, UnknownCategories) and fact.column.position in taken

    unused = [column for fact in record.of(UnusedColumns) for column in fact.columns]
    kept = tuple(fact for fact in record.without(UnusedColumns).facts if not is_answered(fact))
    record = replace(record, facts=kept)
    if rest := tuple(column for column in unused if column.position not in taken):
        record = record.plus(UnusedColumns(rest))
    return record


def _export(
    data: Failures, backlog: Backlog | None, earlier: dict[str, FailureTimes], found: list[Fact]
) -> Export:
    """An analysis is given only the data and the backlog, so they must know the doubts."""
    own = Record(tuple(found))
    record = _with_uses(record_of(data), own)
    if backlog:
        of_data = [doubt for doubt in record.doubts if Subject.BLOCKERS in doubt.affects]
        backlog = with_doubts(backlog, [*own.doubts, *of_data])
    own = own.without(facts.NoSeverities).without(facts.NamingColumns)
    data = with_record(data, replace(record, of_export=own.facts))
    return Export(data, backlog, earlier, own.notes, own)


def _refuse_unused(cause: str, **named: object) -> None:
    for name, value in named.items():
        if value is not None:
            spelled = either_spelling(name, "--open") if name == "open_statuses" else option(name)
            raise DataError(f"There is no use for {spelled}: {cause}")


def read_export(
    path: str | os.PathLike[str] | pd.DataFrame,
    kind: str | None = None,
    *,
    resolved: str | int | None = None,
    severity: str | int | None = None,
    release: str | int | None = None,
    blockers: str | Sequence[str] | None = None,
    open_statuses: str | Sequence[str] | None = None,
    **options: Any,
) -> Export:
    """Read the failures in a file, with the backlog and the earlier releases if it has them.

    It reads whatever `read_failures` does, and knows the columns of Jira, GitHub, GitLab, Bugzilla,
    Azure DevOps and Redmine. The backlog is as of ``end`` or, without one, the file's last date. It
    includes reports from before ``start``. Earlier releases are found only if ``where`` chooses a
    release, and only those with five failures or more.

    Parameters
    ----------
    path
        A text, JSON or workbook file, or a DataFrame.
    kind
        What the failures' column holds, as for `read_failures`. By default it is detected.
    resolved
        The column of closing dates or of statuses or, beside counts, of the faults corrected.
    severity
        The column of severities, priorities or labels. No other column then grades a report.
    release
        The column of releases. A condition in ``where`` must choose one of them.
    blockers
        The severities that block a release. See `Backlog` for the default.
    open_statuses
        The statuses that mean open, as a list or with commas. Any other status that is not known
        then means closed. Without ``resolved``, their column is found by these values.
    **options
        Any other option of `read_failures`, such as ``where`` or ``end``.

    Returns
    -------
    Export
        The ``data``, ``backlog`` and ``earlier`` that `analyse` takes, with ``notes`` to read.

    Examples
    --------
    >>> from srgmlib.notebook import example_log
    >>> path = example_log("made-up-releases")
    >>> export = srgm.read_export(path, where=["Issue Type=Bug", "Affects Version/s=4.0"])
    >>> export.backlog.blockers, export.backlog.blocking, list(export.earlier)
    (1, ('Blocker',), ['1.0', '2.0', '3.0'])
    """
    chosen = Options(kind, options.pop("columns", None) or {}, **options)
    blocking, still_open = grades.as_names(blockers) or [], statuses.as_statuses(open_statuses)
    data, reports = read(path, chosen)
    backlog, found = None, list[Fact]()
    if reports is None or isinstance(data, FailureCounts):
        cause = "the file does not have a row with a date for each report."
        _refuse_unused(cause, severity=severity, release=release, blockers=blockers)
        _refuse_unused(cause, open_statuses=open_statuses)
        if isinstance(data, FailureCounts):
            backlog = backlog_of_totals(path, data, chosen, resolved, found)
        else:
            _refuse_unused(cause, resolved=resolved)
        return _export(data, backlog, {}, found)
    rows = Rows(data, reports, chosen)
    if resolution := find_resolution(reports, rows.chosen, resolved, still_open, found):
        backlog = backlog_of(rows, resolution, severity, blocking, found)
    else:
        cause = (
            "the file does not say which reports are open. Name a column of closing dates or "
            f"statuses with {option('resolved', 'NAME')}, or the statuses that mean open with "
            f"{facts.open_option()}."
        )
        _refuse_unused(cause, severity=severity, blockers=blockers)
    if name := release_name(rows, release):
        found.append(facts.ReleaseName(name))
    earlier = earlier_releases(rows, release, found)
    return _export(data, backlog, earlier, found)
