"""Direct links, with every term written out and every step looked at."""

import numpy as np


def terms(design, n_steps):
    return np.array(
        [design.rows[row, start : start + n_steps] for row, start in zip(design.row, design.start, strict=True)], float
    )


def residual(values, others):
    return values - np.linalg.lstsq(others.T, values, rcond=None)[0] @ others


def partial_correlation(a, b, others):
    a, b = residual(a, others), residual(b, others)
    return a @ b / np.sqrt((a @ a) * (b @ b))


def stepwise(columns, n_always, least_gain):
    """The terms chosen for column 0, among those with a positive partial correlation."""
    chosen = list(range(1, n_always))
    while candidates := [k for k in range(n_always, len(columns)) if k not in chosen]:
        correlations = {k: partial_correlation(columns[0], columns[k], columns[chosen]) for k in candidates}
        best = max(correlations, key=correlations.get)
        if max(correlations[best], 0) ** 2 * columns.shape[1] < least_gain:
            break
        chosen.append(best)
    return chosen


def steps_in(intervals):
    return {step for start, stop in zip(*intervals, strict=True) for step in range(start, stop)}
