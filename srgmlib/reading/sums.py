"""Failures that are counted in several columns, such as one for each severity, added up."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading.cells import JOINT, NOTHING
from srgmlib.reading.effort import EFFORT
from srgmlib.reading.headers import counts_open, words
from srgmlib.reading.options import Options
from srgmlib.reading.table import Column, Table
from srgmlib.record import Offer

_MOST_PARTS = 20  # by judgement, more columns are not the kinds of one series
_FEWEST_TO_COMPARE = 50  # by judgement. With fewer in all, two parts may keep together by chance.


def _parts(table: Table, name: str | int) -> list[Column]:
    """The columns that a name such as "Major+Minor" adds up. It is empty for a column's own."""
    if "+" not in str(name):
        return []
    with suppress(DataError):
        if any(column.name.casefold() == str(name).casefold() for column in table.find(name)):
            return []
    parts = [column for part in str(name).split("+") for column in table.find(part.strip())]
    if len(set(parts)) < len(parts):
        raise DataError(f"The sum {name!r} has a column in it twice.")
    return parts


def _added(parts: list[Column], is_running: bool) -> str:
    """The cells of the sum. One that is no count is passed on, for a message to quote."""
    texts = np.array([part.cells for part in parts], object)
    values = np.array([part.values for part in parts])
    blank = np.array([[cell.casefold() in NOTHING for cell in cells] for cells in texts])
    wrong = ~blank & ~(values >= 0)
    values = np.nan_to_num(values)
    if is_running:  # where a total is blank, it stands as it was
        values = np.where(blank, np.maximum.accumulate(values, axis=1), values)
    sums = np.array([f"{total:.15g}" for total in values.sum(axis=0)], object)
    sums[blank.all(axis=0)] = ""
    for part, row in np.argwhere(wrong):
        sums[row] = texts[part, row]
    return JOINT.join(sums)


def with_sums(table: Table, options: Options) -> Table:
    """The table with a column for each sum that the user names, in place of its parts."""
    for role in ("counts", "cumulative"):
        name = options.columns.get(role, "")
        if parts := _parts(table, name):
            needed = table.named_by(options.conditions)
            rest = [c for c in table.columns if c not in parts or c in needed]
            position = max(column.position for column in table.columns) + 1
            whole = Column(str(name), position, _added(parts, role == "cumulative"), role)
            table = replace(table, columns=[*rest, whole])
    return table


def adds_up(total: Column, columns: list[Column]) -> bool:
    """Whether it is, in each row, the sum of two or more of the others that stand together."""
    parts = [c for c in columns if c.is_numeric and c is not total and not counts_open(c.name)]
    values = [np.nan_to_num(column.values) for column in parts[:_MOST_PARTS]]
    sums = (one for start in range(len(values)) for one in np.cumsum(values[start:], axis=0)[1:])
    return any(np.array_equal(one, np.nan_to_num(total.values)) for one in sums)


def _keep_together(one: Array, other: Array) -> bool:
    """Whether they differ far less than separate counts would, as finds and their fixes do."""
    both = one + other
    chi_square = (one - other)[both > 0] ** 2 / both[both > 0]  # 1 on average, for equal rates
    return bool(both.sum() >= _FEWEST_TO_COMPARE and chi_square.mean() < 0.5)


def _could_be_part(column: Column, kind: str) -> bool:
    if not column.is_numeric or column.is_duration or EFFORT.search(column.name):
        return False
    is_grade = bool(re.search(r". (?:severity|priority)$", words(column.name)))
    if not (is_grade or column.role in (None, "mention", "tally", kind)) or column.is_even:
        return False
    if counts_open(column.name) or (column.is_constant and column.values.any()):
        return False
    are_counts = not (column.values < 0).any() and not (column.values % 1 > 0).any()
    has_own_name = bool(column.name) and not column.twin_name
    return has_own_name and are_counts and (kind == "counts" or column.rises)


def sum_offers(kind: str, free: list[Column]) -> list[Offer]:
    """The offer to add up all the columns that could hold a part of the failures, if several do."""
    parts = [column for column in free if _could_be_part(column, kind)]
    if kind not in ("counts", "cumulative") or not 1 < len(parts) <= _MOST_PARTS:
        return []
    values = np.nan_to_num([column.values for column in parts])
    has_total = any(np.array_equal(2 * one, values.sum(axis=0)) for one in values)
    if has_total or any(one.is_total_of(other) for one in parts for other in parts):
        return []
    if len(parts) == 2 and _keep_together(*values):
        return []
    keys = (column.position if "+" in column.name else column.key for column in parts)
    return [(kind, "+".join(map(str, keys)))]
