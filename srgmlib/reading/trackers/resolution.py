"""Which of an export's reports are resolved, when they were, and which may be open after all.

In the best reading, the tracker's own category or flag decides, and failing that a status that is
known. Failing that, a report is resolved if it has a resolution or a closing date. Any field that
does not agree that a report is closed gives a suspicion.
"""

import time
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.reading.calendar import Reports
from srgmlib.reading.selection import listed_in
from srgmlib.reading.table import Column, Table, refs
from srgmlib.reading.trackers import facts, statuses
from srgmlib.reading.trackers.columns import distinct, holds_labels, rows_where
from srgmlib.reading.trackers.status_columns import StatusColumns, has_other_meaning
from srgmlib.reading.trackers.statuses import CLOSED, OPEN, filled
from srgmlib.reading.trackers.suspicion import Suspicion
from srgmlib.record import Fact

_NEARLY_ALL = 0.9  # of the other closed reports, by judgement


class Resolution(NamedTuple):
    """Each array has an entry for each row of the file."""

    closed: Array
    days: Array  # since 1970; NaN for a report that is open, or has no usable date
    has_status: Array  # whether it has one that is known
    suspicions: list[Suspicion]  # that a closed report is open
    columns: list[Column]  # all that say whether, when or how a report was closed
    resolutions: list[Column]  # those of them that should say how


def _first_known(found: StatusColumns, columns: list[Column]) -> Array:
    state = np.full(len(found.table.lines), np.nan)
    for column in columns:
        state = np.where(np.isnan(state), found.states(column), state)
    return state


def _closing_days(found: StatusColumns, chosen: Array, record: list[Fact]) -> Array:
    """The earliest closing date of each row."""
    days = np.full(len(chosen), np.nan)
    for column, own in found.closing.items():
        days = np.fmin(days, own)
        unread = chosen & filled(column) & np.isnan(own)
        if count := int(unread.sum()):
            cells = distinct(column, unread)
            record.append(facts.UnreadableClosingDates(column.ref, cells, count))
    return days


def _unknown(column: Column, rows: Array, as_resolved: bool = True) -> facts.UnknownStatuses:
    return facts.UnknownStatuses(column.ref, distinct(column, rows), int(rows.sum()), as_resolved)


def _disagrees(column: Column, rows: Array, can_decide: bool = True) -> facts.StatusesDisagree:
    return facts.StatusesDisagree(column.ref, distinct(column, rows), int(rows.sum()), can_decide)


def _by_named_columns(
    found: StatusColumns, closed: Array, unsettled: Array, main: Column | None
) -> Iterator[Suspicion]:
    """`unsettled` are the chosen rows with no known status, which are noted under `main`."""
    category = _first_known(found, found.categories)
    for column in found.by_name:
        state, rows = found.states(column), closed
        if column in found.names[:1]:  # which is the status that a category is about
            rows = closed & (category != CLOSED)
        yield Suspicion(rows & (state == OPEN), partial(_disagrees, column))
        if column in found.categories:  # its name may be translated, while its key is known
            rows = closed & np.isnan(category)
        if found.chosen in (None, column):
            noted = unsettled & closed if column is main else False
            unknown = rows & np.isnan(state) & filled(column)
            yield Suspicion(unknown, partial(_unknown, column), noted)


def _holds_statuses(found: StatusColumns, column: Column, closed: Array) -> bool:
    """By its values alone. It takes less to believe that if no other status is understood."""
    if statuses.are_mostly_known(column):
        # A phase or a team can be "Testing" or "QA" too, but stays so when a bug is closed.
        says = found.states(column)[closed]
        agree, differ = np.sum(says == CLOSED), np.sum(says == OPEN)
        if agree and (agree >= differ or not found.believed):
            return True
    if statuses.is_a_flag(column, closed):
        return True
    if found.believed or has_other_meaning(column):
        return False
    return statuses.separates(column, closed)


def _by_values(found: StatusColumns, closed: Array) -> dict[Column, list[Suspicion]]:
    """The columns of statuses that have unknown names, with the closed rows that are odd."""
    suspicions = {}
    for column in found.unnamed():
        if not _holds_statuses(found, column, closed):
            continue
        state, has_value = found.states(column), filled(column)
        odd = closed & has_value & np.isnan(state) & ~statuses.usual_when_closed(column, closed)
        suspicions[column] = [Suspicion(closed & (state == OPEN), partial(_disagrees, column))]
        if has_value[~closed].any():  # or else it only says how a report was closed
            suspicions[column].append(Suspicion(odd, partial(_unknown, column)))
    return suspicions


def _by_resolutions(found: StatusColumns, closed: Array, days: Array) -> Iterator[Suspicion]:
    """Some workflows never set a resolution, so its absence counts only where it is unusual."""
    has_category = ~np.isnan(_first_known(found, found.categories))
    for column in found.resolutions:
        has_one, unresolved = filled(column), rows_where(column, statuses.says_unresolved)
        if 2 * np.sum(closed & has_one) >= closed.sum():
            rows = unresolved | (~has_one & np.isnan(days))
        else:
            rows = unresolved & ~has_category
        yield Suspicion(closed & rows, partial(_no_resolution, column))


def _signs_of_life(found: StatusColumns, closed: Array) -> dict[Column, Array]:
    """The closed rows that were reopened or failed a retest, by the column that says so."""
    signs = {
        column: rows_where(column, statuses.says_reopened)
        for column in found.reasons
        if column not in found.resolutions
    }
    for column in found.unnamed():
        failed = statuses.failed(column)
        # If most have it, it is the outcome of the test that found the bug.
        if failed.any() and 2 * np.sum(closed & failed) <= closed.sum():
            signs[column] = failed
    last_closed = np.fmax.reduce([np.zeros(len(closed)), *found.closing.values()])
    for column, days in found.reopening.items():
        if not np.isnan(days).all():
            signs[column] = days > last_closed
    return {column: closed & rows for column, rows in signs.items()}


