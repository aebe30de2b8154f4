"""What earlier releases do to the reliability of a mission, and whether the outcomes bear it out.

`python -m tests.benchmarks.chance FOLDER` runs this, and writes chance-earlier.csv. Each release is
cut at several ages, and forecast alone and with its earlier releases as they stood on that day.

The width is that of the reliability's 95% range. To find what widens it, parts of the earlier
releases' guesses are taken away: their disagreement, by centring each on tracking's middle path,
and the allowance for how releases differ. With both gone, only the noise of small counts is left.

No one sees a reliability, so the scores are those of the mission's count, and of whether it had a
failure (Brier's score). "Exact coverage" spreads a whole count evenly over its step of the
distribution function, so that an honest forecast gets 95% even if counts are small.
"""

from unittest import mock

import numpy as np
import pandas as pd

import srgmlib as srgm
from srgmlib.assessment.validation import score
from srgmlib.decisions.chance import chance_of_reliability
from srgmlib.forecasting import earlier as analogy

CUTS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
MISSIONS = (1, 4, 13)  # weeks
TARGETS = (0.5, 0.8, 0.9)
SURE = (0.975, 0.9, 0.8)
#: A limit has moved if it did so by the first of these, and a range is much wider by the second.
MOVED, MUCH = 0.01, 0.1


def ratio(systems, top, bottom):
    """One mean over another, with each system counting once, and limits by resampling systems."""
    means = pd.DataFrame({"top": top, "bottom": bottom}).astype(float).groupby(systems).mean()
    values = means.to_numpy()
    draws = values[np.random.default_rng(0).integers(len(values), size=(4000, len(values)))]
    tops, bottoms = draws.sum(axis=1).T
    lower, upper = np.quantile(tops[bottoms > 0] / bottoms[bottoms > 0], [0.025, 0.975])
    value = means["top"].sum() / means["bottom"].sum()
    return {"systems": (means["bottom"] > 0).sum(), "value": value, "lower": lower, "upper": upper}


def track_without(data, earlier, *parts):
    """The forecast without the "disagreement", the "allowance" or the "weight" of the releases."""

    def guesses(data, earlier, ages, middle):
        share, mean, spread = analogy.rates_by_analogy(data, earlier, ages, middle)
        if "disagreement" in parts:
            mean = np.broadcast_to(middle - np.log(data.end), mean.shape)
        if "allowance" in parts:
            spread = np.sqrt(spread**2 - analogy._BETWEEN_RELEASES_SD**2)
        return share * ("weight" not in parts), mean, spread

    with mock.patch("srgmlib.forecasting.future.rates_by_analogy", guesses):
        return srgm.track(data, earlier)


def outcome(future, mission, came):
    ahead = future.predict(future.data.end + mission)
    clear, lower, upper = future.reliability(mission)
    below, up_to = ahead.cdf(came - 1), ahead.cdf(came)
    inside = np.diff(np.clip([below, up_to], 0.025, 0.975)).item() / max(up_to - below, 1e-12)
    scores = score(ahead, came)
    return {
        "width": upper - lower,
        "bad side": lower,
        "coverage": scores["covered"],
        "exact coverage": inside,
        "above the limit": came > scores["upper"],
        "CRPS": scores["crps"],
        "Brier": (clear - (came == 0)) ** 2,
    } | {f"chance {one}": chance_of_reliability(future, one, mission) for one in TARGETS}


def cases(log, cut):
    data = log["data"]
    seen = data.until(cut * data.end)
    known = [one.until(min(seen.end + lead, one.end)) for lead, one in log["others"]]
    earlier = [one for one in known if one.n >= 5]
    if seen.n < 3 or not earlier or not (helped := srgm.track(seen, earlier)).earlier:
        return
    futures = {"alone": srgm.track(seen), "with": helped}
    removals = [["disagreement"], ["allowance"], ["disagreement", "allowance"], ["weight"]]
    partial = {" or ".join(parts): track_without(seen, earlier, *parts) for parts in removals}
    for mission in (one for one in MISSIONS if seen.end + one <= data.end):
        came = data.count(seen.end + mission) - seen.n
        row = {"series": log["series"], "system": log["system"], "mission": mission, "came": came}
        for name, future in futures.items():
            row |= {f"{key} {name}": one for key, one in outcome(future, mission, came).items()}
        for name, future in partial.items():
            _, lower, upper = future.reliability(mission)
            row[f"width with no {name}"] = upper - lower
        yield row


def measure(logs):
    return pd.DataFrame(row for log in logs for cut in CUTS for row in cases(log, cut))


def figures(rows):
    """Each measure, as the two columns whose means make its ratio."""
    every, shift = rows["came"] >= 0, rows["bad side with"] - rows["bad side alone"]
    for name in rows.columns[rows.columns.str.match("width|coverage|exact|above")]:
        yield name, rows[name], every
    for name in ("CRPS", "Brier"):
        yield f"{name} with over alone", rows[f"{name} with"], rows[f"{name} alone"]
    yield "bad side worse", shift < -MOVED, every
    yield "bad side better", shift > MOVED, every
    for sure in SURE:
        go, no_go = {}, {}
        for name in ("alone", "with"):
            chances = rows[[f"chance {one} {name}" for one in TARGETS]].to_numpy()
            go[name], no_go[name] = chances >= sure, chances <= 1 - sure
        undecided, gained = ~go["alone"] & ~no_go["alone"], go["with"] & ~go["alone"]
        shares = {
            "undecided made go": (gained & undecided, undecided),
            "gos owed to them": (gained, go["with"]),
            "gos lost to them": (go["alone"] & ~go["with"], go["alone"]),
        }
        for name, (top, bottom) in shares.items():
            yield f"{name} at {sure:g}", top.mean(axis=1), bottom.mean(axis=1)


def summary(rows):
    groups = {"all": rows, "much wider": rows[rows["width with"] > rows["width alone"] + MUCH]}
    groups |= {f"{mission}-week missions": own for mission, own in rows.groupby("mission")}
    return pd.DataFrame(
        {"cases": label, "number": len(own), "series": own["series"].nunique(), "measure": name}
        | ratio(own["system"], top, bottom)
        for label, own in groups.items()
        for name, top, bottom in figures(own)
        if bottom.any()
    )
