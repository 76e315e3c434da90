"""The report as a reader meets it, in a real browser. A page is slow to draw, so each test checks much of one."""

import codecs
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from samples import HOSTILE_NAMES, linked
from tailwait._api.result import findings_of
from tailwait._text import spreadsheet_safe
from tailwait._viz.report import selection
from viz.browsing import (
    assert_on_first_screen,
    boxes,
    cell,
    centres,
    choose,
    clashes,
    click,
    downloaded,
    is_shown,
    lines,
    resize,
    text,
    texts,
)
from viz.by_hand import NAMES, RANKED, ends, made

DIRECT = ["ab leads >b", "bc leads >c", "cd untested", "de leads >e", "ed leads >d", "ae suppresses >e"]
ADVICE = "Click a line to read about it, or a point to see only its links."


def pairs_shown(page):
    """'ab' for each row of the table. A series' cell ends in its identifier."""
    cells = texts(page, "#pairs td:nth-child(-n + 2)")
    return [source[-1] + target[-1] for source, target in zip(cells[::2], cells[1::2], strict=True)]


def sort_by(page, heading):
    click(page, "#pairs th button", texts(page, "#pairs th").index(heading))
    return pairs_shown(page)


def trace(page, plot, number):
    return page.evaluate("([plot, number]) => document.getElementById(plot).data.at(number)", [plot, number])


def diamonds(page):
    """The lags of the profile that are marked as the link's."""
    points = trace(page, "profile", -1)
    marked = zip(points["text"], points["marker"]["symbol"], strict=True)
    return [words.partition(":")[0] for words, symbol in marked if symbol == "diamond"]


def test_the_table_lists_sorts_and_saves_the_pairs(window):
    with window.showing(made()) as page:
        assert dict(zip(texts(page, "#pairs th"), texts(page, "#pairs tr:first-child td"), strict=True)) == {
            "Source": "Alder a",
            "Target": "Birch b",
            "Linked": "direct, source leads",
            "Lag": "12-18 hours",
            "Delay (hours)": "15.0 (14.4 to 15.6)",
            "Events followed": "1,600 of 2,000",
            "Share followed": "80% (70-90%)",
            "Usually": "10%",
            "Strength": "0.7",
            "q": "< 2e-05",
            "Distance (km)": "100",
        }
        assert pairs_shown(page) == ["ab", "bc", "dc", "ac", "de", "ae"]
        choose(page, "search", "nobody")
        assert text(page, "#count") == "No pair matches among the linked pairs."
        assert page.is_disabled("#download-pairs")
        choose(page, "rows", "all")
        assert text(page, "#count") == "No pair matches."
        choose(page, "search", "")
        for choice, expected in [
            ("direct", ["ab", "bc", "dc", "de", "ed", "ae"]),
            ("significant", RANKED[:9]),
            ("all", RANKED),
        ]:
            choose(page, "rows", choice)
            assert pairs_shown(page) == expected
        assert text(page, "#count") == "1\N{EN DASH}12 of 12"
        for query, expected in [
            ("ELM", ["de", "ed", "ae", "ea"]),
            ("ced b", ["cb", "bc"]),
            ("f", ["af"]),
            ("", RANKED),
        ]:
            choose(page, "search", query)
            assert pairs_shown(page) == expected

        assert " ".join(sort_by(page, "Delay (hours)")) == "cb dc cd bc de ae ab ac ed ba ea af"
        assert " ".join(sort_by(page, "Delay (hours)")) == "ed ac ab bc de ae cb dc cd ba ea af"
        assert " ".join(sort_by(page, "Share followed")) == "ab cb bc dc cd ac de ed ba ea ae af"
        assert " ".join(sort_by(page, "q")) == "bc ab ac cb dc cd ae de ed ba ea af"

        choose(page, "search", "alder")
        path = downloaded(page, "pairs")
        assert path.read_bytes().startswith(b"source,target,source_name,target_name,significant,direct,via,leads,")
        saved = pd.read_csv(path)
        assert ends(saved) == ["ab", "ac", "ae", "ba", "ea", "af"]
        assert saved.iloc[1, :20].to_dict() == {
            **{"source": "a", "target": "c", "source_name": "Alder", "target_name": "Cedar"},
            **{"significant": True, "direct": False, "via": "b", "leads": True},
            **{"lag_low (hours)": 18, "lag_high (hours)": 24},
            **{"delay (hours)": 21, "delay_low (hours)": 20.4, "delay_high (hours)": 21.6},
            **{"n_events": 2000, "n_followed": 800, "follows": 0.4, "follows_low": 0.3, "follows_high": 0.5},
            **{"usually": 0.1, "strength": 0.3},
        }
        assert path.read_text().splitlines()[-1].startswith("a,f,Alder,f,False,False,,False,,,")

        click(page, "#pairs tbody tr", 1)
        assert text(page, "#pair-title") == "Alder → Cedar"
        assert text(page, "#pair-identifiers") == "a → c"
        assert text(page, "#pair-explanation") == "It is not a direct link: Birch explains it."
        values = dict(zip(texts(page, "#pair dt"), texts(page, "#pair dd"), strict=True))
        assert (values["Delay (hours)"], values["Mean wait (hours)"]) == ("21.0 (20.4 to 21.6)", "15")
        assert diamonds(page) == ["18", "24"]
        assert "from 199 surrogates" in text(page, "#pair-hint")
        assert text(page, "#pair-hint").endswith("Diamonds mark the link's lag window.")
        # Every wait from a to c is 3 steps. The axis is even up to 2 steps, and logarithmic beyond.
        shares, stairs = trace(page, "waits", -1), trace(page, "waits", -2)
        assert shares["text"][:5] == ["0: 0%", "6: 0%", "12: 0%", "18: 100%", "24: 100%"]
        np.testing.assert_allclose(12 * np.sinh(shares["x"][:3]), [0, 6, 12])
        np.testing.assert_allclose(12 * np.sinh(stairs["x"][:3]), [-3, 3, 9])
        axis = page.evaluate("document.getElementById('waits').layout.xaxis")
        assert axis["title"]["text"] == "Wait (hours)"
        np.testing.assert_allclose(12 * np.sinh(axis["tickvals"]), list(map(float, axis["ticktext"])))
        assert 12 * np.sinh(axis["range"][0]) == pytest.approx(-3)
        # Of b and c, the order that leads is not the surer one.
        assert texts(page, "#pair-legs button") == ["Alder → Birch", "Birch → Cedar"]
        click(page, "#pair-legs button", 1)
        assert text(page, "#pair-title") == "Birch → Cedar"
        assert text(page, "#pair-explanation") == "It is a direct link."


