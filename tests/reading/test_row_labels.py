"""Rows that are labelled in words, as in a pivot table, and the names of a tracker's columns."""

from calendar import month_abbr

import pandas as pd
import pytest

import srgmlib as srgm
from tests.advice import checks, follow

COUNTS = [9, 7, 8, 1, 3, 2]
MONTHS = list(month_abbr[1:])
DAYS = [f"2025-03-{day:02}" for day in (1, 2, 4, 11, 16, 29)]


@pytest.fixture
def read(tmp_path):
    def read(header, *columns, tail=(), **options):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        read.path.write_text("\n".join([header, *rows, *tail]), encoding="utf-8")
        return srgm.read_failures(read.path, **options)

    read.path = tmp_path / "log.csv"
    return read


@pytest.mark.parametrize("odd", ["Q1 Total", "Qtr2", "Subtotal", "(blank)"])
@pytest.mark.parametrize("labels", [MONTHS[:6], [f"Sprint {i}" for i in range(1, 7)]])
def test_a_subtotal_among_the_labels_is_pointed_out(read, labels, odd):
    plain = read("Row Labels,Count of Key", labels, COUNTS)
    assert plain.n == 30 and not checks(plain)
    data = read("Row Labels,Count of Key", [*labels[:3], odd, *labels[3:]], [9, 7, 8, 24, 1, 3, 2])
    assert f"{odd!r} in column 'Row Labels' may be a total" in checks(data)
    assert [one.counts.tolist() for one in follow(read.path, {})][1:] == [COUNTS]


@pytest.mark.parametrize("labels", [MONTHS[:6], MONTHS[9:] + MONTHS[:3]])
@pytest.mark.parametrize("step", [1, -1])
def test_months_with_no_year_are_put_in_order(read, labels, step):
    data = read("Month,Bugs", labels[::step], COUNTS[::step])
    assert data.counts.tolist() == COUNTS and not checks(data)


def test_a_missing_month_with_no_year_is_pointed_out(read):
    assert "from 'Mar' to 'May'" in checks(read("Month,Bugs", MONTHS[:3] + MONTHS[4:7], COUNTS))


@pytest.mark.parametrize(
    "labels",
    [
        ["CW50", "CW51", "CW52", "CW01", "CW02", "CW03"],
        [f"Mar {day:02} - Mar {day + 3:02}" for day in range(1, 25, 4)],
        ["03/04 - 03/08", "03/11 - 03/15", "03/18 - 03/22", "03/25 - 03/29", "04/01 - 04/05"]
        + ["04/08 - 04/12"],
    ],
)
def test_ordinary_names_of_weeks(read, labels):
    data = read("Week,Bugs", labels, COUNTS)
    assert (data.counts.tolist(), data.end, checks(data)) == (COUNTS, 6, "")


@pytest.mark.parametrize("name", ["MTBF", "MTTF"])
def test_a_mean_below_the_gaps_is_no_failure(read, name):
    data = read("Failure,Gap", range(1, 7), COUNTS, tail=[f"{name},5"])
    assert (data.n, data.end) == (6, 30)


@pytest.mark.parametrize(
    ("line", "warns"),
    [("Output truncated", True), ("... further rows omitted", True), ("Exported by Jira", False)],
)
def test_an_export_that_says_that_it_was_cut(read, line, warns):
    data = read("Created,Summary", DAYS, "abcdef", tail=[line])
    assert data.n == 6 and ("is incomplete" in checks(data)) == warns


@pytest.mark.parametrize(("name", "warns"), [("Root cause", 0), ("Phase", 0), ("Sort", 1)])
def test_where_a_bug_came_from_is_not_its_type(read, name, warns):
    data = read(f"Created,{name}", DAYS, ["Requirement", "Design", "Code"] * 2)
    assert ("do not look like bugs" in checks(data)) == warns


def test_reported_may_name_dates_or_counts(read):
    dated = read("Reported,Summary", DAYS, "abcdef")
    assert dated.n == 6 and not checks(dated)
    assert read("Week,Reported", range(1, 7), COUNTS).n == 30


