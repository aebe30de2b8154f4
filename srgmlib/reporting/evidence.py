"""The appendix: what the answer rests on, as sections that any medium can set out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from srgmlib.decisions.findings import Findings
from srgmlib.failures import Failures, record_of
from srgmlib.forecasting.strategies import STRATEGIES
from srgmlib.reading.trackers.backlog import Backlog, shown_table
from srgmlib.record import Doubt
from srgmlib.reporting import answer, verdict, words
from srgmlib.reporting.verdict import Unfitted
from srgmlib.reporting.words import counted, span, whole

_SHOWN = 5  # of the ranked models, to keep the report short


@dataclass(frozen=True)
class Section:
    heading: str
    notes: list[str]
    table: pd.DataFrame | None = None


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def _trend(found: Findings) -> Section:
    notes = [f"{t.test}: {t.statistic:.2f}, {_p(t.p_value)}, {t.verdict}" for t in found.trends]
    if found.dispersion.freedom:
        notes.append(f"Dispersion: {found.dispersion.value:.1f} (1 if failures do not cluster)")
    return Section("Trend", notes)


def _row(found: Findings, name: str, figures: pd.Series) -> list[str]:
    def written(value: float) -> str:
        if name.startswith(("new", "remaining")):
            return whole(value)
        if name == "mission reliability":
            return words.percent(value)
        is_days_away = name.startswith("time to") and words.unit(found.data) == "day"
        return "under 1" if is_days_away and 0 < value < 1 else words.rounded(value)

    estimate, lower, upper = figures
    shown = written(estimate) if np.isfinite(estimate) else words.estimate(estimate)
    return [shown, written(lower), written(upper)]


def _outlook(found: Findings) -> Section:
    data, method, soon = found.data, found.forecast_method, found.forecast
    figures = found.outlook.iloc[:, :3]
    first = f"new failures in {span(data, soon.until - data.end)}"
    rows = {first: pd.Series([soon.median, soon.lower, soon.upper]), **dict(figures.iterrows())}
    table = pd.DataFrame(
        {name: _row(found, name, row) for name, row in rows.items()}, figures.columns
    ).T
    notes = [
        f"Method: {method}" + (f" ({STRATEGIES[method]})." if method in STRATEGIES else "."),
        f"The mission is {verdict.mission(found._verdict.case)}, and times are further test "
        "time. MTBF is 1 / current intensity.",
    ]
    if held := found.holdout:
        when = words.moment(data, held["origin"])
        notes.append(
            f"From the data up to {when}, it expected {counted(held['expected'], 'more failure')} "
            f"({whole(held['lower'])} to {whole(held['upper'])}), and {held['observed']} came."
        )
    return Section(f"Forecast, with {found.forecast.level:.0%} intervals", notes, table)


def _ranking(found: Findings) -> Section:
    ranking, fit = found.ranking, found.fit
    if not found.plausible:
        return Section("Ranking by AIC", ["No curve can be fitted. The forecast needs none."])
    top = ranking[(ranking["rank"] <= _SHOWN).fillna(False) | (ranking.index == fit.model)]
    table = top[["status"]].assign(
        AIC=top["aic"].map("{:.1f}".format),
        weight=top["weight"].map("{:.2f}".format),
        total=top["total"].map(whole),
    )
    params = ", ".join(f"{name} = {value}" for name, value in fit._written(4).items())
    notes = [f"{fit.model}: {params}."]
    if fit.status != "converged":
        notes[0] += f" {fit.message}"
    if test := found.goodness:
        verdict = "does not reject" if test.p_value > 0.05 else "rejects"
        notes[0] += f" A bootstrap Cramer-von Mises test {verdict} it ({_p(test.p_value)})."
    if not answer.faults_have_a_limit(found) and np.isfinite(top["total"]).any():
        notes.append(
            "A curve prints a total although the faults that remain have no limit, because it "
            "assumes that failures die away in its own shape. The data cannot show that they will."
        )
    if found.future:
        notes.append("These curves describe the past. The forecast uses none of their totals.")
    if left := list(ranking.index[ranking["rank"].isna()]):
        notes.append(f"Not ranked: {', '.join(left)}.")
    return Section(f"Ranking by AIC ({len(top)} of {len(ranking)} models)", notes, table)


def _backlog(backlog: Backlog) -> Section:
    return Section("Backlog", backlog._sentences(), shown_table(backlog))


def _reading(data: Failures) -> Section:
    """Without the doubts, which the meeting has."""
    return Section("How the file was read", list(record_of(data).without(Doubt).notes))


def sections(result: Findings | Unfitted) -> list[Section]:
    if isinstance(result, Unfitted):
        case, found = result.verdict.case, [Section("Models", [result.paragraph])]
    else:
        case = result._verdict.case
        more = [answer.goals_paragraph(result), answer.assumptions(result)]
        found = [Section("The outlook", more), _outlook(result), _trend(result), _ranking(result)]
    if case.backlog:
        found.append(_backlog(case.backlog))
    return [*found, _reading(case.data)] if case.data.notes else found
