"""The published numbers, on the real data sets."""

import networkx as nx
import pandas as pd
import pytest

import tailwait as tw

CRASHES = {"transform": "log-returns", "tail": "lower", "test": "welch", "direct": False}
COLUMNS = ["n_waits", "n_baseline", "mean_wait", "mean_baseline", "ad", "ks", "mmd", "t", "welch_p"]


@pytest.mark.parametrize(
    ("source", "target", "same_step", "expected"),
    [
        (
            "cvx",
            "xom",
            "count",
            [224, 305, 4.19196, 10.5115, 98.3069, 0.593750, 0.348024, -5.90629, 6.31476e-09],
        ),
        (
            "xom",
            "cvx",
            "count",
            [218, 299, 4.85780, 10.6589, 89.0326, 0.587156, 0.331911, -4.52949, 7.36535e-06],
        ),
        (
            "mcd",
            "ba",
            "count",
            [175, 290, 8.99429, 11.0414, 8.92179, 0.217143, 0.0402163, -1.44703, 0.148707],
        ),
        (
            "cvx",
            "xom",
            "skip",
            [163, 305, 11.6626, 10.5115, 3.62702, 0.131027, 0.0130494, 0.798240, 0.425307],
        ),
    ],
)
def test_dow_table(shared_data, source, target, same_step, expected):
    result = tw.analyze(shared_data / "djia30_2000_2014.csv", quantile=0.9, same_step=same_step, **CRASHES)
    assert [float(f"{value:.6g}") for value in result.pair(source, target).statistics[COLUMNS]] == expected


def test_dow_strongest_pairs(shared_data):
    result = tw.analyze(tw.read(shared_data / "djia30_2000_2014.csv"), **CRASHES)
    assert result.quantile == 0.9
    top = [{row.source, row.target} for row in result.pairs.nlargest(8, "ad").itertuples()]
    assert [top.count(pair) for pair in ({"cvx", "xom"}, {"vz", "t"}, {"jpm", "gs"})] == [2, 2, 2]


def test_currencies(shared_data):
    result = tw.analyze(shared_data / "fx12_paper_currencies_1988_1997.csv", **CRASHES)
    found = result.pairs[result.pairs["significant"]]
    european = found[["source", "target"]].isin(["BEF", "FRF", "DEM", "NLG", "ESP", "SEK", "CHF", "GBP"])
    assert (result.quantile, len(found), european.all(axis=1).sum()) == (0.9, 54, 49)


def test_us_rain_runs_through_its_gaps(shared_data):
    sites = shared_data / "precip_us22_sites.csv"
    result = tw.analyze(shared_data / "precip_us22_1940_2014.csv.gz", sites=sites, test="welch", direct=False)
    assert result.quantile == 0.975
    assert result.series["n_gaps"].sum() > 0
    new_york_to_boston = result.pair("USW00094728", "USW00014739").statistics
    assert new_york_to_boston["distance"] == pytest.approx(302, abs=2)


def test_us_rain_links_neighbouring_cities(shared_data):
    found = tw.analyze(shared_data / "precip_us22_1940_2014.csv.gz", direct=False, rng=0).matrix("significant")
    baltimore, philadelphia, new_york, boston = "USW00093721", "USW00013739", "USW00094728", "USW00014739"
    madison, milwaukee = "USW00014837", "USW00014839"
    for pair in [(baltimore, philadelphia), (philadelphia, new_york), (new_york, boston), (madison, milwaukee)]:
        assert found.loc[pair]


def test_floods_on_the_danube_lead_downstream(shared_data):
    leads = tw.analyze(shared_data / "danube31_1960_2010.csv.gz", quantile=0.95, direct=False, rng=0).matrix("leads")
    flows = nx.transitive_closure(nx.DiGraph(pd.read_csv(shared_data / "danube31_edges.csv").to_numpy().tolist())).edges
    assert len(flows) == 156
    assert sum(leads.loc[up, down] for up, down in flows) >= 110
    assert sum(leads.loc[down, up] for up, down in flows) <= 3


def test_spikes_run_by_unit_and_by_region(shared_data):
    spikes = tw.read(shared_data / "spikes_human35_times.csv.gz", columns=[f"u{n:02}" for n in range(1, 35, 4)])
    result = tw.analyze(spikes, sites=shared_data / "spikes_human35_sites.csv", rng=0)
    assert result.pairs["p"].notna().sum() == 9 * 8
    assert list(result.groups["source"]) == ["amygdala_right", "hippocampus_right"]
    assert result.groups["p"].notna().all()


def test_pegged_currencies_keep_their_closest_link(shared_data):
    links = tw.analyze(shared_data / "fx12_paper_currencies_1988_1997.csv", transform="log-returns", rng=0).links
    assert {links["source"][0], links["target"][0]} == {"DEM", "NLG"}
    assert len(nx.node_connected_component(nx.from_pandas_edgelist(links), "DEM")) == 9


@pytest.mark.parametrize("name", ["blavet", "oudon"])
def test_every_link_of_an_hourly_river_is_significant(shared_data, name):
    result = tw.analyze(shared_data / f"{name}.csv.gz", rng=0)
    for up, down in pd.read_csv(shared_data / f"{name}_edges.csv").to_numpy()[:, :2]:
        assert result.pair(up, down).statistics["significant"]
        assert not result.pair(down, up).statistics["leads"]
    assert not [note for note in result.notes if "price" in note or "stuck" in note]
