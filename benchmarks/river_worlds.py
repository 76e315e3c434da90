"""Simulated river gauges that are read every 15 minutes. Each function takes a NumPy Generator."""

import numpy as np
import pandas as pd
from scipy import signal, stats

PER_HOUR = 4
HOURS_IN_YEAR = 8766
_HOURS_BETWEEN_STORMS = 150
_BASE_FLOW_HOURS = 900


def storms(rng, years):
    """The depth of rain in each step. Storms are commonest in January."""
    hours = np.arange(int(years * HOURS_IN_YEAR * PER_HOUR)) / PER_HOUR
    chance = (1 + 0.7 * np.cos(2 * np.pi * hours / HOURS_IN_YEAR)) / (_HOURS_BETWEEN_STORMS * PER_HOUR)
    return np.where(rng.random(len(hours)) < chance, rng.exponential(size=len(hours)), 0)


def spread(inflow, mean_hours, shape):
    """Delay each drop by a gamma-distributed time: Nash's cascade of `shape` reservoirs."""
    edges = (np.arange(10 * mean_hours * PER_HOUR) - 0.5) / PER_HOUR
    shares = np.diff(stats.gamma.cdf(edges, shape, scale=mean_hours / shape))
    return signal.fftconvolve(inflow, shares)[: len(inflow)]


def runoff(rain, response_hours):
    """A flood wave, on a base flow that carries six times as much water."""
    return spread(rain, response_hours, 3) + 6 * spread(rain, _BASE_FLOW_HOURS, 1)


def gauged(rng, flows, noise=0.003):
    """In whole cubic metres a second, each with its own relative error."""
    flows = np.transpose(flows)
    readings = np.round((200 + 8e4 * flows) * rng.lognormal(0, noise, flows.shape))
    return pd.DataFrame(readings, pd.date_range("2001", periods=len(flows), freq="15min")).rename(columns=str)


def river(rng, n=6, years=3, linked=True):
    """Gauges in order down one river, each with a tributary. Also the hours of travel from each to the next."""
    flows = [runoff(storms(rng, years), rng.uniform(40, 90)) for _ in range(n)]
    travel = rng.uniform(4, 16, n - 1)
    for above, hours in enumerate(travel if linked else ()):
        flows[above + 1] = spread(flows[above], hours, 25) + 0.6 * flows[above + 1]
    return gauged(rng, flows), travel


def neighbours(rng, response_hours, noise, years=3):
    """Two rivers under the same storms, with no water passing between them. The second has the gauge `noise`."""
    rain = storms(rng, years)
    flows = [runoff(rain * rng.lognormal(0, 0.3, len(rain)), hours) for hours in response_hours]
    return gauged(rng, flows, np.array([0.003, noise]))


def coarser(table, steps):
    """The means over so many steps."""
    return table.resample(steps * (table.index[1] - table.index[0])).mean()
