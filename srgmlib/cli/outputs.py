"""The files that ``srgm fit`` writes: plots, and the report."""

import argparse
import hashlib
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import srgmlib as srgm
from srgmlib._text import as_typed, printable
from srgmlib.reporting.evidence import Section
from srgmlib.reporting.verdict import Unfitted

#: Endings that promise another kind of document, which a web page would not open as.
_NOT_HTML = {
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".odp", ".xls", ".xlsx", ".ods"),
    *(".png", ".jpg", ".jpeg", ".svg"),
}


def check(options: argparse.Namespace) -> None:
    """Before the work, and so that no log is ever written over."""
    report, log = options.report, Path(options.file).expanduser()
    if report and report.is_dir():
        raise ValueError(f"--report needs the name of a file, and {report} is a folder.")
    if report and report.suffix.lower() in _NOT_HTML:
        raise ValueError(
            f"--report writes a web page, and cannot write {report.name}. Name it "
            f"{report.with_suffix('.html').name}. For a PDF, print that page from a browser."
        )
    if report and report.is_file():
        with report.open("rb") as old:
            top = old.read(100).lstrip().lower()
        if (log.exists() and report.samefile(log)) or top[:1] not in (b"", b"<"):
            raise ValueError(f"--report would write over {report}, which is not a web page.")


def _drawings(result: srgm.Analysis | Unfitted, chart: srgm.Demonstration | None) -> dict:
    from srgmlib import plots  # late, since matplotlib is slow to load
    from srgmlib.reporting import figures

    drawings = {}
    if not isinstance(result, Unfitted):
        drawings = figures.diagnostic_drawings(result) | figures.outlook_drawings(result)
    if chart:
        drawings["demonstration"] = lambda ax: plots.demonstration(chart, ax)
    return drawings


def save_plots(
    folder: Path,
    export: srgm.Export,
    result: srgm.Analysis | Unfitted,
    chart: srgm.Demonstration | None,
) -> dict[str, list[str]]:
    """The paths, by their key in the JSON."""
    from srgmlib.plots.fonts import MissingFontWarning
    from srgmlib.reporting import figures, images

    folder.mkdir(parents=True, exist_ok=True)
    groups = {"plots": _drawings(result, chart), "export_plots": figures.export_drawings(export)}
    paths: dict[str, list[str]] = {key: [] for key in groups}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MissingFontWarning)
        for key, drawings in groups.items():
            for name, draw in drawings.items():
                images.save(draw, path := folder / f"srgm-{name}.png")
                paths[key].append(str(path))
    for message in dict.fromkeys(str(one.message) for one in caught):
        print(printable(f"srgm: {message}"), file=sys.stderr)
    return paths


def save_report(
    options: argparse.Namespace,
    export: srgm.Export,
    result: srgm.Analysis | Unfitted,
    chart: srgm.Demonstration | None,
    extra: Sequence[Section],
) -> None:
    from srgmlib.reporting import figures
    from srgmlib.reporting.page import as_html

    log = Path(options.file).expanduser()
    provenance = [" ".join(map(as_typed, ["srgm", *options.arguments]))]
    about = [f"srgmlib {srgm.__version__}"]
    if log.is_file():  # a pipe cannot be read again
        with log.open("rb") as file:
            about.append(f"SHA-256 of the file: {hashlib.file_digest(file, 'sha256').hexdigest()}")
    drawings = _drawings(result, chart)
    drawings |= figures.export_drawings(export)
    provenance.append(", ".join(about))
    page = as_html(
        result, drawings, name=options.name, file=log.name, extra=extra, provenance=provenance
    )
    options.report.parent.mkdir(parents=True, exist_ok=True)
    options.report.write_text(page, encoding="utf-8", errors="replace")
