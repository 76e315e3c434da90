"""The text of the tables in the report and in a notebook."""

import re

import numpy as np
import pandas as pd
import pytest

from tailwait._viz import cells, fields, names, notebook, page
from tailwait._viz.report import columns, small_tables
from viz.by_hand import DAILY, NAMES, RANKED, after_welch, facts_of, made, ranked, with_series, with_sites, without


def column(name, result=None, pairs=None):
    pairs = ranked() if pairs is None else pairs
    return dict(zip(RANKED, cells.texts(result or made(), pairs, name), strict=True))


def test_the_verdict_says_whether_a_pair_is_direct_what_explains_it_and_whether_it_leads():
    assert column("significant") == {
        **dict.fromkeys(["ab", "bc", "de", "ed"], "direct, source leads"),
        **dict.fromkeys(["cb", "ae"], "direct"),
        **dict.fromkeys(["cd", "dc"], "yes, not shown to be direct"),
        "ac": "via Birch, source leads",
        **dict.fromkeys(["ba", "ea"], "no"),
        "af": "not tested",
    }


def test_a_verdict_without_direct_links_or_with_a_driver_from_outside():
    verdicts = column("significant", made(links=None), ranked().drop(columns=["direct", "via"]))
    assert [verdicts[both] for both in ("ab", "cd", "ba")] == ["yes, source leads", "yes", "no"]
    assert column("significant", pairs=ranked().replace({"via": {"b": "sun\n"}}))["ac"] == r"via sun\n, source leads"
    assert column("significant", made(links=None))["cd"] == "direct"


@pytest.mark.parametrize(
    ("name", "linked", "unlinked", "untested"),
    [
        ("lag_low", "12-18 hours", "2-2.25 days", ""),
        ("delay", "15.0 (14.4 to 15.6)", "", ""),
        ("n_followed", "1,600 of 2,000", "", ""),
        ("follows", "80% (70-90%)", "12%", ""),
        ("usually", "10%", "10%", "10%"),
        ("strength", "0.7", "0", "0"),
        ("q", "< 2e-05", "0.5", ""),
        ("p", "< 1e-05", "0.25", ""),
        ("lead_q", "0.001", "1", "1"),
        ("mean_wait", "15", "15", "15"),
        ("mean_baseline", "120", "120", "120"),
        ("n_waits", "1,234", "1,234", "1,234"),
        ("t", "-5", "-0.2", ""),
        ("null", "blocks", "blocks", "blocks"),
    ],
)
def test_a_cell_has_its_unit_its_interval_and_its_bound(name, linked, unlinked, untested):
    texts = column(name)
    assert (texts["ab"], texts["ba"], texts["af"]) == (linked, unlinked, untested)


def test_a_cell_with_a_missing_part_is_empty():
    assert column("delay", pairs=ranked().assign(delay_low=np.nan))["ab"] == ""


def test_older_formats_have_no_intervals_and_no_bounds():
    pairs = ranked().drop(columns=["follows_low", "follows_high", "p_bound"])
    assert (column("follows", pairs=pairs)["ab"], column("q", pairs=pairs)["ab"]) == ("80%", "2e-05")


def test_numbers_have_three_digits_or_are_whole():
    values = [0.012345, 999.4, 999.5, -12345.6, 999_999_999, 1e9, np.nan]
    assert list(map(cells.number, values)) == ["0.0123", "999", "1,000", "-12,346", "999,999,999", "1e+09", ""]


def test_earliness_has_two_digits_and_no_rounding_error():
    assert [fields.text("earliness", value) for value in (12.6, -0.0126, -1e-16, np.nan)] == ["13", "-0.013", "0", ""]
    assert fields.text("n_links", 126) == "126"


