"""Pieces of HTML in which all text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from srgmlib._text import printable

_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")
_UNBROKEN = r'<time style="white-space: nowrap">\g<0></time>'


def text(value: object) -> str:
    return escape(printable(str(value)))


def each(tag: str, texts: Iterable[str]) -> str:
    """An element for each text. In prose, a line does not break within a date."""
    escaped = list(map(text, texts))
    if tag in ("p", "li"):
        escaped = [_DATE.sub(_UNBROKEN, one) for one in escaped]
    return "".join(f"<{tag}>{one}</{tag}>\n" for one in escaped)


def items(texts: Sequence[str]) -> str:
    return f"<ul>{each('li', texts)}</ul>" if texts else ""


def table(frame: pd.DataFrame | None) -> str:
    if frame is None:
        return ""
    shown = frame.map(text).rename(index=text, columns=text)
    return f'<div class="scrolls">{shown.to_html(border=0, index_names=False, escape=False)}</div>'
