"""The part of ``srgm fit`` that uses columns of test effort."""

import argparse
import math
import warnings
from contextlib import suppress

import srgmlib as srgm
from srgmlib._text import number
from srgmlib.covariates.hazards import FORMS
from srgmlib.reporting.evidence import Section

_NEEDS_EFFORT = ("effort_model", "plan", "budget", "find", "price")


def _name_and_numbers(text: str) -> tuple[str, list[float]]:
    name, _, values = text.rpartition("=")
    with suppress(ValueError):
        if name:
            return name, [float(value) for value in values.split(",")]
    raise argparse.ArgumentTypeError(f"write NAME=NUMBER, as in tc=80, not {text!r}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("test effort, for counts").add_argument
    add("--effort", action="append", default=[], metavar="NAME", help="a column of effort; repeat")
    add("--effort-model", choices=FORMS, metavar="M", help=f"of {', '.join(FORMS)}; default logit")
    pairs = {"action": "append", "type": _name_and_numbers}
    add("--plan", metavar="NAME=X,Y", help="the effort in the next intervals", **pairs)  # type: ignore[arg-type]
    add("--budget", type=float, metavar="B", help="spend this on the next interval")
    add("--find", type=float, metavar="N", help="the cheapest next interval that expects N faults")
    add("--price", metavar="NAME=X", help="of a unit of effort; default 1", **pairs)  # type: ignore[arg-type]


def check(options: argparse.Namespace) -> None:
    for name in _NEEDS_EFFORT:
        if getattr(options, name) is not None and not options.effort:
            raise ValueError(f"--{name.replace('_', '-')} needs --effort, to name the columns.")


def analyse(data: srgm.FailureCounts, options: argparse.Namespace) -> tuple[dict | None, Section]:
    """The results for JSON, and for people. Unless an option needs the model, it may fail."""
    try:
        return _modelled(data, options)
    except srgm.DataError as error:
        if any(getattr(options, name) is not None for name in _NEEDS_EFFORT):
            raise
        return None, Section("Test effort", [f"No model of the effort was fitted. {error}"])


def _plan(fit: srgm.CovariateFit, plan: dict, level: float) -> tuple[dict, list[str]]:
    """The forecast under a plan, for JSON and for people, with any warnings that it gives."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        found = fit.predict(plan, level)
    figures = {key: getattr(found, key) for key in ("expected", "lower", "upper")}
    expected, lower, upper = (number(value, 3) for value in figures.values())
    cautions = [str(one.message) for one in caught]
    sentence = f"Under the plan, expect {expected} failures ({lower} to {upper})."
    return figures | {"cautions": cautions}, [sentence, *cautions]


def _modelled(data: srgm.FailureCounts, options: argparse.Namespace) -> tuple[dict, Section]:
    model, level = options.effort_model or "logit", options.level
    fit = srgm.fit_covariates(data, data.effort, model)
    if fit.dispersion is None:
        raise srgm.DataError(f"The effort model gives no estimate. {fit.message}")
    ranking = srgm.compare_covariates(data, data.effort, model).drop(columns="fit")
    table = fit.confint(level)
    table.insert(0, "estimate", fit.params)
    record = {key: getattr(fit, key) for key in ("model", "status", "params", "loglik", "aic")}
    record |= {"intervals": table.to_dict("index"), "subsets": ranking.to_dict("records")}
    best, none = ranking.iloc[0], ranking[ranking["covariates"].map(len) == 0].iloc[0]
    notes = [
        f"AIC {fit.aic:.1f}, against {none.aic:.1f} with no effort. The best choice of columns is "
        f"{', '.join(best.covariates) or 'none'} ({best.aic:.1f}).",
        "The figures here assume this model. The answer above uses the effort, but not the model.",
    ]
    if fit.status != "converged" or fit.total < data.n + 0.5:
        notes.insert(1, fit.message)
    if options.plan:
        record["plan"], sentences = _plan(fit, dict(options.plan), level)
        notes += sentences
    prices = {name: values[0] for name, values in options.price or []}
    for key, goal in (("budget", options.budget), ("faults", options.find)):
        if goal is not None:
            plan = srgm.allocate(fit, prices=prices, level=level, **{key: goal})
            record[f"for_{key}"] = {
                "effort": plan.effort,
                "cost": plan.cost,
                "expected": plan.forecast.expected,
                "cautions": plan.cautions,
            }
            notes.append(str(plan))
    shown = table.replace(-math.inf, math.inf).map(number)  # either is "no limit"
    return record, Section(f"Test effort ({model})", notes, shown)
