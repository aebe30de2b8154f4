"""The rest of a reading, once the failures' column is known: its time, and what checks it."""

import numpy as np

from srgmlib.reading.headers import unit_of, words
from srgmlib.reading.options import BY_ROWS, CLOCKS, Options, Question
from srgmlib.reading.roles import TWIN, Roles, are_twins
from srgmlib.reading.table import Column, Table, listed


def _twin(kind: str, column: Column, free: list[Column]) -> Roles:
    """The same series in its other form. One that is named as such has to agree."""
    numeric = [c for c in free if c.is_numeric and c.role != "code" and not c.is_row_number]
    agreeing = [c for c in numeric if are_twins(kind, column, c)]
    names = {"cumulative": ("counts", "tally"), "gaps": ("times", "cumulative")}
    named = [c for c in numeric if c.role in names.get(kind, (TWIN[kind],))]
    if kind == "gaps":
        timed = [c for c in numeric if c.role == "clock" and "time" in words(c.name) and c.rises]
        named += [c for c in timed if "interval" not in words(c.name)]
    checked = [c for c in agreeing if c in named] if agreeing else named
    return {TWIN[kind]: checked[0]} if checked else {}


def _for_times(table: Table, free: list[Column], roles: Roles, told: bool) -> Roles:
    found = {c.role: c for c in reversed(free)}
    extra: Roles = {"end": found["end"]} if "end" in found else {}
    if "indicator" in found and found["indicator"].values.any():
        extra["indicator"] = found["indicator"]
    if "indicator" in extra | roles:
        return extra | ({"counts": found["tally"]} if "tally" in found else {})
    if told:
        return extra
    for column in (c for c in free if c.role is None and c.is_numeric and len(c.values) > 4):
        if (last := column.values[-1]) in (0, 1) and (column.values[:-1] == 1 - last).all():
            doubt = f"only the last row has {last:g} in {column.label}, and it counts as a failure."
            table.check(doubt, [("indicator", column.key)], "If it is time without one, use")
    numbers = [c for c in free if c.role in ("number", "serial")]
    return extra | ({"number": numbers[0]} if numbers else {})


def _only(columns: list[Column], *roles: str) -> Column:
    """Columns that differ only in their unit time the intervals in the same way."""
    shares = [(c.values / c.values[-1]).round(6).tobytes() for c in columns if c.is_numeric]
    if len({*shares, *(c.text for c in columns if not c.is_numeric)}) > 1:
        why = f"More than one column could time the intervals: {listed(columns)}."
        raise Question(why, [(role, column.key) for column in columns for role in roles])
    return columns[0]


def _named_clock(table: Table, clocks: list[Column], counts: Column) -> Roles:
    rising = [c for c in clocks if c.climbs] or [c for c in clocks if c.advances]
    first = _only(rising or clocks[:1], "ends")
    pysrat = (words(first.name), words(counts.name)) == ("time", "fault")
    if first.is_constant or (pysrat and not first.climbs):
        return {"lengths": first}
    if pysrat and np.ptp(np.diff(first.values, prepend=0)) > 1e-9 * first.values[-1]:
        why = f"The values in {first.label} could be ends of intervals or, as in pysrat, lengths."
        raise Question(why, [("ends", first.key), ("lengths", first.key)])
    if not rising:
        why, offers = f"{first.label} is out of order.", [("lengths", first.key), BY_ROWS]
        row = int((first.steps < 0).argmax()) + 1
        table.refuse(row, why, offers, "If it does not hold the ends of the intervals, use")
    return {"ends": first}


def _clock(table: Table, free: list[Column], counts: Column) -> Roles:
    for role in ("ends", "starts", "lengths"):
        if named := [c for c in free if c.role == role]:
            return {role: _only(named, role)}
    clocks = [c for c in free if c.role in ("clock", "times")]
    dated = [c for c in free if c.is_dated and c.role != "late"]
    dated = [c for c in dated if c.role] or dated
    if dated and not any(c.advances for c in clocks):
        return {"days": _only(dated, "ends", "starts")}
    unknown = [c for c in free if c.role in (None, "serial", "number") and c.is_numeric]
    rivals = [c for c in clocks + unknown if not c.is_row_number]
    if clocks:
        taken = _named_clock(table, clocks, counts)
        ((role, chosen),) = taken.items()
        # A bare 1, 2, 3 only numbers the intervals, and leaves their lengths open.
        numbering = role == "ends" and np.isin(chosen.steps, (0, 1)).all()
        if not numbering or unit_of(chosen.name) or "sprint" in words(chosen.name):
            return taken
        if words(chosen.name) in ("t", "time"):
            rivals = clocks
    elif any(c.hint == "clock" and c.ordinal is not None for c in free):
        return {}  # labels such as Sprint 3
    else:
        steady = (c for c in rivals if c.advances and np.mean(c.steps > 0) > 0.7)
        alone = sum(not c.is_constant and (c.values > 0).all() for c in unknown) < 2
        ends = [c for c in steady if c is table.columns[0] or (c.is_even and alone)]
        taken = {"ends": ends[0]} if ends else {}
        rivals = [c for c in rivals if c.advances or not taken]
    rivals = [c for c in rivals if c not in taken.values() and (c.values >= 0).all()]
    offers = [("ends", c.key) for c in rivals if c.advances]
    offers += [("lengths", c.key) for c in rivals if not c.is_even]
    if rivals:
        clock = f"by {listed(list(taken.values()))}" if taken else "in rows"
        doubt = f"time is counted {clock}, though {listed(rivals)} might measure it."
        table.check(doubt, offers)
    return taken


def complete(table: Table, roles: Roles, free: list[Column], options: Options) -> Roles:
    if not (kind := next((kind for kind in TWIN if kind in roles), None)):
        return roles  # dates need nothing more
    told = kind in options.columns  # the user's choice stands, whatever the other columns say
    if TWIN[kind] not in roles and not told:
        roles = roles | _twin(kind, roles[kind], free)
    free = [c for c in free if c not in roles.values()]
    if kind in ("gaps", "times"):
        return _for_times(table, free, roles, told) | roles
    if roles.keys() & set(CLOCKS) or "ends" in options.columns:
        return roles
    free = [c for c in free if not (c.is_numeric and are_twins(kind, roles[kind], c))]
    return roles | _clock(table, free, roles[kind])