def test_a_small_table_has_the_columns_that_hold_something():
    first = {"Source": "Alder", "Target": "b", "Linked": "direct, source leads", "Lag": "12-18 hours"}
    first |= {"Events followed": "1,600 of 2,000", "Share followed": "80% (70-90%)", "Usually": "10%"}
    assert page.pair_rows(made(), ranked(), {"a": "Alder"})[0] == first | {"Ratio": "8", "q": "< 2e-05"}
    format_1 = ranked().drop(columns=["n_followed", "follows", "usually"])
    assert list(page.pair_rows(made(), format_1, {})[0])[2:] == ["Linked", "Lag", "Ratio", "q"]
    assert "Events followed" not in page.pair_rows(made(), ranked()[9:], {})[0]
    assert page.pair_rows(after_welch(), after_welch().pairs, {})[0] == {
        **{"Source": "a", "Target": "b", "Linked": "yes"},
        **{"Waits": "1,234", "AD": "25", "t": "-5", "q": "2e-05"},
    }


def test_a_notebook_lists_eight_pairs_with_each_link_once():
    rows = [re.findall("<td[^>]*>([^<]*)", row) for row in notebook.result_html(made()).split("<tr>")[2:]]
    assert [(source[0] + target[0]).lower() for source, target, *_ in rows] == "ab bc dc ac de ae ba ea".split()  # noqa: SIM905
    assert rows[3][:4] == ["Alder", "Cedar", "via Birch, source leads", "18-24 hours"]


def test_headings_name_the_unit():
    headings = columns.headings(made())
    assert [headings[name] for name in ("delay", "mean_wait", "mean_baseline", "distance")] == [
        "Delay (hours)",
        "Mean wait (hours)",
        "Mean baseline (hours)",
        "Distance (km)",
    ]
    assert columns.headings(made(sites=made().sites.set_axis(["x", "y", "name"], axis=1)))["distance"] == "Distance"
    assert list(columns.headings(after_welch()).values()) == [
        *["Linked", "Approximate strength", "q", "p", "Distance (km)", "Waits", "Mean wait (days)"],
        *["Mean baseline (days)", "AD", "KS", "MMD", "t"],
    ]


def test_each_column_is_explained_and_an_interval_only_where_there_is_one():
    def with_intervals(result):
        return [heading for heading, words in columns.meanings(result).items() if "the 95% interval" in words]

    meanings = columns.meanings(made())
    assert all(meanings.values())
    assert meanings["Lag"].startswith("The window of time")
    assert meanings["Share followed"].startswith("The share of the source's events")
    assert with_intervals(made()) == ["Delay (hours)", "Share followed"]
    assert with_intervals(without("follows_low")) == ["Delay (hours)"]


def test_the_page_holds_times_in_their_unit_counts_exactly_and_the_rest_to_three_digits():
    facts, pairs = facts_of(made())
    assert list(pairs["source"] + pairs["target"]) == RANKED
    expected = {"lag_low": 12, "lag_high": 18, "delay": 15, "delay_low": 14.4, "delay_high": 15.6}
    expected |= {"mean_wait": 15, "mean_baseline": 120, "n_waits": 1234, "mmd": 0.123, "strength": 0.7}
    assert pairs.loc[0, list(expected)].to_dict() == expected
    in_hours = [one["name"] for one in facts["columns"] if one.get("csvHeading") == f"{one['name']} (hours)"]
    assert in_hours == list(expected)[:7]
    assert list(pairs["explained"][[0, 4, 5, 9]]) == [
        "It is a direct link.",
        "It passed no test as a direct link: it only joins two parts of the network.",
        "It is not a direct link: Birch explains it.",
        "",
    ]


@pytest.mark.parametrize("name", ["lag_low", "lag_high", "n_events", "n_followed", "n_waits"])
def test_lags_and_counts_are_not_rounded(name):
    assert list(columns._values(made(axis=DAILY), pd.DataFrame({name: [12345.0]}), name)) == [12345]


def test_the_name_that_explains_a_pair_is_no_formula_in_the_download():
    coded = columns.columns(made(), ranked().replace({"via": {"b": "=b"}}))
    (via,) = (one.about for one in coded if one.about["name"] == "via")
    assert dict(zip(via["values"], via["csvValues"], strict=True)) == {"=b": "'=b", None: None}


