"""How much testing lies behind each failure, which the calendar can misstate.

Weeks can pass before testing begins, a team can shrink, and reports can wait to be filed together.
Each would pass for a change in the software. So the trend and the forecast see the log on a clock
from which these are taken out. No rule here looks at the quiet time after the last failure.
"""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import FailureCounts, Failures, FailureTimes

_LATE = 3  # mean gaps before the first failure, beyond which testing had not yet begun
_BATCH = 3  # the least number of failures in a usual batch
_IMPORT = 5  # the least number on a first day that can be an import


@dataclass(frozen=True)
class Exposure:
    """The log on its own clock, in the unit of the original, and what was done to get it."""

    data: Failures
    idle: float = 0.0  # the time left out before testing began
    imported: int = 0  # the reports of the first day, if they were left out
    rhythm: float = 0.0  # the usual time between batches, if reports come in batches
    effort: str | None = None  # the column of effort that is the clock
    pace: float = 1.0  # the effort in one unit of time, on this clock and in the future


def last_failure(data: Failures) -> float:
    """The time by which every failure had come. The end, if none came after time 0."""
    times = data.times if isinstance(data, FailureTimes) else data.ends[data.counts > 0]
    return float(times[-1]) if len(times) and times[-1] > 0 else data.end


def _on_clock(effort: Array, counts: Array) -> tuple[Array, Array]:
    """Interval ends and counts, with those of no effort joined to the one before."""
    ends, place = np.unique(np.cumsum(effort).clip(effort[effort > 0][0]), return_inverse=True)
    return ends, np.bincount(place, counts)


def _by_effort(data: FailureCounts) -> Exposure:
    """Of the columns with effort behind most failures, the one that shows the least growth."""
    found = []
    for name, column in () if data.effort is None else data.effort.items():
        effort = column.to_numpy(float)
        if (effort >= 0).all() and np.count_nonzero(effort) > 1:
            ends, counts = _on_clock(effort, data.counts)
            lateness = counts @ (ends - np.diff(ends, prepend=0.0) / 2) / ends[-1]
            spent, lengths = effort[effort > 0], (data.ends - data.starts)[effort > 0]
            # Weighted, so that a long spell of token effort cannot lower the rate.
            pace = max(np.average(spent / lengths, weights=spent), spent[-1] / lengths[-1])
            clocked = FailureCounts(ends / pace, counts, unit=data.unit)
            covers = data.counts[effort > 0].sum() >= 0.9 * data.n
            found.append(
                ((covers, round(lateness, 6)), Exposure(clocked, effort=str(name), pace=pace))
            )
    return max(found, key=lambda pair: pair[0])[1] if found else Exposure(data)


def _day(data: Failures) -> float:
    """The length of a day, or zero if the log has no dates."""
    return datetime.timedelta(days=1) / data.calendar[1] if data.calendar else 0.0


def _cells(data: Failures) -> tuple[Array, Array, Array]:
    """The starts, ends and counts of the intervals, days or moments that have failures."""
    if isinstance(data, FailureCounts):
        some = data.counts > 0
        return data.starts[some], data.ends[some], data.counts[some]
    day = _day(data)
    if not (data.calendar and day):
        moments, counts = np.unique(data.times, return_counts=True)
        return moments, moments, counts
    origin = data.calendar[0]
    hour = (origin - origin.replace(hour=0, minute=0, second=0)) / datetime.timedelta(days=1)
    days, counts = np.unique(np.floor(data.times / day + hour + 1e-9), return_counts=True)
    return (days - hour) * day, (days + 1 - hour) * day, counts


