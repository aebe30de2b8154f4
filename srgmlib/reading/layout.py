"""The table inside a grid: its header and its body, without titles above or totals below."""

import re
from collections import Counter
from itertools import zip_longest

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading import dates, headers, shapes
from srgmlib.reading.cells import JOINT, MISSING
from srgmlib.reading.options import KEEP_ALL, Options, Question, quote
from srgmlib.reading.sources.grid import Grid
from srgmlib.reading.sources.separators import is_value
from srgmlib.reading.table import TOP, Column, Table

Row = list[str]
_SUMMARY = re.compile(
    r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|median|min|max|count|all|mt[bt]f)"
    r"(?: (?:\d+|of|rows|records|failures|defects|faults|bugs|issues|time))*"
)
_RULE = re.compile(r"[-=_+|:*` ]*")
_SHOWN = re.compile(r"(?:displaying|showing) [^.]{1,30}? of (\d[\d,]*)|truncated|omitted")
_LEGEND = re.compile(r"(?i)(?:\bcol(?:umn|\.)? ?|^(?=\d[.)] \D+$))(\d+) ?[:=.)-] ?(.+)")


def _value_places(row: Row) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(row[:100]) if cell and is_value(cell))


def _is_decoration(row: Row) -> bool:
    """A rule, a comment, or a row of units."""
    filled = [cell for cell in row if cell]
    comment = re.match(r"#(?:\s*[^\W\d]+(?:\s|:)|\s+[^\W\d])|//", filled[0])
    if comment and (len(filled) == 1 or not _value_places(row)):
        return True
    words = [c for c in filled if not (_RULE.fullmatch(c) or re.fullmatch(r"[(\[]\D*[)\]]", c))]
    return row != ["-"] and all(word.isalpha() and headers.unit_of(word) for word in words)


def _is_footer(row: Row, usual: frozenset[int]) -> bool:
    first = next(cell for cell in row if cell)
    places = _value_places(row)
    if places >= usual and not any(_SUMMARY.fullmatch(headers.words(c)) for c in row[: min(usual)]):
        return False
    if _SUMMARY.fullmatch(headers.words(first)):
        return not any(dates.is_date(cell) for cell in row)
    lone = sum(map(bool, row)) == 1 and " " in first
    prose = lone or not re.search(r"\d", "".join(row)) and row[0] == first and min(usual) == 0
    sentence = len(row) > max(usual) + 3 and all(map(str.isalpha, row[1:4])) and min(usual) == 0
    plain = first.casefold() not in MISSING and not re.match(r"\d|#\S+[!?]$|Err:", first)
    return plain and (sentence or (prose and not places))


