"""The series that explains a significant pair that is no direct link."""

import numpy as np
import pytest

from tailwait._inference.direct import via as via_module
from tailwait._inference.direct.evidence import TargetModel
from tailwait._inference.direct.network import Link
from tailwait._inference.direct.via import NONE, via_of

N_SERIES = 5
OUTSIDE = N_SERIES
"""The number of a driver that is not in the data."""


def link(source, target, correlation=0.5, directed=True):
    return Link(source, target, directed, 1, 1, correlation, 0.0, "tested")


def model(tried=(), explained=(), drivers=()):
    return TargetModel(dict.fromkeys(tried), {}, set(explained), list(drivers))


def via(links, pairs, models=None):
    sources, targets = np.array(pairs).T
    return via_of(sources, targets, [link(*one) for one in links], models or {}, N_SERIES).tolist()


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ([(0, 1), (1, 2)], 1),
        ([(1, 0), (1, 2)], 1),
        ([(2, 1), (1, 0)], 1),
        ([(0, 1), (2, 1)], NONE),  # two causes of one effect
        ([(0, 1), (2, 1, 0.5, False)], 1),
        ([(0, 1, 0.5, False), (2, 1)], 1),
        ([(0, 1), (2, 1), (1, 2)], 1),
        ([(0, 1), (2, 1), (1, 0)], 1),
        ([(0, 1), (3, 2)], NONE),
        ([(0, 1), (1, 2), (2, 0)], NONE),  # the pair is a link itself
        ([], NONE),
    ],
)
def test_a_series_explains_a_pair_only_from_a_path_that_could_carry_it(links, expected):
    assert via(links, [(0, 2)]) == [expected]


@pytest.mark.parametrize("sources_at_once", [2, 256])
def test_it_is_the_last_series_before_the_target(monkeypatch, sources_at_once):
    monkeypatch.setattr(via_module, "_SOURCES_AT_ONCE", sources_at_once)
    chain = [(0, 1), (1, 2), (2, 3), (3, 4)]
    pairs = [(4, 2), (0, 3), (2, 0), (3, 0), (1, 3), (0, 1), (4, 1)]
    assert via(chain, pairs) == [3, 2, 1, 1, 2, NONE, 2]


def test_it_must_go_with_the_source_too():
    assert via([(0, 1), (1, 2), (2, 3)], [(0, 3)]) == [NONE]


def test_the_path_with_the_fewest_links_counts_and_correlations_only_break_ties():
    strong, weak = [(0, 3, 0.9), (3, 2, 0.9)], [(0, 1, 0.1), (1, 2, 0.1)]
    assert via(strong + weak, [(0, 2), (2, 0)]) == [3, 3]
    assert via([(0, 3, 0.99), (3, 4, 0.99), (4, 2, 0.99), *weak], [(0, 2), (0, 4)]) == [1, 3]


@pytest.mark.parametrize(
    ("models", "expected"),
    [
        ({2: model(tried=[0])}, NONE),
        ({0: model(tried=[2])}, NONE),
        ({2: model(tried=[0], explained=[0])}, 1),
        ({2: model(tried=[0]), 0: model(tried=[2], explained=[2])}, 1),
    ],
)
def test_a_pair_that_was_tried_must_have_been_explained_at_one_end(models, expected):
    assert via([(0, 1), (1, 2)], [(0, 2)], models) == [expected]


@pytest.mark.parametrize(
    ("of_source", "of_target", "links", "expected"),
    [
        ([OUTSIDE], [OUTSIDE], [], OUTSIDE),
        ([OUTSIDE, 6], [7, 6, OUTSIDE], [], 6),  # the first that matters to the target
        ([OUTSIDE], [6], [], NONE),
        ([OUTSIDE], [OUTSIDE], [(0, 1), (1, 2)], 1),
        ([OUTSIDE], [OUTSIDE], [(2, 0)], NONE),
        ([4], [4], [(0, 4), (2, 4)], 4),
        ([4], [4], [(4, 0)], NONE),
        ([4], [4], [(4, 2)], NONE),
    ],
)
def test_without_a_path_a_driver_of_both_explains(of_source, of_target, links, expected):
    models = {0: model(drivers=of_source), 2: model(drivers=of_target), 3: model()}
    assert via(links, [(0, 2)], models) == [expected]


def test_a_series_without_a_model_has_no_driver():
    assert via([], [(0, 2), (2, 0)], {0: model(drivers=[OUTSIDE])}) == [NONE, NONE]
