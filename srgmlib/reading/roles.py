"""Which column holds the failures.

A column is taken on the user's word, or on its name. It is never taken for being the last one left,
unless the user has said what kind of data to look for. Each other column must then fit that
reading. If one supports another, the user is asked or, where that one is less likely, told.

Start at `choose_data`, near the end. The thresholds here were set by judgement.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError
from srgmlib.reading import doubts
from srgmlib.reading.facts import listed
from srgmlib.reading.headers import ADD_CREATION_DATE, KEY, unit_of, words
from srgmlib.reading.options import KINDS, Options, Question, option, quote
from srgmlib.reading.sums import adds_up, sum_offers
from srgmlib.reading.table import Column, Table, refs, with_role

#: Keys are the roles that a user can name, with "number" for failure numbers, "days" for the dates
#: of counts, and "effort 1" and so on.
Roles = dict[str, Column]
#: The columns that could hold each kind of data.
Choices = dict[str, list[Column]]

#: The other form of each kind of data: its running total, or the steps of that.
TWIN = {"gaps": "times", "times": "gaps", "counts": "cumulative", "cumulative": "counts"}
_TIMED = ("gaps", "times")
_COUNTED = ("counts", "cumulative")
_ISO_WEEK = re.compile(r"\d{4}-?W\d\d?", re.IGNORECASE)
# How many of a column's values may be wrong for its kind, before it is taken for something else.
_FRACTION_SHARE = 0.3  # of counts may be fractions
_NEGATIVE_SHARE = 0.39  # of any values may be negative
_ROWS_TO_A_FALL = 6  # a running total may fall once in this many
_PERIODIC_SHARE = 0.7  # more than this share of the steps between periodic dates are the shortest
# A column that is added up looks like a running total if it rises this many times for each fall,
# and often enough in all. Under a total's name fewer rises will do. More are needed under a count's
# name if it is steep, with a median below _LEVEL_SHARE of its last value, since totals level off.
_RISES_TO_A_FALL = 4
_RISES_IF_NAMED, _RISES, _RISES_IF_STEEP = 4, 7, 15
_LEVEL_SHARE = 0.65


def _told(table: Table, options: Options) -> Roles:
    """The columns that the user has named."""
    efforts = {f"effort {i}": name for i, name in enumerate(options.effort, start=1)}
    wanted = {**options.columns, **efforts}.items()
    found = {role: table.find(name) for role, name in wanted if (role, str(name)) != ("ends", "0")}
    if several := [columns for columns in found.values() if len(columns) > 1]:
        raise DataError(f"One name fits {listed(several[0])}. Give the position.")
    return {role: columns[0] for role, columns in found.items()}


def _distinct(columns: list[Column]) -> list[Column]:
    """Without any that only repeats an earlier one."""
    found = {c.values.tobytes() if c.is_numeric else c.text: c for c in reversed(columns)}
    return [column for column in dict.fromkeys(columns) if column in found.values()]


def _fits(kind: str, column: Column) -> bool:
    """By its values alone. A few may be wrong, so that a slip cannot hand the role to another."""
    values = column.values[~np.isnan(column.values)]
    if kind in _COUNTED and (
        column.is_duration or np.sum(values % 1 > 0) > _FRACTION_SHARE * len(values)
    ):
        return False
    is_running = kind in ("times", "cumulative")
    if is_running and np.sum(column.steps < 0) > len(values) // _ROWS_TO_A_FALL:
        return False
    return bool(np.sum(values < 0) <= _NEGATIVE_SHARE * len(values))


def _preferring(columns: list[Column], test: Callable[[Column], object]) -> list[Column]:
    """Those that pass the test, or all if none does."""
    return list(filter(test, columns)) or columns


def _likeliest(kind: str, columns: list[Column]) -> list[Column]:
    uneven = _preferring(columns, lambda c: not c.is_even)
    found = uneven
    if kind in ("gaps", "counts"):
        found = _preferring(found, lambda c: not any(map(c.is_total_of, uneven)))
    if kind == "counts":
        found = _preferring(found, lambda c: not (c.always_rises and len(c.steps) > 4))
    found = _preferring(found, lambda c: c.role == "clock" and c.rises == (kind == "times"))
    return _distinct(found)


def _possible(kind: str, free: list[Column], told: bool = False) -> list[Column]:
    """The columns whose names and values leave them free to hold this kind of data.

    If the user has `told` the kind, one is found even if it fits badly, so that a message can say
    what is wrong with it.
    """
    allowed = with_role(free, None, "clock" if kind in _TIMED else "mention")
    numeric = [column for column in allowed if column.is_numeric]
    varied = [column for column in numeric if not (column.is_row_number or column.is_constant)]
    if not told:
        return _likeliest(kind, [column for column in varied if _fits(kind, column)])
    if len(free) == 1 and free[0].is_numeric and free[0].role != "open":
        return list(free)
    return _likeliest(kind, _preferring(varied or numeric, lambda column: _fits(kind, column)))


def _open(free: list[Column], *kinds: str) -> Choices:
    """The columns that could hold each of these kinds, by their values."""
    return {kind: found for kind in kinds if (found := _possible(kind, free))}


def _all_in(choices: Choices) -> list[Column]:
    return [column for columns in choices.values() for column in columns]


def _having(columns: list[Column], *roles: str | None) -> list[Column]:
    """The columns of the first of these roles that any has."""
    groups = (with_role(columns, role) for role in roles)
    return _distinct(next(filter(None, groups), []))


def _dated(free: list[Column]) -> list[Column]:
    return _having([c for c in free if c.is_dated], "dates", "day", None, "starts")


def _named(free: list[Column]) -> Choices:
    """The columns that hold each kind, by their names."""
    found = {kind: _having(free, kind) for kind in ("gaps", "times", "cumulative")}
    found["counts"] = _having(free, "counts", "tally")
    if not found["counts"]:  # a "Total" that often falls may be that of its own row
        across = [c for c in found["cumulative"] if not _fits("cumulative", c)]
        found["counts"] = [column for column in across if adds_up(column, free)]
        found["cumulative"] = [c for c in found["cumulative"] if c not in found["counts"]]
    if found["gaps"]:  # beside gaps, a bare "Total" is theirs
        bare = [c for c in found["cumulative"] if words(c.name) in ("cumulative", "total")]
        found["cumulative"] = [c for c in found["cumulative"] if c not in bare]
    return {kind: columns for kind, columns in found.items() if columns}


def _ask(choices: Choices, free: list[Column], why: str = "") -> Question:
    columns, kinds = _distinct(_all_in(choices)), " or ".join(choices)
    if len(choices) == 1 and len(columns) > 1:
        why = f"More than one column could hold the {kinds}: {listed(columns)}."
        if len(columns) > 3:
            why += " If one series is wrapped over the columns, put it in one."
        each = [(kinds, column.key) for column in columns]
        return Question(why, [*sum_offers(kinds, free), *each])
    why = why or f"Nothing says what is in {listed(columns)}."
    return Question(f"{why} It could be {kinds}.", [("kind", kind) for kind in choices])


def _is_periodic(days: Array) -> bool:
    """Whether dates are a day, a week or a month apart, as reports of failures never are."""
    steps = np.diff(np.sort(np.floor(days[~np.isnan(days)])))
    steps[np.isin(steps, range(28, 32))] = 30
    return bool(len(steps) > 1 and steps.all() and np.mean(steps == steps.min()) > _PERIODIC_SHARE)


def _unreadable(table: Table) -> DataError | None:
    """The fault of a column that has the right name and the wrong cells, if there is one."""
    for column in table.columns:
        if column.hint in (*KINDS, "day", "tally") and not (column.is_numeric or column.is_dated):
            what = "a date like 2024-03-31 14:05" if column.hint in ("dates", "day") else "a number"
            held = f"{quote(column.top[0])} is not {what}" if column.top else "it is empty"
            return DataError(f"Cannot read {column.label}: {held}.")
    return None


def _only_open(columns: list[Column]) -> DataError:
    return DataError(
        f"The values in {listed(columns)} say how many reports are open at each time, which does "
        "not show how many were found. Export the number of new reports in each interval, or a "
        "row for each report with its creation date."
    )


def _lacks_dates(table: Table) -> bool:
    """Whether it looks like a tracker's export, with several columns of text, and has no dates."""
    texts = [c for c in table.columns if c.top and not c.is_numeric]
    has_key = any(KEY.fullmatch(words(column.name)) for column in table.columns)
    has_time = any(c.is_dated or c.hint in ("clock", "dates", "day") for c in table.columns)
    return not has_time and len(texts) >= (1 if has_key else 2)


