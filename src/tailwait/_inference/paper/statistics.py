"""The paper's statistics: a pair's waits against the target's baseline waits."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.record import Record
from tailwait._events.waits import as_target, fill_waits, gaps_of, steps_of
from tailwait._inference.paper.distances import (
    MEDIAN,
    gaussian_weights,
    kernel_width,
    ks_and_ad,
    mmd,
    moments,
    moments_of,
    smooth,
    tally,
    within_mean,
)
from tailwait._jit import kernel

_LEVEL, _FEWEST_FOR_SERIES = 0.975, 20
_T_SERIES = np.polynomial.Chebyshev.interpolate(
    lambda x: special.stdtrit(1 / x, _LEVEL), 10, (0, 1 / _FEWEST_FOR_SERIES)
)


class _Comparisons(NamedTuple):
    n: np.ndarray
    mean_wait: np.ndarray
    var_wait: np.ndarray
    m: np.ndarray
    mean_baseline: np.ndarray
    var_baseline: np.ndarray
    ks: np.ndarray
    ad: np.ndarray
    mmd: np.ndarray


def paper_statistics(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    first_lag: int,
    bandwidth: float | str,
    detailed: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    """Columns for the pairs (sources[k], targets[k]). Fastest when equal targets are adjacent.

    Pairs that are not `detailed` get only what Welch's p-value needs.
    """
    out = _Comparisons(*np.full((len(_Comparisons._fields), len(sources)), np.nan))
    detailed = np.ones(len(sources), bool) if detailed is None else detailed
    _compare(record, sources, targets, first_lag, kernel_width(bandwidth), detailed, out)
    n, mean_wait, var_wait, m, mean_baseline, var_baseline, ks, ad, discrepancy = out
    return {
        "n_waits": n.astype(np.int64),
        "n_baseline": m.astype(np.int64),
        "mean_wait": mean_wait,
        "mean_baseline": mean_baseline,
        "ad": ad,
        "ks": ks,
        "mmd": discrepancy,
        **_welch(mean_wait - mean_baseline, var_wait, n, var_baseline, m, detailed),
    }


def _welch(
    difference: np.ndarray, var_a: np.ndarray, n: np.ndarray, var_b: np.ndarray, m: np.ndarray, detailed: np.ndarray
) -> dict[str, np.ndarray]:
    with np.errstate(divide="ignore", invalid="ignore"):
        a, b = var_a / n, var_b / m
        # Two samples without any spread (clockwork series) give no basis for a test.
        error = np.where(a + b > 0, np.sqrt(a + b), np.nan)
        df = (a + b) ** 2 / (a**2 / (n - 1) + b**2 / (m - 1))
        t = difference / error
    margin = _t_quantile(np.where(detailed, df, np.nan)) * error
    return {
        "t": t,
        "diff_low": difference - margin,
        "diff_high": difference + margin,
        "welch_p": 2 * special.stdtr(df, -np.abs(t)),
    }


def _t_quantile(df: np.ndarray) -> np.ndarray:
    """The 97.5% point. SciPy's search would take a tenth of a large run, so a series in 1/df serves where it can."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quantile = _T_SERIES(1 / df)
    few = df < _FEWEST_FOR_SERIES
    quantile[few] = special.stdtrit(df[few], _LEVEL)
    return quantile


@kernel
def _compare(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    first_lag: int,
    bandwidth: float,
    detailed: np.ndarray,
    out: _Comparisons,
) -> None:
    k = 0
    while k < len(targets):
        target = targets[k]
        indexed = as_target(steps_of(record, target), gaps_of(record, target))
        waits = np.empty(len(indexed.steps), np.int64)
        m = 0
        for wait in record.baseline[record.offsets[target] : record.offsets[target + 1]]:
            if wait >= 0:
                waits[m] = wait
                m += 1
        baseline = tally(waits[:m])
        m, mean_baseline, var_baseline = moments(baseline)
        # With a fixed bandwidth, the baseline's side of the MMD is the same for every source.
        weights = gaussian_weights(1.0 if bandwidth == MEDIAN else bandwidth, record.n_steps)
        within_baseline, smoothed = within_mean(baseline, m, weights), smooth(baseline, weights, 16 * m)
        while k < len(targets) and targets[k] == target:
            own = waits[: fill_waits(steps_of(record, sources[k]), indexed, first_lag, waits, waits)]
            n, out.mean_wait[k], out.var_wait[k] = moments_of(own)
            out.n[k], out.m[k], out.mean_baseline[k], out.var_baseline[k] = n, m, mean_baseline, var_baseline
            if not detailed[k]:
                k += 1
                continue
            sample = tally(own)
            out.ks[k], out.ad[k] = ks_and_ad(sample, n, baseline, m)
            if bandwidth == MEDIAN or n < 2 or not len(smoothed):
                out.mmd[k] = mmd(sample, n, baseline, m, bandwidth)
            else:
                between = 0.0
                for i in range(sample.shape[1]):
                    between += sample[1, i] * smoothed[min(sample[0, i], len(smoothed) - 1)]
                out.mmd[k] = within_mean(sample, n, weights) + within_baseline - 2 * between / (n * m)
            k += 1
