"""Which rows count: not pull requests, not hidden ones, and only those that `where` asks for."""

import re
from collections import Counter
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading.cells import EXACT, to_numbers
from srgmlib.reading.headers import words
from srgmlib.reading.options import KEEP_ALL, Condition, Notes, Options, Question, quote
from srgmlib.reading.table import Column, Table

#: The names, as `words` gives them, of columns that say in which release a failure was found.
RELEASES = re.compile(r"(?:affects? |affected |found in )?(?:versions?|release|milestone)(?: s)?")
_CHOSEN_RELEASE = re.compile(rf"(?:fix |target |product )?{RELEASES.pattern}|build|found in.*")
#: The same for products. Two can each have a release 1.0, which began at different times.
PRODUCTS = re.compile(r"(?:team )?(?:proje[ck]?t|produ[cik]t|system|repo|repository)(?: key| id)?")
_GRADES = re.compile(r"\b(?:severity|priority|type|kind|labels?|resolution|status|state)$")
_REQUEST = re.compile(r"https?://\S{1,200}?/(?:pull|pulls|merge_requests)/(\d+)")


class Selection(NamedTuple):
    """Masks over a table's rows."""

    keep: Array  # those whose failures count
    passes: dict[Condition | None, Array]  # for each condition, and under None for all else
    watched: Array  # those that show that the test was running
    release: Array  # those of the product and release that were chosen, if any
    series: Array  # all but those that lie apart, as another system's do


def shown(cell: str) -> str:
    return cell.removesuffix(EXACT) if re.fullmatch(r"-?\d+\.\d+e0", cell) else cell


def items(cell: str) -> set[str]:
    """The whole cell, and each entry if it is a list such as "bug, ui"."""
    text = shown(cell).casefold()
    return {text} | {item.strip(" '\"") for item in re.split(r"[,;]", text.strip("[]"))} - {""}


def holding(columns: list[Column], values: set[str]) -> Array:
    """Where any column has one of the values. Jira spreads a list over columns of one name."""
    passing = {cell for column in columns for cell in set(column.cells) if values & items(cell)}
    return np.any([[cell in passing for cell in column.cells] for column in columns], axis=0)


def commonest(columns: list[Column], most: int = 8, rows: Array | None = None) -> list[str]:
    cells = (c.cells if rows is None else compress(c.cells, rows) for c in columns)
    seen = Counter(filter(None, chain(*cells)))
    return [shown(cell) for cell, _ in seen.most_common(most)]


def _pull_requests(table: Table) -> Array:
    """Rows that say so of themselves, as GitHub's do. A link to another number is to a fix."""
    found = np.zeros(len(table.lines), bool)
    numbers = next((c.cells for c in table.columns if words(c.name) in ("number", "iid")), None)
    for column in table.columns:
        name = words(column.name)
        if re.fullmatch(r"is (?:pull request|pr)", name) or column.name == "pull_request":
            found |= holding([column], {"true", "yes", "1"})
        if name in ("type", "typename"):
            found |= np.isin(list(map(words, column.cells)), ("pull request", "merge request"))
        elif re.fullmatch(r"(?:pull request ?|pr ?)?(?:html |web )?(?:url)?", name) and name:
            links = {i: m for i, m in enumerate(map(_REQUEST.search, column.cells)) if m}
            own = name in ("html url", "web url") or (name == "url" and "/issues/" in column.text)
            alike = numbers and all(link[1] == numbers[i] for i, link in links.items())
            found[list(links)] |= own or (alike if numbers else "//api.github.com/" in column.text)
    return found


def _matches(table: Table, condition: Condition) -> Array:
    columns, found = table.find(condition.column), np.zeros(len(table.lines), bool)
    whole = ",".join(condition.values).strip().casefold()
    literal = ", " in whole and holding(columns, {whole}).any()
    for value in [whole] if literal else [value.strip().casefold() for value in condition.values]:
        rows = (np.any if value else np.all)([holding([c], {value}) for c in columns], axis=0)
        number = to_numbers([value], ".")[0]
        if columns[0].is_numeric and not (rows.any() and number % 1):  # see `Column.codes`
            rows |= columns[0].values == number
        if not rows.any():
            table.check(f"no row has {quote(value)} in {columns[0].label}.")
        found |= rows
    if condition.wanted and not found.any():
        values = f"Its commonest values are {', '.join(map(quote, commonest(columns))) or 'empty'}."
        raise DataError(f"No row has {quote(whole)} in {columns[0].label}. {values}")
    return found == condition.wanted


def _lie_together(rows: Array) -> bool:
    return bool(np.ptp(np.flatnonzero(rows)) + 1 == rows.sum())


def select(table: Table, hidden: set[int], options: Options) -> Selection:
    visible = ~np.isin(table.lines, list(hidden))
    reports = ~_pull_requests(table) | (options.hidden == "keep-all")
    passes: dict[Condition | None, Array] = {None: visible & reports}
    reasons = [
        (visible, "Check: left", "that the sheet hides", [("hidden", "keep")]),
        (reports, "Left", "that are pull requests", [KEEP_ALL]),
    ]
    for one in options.conditions:
        text = f"{one.column}{'=' if one.wanted else '!='}{','.join(one.values)}"
        passes[one] = _matches(table, one)
        reasons.append((passes[one], "Left", f"that fail {quote(text)}", []))
    keep, said = np.ones(len(table.lines), bool), Notes()
    for rows, left, reason, offers in reasons:
        if count := np.count_nonzero(keep & ~rows):
            text = f"{left} out {count} of {keep.sum()} {table.word}s {reason}."
            said.append(Question(text, offers, "To count them, use"))
        if not (keep := keep & rows).any():
            text = " ".join([f"No {table.word} is left.", *map(str, said)])
            raise Question(text, offers, "To count them, use")
    table.notes += said
    series = watched = reports & visible if _lie_together(visible) else reports
    release, dated = np.ones_like(keep), any(c.role in ("dates", "day") for c in table.columns)
    for one in options.conditions:
        column, rows = table.find(one.column)[0], passes[one]
        name = words(column.name)
        if _CHOSEN_RELEASE.fullmatch(name) or (dated and PRODUCTS.fullmatch(name)):
            release &= rows
        in_blocks = (np.diff(column.codes) >= 0).all() and _lie_together(rows)
        if in_blocks and not _GRADES.search(name):
            series = series & rows
    return Selection(keep, passes, watched, release, series)
