"""Other libraries' objects. Stand-ins for the heavy libraries offer what the real ones do."""

from collections import UserDict

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import tailwait as tw
from reading import CLUSTERS, DAYS, SAMPLES, TRAINS, A, B, N, are, but, following_refusals, holds, refusal
from tailwait._io import prepare


class Quantity(np.ndarray):
    __module__ = "neo.core"

    @classmethod
    def of(cls, values, unit, **fields):
        made = np.asarray(values, float).view(cls)
        made.__dict__.update(fields, units=f"1.0 {unit}", magnitude=np.asarray(values, float))
        return made


class Timed:
    __module__ = "pynapple.core"

    def __init__(self, **fields):
        self.__dict__.update(fields)


class Group(UserDict):
    __module__ = "pynapple.core"


@pytest.mark.parametrize("units", [("ms", "ms"), ("ms", "s")])
def test_spike_trains_keep_their_names_and_units(units):
    scale = {"ms": 1, "s": 1e-3}
    trains = [Quantity.of(np.array([40, 90, 700]) * scale[u], u, name=n) for u, n in zip(units, "pq", strict=True)]
    for events in (tw.Events(trains, step="1ms"), tw.read(trains, step="1ms")):
        binned = prepare(events)
        assert (binned.names, [list(steps) for steps in binned.steps]) == (["p", "q"], [[0, 50, 660]] * 2)
    assert prepare(tw.Events(trains, step="1ms", start=0, stop=Quantity.of(1, "s"))).axis.n_steps == 1000


def test_times_must_be_times():
    with pytest.raises(tw.InputError, match="'mV', which is no unit of time"):
        tw.Events([Quantity.of([1], "mV")])
    with pytest.raises(tw.InputError, match="'q' have no unit"):
        tw.Events({"p": Quantity.of([1], "ms"), "q": [1]})


def test_a_group_of_timestamps():
    group = Group({int(name): Timed(t=times) for name, times in TRAINS.items()})
    are(tw.Events(group), TRAINS)
    assert prepare(group).names == list(TRAINS)


def test_signals_keep_their_names_and_times():
    ticks, values = np.arange(N), np.c_[A, B]
    frame = Timed(t=ticks / 1000, d=values, columns=["a", "b"])
    signal = Quantity.of(values, "mV", times=Quantity.of(ticks, "ms"), array_annotations={"channel_names": ["a", "b"]})
    for source in (frame, signal):
        panel = prepare(source)
        assert (panel.names, panel.axis.duration(1)) == (["a", "b"], "1 millisecond")
        assert panel.units == ({"a": "mV", "b": "mV"} if source is signal else {})
        np.testing.assert_array_equal(tw.read(source), values)


class Stream:
    """A table of any library that has the Arrow interface."""

    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


WIDE = pd.DataFrame({"a": A, "b": B}, DAYS.rename("date"))
ARROW = pa.table({"date": DAYS.date, "a": A, "b": B})
NAMES = pa.DictionaryArray.from_arrays(np.uint32([0] * N + [1] * N), pa.array(["a", "b"], pa.string_view()))


@pytest.mark.parametrize(
    "source",
    [
        ARROW,
        ARROW.to_batches()[0],
        Stream(ARROW),
        Stream(ARROW.set_column(0, "date", pa.array(DAYS.strftime("%F").tolist(), pa.string_view()))),
        Stream(pa.table({"date": [*DAYS, *DAYS], "site": NAMES, "v": [*A, *B]})),
        pa.Table.from_pandas(WIDE),
        {"a": WIDE["a"][::-1], "b": WIDE["b"]},
        {name: WIDE[name].to_xarray() for name in WIDE},
        xr.Dataset.from_dataframe(WIDE),
        xr.Dataset.from_dataframe(WIDE.reset_index()),
    ],
)
def test_tables_keep_their_names_and_times(source):
    holds(tw.read(source), {"a": A, "b": B})


def test_series_of_different_spans_are_joined_on_time():
    holds(tw.read({"a": WIDE["a"][5:], "b": WIDE["b"]}), {"a": but(A, slice(5)), "b": B})
    assert "different kinds" in refusal({"a": WIDE["a"], "b": WIDE["b"].tz_localize("UTC")})


def test_an_arrow_table_of_events():
    are(tw.Events(Stream(pa.table({"time": SAMPLES / 30_000, "unit": CLUSTERS}))), TRAINS)


def test_a_station_s_quantities_are_not_stations():
    data = xr.Dataset({"a": ("time", A, {"units": "mm"}), "b": ("time", B, {"units": "K"})}, {"time": DAYS})
    holds(following_refusals(data), {"a": A, "b": B})


class Numbers:
    def __init__(self, **fields):
        self.__dict__.update(fields)

    def __array__(self, dtype=None, copy=None):
        return np.c_[A, B]


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (Numbers(), "Make a pandas DataFrame"),
        (Numbers(shape=(N, 2), dtype=float, columns=["a", "b"]), "Make a pandas DataFrame"),
        (object(), "Make a pandas DataFrame"),
        ([WIDE["a"], WIDE["b"]], "pd.concat(data, axis=1)"),
        ({"a": A, "b": B}, "pd.DataFrame(data); for event times, tw.Events(data)"),
        ({name: pd.Series(times) for name, times in TRAINS.items()}, "tw.Events(data)"),
    ],
)
def test_what_is_unknown_is_never_flattened(source, advice):
    assert advice in refusal(source)


def test_an_array_of_another_library_is_only_numbers():
    np.testing.assert_array_equal(tw.read(Numbers(shape=(N, 2), dtype=float)), np.c_[A, B])
