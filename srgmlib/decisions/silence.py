"""Whether good news at the end of a log could be a mere pause in testing or in reporting.

Counts cannot tell a holiday from a cure. So a silence is trusted only once it has outlasted a
holiday, and every pause that the log itself has shown.
"""

import datetime
from typing import NamedTuple

import numpy as np

from srgmlib.decisions.outlook import Goals
from srgmlib.exposure import exposure, last_failure
from srgmlib.failures import FailureCounts, Failures
from srgmlib.forecasting.future import Future, track

_HOLIDAY = datetime.timedelta(weeks=4)
_IN_UNITS = {"day": 28, "calendar day": 28, "working day": 20, "week": 4, "month": 1}
_SHARE = 0.25  # of the time up to the last failure, where the unit says nothing of the calendar


class Silence(NamedTuple):
    length: float
    before: Future  # the forecast as it stood at the last failure


def _holiday(data: Failures, active: float) -> float:
    if data.calendar:
        return _HOLIDAY / data.calendar[1]
    return _IN_UNITS.get((data.unit or "").casefold().removesuffix("s"), _SHARE * active)


def short_silence(data: Failures) -> Silence | None:
    """None if the log ends in a failure or a long silence, or if effort shows that it went on."""
    last = last_failure(data)
    if last >= data.end or exposure(data).effort:
        return None
    if isinstance(data, FailureCounts):
        some = data.counts > 0
        starts, ends = data.starts[some], data.ends[some]
    else:
        starts = ends = data.times
    pause = (starts[1:] - ends[:-1]).max(initial=0)
    if data.end - last > np.maximum(2 * pause, _holiday(data, last - starts[0])):
        return None
    return Silence(data.end - last, track(data.until(last)))


def rests_on(silence: Silence | None, goals: Goals, goal: str) -> bool:
    """Whether a goal was out of reach, on the best guess, when the silence began."""
    if silence is None:
        return False
    before = silence.before
    if goal == "intensity":
        return bool(before.intensity().estimate > (goals.intensity or 0))
    needed = goals.reliability if goal == "reliability" else 0.5
    return bool(before.reliability(goals._mission(before.data)).estimate < (needed or 0))
