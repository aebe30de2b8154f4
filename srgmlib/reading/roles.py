"""Which column holds the failures.

A column is taken on the user's word, or on its name. It is never taken for being the last one left,
unless the user has said what kind of data to look for. Each other column must then fit that
reading. If one supports another, the user is asked or, where that one is less likely, told.
"""

from collections.abc import Callable

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading.headers import unit_of, words
from srgmlib.reading.options import KINDS, Doubt, Options, Question, option, quote
from srgmlib.reading.table import Column, Table, listed

#: Keys are the roles that a user can name, with "number" for failure numbers, "days" for the dates
#: of counts, and "effort 1" and so on.
Roles = dict[str, Column]
#: The columns that could hold each kind of data.
Choices = dict[str, list[Column]]

TWIN = {"gaps": "times", "times": "gaps", "counts": "cumulative", "cumulative": "counts"}
_TIMED = ("gaps", "times")


def _told(table: Table, options: Options) -> Roles:
    efforts = {f"effort {i}": name for i, name in enumerate(options.effort, start=1)}
    wanted = {**options.columns, **efforts}.items()
    found = {role: table.find(name) for role, name in wanted if (role, str(name)) != ("ends", "0")}
    if several := [columns for columns in found.values() if len(columns) > 1]:
        raise DataError(f"One name fits {listed(several[0])}. Give the position.")
    return {role: columns[0] for role, columns in found.items()}


def _distinct(columns: list[Column]) -> list[Column]:
    found = {c.values.tobytes() if c.is_numeric else c.text: c for c in reversed(columns)}
    return [column for column in dict.fromkeys(columns) if column in found.values()]


def _fits(kind: str, column: Column) -> bool:
    """By its values alone. A few may be wrong, so that a slip cannot hand the role to another."""
    values = column.values[~np.isnan(column.values)]
    whole = kind in _TIMED or np.sum(values % 1 > 0) <= 0.3 * len(values) and not column.is_duration
    rising = kind in ("gaps", "counts") or (column.steps < 0).sum() <= len(values) // 6
    return bool(whole and rising and np.sum(values < 0) <= 0.39 * len(values))


def _possible(kind: str, free: list[Column], told: bool = False) -> list[Column]:
    """The columns whose names and values leave them free to hold this kind of data."""
    allowed = (None, "clock") if kind in _TIMED else (None, "mention")
    numeric = [c for c in free if c.is_numeric and c.role in allowed]
    pool = [c for c in numeric if not (c.is_row_number or c.is_constant)]
    if told and not pool:
        pool = numeric or [c for c in free if c.is_numeric and len(free) == 1]
    pool = [c for c in pool if _fits(kind, c)] or (pool if told else [])
    parts = kind in ("gaps", "counts")
    likelier: list[Callable[[Column], object]] = [
        lambda c: not c.is_even,
        lambda c: not (parts and any(map(c.is_total_of, pool))),
        lambda c: not (kind == "counts" and c.climbs and len(c.steps) > 4),
        lambda c: c.role == "clock" and c.rises == (kind == "times"),
    ]
    for test in likelier:
        pool = list(filter(test, pool)) or pool
    return _distinct(pool)


def _open(free: list[Column], *kinds: str) -> Choices:
    return {kind: found for kind in kinds if (found := _possible(kind, free))}


def _having(columns: list[Column], *roles: str | None) -> list[Column]:
    """The columns of the first of these roles that any has."""
    groups = ([column for column in columns if column.role == role] for role in roles)
    return _distinct(next(filter(None, groups), []))


def _dated(free: list[Column]) -> list[Column]:
    return _having([c for c in free if c.is_dated], "dates", "day", None, "starts")


def _named(free: list[Column]) -> Choices:
    found = {kind: _having(free, kind) for kind in ("gaps", "times", "cumulative")}
    found["counts"] = _having(free, "counts", "tally")
    if found["gaps"]:  # beside gaps, a bare "Total" is theirs
        bare = [c for c in found["cumulative"] if words(c.name) in ("cumulative", "total")]
        found["cumulative"] = [c for c in found["cumulative"] if c not in bare]
    return {kind: columns for kind, columns in found.items() if columns}


def _ask(choices: Choices, why: str = "") -> Question:
    columns, kinds = _distinct(sum(choices.values(), [])), " or ".join(choices)
    if len(choices) == 1 and len(columns) > 1:
        why = f"More than one column could hold the {kinds}: {listed(columns)}."
        if len(columns) > 3:
            why += " If one series is wrapped over the columns, put it in one."
        return Question(why, [(kinds, column.key) for column in columns])
    why = why or f"Nothing says what is in {listed(columns)}."
    return Question(f"{why} It could be {kinds}.", [("kind", kind) for kind in choices])


def _is_periodic(days: Array) -> bool:
    """Whether dates are a day, a week or a month apart, as reports of failures never are."""
    steps = np.diff(np.sort(np.floor(days[~np.isnan(days)])))
    steps[np.isin(steps, range(28, 32))] = 30
    return bool(len(steps) > 1 and steps.all() and np.mean(steps == steps.min()) > 0.7)


