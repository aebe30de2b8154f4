"""Ordinary exports, with all their columns, raise no doubt. One open blocker in them is counted.

The exports are made up, after each tracker's usual fields. In each, the blockers are closed and a
few lesser reports are open.
"""

import csv
import datetime
import json
import random
from typing import NamedTuple

import pytest

import srgmlib as srgm
from srgmlib.failures import record_of
from srgmlib.reading.trackers.backlog import doubts_of, open_blockers
from srgmlib.reading.trackers.facts import ReleaseName
from srgmlib.record import Subject

SIZE = 64
PEOPLE = ["Ana Silva", "Bo Chen", "Cy Okafor", "Di Novak"]
PARTS = ["Cart", "Search", "Popup blocker", "QA", "Test"]


class Bug(NamedTuple):
    number: int
    title: str
    rank: int  # 0 for a blocker, down to 3
    is_open: bool
    created: datetime.datetime
    person: str
    part: str
    sprint: int
    coin: bool

    def at(self, form="%Y-%m-%dT%H:%M:%SZ"):
        return self.created.strftime(form)

    def closed(self, form="%Y-%m-%dT%H:%M:%SZ", blank=""):
        return blank if self.is_open else (self.created + datetime.timedelta(2)).strftime(form)

    def state(self, still_open, closed):
        names = (still_open if self.is_open else closed).split(",")
        return names[self.number % len(names)]

    def graded(self, scale):
        return scale.split(",")[self.rank]


