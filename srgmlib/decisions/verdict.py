"""Go, no-go or undecided: how each stated goal stands today, and what follows.

One missed goal makes a no-go, and a go needs every goal met. `standing` has the rules for the goals
that rest on the forecast, and `readings` the rule that a goal must be met however the file is read.
`judge` applies them to a `Case`, and gives its grounds as values. `reporting.verdict` puts those
into words.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, partial

import pandas as pd

from srgmlib.decisions import readings
from srgmlib.decisions.chance import chance_of_intensity, chance_of_reliability
from srgmlib.decisions.demonstration import Demonstration
from srgmlib.decisions.outlook import Goals, tracked_ranges
from srgmlib.decisions.readings import Objection
from srgmlib.decisions.silence import vouched_for
from srgmlib.decisions.standing import (
    FEWEST,
    Evidence,
    Ground,
    Method,
    Standing,
    State,
    Terms,
    forecast_standings,
)
from srgmlib.decisions.waiting import Wait, quiet_needed
from srgmlib.exposure import exposure
from srgmlib.failures import Failures
from srgmlib.forecasting.future import Future, track
from srgmlib.reading.trackers.backlog import Backlog
from srgmlib.record import Doubt

#: The goals that have a chance, and a quiet time that would meet them.
TARGETS = ("intensity", "reliability")
_VERDICTS = {State.MET: "go", State.UNKNOWN: "undecided", State.MISSED: "no-go"}


class Caution(Enum):
    """What a go must not be given without. It does not change the verdict."""

    RISING = auto()  # failures are becoming more frequent
    FEW_FAILURES = auto()  # too few for a trend
    BLOCKERS_IGNORED = auto()  # some are open, and no goal is about them
    QUIET_BY_OTHER_ROWS = auto()  # only rows that were left out show that testing went on
    DOUBTS_NOT_WEIGHED = auto()  # see `Case.unweighed`


@dataclass(frozen=True, eq=False)
class Case:
    """All that a verdict rests on."""

    data: Failures
    method: Method
    terms: Terms
    evidence: Evidence
    backlog: Backlog | None
    chart: Demonstration | None
    # The figures to show, which may be at another level than those that decide.
    level: float
    outlook: pd.DataFrame
    tracked: pd.DataFrame  # tracking's own, if `outlook` is a named model's
    #: The doubts of an analysis that was stored before doubts were weighed. It keeps its verdict.
    unweighed: tuple[Doubt, ...] = ()

    @property
    def goals(self) -> Goals:
        return self.method.goals

    @cached_property
    def future(self) -> Future:
        return track(self.data, self.method.earlier)

    @cached_property
    def doubts(self) -> list[Doubt]:
        return readings.all_doubts(self.data, self.backlog)

    @cached_property
    def open_doubts(self) -> list[Doubt]:
        """Those that can stand in the way of a go."""
        weighed = (doubt for doubt in self.doubts if doubt not in self.unweighed)
        return [doubt for doubt in weighed if doubt.kind not in self.terms.accepted]


@dataclass(frozen=True, eq=False)
class Verdict:
    case: Case
    standings: tuple[Standing, ...]
    objections: tuple[Objection, ...]
    cautions: tuple[Caution, ...]

    @property
    def state(self) -> State | None:
        """That of the worst goal. None if there is no goal."""
        return max((one.state for one in self.standings), default=None)

    @property
    def word(self) -> str | None:
        return None if self.state is None else _VERDICTS[self.state]

    @property
    def accepted(self) -> list[Doubt]:
        """The doubts about this file that the user has set aside."""
        return [doubt for doubt in self.case.doubts if doubt.kind in self.case.terms.accepted]

    def held_up_by(self, doubt: Doubt) -> list[str]:
        """The goals that it leaves unconfirmed."""
        return list(dict.fromkeys(one.goal for one in self.objections if doubt in one.doubts))

    @cached_property
    def chances(self) -> dict[str, float]:
        """That each target is met today, by tracking and as the file was read."""
        case, goals, found = self.case, self.case.goals, {}
        if goals.intensity:
            found["intensity"] = chance_of_intensity(case.future, goals.intensity)
        if goals.reliability:
            mission = goals._mission(case.data)
            found["reliability"] = chance_of_reliability(case.future, goals.reliability, mission)
        return found

    @cached_property
    def waits(self) -> dict[str, Wait | None]:
        """For each target, the further time without a failure that would meet it.

        It is None if testing cannot settle it: the log ends in the future, a doubt must be settled
        first, or the target is out of all reach.
        """
        return {one.goal: self._wait(one) for one in self.standings if one.goal in TARGETS}

    def _wait(self, one: Standing) -> Wait | None:
        case, silence = self.case, self.case.evidence.silence
        if one.state is State.MET:
            return Wait(0.0, 0.0)
        logs = readings.after_more_testing(case.data, case.open_doubts)
        causes = (doubt for doubt in case.doubts if one.goal in self.held_up_by(doubt))
        is_not_for_time = any(not doubt.after_more_testing for doubt in causes)
        if logs is None or is_not_for_time or (silence and silence.to_come):
            return None
        wait = quiet_needed(one.goal, case.method, logs)
        return wait if math.isfinite(wait.needed) else None


def _blockers(backlog: Backlog) -> Standing:
    """Whatever else may be an open blocker is among the backlog's doubts."""
    if backlog.blockers:
        return Standing("blockers", State.MISSED, Ground.BLOCKER_OPEN)
    return Standing("blockers", State.MET, Ground.NO_BLOCKER)


