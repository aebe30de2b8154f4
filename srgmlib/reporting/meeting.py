"""What a release meeting needs, in its order: the report's first page, and the terminal's top.

`page` and `text` set it out, and the appendix that `evidence` makes follows it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from srgmlib.decisions.findings import Findings
from srgmlib.decisions.standing import Ground, Standing, State
from srgmlib.decisions.verdict import TARGETS, Case, Verdict
from srgmlib.failures import record_of
from srgmlib.reading.options import option
from srgmlib.reading.trackers.backlog import Backlog, Report, open_blockers
from srgmlib.reading.trackers.facts import ReleaseName
from srgmlib.record import Doubt, Subject
from srgmlib.reporting import answer, words
from srgmlib.reporting import verdict as said
from srgmlib.reporting.verdict import Unfitted
from srgmlib.reporting.words import counted, rounded

_NAMES = {
    "intensity": "Failure rate",
    "reliability": "Reliability",
    "costs": "Cheapest release",
    "blockers": "Open blockers",
    "objective": "Demonstration",
}
_RESULTS = {State.MET: "met", State.UNKNOWN: "unconfirmed", State.MISSED: "missed"}
_NONE = "–"
_LONGEST_TITLE = 150  # characters, since some trackers put a whole log in the title


@dataclass(frozen=True)
class Meeting:
    title: str
    data: str  # how much data there is, and when it ends
    word: str | None  # the verdict
    verdict: str
    reason: str
    goals: pd.DataFrame | None
    on_goals: list[str]  # how to read that table, and what would meet each goal
    outlook: str
    backlog: str | None
    blockers: list[str]  # each by its key and title
    checks: list[str]  # the most pressing first


def _title(case: Case, name: str | None, file: str | None) -> str:
    record = record_of(case.data)
    releases = [f.name for f in (*record.facts, *record.of_export) if isinstance(f, ReleaseName)]
    if name or releases:
        return name or f"Release {releases[0]}"
    return f"The release tested in {file}" if file else "The release under test"


def _data(case: Case) -> str:
    data = case.data
    return (
        f"The data runs to {words.moment(data, data.end)}: {counted(data.n, 'failure')} in "
        f"{words.span(data, data.end)}."
    )


def _verdict(verdict: Verdict) -> str:
    if verdict.word is None:
        return "No verdict"
    day = verdict.case.data.date(verdict.case.data.end)
    return f"Verdict: {verdict.word} for a release {f'on {day}' if day else 'now'}"


def _cheapest(case: Case, one: Standing) -> str:
    def when(time: float) -> str:
        return rounded(time) if time else "today"

    time = said.outlook_for(case, one).loc["time to cheapest release"]
    best = f"in {when(time.estimate)}" if 0 < time.estimate < math.inf else "today"
    if math.isinf(time.estimate):
        best = words.estimate(time.estimate)
    return f"{best} ({when(time.lower)} to {when(time.upper)})" if time.upper else best


def _open_now(backlog: Backlog, one: Standing) -> str:
    return "not known" if one.ground is Ground.DOUBTED else str(backlog.blockers or 0)


def _figures(case: Case, one: Standing) -> tuple[str, str, str]:
    """A goal's target, its present value and their unit. A rate is tracking's, like its chance."""
    data, goals, per = case.data, case.goals, f"per {words.unit(case.data)}"
    if case.backlog and one.goal == "blockers":
        return "0", _open_now(case.backlog, one), "reports"
    if one.goal == "costs":
        return "today", _cheapest(case, one), data.unit or "time units"
    value = said.present_value(case.tracked, one.goal)
    if one.goal == "reliability":
        return f"{(goals.reliability or 0) * 100:g}% or more", value, f"over {said.mission(case)}"
    target = case.chart.objective if case.chart and one.goal == "objective" else goals.intensity
    return f"{words.stated(target or 0)} or less", value, per


def _goals(verdict: Verdict) -> pd.DataFrame | None:
    rows = {}
    for one in verdict.standings:
        chance = verdict.chances.get(one.goal)
        shown = _NONE if chance is None else words.cautious_percent(chance)
        rows[_NAMES[one.goal]] = [*_figures(verdict.case, one), shown, _RESULTS[one.state]]
    columns = ["Target", "Now", "Unit", "Chance", "Result"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns) if rows else None


def _what_would_meet(verdict: Verdict, found: Findings | None, one: Standing) -> str:
    """The sentences on a goal that is not met, other than those in the verdict's own reason."""
    sentences = []
    if one.state is not verdict.state and one.ground is not Ground.RANGE:
        sentences.append(said.statement(verdict, one, in_full=False))
    if found and one.goal in TARGETS and one.ground is Ground.RANGE:
        sentences += answer.when_reached(found, one.goal)
    sentences += said.despite_its_chance(verdict, one) + said.wait(verdict, one.goal)
    return f"{_NAMES[one.goal]}: {' '.join(sentences)}" if sentences else ""