def bugs(seed, blocker_is_open):
    rng, start = random.Random(seed), datetime.datetime(2025, 2, 13, 9)
    days = sorted(rng.expovariate(1 / 20) for _ in range(SIZE))
    for i, day in enumerate(days, start=1):
        rank = 0 if i % 8 == 4 else rng.randint(1, 3)
        is_open = (rank > 0 and i > 40 and rng.random() < 0.4) or (i == 12 and blocker_is_open)
        title = f"The blocker list fails in case {i}" if i % 2 else f"Critical path {i} is slow"
        created = start + datetime.timedelta(day)
        others = rng.choice(PEOPLE), rng.choice(PARTS), 1 + min(int(day // 12), 4)
        yield Bug(i, title, rank, is_open, created, *others, rng.random() < 0.5)


def jira_csv(bug):
    form = "%d/%b/%y %I:%M %p"
    return [
        ("Summary", bug.title),
        ("Issue key", f"SHOP-{bug.number}"),
        ("Issue id", 10_000 + bug.number),
        ("Issue Type", "Bug"),
        ("Status", bug.state("To Do,In Progress,Parked", "Done,Accepted,Live")),
        ("Project key", "SHOP"),
        ("Project name", "Shop"),
        ("Project type", "software"),
        ("Priority", bug.graded("Highest,High,Medium,Low")),
        ("Resolution", bug.state("", "Done,Fixed")),
        ("Assignee", bug.person),
        ("Created", bug.at(form)),
        ("Updated", bug.at(form)),
        ("Resolved", bug.closed(form)),
        ("Affects versions", "4.0"),
        ("Fix versions", bug.state("", "4.0")),
        ("Components", bug.part),
        ("Votes", int(bug.coin)),
        ("Labels", "non-blocker" if bug.coin else "blocked"),
        ("Labels", "regression" if bug.coin else ""),
        ("Description", "It is slow, and may be a blocker for some of the users"),
        ("Environment", "QA" if bug.coin else "Test"),
        ("Outward issue link (Blocks)", "SHOP-1" if bug.coin else ""),
        ("Inward issue link (Blocker)", "SHOP-2" if bug.coin else ""),
        ("Sprint", f"S{bug.sprint}"),
        ("Custom field (Epic Status)", "To Do" if bug.number % 3 == 0 else "Done"),
        ("Custom field (Flagged)", "Impediment" if bug.coin else ""),
        ("Custom field (Found in phase)", "Testing" if bug.coin else "Review"),
        ("Custom field (Impact)", "High" if bug.coin else "Low"),
        ("Custom field (Release blocker)", "Yes" if bug.rank == 0 else "No"),
        ("Custom field (Story Points)", bug.rank + 1),
        ("Status Category", bug.state("To Do,In Progress", "Done")),
        ("Status Category Changed", bug.at(form)),
    ]


def jira_json(bug):
    category = {"key": bug.state("new,indeterminate", "done"), "name": bug.state("未完", "完了")}
    fields = {
        "summary": bug.title,
        "issuetype": {"name": "Bug", "subtask": False},
        "project": {"key": "SHOP", "name": "Shop"},
        "status": {"name": bug.state("Verified,Parked", "Accepted"), "statusCategory": category},
        "priority": {"name": bug.graded("Blocker,Critical,Major,Minor"), "id": str(bug.rank + 1)},
        "resolution": None if bug.is_open else {"name": "Done"},
        "resolutiondate": bug.closed(blank=None),
        "created": bug.at(),
        "assignee": {"displayName": bug.person, "active": True},
        "components": [{"name": bug.part}],
        "versions": [{"name": "4.0", "released": False}],
        "issuelinks": [{"type": {"name": "Blocks"}, "outwardIssue": {"key": "SHOP-1"}}],
        "labels": ["ui"] if bug.coin else [],
        "customfield_10020": [{"name": f"S{bug.sprint}", "state": "closed"}],
        "customfield_10050": {"value": bug.graded("Critical,High,Medium,Low")},
        "workratio": -1,
    }
    return {"id": str(10_000 + bug.number), "key": f"SHOP-{bug.number}", "fields": fields}


def github(bug):
    labels = ["bug", bug.graded("P0,P1,P2,P3"), "blocked" if bug.coin else "size: high"]
    return {
        "html_url": f"https://github.com/o/shop/issues/{bug.number}",
        "id": 900_000 + bug.number,
        "number": bug.number,
        "title": bug.title,
        "labels": [{"name": name} for name in labels],
        "state": bug.state("open", "closed"),
        "locked": False,
        "assignees": [{"login": bug.person}],
        "milestone": {"title": "4.0", "state": "open"},
        "comments": bug.rank,
        "created_at": bug.at(),
        "closed_at": bug.closed(blank=None),
        "author_association": "MEMBER",
        "closed_by": None if bug.is_open else {"login": bug.person},
        "issue_dependencies_summary": {"blocked_by": 0, "blocking": 1},
        "state_reason": bug.state(",reopened", "completed"),
    }


def gitlab(bug):
    labels = ["type::bug", f"severity::{bug.rank + 1}", f"priority::{bug.rank + 1}"]
    return {
        "id": 70_000 + bug.number,
        "iid": bug.number,
        "project_id": 17,
        "title": bug.title,
        "state": bug.state("opened", "closed"),
        "created_at": bug.at(),
        "closed_at": bug.closed(blank=None),
        "labels": [*labels, "workflow::in review"],
        "milestone": {"title": "4.0"},
        "type": "ISSUE",
        "confidential": bug.coin,
        "weight": bug.rank,
        "blocking_issues_count": int(bug.coin),
        "task_status": "0 of 0 checklist items completed",
        "severity": "UNKNOWN",
        "health_status": "needs_attention" if bug.coin else None,
        "iteration": {"title": f"S{bug.sprint}"},
    }


def bugzilla(bug):
    return {
        "id": bug.number,
        "summary": bug.title,
        "product": "Shop",
        "component": bug.part,
        "version": "4.0",
        "status": bug.state("NEW,ASSIGNED", "RESOLVED,VERIFIED"),
        "resolution": bug.state("", "FIXED"),
        "is_open": bug.is_open,
        "is_confirmed": True,
        "severity": bug.graded("blocker,critical,major,normal"),
        "priority": bug.graded("P1,P2,--,P3"),
        "blocks": [1] if bug.coin else [],
        "keywords": ["regression"],
        "flags": [{"name": "needinfo", "status": "?"}] if bug.coin else [],
        "target_milestone": "---",
        "creation_time": bug.at(),
        "last_change_time": bug.at(),
    }


def azure(bug):
    form, state = "%m/%d/%Y %I:%M:%S %p", bug.state("New,Active", "Closed,Closed,Resolved")
    return [
        ("ID", bug.number),
        ("Work Item Type", "Bug"),
        ("Title", bug.title),
        ("Assigned To", bug.person),
        ("State", state),
        ("Reason", bug.state("New,Approved", "Verified,Fixed and verified,Fixed")),
        ("Resolved Reason", bug.state("", "Fixed")),
        ("Board Column", state),
        ("Board Column Done", False),
        ("Triage", "Pending"),
        ("Blocked", "Yes" if bug.coin else "No"),
        ("Activity", "Development" if bug.coin else "Testing"),
        ("Iteration Path", f"Shop\\S{bug.sprint}"),
        ("Created Date", bug.at(form)),
        ("Closed Date", bug.closed(form) if state == "Closed" else ""),
        ("Priority", 1 if bug.rank == 0 else 2 + bug.number % 3),
        ("Severity", bug.graded("1 - Critical,2 - High,3 - Medium,4 - Low")),
        ("Risk", "1 - High" if bug.coin else "3 - Low"),
        ("Tags", "ui; customer"),
    ]


def redmine_csv(bug):
    form = "%Y-%m-%d %H:%M"
    return [
        ("#", bug.number),
        ("Project", "Shop"),
        ("Tracker", "Bug"),
        ("Status", bug.state("New,In Progress,Feedback", "Closed,Resolved")),
        ("Priority", bug.graded("Immediate,Urgent,High,Normal")),
        ("Subject", bug.title),
        ("Assignee", bug.person),
        ("Category", bug.part),
        ("Target version", "4.0"),
        ("% Done", 100 if bug.coin else 0),
        ("Created", bug.at(form)),
        ("Closed", bug.closed(form) if bug.number % 2 == 0 else ""),
        ("Related issues", "Blocks #1" if bug.coin else ""),
        ("Private", "No"),
    ]


def redmine_json(bug):
    custom = {"Browser": "Firefox", "Date found": bug.at("%Y-%m-%d"), "Retests": str(bug.rank)}
    return {
        "id": bug.number,
        "project": {"id": 1, "name": "Shop"},
        "tracker": {"id": 1, "name": "Bug"},
        "status": {"name": bug.state("Neu,Resolved", "Abgenommen"), "is_closed": not bug.is_open},
        "priority": {"name": bug.graded("Immediate,Urgent,High,Normal")},
        "fixed_version": {"name": "4.0"},
        "subject": bug.title,
        "done_ratio": 0,
        "custom_fields": [{"id": 1, "name": key, "value": value} for key, value in custom.items()],
        "created_on": bug.at(),
        "closed_on": bug.closed(blank=None),
    }


def trac(bug):
    return [
        ("id", bug.number),
        ("Summary", bug.title),
        ("Status", bug.state("new,assigned,accepted,reopened", "closed")),
        ("Type", "defect"),
        ("Owner", bug.person),
        ("Priority", bug.graded("blocker,critical,major,minor")),
        ("Milestone", "4.0"),
        ("Component", bug.part),
        ("Severity", ""),  # Trac has none until they are set up
        ("Resolution", bug.state("", "fixed")),
        ("Created", bug.at("%Y-%m-%d %H:%M:%S")),
        ("Modified", bug.at("%Y-%m-%d %H:%M:%S")),
        ("Blocking", "1" if bug.coin else "17, 18"),
        ("Keywords", "ui needs-review"),
    ]


# Each tracker, with the key of report 12 and the name of its release.
TRACKERS = [
    (jira_csv, "SHOP-12", "Shop 4.0"),
    (jira_json, "SHOP-12", "Shop 4.0"),
    (github, "#12", "4.0"),
    (gitlab, "#12", "4.0"),
    (bugzilla, "#12", "Shop 4.0"),
    (azure, "#12", None),
    (redmine_csv, "#12", "Shop 4.0"),
    (redmine_json, "#12", "Shop 4.0"),
    (trac, "#12", "4.0"),
]


def exported(path, tracker, seed=0, blocker_is_open=False):
    rows = list(map(tracker, bugs(seed, blocker_is_open)))
    with path.open("w", newline="", encoding="utf-8") as file:
        if isinstance(rows[0], dict):
            json.dump({"issues": rows}, file)
        else:
            values = ([value for _, value in row] for row in rows)
            csv.writer(file).writerows([[name for name, _ in rows[0]], *values])
    return srgm.read_export(path)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tracker", [one[0] for one in TRACKERS])
def test_nothing_holds_up_a_clean_export(tmp_path, tracker, seed):
    export = exported(tmp_path / "export", tracker, seed)
    still_open = sum(bug.is_open for bug in bugs(seed, False))
    assert (export.backlog.open, export.backlog.blockers) == (still_open, 0)
    assert not [note for note in export.notes if note.startswith("Check")]
    assert not [doubt for doubt in doubts_of(export.backlog) if Subject.BLOCKERS in doubt.affects]


@pytest.mark.parametrize(("tracker", "key", "release"), TRACKERS)
def test_an_open_blocker_and_the_release_are_named(tmp_path, tracker, key, release):
    export = exported(tmp_path / "export", tracker, blocker_is_open=True)
    (report,) = open_blockers(export.backlog)
    assert (report.key, report.title) == (key, "Critical path 12 is slow")
    assert export.backlog.blockers == 1 and report.severity in export.backlog.blocking
    names = [fact.name for fact in record_of(export.data).of_export if type(fact) is ReleaseName]
    assert names == ([release] if release else [])
