"""How much further testing without a failure would meet a goal for the rate or the reliability.

Quiet time is added to the log, and the goal is judged again by the verdict's own rules. The least
time that meets it is found by doubling and then by bisection.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from srgmlib.decisions.outlook import Goals
from srgmlib.decisions.silence import watched_until
from srgmlib.decisions.standing import Method, State, forecast_standings
from srgmlib.exposure import exposure
from srgmlib.failures import FailureCounts, Failures, FailureTimes, with_record
from srgmlib.record import Record

# These constants were set by judgement. The first two are in lengths of the log.
# The first is irrational so that no try lands on a round limit, where rounding would decide.
_FIRST_TRY, _LONGEST = 0.1 / math.sqrt(2), 1000
_PRECISION = 0.01  # of the time that is found, which errs on the long side
_SHORTEST = 1e-4  # in lengths of the log, below which the search does not tell times apart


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


def quiet_needed(goal: str, method: Method, readings: list[Failures]) -> float:
    """The time after which the "intensity" or "reliability" goal is met on all the `readings`."""
    mission, length = method.goals._mission(readings[0]), readings[0].end
    alone = Goals(mission, **{goal: getattr(method.goals, goal)})
    logs = [data.until(watched_until(data)) for data in readings]

    def meets(way: Method) -> Callable[[float], bool]:
        def is_enough(time: float) -> bool:
            found = (way.evidence(with_quiet(log, time), supposed=True) for log in logs)
            return all(next(forecast_standings(alone, one)).state is State.MET for one in found)

        return is_enough

    # Tracking is quick, and is nearly always the stricter, so a named model is asked afterwards.
    time = _least(meets(replace(method, goals=alone, named=None)), 0.0, length)
    with_model = meets(replace(method, goals=alone))
    if method.named and math.isfinite(time) and not with_model(time):
        return _least(with_model, time, length)
    return time
