"""Signs of an open blocker that lie deep in an export, and things that only look like them."""

import pytest

import srgmlib as srgm
from srgmlib.reading.trackers.backlog import doubts_of
from tests.reading.trackers.test_doubts import CLOSED, OPEN, RECORDS, as_json, holding, log


def with_field(tmp_path, name, value, rest=None):
    records = [{**one, name: value if i == OPEN else rest} for i, one in enumerate(RECORDS)]
    return as_json(tmp_path, [[{**one, "key": one["Key"]} for one in records]])


@pytest.mark.parametrize(
    ("starts", "is_whole"), [((0, 4, 8), True), ((8, 0, 4), True), ((0, 8), False), ((4, 8), False)]
)
def test_the_pages_offsets_must_leave_no_gap(tmp_path, starts, is_whole):
    pages = [{"startAt": start, "issues": RECORDS[start : start + 4]} for start in starts]
    assert holding(as_json(tmp_path, pages)) == ({} if is_whole else {"more-pages": ""})


@pytest.mark.parametrize(
    ("paging", "is_whole"),
    [
        ({"totalCount": 1, "pageInfo": {"hasNextPage": False}}, True),
        ({"totalCount": 2}, False),
        ({"pageInfo": {"hasNextPage": True}}, False),
    ],
)
@pytest.mark.parametrize(
    "labels", [{"nodes": [{"name": "bug"}]}, {"edges": [{"node": {"name": "bug"}}]}]
)
def test_a_list_of_labels_may_say_that_it_has_more(tmp_path, labels, paging, is_whole):
    path = with_field(tmp_path, "labels", labels | paging, labels)
    assert holding(path) == ({} if is_whole else {"labels-cut-off": "K-11"})


@pytest.mark.parametrize(
    "nest",
    [
        lambda grade: {"nodes": [{"fieldValueByName": {"name": grade}}]},
        lambda grade: [{"title": "Roadmap", "values": [{"name": "Low"}, {"name": grade}]}],
        lambda grade: {"triage": {"level": grade}},
    ],
)
def test_a_grade_may_be_nested_at_any_depth(tmp_path, nest):
    path = with_field(tmp_path, "board", nest("P0"), nest("P3"))
    assert holding(path) == {"blocks-by-other-column": "K-11"}
    path = with_field(tmp_path, "board", nest("P2"), nest("P3"))
    assert holding(path) == {} and "board." not in repr(srgm.read_export(path))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("parent", {"key": "K-5", "fields": {"priority": {"name": "Blocker"}}}),
        ("issuelinks", [{"type": {"name": "Blocker"}}]),
        ("changelog", {"items": [{"fromString": "Blocker", "toString": "Minor"}]}),
        ("flags", [{"name": "blocking-release", "status": "-"}]),
        ("flags", [{"name": "blocker", "status": "-"}]),
    ],
)
def test_what_does_not_grade_the_report_itself(tmp_path, name, value):
    assert holding(with_field(tmp_path, name, value)) == {}


@pytest.mark.parametrize("status", "+?")
def test_a_flag_that_was_not_refused(tmp_path, status):
    path = with_field(tmp_path, "flags", [{"name": "blocking-release", "status": status}])
    assert holding(path) == {"blocking-label": "K-11"}
    assert holding(path, blockers="blocking-release") == {"counted": 1}


def test_a_top_grade_blocks_beside_an_unknown_one_that_is_named():
    assert holding(log(Severity={0: "crash", OPEN: "block"}), blockers="crash") == {"counted": 1}
    assert holding(log(Severity={0: "crash", OPEN: "tweak"}), blockers="crash") == {}
    assert holding(log(Part=["Block 1", "Block 2"] * 6)) == {}


def test_keywords_may_be_separated_by_spaces():
    frame = log(keywords={OPEN: "ui showstopper"})
    assert holding(frame) == {"blocking-label": "K-11"}
    assert holding(frame, blockers="showstopper") == {"counted": 1}
    assert holding(log(keywords={OPEN: "not a blocker"})) == {}


def test_numbers_stand_for_the_grades_that_they_match():
    numbers = {CLOSED: "1", 0: "0", 1: "2", "rest": "4"}
    names = {CLOSED: "Urgent", 0: "No priority", 1: "High", "rest": "Low"}
    assert holding(log(["Severity"], priority=numbers, rank=names)) == {}
    frame = log(["Severity"], priority=numbers | {OPEN: "1"}, rank=names | {OPEN: "Urgent"})
    assert holding(frame) == {"counted": 1}
    frame = log(["Severity"], priority=numbers | {OPEN: "1"}, rank=names)
    assert "unknown-severities" in holding(frame)


def test_labels_that_only_block_are_a_flag():
    labels = {CLOSED: "bug, release-blocker", "rest": "bug"}
    frame = log(["Severity"], Labels=labels)
    assert holding(frame) == {} and srgm.read_export(frame).backlog.blockers == 0
    assert holding(log(["Severity"], Labels=labels | {OPEN: "release-blocker"})) == {"counted": 1}
    for lower in ("minor", "impact/low", "priority: odd"):
        assert holding(log(["Severity"], Labels=labels | {0: lower})) == {"unrated": "K-11 K-12"}


def test_a_second_state_that_goes_with_being_open_is_a_status():
    assert holding(log(State=["終了"] * 10 + ["新規"] * 2)) == {"unknown-statuses": "K-5"}


@pytest.mark.parametrize(
    ("name", "cell", "rest"),
    [("Release blocker", "Yes", "No"), ("Showstopper?", "x", ""), ("Priority", "1", "3")],
)
def test_the_advice_to_go_by_another_column_settles_it(name, cell, rest):
    frame = log(**{name: {OPEN: cell, "rest": rest}})
    (doubt,) = doubts_of(srgm.read_export(frame).backlog)
    assert f"severity={name!r}" in doubt.remedy and f"blockers={cell!r}" in doubt.remedy
    assert holding(frame, severity=name, blockers=cell) == {"counted": 1}


def test_a_title_is_not_offered_as_the_severity():
    (doubt,) = doubts_of(srgm.read_export(log(Title={OPEN: "[Blocker] Crash"})).backlog)
    assert "Title" not in doubt.remedy


def test_columns_that_name_a_blocker_are_used():
    titles = [f"Crash number {i}" for i in range(12)]
    unused = "Not used: column 'Key', column 'Title'."
    assert unused in srgm.read_export(log(Title=titles)).data.notes
    notes = srgm.read_export(log(Title=titles, Severity={OPEN: "Blocker"})).data.notes
    assert not any(note.startswith("Not used") for note in notes)
