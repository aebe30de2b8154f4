"""From a date that a user types to the time of a dated log."""

import datetime

import numpy as np

from srgmlib.failures import DataError, Failures
from srgmlib.reading import dates
from srgmlib.reading.options import quote

_EPOCH = datetime.datetime(1970, 1, 1)


class Passed(DataError):
    """A planned date that the log has already reached."""


def clock(data: Failures) -> tuple[float, float]:
    """A dated log's time 0 in days since 1970, and the days in one unit of its time."""
    assert data.calendar is not None
    origin, unit = data.calendar
    day = datetime.timedelta(days=1)
    return (origin - _EPOCH) / day, unit / day


def time_until(data: Failures, date: str | datetime.date, date_order: str | None = None) -> float:
    """The time, on the data's own clock, of a date after its end. A whole day counts to its end.

    Examples
    --------
    >>> import pandas as pd
    >>> data = srgm.read_failures(pd.DataFrame({"Created": ["2025-03-01", "2025-03-09"]}))
    >>> time_until(data, "2025-03-31")
    31.0
    """
    text = str(date).strip()
    readings = np.concatenate([days for _, days in dates.readings([text], date_order)])
    days = np.unique(readings[~np.isnan(readings)])
    if not len(days):
        raise DataError(f"{quote(text)} is not a date. Write one like 2025-03-31.")
    if data.calendar is None:
        raise DataError(
            f"The log has no dates, so {quote(text)} has no place in it. Give a time after its "
            f"end, which is at {data.end:g} {data.unit or 'time units'}."
        )
    if len(days) > 1:
        raise DataError(f"{quote(text)} could be more than one date. Write it like 2025-03-31.")
    moment = float(days[0]) if ":" in text else float(days[0]) + 1
    origin, length = clock(data)
    last = origin + data.end * length
    if moment < last + 1e-8:
        raise Passed(
            f"{quote(text)} is not after the end of observation, {dates.show(last)}. Give a later "
            "date."
        )
    return (moment - origin) / length
