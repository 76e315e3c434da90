"""What a report holds for its scripts, what it leaves out, and which sections it has."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pages import prose
from tailwait._api.result import findings_of
from tailwait._viz import names, page
from tailwait._viz.basemap import Basemap
from tailwait._viz.report import maps, network, payload, selection
from tailwait._viz.report.selection import Selection
from viz.by_hand import NAMES, RANKED, after_welch, ends, facts_of, made, page_of, ranked, with_series, with_sites


def named(numbers):
    return "".join(NAMES[number] for number in numbers)


def limited(monkeypatch, **limits):
    for name, value in limits.items():
        monkeypatch.setattr(selection, name, value)
    return Selection.of(made())


def test_the_page_knows_the_unit_of_its_lags():
    facts, _ = facts_of(made())
    assert (facts["unit"], facts["perStep"], facts["evenLags"], facts["showsDelay"]) == ("hours", 6, 12, True)
    assert (facts["nPairs"], facts["isCut"], facts["ranking"], facts["nSurrogates"]) == (12, False, "strength", 199)
    assert " ".join(facts["statistics"]) == "strength follows score ratio lag_low delay lead q ad ks mmd t n_waits"
    delay = facts["statistics"]["delay"]
    assert (delay["title"], delay["linksOnly"], delay["low"], delay["high"]) == ("Delay (hours)", True, 0, 33)
    assert facts["profiles"]["0"]["edges"][-1] == 61  # lags up to 30 natural steps
    assert facts["profiles"]["0"]["ticks"] == [0, 10, 30, 100, 300]
    assert list(facts["profiles"]["11"]) == ["sentence"]


def test_each_direct_link_points_to_its_pair():
    links = network.facts(made(), ranked()[:7])["links"]
    assert [named(link["ends"]) for link in links] == ["ab", "bc", "cd", "de", "ed", "ae"]
    assert [link["pair"] for link in links] == [*map(RANKED.index, ["ab", "bc", "dc", "de", "de"]), None]


def test_a_network_may_have_neither_direct_links_nor_a_flow():
    facts = network.facts(after_welch(), after_welch().pairs)
    assert (facts["links"], facts["flow"]) == ([], None)


def test_the_flow_is_given_by_the_numbers_of_the_series():
    flow = facts_of(made())[0]["flow"]
    assert dict(zip(named(flow["series"]), (y for _, y in flow["xy"]), strict=True)) == {
        **{"a": 0, "b": 1, "c": 2, "d": 3, "e": 4, "f": 5.5}
    }
    assert [named(bow[:2]) for bow in flow["bows"]] == ["ab", "bc", "cd", "de", "ed", "ae"]


def test_series_can_be_ordered_by_group_and_by_community():
    groups = {"a": "x", "d": "x", "f": "x", "b": "y", "c": "y", "e": "y"}
    result = replace(with_series(community={"a": 2, "e": 2}), sites=with_sites(group=groups).sites)
    facts = payload._series(result, Selection.of(result), names.communities(result))
    assert list(facts["orders"]) == ["group", "community", "cluster", "input"]
    assert named(facts["orders"]["input"]) == "cabedf"
    by_community = named(facts["orders"]["community"])
    assert [set(by_community[:3]), set(by_community[3:5]), by_community[5]] == [set("bcd"), set("ae"), "f"]
    for order in (facts["orders"]["group"], facts["ring"]):
        assert set(named(order[:3])) in (set("adf"), set("bce"))
    assert facts["communities"][:2] == ["community 1", "community 2"]
    assert facts["csvLabels"][0] == "Cedar"


def test_without_groups_the_ring_keeps_communities_together():
    result = replace(with_series(community={"a": 2, "d": 2, "f": 2}), sites=None)
    facts = payload._series(result, Selection.of(result), names.communities(result))
    assert set(named(facts["ring"][:3])) in (set("adf"), set("bce"))
    assert facts["csvLabels"] is None


def test_a_cut_page_keeps_the_matrix_the_direct_pairs_and_the_surest_other_links(monkeypatch):
    chosen = limited(monkeypatch, MOST_ROWS=2, MOST_PAIRS=11, MOST_OTHER_LINKS=5, MOST_PROFILES=9)
    assert list(chosen.sources) == list(chosen.targets) == ["a", "b"]
    assert ends(chosen.pairs) == RANKED[:10]
    assert ends(chosen.pairs.iloc[chosen.profiled]) == ["ab", "cb", "bc", "dc", "cd", "de", "ed", "ae", "ac"]
    assert chosen.omissions(made(groups=made().pairs[:3])) == [
        "The matrix has the 2 of 6 sources and the 2 of 6 targets with the surest links.",
        "This page has 10 ordered pairs: those of the matrix, and the surest other links. A saved result's pairs.csv"
        " has all 12.",
        "Only 9 of 10 ordered pairs have plots: the direct ones first, and then the surest. For any other, use"
        " result.pair(source, target).plot() in Python.",
        "The table of groups has the surest 2 of 3 pairs. A saved result's groups.csv has them all.",
        "The table of series stops at 2. A saved result's series.csv has them all.",
    ]
    assert "ac" not in ends(limited(monkeypatch, MOST_OTHER_LINKS=4).pairs)


def test_sources_and_targets_are_cut_and_counted_apart(monkeypatch):
    monkeypatch.setattr(selection, "MOST_ROWS", 3)
    result = made({"sources": ("a", "e")})
    assert Selection.of(result).omissions(result)[0] == (
        "The matrix has the 2 of 2 sources and the 3 of 6 targets with the surest links."
    )


def test_nothing_is_left_out_at_the_limits(monkeypatch):
    chosen = limited(monkeypatch, MOST_ROWS=6, MOST_PAIRS=12, MOST_PROFILES=12)
    assert chosen.omissions(made({"keep": "significant"}, groups=made().pairs[:6])) == []
    assert chosen.omissions(made({"keep": "significant"}, totals=replace(made().totals, pairs=30))) == [
        "The run kept only its significant pairs, so there is nothing on the other 18 ordered pairs."
    ]


def test_a_long_record_gets_rougher_bands_and_fewer_plots():
    short, long = Selection.of(made()), Selection.of(made(axis=replace(made().axis, n_steps=10**9)))
    assert (short.n_surrogates, short.level, len(short.profiled)) == (199, 0.95, 12)
    assert (long.n_surrogates, long.level, len(long.profiled)) == (39, 1, 10)


def test_the_map_has_the_series_with_coordinates_and_sets_those_of_one_place_apart():
    sites = pd.DataFrame({"x": [1, 1, np.nan, 4, 5, 6], "y": [2, 2, 3, 7, 8, 0]}, made().sites.index)
    facts = maps.facts(made(sites=sites))
    places = facts.pop("places")
    assert facts == {"basemap": None, "fields": [], "travel": None}
    assert (named(places["series"]), places["xy"][1:3]) == ("caedf", [[1, 2], [4, 7]])
    assert places["offsets"] == [[-1, 0], [1, 0], [0, 0], [0, 0], [0, 0]]
    assert [(named(spot["series"]), spot["text"]) for spot in places["spots"]] == [(one, one) for one in "caedf"]
    assert maps.facts(made(sites=None)) == {"places": None, **facts}


@pytest.mark.parametrize(("limit", "is_grid"), [("_MOST_NAMED", False), ("_MOST_NAMED_CELLS", True)])
def test_too_many_places_go_unnamed(monkeypatch, grid, limit, is_grid):
    result = findings_of(grid) if is_grid else made()
    places = maps.Places.of(result)
    for most, n_named in [(len(places.xy), len(places.xy)), (len(places.xy) - 1, 0)]:
        monkeypatch.setattr(maps, limit, most)
        assert len(maps._spots(result, places)) == n_named


def test_outlines_count_east_and_south_from_the_corner():
    shapes = [np.array([[11, 49], [13, 49], [13, 48.5]]), np.array([[12, 48]])]
    ground = maps._ground(Basemap((10, 40, 20, 50), {"land": shapes}, 0.3))
    assert ground["grain"] == pytest.approx(0.1)
    assert ground["layers"][0]["d"] == "M10 10l20 0 0 5"


def shaded(result):
    return {field["name"]: field for field in maps._fields(result, maps.Places.of(result))}


def test_maps_of_places_need_enough_of_them_and_a_link(monkeypatch):
    assert shaded(made()) == {}
    monkeypatch.setattr(maps, "_FEWEST_TO_SHADE", 5)
    assert shaded(made(totals=replace(made().totals, significant=0))) == {}
    found = shaded(made())
    assert found["n_links"]["values"] == [3, 3, 2, 2, 2]
    assert found["mean_link_length"]["values"] == [133, 233, 125, 350, 175]
    assert found["earliness"]["values"] == pytest.approx([-6, 12.2, 0, -15, -9])
    assert found["earliness"]["texts"] == ["-6", "12", "0", "-15", "-9"]
    assert [found["earliness"][key] for key in ("title", "low", "high")] == ["Earliness (hours)", -15, 15]
    assert found["earliness"]["meaning"].endswith("with no test.")
    assert list(shaded(with_series(earliness=np.nan))) == ["n_links", "mean_link_length"]


def test_a_map_explains_grey_and_shared_places(monkeypatch):
    monkeypatch.setattr(maps, "_FEWEST_TO_SHADE", 5)
    result = made(sites=made().sites.fillna({"lat": 48, "lon": 10}))
    field = shaded(result)["earliness"]
    assert (field["values"][-1], field["texts"][-1]) == (None, "")
    assert field["meaning"].endswith("no test. Grey means no value. Series at one place are drawn side by side.")


def test_stations_that_are_nearly_all_linked_get_only_the_map_of_earliness(monkeypatch):
    """The median series is linked with 2 of the 5 others."""
    monkeypatch.setattr(maps, "_FEWEST_TO_SHADE", 5)
    for share, n_maps in [(0.39, 1), (0.4, 3)]:
        monkeypatch.setattr(maps, "_NEARLY_ALL", share)
        assert list(shaded(made())) == ["n_links", "mean_link_length", "earliness"][-n_maps:]


def sections(findings):
    return re.findall(r'<section id="([a-z]+)', page_of(findings))


def test_a_grid_without_direct_links_opens_with_its_maps(grid):
    assert sections(made()) == ["network", "matrix", "table", "data", "methods"]
    assert sections(findings_of(grid))[:3] == ["fields", "network", "matrix"]
    assert "Cell by cell" in prose(page_of(findings_of(grid)))
    travel = facts_of(findings_of(grid))[0]["travel"]
    assert (travel["heading"], travel["corner"]) == (pytest.approx(90, abs=5), [1, 1])
    parts = page.parts(findings_of(grid), 1)
    assert [part["kind"] for part in parts if part["leading"]] == ["links", "travel", "earliness"]
    assert [part["kind"] for part in parts if part["verdict"]] == ["links"]


def test_a_grid_with_direct_links_opens_with_them(grid, monkeypatch):
    monkeypatch.setattr(payload, "packed", lambda *_: ("", ""))
    links = made().links[:1].assign(source="49_-2", target="49_-1")
    assert sections(replace(findings_of(grid), links=links))[:3] == ["network", "fields", "matrix"]


def test_the_page_gives_only_the_hints_that_apply():
    hints = (
        "At first, the surest pairs are on top",
        "its lag is only the best of many",
        "The threshold is the level",
        "back to the reset level",
        "Where levels change with the season",
        "read the note on the data",
        "Between groups",
        "What this page leaves out",
    )
    other = replace(
        with_series({"seasonal": {"b": True}}, low=np.nan),
        pairs=made().pairs.drop(columns=["follows_low", "follows_high", "n_events", "n_followed"]),
        notes=("A row was skipped.",),
        groups=made().pairs[4:6],
    )
    assert [hint for hint in hints if hint in prose(page_of(made()))] == list(hints[:4])
    words = prose(page_of(other))
    assert [hint for hint in hints if hint in words] == [*hints[1:3], *hints[4:7]]
    assert words.count("A row was skipped.") == 1
    assert re.findall(r"<tr><td[^>]*>(\w)</td><td[^>]*>(\w)<", page_of(other))[:2] == [("b", "c"), ("b", "a")]


def test_the_page_tells_each_finding_once_and_the_method_of_each():
    words, parts = prose(page_of(made())), page.parts(made(), 5)
    assert len(parts[0]["lines"]) == 5
    for part in parts:
        assert [words.count(line) for line in [part["text"], *part["lines"]]] == [1] * (1 + len(part["lines"]))
    assert "Earliness is the set of times" in words
    assert "Heading and speed" not in words
