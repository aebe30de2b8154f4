"""The unused columns beside counts that may be the test effort.

Fewer failures mean growth only if the testing kept up. Effort has a name in every language, so each
column of amounts may be it, unless it is recognised as something else or another is named as the
effort. The thresholds here were set by judgement.
"""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import doubts, headers
from srgmlib.reading.table import Column

#: A part of a name that suggests effort, whatever else the name says.
EFFORT = re.compile(r"effort|hours|testers|staff|tests|test cases", re.IGNORECASE)
_MOST_DOUBTS = 8  # each costs a reading of the file and a forecast
_MOST_TO_COMPARE = 20  # columns that are searched for sums, which bounds the time for a wide table
_NUMBERING_SHARE = 0.75  # a column that goes up by 1 in this share of its steps numbers the rows
# An unnamed column that never falls is a running total if it rises this often, and this many fold.
_RISES, _GROWTH = 4, 3


def _is_running(column: Column) -> bool:
    if not column.advances:
        return False
    positive = column.values[column.values > 0]
    grows = np.sum(column.steps > 0) >= _RISES and positive[-1] >= _GROWTH * positive[0]
    return bool(grows) or headers.names_a_total(column.name)


def spent(column: Column, firsts: Array, intervals: int) -> Array:
    """The effort in each of the data's intervals, of which `firsts` has the first rows.

    A blank is no effort, and nor was any spent in an interval after the last row.
    """
    values = np.nan_to_num(np.abs(column.values))
    if _is_running(column):
        values = np.diff(np.maximum.accumulate(values), prepend=0.0)
    most, least = np.maximum.reduceat(values, firsts), np.minimum.reduceat(values, firsts)
    # The rows of one interval either repeat its effort or divide it among them.
    effort = most if np.array_equal(most, least) else np.add.reduceat(values, firsts)
    return np.append(effort, np.zeros(intervals - len(effort)))


def _in_sums(columns: list[Column], counts: Array) -> Iterator[Column]:
    """Those that the counts account for: neighbours that add up to them, or fixes and a backlog."""
    values = [np.nan_to_num(column.values) for column in columns]
    for start in range(len(columns)):
        for size, total in enumerate(np.cumsum(values[start:], axis=0), start=1):
            if np.array_equal(total, counts) or np.array_equal(total, counts.cumsum()):
                yield from columns[start : start + size]
    for i, j in permutations(range(len(columns)), 2):
        fixed, still_open = values[i], values[j]
        by_interval = np.array_equal(np.diff(still_open), (counts - fixed)[1:])
        if by_interval or np.array_equal(still_open, counts.cumsum() - fixed):
            yield from (columns[i], columns[j])


def _is_part(column: Column, counts: Array) -> bool:
    """Whether it counts some of the failures. Effort would not be 0 while failures were found."""
    values = np.nan_to_num(column.values)
    fits = (values <= counts).all() and not (values % 1).any()
    return bool(fits and counts[values == 0].any())


def _is_something_else(column: Column, counts: Array) -> bool:
    if column.hint in ("code", "serial", "number", "rank", "countdown", "indicator"):
        return True
    if headers.names_a_period(column.name) or headers.counts_faults(column.name):
        return True
    numbers_rows = len(column.steps) > 1 and np.mean(column.steps == 1) >= _NUMBERING_SHARE
    return bool(numbers_rows) or _is_part(column, counts)


def _varies(column: Column, firsts: Array) -> bool:
    is_steady_clock = column.is_even and not np.isnan(column.values).any()
    return not is_steady_clock and np.ptp(spent(column, firsts, len(firsts))) > 0


def _stops(column: Column, counts: Array) -> bool:
    """Whether it is positive until some closing rows with no failures, and nothing in those."""
    is_spent = column.values > 0
    stop = int(is_spent.sum())
    return bool(0 < stop < len(counts) and is_spent[:stop].all() and not counts[stop:].any())


def _has_unknown_name(column: Column) -> bool:
    return not (column.hint == "clock" or re.search("test|exec|run", column.name, re.IGNORECASE))


def _amounts(unused: list[Column]) -> Iterator[Column]:
    for column in unused:
        plain = column.as_amounts
        if plain.is_numeric and not (plain.values < 0).any():
            is_progress = "%" in column.text and plain.advances  # such as coverage
            if not is_progress or EFFORT.search(column.name):
                yield plain


def possible_effort(
    unused: list[Column], counts: Array, firsts: Array
) -> Iterator[doubts.PossibleEffort]:
    """`counts` has the failures in each row, and `firsts` the first row of each interval."""
    amounts = list(_amounts(unused))
    explained = set(_in_sums(amounts[:_MOST_TO_COMPARE], counts))
    amounts = [column for column in amounts if not headers.names_an_outcome(column.name)]
    named = [column for column in amounts if EFFORT.search(column.name)]
    others = [c for c in amounts if c not in {*named, *explained}]
    if named:  # the file says which its effort is
        others = [c for c in others if not _has_unknown_name(c) or _stops(c, counts)]
    found = named + [column for column in others if not _is_something_else(column, counts)]
    found = [column for column in found if _varies(column, firsts)]
    for place, column in enumerate(found[:_MOST_DOUBTS], start=1):
        untried = len(found) - place if place == _MOST_DOUBTS else 0
        yield doubts.PossibleEffort(column.ref, _is_running(column), untried)
