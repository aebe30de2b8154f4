"""The reader's record: it holds the facts, the notes follow from it, and no wording can fool it."""

import copy
import csv
import dataclasses
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import srgmlib as srgm
from srgmlib.decisions.standing import Ground, State
from srgmlib.failures import record_of
from srgmlib.reading import doubts, facts
from srgmlib.reading.effort import EFFORT
from srgmlib.record import Doubt, LeftOut, Used

INPUTS = Path(__file__).parents[1] / "inputs"
FALLING = [30, 25, 20, 14, 11, 8, 6, 4, 3, 2, 1, 1]
WARNING = "Less testing would look like growth."


def weekly(path, *names):
    """Counts that fall, beside a column of each name. Only those of effort vary, and by little."""
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = (
            [week, count, *(40 + week % 2 if EFFORT.search(name) else 40 for name in names)]
            for week, count in enumerate(FALLING, start=1)
        )
        csv.writer(file).writerows([["Week", "New bugs", *names], *rows])
    return path


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def analysed(data):
    return srgm.analyse(data, srgm.Goals(intensity=9), models=["goel-okumoto"])


def tracker(**more):
    created = pd.to_datetime(["2024-01-02", "2024-01-03", "2024-01-09", "2024-01-20", "2024-02-11"])
    columns = {
        "Created": created,
        "Status": ["Open", "Closed", "Closed", "Closed", "Closed"],
        "Priority": ["Blocker", "Minor", "Minor", "Minor", "Minor"],
    }
    return pd.DataFrame(columns | more)


@pytest.mark.parametrize(
    "names",
    [
        ["Tester hours"],
        ["Tester's hours"],
        ['Tester\'s "net" hours'],
        ["Tester hours [h], (net)"],
        ["Tester hours \\"],
        ["Check: tester hours"],
        ["Not used: column 'Tester hours'."],
        ["Tester hours", "Tester hours"],
        ["What the people at the second site put down as their hours"],
        [*(f"Remark {letter}" for letter in "abcdefghijklmnopqrstuvwxyz01234"), "Tester hours"],
    ],
    ids=lambda names: f"{len(names)}: {names[-1]}",
)
def test_unused_effort_gets_its_warning_however_it_is_named(names, log):
    found = record_of(srgm.read_failures(weekly(log, *names))).of(doubts.PossibleEffort)
    assert found[-1].column.name == names[-1] and found[-1].alternatives
    assert WARNING in found[-1].note


@pytest.mark.parametrize(
    "name", ["Check", "Check: no report in the file is resolved.", "Verdict: no-go. It is missed"]
)
def test_our_own_words_as_a_name_raise_no_doubt(name, log, run, tmp_path):
    arguments = ("--model", "goel-okumoto", "--target-intensity", 9, "--gate")
    status, text, _ = run("fit", weekly(log, name), *arguments, "--report", tmp_path / "r.html")
    assert status == 0 and WARNING not in text and "\nCheck\n" not in text
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert 'class="verdict go"' in page and "<aside>" not in page


def test_a_name_cannot_pass_for_a_filter_that_hides_rows():
    """That would keep the blocker from before the start out of the backlog."""
    export = srgm.read_export(tracker(**{"the sheet hides": "no"}), start="2024-01-05")
    assert (export.data.n, export.backlog.blockers) == (3, 1)


def test_a_column_is_unused_although_a_used_one_looks_the_same_in_a_note():
    stem = "The date on which this report was entered in the tracker"
    log = tracker().rename(columns={"Created": f"{stem} first"}).assign(**{f"{stem} last": "x"})
    data = srgm.read_export(log, columns={"dates": 1}).data
    (unused,) = record_of(data).of(facts.UnusedColumns)
    assert [column.name for column in unused.columns] == [f"{stem} last"]


def test_corrections_are_found_past_the_columns_that_a_note_lists(log):
    weekly(log, *(f"Remark {letter}" for letter in "abcdefghijklmnopqrstuvwxyz01234"))
    pd.read_csv(log).assign(Fixed=1).to_csv(log, index=False)
    assert srgm.read_export(log).backlog.open == sum(FALLING) - len(FALLING)