def _nothing(table: Table, kind: str | None) -> DataError:
    """Why no column will do."""
    if error := _unreadable(table):
        return error
    if backlog := with_role(table.columns, "open"):
        return _only_open(backlog)
    if kind in (None, "dates") and (dated := [c for c in table.columns if c.is_dated]):
        why = f"The dates in {listed(dated)} are not when a failure was reported. Export the"
        why += " opening date too: 'Opened' under Bugzilla's Change Columns, or 'Created' in Jira."
        offers = [("dates", column.key) for column in dated]
        return Question(why, offers, "If they really are the dates of the failures, use")
    why = f"No column is recognised as the {kind or 'failures'} among {listed(table.columns)}."
    if _lacks_dates(table):
        why += f" {ADD_CREATION_DATE}"
    why += f" Name one, as in {option(kind or 'counts', 'NAME')}. The roles are {', '.join(KINDS)}."
    offers = [(kind, c.key) for c in table.columns if kind in TWIN and c.is_numeric]
    return Question(why, offers, "Or use")


def are_twins(kind: str, column: Column, other: Column) -> bool:
    """Whether `other` is the same series as `column`, which is of this kind, in its other form."""
    return other.is_total_of(column) if kind in ("gaps", "counts") else column.is_total_of(other)


def _named_or_twin(kind: str, free: list[Column]) -> list[Column]:
    """Those named as this kind, or else the twin of one named as its other form, or else that."""
    named = _named(free)
    if kind in named:
        return named[kind]
    others = named.get(TWIN[kind], [])
    for column in free:
        if column.is_numeric and any(are_twins(kind, column, other) for other in others):
            return [column]
    return others


