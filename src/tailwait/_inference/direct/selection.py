"""The terms that explain one target: added one at a time while they help, and dropped when later ones do their work."""

from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.algebra import NOTHING_LEFT, swept
from tailwait._inference.direct.terms import Products, Term, as_rows, cross
from tailwait._inference.significance.windows import windows_up_to
from tailwait._jit import inlined, kernel

SHORT_LAGS = 3
"""The target's own past and every given driver are in the model up to this lag, whether or not they seem to help."""
_LEAST_GAIN = 12.0
"""In chi-square units, or z = 3.5. No weaker term could pass a test that is adjusted for lags and pairs."""
_MOST_TERMS = 64
_AROUND_PEAK = 2


class Model(NamedTuple):
    terms: list[Term]
    """Those that are always in come first, then the rest as they were chosen."""
    weights: np.ndarray
    gains: np.ndarray
    """What leaving out each term would cost, in chi-square units."""
    alone: np.ndarray
    """Per series: its best window's correlation with the target, beyond the given drivers alone."""
    peaks: np.ndarray
    """Per series: the lag at which it goes with the target most."""


def lag_windows(reach: int) -> np.ndarray:
    """Rows of first and last lag: the same step by itself, and the scan's windows from lag 1 on."""
    scan = windows_up_to(reach - 1)
    return np.vstack([[0, 0], np.column_stack([scan.edges[scan.first] + 1, scan.edges[scan.stop]])])


def profile(products: Products, target: int, source: int, first: int, last: int) -> np.ndarray:
    """The product of the target with the source at each of these lags."""
    lags = np.arange(first, last + 1)
    terms = np.column_stack([np.full_like(lags, source), lags, lags])
    return cross(products, target, as_rows([Term(target, 0, 0)]), terms)[0]


def explain(products: Products, target: int, drivers: list[int], n_steps: int, is_counts: bool) -> Model:
    short = range(min(SHORT_LAGS, products.reach) + 1)
    given = [Term(driver, lag, lag) for driver in drivers if driver != target for lag in short]
    always = given + [Term(target, lag, lag) for lag in short[1:]]
    candidates, peaks = _candidates(products, target)
    candidates = np.vstack([as_rows([Term(target, 0, 0), *always]), candidates])
    chosen, alone = add_terms(products, target, candidates, len(given), len(always), n_steps, is_counts)
    terms = candidates[np.append(0, chosen)]
    table, kept = cross(products, target, terms, terms), np.arange(1, len(terms))
    while True:
        fit = swept(table, kept)
        noise = max(fit[0, 0], NOTHING_LEFT * table[0, 0], 1e-300) / n_steps
        gains = fit[0, kept] ** 2 / np.maximum(-fit[kept, kept], 1e-300) / noise
        optional = gains[len(always) :]
        if not len(optional) or optional.min() >= _LEAST_GAIN:
            return Model([Term(*row) for row in terms[kept].tolist()], fit[0, kept], gains, alone, peaks)
        kept = np.delete(kept, len(always) + optional.argmin())


def _candidates(products: Products, target: int) -> tuple[np.ndarray, np.ndarray]:
    """Far windows are wide, so each series also offers the single lags around its own peak."""
    windows, n_series = lag_windows(products.reach), len(products.summed)
    by_lag = np.diff(products.summed[:, target], n=2, axis=1, prepend=products.summed[:, target, 1:2])
    peaks = np.abs(by_lag).argmax(axis=1)
    near = np.clip(peaks[:, None] + np.arange(-_AROUND_PEAK, _AROUND_PEAK + 1), 0, products.reach)
    first, last = (np.hstack([np.tile(ends, (n_series, 1)), near]) for ends in windows.T)
    terms = np.column_stack([np.repeat(np.arange(n_series), first.shape[1]), first.ravel(), last.ravel()])
    return terms[(terms[:, 0] != target) | (terms[:, 1] > 0)], peaks


@inlined
def _discount(excess: float, explained: float, by_chance: float) -> float:
    """The part of a least-squares gain that Poisson's law allows an excess of coincidences.

    One coincidence of two rare events proves little, and so do a few more in a burst that explains many.
    """
    expected = by_chance + max(explained, 0.0)
    if excess < 0.01 * expected:
        return by_chance / expected
    return 2 * ((expected + excess) * np.log1p(excess / expected) - excess) * by_chance / excess**2


@kernel
def add_terms(
    products: Products, target: int, terms: np.ndarray, n_given: int, n_always: int, n_steps: int, is_counts: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Forward selection by a growing Cholesky factor. `terms` has the target, then those always in, then the rest.

    Returns the rows chosen, and `Model.alone`.
    """
    n, most = len(terms), n_always + _MOST_TERMS
    shared, whole = cross(products, target, terms[:1], terms)[0], np.empty(n)
    for c in range(n):
        whole[c] = cross(products, target, terms[c : c + 1], terms[c : c + 1])[0, 0]
    at_first, left, factor = shared.copy(), whole.copy(), np.zeros((most, n))
    chosen, alone = np.empty(most, np.int64), np.zeros(len(products.summed))
    for k in range(most):
        for c in range(n_always + 1, n if k == n_given else 0):
            if left[c] > 0 and left[0] > 0:
                alone[terms[c, 0]] = max(alone[terms[c, 0]], abs(shared[c]) / np.sqrt(left[c] * left[0]))
        best, gain = k + 1, 0.0
        if k >= n_always:
            for c in range(n_always + 1, n if left[0] > NOTHING_LEFT * whole[0] else 0):
                if left[c] > NOTHING_LEFT * whole[c] and left[c] > 0:
                    its_gain = shared[c] ** 2 / (left[c] * left[0] / n_steps)
                    if is_counts and its_gain > gain:
                        its_gain *= _discount(shared[c], at_first[c] - shared[c], whole[c] * left[0] / n_steps)
                    if its_gain > gain:
                        best, gain = c, its_gain
            if gain < _LEAST_GAIN:
                return chosen[:k], alone
        chosen[k] = best
        if left[best] > NOTHING_LEFT * whole[best] and left[best] > 0:
            row, scale = cross(products, target, terms[best : best + 1], terms)[0], 1 / np.sqrt(left[best])
            for earlier in range(k):
                part = factor[earlier, best]
                for c in range(n):
                    row[c] -= part * factor[earlier, c]
            for c in range(n):
                factor[k, c] = row[c] * scale
                shared[c] -= factor[k, c] * factor[k, 0]
                left[c] -= factor[k, c] ** 2
    return chosen, alone