@pytest.mark.usefixtures("_with_maps")
def test_the_network_draws_each_link_the_right_way_and_explains_the_rest(window):
    with window.showing(made()) as page:
        assert page.get_attribute("main svg >> nth=0", "aria-label") == "Network of links"
        assert page.get_attribute("#network .rivers", "d")
        assert "GSHHG" in text(page, "footer")
        assert texts(page, "#layout option") == ["map", "flow", "ring"]
        assert sorted(texts(page, "#network .name")) == ["Alder", "Birch", "Cedar", "Damson", "Elm"]
        nodes = centres(page, "#network .node")
        for axis, degrees in enumerate([made().sites["lon"].dropna(), -made().sites["lat"].dropna()]):
            assert np.corrcoef(nodes[:, axis], degrees)[0, 1] > 0.9999
        assert lines(page) == DIRECT
        assert text(page, "#network-title") == "Direct links"
        assert texts(page, "#network-key span") == [
            "from leader to follower",
            "fewer events than by chance",
            "not shown to be direct",
        ]
        assert text(page, "#network-hint") == (
            f"Direct links: 6 of 6 drawn. Surer ones are thicker. Not shown: 1 series without coordinates. {ADVICE}"
        )

        click(page, "#network .link", 1)  # the surest are drawn last
        assert lines(page, "#network .picked .link") == ["ed leads >d"]
        assert "at Elm, there was one at Damson" in text(page, "#network-words")
        click(page, "#network .node", NAMES.index("a"))
        assert lines(page) == ["ab leads >b", "ae suppresses >e", "ac indirect"]
        assert text(page, "#network-hint").startswith("Direct links at Alder (a): 2 of 2 drawn.")
        click(page, "#network .indirect")
        assert lines(page, "#network .picked .link") == ["ab leads >b", "bc leads >c", "ac indirect"]
        assert text(page, "#network-words").endswith("It is not a direct link: Birch explains it.")
        np.testing.assert_allclose(centres(page, "#network > svg > .via"), centres(page, "#network .node")[[2]], atol=1)
        assert texts(page, "#network-key span")[-2:] == [
            "linked, but not among the direct links",
            "the series that explains the pair",
        ]
        click(page, "#network-reset")

        choose(page, "layout", "flow")
        assert lines(page) == DIRECT
        choose(page, "layout", "ring")
        assert lines(page) == DIRECT
        choose(page, "network-set", "linked")
        assert lines(page) == [
            "ab leads >b",
            "bc leads >c",
            "dc level",
            "ac leads >c",
            "de mutual >d >e",
            "ae suppresses",
        ]
        assert text(page, "#network-title") == "Linked pairs"
        click(page, "#leads-only")
        assert [line[:2] for line in lines(page)] == ["ab", "bc", "ac", "de"]
        assert text(page, "#network-hint").startswith("Linked pairs with a clear direction: 4 of 4 drawn.")
        assert clashes(page) == []

        dots = trace(page, "matrix", 1)
        names = [label[0].lower() for label in texts(page, "#matrix .ytick text")]
        marks = {
            names[y] + names[x]: shape
            for x, y, shape in zip(dots["x"], dots["y"], dots["marker"]["symbol"], strict=True)
        }
        assert marks == dict.fromkeys(RANKED[:9], "diamond") | {"ac": "circle"}
        assert "A diamond means that it is also among the direct links." in text(page, "#matrix-hint")


