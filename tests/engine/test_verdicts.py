"""From counts of hits to verdicts, on tiles small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailwait._engine.census import Census, Totals, count
from tailwait._engine.first_pass import FirstPass
from tailwait._engine.store import MemoryStore
from tailwait._engine.tasks import Job
from tailwait._engine.verdicts import Verdicts
from tailwait._events.record import Record, Train
from tailwait._inference.significance.fdr import Adjustment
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


def verdicts(refined):
    store, record = MemoryStore(), Record.of(10, [Train(*np.empty((4, 0), np.int32))] * 3)
    census = Census()
    for key, tile in [("first", PAIRS[:4]), ("second", PAIRS[4:])]:
        columns = {name: np.array(column) for name, column in tile.items() if refined or name != "hits"}
        store.put(key, columns)
        census.add(count({name: columns[name] for name in columns if refined or name != "null"}, Options(), None))
    found = Verdicts(
        Job(record, Options(), None), store, FirstPass(["first", "second"], census, 0.05, None), refined, describe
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


def test_welchs_test_is_judged_by_its_q_value():
    pairs, totals = verdicts(None)
    np.testing.assert_allclose(pairs["q"], [0.005, 0.1, 0.5, 0.625, 0.9, np.nan])
    assert list(np.flatnonzero(pairs["significant"])) == [0]
    assert totals == Totals(pairs=6, tested=5, significant=1, thin=1)


@given(st.lists(st.floats(1e-9, 1) | st.sampled_from([0.01, 0.5]), min_size=1), st.integers(0, 50))
def test_tests_left_out_of_the_adjustment_count_as_a_p_value_of_one(p, n_left_out):
    q = Adjustment(np.array_split(p, 3), len(p) + n_left_out)(np.array(p))
    assert q == pytest.approx(stats.false_discovery_control(p + [1] * n_left_out)[: len(p)])
