"""Doubts about rows that were counted, from the columns that sort a tracker's rows into kinds.

The thresholds here were set by judgement. They decide whether a doubt is recorded, and never which
rows count.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.reading import doubts
from srgmlib.reading.calendar import Reports
from srgmlib.reading.headers import BUG, FAILURE, words
from srgmlib.reading.selection import GRADES, commonest, holding, items
from srgmlib.reading.table import Column, Table
from srgmlib.record import Doubt

# Beside "Task" these name a type. They are also used for causes, and for the levels of a log.
_PLAIN_FAILURE = re.compile(r"error[es]?|faults?|failures?|incidents?|problems?")
OUTCOMES = {"error", "fail", "failed", "failure"}, {"info", "ok", "pass", "passed", "success"}
_LEVEL = re.compile(r"warn|fatal|critical")
_PREFIX = r"(?:\W*|\w-|\w+[:/]+ ?)"
#: A type or a label, in lower case, of work that is no bug.
NO_BUG = re.compile(
    rf"{_PREFIX}(?:enhancement|(?:new )?feature|improvement|(?:user )?story|epic|rfe|wish|"
    r"(?:change|feature|support|service|enhancement)[ _-]?(?:request|proposal)|requirement|idea|"
    r"suggestion|(?:sub-?)?task|question|documentation|invalid|not ?a ?bug|works as designed)"
)
_DUPLICATE = re.compile(rf"{_PREFIX}(?:duplicat(?:ed?|a)|duplikat|duplicad[oa]|doublon)")
_NOT_PLANNED = re.compile(r"not[ _]planned")
_ORIGINS = re.compile(r"caus[ae]|phase|origin|source|module|component|test type")  # not what it is
_SETTLED = re.compile(r"\b(?:open|clos|resol|fix)", re.IGNORECASE)
_TYPE = re.compile(
    r"(?:issue ?|work item |ticket |item )?(?:type|kind)|tracker|tipo\b.*|\w*ty+p+i?"
)
# A column sorts the rows into categories if it has at most this many values, or one in five rows.
_MOST_CATEGORIES, _ROWS_IN_A_CATEGORY = 12, 5
_ROWS_IN_AN_UNKNOWN_CATEGORY = 2  # at least, on average. With fewer, the cells may be titles.


def _is_list(column: Column) -> bool:
    return bool(re.fullmatch(r"labels?|tags|keywords", words(column.name)))


def _describes_failures(name: str) -> bool:
    """Whether a name, such as "Root cause" or "Error type", takes each row to be a failure."""
    return bool(_ORIGINS.search(name) or FAILURE.search(name) or re.search("sever|level", name))


def _names_failures(name: str, values: set[str]) -> bool:
    """Whether one of the values is the type of the failures, so that the others are not."""
    if any(re.fullmatch(BUG, value) for value in values):
        return not _ORIGINS.search(name)
    if all(values & outcome for outcome in OUTCOMES):
        return True
    is_graded = any(map(_LEVEL.match, values)) or (GRADES.search(name) and not _TYPE.search(name))
    if is_graded or _describes_failures(name):
        return False
    return any(map(_PLAIN_FAILURE.fullmatch, values))


def _not_bugs(column: Column, values: set[str]) -> set[str]:
    """Those of a column's values which say that a row is something other than a failure."""
    name, is_list = words(column.name), _is_list(column)
    if not is_list and "," not in column.text and _names_failures(name, values):
        return {value for value in values if not FAILURE.search(value)}  # each row has one type
    known = set(filter(NO_BUG.fullmatch, values))
    if _ORIGINS.search(name) or (known == {"documentation"} and not is_list):
        return set()
    if re.fullmatch(r"pull request|pr", name):  # it is one, or it has one
        return values & {"true", "yes"}
    return known


def _values(columns: list[Column]) -> set[str]:
    """The categories in the columns of one name. It is empty if they have too many values."""
    top = columns[0].top
    most = max(_MOST_CATEGORIES, len(top) / _ROWS_IN_A_CATEGORY)
    if not _is_list(columns[0]) and len(set(top)) > most:
        return set()
    return {item for cell in commonest(columns, 1000) for item in items(cell) if item}


def _unwanted(columns: list[Column], seen: set[str], keep: Array) -> Iterator[Doubt]:
    for doubt, values in (
        (doubts.Duplicates, set(filter(_DUPLICATE.fullmatch, seen))),
        (doubts.NotPlanned, set(filter(_NOT_PLANNED.fullmatch, seen))),
        (doubts.NotBugs, _not_bugs(columns[0], seen)),
    ):
        if values and len(rows := np.flatnonzero(keep & holding(columns, values))):
            yield doubt(columns[0].ref, tuple(sorted(values)), len(rows), rows=rows)


def _is_understood(values: set[str]) -> bool:
    return any(FAILURE.search(value) or NO_BUG.fullmatch(value) for value in values)


def _may_hold_types(column: Column, is_foreign: bool) -> bool:
    """By its name. Any unknown one will do if the file's names are in a language we do not know."""
    name = words(column.name)
    if column.is_numeric or column.is_dated or _describes_failures(name):
        return False
    is_unknown = column.hint is None and not GRADES.search(name) and not _is_list(column)
    return bool(_TYPE.fullmatch(name)) or (is_foreign and is_unknown)


def _unknown(column: Column, keep: Array) -> Iterator[Doubt]:
    values = commonest([column], _MOST_CATEGORIES + 1, keep)
    if 1 < len(values) <= min(_MOST_CATEGORIES, keep.sum() / _ROWS_IN_AN_UNKNOWN_CATEGORY):
        codes = pd.Index(values).get_indexer(pd.Index(column.cells)).astype(np.int8)
        yield doubts.UnknownCategories(column.ref, tuple(values), codes)


def _tracks_fixes(column: Column) -> bool:
    """Whether it has closing dates or statuses, as a log of test runs does not."""
    if column.hint == "late" and column.is_dated:
        return bool(_SETTLED.search(words(column.name)))
    return bool(re.search(r"\bstat(?:us|e)$", words(column.name)) and _SETTLED.search(column.text))


def _without_retests(column: Column, values: set[str]) -> set[str]:
    """Beside statuses, "Pass" and "Fail" say how a fix fared, and not what a row is."""
    if _TYPE.fullmatch(words(column.name)) or not all(values & one for one in OUTCOMES):
        return values
    return values.difference(*OUTCOMES)


def _has_foreign_names(table: Table) -> bool:
    """Many English names are unknown too, so some must have a letter that English lacks."""
    unknown = [words(column.name) for column in table.columns if column.hint is None]
    return 2 * len(unknown) > len(table.columns) and not "".join(unknown).isascii()


def doubts_on_categories(reports: Reports, groups: list[list[Column]]) -> Iterator[Doubt]:
    """Each of the `groups` has the columns of one name."""
    seen = [(columns, _values(columns)) for columns in groups]
    if any(map(_tracks_fixes, reports.table.columns)):
        seen = [(columns, _without_retests(columns[0], values)) for columns, values in seen]
    seen = [(columns, values) for columns, values in seen if values]
    for columns, values in seen:
        yield from _unwanted(columns, values, reports.keep)
    chosen = reports.table.named_by(one for one in reports.passes if one)
    has_types = any(_names_failures(words(columns[0].name), values) for columns, values in seen)
    is_foreign = reports.calendar.column.hint is None or _has_foreign_names(reports.table)
    for (column, *_), values in seen:
        if column in chosen or _is_understood(values):
            continue
        if _may_hold_types(column, is_foreign and not has_types):
            yield from _unknown(column, reports.keep)
