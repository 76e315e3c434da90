"""The report as a reader meets it, in a real browser."""

import codecs
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from samples import HOSTILE_NAMES, linked
from tailwait._text import spreadsheet_safe

# Labels of one picture that touch each other or stick out of it. A line's box is taller than its letters.
CLASHES = """() => {
  const clashes = document.documentElement.scrollWidth > innerWidth ? ["the page is too wide"] : [];
  for (const picture of document.querySelectorAll("#matrix, #waits, #profile, #network > svg")) {
    const frame = picture.getBoundingClientRect();
    const boxes = [...picture.querySelectorAll("text")].map((text) => {
      const { left, right, top, bottom } = text.getBoundingClientRect();
      return { text: text.textContent, left: left + 1.5, right: right - 1.5, top: top + 1.5, bottom: bottom - 1.5 };
    }).filter((box) => box.right > box.left);
    boxes.forEach((a, n) => {
      if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) {
        clashes.push(`${a.text} is cut off`);
      }
      for (const b of boxes.slice(0, n)) {
        if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
          clashes.push(`${a.text} touches ${b.text}`);
        }
      }
    });
  }
  return clashes;
}"""
# Playwright's own way to choose an option scrolls the page.
CHOOSE = "(select, value) => { select.value = value; select.dispatchEvent(new Event('change')); }"


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def open_report(result, width=1280, height=900):
        """Fails if the page logs an error or asks for anything but itself."""
        address, troubles = result.report(tmp_path / "report.html").as_uri(), []
        page = browser.new_page(viewport={"width": width, "height": height})
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error.message))
        page.on("request", lambda request: request.url == address or troubles.append(request.url))
        page.goto(address)
        page.wait_for_selector("#status", state="detached")
        yield page
        page.close()
        assert troubles == []

    return open_report


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def first_row(page):
    return dict(zip(texts(page, "#pairs th"), texts(page, "#pairs tbody tr:first-child td"), strict=True))


def downloaded(page, table):
    with page.expect_download() as download:
        page.click(f"#download-{table}")
    return download.value.path()


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def resize(page, width, height):
    """The page hears of a new size with its next frame, and then replaces its pictures."""
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_function("(width) => innerWidth === width", arg=width)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def assert_on_first_screen(page, picture):
    screen = page.viewport_size
    box, verdict = (page.locator(selector).first.bounding_box() for selector in (picture, ".headline"))
    assert page.evaluate("scrollY") == 0
    assert box["height"] >= 150
    for one in (box, verdict):
        assert one["y"] + one["height"] <= screen["height"]
        assert one["x"] + one["width"] <= screen["width"]


def cell(page, source, target):
    """Where a reader would point: level with one name, and above the other."""
    page.locator("#matrix").scroll_into_view_if_needed()
    row, column = (
        page.locator(f"#matrix .{axis}tick text").get_by_text(name, exact=True).bounding_box()
        for axis, name in (("y", source), ("x", target))
    )
    return column["x"] + column["width"] / 2, row["y"] + row["height"] / 2


