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


def tally(waits):
    return np.array(np.unique(waits, return_counts=True), dtype=np.int64)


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


def windows(last_lag):
    """(first lag, last lag, penalty) of every window of the scan."""
    return [
        (start, min(start + width - 1, last_lag), np.log(1 + start / width))
        for width in (2**k for k in range(12))
        for start in range(0, 8 * width, max(1, width // 2))
        if start <= last_lag
    ]


def wait_from(step, target, n_steps, first_lag, last_lag):
    """(last lag at risk, whether an event ends it), with lags counted from first_lag; None if never at risk."""
    missing, outcome = missing_steps(target), None
    for lag in range(last_lag + 1):
        now = step + first_lag + lag
        if step in target.holes or step in missing or now in missing or now >= n_steps:
            break
        if now in target.steps:
            return lag, True
        outcome = lag, False
    return outcome


def scan(observed, orbit, last_lag, side):
    """The best (score, first lag, last lag) for the observed waits, against the (wait, weight) of a null."""

    def ended(waits, lag):
        return sum(weight for wait, weight in waits if wait == (lag, True))

    def at_risk(waits, lag):
        return sum(weight for wait, weight in waits if wait is not None and wait[0] >= lag)

    observed, scores = [(wait, 1) for wait in observed], []
    hazard = [ended(orbit, lag) / (at_risk(orbit, lag) or 1) for lag in range(last_lag + 1)]
    for low, high, penalty in windows(last_lag):
        o = sum(ended(observed, lag) for lag in range(low, high + 1))
        e = sum(at_risk(observed, lag) * hazard[lag] for lag in range(low, high + 1))
        if abs(o - e) > 1e-9 and side * (o - e) >= 0:
            scores.append(((o * np.log(o / e) if o else 0) - (o - e) - penalty, low, high))
    return max(scores, default=None)


def lead(source, target, low, high):
    lags = np.subtract.outer(target.steps, source.steps)
    after, before = np.sum((lags >= low) & (lags <= high)), np.sum((-lags >= low) & (-lags <= high))
    return (after - before) / max(after + before, 1)


def episode_ends(values, events, low, high, max_gap):
    gaps, ends = long_gaps(values, max_gap), []
    for event in events:
        stop = next((s for s in range(event, len(values)) if s in gaps or values[s] <= low), len(values))
        ends.append(max(s for s in range(event, stop) if values[s] >= high))
    return ends


def clearest(source, target, reach, excess):
    """The largest log-likelihood ratio of a run of lags above (or below) the mean of all lags within reach."""
    lags = np.subtract.outer(target.steps, source.steps)
    counts, best = np.array([np.sum(lags == lag) for lag in range(-reach, reach + 1)]), 0.0
    for width in (2**k for k in range(10) if 2 ** (k + 1) < len(counts)):
        e = counts.mean() * width
        for o in np.convolve(counts, np.ones(width), "valid"):
            if o != e and (o > e) == excess:
                best = max(best, (o * np.log(o / e) if o else 0) - o + e)
    return best


def holes(values, low, max_gap):
    gaps = long_gaps(values, max_gap)

    def unarmed_since_a_gap(step):
        earlier = [gap for gap in gaps if gap < step]
        return bool(earlier) and not np.any(values[max(earlier) : step] <= low)

    return [s for s in range(len(values)) if s not in gaps and (np.isnan(values[s]) or unarmed_since_a_gap(s))]
