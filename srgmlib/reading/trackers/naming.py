"""The key and the title by which people know each of an export's reports."""

import re
from functools import cached_property

import numpy as np

from srgmlib._types import Array
from srgmlib.reading.selection import shown
from srgmlib.reading.table import TOP, Column, Table
from srgmlib.reading.trackers.columns import called, holds_labels, mostly

_OF = r"(?:(?:issue|bug|defect|ticket|work item) )?"
_KEY = re.compile(rf"{_OF}key")
_SHOWN_NUMBER = re.compile(rf"{_OF}(?:number|iid|no|#)|ticket")
_ID = re.compile(rf"{_OF}id")  # which may be one that only the tracker's database uses
_TITLE = re.compile(rf"{_OF}(?:summary|title|subject|headline|short desc(?:ription)?)")
_DISTINCT_SHARE = 0.8  # of the cells must differ in a column of keys or titles, by judgement


def _tells_rows_apart(column: Column, size: int) -> bool:
    is_full = 2 * len(column.top) > min(size, TOP)
    return is_full and len(set(column.top)) >= _DISTINCT_SHARE * len(column.top)


def _key_column(table: Table) -> Column | None:
    unique = [column for column in table.columns if _tells_rows_apart(column, len(table.lines))]
    like_keys = [c for c in unique if mostly(c, re.compile(r"[A-Z][A-Z\d_]*-\d+").fullmatch)]
    numbers = [
        column
        for column in unique
        if column.position == 1 and not column.is_dated and mostly(column, str.isdecimal)
    ]
    named = [called(table, name) for name in (_SHOWN_NUMBER, _ID)]
    found = [*called(table, _KEY), *like_keys, *named[0], *named[1], *numbers]
    return next((column for column in found if column.top), None)


def _is_prose(cell: str) -> bool:
    """Three words or, since some scripts have no spaces, several letters that are not Latin."""
    return len(cell.split()) >= 3 or len(re.findall(r"[^\x00-\u024f]", cell)) >= 6


def title_column(table: Table) -> Column | None:
    if named := called(table, _TITLE):
        return named[0]
    texts = [
        column
        for column in table.columns
        if _tells_rows_apart(column, len(table.lines))
        and not holds_labels(column)
        and not column.is_dated
        and mostly(column, _is_prose)
    ]
    return texts[0] if len(texts) == 1 else None


class Names:
    """The columns are looked for only when a report has to be named."""

    def __init__(self, table: Table):
        self.table = table
        self.used: list[Column] = []

    def _cells(self, column: Column | None) -> list[str]:
        self.used += [column] if column else []
        return column.cells if column else [""] * len(self.table.lines)

    @cached_property
    def _keys(self) -> list[str]:
        return self._cells(_key_column(self.table))

    @cached_property
    def _titles(self) -> list[str]:
        return self._cells(title_column(self.table))

    def key(self, row: int) -> str:
        """Such as "SHOP-12" or "#12", or "line 13" if the file gives none."""
        cell = shown(self._keys[row])
        if cell.isdecimal():
            return f"#{cell}"
        return cell or f"{self.table.word} {self.table.lines[row]}"

    def keys(self, rows: Array) -> tuple[str, ...]:
        return tuple(map(self.key, np.flatnonzero(rows).tolist()))

    def title(self, row: int) -> str:
        return shown(self._titles[row])
