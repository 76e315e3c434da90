"""The figures of one pair, of one series, and of one statistic over all pairs, read from their artists."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from samples import linked
from tailwait import plot
from tailwait._api.result import result_of
from viz.artists import legend_of, texts_of, tick_texts
from viz.by_hand import EVENTS, LABELS, NAMES, after_welch, made, with_sites


def pair(ends="ab", options=None):
    return result_of(made(options)).pair(*ends)


def test_waits_and_their_band_are_drawn_in_the_unit_of_the_axis():
    """Every wait from a to b is 2 steps."""
    short = pair(options={"max_lag": 5})
    ax, profile = plot.waits(short, level=0.8), short.profile(level=0.8)
    band, chance, observed = (patch.get_data() for patch in ax.patches)
    assert list(observed.values) == [0, 0, 1, 1, 1, 1]
    assert list(observed.edges) == list(band.edges) == [-3, 3, 9, 15, 21, 27, 33]
    drawn = np.column_stack([band.baseline, band.values, chance.values])
    np.testing.assert_array_equal(drawn, profile[["share_null_low", "share_null_high", "share_null"]])
    assert (ax.get_xlim(), ax.get_xscale()) == ((-3, 33), "linear")
    assert ax.get_xlabel() == "Wait (hours)\nfrom Alder to Birch"
    assert (ax.get_ylabel(), tick_texts(ax.yaxis)[0]) == ("Share of waits that have ended", "0%")
    assert legend_of(ax) == ["observed", "chance (80% band)"]


def test_baseline_waits_are_drawn_in_the_unit_of_the_axis():
    """The baseline waits are 1, 1, 3 and 5 steps, over and over."""
    ax = plot.waits(pair(), against="baseline")
    waits, baseline = (patch.get_data() for patch in ax.patches)
    assert list(waits.values) == [0, 0, 1, 1, 1, 1]
    assert list(baseline.values) == [0, 0.5, 0.5, 0.75, 0.75, 1]
    assert list(baseline.edges) == [-3, 3, 9, 15, 21, 27, 33]
    assert ax.get_xlim() == (-3, 33)
    assert legend_of(ax) == ["waits from source to target (100)", "target's baseline waits (80)"]


def test_the_profile_marks_the_window_on_a_long_axis_with_both_sides():
    ax = plot.lag_profile(pair(), level=0.8)
    chance, _, ratios, window = ax.lines
    profile = pair().profile(level=0.8, negative=True)
    assert list(chance.get_ydata()) == [1, 1]
    np.testing.assert_array_equal(ratios.get_xdata(), 3 * (profile["lag_low"] + profile["lag_high"]))
    np.testing.assert_array_equal(ax.patches[0].get_data().values, profile["ratio_null_high"].fillna(0))
    assert list(window.get_xdata()) == [12, 18]
    assert (ax.get_xscale(), ax.get_xlim()) == ("asinh", (-363, 363))
    assert list(ax.get_xticks()) == [-300, -100, -30, -10, 0, 10, 30, 100, 300]
    assert ax.xaxis.get_transform().linear_width == 12
    assert ax.get_xlabel().startswith("Lag (hours)")
    assert legend_of(ax) == ["observed", "chance (80% band)", "lag window"]


def test_a_long_axis_of_waits_has_one_side():
    assert list(plot.waits(pair()).get_xticks()) == [0, 10, 30, 100, 300]


def test_a_pair_that_is_not_linked_has_no_window_and_one_without_waits_says_so():
    assert legend_of(plot.lag_profile(pair("ba"))) == ["observed", "chance (95% band)"]
    assert texts_of(plot.waits(pair("af"))) == texts_of(plot.lag_profile(pair("af"))) == ["This pair has no waits"]


def test_the_classes_of_size_have_their_ranges_and_intervals():
    one = pair("ab", {"same_step": "skip", "transform": {"b": "returns"}})
    ax, table = plot.by_size(one, "18 hours", level=0.8), one.by_size(3, level=0.8)
    assert len(table) > 1
    bars = [[(place, row.low), (place, row.high)] for place, row in enumerate(table.itertuples())]
    np.testing.assert_array_equal(ax.collections[0].get_segments(), bars)
    dots, usually = ax.lines
    assert list(dots.get_xdata()) == list(ax.get_xticks()) == [text.get_position()[0] for text in ax.texts]
    assert ax.get_xlim() == (-0.5, len(table) - 0.5)
    assert list(dots.get_ydata()) == [1] * len(table)
    assert texts_of(ax) == [f"{n} of {n}" for n in table["n_events"]]
    assert usually.get_ydata()[0] == pytest.approx(100 * 3 / 3000, rel=0.01)
    assert tick_texts(ax.xaxis) == [f"{row.peak_low:.0f}\nto {row.peak_high:.0f}" for row in table.itertuples()]
    assert tick_texts(ax.yaxis)[-1] == "100%"
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Peak at Alder", "Followed at Birch\n6-18 hours later")
    assert legend_of(ax) == ["share", "80% interval", "usually"]


def test_without_data_a_series_is_the_running_count_of_its_events():
    ax = plot.series(result_of(made()), "b")
    times = pd.Timestamp("2000") + pd.to_timedelta(6 * (EVENTS + 2), "h")
    assert list(pd.DatetimeIndex(ax.lines[0].get_xdata())) == list(times)
    assert list(ax.lines[0].get_ydata()) == list(range(1, 101))
    assert (ax.get_ylabel(), texts_of(ax)) == ("Birch\nEvents so far", [])
    assert texts_of(plot.series(result_of(made()), "f")) == ["No events"]


def series_plot(data, **options):
    result = tw.analyze(data, direct=False, surrogates=19, rng=0, **options)
    return result, plot.series(result, "b", data)


def test_a_series_is_drawn_after_its_own_transform_with_both_levels():
    prices = np.exp(linked(600, "ab").cumsum() / 100)
    result, ax = series_plot(prices, transform={"b": "returns"}, quantile=0.9)
    values, marks, high, low = (np.asarray(line.get_ydata()) for line in ax.lines)
    returns = prices["b"].pct_change()
    np.testing.assert_allclose(values, returns, atol=1e-7)
    np.testing.assert_allclose(marks, returns[ax.lines[1].get_xdata()], atol=1e-7)
    assert [high[0], low[0]] == pytest.approx(list(returns.quantile([0.9, 0.5])), abs=1e-4)
    assert legend_of(ax)[0] == f"events ({result.series.loc['b', 'n_events']})"
    assert ax.get_ylabel() == "b\nReturn"
    assert tick_texts(ax.yaxis)[0].endswith("%")
    with pytest.raises(tw.InputError, match="not the data"):
        plot.series(result, "b", pd.concat([prices, prices.tail(1).shift(freq="D")]))


def test_seasonal_levels_are_both_drawn_and_a_given_level_is_kept():
    data = linked(1200, "ab")
    _, ax = series_plot(data, seasonal=True, quantile=0.9)
    assert [np.mean(data["b"] < line.get_ydata()) for line in ax.lines[2:]] == pytest.approx([0.9, 0.5], abs=0.02)
    _, ax = series_plot(data, tail="lower", high=-1.5, low=0.25)
    assert [line.get_ydata()[0] for line in ax.lines[2:]] == [-1.5, 0.25]


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ({}, []),
        ({"seasonal": True}, []),
        ({"seasonal": True, "quantile": 0.9}, ["extreme: a trough at or below this seasonal level"]),
    ],
)
def test_peaks_have_no_reset_level_and_the_most_prominent_no_threshold(options, levels):
    data = linked(1200, "ab").rolling(5, min_periods=1).mean() + 10
    result, ax = series_plot(data, events="peaks", tail="lower", **options)
    assert legend_of(ax)[1:] == levels
    np.testing.assert_allclose(ax.lines[0].get_ydata(), data["b"], rtol=1e-6)
    assert not tick_texts(ax.yaxis)[0].endswith("%")
    for threshold in ax.lines[2:]:
        assert np.mean(data["b"] <= threshold.get_ydata()) == pytest.approx(0.1, abs=0.02)
    if not options:
        with pytest.raises(tw.InputError, match="not the data"):
            plot.series(result, "b", data + 5)


def test_a_matrix_of_lags_is_in_the_unit_of_its_bar():
    ax = plot.matrix(result_of(made()), "lag_high")
    cells = pd.DataFrame(ax.images[0].get_array().filled(np.nan), NAMES, NAMES)
    assert (cells.loc["a", "b"], cells.loc["e", "d"], cells.count().sum()) == (18, 30, 9)
    assert ax.images[0].colorbar.ax.get_ylabel() == "Last lag (hours)"
    assert tick_texts(ax.xaxis) == tick_texts(ax.yaxis) == [LABELS[name] for name in NAMES]
    assert (ax.get_ylabel(), ax.get_xlabel(), legend_of(ax)) == ("Source", "Target", ["significant (scan test)"])


def test_a_matrix_between_groups_has_their_own_sources_and_targets():
    ax = plot.matrix(result_of(made(groups=made().pairs[:3])), "follows", between="groups", dots=False)
    assert (tick_texts(ax.yaxis), tick_texts(ax.xaxis), legend_of(ax)) == (["a"], ["b", "c", "e"], [])
    assert ax.images[0].get_array().tolist() == [[0.8, 0.4, 0.02]]


def test_a_matrix_of_listed_pairs_has_their_sources_and_targets_by_group():
    grouped = with_sites(group=dict(zip("abcdef", "xyyxyy", strict=True)))
    listed = made({"pairs": (("d", "e"), ("a", "c"), ("b", "c"))}, sites=grouped.sites)
    ax = plot.matrix(result_of(listed), "lead")
    assert (tick_texts(ax.yaxis), tick_texts(ax.xaxis)) == (["Alder", "Damson", "Birch"], ["Cedar", "Elm"])
    assert sorted(map(tuple, ax.collections[0].get_offsets())) == [(0, 0), (0, 2), (1, 0), (1, 1)]
    assert legend_of(ax) == ["source leads"]


def test_histogram_and_distance_are_in_the_unit_of_their_axes():
    ax = plot.histogram(result_of(made()), "delay", bins=5)
    assert [(bar.get_x(), bar.get_height()) for bar in ax.patches[:5]] == [(3, 3), (9, 3), (15, 1), (21, 1), (27, 1)]
    assert (ax.get_xlabel(), legend_of(ax)) == ("Delay (hours)", ["significant (scan test)"])
    ax = plot.distance(result_of(made()), "lag")
    assert ax.collections[0].get_offsets()[:3].tolist() == [[100, 12], [200, 18], [400, 6]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Distance (km)", "Lag (hours)")


def test_forty_pairs_get_a_median_for_each_ten_at_like_distances():
    pairs = made().pairs.iloc[[0] * 40].reset_index(drop=True).assign(distance=np.arange(40.0)[::-1])
    pairs["ad"] = pairs["distance"] // 10 + (pairs["distance"] % 10 == 0)
    ax = plot.distance(result_of(made(pairs=pairs)), "ad")
    assert ax.lines[0].get_xydata().tolist() == [[4.5, 0], [14.5, 1], [24.5, 2], [34.5, 3]]
    assert legend_of(ax)[-1] == "running median"


def test_a_histogram_of_p_values_has_the_level_of_chance_unless_pairs_were_dropped():
    ax = plot.histogram(result_of(after_welch()), bins=10)
    assert ax.lines[0].get_ydata()[0] == 1.1
    assert legend_of(ax) == ["significant (Welch's test)", "not significant", "expected without links"]
    assert not plot.histogram(result_of(made({"keep": "significant"}))).lines


def sweep_table():
    """At two quantiles. Pairs ab and ba are significant at both, and the stronger bc and ac at one."""
    rows = [
        ("a", "c", 0.99, 0.7, False),
        ("a", "c", 0.9, 0.6, True),
        ("b", "a", 0.9, 0.2, True),
        ("b", "a", 0.99, 0.2, True),
        ("a", "b", 0.9, 0.3, True),
        ("a", "b", 0.99, 0.25, True),
        ("b", "c", 0.9, 0.9, True),
        ("b", "c", 0.99, 0.8, False),
    ]
    table = pd.DataFrame(rows, columns=["source", "target", "quantile", "follows", "significant"])
    usually = 1 - table["quantile"]
    return table.assign(usually=usually, ratio=table["follows"] / usually, score=1.0, lag=2.0)


def test_a_sweep_draws_first_the_pairs_that_last_and_then_the_strongest():
    ax = plot.sweep(sweep_table(), top=4)
    assert legend_of(ax) == ["a → b", "b → a", "b → c", "a → c", "usually", "not significant"]
    share, filled, usually = ax.lines[9:12]
    assert (share.get_xydata().tolist(), filled.get_xydata().tolist()) == ([[0, 0.6], [1, 0.7]], [[0, 0.6]])
    np.testing.assert_allclose(usually.get_xydata(), [[0, 0.1], [1, 0.01]])
    assert tick_texts(ax.xaxis) == ["0.9\n(4)", "0.99\n(2)"]
    assert ax.get_ylabel() == "Share followed"
    assert 0.9 < ax.get_ylim()[1] < 1
    assert tick_texts(ax.yaxis)[0] == "0%"


def test_a_sweep_with_too_many_pairs_draws_each_two_series_once():
    ax = plot.sweep(sweep_table(), "lag", top=2)
    assert (legend_of(ax), ax.get_ylabel()) == (["a → b", "b → c", "not significant"], "Lag (steps)")
    ax = plot.sweep(sweep_table().drop(columns=["follows", "usually"]), top=1)
    assert (ax.get_ylabel(), ax.get_yscale(), list(ax.lines[-1].get_ydata())) == ("Ratio to chance", "log", [1, 1])
