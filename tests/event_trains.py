"""Events, time axes and testers made by hand, for tests of the nulls and the engine."""

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.rhythm import Rhythm
from tailwait._inference.significance import tester
from tailwait._options import Options


def train(steps, gaps=()):
    steps = np.unique(steps).astype(np.int32)
    baseline = np.diff(steps, prepend=0).astype(np.int32)
    return Train(steps, baseline, steps, np.array(gaps, np.int32))


def at_rate(rate, n_steps=None, seed=0):
    """Independent events. `rate` is one chance for all steps, or one for each."""
    draws = np.random.default_rng(seed).random(n_steps or len(rate))
    return train(np.flatnonzero(draws < rate))


def dated(n_steps, hours=24, start="2001-01-01", **fields):
    return TimeAxis(n_steps, hours, "hour", hours * 3600, start, **fields)


def trading_days(n_steps, closures):
    return TimeAxis(n_steps, 1, "trading day", 86_400 * 1.45, "2001-01-01", timetable=(1, 5), closures=closures)


def steady(chooser, **shown):
    """The rhythm of a series that shows nothing but `shown`."""
    nothing = np.zeros(len(chooser.rules.known_periods))
    return Rhythm(0.0, 0.0, 30, 2**31, 0.0, nothing, nothing)._replace(**shown)


def make_tester(trains, axis, shown=None, **options):
    """With `shown`, a dict for each series, the rhythms are given and not read from the events."""
    options = Options(**options)
    chooser = Chooser.of(options, axis)
    rhythms = chooser.rhythms(trains) if shown is None else [steady(chooser, **one) for one in shown]
    keys = tester.stream_keys(0, [str(number) for number in range(len(trains))])
    return tester.Tester.of(Record.of(axis.n_steps, trains), options, chooser, rhythms, keys)
