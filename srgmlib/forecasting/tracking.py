"""Follow the failure rate through a log, under every regime at once.

A Kalman filter runs each regime, and the probability that it gave to the counts before seeing them
becomes its weight. The scale of time is set by the last failure and not by the end of the log, so
quiet time only adds evidence: it never changes how the failures before it were seen.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtr

from srgmlib._types import Array
from srgmlib.forecasting.regimes import DISPERSIONS, Settings

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_ANCHOR = 0.5  # the time for which the level's prior is stated
_EXTINCT = -20.0  # a level that is as good as no failures
_FEW = 10  # failures, with which a wave may be ahead whatever the rate has done
_MANY = 100  # failures, after which it is unlikely to be
_RAMP = 0.4  # lengths of the log, over which a wave builds up
#: The ends of the periods of quiet time, each 15% longer than the one before.
_QUIET = 1 + np.cumsum(0.025 * 1.15 ** np.arange(250))


@dataclass(frozen=True)
class State:
    """Each regime's weight, mean and covariance at the time `now`, after `seen` failures."""

    settings: Settings
    weight: Array
    mean: Array
    covariance: Array
    now: float
    seen: float

    @property
    def dispersion(self) -> float:
        return float(np.exp(self.weight @ np.log(self.settings.regimes.dispersion)))

    def _by_regime(self, t: Array) -> tuple[Array, Array, Array]:
        """Regimes that differ only in dispersion are merged."""
        move, noise = _transition(self.settings, np.full(len(t), self.now), t)
        row = move[:, :, 0].swapaxes(0, 1)
        variance = (row @ self.covariance * row).sum(axis=2) + noise[:, :, 0, 0].T
        variance += self.settings.surprise**2 * (_age(t) - _age(np.array(self.now)))
        shape = (-1, len(DISPERSIONS), len(t))
        weight = self.weight.reshape(shape[:2]) + 1e-300
        share = (weight / weight.sum(axis=1, keepdims=True))[..., None]
        means = (row @ self.mean[..., None]).reshape(shape)
        mean = (share * means).sum(axis=1)
        spread = (share * (variance.reshape(shape) + (means - mean[:, None]) ** 2)).sum(axis=1)
        return weight.sum(axis=1), mean, np.sqrt(spread)

    def ahead(self, s: Array) -> tuple[Array, Array, Array]:
        """The level at further times s, the first of them 0, is a mixture of normals: their
        weights, and their means and standard deviations as (normal, s).

        Each regime appears twice. The second time its rate holds, and a wave of failures builds
        up on top: unless the rate has clearly fallen, the real test may be yet to begin.
        """
        weight, mean, spread = self._by_regime(self.now + s)
        # Where the rate has died out, the upper tail of a normal is only the filter's error.
        extinct = mean[:, :1] < _EXTINCT
        mean, spread = np.where(extinct, _EXTINCT, mean), np.where(extinct, 1.0, spread)
        level, doubt = mean[:, :1], spread[:, :1]
        holds = ndtr((level - np.log((self.seen + 0.5) / 2)) / doubt)[:, 0]
        young = np.maximum(holds * np.exp(-self.seen / _MANY), np.exp(-self.seen / _FEW))
        surge = self.settings.surge * young
        wave = self.settings.wave / self.now * -np.expm1(-((s / self.now / _RAMP) ** 2))
        share = wave / (wave + np.exp(level.clip(-300, 300)))
        return (
            np.concatenate([weight * (1 - surge), weight * surge]),
            np.vstack([mean, np.logaddexp(level, np.log(wave + 1e-300))]),
            np.vstack([spread, (1 - share) * doubt + share]),
        )


def _age(t: Array) -> Array:
    """The clock of chance. After the last failure it runs in proportion to the age of the log."""
    return np.minimum(t, 1) + np.log(np.maximum(t, 1))