def _of_kind(table: Table, kind: str, free: list[Column]) -> list[Column]:
    """The user has said what the table holds."""
    if kind == "dates":
        is_lone = len(free) == 1 and free[0].role != "late"
        return _dated(free) or (free if is_lone else [])
    if found := _named_or_twin(kind, free):
        return found
    found = _possible(kind, free, told=True)
    if kind == "cumulative" and len(found) == 2:
        first, second = found
        if first is table.columns[0] and first.values[-1] > second.values[-1]:  # as hours would be
            table.facts.append(doubts.OtherTotal(second.ref, first.ref))
            return [second]
    return found


def _one_each(column: Column, others: list[Column], kind: str) -> doubts.WronglyAdded | None:
    """What shows that each row is one failure, though this column is taken for a count of them."""
    if kind == "counts" and column.is_numbering:
        total = float(np.nansum(column.values))
        return doubts.AddedRowNumbers(column.ref, total, len(column.values))
    numbers = [other for other in with_role(others, "number") if other.is_row_number]
    if numbers and kind in _COUNTED and (column.values != 1).any():
        return doubts.AddedNumberedFailures(column.ref, numbers[0].ref)
    return None


def _check_counts(kind: str, columns: list[Column], free: list[Column]) -> None:
    """Ask, if the values under a count's name could be a numbering or a running total."""
    column, doubt = columns[0], _one_each(columns[0], free, kind)
    if doubt and (column.is_numbering or _open(free, *_TIMED)):
        offers = [("kind", other) for other in ("times", "gaps", "counts")]
        raise Question(f"Each row may be one failure, as {doubt.sign()}.", offers)
    if kind == "counts" and len(columns) == 1 and column.advances and column.role != "counts":
        why = f"The values in {column.label} never fall."
        raise _ask({"counts": columns, "cumulative": columns}, free, why)


def _from_counts(named: Choices, free: list[Column]) -> Choices:
    """The names say counts. The rest of the table may say that each row is one failure."""
    kind = "cumulative" if "cumulative" in named else "counts"
    parts = named.get("counts", [])
    columns = _preferring(named[kind], lambda column: any(map(column.is_total_of, parts)))
    if kind == "cumulative" and columns[0].is_row_number and not parts:
        # A total that goes up by one in each row numbers the failures, if a column times them.
        clocks = [column for column in _possible("times", free) if not column.is_even]
        return {"times": clocks} if clocks else {kind: columns}
    _check_counts(kind, columns, free)
    return {kind: columns}


def _real_counts(counted: Choices) -> list[Column]:
    """Those that are more than a numbering of the rows, or a 1 in each."""
    return [c for c in _all_in(counted) if not c.is_row_number and (c.values != 1).any()]


