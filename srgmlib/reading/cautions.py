"""What a tracker's export may hold that is not a failure of one release."""

import re
from collections.abc import Iterator

from srgmlib.reading.headers import words
from srgmlib.reading.options import option, quote
from srgmlib.reading.selection import RELEASES, commonest, items, rows_where
from srgmlib.reading.table import Column, Table

_BUG = re.compile(r"bug|defect|fault|error|crash|incident|regression|fehler|błąd", re.IGNORECASE)
_NO_BUG = re.compile(
    r"(?:\w+[:/] ?)?(?:enhancement|(?:new )?feature(?: request)?|improvement|story|user story|epic|"
    r"(?:sub-?)?task|question|documentation|invalid|not a bug|notabug|works as designed)"
)
_DUPLICATE = re.compile(r"(?:\w+[:/] ?)?duplicate[d]?")
_SORTS = re.compile(
    r"(?:issue |work item |bug )?(?:type|tracker|kind)|issuetype|labels?|tags|keywords|severity|"
    r"bug severity|resolution|status|state|state reason"
)
_CAPS = {1000: "Jira", 500: "Bugzilla", 10_000: "many trackers", 5000: "some trackers"}
_PAGES = {20: "GitLab", 30: "GitHub", 50: "Jira", 100: "GitHub and GitLab"}


def _by_name(table: Table, pattern: re.Pattern[str]) -> Iterator[list[Column]]:
    names = dict.fromkeys(c.name for c in table.columns if pattern.fullmatch(words(c.name)))
    return ([c for c in table.columns if c.name == name] for name in names)


def _unwanted(columns: list[Column], pattern: re.Pattern[str], what: str) -> Iterator[str]:
    rows = rows_where(columns, lambda cell: any(map(pattern.fullmatch, items(cell))))
    if rows.any():
        seen = commonest(columns, 1000)
        values = sorted({item for cell in seen for item in items(cell) if pattern.fullmatch(item)})
        bugs = [cell for cell in seen if _BUG.fullmatch(cell)] if pattern is _NO_BUG else []
        rule = f"={','.join(bugs)}" if bugs and "type" in words(columns[0].name) else None
        where = option("where", f"{columns[0].name}{rule or '!=' + ','.join(values)}")
        yield f"Check: {rows.sum()} row(s) {what}, and were counted. Leave them out with {where}."


def cautions(table: Table, size: int) -> Iterator[str]:
    """For the rows that were counted, out of the `size` that the file has."""
    caps = _CAPS | (_PAGES if table.word == "record" else {})
    if size in caps:
        yield (
            f"Check: the file has exactly {size:,} {table.word}s, which is where {caps[size]} cut "
            "an export off. If the oldest or the newest are missing, the trend is wrong."
        )
    for columns in _by_name(table, _SORTS):
        yield from _unwanted(columns, _DUPLICATE, "are marked as duplicates")
        yield from _unwanted(columns, _NO_BUG, "do not look like bugs")
    for columns in _by_name(table, re.compile(r"(?:issue |bug )?(?:key|id|iid)|number")):
        cells = [cell for cell in columns[0].cells if cell]
        if repeats := len(cells) - len(set(cells)):
            yield f"Check: {repeats} row(s) repeat an earlier value of {columns[0].label}."
            break
    for columns in _by_name(table, RELEASES):
        if len(releases := commonest(columns, 5)) > 1:
            yield (
                f"Check: {columns[0].label} names several releases, such as "
                f"{', '.join(map(quote, releases))}. A growth model describes one. Choose it as "
                f"in {option('where', f'{columns[0].name}={releases[0]}')}."
            )
