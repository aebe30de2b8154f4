"""How much further testing without a failure would meet a goal for the rate or the reliability.

Quiet time is added to the log, and the goal is judged again by the verdict's own rules. The least
time that meets it is found by doubling and then by bisection.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgmlib.decisions.outlook import Goals, tracked_ranges
from srgmlib.decisions.silence import watched_until
from srgmlib.decisions.standing import Method, State, forecast_standings, target_state
from srgmlib.exposure import exposure
from srgmlib.failures import FailureCounts, Failures, FailureTimes, with_record
from srgmlib.forecasting.future import track
from srgmlib.record import Record

# These constants were set by judgement. The first two are in lengths of the log.
# The first is irrational so that no try lands on a round limit, where rounding would decide.
_FIRST_TRY, _LONGEST = 0.1 / math.sqrt(2), 1000
_PRECISION = 0.01  # of the time that is found, which errs on the long side
_SHORTEST = 1e-4  # in lengths of the log, below which the search does not tell times apart


class Wait(NamedTuple):
    """Further times without a failure. They are infinite if no time within reach would do."""

    needed: float
    by_chance: float  # less than that if the rest only shows that the silence is no pause


def with_quiet(data: Failures, time: float) -> Failures:
    """The log after more testing that finds nothing, with any effort at the forecast's pace."""
    if isinstance(data, FailureTimes):
        longer = copy.copy(data)
        longer.end += time
        return with_record(longer, Record())
    counts = FailureCounts([*data.ends, data.end + time], [*data.counts, 0], unit=data.unit)
    counts.calendar, clock = data.calendar, exposure(data)
    if clock.effort and data.effort is not None:
        spent = data.effort.rename(columns=str)[clock.effort]
        counts.effort = pd.DataFrame({clock.effort: np.append(spent, clock.pace * time)})
    return counts


def _least(is_enough: Callable[[float], bool], too_little: float, length: float) -> float:
    """The least time that is enough, or infinity if none within reach is."""
    enough = max(2 * too_little, _FIRST_TRY * length)
    while not is_enough(enough):
        too_little, enough = enough, 2 * enough
        if too_little > _LONGEST * length:
            return math.inf
    while enough - too_little > max(_PRECISION * enough, _SHORTEST * length):
        middle = (too_little + enough) / 2
        if is_enough(middle):
            enough = middle
        else:
            too_little = middle
    return enough


def quiet_needed(goal: str, method: Method, readings: list[Failures]) -> Wait:
    """The time after which the "intensity" or "reliability" goal is met on all the `readings`."""
    mission, length = method.goals._mission(readings[0]), readings[0].end
    alone = Goals(mission, **{goal: getattr(method.goals, goal)})
    logs = [data.until(watched_until(data)) for data in readings]
    in_full = replace(method, goals=alone)
    tracking = replace(in_full, named=None)

    def is_likely(time: float) -> bool:
        futures = (track(with_quiet(log, time), method.earlier) for log in logs)
        ranges = (tracked_ranges(future, alone, method.level) for future in futures)
        return all(target_state(one, goal) is State.MET for one in ranges)

    def is_met(way: Method, time: float) -> bool:
        found = (way.evidence(with_quiet(log, time), supposed=True) for log in logs)
        return all(next(forecast_standings(alone, one)).state is State.MET for one in found)

    def at_least(time: float, way: Method) -> float:
        if math.isinf(time) or is_met(way, time):
            return time
        return _least(partial(is_met, way), time, length)

    # Each test is stricter and slower than the one before: the chance, the silence, a named model.
    by_chance = _least(is_likely, 0.0, length)
    by_tracking = at_least(by_chance, tracking)
    needed = at_least(by_tracking, in_full) if method.named else by_tracking
    return Wait(needed, by_chance if needed == by_tracking else needed)
