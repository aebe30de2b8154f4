"""The plots that go with the findings."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes

from srgmlib import plots
from srgmlib.assessment.validation import prequential
from srgmlib.decisions.findings import Findings
from srgmlib.decisions.verdict import Case
from srgmlib.failures import DataError
from srgmlib.plots.targets import mark_targets
from srgmlib.reading.trackers import Export
from srgmlib.reporting import words
from srgmlib.reporting.verdict import Unfitted

#: Each takes the axis to draw on.
Drawings = dict[str, Callable[..., object]]


def _target_rates(case: Case) -> dict[str, float]:
    """Each goal that can be drawn as a failure rate, by its label."""
    goals, rates = case.goals, {}
    if goals.intensity:
        rates[f"target, {words.stated(goals.intensity)}"] = goals.intensity
    if goals.reliability:
        # The steady rate at which a mission has that chance, by the formula in `forecasting.paths`.
        phi = case.future._dispersion
        failures = -np.log(goals.reliability) * (phi - 1) / np.log(phi)
        label = f"rate for {goals.reliability * 100:g}% reliability"
        rates[label] = failures / goals._mission(case.data)
    if case.chart:
        rates[f"objective, {words.stated(case.chart.objective)}"] = case.chart.objective
    return rates


def rate_drawing(result: Findings | Unfitted) -> Callable[[Axes], None]:
    """The failure rate, from the same source as the answer, with the targets on it."""
    case = result.verdict.case if isinstance(result, Unfitted) else result._verdict.case
    until = result.until if isinstance(result, Unfitted) else result.forecast.until
    planned = until if isinstance(result, Findings) and result._planned else None

    def draw(ax: Axes) -> None:
        if case.method.named:
            plots.intensity(case.method.named, ax, until, case.level)
        else:
            plots.forecast_intensity(case.future, ax, until, case.level)
        mark_targets(ax, case.data, _target_rates(case), planned)

    return draw


def outlook_drawings(found: Findings) -> Drawings:
    """The plots of the future, from the same source as the answer."""
    data, fit, future, costs = found.data, found.fit, found.future, found.goals.costs
    until, level, mission = found.forecast.until, found.forecast.level, found.goals._mission(data)
    drawings: Drawings
    if future:
        drawings = {
            "mean": lambda ax: plots.forecast(future, ax, until, level),
            "intensity": rate_drawing(found),
            "reliability": lambda ax: plots.forecast_reliability(future, mission, ax, level=level),
        }
        if costs:
            drawings["cost"] = lambda ax: plots.forecast_cost(future, costs, ax)
        return drawings
    drawings = {
        "mean": lambda ax: plots.mean(fit, ax, until, level),
        "intensity": rate_drawing(found),
        "reliability": lambda ax: plots.reliability(fit, mission, ax, level=level),
    }
    if costs:
        drawings["cost"] = lambda ax: plots.cost(fit, costs, ax, data.end)
    return drawings


def diagnostic_drawings(found: Findings) -> Drawings:
    data, fit = found.data, found.fit
    drawings: Drawings = {
        "laplace": lambda ax: plots.laplace(data, ax),
        "running-mean": lambda ax: plots.running_mean(data, ax),
    }
    if not found.plausible:
        return drawings
    drawings["models"] = lambda ax: plots.curves(found.plausible[:6], ax, found.forecast.until)
    drawings["residuals"] = lambda ax: plots.residuals(fit, ax)
    with suppress(DataError):  # a short series has too few one-step forecasts
        steps = prequential(data, fit.definition)
        drawings["u-plot"] = lambda ax: plots.u_plot(steps, ax)
        drawings["y-plot"] = lambda ax: plots.y_plot(steps, ax)
    return drawings


def export_drawings(export: Export) -> Drawings:
    drawings: Drawings = {}
    if backlog := export.backlog:
        drawings["backlog"] = lambda ax: plots.backlog(backlog, ax)
    if export.earlier:
        drawings["releases"] = lambda ax: plots.releases(export.data, export.earlier, ax)
    return drawings
