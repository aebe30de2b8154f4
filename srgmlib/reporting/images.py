"""A plot as an image: in a file, or inside a web page."""

import base64
import re
from collections.abc import Callable
from io import BytesIO, StringIO

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from srgmlib.plots import STYLE, fonts

# An em dash is as wide as a Chinese, Japanese or Korean character, and the default font has it.
_SPACER = "\N{EM DASH}"


def _drawn(draw: Callable[..., object], size: tuple[float, float] | None = None) -> Figure:
    figure = Figure(figsize=size)
    draw(figure.subplots())
    return figure


def save(draw: Callable[..., object], target: object) -> None:
    """Draw one plot in the book's style, as a PNG, to a path or an open file."""
    with matplotlib.rc_context(STYLE):
        _drawn(draw).savefig(target, format="png")  # type: ignore[arg-type]


def data_uri(draw: Callable[..., object], size: tuple[float, float] | None = None) -> str:
    """One plot as the source of an ``<img>``. Its `size` is the width and height in inches.

    It is a PNG, unless the default font lacks some of its characters. Then it is an SVG, whose
    text the browser draws with the reader's own fonts.
    """
    with matplotlib.rc_context(STYLE), fonts.for_a_browser():
        figure = _drawn(draw, size)
        if labels := [text for text in figure.findobj(Text) if fonts.missing(text)]:
            kind, content = "svg+xml", _svg(figure, labels).encode()
        else:
            figure.savefig(image := BytesIO(), format="png")
            kind, content = "png", image.getvalue()
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _svg(figure: Figure, labels: list[Text]) -> str:
    """Matplotlib cannot measure characters that it lacks, so spacers hold their places."""
    held = {}
    for number, text in enumerate(labels):
        name, hidden = f"label-{number}", fonts.missing(text) | {_SPACER}
        held[name] = [character for character in text.get_text() if character in hidden]
        spaced = text.get_text().translate({ord(character): _SPACER for character in hidden})
        text.set(text=spaced, gid=name)
    for ax in figure.axes:
        for artist in (*ax.lines, *ax.collections, *ax.patches):
            artist.set_rasterized(True)  # as pixels, a long log takes no more room than a short one

    def restore(group: re.Match[str]) -> str:
        characters = iter(held[group[1]])
        return re.sub(_SPACER, lambda _: next(characters), group[0])

    # With a fixed salt and no date, the same plot always gives the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "srgmlib"}):
        figure.savefig(image := StringIO(), format="svg", metadata={"Date": None})
    return re.sub(r'<g id="(label-\d+)">.*?</g>', restore, image.getvalue(), flags=re.DOTALL)
