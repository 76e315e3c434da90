"""Events made by hand, for the tests of links."""

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._events.record import Train
from tailwait._inference.direct.restriction import EventData
from tailwait._inference.nulls.choice import Chooser
from tailwait._options import Options


def train(steps, gaps=()):
    """`gaps` is start, stop, start, stop, ... The events within them are left out."""
    steps, gaps = np.unique(steps).astype(np.int32), np.array(gaps, np.int32)
    steps = steps[gaps.searchsorted(steps, "right") % 2 == 0]
    return Train(steps, np.full_like(steps, -1), steps, gaps)


def event_data(trains, n_steps, drivers=(), n_outside=0, with_mean=False, **options):
    options = Options(**options)
    chooser = Chooser.of(options, TimeAxis(n_steps))
    return EventData(trains, len(trains) - n_outside, drivers, with_mean, options, chooser)


def passed_on(rng, steps, share, lag):
    return steps[rng.random(len(steps)) < share] + lag


def bells(crests, n_steps, width=10):
    """Smooth floods. A crest need not fall on a whole step."""
    return np.exp(-(((np.arange(n_steps)[:, None] - crests) / width) ** 2) / 2).sum(axis=1)
