"""From notes that are only text to the entries of a record.

Up to 1.2.0 the data held sentences and no record, and two of them bore on the verdict: any that
began with "Check: ", and the list of unused columns. Such text still arrives in old pickles, and
from users who assign to ``notes``. This is the one place that reads a sentence to learn a fact.
"""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from srgmlib.reading.doubts import PossibleEffort
from srgmlib.reading.effort import EFFORT
from srgmlib.reading.facts import ColumnName, UnusedColumns
from srgmlib.record import CHECK, Fact, Record, Remark, StatedDoubt

_QUOTED = r"""(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""
_LABEL = re.compile(rf"(?i)column (?:(\d+) \()?({_QUOTED})")


@dataclass(frozen=True)
class StatedUnusedColumns(UnusedColumns):
    """The columns that a sentence names. A position that it does not give is 0."""

    words: str

    def sentence(self) -> str:
        return self.words


def _unquoted(text: str) -> str:
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError):  # a user's own quoting need not be Python's
        return text[1:-1]


def _entry(note: str) -> Fact:
    if note.startswith(CHECK):
        return StatedDoubt(note.removeprefix(CHECK))
    if note.startswith("Not used"):
        columns = (
            ColumnName(_unquoted(name), int(position or 0), is_shared=bool(position))
            for position, name in _LABEL.findall(note)
        )
        return StatedUnusedColumns(tuple(columns), note)
    return Remark(note)


def with_notes(record: Record, notes: Iterable[str]) -> Record:
    """The record whose notes are these. An entry whose note is among them is kept as it is."""
    known = {fact.note: fact for fact in record.facts}
    facts = tuple(known.get(note) or _entry(note) for note in map(str, notes))
    # The values of such a column are gone, so its doubt has no other reading.
    unused = (one.columns for one in facts if isinstance(one, StatedUnusedColumns))
    efforts = [PossibleEffort(column) for column in chain(*unused) if EFFORT.search(column.name)]
    others = [fact for fact in record.of_export if not isinstance(fact, PossibleEffort)]
    return replace(record, facts=facts, of_export=(*others, *efforts))
