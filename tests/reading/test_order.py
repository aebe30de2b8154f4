"""Rows of counts follow their labels, and any disorder that cannot be undone is pointed out."""

import pandas as pd
import pytest

import srgmlib as srgm
from tests.advice import doubt_of, kinds

COUNTS = [2, 5, 3, 9, 14, 11, 30, 45]
MONTHS = pd.date_range("2023-09-01", periods=8, freq="MS")
WEEKS = pd.date_range("2023-12-04", periods=8, freq="7D")
LABELS = {
    "iso month": MONTHS.strftime("%Y-%m"),
    "month first": MONTHS.strftime("%m/%Y"),
    "month's name": MONTHS.strftime("%b %Y"),
    "short year": MONTHS.strftime("%b-%y"),
    "japanese": [f"{day.year}年{day.month}月" for day in MONTHS],
    "quarter": [f"Q{i % 4 + 1} {2023 + i // 4}" for i in range(8)],
    "short quarter": [f"Q{i % 4 + 1} {23 + i // 4}" for i in range(8)],
    "iso week": WEEKS.strftime("%G-W%V"),
    "sprint": [f"Iteración {i}" for i in range(5, 13)],
    "two levels": [f"Sprint {i // 2 + 1}.{i % 2 + 1}" for i in range(8)],
    "date": WEEKS.strftime("%Y-%m-%d"),
    "monthly date": MONTHS.strftime("%Y-%m-%d"),
    "number": range(1, 9),
}


def read(name, labels, counts=COUNTS, **options):
    return srgm.read_failures(pd.DataFrame({name: labels, "New bugs": counts}), **options)


@pytest.mark.parametrize("serial", [None, "No", "Nº"])
@pytest.mark.parametrize("name", ["Period", "Zeitraum"])
@pytest.mark.parametrize("form", LABELS)
def test_a_table_that_is_sorted_by_its_counts_follows_its_labels(form, name, serial):
    table = pd.DataFrame({name: LABELS[form], "New bugs": COUNTS})
    options = {"columns": {"ends": name}} if form == "monthly date" else {}
    plain = srgm.read_failures(table, **options)
    assert plain.counts.tolist() == COUNTS and "were sorted" not in str(plain)
    for rows in (table.sort_values("New bugs", ascending=False), table[::-1].copy()):
        if serial:
            rows.insert(0, serial, range(1, 9))
        data = srgm.read_failures(rows, **options)
        if (form, name, serial) == ("number", "Zeitraum", "Nº") and rows.index[2] == 5:
            assert "out-of-order" in kinds(data)  # two unnamed numberings disagree
            continue
        assert (data.counts.tolist(), data.end, kinds(data)) == (COUNTS, plain.end, set())
        assert ("were sorted by" in str(data)) == (rows.index[2] == 4)


@pytest.mark.parametrize("name", ["Week", "Woche"])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("weeks", [[49, 50, 51, 52, 1, 2, 3, 4], [*range(27, 53), *range(1, 27)]])
def test_weeks_that_wrap_at_the_new_year_are_not_sorted(name, step, weeks):
    counts = (COUNTS * 7)[: len(weeks)]
    data = read(name, [f"CW{week:02}" for week in weeks][::step], counts[::step])
    assert (data.counts.tolist(), kinds(data)) == (counts, set())


@pytest.mark.parametrize(("name", "form"), [("Release", "R{}"), ("Build", "{}"), ("Year", "201{}")])
def test_builds_and_the_like_may_be_the_periods(name, form):
    rows = sorted(zip(COUNTS, map(form.format, range(1, 9)), strict=True), reverse=True)
    counts, labels = zip(*rows, strict=True)
    assert read(name, labels, counts).counts.tolist() == COUNTS


@pytest.mark.parametrize("teams", ["22221111", "13212312"])
def test_a_few_categories_do_not_order_the_rows(teams):
    table = {"Woche": range(1, 9), "Team": [f"Team {team}" for team in teams], "New bugs": COUNTS}
    data = srgm.read_failures(pd.DataFrame(table))
    assert (data.counts.tolist(), kinds(data)) == (COUNTS, set())


def test_a_slip_is_not_sorted_away():
    with pytest.raises(srgm.DataError, match="out of order"):
        read("Week", [1, 2, 3, 40, 5, 6, 7, 8])
    with pytest.raises(srgm.DataError, match="out of order"):
        read("Date", [*LABELS["date"][:2], "2024-12-18", *LABELS["date"][3:]])
    for name in ("Month", "Monat"):
        labels = ["2025-01", *(f"2024-{month:02}" for month in range(2, 9))]
        assert kinds(read(name, labels)) == {"missing-rows"}


@pytest.mark.parametrize("name", ["Month", "Monat"])
def test_months_with_no_year_cannot_be_sorted(name):
    months = ["Okt", "Nov", "Dez", "Jan", "Feb", "Mär", "Apr", "Mai"]
    assert read(name, months[::-1], COUNTS[::-1]).counts.tolist() == COUNTS
    with pytest.raises(srgm.DataError, match="no years to sort by"):
        read(name, sorted(months))


@pytest.mark.parametrize(
    "labels",
    [
        [f"CW{week}" for week in (51, 2, 52, 1, 50, 4, 3, 49)],
        [f"Sprint {i}" for i in (4, 2, 2, 5, 1, 6, 3, 7)],
        [f"Build {i}" for i in (40, 12, 77, 5, 19, 61, 33, 90)],
    ],
)
def test_other_disorder_is_a_doubt_that_cannot_be_computed(labels):
    data = read("Abschnitt", labels)
    assert data.counts.tolist() == COUNTS and not doubt_of(data, "out-of-order").alternatives


def test_counts_beside_mere_names_may_be_in_any_order():
    names, falling = list("abcdefgh"), sorted(COUNTS, reverse=True)
    (other,) = doubt_of(read("Sprint", names, falling), "unknown-order").alternatives
    assert other.data.counts.tolist() == sorted(COUNTS)
    for data in (read("Sprint", names), read("Sprint", names[:5], falling[:5])):
        assert kinds(data) == {"unknown-order"}
    for name, found in (("Woche", set()), ("No", {"unknown-order"})):
        table = pd.DataFrame({name: range(1, 9), "Remark": names, "New bugs": falling})
        assert kinds(srgm.read_failures(table)) == found
