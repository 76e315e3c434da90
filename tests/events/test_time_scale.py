"""A series' memory, a table's natural step, and what follows from them: kinds of series, and automatic peaks."""

import numpy as np
import pytest
from scipy import stats

from event_samples import noise, panel_of, persistent, triangle
from tailwait._events.kinds import kinds_of
from tailwait._events.smoothness import Smoothness, means_over, memory_of, running_mean, sample_by_name
from tailwait._events.survey import Survey, survey, with_automatic_peaks
from tailwait._options import Options

TRIANGLE_MEMORY = 0.06767
"""In periods. At this lag x, a triangular wave's autocorrelation, 1 - 24 x^2 + 32 x^3, is 0.9."""


@pytest.mark.parametrize("correlation", [0, 0.7, 0.93, 0.975])
def test_the_memory_is_where_the_autocorrelation_of_the_ranks_falls_to_nine_tenths(correlation):
    values = np.where(noise(1500, 1) > 1.5, np.nan, np.exp(persistent(1500, correlation)).round(1))
    ranks = stats.rankdata(values, nan_policy="omit")
    by_lag = [1, *(1 - np.nanmean((ranks[k:] - ranks[:-k]) ** 2) / (2 * np.nanvar(ranks)) for k in range(1, 6))]
    below = next(lag for lag, value in enumerate(by_lag) if value < 0.9)
    assert memory_of(values) == pytest.approx(np.interp(0.9, [by_lag[below], by_lag[below - 1]], [below, below - 1]))


@pytest.mark.parametrize(("n_steps", "period"), [(4000, 100), (4000, 500), (40_960, 2000), (40_960, 10)])
def test_the_memory_of_a_wave_is_in_proportion_to_its_period(n_steps, period):
    ranks = stats.rankdata(triangle(period, period).round(9))
    by_lag = [np.corrcoef(ranks, np.roll(ranks, lag))[0, 1] for lag in range(period // 8 + 2)]
    expected = np.interp(0.9, by_lag[::-1], np.arange(len(by_lag))[::-1])
    assert memory_of(triangle(n_steps, period).round(9)) == pytest.approx(expected, rel=0.04)


def test_a_lag_with_under_fifty_pairs_of_values_counts_as_uncorrelated():
    for n_pairs in (49, 50):
        values = np.arange(4000.0)
        values[1::2] = np.nan
        values[1 : 4 * n_pairs : 4] = values[: 4 * n_pairs : 4]
        values[2 : 4 * n_pairs : 4] = np.nan
        assert (memory_of(values) > 1) == (n_pairs == 50)


def test_a_short_or_nearly_constant_series_has_no_memory():
    assert memory_of(triangle(100, 50)) > 3
    assert memory_of(np.append(triangle(99, 50), [np.nan] * 9)) == 0
    assert memory_of(np.repeat([0.0, 1, 0], [500, 9, 491])) == 0
    assert memory_of(np.repeat([0.0, 1, 0], [500, 20, 480])) > 1


@pytest.mark.parametrize(
    ("n_steps", "period", "noise_share", "is_seen"),
    [
        (20_000, 1000, 0.3, True),
        (20_000, 1000, 0.5, False),
        (20_000, 450, 0.3, False),  # not clearly slower than the noise
        (4000, 2000, 0.3, True),
        (4000, 4000, 0.3, False),  # not clearly faster than a trend
    ],
)
def test_a_slow_series_is_seen_under_a_gauges_noise(n_steps, period, noise_share, is_seen):
    wave = np.sqrt(3 * (1 - noise_share)) * triangle(n_steps, period)
    memory = memory_of(wave + np.sqrt(noise_share) * noise(n_steps))
    # Seven tenths of the autocorrelation are the wave's, and fall by 0.1 at 0.082 periods.
    assert memory == pytest.approx(0.082 * period, rel=0.15) if is_seen else memory < 1


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ([(8, 50), (43, 7), (400, 10)], (11, True, 10)),
        ([(41, 7), None, None, None], (10, True, 7)),
        ([(41, 7), None, None, None, None], (1, False, np.inf)),
        ([(1, 200), (2, 101)], (1, True, 150.5)),
        ([], (1, False, np.inf)),
    ],
)
def test_the_natural_step_is_a_quarter_of_the_median_memory_if_a_quarter_of_the_series_are_smooth(series, expected):
    assert Smoothness.of(iter(series)) == expected


