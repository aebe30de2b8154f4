"""The backlog of a log that dates each report, with the doubts that go with it.

This is where the three questions of `suspicion` are put together and weighed.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading import grades
from srgmlib.reading.facts import ColumnsUsed
from srgmlib.reading.options import option
from srgmlib.reading.table import Column, refs
from srgmlib.reading.trackers import facts
from srgmlib.reading.trackers.backlog import Backlog, Report, Uncounted, in_export
from srgmlib.reading.trackers.belonging import left_out, placed_elsewhere
from srgmlib.reading.trackers.naming import Names
from srgmlib.reading.trackers.other_grades import OtherGrades, blocking_rule, other_grades
from srgmlib.reading.trackers.resolution import Resolution, left_unfixed
from srgmlib.reading.trackers.rows import Rows
from srgmlib.reading.trackers.severity import Severities, find_severities
from srgmlib.reading.trackers.suspicion import Answer, Suspicion, weigh
from srgmlib.record import Alternative, Fact

# These values are judgements, and bear only on the doubts.
_NEARLY_ALL = 0.9  # of the reports
_LONG = 90  # days from the last report to the last resolution, beyond which that may be a slip
_MANY = 10  # reports, which are unlikely to be all open by chance
_ROUNDING = 1e-6  # days, within which two moments are the same


def _on_the_date(rows: Rows, end: float, day: float) -> Iterator[Fact]:
    data = rows.data
    yield facts.BacklogDate(day, is_last_resolution=bool(end > data.end))
    if end - data.end > max(data.end, _LONG / rows.length):
        yield facts.LateBacklogDate(day)


def _all_resolved(rows: Rows, resolution: Resolution) -> facts.AllResolved:
    """If a filter removed the open reports, the log is nearly whole only up to an earlier date.

    That is the export's last date, less the time within which nearly all its reports were resolved.
    """
    data, waits = rows.data, resolution.days - rows.days
    if np.mean(np.isnan(waits)) > 0.5:
        return facts.AllResolved()
    last = max(float(rows.time(np.nanmax(resolution.days))), data.end)
    time = min(last - np.nanquantile(waits, _NEARLY_ALL) / rows.length, data.end)
    if time <= 0:
        return facts.AllResolved()
    label = f"up to {data.date(time)}, after which open reports may be missing"
    whole = Alternative(label, data.until(time))
    return facts.AllResolved(reaches_the_end=bool(time == data.end), alternatives=(whole,))


def _on_the_count(rows: Rows, resolution: Resolution, is_cut: bool) -> Iterator[Fact]:
    closed = resolution.closed
    if closed.all():
        yield _all_resolved(rows, resolution)
    elif not closed.any() and len(closed) >= _MANY:
        yield facts.NoneResolved()
    undated = int(np.sum(rows.chosen & closed & np.isnan(resolution.days)))
    if undated and not is_cut:
        yield facts.UndatedFixes(undated)
    if older := int(np.sum(rows.chosen & ~rows.reports.keep)):
        yield facts.ReportsBeforeStart(older)


def _is_open(rows: Rows, resolution: Resolution, still_open: Array, is_cut: bool) -> Answer:
    """If the end cuts the file, a report that was closed at an unknown time may have been open."""
    undated = resolution.closed & np.isnan(resolution.days) & is_cut
    at_the_end = Suspicion(
        undated, lambda some: facts.MayHaveBeenOpen(int(some.sum())), rows.chosen & undated
    )
    return Answer(still_open, [*resolution.suspicions, at_the_end])


def _unknown_severities(taken: Severities, rows: Array) -> facts.UnknownSeverities:
    names = tuple(grades.in_order(set(taken.names[rows])))
    return facts.UnknownSeverities(taken.column.ref, names, int(rows.sum()))


def _blocks(taken: Severities | None, rule: grades.Blocking, others: OtherGrades) -> Answer:
    if taken is None:
        every = np.ones_like(others.blocking)
        ungraded = Suspicion(every, lambda some: facts.NoSeverities(int(some.sum())))
        return Answer(~every, [ungraded, *others.suspicions])
    unrated = (taken.names == "") & (not rule.is_flag)
    suspicions = [
        Suspicion(taken.among(rule.doubtful), partial(_unknown_severities, taken)),
        Suspicion(unrated, lambda some: facts.Unrated(int(some.sum()))),
    ]
    return Answer(taken.among(rule.names), [*suspicions, *others.suspicions])


def _on_checks(columns: list[Column], record: list[Fact]) -> list[Fact]:
    """Those of the columns that the `record` does not yet give a use."""
    used = {ref for fact in record if isinstance(fact, ColumnsUsed) for ref in fact.columns}
    checked = sorted(set(refs(columns)) - used, key=lambda ref: ref.position)
    return [facts.CheckedColumns(tuple(checked))] if checked else []


def _on_unfixed(rows: Rows, resolution: Resolution, closed: Array, names: Names) -> Iterator[Fact]:
    if found := left_unfixed(rows.reports.table, resolution, closed):
        yield facts.UnfixedBlockers(tuple((names.key(row), how) for row, how in found.items()))


def _reports(rows: Rows, which: Array, taken: Severities | None, names: Names) -> list[Report]:
    """Oldest first."""
    if taken is None:
        return []
    places = sorted(np.flatnonzero(which).tolist(), key=rows.days.__getitem__)
    return [Report(names.key(row), names.title(row), taken.names[row]) for row in places]


def _count(rows: Rows, resolution: Resolution, taken: Severities | None) -> tuple[Backlog, Array]:
    """The best reading's backlog, and whether each row of the file is open at its end.

    Unless the user has set an end, every resolution in the file counts, however late.
    """
    data, chosen = rows.data, rows.chosen
    reported, resolved = rows.time(rows.days), rows.time(np.maximum(resolution.days, rows.days))
    end = data.end
    if rows.options.end is None:
        end = max(end, resolved[rows.eligible & ~np.isnan(resolved)].max(initial=0))
    backlog = Backlog(
        np.minimum(reported[chosen], end),  # rounding must not push the last report past the end
        resolved[chosen],
        end,
        severity=taken.names[chosen] if taken else None,
        closed=resolution.closed[chosen],
        unit=data.unit,
    )
    backlog.calendar = data.calendar
    closed_later = (resolved > end) & (rows.options.end is not None)
    return backlog, ~resolution.closed | closed_later


def backlog_of(
    rows: Rows,
    resolution: Resolution,
    severity: str | int | None,
    blockers: list[str],
    record: list[Fact],
) -> Backlog:
    """`severity` and `blockers` are what the user has named, if anything."""
    table, chosen = rows.reports.table, rows.chosen
    taken = find_severities(table, chosen, severity, blockers)
    if blockers and not (taken and any(taken.names)):
        raise DataError(
            "Blocking severities are named, but no report has a severity. Name the column with "
            f"{option('severity', 'NAME')}."
        )
    backlog, still_open = _count(rows, resolution, taken)
    day, has_end = float(rows.origin + backlog.end * rows.length), rows.options.end is not None
    is_later = (rows.days > day + _ROUNDING) & has_end
    is_cut = has_end and bool((np.fmax(rows.days, resolution.days) > day + _ROUNDING).any())
    rule = blocking_rule(table, taken, blockers)
    record += _on_the_date(rows, backlog.end, day)
    record += _on_the_count(rows, resolution, is_cut)
    if taken:
        record.append(facts.SeverityColumn(taken.column.ref, rule.names))

    others = other_grades(rows, taken, rule, blockers, alone=severity is not None)
    record += _on_checks(resolution.columns + (others.columns if severity is None else []), record)
    blocks = _blocks(taken, rule, others)
    elsewhere = placed_elsewhere(rows, resolution.columns + others.columns)
    not_chosen = rows.is_report & ~chosen & ~is_later
    has_content = resolution.has_status | others.blocking | (taken.names != "" if taken else False)
    belongs = Answer(chosen, list(left_out(rows, not_chosen & ~elsewhere, has_content)))
    names = Names(table)
    record += weigh([belongs, _is_open(rows, resolution, still_open, is_cut), blocks], names.keys)

    called_blocker = blocks.best | others.blocking
    record += _on_unfixed(rows, resolution, belongs.possible & ~still_open & called_blocker, names)
    uncounted = Uncounted(
        elsewhere=int(np.sum(not_chosen & elsewhere & still_open & called_blocker)),
        later=int(
            np.sum(rows.is_report & is_later & ~elsewhere & ~resolution.closed & called_blocker)
        ),
    )
    counted = _reports(rows, chosen & still_open & blocks.best, taken, names)
    record.append(facts.NamingColumns(refs(names.used)))
    is_rated = taken is not None and (rule.is_flag or any(taken.names[chosen]))
    return in_export(backlog, rule if is_rated else None, uncounted, counted)
