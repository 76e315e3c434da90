"""Delays and leads of smooth series, on floods whose times are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, stats

import naive.direct
from link_parts import bells, train
from tailwait._events.record import Record
from tailwait._inference.lead.alignment import Scale, aligned_delay, curve_of, is_sharp, lead_score, onset_score
from tailwait._inference.lead.values import course_of, support
from tailwait._inference.links import describe
from tailwait._options import Options

CRESTS = 400 * np.arange(1, 13)
N = 5200
SCALE = Scale.of(8)


def curves(delays, scale=SCALE, errors=0):
    """Floods that reach the target after these `delays`. Its events are off their crests by the `errors`."""
    crests = CRESTS[: len(delays)]
    later = crests + np.array(delays)
    width = 1.25 * scale.natural_step
    events = np.rint(later + errors).astype(int)
    return curve_of(bells(crests, N, width), crests, scale), curve_of(bells(later, N, width), events, scale)


def majority(n_for, n_against):
    return pytest.approx((n_for - n_against - 1) / np.sqrt(n_for + n_against))


@pytest.mark.parametrize(
    ("natural_step", "stride", "span"), [(1, 1, 1), (5, 1, 2), (15, 1, 7), (16, 2, 4), (96, 12, 4)]
)
def test_a_curve_is_smoothed_over_half_a_natural_step_and_keeps_four_points_or_more_in_it(natural_step, stride, span):
    assert Scale.of(natural_step) == (natural_step, stride, span)


def test_a_curve_has_the_changes_and_the_shocks_of_the_smoothed_values():
    values = 50 + signal.lfilter([1], [1, -0.98], np.random.default_rng(0).standard_normal(600))
    curve = curve_of(values, CRESTS, Scale.of(16))
    level = stats.zscore(np.convolve(np.pad(values, 7, "edge"), signal.windows.triang(15), "valid")[::2])
    earlier = np.array([np.append(np.full(back, level[0]), level[:-back]) for back in (4, 8, 12)])
    np.testing.assert_allclose(curve.changes, level - earlier[0], atol=1e-5)
    np.testing.assert_allclose(curve.shocks, naive.direct.residual(level, earlier), atol=1e-5)


def test_a_constant_series_has_no_changes():
    assert not curve_of(np.ones(100), CRESTS, SCALE).changes.any()


@pytest.mark.parametrize("natural_step", [8, 24])
@pytest.mark.parametrize(("n_floods", "n_outside"), [(6, 0), (8, 0), (9, 1), (12, 2)])
def test_the_delay_is_the_median_with_the_interval_of_the_sign_test_widened_for_smoothing(
    natural_step, n_floods, n_outside
):
    delays = np.array([20.3, 18.6, 24.5, 19.2, 21.4, 17.1, 23.0, 19.9, 16.2, 22.1, 25.7, 20.8])[:n_floods]
    scale, ordered, median = Scale.of(natural_step), np.sort(delays), np.median(delays)
    got = aligned_delay(*curves(delays, scale, errors=np.resize([2, -2], n_floods)), 21, scale)
    blur = 1.96 * 0.05 * natural_step / 2
    below, above = np.hypot([median - ordered[n_outside], ordered[-1 - n_outside] - median], blur)
    assert got == pytest.approx((median, median - below, median + above), abs=0.04)


@pytest.mark.parametrize(("last", "has_delay"), [(12, True), (11, False), (28, True), (29, False)])
def test_a_delay_needs_six_floods_within_a_natural_step_of_the_crests_delay(last, has_delay):
    assert (aligned_delay(*curves([20] * 5 + [last]), 20, SCALE) is not None) == has_delay


def test_rises_that_came_from_elsewhere_do_not_move_the_delay():
    """Nearly half of the floods meet a tributary's, which comes sooner."""
    crests = 120 * np.arange(1, 41)
    lower = bells(crests + 20, N) + bells(crests[np.arange(40) % 15 < 6] + 8, N)
    a, b = curve_of(bells(crests, N), crests, SCALE), curve_of(lower, crests + 20, SCALE)
    assert aligned_delay(a, b, 20, SCALE) == pytest.approx((20, 20 - 0.392, 20 + 0.392), abs=0.02)


