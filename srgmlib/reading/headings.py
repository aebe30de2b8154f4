"""Which of the rows at the top of a grid is the table's header, and where its body begins.

`Top` first learns what a row of data looks like: the places at which most rows hold a number or a
date. The header is then the best row of names above the first such row. What the names mean is
the job of `headers`.
"""

import re
from collections import Counter
from functools import cached_property

from srgmlib.failures import DataError
from srgmlib.reading import headers
from srgmlib.reading.cells import MISSING
from srgmlib.reading.options import quote
from srgmlib.reading.sources.separators import is_value

Row = list[str]

#: A line such as "Column 2: failures", which names a column of a table that has no header.
LEGEND = re.compile(r"(?i)(?:\bcol(?:umn|\.)? ?|^(?=\d[.)] \D+$))(\d+) ?[:=.)-] ?(.+)")
_RULE = re.compile(r"[-=_+|:*` ]*")
_COMMENT = re.compile(r"#(?:\s*[^\W\d]+(?:\s|:)|\s+[^\W\d])|//")
_IN_BRACKETS = re.compile(r"[(\[]\D*[)\]]")
# These limits were set by judgement.
_MOST_PLACES = 100  # cells of a row that are looked at, which bounds the time for a wide table
_TITLE_REACH = 5  # rows above a header in which a lone number may belong to a title
_HEADER_REACH = 2  # rows of text that may lie between a header and its body


def value_places(row: Row) -> frozenset[int]:
    """The places at which a row holds a number or a date."""
    return frozenset(i for i, cell in enumerate(row[:_MOST_PLACES]) if cell and is_value(cell))


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def is_decoration(row: Row) -> bool:
    """A rule, a comment, or a row of units."""
    cells = filled(row)
    if _COMMENT.match(cells[0]) and (len(cells) == 1 or not value_places(row)):
        return True
    words = [cell for cell in cells if not (_RULE.fullmatch(cell) or _IN_BRACKETS.fullmatch(cell))]
    return row != ["-"] and all(word.isalpha() and headers.unit_of(word) for word in words)


def _has_known_name(row: Row) -> bool:
    return any(map(headers.role_of, row))


def _nothing_to_read(rows: list[Row]) -> DataError:
    is_table = len(rows) > 1 and len(filled(rows[0])) > 1
    if is_table and not any(map(headers.is_known, rows[0])):  # no name promises a value
        why = f"The file has no column of dates or numbers, only text such as {quote(rows[-1][0])}."
        return DataError(f"{why} {headers.ADD_CREATION_DATE}")
    if odd := [cell for row in rows for cell in row if re.search(r"\d", cell)]:
        return DataError(f"No cell can be read as a number or a date, such as {quote(odd[-1])}.")
    if not rows:
        return DataError("The file is empty.")
    text = quote(" ".join(rows[-1]))
    return DataError(f"The file holds no numbers or dates, only text such as {text}.")


