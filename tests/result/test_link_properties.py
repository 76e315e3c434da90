"""What holds for the direct links of any data: they agree with their pairs, and a choice of pairs only selects."""

import networks
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from link_rules import assert_consistent


def assert_only_selects(data, whole, role, names, **options):
    part = tw.analyze(data, **{role: names}, rng=0, **options)
    expected = whole.links[whole.links[role[:-1]].isin(names)].reset_index(drop=True)
    pd.testing.assert_frame_equal(part.links, expected)


@pytest.mark.parametrize(
    ("kind", "n_steps", "has_gaps", "role"),
    [
        ("same-step", 3000, True, "targets"),
        ("smooth", 400, True, "sources"),
        ("max-linear", 400, False, "targets"),
        ("seasonal", 3000, False, "sources"),
    ],
)
def test_simulated_networks(kind, n_steps, has_gaps, role):
    rng = np.random.default_rng(0)
    data, _ = networks.network(rng, kind, 6, n_steps)
    for name in data.columns[::2] if has_gaps else ():
        start = rng.integers(n_steps)
        data.loc[data.index[start : start + n_steps // 2], name] = np.nan
    options = {"surrogates": 499, "alternative": "two-sided"}
    whole = tw.analyze(data, rng=0, **options)
    assert_consistent(whole)
    assert_only_selects(data, whole, role, ["s0", "s3"], **options)


@pytest.mark.parametrize("options", [{}, {"timescale": "10ms", "alternative": "two-sided"}])
def test_simulated_neurons(options):
    spikes, _ = networks.neurons(np.random.default_rng(0), 4, 100)
    whole = tw.analyze(spikes, surrogates=499, rng=0, **options)
    assert len(whole.links)
    assert_consistent(whole)
    assert_only_selects(spikes, whole, "sources", ["u0"], surrogates=499, **options)


def test_new_york_is_linked_to_europe(shared_data):
    prices = tw.read(shared_data / "markets12.csv.gz")
    result = tw.analyze(prices, transform="log-returns", tail={"VIX": "upper", "*": "lower"}, rng=0)
    network = result.network(direct=True).to_undirected()
    assert nx.cut_size(network, {"SP500", "NASDAQ", "VIX"}, {"FTSE", "DAX", "CAC", "SMI"}) > 0
