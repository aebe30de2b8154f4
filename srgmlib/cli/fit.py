"""``srgm fit``: from a failure log to a release decision."""

import argparse
import json
from pathlib import Path

import srgmlib as srgm
from srgmlib.cli import effort, outputs
from srgmlib.models.rivals import RIVALS
from srgmlib.reading.options import DATE_ORDERS, HIDDEN, KINDS, ROLES
from srgmlib.reporting.evidence import Section
from srgmlib.reporting.records import json_safe
from srgmlib.reporting.text import section_text

SUMMARY = "Analyse a failure log: the trend, what to expect, and whether your goals are met."
EXAMPLES = """examples:
  srgm fit failures.csv
  srgm fit gaps.txt --kind gaps --unit hours --end 900
  srgm fit jira.csv --start 2024-01-01 --end 2024-09-30 --plots figures
  srgm fit jira.csv --where 'Issue Type=Bug' --report report.html
  srgm fit log.xlsx --sheet Build7 --column counts=Bugs --column ends=Hours
  srgm fit failures.csv --model goel-okumoto --mission 24 --target-reliability 0.9
  srgm fit failures.csv --mission 10 --costs 25 200 0.1 7000 --json

Bad input gives one message and the exit status 2."""

_READING = (
    "sheet",
    "start",
    "end",
    "unit",
    "decimal",
    "date_order",
    "encoding",
    "where",
    "hidden",
    "effort",
)
_CHART = ("discrimination", "supplier_risk", "consumer_risk")


def _role_and_column(text: str) -> tuple[str, str]:
    role, _, column = text.partition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"write ROLE=NAME, such as counts=Bugs, not {text!r}")
    return role, column


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV or other text, JSON, xlsx, xls or ods")
    parser.add_argument(
        "--plots", metavar="FOLDER", type=Path, help="save the plots there as PNG files"
    )
    parser.add_argument(
        "--report", metavar="FILE", type=Path, help="write one HTML page to send on"
    )

    add = parser.add_argument_group("reading the file").add_argument
    add("--kind", choices=KINDS, help="what the file holds")
    add(
        "--column",
        action="append",
        default=[],
        type=_role_and_column,
        metavar="ROLE=NAME",
        help=f"a column's name or position; roles: {', '.join(ROLES)}",
    )
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep only these rows; repeat it, list values with commas, or use !=",
    )
    add("--hidden", choices=HIDDEN, help="a sheet's hidden rows; keep-all adds pull requests")
    add("--sheet", help="a sheet's name or position")
    add("--start", help="when observation began: a number or a date")
    add("--end", help="when it stopped, if after the last failure")
    add("--unit", help="the unit of time")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=DATE_ORDERS, help="the order of day, month and year")
    add("--encoding", help="the text encoding")

    add = parser.add_argument_group("the analysis").add_argument
    add(
        "--model",
        action="append",
        metavar="NAME",
        help=f"repeat for several; the default is all of: {', '.join(srgm.list_models().index)}. "
        f"Only if named: {', '.join(RIVALS)}",
    )
    add("--until", type=float, metavar="T", help="forecast to this time, counted from the start")
    add("--level", type=float, default=0.95, help="of every interval (default 0.95)")
    add("--mission", type=float, metavar="X", help="how long the software must run")
    add("--target-reliability", type=float, metavar="R", help="over the mission")
    add("--target-intensity", type=float, metavar="RATE", help="in failures per unit of time")
    add(
        "--costs",
        type=float,
        nargs=4,
        metavar=("TESTING", "FIXING", "FIX_TIME", "FAILURE"),
        help="find the cheapest release; needs --mission",
    )

    effort.add_arguments(parser)

    add = parser.add_argument_group("the reliability demonstration chart").add_argument
    add("--objective", type=float, metavar="RATE", help="the failure intensity to demonstrate")
    add("--discrimination", type=float, default=2.0, metavar="RATIO", help="default 2")
    add("--supplier-risk", type=float, default=0.1, metavar="P", help="default 0.1")
    add("--consumer-risk", type=float, default=0.1, metavar="P", help="default 0.1")


def run(options: argparse.Namespace) -> int:
    if options.costs and options.mission is None:
        raise ValueError("--costs needs --mission, the time for which the risk cost is counted.")
    effort.check(options)
    outputs.check(options)
    costs = srgm.CostModel(*options.costs, mission=options.mission) if options.costs else None  # type: ignore[misc]
    goals = srgm.Goals(options.mission, options.target_intensity, options.target_reliability, costs)
    reading = {name: getattr(options, name) for name in _READING}
    data = srgm.read_failures(options.file, options.kind, columns=dict(options.column), **reading)
    chart, result, extra = None, None, []
    if options.objective is not None:
        chart = srgm.demonstrate(
            data, options.objective, **{name: getattr(options, name) for name in _CHART}
        )
    try:
        result = srgm.analyse(
            data, goals, models=options.model, until=options.until, level=options.level
        )
        answer, text = result.to_dict(), [str(result)]
    except srgm.DataError as error:
        if chart is None:  # a demonstration, on the other hand, can succeed with hardly a failure
            raise
        answer = {
            "headline": str(error),
            "failures": data.n,
            "end": data.end,
            "notes": data.notes,
            "fits": [],
        }
        text = [f"No model was fitted. {error}", "\n".join(data.notes)]
    if options.effort:
        assert isinstance(data, srgm.FailureCounts)
        answer["effort"], section = effort.analyse(data, options)
        extra.append(section)
    if chart:
        answer["demonstration"] = {"decision": chart.decision, "time": chart.time}
        extra.append(Section("Demonstration chart", [str(chart)]))
    text += map(section_text, extra)
    if options.report:
        outputs.save_report(options, data, result or text[0], chart, extra)
        answer["report"] = str(options.report)
        text.append(f"Saved the report as {options.report}")
    if options.plots:
        answer["plots"] = outputs.save_plots(options.plots, result, chart)
        text.append(f"Saved {len(answer['plots'])} plots in {options.plots}")
    print(json.dumps(json_safe(answer), indent=1) if options.json else "\n\n".join(text))
    return 0
