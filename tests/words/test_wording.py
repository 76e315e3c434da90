"""Shares, lags, delays and peaks in words."""

import numpy as np
import pandas as pd
import pytest

from made_findings import DAYS, HOURS, QUARTER_HOURS, findings, pair
from tailwait._axis import TimeAxis
from tailwait._result.pairs import wording


@pytest.mark.parametrize(
    ("share", "told"), [(0.8449, "84%"), (0.00351, "0.35%"), (0.05, "5%"), (0, "0%"), (0.996, "over 99%"), (1, "100%")]
)
def test_a_share_has_two_figures_and_only_certainty_is_100(share, told):
    assert wording.percent(share) == told


def test_a_chance_comes_with_its_interval_where_that_was_kept():
    assert wording.chance_words(pair()) == "60%, 50-69%; usually 4%"
    assert wording.chance_words(pair(follows_low=0.0512, follows_high=0.999)) == "60%, 5.1-100%; usually 4%"
    assert wording.chance_words({"follows": 0.6, "usually": 0.04}) == "60%; usually 4%"


@pytest.mark.parametrize(
    ("ratio", "told"),
    [(0.3, "70% less likely than"), (1, "1.00 times"), (1.234, "1.23 times"), (2.46, "2.5 times"), (1234.4, "1,234 t")],
)
def test_a_ratio_keeps_more_decimals_near_1(ratio, told):
    assert wording.against_chance(ratio).startswith(told)


@pytest.mark.parametrize(
    ("q", "is_bound", "told"), [(0.01234, False, "0.012"), (3e-7, True, "< 3e-07"), (1e-30, False, "< 1e-10")]
)
def test_a_q_value_says_whether_it_is_a_limit(q, is_bound, told):
    assert wording.q_words(q, is_bound) == told


@pytest.mark.parametrize(
    ("axis", "low", "high", "told"),
    [
        (DAYS, 0, 0, "on the same day"),
        (TimeAxis(99, 1, "trading day"), 0, 0, "on the same trading day"),
        (HOURS, 0, 0, "in the same hour"),
        (QUARTER_HOURS, 0, 0, "in the same 15 minutes"),
        (DAYS, 0, 3, "within 3 days"),
        (DAYS, 1, 1, "1 day later"),
        (DAYS, 2, 5, "2-5 days later"),
        (QUARTER_HOURS, 8, 20, "2-5 hours later"),
        (DAYS, -5, -2, "2-5 days earlier"),
        (DAYS, -2, 0, "0-2 days earlier"),
        (DAYS, -1, 3, "from 1 day earlier to 3 days later"),
    ],
)
def test_lags(axis, low, high, told):
    assert wording.lag_words(findings(axis=axis), low, high) == told


def test_a_delay_is_told_unasked_only_for_peaks_and_smooth_series():
    assert not wording.tells_delay(findings())
    assert wording.tells_delay(findings(events={"a": "peaks"}))
    assert wording.tells_delay(findings(axis=QUARTER_HOURS))


@pytest.mark.parametrize(
    ("steps", "told"),
    [
        ((42, 40.4, 43.6), "10.5 hours (95% interval 10.1 to 10.9)"),
        ((4, 2, 6), "60 minutes (95% interval 30 to 90)"),
        ((4, 0.2, 6), "60 minutes (95% interval 3 to 90)"),
        ((4, 0, 6), ""),
        ((np.nan, np.nan, np.nan), ""),
    ],
)
def test_a_delay_is_in_a_unit_that_suits_it_and_must_be_clearly_positive(steps, told):
    row = dict(zip(["delay", "delay_low", "delay_high"], steps, strict=True))
    assert wording.delay_words(findings(axis=QUARTER_HOURS), row) == told


@pytest.mark.parametrize(
    ("numbers", "told"),
    [
        ((1500.2, 1400.4, 1600.7), ["1,500", "1,400", "1,601"]),
        ((2.0512, 1.9512, 2.1512), ["2.05", "1.95", "2.15"]),
        ((3, 0.004, 9), ["3.000", "0.004", "9.000"]),
        ((0.5, -0.04, 1.1), ["0.5", "0.0", "1.1"]),
        ((2, 2, 2), ["2.0", "2.0", "2.0"]),
    ],
)
def test_a_delay_has_enough_decimals_to_tell_its_ends_apart_and_from_0(numbers, told):
    assert wording.delay_figures(*numbers) == told


@pytest.mark.parametrize(
    ("time", "told"),
    [
        (pd.Timestamp("2001-02-03"), "2001-02-03"),
        (pd.Timestamp("2001-02-03 04:05", tz="Asia/Tokyo"), "2001-02-03 04:05:00"),
        (0.1 + 0.2, "time 0.3"),
        (np.int64(12_345_678), "time 12345678"),
        ("week\n3", "week\\n3"),
    ],
)
def test_times(time, told):
    assert wording.time_words(time) == told


def test_peaks_are_in_per_cent_only_for_the_series_that_are_returns():
    result = findings(transform={"a": "log-returns", "b": "returns", "c": "scaled-returns"})
    assert wording.peak_words(result, "a", -0.02134) == "-2.13%"
    assert wording.peak_words(result, "b", 0.01, 0.055) == "1% to 5.5%"
    assert wording.peak_words(result, "c", -12_345.6, 4.5678) == "-12,346 to 4.57"
    assert wording.peak_words(result, "c", 45.01, 45.02) == "45"
    assert wording.peak_words(result, "c", 2.5e12) == "2.5e+12"


def test_only_event_times_have_events_in_place_of_extremes():
    assert wording.event_noun(findings(quantile=None)) == "event"
    for options in ({}, {"quantile": None, "high": 5}, {"quantile": None, "events": "peaks"}):
        assert wording.event_noun(findings(**options)) == "extreme"
