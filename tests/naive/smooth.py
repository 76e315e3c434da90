"""Peaks and delays, by looking at every step and every lag."""

import numpy as np


def prominences(values):
    """By step, for each strict local maximum."""

    def base(side):
        lowest = side[0]
        for value in side[1:]:
            if value > side[0]:
                break
            lowest = min(lowest, value)
        return lowest

    tops = [t for t in range(1, len(values) - 1) if values[t - 1] < values[t] > values[t + 1]]
    return {t: values[t] - max(base(values[t::-1]), base(values[t:])) for t in tops}


def smoothed_correlogram(source, target, lags, bandwidth):
    apart, counts = np.unique(np.subtract.outer(target, source), return_counts=True)
    near = np.abs(apart - np.mean(lags)) < np.ptp(lags) + 40 * bandwidth  # the kernel is 0 beyond, to the last bit
    return np.array([counts[near] @ np.exp(-(((apart[near] - lag) / bandwidth) ** 2) / 2) for lag in lags])


def best_lag(a, b, start, stop, lags):
    def at(values, t):
        return values[t] if 0 <= t < len(values) else 0.0

    def likeness(lag):
        x, y = np.array([(at(a, t), at(b, t + lag)) for t in range(start, stop)]).T
        return x @ y / np.sqrt(y @ y) if y.any() else 0.0

    scores = np.array([likeness(lag) for lag in lags])
    if not scores.any():
        return lags[len(lags) // 2]
    best = int(np.argmax(scores))
    if best in (0, len(lags) - 1):
        return lags[best]
    bend, slope, _ = np.polyfit([-1, 0, 1], scores[best - 1 : best + 2], 2)
    return lags[best] - slope / (2 * bend)


def mode_variance(source, target, mode, bandwidth, length):
    """The sandwich estimate over stretches of `length` steps, and the number of those with a lag near the mode."""
    distances = (np.subtract.outer(target, source) - mode) / bandwidth
    weights, stretches = np.exp(-(distances**2) / 2), source // length
    scores = np.bincount(stretches, (distances * weights).sum(axis=0))
    curvature = np.sum((1 - distances**2) * weights) / bandwidth
    return scores @ scores / curvature**2, len(set(stretches[(np.abs(distances) <= 1).any(axis=0)]))
