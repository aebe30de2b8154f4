"""Counts, lengths of time and chances, as a sentence needs them."""

import math

from srgmlib._text import number
from srgmlib.failures import Failures


def whole(count: float) -> str:
    return f"{count:,.0f}" if math.isfinite(count) else "no limit"


def counted(count: float, noun: str) -> str:
    return f"1 {noun}" if whole(count) == "1" else f"{whole(count)} {noun}s"


def span(data: Failures, length: float) -> str:
    """A length of time, with its unit."""
    text, unit = number(length, 3), data.unit or "time units"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def rate(data: Failures, value: float) -> str:
    return f"{number(value, 3)} per {(data.unit or 'time units').removesuffix('s')}"


def percent(chance: float) -> str:
    """Never 0% or 100%, which no test can establish."""
    if not 0.001 <= chance <= 0.999:
        return "below 0.1%" if chance < 0.5 else "above 99.9%"
    return f"{chance:.0%}" if 0.05 <= chance <= 0.95 else f"{chance:.1%}"
