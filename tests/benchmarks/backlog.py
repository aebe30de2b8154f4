"""Whether a forecast of the backlog beats "it stays as it is".

    python -m tests.benchmarks.backlog trackers.csv

rewrites data/measurements/backlog.csv. The file has a row for each bug, with the columns Project,
Release, Created and Resolved. The record is for 12,895 bugs of 19 Apache projects, reduced from the
data of Vieira, da Silva, Rocha and Gomes (PROMISE 2019, doi:10.1145/3345629.3345639): buildr,
codec, compress, dirkrb, fc, giraph, ignite, isis, kafka, libcloud, math, mng, myfaces, oozie, sshd,
systemml, tika, vcl and ww. Release is the earliest release that a bug affects.

The forecast uses only what was known on the day. Each open bug stays open with the chance that the
Kaplan-Meier curve gives at its age. New bugs come at the rate of the last 13 weeks, or of the last
half of a shorter log, and are fixed by the same curve. A score is the forecast's absolute error
over that of no change, within a project. The record has its geometric mean over the projects, and
a 95% bootstrap interval.

That data holds only bugs that were fixed in the end, which flatters a forecast that expects fixes.
So the study is repeated with a random fifth of the fixes taken away.

The method and the rule were fixed before the first run: the library gets the forecast only if, at
every horizon and both by project and by release, it scores 0.95 or less with an interval below 1.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

from srgmlib.datasets import data_folder

HORIZONS = (2, 4, 8, 13)  # weeks, as are all times here
LAST_DAY = pd.Timestamp("2018-01-01")  # the data thins out after it
LEAST = 20  # reports before a forecast is made


def open_at(bugs, time):
    return np.count_nonzero((bugs["reported"] <= time) & (bugs["fixed"] > time))


def forecasts(bugs, now):
    """The expected number of open bugs at each horizon."""
    known = bugs[bugs["reported"] <= now]
    reported, fixed = known["reported"].to_numpy(), known["fixed"].to_numpy()
    still_open = fixed > now
    ages = now - reported[still_open]
    waits = stats.CensoredData((fixed - reported)[~still_open], right=ages)
    survival = stats.ecdf(waits).sf.evaluate
    window = min(13, (now - reported.min()) / 2)
    rate = np.count_nonzero(reported > now - window) / window
    for weeks in HORIZONS:
        old = np.sum(survival(ages + weeks) / survival(ages))
        new = rate * weeks * survival((np.arange(100) + 0.5) / 100 * weeks).mean()
        yield old + new


def logs(bugs):
    """A project from its second year on, and a release from its 8th week to its 52nd."""
    for project, own in bugs.groupby("Project"):
        yield "project", project, own, np.arange(own["reported"].min() + 52, 0, 4)
        for _, release in own.groupby("Release"):
            yield "release", project, release, release["reported"].min() + np.arange(8, 53, 4)


def errors(bugs):
    rows = []
    for by, project, log, days in logs(bugs):
        for now in days:
            if np.count_nonzero(log["reported"] <= now) < LEAST or now + max(HORIZONS) > 0:
                continue
            for weeks, expected in zip(HORIZONS, forecasts(log, now), strict=True):
                truth = open_at(log, now + weeks)
                missed = abs(round(expected) - truth), abs(open_at(log, now) - truth)
                rows.append((by, weeks, project, *missed))
    return pd.DataFrame(rows, columns=["by", "weeks", "project", "forecast", "no change"])


def summary(cases):
    totals = cases.groupby("project")[["forecast", "no change"]].sum()
    scores = np.log((totals["forecast"] + 0.5) / (totals["no change"] + 0.5))  # either can be 0
    again = np.random.default_rng(0).choice(scores, (4000, len(scores))).mean(axis=1)
    lower, upper = np.exp(np.quantile(again, [0.025, 0.975]))
    return {
        "forecasts": len(cases),
        "projects": len(scores),
        "projects won": np.count_nonzero(scores < 0),
        "score": np.exp(scores.mean()),
        "lower": lower,
        "upper": upper,
    }


def main(path):
    bugs = pd.read_csv(path, dtype={"Release": str}, parse_dates=["Created", "Resolved"])
    week = pd.Timedelta(weeks=1)
    bugs["reported"] = (bugs["Created"] - LAST_DAY) / week
    fixed = np.maximum((bugs["Resolved"] - LAST_DAY) / week, bugs["reported"])
    lots, rows = np.random.default_rng(0).random(len(bugs)), []
    for share in (0.0, 0.2):
        cases = errors(bugs.assign(fixed=np.where(lots < share, np.inf, fixed)))
        for (by, weeks), group in cases.groupby(["by", "weeks"]):
            rows.append({"never fixed": share, "by": by, "weeks": weeks, **summary(group)})
    table = pd.DataFrame(rows).round(2)
    table.to_csv(data_folder() / "measurements" / "backlog.csv", index=False, lineterminator="\n")
    print(table.to_string(index=False))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
