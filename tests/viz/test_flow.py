"""The layout of a network along its flow."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tailwait._api.result import findings_of
from tailwait._viz import flow
from tailwait._viz.flow import Flow, rows
from tailwait._viz.flow.layers import layers_of
from tailwait._viz.flow.rows import places_in_layers
from viz.by_hand import made


@pytest.mark.parametrize("seed", range(5))
def test_a_river_runs_downstream_and_its_branches_do_not_cross(seed):
    rng = np.random.default_rng(seed)
    ends = rng.permutation(20)[[(gauge, rng.integers(gauge)) for gauge in range(1, 20)]]
    layers = layers_of(ends, np.ones(19, bool), np.full(20, np.nan))
    across = places_in_layers(ends, layers)
    assert (np.diff(layers[ends]) == 1).all()
    for one, other in combinations(ends, 2):
        if layers[one[0]] == layers[other[0]]:
            apart = across[one] - across[other]
            assert abs(apart[0]) > 0.999
            assert apart[0] * apart[1] >= 0


def test_the_weakest_arrow_of_a_cycle_runs_back():
    ends = np.array([(1, 2), (0, 1), (2, 0)])
    assert list(layers_of(ends, np.ones(3, bool), np.zeros(3))) == [0, 1, 2]


def test_earliness_orders_a_link_without_direction_but_never_turns_an_arrow():
    ends = np.array([(0, 1), (2, 1)])
    assert list(layers_of(ends, np.array([True, False]), np.array([-2.0, 1, 0]))) == [0, 1, 2]


def test_a_simulated_river_runs_downstream(unplaced):
    down = Flow.of(findings_of(unplaced)).xy["y"]
    assert down["g0"] < down["g1"] < down["g2"]


def test_a_network_without_leaders_has_no_flow(unplaced):
    level = replace(unplaced, pairs=unplaced.pairs.assign(leads=False), links=unplaced.links.assign(directed=False))
    assert Flow.of(findings_of(level)) is None


def test_a_series_that_holds_another_back_is_not_upstream_of_it(unplaced):
    held_back = replace(unplaced, pairs=unplaced.pairs.assign(ratio=0.5), links=unplaced.links.assign(directed=False))
    assert held_back.pairs["leads"].any()
    assert Flow.of(findings_of(held_back)) is None


def flow_of(*links, earliness=None, others=""):
    """Each link is 'ab' for an arrow, or 'a-b' for a line without one. The first is the surest."""
    table = pd.DataFrame(
        [(link[0], link[-1], len(link) == 2) for link in links], columns=["source", "target", "directed"]
    )
    pairs = table.assign(significant=True, leads=table["directed"], ad=-table.index)
    series = pd.DataFrame(index=sorted({*table["source"], *table["target"], *others}))
    series = series.assign(earliness=pd.Series(earliness or {}, dtype=float))
    return Flow.of(made(pairs=pairs, links=table.assign(sign=1), series=series))


def test_a_long_flow_runs_down_and_a_wide_one_to_the_right():
    chain, fan = flow_of("ab", "bc"), flow_of("ab", "ac", "ad")
    assert chain.xy.to_numpy().tolist() == [[0, 0], [0, 1], [0, 2]]
    assert list(fan.xy["x"]) == [0, 1, 1, 1]
    assert sorted(fan.xy["y"]) == pytest.approx([0, 1, 1, 2])
    assert "links run from top to bottom," in chain.words
    assert "links run from left to right," in fan.words
    assert flow_of("ab", "ac").is_downward


def test_a_flow_needs_three_series_of_which_more_than_half_lead_or_follow():
    assert flow_of("ab") is None
    assert flow_of("ab", "b-c", "c-d") is None
    assert flow_of("ab", "b-c") is not None
    assert flow_of("ad", "bd", "cd") is not None


def test_a_flow_needs_three_quarters_of_its_arrows_to_run_forward():
    assert flow_of("ab", "bc", "ca") is None
    assert list(flow_of("ab", "bc", "cd", "da").xy["y"]) == [0, 1, 2, 3]


def test_earliness_places_a_line_unless_it_is_a_near_tie():
    for earliness, layer in [(0.1, 1), (-0.1, 1), (-0.3, 2), (0.3, 0)]:
        assert flow_of("ab", "c-b", earliness={"a": 10, "b": 0, "c": earliness}).xy["y"]["c"] == layer


@pytest.mark.parametrize("line", [(2, 3), (3, 2)])
def test_a_line_without_order_stays_in_one_layer(line):
    ends, directed = np.array([(0, 1), (1, 2), line]), np.array([True, True, False])
    assert list(layers_of(ends, directed, np.full(4, np.nan))) == [0, 1, 2, 2]


def test_series_without_links_come_below_in_rows():
    below = flow_of("ab", "bc", others="uvwxy").xy[3:]
    assert list(below.index) == list("uvwxy")
    assert below.to_numpy().tolist() == [[0, 3.5], [1, 3.5], [2, 3.5], [3, 3.5], [0, 4.5]]
    assert list(flow._in_rows(pd.Index(list("uvw")), 6, 0)["x"]) == [0, 3, 6]
    assert list(flow._in_rows(pd.Index(list("uvwxyz")), 4, 0)["x"]) == [0, 1, 2, 3, 4, 0]


def test_without_direct_links_the_linked_pairs_shape_the_flow():
    assert ["".join(both) for both in Flow.of(made(links=None)).bows] == ["ab", "bc", "dc", "ac", "de", "ae"]


def test_a_large_flow_keeps_the_series_of_the_surest_links(monkeypatch):
    monkeypatch.setattr(flow, "_MOST_SERIES", 4)
    cut = flow_of("de", "cd", "bc", "ab", others="z")
    assert cut.xy["y"].to_dict() == {"b": 0, "c": 1, "d": 2, "e": 3}
    assert len(cut.bows) == 3
    assert list(flow_of("de", "cd", others="z").xy.index) == list("decz")


def test_parts_that_no_link_joins_start_level_and_lie_side_by_side_with_the_largest_first():
    assert flow_of("xy", "ab", "bc").xy.T.to_dict("list") == {
        "x": [1, 0],
        "y": [1, 1],
        "a": [0, 0],
        "b": [0, 1],
        "c": [0, 2],
    }


def test_a_part_starts_beside_the_widest_layer_of_the_last():
    across = places_in_layers(np.array([(0, 1), (0, 2), (0, 3), (4, 5)]), np.array([0, 1, 1, 1, 0, 1]))
    assert list(across[[0, 4, 5]]) == pytest.approx([1, 3, 3])


def test_a_link_bows_only_as_far_as_it_must_to_pass_a_series():
    def bow(obstacle, usual=0.0):
        return flow._bow(np.array([(0, 0), (0, 2), obstacle], float), np.array([0, 1]), usual)

    # The middle of this link moves to the right by its bow, and must keep 0.22 from the series.
    assert [bow((x, 1)) for x in (0.25, 0.15, -0.15, -0.05, 0)] == [0, -0.12, 0.12, 0.2, 0.3]
    assert bow((1, 1), usual=0.08) == 0.08
    assert flow._bow(np.array([(0, 0), (2, 0), (1, 0.15)]), np.array([0, 1]), 0) == 0.12
    # So it does wherever the link lies.
    assert flow._bow(np.array([(5, 3), (5, 5), (5.15, 4)]), np.array([0, 1]), 0) == -0.12
    assert bow((0.15, 1), usual=0.12) == 0.42


def test_a_series_makes_room_for_a_link_that_passes_its_layer():
    """The series takes a width of 1, and the link 0.3. The link's ends lie midway between the two."""
    triangle = flow_of("ab", "bc", "ac")
    a, b, c = triangle.xy["x"]
    assert (a, abs(b - a)) == pytest.approx((c, 0.325))
    assert set(triangle.bows.values()) == {0}


