"""The data of a table of numbers as it would be if some of its doubts were right.

These are the readings that no option gives, and that `Options.supposing` asks for. Each is a change
to the finished data. For rows that are supposed to be no failures, see `selection.without`.
"""

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureCounts, Failures, FailureTimes
from srgmlib.reading import doubts
from srgmlib.reading.effort import spent
from srgmlib.reading.series import Builder


def _rearranged(data: FailureCounts, places: Array) -> FailureCounts:
    """Only these intervals, in this order, with no time between them."""
    if not len(places):
        raise DataError("No interval is left.")
    lengths = (data.ends - data.starts)[places]
    changed = FailureCounts(lengths.cumsum(), data.counts[places], unit=data.unit)
    changed.calendar = data.calendar
    if data.effort is not None:
        changed.effort = data.effort.iloc[places].reset_index(drop=True)
    return changed


def _scaled(data: Failures, factor: float) -> Failures:
    if isinstance(data, FailureTimes):
        times = FailureTimes(data.times * factor, data.end * factor, unit=data.unit)
        times.starts_at_failure = data.starts_at_failure
        return times
    counts = FailureCounts(data.ends * factor, data.counts, unit=data.unit)
    counts.effort = data.effort
    return counts


def _counts_as_supposed(data: FailureCounts, builder: Builder) -> FailureCounts:
    options, firsts = builder.options, builder.firsts
    columns = [builder.table.find(d.column.position)[0] for d in options.of(doubts.PossibleEffort)]
    if columns := [column for column in columns if column not in builder.roles.values()]:
        efforts = {str(c.key): spent(c.as_amounts, firsts, len(data.ends)) for c in columns}
        data.effort = pd.DataFrame(efforts)
    places = np.arange(len(data.ends))
    if options.of(doubts.BlankCounts):
        places = np.delete(places, np.flatnonzero(np.logical_and.reduceat(builder.idle, firsts)))
    for doubt in options.of(doubts.UntestedRows):
        places = np.setdiff1d(places, np.flatnonzero(firsts >= len(builder.keep) - doubt.count))
    if options.of(doubts.LateRow) and builder.before_break is not None:
        places = places[data.ends[places] <= builder.before_break]
    if options.of(doubts.UnknownOrder):
        places = places[::-1]
    return data if np.array_equal(places, range(len(data.ends))) else _rearranged(data, places)


def as_supposed(data: Failures, builder: Builder) -> Failures:
    """The data that the builder has just made, under its options' suppositions."""
    if not builder.options.supposing:
        return data
    if isinstance(data, FailureCounts):
        data = _counts_as_supposed(data, builder)
    elif builder.options.of(doubts.LateRow) and builder.before_break is not None:
        data = data.until(builder.before_break)
    for doubt in builder.options.of(doubts.UnitNotConverted):
        data = _scaled(data, doubt.factor or 1.0)
    return data
