"""Independent series that defeat a simple null. Each maker takes a Generator and a number of series."""

import numpy as np
import pandas as pd
from scipy import signal

import tailwait as tw

STEPS = 20_000


def _counts(rng, rate, n, index):
    """Poisson counts in places of different sizes."""
    return pd.DataFrame(rng.poisson(rate[:, None] * rng.lognormal(size=n)), index).rename(columns=str)


def _events(trains):
    inside = [np.unique(times[(times >= 0) & (times < STEPS)].astype(int)) for times in trains]
    return tw.Events(inside, step=1, start=0, stop=STEPS)


def winter_cases(freq, years):
    """Cases of a disease, nearly all in winter."""

    def make(rng, n):
        index = pd.date_range("2001", str(2001 + years), freq=freq, inclusive="left")
        per_week = np.exp(5 * np.cos(2 * np.pi * (index.day_of_year.to_numpy() - 45) / 365.25)) / 20
        return _counts(rng, per_week * ((index[1] - index[0]) / pd.Timedelta(weeks=1)), n, index)

    return make


def even_bursts(jitter):
    """Twenty bursts of eight events that come 40 steps apart, as retries do."""

    def make(rng, n):
        return _events(rng.uniform(0, STEPS, (20, 1)) + rng.normal(40, jitter, (20, 8)).cumsum(1) for _ in range(n))

    return make


def echoes(rng, n):
    """Every event returns after 150 and after 400 steps, and events grow commoner."""
    return _events(STEPS * np.sqrt(rng.random((70, 1))) + [0, 150, 400] for _ in range(n))


def pacemakers(rng, n):
    """Nearly regular firing at one rate, with phases that wander apart."""
    return _events(rng.normal(80, 3, 400).cumsum() - rng.uniform(0, 8000) for _ in range(n))


def aftershocks(rng, n):
    """A branching process whose delays follow Omori's law."""

    def one():
        generations = [rng.uniform(-2000, STEPS, 50)]
        while len(parents := np.repeat(generations[-1], rng.poisson(0.85, len(generations[-1])))):
            generations.append(parents + 2 * rng.pareto(0.4, len(parents)))
        return np.concatenate(generations)

    return _events(one() for _ in range(n))


def paydays(rng, n):
    """Daily sales with a peak on the first of each month, which no period in steps keeps."""
    days = pd.date_range("2001", "2012-12-31")
    return pd.DataFrame(rng.standard_normal((len(days), n)) + 2 * (days.day == 1)[:, None], days).rename(columns=str)


def holidays(rng, n):
    """Daily counts with peaks on five fixed dates of the year."""
    days = pd.date_range("2001", "2009-12-31")
    is_holiday = days.strftime("%m-%d").isin(["01-01", "05-01", "07-14", "10-31", "12-24"])
    return _counts(rng, np.where(is_holiday, 3.0, 0.3), n, days)


def rush_hours(rng, n):
    """Rare incidents by the hour for ten weeks, nearly all in the rush hours of working days."""
    hours = pd.date_range("2001", periods=1680, freq="h")
    return _counts(rng, np.where(hours.hour.isin([8, 17]) & (hours.day_of_week < 5), 0.2, 0.002), n, hours)


def ringing(rng, n):
    """Values that ring for some ten periods of 45 steps after each shock."""
    poles = [1, -2 * 0.998 * np.cos(2 * np.pi / 45), 0.998**2]
    return signal.lfilter([1], poles, rng.standard_t(2, (STEPS, n)), axis=0)


KINDS = {
    "weekly winter cases, 8 years": winter_cases("7D", 8),
    "daily winter cases, 6 years": winter_cases("D", 6),
    "evenly spaced bursts": even_bursts(0),
    "the same, with a jitter of 2 steps": even_bursts(2),
    "echoes, on a trend": echoes,
    "pacemakers": pacemakers,
    "aftershocks": aftershocks,
    "paydays": paydays,
    "five fixed holidays": holidays,
    "rush hours, 10 weeks": rush_hours,
    "ringing": ringing,
}
