"""The fields that grade a report besides the one that was taken for its severity.

They never change the count of blockers. Each that does not agree that a report is harmless gives a
suspicion. How much it takes depends on how sure it is that the column grades reports at all.
"""

import re
from collections import Counter, defaultdict
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.reading import grades
from srgmlib.reading.cells import is_number
from srgmlib.reading.headers import FAILURE, role_of, words
from srgmlib.reading.selection import listed_in
from srgmlib.reading.sources.records import AND_MORE
from srgmlib.reading.table import Column, Table
from srgmlib.reading.trackers import facts
from srgmlib.reading.trackers.columns import (
    DENIAL,
    NO,
    YES,
    distinct,
    entries,
    holds_categories,
    holds_labels,
    mostly,
    namesakes,
    plain_name,
    rows_listing,
    rows_where,
)
from srgmlib.reading.trackers.naming import title_column
from srgmlib.reading.trackers.releases import RELEASE
from srgmlib.reading.trackers.rows import Rows
from srgmlib.reading.trackers.severity import GRADING, NAMED_AS_GRADE, Severities, in_words
from srgmlib.reading.trackers.suspicion import Suspicion

_BLOCKER = r"(?<!non)(?<!un)block(?:ers?|ing|s release)\b|show ?stoppers?\b"
_BLOCKER_WORD = re.compile("blocker|stopper")
_DENIED = re.compile(rf"{DENIAL.pattern}(?:\w+ ){{0,2}}$")  # of the words before a grade
# At the start of a title: "[UI][Blocker] ...", and "Blocker: ..." or "Blocker - ...".
_TAGS = re.compile(r"[^\w\[(【]*((?:[\[(【][^\])】]*[\])】] *)*)(?:([\w -]+?)(?:[:：!|]| [-–—] ))?")
_FULL_CELL = 497  # characters. The reader keeps 500, and may then take off quotation marks.
# By judgement, two columns clearly go together if they have this rank correlation over enough rows.
_CLEAR, _ENOUGH = 0.6, 8
# A value marks blockers if this many have it, and they are this share of the rows that do.
_FEWEST_ALIKE, _ALIKE_SHARE = 5, 0.8


class OtherGrades(NamedTuple):
    suspicions: list[Suspicion]
    blocking: Array  # the rows that some field plainly grades as blocking
    columns: list[Column]  # all that grade reports, or hold labels that could


def _go_together(first: Array, second: Array) -> bool:
    """By Spearman's rank correlation, over the rows that have both."""
    ranks = pd.DataFrame({"first": first, "second": second}, dtype=float).dropna().rank()
    return len(ranks) >= _ENOUGH and bool(ranks.corr().to_numpy()[0, 1] >= _CLEAR)


def _ranks(names: list[str]) -> Array:
    known = {name: grades.grade(name) for name in set(names)}
    return np.array([known[name] for name in names], float)


def _mentions(label: str, pattern: str) -> bool:
    """Whether it has these words, and does not deny them as "non-blocker" and "blocker: no" do."""
    text = words(label)
    found = re.search(pattern, text)
    if not found or label.endswith("-"):  # as Bugzilla writes a flag that was refused
        return False
    return not _DENIED.search(text[: found.start()]) and text[found.end() :].strip() not in NO


def _scale_and_rank(label: str) -> tuple[str, int | None]:
    """A label's grade, and the words around it, which name its scale. A bare grade has none.

    >>> [_scale_and_rank(label) for label in ("P1", "impact: critical", "Critical", "not urgent")]
    [('priority', 1), ('impact', 1), ('', 1), ('', None)]
    """
    text = words(label)
    if (rank := grades.grade(label)) is not None:
        if re.search(r"\b(?:p ?\d|prio)", text):
            return "priority", rank
        return ("severity" if re.search(r"\b(?:s ?\d|sev(?!ere))", text) else ""), rank
    for word in text.split():
        if (rank := grades.grade(word)) is not None and _mentions(label, rf"\b{word}\b"):
            return " ".join(other for other in text.split() if other != word), rank
    return "", None


