"""The figures of the network and of the sites, read from their artists."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import ArrowStyle

from tailwait import plot
from tailwait._api.result import findings_of, result_of
from tailwait._viz.arrange import Places
from tailwait._viz.figures import canvas, ground, layouts, lines, places
from tailwait._viz.flow import Flow
from tailwait._viz.spots import Arrow
from viz.artists import curve, end_points, legend_of, lines_of, point_names, texts_of
from viz.by_hand import ends, made, with_sites

WHERE = made().sites[["lon", "lat"]]


def network(findings=None, **options):
    return plot.network(result_of(findings or made()), **{"basemap": False, **options})


def between(where, *pairs):
    return [where.loc[list(pair)].to_numpy() for pair in pairs]


def title(ax):
    return ax.get_legend().get_title().get_text()


def heads(ax):
    styles = ArrowStyle.get_styles()
    return [next(name for name in styles if type(line.get_arrowstyle()) is styles[name]) for line in lines_of(ax)]


def test_the_map_has_the_direct_links_with_their_heads_and_the_surest_thickest():
    ax = network()
    np.testing.assert_allclose(end_points(ax), between(WHERE, "ab", "bc", "cd", "de", "ed", "ae"))
    assert heads(ax) == ["-|>", "-|>", "-", "-|>", "-|>", "|-|"]
    bar = lines_of(ax)[-1].get_arrowstyle()
    assert bar.widthA == 0 < bar.widthB
    assert [line.get_linestyle() for line in lines_of(ax)] == ["-", "-", ":", "-", "-", "-"]
    widths = [line.get_linewidth() for line in lines_of(ax)]
    assert (np.diff([*widths, 0]) < 0).all()
    assert title(ax) == "6 direct links"
    assert legend_of(ax) == ["from leader to follower", "fewer events than by chance", "not shown to be direct"]
    assert point_names(ax) == ["Cedar", "Alder", "Birch", "Elm", "Damson"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Longitude (1 series without coordinates not shown)", "Latitude")
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(47.5)))
    assert not [one for one in ax.collections if one.get_gid()]


def test_linked_pairs_have_two_heads_if_each_leads_and_none_without_a_leader():
    ax = network(direct=False, labels=False)
    np.testing.assert_allclose(end_points(ax), between(WHERE, "ab", "bc", "dc", "ac", "de", "ae"))
    assert heads(ax) == ["-|>", "-|>", "-", "-|>", "<|-|>", "-"]
    assert title(ax) == "6 linked pairs"
    assert legend_of(ax)[1:3] == ["each leads the other", "no clear direction"]
    assert point_names(ax) == []


@pytest.mark.parametrize(
    ("unplaced", "top", "drawn", "words"),
    [("f", 2, ["ab", "bc"], "Surest 2 of 6 direct links"), ("a", 2, ["bc", "cd"], "2 of 6 direct links")],
)
def test_a_cut_network_is_called_the_surest_only_if_no_surer_link_is_off_the_map(unplaced, top, drawn, words):
    ax = network(with_sites(lat=WHERE["lat"].drop(unplaced)), top=top)
    np.testing.assert_allclose(end_points(ax), between(WHERE, *drawn))
    assert title(ax) == words


def test_a_map_with_no_link_on_it_says_so():
    assert network(with_sites(lat={"b": 1, "d": 2})).get_title() == "0 of 6 direct links"


@pytest.mark.parametrize(
    ("n_series", "direct", "n_drawn"), [(6, False, 20), (30, False, 60), (150, False, 200), (6, True, 1000)]
)
def test_by_default_a_network_has_two_pairs_for_each_series_or_a_thousand_direct_links(
    monkeypatch, n_series, direct, n_drawn
):
    many, drawn = pd.DataFrame({"source": ["a"] * 1001, "target": "b"}), []
    monkeypatch.setattr(places.links, "direct" if direct else "linked", lambda result: many)
    monkeypatch.setattr(places, "draw_lines", lambda ax, xy, shown, on_globe: drawn.append(len(shown)) or [])
    series = made().series.reindex([*made().series.index, *map(str, range(n_series - 6))])
    places.network(made(series=series), direct=direct, labels=False, basemap=False)
    assert drawn == [n_drawn]


def test_groups_mark_the_points_and_join_the_legend():
    ax = network(with_sites(group={"a": "high", "b": "high", "c": "low", "d": "low"}), top=1)
    assert legend_of(ax) == ["from leader to follower", "high", "low", "no group"]
    for points, members in zip(ax.collections, ["ab", "cd", "e"], strict=True):
        np.testing.assert_allclose(points.get_offsets(), WHERE.loc[list(members)])


def test_only_a_link_on_the_globe_goes_round_the_back():
    there = np.array([[10.0, 1], [300, 2]])
    np.testing.assert_array_equal(lines._short_way(there), [[[10, 1], [-60, 2]], [[370, 1], [300, 2]]])
    np.testing.assert_array_equal(lines._short_way(there[::-1]), [[[300, 2], [370, 1]], [[-60, 2], [10, 1]]])
    metres = (100 * WHERE).set_axis(["x", "y"], axis=1)
    ax = network(made(sites=metres), top=1)
    np.testing.assert_allclose(end_points(ax), between(metres, "ab"))
    assert ax.get_ylabel() == "y"


def test_series_in_a_heap_get_the_flow_unless_a_map_is_asked_for():
    heap = made(sites=made().sites.assign(lat=1.0, lon=[2.0] * 5 + [3]).replace("Elm", "$Elm$"))
    flow, ax = Flow.of(heap), network(heap)
    upright = flow.xy * [1, -1]
    np.testing.assert_allclose(end_points(ax), between(upright, "ab", "bc", "cd", "de", "ed", "ae"), atol=1e-9)
    assert [line.get_connectionstyle().rad for line in lines_of(ax)] == [-bow for bow in flow.bows.values()]
    assert point_names(ax) == ["Alder", "Birch", "Cedar", "Damson", r"\$Elm\$", "f"]
    assert "from top to bottom" in ax.get_xlabel()
    assert (ax.dataLim.min < upright.min()).all()
    assert (ax.dataLim.max > upright.max()).all()
    assert network(heap, layout="map").get_ylabel() == "Latitude"
    ax = network(heap, top=2, labels=False)
    assert (len(lines_of(ax)), point_names(ax)) == (2, [])


def test_a_ring_has_even_gaps_its_groups_together_and_its_links_bowed_inward():
    ax = network(with_sites(group=dict(zip("adfbce", "xxxyyy", strict=True))), layout="ring")
    where = pd.DataFrame({text.get_text()[0].lower(): text.xy for text in ax.texts}).T
    assert set(where.index[:3]) in (set("adf"), set("bce"))
    np.testing.assert_allclose(np.linalg.norm(where - np.roll(where, 1, axis=0), axis=1), 1)
    np.testing.assert_allclose(end_points(ax), between(where, "ab", "bc", "cd", "de", "ed", "ae"), atol=1e-9)
    for start, control, stop in map(curve, lines_of(ax)):
        middle = (start + stop) / 2
        assert (control - middle) @ middle < 0 or np.allclose(middle, 0)
    assert [text.get_ha() for text in ax.texts] == ["right" if x < 0 else "left" for x in where[0]]
    assert all(np.cos(np.radians(text.get_rotation())) > 0 for text in ax.texts)
    assert -ax.dataLim.x0 == -ax.dataLim.y0 == ax.dataLim.x1 == ax.dataLim.y1 > 1
    assert ax.get_aspect() == 1


def test_a_ring_of_too_many_series_keeps_those_of_the_surest_links(monkeypatch):
    monkeypatch.setattr(layouts, "_MOST_ON_A_RING", 3)
    ax = network(layout="ring")
    assert sorted(texts_of(ax)) == ["Alder", "Birch", "Cedar"]
    assert title(ax) == "Surest 2 of 6 direct links"
    monkeypatch.setattr(layouts, "_MOST_ON_A_RING", 6)
    ax = network(layout="ring", labels=False, top=1)
    assert (len(ax.collections[0].get_offsets()), len(lines_of(ax)), texts_of(ax)) == (6, 1, [])


def test_a_ring_puts_a_direct_link_side_by_side_before_a_stronger_indirect_one():
    pairs = made().pairs.assign(direct=[both in ("ae", "cd") for both in ends(made().pairs)])
    order = "".join(name[0].lower() for name in texts_of(network(made(pairs=pairs), layout="ring")))
    assert "ae" in order or "ea" in order


def test_a_map_of_one_place_has_room_around_it():
    one_place = with_sites(lat={"a": 0, "b": 0}, lon={"a": 5, "b": 5})
    ax = plot.sites(result_of(one_place), basemap=False)
    assert list(ax.dataLim.extents) == [4, -1, 6, 1]
    (west, _), (east, _) = ax.collections[1].get_offsets()
    assert 4 < west < 5 < east < 6


def test_sites_are_shaded_in_the_unit_that_the_bar_names():
    ax = plot.sites(result_of(made()), "earliness", basemap=False)
    (dots,) = ax.collections
    np.testing.assert_allclose(dots.get_offsets(), WHERE.dropna())
    np.testing.assert_allclose(dots.get_array(), [-6, 12.24, 0, -15, -9], atol=1e-9)
    assert (dots.colorbar.ax.get_ylabel(), dots.get_clim()) == ("Earliness (hours)", (-15, 15))
    red, _, blue, _ = dots.to_rgba(12.0)
    assert red > blue
    assert len(point_names(ax)) == 5


def test_series_of_one_place_lie_around_it_on_a_disc_under_one_name(paired):
    three = replace(paired, sites=paired.sites.assign(lat=[60, 60, 60, 61], lon=[10, 10, 10, 14], group=list("xyzx")))
    ax = plot.sites(three, "n_events", basemap=False, labels=False)
    disc, dots = ax.collections
    np.testing.assert_allclose(disc.get_offsets(), [(10, 60)])
    away = (np.asarray(dots.get_offsets()) - three.sites[["lon", "lat"]].to_numpy()) * [1, ax.get_aspect()]
    lengths = np.linalg.norm(away, axis=1)
    np.testing.assert_allclose(lengths / lengths[0], [1, 1, 1, 0])
    assert 0.005 < lengths[0] / 4 < 0.05
    assert (legend_of(ax), point_names(ax)) == (["series at one place"], [])
    ax = plot.sites(paired, basemap=False)
    np.testing.assert_allclose(ax.collections[0].get_offsets(), [(10, 48.4), (14.3, 48.3)])
    assert (legend_of(ax), point_names(ax)) == (["flow", "rain", "series at one place"], ["Upper Ulm", "Linz"])


def test_only_the_map_of_earliness_has_the_arrow_and_tiles_have_no_names(grid):
    early, linked = (plot.sites(grid, name, basemap=False) for name in ("earliness", "n_links"))
    words = Arrow.of(findings_of(grid), Places.of(findings_of(grid))).words
    assert words.startswith("Extremes travel east")
    assert [" ".join(text.split()) for text in texts_of(early)] == ["", f"Broad arrow: {words}"]
    assert texts_of(linked) == point_names(linked) == []
    np.testing.assert_allclose(np.ptp(linked.collections[0].get_paths()[0].vertices, axis=0), [1, 1])
    assert len(point_names(plot.sites(grid, basemap=False))) == 11


@pytest.mark.parametrize(("heading", "corner"), [(30, [1, 0]), (250, [0, 1])])
def test_the_arrow_of_travel_lies_inside_its_corner_and_turns_clockwise_from_north(heading, corner):
    ax = canvas.axes(None)
    ground.draw_travel(ax, Arrow(heading, corner, ""))
    assert ax.texts[0].arrow_patch is not None
    tip, tail = np.array(ax.texts[0].xy), np.array(ax.texts[0].xyann)
    assert np.degrees(np.arctan2(*(tip - tail))) % 360 == pytest.approx(heading)
    assert (np.sign([tip, tail]) == np.where(corner, -1, 1)).all()
    origin = ax.texts[0].xycoords(ax.figure.canvas.get_renderer()).transform((0, 0))
    np.testing.assert_allclose(origin, ax.transAxes.transform(corner))


def test_degrees_are_written_with_their_side():
    ax = ground.map_axes(Places.of(made()), 5, None, basemap=False)
    assert ax.xaxis.get_major_formatter().format_ticks([-10, 0, 0.5, 180, 190]) == [
        "10°W",
        "0°",
        "0.5°E",
        "180°",
        "170°W",
    ]
    assert ax.yaxis.get_major_formatter().format_ticks([-90, 0, 45, 95]) == ["90°S", "0°", "45°N", ""]
    assert ax.get_xlabel() == "Longitude"
