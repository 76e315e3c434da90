"""Slow, obviously right versions of the kernels."""

from itertools import combinations, groupby

import numpy as np


def long_gaps(values, max_gap):
    """The set of steps inside runs of more than max_gap missing values."""
    steps = set()
    for missing, run in groupby(range(len(values)), key=lambda step: np.isnan(values[step])):
        run = list(run)
        if missing and len(run) > max_gap:
            steps.update(run)
    return steps


def upcrossings(values, low, high, max_gap):
    gaps = long_gaps(values, max_gap)
    events, baseline, armed_at = [], [], None
    for step, value in enumerate(values):
        if step in gaps:
            armed_at = None
        elif armed_at is None and value <= low:
            armed_at = step
        elif armed_at is not None and value >= high:
            events.append(step)
            baseline.append(step - armed_at)
            armed_at = None
    return events, baseline


def missing_steps(train):
    return {step for start, stop in train.gaps.reshape(-1, 2) for step in range(start, stop)}


def pair_waits(source, target, first_lag):
    missing, waits, resume = missing_steps(target), [], 0
    for start in source.steps:
        ends = [end for end in target.steps if end >= start + first_lag]
        if start >= resume and ends and not missing & set(range(start, ends[0])):
            waits.append(ends[0] - start)
            resume = ends[0] + 1
    return waits


def ks(z, v):
    return max(abs(np.mean(z <= x) - np.mean(v <= x)) for x in np.concatenate([z, v]))


def ad(z, v):
    pooled, total = np.concatenate([z, v]), 0.0
    for x in np.unique(pooled)[:-1]:
        h = np.mean(pooled <= x)
        total += (np.mean(z <= x) - np.mean(v <= x)) ** 2 / (h * (1 - h)) * np.mean(pooled == x)
    return total * len(z) * len(v) / len(pooled)


def mmd(z, v, bandwidth):
    if bandwidth == "median":
        apart = sorted(abs(a - b) for a, b in combinations([*z, *v], 2))
        bandwidth = max(1, apart[(len(apart) - 1) // 2])

    def k(a, b):
        return np.exp(-((np.subtract.outer(a, b) / bandwidth) ** 2))

    def within(x):
        return k(x, x)[~np.eye(len(x), dtype=bool)].mean()

    return within(z) + within(v) - 2 * k(z, v).mean()
