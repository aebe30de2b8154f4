"""Numbers and tables as people read them."""

import html
import math
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from numbers import Integral, Real

import numpy as np
import pandas as pd

_NUMBER = re.compile(r"([-+]?(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?:[eE][-+]?\d+)?)")
_LINE_BREAK = re.compile(r"\r\n|[\t\n\r\u2028\u2029]")
# The control characters, those that reorder the text around them, and those that XML forbids.
_CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FOR_THE_COMMAND = ContextVar("for_the_command", default=False)


def number(value: object, digits: int = 4) -> str:
    """A value to `digits` significant digits, with words for the ones that are not finite."""
    if value is None or value is pd.NA:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    x = float(value)
    if math.isnan(x):
        return "–"
    if math.isinf(x):
        return "no limit" if x > 0 else "-∞"  # such as the logarithm of a chance of 0
    return f"{x:.0f}" if 10**digits <= abs(x) + 0.5 < 1e9 else f"{x + 0.0:.{digits}g}"


def rounded(value: float) -> str:
    """An estimate: a whole number from 10 on, and two digits below that.

    >>> [rounded(value) for value in (1234.5, 54.4, 2.71, 0.0139, 0.0000123)]
    ['1,234', '54', '2.7', '0.014', '0.000012']
    """
    if not math.isfinite(value):
        return number(value)
    if value >= 10:
        return f"{value:,.0f}" if value < 1e9 else number(value, 2)
    if value < 1e-6:
        return number(value, 2)
    return np.format_float_positional(value, 2, unique=False, fractional=False, trim="-")


def percent(share: float) -> str:
    """A share as a whole percentage or, below 1%, to its first digit."""
    return f"{share:.0%}" if abs(share) >= 0.01 else f"{100 * share:.1g}%"


def as_typed(text: str) -> str:
    """As it must be typed in a terminal. Windows' prompt knows only double quotes."""
    if os.name != "nt" and re.search(r"[$`]|\\\W|\\$|!(?!=)", text):  # a shell would expand these
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w=./-]+", text) else '"' + text.replace('"', '\\"') + '"'


@contextmanager
def in_the_commands_words() -> Iterator[None]:
    """Within this block, a sentence names an option only as the command takes it."""
    token = _FOR_THE_COMMAND.set(True)
    try:
        yield
    finally:
        _FOR_THE_COMMAND.reset(token)


def is_for_the_command() -> bool:
    return _FOR_THE_COMMAND.get()


def either_spelling(python: str, command: str) -> str:
    """An option, for a reader who may be in Python or in the terminal."""
    return command if is_for_the_command() else f"{python} ({command})"


def printable(text: str) -> str:
    r"""Text that a terminal or a browser can only show, and cannot take for an instruction.

    >>> print(printable("Minor\x1b[2J\nVerdict"))
    Minor\x1b[2J Verdict
    """
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], _LINE_BREAK.sub(" ", text))


def _same_number(first: str, second: str) -> bool:
    a, b = (Decimal(text.replace(",", "")) for text in (first, second))
    # Trailing zeros may have been dropped, as in 0.299 against 0.3, so the finer place counts.
    place = min(int(a.as_tuple().exponent), int(b.as_tuple().exponent))
    return abs(a - b) <= Decimal(1).scaleb(place)


def same_text(new: str, stored: str) -> bool:
    """Whether two texts agree, but for numbers that another processor may round the other way."""
    first, second = _NUMBER.split(new), _NUMBER.split(stored)
    return len(first) == len(second) and all(
        _same_number(a, b) if i % 2 else a.split() == b.split()
        for i, (a, b) in enumerate(zip(first, second, strict=True))
    )


def html_table(frame: pd.DataFrame, caption: str, index: bool = True) -> str:
    """A captioned table in which all text stays text: not markup, and not mathematics."""
    body = frame.astype(object).map(number).to_html(border=0, index=index, index_names=False)
    return f"<div class='mathjax_ignore tex2jax_ignore'><p>{html.escape(caption)}</p>{body}</div>"
