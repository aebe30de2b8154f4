"""How a log ends: in a row that marks the end of the test, or in rows that come suspiciously late.

Quiet time is the best evidence of growth, and one mistyped year can supply a year of it. The
thresholds here were set by judgement, and are those by which `decisions.silence` trusts a silence.
"""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import doubts, facts
from srgmlib.reading.cells import JOINT, MISSING
from srgmlib.reading.headers import FAILURE, FORESEEN, counts_faults, words
from srgmlib.reading.labels import numbered_places
from srgmlib.reading.table import Column, Table

_TEST = "(?:the )?(?:tests?|testing|observation|run)"
_END = re.compile(
    rf"end(?: of {_TEST})?|{_TEST} (?:end|ends|ended|stopped)|(?:right )?censored|no failure"
)
_FEWEST_FOR_A_MARK = 5  # in fewer rows, a last cell that differs from the rest may be chance
_ROWS_TO_A_VALUE = 3  # at least, on average, in a column that has few values
_SUDDEN = 5  # failures in the last row that has any, which seldom fall to none by growth
_MOST_LATE_ROWS = 3
_BREAK_FACTOR = 2  # a break is longer than this many times every earlier gap
_BREAK_SHARE = 0.5  # with no calendar, it is also longer than this share of the time before it
HOLIDAY = 28  # with a calendar, it is longer than this many days


def _others(column: Column, row: int) -> set[str]:
    """The values in all the other rows."""
    cells = column.text.casefold().split(JOINT)
    return {*cells[:row], *cells[row + 1 :]}


def _is_bare(row: int, columns: list[Column]) -> bool:
    """Whether the row has no text in these columns, where a report would have its status."""
    texts = (c.cell(row) for c in columns if not c.is_numeric)
    return all(text.casefold() in MISSING or _END.fullmatch(words(text)) for text in texts)


def marks_the_end(table: Table, row: int, spare: list[Column], are_reports: bool) -> Column | None:
    """The column, among the `spare` ones, in which this row alone says that the test ended.

    If the rows `are_reports`, those words could be the title of one, which must not be lost.
    """
    for column in spare:
        cell = column.cell(row)
        if not _END.fullmatch(words(cell)) or cell.casefold() in (others := _others(column, row)):
            continue
        if not are_reports or len(others) == 1 or _is_bare(row, spare):
            table.facts.append(facts.EndRow(column.ref, cell))
            return column
    return None


def odd_mark(row: int, spare: list[Column], place: int) -> doubts.MarkedLastRow | None:
    """A doubt, if this last row alone has some other mark. `place` is its place in the file."""
    for column in spare:
        if column.is_numeric or column.is_dated:
            continue
        cell, others = column.cell(row), _others(column, row)
        if not others or cell.casefold() in others:
            continue
        # A last severity or status may well differ, unless the others say "failure".
        could_mark = column.hint != "code" or all(map(FAILURE.search, others))
        stands_out = len(others) == 1 and len(column.cells) >= _FEWEST_FOR_A_MARK
        if (could_mark and stands_out) or _END.fullmatch(words(cell)):
            return doubts.MarkedLastRow(column.ref, cell, rows=np.array([place]))
    return None


def _could_mark(column: Column) -> bool:
    """Dates, periods and builds move on anyway, and what describes failures stops when they do."""
    if column.as_amounts.is_numeric:  # a flag that is raised. One that drops may be the effort.
        return bool(np.isin(column.values, (0, 1)).all() and column.values[-1])
    if counts_faults(column.name) or re.search("severity|priority", words(column.name)):
        return False
    if column.is_dated or column.first_days is not None:
        return False
    places = numbered_places(column.cells)
    return places is None or bool(np.isnan(places[-1]))


def _remarked_stop(cells: list[str], counts: Array) -> int:
    """The closing rows with no failures, if those stop at once and a rare remark comes with it."""
    stop = int(np.flatnonzero(counts).max(initial=-1)) + 1
    if not 0 < stop < len(counts) or counts[stop - 1] < _SUDDEN:
        return 0
    is_rare = 2 * cells[:stop].count("") > stop
    return len(counts) - stop if is_rare and cells[stop] not in cells[:stop] else 0


def _set_apart(column: Column, counts: Array) -> int:
    """How many closing rows it marks as a plan, or gives what no row with failures has."""
    cells = column.text.casefold().split(JOINT)
    if planned := len(list(takewhile(lambda cell: FORESEEN.match(words(cell)), cells[::-1]))):
        return planned
    if size := _remarked_stop(cells, counts):
        return size if _could_mark(column) else 0
    usual = {cell for cell, count in zip(cells, counts, strict=True) if count}
    size = len(list(takewhile(lambda cell: cell not in usual, cells[::-1])))
    before, marks = cells[: len(cells) - size], set(cells[len(cells) - size :])
    if not size or (marks == {""} and "" in before):  # as where only failures get a remark
        return 0
    is_plain = _ROWS_TO_A_VALUE * len(set(before)) <= len(before)
    return size if (is_plain or 2 * before.count("") > len(before)) and _could_mark(column) else 0


def untested_rows(spare: list[Column], counts: Array) -> Iterator[doubts.UntestedRows]:
    """A doubt for the column that sets the most closing rows apart. Each row has its `counts`."""
    sizes = {c: size for c in spare if 0 < (size := _set_apart(c, counts)) < len(counts)}
    if sizes:
        column = max(sizes, key=sizes.__getitem__)
        marks = filter(None, column.cells[-sizes[column] :][::-1])
        yield doubts.UntestedRows(column.ref, next(marks, ""), sizes[column])


def first_late(times: Array, holiday: float | None) -> int | None:
    """The place of the first of the last few `times`, if they follow a break.

    The times are in order, and the first is the start. `holiday` is on the same clock, or None if
    that has no calendar.
    """
    gaps = np.diff(times)
    for place in range(max(len(times) - _MOST_LATE_ROWS, 2), len(times)):
        before = times[place - 1] - times[0]
        least = _BREAK_SHARE * before if holiday is None else holiday
        if before and gaps[place - 1] > max(least, _BREAK_FACTOR * gaps[: place - 1].max()):
            return place
    return None
