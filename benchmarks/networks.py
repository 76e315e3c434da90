"""Simulated networks with known links, for benchmarks/direct.py. Each returns the data and its set of links."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import fftconvolve, lfilter

import tailwait as tw

KINDS = ("gaussian", "heavy", "same-step", "max-linear", "smooth", "volatile", "seasonal", "noisy")


def dated(columns):
    table = pd.DataFrame(columns)
    return table.set_index(pd.date_range("1980-01-01", periods=len(table)))


def shocks(rng, kind, n):
    if kind == "gaussian":
        return rng.standard_normal(n)
    if kind == "volatile":
        return np.exp(lfilter([0.12], [1, -0.98], rng.standard_normal(n))) * rng.standard_t(4, n)
    swing = np.exp(0.8 * np.cos(2 * np.pi / 365.25 * np.arange(n))) if kind == "seasonal" else 1
    return swing * rng.pareto(2.5, n)


def network(rng, kind, size=15, n=10_000):
    """Each series has shocks of its own, and gets 70% of one or two earlier series, up to three steps later."""
    columns, links = {}, set()
    for number in range(size):
        name, parts = f"s{number}", [shocks(rng, kind, n)]
        for parent in rng.permutation(list(columns))[: 1 + (rng.random() < 1 / 3)]:
            links.add((str(parent), name))
            parts.append(0.7 * np.roll(columns[parent], rng.integers(0 if kind == "same-step" else 1, 4)))
        total = np.max(parts, axis=0) if kind == "max-linear" else np.sum(parts, axis=0)
        columns[name] = lfilter([0.6], [1, -0.5], total) if kind == "smooth" else total
    table = dated(columns)
    return table * rng.lognormal(0, 0.2, table.shape) if kind == "noisy" else table, links


def followers(rng, kind, size=8, n=10_000):
    """One driver, which the others follow by up to three steps, each with its own weight."""
    driver = shocks(rng, kind, n)
    others = {f"f{i}": rng.uniform(0.5, 2) * np.roll(driver, i % 4) + shocks(rng, kind, n) for i in range(size)}
    return dated({"driver": driver, **others}), {("driver", name) for name in others}


def market(rng, sectors=6, members=4, n=4000):
    """Returns with a market factor, a factor for each sector, and volatility that all share."""
    whole, columns, links = rng.standard_t(4, n), {}, set()
    for sector in range(sectors):
        factor, names = rng.standard_t(4, n), [f"{chr(97 + sector)}{member}" for member in range(members)]
        columns |= {name: rng.uniform(0.8, 1.2) * whole + 0.7 * factor + rng.standard_t(4, n) for name in names}
        links |= set(combinations(names, 2))
    return dated(columns).mul(np.exp(lfilter([0.06], [1, -0.98], rng.standard_normal(n))), axis=0), links


def neurons(rng, size=20, seconds=1200, inhibiting=0.5, rate=10):
    """Units that fire `rate` times a second under a shared slow swing, with 1.5 synapses each on average.

    From 2 to 5 ms after a spike, a synapse triples its target's rate or cuts it to a fifth. Links map to signs.
    """
    n = 1000 * seconds
    swing = lfilter([0.3 * np.sqrt(1 - 0.9**2)], [1, -0.9], rng.standard_normal(n // 50)).repeat(50)
    base, spikes, links = rate / 1000 * np.exp(swing), {}, {}
    for number in range(size):
        name, chance = f"u{number}", base.copy()
        for parent in rng.permutation(list(spikes))[: rng.integers(1, 3)]:
            sign = links[str(parent), name] = -1 if rng.random() < inhibiting else 1
            chance[(spikes[parent][:, None] + np.arange(2, 6)).ravel() % n] *= 3 if sign > 0 else 0.2
        spikes[name] = np.flatnonzero(rng.random(n) < chance)
    return tw.Events({name: steps / 1000 for name, steps in spikes.items()}, step="1ms"), links


def tree(rng, size=15, n=8000, weight=0.6, hidden=0.0):
    """Each series gets `weight` of an earlier one. A driver that is not in the data reaches each within two steps."""
    driver, columns, links = rng.standard_t(3, n), {}, set()
    for number in range(size):
        values = rng.standard_t(3, n) + hidden * rng.uniform(0.5, 1.5) * np.roll(driver, rng.integers(3))
        if columns and weight:
            parent = f"s{rng.integers(number)}"
            values += weight * np.roll(columns[parent], rng.integers(1, 4))
            links.add((parent, f"s{number}"))
        columns[f"s{number}"] = values
    return dated(columns), links


def staggered(rng, n=16_000, share=0.35):
    """A tree whose series are each observed for one stretch of the record."""
    table, links = tree(rng, n=n, weight=0.8)
    since_start = np.arange(n)[:, None] - rng.integers(int((1 - share) * n), size=table.shape[1])
    return table.where((since_start >= 0) & (since_start < share * n)), links


def basin(rng, shared, size=12, years=3):
    """A branching river, by the hour. `shared` is the correlation of the catchments' rain, which is not in the data."""
    n, hours = 8760 * years, np.arange(400) + 0.5
    weather = lfilter([np.sqrt(1 - 0.85**2)], [1, -0.85], rng.standard_normal((size + 1, n)))
    rain = np.maximum(np.sqrt(shared) * weather[0] + np.sqrt(1 - shared) * weather[1:] - 1.5, 0) ** 1.5
    flows, links = np.full((size, n), 0.005), set()
    for gauge in range(size):
        response = stats.gamma.pdf(hours, 2.5, scale=0.8 * 10 ** rng.random()) + stats.expon.pdf(hours, scale=100) / 2
        flows[gauge] += rng.uniform(0.5, 1.5) * fftconvolve(rain[gauge], response)[:n]
        if gauge < size - 1:
            below = rng.integers(gauge + 1, min(gauge + 4, size))
            flows[below] += fftconvolve(flows[gauge], stats.gamma.pdf(hours, 6, scale=rng.uniform(0.5, 2)))[:n]
            links.add((f"s{gauge}", f"s{below}"))
    readings = flows.T * rng.lognormal(0, 0.01, (n, size))
    return pd.DataFrame(readings, pd.date_range("2001", periods=n, freq="h")).add_prefix("s"), links


def waves(rng, size=16, seconds=2400, synapses=24):
    """Waves of shared input reach each unit up to 40 ms late. Every other synapse inhibits. Links map to signs."""
    n, couples = 1000 * seconds, list(combinations(range(size), 2))
    shared = lfilter([0.03], [1, -0.88], rng.random(n) < 0.004)
    signs = {couples[k]: (-1) ** place for place, k in enumerate(rng.permutation(len(couples))[:synapses])}
    spikes = []
    for unit in range(size):
        chance = 0.0025 + np.roll(shared, rng.integers(40))
        for (source, target), sign in signs.items():
            if target == unit:
                chance[(spikes[source][:, None] + rng.integers(1, 6) + np.arange(2)) % n] *= 3 if sign > 0 else 0.3
        spikes.append(np.flatnonzero(rng.random(n) < chance))
    events = tw.Events({f"u{unit}": steps / 1000 for unit, steps in enumerate(spikes)}, step="1ms")
    return events, {(f"u{source}", f"u{target}"): sign for (source, target), sign in signs.items()}