def test_a_sample_of_series_depends_on_their_names_and_not_on_their_order():
    names, among = [f"gauge \udce9{number}" for number in range(30)], np.arange(5, 25)
    picked = sample_by_name(among, names, 6)
    assert len({*picked} & {*among}) == len(picked) == 6
    assert (29 - sample_by_name(among, names[::-1], 6)).tolist() == picked.tolist()


def test_smoothing_fills_gaps_along_a_line_and_holds_the_ends():
    values = np.array([4, np.nan, np.nan, 16, 0])
    assert running_mean(values, 1).tolist() == [4, 8, 12, 16, 0]
    assert running_mean(values, 2).tolist() == [5, 8, 12, 11, 4]
    np.testing.assert_equal(means_over(values, 1), values)
    np.testing.assert_equal(means_over(values, 3), [4, 8])


def test_the_survey_counts_only_slow_series_that_are_neither_prices_nor_zeros_and_ones():
    wave = triangle(3000, 250)
    columns = {
        "rain": noise(3000),
        "empty": np.nan,
        "river": np.where(np.arange(3000) % 50 == 7, np.nan, wave),
        "price": np.exp(noise(3000).cumsum() / 100),
        "wet": wave > 0,
    }
    surveyed = survey(panel_of(columns), Options())
    assert (set(surveyed.memories), surveyed.smooth) == ({0, 2, 3, 4}, {2})
    assert surveyed.memories[2] == pytest.approx(TRIANGLE_MEMORY * 250, rel=0.04)
    assert surveyed.smoothness == (4, True, 12)


def test_the_survey_sees_the_series_after_their_transform():
    panel = panel_of({"a": persistent(1000, 0.97), "b": persistent(1000, 0.97, 1)})
    assert survey(panel, Options(transform={"a": "diff"})).smooth == {1}


def test_a_series_is_smooth_from_a_memory_of_one_step():
    assert survey(panel_of({"a": persistent(4000, 0.88), "b": persistent(4000, 0.93)}), Options()).smooth == {1}


def test_a_gauges_noise_makes_no_crossings_and_crossings_are_of_the_top_fifth():
    heights = np.repeat([1, 0.3, 1, 0.82, 1, 1, 0.55, 1, 1, 1], 2000)
    river = heights * (1 + triangle(20_000, 2000)) + 0.25 * noise(20_000)
    assert survey(panel_of({"a": river, "b": river}), Options()).smoothness.crossings == 8


@pytest.fixture(scope="module")
def many():
    """Twenty series of rain, and twenty rivers."""
    columns = {f"s{n}": noise(400, n) if n % 2 else triangle(400, 40) + 0.01 * noise(400, n) for n in range(40)}
    panel = panel_of(columns)
    return panel, survey(panel, Options())


def test_a_large_table_is_surveyed_by_a_sample_but_every_series_gets_its_kind(many):
    panel, surveyed = many
    assert len(surveyed.memories) == 32
    assert surveyed.smooth == {number for number in surveyed.memories if number % 2 == 0}
    kinds = kinds_of(panel, Options(), surveyed, [None] * 40)
    assert [kind.tolist() for kind in kinds] == [list(range(0, 40, 2)), list(range(1, 40, 2))]


def kinds(memories=(1, 1, 1, 1), stated=None, natural_step=1, **options):
    panel = panel_of(dict.fromkeys("abcdefghijk"[: len(memories)], range(20)))
    surveyed = Survey(Smoothness(natural_step), dict(enumerate(memories)))
    found = kinds_of(panel, Options(**options), surveyed, stated or [None] * len(memories))
    return ["".join(panel.names[number] for number in kind) for kind in found]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, ["abcd"]),
        ({"stated": ["mm", "m3/s", "mm", None]}, ["ac", "b", "d"]),
        ({"seasonal": {"b": True}}, ["acd", "b"]),
        ({"quiet": {"a": 2, "b": 3, "d": 2}}, ["ad", "b", "c"]),
        ({"low": {"a": 2, "c": 5}}, ["ac", "bd"]),
        ({"tail": {"a": "lower"}, "transform": {"b": "diff"}}, ["abcd"]),
        ({"quantile": {"a": 0.9}, "high": {"b": 1}, "events": {"d": "peaks"}}, ["c"]),
        ({"quantile": {"b": 0.9}, "stated": "wxyz", "test": "welch"}, ["acd"]),
        ({"quantile": 0.9, "test": "welch"}, []),
    ],
)
def test_kinds_by_what_the_file_and_the_options_say(given, expected):
    assert kinds(**given) == expected


