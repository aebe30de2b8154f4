"""How the goals for the rate, the reliability and the costs stand on one set of data.

A goal is met or missed only if the whole of its range lies on one side. The ranges are as wide as
the verdict must be sure: to be 97.5% sure takes the 95% range, and to be 80% sure the 60% range.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from numbers import Real
from typing import Self

import pandas as pd

from srgmlib import _checks
from srgmlib.assessment.trend import Trend, trend_tests
from srgmlib.decisions.outlook import Goals, mission_is_likely, model_ranges, tracked_ranges
from srgmlib.decisions.readings import as_kinds
from srgmlib.decisions.silence import Silence, doubtful_silence, rests_on
from srgmlib.estimation.result import Fit
from srgmlib.estimation.result import fit as fit_model
from srgmlib.failures import DataError, Failures
from srgmlib.forecasting.future import track

#: The fewest failures to which a model is fitted, or on which a trend is tested.
FEWEST = 3


class State(IntEnum):
    """How a goal stands, from best to worst."""

    MET = auto()
    UNKNOWN = auto()
    MISSED = auto()


class Ground(Enum):
    """The rule that decided how a goal stands."""

    # A target for the failure rate or the reliability.
    RANGE = auto()
    # The costs.
    NO_GROWTH = auto()
    LATER_IS_CHEAPER = auto()
    LATER_MAY_BE_CHEAPER = auto()
    RECENT_RISE = auto()
    MISSION_MAY_FAIL = auto()
    NOW_IS_CHEAPEST = auto()
    # Any of those, if it is met only by a closing silence that may be a pause.
    SILENCE = auto()
    # No open blocker.
    BLOCKER_OPEN = auto()
    NO_BLOCKER = auto()
    # The demonstration chart.
    REJECTED = auto()
    UNFINISHED = auto()
    ACCEPTED = auto()
    ACCEPTANCE_UNDONE = auto()
    # Any goal, if it is met as the file was read, but perhaps not under another reading.
    DOUBTED = auto()


@dataclass(frozen=True)
class Standing:
    goal: str  # "intensity", "reliability", "costs", "blockers" or "objective"
    state: State
    ground: Ground
    by_tracking: bool = False  # whether tracking overruled a named model


@dataclass(frozen=True)
class Terms:
    """What the user asks of a verdict, besides the goals."""

    level: float  # of the ranges that decide
    accepted: frozenset[str] = frozenset()  # the kinds of doubt that the user has checked

    @classmethod
    def of(cls, level: float, sure: float | None, accept: str | Iterable[str]) -> Self:
        """From the arguments of `analyse`, which are checked."""
        _checks.probability("level", level)
        if sure is None:
            return cls(level, as_kinds(accept))
        if not (isinstance(sure, Real) and 0.5 < sure < 1):
            raise ValueError(
                f"sure must be above 0.5 and below 1, as in 0.8 for 80% sure, not {sure!r}."
            )
        return cls(round(2 * sure - 1, 12), as_kinds(accept))

    @property
    def sure(self) -> float:
        """The chance that a goal must have, to count as met."""
        return (1 + self.level) / 2


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that these goals are judged on. The tables are outlooks at the level of the `Terms`."""

    trends: list[Trend]  # empty if none was tested
    own: pd.DataFrame  # by the named model, or else by tracking
    tracked: pd.DataFrame
    silence: Silence | None


@dataclass(frozen=True, eq=False)
class Method:
    """How the evidence is gathered, so that the same can be done on other data."""

    goals: Goals
    level: float
    earlier: dict[str, Failures]
    named: Fit | None = None  # the one model that the user chose

    def evidence(self, data: Failures, supposed: bool = False) -> Evidence:
        """If the data is only `supposed`, it may end in the future."""
        goals, level = self.goals, self.level
        own = tracked = tracked_ranges(track(data, self.earlier), goals, level)
        if self.named:
            with suppress(DataError):  # tracking alone judges a log that is too small for a model
                if (refit := fit_model(data, self.named.definition)).usable:
                    own = model_ranges(refit, goals, level)
        trends = trend_tests(data) if goals.costs and data.n >= FEWEST else []
        return Evidence(trends, own, tracked, doubtful_silence(data, goals, level, supposed))


def target_state(ranges: pd.DataFrame, goal: str) -> State:
    """From the range of the further time that the "intensity" or "reliability" target needs."""
    time = ranges.loc[f"time to target {goal}"]
    if time.upper == 0:
        return State.MET
    return State.MISSED if time.lower > 0 else State.UNKNOWN


def _costs(trends: list[Trend], ranges: pd.DataFrame) -> Standing:
    cheapest = ranges.loc["time to cheapest release"]
    if not trends or trends[0].verdict != "growth":
        return Standing("costs", State.UNKNOWN, Ground.NO_GROWTH)
    if cheapest.lower > 0:
        return Standing("costs", State.MISSED, Ground.LATER_IS_CHEAPER)
    if cheapest.estimate > 0:
        return Standing("costs", State.UNKNOWN, Ground.LATER_MAY_BE_CHEAPER)
    if trends[1].verdict == "decay":
        return Standing("costs", State.UNKNOWN, Ground.RECENT_RISE)
    if not mission_is_likely(ranges):
        return Standing("costs", State.UNKNOWN, Ground.MISSION_MAY_FAIL)
    return Standing("costs", State.MET, Ground.NOW_IS_CHEAPEST)


def _by_ranges(goals: Goals, trends: list[Trend], ranges: pd.DataFrame) -> Iterator[Standing]:
    if goals.intensity:
        yield Standing("intensity", target_state(ranges, "intensity"), Ground.RANGE)
    if goals.reliability:
        yield Standing("reliability", target_state(ranges, "reliability"), Ground.RANGE)
    if goals.costs:
        yield _costs(trends, ranges)


def forecast_standings(goals: Goals, evidence: Evidence) -> Iterator[Standing]:
    """A named model is too sure of itself to be taken alone, so tracking must agree with it."""
    by_model = _by_ranges(goals, evidence.trends, evidence.own)
    by_tracking = _by_ranges(goals, evidence.trends, evidence.tracked)
    for own, other in zip(by_model, by_tracking, strict=True):
        if other.state > own.state:
            yield replace(other, by_tracking=True)
        elif own.state is State.MET and rests_on(evidence.silence, own.goal):
            yield Standing(own.goal, State.UNKNOWN, Ground.SILENCE)
        else:
            yield own
