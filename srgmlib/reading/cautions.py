"""What a tracker's export may hold that is not a failure of one release, and what it may lack."""

import re

import numpy as np

from srgmlib._types import Array
from srgmlib.reading import dates
from srgmlib.reading.calendar import Reports
from srgmlib.reading.headers import words
from srgmlib.reading.options import quote
from srgmlib.reading.selection import PRODUCTS, RELEASES, commonest, holding, items
from srgmlib.reading.table import Column, Table

_BUG = "bugs?|defect[os]?|fehler|anomalie|bogue|erro|błąd|chyba|ошибка|дефект|バグ|不具合|缺陷|버그"
FAILURE = re.compile(rf"{_BUG}|fault|fail|fatal|error|crash|incident|regression|problem")
_OUTCOMES = {"error", "fail", "failed", "failure"}, {"info", "ok", "pass", "passed", "success"}
_PREFIX = r"(?:\W*|\w-|\w+[:/]+ ?)"
_NO_BUG = re.compile(
    rf"{_PREFIX}(?:enhancement|(?:new )?feature|improvement|(?:user )?story|epic|rfe|wish|"
    r"(?:change|feature|support|service|enhancement)[ _-]?(?:request|proposal)|requirement|idea|"
    r"suggestion|(?:sub-?)?task|question|documentation|invalid|not ?a ?bug|works as designed)"
)
_DUPLICATE = re.compile(rf"{_PREFIX}(?:duplicat(?:ed?|a)|duplikat|duplicad[oa]|doublon)")
_ORIGINS = re.compile(r"cause|phase|origin|source|module|component|test type")  # where, not what
_CAPS = {1000: "Jira", 500: "Bugzilla", 10_000: "many trackers", 5000: "some trackers"}
_PAGES = {20: "GitLab", 30: "GitHub", 50: "Jira", 100: "GitHub and GitLab"}


def _cut_short(table: Table) -> None:
    size, caps = len(table.lines), _CAPS | (_PAGES if table.word == "record" else {})
    if table.declared is None and size in caps:
        sign = f"has exactly {size:,} {table.word}s, which is where {caps[size]} cut an export off"
    elif table.declared == np.inf:
        sign = "says that it is incomplete, or that another page follows"
    elif table.declared and table.declared > size:
        sign = f"says that there are {table.declared:,} results, and holds {size:,}"
    else:
        return
    table.check(f"the file {sign}. If the oldest or the newest are missing, the trend is wrong.")


def _bursts(reports: Reports) -> None:
    days, counts = np.unique(np.floor(reports.days[reports.keep]), return_counts=True)
    most = (counts > counts.sum() / 2) & (counts >= 5)
    busy = most | (counts >= max(10, counts.sum() / 5, 5 * np.median(counts)))
    if busy.any() and (np.ptp(days) > 2 or any(c.role == "dates" for c in reports.table.columns)):
        when = " or ".join(dates.show(day)[:10] for day in days[busy])
        share = f"{counts[busy].sum()} of {counts.sum()} reports are dated {when}"
        reports.table.check(f"{share}. If they were imported or filed in bulk, the trend is wrong.")


def _unwanted(table: Table, columns: list[Column], keep: Array) -> None:
    """A column of any name sorts the rows if it has few values, and they are a tracker's words."""
    name, top = columns[0].name or columns[0].position, columns[0].top
    is_list = re.fullmatch(r"labels?|tags|keywords", words(columns[0].name))
    if not is_list and len(set(top)) > max(12, len(top) / 5):
        return
    seen = {item for cell in commonest(columns, 1000) for item in items(cell) if item}
    others = set(filter(_NO_BUG.fullmatch, seen))
    sorts = any(re.fullmatch(_BUG, item) for item in seen) or all(seen & o for o in _OUTCOMES)
    if sorts and not is_list and "," not in columns[0].text:
        others = {item for item in seen if not FAILURE.search(item)}
    elif _ORIGINS.search(words(columns[0].name)) or (others == {"documentation"} and not is_list):
        others = set()
    elif re.fullmatch(r"pull request|pr", words(columns[0].name)):  # it is one, or it has one
        others = seen & {"true", "yes"}
    repeats = set(filter(_DUPLICATE.fullmatch, seen))
    for what, values in (("are marked as duplicates", repeats), ("do not look like bugs", others)):
        if values and (count := np.sum(keep & holding(columns, values))):
            doubt, rule = f"{count} row(s) {what}, and were counted.", ",".join(sorted(values))
            table.check(doubt, [("where", f"{name}!={rule}")], "To leave them out, use")


def add_cautions(reports: Reports) -> None:
    """To the notes of the reports' table."""
    table, keep = reports.table, reports.keep
    chosen = [table.find(one.column)[0] for one in reports.passes if one and one.wanted]
    _cut_short(table)
    _bursts(reports)
    for heading in dict.fromkeys(c.name for c in table.columns):
        columns = [c for c in table.columns if c.name == heading]
        column, name = columns[0], words(heading)
        if re.fullmatch(r"(?:issue |bug )?(?:key|id|iid)|number", name):
            codes = column.codes[keep & ~holding([column], {""})]
            if repeats := len(codes) - len(np.unique(codes)):
                table.check(f"{repeats} row(s) repeat an earlier value of {column.label}.")
        elif not (RELEASES.fullmatch(name) or PRODUCTS.fullmatch(name)):
            _unwanted(table, columns, keep)
        elif column not in chosen and len(found := commonest(columns, 5, keep)) > 1:
            doubt = f"{column.label} names more than one: {', '.join(map(quote, found))}."
            table.check(doubt, [("where", f"{column.name}={found[0]}")], "To model one, use")