def _is_a_longer_name(label: str) -> bool:
    """Whether its grade is only a word in the name of something else.

    >>> [_is_a_longer_name(one) for one in ("critical-css", "critical bug", "impact/critical")]
    [True, False, False]
    """
    if any(grades.grade(part) is not None for part in re.split(r"[:/=()]| - ", label)):
        return False
    *first, last = words(label).split()
    if last == "block":  # a noun, as in "code block"
        return True
    is_coded = any(re.fullmatch(r"[ps]\d", word) for word in first)
    return not (is_coded or grades.grade(last) is not None or FAILURE.search(words(label)))


def _scales(labels: set[str]) -> dict[str, dict[str, int]]:
    """The rank of each label, by its scale. A longer name counts only beside others like it."""
    scales: dict[str, dict[str, int]] = defaultdict(dict)
    for label in labels:
        scale, rank = _scale_and_rank(label)
        if rank is not None:
            scales[scale][label] = rank
    return {
        scale: ranks
        for scale, ranks in scales.items()
        if len(set(ranks.values())) > 1 or not all(map(_is_a_longer_name, ranks))
    }


def _blocking_labels(labels: set[str], named: list[str]) -> set[str]:
    """Those that speak of a blocker, and the top of each scale that the user has not ruled on."""
    patterns = [_BLOCKER, *(rf"\b{re.escape(words(name))}\b" for name in named if words(name))]
    found = {label for label in labels if any(_mentions(label, one) for one in patterns)}
    scales = _scales({one for one in labels if one in found or not re.search(_BLOCKER, words(one))})
    ruled_on = {scale for scale, rank in map(_scale_and_rank, named) if rank is not None}
    bare = scales.get("", {})  # such as "blocker", which stands above the grades of any scale
    for scale, ranks in scales.items():
        top = min(grades.CRITICAL, *ranks.values(), *bare.values())
        if scale not in ruled_on:
            found |= {label for label, rank in ranks.items() if rank == top}
    return found | {label for label in labels if any(grades.is_above(label, n) for n in named)}


def _unclear_labels(labels: set[str]) -> set[str]:
    """Those that are meant as a severity or a priority, and may or may not block."""
    meant = {label for label in labels if GRADING.fullmatch(words(label))}
    known = {label for label in labels if grades.grade(label) is not None}
    doubtful = meant & set(grades.blocking(meant | known).doubtful)
    return {label for label in doubtful if not grades.is_blank(words(label).partition(" ")[2])}


def _top_numbers(column: Column, taken: Severities | None) -> Array:
    """Most scales start from 0 or 1 for the worst. Only the severities can show that one rises."""
    numbers = column.values
    if taken and _go_together(numbers, -_ranks(taken.names.tolist())):
        return numbers == np.nanmax(numbers)
    return np.isin(numbers, (0, 1))


def _is_a_period(column: Column, rows: Rows) -> bool:
    """Whether codes such as S1 and S2 stand for sprints: by the name, or as they follow dates."""
    if role_of(plain_name(column)) == "clock" or re.search("sprint|iteration", plain_name(column)):
        return True
    are_codes = mostly(column, lambda cell: re.search(r"\b[ps]\d$", words(cell)))
    return are_codes and _go_together(_ranks(column.cells), rows.days)


def _has_grades(column: Column, rows: Rows) -> bool:
    if not holds_categories(column):
        return False
    given = [cell for cell in column.top if not grades.is_blank(cell)]
    is_known = ~np.isnan(_ranks(given))
    return 2 * is_known.sum() > len(given) and not _is_a_period(column, rows)


def _flagged(column: Column) -> Array | None:
    """The rows with a yes, if the column is named as "Release blocker" is. A key is no yes."""
    name = plain_name(column)
    if "link" in name.split() or not _mentions(name, rf"(?:{_BLOCKER})(?: flag)?$"):
        return None
    counts = Counter(column.cells)
    if any(re.fullmatch(r"[\d#,; ]+", cell) and cell not in ("0", "1") for cell in counts):
        return None  # it lists the reports that each one blocks, so a 1 is report 1
    usual = counts.most_common(1)[0][0]  # if it is unknown, it is the word for no

    def is_yes(cell: str) -> bool:
        if words(cell) in YES + NO:
            return words(cell) in YES
        return cell != usual and not grades.is_blank(cell) and not re.search(r"\d", cell)

    return rows_where(column, is_yes)


