"""The page of words and fixed pictures that reports of changes and of forecasts share."""

import base64
import io
import re

import pytest
from matplotlib.image import imread

import tailwait as tw
from pages import prose
from tailwait._result.story import Part
from tailwait._viz.still_page import Picture, Section, picture, write_page
from viz.by_hand import made


def test_a_picture_is_a_png_of_the_shape_and_the_axes_asked_for():
    given = []
    drawn = picture(lambda axes: given.extend(ax.axis("off") for ax in axes), "Two", (2, 1), ncols=2)
    kind, _, data = drawn.address.partition(",")
    height, width, _ = imread(io.BytesIO(base64.b64decode(data))).shape
    assert (kind, drawn.caption, len(given), width / height) == ("data:image/png;base64", "Two", 2, 2)


def test_the_page_has_its_parts_in_order_escaped_and_without_folders(tmp_path):
    result = made(account="/home/ann/flow.csv: 6 series, wide.", command="tailwait changes /home/ann/flow.csv")
    parts = [Part("links", "It changed. Much.", ["<b>one"]), Part("caution", "Short."), Part("note", "Gaps.")]
    sections = [Section("Pairs", ["Words."], [Picture("data:,2", "Second.")], [{"Source": "<i>", "q": "0.1"}])]
    path = write_page(
        tmp_path / "new" / "r.html", result, "What changed?", parts, [Picture("data:,1", "First.")], sections
    )
    page = path.read_text("utf-8")
    assert prose(page) == (
        "It changed. Much. <b>one First. Caution. Short. Note. Gaps. Pairs Words. Second. Sourceq <i>0.1"
        " Data flow.csv: 6 series, wide. tailwait changes flow.csv"
    )
    assert "<h1><small>What changed?</small>flow.csv, 6 series</h1>" in page
    assert re.findall('class="verdict"><strong>(.*?)<', page) == ["It changed. "]
    assert re.findall('<img src="(.*?)"', page) == ["data:,1", "data:,2"]
    assert re.findall('href="#(.*?)"', page) == re.findall('<section id="(.*?)"', page) == ["section-1", "data"]
    assert f"tailwait {result.version}, with seed 7." in page
    assert "<script" not in page
    assert "default-src 'none'" in page


def test_a_run_from_python_has_no_command(tmp_path):
    page = write_page(tmp_path / "r.html", made(), "", [], [], []).read_text("utf-8")
    assert prose(page) == f"Data {made().account}"


def test_a_page_is_not_written_over_a_folder(tmp_path):
    with pytest.raises(tw.InputError, match="folder"):
        write_page(tmp_path, made(), "", [], [], [])