def _times_of_day(column: Column) -> set[object]:
    if column.is_unix:
        return set(np.round(column.top_days[0] % 1, 6).tolist()) - {0.0}
    return {cell[cell.find(":") - 2 :] for cell in column.top if ":" in cell}


def _are_distinct_days(column: Column) -> bool:
    has_time = bool(_times_of_day(column)) if column.is_unix else ":" in column.top[0]
    return not has_time and len(set(column.top)) == len(column.top)


def _could_date_intervals(column: Column, has_counts: bool) -> bool:
    """Whether the dates could be those of intervals, and not those of reports."""
    if any(map(_is_periodic, column.top_days)):
        return True
    if column.role == "dates":  # its name says reports
        return has_counts and _are_distinct_days(column)
    return len(_times_of_day(column)) <= 1


def _doubt_dates(table: Table, free: list[Column], amounts: Choices) -> None:
    """Each row could be a report, or an interval with one of the `amounts`. Ask, or say so."""
    dated = _dated(free)
    involved = _distinct(dated + _all_in(amounts))
    has_text = not all(column.is_numeric or column in dated for column in free)  # as reports do
    if dated[0].role == "dates" or any(map(_is_periodic, dated[0].top_days)) or not has_text:
        why = f"Each row could be one failure, or a count: {listed(involved)}."
        raise _ask({"dates": dated} | amounts, free, why)
    table.facts.append(doubts.RowsMayBeCounts(refs(involved), tuple(amounts)))


def _from_dates(table: Table, free: list[Column], counted: Choices, has_counts: bool) -> Choices:
    """The table has dates, so each row is a report or an interval."""
    dated = _dated(free)
    column = dated[0]
    could_be_intervals = _could_date_intervals(column, has_counts)
    has_key = any(words(other.name) in ("id", "key") for other in free)
    says_reports = column.role == "dates" or (has_key and not _are_distinct_days(column))
    if counted and not says_reports and (has_counts or could_be_intervals):
        return _from_counts(counted, free)
    if could_be_intervals and (amounts := counted or _open(free, *_COUNTED)):
        _doubt_dates(table, free, amounts)
    if column.role == "starts" or (column.role is None and len(free) > 1):
        table.facts.append(doubts.UnknownDates(column.ref))
    return {"dates": dated}


def _mentioned(free: list[Column]) -> Choices:
    """The one column that could hold counts, if its name at least mentions failures."""
    columns = _possible("counts", free)
    return {"counts": columns} if len(columns) == 1 and columns[0].role == "mention" else {}


def _has_periods(column: Column) -> bool:
    """Whether it shows that each row is a period, and not a failure."""
    weeks = set(filter(_ISO_WEEK.fullmatch, column.top))
    is_numbered = column.is_row_number and unit_of(column.name)
    return bool(column.role == "ends" or is_numbered or len(weeks) == len(column.top))


def _from_values(table: Table, free: list[Column]) -> Choices:
    """No name says what the table holds. Only a lone clock can be taken without asking."""
    possible = _open(free, *TWIN)
    if not possible or (with_role(free, "late") and len(free) > 2):  # a tracker's export, perhaps
        raise _nothing(table, None)
    first, *others = _distinct(_all_in(possible))
    is_lone_clock = not others and first.role == "clock" and not first.is_even
    if is_lone_clock and (first.rises or "cum" in words(first.name)):
        return {"times": [first]}
    if any(map(_has_periods, free)):
        raise _ask(_open(free, *_COUNTED) or possible, free)
    question = _ask(possible, free)
    if _lacks_dates(table):
        raise Question(f"The file has no dates. {ADD_CREATION_DATE} {question}", question.offers)
    raise question


def _unprompted(table: Table, free: list[Column]) -> Choices:
    """What the table holds, by its names, unless the columns that they leave over disagree."""
    named = _named(free)
    counted: Choices = {kind: named[kind] for kind in _COUNTED if kind in named}
    real = _real_counts(counted)
    for kind in _TIMED:
        if kind in named:
            if real:
                why = f"There are columns of both times and counts: {listed(named[kind] + real)}."
                raise _ask({kind: named[kind]} | counted, free, why)
            return {kind: named[kind]}
    counted = counted or _mentioned(free)
    has_empty_counts = any(c.hint in _COUNTED and not c.top for c in table.columns)
    if _dated(free) and (counted or not has_empty_counts):
        return _from_dates(table, free, counted, has_counts=bool(real))
    return _from_counts(counted, free) if counted else _from_values(table, free)


