"""Direct links as users meet them."""

from dataclasses import replace

import networks
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from typer.testing import CliRunner

import tailwait as tw
from tailwait._api import direct
from tailwait._cli import app

N = 4000
CHAIN = {("a", "b", True, 2, 1), ("b", "c", True, 1, 1)}


def daily(**columns):
    return pd.DataFrame(columns, pd.date_range("2000", periods=N, name="date"))


def links(result):
    return set(result.links[["source", "target", "directed", "lag", "sign"]].itertuples(index=False, name=None))


def via(result, source, target):
    return result.pairs.set_index(["source", "target"]).loc[(source, target), "via"]


@pytest.fixture(scope="module")
def chain():
    a, b, c, d = np.random.default_rng(0).pareto(2.5, (4, N))
    b = b + np.roll(a, 2)
    return daily(a=a, b=b, c=c + np.roll(b, 1), d=d)


@pytest.fixture(scope="module")
def result(chain):
    return tw.analyze(chain, rng=0, jobs=1)


@pytest.fixture(scope="module")
def driven():
    """x and y follow a driver, which comes upside down in the second table; w follows x."""
    driver, x, y, w = np.random.default_rng(1).standard_normal((4, N))
    return daily(x=x + driver, y=y + driver, w=w + np.roll(x + driver, 3)), daily(index=-driver)


def test_a_chain_has_two_links_and_its_middle_explains_its_ends(result):
    assert links(result) == CHAIN
    released = ["source", "target", "directed", "lag", "sign", "strength", "q", "basis"]
    assert list(result.links) == [*released, "partial_correlation"]
    assert via(result, "a", "c") == "b"
    pairs = result.pairs
    assert (pairs["direct"] <= pairs["significant"]).all()
    assert pairs["via"][pairs["direct"] | ~pairs["significant"]].isna().all()
    assert "2 direct links remain" in result.summary()


def test_a_pair_is_explained_by_a_series_between_its_ends_and_not_by_a_close_copy_beyond_them():
    a, b, c, d = np.random.default_rng(0).pareto(2.5, (4, N))
    b = b + np.roll(a, 2)
    c = c + np.roll(b, 1)
    result = tw.analyze(daily(a=a, b=b, c=c, d=c + d / 2), rng=0)
    assert via(result, "a", "c") == "b"


def test_near_copies_do_not_explain_each_others_links_away(chain):
    steps = np.random.default_rng(0).standard_t(3, (N, 5)) * [1, 0.1, 0.1, 0.1, 0.1]
    pegged = tw.analyze(pd.DataFrame(steps.cumsum(axis=1), columns=list("abcde")), rng=0)
    assert {"".join(sorted(link[:2])) for link in links(pegged)} == {"ab", "bc", "cd", "de"}
    assert ("a", "b", True, 2, 1) in links(tw.analyze(chain.assign(b2=chain["b"]), rng=0))


def test_a_pair_in_words_says_what_explains_it(result):
    assert repr(result.pair("a", "c")).endswith("It is not a direct link: b explains it.")
    assert "not direct" not in repr(result.pair("a", "b"))


def test_a_link_in_the_same_step_with_a_direction_says_which_is_first():
    a, noise = np.random.default_rng(0).pareto(2.5, (2, N))
    result = tw.analyze(daily(a=a, b=a + noise), rng=0)
    links = result.links.assign(source="b", target="a", directed=True)
    words = " ".join(replace(result, links=links, pairs=result.pairs.assign(leads=False)).summary().split())
    assert "it has a clear direction" in words
    assert "Allowing for the other series, b comes first." in words


def test_the_terminal_table_leads_with_the_direct_links(chain, tmp_path):
    chain.to_csv(tmp_path / "chain.csv")
    printed = CliRunner().invoke(app, ["analyze", str(tmp_path / "chain.csv"), "--seed", "0", "--top", "3"]).stdout
    rows = [(*cells[:2], cells[-1]) for cells in map(str.split, printed.splitlines()) if cells[:1] in (["a"], ["b"])]
    assert rows == [("b", "c", "(direct)"), ("a", "b", "(direct)"), ("a", "c", "b")]


def test_threads_and_column_order_change_no_bit(chain, result):
    other = tw.analyze(chain[["d", "c", "a", "b"]], rng=0, jobs=3)
    pd.testing.assert_frame_equal(other.links, result.links, check_exact=True)


@pytest.mark.parametrize("options", [{"test": "welch", "quantile": 0.97}, {"keep": "significant"}])
def test_other_options_find_the_same_links(chain, options):
    assert links(tw.analyze(chain, rng=0, **options)) == CHAIN


