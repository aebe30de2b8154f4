"""The book's own additions to Sphinx: stored runs, downloads, sliders, BibTeX and the address."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import nbformat
from hatchling.builders.wheel import WheelBuilder
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config

from srgmlib.notebook import example_log
from tools import bundle, citations, downloads, execution
from tools.pages import BOOK, ROOT, chapters
from tools.publication import Place


def _configure(app: Sphinx, config: Config) -> None:
    place = Place.from_environment()
    config.nb_execution_cache_path = str(execution.cache_folder())
    if place.site:
        config.html_baseurl = place.site + "/"
    if place.repository:
        button = {"name": "Repository", "url": place.repository, "icon": "fa-solid fa-code-branch"}
        config.html_theme_options["icon_links"] = [button]


def _fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = Place.from_environment().fill(source[0])


def _sliders(notebook: NotebookNode) -> dict[str, dict]:
    """The frames of each figure that has a slider, by the figure's name."""
    return {
        cell.metadata.mystnb.figure.name: output.metadata.slider
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if "slider" in output.get("metadata", ())
    }


def _link(text: str, url: str, icon: str, tooltip: str) -> dict[str, str]:
    label = text.lower().replace(" ", "-")
    return dict(type="link", text=text, url=url, icon=icon, tooltip=tooltip, label=label)


def _equip_page(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Write a chapter's notebooks, and give its page the buttons and scripts that it needs."""
    name = page.removeprefix("book/")
    if BOOK / f"{name}.md" not in chapters():
        return
    place, buttons = Place.from_environment(), context["header_buttons"]
    (run,) = execution.executed([BOOK / f"{name}.md"])
    sliders = _sliders(run)
    menu = next(button for button in buttons if button.get("label") == "download-buttons")
    editions = {"Notebook": ""}
    if "{exercise}" in (BOOK / f"{name}.md").read_text(encoding="utf-8"):
        editions["Student edition"] = "-student"
    for i, (text, suffix) in enumerate(editions.items()):
        file = f"_sources/{page}{suffix}.ipynb"
        (Path(app.outdir) / file).parent.mkdir(parents=True, exist_ok=True)
        lesson = downloads.lesson(name, run, place, student=bool(suffix))
        nbformat.write(lesson, Path(app.outdir) / file)
        link = _link(text, context["pathto"](file, 1), "fas fa-code", f"Download: {text.lower()}")
        menu["buttons"].insert(i, link)
    if binder := place.binder(name):
        buttons.insert(0, _link("", binder, "fas fa-rocket", "Launch on Binder"))
    if sliders:
        app.add_js_file(None, body=f"const SLIDERS = {json.dumps(sliders, separators=(',', ':'))};")
        app.add_js_file("sliders.js", loading_method="defer")


def _add_bibtex(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Give the bibliography's page the source of each entry, for bibliography.js to copy."""
    listed = app.env.domaindata["cite"]["citations"]
    if listed := [one for one in listed if one.bibliography_key.docname == page]:
        text = (BOOK / "references.bib").read_text(encoding="utf-8")
        entries = re.finditer(r"(?ms)^@\w+\{([^,]+),.*?(?=^[@%]|\Z)", text)
        source = {entry[1]: entry[0].strip() + "\n" for entry in entries}
        by_id = json.dumps({one.citation_id: source[one.key] for one in listed})
        app.add_js_file(None, body=f"const BIBTEX = {by_id};")


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """The book does not use thebe, whose settings arrive twice and so are an error in a browser."""
    scripts = context["script_files"]
    scripts[:] = [one for one in scripts if "thebe" not in f"{one.filename}{one.attributes}"]


def _add_files(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(str(files("plotly") / "package_data/plotly.min.js"), static / "plotly.min.js")
    shutil.copyfile(ROOT / "tools" / "sliders.js", static / "sliders.js")
    for example in (example_log(), example_log("made-up-releases")):
        shutil.copyfile(example, static / example.name)
    list(WheelBuilder(str(ROOT)).build(directory=str(static), versions=["standard"]))
    # Sphinx's own store is emptied by every change that could alter the report.
    report = Path(app.doctreedir) / "example-report.html"
    if not report.exists():
        report.parent.mkdir(parents=True, exist_ok=True)
        _write_example_report(report)
    shutil.copyfile(report, static / report.name)


def _add_bundle(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        bundle.write(Path(app.outdir) / "_static", Place.from_environment())


def _write_example_report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:  # so that the page shows a plain command
        shutil.copy(log := example_log("made-up-releases"), folder)
        rows = ["--where", "Issue Type=Bug", "--where", "Affects Version/s=4.0"]
        goals = ["--target-intensity", "0.1", "--no-open-blocker", "--until", "2025-04-30"]
        arguments = ["fit", log.name, *rows, *goals, "--report", path.name]
        command = [sys.executable, "-m", "srgmlib", *arguments]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        shutil.copyfile(Path(folder) / path.name, path)


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ.update(execution.QUIET)  # for the kernels, which inherit it
    citations.register()
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _add_files)
    app.connect("build-finished", _add_bundle)
    app.connect("html-page-context", _drop_thebe, priority=700)
    app.connect("source-read", _fill_in)
    app.connect("html-page-context", _equip_page, priority=600)
    app.connect("html-page-context", _add_bibtex, priority=600)
    return {"parallel_read_safe": True}