@pytest.mark.parametrize(
    ("memories", "given", "expected"),
    [
        ([2, 6, 2, 60], {}, ["ac", "bd"]),
        ([2.1, 6, 2.1, 60], {}, ["abcd"]),
        ([2, 5.9, 2, 5.9], {}, ["abcd"]),
        ([0, 60, 0, 60], {}, ["abcd"]),  # constant series are no class
        ([0.5, 1, 2, 1], {}, ["abcd"]),
        ([1, 1, 1, 1, 3.4, 9, 9, 9, 9, 9], {}, ["abcde", "fghij"]),  # one in ten is between, and nearer the brief
        ([1, 1, 1, 1, 3.5, 9, 9, 9, 9, 9], {}, ["abcd", "efghij"]),
        ([1, 1, 1, 1, 3.4, 9, 9, 9, 9], {}, ["abcdefghi"]),
        ([1, 9, 1, 9], {"stated": ["mm", "mm", None, None]}, ["ab", "c", "d"]),
        ([1, 9, 4, 9], {"quantile": {"c": 0.9}}, ["a", "bd"]),
    ],
)
def test_kinds_by_memory_need_two_clear_classes(memories, given, expected):
    assert kinds(memories, natural_step=6, **given) == expected


@pytest.mark.parametrize(
    ("series", "is_smooth"), [([0, 1, 2, 3], True), ([0, 1, 2, 3, 4], False), ([0, 6, 7, 8, 9], True), ([9], False)]
)
def test_some_series_are_smooth_if_a_quarter_of_those_surveyed_are(series, is_smooth):
    assert Survey(memories=dict.fromkeys(range(5), 1), smooth=frozenset({0})).is_smooth(series) == is_smooth


RIVERS_ONLY = {"rain": "auto", "upper": "peaks", "lower": "peaks"}


@pytest.mark.parametrize(
    ("crossings", "series_by_kind", "given", "events"),
    [
        (29.5, [[0, 1, 2]], {}, "peaks"),
        (30, [[0, 1, 2]], {}, "auto"),
        (5, [[0], [1, 2]], {}, RIVERS_ONLY),
        (5, [[1, 2]], {"quantile": {"rain": 0.9}}, RIVERS_ONLY),
        (5, [[1, 2]], {"high": {"rain": 9}}, RIVERS_ONLY),
        (5, [[0, 1, 2]], {"events": {"rain": "crossings"}}, RIVERS_ONLY | {"rain": "crossings"}),
        (5, [[0, 2]], {"events": {"upper": "peaks"}, "quantile": {"upper": 0.9}}, "peaks"),
        (5, [[0, 1, 2]], {"events": {"lower": "crossings"}}, {"lower": "crossings"}),
        (5, [[0, 1]], {"quantile": {"lower": 0.9}}, "auto"),
        (5, [[0, 1], [2]], {"low": {"lower": 1}}, "auto"),
        (5, [[0, 1], [2]], {"quiet": {"lower": 0}}, "auto"),
        (5, [[0, 1, 2]], {"test": "welch"}, "auto"),
    ],
)
def test_smooth_series_with_under_thirty_crossings_all_get_peaks_or_none_does(crossings, series_by_kind, given, events):
    surveyed = Survey(Smoothness(4, True, crossings), {0: 0.1, 1: 16, 2: 16}, frozenset({1, 2}))
    options = with_automatic_peaks(Options(**given), list(RIVERS_ONLY), surveyed, lambda: series_by_kind)
    assert options == Options(**given | {"events": events})