def test_a_reader_explores_the_report(opened, hostile):
    leader, follower, third = HOSTILE_NAMES[:3]
    with opened(hostile) as page:
        assert f"extremes at {leader}, there was one at {follower}" in page.inner_text("#findings")
        for labels in ("#matrix .xtick text", "#matrix .ytick text", "#network .name", "#data td"):
            assert set(HOSTILE_NAMES) <= set(texts(page, labels))

        picture = page.get_attribute("#matrix image", "href")
        page.select_option("#statistic", "t")
        assert page.get_attribute("#matrix image", "href") != picture
        assert "Negative when" in page.inner_text("#meaning")

        page.select_option("#order", "input")
        assert texts(page, "#matrix .ytick text") == list(hostile.series.index)
        page.mouse.move(*cell(page, third, leader))
        assert f"t: {hostile.matrix('t').loc[third, leader]:.3g}" in page.inner_text("#tip:visible")
        page.mouse.click(*cell(page, third, leader))
        assert page.inner_text("#pair-title") == f"{third} → {leader}"
        assert page.inner_text("#pair-sentence") == repr(hostile.pair(third, leader))
        ratios = page.evaluate("document.getElementById('profile').data.at(-1).y")
        assert ratios == pytest.approx(list(hostile.pair(third, leader).profile()["ratio"]), abs=0.0051)
        page.click("#reverse")
        assert page.inner_text("#pair-title") == f"{leader} → {third}"

        page.select_option("#rows", "all")
        page.check("#all-columns")
        page.click("#pairs th button:text-is('AD')")
        assert texts(page, "#pairs td:first-child") == list(hostile.pairs.nlargest(15, "ad")["source"])
        page.fill("#search", "=1+1")
        assert page.inner_text("#count") == "1\N{EN DASH}12 of 12"
        page.fill("#search", f"{follower} <b>x")
        assert texts(page, "#pairs td:first-child") == [leader, follower]
        page.select_option("#rows", "linked")
        assert texts(page, "#pairs td")[:3] == [leader, follower, "direct, source leads"]
        assert first_row(page)["q"].startswith("< ")
        page.fill("#search", "nobody")
        assert page.inner_text("#count") == "No pair matches among the linked pairs."

        page.fill("#search", "")
        page.select_option("#rows", "all")
        saved = pd.read_csv(downloaded(page, "pairs"), index_col=["source", "target"])
        pairs = hostile.pairs.set_index([hostile.pairs[role].map(spreadsheet_safe) for role in ("source", "target")])
        assert sorted(saved.index) == sorted(pairs.index)
        assert "'=1+1" in saved.index.levels[0]
        np.testing.assert_allclose(saved["ad"], pairs["ad"][saved.index], rtol=5.001e-3)
        assert list(saved["significant"]) == list(pairs["significant"][saved.index])
        saved = pd.read_csv(downloaded(page, "series"))
        assert list(saved["series"]) == list(map(spreadsheet_safe, hostile.series.index))
        assert list(saved["n_events"]) == list(hostile.series["n_events"])
        assert len(pd.read_csv(downloaded(page, "groups"))) == len(hostile.groups)

        assert page.evaluate(CLASHES) == []
        page.select_option("#layout", "ring")
        page.locator("#network .link").last.dispatch_event("click")
        page.click("#network-open")
        assert page.inner_text("#pair-title") == f"{leader} → {follower}"


@pytest.mark.usefixtures("_with_maps")
def test_the_first_picture_is_the_direct_links_and_explains_the_rest(opened, river):
    with opened(replace(river, account=f"/home/ann/<img src=x>.csv: {river.account}")) as page:
        assert "<img src=x>.csv, 4 series" in page.inner_text("h1")
        assert page.locator("main svg").first.get_attribute("aria-label") == "Network of links"
        assert page.get_attribute("#network .rivers", "d")
        assert "GSHHG" in page.inner_text("footer")
        assert page.locator("#network .link").count() == len(river.links) == 3
        assert sorted(texts(page, "#network .name")) == sorted(river.sites["name"])

        assert texts(page, "#pairs th")[2:7] == ["Linked", "Lag", "Events followed", "Share followed", "Usually"]
        page.fill("#search", "g2 linz")
        assert sorted(texts(page, "#pairs td")[:2]) == ["Linz g3", "Passau g2"]
        assert page.inner_text("#count").endswith("of 1")  # though it is significant in both orders
        page.fill("#search", "ulm passau")
        page.click("#pairs td:text('via <i>Kelheim')")
        assert page.inner_text("#pair-identifiers") == "g0 → g2"
        assert "<i>Kelheim explains it" in page.inner_text("#pair-explanation")
        ring, middle = (
            page.locator("#network .via").bounding_box(),
            page.locator("#network .node").nth(1).bounding_box(),
        )
        assert ring["x"] + ring["width"] / 2 == pytest.approx(middle["x"] + middle["width"] / 2, abs=1)
        assert page.locator("#network .picked .link").count() == 3
        page.click("#pair-legs button >> nth=1")
        assert page.inner_text("#pair-title") == "<i>Kelheim → Passau"
        assert page.inner_text("#pair-explanation") == "It is a direct link."

        page.click("#network-reset")
        page.locator("#network .node").first.dispatch_event("click")
        assert page.locator("#network .indirect").count() == 2
        page.locator("#network .indirect").first.dispatch_event("click")
        assert "<i>Kelheim explains it" in page.inner_text("#network-words")
        page.click("#network-reset")
        page.select_option("#network-set", "linked")
        page.fill("#search", "")
        assert page.locator("#network .link").count() == 6
        assert page.inner_text("#count").endswith("of 6")
        assert page.inner_text("#network-hint").startswith("Linked pairs: 6 of 6 drawn.")
        assert page.evaluate(CLASHES) == []


