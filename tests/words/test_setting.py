"""The paragraph on what was analysed, and on what counts as an extreme."""

from dataclasses import replace

import numpy as np
import pytest

from made_findings import DAYS, HOURS, findings, train
from tailwait._axis import TimeAxis
from tailwait._events.thresholds import BINARY, TIED
from tailwait._result import story
from tailwait._result.setting import setting, times_covered

TO_THE_MEDIAN = "A spell of them counts once, and ends when the series returns to the median."


def told(named=(), **how):
    result = findings(**how)
    return setting(result, story.labels(result).str.upper(), list(named))


def spread(n_events, **how):
    return train(np.arange(n_events), **how)


def test_like_series_are_told_together():
    assert told(trains=[spread(90), spread(1200), spread(100)]) == (
        "The data are 3 series: 3,653 steps of 1 day, 2000-01-01 to 2009-12-31. Extremes are the highest 5% of each"
        " series' values (quantile 0.95, chosen automatically); the threshold is 10 at A and 20 at B."
        f" {TO_THE_MEDIAN} There are 90 to 1,200 per series, typically 10 a year."
    )


def test_event_times_have_no_threshold():
    assert told(quantile=None, months=[6]).endswith(
        "2009-12-31. The analysis covers only June. The input is event times. There are 100 per series, typically 10 a"
        " year."
    )


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"quantile": {"*": 0.95}}, "Extremes are the highest 5% of each series' values (quantile 0.95); the"),
        ({"tail": "lower", "transform": "diff"}, "Extremes are the lowest 5% of each series' changes ("),
        ({"seasonal": True}, "values for their season (quantile 0.95, chosen automatically); the threshold is on av"),
        ({"transform": "log-returns", "series": {"high": 0.021, "unit": "EUR"}}, "is 2.1% at A and 2.1% at B."),
        ({"transform": "scaled-returns"}, "is 10 times the recent volatility at A and 20 times the recent"),
        ({"series": {"unit": "m3/s"}}, "the threshold is 10 m3/s at A and 20 m3/s at B."),
        ({"series": {"unit": "mm\n"}, "transform": "diff"}, "the threshold is 10 mm\\n at A"),
        ({"named": ["c"]}, "the threshold is 30 at C and 10 at A."),
        ({"named": ["a", "c"], "trains": [spread(0), spread(5), spread(5)]}, "the threshold is 30 at C and 20 at B."),
        ({"trains": [spread(0)] * 3}, f"chosen automatically). {TO_THE_MEDIAN} There are 0 per series."),
        ({"series": {"high": 7.0}}, "the threshold is 7 at A and 7 at B."),
        ({"series": {"note": [TIED, TIED, ""]}}, "0.95 sets no level: extremes are all those above the median; the"),
        ({"series": {"note": "tied values: as once"}, "low": 1, "tail": "lower"}, "those below the given low level;"),
        ({"names": "ab", "series": {"note": [TIED, ""]}}, "Extremes are the highest 5%"),
    ],
)
def test_extremes_beyond_a_quantile(how, words):
    assert words in told(**how)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"high": 1234.5, "series": {"high": 1234.5, "unit": "mm"}}, "at or above the given level of 1,234.5 mm. A"),
        ({"high": [10, 20, 30], "tail": "lower"}, "values at or below the given level; the threshold is 10 at A and"),
        ({"events": "peaks"}, "Extremes are the most prominent peaks of the values. There are 100 per series,"),
        ({"events": "peaks", "tail": "lower", "seasonal": True}, "prominent troughs of the values for their season."),
    ],
)
def test_extremes_without_a_quantile(how, words):
    assert words in told(quantile=None, **how)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"low": 2}, "A spell of them counts once, and ends when the series returns to the given low level."),
        ({"quiet": 0}, "Every one of them counts."),
        ({"quiet": 6, "axis": HOURS}, "A spell of them counts once, and ends after 6 hours without one."),
        ({"events": "peaks"}, "Each independent peak among them counts once."),
    ],
)
def test_how_a_spell_is_counted(how, words):
    assert f"20 at B. {words} There are" in told(**how)


def test_series_of_0_and_1_tell_the_share_of_their_observed_values_that_are_events():
    binary = {"axis": TimeAxis(1000), "series": {"note": [BINARY, BINARY, "it is constant"]}}
    runs = [train([0, 10], length=20), train([0], gaps=[0, 500]), spread(0)]
    assert "The values are 0 or 1, and each 1 is an event (1.6% of values). A run of them counts once. T" in told(
        trains=runs, **binary
    )
    single = [spread(30), spread(15), spread(0)]
    assert "each 0 is an event (1.5% of values). There are 0 to 30" in told(trains=single, tail="lower", **binary)
    assert "is an event. A spell of them counts once, and ends after 3 steps" in told(trains=runs, quiet=3, **binary)


def test_a_series_of_0_and_1_among_others_does_not_claim_the_empty_ones():
    text = told(trains=[spread(5), spread(5), spread(0)], series={"note": [BINARY, "", ""]})
    assert "; the threshold is 20 at B. For A, the values are 0 or 1" in text
    assert TO_THE_MEDIAN in text


