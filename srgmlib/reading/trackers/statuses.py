"""What a status or a resolution means, and how a column of statuses is known by its values."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import grades
from srgmlib.reading.categories import OUTCOMES
from srgmlib.reading.cells import MISSING
from srgmlib.reading.headers import words
from srgmlib.reading.table import Column
from srgmlib.reading.trackers.columns import NO, YES, mostly, plain_name, rows_where

#: What a cell says of its report. NaN stands for a blank, and for a word that is not known.
OPEN, CLOSED = 0.0, 1.0

DONE = "resolved|closed|fixed|completed|done|corrected"
#: The name of a column that holds yes or no.
FLAG = re.compile(rf"(?:(?:status |state )?is )?(?:{DONE}|open)")
_OPEN = re.compile(
    r"(?:re ?)?open(?:ed)?|new|to ?do|backlog|active|assigned|accepted|approved|committed|proposed|"
    r"(?:un)?confirmed|acknowledged|submitted|triaged?|untriaged|unresolved|investigating|doing|"
    r"feedback|blocked|on hold|pending|deferred|postponed|patch available|selected for development|"
    r"(?:in |under |code )?(?:progress|review|development|test|testing|qa)|"
    r"(?:needs?|waiting|awaiting|ready for)(?: .*)?|needinfo|indeterminate|(?:un)?started|"
    r"offen|neu|in arbeit|in bearbeitung|ouvert|nouveau|en cours|abiert[ao]|en curso"
)
# A report is closed in one of three ways: it was fixed, there was nothing to fix, or it was left.
_FIXED = (
    rf"{DONE}|verified|complete|released|erledigt|geschlossen|gelöst|fertig|fermé|résolu|terminé|"
    r"cerrad[ao]|resuelt[ao]"
)
_NO_FAULT = r"duplicate|invalid|obsolete|not a bug|works ?for ?me|cannot reproduce"
_LEFT = r"rejected|declined|removed|cancell?ed|won ?t ?(?:fix|do)|not planned"
_CLOSED = re.compile(rf"{_FIXED}|{_NO_FAULT}|{_LEFT}|(?:closed|resolved) .*")
_UNFIXED = re.compile(rf"\b(?:{_LEFT}|deferred|postponed|later|(?:not|never) (?:be )?fix(?:ed)?)\b")
_BLANK = {"", "--", "---", "nat", "unresolved", "0001-01-01t00:00:00z", *MISSING}
# By judgement, a value is usual for closed reports if this share of them have it, and a column may
# be one of statuses if its usual values cover the second share of them.
_USUAL_SHARE, _COVERED_SHARE = 0.2, 0.75
_FLAG_SHARE = 0.9  # of the closed reports, that a flag of an unknown name must agree on


def is_filled(cell: str) -> bool:
    return cell.casefold() not in _BLANK


def filled(column: Column) -> Array:
    return rows_where(column, is_filled)


def meaning(cell: str, column_name: str = "") -> float:
    text = words(cell)
    if text in YES + NO and FLAG.fullmatch(column_name):
        return float((text in YES) != column_name.endswith("open"))
    if _CLOSED.fullmatch(text):
        return CLOSED
    return OPEN if _OPEN.fullmatch(text) else np.nan


def states(column: Column) -> Array:
    """The `meaning` of each row's cell."""
    cells, name = column.cells, plain_name(column)
    meanings = {cell: meaning(cell, name) for cell in set(cells)}
    return np.array([meanings[cell] for cell in cells])


def says_unresolved(resolution: str) -> bool:
    return bool(re.fullmatch(r"unresolved|(?:re ?)?open(?:ed)?", words(resolution)))


def says_reopened(text: str) -> bool:
    return bool(re.search(r"\bre ?open", words(text)))


def failed(column: Column) -> Array:
    """The rows that say "Fail", if it is a column of outcomes. "Error" may be a log's level."""
    bad, good = OUTCOMES

    def lead(cell: str) -> str:
        return words(cell).partition(" ")[0]

    are_outcomes = mostly(column, lambda cell: lead(cell) in bad | good or grades.is_blank(cell))
    return rows_where(column, lambda cell: are_outcomes and lead(cell) in bad - {"error"})


def says_unfixed(text: str) -> bool:
    """Whether it says that the fault was left in, as "Deferred" and "Closed: won't fix" do."""
    return bool(_UNFIXED.search(words(text)))


def says_fixed(text: str) -> bool:
    return bool(re.match(rf"(?:{_FIXED})\b", words(text))) and not says_unfixed(text)


def says_no_fault(text: str) -> bool:
    return bool(re.search(rf"\b(?:{_NO_FAULT})\b", words(text)))


def are_mostly_known(column: Column) -> bool:
    return mostly(column, lambda cell: not np.isnan(meaning(cell)))


def usual_when_closed(column: Column, closed: Array) -> Array:
    """Whether each row has a value that a good share of the `closed` rows have."""
    counts = np.bincount(column.codes[closed], minlength=column.codes.max() + 1)
    return (counts[column.codes] >= _USUAL_SHARE * closed.sum()) & filled(column)


def separates(column: Column, closed: Array) -> bool:
    """Whether closed rows have a few values and open rows others, as statuses in any language."""
    if closed.all() or not closed.any():
        return False
    usual = usual_when_closed(column, closed)
    has_another = filled(column) & ~usual
    return bool(usual[closed].mean() >= _COVERED_SHARE and has_another[~closed].mean() > 0.5)


def is_a_flag(column: Column, closed: Array) -> bool:
    """Whether it says yes or no, one way for nearly all closed rows and the other for open ones."""
    if np.sum(~closed) < 2 or not mostly(column, lambda cell: words(cell) in YES + NO):
        return False
    usual = usual_when_closed(column, closed)
    is_sharp = not usual[~closed].any() and usual[closed].mean() >= _FLAG_SHARE
    return separates(column, closed) and bool(is_sharp)


def is_unrelated(column: Column, closed: Array) -> bool:
    """Whether most open rows have values that closed rows have about as often."""
    if closed.all() or separates(column, closed):
        return False
    share_closed = np.bincount(column.codes, closed) / np.bincount(column.codes)
    is_shared = (share_closed[column.codes] >= closed.mean() / 2)[~closed & filled(column)]
    return 2 * int(is_shared.sum()) > len(is_shared)


def as_statuses(given: str | Sequence[str] | None) -> list[str]:
    """The open statuses as a user gives them: a list, or a text with commas."""
    if given is None:
        return []
    parts = given.split(",") if isinstance(given, str) else given
    names = [str(name).strip() for name in parts] if isinstance(parts, Iterable) else []
    if not names or not all(names):
        raise ValueError(f"open_statuses names statuses, as in ['New', 'Parked'], not {given!r}.")
    return names
