"""Whether the rows are one series, and whether its newest row comes first.

The evidence is any column that orders them: dates, numbers, or labels such as "Week 3". For a table
of counts, `sorting` goes further. The thresholds here were set by judgement.
"""

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import doubts
from srgmlib.reading.options import BY_ROWS, Options
from srgmlib.reading.selection import commonest
from srgmlib.reading.table import Column, Table

#: The roles of columns that order the rows, and of those whose values should never fall.
_KEYS = ("number", "serial", "ends", "starts", "times", "clock", "day")
_RUNNING = ("clock", "times", "cumulative", "ends", "number", "serial")
# Only the first columns are searched, which bounds the time for a wide table.
_COLUMNS_FOR_ORDER, _COLUMNS_FOR_RESTARTS = 20, 40
_ROWS_TO_A_STEP = 5  # a column shows a direction if it moves more often than once in this many
_ROWS_TO_A_RESTART = 3  # one that falls as often as once in this many is not a run of series
_RISES_BY_CHANCE = 5  # an unnamed column may rise this often within its groups by accident
_NEW_YEAR = (-51, -52)  # the steps from the last week of a year to the first of the next


def _orderings(column: Column) -> list[Array]:
    """The steps from row to row, in each way that the column could order the rows."""
    if column.is_dated and column.role != "late":
        return [np.diff(days) for days in column.top_days]
    if column.ordinal is None:
        return []
    steps = np.diff(column.ordinal)
    counts_rows = len(steps) > 2 and (np.abs(steps) == 1).all() and not column.hint
    return [steps] if column.hint in _KEYS or counts_rows or not column.is_numeric else []


def _direction(column: Column) -> int:
    """1 if a column that orders the rows runs forwards, -1 if it runs backwards, and else 0."""
    ways = [s for s in _orderings(column) if _ROWS_TO_A_STEP * np.sum(s != 0) > len(s)]
    if any((steps >= 0).all() for steps in ways):
        return 1
    return -1 if any((steps <= 0).all() for steps in ways) else 0


def is_tracker(table: Table) -> bool:
    """Whether its names say that each row is a dated report, so that their order is no matter."""
    roles = {column.role for column in table.columns}
    return "dates" in roles and not roles & {"gaps", "times", "counts", "cumulative", "tally"}


def is_newest_first(table: Table) -> bool:
    if len(table.lines) < 3 or len(table.columns) < 2 or is_tracker(table):
        return False
    keys = table.columns[:_COLUMNS_FOR_ORDER]
    keys.sort(key=lambda column: not (column.hint in _KEYS or column.is_dated))
    keys.sort(key=lambda column: column.hint == "serial")  # often added after sorting, so last
    return next(filter(None, map(_direction, keys)), 1) < 0


def _has_given_clock(table: Table, options: Options) -> bool:
    """Whether the user has named a clock that runs through the whole table."""
    if str(options.columns.get("ends")) == "0":
        return True
    names = [options.columns.get(role) for role in ("ends", "starts", "times", "dates")]
    columns = (table.find(name)[0] for name in names if name is not None)
    return any(column.is_dated or column.rises for column in columns)


def restarts(places: Array) -> Array | None:
    """For each step, whether it goes back. None unless a few do, between runs that rise."""
    steps = np.diff(places)
    falls = steps < 0
    if len(steps) and places[0] > 1:
        falls &= ~np.isin(steps, _NEW_YEAR)
    if 0 < _ROWS_TO_A_RESTART * falls.sum() < len(places) and steps.max() > 0:
        return falls
    return None


def _check_restarts(
    table: Table, column: Column, places: Array, is_timed: bool, chosen: list[Column]
) -> None:
    """Refuse or doubt the table if the `places` of this column show a second series."""
    falls = restarts(places)
    if falls is None:
        return
    candidates = table.columns[:_COLUMNS_FOR_RESTARTS]
    groups = [c for c in candidates if np.array_equal(np.diff(c.codes) != 0, falls)]
    if any(group in chosen for group in groups):  # the user has asked for these series together
        return
    steps, is_named = np.diff(places), column.hint in _RUNNING
    counts_anew = bool((steps[~falls] == 1).all() and (places[1:][falls] <= 1).all())
    if groups:
        is_second_series = is_named or counts_anew or int(np.sum(steps > 0)) > _RISES_BY_CHANCE
        series = tuple((groups[0].ref, name) for name in commonest([groups[0]], 4))
    else:
        is_second_series, series = counts_anew and not is_timed, ()
    if not is_second_series:
        return
    doubt = doubts.SecondSeries(column.ref, series)
    if is_named or column in table.columns[:2]:
        offers = [*doubt.offers(), BY_ROWS] if counts_anew else doubt.offers()
        table.refuse(int(falls.argmax()) + 1, doubt.sentence(), offers)
    table.facts.append(doubt)


def check_one_series(table: Table, options: Options) -> None:
    """Refuse a table in which the time, the numbering or a total starts again."""
    if _has_given_clock(table, options):
        return
    is_timed = any(c.is_dated or (c.role == "clock" and c.advances) for c in table.columns)
    chosen = table.named_by(options.conditions)
    for column in table.columns[:_COLUMNS_FOR_RESTARTS]:
        if [column] in map(table.find, options.effort):
            continue
        should_run = column.hint in _RUNNING or (column.hint in (None, "tally") and not is_timed)
        if should_run and column.ordinal is not None:
            _check_restarts(table, column, column.ordinal, is_timed, chosen)
