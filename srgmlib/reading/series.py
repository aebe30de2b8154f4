"""Failure data from columns whose roles are known."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureCounts, Failures, FailureTimes
from srgmlib.reading import dates
from srgmlib.reading.calendar import Calendar, Reports
from srgmlib.reading.cells import JOINT, evenly_spaced, resolution
from srgmlib.reading.clocks import CLOCKS
from srgmlib.reading.headers import unit_of
from srgmlib.reading.options import Options, Question, column_option, option
from srgmlib.reading.roles import TWIN, Roles
from srgmlib.reading.selection import Selection
from srgmlib.reading.table import Table, listed

_MEANINGS = {
    "times": "failure times",
    "gaps": "gaps between failures",
    "counts": "failures in each interval",
    "cumulative": "cumulative failures",
    "dates": "the date of each failure",
    "days": "the date of each interval",
    "ends": "interval ends",
    "starts": "interval starts",
    "lengths": "interval lengths",
    "number": "failure numbers",
    "indicator": "whether a row ends in a failure",
    "end": "the end of observation",
}


_TIMED = ("times", "gaps", "ends", "starts", "lengths")


def _number(name: str, value: Any) -> float | None:
    try:
        number = None if value is None else float(value)
    except (TypeError, ValueError):
        number = np.nan
    if number is not None and not np.isfinite(number):
        raise DataError(
            f"The times in this file are numbers, so {name} must be one, not {value!r}."
        )
    return number


class Builder:
    """`keep` says which rows' failures count."""

    def __init__(self, table: Table, roles: Roles, keep: Array, options: Options):
        self.table, self.roles, self.keep, self.options = table, roles, keep, options
        used = [f"{c.label} as {_MEANINGS[role]}" for role, c in roles.items() if role in _MEANINGS]
        self.notes = [f"Took {'; '.join(used)}."]
        self.anchor: Any = None
        timed = [roles[role] for role in _TIMED if role in roles]
        names = [*(column.name for column in timed), table.title[-100:]]
        self.unit = options.unit or next(filter(None, map(unit_of, names)), None)
        if any(column.is_duration for column in timed):
            self.unit = options.unit or "hours"
            if self.unit not in dates.DAYS:
                raise DataError(f"With durations, the unit is one of {', '.join(dates.DAYS)}.")
            self.notes.append(f"Read the durations as hours:minutes, and gave them in {self.unit}.")
        for column in roles.values():
            if column.is_numeric and "," in column.text:
                self.notes.append(f"Took {column.mark!r} as the decimal mark in {column.label}.")

    def _take(self, rows: Array) -> None:
        table = self.table.take(rows)
        same = dict(zip(self.table.columns, table.columns, strict=True))
        self.roles = {role: same[column] for role, column in self.roles.items()}
        self.table, self.keep = table, self.keep[rows]

    def _drop_blank_tail(self) -> None:
        """A release that is shorter than those beside it, or weeks that are still to come."""
        column = next(self.roles[kind] for kind in TWIN if kind in self.roles)
        size, blank = len(self.keep), len(column.text) - len(column.text.rstrip(JOINT))
        if 0 < blank < size - 1:
            self.notes.append(f"Left out the last {blank} row(s), where {column.label} is empty.")
            self._take(np.arange(size - blank))

    def _values(self, role: str, signed_last: bool = False) -> Array:
        column = self.roles[role]
        values = self.table.numbers(column)
        for row in np.flatnonzero(values[: -1 if signed_last else None] < 0)[:1]:
            self.table.refuse(row, f"{column.label} is negative: {values[row]:g}.")
        scale = 24 * dates.DAYS.get(self.unit or "", 1 / 24) if column.is_duration else 1.0
        return np.abs(values) / scale

    def _ask_start(self, first: float, usual: float, what: str) -> None:
        self.table.refuse(
            0,
            f"the times {what} but begin at {first:.10g}, so it is unclear when testing began. "
            f"Choose with start={first - usual:.10g} (--start {first - usual:.10g}) or start=0 "
            "(--start 0).",
            Question,
        )

    def _located(self, build: Callable[[], Failures], rows: Array | None = None) -> Failures:
        """Build the data, turning the position in any error into a place in the file."""
        try:
            return build()
        except DataError as error:
            if error.position is None:
                raise
            row = error.position - 1 if rows is None else rows[error.position - 1]
            cause = str(error).replace(f" at position {error.position}", "")
            self.table.refuse(row, cause[0].lower() + cause[1:])

    def _agree(self, parts: str, running: str, slack: float, first: float = 0.0) -> None:
        steps, stated = (
            np.diff(self._values(running, True), prepend=first),
            self._values(parts, True),
        )
        for row in np.flatnonzero(np.abs(steps - stated) > slack)[:1]:
            which = f"failure {row + 1}" if parts == "gaps" else f"interval {row + 1}"
            self.table.refuse(
                row,
                f"for {which}, {self.roles[parts].label} gives {stated[row]:.10g} but "
                f"{self.roles[running].label} implies {steps[row]:.10g}. Correct the file, or use "
                f"one column alone with {column_option(running, self.roles[running].key)}.",
            )
        self.notes.append(f"Checked the {_MEANINGS[parts]} against the {_MEANINGS[running]}.")

    def _refuse_bare_total(self, values: Array) -> None:
        alone = sum(column.is_numeric for column in self.table.columns) == 1
        if (
            alone
            and len(values) > 8
            and values[-1]
            and np.isclose(values[-1], values[:-1].sum(), rtol=1e-9)
        ):
            self.table.refuse(
                -1,
                "the value is the sum of all above it. If it is a total, remove it; if not, "
                "number the rows.",
            )

    def _failure_rows(self) -> Array:
        """Whether each row ends in a failure that counts."""
        roles, failed = self.roles, self.keep.copy()
        if "number" in roles:
            if np.isnan(roles["number"].values[-1]):
                self.table.refuse(
                    -1,
                    "the last row has no failure number. If it is time without a failure, remove "
                    f"it and give the end of observation with {option('end', 'NUMBER')}.",
                )
            numbers = self._values("number")
            for row in np.flatnonzero(np.diff(numbers) != 1)[:1] + 1:
                self.table.refuse(
                    row,
                    f"failure {numbers[row]:g} follows failure {numbers[row - 1]:g}, so a row "
                    "is missing, repeated or out of order.",
                )
        if any(roles[role].values[-1] < 0 for role in ("gaps", "times") if role in roles):
            self.notes.append("The sign on the last value marks it as time without a failure.")
            failed[-1] = False
        if "indicator" in roles:
            flags = self._values("indicator")
            mixed = self._values("counts") > 0 if "counts" in roles else False
            for row in np.flatnonzero(~np.isin(flags, (0, 1)) | mixed)[:1]:
                self.table.refuse(
                    row,
                    "with an indicator, each row must be one failure (1) or none (0), with no "
                    "further count.",
                )
            censored = re.search("censor|suspend", roles["indicator"].name, re.IGNORECASE)
            only_last = len(flags) > 4 and not flags[:-1].any()  # it marks the end, and no failure
            failed &= flags == (0 if censored or only_last else 1)
        return np.flatnonzero(failed)

    def times(self) -> Failures:
        roles, start = self.roles, _number("start", self.options.start) or 0.0
        end, rows = _number("end", self.options.end), self._failure_rows()
        gaps = self._values("gaps", signed_last=True) if "gaps" in roles else None
        if "times" in roles:
            times = self._values("times", signed_last=True)
            if gaps is not None:  # two rounded times and one rounded gap
                slack = resolution(times) + resolution(gaps) / 2 + 1e-12 * times.max()
                self._agree("gaps", "times", slack, start)
            elif (
                self.options.start is None and len(times) > 4 and times[0] > 20 * np.ptp(times) > 0
            ):
                self._ask_start(times[0], np.ptp(times) / len(times), f"span {np.ptp(times):g}")
        else:
            assert gaps is not None
            self._refuse_bare_total(gaps)
            times = start + np.cumsum(gaps)
        if end is None:
            end = self._values("end")[-1] if "end" in roles else times.max()
        if len(rows) and times[rows[0]] < start:
            self.table.refuse(
                rows[0], f"the failure at {times[rows[0]]:g} is before the start, {start:g}."
            )
        stop = end - start
        return self._located(lambda: FailureTimes(times[rows] - start, stop, unit=self.unit), rows)

    def _calendar(self, role: str) -> Calendar:
        calendar = Calendar(
            self.table, self.roles[role], np.ones_like(self.keep), self.options, self.notes
        )
        self.unit = calendar.unit
        return calendar

    def _ends(self, counts: Array) -> tuple[Array, float | None]:
        role = next((r for r in CLOCKS if r in self.roles), None)
        if role and (role == "days" or self.roles[role].is_dated):
            calendar = self._calendar(role)
            found = calendar.intervals(role)
            self.anchor = calendar.anchor(calendar.origin)
            return found
        start, end = _number("start", self.options.start), _number("end", self.options.end)
        if role is None:
            self.notes.append("No column gives the time, so each row is an interval of length 1.")
            ends = (start or 0) + np.arange(1.0, len(counts) + 1)
        elif role == "lengths":
            ends = (start or 0) + np.cumsum(self._values(role))
        else:
            ends = self._values(role)
            step = ends[-1] - ends[-2] if len(ends) > 1 else 1.0
            if role == "starts" or (ends[0] == 0 and counts[0] and evenly_spaced(ends)):
                self.notes.append(
                    "Each time starts its interval; the last is as long as the one before."
                )
                start, ends = (
                    ends[0] if start is None else start,
                    np.append(ends[1:], ends[-1] + step),
                )
            elif start is None and len(ends) > 2 and (steps := np.diff(ends)).min() > 0:
                longest = (1.5 if evenly_spaced(ends) else 5) * steps.max()
                if ends[0] > longest:
                    self._ask_start(ends[0], steps.min(), f"are {steps.min():g} apart")
        return ends - (start or 0), None if end is None else end - (start or 0)

    def _merge(self, counts: Array) -> Array:
        """Add up the rows of one interval, where a column such as a severity tells them apart."""
        role = next((role for role in CLOCKS if role in self.roles), None)
        key = self.table.columns[0] if role == "lengths" else self.roles.get(role or "")
        if key is None or "counts" not in self.roles or (new := key.changes).all():
            return counts
        if role == "lengths" and not (
            key.is_numeric and key.advances and key.role in (None, "clock", "serial")
            and not (self.roles[role].changes & ~new).any()
        ):  # fmt: skip
            return counts
        spare = [c for c in self.table.columns if c is not key and c not in self.roles.values()]
        few = (c for c in spare if len(set(c.cells)) <= len(counts) / 2)
        parts = [c for c in few if len(set(zip(key.cells, c.cells, strict=True))) == len(counts)]
        if not parts:
            return counts
        first = np.flatnonzero(np.append(True, new))
        self.notes.append(f"Added up the rows of each interval, which differ in {parts[0].label}.")
        self._take(first)
        return np.add.reduceat(counts, first)

    def _counts(self) -> Array:
        if "cumulative" not in self.roles:
            self._refuse_bare_total(self._values("counts"))
            return self._values("counts")
        totals, column = self._values("cumulative"), self.roles["cumulative"]
        for row in np.flatnonzero(np.diff(totals) < 0)[:1] + 1:
            self.table.refuse(
                row,
                f"the total in {column.label} falls from {totals[row - 1]:g} to {totals[row]:g}. "
                f"Correct it or, if it is not a running total, use "
                f"{column_option('counts', column.key)}.",
            )
        if "counts" in self.roles:
            self._agree("counts", "cumulative", 0.0)
        return np.diff(totals, prepend=0.0)

    def counts(self) -> Failures:
        size, counts = len(self.keep), self._merge(self._counts() * self.keep)
        ends, end = self._ends(counts)
        rows = np.arange(int(ends[0] == 0 and not counts[0]), len(ends))  # a row for the origin
        ends, counts = ends[rows], counts[rows]
        if end is not None and len(ends) and end < ends[-1]:
            raise DataError(
                f"The end, {end:g}, is before the end of the last interval, {ends[-1]:g}."
            )
        if end is not None and len(ends) and end > ends[-1]:
            ends, counts = np.append(ends, end), np.append(counts, 0)
        data = self._located(lambda: FailureCounts(ends, counts, unit=self.unit), rows)
        if effort := [c for role, c in self.roles.items() if role.startswith("effort")]:
            if len(rows) != len(ends) or size != len(self.keep):
                raise DataError("Effort needs exactly one row for each interval, up to the end.")
            assert isinstance(data, FailureCounts)
            data.effort = pd.DataFrame({str(c.key): self.table.numbers(c)[rows] for c in effort})
            self.notes.append(f"Took {listed(effort)} as effort.")
        return data

    def build(self, rows: Selection) -> tuple[Failures, Reports | None]:
        data: Failures
        if "dates" in self.roles:
            calendar = Calendar(
                self.table, self.roles["dates"], self.keep, self.options, self.notes
            )
            data, reports = calendar.failures(rows)
        else:
            self._drop_blank_tail()
            data = self.times() if self.roles.keys() & {"times", "gaps"} else self.counts()
            reports = None
        if self.options.effort and not isinstance(data, FailureCounts):
            raise DataError("Effort goes with counts in intervals, and each row here is a failure.")
        used = [column for role, column in self.roles.items() if not role.startswith("same")]
        unused = [column for column in self.table.columns if column not in used]
        data.calendar = data.calendar or self.anchor
        data.notes = (*self.notes, *([f"Not used: {listed(unused, 30)}."] if unused else []))
        return data, reports
