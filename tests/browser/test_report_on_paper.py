"""However much there is to say, the meeting is the report's first printed page and no more."""

from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from srgmlib.cli import main
from tools import browser

EVERY_GOAL = [
    *("--target-intensity", "0.6", "--target-reliability", "0.7", "--mission", "1"),
    *("--costs", "25", "200", "0.1", "7000", "--objective", "3", "--no-open-blocker"),
    *("--until", "2024-09-30"),
]


@pytest.fixture(scope="module")
def tab(has_browser):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser.find_browser()).new_page()


def test_the_table_of_goals_fits_a_phone(tab, tmp_path):
    export(3, "Stops", False).to_csv(log := tmp_path / "log.csv", index=False)
    report = tmp_path / "report.html"
    assert main(["fit", str(log), *EVERY_GOAL, "--model", "duane", "--report", str(report)]) == 0
    tab.set_viewport_size({"width": 375, "height": 700})
    tab.goto(report.as_uri())
    assert tab.eval_on_selector("#meeting .scrolls", "e => e.scrollWidth - e.clientWidth") <= 0


def export(blockers, title, messy):
    rng, size = np.random.default_rng(0), 1000 if messy else 150
    days = np.sort(rng.exponential(25, size).clip(max=120))
    log = pd.DataFrame({"Key": [f"SHOP-{i}" for i in range(size)], "Summary": title})
    log["Created"] = (pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")).round("min")
    log["Priority"], log["Status"] = "Minor", rng.choice(["Open", "Closed"], size, p=[0.1, 0.9])
    log.loc[: blockers - 1, ["Priority", "Status"]] = "Blocker", "Open"
    if messy:
        log["Type"] = rng.choice(["Bug", "Task"], size)
        log["Resolution"] = rng.choice(["Fixed", "Duplicate", "Deferred"], size)
        log["Version"] = rng.choice(["1.0", "2.0"], size)
        log["Severity"] = rng.choice(
            ["Blocker", "Minor", "Nasty", ""], size, p=[0.01, 0.7, 0.2, 0.09]
        )
        log.loc[900:, "Status"], log.loc[990:, "Key"] = "Failed QA", "SHOP-1"
    return log


@pytest.mark.parametrize(
    ("blockers", "title", "messy", "goals"),
    [
        (0, "Stops", False, []),
        (3, "Printing loses a change", False, EVERY_GOAL),
        (
            12,
            "Checkout shows a WRONG TOTAL when the basket holds many items " * 4,
            False,
            EVERY_GOAL,
        ),
        (60, "Stops", False, EVERY_GOAL),
        (0, "Stops", True, EVERY_GOAL),
        (40, "결제 화면에서 합계가 잘못 표시됩니다 " * 6, True, EVERY_GOAL),
    ],
    ids=["no goal", "every goal", "long titles", "many blockers", "many doubts", "wide letters"],
)
def test_the_meeting_is_one_sheet(tab, tmp_path, blockers, title, messy, goals):
    export(blockers, title, messy).to_csv(log := tmp_path / "log.csv", index=False)
    report, models = tmp_path / "report.html", ["--model", "goel-okumoto", "--model", "duane"]
    assert main(["fit", str(log), *goals, *models, "--report", str(report)]) == 0
    tab.goto(report.as_uri())
    for paper in ("A4", "Letter"):
        first, second, *_ = PdfReader(BytesIO(tab.pdf(format=paper))).pages
        assert len(first.images) == 1 and "The failure rate so far" in first.extract_text()
        assert second.extract_text().startswith("Appendix")
    if not messy:  # what does not fit is in the appendix, and nothing is lost
        text = tab.inner_text("body")
        assert all(text.count(f"SHOP-{i}:") == 1 for i in range(blockers))