def _by_closing_dates(found: StatusColumns, closed: Array, days: Array) -> Iterator[Suspicion]:
    """A missing date counts where it is unusual. A report that needed no fix may well have none."""
    expected = closed.copy()
    for column in [*found.by_name, *found.reasons]:
        expected &= ~rows_where(column, statuses.says_unfixed)
        expected &= ~rows_where(column, statuses.says_no_fault)
    dated = np.sum(expected & ~np.isnan(days))
    if dated and dated >= _NEARLY_ALL * (expected.sum() - 1):
        column = min(found.closing, key=lambda column: np.isnan(found.closing[column]).sum())
        yield Suspicion(expected & np.isnan(days), partial(_no_resolution, column))


def _no_resolution(column: Column, rows: Array) -> facts.NoResolution:
    return facts.NoResolution(column.ref, int(rows.sum()))


def _too_early(table: Table, rows: Array) -> facts.ResolvedBeforeReported:
    return facts.ResolvedBeforeReported(int(rows.sum()), table.word, int(table.lines[rows][0]))


def _in_future(rows: Array) -> facts.ResolvedInFuture:
    return facts.ResolvedInFuture(int(rows.sum()))


def _only_by_values(found: StatusColumns) -> list[Column]:
    """A column that has both open and closed statuses, for a file with nothing better."""
    known = filter(statuses.are_mostly_known, found.unnamed())
    return [column for column in known if {OPEN, CLOSED} <= set(found.states(column))][:1]


def find_resolution(
    reports: Reports,
    chosen: Array,
    named: str | int | None,
    open_statuses: list[str],
    record: list[Fact],
) -> Resolution | None:
    """None if the file does not say. What was found of the `chosen` rows goes in the `record`."""
    found = StatusColumns(reports, named, open_statuses)
    if not (found.closing or found.believed or found.resolutions):
        found.names += _only_by_values(found)
    if not (found.closing or found.believed or found.resolutions):
        for column in found.names:
            record.append(
                facts.NoKnownStatus(column.ref, distinct(column, filled(column) | chosen))
            )
        return None
    used = sorted(found.believed, key=lambda column: column.position) + found.resolutions
    record.append(facts.ResolutionColumns(refs(used), refs(found.closing)))
    for column, names in found.declared_closed.items():
        if names:
            record.append(facts.OtherStatusesClosed(column.ref, names))

    state = np.where(found.declared_open, OPEN, _first_known(found, found.believed))
    days, has_status = _closing_days(found, chosen, record), ~np.isnan(state)
    has_resolution = np.zeros_like(chosen)
    for column in found.resolutions:
        has_resolution |= filled(column) & (found.states(column) != OPEN)
    settled = has_resolution | ~np.isnan(days)
    closed = np.where(has_status, state == CLOSED, settled)
    if any(map(found.is_known, found.names)):  # then a second "State" may be part of an address
        found.names = [
            c for c in found.names if found.is_known(c) or not statuses.is_unrelated(c, closed)
        ]

    unsettled = chosen & ~has_status
    main = next(iter(found.believed if found.chosen else found.names + found.believed), None)
    if main and (unsettled & ~closed).any():
        record.append(_unknown(main, unsettled & ~closed, as_resolved=False))
    if reopened := int(np.sum(chosen & settled & ~closed)):
        record.append(facts.Reopened(reopened))

    by_values, signs = _by_values(found, closed), _signs_of_life(found, closed)
    only_by_date = closed & ~has_status & ~has_resolution
    early = days < np.floor(reports.days)
    tomorrow = time.time() / 86400 + 1  # in any time zone
    suspicions = [
        *_by_named_columns(found, closed, unsettled, main),
        *(suspicion for some in by_values.values() for suspicion in some),
        *(Suspicion(rows, partial(_disagrees, c, can_decide=False)) for c, rows in signs.items()),
        *_by_resolutions(found, closed, days),
        *_by_closing_dates(found, closed, days),
        Suspicion(
            only_by_date & early, partial(_too_early, reports.table), chosen & closed & early
        ),
        Suspicion(only_by_date & (days > tomorrow), _in_future),
    ]
    return Resolution(
        closed,
        np.where(closed & ~early, days, np.nan),
        has_status,
        suspicions,
        [*found.by_name, *by_values, *signs, *found.reasons, *found.closing],
        # One in another language is known by being blank while a report is open.
        [c for c in found.named_resolutions if found.is_known(c) or not filled(c)[~closed].any()],
    )


def left_unfixed(table: Table, resolution: Resolution, rows: Array) -> dict[int, str]:
    """Those of some closed `rows` whose fault may still be there, with the words that say so."""
    if not rows.any():
        return {}
    columns = [*resolution.columns, *filter(holds_labels, table.columns)]
    said = [column.cells for column in columns if not column.is_dated]
    resolutions = [column.cells for column in resolution.resolutions]
    found = {}
    for row in np.flatnonzero(rows).tolist():
        texts = [entry for cells in said for entry in listed_in(cells[row])]
        unclear = [
            cells[row]
            for cells in resolutions
            if statuses.is_filled(cells[row]) and not statuses.says_fixed(cells[row])
        ]
        how = next(iter([*filter(statuses.says_unfixed, texts), *unclear]), None)
        if how and not any(map(statuses.says_no_fault, texts)):
            found[row] = how
    return found
