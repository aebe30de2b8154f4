"""Tables that are not one series with a row for each failure or interval, oldest first."""

import re
from dataclasses import replace
from itertools import compress, pairwise, takewhile, zip_longest

import numpy as np

from srgmlib.reading import headers
from srgmlib.reading.cells import BLANKS, JOINT, evenly_spaced, to_numbers
from srgmlib.reading.options import BY_ROWS, KEEP_ALL, Options, Question, quote
from srgmlib.reading.selection import commonest
from srgmlib.reading.sources.grid import Grid
from srgmlib.reading.sources.separators import is_value
from srgmlib.reading.table import Column, Table

_KEYS = ("number", "serial", "ends", "starts", "times", "clock", "day")
_RUNNING = ("clock", "times", "cumulative", "ends", "number", "serial")


def _runs_across(rows: list[list[str]]) -> bool:
    """Whether the first row counts time, and each other row is a series under a label."""
    head, labelled = rows[0][1:], not any(is_value(row[0]) for row in rows)
    if not all(np.mean([is_value(c) for c in row[1:] if c] or [False]) > 0.7 for row in rows[1:]):
        return False
    numbered = [re.sub(r"^[^\W\d]+[ .-]?", "", cell) for cell in head if re.search(r"\d", cell)]
    even = len(numbered) >= max(3, len(head) - 1) and evenly_spaced(to_numbers(numbered, "."))
    values = sum(map(is_value, head)) >= len(head) - 1 and len(head) > len(rows)
    if labelled:
        timed = is_value(head[0]) or headers.role_of(head[0].rstrip("0123456789")) == "clock"
        return values or (even and (timed or head[0][:-1].strip().lower() in ("w", "kw", "cw")))
    return even and values and len(head) > 2 * len(rows)


def upright(grid: Grid) -> Grid:
    """The grid with its rows and columns exchanged, if its series run across."""
    if len(grid.rows) > 40 or grid.named:
        return grid
    rows = [grid.row(i) for i in range(len(grid.rows))]
    if len(rows) == 1 and len(row := rows[0]) > 3:  # a list of values on one line
        return Grid(grid.word, grid.notes, grid.separator).fill((grid.lines[0], [c]) for c in row)
    places = [i for i, row in enumerate(rows) if sum(bool(re.search(r"\d", c)) for c in row) > 2]
    wide = [rows[i] for i in places]
    if len(wide) < 2:
        return grid
    if grid.separator == " ":  # a label may have several words
        starts = [next((j for j, c in enumerate(row) if is_value(c)), 0) for row in wide]
        wide = [[" ".join(r[:j]), *r[j:]] if j else r for r, j in zip(wide, starts, strict=True)]
    margin = min(next(j for j, cell in enumerate(row) if cell) for row in wide)
    across = list(zip_longest(*wide, fillvalue=""))[margin:]
    before = rows[places[0] - 1] if places[0] else []
    headed = len(before) == margin + len(across) and all(before[margin + 1 :])
    if headed or not _runs_across([list(row) for row in zip(*across, strict=True)]):
        return grid
    for j in range(len(across) - 1, 0, -1):
        if label := re.fullmatch(r"([^\W\d]+)[ .-]?(\d+)", across[j][0]):  # such as Week 3
            across[0], across[j] = (label[1], *across[0][1:]), (label[2], *across[j][1:])
    rest = f"Skipped {len(rows) - len(wide)} with fewer than three numbers."
    grid.notes.append(f"The series run across, so each row was read as a column. {rest}")
    return Grid("column", grid.notes).fill(enumerate(map(list, across), start=margin + 1))


def _continues(before: Column, after: Column) -> bool:
    if before.name != after.name or not (before.top and after.top):
        return False
    joined = replace(before, text=JOINT.join([before.text, after.text.rstrip(JOINT)]))
    if joined.is_dated:
        return any((np.diff(days) > 0).all() for days in joined.top_days)
    return joined.is_numeric and (joined.advances if before.name else joined.is_even)