@pytest.mark.parametrize(
    ("delays", "expected"),
    [([12, 28, 5, 40], True), ([11, 28, 5, 40], False), ([12, 29, 5, 40], False), ([20, 4, 4, 41, 41], True)],
)
def test_a_link_is_sharp_if_half_of_the_lags_in_its_window_are_within_a_natural_step(delays, expected):
    assert is_sharp(*curves(delays), 5, 40, 20, SCALE) is expected


@pytest.mark.parametrize(
    ("delays", "lags", "natural_step", "n_for", "n_against"),
    [
        ([3] * 7 + [-3] * 2, (1, 4), 8, 7, 2),
        ([0.7] * 7 + [0.3] * 2, (1, 4), 8, 7, 2),  # under half a step is a tie
        ([1.1] * 7 + [0.6] * 2, (1, 4), 32, 7, 2),  # and so is what the smoothing could cause
        ([12, 12, 11, 38, 38, 39, -12, -11, -38, -39, 25], (20, 30), 8, 5, 2),
    ],
)
def test_the_lead_is_the_majority_of_the_floods_near_its_lags(delays, lags, natural_step, n_for, n_against):
    scale = Scale.of(natural_step)
    assert lead_score(*curves(delays, scale), *lags, scale) == majority(n_for, n_against)


def test_the_rises_decide_the_lead_where_the_events_disagree():
    assert lead_score(*curves([2] * 9, errors=-5), 1, 4, SCALE) == majority(9, 0)


def test_floods_in_one_stretch_vote_as_one():
    crests = np.array([400, 460, 1000, 1060, 1600, 1660])  # a stretch is 4 (40 + 8) steps
    a, b = (curve_of(bells(at, N, 4), at, SCALE) for at in (crests, crests + 3))
    assert lead_score(a, b, 1, 40, SCALE) == pytest.approx((6 - 1) / np.sqrt(3 * 2**2))


def floods(onsets, retained=0.95):
    """Each rises at once, and falls slowly."""
    return signal.lfilter([1], [1, -retained], np.bincount(onsets, minlength=N))


@pytest.mark.parametrize("natural_step", [8, 16])
def test_the_rises_must_begin_a_third_of_the_delay_apart(natural_step):
    scale, onsets = Scale.of(natural_step), CRESTS + np.array([30, 30, 20, 12, 12, 12, 12, 8, 8, 0, 30, 30])
    events = CRESTS + np.array(
        [30] * 6 + [30 - natural_step, 30 + natural_step] * 2 + [29 - natural_step, 31 + natural_step]
    )
    a, b = curve_of(floods(CRESTS), CRESTS, scale), curve_of(floods(onsets), events, scale)
    assert onset_score(a, b, 30, scale) == majority(7, 3)


def revised(values, steps, natural_step=8, **changes):
    """The row of a link from series 2 to series 0, after its values have been looked at. Series 1 has no link."""
    row = {"source": 2, "target": 0, "lag_low": 10, "lag_high": 30, "delay": 18.0, "delay_low": 11.0}
    row |= {"delay_high": 25.0, "lead": 0.5, "lead_z": 2.5, "lead_check": 2.0, "null_period": 0.0}
    row |= {"lead_lag_low": 15, "lead_lag_high": 25} | changes
    links = {name: np.array([value] * 3) for name, value in row.items()}
    record = Record.of(N, [train(steps[1]), train([]), train(steps[0])])
    tester = SimpleNamespace(record=record, natural_step=natural_step, options=Options())
    describe._FromValues(tester, links).revise([values[1], np.full(N, np.nan), values[0]], map)
    assert all(np.array_equal(column[:-1], column[1:], equal_nan=True) for column in links.values())
    return tuple(links[name][0] for name in ("delay", "delay_low", "delay_high", "lead_z", "lead_check"))


