"""Event times that were observed only now and then."""

from collections import UserDict
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

import tailwait as tw
from reading import noted, refusal
from tailwait._events.event_times import from_event_times
from tailwait._io import prepare
from tailwait._io.sources.spike_trains import of_nwb
from tailwait._options import Options

SPIKES = {"0": [1.5, 2.5, 4.5, 6.5, 7.5, 8.5], "1": [2.2, 3.5, 5.5]}
OBSERVED = {"0": [[1, 2.05], [2.05, 3], [6, 10]], "1": [[2, 5.55]]}
INVALID = {"start_time": np.array([7.0]), "stop_time": np.array([8.0])}


def on_axis(events, timescale=None):
    binned = prepare(events, timescale)
    return {name: binned.times(gaps).to_numpy().round(6).tolist() for name, gaps in zip(binned.names, binned.gaps)}  # noqa: B905


def nwb_file(path, observed=OBSERVED):
    with h5py.File(path, "w") as root:
        root["units/id"] = [0, 1]
        for title, rows in (("spike_times", SPIKES), ("obs_intervals", observed))[: 2 if observed else 1]:
            root[f"units/{title}"] = np.concatenate(list(rows.values()))
            root[f"units/{title}_index"] = np.cumsum([len(row) for row in rows.values()])
        root.create_group("intervals/invalid_times").update(INVALID)
    return path


class Units(UserDict):
    __module__ = "pynwb.misc"
    id, colnames = (0, 1), ("spike_times", "obs_intervals")

    def get_ancestor(self, _):
        return SimpleNamespace(invalid_times=INVALID)


class Ts(SimpleNamespace):
    __module__ = "pynapple.core"


class TsGroup(UserDict):
    __module__ = "pynapple.core"


class SpikeTrain(np.ndarray):
    __module__ = "neo.core"


def support(spans):
    return SimpleNamespace(start=np.array(spans)[:, 0], end=np.array(spans)[:, 1])


def group(trains, spans, own=None):
    made = TsGroup({k: Ts(t=np.array(t), time_support=support((own or {}).get(k, spans))) for k, t in trains.items()})
    made.time_support = support(spans)
    return made


@pytest.mark.parametrize("on_disk", [True, False])
def test_nwb_s_intervals_and_invalid_times_are_gaps(tmp_path, on_disk):
    units = Units(spike_times=list(SPIKES.values()), obs_intervals=list(OBSERVED.values()))
    source = nwb_file(tmp_path / "a.nwb") if on_disk else units
    events, notes = noted(source, step="100ms")
    assert on_axis(events) == {"0": [3, 6, 7, 8], "1": [1, 2, 5.5, 10]}
    assert prepare(tw.read(source, step=0.5)).axis.step_seconds == 0.5
    assert "1 to 9.9. 44.4% to 61.1% of that time, by series, is unobserved" in repr(events)
    assert notes == [
        "Left out 2 events of 0 at unobserved or invalid times.",
        "Left out 1 event in steps of 100 milliseconds that were only partly observed.",
    ]
    first = from_event_times(prepare(events), Options()).series[0]
    assert (first.train.baseline.tolist(), first.missing_share) == ([-1, 10, -1, -1], 40 / 90)
    assert on_axis(tw.read(source, columns=["1", "0"]), "10ms") == {"1": [1, 2, 5.55, 10], "0": [3, 6, 7, 8]}
    assert on_axis(tw.read(source, step=0.5, start=0, end=7)) == {"0": [0, 1, 3, 6], "1": [0, 2, 5.5, 7]}


def test_each_nwb_file_keeps_its_own_gaps(tmp_path):
    events = tw.read([nwb_file(tmp_path / "a.nwb"), nwb_file(tmp_path / "b.nwb", None)], step=0.5)
    assert on_axis(events) == {"a/0": [3, 6, 7, 8], "a/1": [1, 2, 5.5, 10], "b/0": [7, 8], "b/1": [7, 8]}
    assert "stops before it starts" in refusal(nwb_file(tmp_path / "c.nwb", OBSERVED | {"1": [[5, 2]]}))
    assert "Check their unit" in refusal(nwb_file(tmp_path / "d.nwb", dict.fromkeys("01", ((1000, 9000),))))


@pytest.mark.parametrize(
    ("own", "lost", "expected"),
    [
        ([], ([1, 6], [2, 8]), [[-np.inf, 1], [2, 6], [8, np.inf]]),
        ([[]], ([1], [2]), [[-np.inf, 1], [2, np.inf]]),
        ([[[0, 7], [9, 9]]], ([1, 6], [2, 8]), [[0, 1], [2, 6]]),
        ([[[0, 7]]], None, [[0, 7]]),
    ],
)
def test_invalid_times_are_taken_out_of_the_observed_ones(own, lost, expected):
    invalid = lost and dict(zip(("start_time", "stop_time"), lost, strict=True))
    assert of_nwb([4], {"spike_times": [[0.5]], "obs_intervals": own}, invalid).observed["4"].tolist() == expected


def test_invalid_times_that_run_backwards_are_refused():
    with pytest.raises(tw.InputError, match="an interval in invalid_times"):
        of_nwb([4], {"spike_times": [[0.5]]}, {"start_time": [2], "stop_time": [1]})


