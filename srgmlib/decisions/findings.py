"""Everything that is found about one data set: trend, ranking, forecast and outlook."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from srgmlib.assessment.goodness import Goodness, goodness_of_fit
from srgmlib.assessment.trend import Trend, on_own_clock, trend_tests
from srgmlib.assessment.validation import holdout, score
from srgmlib.clustering import Dispersion, dispersion
from srgmlib.decisions.demonstration import Demonstration
from srgmlib.decisions.outlook import Goals, calibrated_outlook, single_outlook, without_dates
from srgmlib.decisions.readings import all_doubts
from srgmlib.decisions.silence import Silence, doubtful_silence
from srgmlib.decisions.standing import Evidence, Method, Terms
from srgmlib.decisions.verdict import Case, Verdict, judge
from srgmlib.estimation.comparison import fit_all, plausible_models, rank
from srgmlib.estimation.prediction import Prediction
from srgmlib.estimation.result import Fit
from srgmlib.exposure import exposure
from srgmlib.failures import DataError, FailureCounts, Failures
from srgmlib.forecasting.future import Future, track
from srgmlib.forecasting.strategies import RECOMMENDED, middle_of
from srgmlib.models import Models
from srgmlib.reading.trackers.backlog import Backlog

# The test of fit refits the model to each of _RESAMPLES samples, so it is skipped for a series with
# more than _MOST_POINTS. A model whose likelihood has many peaks costs more to fit, and each of its
# points counts _SPIKY_COST times. All three were set by judgement, to bound the wait.
_RESAMPLES, _MOST_POINTS, _SPIKY_COST = 199, 20_000, 25
# These are conventions, which the docstrings of `analyse` and `Analysis` state.
_SEEN_SHARE = 0.7  # of the time, from which the method is tried on the rest
HORIZON = 1.25  # the default end of the forecast, in lengths of the data

#: An earlier release's failure times are used in a hold-out only if at least one part in this many
#: of its length is left, so that rounding does not decide it. It was set by judgement.
_LEFT_ONE_IN = 1e6


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The fields of `Analysis`, which describes the public ones."""

    data: Failures
    goals: Goals
    trends: list[Trend]
    fits: dict[str, Fit]
    ranking: pd.DataFrame
    forecast: Prediction
    forecast_method: str
    plausible: list[Fit]
    fit: Fit
    goodness: Goodness | None
    holdout: dict | None
    outlook: pd.DataFrame
    dispersion: Dispersion
    future: Future | None
    backlog: Backlog | None = None
    earlier: dict[str, Failures] = field(default_factory=dict)
    _planned: bool = False  # whether the user chose the end of the forecast
    _tracked: pd.DataFrame | None = None  # tracking's outlook, if `outlook` is one model's
    _chart: Demonstration | None = None  # the command's --objective, which is a goal too
    _silence: Silence | None = None  # a closing silence that may be only a pause
    _terms: Terms | None = None  # None in an analysis that was stored before there were any
    _deciding: Evidence | None = None  # if the verdict needs other ranges than those of `outlook`

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_verdict"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "backlog" not in state:
            from srgmlib._moved.old_pickles import analysis_state

            state = analysis_state(state)
        vars(self).update(state)

    def _with_chart(self, chart: Demonstration | None) -> Self:
        return replace(self, _chart=chart)

    @property
    def _growing(self) -> bool:
        return self.trends[0].verdict == "growth"

    @cached_property
    def _verdict(self) -> Verdict:
        level = self.forecast.level
        terms = self._terms or Terms(level)
        tracked = self.outlook if self._tracked is None else self._tracked
        case = Case(
            self.data,
            Method(self.goals, terms.level, self.earlier, None if self.future else self.fit),
            terms,
            self._deciding or Evidence(self.trends, self.outlook, tracked, self._silence),
            self.backlog,
            self._chart,
            level,
            self.outlook,
            tracked,
            unweighed=() if self._terms else tuple(all_doubts(self.data, None)),
        )
        return judge(case)


def _goodness(fit: Fit) -> Goodness | None:
    if not fit.usable:
        return None
    points = len(fit.data.points()[0])
    if (points * _SPIKY_COST if fit.definition.spiky else points) > _MOST_POINTS:
        return None
    test = goodness_of_fit(fit, size=_RESAMPLES)
    return None if np.isnan(test.p_value) else test


def _tracked_holdout(seen: Failures, data: Failures, earlier: list[Failures], level: float) -> dict:
    """The forecast from `seen`, with earlier releases as they stood then and the effort spent."""
    hidden, clock = data.end - seen.end, exposure(seen)
    known = [one.until(one.end - hidden) for one in earlier if _outlasts(one, hidden)]
    if clock.effort and isinstance(data, FailureCounts) and data.effort is not None:
        effort = data.effort.rename(columns=str)[clock.effort]
        hidden = max(effort[data.ends > seen.end].sum(), 0) / clock.pace
    row = score(track(seen, known).predict(seen.end + hidden, level), data.n - seen.n)
    return {"origin": seen.end, "until": data.end, "status": "converged", **row}


def _outlasts(data: Failures, time: float) -> bool:
    return data.end - time >= (
        data.ends[0] if isinstance(data, FailureCounts) else data.end / _LEFT_ONE_IN
    )


def _holdout(fit: Fit, tracking: bool, earlier: list[Failures], level: float) -> dict | None:
    """How the same method would have done from 70% of the way through."""
    data = fit.data
    try:
        seen = data.until(_SEEN_SHARE * data.end)
    except DataError:  # the first interval reaches past the cut
        return None
    if tracking:
        return _tracked_holdout(seen, data, earlier, level) if seen.n else None
    row = holdout(data, fit.definition, level=level).iloc[0].to_dict()
    return None if row["status"] == "no fit" else row


def find(
    data: Failures,
    goals: Goals,
    models: Models | None,
    until: float | None,
    level: float,
    backlog: Backlog | None,
    earlier: dict[str, Failures],
    terms: Terms,
) -> Findings:
    fits = {one.model: one for one in fit_all(data, models)}
    ranking = rank(list(fits.values()), named=models is not None)
    plausible = [fits[name] for name in plausible_models(ranking)]
    tracking, first = len(fits) > 1, next(iter(fits.values()))
    if not (plausible or tracking):
        raise DataError(f"No model gives an estimate. For {first.model}: {first.message}")
    horizon = HORIZON * data.end if until is None else until
    future, trends = track(data, earlier), trend_tests(data)
    lead = middle_of(plausible, horizon) if plausible else first
    forecast = future.predict(horizon, level)
    tracked = table = calibrated_outlook(future, forecast, goals, plausible)
    if not tracking:
        forecast = lead.predict(horizon, level)
        table = single_outlook(lead, forecast, goals)
    deciding = None
    if terms.level != level or goals._has_two_missions:
        method = Method(goals, terms.level, earlier, None if tracking else lead)
        deciding = replace(method.evidence(data), trends=trends)
    return Findings(
        data,
        goals,
        trends,
        fits,
        ranking,
        forecast,
        RECOMMENDED if tracking else lead.model,
        plausible,
        lead,
        _goodness(lead),
        _holdout(lead, tracking, [*earlier.values()], level),
        table if trends[0].verdict == "growth" else without_dates(table, tracking),
        dispersion(on_own_clock(data)),
        future if tracking else None,
        backlog,
        earlier,
        _silence=doubtful_silence(data, goals, level),
        _planned=until is not None,
        _tracked=None if tracking else tracked,
        _terms=terms,
        _deciding=deciding,
    )
