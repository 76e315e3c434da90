"""The ground of the maps, and what is drawn on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import tailwait as tw
from tailwait import plot
from tailwait._api.result import findings_of
from tailwait._viz import basemap
from tailwait._viz.arrange import Places
from tailwait._viz.basemap import Basemap, thinned
from tailwait._viz.spots import spots
from viz.artists import end_points
from viz.by_hand import made, page_of


def places(points, geographic=True):
    return Places(pd.DataFrame(points, columns=["x", "y"], dtype=float), geographic)


def layers(ax):
    return {collection.get_gid() for collection in ax.collections} - {None}


@pytest.mark.parametrize("seed", range(5))
def test_a_thinned_ring_encloses_the_same_part_of_the_box(seed):
    rng = np.random.default_rng(seed)
    turns = np.linspace(0, 2 * np.pi, 500)
    ring = np.column_stack([np.cos(turns), np.sin(turns)]) * rng.uniform(0.3, 4, (500, 1)) + rng.normal(size=2)
    probes = rng.uniform(-1, 1, (2000, 2))
    few = thinned(ring, np.array([-1, -1]), np.array([1, 1]), 1e-9)
    assert len(few) < len(ring)
    np.testing.assert_array_equal(Path(few).contains_points(probes), Path(ring).contains_points(probes))


@pytest.mark.usefixtures("_with_maps")
@pytest.mark.parametrize(
    ("land", "sea"),
    [
        ([(2.35, 48.85), (-0.1, 51.5)], [(-1, 50.2), (2.5, 52)]),
        ([(178, -17.8)], [(181, -20), (176, -16)]),  # Fiji, by the date line
        ([(170, 66), (205, 66)], [(185, 58)]),  # either side of it
        ([(-100, 40), (135, -25), (20, 0), (40, -80)], [(-30, 30), (80, -30)]),
    ],
)
def test_land_is_land_and_the_outlines_stay_small(land, sea):
    ground = Basemap.around(places(land + sea))
    on_land = np.any([Path(shape).contains_points(land + sea) for shape in ground.layers["land"]], axis=0)
    assert list(on_land) == [True] * len(land) + [False] * len(sea)
    assert sum(len(shape) for shapes in ground.layers.values() for shape in shapes) < 100_000


@pytest.mark.usefixtures("_with_maps")
def test_the_licence_goes_with_the_outlines(river):
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in page_of(made())
    assert {"land", "rivers", "borders"} < layers(plot.network(river))
    assert not layers(plot.sites(river, basemap=False))


def test_a_map_is_plain_without_the_package_or_degrees(river, monkeypatch):
    assert Basemap.around(places([(0, 0), (9, 9)], geographic=False)) is None
    assert Basemap.around(places([(10, 50), (10.01, 50)])) is None
    monkeypatch.setattr(basemap, "is_installed", lambda: False)
    assert not layers(plot.network(river))
    assert "GSHHG, by" not in page_of(replace(made()))


def test_a_grid_is_shaded_cell_by_cell(grid):
    def shaded(statistic):
        (tiles,) = (
            one for one in plot.sites(grid, statistic, basemap=False).collections if one.get_array() is not None
        )
        centres = [path.vertices[:4].mean(axis=0) for path in tiles.get_paths()]
        np.testing.assert_allclose(centres, grid.sites[["lon", "lat"]])
        return np.ma.filled(tiles.get_array(), np.nan)

    assert list(shaded("n_links")) == [7] * 8 + [0] * 3
    np.testing.assert_allclose(shaded("earliness"), [1.5, 0.5, -0.5, -1.5] * 2 + [np.nan] * 3, atol=0.1)
    lengths = grid.matrix("distance").iloc[:8, :8].mean()
    np.testing.assert_allclose(shaded("mean_link_length")[:8], lengths)
    with pytest.raises(tw.InputError, match="Did you mean 'earliness'"):
        plot.sites(grid, "earlyness")


def test_the_links_at_one_place_show(paired):
    ax = plot.network(paired, basemap=False)
    ax.apply_aspect()
    lengths = [np.linalg.norm(np.diff(ax.transData.transform(ends), axis=0)) for ends in end_points(ax)]
    assert len(lengths) == 3
    assert min(lengths) > 15
    assert [spot.text for spot in spots(findings_of(paired), Places.of(findings_of(paired)))] == ["Upper Ulm", "Linz"]
    ungrouped = findings_of(replace(paired, sites=paired.sites.drop(columns="group")))
    assert [spot.text for spot in spots(ungrouped, Places.of(ungrouped))] == list(paired.sites["name"])


def test_a_heap_of_series_at_one_place_gets_no_map():
    assert places([(0, 0), (0, 0), (1, 1), (1, 1)]).distinct
    assert not places([(0, 0)] * 5 + [(1, 1)] * 2).distinct
    assert not places([(0, 0)] * 2).distinct


@pytest.mark.parametrize(("turned", "way"), [(False, [1, 0]), (True, [0, -1])])
def test_the_arrow_of_travel_points_the_way(grid, turned, way):
    sites = grid.sites.assign(lat=-grid.sites["lon"], lon=grid.sites["lat"]) if turned else grid.sites
    ax = plot.network(replace(grid, sites=sites), basemap=False)
    (arrow,) = (text for text in ax.texts if text.get_gid() == "travel")
    step = np.subtract(arrow.xy, arrow.xyann)
    np.testing.assert_allclose(step / np.linalg.norm(step), way, atol=0.1)


def test_stations_are_not_taken_for_cells():
    scattered = np.random.default_rng(0).uniform(0, 10, (60, 2))
    assert places(scattered).cell is None
    assert places(np.unique(scattered.round(1), axis=0)).cell is None
    assert places([(x, y / 2) for x in range(4) for y in range(3)]).cell == (1, 0.5)


def test_a_link_takes_the_short_way_round_the_globe(river):
    # The map is cut in the widest empty stretch, which the link from g0 to g1 crosses.
    around = replace(river, sites=river.sites.assign(lon=[250.0, 0, 90, 170]))
    longitudes = end_points(plot.network(around, basemap=False))[:, :, 0]
    assert sorted(np.ptp(longitudes, axis=1)) == pytest.approx([80, 90, 110, 110])
