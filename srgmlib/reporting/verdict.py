"""Go, no-go or undecided: how each stated goal stands today, and what follows from them all.

A goal is met or missed only if its whole range lies on one side. One missed goal makes a no-go,
and a go needs every goal met.
"""

from typing import NamedTuple

import pandas as pd

from srgmlib._text import number
from srgmlib.decisions.demonstration import Demonstration
from srgmlib.decisions.findings import Findings
from srgmlib.decisions.outlook import Goals
from srgmlib.exports.backlog import Backlog
from srgmlib.reporting.words import percent, rate, span

#: The states of a goal from best to worst, each with the verdict that it gives as the worst.
_VERDICTS = {"met": "go", "unknown": "undecided", "missed": "no-go"}
_WORDS = {"met": "is met", "unknown": "is not confirmed", "missed": "is missed"}
_ORDER = list(_VERDICTS)


class Standing(NamedTuple):
    goal: str
    state: str
    reason: str


class Verdict(NamedTuple):
    standings: list[Standing]
    caution: str = ""

    @property
    def word(self) -> str | None:
        states = [one.state for one in self.standings]
        return _VERDICTS[max(states, key=_ORDER.index)] if states else None

    @property
    def reason(self) -> str:
        if not self.standings:
            return "No goal is stated, so there is no verdict."
        deciding = [one.reason for one in self.standings if _VERDICTS[one.state] == self.word]
        return " ".join(deciding) + self.caution * (self.word == "go")

    @property
    def opening(self) -> list[str]:
        """The paragraph that leads a report, if there is a goal."""
        return [f"Verdict: {self.word}. {self.reason}"] if self.word else []

    def to_dict(self) -> dict:
        goals = [one._asdict() for one in self.standings]
        return {"verdict": self.word, "reason": self.reason, "goals": goals}


def _state(time: pd.Series) -> str:
    """From the range of the further time that a target needs."""
    return "met" if time.upper == 0 else "missed" if time.lower > 0 else "unknown"


def _intensity(found: Findings, table: pd.DataFrame) -> Standing:
    state, now = _state(table.loc["time to target intensity"]), table.loc["current intensity"]
    reason = (
        f"The target of {rate(found.data, found.goals.intensity or 0)} {_WORDS[state]}: the "
        f"failure rate is about {number(now.estimate, 3)} ({number(now.lower, 3)} to "
        f"{number(now.upper, 3)})."
    )
    return Standing("intensity", state, reason)


def _reliability(found: Findings, table: pd.DataFrame) -> Standing:
    state, now = _state(table.loc["time to target reliability"]), table.loc["mission reliability"]
    limits = " to ".join(dict.fromkeys([percent(now.lower), percent(now.upper)]))
    reason = (
        f"The target reliability of {(found.goals.reliability or 0) * 100:g}% {_WORDS[state]}: the "
        f"chance of {span(found.data, found.goals._mission(found.data))} without a failure is "
        f"{percent(now.estimate)}" + f" ({limits})" * (limits != percent(now.estimate)) + "."
    )
    return Standing("reliability", state, reason)


def _costs(found: Findings, table: pd.DataFrame) -> Standing:
    if not found._growing:
        reason = "With no growth in evidence, the costs cannot say when to release."
        return Standing("costs", "unknown", reason)
    if table.loc["time to cheapest release", "estimate"] > 0:
        return Standing("costs", "missed", "At your costs, it is cheaper to go on testing.")
    if table.loc["mission reliability", "estimate"] > 0.5:
        return Standing("costs", "met", "At your costs, now is the cheapest time to release.")
    reason = "More testing would not pay, but a failure during the mission is more likely than not."
    return Standing("costs", "unknown", reason)


def _forecast(found: Findings) -> list[Standing]:
    """A named model is too sure of itself to be taken alone, so tracking must agree with it."""
    standings = []
    for goal, judged in (
        (found.goals.intensity, _intensity),
        (found.goals.reliability, _reliability),
        (found.goals.costs, _costs),
    ):
        if goal:
            own = judged(found, found.outlook)
            other = own if found._tracked is None else judged(found, found._tracked)
            if _ORDER.index(other.state) > _ORDER.index(own.state):
                aside = f" That is by tracking, which does not assume the {found.fit.model} model."
                own = other._replace(reason=other.reason + aside)
            standings.append(own)
    return standings


def _blockers(backlog: Backlog) -> Standing:
    if count := backlog.blockers:
        names = ", ".join(backlog.blocking)
        reason = f"{count} {'blocker is' if count == 1 else 'blockers are'} still open ({names})."
        return Standing("blockers", "missed", reason)
    if backlog.unrated or (backlog.open and backlog.blockers is None):
        doubt = "have no severity" if backlog.unrated else "have a severity that may block"
        reason = f"It is not known whether a blocker is open: some open reports {doubt}."
        return Standing("blockers", "unknown", reason)
    return Standing("blockers", "met", "No blocker is open.")


def _chart(chart: Demonstration) -> Standing:
    state, words = {
        "accept": ("met", "accepts"),
        "reject": ("missed", "rejects"),
        "continue": ("unknown", "needs more testing to judge"),
    }[chart.decision]
    objective = rate(chart.data, chart.objective)
    return Standing("objective", state, f"The demonstration {words} the objective of {objective}.")


def _facts(goals: Goals, backlog: Backlog | None, chart: Demonstration | None) -> list[Standing]:
    blockers = [_blockers(backlog)] if backlog and goals.no_open_blocker else []
    return blockers + ([_chart(chart)] if chart else [])


def judge(found: Findings) -> Verdict:
    standings = _forecast(found) + _facts(found.goals, found.backlog, found._chart)
    caution = " But failures are becoming more frequent." * (found.trends[0].verdict == "decay")
    if found.backlog and found.backlog.blockers and not found.goals.no_open_blocker:
        caution += f" Your goals ignore the open blockers, which number {found.backlog.blockers}."
    if any(note.startswith("Check: ") for note in found.data.notes):
        caution += " This rests on a reading of the file that needs checking."
    return Verdict(standings, caution)


def judge_facts(goals: Goals, backlog: Backlog | None, chart: Demonstration | None) -> Verdict:
    """The verdict on a log that is too short for a forecast."""
    names = [name for name in ("intensity", "reliability", "costs") if getattr(goals, name)]
    reason = "The goal for the {} needs a forecast, and the log is too short for one."
    unknown = [Standing(name, "unknown", reason.format(name)) for name in names]
    return Verdict(unknown + _facts(goals, backlog, chart))
