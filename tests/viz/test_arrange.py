"""The order of the series, their places on a map, and what is written beside them."""

import numpy as np
import pandas as pd
import pytest

from tailwait._viz import arrange, basemap, land, spots
from tailwait._viz.arrange import Places
from viz.by_hand import made, with_sites


def places(*points):
    return Places(pd.DataFrame(list(points), columns=["x", "y"], dtype=float), False)


def test_communities_come_in_the_order_of_their_numbers_and_keep_the_order_within():
    member = pd.Series(pd.Categorical(list("yxyxy"), ["y", "x"]), list("abcde"))
    assert "".join(arrange.by_community(pd.Index(list("debca")), member)) == "ecadb"


def test_a_ring_puts_direct_links_side_by_side_before_stronger_ones():
    rows = [("c", "a", 0.9, False), ("d", "b", 0.9, False), ("a", "b", 0.3, True), ("c", "d", 0.3, True)]
    pairs = pd.DataFrame(rows, columns=["source", "target", "follows", "direct"])
    pairs = pairs.assign(usually=0.1, ratio=10 * pairs["follows"], score=1, significant=True)
    names = pd.Index(list("abcd"))
    assert set(arrange.by_cluster(pairs, names)[:2]) in ({"a", "c"}, {"b", "d"})
    assert set(arrange.by_cluster(pairs, names, direct_first=True)[:2]) in ({"a", "b"}, {"c", "d"})


def test_series_of_one_place_are_set_evenly_around_it_from_the_west():
    offsets = places((0, 0), (0, 1), (0, 0), (0, 0), (0, 0)).offsets()
    np.testing.assert_allclose(offsets, [(-1, 0), (0, 0), (0, 1), (1, 0), (0, -1)], atol=1e-12)


@pytest.mark.parametrize(
    ("sizes", "is_distinct"), [([4, 4], True), ([5, 4, 1], False), ([5, 4, 2], True), ([3], False)]
)
def test_a_map_needs_most_series_to_share_their_place_with_at_most_three(sizes, is_distinct):
    assert places(*[(x, 0) for x, size in enumerate(sizes) for _ in range(size)]).distinct == is_distinct


def names_at(n_together, groups, **labels):
    """The names on a map on which the first series, in the alphabet's order, share a place."""
    x = {name: max(number - n_together + 1, 0) for number, name in enumerate("abcdef")}
    sites = with_sites(
        lon=x, lat=dict.fromkeys(x, 0), name=labels, group=dict(zip("abcde", groups, strict=False))
    ).sites
    result = made(sites=sites)
    return {
        "".join(spot.series): spot.text for spot in spots.spots(result, Places.of(result)) if "f" not in spot.series
    }


@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ("rain Ulm", "flow Ulm", "Ulm"),
        ("Neu Ulm_rain", "Neu Ulm_flow", "Neu Ulm"),
        ("rain_Neu Ulm", "flow_Neu Ulm", "Neu Ulm"),
        ("rain Au", "flow Au", None),
        ("rain at Ulm", "flow in Ulm", None),
    ],
)
def test_series_of_one_place_share_a_name_if_one_word_tells_them_apart(one, other, shared):
    named = names_at(2, "xy", a=one, b=other)
    assert named == {"c": "c", "d": "d", "e": "e"} | ({"ab": shared} if shared else {"a": one, "b": other})


def test_series_of_one_group_keep_their_own_names_and_a_heap_is_counted():
    assert names_at(2, "xx", a="rain Ulm", b="flow Ulm")["a"] == "rain Ulm"
    assert list(names_at(4, "xxxx", a="Ulm")) == list("cabde")
    assert names_at(5, "xxxx", c="Ulm") == {"cabed": "Ulm and 4 more"}


@pytest.mark.parametrize("corner", [[0, 0], [0, 1], [1, 0], [1, 1]])
def test_the_arrow_of_travel_goes_to_the_empty_corner(corner):
    taken = [(10 + 500 * x, -3 + y) for x in (0, 1) for y in (0, 1) if [x, y] != corner]
    assert spots._freest_corner(places(*taken).xy) == corner


def test_a_place_counts_as_land_within_half_a_degree_of_a_continent_or_an_island(monkeypatch):
    triangle, antarctica = [(0, 0), (20, 0), (0, 10)], [(0, -80), (20, -80), (0, -70)]
    island = [(40, 20), (43, 20), (45, 24), (40, 24)]
    outlines = np.array(triangle + antarctica + island, float), np.array([1, 5, 1]), np.array([0, 3, 6, 10])
    monkeypatch.setattr(basemap, "is_installed", lambda: True)
    monkeypatch.setattr(basemap, "read_outlines", lambda *_: outlines)
    on_land = [(2, 8), (17, 1), (-0.4, 5), (5, -0.4), (44.4, 22), (42, 24.4)]
    at_sea = [(12, 6), (-0.6, 5), (5, -0.6), (44.6, 20.9), (42, 24.6), (2, -78)]
    assert list(land.is_near_land(np.array(on_land + at_sea))) == [True] * 6 + [False] * 6
    assert [land.is_near_land(np.array([place]))[0] for place in on_land] == [True] * 6
    monkeypatch.setattr(basemap, "is_installed", lambda: False)
    assert land.is_near_land(np.array(on_land)) is None
