"""Labels in a script that matplotlib's font lacks, such as Korean or Japanese.

Matplotlib draws a box for each such character. We look for an installed font that has it, and if
there is none, we write a stand-in such as "severity 1".
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_FOR_A_BROWSER = ContextVar("for_a_browser", default=False)
# The weight of type that is neither light nor bold.
_REGULAR = 400
# Unicode will never assign this code. A font that claims it has only a box for every character.
_NOT_A_CHARACTER = 0x10FFFF


class MissingFontWarning(UserWarning):
    """No installed font can draw a label, so the plot shows a stand-in."""


@contextmanager
def for_a_browser() -> Iterator[None]:
    """Within this block labels are left as they are, since a browser will draw them."""
    token = _FOR_A_BROWSER.set(True)
    try:
        yield
    finally:
        _FOR_A_BROWSER.reset(token)


def missing(text: Text) -> set[str]:
    """The characters of a label that none of its fonts has."""
    characters = {character for character in text.get_text() if not character.isascii()}
    if not characters:
        return characters
    properties = text.get_fontproperties().copy()
    for family in text.get_fontfamily():
        properties.set_family(family)
        characters -= _covered(font_manager.get_font(font_manager.findfont(properties)), characters)
    return characters


def _covered(font: FT2Font, characters: set[str]) -> set[str]:
    if font.get_char_index(_NOT_A_CHARACTER):
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}


def _installed() -> list[FontEntry]:
    """The first font in each file, with the upright and regular ones at the front."""
    manager = font_manager.fontManager
    # Matplotlib keeps its list on disk, so the list lacks any font that was installed later.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # it cannot read every kind of font
            manager.addfont(path)
    by_file = {font.fname: font for font in reversed(manager.ttflist)}
    return sorted(
        by_file.values(),
        key=lambda font: (font.style != "normal", font.weight != _REGULAR, font.fname),
    )


def _families_with(characters: set[str]) -> list[str]:
    """The names of a few installed fonts that between them have all the characters they can."""
    offers = []
    for font in _installed():
        with suppress(OSError, RuntimeError):  # the file may have been removed
            offers.append((font, _covered(FT2Font(font.fname), characters)))
    families, wanted = [], set(characters)
    for font, covered in sorted(offers, key=lambda offer: -len(offer[1])):
        if covered & wanted:
            families.append(font.name)
            wanted -= covered
            if font.weight != _REGULAR:  # or matplotlib would log that it found no regular weight
                font_manager.fontManager.ttflist.append(replace(font, weight=_REGULAR))
    return families


def make_legible(stand_ins: Mapping[Text, str]) -> None:
    """Give each label the fonts that it needs or, failing that, replace it with its stand-in."""
    lacking = {text: characters for text in stand_ins if (characters := missing(text))}
    if not lacking or _FOR_A_BROWSER.get():
        return
    families = _families_with(set().union(*lacking.values()))
    for text in lacking:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    illegible = [text for text in lacking if missing(text)]
    for text in illegible:
        text.set_text(stand_ins[text])
    if illegible:
        warnings.warn(
            "No installed font has the characters of some labels, so the plots use stand-ins such "
            'as "severity 1". Install a font for that script, such as Noto Sans CJK for Chinese, '
            "Japanese and Korean, and run this again.",
            MissingFontWarning,
            stacklevel=1,
        )


def numbered(entries: list[Text], kind: str) -> dict[Text, str]:
    """A legend's stand-ins keep what is legible: "P1 긴급" becomes "severity 1 (P1 …)"."""
    stand_ins = {}
    for position, text in enumerate(entries, start=1):
        rest = text.get_text().translate({ord(character): "…" for character in missing(text)})
        stand_ins[text] = f"{kind} {position}"
        if any(character.isalnum() for character in rest):
            stand_ins[text] += f" ({re.sub('…+', '…', rest)})"
    return stand_ins
