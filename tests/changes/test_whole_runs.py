"""`changes` from data to findings: what it finds, and what it does not."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from scipy import signal
from typer.testing import CliRunner

import tailwait as tw
from samples import HOSTILE_NAMES
from tailwait._cli import app
from tailwait._viz import still_page
from tailwait._viz.changes import report

N = 10_000
DAYS = pd.date_range("1990", periods=N)
HALF, IS_LATE = DAYS[N // 2], np.arange(N) >= N // 2


def values(after=0.8, lag=2, is_late=IS_LATE, seed=0):
    """a to b, and c to d. Only the first link can differ at the late steps."""
    a, b, c, d = np.random.default_rng(seed).standard_normal((4, N))
    weight, earlier = np.where(is_late, after, 0.8), np.where(is_late, np.roll(a, lag), np.roll(a, 2))
    linked = {"a": a, "b": weight * earlier + np.sqrt(1 - weight**2) * b, "c": c, "d": 0.8 * np.roll(c, 2) + 0.6 * d}
    return pd.DataFrame(linked, DAYS)


def spikes(after=0.5, rate=1, chance=1, lost=0.0):
    rng, n = np.random.default_rng(0), 80_000
    is_late = np.arange(n) >= n // 2
    source, own = (rng.random(n) < 0.02 * np.where(is_late, times, 1) for times in (rate, chance))
    target = own | np.roll(source & (rng.random(n) < np.where(is_late, after, 0.5)), 3)
    kept = {name: fired & (rng.random(n) >= lost * is_late) for name, fired in (("a", source), ("b", target))}
    return tw.Events({name: np.flatnonzero(fired) / 1000 for name, fired in kept.items()}, step="1ms", start=0, stop=80)


def words(found):
    return " ".join(found.summary().split())


def changed(found):
    return found.pairs.query("changed").set_index(["source", "target"])["change"].to_dict()


@pytest.fixture(scope="module")
def weaker():
    return tw.changes(values(after=0.4), HALF, quantile=0.95, rng=0)


def test_a_weaker_link_is_found_and_measured(weaker):
    assert (changed(weaker), weaker.when) == ({("a", "b"): "weaker"}, None)
    assert weaker.p < 0.001
    assert list(weaker.pairs)[:6] == ["source", "target", "p", "q", "changed", "change"]
    assert list(weaker.sets)[:9] == ["source", "target", "set", "n_events", "follows", "low", "high", "usually", "lag"]
    assert (len(weaker.pairs), weaker.pairs["p"].count()) == (12, 2)
    before, after = weaker.sets.query("source == 'a'").itertuples()
    # For normal values with these correlations, 50% and 19% of the top 5% are matched.
    assert before.low < 0.47 < before.high
    assert after.low < 0.18 < after.high
    assert (before.lag, after.lag, round(before.usually, 1)) == (2, 2, 0.0)
    row = weaker.pairs.iloc[0]
    assert row["strength_change"] == pytest.approx(after.follows - after.usually - before.follows + before.usually)
    assert row["strength_change_low"] < -0.3 < row["strength_change_high"] < 0


@pytest.mark.parametrize(("lag", "share", "word"), [(1, 0.5, "sooner"), (6, 0.12, "later")])
def test_a_lag_that_moves_is_dated(lag, share, word):
    first = round((1 - share) * N) + 37
    found = tw.changes(values(lag=lag, is_late=np.arange(N) >= first), quantile=0.95, rng=0)
    assert changed(found) == {("a", "b"): word}
    assert abs(DAYS.get_loc(found.when) - first) <= 0.015 * N
    assert found.sets.query("source == 'a'")["lag"].tolist() == [2, lag]
    assert found.pairs.loc[0, "lag_change"] == pytest.approx(lag - 2, abs=0.7)
    assert f"The likeliest date is {found.when:%Y-%m-%d} (90% interval" in words(found)


def test_no_date_is_given_where_nothing_changed():
    found = tw.changes(values(), rng=0)
    assert (found.when, changed(found)) == (None, {})
    assert words(found).startswith("The links did not clearly change")


MARGINS = {
    "level and spread": lambda late: 5 + 3 * late,
    "season": lambda late: late.add(3 * np.cos(2 * np.pi * np.arange(N) / 365.25), axis=0),
    "memory": lambda late: late.apply(lambda column: signal.lfilter([1], [1, -0.85], column)),
    "trend": lambda late: late.add(np.arange(N) / 1000, axis=0),
}


@pytest.mark.parametrize("name", MARGINS)
def test_the_margins_alone_change_no_link(name):
    data = values()
    found = tw.changes(data.mask(pd.Series(IS_LATE, DAYS), MARGINS[name](data), axis=0), HALF, quantile=0.95, rng=0)
    assert (changed(found), found.pairs["p"].count()) == ({}, 2)
    assert found.p > 0.05
    assert ("The season was first taken out of every series" in words(found)) == (name == "season")


@pytest.mark.parametrize(
    "margins", [{"rate": 3, "chance": 3}, {"lost": 0.5}, {"chance": 10}, {"rate": 3, "after": 1 / 6}]
)
def test_the_rates_alone_change_no_link_and_the_measure_is_named(margins):
    found = tw.changes(spikes(**margins), 40, rng=0)
    assert found.pairs["change"].tolist() == ["depends on the measure", ""]
    assert found.p > 0.05
    assert "For 1 pair the answer depends on the measure" in words(found)


def test_days_that_one_set_lacks_weaken_no_link():
    data = values()
    found = tw.changes(
        data.mask(pd.Series(IS_LATE & (DAYS.day_of_week >= 5), DAYS), axis=0), HALF, quantile=0.95, rng=0
    )
    assert found.pairs["strength_change"].dropna().to_numpy() == pytest.approx([0, 0], abs=0.1)


def test_a_daily_cycle_of_event_times_is_no_link():
    rng, hours = np.random.default_rng(0), pd.date_range("2020", periods=60_000, freq="h")
    rate = 0.1 * (1 + (np.arange(60_000) >= 30_000) * np.cos(2 * np.pi * hours.hour / 24))
    found = tw.changes(tw.Events({name: hours[rng.random(60_000) < rate] for name in "ab"}, step="1h"), hours[30_000])
    assert (found.sets["follows"] - found.sets["usually"]).abs().max() < 0.025
    assert changed(found) == {}


def test_a_pair_that_starts_late_moves_no_average_and_one_too_late_is_named():
    data = values()
    data["b"] = 0.5 * np.roll(data["a"], 2) + np.random.default_rng(1).normal(size=N)
    late, too_late = (data.assign(c=data["c"][first:], d=data["d"][first:]) for first in (3500, 4990))
    before, after = map(
        int, re.search(r"average (\d+)% before .* and (\d+)% from", words(tw.changes(late, HALF))).groups()
    )
    assert abs(after - before) <= 4
    assert "1 linked pair could not be compared, chiefly of c, d" in words(tw.changes(too_late, HALF))


def test_conditions_from_a_file_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "picture", lambda _, caption, *size, **grid: still_page.Picture("data:,", caption))
    data = spikes(after=0.2)
    table = pd.concat(pd.DataFrame({"unit": name, "time_s": data[name]}) for name in "ab")
    table.to_csv(tmp_path / "spikes.csv", index=False)
    (tmp_path / "states.csv").write_text("start,stop,label\n0,20,rest\n22,40,rest\n45,80,task\n")
    arguments = [str(tmp_path / "spikes.csv"), "--by", str(tmp_path / "states.csv"), "--step", "1ms"]
    done = CliRunner().invoke(app, ["changes", *arguments, "--out", str(tmp_path / "out")])
    assert "In 'task': 1 weaker than in 'rest'." in done.output
    sets = tw.load(tmp_path / "out").sets
    assert sets["set"].tolist() == ["rest", "task"]
    assert sets["n_events"].sum() == pytest.approx(0.02 * 73_000, rel=0.06)
    assert str(tmp_path) not in (tmp_path / "out" / "report.html").read_text()
    assert "holds a result of 'changes'" in CliRunner().invoke(app, ["pair", str(tmp_path / "out"), "a", "b"]).output


def test_each_season_is_set_against_the_rest():
    found = tw.changes(values(after=0.3, is_late=DAYS.month.isin([6, 7, 8])), "season", rng=0)
    assert found.pairs.query("changed")[["source", "change", "set"]].to_numpy().tolist() == [["a", "weaker", "Jun-Aug"]]
    assert found.sets["set"].head(4).tolist() == ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"]


def test_labels_and_intervals_agree_with_a_date(weaker):
    labels = pd.Series(np.where(IS_LATE, "new", "old"), DAYS)
    intervals = {"old": (None, DAYS[N // 2 - 1]), "new": (HALF, None)}
    for by in (labels, intervals):
        found = tw.changes(values(after=0.4), by, quantile=0.95, rng=0, jobs=1)
        pd.testing.assert_frame_equal(found.pairs.drop(columns="set"), weaker.pairs.drop(columns="set"))


def test_prices_get_their_note():
    notes = tw.changes(100 * np.exp(values().head(2000).cumsum() / 100), DAYS[1000], rng=0).notes
    assert any("wander like prices" in note for note in notes)


def test_a_search_in_a_short_record_may_leave_a_short_set():
    found = tw.changes(values(lag=5, is_late=np.arange(N) >= 110).head(600), rng=0)
    assert found.sets["set"].str.startswith(("before", "from")).all()
    assert "600 steps" in words(found)


@pytest.mark.parametrize("by", [None, HALF])
def test_without_links_there_is_no_verdict(by, tmp_path):
    found = tw.changes(values()[["a", "c"]], by, rng=0)
    assert (np.isnan(found.p), found.when, len(found.sets)) == (True, None, 0)
    found.save(tmp_path)
    assert "No pair has a link" in tw.load(tmp_path).report(tmp_path / "r.html").read_text()


def test_a_saved_result_is_the_same_and_keeps_names_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr(still_page, "_DOTS_PER_INCH", 30)
    data = values(after=0.3).set_axis([*HOSTILE_NAMES[:3], "$d$"], axis=1).tz_localize("Europe/Berlin")
    found = tw.changes(data, rng=0)
    found.save(tmp_path)
    again = tw.load(tmp_path)
    assert (again.summary(), again.when, again.p) == (found.summary(), found.when, found.p)
    pd.testing.assert_frame_equal(again.pairs, found.pairs)
    pd.testing.assert_frame_equal(again.sets, found.sets)
    page = again.report(tmp_path / "report.html").read_text()
    assert page.count('<img src="data:') == page.count("<img") == 2
    assert "<script" not in page
    assert not re.search(r"(^|,)\"?=", (tmp_path / "sets.csv").read_text(), re.MULTILINE)
    next(tmp_path.glob("tailwait-data-*/sets.parquet")).write_bytes(b"")
    with pytest.raises(tw.InputError, match=r"sets\.parquet does not match its checksum"):
        tw.load(tmp_path)


def test_the_profile_of_lags_agrees_with_the_table(weaker):
    profiles, _ = weaker.plot("a", "b")
    at_lag_2 = [dict(line.get_xydata().tolist())[2] for line in profiles.lines]
    assert at_lag_2 == pytest.approx(weaker.sets["follows"][:2].tolist(), abs=0.005)
    plt.close("all")


def test_the_dows_falls_coincide_more_after_2008(shared_data):
    prices = tw.read(shared_data / "djia30_2000_2014.csv")
    found = tw.changes(prices, "2008-09-15", transform="log-returns", tail="lower", rng=0)
    assert found.p < 0.05
    assert set(changed(found).values()) == {"stronger"}
