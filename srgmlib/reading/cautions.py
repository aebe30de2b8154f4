"""Doubts about a tracker's export: rows that it may lack, and rows that may not be failures.

The thresholds here were set by judgement. They decide whether a doubt is recorded, and never which
rows count.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.reading import doubts, facts
from srgmlib.reading.calendar import Reports
from srgmlib.reading.categories import doubts_on_categories
from srgmlib.reading.cells import BLANKS
from srgmlib.reading.headers import KEY, words
from srgmlib.reading.pull_requests import possible_pull_requests
from srgmlib.reading.selection import PRODUCTS, RELEASES, commonest, listed_in
from srgmlib.reading.table import Column, Table
from srgmlib.record import Doubt

#: The numbers of rows at which trackers cut an export off, and of records on a page of JSON.
_CAPS = {1000: "Jira", 500: "Bugzilla", 10_000: "many trackers", 5000: "some trackers"}
_PAGES = {20: "GitLab", 30: "GitHub", 50: "Jira", 100: "GitHub and GitLab"}
# A day is a burst if it has most of the reports and at least _FEW of them. It is one too if it has
# at least _MANY, one in _BURST_PARTS of all, and _BURST_RATIO times those of the median day.
_FEW, _MANY, _BURST_PARTS, _BURST_RATIO = 5, 10, 5, 5
_ROWS_IN_A_RELEASE = 5  # one with fewer may be a slip, or a release that is only planned


def _keys(table: Table) -> list[Column]:
    return [column for column in table.columns if KEY.fullmatch(words(column.name)) and column.top]


def _repeats(column: Column, among: Array) -> Array:
    """The places of the rows, `among` these, whose key an earlier one has."""
    rows = np.flatnonzero(among & (np.array(column.cells, object) != ""))
    return rows[pd.Series(column.cells, dtype=object).iloc[rows].str.casefold().duplicated()]


def declared_more(table: Table) -> Iterator[Doubt]:
    """What the file itself says that it lacks. A page that it repeats makes up for no other."""
    if table.declared == np.inf:
        yield doubts.MorePages()
    elif table.declared:
        every = np.ones(len(table.lines), bool)
        repeats = min((len(_repeats(key, every)) for key in _keys(table)), default=0)
        if table.declared > (size := len(table.lines) - repeats):
            yield doubts.FewerThanDeclared(size, table.declared, repeats)


def _cut_short(table: Table) -> Iterator[Doubt]:
    size = len(table.lines)
    caps = _CAPS | _PAGES if table.word == "record" else _CAPS
    stated = [fact.size for fact in table.facts if isinstance(fact, facts.StatedTotal)]
    if table.declared is None and stated:
        if max(stated) > size:
            yield doubts.FewerThanDeclared(size, max(stated), 0)
    elif table.declared is None and size in caps:
        yield doubts.AtExportLimit(size, table.word, caps[size])


def _bursts(reports: Reports) -> Iterator[Doubt]:
    days, counts = np.unique(np.floor(reports.days[reports.keep]), return_counts=True)
    total = int(counts.sum())
    has_most = (counts > total / 2) & (counts >= _FEW)
    stands_out = counts >= max(_MANY, total / _BURST_PARTS, _BURST_RATIO * np.median(counts))
    busy = has_most | stands_out
    # A log of a day or two may be one run of a test, unless its column says "Created" or the like.
    is_tracker = any(column.role == "dates" for column in reports.table.columns)
    if busy.any() and (np.ptp(days) > 2 or is_tracker):
        rows = np.flatnonzero(np.isin(np.floor(reports.days), days[busy]))
        yield doubts.Burst(tuple(days[busy].tolist()), int(counts[busy].sum()), total, rows=rows)


def _repeated_keys(table: Table, keep: Array) -> Iterator[Doubt]:
    seen = set()  # a key and an id repeat in the same rows, which is one doubt
    for column in _keys(table):
        rows = _repeats(column, keep)
        if len(rows) and rows.tobytes() not in seen:
            seen.add(rows.tobytes())
            yield doubts.RepeatedKeys(column.ref, len(rows), rows=rows)


def _newest(columns: list[Column], reports: Reports) -> str | None:
    """The release that began last, of those that have enough rows to tell, or else the largest."""
    sizes, starts = Counter[str](), defaultdict[str, float](lambda: np.inf)
    for column in columns:
        cells = np.array(column.cells, object)[reports.keep]
        by_cell = pd.Series(reports.days[reports.keep]).groupby(cells).agg(["size", "min"])
        for cell, size, start in by_cell.itertuples():
            for name in listed_in(cell):
                sizes[name] += size
                starts[name] = min(starts[name], start)
    names = [name for name in sizes if name.casefold() not in BLANKS]
    if RELEASES.fullmatch(words(columns[0].name)):  # "unspecified" is no release beside "3.1"
        names = [name for name in names if re.search(r"\d", name)] or names
    if large := [name for name in names if sizes[name] >= _ROWS_IN_A_RELEASE]:
        return max(large, key=starts.__getitem__)
    return max(names, key=sizes.__getitem__, default=None)


def _several_releases(columns: list[Column], reports: Reports) -> Iterator[Doubt]:
    found = commonest(columns, 5, reports.keep)
    if len(found) > 1 and (newest := _newest(columns, reports)):
        yield doubts.SeveralReleases(columns[0].ref, tuple(found), newest)


def cautions(reports: Reports) -> Iterator[Doubt]:
    table, keep = reports.table, reports.keep
    chosen = [table.find(one.column)[0] for one in reports.passes if one and one.wanted]
    yield from _cut_short(table)
    yield from _bursts(reports)
    yield from _repeated_keys(table, keep)
    yield from possible_pull_requests(table, keep)
    others = []
    for heading in dict.fromkeys(column.name for column in table.columns):
        columns = [column for column in table.columns if column.name == heading]
        name = words(heading)
        if RELEASES.fullmatch(name) or PRODUCTS.fullmatch(name):
            if columns[0] not in chosen:
                yield from _several_releases(columns, reports)
        elif not KEY.fullmatch(name):
            others.append(columns)
    yield from doubts_on_categories(reports, others)
