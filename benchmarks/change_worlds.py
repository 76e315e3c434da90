"""Records of two periods, in which the margins change, a link does, or both.

Each has three linked pairs: 0 to 1, 2 to 3 and 4 to 5. Only the first can change.
"""

import numpy as np
import pandas as pd
from scipy import signal

import tailwait as tw

STRONG, WEAK = 0.71, 0.42
"""Correlations at which 40% and 20% of the source's top 5% are followed."""


def values(rng, after=STRONG, lag=2, steps=10_000, late=0.5, scale=3, season=0, memory=0, trend=0, garch=False, lost=0):
    """The table, and whether each step is in the second period. All but `after` and `lag` change the margins alone."""
    time = np.arange(steps)
    is_late, noise = time >= (1 - late) * steps, rng.standard_normal((6, steps))
    for source in (0, 2, 4):
        changes = is_late & (source == 0)
        correlation = np.where(changes, after, STRONG)
        earlier = np.where(changes, np.roll(noise[source], lag), np.roll(noise[source], 2))
        noise[source + 1] = correlation * earlier + np.sqrt(1 - correlation**2) * noise[source + 1]
    later = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    if garch:  # each series has spells of high variance of its own, in both periods
        spells = np.exp(0.4 * signal.lfilter([np.sqrt(1 - 0.98**2)], [1, -0.98], rng.standard_normal((6, steps))))
        noise, later = noise * spells, later * spells
    later = scale * (later + season * np.cos(2 * np.pi * time / 365.25))
    later[rng.random(later.shape) < lost] = np.nan
    table = np.where(is_late, later, noise) + trend * time / steps
    return pd.DataFrame(table.T, pd.date_range("1990", periods=steps)).add_prefix("s"), is_late


def event_times(rng, after=0.4, lag=2, steps=10_000, late=0.5, rates=(1, 1), lost=0):
    """`rates` multiply those of the sources and of the targets' own events. A share `lost` goes unrecorded."""
    is_late, trains = np.arange(steps) >= (1 - late) * steps, {}
    for source in (0, 2, 4):
        changes = is_late & (source == 0)
        fired, own = (rng.random(steps) < 0.02 * np.where(is_late, rate, 1) for rate in rates)
        passed = fired & (rng.random(steps) < np.where(changes, after, 0.4))
        answered = own | np.roll(passed & ~changes, 2) | np.roll(passed & changes, lag)
        for number, events in enumerate((fired, answered), source):
            trains[f"s{number}"] = np.flatnonzero(events & (rng.random(steps) >= lost * is_late))
    return tw.Events(trains, step=1, start=0, stop=steps), is_late


def market(rng, n=500, steps=10_000):
    """Every pair is linked, through one factor whose weight grows halfway."""
    weight = np.where(np.arange(steps) < steps / 2, 0.8, 1.1)
    table = weight * rng.standard_t(4, steps) + rng.standard_t(4, (n, steps))
    return pd.DataFrame(table.T, pd.date_range("1990", periods=steps)).add_prefix("s")
