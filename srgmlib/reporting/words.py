"""Counts, lengths of time and chances, rounded as a person would say them."""

import math

import numpy as np

from srgmlib._text import number, rounded
from srgmlib.failures import Failures


def whole(count: float) -> str:
    return f"{count:,.0f}" if math.isfinite(count) else "no limit"


def counted(count: float, noun: str) -> str:
    return f"1 {noun}" if whole(count) == "1" else f"{whole(count)} {noun}s"


def estimate(value: float) -> str:
    """An infinite estimate means that the data supports no number."""
    return rounded(value) if math.isfinite(value) else "no estimate"


def unit(data: Failures) -> str:
    """One unit of time, such as "day"."""
    return (data.unit or "time units").removesuffix("s")


def with_unit(data: Failures, amount: str) -> str:
    return f"{amount} {unit(data) if amount == '1' else data.unit or 'time units'}"


def span(data: Failures, length: float) -> str:
    """An estimated or measured length of time, with its unit."""
    return with_unit(data, rounded(length))


def rounded_up(length: float) -> float:
    """A time to wait, rounded up: to whole units, or else to two digits."""
    step = 1.0 if length >= 1 else 10.0 ** (math.floor(math.log10(length)) - 1)
    return math.ceil(length / step) * step


def stated(value: float) -> str:
    """A figure that the user gave, which is rounded only if it was computed."""
    if 1e-9 < value < 1e-4:  # which `number` would write with an exponent
        return np.format_float_positional(value, 4, unique=False, fractional=False, trim="-")
    return number(value, 4)


def rate(data: Failures, value: float) -> str:
    """A stated rate, with its unit."""
    return f"{stated(value)} per {unit(data)}"


def moment(data: Failures, time: float) -> str:
    """The date, or else a phrase such as "week 12"."""
    return data.date(time) or f"{unit(data) if data.unit else 'time'} {number(time)}"


def date_after(data: Failures, further: float, when: str) -> str:
    """Such as " (until 2025-04-30)", or nothing if the log has no dates."""
    date = data.date(data.end + further)
    return f" ({when} {date})" if date else ""


def percent(chance: float) -> str:
    """Never 0% or 100%, which no test can establish."""
    if not 0.001 <= chance <= 0.999:
        return "below 0.1%" if chance < 0.5 else "above 99.9%"
    return f"{chance:.0%}" if 0.01 <= chance <= 0.99 else f"{chance:.1%}"


def cautious_percent(chance: float) -> str:
    """A goal's chance, which is rounded towards a half: 79.6% must not pass for 80%.

    >>> [cautious_percent(chance) for chance in (0.796, 0.204, 0.9749, 0.9999)]
    ['79%', '21%', '97.4%', 'above 99.9%']
    """
    if not 0.001 <= chance <= 0.999:
        return percent(chance)
    decimals = 0 if 0.05 <= chance <= 0.95 else 1
    towards_half = math.floor if chance > 0.5 else math.ceil
    return f"{towards_half(round(100 * chance * 10**decimals, 9)) / 10**decimals:g}%"
