"""Derive the tracking forecast's constants. ``make calibrate`` rewrites their record.

From the middle of a coarse grid, one constant at a time moves a step for as long as that lowers
the loss: the score on the bundled series, plus a penalty for each promise that is broken. The size
of a wave is not searched for. It is the geometric mean of the sizes of those series.
"""

from dataclasses import asdict, replace
from functools import cache
from multiprocessing import Pool

import numpy as np
import pandas as pd

import srgmlib as srgm
from srgmlib.assessment.validation import score
from srgmlib.datasets import data_folder
from srgmlib.decisions.planning import time_to_intensity
from srgmlib.forecasting.future import Future
from srgmlib.forecasting.regimes import Settings
from srgmlib.forecasting.study import study_series

GRID = {
    "steady": [0.05, 0.1, 0.2, 0.35, 0.5],
    "curved": [0.03, 0.1, 0.25, 0.5, 0.75],
    "trend": [-0.25, -0.5, -1.0, -1.5, -2.0],
    "wander": [0.04, 0.08, 0.15, 0.3, 0.6],
    "bend": [0.15, 0.3, 0.6, 1.2, 2.4],
    "fading": [2.0, 4.0, 8.0, 16.0, 32.0],
    "start": [0.0, 3.0, 10.0, 20.0, 40.0],
    "surprise": [0.0, 0.15, 0.3, 0.5, 0.8],
    "surge": [0.0, 0.05, 0.1, 0.2, 0.4],
    "stray": [0.01, 0.03, 0.1, 0.3, 1.0],
}
CURVES = {
    "goel-okumoto": {"b": 0.1},
    "delayed-s": {"b": 0.2},
    "musa-okumoto": {"b": 0.5},
    "weibull": {"scale": 20, "shape": 2.5},
}


def logs():
    rng, weeks, shares = np.random.default_rng(0), np.arange(1.0, 31), (0.5, 0.7, 0.9)
    for name, system in study_series()["system"].items():
        for share in (0.5, 0.6, 0.7, 0.8, 0.9):
            yield "real", system, srgm.load_dataset(name), share
        for share in (0.2, 0.3, 0.5):  # the first part of a log, where testing may yet take off
            data = srgm.load_dataset(name)
            if data.count(share * data.end / 2) >= 2:
                yield "early", system, data.until(share * data.end), 0.55
    for i in range(150):  # small logs, where a false trend is hardest to rule out
        process = srgm.get_model("duane").at(a=(40, 100)[i % 2] / 30, b=1)
        yield "steady", i, process.simulate(weeks, rng), shares[i % 3]
    for model, shape in CURVES.items():
        for size in (100, 1000, 20000):
            for share in shares:
                process = srgm.get_model(model).at(a=size, **shape)
                yield "curve", model, process.simulate(weeks, rng), share


@cache
def cases():
    found = []
    for kind, system, data, share in logs():
        seen = data.until(share * data.end)
        baseline = srgm.crps(srgm.forecast(seen, data.end, "recent-rate"), data.n - seen.n)
        found.append((kind, system, seen, data.end, data.n - seen.n, baseline))
    return found


def measure(settings):
    rows = []
    for kind, system, seen, end, observed, baseline in cases():
        row = score(Future(seen, settings).predict(end), observed)
        misses = observed > row["upper"], observed < row["lower"]
        rows.append((kind, system, row["crps"], baseline, *misses))
    table = pd.DataFrame(rows, columns=["kind", "system", "crps", "baseline", "above", "below"])
    means = table.groupby(["kind", "system"], sort=False).mean().groupby("kind").mean()
    return means.assign(ratio=means["crps"] / means["baseline"])[["ratio", "above", "below"]]


def halving(settings):
    """The worst median factor, over the curves, by which the time to half the rate is wrong."""
    weeks, factors = np.arange(1.0, 31), []
    for model, shape in CURVES.items():
        unit = srgm.get_model(model).at(a=1, **shape)
        process = srgm.get_model(model).at(a=600 / unit.mean(30), **shape)
        ahead = np.arange(0, 100, 0.01)
        truth = ahead[np.argmax(unit.intensity(30 + ahead) <= unit.intensity(30) / 2)]
        futures = [Future(process.simulate(weeks, seed), settings) for seed in range(9)]
        times = [time_to_intensity(f, f.intensity().estimate / 2, 0.95).estimate for f in futures]
        factors.append(np.median(times) / truth)
    return max(*factors, *np.reciprocal(factors))


def loss(settings):
    table = measure(settings)
    limits = [
        (table["ratio"]["steady"], 1.2, 1),
        (table["above"]["real"], 0.025, 5),
        (table["below"]["real"], 0.035, 3),
        (table["above"]["early"], 0.025, 2),
        (halving(settings), 1.6, 0.2),
        (table["above"]["curve"], 0.03, 1),
        (table["below"]["curve"], 0.06, 1),
    ]
    return table["ratio"]["real"] + sum(cost * max(0, x - most) for x, most, cost in limits)


def main():
    wave = float(np.exp(np.log(study_series()["failures"]).mean()).round())
    best = Settings(wave=wave, **{name: values[2] for name, values in GRID.items()})
    least, before = loss(best), None
    with Pool(2) as pool:
        while best != before:
            before = best
            for name, values in GRID.items():
                i = values.index(getattr(best, name))
                near = [replace(best, **{name: values[j]}) for j in (i - 1, i + 1) if 0 <= j < 5]
                for settings, value in zip(near, pool.map(loss, near), strict=True):
                    if value < least - 0.005:  # a smaller gain is within the noise
                        best, least = settings, value
            print(f"{least:.3f} {best}", flush=True)
    print(measure(best).round(3))
    constants = pd.Series(asdict(best), name="value").rename_axis("constant")
    constants.to_csv(data_folder() / "measurements" / "constants.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