def test_pynapple_s_time_support_gives_gaps_unless_it_is_the_default():
    stated = group(SPIKES, [[0, 3], [4, 9]], {"1": [[2, 6]]})
    assert on_axis(tw.Events(stated, step=0.5)) == {"0": [3, 4], "1": [0, 2, 3, 4, 6, 9]}
    default = group({"0": [1, 2, 3.0], "1": [5, 6, 9.0]}, [[1, 3], [5, 9]])
    assert on_axis(tw.Events(default, step=0.5)) == {"0": [], "1": []}
    assert on_axis(tw.Events({"0": Ts(t=[1, 3], time_support=support([[1, 3]])), "1": [5]})) == {"0": [], "1": []}


def test_a_step_in_which_observation_begins_is_a_gap():
    events = tw.Events(group(SPIKES, [[0, 3], [4.2, 9]]), step=0.5)
    assert on_axis(events) == {"0": [3, 4.5], "1": [3, 4.5]}


def test_neo_s_start_and_stop_bound_each_train():
    def train(times, start, stop):
        made = np.array(times).view(SpikeTrain)
        made.units, made.magnitude = "1.0 ms", np.array(times)
        made.t_start, made.t_stop = (SimpleNamespace(magnitude=end, units="1.0 ms") for end in (start, stop))
        return made

    events, notes = noted([train([7.0, 570], 7, 570), train([290.0, 400], 290, 500)], step="1ms")
    assert (on_axis(events), notes) == ({"0": [], "1": [7, 290, 500, 571]}, [])


TRIALS = np.arange(100) * 5 + np.random.default_rng(0).uniform(0, 2, 100)
EPOCHS = {
    "trials": lambda unit: np.c_[TRIALS, TRIALS + 2],
    "staggered trials": lambda unit: np.c_[TRIALS, TRIALS + 2] + 0.2 * unit,
    "different": lambda unit: [[50 * unit, 50 * unit + 125]],
}


def recording(epochs, chain=0.0, n_units=5):
    """With `chain`, unit 0 fires unit 1, and that fires unit 2, so often."""
    rng = np.random.default_rng(1)
    trains = [rng.uniform(0, 500, 3000) for _ in range(n_units)]
    for unit in (0, 1):
        passed = trains[unit][rng.random(len(trains[unit])) < chain]
        trains[unit + 1] = np.append(trains[unit + 1], passed + rng.uniform(0.002, 0.004, len(passed)))
    return tw.Events({u: Ts(t=t, time_support=support(epochs(u))) for u, t in enumerate(trains)}, step="1ms")


def links(result):
    return sorted(result.links["source"] + result.links["target"])


@pytest.mark.parametrize("timescale", [None, "10ms"])
@pytest.mark.parametrize("epochs", EPOCHS)
def test_shared_epochs_are_no_links_and_hide_none(epochs, timescale):
    result = tw.analyze(recording(EPOCHS[epochs], chain=0.2), timescale=timescale, rng=0)
    pairs = result.pairs.dropna(subset="p")
    unrelated = pairs[(pairs["source"] > "2") | (pairs["target"] > "2")]
    assert (unrelated["follows"] - unrelated["usually"]).median() < 0.04  # Each pair's best window adds a little.
    assert (unrelated["p"] < 0.05).sum() <= 3  # Of 14 pairs.
    assert links(result) == ["01", "12"]


@pytest.mark.parametrize("timescale", [None, "10ms"])
def test_a_relay_that_is_half_observed_leaves_no_shortcut(timescale):
    events = recording(lambda unit: [[0, 250 if unit == 1 else 501]], chain=0.4, n_units=3)
    assert links(tw.analyze(events, timescale=timescale, rng=0)) == ["01", "12"]


def test_a_link_is_unchecked_if_a_common_driver_is_seldom_observed():
    rng = np.random.default_rng(0)
    driver = rng.uniform(0, 1000, 6000)
    trains = {"d": Ts(t=driver, time_support=support([[0, 150]])), "a": driver[::2] + 0.003, "b": driver[::3] + 0.008}
    found = tw.analyze(tw.Events(trains, step="1ms"), rng=0).links.set_index(["source", "target"])["basis"]
    assert found.get(("a", "b"), "unchecked") == "unchecked"
    assert found["d", "a"] == found["d", "b"] == "tested"


def test_the_unit_that_is_observed_first_does_not_lead():
    rng, starts = np.random.default_rng(0), np.arange(2000) * 0.05
    spans = [np.c_[starts, starts + 0.01] + delay for delay in (0, 0.007)]
    trains = [Ts(t=rng.uniform(0, 100, 20_000), time_support=support(own)) for own in spans]
    assert tw.analyze(tw.Events(trains, step="1ms"), rng=0).pairs["lead"].abs().max() < 0.15


def test_intervals_rest_on_the_observed_time_however_little_of_the_axis_it_is():
    result = tw.analyze(recording(lambda unit: [[0, 30], [2500, 2501]], chain=0.3, n_units=3), rng=0)
    bounds = result.pair("0", "1").intervals().loc[["ratio", "lead"]]
    assert ((bounds["low"] < bounds["estimate"]) & (bounds["estimate"] < bounds["high"])).all()
    assert result.pair("0", "1").statistics["leads"]
