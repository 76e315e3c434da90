"""Each event's peak, and the chance of being followed by its size."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import naive.links
import samples
import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._cli import app

N = 6000


def only_the_biggest_pass(sign=1):
    """b follows a 2 days later, if a is above 5. About 40 values are, among 300 extremes."""
    a, b = np.random.default_rng(0).exponential(size=(2, N))
    b[2:] += 10 * (a[:-2] > 5)
    b[1000:1200] = np.nan
    return sign * pd.DataFrame({"a": a, "b": b}, pd.date_range("2000", periods=N))


@pytest.fixture(scope="module")
def result():
    return tw.analyze(only_the_biggest_pass(), quantile=0.95, rng=0)


@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("options", [{}, {"quiet": 3}, {"transform": "diff"}, {"seasonal": True}])
def test_a_peak_is_the_most_extreme_value_of_its_episode(tail, options):
    data = samples.linked(2000).rolling(3).mean()
    data.iloc[::17, 0] = np.nan
    result = tw.analyze(data, tail=tail, quantile=0.9, test="welch", direct=False, **options)
    values = data.apply(lambda column: column.dropna().diff()) if "transform" in options else data
    events = result.events.assign(end=findings_of(result).record.ends)
    assert (events["end"] > events["step"]).any()
    for event in events.itertuples():
        episode = values[event.series].reindex(data.index).iloc[event.step : event.end + 1]
        assert event.peak == pytest.approx(episode.max() if tail == "upper" else episode.min())


def test_the_peak_of_a_smooth_flood_is_its_largest_reading():
    hours = np.arange(20_000)
    heights = np.random.default_rng(0).uniform(5, 50, 40)
    flow = sum(height * np.exp(-(((hours - 250 - 500 * k) / 40) ** 2)) for k, height in enumerate(heights))
    data = pd.DataFrame({"a": flow, "b": np.roll(flow, 9)})
    events = tw.analyze(data, events="peaks", direct=False, rng=0).events.query("series == 'a'")
    assert len(events) > 10
    np.testing.assert_allclose(events["peak"], heights[events["step"] // 500], rtol=1e-6)


def test_the_biggest_are_passed_on_and_the_small_are_not(result):
    table = result.pair("a", "b").by_size("2 days")
    assert table["n_events"].tolist()[-2:] == [40, 20]
    assert table["low"].iloc[-1] > 0.6
    assert table["low"].iloc[0] < table["usually"].iloc[0] < table["high"].iloc[0]
    assert (table["peak_low"].to_numpy()[1:] > table["peak_high"].to_numpy()[:-1]).all()


def test_the_classes_match_a_naive_count_and_add_up_to_the_chance(result):
    table, record = result.pair("a", "b").by_size(2), findings_of(result).record
    followed = naive.links.outcomes(record.train(0), record.train(1), N, 0, 2)
    events = result.events.query("series == 'a'")
    events = events.assign(followed=events["step"].map(followed)).dropna(subset="followed")
    assert len(events) < result.series.loc["a", "n_events"]  # some fall in b's gap
    for row in table.itertuples():
        among = events[events["peak"].between(row.peak_low, row.peak_high)]
        assert (row.n_events, row.n_followed) == (len(among), among["followed"].sum())
    overall = result.chance(2).set_index(["source", "target"]).loc["a", "b"]
    assert table["n_followed"].sum() / table["n_events"].sum() == pytest.approx(overall["chance"])


def test_in_the_lower_tail_the_deepest_come_last(result):
    lower = tw.analyze(only_the_biggest_pass(-1), tail="lower", quantile=0.95, rng=0).pair("a", "b").by_size(2)
    upper = result.pair("a", "b").by_size(2)
    np.testing.assert_array_equal(lower["chance"], upper["chance"])
    np.testing.assert_array_equal(lower["peak_low"], -upper["peak_high"])


def test_equal_peaks_share_a_class():
    data = only_the_biggest_pass().round()
    table = tw.analyze(data, quantile=0.95, test="welch").pair("a", "b").by_size(2)
    assert len(table) > 1
    assert (table["peak_low"].to_numpy()[1:] > table["peak_high"].to_numpy()[:-1]).all()


def test_a_saved_result_gives_the_same_table_also_on_the_command_line(result, tmp_path):
    result.save(tmp_path)
    table = result.pair("a", "b").by_size(2)
    pd.testing.assert_frame_equal(tw.load(tmp_path).pair("a", "b").by_size(2), table)
    printed = CliRunner().invoke(app, ["pair", str(tmp_path), "a", "b", "--within", "2 days"]).stdout
    assert f"{table['n_followed'].iloc[-1]} of 20" in printed


def test_without_peaks_the_error_says_why():
    old = tw.load(Path(__file__).parents[1] / "promised" / "format-2")
    assert old.events["peak"].isna().all()
    with pytest.raises(tw.InputError, match="did not keep the events' peaks"):
        old.pair("a", "b").by_size(2)
    times = tw.Events({"a": np.arange(0, 900, 9), "b": np.arange(2, 900, 9)}, step=1)
    with pytest.raises(tw.InputError, match="event times, which have no size"):
        tw.analyze(times, rng=0).pair("a", "b").by_size(2)


def test_the_plot_shows_each_class_with_its_count(result):
    table, ax = result.pair("a", "b").by_size(2), tw.plot.by_size(result.pair("a", "b"), "2 days")
    assert [text.get_text() for text in ax.texts] == [
        f"{row.n_followed} of {row.n_events}" for row in table.itertuples()
    ]
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), table["chance"])
    assert "within 2 days" in ax.get_ylabel()


def test_a_pair_with_no_events_in_common_has_an_empty_table_and_plot():
    data = only_the_biggest_pass()
    data.iloc[:3000, 0] = data.iloc[2900:, 1] = np.nan
    pair = tw.analyze(data, quantile=0.95, rng=0).pair("a", "b")
    assert pair.by_size(2).empty
    assert "No event" in tw.plot.by_size(pair, 2).texts[0].get_text()
