import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw


def test_matrix_is_source_by_target_in_input_order():
    result = tw.analyze(samples.linked(names=["z", "m", "a"]), test="welch")
    matrix = result.matrix("ad")
    assert list(matrix.index) == list(matrix.columns) == ["z", "m", "a"]
    assert matrix.loc["z", "m"] == result.pair("z", "m").statistics["ad"] == result.pairs["ad"].max()
    assert np.isnan(np.diag(matrix)).all()
    assert result.matrix("significant").to_numpy().dtype == bool
    with pytest.raises(tw.InputError, match=r"no statistic named 'AD'\. Did you mean 'ad'"):
        result.matrix("AD")


def test_sources_and_targets_restrict_the_pairs():
    result = tw.analyze(samples.linked(), sources="a", targets=["c", "b", "a"], test="welch")
    assert list(result.pairs["source"] + result.pairs["target"]) == ["ab", "ac"]
    assert result.matrix("t").shape == (1, 3)


def test_distance_is_euclidean_for_x_and_y():
    sites = pd.DataFrame({"x": [3, 0, 0], "y": [4, 0, 1]}, index=["b", "a", "c"])
    assert tw.analyze(samples.linked(), sites=sites, test="welch").matrix("distance").loc["a", "b"] == 5


def test_welch_always_comes_with_its_caution():
    text = " ".join(repr(tw.analyze(samples.linked(), test="welch")).split())
    assert "After an extreme at a, the next at b took" in text
    assert "can be far off when extremes cluster" in text


def test_events_carry_their_dates():
    data = samples.linked()
    events = tw.analyze(data, test="welch").events
    assert list(events["time"]) == list(data.index[events["step"]])


@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
def test_a_same_day_link_is_told_once_and_from_its_leader(order):
    data = samples.linked(20_000, share=0.4)
    data["b"] = np.where(data["a"] > 1.8, data["a"], data["b"])
    findings = " ".join(tw.analyze(data[order], rng=0, quantile=0.9).summary().split()).split("- ")[1:]
    assert len(findings) == 1
    assert "on the same day" in findings[0]
    assert "a leads" in findings[0]


def test_the_matrix_of_strength_peaks_at_the_top_pair():
    result = tw.analyze(samples.linked(), rng=0)
    assert (
        result.matrix("strength").stack().idxmax() == tuple(result.top(1).iloc[0][["source", "target"]]) == ("a", "b")
    )
