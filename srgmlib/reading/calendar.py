"""From a column of dates to time since the start of testing."""

import datetime
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureTimes
from srgmlib.reading import dates
from srgmlib.reading.cells import evenly_spaced
from srgmlib.reading.headers import unit_of
from srgmlib.reading.options import Condition, Options, column_option, option, quote
from srgmlib.reading.selection import Selection
from srgmlib.reading.table import Column, Table


class Reports(NamedTuple):
    """The rows of a log that dates each report. Each array has an entry for each row."""

    table: Table  # every row of the file, in the file's order
    days: Array  # since 1970, as written, so midnight for a plain date; NaN if unreadable
    keep: Array  # whether it was counted
    passes: dict[Condition | None, Array]  # for each condition, and under None for all else
    date_order: str | None  # None if the dates are numbers and none was given


class Calendar:
    """One column of dates, to be readable in the rows `keep`. What it decides goes to `notes`."""

    def __init__(
        self, table: Table, column: Column, keep: Array, options: Options, notes: list[str]
    ):
        self.table, self.column, self.options, self.notes = table, column, options, notes
        self.keep, self.order = keep, options.date_order
        self.unit = unit_of(f"in {options.unit or 'days'}")
        if self.unit not in dates.DAYS:
            units = ", ".join(dates.DAYS)
            raise DataError(f"With dates, the unit is one of {units}, not {options.unit!r}.")
        self.length = dates.DAYS[self.unit]
        self.days = self._serial() if column.is_serial or column.is_numeric else self._written()
        self.start, self.end = self._limit("start"), self._limit("end")

    def _serial(self) -> Array:
        self.notes.append(f"Read {self.column.label} as spreadsheet day numbers or Unix time.")
        days = dates.from_serial(self.column.values)
        return self.table.require(self.column, days, "a date", self.keep)

    def _written(self) -> Array:
        """The moments, under the one order of day, month and year that reads them all."""
        cells, given = self.column.cells, self.options.date_order
        readings = list(dates.readings(cells, given))
        weights = np.where(self.keep, len(cells), 1)
        order, days = min(readings, key=lambda reading: np.isnan(reading[1]) @ weights)
        self.order, read = order, ~np.isnan(days)
        in_doubt = given or len({order for order, _ in readings}) > 1
        self.table.require(
            self.column, days, f"a date in the order {order}" if in_doubt else "a date", self.keep
        )
        for rival, other in readings:
            # Nearly any 11/Jan/24 could have the year first, but a log would then span decades.
            far_fetched = rival == "ymd" and np.ptp(other[read]) > np.ptp(days[read]) / 3
            if np.isnan(other[read]).any() or (other == days)[read].all() or far_fetched:
                continue
            row = int(((other != days) & read).argmax())
            cause = (
                "names a month that differs between languages. Write the months as numbers."
                if rival == order
                else f"could have the day or the {'year' if rival == 'ymd' else 'month'} first. "
                f"Choose with {option('date_order', order, rival)}."
            )
            self.table.refuse(row, f"{quote(cells[row])} {cause}")
        if in_doubt:
            self.notes.append(f"The dates are in the order {order}.")
        return days

    def _limit(self, name: str) -> float | None:
        """The start or the end that the user gave. An end with no time of day is included whole."""
        value = getattr(self.options, name)
        if value is None:
            return None
        days = np.unique(
            [days for _, days in dates.readings([str(value)], self.options.date_order)]
        )
        days = days[~np.isnan(days)]
        if len(days) != 1:
            raise DataError(
                f"The file holds dates, so write {name} as one, like 2024-03-31, not {value!r}."
            )
        return float(days[0]) + (name == "end" and ":" not in str(value))

    def _since(self, origin: float) -> float | None:
        return None if self.end is None else (self.end - origin) / self.length

    def failures(self, rows: Selection) -> tuple[FailureTimes, Reports]:
        """One failure for each chosen row, in a test that lasts as long as the whole log."""
        days, start, end = self.days, self.start, self.end
        watched = rows.watched & ~np.isnan(days)
        whole_days = not (days[watched] % 1).any()
        if whole_days:
            days = days + 0.5
            self.notes.append("The dates have no time of day, so each failure is placed at noon.")
        own = days[watched if rows.release is None else watched & rows.release]
        origin = np.ceil(own.min()) - 1 if start is None else start
        stop = days[watched].max() if end is None else end
        inside = (days >= origin) & (days <= stop)
        keep = rows.keep & inside
        if not keep.any():
            span = f"{dates.show(days[rows.keep].min())} to {dates.show(days[rows.keep].max())}"
            raise DataError(f"No date lies between start and end: they run from {span}.")
        if outside := np.count_nonzero(rows.keep & ~inside):
            self.notes.append(f"Left out {outside} row(s) outside start and end.")
        first, last = dates.show(origin), dates.show(stop)
        if start is None:
            whose = "the" if rows.release is None else "the release's"
            first += f" (the midnight before {whose} first report; set start to change it)"
        if end is None:
            last += " (the last report; set end to change it)"
        self.notes.append(
            f"Each row is one failure. Time is in {self.unit} from the origin {first} to {last}."
        )
        if end is None and days[keep].max() < stop:
            moved_on = stop - own.max() > (stop - origin) / 4
            self.notes.append(
                f"{'Check: the' if moved_on else 'The'} test is taken to run to the file's last "
                f"report, {stop - days[keep].max():.1f} days after the last that was chosen. Give "
                "end (--end) if the testing of these rows stopped earlier."
            )
        seconds = np.round((np.append(np.sort(days[keep]), stop) - origin) * 86400, 3)
        times = seconds / 86400 / self.length
        data = FailureTimes(times[:-1], self._since(origin) or times[-1], unit=self.unit)
        data.starts_at_failure = bool(start is None and days[keep].min() == own.min())
        data.resolution, data.calendar = whole_days / self.length, self.anchor(origin)
        passes = rows.passes | {None: rows.passes[None] & inside}
        return data, Reports(self.table, self.days, keep, passes, self.order)

    def anchor(self, origin: float) -> tuple[datetime.datetime, datetime.timedelta]:
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(days=float(origin))
        return moment, datetime.timedelta(days=self.length)

    def intervals(self, role: str) -> tuple[Array, float | None]:
        """The end of each row's interval, and the end that the user gave."""
        days, steps = self.days, np.diff(self.days)
        for row in np.flatnonzero(steps <= 0)[:1] + 1:
            cell = quote(self.column.cells[row])
            self.table.refuse(row, f"{cell} does not come after the date above it.")
        usual = float(np.median(steps)) if len(steps) else 1.0
        if role == "starts":
            ends, origin = np.append(days[1:], days[-1] + usual), days[0]
        elif role == "ends" or usual == 1 or evenly_spaced(days):
            ends, origin = days + 1, days[0] + 1 - usual
        else:
            name = self.column.key
            raise DataError(
                "The dates are unevenly spaced, and could be the first or the last day of each "
                f"interval. Choose with {column_option('starts', name)} or "
                f"{column_option('ends', name)}."
            )
        self.origin = origin = origin if self.start is None else self.start
        self.notes.append(
            f"Each date is the {'first' if role == 'starts' else 'last'} day of its interval. "
            f"Time is in {self.unit} from the origin {dates.show(origin)}."
        )
        return (ends - origin) / self.length, self._since(origin)
