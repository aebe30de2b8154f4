"""Programs and downloaded chapters that were written against a release keep working."""

import json
import re
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import srgmlib as srgm
from tools import calls, interface, notebooks
from tools.shapes import differences, shape

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}
#: Where 1.1.0 broke programs written for 1.0.0. Both are out, so 1.1.0's record holds these parts
#: from now on, and book/versions.md says what to change. Each is a pattern for the call, and one
#: for the part of its result. Never add to this list to let a new break through.
ACCEPTED = {
    "1.0.0": {
        "four trend tests, in another order": (
            r"analys[ei]|command\(.fit",
            r"(\.trends|\['trends'\])(\[[01]\](\.test|\.verdict|\['test'\]))?",
        ),
        "three models have no rank, and come last": (
            r"compare\(times",
            r"\.index|\['(rank|delta|weight)'\]",
        ),
        "nor have they one in the JSON": (r'row\["rank"\] is None', ""),
        "the forecast is by tracking": (
            r"analys[ei]|command\(.fit",
            r"\.forecast_method|\['forecast'\]\['method'\]",
        ),
        "the five best models need not be plausible": (
            r"analys[ei]|command\(.fit",
            r"\.plausible.*|\['outlook'\]\['(plausible|model)'\].*",
        ),
        "the study has two more columns": (r"forecast_study", ""),
        "the scorecard has one more column": (r"scorecard", r"|\[0\](\[:\])?"),
        "four of the Duane paper's figures are now computed": (r"scorecard", r"\['computed'\]"),
    }
}
#: Results that a released chapter's hidden checks held fixed, and that have since been corrected.
#: A downloaded chapter has no hidden checks. The upgrade notes in book/versions.md list each one.
CORRECTED = {'["burr3/fits"] == "holds"': '["burr3/fits"] == "holds-in-part"'}


def breaks(then, now):
    """How a call that fitted the arguments `then` could fail, or change, with those of `now`."""
    known = {name: (kind, default) for name, kind, default in now}
    for i, (name, kind, default) in enumerate(then):
        if name not in known:
            yield f"{name} is gone"
        elif kind not in ("KEYWORD_ONLY", "VAR_KEYWORD") and now[i : i + 1] != [
            [name, kind, known[name][1]]
        ]:
            yield f"{name} has moved"
        elif default not in ("required", known[name][1]):
            yield f"{name} has another default"
    for name in known.keys() - {argument[0] for argument in then}:
        if known[name][1] == "required":
            yield f"{name} is new and required"


@pytest.mark.parametrize("version", RELEASES)
def test_names_and_arguments_survive(version):
    then, now = RELEASES[version]["names"], interface.names()
    assert then.keys() - now.keys() == set()
    assert [(name, fault) for name in then for fault in breaks(then[name], now[name])] == []


@pytest.mark.parametrize("version", RELEASES)
def test_flags_and_json_keys_survive(version):
    assert set(RELEASES[version]["flags"]) - set(interface.flags()) == set()
    assert set(RELEASES[version]["json"]) - set(interface.json_keys()) == set()


def changes(then, now):
    return {
        (call, path): fault
        for call in then
        for path, fault in differences(then[call], now[call]).items()
    }


def covers(patterns, call, path):
    return re.search(patterns[0], call) and re.fullmatch(patterns[1], path)


@pytest.mark.parametrize("version", RELEASES)
def test_results_keep_their_length_order_and_types(version):
    then, accepted = RELEASES[version]["results"], ACCEPTED.get(version, {}).values()
    faults = [
        f"{call}\n    result{path} {fault}"
        for (call, path), fault in changes(then, calls.results(then)).items()
        if not any(covers(patterns, call, path) for patterns in accepted)
    ]
    assert not faults, "\n".join(faults)


def test_the_records_show_what_the_second_release_broke():
    first, second = (RELEASES[version]["results"] for version in ("1.0.0", "1.1.0"))
    found = changes(first, second)
    analysis = "analysis = srgm.analyse(times, goals, models=few)"
    assert found[analysis, ".trends"] == "was 'list: 2', is 'list: 4'"
    assert found[analysis, ".trends[1].test"].startswith("was 'text: MIL-HDBK-189', is")
    unranked = [fault for (_, path), fault in found.items() if path == "['rank']"]
    assert all(fault.startswith("was 'int'") and "missing" in fault for fault in unranked)
    assert len(unranked) == 3
    for reason, patterns in ACCEPTED["1.0.0"].items():
        assert any(covers(patterns, *where) for where in found), reason


def test_every_released_function_has_a_recorded_result():
    """Apart from those that only display or assert, and the parts of the fitting engine."""
    text = "\n".join(call for release in RELEASES.values() for call in release["results"])
    functions = {
        name.rpartition(".")[2]
        for release in RELEASES.values()
        for name, arguments in release["names"].items()
        if arguments
    }
    uncalled = {name for name in functions if f".{name}(" not in text}
    display = {"say", "show", "slider", "ask", "check"}
    assertions = {"assert_printed", "confirm", "confirm_claims"}
    engine = {"accepts", "check_kind", "starts", "is_cut_short", "mean_of", "GompertzCurve"}
    assert uncalled <= display | assertions | engine