def _nothing(table: Table, kind: str | None) -> DataError:
    """Why no column will do."""
    for column in table.columns:
        if column.hint in (*KINDS, "day", "tally") and not (column.is_numeric or column.is_dated):
            what = "a date like 2024-03-31 14:05" if column.hint in ("dates", "day") else "a number"
            held = f"{quote(column.top[0])} is not {what}" if column.top else "it is empty"
            return DataError(f"Cannot read {column.label}: {held}.")
    if kind in (None, "dates") and (dated := [c for c in table.columns if c.is_dated]):
        why = f"The dates in {listed(dated)} are not when a failure was reported. Export the"
        why += " opening date too: 'Opened' under Bugzilla's Change Columns, or 'Created' in Jira."
        offers = [("dates", column.key) for column in dated]
        return Question(why, offers, "If they really are the dates of the failures, use")
    why = f"No column is recognised as the {kind or 'failures'} among {listed(table.columns)}."
    why += f" Name one, as in {option(kind or 'counts', 'NAME')}. The roles are {', '.join(KINDS)}."
    offers = [(kind, c.key) for c in table.columns if kind in TWIN and c.is_numeric]
    return Question(why, offers, "Or use")


def _of_kind(table: Table, kind: str, free: list[Column]) -> list[Column]:
    """The user has said what the table holds."""
    if kind == "dates":
        return _dated(free) or [c for c in free if len(free) == 1 and c.role != "late"]
    named = _named(free)
    others = named.get(TWIN[kind], [])
    twins = [c for c in free for other in others if c.is_numeric and are_twins(kind, c, other)]
    if found := named.get(kind) or twins[:1] or others:
        return found
    found = _possible(kind, free, told=True)
    leads = kind == "cumulative" and len(found) == 2 and found[0] is table.columns[0]
    if leads and found[0].values[-1] > found[1].values[-1]:  # as hours do, before a total
        doubt = f"{found[1].label} was taken for the total, though {found[0].label} could be."
        table.check(doubt, [(kind, found.pop(0).key)])
    return found


def are_twins(kind: str, column: Column, other: Column) -> bool:
    return other.is_total_of(column) if kind in ("gaps", "counts") else column.is_total_of(other)


def _one_each(column: Column, others: list[Column], kind: str) -> str | None:
    """What shows that each row is one failure, though this column is taken for a count of them."""
    if kind == "counts" and column.is_numbering:
        sums = f"{np.nansum(column.values):.0f} failures for {len(column.values)} rows"
        return f"{column.label} only numbers the rows, and would add up to {sums}"
    numbers = [c for c in others if c.role == "number" and c.is_row_number]
    if numbers and kind in ("counts", "cumulative") and (column.values != 1).any():
        return f"{numbers[0].label} numbers them, whatever {column.label} holds"
    return None


def _from_counts(named: Choices, free: list[Column]) -> Choices:
    """The names say counts. The rest of the table may say that each row is one failure."""
    kind = "cumulative" if "cumulative" in named else "counts"
    parts = named.get("counts", [])
    columns = [c for c in named[kind] if any(map(c.is_total_of, parts))] or named[kind]
    column, timed = columns[0], _open(free, "times", "gaps")
    if kind == "cumulative" and column.is_row_number and "counts" not in named:
        clocks = [c for c in timed.get("times", []) if not c.is_even]
        return {"times": clocks} if clocks else {kind: columns}
    if (sign := _one_each(column, free, kind)) and (timed or column.is_numbering):
        raise Question(f"Each row may be one failure, as {sign}.", [("kind", k) for k in KINDS[:3]])
    if kind == "counts" and len(columns) == 1 and column.advances and column.role != "counts":
        why = f"The values in {column.label} never fall."
        raise _ask({"counts": columns, "cumulative": columns}, why)
    return {kind: columns}


def _from_dates(table: Table, free: list[Column], counted: Choices, real: bool) -> Choices:
    """Each row is a report or an interval. `real` says that `counted` is more than a numbering."""
    column = (dated := _dated(free))[0]
    cells, reports = column.top, column.role == "dates"
    timed = len({cell[cell.find(":") - 2 :] for cell in cells if ":" in cell}) > 1
    single = ":" not in cells[0] and len(set(cells)) == len(cells)
    periodic = any(map(_is_periodic, column.top_days))
    doubt = periodic or (real and single if reports else not timed)
    keyed = not single and any(words(c.name) in ("id", "key") for c in free)  # as reports are
    if counted and not (reports or keyed) and (real or doubt):
        return _from_counts(counted, free)
    if doubt and (amounts := counted or _open(free, "counts", "cumulative")):
        involved = _distinct(sum(amounts.values(), dated))
        why = f"row could be one failure, or a count: {listed(involved)}."
        if periodic or reports or all(c.is_numeric or c in dated for c in free):
            raise _ask({"dates": dated} | amounts, f"Each {why}")
        offers = [("kind", kind) for kind in amounts]
        table.check(f"each {why} It was taken for one failure.", offers, "Otherwise use")
    if column.role == "starts" or not (column.role or len(free) == 1):
        table.check(f"{column.label} may not say when the reports were opened.")
    return {"dates": dated}


