"""Small inputs that several test files share."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy import signal

from tailwait._events.upcrossings import upcrossings

HOSTILE_NAMES = ["<b>x</b>", "</script>", "$a_b", "[/red]", "=1+1"]


def values(n_steps):
    """Series with ties, short and long gaps, and anything from no event to dozens."""

    def make(seed, extreme, n_gaps):
        rng = np.random.default_rng(seed)
        series = np.where(
            rng.random(n_steps) < extreme, rng.choice([5.0, 9.0], n_steps), rng.choice([0, 0, 1], n_steps)
        )
        for start in rng.integers(-3, n_steps, n_gaps):
            series[max(start, 0) : max(start + rng.integers(1, 14), 0)] = np.nan
        return series

    return st.builds(make, st.integers(0, 2**32), st.sampled_from([0.2, 0.4, 0.08, 0.015]), st.integers(0, 5))


def trains(n_steps):
    return values(n_steps).map(lambda series: upcrossings(series, 0, 5, 3))


def linked(n_steps=3000, names=("a", "b", "c"), lag=2, share=0.6, seed=0):
    """Daily noise in which the first series' large values recur in the second, `lag` days later."""
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((n_steps, len(names)))
    copied = np.flatnonzero((data[: n_steps - lag, 0] > 1.6) & (rng.random(n_steps - lag) < share))
    data[copied + lag, 1] = data[copied, 0] + 1
    return pd.DataFrame(data, pd.date_range("2000-01-01", periods=n_steps, name="date"), list(names))


def heat(years=30, stations=3):
    """Daily temperatures: spells of shared weather on a strong season."""
    rng, days = np.random.default_rng(0), pd.date_range("1980", periods=round(365.25 * years))
    weather = 2 * signal.lfilter([1], [1, -0.8], rng.standard_normal(len(days)))
    usual = 15 - 10 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365.25)
    return pd.DataFrame((usual + weather)[:, None] + rng.standard_normal((len(days), stations)), days).rename(
        columns=str
    )