def in_one_block(table: Table) -> Table:
    """Stack the blocks of a table that is printed in several, side by side."""
    columns = table.columns
    for size in range(2, min(len(columns) // 2, 8) + 1):
        blocks = [columns[i : i + size] for i in range(0, len(columns), size)]
        if any([c.name for c in block] != [c.name for c in blocks[0]] for block in blocks):
            continue
        parts = list(zip(*blocks, strict=True))
        if any(all(_continues(a, b) for a, b in pairwise(part)) for part in parts):
            texts = {part[0]: JOINT.join(c.text for c in part) for part in parts}
            stacked = [replace(c, text=text, twin_name=False) for c, text in texts.items()]
            whole = replace(table, columns=stacked, lines=np.tile(table.lines, len(blocks)))
            table.notes.append(f"The table is printed in {len(blocks)} blocks, which were joined.")
            filled = [any(row) for row in zip(*(c.cells for c in stacked), strict=True)]
            return whole.take(np.flatnonzero(filled))
    return table


def with_format(table: Table, options: Options) -> Table:
    """Name the columns of a CASRE file: a line with the unit, then rows that end in a severity."""
    columns, unit = table.columns, table.title.isalpha() and headers.unit_of(table.title)
    if not (unit and len(columns) in (3, 4) and all(c.is_numeric and not c.name for c in columns)):
        return table
    numbers, lengths = columns[0], columns[2]
    hints, fits = ["number", "gaps", "code"], options.kind == "gaps"
    if len(columns) == 4:
        hints = ["clock", "counts", "lengths", "code"]
        fits = bool((lengths.values >= 0).all()) and not lengths.is_total_of(columns[1])
    numbered = numbers.values[0] == 1 and np.isin(numbers.steps, (0, 1)).all()
    told = {(role, str(place)) for role, place in options.columns.items()}
    wanted = options.kind in (None, hints[1]) and told <= {(hints[1], "2"), ("lengths", "3")}
    if not (fits and numbered and wanted and np.isin(columns[-1].values, range(10)).all()):
        return table
    table.notes.append("The layout is CASRE's, in which the last column is a severity.")
    # One row for each of a run of equal intervals is timed by its number, as in any other file.
    if len(columns) == 4 and numbers.is_row_number and lengths.is_constant:
        hints[2] = "code"
        if "lengths" not in options.columns and lengths.values[0] != 1:
            doubt = f"time is counted in intervals, each of {lengths.values[0]:g} {unit}."
            table.check(doubt, [("lengths", 3)], f"For {unit}, use")
            table = replace(table, title="")
    return replace(table, columns=[replace(c, hint=h) for c, h in zip(columns, hints, strict=True)])


def _direction(column: Column) -> int:
    """1 if a column that orders the rows runs forwards, -1 if it runs backwards, and else 0."""
    ways = []
    if column.is_dated and column.role != "late":
        ways = [np.diff(days) for days in column.top_days]
    elif column.ordinal is not None:
        steps = np.diff(column.ordinal)
        counted = len(steps) > 2 and (np.abs(steps) == 1).all() and not column.hint
        ways = [steps] if column.hint in _KEYS or counted or not column.is_numeric else []
    for sign in (1, -1):
        if any((sign * steps >= 0).all() and 5 * np.sum(steps != 0) > len(steps) for steps in ways):
            return sign
    return 0


def is_newest_first(table: Table) -> bool:
    roles = {column.role for column in table.columns}
    is_tracker = "dates" in roles and not roles & {"gaps", "times", "counts", "cumulative", "tally"}
    if len(table.lines) < 3 or len(table.columns) < 2 or is_tracker:  # its dates will be sorted
        return False
    keys = sorted(table.columns[:20], key=lambda c: not (c.hint in _KEYS or c.is_dated))
    keys.sort(key=lambda c: c.hint == "serial")  # often added after sorting, so it speaks last
    return next(filter(None, map(_direction, keys)), 1) < 0


def without_sums(table: Table) -> Table:
    """Drop a last row that holds the sums and has no label. In a lone column, nothing shows it."""
    size, numeric = len(table.lines), [c for c in table.columns if c.is_numeric]
    full = [c.values for c in numeric if not c.text.endswith(JOINT)]
    if size < 4 or not full or not all(np.isclose(v[-1], np.nansum(v[:-1]), 1e-9) for v in full):
        return table
    if table.columns[0].text.endswith(JOINT):
        note = f"Skipped {table.word} {table.lines[-1]}, which holds the sums."
        table.notes.append(Question(note, [KEEP_ALL], "To count it, use"))
        return table.take(np.arange(size - 1))
    if len(numeric) == 1 and size > 8 and full[0][-1]:
        why = "the value is the sum of all above it. If it is a total, remove it."
        table.refuse(-1, why, [KEEP_ALL], "If not, use")
    return table


def filled(table: Table, column: Column) -> int:
    """The rows before a blank tail: a shorter release's, or that of weeks still to come."""
    cells = column.cells
    blank = len(list(takewhile(lambda cell: cell.casefold() in {*BLANKS, "#n/a"}, reversed(cells))))
    if not 0 < blank < len(cells) - 1 or len(table.columns) == 1:
        return len(cells)
    table.notes.append(f"Left out the last {blank} row(s): {column.label} is blank there, not 0.")
    return len(cells) - blank


def check_labels(table: Table) -> None:
    """Labels such as "Jan" or "Failure 3" show a row that is odd, or one that is missing."""
    column = next((c for c in table.columns if c.hint == "clock"), table.columns[0])
    if column.is_numeric or (places := column.ordinal) is None:
        return
    steps, cells = np.diff(places), column.cells
    follows = (steps < 1.5 * np.median(np.append(steps, 1)).clip(1)) | (places[1:] % 1000 == 1)
    if column.hint == "clock" and (steps < 0).any() and cells[:-1] == sorted(cells[:-1]):
        table.refuse(0, f"{column.label} is in the order of the alphabet. Sort the rows by time.")
    if odd := ",".join(dict.fromkeys(compress(cells, np.isnan(places)))):
        doubt = f"{quote(odd)} in {column.label} may be a total or a remark, and was counted."
        table.check(doubt, [("where", f"{column.key}!={odd}")])
    elif column.hint == "clock" and len(steps) / 2 < follows.sum() < len(steps):
        before, after = map(quote, cells[follows.argmin() :][:2])
        table.check(f"rows seem to be missing from {before} to {after}, and so is their time.")


def check_one_series(table: Table, options: Options) -> None:
    """Refuse a table in which the time, the numbering or a total starts again."""
    given = [options.columns.get(role) for role in ("ends", "starts", "times", "dates")]
    told = (table.find(name)[0] for name in given if name is not None)
    if str(given[0]) == "0" or any(column.is_dated or column.rises for column in told):
        return
    timed = any(c.is_dated or (c.role == "clock" and c.advances) for c in table.columns)
    chosen = [column for one in options.conditions for column in table.find(one.column)]
    for column in (c for c in table.columns[:40] if [c] not in map(table.find, options.effort)):
        named = column.hint in _RUNNING
        if not (named or (column.hint in (None, "tally") and not timed)) or column.ordinal is None:
            continue
        steps = np.diff(column.ordinal)
        falls = (steps < 0) & ~(np.isin(steps, (-51, -52)) & (column.ordinal[0] > 1))  # a new year
        if not 0 < 3 * falls.sum() < len(table.lines) or not steps.max() > 0:
            continue
        groups = [c for c in table.columns[:40] if np.array_equal(np.diff(c.codes) != 0, falls)]
        if any(group in chosen for group in groups):
            continue
        counts_anew = (steps[~falls] == 1).all() and (column.ordinal[1:][falls] <= 1).all()
        beyond_chance = named or counts_anew or np.sum(steps > 0) > 5
        if not (beyond_chance if groups else counts_anew and not timed):
            continue
        why = f"{column.label} starts again, as if a second series began. A model describes one."
        offers = [("where", f"{groups[0].key}={name}") for name in commonest(groups[:1], 4)]
        if named or column in table.columns[:2]:
            row = int(falls.argmax()) + 1
            table.refuse(row, why, [*offers, BY_ROWS] if counts_anew else offers)
        table.check(why, offers)
