"""Bringing the state of an earlier release's pickle up to date, as it is loaded.

Each function takes an object's attributes as they were stored, and gives them as they are today.
1.0.0 could pickle data, but neither a fit nor an analysis.
"""

from dataclasses import dataclass, replace
from typing import Any

from srgmlib._moved.old_notes import with_notes
from srgmlib.decisions.outlook import calibrated_outlook
from srgmlib.decisions.silence import doubtful_silence
from srgmlib.failures import record_of, with_record
from srgmlib.forecasting.future import track
from srgmlib.reading.trackers.backlog import Uncounted, doubts_in_figures
from srgmlib.reading.trackers.facts import OnGrades
from srgmlib.record import Record

State = dict[str, Any]


def data_state(old: State) -> State:
    """Up to 1.2.0, data had notes and the times of its reports in place of a record."""
    state = dict(old)
    record = Record(report_times=state.pop("_reports", None))
    record = with_notes(record, state.pop("notes", ()))
    return state | {"_record": record}


def export_state(old: State) -> State:
    """1.2.0 had notes and no record."""
    own = with_notes(Record(), old["notes"])
    record = record_of(old["data"])
    data = with_record(old["data"], replace(record, of_export=record.of_export + own.facts))
    return old | {"data": data, "_record": own}


@dataclass(frozen=True)
class UnnamedSuspects(OnGrades):
    """The reports that may be open blockers, of which an old backlog kept only the number."""

    kind = "unnamed-suspects"
    count: int

    def finding(self) -> str:
        return f"{self.count} report(s) that are not counted as blockers may be open and block."

    def cure(self) -> str:
        return "Read the file again, to see which they are."


def backlog_state(old: State) -> State:
    """1.2.0 had counts in place of doubts, each in an attribute of its own."""
    state = dict(old)
    names = ("hidden", "disputed", "elsewhere", "later")
    hidden, disputed, elsewhere, later = (state.pop(f"_{name}", 0) for name in names)
    doubts = doubts_in_figures(state["by_severity"], state["blockers"])
    if hidden or disputed:
        doubts += (UnnamedSuspects(hidden + disputed),)
    return state | {"_uncounted": Uncounted(elsewhere, later), "_doubts": doubts}


def analysis_state(old: State) -> State:
    """1.1.0 gave no verdict, so it lacks the two checks without which a go could be false.

    They are computed now: today's tracking, which must agree with the stored outlook, and whether
    the log ends in a doubtful silence. The stored figures stay as they were.
    """
    data, goals, forecast = (old[name] for name in ("data", "goals", "forecast"))
    today = track(data)
    tracked = calibrated_outlook(today, today.predict(forecast.until, forecast.level), goals, [])
    silence = doubtful_silence(data, goals, forecast.level)
    return old | {"backlog": None, "earlier": {}, "_tracked": tracked, "_silence": silence}
