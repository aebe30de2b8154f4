"""The rest of a reading, once the failures' column is known: its time, and what checks it.

`complete` adds to the roles. Failure times need only a check against the gaps, and whatever marks
the end of the test. Counts need a clock, which is the first of these that the table has:

1. a column whose name says that it holds the intervals' ends, starts or lengths;
2. dates, unless a named clock advances beside them;
3. a column with the name of a clock, such as "Week" or "CPU hours";
4. labels such as "Sprint 3", which make each row an interval;
5. a column with an unknown name that rises as a clock would.

If another column might measure the time better, that is recorded as a doubt.
"""

import numpy as np

from srgmlib.reading import doubts
from srgmlib.reading.facts import listed
from srgmlib.reading.headers import unit_of, words
from srgmlib.reading.options import BY_ROWS, CLOCKS, Options, Question
from srgmlib.reading.roles import TWIN, Roles, are_twins
from srgmlib.reading.table import Column, Table, refs, with_role

# Both values were set by judgement.
_RISING_SHARE = 0.7  # an unnamed clock rises in more than this share of its steps
_FEWEST_FOR_A_FLAG = 5  # in fewer rows, a last 0 or 1 that differs from the rest may be chance
#: The roles under which the other form of each kind of data may be named.
_TWIN_ROLES = {
    "gaps": ("times", "cumulative"),
    "times": ("gaps",),
    "counts": ("cumulative",),
    "cumulative": ("counts", "tally"),
}


def _is_running_time(column: Column) -> bool:
    name = words(column.name)
    return column.role == "clock" and "time" in name and "interval" not in name and column.rises


def _twin(kind: str, column: Column, free: list[Column]) -> Roles:
    """The same series in its other form. One that is named as such has to agree."""
    numeric = [c for c in free if c.is_numeric and c.role != "code" and not c.is_row_number]
    named = with_role(numeric, *_TWIN_ROLES[kind])
    if kind == "gaps":
        named += filter(_is_running_time, numeric)
    # If any column agrees, those that do not are something else, whatever their names.
    if agreeing := [other for other in numeric if are_twins(kind, column, other)]:
        named = [other for other in agreeing if other in named]
    return {TWIN[kind]: named[0]} if named else {}


def _first(columns: list[Column], role: str, *found_as: str) -> Roles:
    """This role for the first column that is `found_as` one of those, if there is one."""
    found = with_role(columns, *found_as)
    return {role: found[0]} if found else {}


def _marks_last_row(column: Column) -> bool:
    """Whether it is 0 in every row but the last and 1 there, or the other way round."""
    if not column.is_numeric or len(column.values) < _FEWEST_FOR_A_FLAG:
        return False
    last = column.values[-1]
    return last in (0, 1) and bool((column.values[:-1] == 1 - last).all())


def _for_times(table: Table, free: list[Column], roles: Roles, told: bool) -> Roles:
    """The columns that go with failure times: the end, an indicator, or the failures' numbers."""
    extra = _first(free, "end", "end")
    indicators = with_role(free, "indicator")
    if indicators and indicators[0].values.any():
        extra["indicator"] = indicators[0]
    if "indicator" in extra or "indicator" in roles:
        return extra | _first(free, "counts", "tally")
    if told:
        return extra
    for column in filter(_marks_last_row, with_role(free, None)):
        table.facts.append(doubts.MarkedLastRow(column.ref, float(column.values[-1])))
    return extra | _first(free, "number", "number", "serial")


def _only(columns: list[Column], *roles: str) -> Column:
    """The first column, if all time the intervals alike and so differ only in their unit."""
    shares = [(c.values / c.values[-1]).round(6).tobytes() for c in columns if c.is_numeric]
    if len({*shares, *(c.text for c in columns if not c.is_numeric)}) > 1:
        why = f"More than one column could time the intervals: {listed(columns)}."
        raise Question(why, [(role, column.key) for column in columns for role in roles])
    return columns[0]


def _named_clock(table: Table, clocks: list[Column], counts: Column) -> tuple[str, Column]:
    """Which of the columns with a clock's name to take, and whether as ends or as lengths."""
    rising = [c for c in clocks if c.always_rises] or [c for c in clocks if c.advances]
    clock = _only(rising, "ends") if rising else clocks[0]
    is_pysrat = (words(clock.name), words(counts.name)) == ("time", "fault")
    if clock.is_constant or (is_pysrat and not clock.always_rises):
        return "lengths", clock
    if is_pysrat and np.ptp(np.diff(clock.values, prepend=0)) > 1e-9 * clock.values[-1]:
        why = f"The values in {clock.label} could be ends of intervals or, as in pysrat, lengths."
        raise Question(why, [("ends", clock.key), ("lengths", clock.key)])
    if not rising:
        why, offers = f"{clock.label} is out of order.", [("lengths", clock.key), BY_ROWS]
        row = int((clock.steps < 0).argmax()) + 1
        table.refuse(row, why, offers, "If it does not hold the ends of the intervals, use")
    return "ends", clock