def is_blocker_word(cell: str) -> bool:
    """Whether a cell, or an entry of its list, is "Blocker" or "Showstopper" and little else."""
    if not _BLOCKER_WORD.search(cell.casefold()):
        return False
    listed = listed_in(cell)
    is_prose = any(len(entry.split()) > 3 for entry in listed)
    return not is_prose and any(
        grades.grade(entry) == grades.TOP and _BLOCKER_WORD.search(entry.casefold())
        for entry in listed
    )


def _is_tagged(title: str) -> bool:
    """Whether it begins with a tag that calls it a blocker.

    >>> [_is_tagged(one) for one in ("[UI][P0] Crash", "Blocker: crash", "Ad blocker: crash")]
    [True, True, False]
    """
    bracketed, lead = found.groups("") if (found := _TAGS.match(title)) else ("", "")
    tags = re.split(r"[\[\]()【】,]", bracketed)
    return is_blocker_word(lead) or any(grades.grade(tag) == grades.TOP for tag in tags if tag)


def _called_blocker(column: Column, is_title: bool) -> Array:
    """The rows that a column calls blockers, although it is not there to grade them."""
    if is_title:
        return rows_where(column, lambda cell: _is_tagged(cell) or is_blocker_word(cell))
    if RELEASE.fullmatch(plain_name(column)):
        return rows_listing([column], partial(_mentions, pattern=_BLOCKER))
    return rows_where(column, is_blocker_word)


def _blocking_cells(column: Column, named: list[str]) -> tuple[Array, Array]:
    """The rows whose grade blocks, and those whose grade may."""
    values = {cell for cell in set(column.cells) if not is_number(cell)}
    rule, wanted = grades.blocking(values), {name.casefold() for name in named}
    blocking = {*rule.names, *(value for value in values if value.casefold() in wanted)}
    may_block = set(rule.doubtful)
    return rows_where(column, blocking.__contains__), rows_where(column, may_block.__contains__)


def _as_blockers_have(column: Column, counted: Array) -> Array:
    """The rows with a value that nearly only the `counted` blockers have, in whatever words."""
    if not holds_categories(column) or counted.mean() > 0.5:
        return np.zeros_like(counted)
    blockers, sizes = np.bincount(column.codes, counted), np.bincount(column.codes)
    is_theirs = (blockers >= _FEWEST_ALIKE) & (blockers >= _ALIKE_SHARE * sizes)
    return is_theirs[column.codes] & ~rows_where(column, grades.is_blank)


def _in_column(
    taken: Severities | None, column: Column, blocks: Array | None, rows: Array
) -> facts.BlocksByOtherColumn:
    """`blocks` is None if the column is not one that grades reports."""
    ref, names = taken.column.ref if taken else None, None
    if blocks is not None:
        names, rule = (
            distinct(column, blocks if blocks.any() else rows),
            grades.blocking(column.cells),
        )
        names = () if set(names) == set(rule.names) and not rule.doubtful else names
    cells = distinct(column, rows)
    return facts.BlocksByOtherColumn(ref, column.ref, cells, int(rows.sum()), names)


def _in_labels(columns: list[Column], labels: set[str], rows: Array) -> facts.BlockingLabel:
    listed = {label for row in compress(entries(columns), rows) for label in row}
    return facts.BlockingLabel(columns[0].ref, tuple(sorted(listed & labels)), int(rows.sum()))


def _cut_off(column: Column, rows: Array) -> facts.LabelsCutOff:
    return facts.LabelsCutOff(column.ref, int(rows.sum()))


