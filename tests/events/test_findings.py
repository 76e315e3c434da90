"""What is reported of each series beside its events, and the events of input that is already event times."""

from types import SimpleNamespace

import numpy as np
import pytest

import tailwait as tw
from event_samples import detected, found_in, noise, panel_of, series_with
from tailwait._axis import TimeAxis
from tailwait._events.detect import Detector, each_values
from tailwait._events.event_times import check_no_options_for_values, from_event_times
from tailwait._events.thresholds import per_series
from tailwait._options import Options

RIVER = np.array([0, 6, 3, 8, 0, 9, np.nan, 7, 4, 0, 2, 5])


@pytest.mark.parametrize(("tail", "sign"), [("upper", 1), ("lower", -1)])
def test_each_event_has_the_most_extreme_value_of_its_episode(tail, sign):
    found = found_in(sign * RIVER, low=0, high=sign * 5, tail=tail)
    assert found.train.steps.tolist() == [1, 5, 11]
    assert found.peaks.tolist() == [sign * 8, sign * 9, sign * 5]
    assert found.extreme_steps.tolist() == [1, 3, 5, 7, 11]
    assert (found.low, found.high, found.missing_share, found.quantile) == (0, sign * 5, 1 / 12, None)


def test_neighbouring_events_keep_their_own_values_after_the_transform():
    assert found_in(np.cumsum([0, 6, 9, 7, 0]), high=5, quiet=0, transform="diff").peaks.tolist() == [6, 9, 7]


def test_a_seasonal_event_has_its_value_and_not_its_rank():
    values = 50 + noise(400)
    found = found_in(values, 0.9, freq="D", seasonal=True, quiet=0)
    assert found.peaks.tolist() == values[found.train.steps].tolist() != []


@pytest.mark.parametrize(
    ("values", "options", "reason"),
    [
        (RIVER, {"high": 20}, "it never goes from low to high"),
        (np.full(9, 2), {}, "it is constant"),
        (np.full(9, np.nan), {}, "all values are missing"),
        ([5, 5, 5, 5, 2], {}, "no value lies beyond its median, or beyond the given low"),
    ],
)
def test_a_series_without_events_says_why(values, options, reason):
    found = found_in(values, None if options else 0.9, **options)
    assert (found.note, found.peaks.tolist()) == (f"no events: {reason}", [])


def test_crossed_levels_are_refused_only_if_no_series_has_an_event():
    panel = panel_of({"a": np.arange(12), "b": -RIVER})
    options = {"tail": {"b": "lower"}, "low": 0}
    a, b = Detector(panel, Options(**options, high=5)).detect([None, None]).series
    assert a.train.steps.tolist() == [5]
    assert b.note == "no events: its threshold (high) is not beyond the level that ends a spell (low)"
    with pytest.raises(
        tw.InputError, match=r"With the lower tail, .* high \(--high\), must lie below .* low \(--low\)"
    ):
        Detector(panel, Options(**options, high=50)).detect([None, None])


@pytest.mark.parametrize(
    ("quantiles", "usual"), [([0.9, 0.99, 0.9], 0.9), ([0.9, None, None, 0.99], 0.99), ([None], None)]
)
def test_the_tables_quantile_is_the_commonest_and_in_a_tie_the_highest(quantiles, usual):
    assert detected(*(series_with(quantile=quantile) for quantile in quantiles)).quantile == usual


def test_each_series_has_its_own_quantile_and_the_peaks_follow_the_record():
    a, b = noise((2, 200))
    found = Detector(panel_of({"a": a, "b": b}), Options(quiet={"*": 0})).detect([0.9, 0.99])
    assert found.peaks.tolist() == [*a[a >= np.quantile(a, 0.9)], *b[b >= np.quantile(b, 0.99)]]
    assert [one.extreme_steps for one in found.series] == [None, None]


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ({}, [np.nan] * 3),
        ({"high": [4, 5, 6]}, [4, 5, 6]),
        ({"high": {"c": 0, "*": 2}}, [2, 2, 0]),
        ({"high": {"b": 3}}, [np.nan, 3, np.nan]),
        ({"high": [4, 5, 6], "quantile": {"b": 0.9}}, [4, np.nan, 6]),
    ],
)
def test_absolute_levels_by_series(options, levels):
    np.testing.assert_equal(per_series("high", Options(**options), list("abc")), levels)


def test_changes_are_counted_as_bridged_or_lost_by_max_gap():
    values = noise(60)
    values[:2] = values[10:12] = values[20:25] = values[30:36] = values[40:41] = values[58:] = np.nan
    found = [found_in(values, 0.9, transform="diff", max_gap=max_gap) for max_gap in (None, 5, 0)]
    assert [(one.bridged, one.lost) for one in found] == [(2, 2), (3, 1), (0, 4)]


def turned(values, **options):
    raw, prepared = next(each_values(panel_of({"a": values, "b": 1}, "D"), Options(**options)))
    np.testing.assert_array_equal(raw, values)
    return prepared


