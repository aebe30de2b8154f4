"""The spellings of numbers and durations."""

import re
from contextlib import suppress

import numpy as np

from srgmlib._text import printable
from srgmlib._types import Array

JOINT = "\x1f"  # between the cells of a row or a column that is kept as one string
EXACT = "e0"  # ends a number from a workbook, so that 1.234 cannot be taken for thousands
NO_VALUE = "#formula"
DURATION = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
NOTHING = {"", "-", "--", "–", "—", "no test", "no testing", "not tested", "holiday"}  # an idle day
BLANKS = NOTHING | {"na", "n/a", "n.a.", "<na>", "nan", "null", "none", "?", ".", "\\n"}
MISSING = BLANKS | {NO_VALUE, "#n/a", "#value!", "#ref!", "#div/0!", "inf"}

_CENSORED = re.compile(r"[(\[>] ?(\d[^)\]]*)[)\]]?|(\d.*?) ?[+*]")
#: A number with a unit, a percent sign or "of how many", such as 80h, 95% or 180/200.
AMOUNT = re.compile(r"(\d+(?:[.,]\d+)*)(?: ?(%|[^\W\d]+\.?)| ?(?:/|(?:out )?of) ?[\d.,]+)")
_SPACES = " \u00a0\u202f\u2009'’"  # which may group the digits under either decimal mark


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{thousands}|[{_SPACES}])\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    whole = rf"\d+|{grouped}|{lakhs}"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?")


_MARKS = [(".", ","), (",", ".")]  # for decimals, and for thousands
_PATTERNS = {mark: _pattern(re.escape(mark), re.escape(other)) for mark, other in _MARKS}
_CLEAN = {mark: str.maketrans(f"−{mark}", "-.", _SPACES + other) for mark, other in _MARKS}
_WRAPPED = re.compile(r"""="(.*)"|'(.*?)'?|"(.*)\"""")


def unwrapped(cell: str) -> str:
    """A cell without its padding, or the marks that make a spreadsheet keep it as text."""
    text = cell.strip()[:500]  # trackers export whole logs in one cell
    if not text.isprintable():
        text = text.strip("\ufeff\u200b\x1a\0").replace(JOINT, " ")
    if text[:1] in "='\"" and (wrapped := _WRAPPED.fullmatch(text)):
        return "".join(wrapped.groups("")).strip()
    return text


def tidy(cell: str) -> str:
    """A cell as the reader keeps it: `unwrapped`, and with no control characters."""
    text = unwrapped(cell)
    if text.isprintable():
        return text
    # One space between digits would join them into a single number.
    return printable(re.sub(r"(?<=\d)(?:\r\n|[\t\n\r\u2028\u2029])(?=\d)", "  ", text))


def signed(cell: str) -> str:
    """A last time that ends in no failure, such as 40+, (40) or >40, as the negative -40."""
    return f"-{found[1] or found[2]}" if (found := _CENSORED.fullmatch(cell)) else cell


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def _hours(cell: str) -> float:
    if not (found := DURATION.fullmatch(cell)):
        return np.nan
    sign, *parts = found.groups()
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    return (24 * days + hours + minutes / 60 + seconds / 3600) * (-1 if sign else 1)


def to_numbers(cells: list[str], decimal: str) -> Array:
    """The values with this decimal mark, and NaN for a cell that is not a number or a duration."""
    if decimal == "." and not re.search(r"[^\d.e-]", "".join(cells)):
        with suppress(ValueError):  # many times faster
            return np.fromiter(map(float, cells), float, len(cells))
    match, clean = _PATTERNS[decimal].fullmatch, _CLEAN[decimal]
    values = (float(c.translate(clean)) if match(c) else _hours(c) for c in cells)
    return np.fromiter(values, float, len(cells))


def resolution(values: Array) -> float:
    """The finest decimal place that a column uses."""
    exact = (p for p in range(9) if np.allclose(values, values.round(p), rtol=1e-14, atol=0))
    return 10.0 ** -next(exact, 9)


def evenly_spaced(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0))