RIVER = (floods(CRESTS), floods(CRESTS + 20)), (CRESTS, CRESTS + 18)
ALL_FLOODS = 11 / np.sqrt(12)
ALIGNED, FROM_EVENTS = (20, 20 - 0.392, 20 + 0.392), (18, 11, 25)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (*ALIGNED, ALL_FLOODS, ALL_FLOODS)),
        ({"lead_z": 0.1}, (*ALIGNED, ALL_FLOODS, ALL_FLOODS)),
        ({"lead": 0.0}, (*ALIGNED, 2.5, 2)),
        ({"null_period": 1439.0}, (*ALIGNED, ALL_FLOODS, 2)),
        ({"null_period": 0.5, "lead_z": 1.0}, (*ALIGNED, ALL_FLOODS, 1)),
        ({"null_period": 1440.0}, (*ALIGNED, ALL_FLOODS, ALL_FLOODS)),  # a season of 180 natural steps
        ({"natural_step": 1}, (*FROM_EVENTS, 2.5, 2)),
        ({"delay": np.nan}, (np.nan, 11, 25, 2.5, 2)),
    ],
)
def test_a_smooth_source_is_timed_by_its_rises(monkeypatch, changes, expected):
    monkeypatch.setattr(describe, "_BATCH", 2)
    assert revised(*RIVER, **changes) == pytest.approx(expected, abs=0.03, nan_ok=True)


def test_the_delay_of_the_events_stays_if_their_lags_are_spread_out_or_too_few():
    values, (source, target) = RIVER
    spread = np.concatenate([target, source + 50, source + 60])
    assert revised(values, (source, spread), lag_high=60)[:3] == FROM_EVENTS
    assert revised(values, (source, spread), lag_high=59)[0] == pytest.approx(20, abs=0.03)
    assert revised(values, (source[:5], target))[:3] == FROM_EVENTS


@pytest.mark.parametrize(("crest_delay", "check"), [(13.0, ALL_FLOODS), (17.0, -13 / np.sqrt(12))])
def test_the_onsets_are_judged_by_the_longer_of_the_two_delays(crest_delay, check):
    """The rises are 5 steps apart, which is over a third of 13 and under a third of 17."""
    got = revised((floods(CRESTS), floods(CRESTS + 5)), (CRESTS, CRESTS + 12), delay=crest_delay)
    assert (got[0], got[4]) == pytest.approx((5, check), abs=0.03)


@pytest.mark.parametrize(
    ("changes", "is_checked"),
    [({}, True), ({"natural_step": 1}, True), ({"lead_z": 1.6}, False), ({"lead_check": -99.0}, False)],
)
def test_a_possible_lead_of_a_rough_source_is_checked_on_the_values(changes, is_checked):
    """The events coincide, and in the values it is the target that comes first."""
    noise = np.random.default_rng(0).standard_normal(N)
    rough, smooth = signal.lfilter([1], [1, -0.4], np.roll(noise, 2)), signal.lfilter([1], [1, -0.98], noise)
    score = support(course_of(rough), course_of(smooth), train(CRESTS).steps, train(CRESTS).steps, 1, 3)
    assert score < -3
    got = revised((rough, smooth), (CRESTS, CRESTS), lead_lag_low=1, lead_lag_high=3, **changes)
    assert got == (*FROM_EVENTS, changes.get("lead_z", 2.5), score if is_checked else changes.get("lead_check", 2))
    apart = revised((rough, smooth), (CRESTS, CRESTS + 2), lead_lag_low=1, lead_lag_high=3, **changes)
    assert apart[4] == changes.get("lead_check", 2)  # series that do not rise together need no check


def test_the_lag_is_the_one_in_the_window_that_is_nearest_to_the_delay():
    links = {"delay": np.array([4.6, 4.4, 1.2, 9.7, np.nan]), "lag_low": 3, "lag_high": 8, "lag": 6}
    assert describe._lags_nearest_to_delays(links).tolist() == [5, 4, 3, 8, 6]
