"""What the tables of several files keep when they are joined."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sheets import DAYS, gaps_of
from tailwait._io.options import ReadOptions
from tailwait._io.tables import join
from tailwait._io.tables.table import EventLists, Table, stated_units, with_unit


def table(origin, index=DAYS, **fields):
    return Table(["v"], index, lambda series: np.ones((1, len(index))), "wide", origin, **fields)


def test_a_series_that_is_named_after_its_file_keeps_its_site_and_unit():
    sites = pd.DataFrame({"lat": [46.5]}, ["v"])
    parts = [table("a.csv", units={"v": "mm"}, variable="V"), table("b.csv", sites=sites, variable="V")]
    joined = join.join(parts, "both", ReadOptions())
    assert (joined.names, joined.units, joined.variable, joined.origin) == (["a", "b"], {"a": "mm"}, "V", "both")
    assert (joined.sites.to_dict("index"), joined.named) == ({"b": {"lat": 46.5}}, True)


@pytest.mark.parametrize(
    ("second", "units", "notes"),
    [
        ({"v": "mm"}, {"v": "mm"}, []),
        ({}, {}, []),
        ({"v": "in"}, {}, ["The files give 'v' in different units: mm, in. Convert them to one."]),
    ],
)
def test_a_continued_series_has_a_unit_if_all_its_files_agree(second, units, notes):
    parts = [table("a.csv", DAYS[:9], units={"v": "mm"}, notes=["Odd."]), table("b.csv", DAYS[9:], units=second)]
    joined = join.join(parts, "both", ReadOptions())
    assert (joined.units, joined.notes) == (units, ["a.csv: Odd.", *notes])


def test_numbered_units_of_two_sources_keep_their_own_gaps():
    parts = [
        EventLists({"1": pd.Index([k])}, f"{name}.nwb", numbered=True, observed={"1": k}) for k, name in enumerate("ab")
    ]
    joined = join.join(parts, "both", ReadOptions())
    assert (list(joined.times), joined.observed) == (["a/1", "b/1"], {"a/1": 0, "b/1": 1})


def test_only_files_that_share_a_title_or_hold_a_variable_are_named_after_themselves():
    parts = [table("a.csv", variable="V"), replace(table("b.csv", DAYS[1:], late=lambda: ["Odd."]), names=["w"])]
    joined = join.join(parts, "both", ReadOptions())
    assert (gaps_of(joined), joined.variable, joined.late()) == ({"a": [], "w": [0]}, "V", ["b.csv: Odd."])


def test_the_unit_of_a_whole_source_goes_to_each_series():
    two, events = replace(table("a.csv", units={"v": "K"}), names=["v", "w"]), EventLists({})
    assert (with_unit(two, "mV").units, with_unit(two, None).units) == ({"v": "mV", "w": "mV"}, {"v": "K"})
    assert with_unit(events, "mV") is events


def test_words_that_mean_no_unit():
    words = [None, "", "1", 1, "-", "None", "N/A", "na", "unknown", "Dimensionless", "unitless", " mm "]
    assert stated_units((str(word), word) for word in words) == {" mm ": "mm"}
