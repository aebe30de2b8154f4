"""Plots. Each function draws on the matplotlib axis given, or on a new one, and returns it."""

from srgmlib.plots.diagnostics import (
    demonstration,
    laplace,
    residuals,
    running_mean,
    u_plot,
    y_plot,
)
from srgmlib.plots.exports import backlog, releases
from srgmlib.plots.fits import cost, curves, intensity, mean, observed, reliability
from srgmlib.plots.forecasts import (
    forecast,
    forecast_cost,
    forecast_intensity,
    forecast_reliability,
)
from srgmlib.plots.style import STYLE

__all__ = [
    "STYLE",
    "backlog",
    "cost",
    "curves",
    "demonstration",
    "forecast",
    "forecast_cost",
    "forecast_intensity",
    "forecast_reliability",
    "intensity",
    "laplace",
    "mean",
    "observed",
    "releases",
    "reliability",
    "residuals",
    "running_mean",
    "u_plot",
    "y_plot",
]