def test_a_series_with_another_tail_is_named_as_the_exception():
    assert told(tail={"a": "lower"}, events={"b": "crossings"}).partition("31. ")[2] == (
        "Extremes are the highest 5% of each series' values (quantile 0.95, chosen automatically); the threshold is 20"
        " at B and 30 at C. For A, extremes are the lowest 5% of each series' values; the threshold is 10 at A."
        f" {TO_THE_MEDIAN} There are 100 per series, typically 10 a year."
    )


def test_unlike_series_are_each_told_in_full():
    series = {"quantile": [np.nan, 0.99, 0.99], "unit": ["m3/s", "mm", "mm"]}
    text = told(series=series, events={"a": "peaks"}, quiet={"b": 2, "c": 2}, trains=[*map(spread, (30, 50, 70))])
    assert text.partition("31. ")[2] == (
        "For B, C, extremes are the highest 1% of each series' values (quantile 0.99, chosen automatically); the"
        " threshold is 20 mm at B and 30 mm at C. A spell of them counts once, and ends after 2 days without one."
        " There are 50 to 70 per series, typically 6 a year. For A, extremes are the most prominent peaks of the"
        " values. There are 30, typically 3 a year."
    )


@pytest.mark.parametrize("series", [{"quantile": [0.9, 0.95, 0.95]}, {"unit": ["mm", "", ""]}])
def test_a_quantile_or_a_unit_of_its_own_makes_a_series_unlike(series):
    text = told(series=series)
    assert (text.count("(quantile "), text.count("There are"), text.count("For ")) == (2, 2, 2)


def test_a_single_series_has_its_own_unit():
    assert "For A, extremes are values at or above the given level of 10 mm." in told(
        high={"a": 10}, series={"quantile": [np.nan, 0.9, 0.9], "unit": ["mm", "", ""]}
    )


def test_only_the_five_commonest_kinds_are_told():
    text = told(names="abcdefghijk", series={"unit": list("11233456666")})
    assert [part.partition(", ext")[0] for part in text.split("For ")[1:]] == [
        "H, I, J and 1 more",
        "A, B",
        "D, E",
        "C",
        "F",
    ]
    assert text.endswith("The series table has the thresholds of the other 1.")


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({}, ""),
        ({"months": [6, 7, 8]}, "June, July and August"),
        ({"during": [("2001", "2005")], "months": [1, 2]}, "January and February within 2001 to 2005"),
        ({"during": [(None, 1500.25), (2e3, 3e3), (4e3, None)]}, "the start to 1,500.25 and 2,000 to 3,000 and 4,000 t"
         "o the end"),
        ({"during": [(n, n) for n in range(4)]}, "4 chosen intervals"),
    ],
)  # fmt: skip
def test_the_times_covered(how, words):
    assert times_covered(findings(**how)) == words


@pytest.mark.parametrize(
    ("axis", "n_events", "rate"),
    [
        (TimeAxis(10_000, 1, "millisecond", 1e-3), 124, "12 a second"),
        (TimeAxis(600, 1, "second", 1), 15, "1.5 a minute"),
        (TimeAxis(600, 1, "minute", 60), 24, "2 an hour"),
        (HOURS, 1000, "1 a day"),
        (DAYS, 2, "1 in 5 years"),
        (replace(DAYS, n_steps=36_600), 100, "1 a year"),
        (replace(DAYS, n_steps=250), 20, "1 in 12 days"),
        (replace(HOURS, n_steps=8320), 16, "1 in 22 days"),
        (TimeAxis(1234), 10, "1 in 120 steps"),
    ],
)
def test_how_often_events_come(axis, n_events, rate):
    assert told(axis=axis, trains=[spread(n_events)] * 3).endswith(f", typically {rate}.")


def test_the_typical_rate_is_the_median_of_the_series_that_have_events():
    assert told(names="abcde", trains=[*map(spread, (0, 0, 30, 50, 400))]).endswith("typically 5 a year.")


@pytest.mark.parametrize(
    ("gaps", "options", "n_a_year"),
    [
        ([1000, 1365], {}, 100),
        ([1000, 1366], {}, 111),
        ([0, 300], {}, 109),
        ([3353, 3653], {}, 109),
        ([0, 300], {"months": [11, 12]}, 100),
        ([1000, 1300], {"during": [(0, 1)]}, 109),
        ([1000, 1300], {"during": [(0, 1)], "months": [1]}, 100),
    ],
)
def test_an_outage_does_not_lower_the_rate_but_an_off_season_does(gaps, options, n_a_year):
    assert told(trains=[spread(1000, gaps=gaps)] * 3, **options).endswith(f"typically {n_a_year} a year.")


def test_without_a_clock_every_gap_is_an_outage():
    assert told(axis=TimeAxis(1000), trains=[spread(10, gaps=[100, 600])] * 3).endswith("typically 1 in 50 steps.")
