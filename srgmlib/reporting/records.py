"""The findings as values that JSON can hold."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from srgmlib.decisions.findings import Findings
from srgmlib.failures import FailureTimes
from srgmlib.reporting import answer, verdict
from srgmlib.reporting.verdict import Unfitted


def json_safe(value: Any) -> Any:
    """The value with "Infinity" or "-Infinity" for an infinite number, and None for NaN."""
    if isinstance(value, dict):
        return {key: json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_safe(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value


def _unfitted(result: Unfitted) -> dict:
    data, backlog = result.verdict.case.data, result.verdict.case.backlog
    return verdict.as_dict(result.verdict) | {
        "headline": result.cause,
        "failures": data.n,
        "end": data.end,
        "notes": data.notes,
        "backlog": backlog.to_dict() if backlog else None,
        "fits": [],
    }


def as_json(found: Findings | Unfitted) -> dict:
    if isinstance(found, Unfitted):
        return json_safe(_unfitted(found))
    data, forecast = found.data, found.forecast
    names = ("until", "level", "median", "expected", "lower", "upper")
    rows = found.ranking.drop(columns="parameters").to_dict("index")
    return json_safe(
        {
            **verdict.as_dict(found._verdict),
            "headline": answer.headline(found),
            "answer": answer.paragraphs(found),
            "failures": data.n,
            "end": data.end,
            "unit": data.unit,
            "kind": "times" if isinstance(data, FailureTimes) else "counts",
            "notes": data.notes,
            "backlog": found.backlog and found.backlog.to_dict(),
            "earlier": list(found.earlier),
            "trends": [asdict(trend) for trend in found.trends],
            "dispersion": found.dispersion._asdict(),
            "fits": [
                {"model": name, "params": found.fits[name].params, **row}
                for name, row in rows.items()
            ],
            "forecast": {
                "method": found.forecast_method,
                "date": data.date(forecast.until),
                **{name: getattr(forecast, name) for name in names},
            },
            "outlook": {
                "method": found.forecast_method,
                "model": found.fit.model,
                "plausible": [one.model for one in found.plausible],
                "goodness": found.goodness and asdict(found.goodness),
                "holdout": found.holdout,
                "mission": found.goals._mission(data),
                "figures": found.outlook.to_dict("index"),
            },
        }
    )
