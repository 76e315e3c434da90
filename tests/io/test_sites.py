import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import read_sites


def test_sites_follow_the_series_and_mismatches_are_noted(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("Site,Latitude,LONGITUDE,Region,height\nb,2,20,north,7\na,1,10,south,8\nz,3,30,east,9\n")
    table, notes = read_sites(path, ["a", "b", "c"])
    np.testing.assert_array_equal(table[["lat", "lon", "height"]], [[1, 10, 8], [2, 20, 7], [np.nan] * 3])
    assert table["group"].tolist()[:2] == ["south", "north"]
    assert notes == ["1 site matches no series: z.", "No site is given for 1 series: c."]


def test_a_frame_may_name_its_series_in_the_index_or_a_column():
    frame = pd.DataFrame({"id": [1, 0], "x": [5.0, 6.0], "y": 0.0, "river": ["Inn", "Isar"]})
    for form in (frame, frame.set_index("id"), frame.drop(columns="id")[::-1].reset_index(drop=True)):
        table, notes = read_sites(form, ["0", "1"], group="river")
        assert (table["x"].tolist(), table["group"].tolist(), notes) == ([6, 5], ["Isar", "Inn"], [])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"site": ["a", "b"], "lat": [120, 0], "lon": [40, 0]}, "lat of 'a' is 120.*swapped"),
        ({"site": ["a", "b"], "lat": [1, 0]}, "none for lon"),
        ({"site": ["a", "b"], "lat": ["north", 0], "lon": 0}, "'north' is not a number"),
        ({"site": ["a", "a"]}, "more than one row is for a"),
        ({"site": ["p", "q"]}, "no column holds the names"),
    ],
)
def test_refusals(columns, message):
    with pytest.raises(tw.InputError, match=message):
        read_sites(pd.DataFrame(columns), ["a", "b"])


def test_a_site_matches_however_its_accent_is_encoded():
    name = "Ko\N{COMBINING DIAERESIS}ln"
    sites, notes = read_sites(pd.DataFrame({"station": ["Köln"], "lat": [51], "lon": [7]}), [name])
    assert (sites["lat"].to_dict(), notes) == ({name: 51}, [])


def test_a_group_typed_in_two_ways_gets_a_note():
    notes = read_sites(pd.DataFrame({"region": ["west", "West."]}, index=["a", "b"]), ["a", "b"])[1]
    assert notes[0].startswith("'west' and 'West.' count as two groups")


def test_a_row_of_titles_above_the_header(tmp_path):
    (tmp_path / "sites.csv").write_text("About,Position,Position\nstation,lat,lon\na,1,2\nb,3,4\n")
    assert read_sites(tmp_path / "sites.csv", ["a", "b"])[0]["lon"].tolist() == [2, 4]


def test_the_names_are_in_the_column_that_matches_most_of_them():
    frame = pd.DataFrame({"next": ["b", "z"], "grid_row": ["b", "a"], "site": ["A", "b"], "x": [1, 2], "y": 0})
    assert read_sites(frame, ["a", "b"])[0]["x"].tolist() == [1, 2]


def test_coordinates_never_name_the_series_and_an_unnamed_index_is_no_column():
    frame = pd.DataFrame({"x": [2, 1], "y": 0, "number": [1, 2]}, index=[7, 8])
    assert read_sites(frame, ["1", "2"])[0].to_dict("list") == {"x": [2, 1], "y": [0, 0]}


@pytest.mark.parametrize("save", ["to_parquet", "to_excel"])
def test_sites_in_other_formats(tmp_path, save):
    frame = pd.DataFrame({"lat": [1.5, 2.5], "lon": 7.0}, pd.Index(["b", "a"], name="site"))
    getattr(frame, save)(tmp_path / "sites.xlsx")
    assert read_sites(tmp_path / "sites.xlsx", ["a", "b"])[0]["lat"].tolist() == [2.5, 1.5]


def test_rows_of_words_amid_the_sites_are_sites(tmp_path):
    (tmp_path / "sites.csv").write_text("site,region,p,q\na,west,1,2\n\nb,east,far,off\nc,east,3,4\n")
    assert read_sites(tmp_path / "sites.csv", list("abc"))[0]["group"].tolist() == ["west", "east", "east"]


def test_a_later_column_that_matches_fewer_names_is_not_the_key():
    frame = pd.DataFrame({"site": ["a", "b"], "next": ["b", "sea"]}, pd.Index([7, 8], name="number"))
    assert read_sites(frame, ["a", "b"])[0].to_dict("list") == {"number": [7, 8], "next": ["b", "sea"]}
