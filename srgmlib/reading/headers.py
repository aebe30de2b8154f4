"""What a column's name says about its contents.

`role_of` gives the hint that `table.Column` then checks against the cells. Most hints are the roles
that a user can name. Of the others, a "tally" is a count that may be a running one, a "clock" is
some measure of time, a "serial" numbers the rows and a "number" the failures. A "late" date is one
after the report, such as its closing, a "code" is a category, and a "mention" is any other name
that speaks of failures. A "countdown" numbers the periods backwards.
"""

import re
from functools import lru_cache

_UNITS = """seconds second secs sec s, minutes minute mins min, hours hour hrs hr h, days day d,
weeks week wks wk, months month"""
_UNIT_OF = {word: unit.split()[0] for unit in _UNITS.split(",") for word in unit.split()}
_UNIT = f"(?:{'|'.join(word for word in _UNIT_OF if len(word) > 1)})"
_EVENT = "(?:failure|fault|defect|bug|error|issue|crash|incident|problem)"
_EVENTS = rf"{_EVENT}(?:e?s)?"
_FOUND = "(?: (?:found|detected|observed|reported|opened|discovered|logged|raised|filed))?"
_CLOCK_KIND = "cpu|test|testing|execution|exec|run|operating|calendar|working"
_TIME = rf"(?:(?:{_CLOCK_KIND}) )?(?:time|times|{_UNIT})"
_REPORTED = "reported|submitted|found|detected|logged|filed|raised"
_TOTAL = "(?:cumulative|cumul|cum|accumulated|running total|total)(?: of)?"
_HOW_MANY = "(?:(?:number|no|num|n|count|#) (?:of )?)?"
_LATE = (
    "chang|updat|modif|edit|clos|resol|due\\b|deadline|fixed|complet|merged|viewed|verified|done|"
    "delta ts|last |geändert|aktualis|geschlossen|erledigt|gelöst|fällig|mis à|mise à|résol|ferm|"
    "échéance|actualiz|atualiz|resuel|cerrad|fechad|aggiorn|risol|chius|zaktualiz|rozwiąz|zamkni|"
    "gewijzigd|bijgewerkt|обновл|измен|закры|решен|更新|修改|解决|解決|完了|关闭|期限"
)
_CODES = "id|iid|key|severity|priority|type|code|category|class|status|votes|comments|points|year"
_OPEN = "open|remaining|left|backlog"
_FORESEEN = "expected|predicted|estimated|planned|forecast"
_NOT_FOUND = f"{_OPEN}|{_FORESEEN}|rate|per|reopened"
_STILL_OPEN = rf"(?:{_OPEN}|unresolved|unfixed|outstanding|active|offene?)"
_RUNNING = r"cum\w*|accumulated|running|total|to date|so far"
_GRADE = r"blockers?|critical|major|minor|trivial|high|medium|low|(?:p|s|sev|severity|priority) ?\d"
_FILLER = rf"{_RUNNING}|number|no|num|count|#|of|still|currently|now|new|net|{_GRADE}"

BUG = "bugs?|defect[os]?|fehler|anomalie|bogue|erro|błąd|chyba|ошибка|дефект|バグ|不具合|缺陷|버그"
#: A part of a name, or of a cell, that speaks of failures.
FAILURE = re.compile(rf"{BUG}|fault|fail|fatal|error|crash|incident|regression|problem")
#: The name, as `words` gives it, of the column that identifies each report.
KEY = re.compile(r"(?:issue |bug )?(?:key|id|iid)|number")
#: A cell, as `words` gives it, that says that its row is still to come.
FORESEEN = re.compile(rf"(?:{_FORESEEN}|plan)\b")
#: What Jira, Azure DevOps and Bugzilla put around a field's own name, as `words` gives it.
WRAPPING = re.compile(r"^(?:custom field|fields|system|microsoft vsts \w+|cf) | (?:utc|name)$")
#: What a user whose export has no usable dates should do.
ADD_CREATION_DATE = (
    "If it is a tracker's export, include the creation date of each report, such as 'Created' in "
    "Jira, 'createdAt' in GitHub or 'Opened' in Bugzilla."
)

