"""Finding an export's columns by name, and looking at their cells and the entries of lists."""

import re
from collections.abc import Callable

import numpy as np

from srgmlib._types import Array
from srgmlib.reading.facts import ColumnName
from srgmlib.reading.headers import WRAPPING, words
from srgmlib.reading.selection import listed_in, shown
from srgmlib.reading.table import Column, Table

LABELS = re.compile(r"labels?|tags|keywords|flags")
YES, NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
DENIAL = re.compile(r"\b(?:non|not|no) ")
_MOST_CATEGORIES = 20  # by judgement. A long workflow has about as many statuses.


def plain_name(column: Column | ColumnName) -> str:
    return WRAPPING.sub("", words(column.name))


def called(table: Table, pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in table.columns if pattern.fullmatch(plain_name(column))]


def namesakes(table: Table, column: Column) -> list[Column]:
    """Jira spreads a list over columns of one name."""
    if not column.name:
        return [column]
    return [other for other in table.columns if other.name == column.name]


def holds_labels(column: Column) -> bool:
    return bool(LABELS.fullmatch(plain_name(column)))


def holds_categories(column: Column) -> bool:
    """Whether its first cells have few values, and those are not dates."""
    return 0 < len(set(column.top)) <= _MOST_CATEGORIES and not column.is_dated


def mostly(column: Column, test: Callable[[str], object]) -> bool:
    """Whether most of its first cells that hold anything pass the test."""
    passing = set(filter(test, set(column.top)))
    return 2 * sum(cell in passing for cell in column.top) > len(column.top)


def rows_where(column: Column, test: Callable[[str], object]) -> Array:
    """Whether each row's cell passes the test, which is put to each value only once."""
    cells = column.cells
    passing = set(filter(test, set(cells)))
    return np.fromiter(map(passing.__contains__, cells), bool, len(cells))


def distinct(column: Column, rows: Array) -> tuple[str, ...]:
    """The values in these rows, in the order in which they first come."""
    return tuple(map(shown, dict.fromkeys(np.array(column.cells, object)[rows])))


def _keywords(cell: str) -> list[str]:
    """Trac separates them by spaces. A denial stays whole, so "not blocker" is no blocker."""
    return [cell] if DENIAL.search(cell.casefold()) else cell.split()


def entries(columns: list[Column]) -> list[list[str]]:
    """For each row, all that it lists in these columns."""
    by_spaces = plain_name(columns[0]) == "keywords" and not re.search("[,;]", columns[0].text)
    split = _keywords if by_spaces else listed_in
    rows = list(zip(*(column.cells for column in columns), strict=True))
    lists = {row: [part for cell in row for part in split(cell)] for row in set(rows)}
    return [lists[row] for row in rows]


def rows_listing(columns: list[Column], test: Callable[[str], object]) -> Array:
    """Whether each row has an entry that passes the test, in any of these columns."""
    listed = entries(columns)
    passing = set(filter(test, {entry for row in listed for entry in row}))
    return np.array([not passing.isdisjoint(row) for row in listed], bool)
