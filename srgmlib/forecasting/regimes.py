"""The ideas of how a failure rate can move, and the constants that scale them.

Time is rescaled so that the last failure comes at 1. The state has five parts: the level, which is
the logarithm of the rate; a passing slope, which fades; and the coefficients of t, ln(t + offset)
and t² in the level's lasting trend.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array

#: The variance of a count over its mean. The first is a Poisson count, as near as matters.
DISPERSIONS = np.array([1.0001, 1.7, 3.0, 6.0, 15.0, 50.0, 200.0])
#: Multiples of `wander`, with their prior probabilities. The last is for a sudden change.
WANDERS = {0.2: 0.33, 1.0: 0.33, 5.0: 0.32, 20.0: 0.02}
#: Multiples of `bend`.
BENDS = (0.2, 1.0, 5.0)


class Trend(NamedTuple):
    """The prior means and standard deviations of the coefficients of t, ln(t + offset) and t²."""

    mean: tuple[float, float, float]
    spread: tuple[float, float, float]
    offset: float = 0.03


#: The classical shapes, each with its share of the prior probability of a curve.
CURVES = {
    Trend((-2, 0, 0), (2, 0, 0)): 0.2,  # exponential, as Goel-Okumoto
    Trend((0, -0.5, 0), (0, 0.5, 0)): 0.1,  # a power law, as Duane
    Trend((0, -1, 0), (0, 0.2, 0), 0.03): 0.1,  # logarithmic, as Musa-Okumoto, in three speeds
    Trend((0, -1, 0), (0, 0.2, 0), 0.15): 0.1,
    Trend((0, -1, 0), (0, 0.2, 0), 0.5): 0.2,
    Trend((-3, 1, 0), (3, 1, 0)): 0.15,  # a hump, as the delayed S
    Trend((0, 1, -2), (0, 1, 2)): 0.15,  # a bell, as Rayleigh
}


class Regimes(NamedTuple):
    """A row for each regime. The dispersion varies fastest."""

    prior: Array
    wander: Array
    bend: Array
    start: Array
    mean: Array
    spread: Array
    offset: Array
    dispersion: Array


@dataclass(frozen=True)
class Settings:
    """The method's constants. ``make calibrate`` derives them from the bundled series."""

    steady: float = 0.05  # the prior probability of a constant rate
    curved: float = 0.1  # the share of the rest that goes to the classical shapes
    trend: float = -1.0  # the prior mean of the lasting slope, where no shape is assumed
    wander: float = 0.15  # the standard deviation of the level's random walk
    bend: float = 0.6  # the standard deviation of the passing slope
    fading: float = 16.0  # the rate at which that slope fades
    start: float = 10.0  # its further standard deviation at the start of testing
    surprise: float = 0.3  # a further random walk that only the future has
    surge: float = 0.1  # the chance that a rate which has not fallen has its main wave ahead
    wave: float = 87.0  # the usual number of failures in that wave, per length of the log
    stray: float = 0.1  # the rate of stray failures, which no curve accounts for

    @cached_property
    def regimes(self) -> Regimes:
        moving = 1 - self.steady
        free = Trend((self.trend, 0, 0), (-self.trend / 2, 0, 0))
        kinds = [(self.steady, 0.0, 0.0, 0.0, *Trend((0, 0, 0), (0, 0, 0)))]
        for wander, share in WANDERS.items():
            prior = moving * (1 - self.curved) * share / len(BENDS)
            kinds += [
                (prior, wander * self.wander, b * self.bend, self.start, *free) for b in BENDS
            ]
        for curve, share in CURVES.items():
            kinds.append((moving * self.curved * share, self.wander, 0.0, 0.0, *curve))
        priors, *columns = (
            np.repeat(c, len(DISPERSIONS), axis=0) for c in zip(*kinds, strict=True)
        )
        dispersion = np.tile(DISPERSIONS, len(kinds))
        return Regimes._make([priors / np.sqrt(dispersion), *columns, dispersion])
