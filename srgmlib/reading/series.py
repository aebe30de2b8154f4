"""Failure data from columns whose roles are known."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from srgmlib._types import Array
from srgmlib.failures import DataError, FailureCounts, FailureTimes, anchor
from srgmlib.reading import dates
from srgmlib.reading.calendar import Calendar
from srgmlib.reading.cells import NOTHING, evenly_spaced, resolution
from srgmlib.reading.headers import unit_of
from srgmlib.reading.options import CLOCKS, Doubt, Options, option, quote
from srgmlib.reading.roles import Roles
from srgmlib.reading.selection import holding
from srgmlib.reading.table import Table, first

_MEANINGS = {
    "times": "failure times",
    "gaps": "gaps between failures",
    "counts": "failures in each interval",
    "cumulative": "cumulative failures",
    "dates": "the date of each failure",
    "days": "the date of each interval",
    **{role: f"interval {role}" for role in ("ends", "starts", "lengths")},
    "number": "failure numbers",
    "indicator": "whether a row ends in a failure",
    "end": "the end of observation",
}


def describe(table: Table, roles: Roles) -> None:
    used = [f"{c.label} as {_MEANINGS.get(role, 'effort')}" for role, c in roles.items()]
    table.notes.append(f"Took {'; '.join(used)}.")
    for column in roles.values():
        if column.is_numeric and "," in column.text:
            table.notes.append(f"Took {column.mark!r} as the decimal mark in {column.label}.")


def _number(name: str, value: Any) -> float | None:
    with suppress(TypeError, ValueError):
        if value is None or np.isfinite(value := float(value)):
            return value
    raise DataError(f"The times in this file are numbers, so {name} must be one, not {value!r}.")


class Builder:
    """`keep` says which rows' failures count, and `opens` is the first row of their release."""

    def __init__(self, table: Table, roles: Roles, keep: Array, opens: int, options: Options):
        self.table, self.roles, self.keep, self.options = table, roles, keep, options
        self.notes, self.opens = table.notes, opens if options.start is None else 0
        self.idle = np.zeros_like(keep)  # intervals for which nothing is written
        timed = [roles[r] for r in ("times", "gaps", "ends", "starts", "lengths") if r in roles]
        names = [*(column.name for column in timed), table.title[-100:]]
        own = next(filter(None, map(unit_of, names)), None)
        self.unit = options.unit or own
        if any(column.is_duration for column in timed):
            self.unit = options.unit or "hours"
            if self.unit not in dates.DAYS:
                raise DataError(f"With durations, the unit is one of {', '.join(dates.DAYS)}.")
            self.notes.append(f"Read the durations as hours:minutes, and gave them in {self.unit}.")
        elif own and unit_of(self.unit or "") not in (None, own) and timed and timed[0].is_numeric:
            table.check(f"the times seem to be in {own}, and were not converted to {self.unit}.")

    def _values(self, role: str, needed: Array | bool = True) -> Array:
        column = self.roles[role]
        values = np.nan_to_num(self.table.numbers(column, needed & ~self.idle))
        if role in ("cumulative", "ends"):  # where it is blank, it stands as it was
            values = np.where(np.isnan(column.values), np.maximum.accumulate(values), values)
        if (row := first(values[: -1 if role in ("gaps", "times") else None] < 0)) is not None:
            self.table.refuse(row, f"{column.label} is negative: {values[row]:g}.")
        scale = 24 * dates.DAYS.get(self.unit or "", 1 / 24) if column.is_duration else 1.0
        return np.abs(values) / scale

    def _late_start(self, times: Array, step: float, surely: bool) -> None:
        """Counted from 0, the times would begin with a long spell of which nothing is known."""
        why = f"the times are about {step:g} apart but begin at {times[0]:.10g}."
        offer = ("start", float(f"{times[0] - step:.10g}"))
        if surely or not np.isnan(dates.from_serial(times)).any():
            self.table.refuse(0, f"{why} When did testing begin?", [offer, ("start", 0)])
        self.table.check(why, [offer], "If testing did not begin at 0, use")

    def _steps(self, role: str, times: Array) -> Array:
        steps = np.diff(times, prepend=-np.inf)
        if (row := first(steps < 0)) is not None:
            column = self.roles[role]
            self.table.refuse(row, f"{quote(column.cells[row])} in {column.label} is out of order.")
        return steps

    def _agree(self, parts: str, running: str, slack: float, start: float = 0.0) -> None:
        steps, stated = np.diff(self._values(running), prepend=start), self._values(parts)
        if (row := first(np.abs(steps - stated) > slack)) is not None:
            one, other = self.roles[parts], self.roles[running]
            why = f"for {'failure' if parts == 'gaps' else 'interval'} {row + 1}, {one.label} gives"
            why += f" {stated[row]:.10g} but {other.label} implies {steps[row]:.10g}."
            offers = [(running, other.key), (parts, one.key)]
            self.table.refuse(row, why, offers, "To trust one column, use")
        self.notes.append(f"Checked the {_MEANINGS[parts]} against the {_MEANINGS[running]}.")

    def _failure_rows(self) -> Array:
        """Those that end in a failure that counts."""
        roles, failed = self.roles, self.keep.copy()
        if column := roles.get("number"):
            if np.isnan(column.values[-1]):
                why = "the last row has no failure number. If it is time without a failure, remove"
                self.table.refuse(-1, f"{why} it and give {option('end', 'NUMBER')}.")
            if (row := first(np.diff(column.values) != 1)) is not None:
                before, after = map(quote, column.cells[row : row + 2])
                offers = [(kind, roles[kind].key) for kind in ("gaps", "times") if kind in roles]
                why = f"failure {after} follows {before}, so a row is missing or out of order."
                self.table.refuse(row + 1, why, offers, "If only the number is wrong, use")
        if any(roles[role].values[-1] < 0 for role in ("gaps", "times") if role in roles):
            self.notes.append("The mark on the last value makes it time without a failure.")
            failed[-1] = False
        if "indicator" in roles:
            flags = self._values("indicator")
            mixed = self._values("counts") > 0 if "counts" in roles else False
            if (row := first(~np.isin(flags, (0, 1)) | mixed)) is not None:
                self.table.refuse(row, "with an indicator, a row is one failure (1) or none (0).")
            censored = re.search("censor|suspend", roles["indicator"].name, re.IGNORECASE)
            only_last = len(flags) > 4 and not flags[:-1].any()  # it marks the end, and no failure
            failed &= flags == (0 if censored or only_last else 1)
        return np.flatnonzero(failed)

    def times(self) -> FailureTimes:
        roles, start = self.roles, _number("start", self.options.start) or 0.0
        end, rows = _number("end", self.options.end), self._failure_rows()
        times = self._values("times") if "times" in roles else start + self._values("gaps").cumsum()
        if "times" in roles and "gaps" in roles:  # two rounded times and one rounded gap
            slack = resolution(times) + resolution(self._values("gaps")) / 2 + 1e-12 * times.max()
            self._agree("gaps", "times", slack, start)
        elif self.options.start is None and len(times) > 4 and times[0] > 20 * np.ptp(times) > 0:
            self._late_start(times, np.ptp(times) / len(times), surely=False)
        if end is None:
            end = self._values("end")[-1] if "end" in roles else times.max()
        start = times[self.opens] if self.opens else start
        if len(rows) and (early := times[rows[0]]) < start:
            self.table.refuse(rows[0], f"the failure at {early:g} is before the start, {start:g}.")
        self._steps("times", times)
        data = FailureTimes(times[rows] - start, end - start, unit=self.unit)
        data.starts_at_failure = bool(self.opens and self.keep[self.opens])
        return data

    def _is_split(self, intervals: Array) -> bool:
        """Whether a column such as a severity tells the rows of each interval apart."""
        spare = [c for c in self.table.columns if c not in self.roles.values()]
        few = [c.codes for c in spare if 2 * c.codes.max() + 2 <= len(c.codes)]
        few += [c.codes for c in spare if c.hint and not c.name]  # as the file's format says
        return any(len(set(zip(intervals, c, strict=True))) == len(c) for c in few)

    def _clock(self, role: str, start: float) -> Array:
        """The time in each row."""
        if not role:
            self.notes.append("No number or date gives the time, so each row is an interval of 1.")
            return start + np.arange(1.0, len(self.keep) + 1)
        if role != "lengths":
            return self._values(role)
        lengths, key = self._values(role), self.table.columns[0]
        again = np.append(False, np.diff(key.codes) == 0)
        numbered = key.role in (None, "clock", "serial") and key.is_numeric and key.advances
        if numbered and not np.diff(lengths)[again[1:]].any() and self._is_split(key.codes):
            lengths[again] = 0  # each row of an interval repeats its length
        return start + np.cumsum(lengths)

    def _ends(self, role: str, times: Array, counts: Array) -> tuple[Array, float]:
        """The ends of the intervals that have these times, and the origin."""
        start = _number("start", self.options.start)
        steps = np.diff(times) if len(times) > 1 else np.ones(1)
        if role == "starts" or (times[0] == 0 and counts[0] and evenly_spaced(times)):
            self.notes.append("Each time starts its interval. The last two are equally long.")
            return np.append(times[1:], times[-1] + steps[-1]), times[0] if start is None else start
        late = times[0] > (1.5 if evenly_spaced(times) else 5) * steps.max()
        if role == "ends" and start is None and len(times) > 2 and late:
            self._late_start(times, steps.min(), np.isclose(steps, steps.min()).mean() > 0.7)
        return times, start or 0.0

    def _counts(self) -> Array:
        if "cumulative" not in self.roles:
            return self._values("counts", self.keep) * self.keep
        totals, column = self._values("cumulative"), self.roles["cumulative"]
        if (row := first(np.diff(totals) < 0)) is not None:
            why = f"the total in {column.label} falls from {totals[row]:g} to {totals[row + 1]:g}."
            self.table.refuse(row + 1, why, [("counts", column.key)], "If it is no total, use")
        if "counts" in self.roles:
            self._agree("counts", "cumulative", 0.0)
        return np.diff(totals, prepend=0.0) * self.keep

    def _merged(self, times: Array, role: str) -> tuple[Array, Array]:
        """Rows with no time between them are one interval. The first row of each, and its count."""
        parts, steps = self._counts(), self._steps(role, times)
        if (row := first(parts % 1 > 0)) is not None:
            self.table.refuse(row, f"the count is not a whole number: {parts[row]:.10g}.")
        if (ties := steps == 0).any():
            note = f"{ties.sum()} row(s) to the one above, as no time lies between them."
            plain = "cumulative" in self.roles or not parts[ties].any() or self._is_split(times)
            worry = str if np.diff(parts)[ties[1:]].any() else Doubt  # they only repeat the count
            self.notes.append(f"Joined {note}" if plain else worry(f"Check: added {note}"))
        rows = np.flatnonzero(steps)
        return rows, np.add.reduceat(parts, rows)

    def counts(self) -> FailureCounts:
        role, calendar, length = next((r for r in CLOCKS if r in self.roles), ""), None, 1.0
        column = self.roles.get("counts") or self.roles["cumulative"]
        self.idle = holding([column], NOTHING)
        if (row := first(self.idle & self.keep)) is not None:
            place = f"{np.sum(self.idle & self.keep)} row(s), from {self.table.word}"
            doubt = f"{column.label} is blank in {place} {self.table.lines[row]}."
            self.table.check(f"{doubt} That was taken to mean no new failures.")
        if role == "days" or (role and self.roles[role].is_dated):
            calendar = Calendar(self.table, self.roles[role], np.ones_like(self.keep), self.options)
            self.unit, length, end = calendar.unit, calendar.length, calendar.end
            rows, counts = self._merged(calendar.days, role)
            as_of = role == "days" and "cumulative" in self.roles  # a total is up to its date
            ends, origin = calendar.intervals("ends" if as_of else role, calendar.days[rows])
        else:
            times = self._clock(role, _number("start", self.options.start) or 0.0)
            rows, counts = self._merged(times, role)
            ends, origin = self._ends(role, times[rows], counts)
            end = _number("end", self.options.end)
        # A chosen release may begin late, and a first row may only mark the origin.
        if skip := np.sum(rows <= self.opens) - 1 or int(ends[0] == origin and not counts[0]):
            origin, ends, rows, counts = ends[skip - 1], ends[skip:], rows[skip:], counts[skip:]
        ends = (ends - origin) / length
        if end is not None and len(ends) and (end := (end - origin) / length) != ends[-1]:
            if end < ends[-1]:
                raise DataError("The end is before the last interval's. Remove the later rows.")
            ends, counts = np.append(ends, end), np.append(counts, 0)
        data = FailureCounts(ends, counts, unit=self.unit)
        data.calendar = anchor(origin, length) if calendar else None
        if effort := [c for role, c in self.roles.items() if role.startswith("effort")]:
            if len(rows) != len(ends) or len(rows) + skip != len(self.keep):
                raise DataError("Effort needs exactly one row for each interval, up to the end.")
            data.effort = pd.DataFrame({str(c.key): self.table.numbers(c)[rows] for c in effort})
        return data