def test_changes_are_taken_before_times_are_left_out_and_months_and_during_both_apply():
    values = noise(120)
    prepared = turned(values, transform="diff", tail="lower", months=[2, 4], during=(("2001-02-10", "2001-04-05"),))
    chosen = [*range(40, 59), *range(90, 95)]
    assert np.flatnonzero(~np.isnan(prepared)).tolist() == chosen
    assert prepared[chosen].tolist() == [values[step - 1] - values[step] for step in chosen]


def test_the_season_is_shaped_by_other_months_but_not_by_times_outside_during():
    values, first_years = noise(1461), (("2001", "2002"),)
    june = ~np.isnan(turned(values, months=6))
    np.testing.assert_array_equal(turned(values, seasonal=True, months=6)[june], turned(values, seasonal=True)[june])
    np.testing.assert_array_equal(
        turned(values, seasonal=True, during=first_years),
        turned(np.where(np.arange(1461) < 730, values, np.nan), seasonal=True),
    )


def test_only_the_named_series_is_set_against_its_season():
    values = noise(400)
    np.testing.assert_array_equal(turned(values, seasonal={"b": True}), values)
    np.testing.assert_array_equal(turned(values, seasonal={"a": True}), turned(values, seasonal=True))


def test_the_missing_share_is_of_the_chosen_times_and_the_others_are_a_gap_however_short():
    values = noise(31)
    values[[3, 20]] = np.nan
    found = found_in(values, 0.9, freq="D", during=(("2001-01-01", "2001-01-05"), ("2001-01-07", "2001-01-11")))
    assert (found.missing_share, found.train.gaps.tolist()) == (0.1, [5, 6, 11, 31])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"months": 1}, "months (--months) leaves nothing: no series has a value in those months."),
        (
            {"during": (("2001-01", "2001-01"),)},
            "during (--during) leaves nothing: no series has a value at those times.",
        ),
        (
            {"months": 2, "during": (("2001-03", None),)},
            "months (--months) and during (--during) have no step in common.",
        ),
    ],
)
def test_times_without_any_value_are_refused(options, message):
    values = np.where(np.arange(90) < 31, np.nan, noise(90))
    panel = panel_of({"a": values, "b": values}, "D")
    with pytest.raises(tw.InputError) as refusal:
        Detector(panel, Options(**options)).detect([0.9, 0.9])
    assert str(refusal.value) == message


def test_one_series_without_values_in_the_chosen_months_is_no_error():
    assert found_in(np.where(np.arange(90) < 31, np.nan, noise(90)), 0.9, freq="D", months=1).missing_share == 1


def test_event_times_have_no_baseline_wait_across_a_gap():
    steps, gaps, none = np.array([2, 5, 20, 24, 29, 50]), np.array([10, 20, 30, 40]), np.empty(0, int)
    binned = SimpleNamespace(steps=[steps, none], gaps=[gaps, none], missing_shares=[0.25, 0], axis=TimeAxis(80))
    found = from_event_times(binned, Options(max_gap=3))
    busy, silent = found.series
    np.testing.assert_equal(busy.train[:4], (steps, [-1, 3, -1, 4, 5, -1], steps, gaps))
    assert (busy.missing_share, busy.note, silent.missing_share, silent.note) == (0.25, "", 0, "no events")
    assert (found.record.n_steps, found.quantile, found.peaks) == (80, None, None)


@pytest.mark.parametrize(
    ("name", "value"),
    {
        "transform": "diff",
        "tail": "lower",
        "quantile": 0.9,
        "high": 0,
        "low": 0,
        "max_gap": 0,
        "seasonal": True,
        "quiet": 0,
        "months": 6,
        "events": "crossings",
    }.items(),
)
def test_event_times_refuse_each_option_for_values(name, value):
    check_no_options_for_values(Options(min_waits=5, max_lag=9))
    with pytest.raises(tw.InputError, match=rf"^{name} \(--.*\) applies to series of values, but the input is event"):
        from_event_times(None, Options(**{name: value}))


def test_a_series_without_values_shows_the_given_low_and_no_threshold():
    found = found_in(np.full(9, np.nan), low=2, high=5)
    np.testing.assert_equal((found.low, found.high), (2, np.nan))


@pytest.mark.parametrize("seasonal", [False, True])
def test_a_table_without_values_has_no_events(seasonal):
    panel = panel_of({"a": noise(400), "b": 1}, "D")
    empty = SimpleNamespace(**vars(panel) | {"blocks": lambda series: [np.full((len(series), 400), np.nan)]})
    found = Detector(empty, Options(seasonal=seasonal)).detect([0.9, 0.9])
    assert [one.note for one in found.series] == ["no events: all values are missing"] * 2


def test_a_series_with_nothing_beyond_its_median_still_shows_that():
    assert found_in([5, 5, 5, 5, 2], 0.9).low == 5
