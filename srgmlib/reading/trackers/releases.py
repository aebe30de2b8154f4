"""The name of the chosen release, and the releases that came before it in the same export."""

import re
from collections import defaultdict
from itertools import compress

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureTimes, anchor, with_record
from srgmlib.reading.cells import is_number
from srgmlib.reading.headers import words
from srgmlib.reading.options import Condition, option
from srgmlib.reading.selection import PRODUCTS, RELEASES
from srgmlib.reading.table import Column
from srgmlib.reading.trackers import facts
from srgmlib.reading.trackers.columns import (
    called,
    distinct,
    entries,
    holds_labels,
    namesakes,
    plain_name,
)
from srgmlib.reading.trackers.rows import Rows
from srgmlib.record import Fact, Record

LEAST = 5  # failures that make a release worth learning from, by judgement
RELEASE = re.compile(
    r"(?:(?:affects?|affected|found in|detected in|reported in|fix|fixed|target|product) ?)?"
    r"(?:versions?|releases?|milestones?)(?: s| title)?|found in(?: build)?"
)
_NO_RELEASE = re.compile(
    r"-+|\?|none|null|n/?a|unspecified|unknown|undefined|other|all|backlog|future|unscheduled|"
    r"trunk|master|main"
)


def _choice(rows: Rows, named: str | int | None) -> tuple[Condition, Column] | None:
    """The condition that chooses a release, and its column."""
    table = rows.reports.table
    told = None if named is None else table.find(named)[0]
    for condition in rows.options.conditions:
        columns = table.find(condition.column)
        fits = told in columns if told else RELEASE.fullmatch(plain_name(columns[0]))
        if fits and condition.wanted and any(map(str.strip, condition.values)):
            return condition, columns[0]
    if told:
        raise DataError(
            f"The releases are in {told.label}, but none is chosen. Choose this one with "
            f"{option('where', f'{told.key}=NAME')}."
        )
    return None


def _form(name: str) -> str:
    return re.sub(r"\d+(?:\.\d+)*", "0", name.casefold())


def _kind(name: str) -> str:
    """Its `_form`, which all code names share, as do all hashes of commits."""
    if re.fullmatch(r"(?=.*[a-f])[\da-f]{7,40}", name):
        return "hash"
    is_named = re.fullmatch(r"[^\W\d]+(?:[ -][^\W\d]+)*", name)
    return "name" if is_named else _form(name)


def is_part_of(name: str, release: str) -> bool:
    """Whether the release's numbers begin with those of the name, as 4.2 does with 4."""
    own, whole = ([int(n) for n in re.findall(r"\d+", text)] for text in (name, release))
    same_stem = re.split(r"\d", name.casefold())[0] == re.split(r"\d", release.casefold())[0]
    return same_stem and 0 < len(own) < len(whole) and own == whole[: len(own)]


def is_another(name: str, chosen: tuple[str, ...]) -> bool:
    """Whether it plainly names one release, in the form of those `chosen`, and is none of them.

    >>> [is_another(name, ("4.2",)) for name in ("4.1", "5", "4", "4.x", "4.1-4.3", "4.1+", "All")]
    [True, True, False, False, False, False, False]
    """
    name, own = name.casefold(), [one.strip().casefold() for one in chosen]
    # Beside a candidate such as 4.2-rc1, a finished release has the same form.
    stems = [re.sub(r"(\d)[^\d.].*", r"\1", one) for one in own]
    if any(map(_NO_RELEASE.fullmatch, name.split())) or any(is_part_of(name, one) for one in own):
        return False
    return name not in own + stems and _kind(name) in map(_kind, own + stems)


def _others(columns: list[Column], rows: Array, own: set[str]) -> dict[str, list[int]]:
    """The rows of each other release. Among labels, a release is one that is named like this."""
    forms = set(map(_form, own)) if holds_labels(columns[0]) else None
    listed, spellings, found = entries(columns), dict[str, str](), defaultdict(list)
    for row in np.flatnonzero(rows).tolist():
        for name in dict.fromkeys(spellings.setdefault(n.casefold(), n) for n in listed[row]):
            found[name].append(row)
    return {
        name: places
        for name, places in found.items()
        if name.casefold() not in own
        and not _NO_RELEASE.fullmatch(name.casefold())
        and (forms is None or _form(name) in forms)
    }


