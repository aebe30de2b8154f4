"""Failure data from files as people keep them.

A source gives a grid of text. `layout` and `shapes` find the table in it, `selection` its rows,
`roles` and `clocks` what its columns mean, and `series` builds the data.
"""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.failures import DataError, Failures
from srgmlib.models.logspace import quietly
from srgmlib.reading import shapes
from srgmlib.reading.calendar import Reports
from srgmlib.reading.cautions import cautions
from srgmlib.reading.cells import JOINT
from srgmlib.reading.clocks import CLOCKS, complete
from srgmlib.reading.layout import find_table
from srgmlib.reading.options import Options, Question, option, quote
from srgmlib.reading.roles import Roles, choose_data
from srgmlib.reading.selection import Selection, select
from srgmlib.reading.series import Builder
from srgmlib.reading.sources import from_file
from srgmlib.reading.sources.grid import Grid
from srgmlib.reading.sources.records import IN_MEMORY, from_frame
from srgmlib.reading.stacks import check_one_series
from srgmlib.reading.table import Column, Table

Reading = tuple[Failures, Reports | None]

_EITHER_MARK = re.compile(rf"(?<![^{JOINT}])-?[1-9]\d{{0,2}}[.,]\d{{3}}(?![^{JOINT}])")


def _roles(table: Table, options: Options) -> Roles:
    try:
        roles = complete(table, *choose_data(table, options), options)
    except DataError:
        check_one_series(table, options)  # which would be the truer cause
        raise
    if "dates" not in roles:
        check_one_series(table, options)
    return roles


def _only(table: Table, rows: Array, options: Options, notes: list[str]) -> tuple[Table, Roles]:
    part = shapes.in_order(table if rows.all() else table.take(np.flatnonzero(rows)), notes)
    return part, _roles(part, options)


def _from_reports(table: Table, dated: Column, rows: Selection, options: Options) -> Reading:
    roles = {"dates": table.find(dated.position)[0]}
    data, reports = Builder(table, roles, rows.keep, options).build(rows)
    counted = table if rows.keep.all() else table.take(np.flatnonzero(rows.keep))
    data.notes = (*cautions(counted, len(rows.keep)), *data.notes)
    return data, reports


def _series(table: Table, rows: Selection, options: Options, notes: list[str]) -> Reading:
    """Rows that are left out leave their time behind, unless they are a series of their own."""
    shared = (rows.series != rows.keep).any()
    if shared:
        said = ["The rows that were left out still count as time under test."]
        roles: Roles = {}
        with suppress(DataError):
            whole, roles = _only(table, rows.series, options, said)
        if "dates" in roles:
            return _from_reports(table, roles["dates"], rows, options)
        try:
            if roles.keys() & {"gaps", "times", "lengths"} or (
                "counts" in roles and roles.keys() & CLOCKS
            ):
                keep = np.isin(whole.lines, table.lines[rows.keep])
                reading = Builder(whole, roles, keep, options).build(rows)
                notes += said
                return reading
        except DataError:
            if roles.keys() & {"gaps", "lengths"}:  # the time of every row is needed
                raise
    part, roles = _only(table, rows.keep, options, notes)
    if "dates" in roles:
        return _from_reports(table, roles["dates"], rows, options)
    clock = roles.get("times") or roles.get("ends")
    if shared and clock and clock.is_numeric and not clock.is_duration and options.end is None:
        last = np.nanmax(table.find(clock.position)[0].values[rows.series])
        if last > np.nanmax(np.abs(clock.values)):
            notes.append(
                f"The test is taken to run to {last:g}, as the rows that were left out do."
            )
            options = replace(options, end=last)
    return Builder(part, roles, np.ones(len(part.lines), bool), options).build(rows)


def _build(table: Table, rows: Selection, options: Options, notes: list[str]) -> Reading:
    data, reports = _series(table, rows, options, notes)
    data.notes = (*notes, *data.notes)
    return data, reports