def _objective(chart: Demonstration, evidence: Evidence) -> Standing:
    """The chart stops at the first line that it reaches. The verdict looks at what came after."""
    if chart.decision == "reject":
        return Standing("objective", State.MISSED, Ground.REJECTED)
    clock = exposure(chart.data)  # the chart takes all time for testing, whatever the effort
    on_effort = replace(chart, data=clock.data) if clock.effort else chart
    if chart.decision != "accept" or on_effort.decision != "accept":
        return Standing("objective", State.UNKNOWN, Ground.UNFINISHED)
    still_accepts = on_effort.data.end * chart.objective >= chart.accept_line(chart.data.n)
    # The chart assumes a constant rate. If the rate rises, a quiet start says nothing of today.
    is_rising = bool(evidence.trends) and evidence.trends[0].verdict == "decay"
    now = evidence.tracked.loc["current intensity", "estimate" if is_rising else "lower"]
    if still_accepts and now <= chart.objective:
        return Standing("objective", State.MET, Ground.ACCEPTED)
    return Standing("objective", State.UNKNOWN, Ground.ACCEPTANCE_UNDONE)


def _met_on(case: Case, data: Failures) -> set[str]:
    """The goals that are met if these are the failures."""
    goals = replace(case.goals, mission=case.goals._mission(case.data))
    evidence = replace(case.method, goals=goals).evidence(data)
    standings = list(forecast_standings(goals, evidence))
    if case.chart:
        standings.append(_objective(replace(case.chart, data=data), evidence))
    return {one.goal for one in standings if one.state is State.MET}


def _cautions(case: Case) -> Iterator[Caution]:
    goals, trends = case.goals, case.evidence.trends
    if case.data.n < FEWEST:
        yield Caution.FEW_FAILURES
    elif trends and trends[0].verdict == "decay":
        yield Caution.RISING
    if case.backlog and case.backlog.blockers and not goals.no_open_blocker:
        yield Caution.BLOCKERS_IGNORED
    if (goals.intensity or goals.reliability or goals.costs) and vouched_for(case.data):
        yield Caution.QUIET_BY_OTHER_ROWS
    if case.unweighed:
        yield Caution.DOUBTS_NOT_WEIGHED


def _as_shown(case: Case, one: Standing) -> Standing:
    """However little sure it must be, a no-go on costs never contradicts the range beside it."""
    if one.ground is not Ground.LATER_IS_CHEAPER:
        return one
    shown = case.tracked if one.by_tracking else case.outlook
    if shown.loc["time to cheapest release", "lower"] > 0:
        return one
    return replace(one, state=State.UNKNOWN, ground=Ground.LATER_MAY_BE_CHEAPER)


def judge(case: Case) -> Verdict:
    standings = [_as_shown(case, one) for one in forecast_standings(case.goals, case.evidence)]
    if case.backlog and case.goals.no_open_blocker:
        standings.append(_blockers(case.backlog))
    if case.chart:
        standings.append(_objective(case.chart, case.evidence))
    met = [one.goal for one in standings if one.state is State.MET]
    found = readings.objections(met, case.data, case.open_doubts, partial(_met_on, case))
    doubted = {objection.goal for objection in found}
    standings = [
        Standing(one.goal, State.UNKNOWN, Ground.DOUBTED) if one.goal in doubted else one
        for one in standings
    ]
    return Verdict(case, tuple(standings), tuple(found), tuple(_cautions(case)))


def judge_few(
    data: Failures,
    goals: Goals,
    terms: Terms,
    backlog: Backlog | None,
    chart: Demonstration | None,
    level: float,
) -> Verdict:
    """The verdict on a log to which no model can be fitted. Tracking needs none."""
    method, shown = Method(goals, terms.level, {}), tracked_ranges(track(data), goals, level)
    evidence = method.evidence(data)
    return judge(Case(data, method, terms, evidence, backlog, chart, level, shown, shown))
