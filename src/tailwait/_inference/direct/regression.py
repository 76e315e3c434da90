"""Which series explain one target's shocks: forward stepwise regression, and a test of each series chosen.

1. Begin with the target's own past and the drivers.
2. Add the term, a series at a lag, with the largest partial correlation of the right sign, while that is clear. The
   sign matters: given a river's lower gauge, two unrelated tributaries seem opposed.
3. Often only storms are passed on. A series' lesser shocks are then noise, and it would leave part of what it explains
   to others. So offer each chosen term once more, by its highest shocks alone, and choose again.
4. For each series chosen, take all the other terms out of it and out of the target. Sum the products of these two
   residuals in long blocks of time, and test their mean by Student's t (batch means; Schmeiser, 1982). So neither
   clustering nor a change of volatility can pass for proof.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._inference.direct.evidence import CLEAR, Evidence
from tailwait._jit import summing

LEAST_GAIN = 20.0
"""The chi-square, or z = 4.5, that a term must gain. Hundreds are tried for each target."""
_PEAK = 2.0
"""About 4% of a series' shocks are higher."""
_MOST_TERMS = 60
_N_BLOCKS, _SHORTEST_BLOCK = 60, 10
_NOTHING_LEFT = 1e-4
"""The share of a term's sum of squares under which the others are taken to hold all of it."""
OWN = -1
"""In place of a series: the target's own past, or the constant."""


class Design(NamedTuple):
    """One target's terms. The first is the target, then come those that are always in, and then the candidates."""

    rows: np.ndarray
    """Shocks, with 0 where they are missing, and padded with zeros at both ends."""
    row: np.ndarray
    start: np.ndarray
    """With `row`, where each term's values begin in `rows`."""
    series: np.ndarray
    lag: np.ndarray
    sign: np.ndarray
    """That a candidate's partial correlation must have; 0 for either."""
    n_always: int
    """With the target."""

    def with_peaks_of(self, terms: np.ndarray) -> Design:
        """With one more candidate for each of these: what it has above `_PEAK`."""
        rows, row = np.unique(self.row[terms], return_inverse=True)
        peaks = np.maximum(self.rows[rows] - np.float32(_PEAK), 0)
        start, series, lag, sign = (
            np.append(one, one[terms]) for one in (self.start, self.series, self.lag, self.sign)
        )
        all_rows = np.append(self.row, len(self.rows) + row)
        return Design(np.vstack([self.rows, peaks]), all_rows, start, series, lag, sign, self.n_always)


def fitted(design: Design, used: np.ndarray) -> Regression:
    first = Regression(design, used)
    chosen = np.array([term for term in first.chosen if design.series[term] != OWN], int)
    # With a single series there is nothing to explain away.
    return Regression(design.with_peaks_of(chosen), used) if len(set(design.series[chosen])) > 1 else first