@pytest.mark.parametrize(("name", "end"), [("Build", 18.5), ("Found in", 18.5), ("Team", 28.5)])
def test_a_chosen_build_starts_at_its_own_first_report(read, name, end):
    builds = ["2.1"] * 3 + ["2.10"] * 3
    assert read(f"Created,{name}", DAYS, builds, where=f"{name}=2.10").end == end


@pytest.mark.parametrize(("where", "warns"), [((), True), ("Version=2.0,2.0.1", False)])
def test_releases_that_were_chosen_together_get_no_warning(read, where, warns):
    data = read("Created,Version", DAYS, ["2.0", "2.0.1", "1.0"] * 2, where=where)
    assert ("names more than one" in checks(data)) == warns


@pytest.mark.parametrize(("last", "offered"), [(30, False), (4, True)])
def test_a_true_total_is_not_offered_as_a_row(read, last, offered):
    data = read("Month,Bugs", MONTHS[:6], COUNTS, tail=[f"Grand Total,{last}"])
    assert data.n == 30 and any("keep-all" in note for note in data.notes) == offered


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("start", ["2025-02-17", "2024-12-09"])
@pytest.mark.parametrize(
    "form",
    [
        "{0:%b %d} - {1:%b %d}",
        "{0:%d %b} – {1:%d %b %Y}",
        "{0:%m/%d} - {1:%m/%d}",
        "{0:%d.%m.} - {1:%d.%m.}",
        "{0:%Y-%m-%d} to {1:%Y-%m-%d}",
        "Week of {0:%b %d}",
        "{0:%b %d}",
    ],
)
def test_weeks_that_are_named_by_their_days_are_put_in_order(read, form, start, step):
    days = pd.date_range(start, periods=7, freq="7D")
    labels = [form.format(day, day + pd.Timedelta(days=6)) for day in days]
    data = read("Week,Bugs", labels[:6][::step], COUNTS[::step])
    assert (data.counts.tolist(), checks(data)) == (COUNTS, "")
    assert "seem to be missing" in checks(read("Week,Bugs", labels[:3] + labels[4:], COUNTS))


def test_ranges_of_numbers_are_no_dates(read):
    data = read("Days,Bugs", [f"{day}-{day + 3}" for day in range(1, 17, 4)], COUNTS[:4])
    assert "may be a total" not in checks(data)


@pytest.mark.parametrize("tail", [[], ["(blank),1"]])
def test_months_in_the_order_of_the_alphabet_are_refused(read, tail):
    with pytest.raises(srgm.DataError, match="no years to sort by"):
        read("Period,Bugs", sorted(MONTHS), COUNTS * 2, tail=tail)
    assert read("Period,Bugs", MONTHS, COUNTS * 2).n == 60


@pytest.mark.parametrize("tail", [[], ["(blank),1"]])
def test_sprints_in_the_order_of_the_alphabet_are_sorted(read, tail):
    rows = sorted((f"Sprint {i}", count) for i, count in enumerate(COUNTS * 2, start=1))
    data = read("Period,Bugs", *zip(*rows, strict=True), tail=tail)
    assert data.counts.tolist()[:12] == COUNTS * 2 and bool(checks(data)) == bool(tail)


def test_hours_that_step_down_are_no_second_series(read):
    data = read("Week,Bugs found,Test hours", range(1, 13), COUNTS * 2, [40] * 9 + [20] * 3)
    assert (data.n, data.end) == (60, 12)


@pytest.mark.parametrize(("weeks", "totals"), [(12, {24, 156}), (30, {60})])
def test_a_short_rise_may_be_counts_but_a_long_one_is_a_total(read, weeks, totals):
    with pytest.raises(srgm.DataError, match="never fall"):
        read("Week,Bugs found", range(1, weeks + 1), range(2, 2 * weeks + 1, 2))
    assert {data.n for data in follow(read.path, {})} == totals
