"""Whether the chance that a goal is met is good enough to act on.

    python -m tests.benchmarks.chance FOLDER

rewrites three files in data/measurements, in about eight minutes. FOLDER is as for outside.py.

chance.csv              the verdicts at each `sure` and what followed them, under each choice
chance-calibration.csv  the stated chance against how often the next period met the target
chance-earlier.csv      what earlier releases do to a mission's reliability: see missions.py

Each series is cut at several shares of its time, and targets are set from the part before the cut.
A goal is a go if its chance is at least `sure`, and a no-go if it is at most 1 - `sure`. No one
sees today's true rate, so the period that follows stands in for it. That period can miss a target
by luck, and is helped by any further growth. `Choice` has the main choices, and `CHOICES` varies
them. They were written down before any result was seen. A "foreseen" share is what the forecast of
the period's count itself expects, so it includes that luck and that growth.

A target for the reliability is exp(-λx), for each target rate λ and a mission x of one interval of
counts, or of the mean gap between failure times. The period is divided into missions, and meets the
target if that share of them had no failure. A cut is passed over if the intervals are unequal, if
the recent rate puts over two failures in a mission, or if the period holds under five missions.

Every system has the same weight, which its cases share. A figure such as "gos that missed" is the
weight of those cases over that of all gos. Its 95% limits come from resampling the systems.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import srgmlib as srgm
from srgmlib.datasets import data_folder
from srgmlib.decisions.chance import chance_of_intensity, chance_of_reliability
from srgmlib.decisions.silence import doubtful_silence
from srgmlib.forecasting.study import study_series
from tests.benchmarks import missions
from tests.benchmarks.outside import published, tracked

SURE = (0.975, 0.9, 0.8, 0.7)
BANDS = (0, 0.025, 0.1, 0.2, 0.5, 0.8, 0.9, 0.975, 1)
CUTS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
#: The period that follows, in lengths of the log so far. It stops early if the series does.
PERIODS = (0.1, 0.25, 0.5, np.inf)
#: A target is √2 to one of these powers, times the rate of the last quarter or of the whole log.
STEPS = {"recent": range(-8, 9), "average": range(-6, 1)}
SPARE = 1 + 1e-9  # so that rounding decides no tie


@dataclass(frozen=True)
class Choice:
    goal: str = "rate"
    cuts: tuple = (0.4, 0.5, 0.6, 0.7, 0.8)
    period: float = 0.25  # as long as the default forecast of `analyse`
    base: str = "recent"
    steps: range = range(-4, 5)
    silence: bool = False  # whether a go that rests on a short closing silence is withheld


CHOICES = {
    "main": Choice(),
    "targets within 2 times": Choice(steps=range(-2, 3)),
    "targets within 16 times": Choice(steps=range(-8, 9)),
    "targets below the average rate": Choice(base="average", steps=STEPS["average"]),
    "period of a tenth": Choice(period=0.1),
    "period of a half": Choice(period=0.5),
    "period to the end": Choice(period=np.inf),
    "early cuts": Choice(cuts=(0.2, 0.3, 0.4)),
    "late cuts": Choice(cuts=(0.7, 0.8, 0.9)),
    "cuts and period of the contest": Choice(cuts=(0.5, 0.7, 0.9), period=np.inf),
    "silence rule": Choice(silence=True),
    "reliability": Choice("reliability"),
    "reliability, period of a half": Choice("reliability", period=0.5),
    "reliability, period to the end": Choice("reliability", period=np.inf),
}


def bundled():
    for name, system in study_series()["system"].items():
        data = srgm.load_dataset(name)
        yield {"part": "", "set": "bundled", "series": name, "system": system, "data": data}


def following(data, seen, period):
    """The log to the end of the next period, which is at least one interval of counts."""
    end = seen.end * (1 + period)
    if isinstance(data, srgm.FailureCounts):
        end = max(end, data.ends[len(seen.ends)])
    return data.until(min(end, data.end))


def mission_of(data, seen):
    if isinstance(data, srgm.FailureTimes):
        return seen.end / seen.n
    widths = data.ends - data.starts
    return widths[0] if np.allclose(widths, widths[0]) else np.inf


def share_clear(later, start, mission):
    """The share of missions without failure, or NaN if too few fit."""
    edges = start + mission * np.arange(int((later.end - start) / mission * SPARE) + 1)
    return np.mean(np.diff(later.count(edges * SPARE)) == 0) if len(edges) > 5 else np.nan


def cases(data, cut):
    """A row for each goal, target and period."""
    seen = data.until(cut * data.end)
    if seen.n < 3:
        return
    future, before = srgm.track(seen), seen.until(0.75 * seen.end)
    recent = (seen.n - before.n + 0.5) / (seen.end - before.end)
    laters = {period: following(data, seen, period) for period in PERIODS}
    ahead = {period: future.predict(later.end) for period, later in laters.items()}
    silence = doubtful_silence(seen, srgm.Goals(), 0.95)
    unquiet = silence and srgm.track(seen.until(seen.end - silence.length))
    for base, rate in {"recent": recent, "average": seen.n / seen.end}.items():
        for step in STEPS[base]:
            target = rate * 2 ** (step / 2)
            chance = chance_of_intensity(future, target)
            row = {"goal": "rate", "base": base, "step": step, "chance": chance}
            row["before silence"] = chance_of_intensity(unquiet, target) if silence else chance
            for period, later in laters.items():
                allowed, came = target * (later.end - seen.end) * SPARE, later.n - seen.n
                found = {"met": came <= allowed, "far": came > 2 * allowed}
                yield row | found | {"period": period, "foreseen": ahead[period].cdf(int(allowed))}
    if recent * (mission := mission_of(data, seen)) > 2 * SPARE:
        return
    clear = {period: share_clear(later, seen.end, mission) for period, later in laters.items()}
    for step in Choice.steps:
        target = np.exp(-recent * 2 ** (step / 2) * mission)
        chance = chance_of_reliability(future, target, mission)
        row = {"goal": "reliability", "base": "recent", "step": step, "chance": chance}
        for period, share in clear.items():
            if not np.isnan(share):
                yield row | {"period": period, "met": share >= target, "far": share < target**2}


def measure(logs):
    return pd.DataFrame(
        {key: log[key] for key in ("part", "set", "series", "system")} | {"cut": cut} | row
        for log in logs
        for cut in CUTS
        for row in cases(log["data"], cut)
    )


def chosen(rows, choice):
    same = (rows["goal"] == choice.goal) & (rows["base"] == choice.base)
    same &= (rows["period"] == choice.period) & rows["step"].isin(choice.steps)
    return rows[same & rows["cut"].isin(choice.cuts)]


def verdicts(rows, sure, silence):
    """A marginal go is one that the next higher `sure` would not have given."""
    chance, met, every = rows["chance"], rows["met"], rows["chance"] > 0
    for_go = np.minimum(chance, rows["before silence"]) if silence else chance
    go, no_go = for_go >= sure, chance <= 1 - sure
    higher = min((one for one in SURE if one > sure), default=1)
    shares = {
        "go": (go, every),
        "undecided": (~go & ~no_go, every),
        "no-go": (no_go, every),
        "gos that missed": (~met, go),
        "gos that missed twofold": (rows["far"], go),
        "no-gos that met": (met, no_go),
        "added gos that missed": (~met, go & (for_go < SURE[0])),
        "marginal gos that missed": (~met, go & (for_go < higher)),
        "marginal no-gos that met": (met, no_go & (chance > 1 - higher)),
    }
    if rows["foreseen"].notna().all():
        shares["gos foreseen to miss"] = (1 - rows["foreseen"], go)
        shares["no-gos foreseen to meet"] = (rows["foreseen"], no_go)
    if silence:
        shares["withheld gos that missed"] = (~met, (chance >= sure) & ~go)
    for name, (event, among) in shares.items():
        if among.any():
            yield {"measure": name} | missions.ratio(rows["system"], event * among, among)


def calibration(rows):
    bands = pd.cut(rows["chance"], BANDS)
    for band in bands.cat.categories:
        if (among := bands == band).any():
            stated = missions.ratio(rows["system"], rows["chance"] * among, among)["value"]
            met = missions.ratio(rows["system"], rows["met"] & among, among)
            yield {"from": band.left, "to": band.right, "stated": stated} | met


def summaries(rows):
    outside = rows[rows["set"] != "bundled"]
    sets = {"bundled": rows[rows["set"] == "bundled"], "outside": outside}
    parts = dict(list(outside.groupby("set"))) | {"held back": rows[rows["part"] == "held back"]}
    found, curves = [], []
    for name, own in (sets | parts).items():
        for label in CHOICES if name in sets else ["main", "silence rule", "reliability"]:
            choice = CHOICES[label]
            some = chosen(own, choice)
            key = {"set": name, "choice": label, "series": some["series"].nunique()}
            for sure in SURE:
                found += [
                    key | {"sure": sure} | row for row in verdicts(some, sure, choice.silence)
                ]
            if not choice.silence:
                curves += [key | row for row in calibration(some)]
    return pd.DataFrame(found), pd.DataFrame(curves)


def main(folder):
    outside = [*published(folder), *tracked(folder)]
    found, curves = summaries(measure([*bundled(), *outside]))
    earlier = missions.summary(missions.measure(outside))
    tables = {"chance": found, "chance-calibration": curves, "chance-earlier": earlier}
    for name, table in tables.items():
        target = data_folder() / "measurements" / f"{name}.csv"
        table.round(3).to_csv(target, index=False, float_format="%g", lineterminator="\n")
    shown = found[found["choice"] == "main"]
    print(shown.pivot_table("value", ["set", "measure"], "sure", sort=False).round(3).to_string())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
