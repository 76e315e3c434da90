"""From values to events, and from events to waits."""

from itertools import groupby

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


def quiet_events(values, high, quiet, gaps):
    """(step, baseline wait) of each exceedance that has `quiet` observed values short of `high` just before it."""
    events, since = [], []  # the observed steps since the last gap or exceedance
    previous = None
    for step, value in enumerate(values):
        if step in gaps:
            since, previous = [], None
        elif value >= high:
            if len(since) >= quiet:
                armed_at = since[quiet - 1] if quiet else previous
                events.append((step, -1 if armed_at is None else step - armed_at))
            since, previous = [], step
        elif not np.isnan(value):
            since.append(step)
    return events


def seasonal_ranks(values, for_median, for_tail, shares):
    def at_each_step(values, numbers, weights, shares):
        table = {k: np.nanquantile(values[(numbers == k).any(axis=1)], shares) for k in np.unique(numbers)}
        return np.array([row @ [table[k] for k in windows] for windows, row in zip(numbers, weights, strict=True)])

    departures = values - at_each_step(values, *for_median, [0.5])[:, 0]
    knots = at_each_step(departures, *for_tail, shares)
    return np.array([np.interp(value, row, shares) for value, row in zip(departures, knots, strict=True)])


def episode_ends(values, events, low, high, max_gap):
    gaps, ends = long_gaps(values, max_gap), []
    for event in events:
        stop = next((s for s in range(event, len(values)) if s in gaps or values[s] <= low), len(values))
        ends.append(max(s for s in range(event, stop) if values[s] >= high))
    return ends


def holes(values, low, max_gap):
    gaps = long_gaps(values, max_gap)

    def unarmed_since_a_gap(step):
        earlier = [gap for gap in gaps if gap < step]
        return bool(earlier) and not np.any(values[max(earlier) : step] <= low)

    return [s for s in range(len(values)) if s not in gaps and (np.isnan(values[s]) or unarmed_since_a_gap(s))]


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