def _find_header(rows: list[Row], usual: frozenset[int], spaced: bool) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of the body."""
    places = list(map(_value_places, rows))
    alike = [i for i in range(len(rows)) if places[i] >= usual]
    size = Counter(len(rows[i]) for i in alike).most_common(1)[0][0]
    alike = [i for i in alike if not spaced or len(rows[i]) <= size + 1]
    # A row with one value and some words is a title, if a header follows it.
    named = {i for i, r in enumerate(rows) if not places[i] and any(map(headers.role_of, r))}
    titles = {i - above for i in named for above in range(1, 6)} if len(usual) == 1 else set()
    untitled = (i for i in alike if i not in titles or sum(map(bool, rows[i])) == len(places[i]))
    first = next(untitled, alike[0])

    def merit(i: int) -> tuple[int, bool, int]:
        covers = sum(place < len(rows[i]) and bool(rows[i][place]) for place in usual)
        known = sum(bool(headers.role_of(cell)) for cell in rows[i])
        return covers + (known > 0), not _is_decoration(rows[i]), i

    def can_name(i: int) -> bool:
        row, text = rows[i], " ".join(rows[i])
        wide = sum(map(bool, row)) > 1 or len(usual) == 1 or bool(row[-1] and len(row) > max(usual))
        # R gives no name to the column of row numbers.
        numbered = rows[first][0] == "1" and len(row) == size - 1 and any(map(headers.role_of, row))
        # A line of prose may have as many words as the table has columns.
        between = [" ".join(other) for other in rows[i + 1 : first] if not _is_decoration(other)]
        far = len(between) > 2 or any(map(_LEGEND.match, between))
        prose = (far or re.fullmatch(r".*[,;] .*\.", text)) and not all(map(headers.is_known, row))
        if spaced and (prose or re.fullmatch(r"\(.*\)", text) or len(row) != size and not numbered):
            return False
        plain = not (_value_places(row) or _LEGEND.match(text) or all(map(_RULE.fullmatch, row)))
        return wide and plain and (numbered or len(row) >= min(size, 2))

    if candidates := list(filter(can_name, range(first))):
        header = max(candidates, key=merit)
        start = header + 1
        while start < first and min(usual) == 0 and _is_wordy(rows[start], spaced):
            start += 1
        return header, start
    above = rows[first - 1]
    if first and len(above) == size > 1 and headers.is_known(above[min(usual)]):
        return first - 1, first  # such as Week, 1.0, 2.0
    while first and len(above := rows[first - 1]) == size:
        if 2 * len(_value_places(above) & usual) < len(usual):
            break
        first -= 1  # a damaged first row belongs to the body, where it will be named
    return None, first


def _is_wordy(row: Row, spaced: bool) -> bool:
    """Whether a row under the header is more heading, and not a damaged first row."""
    filled = {cell.casefold() for cell in row if cell}
    if spaced and len(row) > 2 and not is_value(row[0]) and row[1].isalpha():
        return True
    plain = not re.search(r"\d", "".join(filled)) and bool(filled - MISSING)
    return plain and (len(row) > 1 or spaced or _is_decoration(row))


def _hints(rows: list[Row], header: int, first: int, spaced: bool) -> list[str | None]:
    """The roles that a header gives, together with any second line of it."""
    names = rows[header]
    hints = [headers.role_of(name) for name in names]
    one_word_each = len(names) > 1 and " " not in "".join(names)
    if spaced and one_word_each and len(_value_places(rows[first])) > 1:
        # A title such as "Total time" can have as many words as the table has columns.
        whole = headers.is_known(" ".join(names)) and hints[0] not in ("number", "serial")
        if whole or sum(map(bool, hints)) < 2:
            return [None] * len(names)
    for i in (header - 1, header + 1):
        if 0 <= i < first and len(rows[i]) == len(names) > 1 and not _value_places(rows[i]):
            for j, other in enumerate(rows[i]):
                both = f"{other} {names[j]}" if i < header else f"{names[j]} {other}"
                joint = headers.role_of(both)
                if other and joint and (joint != "mention" or not hints[j]):
                    hints[j] = joint if joint != "code" or sum(map(bool, rows[i])) > 1 else hints[j]
    return hints


def _column_texts(grid: Grid, body: Array, width: int) -> list[str]:
    parts: list[list[str]] = [[] for _ in range(width)]
    for start in range(0, len(body), 10_000):
        rows = [grid.row(i) for i in body[start : start + 10_000]]
        rows[0] += [""] * (width - len(rows[0]))
        for part, cells in zip(parts, zip_longest(*rows, fillvalue=""), strict=False):
            part.append(JOINT.join(cells))
    return [JOINT.join(part) for part in parts]


def _check_widths(grid: Grid, body: Array, width: int, short_is_fine: bool) -> None:
    for i in body:
        size = grid.rows[i].count(JOINT) + 1
        if (size < width and not short_is_fine) or (size > width and any(grid.row(i)[width:])):
            sizes = f"Line {grid.lines[i]} has {size} cells where the table has {width}."
            raise DataError(f"{sizes} A value is missing, or holds the separator without quotes.")


def _body(grid: Grid, first: int, names: Row, usual: frozenset[int], keep_all: bool) -> Array:
    """The rows of data. Every other row but the header gets a note."""
    heading, rows, last = JOINT.join(names), grid.rows, len(grid.rows)

    def is_data(i: int) -> bool:
        plain = rows[i][0] not in "#/" and re.search(r"\d", rows[i])
        return rows[i] != heading and bool(plain or not _is_decoration(grid.row(i)))

    while last > first + 1 and not grid.named and _is_footer(row := grid.row(last - 1), usual):
        if keep_all and _value_places(row) >= usual:
            break
        last -= 1
    body = np.fromiter(filter(is_data, range(first, last)), int)
    if not len(body):
        raise DataError("The file holds nothing but titles and comments.")
    others = np.setdiff1d(np.arange(len(rows)), body, assume_unique=True)
    places = np.split(others, np.searchsorted(others, body[[0, -1]]))
    for where, part in zip(("above", "within", "below"), places, strict=True):
        if skipped := [grid.row(i) for i in part if rows[i] != heading]:
            start = quote(" ".join(skipped[0]).strip())
            if shown := _SHOWN.search(" ".join(map("".join, skipped)).casefold()):
                grid.declared = int(shown[1].replace(",", "")) if shown[1] else np.inf
            note = f"Skipped {len(skipped)} {grid.word}(s) {where} the table, from {start}."
            full = where == "below" and any(_value_places(row) >= usual for row in skipped)
            grid.notes.append(Question(note, [KEEP_ALL] if full else [], "To count them, use"))
    return body


def find_table(grid: Grid, options: Options) -> Table:
    grid, keep_all, marks = shapes.upright(grid), options.hidden == "keep-all", options.decimal
    rows, spaced = [grid.row(i) for i in range(min(TOP, len(grid.rows)))], grid.separator == " "
    seen = Counter(places for row in rows if (places := _value_places(row)))
    if not seen:
        if odd := [cell for row in rows for cell in row if re.search(r"\d", cell)]:
            raise DataError(f"No cell can be read as a number or a date, such as {quote(odd[-1])}.")
        text = rows and f"holds no numbers or dates, only text such as {quote(' '.join(rows[-1]))}"
        raise DataError(f"The file {text or 'is empty'}.")
    usual = max(seen, key=lambda places: (seen[places], len(places)))
    header, first = (0, 1) if grid.named else _find_header(rows, usual, spaced)
    names = [] if header is None else rows[header]
    body = _body(grid, first, names, usual, keep_all)
    hints = [] if header is None else _hints(rows, header, first, spaced)
    sizes = [len(grid.row(i)) for i in body[:TOP]]
    width = max(sizes) if grid.separator is None else Counter(sizes).most_common(1)[0][0]
    if spaced and len(names) == width - 1:
        names, hints = ["", *names], [None, *hints]
    width = len(names) if names and grid.separator else max(len(names), width)
    above = [" ".join(row).strip() for i, row in enumerate(rows[: body[0]]) if i != header]
    if not any(hints) and (legend := {m[1]: m[2] for m in map(_LEGEND.search, above) if m}):
        names = [legend.get(str(j + 1), "") for j in range(width)]
        hints = list(map(headers.role_of, names))
    texts, uses = _column_texts(grid, body, width), Counter(filter(None, names))
    columns = [
        Column(name, j, text, hint or None, marks or ".,", twin_name=uses[name] > 1)
        for j, (text, name, hint) in enumerate(zip_longest(texts, names, hints, fillvalue=""), 1)
        if name or text.strip(JOINT)
    ]
    lines = np.array(grid.lines)[body]
    table = Table(columns, lines, grid.word, " ".join(above), grid.notes, grid.declared)
    again = [i for i in range(body[0], len(grid.rows)) if grid.rows[i] == JOINT.join(names)]
    if again and not any(c.is_dated or (c.is_numeric and c.climbs) for c in columns):
        place = f"{grid.word.capitalize()} {grid.lines[again[0]]}"  # else it only tops a new page
        raise DataError(f"{place} repeats the header. Remove it, or give each table its own file.")
    folded = shapes.in_one_block(table)
    if grid.separator:
        _check_widths(grid, body, width, short_is_fine=not spaced or folded is not table)
    return folded if keep_all else shapes.without_sums(folded)
