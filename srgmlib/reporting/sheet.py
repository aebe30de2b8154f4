"""Fitting a meeting's page on one sheet of A4 or Letter paper.

The report has no script, so the room that its text takes is estimated here. The type is made
smaller until the text fits, and then the ends of the lists are moved to the appendix.
"""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from srgmlib.reporting.meeting import Meeting

# All lengths are in points. Inside the margins, A4 is the narrower paper and Letter the shorter.
WIDTH, HEIGHT = 500, 695
LEAST_PLOT = 150
LINE_HEIGHT = 1.35  # times the size of the type
_SIZES = (10.5, 10, 9.5, 9, 8.5, 8)
#: A character's mean width over the type's size, with room for ragged line ends. It was measured
#: in DejaVu Sans, which is wider than the usual fonts of Windows and macOS.
_CHARACTER = 0.56
_CAPITAL, _SQUARE = 1.3, 2.1  # times that width
#: The lines that the title, the headings, the caption and the spaces between them take.
_FRAME = 12
_TITLE = 2.4  # times as wide as the text, since it is large and bold
_TABLE_ROW = 1.5  # lines
_FEWEST_BLOCKERS = 3  # that are listed, however much else there is


@dataclass(frozen=True)
class Sheet:
    size: float  # of the type
    blockers: int  # how many are listed on it
    checks: int


def _width(character: str) -> float:
    """In plain letters. Those of Chinese, Japanese or Korean are square, and other scripts vary."""
    if character.isascii():
        return _CAPITAL if character.isupper() else 1
    return _SQUARE if unicodedata.east_asian_width(character) in ("W", "F") else _CAPITAL


def _lines(texts: Iterable[str], size: float) -> int:
    widths = (sum(map(_width, text)) for text in texts)
    return sum(math.ceil(width * _CHARACTER * size / WIDTH) for width in widths)


def _fits(page: Meeting, sheet: Sheet) -> bool:
    texts = [page.data, page.reason, *page.on_goals, page.outlook, page.backlog or ""]
    texts += [*page.blockers[: sheet.blockers], *page.checks[: sheet.checks]]
    rows = 0 if page.goals is None else len(page.goals) + 1
    moved = (sheet.blockers < len(page.blockers)) + (sheet.checks < len(page.checks))
    lines = _FRAME + _TABLE_ROW * rows + _lines(texts, sheet.size) + moved
    lines += 2 * (_lines([page.title], _TITLE * sheet.size) - 1)
    return lines * LINE_HEIGHT * sheet.size <= HEIGHT - LEAST_PLOT


def fitted(page: Meeting) -> Sheet:
    blockers, checks = len(page.blockers), len(page.checks)
    most = HEIGHT // int(_SIZES[-1])  # no longer list could fit
    tries = [Sheet(size, blockers, checks) for size in _SIZES]
    fewest = min(blockers, _FEWEST_BLOCKERS)
    tries += [Sheet(_SIZES[-1], count, checks) for count in range(min(blockers, most), fewest, -1)]
    tries += [Sheet(_SIZES[-1], fewest, count) for count in range(min(checks, most), -1, -1)]
    return next((sheet for sheet in tries if _fits(page, sheet)), tries[-1])
