"""Sources whose columns have names: a tracker's JSON, and a DataFrame."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from srgmlib.failures import DataError
from srgmlib.reading.sources.grid import MOST_CELLS, Grid, as_text, check_size

#: What `read_failures` takes in place of a path.
IN_MEMORY = (pd.DataFrame, pd.Series, pd.Index, np.ndarray, list, tuple)
_LISTS = ("issues", "items", "bugs", "nodes", "edges", "data", "values", "value", "results")
_TOTALS = ("total", "total_count", "totalCount", "issueCount", "total_matches", "count")
_MORE = ("hasNextPage", "nextPageToken", "nextPage", "next", "has_more", "incomplete_results")
_SPACE = re.compile(r"\s*")


def from_frame(values: Any) -> Grid:
    frame = pd.DataFrame(values)
    timed = isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if timed or any(name is not None for name in frame.index.names):
        default = "date" if isinstance(frame.index, pd.DatetimeIndex) else "time"
        names = [name or default for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    check_size(frame.size, MOST_CELLS, "cells")
    blank = "NaN" if frame.shape[1] == 1 else ""  # a lone column has no such thing as an empty row
    rows = ([as_text(value) or blank for value in row] for row in frame.itertuples(index=False))
    names = ["" if name == 0 else str(name) for name in frame.columns]
    named = not pd.api.types.is_integer_dtype(frame.columns)
    grid = Grid("row", ["Read a DataFrame."])
    return grid.fill([(0, names)] if named else []).fill(enumerate(rows, start=1))


def is_json(top: str) -> bool:
    return bool(re.match(r'\s*(?:\{\s*["}]|\[\s*(?:[\[\]{"]|-?\d[\d.eE+-]*\s*,))', top))


def _documents(text: str) -> Iterator[Any]:
    """A download in pages holds several documents, one after another."""
    decoder, at = json.JSONDecoder(), 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        document, at = decoder.raw_decode(text, at)
        yield document


def _is_page(value: Any) -> bool:
    """Whether an entry of a list is itself a list of records, or a tracker's wrapper of one."""
    if isinstance(value, list):
        return all(isinstance(one, dict) for one in value)
    if not isinstance(value, dict) or any(re.match("(?i)creat|fields$|date", key) for key in value):
        return False
    inner = [value[key] for key in _LISTS if key in value]
    return any(map(_is_page, inner or (value.values() if len(value) == 1 else ())))


def _records(value: Any, said: dict[str, Any]) -> list[Any]:
    """The issues, out of any pages and wrappers. `said` gets what the last says of the rest."""
    if isinstance(value, list):
        paged = all(map(_is_page, value))
        return [one for page in value for one in _records(page, said)] if paged else value
    if not isinstance(value, dict):
        return []
    if any(key.casefold().startswith("creat") for key in value):
        return [value]
    for key in _LISTS:
        if isinstance(value.get(key), list) and _is_page(value[key]):
            info = value["pageInfo"] if isinstance(value.get("pageInfo"), dict) else {}
            said.update(dict.fromkeys(_MORE) | value | info)
            return _records(value[key], said)
    lists = {key: found for key, inner in value.items() if (found := _records(inner, said))}
    if len(lists) < 2:
        flat = len(value) > 1 and not any(isinstance(v, dict | list) for v in value.values())
        return next(iter(lists.values()), [value] if flat else [])
    plain = all(isinstance(found[0], int | float | str) for found in lists.values())
    if plain and len(set(map(len, lists.values()))) == 1:  # a list for each column
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if known := [key for key in _LISTS if key in lists]:
        return lists[known[0]]
    raise DataError(f"The JSON holds several lists: {', '.join(map(repr, lists))}. Keep only one.")


def _cell(value: Any) -> str:
    """A label, a milestone or a person stands for its name."""
    if isinstance(value, list):
        return ", ".join(map(_cell, value[:50]))
    if isinstance(value, dict):
        names = ("name", "title", "login", "username", "value", "nodes")
        return next((_cell(value[key]) for key in names if key in value), "true")
    return as_text(value)[:500]


def _fields(record: Any) -> dict[str, str]:
    if not isinstance(record, dict):
        items = record if isinstance(record, list) else [record]
        return {" " * i: _cell(item) or "null" for i, item in enumerate(items[:100])}
    for wrapper in ("node", "fields"):
        if isinstance(record.get(wrapper), dict):
            record = {key: record[key] for key in record if key != wrapper} | record[wrapper]
    return {key: _cell(value) for key, value in record.items()}


def from_json(text: str, name: str) -> Grid:
    said: dict[str, Any] = {}
    try:
        records = [_fields(one) for page in _documents(text) for one in _records(page, said)]
    except json.JSONDecodeError as error:
        raise DataError(f"Line {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise DataError("The JSON is nested too deeply to be a list of failures.") from None
    if not records:
        raise DataError("The JSON holds no list of records.")
    names = list(dict.fromkeys(key for record in records for key in record))
    check_size(len(names) * len(records), MOST_CELLS, "cells")
    rows = ([record.get(key, "") for key in names] for record in records)
    grid = Grid("record", [f"Read {name} as JSON."], named=bool("".join(names).strip()))
    grid.declared = next((said[key] for key in _TOTALS if type(said.get(key)) is int), None)
    more = any(map(said.get, _MORE)) or said.get("isLast") is False
    if more and (grid.declared or 0) <= len(records):
        grid.declared = np.inf
    return grid.fill([(0, names)]).fill(enumerate(rows, start=1))
