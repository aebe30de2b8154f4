"""Plots as the report embeds them."""

import base64
import io
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import srgmlib as srgm
from srgmlib import plots
from srgmlib.reporting import images

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PNG, SVG = "data:image/png;base64,", "data:image/svg+xml;base64,"


def backlog(*names, size=12, unit=None):
    random = np.random.default_rng(1)
    came = np.sort(random.uniform(0, 100, size))
    went = np.minimum(came + random.exponential(10, size), 100)
    reports = srgm.Backlog(came, went, 100, severity=np.resize(names, size), unit=unit)
    return partial(plots.backlog, reports)


def content(uri, kind):
    assert uri.startswith(kind)
    return base64.b64decode(uri.removeprefix(kind))


def texts(draw):
    """Each text of the SVG, with its element."""
    root = ElementTree.fromstring(content(images.data_uri(draw), SVG))
    return {one.text: one for one in root.findall(".//{*}text")}


def test_ordinary_text_gives_the_png_that_is_saved():
    draw = backlog("Major", "Größer")
    images.save(draw, saved := io.BytesIO())
    assert content(images.data_uri(draw), PNG) == saved.getvalue()


def test_the_size_is_in_inches():
    image = imread(io.BytesIO(content(images.data_uri(backlog("Major"), (4, 2)), PNG)))
    assert image.shape[:2] == (2 * plots.STYLE["figure.dpi"], 4 * plots.STYLE["figure.dpi"])


def test_other_scripts_stay_text():
    names = ["경미", "重大 — 高", "$중$요$", "</g><b>低&", "_낮음", "중\x1b[2J"]
    shown = {text.lstrip("\N{ZERO WIDTH SPACE}") for text in texts(backlog(*names, unit="시간"))}
    assert shown >= {*names[:-1], r"중\x1b[2J", "Time (시간)"}


def test_the_legend_leaves_room_for_wide_characters():
    first, second = "가" * 12, "나" * 12
    found = texts(backlog(first, second))
    distance = abs(float(found[second].get("x")) - float(found[first].get("x")))
    assert distance > 12 * plots.STYLE["legend.fontsize"] + 30  # the swatch takes 30 points


def test_a_long_log_gives_a_small_image_and_always_the_same():
    draw = backlog("경미", "중요", size=20_000)
    uri = images.data_uri(draw)
    assert uri.startswith(SVG) and len(uri) < 150_000
    assert uri == images.data_uri(draw)
