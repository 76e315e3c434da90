"""Classes of pairs, each a first site, a second site and a lag, and what the data say about each."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.spatial.distance import cdist

from tailwait.msv._margins import BATCHES

_NEIGHBOURS = 6
_MOST_LAGS = 4
_TIE = 1e-9


@dataclass(frozen=True)
class Classes:
    source: np.ndarray
    target: np.ndarray
    lag: np.ndarray
    """In steps."""
    h: np.ndarray

    def __len__(self) -> int:
        return len(self.lag)

    def __getitem__(self, rows: np.ndarray) -> "Classes":
        return Classes(*(getattr(self, one.name)[rows] for one in fields(self)))

    def pairs(self, values: np.ndarray, row: int) -> tuple[np.ndarray, np.ndarray]:
        lag = self.lag[row]
        return values[self.source[row], : values.shape[1] - lag], values[self.target[row], lag:]


def neighbours(coordinates: np.ndarray, max_distance: float | None) -> np.ndarray:
    """Which pairs of sites to use, as a symmetric mask. Every site goes with itself."""
    distance = cdist(coordinates, coordinates)
    if max_distance is not None:
        return distance <= max_distance * (1 + 1e-9)
    reach = np.sort(distance, axis=1)[:, min(_NEIGHBOURS, len(distance) - 1)]
    near = distance <= reach[:, None] * (1 + 1e-9)
    return near | near.T


def classes_of(coordinates: np.ndarray, near: np.ndarray, lags: list[int]) -> Classes:
    source, target = (np.tile(sites, len(lags)) for sites in np.nonzero(near))
    lag, h = np.repeat(lags, near.sum()), coordinates[target] - coordinates[source]
    # At lag 0 both orders are one class, and the model has nothing to say about two gauges in one place.
    return Classes(source, target, lag, h)[(lag > 0) | ((source < target) & h.any(axis=1))]


def default_lags(excess: np.ndarray, quantile: float, coordinates: np.ndarray, near: np.ndarray) -> list[int]:
    """0 and a few doubling lags, up to where the dependence has faded."""
    ladder = [1]
    while 2 * ladder[-1] <= excess.shape[1] // (2 * BATCHES):
        theta, error = empirical(excess, quantile, classes_of(coordinates, near, [2 * ladder[-1]]))
        if not (2 - theta > 0.15 + 2 * error).any():
            break
        ladder.append(2 * ladder[-1])
    chosen = np.unique(np.linspace(0, len(ladder) - 1, _MOST_LAGS).round().astype(int))
    return sorted({0, 1, 2} if len(ladder) == 1 else {0, *(ladder[rung] for rung in chosen)})


def empirical(excess: np.ndarray, quantile: float, classes: Classes) -> tuple[np.ndarray, np.ndarray]:
    """Each class's extremal coefficient and its standard error; NaN if it has too few extremes.

    This is the F-madogram, censored. If both ranks are below u with chance u^theta, then the mean of the larger
    excess over the mean of either one is a known, increasing function of theta.
    """
    ratio, error = np.full((2, len(classes)), np.nan)
    gaps = np.isnan(excess).any(axis=1)
    for row in range(len(classes)):
        first, second = classes.pairs(excess, row)
        if gaps[classes.source[row]] or gaps[classes.target[row]]:
            seen = ~np.isnan(first + second)
            first, second = first[seen], second[seen]
        if len(first) < 2 * BATCHES or min(np.count_nonzero(first > 0), np.count_nonzero(second > 0)) < 10:
            continue
        starts = np.arange(BATCHES) * len(first) // BATCHES
        larger, either = (np.add.reduceat(one, starts) for one in (np.maximum(first, second), (first + second) / 2))
        ratio[row] = larger.sum() / either.sum()
        error[row] = np.std(larger - ratio[row] * either, ddof=1) * np.sqrt(BATCHES) / either.sum()
    theta = np.linspace(1, 4, 601)
    curve = (1 - quantile - (1 - quantile ** (theta + 1)) / (theta + 1)) / ((1 - quantile) ** 2 / 2)
    return np.asarray(np.interp(ratio, curve, theta)), error * np.interp(ratio, curve, np.gradient(theta, curve))


def tied(values: np.ndarray, classes: Classes) -> np.ndarray:
    """The classes in which one value turns up twice: a storm has gone exactly from the first site to the second.

    Rounding makes ties too. So values that a series keeps coming back to do not count, and the rest must be equal
    far more often than they are neighbours.
    """
    distinct = np.unique(values[~np.isnan(values)])
    starts = distinct[np.concatenate([[True], np.diff(distinct) > _TIE * np.abs(distinct[1:])])]
    codes = np.full(values.shape, np.nan)
    for series, rare in zip(values, codes, strict=True):
        code = np.searchsorted(starts, series, side="right")
        visits = np.bincount(code[np.diff(code, prepend=-1) != 0])
        np.copyto(rare, code, where=(visits[code] <= 2) & ~np.isnan(series))
    found = np.zeros(len(classes), bool)
    for row in range(len(classes)):
        apart = np.abs(np.subtract(*classes.pairs(codes, row)))
        found[row] = np.count_nonzero(apart == 0) > 5 + 3 * np.count_nonzero(apart == 1)
    return found
