"""Ordinary untidiness is read, a doubt goes into a note, and a refusal names the true cause."""

import numpy as np
import pandas as pd
import pytest

import srgmlib as srgm
from tests.advice import checks, follow

COUNTS = [9, 7, 8, 0, 3, 2]
DAYS = [f"2025-03-{day:02}" for day in (1, 2, 4, 11, 16, 29)]


@pytest.fixture
def file(tmp_path):
    def file(header, *columns, separator=",", encoding="utf-8"):
        rows = [header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]
        text = "\n".join(rows).replace(",", separator)
        (path := tmp_path / "log.txt").write_bytes(text.encode(encoding))
        return path

    return file


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    ("header", "clock", "failures", "end"),
    [
        ("Week,Total bugs", [1, 2, 3, 3, 4, 5], np.cumsum(COUNTS), 5),
        ("Day,Cumulative failures", [1, 1, 2, 3, 4, 5], np.cumsum(COUNTS), 5),
        ("Date,CFC", [f"2025-03-{d}" for d in (14, 21, 21, 28, 28, 28)], np.cumsum(COUNTS), 21),
        ("Test hours,Failures", [8, 14, 20, 20, 31, 40], COUNTS, 40),
        ("Duration,Failures", [8, 6, 6, 0, 11, 9], COUNTS, 40),
        ("time,fault", [8, 6, 6, 0, 11, 9], COUNTS, 40),
    ],
)
def test_rows_with_no_time_between_them(file, separator, header, clock, failures, end):
    data = srgm.read_failures(file(header, clock, failures, separator=separator))
    assert (data.n, data.end, checks(data)) == (29, end, "")


@pytest.mark.parametrize("blank", ["", "-", "–"])
@pytest.mark.parametrize(
    ("header", "clock", "end"),
    [
        ("Day,Bugs", range(1, 7), 6),
        ("Day,Total bugs", range(1, 7), 6),
        ("Duration,Bugs", [8, 6, 6, "", 11, 9], 40),
        ("CPU hours,Total bugs", [8, 14, 20, "", 31, 40], 40),
    ],
)
def test_a_day_for_which_nothing_is_written(file, blank, header, clock, end):
    cells = list(np.cumsum(COUNTS) if "Total" in header else COUNTS)
    cells[3] = blank
    data = srgm.read_failures(file(f"{header},Tester", clock, cells, "abcdef"))
    assert (data.n, data.end) == (29, end) and "from line 5" in checks(data)


@pytest.mark.parametrize("cell", ["NA", "?", "#DIV/0!", "Err:502"])
def test_an_unknown_count_is_not_taken_for_none(file, cell):
    with pytest.raises(srgm.DataError, match="Line 5.*not a number"):
        srgm.read_failures(file("Day,Bugs", range(1, 7), [9, 7, 8, cell, 3, 2]))


@pytest.mark.parametrize("cell", ["#NAME?", "#NUM!", "Err:502"])
def test_an_error_in_the_last_row_is_no_footer(file, cell):
    with pytest.raises(srgm.DataError, match="Line 8"):
        srgm.read_failures(file("Bugs", [*COUNTS, cell]))


@pytest.mark.parametrize("separator", ",; ")
@pytest.mark.parametrize("filler", ["NA", "NaN", "<NA>", "NULL", ".", "--"])
def test_a_shorter_series(file, separator, filler):
    path = file("Week,R1,R2", range(1, 7), COUNTS, [6, 2, 3, *[filler] * 3], separator=separator)
    data = srgm.read_failures(path, columns={"counts": "R2"})
    assert (data.n, data.end) == (11, 3) and "Left out the last 3" in str(data)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    "cell", [r'"a \"b, c\" d"', r'"a 15\", blank"', r'"C:\logs\"', r'"a \""b, c\"" d"']
)
def test_backslashes_beside_quotes(file, separator, cell):
    path = file("Summary,Created", ["a", "b", cell, "c", "d", "e"], DAYS, separator=separator)
    assert srgm.read_failures(path).times.tolist() == [0.5, 1.5, 3.5, 10.5, 15.5, 28.5]


@pytest.mark.parametrize("zone", ["AEST", "IST", "ET", "Asia/Tokyo", "India Standard Time"])
@pytest.mark.parametrize("clock", ["18:00:00", "6:00 pm", "6:00 PM"])
def test_a_zone_that_is_not_known(file, zone, clock):
    data = srgm.read_failures(file("Created", [f"{day} {clock} {zone}" for day in DAYS]))
    assert data.end == 28.75 and zone in str(data) and not checks(data)


def test_times_in_several_such_zones_are_pointed_out(file):
    zones = ["AEDT"] * 3 + ["AEST"] * 3
    cells = [f"{day} 09:00 {zone}" for day, zone in zip(DAYS, zones, strict=True)]
    assert "AEDT, AEST" in checks(srgm.read_failures(file("Created", cells)))


