"""How the report's methods define an event."""

from dataclasses import replace

import numpy as np
import pytest

from tailwait._events.thresholds import BINARY
from tailwait._result.event_notes import ACROSS_CLOSURES
from tailwait._viz.report.event_methods import events
from viz.by_hand import DAILY, made, with_series

USUAL = "An event was the first value at or above its 0.95 quantile after a series had been at or below its median."
AUTOMATIC = {"quantile": "auto"}
THIRD = "at least a third of the way to its median before passing it"
GROWTH = "whose number grew with the root of the record's length"


def daily(options=None, **columns):
    return replace(with_series(options, **columns), axis=DAILY)


@pytest.mark.parametrize(
    ("options", "columns", "event"),
    [
        (
            {"tail": "lower"},
            {},
            "the first value at or below its 0.05 quantile after a series had been at or above its median",
        ),
        (
            {**AUTOMATIC, "high": 1.5, "low": -0.25},
            {"quantile": np.nan},
            "the first value at or above 1.5 after a series had been at or below -0.25",
        ),
        (
            {**AUTOMATIC, "high": dict.fromkeys("abcdef", 2)},
            {"quantile": np.nan},
            "the first value at or above a level given for that series after a series had been at or below its median",
        ),
        ({"quiet": 0}, {}, "every value at or above its 0.95 quantile"),
        ({"quiet": 3}, {}, "the first value at or above its 0.95 quantile after 3 observed steps below it"),
        (AUTOMATIC, {"note": BINARY}, "the first value at or above 1 after a series had been at or below 0"),
        (
            {"tail": "lower", "events": "peaks"},
            {"note": BINARY},
            "the first value at or below 0 after a series had been at or above 1",
        ),
        (
            {"events": "peaks"},
            {},
            f"a peak at or above its 0.95 quantile from which, on both sides, the series fell {THIRD}",
        ),
        (
            {"events": "peaks", "tail": "lower"},
            {},
            f"a trough at or below its 0.05 quantile from which, on both sides, the series rose {THIRD}",
        ),
        (
            {"events": "peaks", "tail": "lower"},
            {"quantile": np.nan},
            f"one of a series' most prominent troughs below its median (by topographic prominence), {GROWTH}",
        ),
    ],
)
def test_the_definition_follows_the_options(options, columns, event):
    assert events(daily(options, **columns)) == f"An event was {event}."


@pytest.mark.parametrize(
    ("transform", "words"),
    [
        ("log-returns", "log returns"),
        ("returns", "simple returns"),
        ("diff", "first differences"),
        (
            "scaled-returns",
            "log returns, each divided by the root of an exponentially weighted mean of the squares before it"
            " (decay 0.94)",
        ),
    ],
)
def test_a_transform_is_named(transform, words):
    assert events(daily({"transform": transform})) == f"Each series was converted to {words}. {USUAL}"


def test_the_commonest_kind_comes_first_and_the_others_are_named():
    result = daily({"transform": dict.fromkeys("abcf", "diff"), "quiet": {"d": 0, "e": 0}})
    assert events(result) == (
        f"Each series not named below was converted to first differences. {USUAL}"
        " For e, d, the series was taken as it is, and an event was every value at or above its 0.95 quantile."
    )


def test_series_that_differ_only_in_their_unit_are_one_kind():
    assert events(daily(unit={"a": "mm"})) == USUAL
    assert "For a, b, the series" in events(daily(unit={"a": "mm"}, quantile={"a": 0.9, "b": 0.9}))


def test_smooth_series_are_told_with_their_natural_step():
    natural = (
        "The series were smooth, so default lengths were counted in natural steps of 12 hours: a quarter of the median"
        " lag at which their rank autocorrelation fell to 0.9."
    )
    assert events(made()) == f"{USUAL} {natural}"
    assert events(made({"events": "peaks"})).endswith(f"{THIRD}, after smoothing over 12 hours. {natural}")
    prominent = events(with_series({"events": "peaks"}, quantile=np.nan))
    assert "peaks above its median (by topographic prominence, after smoothing over 12 hours)," in prominent


def test_seasonal_series_are_named_unless_all_are():
    assert f"{USUAL} Medians and quantiles followed the time of year" in events(daily({"seasonal": True}))
    assert " Medians and quantiles of c, b followed " in events(daily({"seasonal": {"b": True, "c": True}}))


def test_times_that_were_left_out_are_said_for_values_and_for_event_times():
    left_out = "The analysis covered only June and July; other times counted as gaps."
    times = "The input was event times; events of one series within one step counted once."
    assert events(daily({"months": (6, 7)})) == f"{USUAL} {left_out}"
    assert events(made(quantile=None)) == times
    assert events(made({"months": (6, 7)}, quantile=None)) == f"{times} {left_out}"


@pytest.mark.parametrize(
    ("test", "thin", "quantiles", "how", "pairs"),
    [
        ("scan", 0, {}, "automatically", "each pair"),
        ("scan", 1, {}, "automatically", "the pairs among most series"),
        ("welch", 1, {"a": 0.9}, "automatically for each kind of series", "each pair"),
    ],
)
def test_an_automatic_quantile_is_told_with_its_aim(test, thin, quantiles, how, pairs):
    result = daily({**AUTOMATIC, "test": test, "min_waits": 60}, quantile=quantiles)
    result = replace(result, totals=replace(result.totals, thin=thin))
    assert events(result).endswith(f". The quantile was chosen {how}, aiming at 60 waits or more for {pairs}.")


def test_the_rules_for_gaps_are_told_if_any_series_has_one():
    gappy = daily(missing_share={"b": 0.01})
    assert events(gappy) == (
        f"{USUAL} Runs of up to 6 missing steps counted as steps without an event; no wait was measured across a longer"
        " gap in its target."
    )
    assert events(replace(gappy, account=f"Changes were {ACROSS_CLOSURES}.")) == (
        f"{events(gappy)} Changes were taken from the last observation across such a run, and across a market's"
        " weekends and holidays, which did not count as gaps."
    )
