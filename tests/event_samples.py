"""Inputs and findings, made by hand, for the tests of how events are found."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import signal

from tailwait._events.calendar import Calendar
from tailwait._events.checks import Checks
from tailwait._events.detect import Detected, Detector, Series
from tailwait._events.record import Train
from tailwait._io import prepare
from tailwait._options import Options


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def persistent(n_steps, correlation, seed=0):
    """An autoregressive series of variance 1."""
    return signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], noise(n_steps, seed))


def triangle(n_steps, period):
    """A wave that rises evenly from -1 to 1 and falls back, in each period."""
    return signal.sawtooth(2 * np.pi * np.arange(n_steps) / period, 0.5)


def panel_of(columns, freq=None, natural_step=1):
    """With `freq`, the steps are dated from the start of 2001."""
    data = pd.DataFrame(columns, dtype=float)
    if freq is not None:
        data.index = pd.date_range("2001", periods=len(data), freq=freq)
    panel = prepare(data)
    return replace(panel, axis=replace(panel.axis, natural_step=natural_step))


def calendar_of(n_steps, freq):
    return Calendar(panel_of({"a": np.arange(n_steps), "b": 1}, freq))


def found_in(values, quantile=None, *, freq=None, natural_step=1, **options):
    """What is found in one series. A constant one stands beside it."""
    panel = panel_of({"a": values, "constant": 1}, freq, natural_step)
    return Detector(panel, Options(**options)).detect([quantile] * 2, with_extreme_steps=True).series[0]


def train_of(steps, baseline=None):
    steps = np.array(steps, np.int32)
    return Train(steps, np.full_like(steps, -1) if baseline is None else np.array(baseline), steps, steps[:0])


def series_with(n_events=30, **fields):
    """The findings for a series with an event at every tenth step. The keywords are fields of it, or of its checks."""
    checks = Checks(**{name: fields.pop(name) for name in Checks._fields if name in fields})
    return Series(train_of(10 * np.arange(n_events)), checks=checks, **fields)


def detected(*series):
    return Detected.of(list(series), 1_000_000)
