"""The reports that are still open, how old they are, and how long a fix takes."""

from __future__ import annotations

import copy
import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgmlib import _checks
from srgmlib._text import html_table, printable
from srgmlib._types import Array
from srgmlib.failures import DataError, FailureCounts
from srgmlib.reading import grades
from srgmlib.reading.trackers import facts
from srgmlib.reading.trackers.spans import span, within
from srgmlib.record import Doubt

UNRATED = "(none)"
ALL = "all"
_COLUMNS = ["reported", "open", "median age", "oldest age", "median time to fix"]


def _times(values: ArrayLike, what: str) -> Array:
    raw = np.asarray(values)
    try:
        if raw.ndim == 1 and raw.dtype.kind not in "Mm":
            return np.where(pd.isna(raw), np.nan, raw).astype(float)
    except (TypeError, ValueError):
        pass
    raise DataError(f"{what} must be a flat sequence of numbers. read_export takes dates.")


def _refuse(bad: Array, cause: str) -> None:
    if bad.any():
        raise DataError(f"The report at position {bad.argmax() + 1} {cause}.")


def _spelled_alike(severity: ArrayLike) -> list[str]:
    """Each severity in its first spelling, so that "major" and "Major" are one."""
    first: dict[str, str] = {}
    texts = ["" if pd.isna(name) else str(name).strip() for name in np.asarray(severity, object)]
    names = {
        text: UNRATED if grades.is_blank(text) else first.setdefault(text.casefold(), text)
        for text in dict.fromkeys(texts)
    }
    return [names[text] for text in texts]


def _time_to_fix(reports: pd.DataFrame, share: float) -> float:
    """The first time at which the Kaplan-Meier curve of the fixes reaches `share`."""
    from scipy import stats  # late, since it is slow to load

    waits, still_open = reports["wait"].to_numpy(), reports["open"].to_numpy()
    fixes = waits[~still_open]
    dated = fixes[~np.isnan(fixes)]
    if not len(waits) or 2 * len(dated) < len(fixes):
        return math.nan
    curve = stats.ecdf(stats.CensoredData(dated, right=waits[still_open])).cdf
    return float(curve.quantiles[curve.probabilities >= share - 1e-12].min(initial=math.inf))


def _summary(reports: pd.DataFrame) -> list[float]:
    ages = reports.loc[reports["open"], "wait"]
    return [len(reports), len(ages), ages.median(), ages.max(), _time_to_fix(reports, 0.5)]


def _history(reports: pd.DataFrame, end: float) -> pd.DataFrame:
    dated = reports[reports["wait"].notna()]
    times = np.unique([0.0, *dated["reported"], *dated["resolved"].dropna(), end])
    counts = {}
    for name in reports["severity"].cat.categories:
        own = dated[dated["severity"] == name]
        came, went = (np.sort(own[column].dropna()) for column in ("reported", "resolved"))
        counts[name] = np.searchsorted(came, times, "right") - np.searchsorted(went, times, "right")
    return pd.DataFrame(counts, index=pd.Index(times, name="time"))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Uncounted:
    """The open blockers in an export that are not this backlog's, although a go mentions them."""

    elsewhere: int = 0  # open blockers of another release, product or kind of report
    later: int = 0  # blockers that were reported after the end, and are open in the file


class Report(NamedTuple):
    """One report, as the people who work with the tracker know it."""

    key: str  # such as "SHOP-12", or its place in the file if there is no key
    title: str  # empty if the file has none
    severity: str