def _release(rows: Rows, name: str, days: Array, first: float) -> FailureTimes:
    """From the midnight before `first`, its first report of any kind, to the end of this data."""
    origin, data = np.ceil(first) - 1, rows.data
    times = rows.time(np.sort(days), origin)
    end = data.end + (rows.origin - origin) / rows.length
    release = FailureTimes(times, max(end, times[-1]), unit=data.unit)
    release.starts_at_failure, release.resolution = bool(days.min() == first), data.resolution
    release.calendar = anchor(origin, rows.length)
    return with_record(release, Record((facts.EarlierRelease(name),)))


def _beginning(rows: Rows, conditions: list[Condition], record: list[Fact]) -> float:
    """When the chosen release began: at its first report of any kind, or at a later start."""
    began = rows.days[rows.passing(conditions)].min()
    if rows.options.start is not None:
        return max(began, rows.origin)
    if began - rows.origin > 1:
        record.append(facts.TimedFromBeforeRelease(float(began)))
    return began


def earlier_releases(
    rows: Rows, named: str | int | None, record: list[Fact]
) -> dict[str, FailureTimes]:
    """By name, oldest first. A report that names several releases counts in each of them."""
    choice = _choice(rows, named)
    if choice is None:
        return {}
    condition, column = choice
    own = {value.strip().casefold() for value in condition.values}
    table, rest = rows.reports.table, [one for one in rows.options.conditions if one != condition]
    alike = rows.passing(rest)
    product = [one for one in rest if PRODUCTS.fullmatch(plain_name(table.find(one.column)[0]))]
    began = _beginning(rows, [condition, *product], record)
    others = _others(namesakes(table, column), rows.passing(product), own)
    firsts = {name: float(rows.days[places].min()) for name, places in others.items()}
    before = sorted((name for name in others if firsts[name] < began), key=firsts.__getitem__)
    found = {}
    for name in before:
        days = rows.days[others[name]][alike[others[name]]]
        if len(days) >= LEAST:
            found[name] = _release(rows, name, days, firsts[name])
    record.append(facts.ReleaseColumn(column.ref, tuple(found)))
    if small := len(before) - len(found):
        record.append(facts.SmallReleases(small, LEAST))
    return found


def _as_spelled(value: str, names: set[str]) -> str:
    """A release that the user typed, as the file has it. There 3 may be 3.0."""

    def plain(name: str) -> str:
        return re.sub(r"\.0+$", "", name.casefold())

    alike = (name for name in names if plain(name) == plain(value))
    return value if value in names else min(alike, default=value)


def _listed(rows: Rows, column: Column) -> set[tuple[str, ...]]:
    """The different lists of releases that the chosen rows have."""
    listed = entries(namesakes(rows.reports.table, column))
    return set(map(tuple, compress(listed, rows.chosen)))


def _release_of(rows: Rows, named: str | int | None) -> str | None:
    if choice := _choice(rows, named):
        condition, column = choice
        names = {name for listed in _listed(rows, column) for name in listed}
        values = filter(None, map(str.strip, condition.values))
        return ", ".join(_as_spelled(value, names) for value in values)
    table = rows.reports.table
    # Where a bug was found says more than where it is to be fixed.
    columns = [c for c in called(table, RELEASES) + called(table, RELEASE) if c.top]
    if columns and len(lists := _listed(rows, columns[0])) == 1:
        (listed,) = lists
        if len(listed) == 1 and not _NO_RELEASE.fullmatch(listed[0].casefold()):
            return listed[0]
    return None


def _product_of(rows: Rows) -> str | None:
    """The one product of the chosen rows, by its name in preference to its key."""
    columns = called(rows.reports.table, PRODUCTS)
    for column in sorted(columns, key=lambda column: plain_name(column).endswith(("key", "id"))):
        name, *others = distinct(column, rows.chosen)
        if others:
            return None
        if name and name != "true" and not is_number(name):  # JSON's nameless objects are "true"
            return name
    return None


def release_name(rows: Rows, named: str | int | None) -> str | None:
    """The release that `where` chooses, or else the one that all the chosen rows have."""
    release, product = _release_of(rows, named), _product_of(rows)
    if release and product and not f"{words(release)} ".startswith(f"{words(product)} "):
        return f"{product} {release}"
    return release
