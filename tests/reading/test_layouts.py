"""Known series, written in many layouts, give the right series or a question that leads to it."""

import csv
import datetime
import io

import numpy as np
import pytest

import srgmlib as srgm
from srgmlib.failures import record_of
from tests.advice import follow

UNKNOWN = ["Wert", "Anzahl", "x", "Liczba", "valeur", "A1", "qty", "Stand", "Zeit", "件数", "Obs"]
KNOWN = {
    "gaps": ["IF", "Time between failures", "gap (h)"],
    "times": ["FT", "Failure time"],
    "counts": ["FC", "New bugs", "Defects found", "Defects logged"],
    "cumulative": ["CFC", "Total bugs"],
    "index": ["No", "Interval"],
    "ends": ["CPU hours", "T"],
    "lengths": ["Interval length", "Test hours"],
    "days": ["Week ending", "Date"],
    "dates": ["Created", "Date reported"],
    "changed": ["Updated", "Closed", "Due date", "Resolved"],
}


def series(rng):
    """The kind to give if asked, the columns, and the true times and running totals."""
    n, first = int(rng.integers(8, 25)), datetime.datetime(2024, 3, 14)
    numbers, form = (
        np.arange(1, n + 1),
        rng.choice(["times", "counts", "dates"], p=[0.3, 0.55, 0.15]),
    )
    if form == "dates":
        minutes = np.cumsum(rng.integers(60, 9000, n))
        moments = [first + datetime.timedelta(minutes=int(m)) for m in minutes - minutes[0] + 300]
        later = [moment + datetime.timedelta(int(rng.integers(90))) for moment in moments]
        truth = (minutes - minutes[0] + 300) / 1440, numbers
        return "dates", {"dates": moments, "changed": later}, truth
    if form == "times":
        gaps = (1 + rng.exponential(4 * numbers)).round(rng.integers(3))
        columns = {"gaps": gaps, "times": gaps.cumsum().round(2)}
        truth, clock = (gaps.cumsum(), numbers), {"index": numbers} if rng.random() < 0.5 else {}
    else:
        counts = 1 + rng.poisson(14 * 0.88**numbers)
        columns, lengths = {"counts": counts, "cumulative": counts.cumsum()}, rng.integers(2, 40, n)
        clock, ends = [
            ({"index": numbers}, numbers),
            ({"ends": lengths.cumsum()}, lengths.cumsum()),
            ({"index": numbers, "ends": lengths.cumsum()}, lengths.cumsum()),
            ({"index": numbers, "lengths": lengths}, lengths.cumsum()),
            ({"days": [first.date() + datetime.timedelta(7 * i) for i in range(n)]}, 7 * numbers),
        ][rng.integers(5)]
        truth = ends, counts.cumsum()
    kept = list(rng.permutation(list(columns))[: rng.integers(1, 3)])
    return str(kept[0]), clock | {key: columns[key] for key in kept}, truth


def written(rng, columns):
    n, spare = len(next(iter(columns.values()))), iter(rng.permutation(UNKNOWN))
    extras = {
        "note": rng.choice(["ui", "core", "net"], n),
        "rank": rng.integers(1, 5, n),
        "size": rng.uniform(1, 90, n).round(1),
        "site": np.full(n, 3),
    }
    columns = columns | {key: extras[key] for key in extras if rng.random() < 0.25}
    keys = list(rng.permutation(list(columns)) if rng.random() < 0.5 else columns)
    known = rng.choice([0, 0.5, 1])
    names = [
        rng.choice(KNOWN[k]) if k in KNOWN and rng.random() < known else next(spare) for k in keys
    ]
    if "changed" in keys:  # what an unknown word means, no reader can know
        names[keys.index("changed")] = rng.choice(KNOWN["changed"])
    separator = rng.choice([",", ";", "\t", "|"])
    rows = [[str(columns[key][i]) for key in keys] for i in range(n)]
    if separator == ";":
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if columns.keys() & {"index", "days", "dates"} and rng.random() < 0.2:
        rows.reverse()
    headed = "changed" in keys or rng.random() < 0.85
    above = [["Pilot log of build 7"], []] * (rng.random() < 0.3)
    text = io.StringIO()
    csv.writer(text, delimiter=str(separator)).writerows(above + [names] * headed + rows)
    return text.getvalue()


def is_right(data, truth):
    return len(data.points()[0]) == len(truth[0]) and np.allclose(data.points(), truth, atol=0.011)


@pytest.mark.parametrize("seed", range(4))
def test_the_right_series_or_a_question(tmp_path, seed):
    rng, path, read = np.random.default_rng(seed), tmp_path / "log.csv", 0
    for _ in range(150):
        kind, columns, truth = series(rng)
        path.write_text(text := written(rng, columns), encoding="utf-8", newline="")
        for options in ({}, {"kind": kind}):
            try:
                data = srgm.read_failures(path, **options)
            except srgm.DataError as error:
                assert any(is_right(one, truth) for one in follow(path, options)), (text, error)
            else:
                right = any(is_right(one, truth) for one in follow(path, options))
                assert right, (text, options, data)
                # A spare column of numbers may always be the effort, whatever the layout.
                read += all(doubt.kind == "possible-effort" for doubt in record_of(data).doubts)
    assert read > 100  # a reader that always asks would pass the rest
