"""Two or a few series with a known lag, leader or chance. Each function takes a NumPy Generator."""

import numpy as np
import pandas as pd
from scipy import signal

import tailwait as tw


def daily(*columns):
    return pd.DataFrame(dict(zip("ab", columns, strict=True)), pd.date_range("1970", periods=len(columns[0])))


def trains(*fired):
    steps = {name: np.flatnonzero(one) for name, one in zip("ab", fired, strict=True)}
    return tw.Events(steps, step=1, start=0, stop=len(fired[0]))


def passed_on(rng, fired, share, lag):
    return np.roll(fired & (rng.random(len(fired)) < share), lag)


def reservoir(inflow, retained):
    return signal.lfilter([1], [1, -retained], inflow)


def showers(rng, steps):
    return rng.gamma(0.7, 8, steps) * (rng.random(steps) < 0.3)


def delayed_copy(rng, lag, noise, steps=5000):
    a = rng.exponential(size=steps)
    return daily(a, np.roll(a, lag) + rng.normal(0, noise, steps))


def two_lags(rng, steps=20_000):
    a, own = rng.random(steps) < 0.02, rng.random(steps) < 0.015
    return trains(a, own | passed_on(rng, a, 0.4, 0) | passed_on(rng, a, 0.25, 3))


def far_lag(rng, steps=1500):
    a, own = rng.standard_normal((2, steps))
    return daily(a, 0.8 * np.roll(a, 15) + 0.6 * own)


def noisy_gauge(rng, noise, lag=0, steps=15_000):
    flow = reservoir(showers(rng, steps), 0.9)
    return daily(flow, np.roll(flow, lag) * rng.lognormal(0, noise, steps))


def two_recessions(rng, rain, noise=0.0):
    quick, slow = (reservoir(rain * rng.lognormal(0, 0.5, len(rain)), retained) for retained in (0.7, 0.9))
    return daily(quick, slow * rng.lognormal(0, noise, len(rain)))


def one_bursts(rng, steps=150_000):
    onsets = rng.random(steps) < 0.004
    a, b = passed_on(rng, onsets, 0.7, 0), passed_on(rng, onsets, 0.7, 0)
    firing = np.flatnonzero(b)
    while len(firing := firing[rng.random(len(firing)) < 0.6]):
        firing = firing + rng.integers(3, 7, len(firing))
        b[firing % steps] = True
    return trains(a, b)


def feedback(rng, steps=20_000):
    a, b = rng.random((2, steps)) < 0.02
    return trains(a | passed_on(rng, b, 0.3, 7), b | passed_on(rng, a, 0.3, 2))


def rhythmic_neurons(rng, n_units=6, steps=200_000):
    """Unconnected, but all locked to one wandering 8 Hz rhythm."""
    phase = np.cumsum(rng.normal(2 * np.pi * 0.008, 0.06, steps))
    rates = (0.008 * (1 + 0.7 * np.cos(phase - 0.4 * unit)) for unit in range(n_units))
    times = {f"n{unit}": np.flatnonzero(rng.random(steps) < rate) / 1000 for unit, rate in enumerate(rates)}
    return tw.Events(times, step="1ms")
