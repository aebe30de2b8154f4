"""Whether good news at the end of a log could be a mere pause in testing or in reporting.

Counts cannot tell a holiday from a cure. So a silence is trusted only once it has outlasted a
holiday, and every pause that the log itself has shown. If the end was taken from rows that the user
left out, it is trusted only for as long as reports on the same release kept coming. Time that is
still to come is never trusted.
"""

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.decisions.outlook import Goals, mission_is_likely, tracked_ranges
from srgmlib.exposure import exposure, last_failure
from srgmlib.failures import FailureCounts, Failures, record_of
from srgmlib.forecasting.future import track

# These constants were set by judgement.

#: The longest holiday, and the same in each unit of time that says something of the calendar.
_HOLIDAY = datetime.timedelta(weeks=4)
_HOLIDAY_IN_UNITS = {"day": 28, "calendar day": 28, "working day": 20, "week": 4, "month": 1}
#: In any other unit, a holiday is this share of the time over which failures came.
_HOLIDAY_SHARE = 0.25
#: A pause may be this many times as long as the longest that the log has shown.
_PAUSE_FACTOR = 2
#: Watching stopped early only if it fell short of the end by this share, which exceeds rounding.
_ROUNDING = 1e-9


class Silence(NamedTuple):
    """A stretch without failures, at the end of a log, that cannot be trusted yet."""

    length: float
    before: pd.DataFrame  # the deciding ranges as they stood when the silence began
    unwatched: bool = False  # whether nothing shows that the test lasted to the end
    to_come: bool = False  # whether that is because the end lies in the future
    needed: float = 0.0  # the length beyond which it would be trusted


def _holiday(data: Failures, active: float) -> float:
    """The longest holiday on the log's clock. Failures came over the time `active`."""
    if data.calendar:
        return _HOLIDAY / data.calendar[1]
    unit = (data.unit or "").casefold().removesuffix("s")
    return _HOLIDAY_IN_UNITS.get(unit, _HOLIDAY_SHARE * active)


def _longest_pause(data: Failures, starts: Array, ends: Array) -> float:
    """The longest that a test with failures in these periods might rest."""
    seen = (starts[1:] - ends[:-1]).max(initial=0)
    return max(_PAUSE_FACTOR * seen, _holiday(data, ends[-1] - starts[0]))


def watched_until(data: Failures) -> float:
    """The last report on the release, of any kind, that is not a stray after a long break."""
    reports = record_of(data).report_times
    if reports is None or not data.n:
        return data.end
    last = last_failure(data)
    before = np.append(reports[reports < last], last)
    after = np.append(last, reports[reports > last])
    breaks = np.diff(after) > _longest_pause(data, before, before)
    return float(after[breaks.argmax()] if breaks.any() else after[-1])


def _tomorrow(data: Failures) -> float:
    """This time tomorrow on the log's clock. Infinite if it has no dates, or later failures."""
    if not data.calendar:
        return np.inf
    origin, unit = data.calendar
    time = (datetime.datetime.now() + datetime.timedelta(days=1) - origin) / unit
    return time if last_failure(data) <= time else np.inf


def _periods(data: Failures) -> tuple[Array, Array]:
    """The starts and the ends of the intervals, or the moments, that had failures."""
    if isinstance(data, FailureCounts):
        return data.starts[data.counts > 0], data.ends[data.counts > 0]
    return data.times, data.times


def _trusted_after(data: Failures) -> float:
    """How long a closing silence must last. Zero if there is none, or effort shows work."""
    if last_failure(data) >= data.end or exposure(data).effort:
        return 0.0
    return _longest_pause(data, *_periods(data))


def deciding_gap(data: Failures) -> tuple[float, float] | None:
    """The start and length of the log's longest gap, if a silence must outlast more than a holiday
    on its account."""
    starts, ends = _periods(data)
    gaps = starts[1:] - ends[:-1]
    if not len(gaps) or _PAUSE_FACTOR * gaps.max() <= _holiday(data, ends[-1] - starts[0]):
        return None
    return float(ends[gaps.argmax()]), float(gaps.max())


def vouched_for(data: Failures) -> float:
    """The length of a long closing silence, if only rows that were left out show any testing."""
    if record_of(data).report_times is None:
        return 0.0
    quiet = data.end - last_failure(data)
    return quiet if quiet > _holiday(data, data.end) else 0.0


def doubtful_silence(
    data: Failures, goals: Goals, level: float, supposed: bool = False
) -> Silence | None:
    """None if the log ends in a failure, or in a silence that can be trusted.

    A log that is only `supposed`, to see what more testing would show, may end in the future.
    """
    tomorrow = np.inf if supposed else _tomorrow(data)
    watched = min(watched_until(data), tomorrow)
    unwatched = watched < data.end * (1 - _ROUNDING)
    seen = data.until(watched) if unwatched else data
    last, needed = last_failure(seen), _trusted_after(seen)
    # A silence that is long enough is trusted, though only for as long as the test was watched.
    since = last if seen.end - last <= needed else seen.end
    if since >= data.end:
        return None
    future, goals = track(data.until(since)), replace(goals, mission=goals._mission(data))
    before = tracked_ranges(future, goals, level)
    return Silence(data.end - since, before, unwatched, tomorrow < data.end, needed)


def rests_on(silence: Silence | None, goal: str) -> bool:
    """Whether a goal was not yet met when the silence began, or its figures count time to come."""
    if silence is None:
        return False
    if silence.to_come:
        return True
    before = silence.before
    if goal != "costs":
        return bool(before.loc[f"time to target {goal}", "upper"] > 0)
    was_early = before.loc["time to cheapest release", "estimate"] > 0
    return bool(was_early) or not mission_is_likely(before)