def _transition(settings: Settings, start: Array, end: Array) -> tuple[Array, Array]:
    """How the state moves between pairs of times, and the noise that it gains, by regime."""
    k, regimes, s = settings.fading, settings.regimes, np.abs(_age(end) - _age(start))
    left, gone = np.exp(-k * s), -np.expm1(-k * s)
    move = np.tile(np.eye(5), (len(s), len(regimes.prior), 1, 1))
    move[..., 0, 1], move[..., 1, 1] = (gone / k)[:, None], left[:, None]
    aged, passed = (_age(end) - _age(start))[:, None], (end - start)[:, None]
    move[..., 0, 2] = np.where(regimes.bend > 0, aged, passed)  # only a curve keeps its pace
    move[..., 0, 4] = (end**2 - start**2)[:, None]
    move[..., 0, 3] = np.log((end[:, None] + regimes.offset) / (start[:, None] + regimes.offset))
    unit = np.zeros((len(s), 5, 5))  # an Ornstein-Uhlenbeck slope of variance 1, and its integral
    unit[:, 0, 0] = np.maximum(2 * k * s - 2 * gone - gone**2, 0) / k**2
    unit[:, 0, 1] = unit[:, 1, 0] = gone**2 / k
    unit[:, 1, 1] = gone * (1 + left)
    noise = unit[:, None] * regimes.bend[:, None, None] ** 2
    noise[:, :, 0, 0] += s[:, None] * regimes.wander**2
    return move, noise


def observe(count: float, length: float, mean: Array, variance: Array, phi: Array) -> tuple:
    """Bayes' rule for a normal level and a negative binomial count: the log probability of the
    count, less a constant, and the level's new mean and variance."""
    seen = np.log((count + 0.5) / length)
    peak = np.minimum(mean + variance * count / phi, np.maximum(mean, seen))
    for _ in range(5):  # Newton's method from above, to centre the quadrature
        expected = length * np.exp(peak) / phi
        precision = expected + 1 / variance
        peak = peak + (count / phi - expected - (peak - mean) / variance) / precision
    level = peak[:, None] + _NODES / np.sqrt(precision)[:, None]
    size = length * np.exp(level.clip(-300, 300)) / (phi - 1)[:, None]
    log_p = gammaln(count + size) - gammaln(size) - size * np.log(phi)[:, None]
    log_p += (_NODES**2 - (level - mean[:, None]) ** 2 / variance[:, None]) / 2
    top = log_p.max(axis=1)
    share = _WEIGHTS * np.exp(log_p - top[:, None])
    total = share.sum(axis=1)
    new_mean = (share * level).sum(axis=1) / total
    new_variance = (share * (level - new_mean[:, None]) ** 2).sum(axis=1) / total
    evidence = top + np.log(total / np.sqrt(variance * precision)) + count * np.log1p(-1 / phi)
    return evidence, new_mean, np.minimum(np.maximum(new_variance, 0.2 / precision), variance)


def _prior(settings: Settings, seen: float) -> tuple[Array, Array]:
    """The mean and covariance at time 0."""
    regimes = settings.regimes
    ones = np.ones(len(regimes.prior))
    mean = np.column_stack([np.log(seen + 0.5) * ones, 0 * ones, regimes.mean])
    spread = np.column_stack([2 * ones, np.hypot(regimes.start, regimes.bend), regimes.spread])
    back = _transition(settings, np.array([_ANCHOR]), np.zeros(1))[0][0]
    back[:, :, 1] = np.eye(5)[1]  # only the lasting trend is traced back
    return (back @ mean[..., None])[..., 0], back * spread[:, None] ** 2 @ back.swapaxes(1, 2)


def follow(ends: Array, counts: Array, now: float, settings: Settings) -> State:
    """The state at `now`, after the counts of the periods that finish at `ends`, the last of them
    at time 1, and no failure since."""
    if now > 1 + 1e-9:
        ends = np.concatenate([ends, _QUIET[now > _QUIET * (1 + 1e-9)], [now]])
        counts = np.append(counts, np.zeros(len(ends) - len(counts)))
    lengths, regimes = np.diff(ends, prepend=0.0), settings.regimes
    log_weight, (mean, covariance) = np.log(regimes.prior), _prior(settings, counts.sum())
    times = np.array([0, *(ends - lengths / 2), now])
    steps = _transition(settings, times[:-1], times[1:])
    for i, (move, noise) in enumerate(zip(*steps, strict=True)):
        mean = (move @ mean[..., None])[..., 0]
        covariance = move @ covariance @ move.swapaxes(1, 2) + noise
        if i < len(counts):
            level, variance = mean[:, 0], covariance[:, 0, 0]
            evidence, new, less = observe(
                counts[i], lengths[i], level, variance, regimes.dispersion
            )
            gain = covariance[:, 0] / variance[:, None]
            mean = mean + gain * (new - level)[:, None]
            covariance -= gain[:, None] * (gain * (variance - less)[:, None])[..., None]
            log_weight = log_weight + evidence
    weight = np.exp(log_weight - log_weight.max())
    return State(settings, weight / weight.sum(), mean, covariance, now, counts.sum())
