"""The backlog of a log that dates each report, with the doubts that go with it."""

from collections.abc import Iterator

import numpy as np

from srgmlib._types import Array
from srgmlib.exports import grades
from srgmlib.exports.backlog import Backlog
from srgmlib.exports.deadlines import clock
from srgmlib.exports.resolution import Resolution
from srgmlib.exports.rows import Rows
from srgmlib.exports.severity import Severities
from srgmlib.failures import DataError
from srgmlib.reading import dates
from srgmlib.reading.options import option, quote

_LONG = 90  # days
_MANY = 10  # reports, which are unlikely to be all open by chance


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(map(quote, names[:8]))


def _on_the_count(rows: Rows, resolution: Resolution, day: float) -> Iterator[str]:
    chosen, (closed, days) = rows.chosen, resolution
    if closed.all():
        yield (
            "Check: every report in the file is resolved. It was probably exported with a filter, "
            "and then it understates the backlog and lacks the newest failures."
        )
    elif not closed.any() and len(closed) >= _MANY:
        yield (
            "Check: no report in the file is resolved. If it was exported with a filter, it lacks "
            "the older failures, and the trend is wrong."
        )
    if undated := np.count_nonzero(chosen & closed & np.isnan(days)):
        if (np.fmax(rows.days, days) > day).any():
            yield (
                f"Check: {undated} resolved report(s) have no date of resolution. They count as "
                "resolved, but may still have been open at the end of observation."
            )
        else:
            yield f"The times to fix leave out {undated} resolved report(s) with no closing date."
    if older := np.count_nonzero(chosen & ~rows.reports.keep):
        yield f"The backlog includes the {older} report(s) from before the start."


def _on_severity(
    backlog: Backlog, rule: grades.Blocking, graded: list[Severities], still_open: Array
) -> Iterator[str]:
    first, choose = graded[0], option("blockers", "NAME")
    took = f"Took {first.column.label} as the severity"
    if rule.names:
        yield f"{took}, and {_listed(rule.names)} as blocking."
    else:
        yield f"{took}. No report has a grade that is known to block a release."
    if (doubtful := still_open & first.among(rule.doubtful)).any():
        yield (
            f"Check: {doubtful.sum()} open report(s) have a severity that may or may not block a "
            f"release: {_listed(tuple(grades.in_order(first.names[doubtful])))}. Name those that "
            f"do with {choose}."
        )
    if backlog.unrated:
        yield f"Check: {backlog.unrated} open report(s) have no severity, and could be blockers."
    for other in graded[1:]:
        top = grades.blocking(other.names).names
        if (missed := still_open & other.among(top) & ~first.among(rule.names)).any():
            yield (
                f"Check: {missed.sum()} open report(s) that do not count as blockers have "
                f"{_listed(top)} in {other.column.label}. To go by that, use "
                f"{option('severity', str(other.column.key))}."
            )


def backlog_of(
    rows: Rows,
    resolution: Resolution,
    graded: list[Severities],
    blockers: list[str] | None,
    notes: list[str],
) -> Backlog:
    """Unless the user has set an end, every resolution in the file counts, however late."""
    data, chosen = rows.data, rows.chosen
    origin, length = clock(data)
    reported, resolved = rows.time(rows.days), rows.time(np.maximum(resolution.days, rows.days))
    end = data.end
    if rows.options.end is None:
        end = max(end, resolved[rows.eligible & ~np.isnan(resolved)].max(initial=0))
    if blockers and not (graded and any(graded[0].names)):
        raise DataError(
            "Blocking severities are named, but no report has a severity. Name the column with "
            f"{option('severity', 'NAME')}."
        )
    backlog = Backlog(
        np.minimum(reported[chosen], end),  # rounding must not push the last report past the end
        resolved[chosen],
        end,
        severity=graded[0].names[chosen] if graded else None,
        closed=resolution.closed[chosen],
        unit=data.unit,
    )
    backlog.calendar, day = data.calendar, origin + end * length
    why = ", the last date of resolution in the file" if end > data.end else ""
    notes.append(f"The backlog is as of {dates.show(day)}{why}.")
    if end - data.end > max(data.end, _LONG / length):
        notes.append(
            "Check: that is long after the last report, and the ages run to it. If it is a slip, "
            f"correct it, or give the day of the export with {option('end', 'DATE')}."
        )
    notes += _on_the_count(rows, resolution, day + 1e-6)
    if graded:
        rule = grades.blocking(graded[0].names, blockers)  # of the whole file, which shows more
        if any(graded[0].names[chosen]):
            backlog._count_blockers(rule)
        notes += _on_severity(
            backlog, rule, graded, chosen & (~resolution.closed | (resolved > end))
        )
    return backlog
