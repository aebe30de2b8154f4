"""Dates on an axis whose coordinates stay the time since the start of testing."""

import datetime
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from srgmlib._types import Array

Calendar = tuple[datetime.datetime, datetime.timedelta]

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SECONDS = {"s": 1, "m": 60, "h": 3600, "D": 86400, "M": 2_629_746, "Y": 31_556_952}
_MULTIPLES = {
    "s": (1, 5, 15, 30),
    "m": (1, 2, 5, 15, 30),
    "h": (1, 2, 3, 6, 12),
    "D": (1, 2, 7, 14),
    "M": (1, 2, 3, 6),
    "Y": (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000),
}
_STEPS = [(unit, size) for unit, sizes in _MULTIPLES.items() for size in sizes]
# NumPy counts from 1970. From these places, weeks begin on Mondays and centuries are round.
_ANCHORS = {"D": 4, "Y": 30}
_RANGE = np.array(["0001-01-01", "9999-12-31"], "datetime64[s]").astype(float)


class _Clock:
    """Between the axis and seconds since 1970, within the years that a date can have."""

    def __init__(self, calendar: Calendar):
        self.origin = (calendar[0] - datetime.datetime(1970, 1, 1)).total_seconds()
        self.length = calendar[1].total_seconds()

    def moments(self, times: Sequence[float]) -> Array:
        seconds = np.clip(self.origin + self.length * np.asarray(times, float), *_RANGE)
        return seconds.round().astype(np.int64).astype("datetime64[s]")

    def times(self, moments: Array) -> Array:
        return (moments.astype("datetime64[s]").astype(float) - self.origin) / self.length


class RoundDates(Locator):
    """Ticks on whole hours, days, Mondays, months or years: the finest that there is room for."""

    def __init__(self, calendar: Calendar):
        self.clock = _Clock(calendar)

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        first, last = self.clock.moments(sorted([vmin, vmax]))
        room = np.clip(0.8 * self.axis.get_tick_space(), 3, 8) if self.axis else 7
        shortest = (last - first).astype(float) / room
        unit, size = next(step for step in _STEPS if _SECONDS[step[0]] * step[1] >= shortest)
        kind, anchor = f"datetime64[{unit}]", _ANCHORS.get(unit, 0)
        low, high = np.array([first, last]).astype(kind).astype(np.int64)
        ticks = np.arange(low + (anchor - low) % size, high + 1, size).astype(kind)
        return self.clock.times(ticks[ticks >= first]).tolist()


def _parts(moment: datetime.datetime, all_ticks: list[datetime.datetime]) -> tuple[str, str]:
    """A tick's label, as fine as the ticks need, and the larger period that it lies in."""
    month, year = _MONTHS[moment.month - 1], str(moment.year)
    day = f"{moment.day} {month}"
    if any(tick.second for tick in all_ticks):
        return f"{moment:%H:%M:%S}", f"{day}\n{year}"
    if any(tick.hour or tick.minute for tick in all_ticks):
        return f"{moment:%H:%M}", f"{day}\n{year}"
    if any(tick.day > 1 for tick in all_ticks):
        return day, year
    if any(tick.month > 1 for tick in all_ticks):
        return month, year
    return year, ""


class DateLabels(Formatter):
    """Short labels, with the year or the day beneath the first and wherever it changes."""

    def __init__(self, calendar: Calendar):
        self.clock = _Clock(calendar)

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{self.clock.moments([x])[0].item():%Y-%m-%d %H:%M}" if math.isfinite(x) else ""

    def format_ticks(self, values: list[float]) -> list[str]:
        ticks, labels, before = self.clock.moments(values).tolist(), [], ""
        for tick in ticks:
            text, period = _parts(tick, ticks)
            labels.append(text if period == before else f"{text}\n{period}")
            before = period
        return labels


def show_dates(ax: Axes, calendar: Calendar) -> None:
    ax.xaxis.set_major_locator(RoundDates(calendar))
    ax.xaxis.set_major_formatter(DateLabels(calendar))
