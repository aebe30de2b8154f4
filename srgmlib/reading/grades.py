"""What trackers call their severities, in what order they come, and which block a release."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from srgmlib.failures import DataError
from srgmlib.reading.headers import words
from srgmlib.reading.options import quote

_GRADES = [
    re.compile(pattern)
    for pattern in (
        r"(?:release |ship )?block(?:ers?|ing|s release)?|show ?stoppers?|highest|immediate|"
        r"emergency|catastrophic|p0|s0|s1",
        r"critical|urgent|critical urgent|very high|fatal|p1",
        r"high|severe|serious|s2",
        r"major|important|p2",
        r"medium|normal|moderate|average|p3|s3",
        r"minor|low|p4|s4",
        r"trivial|lowest|very low|cosmetic|enhancement|p5|s5",
    )
]
TOP, CRITICAL, HIGH = range(3)
# A flag that was refused, as Bugzilla writes it, and a numbered part such as "Block 2".
_LOOKS_LIKE_A_GRADE = re.compile(r"\w-$|\bblock\W*\d", re.IGNORECASE)
_NO_GRADE = re.compile(
    r"|none|null|n a|na|nan|unset|undefined|unspecified|unassigned|unknown|untriaged|tbd|"
    r"not set|no priority|unprioriti[sz]ed|not prioriti[sz]ed|needs triage"
)


def is_blank(name: str) -> bool:
    """Whether it is a way of writing that no severity has been given. A row of stars is not."""
    return bool(_NO_GRADE.fullmatch(words(name))) and (bool(words(name)) or not name.strip("-? "))


def grade(name: str) -> int | None:
    """0 for the most severe, and None for a name that is not known.

    A bare number is not known, since some scales count up and others down.

    >>> [grade(name) for name in ("Blocker", "1 - Critical", "priority: low", "Sev 1", "1")]
    [0, 1, 5, 0, None]
    """
    if _LOOKS_LIKE_A_GRADE.search(name):
        return None
    text = re.sub(r"\b(?:(s)(?:ev|everity)?|(p)(?:rio|riority)?) ?(\d)\b", r"\1\2\3", words(name))
    parts = [w for w in text.split() if w not in ("severity", "sev", "priority", "prio")]
    codes = [part for part in parts if re.fullmatch(r"[ps]\d", part)]
    plain = " ".join(part for part in parts if not re.fullmatch(r"[ps]?\d*", part))
    found = (
        rank
        for spelling in (plain, *codes)
        for rank, pattern in enumerate(_GRADES)
        if pattern.fullmatch(spelling)
    )
    return next(found, None)


def in_order(names: Iterable[str]) -> list[str]:
    """The most severe first, and then those that are not known, alphabetically."""
    ranks = {name: grade(name) for name in names}
    return sorted(ranks, key=lambda name: (ranks[name] is None, ranks[name] or 0, name.casefold()))


class Blocking(NamedTuple):
    names: tuple[str, ...]  # those that block a release
    doubtful: tuple[str, ...]  # those that might
    is_flag: bool = False  # whether a report with no grade has thereby been said not to block


def is_above(name: str, other: str) -> bool:
    """Whether both are known grades, and the first is the more severe."""
    own, theirs = grade(name), grade(other)
    return own is not None and theirs is not None and own < theirs


def _as_named(scale: list[str], named: list[str]) -> Blocking:
    """Those named, and any grade above them.

    A name that no report has is refused, unless it is plainly above all the unnamed ones.
    """
    known, wanted = set(map(str.casefold, scale)), set(map(str.casefold, named))
    others = [name for name in scale if name.casefold() not in wanted]
    for name in named:
        is_highest = grade(name) is not None and all(is_above(name, other) for other in others)
        if name.casefold() not in known and not is_highest:
            raise DataError(
                f"No report has the severity {quote(name)}, which is named as blocking. The "
                f"severities are {', '.join(map(quote, scale[:12]))}."
            )
    higher = [other for other in others if any(is_above(other, name) for name in named)]
    return Blocking((*higher, *named), ())


def blocking(severities: Iterable[str], named: Sequence[str] | None = None) -> Blocking:
    """Which of a scale's names block a release: those `named`, or else its top grade.

    High is the top of some scales and not of others, so it is in doubt if nothing is above it.

    >>> blocking(["Minor", "Critical", "Blocker"]).names, blocking(["Minor", "Critical"]).names
    (('Blocker',), ('Critical',))
    >>> blocking(["Low", "High", "Nasty"])
    Blocking(names=(), doubtful=('High', 'Nasty'), is_flag=False)
    """
    scale = in_order(name for name in set(severities) if not is_blank(name))
    if named:
        return _as_named(scale, list(named))
    ranks = {name: grade(name) for name in scale}
    best = min((rank for rank in ranks.values() if rank is not None), default=TOP)
    top = tuple(name for name in scale if ranks[name] == best <= CRITICAL)
    doubtful = (name for name in scale if ranks[name] is None or ranks[name] == best == HIGH)
    return Blocking(top, tuple(doubtful))


def as_names(blockers: str | Sequence[str] | None) -> list[str] | None:
    """The blocking severities as a user gives them: a list, or a text with commas."""
    if blockers is None:
        return None
    given = blockers.split(",") if isinstance(blockers, str) else blockers
    names = [str(name).strip() for name in given] if isinstance(given, Iterable) else []
    if not names or not all(names):
        raise ValueError(f"blockers names severities, as in ['Blocker', 'P1'], not {blockers!r}.")
    return names
