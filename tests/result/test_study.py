"""What an analysis starts from: the chosen pairs, the sites' groups, and options that are fitted to the data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._api import site_notes
from tailwait._api.chosen_pairs import chosen_pairs
from tailwait._api.study import Study
from tailwait._options import Options
from tailwait._viz import land

NAMES = ["a", "b", "c", "7"]


@pytest.mark.parametrize(
    ("given", "pairs"),
    [
        ([("b", "a"), ["a", 7], ("b", "a")], [("b", "a"), ("a", "7")]),
        (("a", "b"), [("a", "b")]),
        (("a", 7), [("a", "7")]),
        ({"c": "a", "a": "b"}, [("c", "a"), ("a", "b")]),
        (pd.Series({"c": "a"}), [("c", "a")]),
        (pd.DataFrame({"km": [1], " Target": ["a"], "SOURCE": ["b"]}), [("b", "a")]),
        (pd.DataFrame({"up": ["c"], "target": ["a"], "km": [1]}), [("c", "a")]),
    ],
)
def test_the_forms_of_chosen_pairs(given, pairs):
    assert chosen_pairs(given, NAMES) == tuple(pairs)


@pytest.mark.parametrize(
    ("text", "names", "pairs"),
    [
        ("target,source\na,b\n,\nc,b\n", NAMES, [("b", "a"), ("b", "c")]),
        ("up,down\na,b\n", NAMES, [("a", "b")]),
        ("a,b\nb,c\n", NAMES, [("a", "b"), ("b", "c")]),
        ("Source,Target\nSource,b\n", ["Source", "b"], [("Source", "b")]),
    ],
)
def test_a_file_of_pairs_may_have_a_header(tmp_path, text, names, pairs):
    (tmp_path / "pairs.csv").write_text(text)
    assert chosen_pairs(str(tmp_path / "pairs.csv"), names) == tuple(pairs)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "is empty"),
        (7, "not 7"),
        ([("a", "b", "c")], r"one of them is \(a, b, c\)"),
        ([("a", "b"), "ac"], "one of them is 'ac'"),
        ([("a", "B")], "named 'B'. Did you mean 'b'"),
        ([("c", "c")], "'c' is paired with itself"),
        (pd.DataFrame({"source": ["a"]}), "only one column"),
    ],
)
def test_pairs_that_are_refused(given, message):
    with pytest.raises(tw.InputError, match=message):
        chosen_pairs(given, NAMES)


@pytest.mark.parametrize(("text", "message"), [("a,B\nb,c\n", "named 'B'"), ("up,down\na,b\nc,\n", "named ''")])
def test_a_faulty_line_in_a_file_of_pairs_is_not_passed_over(tmp_path, text, message):
    (tmp_path / "pairs.csv").write_text(text)
    with pytest.raises(tw.InputError, match=message):
        chosen_pairs(tmp_path / "pairs.csv", NAMES)


def study_of(data, sites=None, **options):
    return Study.of(data, sites, Options(**options))


def test_groups_and_variables_of_the_sites_stand_for_their_series():
    sites = pd.DataFrame({"variable": ["rain", "flow", "rain"], "basin": [1, 1, None]}, list("abc"), dtype=object)
    options = study_of(
        samples.linked(300), sites, group="basin", sources="rain", targets="1", max_lag="2 weeks"
    ).options
    assert (options.sources, options.targets, options.max_lag, options.max_gap) == (("a", "c"), ("a", "b"), 14, 3)
    with pytest.raises(tw.InputError, match="needs sites"):
        study_of(samples.linked(300), group="basin")


def test_smooth_series_have_their_defaults_in_natural_steps_and_may_get_peaks():
    hours = np.arange(6000)
    floods = sum(np.exp(-(((hours - crest) / 40) ** 2)) * crest for crest in range(300, 6000, 500))
    data = pd.DataFrame({"a": floods, "b": np.roll(floods, 9)})
    study = study_of(data, events={"b": "crossings"})
    assert study.axis.natural_step == study.panel.axis.natural_step > 1
    assert study.options.max_gap == 3 * study.axis.natural_step
    assert [study.options.rule_of(name).events for name in "ab"] == ["peaks", "crossings"]
    assert ["peaks" in note for note in study.notes] == [True]
    assert study_of(data, max_gap=1).options.max_gap == 1
    assert study_of(data, events="peaks").notes == []


def test_sites_that_are_given_replace_those_that_came_with_the_data():
    xr = pytest.importorskip("xarray")
    data = samples.linked(300)
    along = {"time": data.index.to_numpy(), "station": list("abc"), "x": ("station", [1.0, 2, 3])}
    array = xr.DataArray(data.to_numpy(), along | {"y": ("station", [0.0] * 3)}, ["time", "station"])
    assert study_of(array).sites["x"].tolist() == [1, 2, 3]
    assert study_of(array, pd.DataFrame({"x": [9, 8, 7], "y": 0}, list("cba"))).sites["x"].tolist() == [7, 8, 9]


def test_the_automatic_quantile_is_chosen_for_the_pairs_that_are_tested():
    """c is observed for only 400 steps."""
    data = samples.linked()
    data.iloc[400:, 2] = np.nan
    chosen = {ends: tw.analyze(data, pairs=[tuple(ends)], test="welch", direct=False).quantile for ends in ("ab", "ac")}
    assert chosen["ac"] < chosen["ab"]


def test_series_in_unlike_units_are_of_unlike_kinds():
    data = samples.linked(300)
    assert [kind.tolist() for kind in study_of(data).kinds()] == [[0, 1, 2]]
    study = study_of(data)
    study = replace(study, source=replace(study.source, units={"a": "mm", "b": "m3/s", "c": "mm"}))
    assert sorted(kind.tolist() for kind in study.kinds()) == [[0, 2], [1]]


def is_called_swapped(lon, lat):
    return bool(site_notes.notes_on_swapped_coordinates(pd.DataFrame({"lon": lon, "lat": lat}).rename(index=str)))


def test_coordinates_seem_swapped_if_most_are_at_sea_and_nearly_all_would_be_on_land(monkeypatch):
    """In this world all land lies east of 40 degrees."""
    monkeypatch.setattr(land, "is_near_land", lambda places: places[:, 0] > 40)
    assert is_called_swapped([1, 2, 4], [51, 52, 55])
    assert is_called_swapped([1, 2, 44, 47], [51, 52, 55, 58])
    assert not is_called_swapped([1, 2, 44, 47, 49], [51, 52, 55, 58, 59])
    assert not is_called_swapped([1, 2, 4, 7], [51, 52, 55, 30])
    assert not is_called_swapped([1, 2, 2, np.nan], [51, 52, 52, 55])
    assert not is_called_swapped([1, 2, -91], [51, 52, 55])
    assert is_called_swapped(
        np.r_[np.full(200, 45), np.full(300, 1)] + np.arange(500) ** 0.5 / 99, np.linspace(50, 60, 500)
    )
    monkeypatch.setattr(site_notes, "grid_of", lambda sites: "a grid")
    assert not is_called_swapped([1, 2, 4], [51, 52, 55])


def test_without_coasts_no_coordinates_seem_swapped(monkeypatch):
    monkeypatch.setattr(land, "is_near_land", lambda places: None)
    assert not is_called_swapped([1, 2, 4], [51, 52, 55])