def _only_numbers_intervals(clock: Column) -> bool:
    """A bare 1, 2, 3 leaves the intervals' lengths open, unless its name gives them."""
    has_length = unit_of(clock.name) or "sprint" in words(clock.name)
    return bool(np.isin(clock.steps, (0, 1)).all()) and not has_length


def _doubt_clock(table: Table, taken: Column | None, others: list[Column]) -> None:
    """Record those of the `others` that might measure the time in place of the one `taken`."""
    rivals = [c for c in others if c is not taken and (c.values >= 0).all()]
    if rivals:
        doubt = doubts.OtherClock(
            taken.ref if taken else None,
            refs(rivals),
            could_be_ends=refs(c for c in rivals if c.advances),
            could_be_lengths=refs(c for c in rivals if not c.is_even),
        )
        table.facts.append(doubt)


def _not_row_numbers(columns: list[Column]) -> list[Column]:
    return [column for column in columns if not column.is_row_number]


def _by_name(table: Table, clocks: list[Column], unknown: list[Column], counts: Column) -> Roles:
    role, clock = _named_clock(table, clocks, counts)
    if role == "ends" and _only_numbers_intervals(clock):
        if words(clock.name) in ("t", "time"):  # only another clock can rival such a name
            _doubt_clock(table, clock, clocks)
        else:
            _doubt_clock(table, clock, _not_row_numbers(clocks + unknown))
    return {role: clock}


def _by_values(table: Table, unknown: list[Column]) -> Roles:
    """A column that rises steadily, if it is the table's first, or is even and has no rival."""
    candidates = _not_row_numbers(unknown)
    advancing = [column for column in candidates if column.advances]
    is_alone = sum(not c.is_constant and (c.values > 0).all() for c in unknown) < 2
    for column in advancing:
        is_steady = np.mean(column.steps > 0) > _RISING_SHARE
        if is_steady and (column is table.columns[0] or (column.is_even and is_alone)):
            _doubt_clock(table, column, advancing)
            return {"ends": column}
    _doubt_clock(table, None, candidates)
    return {}


def _dates(free: list[Column]) -> list[Column]:
    """The columns that could date the intervals. Known names come before unknown ones."""
    dated = [column for column in free if column.is_dated and column.role != "late"]
    return [column for column in dated if column.role] or dated


def _for_counts(table: Table, free: list[Column], counts: Column) -> Roles:
    """The clock of the intervals. With none, each row is an interval of length 1."""
    for role in ("ends", "starts", "lengths"):
        if named := with_role(free, role):
            return {role: _only(named, role)}
    clocks = with_role(free, "clock", "times")
    if (dated := _dates(free)) and not any(clock.advances for clock in clocks):
        return {"days": _only(dated, "ends", "starts")}
    unknown = [c for c in with_role(free, None, "serial", "number") if c.is_numeric]
    has_labels = any(c.hint == "clock" and not c.is_numeric and c.ordinal is not None for c in free)
    if has_labels and not any(clock.rises for clock in clocks):
        return {}  # labels such as Sprint 3, beside which hours that go up and down may be effort
    if clocks:
        return _by_name(table, clocks, unknown, counts)
    return _by_values(table, unknown)


def complete(table: Table, roles: Roles, free: list[Column], options: Options) -> Roles:
    """The `roles`, with those that the `free` columns can add."""
    kind = next((kind for kind in TWIN if kind in roles), None)
    if kind is None:
        return roles  # dates need nothing more
    told = kind in options.columns  # the user's choice stands, whatever the other columns say
    if TWIN[kind] not in roles and not told:
        roles = roles | _twin(kind, roles[kind], free)
    free = [column for column in free if column not in roles.values()]
    if kind in ("gaps", "times"):
        return _for_times(table, free, roles, told) | roles
    if roles.keys() & set(CLOCKS) or "ends" in options.columns:
        return roles
    free = [c for c in free if not (c.is_numeric and are_twins(kind, roles[kind], c))]
    return roles | _for_counts(table, free, roles[kind])