class Regression:
    """The stepwise fit on the steps that are `used`."""

    def __init__(self, design: Design, used: np.ndarray) -> None:
        self._design, self._used = design, used
        self._weight, self._n = used.astype(np.float32), int(np.count_nonzero(used))
        self._squares = products(design.rows**2, design.row, design.start, self._weight)
        self.chosen: list[int] = []
        self._products = {0: self._products_with(0)}
        # What the chosen terms leave of each term's square and of its product with the target, and the Cholesky
        # factor by which those are brought up to date.
        self._left, self._shared = self._squares.copy(), self._products[0].copy()
        self._factor = np.empty((0, len(design.row)))

        for term in range(1, design.n_always):
            self._add(term)
        self._first_correlations = self._correlations()
        for _ in range(_MOST_TERMS):
            correlations = self._correlations()
            best = int(np.argmax(correlations))
            if correlations[best] ** 2 * self._n < LEAST_GAIN:
                break
            self._add(best)
        self._terms = np.array([0, *self.chosen])
        self._gram = np.array([self._products[term][self._terms] for term in self._terms])
        self._coefficients = np.append(0, np.linalg.solve(self._gram[1:, 1:], self._gram[0, 1:]))

    def _products_with(self, term: int) -> np.ndarray:
        design = self._design
        values = design.rows[design.row[term], design.start[term] :][: len(self._weight)]
        return products(design.rows, design.row, design.start, values * self._weight)

    def _add(self, term: int) -> None:
        if not self._left[term] > _NOTHING_LEFT * self._squares[term]:
            return
        self._products[term] = self._products_with(term)
        known = np.einsum("k,kt->t", self._factor[:, term], self._factor)
        new = (self._products[term] - known) / np.sqrt(self._left[term])
        self._factor = np.vstack([self._factor, new])
        self._left -= new**2
        self._shared -= new * new[0]
        self.chosen.append(term)

    def _correlations(self) -> np.ndarray:
        """Each candidate's partial correlation in the direction of its sign; 0 if it has none to offer."""
        sign, is_open = self._design.sign, self._left > _NOTHING_LEFT * self._squares
        is_open[: self._design.n_always] = False
        if not self._left[0] > _NOTHING_LEFT * self._squares[0]:
            return np.zeros(len(sign))
        directed = np.where(sign == 0, np.abs(self._shared), sign * self._shared)
        return np.where(is_open, np.maximum(directed, 0) / np.sqrt(np.where(is_open, self._left, 1) * self._left[0]), 0)

    def alone(self, series: int) -> float | None:
        """The series' best correlation beyond the terms that are always in; None unless that is clear."""
        best = float(self._first_correlations[self._design.series == series].max(initial=0))
        return best if best**2 * self._n >= CLEAR else None

    def gain(self, series: int) -> float:
        """The chi-square that the series' terms would gain with only the target's own past beside them."""
        of_terms = self._design.series[self._terms]

        def left_by(terms: np.ndarray) -> float:
            terms = terms[terms > 0]
            moments = self._gram[0, terms]
            return float(self._gram[0, 0] - moments @ np.linalg.solve(self._gram[np.ix_(terms, terms)], moments))

        before, after = (left_by(np.flatnonzero(np.isin(of_terms, held))) for held in ([OWN], [OWN, series]))
        return self._n * (1 - after / before) if before > 0 else 0.0

    def evidence(self, series: int, sign: int, first_lag: int) -> Evidence | None:
        """For the series' terms of this sign, from `first_lag` on; None if it has none, or they gain too little."""
        design, terms, gram = self._design, self._terms, self._gram
        is_own = (design.series[terms] == series) & (design.lag[terms] >= first_lag) & (sign * self._coefficients > 0)
        if not is_own.any():
            return None
        # The target, and the series' part in its fit, as weighted sums of terms. Then the others are taken out of both.
        weights = np.array([terms == 0, np.where(is_own, self._coefficients, 0)], float)
        others = np.flatnonzero(~is_own)[1:]
        weights[:, others] = -np.linalg.solve(gram[np.ix_(others, others)], gram[others] @ weights.T).T
        target, part = (
            combined(design.rows, design.row[terms], design.start[terms], one, len(self._used)) for one in weights
        )
        together = (target * part)[self._used].astype(float)
        spread = float(np.prod(np.diag(weights @ gram @ weights.T)))
        if not (spread > 0 and together.sum() > 0 and together.sum() ** 2 / spread * self._n >= CLEAR):
            return None

        n_blocks = int(np.clip(self._n // _SHORTEST_BLOCK, 2, _N_BLOCKS))
        sums = np.add.reduceat(together, np.arange(n_blocks) * self._n // n_blocks)
        # Blocks that all lack a rare event agree too well, so the variance of independent steps is a floor.
        variance = max(n_blocks * sums.var(ddof=1), spread / self._n)
        p = special.stdtr(n_blocks - 1, -sums.sum() / np.sqrt(variance)) * np.count_nonzero(design.series == series)
        chief = terms[np.argmax(np.where(is_own, np.abs(self._coefficients) * np.sqrt(np.diag(gram)), 0))]
        return Evidence(sign, min(1.0, sums.sum() / np.sqrt(spread)), min(1.0, float(p)), int(design.lag[chief]))


_RUN = 1024
"""Single-precision sums are kept this short, so that they lose few digits."""


@summing
def products(rows: np.ndarray, row: np.ndarray, start: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each k, the dot product of `values` with `rows[row[k], start[k]:]`."""
    out = np.zeros(len(row))
    for first in range(0, len(values), _RUN):
        run = values[first : first + _RUN]
        for k in range(len(row)):
            term, total = rows[row[k], start[k] + first :], np.float32(0)
            for t in range(len(run)):
                total += term[t] * run[t]
            out[k] += total
    return out


@summing
def combined(rows: np.ndarray, row: np.ndarray, start: np.ndarray, weights: np.ndarray, n: int) -> np.ndarray:
    """The first `n` values of the sum, over k, of `weights[k]` times `rows[row[k], start[k]:]`."""
    out = np.zeros(n, np.float32)
    for k in range(len(row)):
        term, weight = rows[row[k], start[k] :], np.float32(weights[k])
        for t in range(n):
            out[t] += weight * term[t]
    return out
