"""Write the made-up export of four releases: ``python -m tools.made_up_export``.

No product is behind it. Each release's bugs come in sessions of testing, on working days, along a
hump that rises for a month and then fades. Fixes take a log-normal time that grows as the priority
falls, and some of the least urgent never come.
"""

import datetime
from collections.abc import Iterator

import numpy as np
import pandas as pd

from srgmlib.datasets import data_folder

PATH = data_folder() / "examples" / "made-up-releases.csv"
EXPORTED = datetime.datetime(2025, 3, 7, 18)
#: The Monday on which testing began, the sessions that find a bug, and the week of the peak.
RELEASES = {
    "1.0": (datetime.datetime(2023, 3, 6), 85, 4.5),
    "2.0": (datetime.datetime(2023, 9, 25), 60, 3.6),
    "3.0": (datetime.datetime(2024, 4, 15), 78, 4.2),
    "4.0": (datetime.datetime(2024, 11, 4), 80, 4.0),
}
#: The share of the bugs, the median days to a fix, and the share that is never fixed.
PRIORITIES = {
    "Blocker": (0.06, 2, 0.0),
    "Critical": (0.12, 4, 0.0),
    "Major": (0.45, 9, 0.02),
    "Minor": (0.27, 18, 0.1),
    "Trivial": (0.10, 30, 0.2),
}
PARTS = ("Search", "Import", "Export", "Sign-in", "Billing", "Calendar", "Printing", "Settings")
SYMPTOMS = ("stops", "is slow", "loses a change", "shows a wrong total", "ignores the time zone")


def _in_office_hours(moment: datetime.datetime, rng: np.random.Generator) -> datetime.datetime:
    """The moment itself, or else a time on the next working day."""
    if moment.weekday() < 5 and 9 <= moment.hour < 18:
        return moment
    day = moment.replace(hour=9, minute=0) + datetime.timedelta(days=int(moment.hour >= 9))
    while day.weekday() >= 5:
        day += datetime.timedelta(days=1)
    return day + datetime.timedelta(hours=rng.uniform(0, 8))


def _reports(release: str, rng: np.random.Generator) -> Iterator[dict]:
    start, sessions, peak = RELEASES[release]
    shares = [share for share, _, _ in PRIORITIES.values()]
    for week in [0.0, *rng.gamma(2.6, peak / 1.6, sessions)]:
        created = start + datetime.timedelta(days=7 * int(week) + int(5 * (week % 1)))
        created += datetime.timedelta(hours=rng.uniform(9, 16))
        part, is_bug = rng.choice(PARTS), week == 0 or rng.random() > 0.07
        for _ in range(rng.geometric(0.62) if is_bug else 1):
            created = _in_office_hours(created + datetime.timedelta(hours=rng.random()), rng)
            priority = str(rng.choice(list(PRIORITIES), p=shares)) if is_bug else "Minor"
            _, days, never = PRIORITIES[priority]
            wait = datetime.timedelta(days=days * rng.lognormal(0, 0.9))
            yield {
                "Issue Type": "Bug" if is_bug else "Task",
                "Summary": f"{part} {rng.choice(SYMPTOMS) if is_bug else 'needs a help page'}",
                "Priority": priority,
                "Affects Version/s": release,
                "Created": created,
                "Resolved": None if rng.random() < never else _in_office_hours(created + wait, rng),
            }


def export(seed: int = 10) -> pd.DataFrame:
    """The rows as Jira writes them, newest first. One recent bug is made the only open blocker."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame([row for release in RELEASES for row in _reports(release, rng)])
    rows = rows[rows["Created"] <= EXPORTED].sort_values("Created", ignore_index=True)
    is_open = ~(rows["Resolved"] <= EXPORTED)
    newest = (rows["Affects Version/s"] == list(RELEASES)[-1]) & (rows["Issue Type"] == "Bug")
    rows.loc[is_open & (rows["Priority"] == "Blocker"), "Priority"] = "Critical"
    blocker = rows.index[newest & (rows["Created"] < EXPORTED - datetime.timedelta(weeks=1))][-1]
    rows.loc[blocker, "Priority"], is_open[blocker] = "Blocker", True
    waiting = rng.choice(["Open", "In Progress"], len(rows))
    rows.insert(0, "Issue key", [f"DEMO-{number + 1}" for number in rows.index])
    rows.insert(4, "Status", np.where(is_open, waiting, "Closed"))
    rows.insert(5, "Resolution", np.where(is_open, "", "Fixed"))
    rows["Resolved"] = rows["Resolved"].mask(is_open)
    return rows[::-1]


def text() -> str:
    return export().to_csv(index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n")


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8", newline="\n")
