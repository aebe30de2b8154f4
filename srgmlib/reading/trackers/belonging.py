"""Which of the rows that were left out may belong to the release all the same.

A condition of ``where`` can place a report elsewhere: in another release, product or kind of work.
One on a status or a grade cannot, and nor can a blank cell, a sheet's filter or a missing date.
"""

import re
from collections.abc import Iterator

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import grades
from srgmlib.reading.categories import NO_BUG
from srgmlib.reading.headers import FAILURE, words
from srgmlib.reading.options import Condition
from srgmlib.reading.table import Column
from srgmlib.reading.trackers import facts, statuses
from srgmlib.reading.trackers.columns import holds_labels, rows_listing, rows_where
from srgmlib.reading.trackers.other_grades import is_blocker_word
from srgmlib.reading.trackers.releases import is_another, is_part_of
from srgmlib.reading.trackers.rows import Rows
from srgmlib.reading.trackers.severity import GRADING
from srgmlib.reading.trackers.suspicion import Suspicion

_STANDING = re.compile(r"severity|priority|status|state|resolution|resolved|closed")
_RELEASE = re.compile(r"version|release|milestone|build|found in")
_TYPE = re.compile(r"\b(?:type|kind)$")


def _mentions(rows: Rows, own: Column, releases: tuple[str, ...]) -> Array:
    """The rows that are due in one of these releases, or were found in a candidate for it."""
    names = "|".join(re.escape(name.strip()) for name in releases if name.strip())
    pattern = re.compile(rf"(?<![\d.])(?:{names or '(?!)'})(?:\.0)*(?!\.?\d)", re.IGNORECASE)
    columns = [c for c in rows.reports.table.columns if c is own or _RELEASE.search(words(c.name))]
    return np.any([rows_where(column, pattern.search) for column in columns], axis=0)


def _family(label: str) -> str | None:
    """What the labels for releases, or for products, have in common: "v0" or "product"."""
    text = label.strip().casefold()
    is_standing = GRADING.fullmatch(words(text)) or grades.grade(text) is not None
    if is_standing or _STANDING.search(text) or "block" in text:
        return None
    if re.search(r"\d", text):
        return re.sub(r"\d+(?:\.\d+)*", "0", text)
    scope, *rest = re.split(r"[:/]+", text)
    is_place = rest and np.isnan(statuses.meaning(rest[-1])) and not FAILURE.search(rest[-1])
    return scope if is_place else None


def _by_labels(rows: Rows, columns: list[Column], condition: Condition) -> Array:
    """The lack of a label places a report nowhere. It takes a label that names another place."""
    values = {value.strip().casefold() for value in condition.values}
    is_bug = rows_listing(columns, lambda label: FAILURE.search(label.casefold()))
    if not condition.wanted:
        kinds, places = set(filter(NO_BUG.fullmatch, values)), set(filter(_family, values))
        other_work = rows_listing(columns, lambda label: label.casefold() in kinds) & ~is_bug
        return other_work | rows_listing(columns, lambda label: label.casefold() in places)
    other_work = rows_listing(columns, lambda label: NO_BUG.fullmatch(label.casefold())) & ~is_bug
    other_work &= any(map(FAILURE.search, values))
    families = set(map(_family, condition.values)) - {None}
    other_place = rows_listing(columns, lambda label: _family(label) in families)
    if other_place.any():
        other_place &= ~_mentions(rows, columns[0], condition.values)
        other_place &= ~rows_listing(columns, lambda one: any(is_part_of(one, v) for v in values))
    return other_work | other_place


def _by_release(rows: Rows, columns: list[Column], condition: Condition) -> Array:
    """The rows that list other releases, and nothing else."""
    values = {value.strip().casefold() for value in condition.values}

    def may_be_this(name: str) -> bool:
        if condition.wanted:
            return not is_another(name, condition.values) and not grades.is_blank(name)
        return name.casefold() not in values

    found = ~rows_listing(columns, may_be_this)
    return found & ~_mentions(rows, columns[0], condition.values) if condition.wanted else found


def _by_column(rows: Rows, columns: list[Column], condition: Condition) -> Array:
    """The rows whose cell would place them elsewhere, if they fail the condition."""
    column = columns[0]
    name = words(column.name)
    found = rows_where(column, lambda cell: not grades.is_blank(cell) and not is_blocker_word(cell))
    if _TYPE.search(name) and not _RELEASE.search(name):  # a regression or a crash is a bug too
        return found & ~rows_where(column, lambda cell: FAILURE.search(cell.casefold()))
    is_version = all(re.search(r"\d\.\d", value) for value in condition.values)
    if _RELEASE.search(name) or is_version:
        return found & _by_release(rows, columns, condition)
    return found


def placed_elsewhere(rows: Rows, standing: list[Column]) -> Array:
    """The rows that ``where`` places outside the release. `standing` hold statuses or grades."""
    found = np.zeros(len(rows.days), bool)
    for condition in rows.options.conditions:
        columns, fails = rows.reports.table.find(condition.column), ~rows.reports.passes[condition]
        column = columns[0]
        if holds_labels(column):
            found |= fails & _by_labels(rows, columns, condition)
        elif not (column in standing or column.is_dated or _STANDING.search(words(column.name))):
            found |= fails & _by_column(rows, columns, condition)
    return found


def left_out(rows: Rows, candidates: Array, has_content: Array) -> Iterator[Suspicion]:
    """Why each of the `candidates` was left out, which are reports that may be on the release.

    A row with no date may just continue a description, and one that the reader has set aside may
    be no report at all. Such a row counts only if it `has_content`: a status or a grade.
    """
    undated = np.isnan(rows.days)
    hidden = ~rows.eligible & ~undated & rows.some_are_hidden
    candidates = candidates & (rows.eligible | hidden | has_content)
    yield Suspicion(candidates & hidden, lambda some: facts.HiddenReports(int(some.sum())))
    yield Suspicion(candidates & undated, lambda some: facts.UndatedReports(int(some.sum())))
    others = candidates & ~hidden & ~undated
    yield Suspicion(others, lambda some: facts.ReportsLeftOut(int(some.sum())))