def test_series_outside_the_chosen_pairs_still_explain(chain):
    result = tw.analyze(chain, sources="a", targets=["c", "d"], rng=0)
    assert (len(result.links), via(result, "a", "c")) == (0, "b")


def test_a_driver_with_half_a_record_still_explains_if_it_also_follows():
    d, a, b = np.random.default_rng(0).pareto(2.5, (3, N))
    d = d + 0.7 * np.roll(a, 6)
    data = daily(d=d, a=a + np.roll(d, 1), b=b + np.roll(d, 2))
    result = tw.analyze(data.assign(d=data["d"][: N // 2]), rng=0)
    assert (links(result), via(result, "a", "b")) == (
        {("d", "a", True, 1, 1), ("d", "b", True, 2, 1), ("a", "d", True, 6, 1)},
        "d",
    )


def test_links_are_saved_and_exported(result, tmp_path):
    result.save(tmp_path)
    pd.testing.assert_frame_equal(tw.load(tmp_path).links, result.links)
    assert len(pd.read_csv(tmp_path / "links.csv")) == 2
    graph = nx.read_graphml(tmp_path / "links.graphml")
    assert set(graph.edges) == set(result.network(direct=True).edges) == {("a", "b"), ("b", "c")}
    assert graph.edges["a", "b"]["lag"] == 2


def test_no_exported_link_is_a_formula(chain, tmp_path):
    tw.analyze(chain.rename(columns={"a": "=1+1", "c": "@c"}), rng=0).save(tmp_path)
    exported = pd.read_csv(tmp_path / "links.csv")
    assert set(zip(exported["source"], exported["target"], strict=True)) == {("'=1+1", "b"), ("b", "'@c")}


def test_auto_says_when_it_did_not_look(chain, monkeypatch):
    monkeypatch.setattr(direct, "AUTO_SERIES", 3)
    result = tw.analyze(chain, rng=0)
    assert (result.links, "direct" in result.pairs) == (None, False)
    assert "not sought" in result.summary()
    with pytest.raises(tw.InputError, match="no direct links"):
        result.network(direct=True)
    assert links(tw.analyze(chain, direct=True, rng=0)) == CHAIN


def test_no_significant_pair_costs_nothing(chain, monkeypatch):
    monkeypatch.delattr(direct, "ValueModels")
    result = tw.analyze(chain[["a", "d"]], rng=0)
    assert (len(result.links), result.pairs["direct"].any()) == (0, False)


def test_a_given_table_is_aligned_on_time_and_may_push_either_way(driven):
    data, driver = driven
    assert tw.analyze(data, rng=0).pair("x", "y").statistics["direct"]
    result = tw.analyze(data[100:], given=driver["index"][::-1], rng=0)
    assert (links(result), via(result, "x", "y")) == ({("x", "w", True, 3, 1)}, "index")
    assert result.options["given"] == ("index",)


def test_the_mean_leaves_the_sectors():
    rng = np.random.default_rng(2)
    market, *sectors = rng.standard_normal((4, N))
    data = daily(**{f"{s}{i}": market + sectors[s] + rng.standard_normal(N) for s in range(3) for i in range(3)})
    found = tw.analyze(data, given="mean", rng=0).links
    assert (len(found), (found["source"].str[0] == found["target"].str[0]).all()) == (9, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[: N // 2], "a row for only 2,000"),
        (lambda table: table.resample("12h").ffill(), "step is shorter"),
        (lambda table: table.reset_index(drop=True), "its times are numbers"),
        (lambda table: table.to_numpy()[1:], "3,999 rows and no times"),
        (lambda table: table.rename(columns={"index": "x"}), "and so have the data"),
        (lambda table: table * 0, "constant"),
        (lambda table: "X", "Did you mean 'x'"),
    ],
)
def test_a_driver_that_does_not_fit_is_refused(driven, change, message):
    with pytest.raises(tw.InputError, match=message):
        tw.analyze(driven[0], given=change(driven[1]))


def test_the_command_line_takes_a_file_of_drivers_and_leads_with_the_links(driven, tmp_path):
    for name, table in zip(("data", "driver"), driven, strict=True):
        table.to_csv(tmp_path / f"{name}.csv")
    words = ["analyze", str(tmp_path / "data.csv"), "--given", str(tmp_path / "driver.csv"), "--seed", "0"]
    printed = CliRunner().invoke(app, words).stdout
    assert "and the drivers (index), 1 direct link remains" in printed
    assert CliRunner().invoke(app, [*words, "--no-direct"]).exit_code == 2


def events(**trains):
    return tw.Events({name: np.flatnonzero(train) for name, train in trains.items()}, step=1, start=0)


def test_the_mean_of_too_few_series_is_refused():
    a, b, c = np.random.default_rng(0).random((3, N)) < 0.05
    for data in (daily(a=a, b=b, c=c), events(a=a, b=b, c=c, silent=np.zeros(N))):
        with pytest.raises(tw.InputError, match="needs 4 series or more"):
            tw.analyze(data, given="mean")


def test_a_driver_called_mean_is_not_the_mean_of_the_data(driven):
    result = tw.analyze(driven[0], given=driven[1]["index"].rename("mean"), rng=0)
    assert (result.options["given"], via(result, "x", "y")) == (("outside mean",), "outside mean")


def test_feedback_takes_two_rows_even_if_one_direction_is_much_weaker():
    a, b, pass_a, pass_b = np.random.default_rng(0).random((4, 20_000)) < [[0.02], [0.02], [0.8], [0.2]]
    data = events(a=a | np.roll(b & pass_b, 7), b=b | np.roll(a & pass_a, 2))
    assert links(tw.analyze(data, rng=0)) == {("a", "b", True, 2, 1), ("b", "a", True, 7, 1)}


def test_inhibition_has_a_sign():
    a, b = np.random.default_rng(0).random((2, 30_000)) < 0.05
    result = tw.analyze(events(a=a, b=b & ~np.roll(a, 3)), alternative="two-sided", rng=0)
    assert links(result) == {("a", "b", True, 3, -1)}


def test_a_few_rare_events_that_nothing_else_explains_are_a_link():
    rng = np.random.default_rng(0)
    a, b = rng.choice(100_000, (2, 40), replace=False)
    assert links(tw.analyze(tw.Events({"a": a, "b": np.append(b, a[:8] + 4)}), rng=0)) == {("a", "b", True, 4, 1)}


@pytest.mark.parametrize("shared", ["trials", "swing"])
def test_shared_rates_do_not_keep_a_shortcut(shared):
    rng, n = np.random.default_rng(0), 50_000
    onsets = np.cumsum(rng.integers(150, 250, 200))
    if shared == "trials":
        rate, options = 0.01 + lfilter([0] * 5 + [0.3], [1, -0.7], np.bincount(onsets, minlength=n)), {"trials": onsets}
    else:
        rate, options = 0.02 * np.exp(rng.standard_normal(n // 200)).repeat(200), {"timescale": 10}
    a, b, c = rng.random((3, n)) < rate
    b |= np.roll(a & (rng.random(n) < 0.4), 2)
    c |= np.roll(b & (rng.random(n) < 0.4), 1)
    result = tw.analyze(events(a=a, b=b, c=c), surrogates=199, rng=0, **options)
    assert (links(result), via(result, "a", "c")) == (CHAIN, "b")


def test_events_can_be_given_for_events():
    rng = np.random.default_rng(0)
    cause, a, b = rng.random((3, 20_000)) < 0.02
    data = events(a=a | np.roll(cause, 1), b=b | np.roll(cause, 6))
    result = tw.analyze(data, given=events(cause=cause), rng=0)
    assert (len(result.links), via(result, "a", "b")) == (0, "cause")
    with pytest.raises(tw.InputError, match="drivers must be too"):
        tw.analyze(data, given=np.ones(20_000))


def test_a_link_that_only_joins_the_network_says_so(tmp_path):
    steps = np.random.default_rng(0).standard_t(3, (N, 3)) * [1, 0, 1]
    result = tw.analyze(pd.DataFrame(steps.cumsum(axis=1), columns=["a", "copy", "c"]), rng=0)
    untested = result.links.query("basis != 'tested'")
    assert (untested["basis"].tolist(), untested["q"].isna().all()) == (["nearest"], True)
    words = " ".join(result.summary().split())
    assert "Of the direct links, 1 passed no test" in words
    assert "It passed no test as a direct link" in words
    assert "Possibly a shared driver." in words
    assert "not shown to be direct" in [text.get_text() for text in tw.plot.network(result).get_legend().get_texts()]


def test_a_link_is_unchecked_if_the_series_between_was_missing(chain):
    # b was observed only while c was not.
    data = chain.assign(b=chain["b"][: N // 3], c=chain["c"][N // 3 :])
    result = tw.analyze(data, quantile=0.9, rng=0)
    assert result.links.set_index(["source", "target"])["basis"].to_dict() == {
        ("a", "b"): "tested",
        ("a", "c"): "unchecked",
    }
    assert "1 could not be checked" in " ".join(result.summary().split())
    assert "very short record" not in " ".join(result.summary().split())


def test_a_very_short_series_that_leaves_links_unchecked_is_named(chain):
    result = tw.analyze(chain.assign(b=chain["b"][: N // 8], c=chain["c"][N // 8 :]), quantile=0.9, rng=0)
    assert "Try leaving out what has a very short record: b." in " ".join(result.summary().split())


def test_the_summary_says_that_its_shares_include_the_drivers(chain, result):
    for one, is_told in ((result, False), (tw.analyze(chain, given="d", rng=0), True)):
        words = " ".join(one.summary().split())
        assert ("These figures include what the drivers explain." in words) == is_told


def test_a_hidden_driver_with_delays_gets_a_note_and_the_mean_takes_it_out():
    data, truth = networks.tree(np.random.default_rng(0), n=N, hidden=1, weight=0)
    assert 'given="mean"' in tw.analyze(data, surrogates=99, rng=0).notes[-1]
    data, truth = networks.tree(np.random.default_rng(0), hidden=1)
    result = tw.analyze(data, given="mean", surrogates=99, rng=0)
    assert truth <= {link[:2] for link in links(result)}
    assert len(result.links) <= len(truth) + 3


def test_synapses_show_through_waves_of_shared_input(tmp_path):
    spikes, signs = networks.waves(np.random.default_rng(0), size=4, seconds=1200, synapses=4)
    how = {"timescale": "10ms", "alternative": "two-sided", "surrogates": 199, "stream": tmp_path / "pairs.parquet"}
    result = tw.analyze(spikes, rng=0, **how)
    found = {(source, target): sign for source, target, _, _, sign in links(result)}
    assert len(found.items() ^ signs.items()) <= 1
    assert (result.pairs["p_method"] == "sharp").any()
    streamed = pd.read_parquet(how["stream"]).sort_values(["source", "target"], ignore_index=True)
    pd.testing.assert_frame_equal(streamed, result.pairs.sort_values(["source", "target"], ignore_index=True))
    assert links(tw.analyze(spikes, rng=0, keep="significant", **how)) == links(result)


def synchronous_spikes():
    """Of six units, a to d join some shared moments exactly, and others within 3 steps either way."""
    rng, n = np.random.default_rng(0), 1_000_000
    trains = rng.random((6, n)) < 0.001
    exact, loose = (np.flatnonzero(rng.random(n - 10) < 0.00007) + 5 for _ in range(2))
    for train in trains[:4]:
        train[exact] = True
        train[loose + rng.integers(-3, 4, len(loose))] = True
    return dict(zip("abcdef", trains, strict=True))


def test_the_shoulders_of_a_peak_at_lag_0_are_no_synapses():
    result = tw.analyze(events(**synchronous_spikes()), timescale=10, surrogates=199, rng=0)
    assert result.links.empty
    synchronous = result.pairs.query("source <= 'd' and target <= 'd'")
    assert synchronous["significant"].all()
    assert (synchronous["lag"] == 0).all()
    assert ["no delay at all" in note for note in result.notes] == [True]


def test_the_mean_of_event_times_takes_out_their_bursts():
    rng, n = np.random.default_rng(0), 50_000
    rate = 0.002 + 0.3 * np.convolve(rng.random(n) < 0.003, np.ones(3))[:n]
    trains = {f"u{number}": train for number, train in enumerate(rng.random((12, n)) < rate)}
    trains["u1"] |= np.roll(trains["u0"] & (rng.random(n) < 0.5), 9)
    without, given = (tw.analyze(events(**trains), given=given, surrogates=199, rng=0) for given in (None, "mean"))
    assert len(without.links) >= 8
    assert {link[:2] for link in links(given)} == {("u0", "u1")}


def test_the_danube(shared_data):
    found = tw.analyze(shared_data / "danube31_1960_2010.csv.gz", rng=0).links
    flows = set(pd.read_csv(shared_data / "danube31_edges.csv").itertuples(index=False, name=None))
    right = flows & set(zip(found["source"], found["target"], strict=True))
    assert 2 * len(right) / (len(found) + len(flows)) >= 0.83
    backwards = flows & set(zip(found["target"], found["source"], strict=True))
    assert 2 * len(right | backwards) / (len(found) + len(flows)) >= 0.9
    arrows = found[found["directed"]]
    assert len(flows & set(zip(arrows["target"], arrows["source"], strict=True))) <= 1


def test_smooth_storms_get_their_own_lags_and_direction():
    study = tw.msv.preset("east")
    links = tw.analyze(study.model.simulate(study.sites, steps=study.steps, dt=study.dt, rng=0), rng=0).links
    found = {(row.source, row.target): row.lag for row in links.itertuples() if row.directed}
    assert found == {("km0", "km40"): 2, ("km40", "km80"): 2, ("km80", "km140"): 3, ("km140", "km200"): 3}
