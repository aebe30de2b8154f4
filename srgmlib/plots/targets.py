"""The targets of a release, drawn on a plot of the failure rate."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from srgmlib._text import printable
from srgmlib.failures import Failures
from srgmlib.plots.style import GREEN, INK, ORANGE, PINK

_LOOKS = ((ORANGE, "--"), (GREEN, "-."), (PINK, (0, (8, 2))))
#: On an even scale, a target below this share of the highest rate would lie on the axis.
_LOW_SHARE = 0.1
_MOST_TICKS = 8


def _stretch_low_rates(ax: Axes, lowest: float, top: float) -> None:
    """A scale that is even up to the `lowest` target, and logarithmic above it."""
    powers = 10.0 ** np.arange(np.floor(np.log10(lowest)), np.ceil(np.log10(top)) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        ticks = [tick for tick in np.outer(powers, digits).flat if 0.7 * lowest <= tick <= top]
        if len(ticks) < _MOST_TICKS:
            break
    ax.set_yscale("symlog", linthresh=lowest, linscale=0.5)
    ax.yaxis.set_major_locator(FixedLocator([0, *ticks], nbins=_MOST_TICKS))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set_ylabel(f"{ax.get_ylabel()}\n(low rates stretched)", parse_math=False)


def mark_targets(
    ax: Axes, data: Failures, targets: Mapping[str, float], planned: float | None
) -> None:
    """Draw the end of the data, any planned release, and up to three labelled rates."""
    if not data.calendar:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if data.unit and data.unit.isascii():  # any other may need a font that the axis lacks
        ax.set_ylabel(printable(f"Failures per {data.unit.removesuffix('s')}"), parse_math=False)
    top = max([ax.get_ylim()[1], *(1.15 * rate for rate in targets.values())])
    ax.axvline(data.end, color=INK, ls=":", lw=1, label="end of the data")
    if planned:
        ax.axvline(planned, color=INK, ls="-", lw=1, label="planned release")
    for (label, rate), (colour, line) in zip(targets.items(), _LOOKS, strict=False):
        ax.axhline(rate, color=colour, ls=line, lw=1.6, label=label)
    if (lowest := min(targets.values(), default=top)) < _LOW_SHARE * top:
        top *= 1.3  # since a margin looks smaller on that scale
        _stretch_low_rates(ax, lowest, top)
    ax.set_ylim(0, top)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