@pytest.mark.parametrize(("n_values", "n_bytes"), [(1, 1), (256, 1), (257, 2), (65_537, 3)])
def test_a_column_takes_as_many_bytes_as_its_distinct_values_need(n_values, n_bytes):
    about, planes = columns._coded("n", np.arange(n_values)[::-1])
    assert about["bytes"] == len(planes) == n_bytes
    assert list(256 ** np.arange(n_bytes) @ planes) == about["values"][::-1]


def test_equal_values_keep_their_own_texts():
    values, texts = np.array([2.0, 1, 1, 2, np.inf]), np.array(["x", "y", "x", "x", ""], object)
    about, (codes,) = columns._coded("q", values, texts)
    assert [about["values"][code] for code in codes] == [2, 1, 1, 2, None]
    assert [about["texts"][code] for code in codes] == list(texts)


def test_values_that_differ_are_never_merged_for_their_texts():
    values, texts = np.array([1.0, 1, 2, 3]), np.array(["x", "y", "x", "x"], object)
    assert columns._coded("q", np.append(values[::-1], 0), np.append(texts[::-1], "y"))[0]["values"] == [0, 1, 1, 2, 3]


def test_names_are_no_formulas_in_a_download_and_hold_no_control_characters_in_a_table():
    assert "'=1" in small_tables.downloads(with_series(note="=1"))["series"][1]
    assert page.pair_rows(made(), ranked()[:1], {"a": "x\ty"})[0]["Source"] == r"x\ty"


def test_a_table_of_series_from_format_2_has_no_earliness():
    rows = small_tables.shown_series(made(series=made().series.drop(columns="earliness")), None)
    assert "Earliness (hours)" not in rows[0]


def test_the_table_of_series_gives_levels_units_and_gaps():
    result = with_series(unit={"c": "mm"}, missing_share={"c": 0.25}, n_gaps={"c": 1200}, note={"f": "it is flat"})
    rows = small_tables.shown_series(result, None)
    assert [row["Series"] for row in rows] == NAMES
    assert rows[0] == {
        **{"Series": "c", "Name": "Cedar", "Threshold": "1,240", "Reset level": "3", "Unit": "mm", "Events": "100"},
        **{"Earliness (hours)": "-6", "Missing": "25%", "Long gaps": "1,200", "Note": ""},
    }
    assert list(rows[-1].values()) == ["f", "", "", "", "", "0", "", "0%", "0", "it is flat"]


def test_the_table_of_series_has_groups_and_communities_only_if_there_are_any():
    assert not {"Group", "Community", "Unit", "Note"} & set(small_tables.shown_series(made(), None)[0])
    communities = names.communities(with_series(community={"c": 2, "d": 2}))
    rows = small_tables.shown_series(with_sites(group={"c": "low", "a": "high"}), communities)
    assert [row["Group"] for row in rows[:3]] == ["low", "high", "no group"]
    assert [row["Community"][-1] for row in rows[:5]] == list("21112")
    assert rows[5]["Community"] == "in none"
    assert names.communities(made()) is None


def test_the_downloads_have_all_digits_and_times_in_steps(monkeypatch):
    monkeypatch.setattr(small_tables, "MOST_ROWS", 2)
    tables = small_tables.downloads(made(groups=made().pairs))
    assert [row[:3] for row in tables["series"]] == [
        ["series", "low", "high"],
        ["c", "3.0", "1240.4"],
        ["a", "0.25", "2.5"],
    ]
    first, second = (dict(zip(tables["groups"][0], row, strict=True)) for row in tables["groups"][1:])
    assert (first["lag_low"], first["mmd"], first["via"], second["source"]) == ("2.0", "0.123456", "", "c")
    assert list(small_tables.downloads(made())) == ["series"]
    assert len(small_tables.shown_series(made(), None)) == 2
