"""The kernels that say who leads, against naive twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import naive.direction
import samples
import tailwait as tw
from link_parts import train
from tailwait._events.record import Record, Train
from tailwait._events.upcrossings import upcrossings
from tailwait._inference.lead.correlogram import correlogram
from tailwait._inference.lead.direction import count_sides, lead_p, lead_statistics
from tailwait._inference.lead.values import _tilt
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, YEARS
from tailwait._inference.nulls.rules import Null

N = 1200
SHORT_TRAINS = samples.trains(120)
WIDEST_BAND = {
    Null(BLOCKS): None,
    Null(LOCAL, 0.0, 64): 16,
    Null(LOCAL, 0.0, 13): 4,
    Null(LOCAL, 7.0, 56): 4,
    Null(YEARS, 30.5): 4,
}


def echoing(source, target, lag, spread):
    """Two trains, in which half of the source's extremes recur in the target within `spread` steps of `lag`."""
    rng, extremes = np.random.default_rng(0), np.flatnonzero(source >= 5)[::2]
    target = target.copy()
    target[(extremes + lag + rng.integers(0, spread, len(extremes))) % N] = 9
    return upcrossings(source, 0, 5, 3), upcrossings(target, 0, 5, 3)


PAIRS = st.builds(echoing, samples.values(N), samples.values(N), st.integers(-4, 20), st.sampled_from([1, 2, 8]))


def direction(source, target, null, reaches, natural_step=1):
    pair, nulls = np.array([[0], [1]]), Nulls(*(np.array([field]) for field in null))
    columns = lead_statistics(Record.of(N, [source, target]), *pair, nulls, np.array(reaches), natural_step)
    columns["lead_p"] = lead_p(columns.pop("lead_z"), columns.pop("lead_check"))
    return {name: values[0] for name, values in columns.items()}


@given(SHORT_TRAINS, SHORT_TRAINS, st.integers(0, 130))
def test_correlogram_matches_the_naive_twin(a, b, reach):
    within = np.zeros(2 * reach + 1, np.int64)
    correlogram(a.steps, b.steps, within)
    assert list(within) == list(naive.direction.correlogram(a.steps, b.steps, reach))


@given(SHORT_TRAINS, SHORT_TRAINS, st.integers(1, 10), st.integers(0, 10), st.integers(1, 40))
def test_sides_match_the_naive_twin_stretch_by_stretch(a, b, low, extra, length):
    counts = np.zeros((2, 120), np.int64)
    count_sides(a.steps, b.steps, low, low + extra, length, counts)
    sides = naive.direction.sides(a.steps, b.steps, low, low + extra, length)
    np.testing.assert_array_equal(counts, [np.bincount(side, minlength=120) for side in sides])


@given(PAIRS, st.sampled_from(list(WIDEST_BAND)), st.tuples(st.integers(1, 50), st.integers(1, 50)))
def test_band_lead_and_p_value_match_the_naive_twins(pair, null, reaches):
    got, reach = direction(*pair, null, reaches), max(reaches)
    if naive.direction.pairs_per_lag(*pair, N) == 0:
        assert np.isnan(list(got.values())).all()
        return
    band, z = naive.direction.verdict(*pair, N, reach, WIDEST_BAND[null] or reach, null.period)
    assert (got["lead_lag_low"], got["lead_lag_high"]) == band
    assert got["lead"] == naive.direction.lead(*naive.direction.while_both_observed(*pair, N)[0], *band)
    assert got["lead_p"] == pytest.approx(stats.norm.sf(z), rel=1e-9, abs=0)


def test_worked_example():
    steps = np.arange(50, N, 100)
    a, b = (Train(one, one, one, steps[:0]) for one in (steps, steps + np.repeat([3, -3], [10, 2])))
    forth = direction(a, b, Null(BLOCKS), [20, 20])
    p = stats.norm.sf((10 - 2 - 1) / np.sqrt(12))
    assert forth == pytest.approx({"lead": 8 / 12, "lead_p": p, "lead_lag_low": 3, "lead_lag_high": 3})
    assert direction(b, a, Null(BLOCKS), [20, 20]) == forth | {"lead": -8 / 12, "lead_p": 1}


@pytest.mark.parametrize(("reach", "last_lag"), [(20, 12), (9, 9)])
def test_where_no_lags_stand_out_the_first_four_natural_steps_are_compared(reach, last_lag):
    got = direction(train([100, 500]), train([300, 700]), Null(BLOCKS), [5, reach], natural_step=3)
    assert (got["lead"], got["lead_lag_low"], got["lead_lag_high"]) == (0, 1, last_lag)


@pytest.mark.parametrize(
    ("null", "natural_step", "width"),
    [
        (Null(BLOCKS), 1, 16),
        (Null(LOCAL, 0.0, 13), 1, 4),
        (Null(LOCAL, 0.0, 13), 2, 8),
        (Null(LOCAL, 0.0, 32), 1, 8),
        (Null(LOCAL, 0.0, 64), 1, 16),
        (Null(LOCAL, 7.0, 64), 1, 4),
    ],
)
def test_under_a_null_that_keeps_a_season_the_band_is_narrow(null, natural_step, width):
    steps = np.arange(20, N - 50, 70)
    got = direction(train(steps), train(steps[:, None] + np.arange(1, 17)), null, [30, 30], natural_step)
    assert (got["lead_lag_low"], got["lead_lag_high"]) == (1, width)


def test_a_series_does_not_lead_because_its_observation_begins_first():
    """Both have an event at the same step of every spell, but only the source is seen just before it."""
    starts = np.arange(50, N - 50, 50)
    gaps = (starts[:, None] + [-10, 0]).ravel()
    got = direction(train([*(starts - 2), *starts]), train(starts, gaps), Null(BLOCKS), [20, 20])
    assert (got["lead"], got["lead_p"]) == (0, 1)


def test_feedback_leads_at_its_own_lag_each_way():
    steps = np.arange(20, N - 20, 29)
    a, b = (Train(one, one, one, steps[:0]) for one in (steps, steps + np.resize([2, -7], len(steps))))
    for pair, lag in (((a, b), 2), ((b, a), 7)):
        got = direction(*pair, Null(BLOCKS), [12, 12])
        assert (got["lead"], got["lead_lag_low"], got["lead_lag_high"]) == (1, lag, lag)
        assert got["lead_lag_low"] == naive.direction.verdict(*pair, N, 12, 12, 0)[0][0]
        assert got["lead_p"] < 0.001


@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(0, 6), st.integers(1, 40))
def test_tilt_of_the_values_matches_the_naive_twin(seed, low, extra, length):
    a, b = np.random.default_rng(seed).integers(-32767, 32768, (2, 100), np.int16)
    assert _tilt(a, b, low, low + extra, length) == pytest.approx(naive.direction.tilt(a, b, low, low + extra, length))


def test_one_giant_storm_does_not_hide_a_lead():
    study = tw.msv.preset("east")
    data = study.model.simulate(study.sites, steps=study.steps, dt=study.dt, rng=0)[["km0", "km40"]]
    assert list(tw.analyze(data, direct=False, rng=0).pairs["leads"]) == [True, False]