def _on_goals(verdict: Verdict, found: Findings | None) -> Iterator[str]:
    case = verdict.case
    if verdict.chances:
        text = '"Chance" is how likely it is that the goal is met already.'
        text += f" A go needs {said.how_sure(case)}."
        text += f" In brackets are {case.level * 100:g}% ranges."
        if named := case.method.named:
            text += f" The dates, the forecast and the plot assume the {named.model} model."
        yield text
    unmet = (one for one in verdict.standings if one.state is not State.MET)
    yield from filter(None, (_what_would_meet(verdict, found, one) for one in unmet))
    if found and found._planned and verdict.word:
        planned = words.moment(case.data, found.forecast.until)
        yield f"The verdict is not about the planned date, {planned}. Run this again by then."


def _backlog(verdict: Verdict) -> str | None:
    backlog = verdict.case.backlog
    if backlog is None:
        return None
    if not backlog.open:
        return "No report in the file is open."
    if not backlog.blockers:
        doubted = any(Subject.BLOCKERS in doubt.affects for doubt in verdict.case.open_doubts)
        blocks = "It is not known whether any is" if doubted else "None is counted as"
        return f"{_are_open(backlog.open, 'report')}. {blocks} a blocker."
    others = _are_open(backlog.open - backlog.blockers, "other report")
    return f"{_are_open(backlog.blockers, 'blocker')}. {others}."


def _are_open(count: int, noun: str) -> str:
    if not count:
        return f"No {noun} is open"
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'} open"


def _blocker(report: Report) -> str:
    title = report.title
    if len(title) > _LONGEST_TITLE:
        title = title[: _LONGEST_TITLE - 3] + "..."
    return f"{report.key}: {title}" if title else report.key


def _check(verdict: Verdict, doubt: Doubt) -> str:
    text = said.capital(doubt.text)
    if doubt in verdict.accepted:
        return f"{text} You have accepted this ({doubt.kind})."
    if verdict.held_up_by(doubt):
        return (
            f"{text} This holds up a go. Once you have checked it: {option('accept', doubt.kind)}."
        )
    return f"{text} ({doubt.kind})"


def _checks(verdict: Verdict, found: Findings | None) -> list[str]:
    case, record = verdict.case, record_of(verdict.case.data)
    pressing = [doubt for doubt in case.doubts if verdict.held_up_by(doubt)]
    # Of the others, the backlog's own need no note, and a go has told of those with a caveat.
    others = [
        doubt
        for doubt in case.doubts
        if doubt in (*record.facts, *record.of_export, *verdict.accepted)
        and doubt not in pressing
        and not (doubt.caveat() and verdict.state is State.MET)
    ]
    return [
        *(_check(verdict, doubt) for doubt in pressing),
        *(answer.warnings(found) if found else ()),
        *(_check(verdict, doubt) for doubt in others),
    ]


def meeting(
    result: Findings | Unfitted, name: str | None = None, file: str | None = None
) -> Meeting:
    """`name` is what the user calls the release, and `file` what the log is called."""
    if isinstance(result, Unfitted):
        verdict, found = result.verdict, None
        forecast = verdict.case.future.predict(result.until, verdict.case.level)
        outlook = answer.failures_to_expect(verdict.case.data, forecast)
    else:
        verdict, found = result._verdict, result
        outlook = f"{answer.expectation(found)} {answer.headline(found)}"
    case = verdict.case
    return Meeting(
        _title(case, name, file),
        _data(case),
        verdict.word,
        _verdict(verdict),
        said.reason(verdict, in_full=False),
        _goals(verdict),
        list(_on_goals(verdict, found)),
        outlook,
        _backlog(verdict),
        list(map(_blocker, open_blockers(case.backlog))) if case.backlog else [],
        _checks(verdict, found),
    )