def test_a_picture_with_long_names_is_on_the_first_screen(opened, paired):
    name = paired.sites["name"] + ' an der Donau, "Bad Held" [Bundesanstalt für Gewässerkunde]'
    tall = paired.sites.assign(name=name, lat=[40, 40, 50, 50])
    with opened(replace(paired, sites=tall)) as page:
        for width, height in [(1440, 900), (1280, 800), (390, 844)]:
            resize(page, width, height)
            for layout in ("flow", "ring", "map"):
                page.locator("#layout").evaluate(CHOOSE, layout)
                assert_on_first_screen(page, "#network > svg")
        rain, flow = (centre(page.locator("#network .node").nth(n)) for n in range(2))
        assert np.linalg.norm(rain - flow) >= 15
        assert page.locator("#network .shared").count() == 2
        path = downloaded(page, "pairs")
        assert path.read_bytes().startswith(codecs.BOM_UTF8)
        assert set(pd.read_csv(path)["source_name"]) <= set(name)


def test_a_network_without_coordinates_runs_along_its_flow(opened, unplaced):
    with opened(unplaced, 390, 844) as page:
        assert page.input_value("#layout") == "flow"
        assert_on_first_screen(page, "#network > svg")
        down = {name: centre(page.locator("#network .name", has_text=name))[1] for name in unplaced.sites["name"]}
        assert down["Ulm"] < down["<i>Kelheim"] < down["Passau"]
        assert page.evaluate(CLASHES) == []


def test_a_grid_gets_maps_of_its_cells(opened, grid):
    with opened(grid, width=375) as page:
        assert texts(page, "#fields h3") == ["Number of linked series", "Mean link length (km)", "Earliness (steps)"]
        picture = page.locator("#fields figure > svg").first
        assert_on_first_screen(page, "#fields figure > svg")
        for arrow in (page.locator("#fields .travel"), page.locator("#network .travel")):
            heading = arrow.evaluate("(arrow) => arrow.transform.baseVal[1].angle")
            assert heading == pytest.approx(90, abs=5)
        box = picture.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2 - 30, box["y"] + box["height"] / 2)
        assert page.inner_text("#tip:visible").split("\n") == ["50_-1", "Number of linked series: 7"]
        assert page.evaluate(CLASHES) == []


def test_a_result_in_format_1_gets_a_whole_report(opened):
    result = tw.load(Path(__file__).parents[1] / "promised" / "format-1")
    with opened(result) as page:
        assert page.locator("#network .link").count() == result.network().to_undirected().number_of_edges() > 0
        assert "Ratio" in texts(page, "#pairs th")
        assert "direct link" not in page.inner_text("#network-section").lower()


def test_a_crowded_report_is_legible_on_a_phone_and_zooms(opened, crowded):
    with opened(crowded, width=375) as page:
        assert page.evaluate(CLASHES) == []
        assert "Only some names fit" in page.inner_text("#matrix-hint")
        rows, columns = texts(page, "#matrix .ytick text"), texts(page, "#matrix .xtick text")
        start, stop = cell(page, rows[1], columns[1]), cell(page, rows[6], columns[4])
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*stop, steps=3)
        page.mouse.up()
        page.wait_for_selector("#zoom-out:visible")
        assert texts(page, "#matrix .ytick text") == rows[1:7]
        assert page.evaluate(CLASHES) == []
        page.click("#zoom-out")
        assert texts(page, "#matrix .xtick text") == columns


@pytest.mark.parametrize("options", [{"keep": "significant", "fdr": 1e-4}, {"test": "welch", "high": 99}])
def test_a_report_with_no_findings_says_so(opened, options):
    with opened(tw.analyze(linked(names="ab", share=0), **options, rng=0)) as page:
        assert page.inner_text(".verdict").startswith("0 of ")
        assert "No pair is significant" in page.inner_text("#network-hint")
