"""One target's models: by the season alone, by its own past, and with other series."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailwait._inference.forecast import logistic
from tailwait._inference.forecast.logistic import Sample
from tailwait._inference.forecast.selection import select
from tailwait._inference.forecast.terms import Terms

FEWEST_SPELLS = 5
"""Of extremes, that a fit needs."""
_KEPT_PER_CHANCE, _LEAST_KEPT = 10, 0.1
"""For the choice of terms, a row without an extreme is kept with so many times its chance, or at least this often."""
_FEWEST_KEPT = 2000
_RELIABLE = 0.95
"""A model has not learnt to do without a series that was observed at more than this share of its rows."""


class Model(NamedTuple):
    """The weights are for the terms as they are, not standardised."""

    usual: np.ndarray
    """For `Terms.season`."""
    alone: np.ndarray
    """For `Terms.own`."""
    columns: np.ndarray
    """Of `Terms.others`, that the full model takes."""
    full: np.ndarray
    """For `Terms.own`, and then those columns."""
    is_needed: np.ndarray
    """For each column, whether the full model is unusable while its series is missing."""


class Chances(NamedTuple):
    """At each row."""

    full: np.ndarray
    alone: np.ndarray
    usual: np.ndarray


class Target:
    """One series, with the terms of a record."""

    def __init__(self, terms: Terms, number: int) -> None:
        self.terms, self.number, self.own = terms, number, terms.own(number)
        self._series_of = np.arange(terms.others.shape[1]) // len(terms.other_names)

    def fit(self, rows: np.ndarray, outcomes: np.ndarray, is_source: np.ndarray) -> Model | None:
        """On these rows. None if they have too few spells of extremes."""
        terms, n_season = self.terms, self.terms.season.shape[1]
        if np.count_nonzero(np.diff(outcomes) > 0) < FEWEST_SPELLS:
            return None
        own = _Standardised(self.own[rows])
        sample = Sample(own.terms, outcomes.astype(np.float32), np.ones(len(rows), np.float32))
        usual = logistic.fit(sample._replace(terms=own.terms[:, :n_season]), terms.ridge)
        alone = logistic.fit(sample, terms.ridge, usual)

        kept, counts = _thinned(sample, alone)
        candidates = _Standardised(terms.others[rows[kept]], counts, has_constant=False)
        is_allowed = is_source[self._series_of] & (self._series_of != self.number)
        thin = Sample(own.terms[kept], sample.outcomes[kept], counts)
        chosen, full = select(thin, candidates.terms, is_allowed, terms.ridge, alone)

        columns = np.array(chosen, np.int64)
        means, spreads = (
            np.append(own.means, candidates.means[columns]),
            np.append(own.spreads, candidates.spreads[columns]),
        )
        if chosen:
            added = (terms.others[:, columns][rows] - candidates.means[columns]) / candidates.spreads[columns]
            full = logistic.fit(sample.with_terms(added), terms.ridge, full)
        is_needed = terms.is_seen[self._series_of[columns]][:, rows].mean(axis=1) > _RELIABLE
        usual, alone, full = (_as_given(weights, means, spreads) for weights in (usual, alone, full))
        return Model(usual, alone, columns, full, is_needed)

    def chances(self, model: Model, rows: slice) -> Chances:
        """NaN where the target itself is missing. Where a series that is needed is, its own past stands in."""
        terms, own = self.terms, self.own[rows]
        alone = np.where(terms.is_seen[self.number, rows], logistic.chances(own, model.alone), np.nan)
        full = logistic.chances(np.hstack([own, terms.others[rows][:, model.columns]]), model.full)
        is_whole = terms.is_seen[self._series_of[model.columns[model.is_needed]], rows].all(axis=0)
        full = np.where(is_whole & ~np.isnan(alone), full, alone)
        return Chances(full, alone, logistic.chances(terms.season[rows], model.usual))


class _Standardised:
    """Terms with mean 0 and standard deviation 1, so that one penalty suits them all. It overwrites `terms`."""

    def __init__(self, terms: np.ndarray, counts: np.ndarray | None = None, has_constant: bool = True) -> None:
        shares = np.full(len(terms), 1 / len(terms), np.float32) if counts is None else counts / counts.sum()
        self.means = shares @ terms
        self.means[:has_constant] = 0
        terms -= self.means
        spreads = np.sqrt(np.einsum("r,rt,rt->t", shares, terms, terms))
        self.spreads = np.where(spreads > 1e-4, spreads, np.float32(np.inf))  # a constant term gets no weight
        terms /= self.spreads
        self.terms = terms


def _as_given(weights: np.ndarray, means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    plain = weights / spreads[: len(weights)]
    plain[0] -= plain @ means[: len(weights)]
    return plain


def _thinned(sample: Sample, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that say most, and how much each then counts. Rows are kept at even intervals, not by chance."""
    least = max(_LEAST_KEPT, _FEWEST_KEPT / len(sample.outcomes))
    chance = logistic.chances(sample.terms, weights)
    shares = np.minimum(np.where(sample.outcomes > 0, 1, np.maximum(_KEPT_PER_CHANCE * chance, least)), 1)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(shares) + 0.5), prepend=0))
    return kept, (sample.counts[kept] / shares[kept]).astype(np.float32)
