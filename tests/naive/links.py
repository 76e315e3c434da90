"""Shares, windows and ratios, from sets of steps and every possible window."""

import numpy as np
from scipy import special

from naive.events import missing_steps


def outcomes(source, target, n_steps, low, high):
    """For each step that counts, whether a target event follows it within the window."""
    seen_a, seen_b = (set(range(n_steps)) - missing_steps(train) for train in (source, target))
    windows = {step: set(range(step + low, step + high + 1)) for step in seen_a}
    return {step: bool(window & set(target.steps)) for step, window in windows.items() if window <= seen_b}


def shares(source, target, n_steps, low, high):
    followed = outcomes(source, target, n_steps, low, high)
    after_events = [followed[step] for step in source.steps if step in followed]
    return tuple(np.mean(values) if values else np.nan for values in (after_events, list(followed.values())))


def worth(source, target, n_steps, low, high):
    followed, size = outcomes(source, target, n_steps, low, high), max(1, int(np.sqrt(len(source.steps)) / 2))
    counted = [(e // size, followed[step]) for e, step in enumerate(source.steps) if step in followed]
    batches, hits = np.array(counted, int).reshape(-1, 2).T
    if len(set(batches)) < 2 or len(set(hits)) < 2:
        return len(hits)
    variance = np.sum(np.bincount(batches, hits - hits.mean()) ** 2) / (1 - 1 / len(set(batches)))
    return len(hits) / max(1, variance / (len(hits) * hits.var()))


def counts(source, target, n_steps, low, high):
    followed = outcomes(source, target, n_steps, low, high)
    after_events = [followed[step] for step in source.steps if step in followed]
    return sum(after_events), len(after_events)


def wilson(source, target, n_steps, low, high):
    """The two shares from which the observed one lies 1.96 standard errors away."""
    share, n = shares(source, target, n_steps, low, high)[0], worth(source, target, n_steps, low, high)
    if not n:
        return np.nan, np.nan
    pull = special.ndtri(0.975) ** 2 / n
    return np.sort(np.roots([1 + pull, -2 * share - pull, share**2]))


def window_scores(observed, expected, sign):
    """By start and stop, for the windows that depart as a whole and at both ends."""
    departure, n = sign * (observed - expected), len(observed)
    return {
        (start, stop): special.kl_div(observed[start:stop].sum(), expected[start:stop].sum()) + np.log(stop - start)
        for start in range(n)
        for stop in range(start + 1, n + 1)
        if min(departure[start], departure[stop - 1], departure[start:stop].sum()) > 0
    }
