"""Slow twins of the kernels behind `changes`."""

import numpy as np
from scipy import stats


def observed(train, n_steps):
    seen = np.ones(n_steps, bool)
    for start, stop in train.gaps.reshape(-1, 2):
        seen[start:stop] = False
    return seen


def tallies(a, b, block_of, low, high, centre, flank, day):
    """A row for each field of `Tallies`, and a column for each block."""
    n_steps, half = len(block_of), max(centre - low, high - centre)
    seen_a, seen_b, fired = observed(a, n_steps), observed(b, n_steps), set(b.steps.tolist())
    lags = range(centre - half, centre + half + 1)
    watched = [seen_a[t] and all(0 <= t + lag < n_steps and seen_b[t + lag] for lag in lags) for t in range(n_steps)]
    side, out = max(flank, 2 * (high - low + 1)), np.zeros((6, block_of.max() + 1))

    def is_followed(step):
        return any(step + lag in fired for lag in range(low, high + 1))

    for step in b.steps:
        if 0 <= step - centre < n_steps and watched[step - centre] and block_of[step] >= 0:
            out[3, block_of[step]] += 1
    for step in a.steps:
        distances = [d for d in range(2 * half + 1, 200) if d % (day or 1) == 0][: 7 if day else side]
        beside = [other for other in range(n_steps) if abs(other - step) in distances and watched[other]]
        if block_of[step] >= 0 and watched[step] and beside:
            inside = [lag - centre for lag in lags if step + lag in fired]
            rate = np.mean([other + centre in fired for other in beside])
            by_chance = np.mean(list(map(is_followed, beside)))
            out[:, block_of[step]] += 1, is_followed(step), by_chance, 0, len(inside) - len(lags) * rate, sum(inside)
    return out


def best_window(a, b, first_lag, reach, flank):
    """The score of the best window, and its first and last lag."""
    lags = np.subtract.outer(b, a).ravel()
    widths, found = [1], []
    while (wider := widths[-1] + max(1, widths[-1] // 3)) <= reach // 2 + 1:
        widths.append(wider)
    for width in widths:
        side = max(flank, 2 * width)
        for low in range(first_lag, reach - width + 2, max(1, width // 4)):
            inside = np.sum((lags >= low) & (lags < low + width))
            beside = np.sum((lags >= low - side) & (lags < low + width + side)) - inside
            roots = np.sqrt(inside + 3 / 8) - np.sqrt(beside * width / (2 * side) + 3 / 8)
            found.append((2 * roots / np.sqrt(1 + width / (2 * side)), low, low + width - 1))
    return max(found, key=lambda window: window[0])


def scores_in_window(values, shift):
    ranks = stats.rankdata(values, "min", nan_policy="omit") - 1
    return np.where(ranks == 0, 0, -np.log(1 - (ranks + shift) / np.isfinite(values).sum()))


def distance_between(points, labels):
    """The sum over the sets of their size times their squared distance from the mean, with no point's own square."""
    groups = [points[labels == label] for label in np.unique(labels)]

    def mean_product(one, other):
        products = one @ other.T
        return products[~np.eye(len(one), dtype=bool)].mean() if one is other else products.mean()

    total = sum(len(one) * len(other) * mean_product(one, other) for one in groups for other in groups)
    return sum(len(one) * mean_product(one, one) for one in groups) - total / len(points)


def likeliest_split(series, splits):
    """The posterior median of the place at which a normal series shifts its mean, from the profile likelihood."""
    unexplained = [sum(((part - part.mean()) ** 2).sum() for part in np.split(series, [split])) for split in splits]
    posterior = np.array(unexplained) ** (-len(series) / 2)
    return next(split for k, split in enumerate(splits) if posterior[: k + 1].sum() >= posterior.sum() / 2)
