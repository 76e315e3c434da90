"""What the tests of reading share: made-up records, and a user who does what a message says."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare

N = 30
DAYS = pd.date_range("2019-05-01", periods=N)
A, B = (np.random.default_rng(seed).gamma(2, 6, N).round(1) + 0.25 for seed in (1, 2))
SAMPLES = np.cumsum(np.random.default_rng(0).integers(200, 3000, 60))
CLUSTERS = np.resize([2, 10, 7], 60)
TRAINS = {str(unit): SAMPLES[unit == CLUSTERS] / 30_000 for unit in (2, 7, 10)}


def lines(pattern, times=DAYS, **columns):
    """A line per time. The pattern may use t, a, b, the row number k, and any other columns given."""
    columns = {"t": times, "a": A, "b": B, "k": range(len(times))} | columns
    return "".join(pattern.format(**dict(zip(columns, row, strict=True))) + "\n" for row in zip(*columns.values()))  # noqa: B905


def but(values, rows, value=np.nan):
    """The values, with these rows replaced."""
    changed = np.array(values, dtype=object if isinstance(value, str) else None)
    changed[rows] = value
    return changed


def holds(data, series, times=DAYS):
    assert list(data) == list(series)
    assert list(data.index) == list(times)
    np.testing.assert_allclose(data.to_numpy().T, list(series.values()))


def are(events, trains):
    assert events.names == list(trains)
    for name, times in trains.items():
        np.testing.assert_allclose(events[name], times)


def noted(source, **options):
    """What is read, and the notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = tw.read(source, **options)
        if isinstance(data, tw.Events):
            prepare(data)
    return data, [str(one.message) for one in caught if one.category is tw.TailwaitWarning]


def remedy(message):
    """The first option that a message spells out with its value."""
    name, value = re.search(r"\(tw\.read: (\w+)=('[^']*'|\w+)\)", message).groups()
    return {name: ast.literal_eval(value)}


def refusal(source, **options):
    with pytest.raises(tw.InputError) as error:
        tw.read(source, **options)
    return str(error.value)


def following_refusals(source, **options):
    """What is read by a user who is refused, and takes each refusal's advice."""
    options |= remedy(refusal(source, **options))
    for _ in range(2):
        try:
            return tw.read(source, **options)
        except tw.InputError as error:
            options |= remedy(str(error))
    return tw.read(source, **options)


def following_note(source, words, **options):
    """What is read by a user who takes the advice of the note with these words."""
    (note,) = [note for note in noted(source, **options)[1] if words in note]
    return tw.read(source, **options | remedy(note))