class Top:
    """The first rows of a grid.

    `spaced` says that white space separates the cells. A line of prose then falls into cells too,
    so more care is needed to tell it from a header.
    """

    def __init__(self, rows: list[Row], spaced: bool):
        self.rows, self.spaced = rows, spaced
        self.places = list(map(value_places, rows))
        seen = Counter(filter(None, self.places))
        if not seen:
            raise _nothing_to_read(rows)
        #: The places at which a row of data holds its values.
        self.usual = max(seen, key=lambda places: (seen[places], len(places)))

    @cached_property
    def _like_data(self) -> list[int]:
        return [i for i, places in enumerate(self.places) if places >= self.usual]

    @cached_property
    def _width(self) -> int:
        """The commonest number of cells in a row of data."""
        return Counter(len(self.rows[i]) for i in self._like_data).most_common(1)[0][0]

    def _is_title(self, i: int) -> bool:
        """A row with one value and some words is a title, if a header follows it."""
        if len(self.usual) > 1 or len(filled(self.rows[i])) == len(self.places[i]):
            return False
        below = range(i + 1, min(i + 1 + _TITLE_REACH, len(self.rows)))
        return any(not self.places[j] and _has_known_name(self.rows[j]) for j in below)

    @cached_property
    def _first_data(self) -> int:
        """The first row that is surely data. Damaged ones may come before it."""
        rows = self._like_data
        if self.spaced:  # a longer row is a sentence with numbers in it
            rows = [i for i in rows if len(self.rows[i]) <= self._width + 1]
        return next((i for i in rows if not self._is_title(i)), rows[0])

    def _lacks_row_numbers(self, row: Row) -> bool:
        """Whether it is a header as R writes one, with no name for the column of row numbers."""
        is_numbered = self.rows[self._first_data][0] == "1"
        return is_numbered and len(row) == self._width - 1 and _has_known_name(row)

    def _is_prose(self, i: int) -> bool:
        """A line of prose may have as many words as the table has columns."""
        row, text = self.rows[i], " ".join(self.rows[i])
        if re.fullmatch(r"\(.*\)", text):
            return True
        if len(row) != self._width and not self._lacks_row_numbers(row):
            return True
        if all(map(headers.is_known, row)):
            return False
        below = self.rows[i + 1 : self._first_data]
        between = [" ".join(other) for other in below if not is_decoration(other)]
        is_far = len(between) > _HEADER_REACH or any(map(LEGEND.match, between))
        return is_far or bool(re.fullmatch(r".*[,;] .*\.", text))

    def _is_wide_enough(self, row: Row) -> bool:
        """One cell alone is a title, unless the table has one column of values or it ends a row."""
        reaches_values = bool(row[-1]) and len(row) > max(self.usual)
        if not (len(filled(row)) > 1 or len(self.usual) == 1 or reaches_values):
            return False
        return len(row) >= min(self._width, 2) or self._lacks_row_numbers(row)

    def _could_be_header(self, i: int) -> bool:
        row = self.rows[i]
        if self.places[i] or LEGEND.match(" ".join(row)) or all(map(_RULE.fullmatch, row)):
            return False
        return self._is_wide_enough(row) and not (self.spaced and self._is_prose(i))

    def _merit(self, i: int) -> tuple[int, bool, int]:
        """A header names the most columns of values, is no decoration, and is nearest the body."""
        row = self.rows[i]
        points = sum(1 for place in self.usual if place < len(row) and row[place])
        if _has_known_name(row):
            points += 1
        return points, not is_decoration(row), i

    def _continues_header(self, row: Row) -> bool:
        """Whether a row under the header is more heading, and not a damaged first row."""
        if self.spaced and len(row) > 2 and not is_value(row[0]) and row[1].isalpha():
            return True
        cells = {cell.casefold() for cell in filled(row)}
        if re.search(r"\d", "".join(cells)) or cells <= MISSING:
            return False
        return len(row) > 1 or self.spaced or is_decoration(row)

    def _body_under(self, header: int) -> int:
        start = header + 1
        if min(self.usual) == 0:  # otherwise a row of text may be a label whose values are missing
            while start < self._first_data and self._continues_header(self.rows[start]):
                start += 1
        return start

    def _is_damaged_data(self, i: int) -> bool:
        """Whether it has the table's width, and at least half of the usual values."""
        shared = self.places[i] & self.usual
        return len(self.rows[i]) == self._width and 2 * len(shared) >= len(self.usual)

    def header_and_body(self) -> tuple[int | None, int]:
        """The header's row, if there is one, and the first row of the body."""
        first = self._first_data
        if candidates := list(filter(self._could_be_header, range(first))):
            header = max(candidates, key=self._merit)
            return header, self._body_under(header)
        if first > 0:
            above = self.rows[first - 1]
            if len(above) == self._width > 1 and headers.is_known(above[min(self.usual)]):
                return first - 1, first  # a header with numbers for names, such as Week, 1.0, 2.0
        while first > 0 and self._is_damaged_data(first - 1):
            first -= 1  # it belongs to the body, where a message will name it
        return None, first

    def _is_title_in_words(self, names: Row, hints: list[str | None], first: int) -> bool:
        """A title such as "Total time" can have as many words as the table has columns."""
        one_word_each = len(names) > 1 and " " not in "".join(names)
        if not (self.spaced and one_word_each and len(self.places[first]) > 1):
            return False
        is_one_name = headers.is_known(" ".join(names)) and hints[0] not in ("number", "serial")
        return is_one_name or sum(map(bool, hints)) < 2

    def hints(self, header: int, first: int) -> list[str | None]:
        """The roles that a header gives, together with any second line of it."""
        names = self.rows[header]
        hints = [headers.role_of(name) for name in names]
        if self._is_title_in_words(names, hints, first):
            return [None] * len(names)
        for i in (header - 1, header + 1):
            if 0 <= i < first and len(self.rows[i]) == len(names) > 1 and not self.places[i]:
                hints = _with_second_line(hints, names, self.rows[i], is_above=i < header)
        return hints


def _with_second_line(
    hints: list[str | None], names: Row, line: Row, is_above: bool
) -> list[str | None]:
    """The hints from names that are split over two lines, such as "Cumulative" over "failures"."""
    joined = list(hints)
    for j, (name, part) in enumerate(zip(names, line, strict=True)):
        role = headers.role_of(f"{part} {name}" if is_above else f"{name} {part}")
        is_weaker = role == "mention" and hints[j]
        is_from_title = role == "code" and len(filled(line)) == 1
        if part and role and not is_weaker and not is_from_title:
            joined[j] = role
    return joined
