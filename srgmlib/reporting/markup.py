"""Pieces of HTML in which all text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from srgmlib._text import printable


def text(value: object) -> str:
    return escape(printable(str(value)))


def each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{text(one)}</{tag}>\n" for one in texts)


def items(texts: Sequence[str]) -> str:
    return f"<ul>{each('li', texts)}</ul>" if texts else ""


def table(frame: pd.DataFrame | None) -> str:
    if frame is None:
        return ""
    shown = frame.map(text).rename(index=text, columns=text)
    return f'<div class="scrolls">{shown.to_html(border=0, index_names=False, escape=False)}</div>'