def test_a_reader_explores_a_report_with_hostile_names(window, hostile):
    leader, follower, third = HOSTILE_NAMES[:3]
    with window.showing(findings_of(hostile)) as page:
        assert f"extremes at {leader}, there was one at {follower}" in text(page, "#findings")
        for labels in ("#matrix .xtick text", "#matrix .ytick text", "#network .name", "#data td"):
            assert set(HOSTILE_NAMES) <= set(texts(page, labels))
        assert "Delay (days)" not in texts(page, "#pairs th, #pair dt")

        picture = page.get_attribute("#matrix image", "href")
        choose(page, "statistic", "t")
        assert page.get_attribute("#matrix image", "href") != picture
        assert "Negative when" in text(page, "#meaning")

        assert texts(page, "#order option") == ["by group", "linked series together", "as in the input"]
        choose(page, "order", "input")
        assert texts(page, "#matrix .ytick text") == list(hostile.series.index)
        page.mouse.move(*cell(page, third, leader))
        assert f"t: {hostile.matrix('t').loc[third, leader]:.3g}" in page.inner_text("#tip:visible")
        page.mouse.click(*cell(page, third, leader))
        assert text(page, "#pair-title") == f"{third} → {leader}"
        assert text(page, "#pair-sentence") == repr(hostile.pair(third, leader))
        ratios = trace(page, "profile", -1)["y"]
        assert ratios == pytest.approx(list(hostile.pair(third, leader).profile()["ratio"]), abs=0.0051)
        assert diamonds(page) == []
        click(page, "#reverse")
        assert text(page, "#pair-title") == f"{leader} → {third}"

        choose(page, "rows", "all")
        click(page, "#all-columns")
        sort_by(page, "AD")
        largest = list(hostile.pairs.nlargest(30, "ad")["source"])
        assert texts(page, "#pairs td:first-child") == largest[:15]
        click(page, "#next")
        assert texts(page, "#pairs td:first-child") == largest[15:]
        assert text(page, "#count") == "16\N{EN DASH}30 of 42"
        choose(page, "search", f"{follower} <b>x")
        assert texts(page, "#pairs td:first-child") == [leader, follower]

        choose(page, "search", "")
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

        assert clashes(page) == []
        click(page, "#network .link", -1)
        click(page, "#network-open")
        assert text(page, "#pair-title") == f"{leader} → {follower}"


def test_a_picture_with_long_names_is_on_the_first_screen(window, paired):
    name = paired.sites["name"] + ' an der Donau, "Bad Held" [Bundesanstalt für Gewässerkunde]'
    tall = paired.sites.assign(name=name, lat=[40, 40, 50, 50])
    account = f"/home/ann/<img src=x>.csv: {paired.account}"
    with window.showing(findings_of(replace(paired, sites=tall, account=account)), 1280, 800) as page:
        assert "<img src=x>.csv, 4 series" in text(page, "h1")
        for width, height in [(1280, 800), (1440, 900), (390, 844)]:
            resize(page, width, height)
            for layout in ("flow", "ring", "map"):
                choose(page, "layout", layout)
                assert_on_first_screen(page, "#network > svg")
        rain, flow = centres(page, "#network .node")[:2]
        assert flow - rain == pytest.approx([16, 0], abs=0.1)
        discs = centres(page, "#network .shared")
        assert len(discs) == 2
        assert discs[0] == pytest.approx((rain + flow) / 2, abs=0.1)
        assert texts(page, "#network-key span")[-3:] == ["flow", "rain", "series at one place"]
        path = downloaded(page, "pairs")
        assert path.read_bytes().startswith(codecs.BOM_UTF8)
        assert set(pd.read_csv(path)["source_name"]) <= set(name)