def _doubtful_mark(table: Table, separator: str | None) -> tuple[int, str] | None:
    """A number such as 1,200, whose mark could separate decimals or thousands, and its row."""
    for column in table.columns:
        if column.is_numeric and (found := _EITHER_MARK.search(column.text)):
            # Semicolons suggest a locale where a point separates thousands. Tabs leave that open,
            # unless a point in every row shows a fixed number of decimals.
            uneven = separator in ("\t", "|") and column.text.count(".") < len(table.lines)
            if "," in found[0] or separator == ";" or uneven:
                return column.text.count(JOINT, 0, found.start()), found[0]
    return None


def _read(grid: Grid, options: Options) -> Reading:
    """Read with each decimal mark that the cells allow, and refuse if the results differ."""
    table = shapes.with_format(find_table(grid), options, grid.notes)
    grid.rows.clear()  # the table holds the cells now, and a long file needs the room
    rows = select(table, grid.hidden, options, grid.notes)
    doubt = None if options.decimal else _doubtful_mark(table, grid.separator)
    if doubt is None:
        table = table.with_marks(options.decimal) if options.decimal else table
        return _build(table, rows, options, grid.notes)
    results, errors = [], []
    for marks in (".,", ",."):
        try:
            results.append(_build(table.with_marks(marks), rows, options, list(grid.notes)))
        except DataError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    first, last = results[0][0], results[-1][0]
    same = first.end == last.end and np.array_equal(first.points(), last.points())
    if not same or any(isinstance(error, Question) for error in errors):
        table.refuse(
            doubt[0],
            f"the mark in {quote(doubt[1])} could separate decimals or thousands. Say which is "
            f"the decimal mark with {option('decimal', '.', ',')}.",
        )
    return results[0]


@quietly
def read(path: Any, options: Options) -> Reading:
    """What `read_failures` gives and, for a log that dates each report, the rows behind it."""
    if not isinstance(path, (str, os.PathLike, *IN_MEMORY)):
        raise DataError(f"Expected a path or a DataFrame, not {type(path).__name__}.")
    with suppress(MemoryError):  # leaving the block frees what was read
        if isinstance(path, str | os.PathLike):
            return _read(from_file(path, options), options)
        return _read(from_frame(path), options)
    raise DataError("There is not enough memory for this file. Keep only the columns needed.")


def read_failures(
    path: str | os.PathLike[str] | pd.DataFrame,
    kind: str | None = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    sheet: str | int | None = None,
    start: Any = None,
    end: Any = None,
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    where: str | Sequence[str] = (),
    hidden: str | None = None,
    effort: Sequence[str | int] = (),
) -> Failures:
    """Read failure data from a text table, JSON, a workbook, or a DataFrame, Series or Index.

    The result's ``notes`` say how it was read and which columns were left unused, and those that
    begin with "Check" need your attention. If two readings would give different answers,
    `DataError` names them and the option that settles it.

    Parameters
    ----------
    kind
        ``"times"``, ``"gaps"``, ``"counts"``, ``"cumulative"`` or ``"dates"``.
    columns
        From a role to a column's name, or its position counted from 1. The roles are the five
        kinds; ``"ends"``, ``"starts"`` or ``"lengths"`` for the intervals of counts; and
        ``"indicator"``, which is 0 in a row of time without a failure. ``{"ends": 0}`` makes each
        row an interval of length 1.
    sheet
        A sheet's name, or its position counted from 1.
    start, end
        When observation began and stopped, as numbers or dates, like the file's own times.
    unit
        A label for numeric times. For dates and durations: seconds, minutes, hours, days or weeks.
    decimal
        ``"."`` or ``","``.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    encoding
        A text encoding, if the one that is detected is wrong.
    where
        Conditions that a row must all meet, such as ``["Type=Bug,Defect", "Status!=Duplicate"]``.
    hidden
        ``"keep"`` or ``"skip"`` a sheet's hidden rows. By default a filter's are skipped.
    effort
        Columns of test effort, beside counts. They become ``effort``, for `fit_covariates`.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"Week": [1, 2, 3], "New bugs": [9, 4, 1], "Tester": list("abc")})
    >>> data = srgm.read_failures(log)
    >>> data.n, data.unit, data.notes[-1]
    (14, 'weeks', "Not used: column 'Tester'.")
    """
    spelling = (unit, decimal, date_order, encoding)
    options = Options(kind, columns or {}, sheet, start, end, *spelling, where, hidden, effort)
    return read(path, options)[0]