def _flagged_spans(free: list[Column], kind: str | None) -> Choices:
    """pysrat's layout: the time since the row before, and whether that ended in a failure."""
    spans = with_role(free, "clock", "gaps", "times")
    if kind is None:
        kind = "times" if spans and spans[0].role == "times" else "gaps"
    return {kind: spans}


def _choices(table: Table, free: list[Column], kind: str | None, wants_counts: bool) -> Choices:
    """One kind of data, and the columns that could hold it."""
    has_flags = any(column.values.any() for column in with_role(free, "indicator"))
    if has_flags and not wants_counts and kind != "dates":
        return _flagged_spans(free, kind)
    if kind:
        return {kind: _of_kind(table, kind, free)}
    if wants_counts and not _named(free):
        choices = _open(free, *_COUNTED)
        raise _ask(choices, free) if choices else _nothing(table, "counts")
    return _unprompted(table, free)


def _check_not_backlog(table: Table, roles: Roles) -> None:
    """Beside a backlog's size, a row is no failure unless a name or a key says that it is one."""
    backlog = with_role(table.columns, "open")
    if not backlog or roles.keys() & set(_COUNTED):
        return
    column = next(roles[kind] for kind in KINDS if kind in roles)
    has_key = any(KEY.fullmatch(words(other.name)) for other in table.columns)
    is_periodic = column.is_dated and any(map(_is_periodic, column.top_days))
    if is_periodic or not (has_key or column.role in ("dates", *_TIMED)):
        raise _only_open(backlog)


def choose_data(table: Table, options: Options) -> tuple[Roles, list[Column]]:
    """The roles so far, with one for the failures among them, and the columns that are left."""
    roles = _told(table, options)
    free = [column for column in table.columns if column not in roles.values() and column.top]
    asked = {*roles, options.kind} & set(KINDS)
    wants_counts = bool({*options.columns, *asked} & {"ends", "starts", "lengths", *_COUNTED})
    if wants_counts and "dates" in roles:
        roles["days"] = roles.pop("dates")
    if asked & set(_TIMED) and asked - set(_TIMED):
        raise DataError(f"The options ask for {' and '.join(sorted(map(str, asked)))}. Choose one.")
    if roles.keys() & set(KINDS):
        _check_not_backlog(table, roles)
        return roles, free
    choices = _choices(table, free, options.kind, wants_counts)
    ((kind, columns),) = choices.items()
    if len(columns) != 1:
        raise _ask(choices, free) if columns else _nothing(table, kind)
    roles[kind] = columns[0]
    _check_not_backlog(table, roles)
    return roles, [c for c in free if c.text != columns[0].text]


def _holds_own_sum(column: Column) -> bool:
    """Whether a value is the sum of all before it, past the first few where that may be chance."""
    parts = column.values[column.values > 0]
    return bool((2 * parts == parts.cumsum())[5:].any())


def _looks_running(column: Column) -> bool:
    """Whether it rises like a running total, a numbering, or ranks that start again from 1."""
    steps, parts = column.steps, column.values[column.values > 0]
    are_ranks = np.sum(steps == 1) > 3 and np.sum(steps != 1) < np.sum(column.values == 1)
    if are_ranks or column.is_numbering:
        return True
    if column.hint in ("cumulative", "times") or "cum" in words(column.name):
        least = _RISES_IF_NAMED
    elif column.hint == "tally" and parts.size and np.median(parts) < _LEVEL_SHARE * parts[-1]:
        least = _RISES_IF_STEEP
    else:
        least = _RISES
    rises, falls = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    return rises >= max(least, _RISES_TO_A_FALL * falls)


def doubts_on_adding(table: Table, roles: Roles) -> Iterator[doubts.WronglyAdded]:
    """A column that is added up must not hold a total, nor look like a running one or a code."""
    for role, column in roles.items():
        if role in _COUNTED and column.role == "open":
            yield doubts.CountedOpenReports(column.ref)
            continue
        if role not in ("counts", "gaps", "lengths"):
            continue
        if len(table.columns) > 1 and _holds_own_sum(column):
            yield doubts.AddedOwnSum(column.ref)
        is_checked = TWIN.get(role) in roles or "indicator" in roles
        if is_checked or (role != "counts" and column.hint == role):
            continue
        if doubt := _one_each(column, table.columns, role):
            yield doubt
        elif _looks_running(column):
            yield doubts.AddedRisingValues(column.ref)
