"""The findings as one HTML page that needs nothing else. All text is escaped on its way in.

Its first printed page is the `meeting`, and the appendix follows.
"""

from collections.abc import Callable, Sequence

from srgmlib.decisions.findings import Findings
from srgmlib.reporting import figures, images, sheet
from srgmlib.reporting.evidence import Section, sections
from srgmlib.reporting.markup import each, items, table, text
from srgmlib.reporting.meeting import Meeting, meeting
from srgmlib.reporting.verdict import Unfitted

_RATE = "The failure rate so far, and its forecast. If the software is improving, it falls."
_RATE_SIZE = (8.0, 3.1)  # inches, to fill the width of the paper
_CAPTIONS = {
    "mean": "Failures so far, and how many more to expect. The band is the range of the forecast.",
    "releases": "This release beside the earlier ones, each from its own start.",
    "backlog": "The reports that were open at each time.",
    "reliability": "The chance of getting through the mission with no failure.",
    "cost": "The expected cost of releasing at each time.",
    "laplace": "The trend test as it stood at each time. Values well below zero mean growth.",
    "demonstration": "The demonstration chart. The first region that the line reaches decides.",
}
_ASSUMPTIONS = (
    "Each failure that was counted is a different fault in one release, and none is missing.",
    "Testing will go on at its pace. Unless effort is given, less testing looks like growth.",
    "The code changes only by fixes. New features bring faults that this log cannot show.",
    "Use will be like the test. Faults that the tests cannot reach are not in these figures.",
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
  max-width: 50rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 }
h2 { font-size: 1.1em; margin: .8em 0 .2em; break-after: avoid }
h3 { font-size: 1.1em; margin: 1.6em 0 .3em; border-bottom: 1px solid #ccc; break-after: avoid }
p, ul { margin: .35em 0 }
ul { padding-left: 1.2em }
#appendix > h2 { font-size: 1.4em; margin-top: 2.5em }
.verdict { border-left: 6px solid #8a6d00; background: #fdf8e4; padding: .2em .8em;
  margin: .4em 0; print-color-adjust: exact }
.verdict h2 { font-size: 1.3em; margin: .2em 0 }
.go { border-color: #00694d; background: #e9f7f1 }
.no-go { border-color: #a33000; background: #fdeee7 }
.none { border-color: #777; background: #f3f3f3 }
aside h2 { color: #8a4500 }
figure { margin: 1em 0; text-align: center }
img { max-width: 100%; width: 38rem }
#meeting img { width: 100% }
figcaption { color: #444; font-size: .9em }
.scrolls { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .15em .7em; text-align: right; border-bottom: 1px solid #ddd }
tbody th { text-align: left; font-weight: 400 }
#meeting table { width: 100% }
#meeting th, #meeting td { text-align: left; padding: .08em .6em .08em 0 }
#meeting tbody th, #meeting td:last-child { font-weight: 600 }
pre { white-space: pre-wrap; background: #f3f3f3; padding: .6rem }
figure, table, pre, li { break-inside: avoid }
@media screen and (max-width: 32rem) { #meeting table { font-size: .7em }
  #meeting th, #meeting td { padding-right: .4em }
  #meeting th, #meeting tbody th, #meeting td:last-child { font-weight: 400 } }
@page { margin: 16mm }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  .scrolls { overflow: visible }
  #meeting { font-size: var(--size); line-height: var(--line); min-height: var(--height);
    display: flex; flex-direction: column; break-after: page }
  #meeting figure { flex: 1 0 var(--plot); max-height: 240pt; margin: .5em 0 0; display: flex;
    flex-direction: column }
  #meeting img { flex: 1 1 0; min-height: 0; object-fit: contain }
  #appendix > h2 { margin-top: 0 }
  #appendix figure { display: inline-block; vertical-align: top; width: 48%; margin: .5rem 0 } }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _first(texts: Sequence[str], count: int) -> str:
    more = [f"The appendix lists {len(texts) - count} more."] if count < len(texts) else []
    return items([*texts[:count], *more])


def _figure(draw: Callable[..., object], caption: str, size: tuple | None = None) -> str:
    return (
        f'<figure><img src="{images.data_uri(draw, size)}" alt="{caption}">'
        f"<figcaption>{caption}</figcaption></figure>\n"
    )


def _section(section: Section) -> str:
    return each("h3", [section.heading]) + table(section.table) + each("p", section.notes)


def _meeting(page: Meeting, room: sheet.Sheet, plot: str) -> str:
    box = each("h2", [page.verdict]) + each("p", [page.reason])
    parts = [
        each("h1", [page.title]) + each("p", [page.data]),
        f'<div class="verdict {page.word or "none"}">{box}</div>',
        table(page.goals) + items(page.on_goals),
        each("h2", ["What to expect"]) + each("p", [page.outlook]),
    ]
    if page.backlog:
        heading = each("h2", ["What is still open"]) + each("p", [page.backlog])
        parts.append(heading + _first(page.blockers, room.blockers))
    if page.checks:
        parts.append(f"<aside>{each('h2', ['Check'])}{_first(page.checks, room.checks)}</aside>")
    style = f"--size: {room.size}pt; --line: {sheet.LINE_HEIGHT}; --height: {sheet.HEIGHT}pt; "
    style += f"--plot: {sheet.LEAST_PLOT}pt"
    body = "\n".join(parts)
    return f'<section id="meeting" style="{style}"><div>{body}</div>\n{plot}</section>'


def _continued(heading: str, texts: Sequence[str]) -> str:
    return each("h3", [f"{heading}, continued"]) + items(texts) if texts else ""


def as_html(
    result: Findings | Unfitted,
    drawings: figures.Drawings,
    *,
    name: str | None = None,
    file: str | None = None,
    extra: Sequence[Section] = (),
    provenance: Sequence[str] = (),
) -> str:
    """The `extra` sections follow those of the findings, and `provenance` is shown as code."""
    page = meeting(result, name, file)
    room, rate = sheet.fitted(page), _figure(figures.rate_drawing(result), _RATE, _RATE_SIZE)
    if isinstance(result, Findings) and not result._growing:  # the plot's minimum would be a date
        drawings = {key: draw for key, draw in drawings.items() if key != "cost"}
    plots = [_figure(drawings[key], said) for key, said in _CAPTIONS.items() if key in drawings]
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
<title>{text(page.title)}: reliability report</title>
<style>{_STYLE}</style>
</head>
<body>
{_meeting(page, room, rate)}
<section id="appendix">
<h2>Appendix</h2>
{_continued("Open blockers", page.blockers[room.blockers :])}
{_continued("Check", page.checks[room.checks :])}
{"".join(map(_section, [*sections(result), *extra]))}
{each("h3", ["Plots"]) if plots else ""}{"".join(plots)}
<h3>What this assumes</h3>
{items(_ASSUMPTIONS)}
<h3>To repeat this</h3>
{each("pre", provenance)}
</section>
</body>
</html>
"""