def _in_batches(data: Failures) -> Exposure | None:
    """Each batch spread over the time since the one before, if the reports come in batches."""
    starts, ends, counts = _cells(data)
    first = np.flatnonzero(starts > np.append(-np.inf, ends[:-1] + 1e-9 * ends[:-1]))
    if len(first) < 3:
        return None
    cells, sizes = np.diff(first, append=len(counts)), np.add.reduceat(counts, first)
    filed = ends[first + cells - 1]
    gaps, widths = np.diff(filed), filed - starts[first]
    rhythm = float(np.median(gaps))
    brief = (cells <= 2) & (2 * widths <= rhythm * (1 + 1e-9)) & (sizes > 1)
    if np.median(sizes) < _BATCH or sizes[brief].sum() < 0.8 * data.n:
        return None
    # A batch that comes after a long silence is not made to look slow by it.
    covered = np.where(gaps > 2 * rhythm, np.maximum(rhythm, widths[1:]), gaps)
    rows = [(rhythm, sizes[0])]
    if isinstance(data, FailureTimes) and data.starts_at_failure:
        rows = []  # the first batch took an unknown time to gather
    for gap, length, size in zip(gaps, covered, sizes[1:], strict=True):
        rows += [(gap - length, 0), (length, size)]
    rows.append((data.end - filed[-1] - rhythm, 0))  # until the next is due, silence says nothing
    lengths, found = np.transpose([row for row in rows if row[0] > 1e-9 * rhythm])
    return Exposure(FailureCounts(np.cumsum(lengths), found, unit=data.unit), rhythm=rhythm)


def _on_a_schedule(data: Failures) -> Exposure | None:
    """The same for regular batches that began late in the log, or have a trickle between them."""
    starts, ends, counts = _cells(data)
    if len(counts) < 3:
        return None
    large = np.flatnonzero(counts >= max(2 * _BATCH, np.sort(counts)[-3] / 3))
    gaps = np.diff(ends[large])
    if len(gaps) < 2:
        return None
    rhythm = float(np.median(gaps[-3:]))
    regular = np.abs(gaps / rhythm - 1) < 0.3
    batches = large[np.flatnonzero(~regular).max(initial=-1) + 1 :]
    filed, opening = ends[batches], max(ends[batches[0]] - rhythm, 0)
    if (
        len(batches) < 3
        or 3 * (filed - starts[batches]).max() > rhythm
        or counts[batches].sum() < 0.6 * counts[ends > opening].sum()
    ):
        return None
    head = np.linspace(0, opening, int(min(opening / rhythm + 0.5, 1000)) + 1)[1:]
    due = int((data.end - filed[-1]) / rhythm + 1e-9)  # only whole periods count
    tail = filed[-1] + rhythm * np.unique(np.linspace(0, due, min(due, 1000) + 1).round())[1:]
    cuts = np.concatenate([head, filed, tail])
    found = np.diff(data.count(cuts + 1e-9 * rhythm), prepend=0)
    return Exposure(FailureCounts(cuts, found, unit=data.unit), rhythm=rhythm)


def _after(data: FailureTimes, start: float) -> FailureTimes:
    later = FailureTimes(data.times[data.times > start] - start, data.end - start, unit=data.unit)
    later.resolution, later._spread_over = data.resolution, data._spread_over
    return later


def _without_import(data: Failures) -> Exposure:
    """A first day with more reports than the whole next week holds older failures."""
    if isinstance(data, FailureTimes) and data.calendar and data.n >= _IMPORT + 3:
        _, ends, counts = _cells(data)
        week = counts[1:][ends[1:] < ends[0] + 7.5 * _day(data)].sum()
        if max(_IMPORT, week + 1) <= counts[0] <= data.n - 3 and ends[-1] > ends[0] + 7 * _day(
            data
        ):
            return Exposure(_after(data, ends[0] - 1e-9 * _day(data)), imported=int(counts[0]))
    return Exposure(data)


def _from_the_start(found: Exposure) -> Exposure:
    """A long wait for the first failure is cut to the mean gap between failures."""
    data = found.data
    starts, ends, _ = _cells(data)
    if data.n < 2:
        return found
    gap = (ends[-1] - starts[0]) / (data.n - 1)
    if not 0 < _LATE * gap < starts[0]:
        return found
    if isinstance(data, FailureTimes):
        idle = starts[0] - max(gap, data._spread_over)
        return replace(found, data=_after(data, idle), idle=idle)
    idle = data.starts[data.starts >= (starts[0] - gap) * (1 - 1e-9)][0]
    keep = data.ends > idle
    later = FailureCounts(data.ends[keep] - idle, data.counts[keep], unit=data.unit)
    return replace(found, data=later, idle=float(idle))


def exposure(data: Failures) -> Exposure:
    """The log as the trend tests and the forecast must see it."""
    found = _by_effort(data) if isinstance(data, FailureCounts) else _without_import(data)
    if found.effort is None and (batches := _in_batches(data)):
        return batches
    if found.effort is None and (batches := _on_a_schedule(data)):
        return _from_the_start(batches)
    return _from_the_start(replace(found, data=found.data.evidence()))
