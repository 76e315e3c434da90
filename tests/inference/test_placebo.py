"""The placebo: how series are moved, when it raises its alarm, and what follows from that."""

import awkward_worlds
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import samples
import tailwait as tw
from naive.events import missing_steps
from tailwait._axis import TimeAxis
from tailwait._events.record import Train
from tailwait._inference.significance.placebo import Shifts, outcome


def analyze(data, **options):
    return tw.analyze(data, **{"direct": False, "rng": 0} | options)


def awkward(kind):
    return awkward_worlds.KINDS[kind](np.random.default_rng(0), 12)


def words(result):
    return " ".join(result.summary().split())


@given(samples.trains(100), st.sampled_from([1, 7, 12.5, 30]), st.data())
def test_a_rolled_train_matches_the_naive_twin(train, cycle, data):
    shifts = Shifts.keeping(TimeAxis(100), cycle, 1)
    shift, circle = data.draw(st.sampled_from(shifts.sizes.tolist())), shifts.circle
    moved = shifts.rolled(train, shift, 100)
    assert moved.steps.tolist() == sorted((step + shift) % circle for step in train.steps if step < circle)
    missing = {(step + shift) % circle for step in missing_steps(train) if step < circle}
    assert missing_steps(moved) == missing | set(range(circle, 100))


def test_a_move_by_whole_years_keeps_every_date():
    days = pd.date_range("1997-05-17", "2010-08-01")
    axis = TimeAxis(len(days), unit="day", step_seconds=86_400, start="1997-05-17")
    steps = np.flatnonzero(days.strftime("%m-%d").isin(["01-01", "07-14"]))
    shifts = Shifts.keeping(axis, 365.25, 1)
    assert len(shifts.sizes) == 12
    for shift in shifts.sizes:
        moved = shifts.rolled(Train(steps, steps, steps, np.empty(0, int)), shift, len(days))
        assert set(days[moved.steps].strftime("%m-%d")) == {"01-01", "07-14"}


def test_near_copies_that_pass_together_raise_no_alarm():
    even, shifts = (np.arange(400) + 0.5) / 400, np.arange(400) % 10
    assert outcome(even / 3, shifts).is_alarming
    assert not outcome(np.where(shifts == 0, 0.01, even), shifts).is_alarming


def test_real_links_do_not_reach_the_placebo():
    rng = np.random.default_rng(0)
    result = analyze(rng.pareto(3, (6000, 1)) + 0.3 * rng.pareto(3, (6000, 12)))
    assert result.pairs["significant"].all()
    assert 0.01 < result.placebo < 0.1
    assert f"{result.placebo:.1%} had p at most 0.05" in words(result)
    assert result.notes == ()


@pytest.mark.parametrize("kind", awkward_worlds.KINDS)
def test_awkward_independent_series_get_few_false_links(kind):
    result = analyze(awkward(kind))
    assert (result.pairs["p"] <= 0.05).mean() < 0.15
    assert result.pairs["significant"].sum() <= 2


def test_a_spacing_within_bursts_is_no_cycle_and_gets_another_null(tmp_path):
    result = analyze(awkward("evenly spaced bursts"))
    assert "failed the placebo" in result.notes[-1]
    result.save(tmp_path)
    loaded = tw.load(tmp_path)
    assert (loaded.placebo, loaded.summary()) == (result.placebo, result.summary())
    assert "failed the placebo below" in result.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_link_still_shows_under_the_other_null():
    starts = np.random.default_rng(0).integers(0, 20_000, (12, 20, 1))
    times = [np.unique(bursts + 40 * np.arange(8)) for bursts in starts]
    times[1] = np.union1d(times[1], times[0][::2] + 3)
    result = analyze(tw.Events(times, step=1))
    pairs = result.pairs
    assert "failed the placebo" in result.notes[-1]
    assert pairs.query("significant").nlargest(1, "score")[["source", "target", "lag"]].values.tolist() == [
        ["0", "1", 3]
    ]


@pytest.mark.parametrize(
    ("kind", "options", "remedy", "null"),
    [
        ("weekly winter cases, 8 years", {"null": "blocks"}, "Leave out --null", "blocks"),
        ("evenly spaced bursts", {"block": 30}, "Leave out --block", "local"),
    ],
)
def test_a_wrong_null_that_was_asked_for_is_kept_with_a_warning(kind, options, remedy, null):
    with pytest.warns(tw.TailwaitWarning, match=f"cannot be trusted.*{remedy}"):
        result = analyze(awkward(kind), **options)
    assert result.placebo > 0.15
    assert set(result.pairs["null"]) == {null}


def test_welchs_test_fails_on_clustered_extremes():
    rng = np.random.default_rng(0)
    data = np.exp(rng.standard_normal((100, 12))).repeat(100, axis=0) * rng.standard_normal((10_000, 12))
    assert "cannot be trusted" in words(analyze(data, test="welch", quantile=0.975))


def test_a_record_that_is_too_short_has_no_placebo():
    result = analyze(samples.linked(60, "ab"), max_lag=30)
    assert result.placebo is None
    assert "placebo" not in result.summary()


def test_the_placebo_depends_on_the_seed_and_the_names_alone():
    data = samples.linked(names="abcdefgh")
    shares = [analyze(table, jobs=jobs).placebo for table, jobs in ((data, 1), (data, 3), (data.iloc[:, ::-1], 2))]
    assert len(set(shares)) == 1


def test_the_blocks_null_has_no_bound():
    pairs = analyze(awkward("evenly spaced bursts"), null="blocks").pairs
    assert set(pairs["p_method"]) == {"surrogates"}
    assert pairs["significant"].sum() <= 2


def test_no_q_is_told_under_1e_10():
    result = analyze(samples.linked(), null="local")
    assert result.pairs["q"].min() < 1e-20
    assert "(q < 1e-10)." in repr(result.pair("a", "b"))
