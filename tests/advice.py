"""A user who does what the reader's messages say."""

import re
import shlex

import srgmlib as srgm
from srgmlib.failures import record_of

OFFER = re.compile(r"""\((--[a-z-]+ (?:"(?:\\.|[^"])*"|'\S.*?'(?=\))|[^\s"')]+))\)""")
PROMISE = re.compile(
    rf"{OFFER.pattern} for (a further choice that can give )?(\d+ failures? in \S+)"
)


def keywords(flags, given=None):
    """The arguments of read_failures for these flags, added to those already given."""
    found, words = dict(given or {}), shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag == "--column":
            found["columns"] = found.get("columns", {}) | dict([value.split("=", 1)])
        elif flag in ("--where", "--effort"):
            found[flag[2:]] = [*found.get(flag[2:], []), value]
        else:
            found[flag[2:].replace("-", "_")] = value
    return found


def offers(message):
    return [flags for flags in OFFER.findall(str(message)) if "NAME" not in flags]


def checks(data):
    return " ".join(note for note in data.notes if note.startswith("Check"))


def kinds(data):
    return {doubt.kind for doubt in record_of(data).doubts}


def doubt_of(data, kind):
    """The one doubt of this kind."""
    (doubt,) = (doubt for doubt in record_of(data).doubts if doubt.kind == kind)
    return doubt


def attempt(path, options):
    """The data, or None if it is refused, and all that the reader says."""
    try:
        data = srgm.read_failures(path, **options)
    except srgm.DataError as error:
        return None, str(error)
    return data, " ".join(data.notes)


def follow(path, options, depth=4):
    """Every reading that some run of answers, to refusals and to doubts, leads to."""
    data, said = attempt(path, options)
    if data is not None:
        yield data
    for flags in offers(said if data is None else checks(data)) if depth else ():
        yield from follow(path, keywords(flags, options), depth - 1)


def kept_promises(path, options):
    """Take each offer, check that it gives what was said, and return how many there were."""
    said = attempt(path, options)[1]
    promises = PROMISE.findall(said)
    assert [flags for flags, _, _ in promises] == offers(said), said
    for flags, later, outcome in promises:
        taken = keywords(flags, options)
        found = list(follow(path, taken, 2)) if later else [srgm.read_failures(path, **taken)]
        sound = [str(data) for data in found if "were added, but" not in checks(data)]
        assert any(f": {outcome} " in text for text in sound), (said, flags, found)
    return len(promises)