# The first pattern that matches the whole name gives the role.
_ROLES = {
    "number": rf"fn|{_EVENT} (?:no|nr|num|number|#|index)|failure",
    "serial": "no|nr|#|number|index|i|row",
    "indicator": "indicator|censored|censor|suspended",
    "end": "end of observation",
    "gaps": (
        rf"if|tbf|gaps?|gap {_TIME}|time gaps?|inter ?(?:failure|arrival)(?: .*)?|"
        rf"{_EVENT} intervals?(?: lengths?)?|"
        rf"(?:{_TIME}|intervals?|gaps?) (?:between|since (?:the )?(?:last|previous|prior))(?: .*)?"
    ),
    "times": rf"ft|(?:{_TOTAL} )?{_EVENT} times?|times? (?:of|at) {_EVENTS}",
    "dates": (
        r"created|createdat|created (?:at|on|date|time)|creation (?:date|time|ts)|"
        r"opened|opendate|open date|erstellt|logged|"
        rf"opened (?:at|on|date)|(?:{_REPORTED})(?: at| on| date| on date)|"
        rf"date (?:created|opened|{_REPORTED})|{_EVENT} date|"
        rf"date of {_EVENT}|report date"
    ),
    "countdown": rf"(?:{_UNIT}|sprints?) (?:ago|to go|(?:before|to|until) (?:the )?release)",
    "day": "date|dates|datetime|date time|timestamp|time stamp",
    "lengths": r"(?:interval|period) (?:length|duration|width)|length|duration",
    "starts": rf"(?:interval|period|{_UNIT}) (?:start|starting|beginning|commencing|of)|start date",
    "ends": rf"(?:interval|period|{_UNIT}) (?:ends?|ending)|ends?|end (?:time|date)",
    "cumulative": (
        rf"cfc|{_TOTAL}(?: {_HOW_MANY}{_EVENTS})?(?: counts?| fc| total)?{_FOUND}|"
        rf"{_EVENTS}{_FOUND} (?:to date|so far|cumulative|cum|total)"
    ),
    "counts": (
        rf"fc|new {_EVENTS}{_FOUND}|"
        rf"{_HOW_MANY}{_EVENTS}{_FOUND} (?:per(?! \d)|in|this|each) .*"
    ),
    "tally": rf"counts?|{_HOW_MANY}{_EVENTS}(?: counts?)?{_FOUND}|found|detected|reported|"
    r"(?:count of|anzahl von|nombre de) (?:key|(?:issue |bug )?(?:key|id)|summary|title|created)",
    "clock": (
        rf"t|(?:{_TOTAL} |elapsed )?{_TIME}(?: elapsed| since start)?|elapsed|"
        rf"(?:{_UNIT}|(?:time )?interval|period|sprint|row labels)(?: no| nr| number| #)?|"
        rf"{_TOTAL} {_UNIT} (?:run|tested|used)"
    ),
    # The rest match a part of the name. They say only what a column is not, or might be.
    "late": rf".*\b(?:{_LATE}).*",
    "code": rf"(?:.* )?(?:{_CODES})|(?:version|release|build|phase)(?: no| number)?|"
    r".* versions?(?: s)?",
    "mention": rf"(?!.*\b(?:{_NOT_FOUND})\b).*\b{_EVENT}e?s\b.*",
}
_PARTIAL = ("late", "code", "mention")
_COUNTING = ("counts", "cumulative", "tally")


def words(name: str) -> str:
    """A name in lower case, with single spaces for its punctuation."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name[:100])
    return " ".join(re.findall(r"[^\W_]+|#", spaced.casefold()))


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """One of the keys of `_ROLES`. A "tally", "clock" or "day" needs its values to settle it."""
    bare = words(re.sub(r"[(（\[][^)）\]]*[)）\]]", " ", name[:100]))
    no_unit = re.sub(rf" (?:in )?(?:{_UNIT}|h|s|d)$", "", bare)
    texts = (words(name), bare, no_unit, bare.removeprefix("# "))
    if re.fullmatch(_ROLES["late"], texts[0]) and "since" not in bare:
        return "late"
    if "." in name and re.fullmatch(_ROLES["dates"], WRAPPING.sub("", bare)):
        return "dates"  # such as System.CreatedDate. A custom field is no rival to that.
    exact, loose = [role for role in _ROLES if role not in _PARTIAL], ["code", "mention"]
    tries = [(role, text) for roles in (exact, loose) for text in texts for role in roles]
    return next((role for role, text in tries if re.fullmatch(_ROLES[role], text)), None)


def is_known(name: str) -> bool:
    """Whether the whole name is one that the reader knows."""
    return role_of(name) not in (None, *_PARTIAL)


def _speaks_of_faults(text: str) -> bool:
    return bool(re.search(rf"\b(?:{BUG}|{_EVENTS}|tickets?)\b", text))


def _is_only(text: str, pattern: str) -> bool:
    """Whether the text has nothing but this pattern, and words such as "total" or "number of"."""
    return bool(text) and not re.sub(rf"\b(?:{pattern}|{_FILLER})(?!\w)", "", text).strip(" #")


def counts_open(name: str) -> bool:
    """Whether a name, such as "Open bugs" or "Remaining", is that of a backlog's size."""
    text = words(name)
    if not re.search(rf"\b{_STILL_OPEN}\b", text) or re.search(r"\bnew|\bdays\b", text):
        return False
    return _speaks_of_faults(text) or _is_only(text, _STILL_OPEN)


def counts_faults(name: str) -> bool:
    """Whether a name, such as "Fixed", "Open" or "Critical", is that of some number of faults."""
    text = words(name)
    settled = rf"(?:{_LATE})\w*|corrected|removed|duplicates?|rejected|deferred"
    states = f"{settled}|{_STILL_OPEN}|{_NOT_FOUND}|{_REPORTED}|opened"
    return _speaks_of_faults(text) or _is_only(text, states) or role_of(name) in _COUNTING


def names_an_outcome(name: str) -> bool:
    """Whether it speaks of failures, of what is still to do, or of fixes, whatever else it says."""
    text = words(name)
    outcomes = rf"\b(?:{_OPEN}|blocked|fail\w*|fix(?:e[sd]|ing)?|re ?(?:test|work)\w*)\b"
    return _speaks_of_faults(text) or bool(re.search(outcomes, text))


def names_a_total(name: str) -> bool:
    return bool(re.search(rf"\b(?:{_RUNNING})\b", words(name)))


def names_a_period(name: str) -> bool:
    """Whether its numbers would say which period a row is, as "Week" does and "Hours" does not."""
    period = r"(?:day|week|wk|month|sprint|period|interval)(?: no| nr| number| #)?"
    return bool(re.fullmatch(period, words(name)))


def unit_of(text: str) -> str | None:
    """The unit of time that a name or a title mentions."""
    found = words(text).split()
    units = (_UNIT_OF.get(word) for word in reversed(found) if len(word) > 1 or len(found) > 1)
    return next(filter(None, units), None)
