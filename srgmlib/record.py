"""The record that travels with failure data: what was used, what was left out, what is in doubt.

Each entry is a frozen dataclass whose fields are the facts, and which can put itself into words.
The data's ``notes`` are those words. They are output only: code that needs a fact asks the record
for an entry of the right class, and never searches a note.

A `Doubt` also says what it could change, and carries the data of its other readings where those can
be computed. `decisions.readings` weighs them: a go must hold under every one.

This file has the base classes. The reader's entries are in `reading.facts`, `reading.doubts` and
`reading.trackers.facts`. None of them is part of the public interface.
"""

from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Any, ClassVar, Self, TypeVar

from srgmlib._text import either_spelling, is_for_the_command, number, rounded
from srgmlib._types import Array

#: The name of an option, or the role of a column, with a value for it.
Offer = tuple[str, Any]
#: What the note of every doubt begins with.
CHECK = "Check: "


@dataclass(frozen=True)
class Outcome:
    """What the file gives if an offer is taken up. `reading.advice` finds that by trying it."""

    offer: Offer
    python: str  # the offer as an argument
    command: str  # the offer as an option of the command
    failures: int
    length: float  # of the test
    unit: str | None
    needs_more: bool = False  # whether a further question had to be answered to get there

    def __str__(self) -> str:
        further = "a further choice that can give " if self.needs_more else ""
        length = rounded(self.length) if is_for_the_command() else number(self.length, 6)
        failures = "1 failure" if self.failures == 1 else f"{self.failures} failures"
        gives = f"{failures} in {length} {self.unit or 'time units'}"
        return f"{either_spelling(self.python, self.command)} for {further}{gives}"


def with_outcomes(text: str, lead: str, outcomes: tuple[Outcome, ...]) -> str:
    """The text and, if any offer works, a sentence that begins with `lead` and lists them."""
    if not outcomes:
        return text
    return f"{text} {lead} {'; or '.join(map(str, outcomes))}."


@dataclass(frozen=True)
class Fact:
    """One entry of a record."""

    #: Those of the `offers` that were tried and give a sound reading.
    outcomes: tuple[Outcome, ...] = field(default=(), kw_only=True)

    @property
    def lead(self) -> str:
        """How the sentence with the offers begins."""
        return "If so, use"

    def offers(self) -> list[Offer]:
        """The options under which the file would be read in another way."""
        return []

    def sentence(self) -> str:
        raise NotImplementedError

    @property
    def text(self) -> str:
        return with_outcomes(self.sentence(), self.lead, self.outcomes)

    @property
    def note(self) -> str:
        return self.text


class Used(Fact):
    """What was taken from the file, and for what."""


class LeftOut(Fact):
    """Rows, columns or sheets that are not in the data."""


class Subject(Flag):
    """What a doubt could change."""

    NOTHING = 0
    FAILURES = auto()  # their number or their times, on which all goals but one rest
    BLOCKERS = auto()  # whether one is open
    EVERYTHING = FAILURES | BLOCKERS


@dataclass(frozen=True, eq=False)
class Alternative:
    """The failures under another reading of the file."""

    label: str  # it completes "The goal is not met ...", as in "without the 3 duplicates"
    data: Any  # `Failures`, which are defined after this file since they hold a record
    #: If it takes up several doubts at once, their kinds.
    kinds: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Doubt(Fact):
    """Something that the user should check. Its sentence follows "Check: ", so in lower case.

    Unless a subclass says less, a doubt stands in the way of every go.
    """

    #: The fixed name of this kind of doubt, by which a user can accept it.
    kind: ClassVar[str]
    #: All the other readings of the failures that it allows. Empty if they cannot be computed.
    alternatives: tuple[Alternative, ...] = field(
        default=(), kw_only=True, compare=False, repr=False
    )

    @property
    def affects(self) -> Subject:
        """`BLOCKERS` is among them only if, under this doubt, a blocker may be open."""
        return Subject.EVERYTHING

    @property
    def after_more_testing(self) -> tuple[Alternative, ...] | None:
        """The readings to which further quiet time could be added. None if they are not known."""
        return self.alternatives or None

    def cure(self) -> str:
        """A sentence on what would settle it, for use if none of its offers works."""
        return "Correct the file if it is wrong."

    @property
    def remedy(self) -> str:
        """What would settle it."""
        return with_outcomes("", self.lead, self.outcomes).lstrip() or self.cure()

    @property
    def text(self) -> str:
        return f"{self.sentence()} {self.remedy}"

    def caveat(self) -> str | None:
        """A sentence that a go must carry, although the doubt does not stand in its way."""
        return None

    @property
    def discredits(self) -> bool:
        """Whether it speaks against its own reading. A user may choose such a reading, but the
        reader never offers it."""
        return False

    @property
    def note(self) -> str:
        return CHECK + self.text


@dataclass(frozen=True)
class Remark(Fact):
    """A sentence with no fields behind it, such as a source or a note of the user's own."""

    words: str

    def sentence(self) -> str:
        return self.words


@dataclass(frozen=True)
class StatedDoubt(Doubt):
    """A doubt of which only the words are known: the user's own, or one from an old pickle."""

    kind = "stated"
    words: str

    def sentence(self) -> str:
        return self.words

    def cure(self) -> str:
        return "Read the file again, or remove the note once it has been checked."

    @property
    def text(self) -> str:
        return self.words


def kinds_of_doubt() -> list[str]:
    """Every name that a doubt can have, in the order of the alphabet."""
    classes: list[type[Doubt]] = [Doubt]
    for one in classes:
        classes += one.__subclasses__()
    return sorted({one.kind for one in classes if hasattr(one, "kind")})


F = TypeVar("F", bound=Fact)


@dataclass(frozen=True)
class Record:
    """The entries, in the order of their notes."""

    facts: tuple[Fact, ...] = ()
    #: If a dated log's end is only that of its file: the times of all the reports on the release,
    #: chosen or not, which show how long testing went on.
    report_times: Array | None = field(default=None, compare=False, repr=False)
    #: Entries with no note among the data's. They are mostly those of the export that it came with.
    of_export: tuple[Fact, ...] = ()
    #: The readings that take up several doubts at once.
    combined: tuple[Alternative, ...] = field(default=(), compare=False, repr=False)

    def of(self, kind: type[F]) -> list[F]:
        """The entries of a class, such as `Used`, `LeftOut` or one kind of `Doubt`."""
        return [fact for fact in self.facts if isinstance(fact, kind)]

    @property
    def doubts(self) -> list[Doubt]:
        return self.of(Doubt)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(fact.note for fact in self.facts)

    def plus(self, *facts: Fact) -> Self:
        return replace(self, facts=(*self.facts, *facts))

    def without(self, kind: type[Fact]) -> Self:
        return replace(self, facts=tuple(fact for fact in self.facts if not isinstance(fact, kind)))
