"""Tables that hold several series, one under another."""

import numpy as np

from srgmlib.reading.options import BY_ROWS, Options
from srgmlib.reading.selection import commonest
from srgmlib.reading.table import Table

_RUNNING = ("clock", "times", "cumulative", "ends", "number", "serial")
_MOST = 40  # columns looked at


def check_one_series(table: Table, options: Options) -> None:
    """Refuse a table in which the time, the numbering or a total starts again."""
    given = [options.columns.get(role) for role in ("ends", "starts", "times", "dates")]
    told = (table.find(name)[0] for name in given if name is not None)
    if str(given[0]) == "0" or any(column.is_dated or column.rises for column in told):
        return
    timed = any(c.is_dated or (c.role == "clock" and c.advances) for c in table.columns)
    chosen = [column for one in options.conditions for column in table.find(one.column)]
    for column in table.columns[:_MOST]:
        named = column.hint in _RUNNING
        if not (named or (column.hint in (None, "tally") and not timed)) or column.ordinal is None:
            continue
        steps = np.diff(column.ordinal)
        falls = steps < 0
        if not 0 < 3 * falls.sum() < len(table.lines) or np.isnan(steps).any():
            continue
        groups = [c for c in table.columns[:_MOST] if np.array_equal(np.diff(c.codes) != 0, falls)]
        if any(group in chosen for group in groups):
            continue
        counts_anew = (steps[~falls] == 1).all() and (column.ordinal[1:][falls] <= 1).all()
        beyond_chance = named or counts_anew or np.sum(steps > 0) > 5
        if not (beyond_chance if groups else counts_anew and not timed):
            continue
        why = f"{column.label} starts again, as if a second series began. A model describes one."
        names = commonest(groups[:1], 4)
        offers = [("where", f"{groups[0].key}={name}") for name in names]
        if named or column in table.columns[:2]:
            row = int(falls.argmax()) + 1
            table.refuse(row, why, [*offers, BY_ROWS] if counts_anew else offers)
        table.check(why, offers)
