"""A fan of possible futures for the failure rate, each a quantile of it at every moment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from srgmlib._types import Array

#: Further times, in lengths of the log. Between them the log rate is a straight line.
GRID = np.append(0.0, np.geomspace(0.004, 1000, 56))
_STRAY_DOUBT = 1.2  # the standard deviation of the stray level: a factor of ten at 95%
_PROBES = np.linspace(-4.5, 4.5, 7)


@dataclass(frozen=True)
class Fan:
    """For each time of the grid, levels and the normal scores of their probabilities."""

    levels: Array
    scores: Array
    stray: Array  # the middle level of the stray failures

    @classmethod
    def of(cls, weight: Array, mean: Array, spread: Array, ceiling: float, stray: float) -> "Fan":
        """From a mixture of normal levels, as (normal, time), in failures per length of the log."""
        some = weight.max(axis=1) > 1e-7
        weight, mean, spread = (part[some].T[:, None] for part in (weight, mean, spread))
        levels = np.sort((mean + _PROBES[:, None] * spread).reshape(len(GRID), -1))
        below = (special.ndtr((levels[..., None] - mean) / spread) * weight).sum(axis=2)
        scores = special.ndtri(below.clip(1e-12, 1 - 1e-12))
        return cls(np.minimum(levels, ceiling), scores, np.log(stray / (1 + GRID) ** 2))

    def at(self, z: ArrayLike) -> Array:
        """The level at each normal score (rows) and each time of the grid (columns)."""
        rows = zip(self.scores, self.levels, strict=True)
        z = np.atleast_1d(z)
        levels = np.column_stack([np.interp(z, *row) for row in rows])
        return np.logaddexp(levels, self.stray + _STRAY_DOUBT * z[:, None])


@dataclass(frozen=True)
class Paths:
    """Rates as functions of time, one in each row. `CostModel` takes them as it takes a process."""

    levels: Array  # the log of the failures per length of the log, on the grid
    end: float  # when the future begins
    length: float
    seen: int
    dispersion: float

    @cached_property
    def _slopes(self) -> Array:
        slopes = np.diff(self.levels) / np.diff(GRID)
        return np.column_stack([slopes, np.minimum(slopes[:, -1], 0.0)])

    def _area(self, cell: Array, width: Array) -> Array:
        level, slope = self.levels[:, cell], self._slopes[:, cell]
        rise = slope * width
        # Written from the higher end, so that a steep cell cannot overflow.
        return np.exp(level + np.maximum(rise, 0)) * width * special.exprel(-np.abs(rise))

    @cached_property
    def _totals(self) -> Array:
        areas = self._area(np.arange(len(GRID) - 1), np.diff(GRID))
        return np.column_stack([np.zeros(len(areas)), np.cumsum(areas, axis=1)])

    def _place(self, t: ArrayLike) -> tuple[Array, Array]:
        s = ((np.atleast_1d(t) - self.end) / self.length).clip(0, 1e15)
        cell = np.searchsorted(GRID, s, side="right") - 1
        return cell, s - GRID[cell]

    def new(self, t: ArrayLike) -> Array:
        """The failures expected between the end of the data and each time."""
        cell, width = self._place(t)
        return self._totals[:, cell] + self._area(cell, width)

    def mean(self, t: ArrayLike) -> Array:
        return self.seen + self.new(t)

    def intensity(self, t: ArrayLike) -> Array:
        cell, width = self._place(t)
        return np.exp(self.levels[:, cell] + self._slopes[:, cell] * width) / self.length

    def during(self, x: float, t: ArrayLike) -> Array:
        """The failures expected in (t, t + x]."""
        start = np.atleast_1d(t)
        return np.maximum(self.new(start + x) - self.new(start), 0.0)

    def reliability(self, x: float, t: ArrayLike) -> Array:
        return self.dispersion ** (-self.during(x, t) / (self.dispersion - 1))