def _by_labels(columns: list[Column], named: list[str], told: Array) -> OtherGrades:
    """The rows that are `told` of under another doubt need no second one."""
    labels = {label for row in entries(columns) for label in row}
    blocking = _blocking_labels(labels, named)
    odd = blocking if named else blocking | _unclear_labels(labels)
    rows = rows_listing(columns, odd.__contains__) & ~told
    suspicions = [Suspicion(rows, partial(_in_labels, columns, odd))]
    for column in columns:
        is_full = rows_where(
            column, lambda cell: len(cell) >= _FULL_CELL or cell.endswith(AND_MORE)
        )
        suspicions.append(Suspicion(is_full, partial(_cut_off, column)))
    return OtherGrades(suspicions, rows_listing(columns, blocking.__contains__), columns)


def _by_column(
    column: Column, rows: Rows, taken: Severities | None, named: list[str], is_title: bool
) -> OtherGrades | None:
    """None if the column has nothing to say."""
    may_block, grading = np.zeros(len(rows.days), bool), [column]
    if NAMED_AS_GRADE.fullmatch(plain_name(column)):
        if in_words(rows.reports.table, column):  # which speaks for it
            return OtherGrades([], may_block, grading)
        blocks, may_block = _blocking_cells(column, named)
        blocks |= _top_numbers(column, taken)
    elif (flagged := _flagged(column)) is not None:
        blocks = flagged
    elif _has_grades(column, rows):
        blocks = _blocking_cells(column, named)[0] | rows_where(column, is_blocker_word)
    elif is_title or re.search("block|stopper", column.text.lower()):
        blocks, grading = _called_blocker(column, is_title), []
    else:
        return None
    doubt = partial(_in_column, taken, column, blocks if grading else None)
    return OtherGrades([Suspicion(blocks | may_block, doubt)], blocks, grading)


def blocking_rule(table: Table, taken: Severities | None, named: list[str]) -> grades.Blocking:
    """Which of the `taken` severities block, as the whole file shows it."""
    rule = grades.blocking(taken.names if taken else [], named)
    if taken is None:
        return rule
    if holds_labels(taken.column):
        labels = {label for row in entries(namesakes(table, taken.column)) for label in row}
        graded = {label for ranks in _scales(labels).values() for label in ranks}
        graded = {label for label in graded if "enhancement" not in words(label)}
        graded |= {*taken.names, *(one for one in labels if GRADING.fullmatch(words(one)))}
        is_flag = graded - {""} <= _blocking_labels(labels, named) and not rule.doubtful
        return rule._replace(is_flag=is_flag and any(taken.names))
    if any(grades.grade(name) is None for name in named):  # it cannot be above a top grade
        tops = sorted(name for name in set(taken.names) if grades.grade(name) == grades.TOP)
        rule = grades.blocking(taken.names, list(dict.fromkeys([*tops, *named])))
    return rule._replace(is_flag=_flagged(taken.column) is not None)


def other_grades(
    rows: Rows, taken: Severities | None, rule: grades.Blocking, named: list[str], alone: bool
) -> OtherGrades:
    """`named` are the user's blocking severities. If the user chose `taken`, it counts `alone`."""
    table, nothing = rows.reports.table, np.zeros(len(rows.days), bool)
    suspicions, blocking, grading = list[Suspicion](), nothing, list[Column]()
    titles, counted = title_column(table), taken.among(rule.names) if taken else nothing
    for column in table.columns:
        found, is_taken = None, taken is not None and taken.column is column
        if holds_labels(column):
            columns = namesakes(table, column)
            if column is columns[0]:
                is_taken = taken is not None and taken.column in columns
                told = taken.among(rule.doubtful) if taken and is_taken else nothing
                found = _by_labels(columns, named, told)
        elif is_taken:
            grading.append(column)
        elif column.top:
            found = _by_column(column, rows, taken, named, column is titles)
            if not found and (alike := _as_blockers_have(column, counted) & ~counted).any():
                doubt = partial(_in_column, taken, column, None)
                found = OtherGrades([Suspicion(alike, doubt)], nothing, [column])
        if found:
            grading += found.columns
        if found and (is_taken or not alone):
            suspicions += found.suspicions
            blocking = blocking | found.blocking
    return OtherGrades(suspicions, blocking, grading)