def test_a_link_that_did_not_shape_the_flow_keeps_its_own_bow():
    links = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "bow": [0.1, 0.2]})
    assert list(Flow(pd.DataFrame(), True, {("a", "b"): -0.3}).bows_of(links)) == [-0.3, 0.2]


def test_a_long_link_gets_a_node_in_each_layer_that_it_passes():
    graph = rows._with_dummy_nodes(np.array([(0, 1), (1, 2)]), np.array([3, 0, 1]))
    assert dict(graph.nodes(data="layer")) == {0: 3, 1: 0, 2: 1, 3: 1, 4: 2}
    assert sorted(map(sorted, graph.edges)) == [[0, 4], [1, 2], [1, 3], [3, 4]]


def test_crossings_are_counted_between_layers_and_within_one():
    graph = nx.Graph([(0, 5), (1, 4), (2, 3), (2, 4)])
    assert rows._crossings(graph, [[0, 1, 2], [3, 4, 5]]) == 4
    assert rows._crossings(graph, [[0, 1, 2], [5, 4, 3]]) == 0
    assert rows._crossings(nx.Graph([(0, 3), (1, 2)]), [[0, 1, 2, 3]]) == 2


def test_a_layer_is_sorted_by_the_mean_place_of_its_neighbours():
    graph, row = nx.Graph([(4, 1), (4, 3), (5, 8), (6, 3), (7, 0)]), [6, 5, 4, 7]
    rows._sort_by_neighbours(graph, row, [0, 1, 2, 3])
    assert row == [7, 5, 4, 6]
