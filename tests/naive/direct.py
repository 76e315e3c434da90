"""Direct links, with every term written out and every step looked at."""

import numpy as np
import pandas as pd
from scipy import special, stats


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


def block_test(columns, chosen, tested):
    """The partial correlation of column 0 with the `tested` terms together, and its one-sided p-value."""
    coefficients = dict(zip(chosen, np.linalg.lstsq(columns[chosen].T, columns[0], rcond=None)[0], strict=True))
    others = columns[[term for term in chosen if term not in tested]]
    a = residual(columns[0], others)
    b = residual(sum(coefficients[term] * columns[term] for term in tested), others)
    n_blocks = min(60, len(a) // 10)
    sums = np.array([block.sum() for block in np.split(a * b, np.arange(1, n_blocks) * len(a) // n_blocks)])
    error_if_independent = np.sqrt((a @ a) * (b @ b) / len(a)) / n_blocks
    t = sums.mean() / max(stats.sem(sums), error_if_independent)
    return partial_correlation(a, b, others), stats.t.sf(t, n_blocks - 1)


def ranks(values):
    values = pd.Series(values)
    return values.rank() / (values.count() + 1)


def tail_scores(values):
    return (-np.log(2 * (1 - ranks(values)))).clip(lower=0)


def shocks(values):
    """Before the usual level is taken away."""
    level = -np.log(1 - ranks(values))
    level -= level.mean()
    filled = level.interpolate(limit_direction="both")
    earlier = np.array([filled.shift(lag, fill_value=filled[0])[level.notna()] for lag in (1, 2, 3)])
    level[level.notna()] = residual(level.dropna().to_numpy(), earlier)
    return tail_scores(level)


def excess(rows, target, window, is_kept, n_target_events):
    """The correlation and the z-score of an excess on the steps that are kept. Row 0 has the real source's steps."""
    steps = rows[:, :, None] + np.arange(window[0], window[1] + 1)
    kept = np.flatnonzero(is_kept)
    exposures = np.isin(steps, kept).sum(axis=(1, 2))
    counts = np.isin(steps, np.intersect1d(kept, target)).sum(axis=(1, 2))
    expected = exposures * (counts[1:].sum() + 0.5) / exposures[1:].sum()
    deviance = 2 * (stats.poisson.logpmf(counts[0], counts[0]) - stats.poisson.logpmf(counts[0], expected[0]))
    dispersion = max(1, np.var((counts - expected)[1:], ddof=1) / expected[1:].mean())
    z = np.sqrt(deviance / dispersion / (1 + 1 / (len(rows) - 1)))
    return (counts[0] - expected[0]) / np.sqrt(exposures[0] * n_target_events), np.sign(counts[0] - expected[0]) * z


def smooth_curve(counts, exposure, weight):
    """The log rate of a penalised Poisson fit, and its information matrix."""
    differences = np.diff(np.eye(len(counts)), 2, axis=0)
    penalty = weight * differences.T @ differences
    counts = counts + exposure / (2 * len(counts))
    log_rate = np.full(len(counts), np.log(counts.mean()))
    for _ in range(10):
        fitted = exposure * np.exp(log_rate)
        information = penalty + np.diag(fitted)
        log_rate += np.linalg.solve(information, counts - fitted - penalty @ log_rate)
    return log_rate, information


def box_chi_squares(counts, fitted, information, last_bin):
    """By first and last bin, for every run of up to four bins that were all observed."""
    bins, covariance, chi_squares = np.arange(len(counts)) - len(counts) // 2, np.linalg.inv(information), {}
    for first in range(-last_bin, last_bin + 1):
        for last in range(first, min(first + 3, last_bin) + 1):
            inside = (first <= bins) & (bins <= last)
            expected = fitted * inside
            leverage = expected @ covariance @ expected / expected.sum() if fitted[inside].all() else -np.inf
            chi_squares[first, last] = 2 * special.kl_div(counts[inside].sum(), expected.sum()) / (1 - leverage)
    return chi_squares
