"""The rule by which a report is cleared of being an open blocker.

Three questions are asked of each row of the file: does it belong to the release, is it open, and
does it block? Each has a best reading, and a row for which all three say yes is counted as a
blocker. Each also has suspicions, which are reasons why the answer may be yes in other rows too.

A row that is not counted is cleared only if one of the answers is no under every reading. Any other
row is a suspect, and each suspicion that helps to make it one becomes a doubt that names it. So a
closed report with an odd priority holds up nothing, and nor does a minor one with an odd status.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srgmlib._types import Array
from srgmlib.reading.trackers.facts import OnReports


class Suspicion(NamedTuple):
    """One reason why an answer may be yes. Its arrays have an entry for each row of the file."""

    rows: Array
    #: Makes the doubt, given the rows that it is to speak of.
    doubt: Callable[[Array], OnReports]
    #: Rows that the user should hear of, even if none of them is a suspect.
    noted: Array | bool = False


class Answer(NamedTuple):
    """The answer to one of the three questions."""

    best: Array
    suspicions: list[Suspicion]

    @property
    def possible(self) -> Array:
        """Whether it is yes under any reading."""
        return np.any([self.best, *(one.rows for one in self.suspicions)], axis=0)


def weigh(
    answers: Sequence[Answer], keys: Callable[[Array], tuple[str, ...]]
) -> Iterator[OnReports]:
    """The doubts that the suspicions amount to. `keys` gives the names of some rows."""
    not_cleared = np.all([answer.possible for answer in answers], axis=0)
    for answer in answers:
        for suspicion in answer.suspicions:
            suspects = suspicion.rows & ~answer.best & not_cleared
            if (rows := suspects | suspicion.noted).any():
                yield replace(suspicion.doubt(rows), suspects=keys(suspects))
