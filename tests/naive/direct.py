"""The direct links' sums and fits, on dense columns."""

import numpy as np

PAD = 60


def dense(trains, n_steps):
    return np.array([np.bincount(train, minlength=n_steps) for train in trains], float)


def lagged(rows, reach):
    n = rows.shape[1]
    return np.stack([rows[:, : n - lag] @ rows[:, lag:].T for lag in range(reach + 1)], axis=2)


def columns(rows, terms):
    """Each term at every step, and at `PAD` steps on both sides of the record."""
    padded = np.pad(rows, ((0, 0), (PAD, PAD)))
    return np.array([sum(np.roll(padded[s], lag) for lag in range(first, last + 1)) for s, first, last in terms])


def residual(aim, given):
    return aim - np.linalg.lstsq(given.T, aim)[0] @ given if len(given) else aim


def forward(columns, n_always, n_steps, least_gain):
    chosen = list(range(1, n_always + 1))
    while True:
        left = np.sum(residual(columns[0], columns[chosen]) ** 2)
        after = {c: np.sum(residual(columns[0], columns[[*chosen, c]]) ** 2) for c in range(1, len(columns))}
        best = min(after, key=after.get)
        if n_steps * (1 - after[best] / left) < least_gain:
            return chosen
        chosen.append(best)
