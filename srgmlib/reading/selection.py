"""Which rows count: not pull requests, not hidden ones, and only those that `where` asks for."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading.cells import EXACT
from srgmlib.reading.headers import words
from srgmlib.reading.options import Condition, Options, option, quote
from srgmlib.reading.table import Column, Table

#: The names, as `words` gives them, of columns that say in which release a failure was found.
RELEASES = re.compile(r"(?:affects? |affected |found in )?(?:versions?|release|milestone)(?: s)?")
_GRADES = re.compile(r"\b(?:severity|priority|type|kind|labels?|resolution|status|state)$")
_REQUEST = re.compile(r"https?://\S+/(?:pull|pulls|merge_requests)/\d+")


class Selection(NamedTuple):
    """Masks over a table's rows."""

    keep: Array  # those whose failures count
    passes: dict[Condition | None, Array]  # for each condition, and under None for all else
    watched: Array  # those that show that the test was running
    release: Array | None  # those of the release that was chosen, if one was
    series: Array  # all but those that lie apart, as another system's do


def shown(cell: str) -> str:
    return cell.removesuffix(EXACT) if re.fullmatch(r"-?\d+\.\d+e0", cell) else cell


def items(cell: str) -> set[str]:
    """The whole cell, and each entry if it is a list such as "bug, ui"."""
    text = shown(cell).casefold()
    return {text, *(item.strip(" '\"") for item in re.split(r"[,;]", text.strip("[]")))}


def rows_where(columns: list[Column], test: Callable[[str], object]) -> Array:
    """Where any of the columns passes the test. Jira spreads a list over columns of one name."""
    found = []
    for cells in (column.cells for column in columns):
        passing = set(filter(test, set(cells)))
        found.append(np.fromiter(map(passing.__contains__, cells), bool, len(cells)))
    return np.any(found, axis=0)


def commonest(columns: list[Column], most: int = 8) -> list[str]:
    seen = Counter(cell for column in columns for cell in column.cells if cell)
    return [shown(cell) for cell, _ in seen.most_common(most)]


def _pull_requests(table: Table) -> Array:
    found = np.zeros(len(table.lines), bool)
    for column in table.columns:
        name = words(column.name)
        if re.fullmatch(r"(?:is )?(?:pull request|pr)(?: url)?", name) and not column.is_dated:
            found |= rows_where([column], lambda c: c.casefold() not in ("", "false", "no", "0"))
        elif name in ("url", "html url", "web url"):
            found |= rows_where([column], _REQUEST.fullmatch)
        elif name in ("type", "typename"):
            found |= rows_where([column], lambda c: words(c) in ("pull request", "merge request"))
    return found


def _matches(table: Table, condition: Condition, notes: list[str]) -> Array:
    columns, found = table.find(condition.column), np.zeros(len(table.lines), bool)
    whole = ",".join(condition.values).strip().casefold()
    literal = ", " in whole and rows_where(columns, lambda cell: cell.casefold() == whole).any()
    for value in [whole] if literal else [value.strip().casefold() for value in condition.values]:
        if value:
            rows = rows_where(columns, lambda cell, value=value: value in items(cell))  # type: ignore[misc]
        else:
            rows = ~rows_where(columns, bool)
        if not rows.any():
            notes.append(f"Check: no row has {quote(value)} in {columns[0].label}.")
        found |= rows
    if condition.wanted and not found.any():
        raise DataError(
            f"No row has {quote(whole)} in {columns[0].label}. Its commonest values are "
            f"{', '.join(map(quote, commonest(columns))) or 'empty'}."
        )
    return found == condition.wanted


def _lie_together(rows: Array) -> bool:
    return bool(np.ptp(np.flatnonzero(rows)) + 1 == rows.sum())


def _is_release(column: Column) -> bool:
    return bool(RELEASES.fullmatch(re.sub("^(?:fix|target|product) ", "", words(column.name))))


def select(table: Table, hidden: set[int], options: Options, notes: list[str]) -> Selection:
    visible, reports = ~np.isin(table.lines, list(hidden)), ~_pull_requests(table)
    reasons = {
        f"that the sheet hides, which {option('hidden', 'keep')} would count": visible,
        "that are pull requests": reports,
    }
    passes: dict[Condition | None, Array] = {None: visible & reports}
    for one in options.conditions:
        text = f"{one.column}{'=' if one.wanted else '!='}{','.join(one.values)}"
        reasons[f"that fail {quote(text)}"] = passes[one] = _matches(table, one, notes)
    keep, said = np.ones(len(table.lines), bool), []
    for reason, rows in reasons.items():
        if count := np.count_nonzero(keep & ~rows):
            said.append(f"Left out {count} of {keep.sum()} {table.word}s {reason}.")
        keep &= rows
    if not keep.any():
        raise DataError(f"No {table.word} is left. {' '.join(said)}")
    notes += [f"Check: l{text[1:]}" if "sheet hides" in text else text for text in said]
    series = watched = reports & visible if _lie_together(visible) else reports
    release = None
    for one in options.conditions:
        column, rows = table.find(one.column)[0], passes[one]
        if _is_release(column):
            release = rows & (watched if release is None else release)
        in_blocks = column.changes.sum() + 1 == len(set(column.cells)) and _lie_together(rows)
        if in_blocks and not _GRADES.search(words(column.name)):
            series = series & rows
    return Selection(keep, passes, watched, release, series)
