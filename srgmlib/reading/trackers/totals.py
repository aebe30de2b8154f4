"""The backlog of a table that counts the faults corrected beside those found."""

import os
import re
from contextlib import suppress
from typing import Any

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureCounts, record_of
from srgmlib.reading.facts import ColumnRoles, UnusedColumns
from srgmlib.reading.headers import words
from srgmlib.reading.layout import find_table
from srgmlib.reading.options import Options
from srgmlib.reading.parts import arranged
from srgmlib.reading.sources import opened
from srgmlib.reading.sums import with_sums
from srgmlib.reading.table import Column, Table
from srgmlib.reading.trackers import facts
from srgmlib.reading.trackers.backlog import Backlog
from srgmlib.reading.trackers.columns import called, plain_name
from srgmlib.record import Fact

_TOTAL = r"cumulative|cumul|cum|total|to date|so far"
_FAULTS = r"faults|defects|bugs|issues|errors|failures"
_DONE = r"corrected|fixed|resolved|closed|removed"
_CORRECTED = re.compile(rf"(?:(?:{_TOTAL}|{_FAULTS}) )*(?:{_DONE})(?: (?:{_TOTAL}|{_FAULTS}))*")


def _table(path: Any, options: Options) -> Table:
    if isinstance(path, str | os.PathLike) and not os.path.isfile(path):
        raise DataError("The faults corrected can be read from a file, but not from a pipe.")
    table = with_sums(find_table(opened(path)(options), options), options)
    with suppress(DataError):  # the reader may have needed a choice of rows to put them in order
        return arranged(table, np.ones(len(table.lines), bool), options).table
    return table


def _running(table: Table, column: Column, data: FailureCounts) -> Array:
    """The column as running totals. Unless its name says so, it is kept as the faults found are."""
    values = table.numbers(column)
    numeric = [other.values for other in table.columns if other.is_numeric]
    by_interval = any(np.array_equal(other, data.counts) for other in numeric)
    in_total = any(np.array_equal(other, data.points()[1]) for other in numeric)
    if not (by_interval or in_total):
        raise DataError("The table does not have one row for each interval, in order.")
    if re.search(rf"\b(?:{_TOTAL})\b", words(column.name)) or not by_interval:
        return values
    return np.cumsum(values)


def _may_have_corrections(data: FailureCounts) -> bool:
    """Judged by the columns' names in the record, which saves most files a second reading."""
    record = record_of(data)
    entries: list[ColumnRoles | UnusedColumns] = [
        *record.of(ColumnRoles),
        *record.of(UnusedColumns),
    ]
    return any(_CORRECTED.fullmatch(plain_name(c)) for entry in entries for c in entry.columns)


def backlog_of_totals(
    path: Any, data: FailureCounts, options: Options, named: str | int | None, record: list[Fact]
) -> Backlog | None:
    """None if there is no such column, or if it cannot be used and the user did not name it."""
    if named is None and not _may_have_corrections(data):
        return None
    columns: list[Column] = []
    try:
        table = _table(path, options)
        columns = table.find(named) if named is not None else called(table, _CORRECTED)
        if not columns or (named is None and not columns[0].is_numeric):
            return None
        corrected = _running(table, columns[0], data)
        backlog = Backlog.from_counts(data.ends, data.points()[1], corrected, unit=data.unit)
    except DataError as error:
        if named is not None:
            raise
        if columns:
            record.append(facts.UnusableCorrections(columns[0].ref, str(error)))
        return None
    backlog.calendar = data.calendar
    record.append(facts.CorrectedColumn(columns[0].ref))
    return backlog