TABLE = pd.DataFrame({"rank": pd.array([1, 2], "Int64"), "aic": [3.5, 4.5]}, ["x", "y"])


@pytest.mark.parametrize(
    ("then", "now"),
    [
        ((1.5, 2.5), (1.5, 2.5, 3.5)),
        ((1.5, 2.5), [1.5, 2.5]),
        ((1.5, "a"), ("a", 1.5)),
        (["a", "b"], ["b", "a"]),
        (1, 1.0),
        (1, np.int64(1)),
        (1.5, None),
        (1.5, np.array([1.5])),
        (np.zeros(3), np.zeros((3, 1))),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        ({"a": 1}, {"a": 1, "b": 2}),
        ([{"model": "x"}, {"model": "y"}], [{"model": "y"}, {"model": "x"}]),
        (srgm.Interval(1.0, 0.0, 2.0), (1.0, 0.0, 2.0)),
        (TABLE, TABLE.assign(bic=1.5)),
        (TABLE, TABLE[["aic", "rank"]]),
        (TABLE, TABLE[::-1]),
        (TABLE, TABLE[:1]),
        (TABLE, TABLE.rename_axis("model")),
        (TABLE, TABLE.astype({"aic": str})),
        (TABLE, TABLE.assign(rank=pd.array([1, None], "Int64"))),
        (TABLE["aic"], TABLE["aic"].to_numpy()),
    ],
)
def test_a_change_of_shape_is_noticed(then, now):
    assert differences(shape(then), shape(now))


@pytest.mark.parametrize(
    ("then", "now"),
    [
        (1.5, np.float64("inf")),
        (np.int64(1), 2),
        ({"message": "One."}, {"message": "Another."}),
        ({"notes": []}, {"notes": ["One."]}),
        (TABLE, TABLE.assign(aic=[9.5, 0.5]).astype({"rank": "int32"})),
        (pd.Series(["a"], dtype=object), pd.Series(["b"], [0], dtype="string")),
    ],
)
def test_a_shape_ignores_numbers_prose_and_dtypes(then, now):
    assert not differences(shape(then), shape(now))


def test_json_may_gain_a_key_but_not_lose_or_move_one():
    then = shape({"a": 1.5, "b": 2}, is_json=True)
    assert not differences(then, shape({"a": "Infinity", "new": 0, "b": 2}, is_json=True))
    for now in ({"a": 1.5}, {"b": 2, "a": 1.5}, {"a": None, "b": 2}):
        assert differences(then, shape(now, is_json=True))


def test_modules_that_moved_can_still_be_imported():
    from srgmlib.assessment.forecasters import forecast
    from srgmlib.assessment.study import league_table
    from srgmlib.decisions.analysis import analyse

    from srgmlib.decisions import report

    assert (forecast, league_table, analyse) == (srgm.forecast, srgm.league_table, srgm.analyse)
    assert report.json_safe(float("inf")) == "Infinity"


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a: 0, "b is gone"),
        (lambda b, a=1: 0, "a has moved"),
        (lambda a, *, b=1: 0, "b has moved"),
        (lambda a, b=2: 0, "b has another default"),
        (lambda a, b=1, *, c: 0, "c is new and required"),
    ],
)
def test_a_break_is_noticed(changed, fault):
    then = interface._arguments(lambda a, b=1: 0)
    assert fault in breaks(then, interface._arguments(changed))
    assert not list(breaks(then, interface._arguments(lambda a, b=1, c=2: 0)))


def not_run_elsewhere(releases, current):
    """The released chapters, less any whose cells are the first of another that is run."""
    run = list(current.values())
    for version in reversed(releases):
        for chapter, cells in releases[version]["chapters"].items():
            if not any(other[: len(cells)] == cells for other in run):
                run.append(cells)
                yield version, chapter


def test_only_a_chapter_that_is_run_anyway_is_left_out():
    releases = {
        "old": {"chapters": {"kept": ["a"], "edited": ["b", "c"], "cut": ["d", "e"]}},
        "new": {"chapters": {"kept": ["a"], "edited": ["b", "c"], "cut": ["d"]}},
    }
    current = {"kept": ["a", "more"], "edited": ["b", "C"], "cut": ["d"]}
    assert list(not_run_elsewhere(releases, current)) == [("new", "edited"), ("old", "cut")]


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize(
    ("version", "chapter"), list(not_run_elsewhere(RELEASES, interface.chapters(notebooks.STORED)))
)
def test_a_downloaded_chapter_still_runs(version, chapter, tmp_path, monkeypatch):
    """Its imports, its calls and its own assertions."""
    monkeypatch.chdir(tmp_path)
    namespace, code = {}, "\n".join(RELEASES[version]["chapters"][chapter])
    for then, now in CORRECTED.items():
        code = code.replace(then, now)
    with matplotlib.rc_context():
        exec(code, namespace)
    assert {"say", "show", "srgm"} & namespace.keys()
