"""The rule that a go must hold under every reading of the file that the reader thought possible.

Each doubt says what it could change, and carries the data of its other readings if they can be
computed. A goal that is met is judged again on each of those. A doubt that could change the goal,
and has no such data, leaves it unconfirmed. The user can accept a doubt by its kind.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from srgmlib import _checks
from srgmlib.failures import Failures, record_of
from srgmlib.reading.trackers.backlog import Backlog, doubts_of
from srgmlib.record import Alternative, Doubt, Subject, kinds_of_doubt


@dataclass(frozen=True, eq=False)
class Objection:
    """Why a goal that is met, as the file was read, is not confirmed."""

    goal: str
    doubts: tuple[Doubt, ...]  # several, if it takes them all together to undo the goal
    alternative: Alternative | None  # the reading that undoes it, or None if that is not known


def as_kinds(accept: str | Iterable[str]) -> frozenset[str]:
    """The names of doubts as a user gives them: a list, or a text with commas."""
    given = [accept] if isinstance(accept, str) or not isinstance(accept, Iterable) else accept
    names = [name.strip() for text in given for name in str(text).split(",")]
    for name in names:
        _checks.one_of("doubt", name, kinds_of_doubt())
    return frozenset(names)


def all_doubts(data: Failures, backlog: Backlog | None) -> list[Doubt]:
    """Those of the data, of the export that it came with and of the backlog, each once."""
    record = record_of(data)
    found = [*record.facts, *record.of_export, *(doubts_of(backlog) if backlog else ())]
    return list(dict.fromkeys(fact for fact in found if isinstance(fact, Doubt)))


def other_readings(
    data: Failures, doubts: list[Doubt]
) -> Iterator[tuple[tuple[Doubt, ...], Alternative | None]]:
    """Each reading of the failures that these doubts allow, or None for one that is not known."""
    doubts = [doubt for doubt in doubts if Subject.FAILURES in doubt.affects]
    for doubt in doubts:
        for alternative in doubt.alternatives or (None,):
            yield (doubt,), alternative
    for together in record_of(data).combined:
        if together.kinds <= {doubt.kind for doubt in doubts}:
            yield tuple(doubt for doubt in doubts if doubt.kind in together.kinds), together


def after_more_testing(data: Failures, doubts: list[Doubt]) -> list[Failures] | None:
    """The readings on which further quiet time must meet a goal. None if one is not known."""
    doubts = [doubt for doubt in doubts if Subject.FAILURES in doubt.affects]
    if any(doubt.after_more_testing is None for doubt in doubts):
        return None
    lasting = [doubt for doubt in doubts if doubt.after_more_testing]
    return [data, *(other.data for _, other in other_readings(data, lasting) if other)]


def objections(
    met: list[str], data: Failures, doubts: list[Doubt], met_on: Callable[[Failures], set[str]]
) -> list[Objection]:
    """To the goals that are `met` on the data. `met_on` gives those that are met on other data."""
    found = []
    if "blockers" in met:
        found += [
            Objection("blockers", (d,), None) for d in doubts if Subject.BLOCKERS in d.affects
        ]
    on_failures = [goal for goal in met if goal != "blockers"]
    for causes, alternative in other_readings(data, doubts):
        # A doubt that already stands in a goal's way need not be tried again.
        blocked = {one.goal for one in found if set(one.doubts) <= set(causes)}
        if goals := [goal for goal in on_failures if goal not in blocked]:
            still_met = met_on(alternative.data) if alternative else set()
            found += [Objection(g, causes, alternative) for g in goals if g not in still_met]
    return found
