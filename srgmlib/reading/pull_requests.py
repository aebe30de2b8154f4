"""Which rows of an export are pull requests, which GitHub lists among its issues.

A row is one only if it says so: by a flag, by its type, or by its own address. A link to a pull
request, such as the one that fixes a bug, says nothing about the row that holds it.
"""

import re
from collections.abc import Iterator

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import doubts
from srgmlib.reading.cells import JOINT
from srgmlib.reading.headers import words
from srgmlib.reading.table import Column, Table

_ADDRESS = re.compile(r"https?://\S+")
_REQUEST = re.compile(r"https?://\S+/(?:pull|pulls|merge_requests)/\d+/?")


def _with_requests(table: Table) -> list[Column]:
    """The columns that may hold the address of a pull request. This search is quick."""
    return [c for c in table.columns if "/pull" in c.text or "/merge_requests/" in c.text]


def _requests(column: Column) -> Array:
    return np.array([bool(_REQUEST.fullmatch(cell)) for cell in column.cells])


def _is_all_addresses(column: Column) -> bool:
    return column.text.startswith("http") and all(map(_ADDRESS.fullmatch, column.cells))


def _holds_own_addresses(table: Table, column: Column) -> bool:
    """Whether each address in the column ends in the number of its own row."""
    endings = [cell.rstrip("/").rpartition("/")[2] for cell in column.cells]
    if _is_all_addresses(column):  # so many cannot agree by chance, whatever the numbers' name
        numbers = [c for c in table.columns if c is not column]
        return any(JOINT.join(endings) == c.text.replace("#", "") for c in numbers)
    for numbers_of_rows in (c.cells for c in table.columns if words(c.name) in ("number", "iid")):
        if all(ending in ("", own) for ending, own in zip(endings, numbers_of_rows, strict=True)):
            return True
    return False


def pull_requests(table: Table) -> Array:
    found = np.zeros(len(table.lines), bool)
    for column in table.columns:
        name = words(column.name)
        if re.fullmatch(r"is (?:pull request|pr)", name) or column.name == "pull_request":
            found |= np.isin(column.text.casefold().split(JOINT), ("true", "yes", "1"))
        elif name in ("type", "typename"):
            types = [c for c in set(column.cells) if words(c) in ("pull request", "merge request")]
            found |= np.isin(column.cells, types)
    for column in _with_requests(table):
        if _holds_own_addresses(table, column):
            found |= _requests(column)
    return found


def possible_pull_requests(table: Table, keep: Array) -> Iterator[doubts.PossiblePullRequests]:
    """Every row has an address, which may be its own, and some that count are of pull requests."""
    columns = list(filter(_is_all_addresses, _with_requests(table)))
    if any(_holds_own_addresses(table, column) for column in columns):
        return
    for column in columns:
        rows = np.flatnonzero(keep & _requests(column))
        if 0 < len(rows) < keep.sum():
            yield doubts.PossiblePullRequests(column.ref, len(rows), rows=rows)
