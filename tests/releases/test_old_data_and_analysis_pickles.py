"""Data, exports and analyses that earlier releases pickled still load, and lose no warning.

``releases/store_analyses.py`` made the files. Each holds an object and what its release said of it.
"""

import json
import pickle
from pathlib import Path

import pytest

import srgmlib as srgm
from srgmlib.failures import record_of
from srgmlib.reading.trackers import with_whole_record
from srgmlib.reporting import figures
from srgmlib.reporting.page import as_html

FOLDER = Path(__file__).parent / "pickles"
EFFORT = "Column 'Tester hours' may be the test effort"


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def judged(data, backlog=None, **goals):
    return srgm.analyse(data, srgm.Goals(**goals), models=["goel-okumoto"], backlog=backlog)


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0", "1.2.0"])
def test_data_keeps_its_notes_and_its_warning_about_effort(version):
    data, said = load(f"data-counts-{version}")
    assert data.notes == said["notes"] == pickle.loads(pickle.dumps(data)).notes
    assert data.until(3).n == 75
    assert EFFORT in judged(data, intensity=9).reason


def test_an_export_keeps_its_doubts_and_the_blocker_that_was_left_out():
    export, said = load("data-export-1.2.0")
    assert (export.data.notes, export.notes) == (said["notes"], said["own notes"])
    assert with_whole_record(export).data.notes == said["notes"] + said["own notes"]
    assert len(record_of(export.data).doubts) == 1
    assert judged(export.data, export.backlog, no_open_blocker=True).verdict == "undecided"
    assert "(stated)" in judged(export.data, intensity=1).reason
    accepted = srgm.analyse(export.data, srgm.Goals(intensity=1), models="duane", accept="stated")
    assert accepted.verdict == "go" and "have only rows that you left out" in accepted.reason
    assert "Open: 0 of 9 reports." in repr(export.backlog)


@pytest.mark.parametrize("name", ["effort", "quiet", "blocker"])
def test_an_analysis_gives_the_verdict_that_it_gave(name):
    result, said = load(f"analysis-{name}-1.2.0")
    assert result.verdict == said["verdict"]
    assert result.reason[:25] == said["reason"][:25]
    assert ("needs checking" in result.reason) == (result.verdict == "go")


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("one-1.1.0", "go"),
        ("two-1.1.0", "go"),
        ("paused-1.1.0", "undecided"),
        ("quiet-1.2.0", "go"),
    ],
)
def test_an_analysis_can_be_written_in_every_form(name, verdict):
    result, _ = load(f"analysis-{name}")
    assert f"\nVerdict: {verdict} for" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["verdict"] == verdict
    page = as_html(result, figures.outlook_drawings(result))
    assert f"Verdict: {verdict} for" in page and page.count("<img") == 3
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_an_analysis_from_before_there_were_verdicts_keeps_its_figures():
    result, said = load("analysis-two-1.1.0")
    assert result.forecast.median == said["forecast"]
    assert result.future.intensity(14) == pytest.approx(said["intensity"], rel=1e-6)
    assert EFFORT in " ".join(str(result).split())


def test_such_an_analysis_gets_no_go_from_a_pause():
    result, _ = load("analysis-paused-1.1.0")
    assert result.outlook.loc["time to target intensity", "upper"] == 0
    assert "a pause in testing or in reporting would look the same" in result.reason