class Backlog:
    """The reports that are unresolved at a given time. `read_export` finds them in a file.

    Parameters
    ----------
    reported
        When each was reported, in any order. Those after `end` are left out.
    resolved
        When each was resolved, or None or NaN if it has not been.
    end
        The time of the count. A report that was resolved later was still open then.
    severity
        The name of each report's severity.
    blockers
        The severities that block a release, to which any known higher grade is added. The default
        is the top grade, such as Blocker, Highest, P0 or S1, or else Critical, Urgent or P1 if no
        report has a higher one.
    closed
        True for each report that is known to be resolved, though its time may be missing.
    unit
        The unit of time, for labels only.

    Attributes
    ----------
    open
        The number of unresolved reports.
    blockers
        How many of them have one of the severities in ``blocking``. It is None if there are no
        severities, and in place of 0 if the open reports have none or one that may be blocking.
    unrated
        How many of them have no severity.
    by_severity
        A row for each severity, the most severe first, or the one row "all". The ages are those
        of the open reports, and the time to fix is that of `time_to_fix`.
    history
        The number open from each time on, with a column for each row of ``by_severity``. A report
        that was resolved at an unknown time is not in it.
    mean_time_to_fix
        By Little's law: all the time that reports have spent open, over the number resolved.

    Examples
    --------
    >>> severity = ["Major", "Blocker", "Major", "Blocker"]
    >>> backlog = srgm.Backlog([1, 2, 4, 7], [3, 3, None, 12], end=10, severity=severity)
    >>> backlog.open, backlog.blockers, backlog.time_to_fix()
    (2, 1, 2.0)
    >>> backlog.by_severity["oldest age"].to_dict()
    {'Blocker': 3.0, 'Major': 6.0}
    """

    #: For a dated log, the moment of time 0 and the length of one unit of time.
    calendar: tuple[datetime.datetime, datetime.timedelta] | None = None
    _from_totals = False
    _doubts: tuple[Doubt, ...] | None = None  # None unless it came from a file
    _open_blockers: tuple[Report, ...] = ()
    _uncounted = Uncounted()  # the rest of the library goes through `uncounted` and `in_export`

    def __init__(
        self,
        reported: ArrayLike,
        resolved: ArrayLike,
        end: float,
        *,
        severity: ArrayLike | None = None,
        blockers: str | Sequence[str] | None = None,
        closed: ArrayLike | None = None,
        unit: str | None = None,
    ):
        _checks.positive("end", end)
        came, went = _times(reported, "reported"), _times(resolved, "resolved")
        for name, values in {"resolved": went, "severity": severity, "closed": closed}.items():
            if values is not None and np.shape(values) != came.shape:
                raise DataError(f"{name} must have one value for each of the {len(came)} reports.")
        _refuse(~np.isfinite(came), "has no finite time")
        _refuse(went < came, "was resolved before it was reported")
        names = [UNRATED] * len(came) if severity is None else _spelled_alike(severity)
        named, rated = grades.as_names(blockers), set(names) - {UNRATED}
        if named and not rated:
            raise DataError("Blocking severities are named, but no report has a severity.")
        undated = np.isnan(went) & np.asarray(False if closed is None else closed, bool)
        went = np.where(went <= end, went, np.nan)
        still_open = np.isnan(went) & ~undated
        reports = pd.DataFrame(
            {
                "reported": came,
                "resolved": went,
                "open": still_open,
                "wait": np.where(still_open, end, went) - came,
                "severity": names if rated else ALL,
            }
        )[came <= end]
        order = sorted(grades.in_order(set(reports["severity"])), key=UNRATED.__eq__) or [ALL]
        self._reports = reports = reports.astype({"severity": pd.CategoricalDtype(order)})
        self.end, self.unit, self.open = float(end), unit, int(reports["open"].sum())
        self.by_severity = pd.DataFrame(
            [_summary(reports[reports["severity"] == name]) for name in order],
            index=pd.Index(order, name="severity"),
            columns=_COLUMNS,
        )
        self.history = _history(reports, self.end)
        self.unrated = int(self.by_severity["open"].get(UNRATED, 0)) if rated else self.open
        self.mean_time_to_fix = math.nan
        if (fixes := reports["resolved"].count()) and not math.isnan(self.time_to_fix()):
            self.mean_time_to_fix = float(reports["wait"].sum() / fixes)
        self.blocking: tuple[str, ...] = ()
        self.blockers: int | None = None
        if rated:
            self._count_blockers(grades.blocking(rated, named))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_hidden" in state:
            from srgmlib._moved.old_pickles import backlog_state

            state = backlog_state(state)
        vars(self).update(state)

    def _open_among(self, names: Sequence[str]) -> int:
        wanted = self.by_severity.index.str.casefold().isin([name.casefold() for name in names])
        return int(self.by_severity.loc[wanted, "open"].sum())

    def _count_blockers(self, rule: grades.Blocking) -> None:
        found = self._open_among(rule.names)
        none_is_rated = self.unrated == self.open > 0 and not rule.is_flag
        in_doubt = self._open_among(rule.doubtful) or none_is_rated
        self.blocking, self.blockers = rule.names, None if in_doubt and not found else found

    @classmethod
    def from_counts(
        cls, ends: ArrayLike, found: ArrayLike, corrected: ArrayLike, *, unit: str | None = None
    ) -> Backlog:
        """Build from the running totals of faults found and corrected, at each interval's end.

        Totals do not say which fault was corrected when. So there are no ages, and the only time
        to fix is ``mean_time_to_fix``, which takes the backlog to change evenly in an interval.

        Parameters
        ----------
        ends
            The end of each interval, counted from the start of testing.
        found, corrected
            The running totals at those times. No more can be corrected than were found.
        unit
            The unit of time, for labels only.

        Returns
        -------
        Backlog
            The backlog at the last of the `ends`, with no severities.

        Examples
        --------
        >>> table = srgm.load_table("musa-t1-weekly").head(14)
        >>> backlog = srgm.Backlog.from_counts(*table.T.values, unit="weeks")
        >>> backlog.open, round(backlog.mean_time_to_fix, 2)
        (13, 1.87)
        """
        came, went = (FailureCounts.from_cumulative(ends, one) for one in (found, corrected))
        times, left = np.append(0.0, came.ends), np.append(0, np.cumsum(came.counts - went.counts))
        if (left < 0).any():
            raise DataError(f"By time {times[left < 0][0]:g}, more are corrected than were found.")
        backlog = cls([], [], came.end, unit=unit)
        backlog._from_totals = True
        backlog.open = backlog.unrated = int(left[-1])
        backlog.by_severity.loc[ALL, ["reported", "open"]] = came.n, backlog.open
        backlog.history = pd.DataFrame({ALL: left}, index=pd.Index(times, name="time"))
        if went.n:
            backlog.mean_time_to_fix = float(np.trapezoid(left, times) / went.n)
        return backlog

    def time_to_fix(self, share: float = 0.5) -> float:
        """The time within which a share of the reports is resolved.

        It is Kaplan and Meier's estimate, in which an open report counts as taking longer than its
        age.

        Parameters
        ----------
        share
            Between 0 and 1. The default gives the median.

        Returns
        -------
        float
            The time from report to resolution, in the backlog's ``unit``. It is infinite if so many
            are open that the share has not been reached, and NaN for running totals, or if most of
            the resolved reports have no time of resolution.
        """
        _checks.probability("share", share)
        return _time_to_fix(self._reports, share)

    def to_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON.

        Returns
        -------
        dict[str, Any]
            The keys are ``open``, ``reported``, ``blockers``, ``blocking``, ``unrated``, ``end``,
            ``unit``, ``time_to_fix`` (with ``median``, ``90%`` and ``mean``) and ``by_severity`` (a
            list of rows). A figure that is unknown or infinite is None.
        """
        rows = self.by_severity.rename(columns=lambda name: name.replace(" ", "_"))
        return {
            "open": self.open,
            "reported": int(rows["reported"].sum()),
            "blockers": self.blockers,
            "blocking": list(self.blocking),
            "unrated": self.unrated,
            "end": self.end,
            "unit": self.unit,
            "time_to_fix": {
                "median": _finite(self.time_to_fix()),
                "90%": _finite(self.time_to_fix(0.9)),
                "mean": _finite(self.mean_time_to_fix),
            },
            "by_severity": [
                {"severity": name} | {key: _finite(value) for key, value in row.items()}
                for name, row in rows.to_dict("index").items()
            ],
        }

    def _sentences(self) -> list[str]:
        said = [f"Open: {self.open} of {self.by_severity['reported'].sum()} reports."]
        if self.blockers is not None:
            names = printable(", ".join(self.blocking)) or "no report has a top grade"
            said.append(f"Open blockers: {self.blockers} ({names}).")
        elif self.open:
            said.append("It is not known whether any blocks a release.")
        if self.unrated and ALL not in self.by_severity.index:
            said.append(f"Open with no severity: {self.unrated}.")
        unit, half, most = self.unit or "time units", self.time_to_fix(), self.time_to_fix(0.9)
        if math.isfinite(most) and within(half, unit) == within(most, unit):
            said.append(f"At least 90% are resolved {within(most, unit)}.")
        elif math.isfinite(most):
            said.append(f"Half are resolved {within(half, unit)}, and 90% {within(most, unit)}.")
        elif math.isfinite(half):
            said.append(
                f"Half are resolved {within(half, unit)}. Too many are open to say when 90% are."
            )
        elif math.isinf(half):
            said.append("Too many are open to say how long a fix takes.")
        elif math.isfinite(self.mean_time_to_fix):
            mean = span(self.mean_time_to_fix, unit)
            said.append(f"By Little's law, a fix takes {mean} on average.")
        return said

    def __repr__(self) -> str:
        table = shown_table(self).to_string(index_names=False)
        return "\n".join(["<Backlog>", *self._sentences(), table])

    def _repr_html_(self) -> str:
        return html_table(shown_table(self), " ".join(self._sentences()))


def shown_table(backlog: Backlog) -> pd.DataFrame:
    """`Backlog.by_severity` as text to read. Times have their unit, and empty columns are gone."""

    def time(value: float) -> str:
        if math.isnan(value):
            return "–"
        return "too many open" if math.isinf(value) else span(value, backlog.unit)

    table = backlog.by_severity.dropna(axis=1, how="all")
    columns = {
        name: values.map("{:.0f}".format if name in ("reported", "open") else time)
        for name, values in table.items()
    }
    return pd.DataFrame(columns).rename(index=printable)


def in_export(
    backlog: Backlog, rule: grades.Blocking | None, others: Uncounted, blockers: Sequence[Report]
) -> Backlog:
    """A copy that knows the rest of its file: which grades block there, and the other reports."""
    backlog = copy.copy(backlog)
    if rule is not None:
        backlog._count_blockers(rule)
    backlog._uncounted, backlog._open_blockers, backlog._doubts = others, tuple(blockers), ()
    return backlog


def with_doubts(backlog: Backlog, doubts: Sequence[Doubt]) -> Backlog:
    """A copy that has these doubts, after any that it has already."""
    doubts = (*doubts_of(backlog), *doubts)
    backlog = copy.copy(backlog)
    backlog._doubts = doubts
    return backlog


def uncounted(backlog: Backlog) -> Uncounted:
    return backlog._uncounted


def doubts_in_figures(by_severity: pd.DataFrame, blockers: int | None) -> tuple[Doubt, ...]:
    """The doubts of a backlog of which nothing is known but these two attributes."""
    still_open = {str(name): int(count) for name, count in by_severity["open"].items() if count}
    if list(still_open) == [ALL] and len(by_severity) == 1 and blockers is None:
        return (facts.NoSeverities(still_open[ALL]),)
    found: list[Doubt] = []
    if unrated := still_open.pop(UNRATED, 0):
        found.append(facts.Unrated(unrated))
    if still_open and blockers is None:
        doubtful = grades.blocking(by_severity.index).doubtful
        names = tuple(name for name in still_open if name in doubtful) or tuple(still_open)
        found.append(facts.UnknownSeverities(None, names, sum(still_open[n] for n in names)))
    return tuple(found)


def doubts_of(backlog: Backlog) -> tuple[Doubt, ...]:
    """Its doubts. If none of them affects the blockers, `Backlog.blockers` is the whole truth."""
    if backlog._doubts is None:
        return doubts_in_figures(backlog.by_severity, backlog.blockers)
    return backlog._doubts


def open_blockers(backlog: Backlog) -> tuple[Report, ...]:
    """Those that `Backlog.blockers` counts, oldest first. Empty unless it came from a file."""
    return backlog._open_blockers
