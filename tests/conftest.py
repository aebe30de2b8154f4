"""Fixtures. CI insists on those from outside pytest, and elsewhere their tests are skipped."""

import os

import pytest

from srgmlib.cli import main


def _require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("SRGM_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def built():
    from tools.pages import SITE

    _require((SITE / "index.html").exists(), "The site is not built: run make book.")


@pytest.fixture(scope="session")
def has_browser():
    from tools import browser

    _require(browser.find_browser(), browser.NO_BROWSER)


@pytest.fixture
def run(capsys):
    """The srgm command: its exit status, and what it prints to each stream."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
