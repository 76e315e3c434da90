"""The classical measures of extremal dependence, for two aligned series with NaN for missing."""

import numpy as np


def aligned(source: np.ndarray, target: np.ndarray, lag: int) -> tuple[np.ndarray, np.ndarray]:
    """Along the last axis, the source at each step beside the target `lag` steps later."""
    n = source.shape[-1] - abs(lag)
    return (source[..., :n], target[..., lag:]) if lag >= 0 else (source[..., -lag:], target[..., :n])


def chi_matrix(values: np.ndarray, quantile: float | np.ndarray, lag: int) -> np.ndarray:
    """[i, j]: the share of series i's values above its quantile that find series j above its own.

    `values` is (series, steps). `quantile` is one number for all series, or one for each.
    """
    observed = ~np.isnan(values)
    quantiles = np.broadcast_to(quantile, len(values))
    above = np.array([_exceedances(series, own) for series, own in zip(values, quantiles, strict=True)], float)
    source, target = aligned(above, above, lag)
    with np.errstate(invalid="ignore"):
        chi = (source @ target.T) / (source @ aligned(above, observed.astype(float), lag)[1].T)
    return np.where(above.any(axis=1), chi, np.nan)


def _exceedances(series: np.ndarray, quantile: float) -> np.ndarray:
    """Values above the quantile; or at it, if it is also the largest, as in capped or yes-no data."""
    observed = series[~np.isnan(series)]
    if not len(observed) or np.ptp(observed) == 0:
        return np.zeros(len(series), bool)
    level = np.quantile(observed, quantile)
    return series > level if level < observed.max() else series >= level


def tied_share(series: np.ndarray) -> float:
    """The share of the commonest value."""
    observed = series[~np.isnan(series)]
    return float(np.unique(observed, return_counts=True)[1].max() / len(observed)) if len(observed) else 0.0


def block_maxima(values: np.ndarray, block: int) -> np.ndarray:
    """Along the last axis. A block with over a fifth of its values missing has no maximum."""
    blocks = values[..., : values.shape[-1] // block * block].reshape(*values.shape[:-1], -1, block)
    return np.where(np.isnan(blocks).mean(axis=-1) > 0.2, np.nan, np.fmax.reduce(blocks, axis=-1))


def pickands(x: np.ndarray, y: np.ndarray, w: np.ndarray) -> np.ndarray:
    """The madogram estimate of A(w), kept within the bounds that every Pickands function obeys.

    For uniform U and V with an extreme-value copula, max(U^(1/(1-w)), V^(1/w)) has mean A/(1 + A).
    """
    both = ~(np.isnan(x) | np.isnan(y))
    if both.sum() < 10 or np.ptp(x[both]) == 0 or np.ptp(y[both]) == 0:
        return np.full(len(w), np.nan)
    from scipy import stats  # it takes a third of a second to import

    u, v = stats.rankdata([x[both], y[both]], axis=1) / (both.sum() + 1)
    with np.errstate(divide="ignore"):
        # The maximum is the mean of the two, which is known exactly, plus half their distance.
        spread = np.array([np.abs(u ** (1 / (1 - one)) - v ** (1 / one)).mean() / 2 for one in w])
    mean = spread + ((1 - w) / (2 - w) + w / (1 + w)) / 2
    return np.clip(mean / (1 - mean), np.maximum(w, 1 - w), 1)
