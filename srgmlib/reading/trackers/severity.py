"""The severity of each of an export's reports, from a column of its own or from its labels."""

import re
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import grades
from srgmlib.reading.headers import words
from srgmlib.reading.selection import shown
from srgmlib.reading.table import Column, Table
from srgmlib.reading.trackers.columns import (
    LABELS,
    called,
    entries,
    holds_categories,
    holds_labels,
    namesakes,
    plain_name,
)

_SEVERITY = re.compile(r"(?:bug |defect |issue )?severity|sev|criticality|schweregrad|gravité")
_PRIORITY = re.compile(r"(?:bug |defect |issue )?priority|prio|priorität|priorité|prioridade?")
#: The name of any column that is meant to grade reports, such as "Customer priority".
NAMED_AS_GRADE = re.compile(rf"(?:.* )?(?:{_SEVERITY.pattern}|{_PRIORITY.pattern})")
#: A label that is meant to grade a report, whether or not its grade is known.
GRADING = re.compile(r"(?:severity|sev|priority|prio) .+")


class Severities(NamedTuple):
    column: Column
    names: Array  # for each row of the file, and empty where there is none

    def among(self, wanted: tuple[str, ...] | list[str]) -> Array:
        folded = {name.casefold() for name in wanted}
        return np.array([name.casefold() in folded for name in self.names], bool)


def _from_labels(columns: list[Column], blockers: list[str]) -> list[str]:
    """Each row's most severe label, of those that are grades or are named as blocking.

    Where a row has both a severity and a priority, the priority counts only if it is the top one.
    """
    rows, named = entries(columns), {name.casefold() for name in blockers}
    scale = [
        label
        for label in grades.in_order({label for row in rows for label in row})
        if label.casefold() in named
        or GRADING.fullmatch(words(label))
        or (grades.grade(label) is not None and "enhancement" not in words(label))
    ]
    scale.sort(key=lambda label: words(label).startswith("prio") and grades.grade(label) != 0)
    scale.sort(key=lambda label: label.casefold() not in named)
    places = {label: place for place, label in enumerate(scale)}
    return [min(places.keys() & row, key=places.__getitem__, default="") for row in rows]


def _read(table: Table, column: Column, blockers: list[str]) -> Severities:
    if holds_labels(column):
        names = _from_labels(namesakes(table, column), blockers)
    else:
        blank = set(filter(grades.is_blank, set(column.cells)))
        names = ["" if cell in blank else shown(cell) for cell in column.cells]
    return Severities(column, np.array(names, object))


def in_words(table: Table, numbers: Column) -> Column | None:
    """The column of known grades that these numbers stand for, one to one and in their order."""
    if not (numbers.is_numeric and holds_categories(numbers)):
        return None
    for column in table.columns:
        # A severity is a judgement of its own, however well it agrees with a priority.
        if not holds_categories(column) or _SEVERITY.fullmatch(plain_name(column)):
            continue
        pairs = set(zip(numbers.cells, column.cells, strict=True))
        if not len(pairs) == len(set(numbers.cells)) == len(set(column.cells)):
            continue
        scale = sorted((len(number), number, name) for number, name in pairs)
        ranks = np.array([grades.grade(n) for *_, n in scale if not grades.is_blank(n)], float)
        if len(ranks) > 1 and abs(np.sign(np.diff(ranks)).sum()) == len(ranks) - 1:
            return column
    return None


def find_severities(
    table: Table, chosen: Array, named: str | int | None, blockers: list[str]
) -> Severities | None:
    """The column that gives the best reading of the severities, if there is any.

    That is one which has the names of the `blockers`, and then one which grades most of the
    `chosen` rows in known terms. Severity comes before priority, and priority before labels.
    """
    if named is not None:
        return _read(table, table.find(named)[0], blockers)

    def merit(one: Severities) -> tuple[bool, bool, bool]:
        known = one.among([name for name in set(one.names) if grades.grade(name) is not None])
        most = chosen.sum() / 2
        rated = np.count_nonzero(one.names[chosen] != "")
        return bool(one.among(blockers).any()), known[chosen].sum() > most, rated > most

    columns = [c for name in (_SEVERITY, _PRIORITY, LABELS) for c in called(table, name)]
    columns += filter(None, [in_words(table, column) for column in columns])
    found = [_read(table, c, blockers) for c in columns if c is namesakes(table, c)[0]]
    return max((one for one in found if any(one.names)), key=merit, default=None)
