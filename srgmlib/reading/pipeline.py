"""The reader's steps in order, from a file to data with its record. Start at `read`."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from srgmlib.failures import DataError, Failures, record_of, with_record
from srgmlib.reading import facts, shapes, sorting
from srgmlib.reading.advice import Adviser
from srgmlib.reading.calendar import Calendar, Reports
from srgmlib.reading.cautions import cautions, declared_more
from srgmlib.reading.cells import JOINT
from srgmlib.reading.doubts import Dropped, GuessedEncoding
from srgmlib.reading.effort import possible_effort
from srgmlib.reading.endings import untested_rows
from srgmlib.reading.layout import find_table
from srgmlib.reading.options import CLOCKS, Options, Question, quote
from srgmlib.reading.parts import COUNTED, TIMED, Part, arranged
from srgmlib.reading.roles import Roles, doubts_on_adding
from srgmlib.reading.selection import Selection, select
from srgmlib.reading.series import Builder
from srgmlib.reading.sources import opened
from srgmlib.reading.sources.grid import Grid
from srgmlib.reading.sums import with_sums
from srgmlib.reading.table import Table, refs
from srgmlib.reading.variants import as_supposed
from srgmlib.record import Record

_EITHER_MARK = re.compile(rf"(?<![^{JOINT}])-?[1-9]\d{{0,2}}[.,]\d{{3}}(?![^{JOINT}])")


class Reading(NamedTuple):
    data: Failures
    reports: Reports | None  # the rows behind the data, for a log that dates each report


def _record_roles(table: Table, roles: Roles) -> None:
    table.facts.append(facts.ColumnRoles(tuple(zip(roles, refs(roles.values()), strict=True))))
    for column in roles.values():
        if column.is_numeric and "," in column.text:
            table.facts.append(facts.DecimalMark(column.ref, column.mark))


def _record_unused(table: Table, roles: Roles, options: Options) -> None:
    used = [*roles.values(), *table.named_by(options.conditions)]
    marks = [fact.column for fact in table.facts if isinstance(fact, facts.EndRow | facts.Sorted)]
    if unused := [c for c in table.columns if c not in used and c.ref not in marks]:
        table.facts.append(facts.UnusedColumns(refs(unused)))


def _from_numbers(part: Part, rows: Selection, options: Options) -> Failures:
    table, places, roles = part
    builder, is_timed = Builder(table, roles, rows, places, options), roles.keys() & TIMED
    data = builder.times() if is_timed else builder.counts()
    table.facts += doubts_on_adding(table, roles)
    counted = builder.keep.copy()
    if any(isinstance(fact, facts.EndRow) for fact in table.facts):
        counted[-1] = False
    chosen = table.take(np.flatnonzero(counted))
    if not is_timed:
        own = {role: chosen.find(column.position)[0] for role, column in roles.items()}
        sorting.check_order(chosen, own, options)
    if counted.any():
        sorting.check_labels(chosen)
    if not is_timed:
        unused = [column for column in table.columns if column not in roles.values()]
        table.facts += untested_rows(unused, builder.in_each_row())
        if not options.effort:
            table.facts += possible_effort(unused, builder.in_each_row(), builder.firsts)
    if not builder.keep.all():
        table.facts.append(facts.TimeOfOtherRows())
    return as_supposed(data, builder)


def _build(part: Part, rows: Selection, options: Options) -> Reading:
    table, _, roles = part
    _record_roles(table, roles)
    if options.effort and roles.keys() & {*TIMED, "dates"}:
        raise DataError("Effort goes with counts in intervals, and each row here is a failure.")
    data: Failures
    reports, report_times = None, None
    if "dates" in roles:
        calendar = Calendar(table, roles["dates"], rows.keep, options)
        if options.hidden != "keep-all":
            rows = calendar.with_stated_end(rows)
        data, reports, report_times = calendar.failures(rows)
    else:
        data = _from_numbers(part, rows.without(options.of(Dropped)), options)
    _record_unused(table, roles, options)
    return Reading(with_record(data, Record(tuple(table.facts), report_times)), reports)


def _on_shared_clock(table: Table, rows: Selection, options: Options) -> Reading | None:
    """Read the chosen rows on the clock of their whole series. None if it has no such clock."""
    try:
        part = arranged(table, rows.series, options)
    except DataError:
        return None
    roles = part.roles.keys()
    if roles & {"dates", "gaps", "lengths"}:  # the time of every row is needed
        return _build(part, rows, options)
    if "times" in roles or ("counts" in roles and roles & set(CLOCKS)):
        with suppress(DataError):
            return _build(part, rows, options)
    return None


def _later_end(table: Table, part: Part, rows: Selection) -> float | None:
    """The last time in the whole series, if it is after the last of the chosen rows."""
    clock = part.roles.get("times") or part.roles.get("ends")
    if clock is None or not clock.is_numeric or clock.is_duration:
        return None
    last = np.nanmax(table.find(clock.position)[0].values[rows.series])
    return last if last > np.nanmax(np.abs(clock.values)) else None


def _read_rows(table: Table, rows: Selection, options: Options) -> Reading:
    """Rows that are left out leave their time behind, unless they are a series of their own."""
    table = with_sums(table, options)
    if np.array_equal(rows.series, rows.keep):
        return _build(arranged(table, rows.keep, options), rows, options)
    if reading := _on_shared_clock(table, rows, options):
        return reading
    part = arranged(table, rows.keep, options)
    if options.end is None and (end := _later_end(table, part, rows)) is not None:
        part.table.facts.append(facts.EndOfOtherRows(float(end)))
        options = replace(options, end=end)
    return _build(part, rows, options)


def _doubtful_mark(table: Table, separator: str | None) -> tuple[int, str] | None:
    """The row of a number such as 1,200, whose mark could separate decimals or thousands."""
    for column in table.columns:
        if column.is_numeric and (found := _EITHER_MARK.search(column.text)):
            # Semicolons suggest a locale where a point separates thousands. Tabs leave that open,
            # unless a point in every row shows a fixed number of decimals.
            uneven = separator in ("\t", "|") and column.text.count(".") < len(table.lines)
            if "," in found[0] or separator == ";" or uneven:
                return column.text.count(JOINT, 0, found.start()), found[0]
    return None


def _read_table(table: Table, grid: Grid, options: Options) -> Reading:
    """Read with each decimal mark that the cells allow, and ask if the results differ."""
    table = shapes.with_unix_times(shapes.with_casre_roles(table.fork(), options), options)
    table = shapes.with_months(table, options)
    rows = select(table, grid.hidden, options)
    doubtful = None if options.decimal else _doubtful_mark(table, grid.separator)
    if doubtful is None:
        return _read_rows(table, rows, options)
    readings, errors = [], []
    for marks in (".,", ",."):
        columns = [replace(column, marks=marks) for column in table.columns]
        try:
            readings.append(_read_rows(replace(table, columns=columns), rows, options))
        except DataError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    first, last = readings[0].data, readings[-1].data
    same = first.end == last.end and np.array_equal(first.points(), last.points())
    if not same or any(isinstance(error, Question) and error.is_open for error in errors):
        row, cell = doubtful
        why = f"the mark in {quote(cell)} could separate decimals or thousands."
        table.refuse(row, why, [("decimal", "."), ("decimal", ",")])
    return readings[0]


def _read_with_advice(path: Any, given: Options) -> Reading:
    source, guesses = opened(path), list[GuessedEncoding]()

    @lru_cache(maxsize=2)  # most offers leave the table as it is, and need not parse it again
    def parsed(**spelling: Any) -> tuple[Table, Grid]:
        options = replace(given, **spelling)
        grid = source(options)
        table = find_table(grid, options)
        guesses.extend(fact for fact in grid.facts if isinstance(fact, GuessedEncoding))
        grid.rows.clear()  # the table holds the cells now, and a long file needs the room
        return table, grid

    def table_for(options: Options) -> tuple[Table, Grid]:
        kind = "counts" if options.kind in COUNTED else None  # never decimals
        spelling = {name: getattr(options, name) for name in ("sheet", "decimal", "hidden")}
        return parsed(kind=kind, **spelling)

    logs: list[tuple[Options, Reports]] = []

    def attempt(options: Options) -> Failures:
        """Rows are dropped from a dated log by a mask, which spares a long one a second reading."""
        plain = replace(options, supposing=())
        reports = next((reports for known, reports in logs if known == plain), None)
        if reports is None or not options.supposing:
            data, reports = _read_table(*table_for(options), options)
            if reports is None or not options.supposing:
                return data
            logs.append((plain, reports))
        return reports.calendar.data_of(reports.rows.without(options.of(Dropped)))

    adviser = Adviser(attempt, given)
    try:
        table, grid = table_for(given)
        data, reports = _read_table(table, grid, given)
    except DataError as error:
        message = adviser.refusal(error) if isinstance(error, Question) else str(error)
        if guesses and not message.isascii():  # the text that it quotes may look garbled
            message += f" {guesses[0].note}"
        raise DataError(message) from None
    record = record_of(data)
    if reports or table.declared != data.n:  # beside counts, a total may be that of the failures
        record = record.plus(*declared_more(table))
    if reports:
        logs.append((given, reports))
        record = record.plus(*cautions(reports))
    unused = record.of(facts.UnusedColumns)  # that entry comes last
    record = adviser.completed(record.without(facts.UnusedColumns).plus(*unused))
    return Reading(with_record(data, record), reports)


def read(path: Any, options: Options) -> Reading:
    """What `read_failures` gives and, for a log that dates each report, the rows behind it."""
    # An unreadable cell is NaN, so NumPy need not warn. Leaving the block frees what was read.
    with np.errstate(all="ignore"), suppress(MemoryError):
        return _read_with_advice(path, options)
    raise DataError("There is not enough memory for this file. Keep only the columns needed.")