@pytest.mark.parametrize("header", ["Interval,Bugs,Testers", "No,FC,Effort", "Period,Faults,Runs"])
def test_a_doubt_about_the_clock_goes_into_a_note(file, header):
    path = file(header, range(1, 7), COUNTS, [3, 3, 4, 2, 5, 3])
    assert {(data.n, data.end) for data in follow(path, {})} == {(29, 6), (29, 20)}
    assert "for 29 failures in 20" in checks(srgm.read_failures(path))


def test_a_title_does_not_decide_the_separator(file):
    gaps = [4.45, 21.61, 26.47, 22.99, 20.32, 1.09]
    path = file("Log of build 7\nx,IF", np.cumsum(gaps).round(2), gaps, separator="\t")
    assert srgm.read_failures(path).gaps == pytest.approx(gaps)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Počet chyb", "cp1250"), ("Сбои", "cp1251"), ("缺陷数", "gbk")]
)
def test_a_weak_guess_at_the_encoding_is_owned_up_to(file, name, encoding):
    path = file(f"Week,{name}", range(1, 7), COUNTS, encoding=encoding)
    with pytest.raises(srgm.DataError, match=f"(?=.*{name.split()[0]}).*is a guess.*--encoding"):
        srgm.read_failures(path)
    assert "is a guess" in checks(srgm.read_failures(path, "counts"))
    for settled in ({"encoding": encoding, "kind": "counts"}, {"columns": {"counts": name}}):
        data = srgm.read_failures(path, **settled)
        assert name in str(data) and not checks(data)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<?xml version="1.0"?>\n<bugzilla><bug><id>1</id></bug></bugzilla>', "XML"),
        ("<!DOCTYPE html>\n<html><body>Sign in</body></html>", "web page"),
        ('{"message": "Bad credentials", "documentation_url": "docs"}', "Bad credentials"),
        ('{"total_count": 0, "items": []}', "holds no records"),
        ("Id,Created\n1,3 days ago\n2,9 days ago\n", "'Created'.*'3 days ago' is not a date"),
        ("Date,Total bugs\n2025-03-01,\n2025-03-02,\n2025-03-05,\n", "'Total bugs'.*empty"),
    ],
)
def test_the_true_cause(file, text, cause):
    with pytest.raises(srgm.DataError, match=cause):
        srgm.read_failures(file(text))


@pytest.mark.parametrize("name", ["Start date", "Beginn"])
def test_a_date_that_may_be_the_opening_is_taken_with_a_note(name):
    data = srgm.read_failures(pd.DataFrame({"Title": "a", name: DAYS, "Closed": "2025-04-01"}))
    assert data.end == 28.5 and name in checks(data)


def test_spaced_text_over_the_limit_is_refused_before_it_is_split(file, monkeypatch):
    monkeypatch.setattr("srgmlib.reading.sources.MOST_CELLS", 1000)
    monkeypatch.delattr("srgmlib.reading.sources.grid.Grid.fill")
    with pytest.raises(srgm.DataError, match="1,000 cells"):
        srgm.read_failures(file("", ["1 2 3 4"] * 300))


@pytest.mark.parametrize("numbers", ["1 2 3 4 5 6 8 8", "1 2 3 4 15 6 7 8", "1 2 3 5 4 6 7 8"])
def test_a_numbering_with_a_slip_is_not_added_up(file, numbers):
    path = file("Defects,CPU hours", numbers.split(), [1.3, 2.6, 5.2, 9.1, 14.3, 20.8, 28.6, 37.7])
    assert [(data.n, data.end) for data in follow(path, {})] == [(8, 37.7)]


@pytest.mark.parametrize("cells", ["12312123", "33322333"])
def test_a_rank_or_a_repeated_count_beside_gaps_is_not_added_up(file, cells):
    path = file("Week,TBF,Failures in week", "11122333", [1, 2, 4, 7, 11, 16, 22, 29], cells)
    assert [(data.n, data.end) for data in follow(path, {})] == [(8, 92)]


@pytest.mark.parametrize("legend", ["Col 1 = week\nCol 2 = new faults", "1. week\n2. new faults"])
def test_a_legend_names_the_columns(file, legend):
    path = file(f"Second release\n{legend}", range(1, 7), COUNTS, separator=" ")
    data = srgm.read_failures(path)
    assert (data.counts.tolist(), data.unit) == (COUNTS, "weeks")


def test_totals_that_skip_days_are_as_of_their_dates(file):
    data = srgm.read_failures(file("Date,Total bugs", DAYS, np.cumsum(COUNTS)))
    assert (data.counts.tolist(), np.diff(data.ends).tolist()) == (COUNTS, [1, 2, 7, 5, 13])
