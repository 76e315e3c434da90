"""From counts of hits to verdicts, on tiles small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailwait._engine.census import Census, Sieve, Totals, count, rounded_up
from tailwait._engine.first_pass import FirstPass
from tailwait._engine.store import MemoryStore
from tailwait._engine.tasks import Job
from tailwait._engine.verdicts import Verdicts
from tailwait._events.record import Record, Train
from tailwait._inference.significance.fdr import Adjustment
from tailwait._inference.significance.sequential import METHODS
from tailwait._options import Options

PAIRS = pd.DataFrame(
    [
        (1, 0, 0, 99, 0.8, 0.001, 0.001, 75),
        (2, 0, 1, 999, 0.3, 0.03, 0.04, 74),
        (0, 1, 3, 99, 0.5, 0.0001, 0.3, 76),
        (2, 1, 10, 20, 0.0, 1.0, 0.5, 200),
        (0, 2, 10, 10, -0.3, 1.0, 0.9, 200),
        (1, 2, 0, 0, np.nan, np.nan, np.nan, 0),
    ],
    columns=["source", "target", "hits", "n_surrogates", "lead", "lead_p", "welch_p", "n_waits"],
).assign(
    bound=np.inf,
    weighted=np.nan,
    lowest_plausible=0.0,
    can_weight=True,
    null=0,
    null_period=0,
    null_block=0,
    score=1,
    ratio=2,
    lag_low=0,
    lag_high=3,
    lead_lag_low=1,
    lead_lag_high=4,
)


def describe(links):
    rows = pd.DataFrame(links)[["source", "target"]].merge(PAIRS).assign(lag_high=1, lead_lag_high=2)
    return {name: np.array(rows[name]) for name in ("lead", "lead_p", "lead_lag_low", "lead_lag_high", "lag_high")}


def verdicts(refined, options=None):
    store, record = MemoryStore(), Record.of(10, [Train(*np.empty((4, 0), np.int32))] * 3)
    census = Census()
    for key, tile in [("first", PAIRS[:4]), ("second", PAIRS[4:])]:
        columns = {name: np.array(column) for name, column in tile.items() if refined or name != "hits"}
        store.put(key, columns)
        census.add(count({name: columns[name] for name in columns if refined or name != "null"}, Options(), None))
    found = Verdicts(
        Job(record, options or Options(), None),
        store,
        FirstPass(["first", "second"], census, 0.05, None),
        refined,
        describe,
    )
    return pd.concat(map(pd.DataFrame, found), ignore_index=True), found.totals


def test_links_and_leads_are_adjusted_over_all_tested_pairs():
    drawn_on = {
        "source": [1],
        "target": [0],
        "hits": [0],
        "n_surrogates": [9999],
        "bound": [1],
        "weighted": [np.nan],
        "lowest_plausible": [0],
    }
    pairs, totals = verdicts({name: np.array(column) for name, column in drawn_on.items()})
    np.testing.assert_allclose(pairs["p"], [0.0001, 0.002, 0.04, 0.5, 1, np.nan])
    np.testing.assert_allclose(pairs["q"], [0.0005, 0.005, 0.2 / 3, 0.625, 1, np.nan])
    np.testing.assert_allclose(pairs["lead_q"], [0.005, 0.075, 1, 1, 1, np.nan])
    assert [list(np.flatnonzero(pairs[name])) for name in ("significant", "leads", "p_bound")] == [[0, 1], [0], [0]]
    assert list(pairs["lag_high"]) == [1, 1, 3, 3, 3, 3]
    assert list(pairs["lead_lag_high"]) == [2, 2, 2, 4, 2, 4]
    np.testing.assert_allclose(pairs["lead"], [0.8, 0.3, -0.8, 0, -0.3, np.nan])
    nulls = {"blocks": 5, "years": 0, "local": 0, "phased": 0}
    assert totals == Totals(pairs=6, tested=5, significant=2, leading=1, thin=1, nulls=nulls)


def test_a_p_value_is_an_upper_limit_if_it_is_the_bound_or_nothing_matched_it():
    later = {
        "source": [1, 2, 0],
        "target": [0, 0, 1],
        "hits": [0, 0, 1],
        "n_surrogates": [0, 131, 131],
        "bound": [1e-9, 1e-3, 1e-3],
        "weighted": [np.nan, 1e-4, 2e-3],
        "lowest_plausible": [0, 0, 0],
    }
    pairs, _ = verdicts({name: np.array(column) for name, column in later.items()})
    assert pairs["p"][:4].tolist() == [1e-9, 1e-4, 1e-3, 0.5]
    assert pairs["n_surrogates"].tolist() == [0, 131, 131, 20, 10, 0]
    assert [METHODS[method] for method in pairs["p_method"][:4]] == ["bound", "weighted", "bound", "surrogates"]
    assert pairs["p_bound"].tolist() == [True, False, True, False, False, False]
    assert not {"hits", "bound", "weighted", "lowest_plausible", "can_weight"} & set(pairs)
    assert pairs[["delay", "delay_low", "delay_high"]].isna().all(axis=None)


def test_a_pair_whose_q_value_equals_the_rate_is_described_as_a_link():
    later = {name: np.array(PAIRS[name][:1]) for name in PAIRS} | {"n_surrogates": np.array([127])}
    pairs, _ = verdicts(later, Options(fdr=5 / 256))
    assert (pairs["q"][0], pairs["significant"][0], pairs["lag_high"][0]) == (5 / 256, True, 1)


@pytest.mark.parametrize(("n_small", "cutoff"), [(0, 0), (1, 0.0005), (7, 0.0035), (50, 0.025)])
def test_the_census_knows_the_cutoff_from_its_histogram(n_small, cutoff):
    p = np.array([0.0004] * n_small + [0.2] * (100 - n_small) + [np.nan] * 30)
    census = Census()
    for part in np.array_split(p, 3):
        census.add(count({"welch_p": part}, Options(), None))
    assert census.highest_cutoff(0.05) == pytest.approx(cutoff)


def test_a_sieve_goes_by_the_best_p_value_of_the_test_in_use():
    tile = {name: np.array(column) for name, column in PAIRS.items()}
    assert np.flatnonzero(Sieve(0.02, False).keeps(tile)).tolist() == [0, 1, 2]
    assert np.flatnonzero(Sieve(0.04, False).keeps({"welch_p": tile["welch_p"]})).tolist() == [0, 1]


def test_rounding_a_p_value_never_lowers_it():
    p = np.array([0, 3e-9, 0.0499, 0.5, 1])
    assert (p <= rounded_up(p)).all()
    np.testing.assert_allclose(rounded_up(p), p, rtol=0.024)


def test_welchs_test_is_judged_by_its_q_value():
    pairs, totals = verdicts(None)
    np.testing.assert_allclose(pairs["q"], [0.005, 0.1, 0.5, 0.625, 0.9, np.nan])
    assert list(np.flatnonzero(pairs["significant"])) == [0]
    assert totals == Totals(pairs=6, tested=5, significant=1, thin=1)


@given(st.lists(st.floats(1e-9, 1) | st.sampled_from([0.01, 0.5]), min_size=1), st.integers(0, 50))
def test_tests_left_out_of_the_adjustment_count_as_a_p_value_of_one(p, n_left_out):
    q = Adjustment(np.array_split(p, 3), len(p) + n_left_out)(np.array(p))
    assert q == pytest.approx(stats.false_discovery_control(p + [1] * n_left_out)[: len(p)])
