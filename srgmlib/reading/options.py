"""What the user can say about a file, and how the reader asks for it."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from srgmlib import _checks
from srgmlib.failures import DataError

KINDS = ("times", "gaps", "counts", "cumulative", "dates")
ROLES = (*KINDS, "ends", "starts", "lengths", "indicator")
DATE_ORDERS = ("dmy", "mdy", "ymd")
HIDDEN = ("keep", "skip")


class Question(DataError):
    """The file can be read in more than one way."""


class Condition(NamedTuple):
    column: str
    wanted: bool  # False for !=
    values: tuple[str, ...]


def _condition(text: object) -> Condition:
    parts = re.fullmatch(r"(.+?)(!=|==?)(.*)", text, re.DOTALL) if isinstance(text, str) else None
    if not parts:
        raise ValueError(f"Write where as COLUMN=VALUE or COLUMN!=VALUE, not {text!r}.")
    return Condition(parts[1].strip(), parts[2] != "!=", tuple(parts[3].split(",")))


@dataclass(frozen=True)
class Options:
    kind: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    sheet: str | int | None = None
    start: Any = None
    end: Any = None
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    where: str | Sequence[str] = ()
    hidden: str | None = None
    effort: Sequence[str | int] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping):
            raise ValueError("columns maps a role to a column, as in {'counts': 'Bugs'}.")
        if isinstance(self.where, Mapping) or isinstance(self.effort, str):
            raise ValueError("Give lists, as in where=['Type=Bug'] and effort=['Hours'].")
        for role in self.columns:
            _checks.one_of("column role", role, ROLES)
        choices = {"kind": KINDS, "decimal": ".,", "date_order": DATE_ORDERS, "hidden": HIDDEN}
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                _checks.one_of(name, getattr(self, name), allowed)

    @cached_property
    def conditions(self) -> list[Condition]:
        return list(map(_condition, [self.where] if isinstance(self.where, str) else self.where))

    def typed_names(self) -> list[str]:
        """What the user expects to find in the file."""
        where = [text for one in self.conditions for text in (one.column, *one.values)]
        return [*map(str, self.columns.values()), *map(str, self.effort), *where]


def _typed(text: str) -> str:
    """As it must be typed in a terminal."""
    return text if re.fullmatch(r"[\w=.,/-]+", text) else shlex.quote(text)


def option(name: str, *values: str) -> str:
    """An option as it is written in Python and in the terminal."""
    flag, values = name.replace("_", "-"), tuple(map(printable, values))
    return " or ".join(f"{name}={value!r} (--{flag} {_typed(value)})" for value in values)


def column_option(role: str, name: str | int = "NAME") -> str:
    return f"columns={{{role!r}: {name!r}}} (--column {_typed(f'{role}={name}')})"


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quote(text: object) -> str:
    """Text from a file, made short and printable for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 50 else shown[:47] + "...")
