"""The findings as plain text: what a meeting needs, and then the appendix."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from srgmlib._text import printable
from srgmlib.decisions.findings import Findings
from srgmlib.reporting.evidence import Section, sections
from srgmlib.reporting.meeting import Meeting, meeting
from srgmlib.reporting.verdict import Unfitted

_WIDTH = 79
_MOST_BLOCKERS = 20  # beyond which the list would push the verdict off the screen


def _wrap(text: str, first: str = "", rest: str | None = None) -> str:
    """An option or a name with a hyphen in it stays whole, so that it can be copied."""
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=first if rest is None else rest,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _items(texts: Sequence[str]) -> list[str]:
    return [_wrap(text, "  - ", "    ") for text in texts]


def _table(table: pd.DataFrame, least_width: int) -> str:
    def plain(value: object) -> str:
        return printable(str(value)).replace("–", "-")  # an old console may lack the dash

    shown = table.map(plain).rename(index=plain, columns=plain)
    return textwrap.indent(shown.to_string(index_names=False, col_space=least_width), "  ")


def _section(section: Section) -> list[str]:
    table = [] if section.table is None else [_table(section.table, 9)]
    return [printable(section.heading), *table, *(_wrap(note, "  ") for note in section.notes)]


def _meeting(page: Meeting) -> list[list[str]]:
    blocks = [[_wrap(f"{page.title}. {page.data}"), _wrap(f"{page.verdict}. {page.reason}")]]
    if page.goals is not None:
        blocks.append([_table(page.goals, 7), *_items(page.on_goals)])
    blocks.append([_wrap(page.outlook)])
    if page.backlog:
        listed = page.blockers[:_MOST_BLOCKERS]
        if more := len(page.blockers) - len(listed):
            listed.append(f"and {more} more")
        blocks.append([_wrap(page.backlog), *_items(listed)])
    if page.checks:
        blocks.append(["Check", *_items(page.checks)])
    return blocks


def _joined(blocks: Iterable[list[str]]) -> str:
    return "\n\n".join("\n".join(lines) for lines in blocks)


def appendix_text(result: Findings | Unfitted, extra: Sequence[Section] = ()) -> str:
    return _joined(map(_section, [*sections(result), *extra]))


def as_text(
    result: Findings | Unfitted,
    *,
    name: str | None = None,
    file: str | None = None,
    extra: Sequence[Section] = (),
) -> str:
    """The `extra` sections end the appendix. `meeting` describes the other arguments."""
    first = _joined(_meeting(meeting(result, name, file)))
    return f"{first}\n\nAPPENDIX\n\n{appendix_text(result, extra)}"
