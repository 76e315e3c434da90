"""The scan over lag windows."""

import numpy as np

from naive.events import missing_steps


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


def ended(waits, lag):
    return sum(weight for wait, weight in waits if wait == (lag, True))


def at_risk(waits, lag):
    return sum(weight for wait, weight in waits if wait is not None and wait[0] >= lag)


def counts_by_lag(observed, orbit, last_lag):
    """O and E at each lag, for the observed waits against the (wait, weight) of a null."""
    observed, lags = [(wait, 1) for wait in observed], range(last_lag + 1)
    hazard = [ended(orbit, lag) / (at_risk(orbit, lag) or 1) for lag in lags]
    return [ended(observed, lag) for lag in lags], [at_risk(observed, lag) * hazard[lag] for lag in lags]


def best_window(observed, orbit, last_lag, side):
    """The best (score, first lag, last lag)."""
    by_lag, scores = counts_by_lag(observed, orbit, last_lag), []
    for low, high, penalty in windows(last_lag):
        o, e = (sum(counts[low : high + 1]) for counts in by_lag)
        if abs(o - e) > 1e-9 and side * (o - e) >= 0:
            scores.append(((o * np.log(o / e) if o else 0) - (o - e) - penalty, low, high))
    return max(scores, default=None)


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
