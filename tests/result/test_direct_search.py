"""Whether direct links are sought, and what the search is given."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from link_parts import passed_on
from tailwait._api import direct
from tailwait._api.given import Given
from tailwait._axis import TimeAxis
from tailwait._engine import direct as engine
from tailwait._inference.direct.evidence import Pairwise
from tailwait._inference.direct.shocks import AlignedMean, shocks_of
from tailwait._inference.nulls.plans import BLOCKS, LOCAL
from tailwait._inference.nulls.rules import Null
from tailwait._inference.significance.tester import stream_keys
from tailwait._options import Options


def is_wanted(n_series, n_steps=10, n_events=None, natural_step=1, given=(), **options):
    result = SimpleNamespace(
        options=Options(**options),
        series=range(n_series),
        is_event_times=n_events is not None,
        record=SimpleNamespace(steps=range(n_events or 0)),
        axis=TimeAxis(n_steps, natural_step=natural_step),
    )
    return direct._wanted(result, Given(inside=given))


@pytest.mark.parametrize(
    ("how", "size", "most"),
    [
        ({}, "n_series", 3000),
        ({"sources": "a"}, "n_series", 300),
        ({"n_series": 1000}, "n_steps", 40_000),
        ({"n_series": 1000, "natural_step": 3}, "n_steps", 120_000),
        ({"n_events": 5, "n_steps": 10**9}, "n_series", 300),
        ({"n_series": 5}, "n_events", 10_000_000),
    ],
)
def test_auto_searches_up_to_the_limits_in_the_manual_unless_drivers_are_given(how, size, most):
    assert is_wanted(**how, **{size: most})
    assert not is_wanted(**how, **{size: most}, direct=False)
    beyond = how | {size: most + 1}
    assert not is_wanted(**beyond)
    assert is_wanted(**beyond, direct=True)
    assert is_wanted(**beyond, given=("a",))


def pairwise(rows, names="abc", **options):
    pairs = pd.DataFrame(rows).assign(significant=True)
    return direct._pairwise(pairs, list(names), SimpleNamespace(options=Options(**options)))


SCANNED = {"source": "c", "target": "a", "follows": 0.5, "usually": 0.125, "ratio": 8.0, "lag": 3.0, "lag_low": 2.0}
SCANNED |= {"lag_high": 5.0, "leads": True, "lead": 0.75, "null": "local", "null_period": 7.0, "null_block": 28.0}


def test_the_search_is_told_what_the_test_found_for_each_pair():
    shortfall = SCANNED | {"source": "a", "target": "b", "follows": 0.0625, "ratio": 0.5, "leads": False}
    shortfall |= {"lead": np.nan, "null": "blocks", "null_period": np.nan, "null_block": np.nan}
    unwatched = SCANNED | {"source": "b", "follows": np.nan}
    assert pairwise([SCANNED, shortfall, unwatched]) == {
        (2, 0): Pairwise(1, 0.375, 3, (2, 5), True, 0.75, Null(LOCAL, 7.0, 28)),
        (0, 1): Pairwise(-1, 0.0625, 3, (2, 5), False, 0, Null(BLOCKS)),
        (1, 0): Pairwise(1, 0, 3, (2, 5), True, 0.75, Null(LOCAL, 7.0, 28)),
    }


@pytest.mark.parametrize(
    ("options", "signs"), [({"test": "welch"}, [1, -1]), ({}, [1, 1]), ({"alternative": "later"}, [-1, -1])]
)
def test_without_a_window_the_sign_is_the_one_asked_for_or_else_that_of_the_mean_waits(options, signs):
    rows = {"source": ["a", "b"], "target": "c", "ks": 0.25, "mean_wait": [5, 20], "mean_baseline": 10}
    assert pairwise(rows, **options) == {(0, 2): Pairwise(signs[0], 0.25), (1, 2): Pairwise(signs[1], 0.25)}


def test_a_pair_is_a_candidate_if_it_is_among_the_strongest_of_its_source_or_of_its_target(monkeypatch):
    monkeypatch.setattr(direct, "_MOST_PARTNERS", 1)
    follows = {"cb": 0.3, "ca": 0.3, "bc": 0.6, "ab": 0.9, "ac": 0.5, "ba": 0.4}
    rows = [SCANNED | {"source": ends[0], "target": ends[1], "follows": share} for ends, share in follows.items()]
    assert set(pairwise(rows)) == {(0, 1), (1, 2), (1, 0), (2, 0)}


@pytest.mark.parametrize(
    ("periods", "axis", "starts"),
    [
        ([7, 7, 9], {"trials": (3, 11)}, [3, 11]),
        ([7, 7, 9], {}, [0, 7, 14, 21]),
        ([7, 7, 9, 9], {}, [0, 9, 18]),
        ([7.5, np.nan, np.nan], {}, [0, 8, 15, 23]),
        ([5], {"closures": ((4, 7),)}, [0, 4, 8, 13, 18, 23]),  # two cycles begin within one closure
        ([np.nan], {}, []),
    ],
)
def test_cycles_start_at_the_trials_or_at_the_commonest_period_of_the_significant_pairs(periods, axis, starts):
    pairs = pd.DataFrame({"null_period": [*periods, 3, 3, 3], "significant": [True] * len(periods) + [False] * 3})
    assert direct._cycle_starts(SimpleNamespace(pairs=pairs, axis=TimeAxis(25, **axis))).tolist() == starts


@pytest.fixture
def searches(monkeypatch):
    """What each search among the significant pairs was given: by its models, and by the network."""
    seen = SimpleNamespace()
    among_pairs, links_of = engine.Search.among_pairs, engine.links_of

    def recording_models(search, models, with_mean):
        seen.models = models
        return among_pairs(search, models, with_mean)

    def recording_network(models, significant, *how):
        seen.network = how
        return links_of(models, significant, *how)

    monkeypatch.setattr(engine.Search, "among_pairs", recording_models)
    monkeypatch.setattr(engine, "links_of", recording_network)
    return seen


@pytest.fixture(scope="module")
def table():
    """The columns are out of order. b follows a in the lower tail, and c stands apart."""
    a, b, c, d, rain = np.random.default_rng(0).standard_normal((5, 1001))
    return pd.DataFrame({"c": c, "a": a, "d": d, "b": b / 4 + np.roll(a, 3), "rain": rain})


QUICK = {"surrogates": 499, "rng": 0, "jobs": 1}


def means(values, span):
    return values.groupby(np.arange(len(values)) // span).mean().to_numpy()


def test_values_are_turned_averaged_and_numbered_by_name_with_the_outside_drivers_last(searches, monkeypatch, table):
    sampled = []
    monkeypatch.setattr(direct, "span_for", lambda series: sampled.extend(series) or 3)
    data = table.drop(columns="rain").assign(flat=1.0)
    tw.analyze(data, tail="lower", given=table[["rain"]], period=12, same_step="skip", fdr=0.04, **QUICK)
    models, cycles = searches.models, np.arange(0, 334, 4)
    assert sorted(values[0] for values in sampled) == pytest.approx(sorted(-data.loc[0, list("abcd")]))
    assert (models.span, models.drivers, models.mean, models.first_lag) == (3, [5], None, 1)
    assert (models.cycle_starts.tolist(), models.significant[0, 1].lag) == (cycles.tolist(), 3)
    for place, values in {0: -data["a"], 1: -data["b"], 2: -data["c"], 3: -data["d"], 5: table["rain"]}.items():
        np.testing.assert_allclose(models.shocks[place], shocks_of(means(values, 3), cycles), atol=1e-6)
    np.testing.assert_allclose(models.opposites[5], shocks_of(means(-table["rain"], 3), cycles), atol=1e-6)
    assert searches.network == (12, 0.04, False, True)  # the constant series is in no tested pair


def test_the_mean_is_that_of_the_series_in_the_order_of_their_names(searches, monkeypatch, table):
    monkeypatch.setattr(direct, "span_for", lambda series: 3)
    tw.analyze(table, given=["rain", "mean", "c"], **QUICK)
    expected = AlignedMean([means(table[name], 3) for name in sorted(table)])
    assert (searches.models.drivers, searches.models.mean.delays) == ([2, 4], expected.delays)
    np.testing.assert_allclose(searches.models.mean.total, expected.total, atol=1e-5)
    assert searches.network == (20, 0.05, True, True)


@pytest.mark.parametrize("with_mean", [False, True])
def test_event_times_are_numbered_by_name_with_the_outside_drivers_last(searches, with_mean):
    rng = np.random.default_rng(0)
    steps = {name: np.unique(rng.integers(2000, size=80)) for name in ("c", "a", "d", "b", "bell")}
    steps["b"] = np.union1d(steps["b"], passed_on(rng, steps["a"], 0.7, 2))
    bell = tw.Events({"bell": steps.pop("bell")}, step=1, start=0)
    tw.analyze(tw.Events(steps, step=1, start=0), given="mean" if with_mean else bell, **QUICK | {"rng": 5})
    data = searches.models.data
    expected = [steps[name].tolist() for name in "abcd"] + ([] if with_mean else [list(bell["bell"])])
    assert [train.steps.tolist() for train in data.trains] == expected
    assert (data.n_analysed, data.drivers, data.with_mean) == (4, [] if with_mean else [4], with_mean)
    assert searches.models.keys.tolist() == stream_keys(5, "abcd").tolist()
    assert searches.network == (12, 0.05, with_mean, False)


@pytest.mark.parametrize("chosen", [{}, {"sources": "a"}])
def test_a_driver_with_under_a_quarter_of_the_longest_record_is_warned_of(table, chosen):
    steps = np.arange(len(table))
    data = table[["a", "b"]].assign(flat=1.0)
    data[steps >= 800] = np.nan
    drivers = pd.DataFrame({"long": table["c"].where(steps < 200), "short": table["d"].where(steps < 199)})
    with pytest.warns(tw.TailwaitWarning) as warned:
        notes = tw.analyze(data, given=drivers, **chosen, **QUICK).notes
    assert notes[-1].startswith("Of the drivers given, short is observed for too little")
    assert [str(warning.message) for warning in warned].count(notes[-1]) == 1
    assert len(set(notes)) == len(notes) > 1  # the constant series has a note too


def test_one_series_with_events_has_no_sharp_links():
    events = tw.Events({"a": np.arange(0, 900, 7), "b": []}, step=1)
    assert tw.analyze(events, timescale=10, **QUICK).links.empty
