"""From the chosen rows of a table to one series: oldest first, with a role for its columns.

The order and the roles depend on each other. A total must not fall, so its role shows only once the
rows are in order, but only a table of counts may be sorted. So that order is tried first.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading import facts, ordering, shapes, sorting
from srgmlib.reading.clocks import complete
from srgmlib.reading.options import Options
from srgmlib.reading.roles import TWIN, Roles, choose_data
from srgmlib.reading.table import Table, with_role

TIMED, COUNTED = {"gaps", "times"}, {"counts", "cumulative"}


class Part(NamedTuple):
    """The rows of a table that make one series."""

    table: Table
    places: Array  # of those rows in the whole table, oldest first
    roles: Roles


def _roles(table: Table, options: Options) -> Roles:
    try:
        return complete(table, *choose_data(table, options), options)
    except DataError:
        ordering.check_one_series(table, options)  # which would be the truer cause
        raise


def _as_it_runs(table: Table, places: Array, options: Options) -> Part:
    """These rows as they stand, or backwards if the newest comes first."""
    part = table.fork().take(places)
    if ordering.is_newest_first(part):
        part, places = part.take(np.arange(len(places))[::-1]), places[::-1]
        part.facts.append(facts.Reversed())
    return Part(part, places, _roles(part, options))


def _may_hold_counts(table: Table, options: Options) -> bool:
    told = {options.kind, *options.columns}
    if len(table.columns) < 2 or told & TIMED or options.kind == "dates":
        return False
    amounts = with_role(table.columns, None, "mention", "tally", *COUNTED)
    return bool(told & COUNTED) or any(column.is_numeric for column in amounts)


def _in_order(table: Table, places: Array, options: Options) -> Part:
    """These rows, oldest first. Only counts are sorted, and they follow their labels."""
    part = table.fork().take(places)
    if not _may_hold_counts(part, options) or not (line := sorting.timeline(part, options)):
        return _as_it_runs(table, places, options)
    order, change = sorting.order_of(line)
    if change:
        part = sorting.reordered(part, order)
        part.facts.append(change)
    try:
        roles = _roles(part, options)
    except DataError:
        # The question stands for counts, even if their wrong order would have hidden it.
        with suppress(DataError):
            if not (unsorted := _as_it_runs(table, places, options)).roles.keys() & COUNTED:
                return unsorted
        raise
    amounts = [column.position for role, column in roles.items() if role in {*COUNTED, "lengths"}]
    if not roles.keys() & COUNTED or "gaps" in roles or line.column.position in amounts:
        return _as_it_runs(table, places, options)
    return Part(part, places[order], roles)


def arranged(table: Table, rows: Array, options: Options) -> Part:
    """Put these rows in order, and find what their columns hold."""
    part, places, roles = _in_order(table, np.flatnonzero(rows), options)
    if "dates" in roles:  # each row has a time of its own, so the whole table is at hand
        part = replace(table, facts=part.facts)
    else:
        ordering.check_one_series(part, options)
        size = shapes.filled(part, next(roles[kind] for kind in TWIN if kind in roles))
        part, places = part.take(np.arange(size)), places[:size]
    roles = {role: part.find(column.position)[0] for role, column in roles.items()}
    return Part(part, places, roles)