def _unprompted(table: Table, free: list[Column]) -> Choices:
    """What the table holds, by its names, unless the columns that they leave over disagree."""
    named = _named(free)
    counted: Choices = {kind: named[kind] for kind in ("counts", "cumulative") if kind in named}
    real = [c for c in sum(counted.values(), []) if not c.is_row_number and (c.values != 1).any()]
    if kind := next((kind for kind in _TIMED if kind in named), None):
        if real:
            why = f"There are columns of both times and counts: {listed(named[kind] + real)}."
            raise _ask({kind: named[kind]} | counted, why)
        return {kind: named[kind]}
    open_, amounts = _open(free, *TWIN), counted or _open(free, "counts", "cumulative")
    mentioned = [c for c in open_.get("counts", []) if c.role == "mention"]
    if not counted and len(mentioned) == 1 and mentioned == open_["counts"]:
        counted = {"counts": mentioned}
    unfilled = any(c.hint in ("counts", "cumulative") and not c.top for c in table.columns)
    if _dated(free) and (counted or not unfilled):
        return _from_dates(table, free, counted, bool(real))
    if counted:
        return _from_counts(counted, free)
    if any(c.role == "late" for c in free) and len(free) > 2 or not open_:
        raise _nothing(table, None)
    clocks = _distinct(sum(open_.values(), []))
    lone = len(clocks) == 1 and clocks[0].role == "clock" and not clocks[0].is_even
    if lone and (clocks[0].rises or "cum" in words(clocks[0].name)):
        return {"times": clocks}
    by_period = any(c.role == "ends" or (c.is_row_number and unit_of(c.name)) for c in free)
    raise _ask(amounts if by_period and amounts else open_)


def choose_data(table: Table, options: Options) -> tuple[Roles, list[Column]]:
    """The roles so far, with one for the failures among them, and the columns that are left."""
    roles, kind = _told(table, options), options.kind
    free = [c for c in table.columns if c not in roles.values() and c.top]
    asked = {*roles, kind} & set(KINDS)
    counted = {*options.columns, *asked} & {"ends", "starts", "lengths", "counts", "cumulative"}
    if counted and "dates" in roles:
        roles["days"] = roles.pop("dates")
    if asked & {*_TIMED} and asked - {*_TIMED}:
        raise DataError(f"The options ask for {' and '.join(sorted(map(str, asked)))}. Choose one.")
    if roles.keys() & set(KINDS):
        return roles, free
    flags = [c for c in free if c.role == "indicator" and c.values.any()]
    if flags and not counted and kind != "dates":  # pysrat: time since the row before, and its end
        spans = [c for c in free if c.role in ("clock", "gaps", "times")]
        choices = {kind or ("times" if spans and spans[0].role == "times" else "gaps"): spans}
    elif kind:
        choices = {kind: _of_kind(table, kind, free)}
    elif counted and not _named(free):
        choices = _open(free, "counts", "cumulative")
        raise _ask(choices) if choices else _nothing(table, "counts")
    else:
        choices = _unprompted(table, free)
    ((kind, columns),) = choices.items()
    if len(columns) != 1:
        raise _ask(choices) if columns else _nothing(table, kind)
    return roles | {kind: columns[0]}, [c for c in free if c.text != columns[0].text]


def add_doubts(table: Table, roles: Roles) -> None:
    """A column that is added up must not hold a total, nor look like a running one or a code."""
    for role in [role for role in roles if role in ("counts", "gaps", "lengths")]:
        column, steps = roles[role], roles[role].steps
        parts = column.values[column.values > 0]
        if len(table.columns) > 1 and (2 * parts == parts.cumsum())[5:].any():
            table.notes.append(Doubt(f"Check: {column.label} holds the sum of its earlier rows."))
        if TWIN.get(role) in roles or "indicator" in roles or column.hint == role != "counts":
            continue
        named = column.hint in ("cumulative", "times") or "cum" in words(column.name)
        steep = column.hint == "tally" and parts.size and np.median(parts) < 0.65 * parts[-1]
        rises = max(4 * np.sum(steps < 0), 4 if named else 15 if steep else 7)  # totals level off
        ranks = np.sum(steps == 1) > 3 and np.sum(steps != 1) < np.sum(column.values == 1)
        climbs = ranks or column.is_numbering or np.sum(steps > 0) >= rises
        if (sign := _one_each(column, table.columns, role)) or climbs:
            why = sign or "they rise like a running total or a numbering"
            table.notes.append(Doubt(f"Check: the values in {column.label} were added, but {why}."))
