"""The tracking forecast's record on series that played no part in setting its constants.

    python -m tests.benchmarks.outside FOLDER

rewrites three files in data/measurements. outside.csv is the record on the series held back, and
outside-sets.csv that on every set. outside-series.csv names each series, with its origin, its size
and its length, so that you can check a copy of your own. FOLDER holds:

series.csv    series, system, kind, t, count. With the kind "counts", t ends an interval. With
              "times" it is a failure time, and a last count of 0 marks the end of observation.
sources.csv   series, repository, path and "how derived".
trackers.csv  Project, Release and Created, as described in backlog.py.

A tracker gives weekly counts from a first report up to the end of 2017: the first 260 weeks of each
project, and the first 78 of each release that then has 26 weeks and 15 bugs. Every series is cut at
50, 70 and 90% of its time. A release's earlier releases are those of its project that began before
it and had five bugs, as they stood on the day of the cut. In series.csv a release's name begins
with its project's, and "how derived" ends in "weeks from" and its first day.

Tracking was developed with series.csv and every second project in view. The other projects are
"held back". With --develop they are left out, and nothing is written. The rule that passes over a
silent earlier release was chosen on all the projects, and without series.csv.
"""

import sys
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd

import srgmlib as srgm
from srgmlib.assessment.validation import score
from srgmlib.datasets import data_folder
from srgmlib.forecasting.study import SHARES, system_interval
from tests.benchmarks.backlog import LAST_DAY

VIEIRA = "Vieira et al. 2019, doi:10.1145/3345629.3345639"
#: The rows of outside.csv, which downloaded chapters read by these names.
HEADLINES = {
    "series": "series",
    "systems": "systems",
    "score": "score over the baseline's by system",
    "score by forecast": "score over the baseline's by forecast",
    "covered": "inside the interval",
    "above": "above the upper limit",
    "no bound": "no bound on the faults left",
}


def as_failures(rows):
    if rows["kind"].iloc[0] == "counts":
        return srgm.FailureCounts(rows["t"], rows["count"])
    return srgm.FailureTimes(np.repeat(rows["t"], rows["count"]), rows["t"].iloc[-1])


def published(folder):
    sources = pd.read_csv(folder / "sources.csv", index_col="series")
    series = dict(list(pd.read_csv(folder / "series.csv").groupby("series", sort=False)))
    began = pd.to_datetime(sources["how derived"].str.extract(r"weeks from ([\d-]+)")[0])
    product = sources.index.str.split("-").str[0]
    for name, rows in series.items():
        leads = (began[name] - began[product == name.split("-")[0]]) / pd.Timedelta(weeks=1)
        leads = leads[leads > 0].sort_values(ascending=False)
        yield {
            "part": "in view",
            "set": "collected",
            "series": name,
            "origin": "{repository}: {path} ({how derived})".format(**sources.loc[name]),
            "system": rows["system"].iloc[0],
            "data": as_failures(rows),
            "others": [(lead, as_failures(series[other])) for other, lead in leads.items()],
        }


def weekly(weeks, length):
    counts = np.bincount((weeks - weeks.min()).astype(int), minlength=length)[:length]
    return srgm.FailureCounts(np.arange(1, length + 1), counts, unit="weeks")


def tracked(folder):
    bugs = pd.read_csv(folder / "trackers.csv", dtype={"Release": str}, parse_dates=["Created"])
    bugs["week"] = (bugs["Created"] - LAST_DAY) / pd.Timedelta(weeks=1)
    for i, (project, own) in enumerate(bugs[bugs["week"] < 0].groupby("Project")):
        releases = {name: rows["week"].to_numpy() for name, rows in own.groupby("Release")}
        releases = dict(sorted(releases.items(), key=lambda pair: pair[1].min()))
        logs = [("projects", "all", own["week"].to_numpy(), 260)]
        for group, name, weeks, most in logs + [("releases", *one, 78) for one in releases.items()]:
            start = weeks.min()
            if -start >= 26 and (data := weekly(weeks, min(most, int(-start)))).n >= 15:
                first = (LAST_DAY + pd.Timedelta(weeks=start)).date()
                before = [
                    (start - one.min(), weekly(one, int(-one.min())))
                    for one in releases.values()
                    if one.min() < start
                ]
                yield {
                    "part": "held back" if i % 2 else "in view",
                    "set": group,
                    "series": f"{project}-{name}",
                    "origin": f"{VIEIRA} (weekly from {first})",
                    "system": project,
                    "data": data,
                    "others": before if group == "releases" else [],
                }


def cases(log):
    data, rows = log["data"], []
    for share in SHARES:
        seen = data.until(share * data.end)
        future, came = srgm.track(seen), data.n - seen.n
        row = score(future.predict(data.end), came)
        # Each of the others began `lead` weeks before this one.
        known = [one.until(min(seen.end + lead, one.end)) for lead, one in log["others"]]
        if earlier := [one for one in known if one.n >= 5]:
            helped = score(srgm.track(seen, earlier).predict(data.end), came)
            row |= {"helped": helped["crps"], "helped above": came > helped["upper"]}
        row["baseline"] = srgm.crps(srgm.forecast(seen, data.end, "recent-rate"), came)
        row |= {"above": came > row["upper"], "no bound": np.isinf(future.remaining().upper)}
        rows.append({key: log[key] for key in ("part", "set", "series", "system")} | row)
    return rows


def summary(rows):
    """Each system counts once."""
    by_system = rows.drop(columns=["part", "set", "series"]).groupby("system").mean().astype(float)
    means = by_system.mean()
    found = {
        "series": rows["series"].nunique(),
        "systems": len(by_system),
        "score": means["crps"] / means["baseline"],
        "score by forecast": rows["crps"].mean() / rows["baseline"].mean(),
        **means[["covered", "above", "no bound"]],
    }
    if len(helped := rows.dropna(subset="helped")):
        pairs = helped.groupby("system")[["helped", "crps", "helped above"]].mean()
        gain = np.array(system_interval(pairs["helped"] - pairs["crps"])) / pairs["crps"].mean()
        found["with earlier releases"] = helped["series"].nunique()
        found |= dict(zip(["their score", "lower", "upper"], 1 + gain, strict=True))
        found["their above"] = pairs["helped above"].mean()
    return found


def measure(logs):
    with Pool(2) as pool:
        rows = pd.DataFrame([row for found in pool.map(cases, logs) for row in found])
    groups = [*rows.groupby(["part", "set"], sort=False)]
    groups += [((part, "all"), own) for part, own in rows.groupby("part")]
    table = pd.DataFrame({key: summary(own) for key, own in groups}).T
    return table.rename_axis(["part", "set"]).sort_index().astype(float).round(3)


def main(folder, develop):
    logs = [*published(folder), *tracked(folder)]
    table = measure([log for log in logs if log["part"] == "in view" or not develop])
    print(table.to_string())
    if not develop:
        target = data_folder() / "measurements"
        held = table.loc[("held back", "all"), list(HEADLINES)].rename(HEADLINES)
        held = held.rename("value").rename_axis("measure")
        for name, record in {"outside.csv": held, "outside-sets.csv": table}.items():
            record.to_csv(target / name, float_format="%g", lineterminator="\n")
        sizes = [log | {"failures": log["data"].n, "length": log["data"].end} for log in logs]
        columns = ["part", "set", "series", "system", "failures", "length", "origin"]
        names = pd.DataFrame(sizes)[columns]
        names.to_csv(target / "outside-series.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--develop"]):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), len(sys.argv) > 2)
