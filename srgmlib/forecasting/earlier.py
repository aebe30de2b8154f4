"""What earlier releases did from the age that this one has reached.

This release's count over the last half of its life is scaled by how the earlier ones went on from
the same stretch of theirs. Nothing here is fitted to data.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from srgmlib._types import Array, Numbers
from srgmlib.exposure import exposure
from srgmlib.failures import DataError, FailureCounts, Failures, check_failures

Releases: TypeAlias = Sequence[Failures] | Mapping[str, Failures]

_SHARE = 0.5  # of the forecast, with tracking as the rest
_ONSET = 0.03  # the share of this release's age over which they come to count
_MOST = 5  # releases that are used, the newest
_WINDOW = 0.2  # a rate at some age is counted from this share of the age before it to as much after
_UNLIKE = 0.5  # the standard deviation of the log rate between like releases, beyond chance


def by_name(data: Failures, earlier: Releases) -> dict[str, Failures]:
    """The releases, checked, and numbered if they have no names."""
    if isinstance(earlier, str) or not isinstance(earlier, Mapping | Sequence):
        raise ValueError(f"earlier must be a list or a dict, not {type(earlier).__name__}.")
    if not isinstance(earlier, Mapping):
        earlier = {f"release {i}": one for i, one in enumerate(earlier, start=1)}
    for name, one in earlier.items():
        check_failures(one)
        if one.unit and data.unit and one.unit != data.unit:
            raise DataError(f"This release is timed in {data.unit}, but {name} in {one.unit}.")
    return dict(earlier)


def _count(data: Failures, start: Numbers, end: Numbers) -> Numbers:
    if isinstance(data, FailureCounts):
        t, n = (np.append(0.0, values) for values in data.points())
        return np.interp(end, t, n) - np.interp(start, t, n)
    return data.count(end) - data.count(start)


def usable(age: float, earlier: dict[str, Failures]) -> dict[str, Failures]:
    """The newest releases that were observed beyond this age, each on its own clock.

    One that had no failure in the stretch that is compared gives no ratio to scale by.
    """
    clocked = {name: exposure(one).data for name, one in earlier.items() if one.n}
    found = [
        (name, one)
        for name, one in clocked.items()
        if one.end > age * (1 + 1e-9) and _count(one, age / 2, age) >= 1
    ]
    return dict(found[-_MOST:])


def precedent(
    data: Failures, earlier: Sequence[Failures], ages: Array, drift: Array
) -> tuple[Array, Array, Array]:
    """A normal log rate at each of the `ages` for each release: weights, means and standard
    deviations. Where a release's record ends, its rate goes on as the log rate `drift` does.

    The weights start from 0, since how an older release went must not decide today's rate.
    """
    own = _count(data, data.end / 2, data.end) + 0.5
    rows = []
    for one in earlier:
        base, t = _count(one, data.end / 2, data.end) + 0.5, np.minimum(ages, one.end)
        start, end = (1 - _WINDOW) * t, np.minimum((1 + _WINDOW) * t, one.end)
        count = _count(one, start, end) + 0.5
        mean = np.log(own * count / base / (end - start)) + drift - np.interp(t, ages, drift)
        rows.append((mean, _UNLIKE**2 + 1 / base + 1 / count))
    means, variances = map(np.array, zip(*rows, strict=True))
    share = -_SHARE * np.expm1((1 - ages / data.end) / _ONSET)
    return np.tile(share / len(earlier), (len(earlier), 1)), means, np.sqrt(variances + 1 / own)
