"""The findings as the output of a notebook's cell: the meeting, and the appendix folded."""

from html import escape

from srgmlib.decisions.findings import Findings
from srgmlib.reporting import markup
from srgmlib.reporting.meeting import meeting
from srgmlib.reporting.text import appendix_text


def as_cell(found: Findings) -> str:
    """It has no colours and no headings, so that it suits any theme and any document around it."""
    page = meeting(found)
    parts = [
        f"<p><b>{markup.text(page.title)}.</b> {markup.text(page.data)}</p>",
        f"<p><b>{markup.text(page.verdict)}.</b> {markup.text(page.reason)}</p>",
        markup.table(page.goals) + markup.items(page.on_goals),
        markup.each("p", [page.outlook]),
    ]
    if page.backlog:
        parts.append(markup.each("p", [page.backlog]) + markup.items(page.blockers))
    if page.checks:
        parts.append(f"<p><b>Check</b></p>{markup.items(page.checks)}")
    appendix = escape(appendix_text(found))
    parts.append(f"<details><summary>Appendix</summary><pre>{appendix}</pre></details>")
    return f"<div class='analysis mathjax_ignore tex2jax_ignore'>{''.join(parts)}</div>"