def test_a_cut_report_without_coordinates_runs_along_its_flow_and_says_what_it_lacks(window, monkeypatch):
    # A step is a sixth of the unit, and the window of a -> b is narrower than its bin.
    axis = replace(made().axis, step=10.0, unit="minute", step_seconds=600.0, natural_step=24)
    pairs = made().pairs.copy()
    pairs.loc[0, ["lag_low", "lag_high"]] = 200
    findings = made(sites=made().sites[["name"]], axis=axis, pairs=pairs)
    for limit, value in {"MOST_ROWS": 5, "MOST_PAIRS": 5, "MOST_PROFILES": 3}.items():
        monkeypatch.setattr(selection, limit, value)
    with window.showing(findings, 390, 844) as page:
        assert texts(page, "#layout option") == ["flow", "ring"]
        assert_on_first_screen(page, "#network > svg")
        down = dict(zip(texts(page, "#network .name"), centres(page, "#network .name")[:, 1], strict=True))
        assert sorted(down, key=down.get) == ["Alder", "Birch", "Cedar", "Damson", "Elm", "f"]
        assert "links run from top to bottom" in text(page, "#network-hint")
        assert clashes(page) == []
        assert text(page, "#count") == "1\N{EN DASH}6 of 6 on this page"
        assert "6 of 6 drawn" in text(page, "#network-hint")
        choose(page, "network-set", "linked")
        assert "6 of 6 on this page drawn" in text(page, "#network-hint")

        (marked,) = diamonds(page)
        first, last = map(float, marked.split("\N{EN DASH}"))
        assert first < 200 / 6 < last
        click(page, "#pairs tbody tr", 4)
        assert not is_shown(page, "pair-plots")
        assert text(page, "#pair-hint") == (
            'To stay small, this page has plots for 3 ordered pairs only. In Python: result.pair("d", "e").plot()'
        )


def test_a_grid_gets_maps_of_its_cells(window, grid):
    with window.showing(findings_of(grid), width=375) as page:
        assert texts(page, "#fields h3") == ["Number of linked series", "Mean link length (km)", "Earliness (steps)"]
        assert_on_first_screen(page, "#fields figure > svg")
        assert ["broad arrow" in hint for hint in texts(page, "#fields .hint")] == [False, False, True]
        for picture in ("#fields figure:last-child > svg", "#network > svg"):
            heading = page.locator(f"{picture} > .travel").evaluate("(arrow) => arrow.transform.baseVal[1].angle")
            assert heading == pytest.approx(90, abs=5)
            # The grid lacks its north-eastern cell, so the arrow goes there.
            right, down = (centres(page, f"{picture} > .travel") - centres(page, picture))[0]
            assert right > 0 > down
        x, y = map(float, centres(page, "#fields figure > svg")[0])
        page.mouse.move(x - 30, y)
        assert page.inner_text("#tip:visible").split("\n") == ["50_-1", "Number of linked series: 7"]
        assert clashes(page) == []

        assert texts(page, "#links option") == ["surest 20", "all 28"]
        assert text(page, "#network-hint").startswith("Linked pairs: 20 of 28 drawn.")
        assert len(boxes(page, "#network .link")) == 20
        assert "diamond" not in text(page, "#matrix-hint")


def test_a_result_in_format_1_gets_a_whole_report(window):
    result = tw.load(Path(__file__).parents[1] / "promised" / "format-1")
    with window.showing(findings_of(result)) as page:
        assert len(lines(page)) == result.network().to_undirected().number_of_edges() > 0
        assert "Ratio" in texts(page, "#pairs th")
        assert "direct link" not in page.inner_text("#network-section").lower()


def test_a_crowded_report_is_legible_on_a_phone_and_zooms(window, crowded, monkeypatch):
    monkeypatch.setattr(selection, "MOST_PROFILES", 10)
    with window.showing(replace(findings_of(crowded)), width=375) as page:
        assert clashes(page) == []
        n_unnamed = 60 - len(texts(page, "#network .name"))
        assert f"There is no room for {n_unnamed} of the names." in text(page, "#network-hint")
        assert "Only some names fit" in text(page, "#matrix-hint")
        rows, columns = texts(page, "#matrix .ytick text"), texts(page, "#matrix .xtick text")
        start, stop = cell(page, rows[1], columns[1]), cell(page, rows[6], columns[4])
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*stop, steps=3)
        page.mouse.up()
        page.wait_for_selector("#zoom-out:visible")
        assert texts(page, "#matrix .ytick text") == rows[1:7]
        assert clashes(page) == []
        click(page, "#zoom-out")
        assert texts(page, "#matrix .xtick text") == columns


@pytest.mark.parametrize("options", [{"keep": "significant", "fdr": 1e-4}, {"test": "welch", "high": 99}])
def test_a_report_with_no_findings_says_so(window, options):
    with window.showing(findings_of(tw.analyze(linked(names="ab", share=0), **options, rng=0))) as page:
        assert text(page, ".verdict").startswith("0 of ")
        assert text(page, "#network-hint") == "No pair is significant."
