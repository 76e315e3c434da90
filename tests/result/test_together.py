"""Options and methods where they meet each other."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw


@pytest.mark.parametrize("name", ["quiet", "timescale", "max_lag", "block", "trials"])
def test_a_bad_span_names_a_keyword_of_analyze(name):
    with pytest.raises(tw.InputError, match=rf"^{name} \(--"):
        tw.analyze(samples.linked(), **{name: "3 dayz"})


@pytest.fixture(scope="module")
def result():
    return tw.analyze(samples.linked(), rng=0)


def test_a_table_of_pairs_that_was_cut_is_still_told(result, tmp_path):
    for pairs in (result.pairs.loc[:, :"lead_lag_high"], result.pairs[1:]):
        cut = replace(result, pairs=pairs)
        assert "1 direct link remains" in cut.summary()
        assert "1 direct link remains" in cut.report(tmp_path / "report.html").read_text("utf-8")


def test_sites_put_into_a_result_go_by_name(result):
    sites = pd.DataFrame({"x": [2.0, 1.0], "y": 0.0, "name": ["Bay", "Alp"]}, index=["b", "a"])
    placed = replace(result, sites=sites)
    assert "extremes at Alp, there was one at Bay" in placed.summary()
    assert placed.to_xarray()["x"].sel(series="a") == 1


@pytest.mark.filterwarnings("ignore::tailwait.TailwaitWarning")
@pytest.mark.parametrize("timescale", ["50ms", "7ms", "10s", 10, 3])
def test_the_options_repeat_a_run_whose_timescale_set_the_step(timescale):
    times = np.random.default_rng(0).uniform(0, 60, 200)
    spikes = tw.Events({"a": times, "b": times + 0.004})
    first = tw.analyze(spikes, timescale=timescale, rng=0)
    again = tw.analyze(spikes, **first.options, rng=0)
    assert again.account == first.account
    pd.testing.assert_frame_equal(again.pairs, first.pairs)


@pytest.mark.parametrize("odd", ["2021-03-28 02:30", "2021-10-31 02:30"])
def test_a_trial_at_a_change_of_the_clocks_is_refused(odd):
    data = samples.linked().set_axis(pd.date_range("2021-03", periods=3000, freq="2h", tz="Europe/Berlin"))
    with pytest.raises(tw.InputError, match=f"{odd}:00 is skipped or comes twice"):
        tw.analyze(data, trials=["2021-04-01 00:00", "2021-05-01 00:00", "2021-06-01 00:00", odd])


@pytest.mark.parametrize("nothing", ["0 days", "0ms", pd.Timedelta(0)])
def test_a_span_of_no_time_is_no_steps(result, nothing):
    pd.testing.assert_frame_equal(result.chance(nothing), result.chance(0))
    with pytest.raises(tw.InputError, match="from 1 to"):
        tw.analyze(samples.linked(), timescale=nothing)