def test_a_record_says_what_was_used_left_out_and_doubted():
    log = tracker(Resolution=["", "Duplicate", "Fixed", "Fixed", "Fixed"], Team=list("aaaab"))
    data = srgm.read_failures(log, where="Team=a")
    record = record_of(data)
    assert record.of(facts.ColumnRoles)[0].roles == (("dates", facts.ColumnName("Created", 1)),)
    rows, columns = record.of(LeftOut)
    assert (rows.count, rows.among, rows.condition.column) == (1, 5, "Team")
    assert [column.name for column in columns.columns] == ["Status", "Priority", "Resolution"]
    (doubt,) = record.of(doubts.Duplicates)
    assert (doubt.kind, doubt.column.position, doubt.count) == ("duplicates", 4, 1)
    assert [outcome.offer for outcome in doubt.outcomes] == [("where", "Resolution!=duplicate")]
    assert data.notes == tuple(fact.note for fact in record.facts)
    with pytest.raises(dataclasses.FrozenInstanceError):
        doubt.count = 0


def test_each_entry_of_the_samples_has_one_class_and_only_doubts_say_check():
    seen = []
    for row in csv.DictReader((INPUTS / "expected.csv").read_text(encoding="utf-8").splitlines()):
        if row["failures"].isdigit() and not row["options"] and not row["may_ask"]:
            seen += record_of(srgm.read_failures(INPUTS / row["file"])).facts
    assert len(set(map(type, seen))) > 15
    for fact in seen:
        assert sum(isinstance(fact, base) for base in (Used, LeftOut, Doubt)) == 1
        assert fact.note.startswith("Check: ") == isinstance(fact, Doubt)


def test_each_kind_of_doubt_has_a_name_of_its_own():
    def leaves(cls):
        return [leaf for one in cls.__subclasses__() for leaf in leaves(one)] or [cls]

    names = [vars(cls)["kind"] for cls in leaves(Doubt)]
    assert len(set(names)) == len(names) > 40
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", name) for name in names)


def test_the_verdict_gives_its_grounds_as_values(log):
    verdict = analysed(srgm.read_failures(weekly(log, "Staff")))._verdict
    assert [(one.goal, one.state, one.ground) for one in verdict.standings] == [
        ("intensity", State.MET, Ground.RANGE)
    ]
    assert [doubt.kind for doubt in verdict.case.doubts] == ["possible-effort"]
    assert verdict.objections == verdict.cautions == ()


def test_the_record_goes_where_the_notes_go():
    export = srgm.read_export(tracker(Key=list("aabcd")))
    data, record = export.data, record_of(export.data)
    assert record.doubts
    for same in (pickle.loads(pickle.dumps(export)).data, copy.deepcopy(data)):
        assert record_of(same) == record
        assert record_of(same).report_times.tolist() == record.report_times.tolist()
    assert dataclasses.replace(export, backlog=None).notes == export.notes
    for part in (data.until(10), data.grouped([10, 20])):  # a part is not what the file held
        assert part.notes == () == record_of(part).facts


def test_a_users_notes_join_the_record(log):
    data = srgm.read_failures(weekly(log, "Tester's hours"))
    before = record_of(data).facts
    data.notes += ("From the lab.", "Check: week 3 was short.")
    assert data.notes[-2:] == ("From the lab.", "Check: week 3 was short.")
    assert record_of(data).facts[:-2] == before
    result = analysed(data)
    assert [doubt["name"] for doubt in result.to_dict()["doubts"]] == ["possible-effort", "stated"]
    assert result.reason.endswith("The file leaves a doubt (stated). Week 3 was short.")
    data.notes = ()
    assert (analysed(data).verdict, analysed(data).to_dict()["doubts"]) == ("go", [])


@pytest.mark.parametrize("names", [["Tester hours"], ["Tester's hours"], ["Staff", "Staff"]])
def test_notes_that_are_copied_as_text_keep_their_warning(names, log):
    read = srgm.read_failures(weekly(log, *names))
    built = srgm.FailureCounts(read.ends, read.counts, unit=read.unit)
    built.notes = read.notes
    assert built.notes == read.notes
    # Words alone give no other reading to compute.
    assert (analysed(read).verdict, analysed(built).verdict) == ("go", "undecided")
    assert WARNING in analysed(built).reason


def test_the_record_is_no_field_of_an_export_and_survives_a_copy():
    export = srgm.read_export(INPUTS / "tracker-export.csv")
    assert [one.name for one in dataclasses.fields(export)] == [
        "data",
        "backlog",
        "earlier",
        "notes",
    ]
    assert dataclasses.replace(export, backlog=None)._record is export._record
