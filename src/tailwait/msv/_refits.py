"""Fitting again to data from the fitted model, to learn how far estimates and misfits stray by chance.

Pairs overlap, so the curvature of their likelihood would give standard errors that are far too small.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailwait._progress import progress_bar
from tailwait.msv._classes import empirical
from tailwait.msv._margins import BATCHES, Levels, Margins, levels_of
from tailwait.msv._parameters import Parameters
from tailwait.msv._record import Record
from tailwait.msv._search import Search

_ENOUGH_EXTREMES = 2000
_ENOUGH_LAGS = 1000


@dataclass(frozen=True)
class Refits:
    record: Record
    margins: Margins
    parameters: Parameters
    vector: np.ndarray

    def run(self, count: int, rng: np.random.Generator, jobs: int, progress: bool) -> tuple[np.ndarray, np.ndarray]:
        """The parameters' standard errors, and the `misfits` of each copy."""
        streams, found = [np.random.default_rng(seed) for seed in rng.integers(2**63, size=count)], []
        with ThreadPoolExecutor(jobs) as pool, progress_bar("Standard errors", count, progress) as advance:
            try:
                for result in pool.map(self._one, streams):
                    found.append(result)
                    advance(1)
            finally:
                pool.shutdown(cancel_futures=True)
        estimates, by_chance = map(np.array, zip(*found, strict=True))
        shortening = self._missing.shape[1] / self.record.values.shape[1]
        return estimates.std(axis=0, ddof=1) * np.sqrt(shortening), by_chance

    @cached_property
    def _missing(self) -> np.ndarray:
        """The gaps of each copy. A very long record gets shorter copies, as variance is in proportion to 1/length."""
        missing = np.isnan(self.record.values)
        extreme_share = (1 - self.margins.quantile) * (1 - missing.mean())
        reach = max(self.parameters.search.classes.lag.max(), 0.1 / self.parameters.search.point(self.vector).delta)
        length = int(max(20_000, _ENOUGH_EXTREMES / extreme_share, _ENOUGH_LAGS * reach))
        stretches = np.array_split(missing, BATCHES, axis=1)
        return (
            missing if length >= missing.shape[1] else np.hstack([part[:, : length // BATCHES] for part in stretches])
        )

    def _one(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        model, search, q = self.parameters.model(self.vector), self.parameters.search, self.margins.quantile
        # A floor well inside the censored values changes nothing, and saves most of the simulation.
        floor = model.margin_quantile(2 * q - 1.3) if q > 0.7 else None
        steps, dt = self._missing.shape[1], self.parameters.dt
        copy = model.simulate(self.record.coordinates, steps=steps, dt=dt, floor=floor, rng=rng).to_numpy().T
        levels = levels_of(np.where(self._missing, np.nan, copy), self.margins, rng)
        again = search.maximise(levels, self.vector).vector
        return self.parameters.values(again), misfits(search, levels, self.margins.quantile, again)


def misfits(search: Search, levels: Levels, quantile: float, vector: np.ndarray) -> np.ndarray:
    """How far the classes are from the model, in standard errors: by extremal coefficients, and by scores."""
    theta, error = empirical(levels.excess, quantile, search.classes)
    residuals = np.nan_to_num((theta - search.coefficients(vector)[0]) / np.maximum(error, 1e-3))
    return np.sqrt(np.mean(np.square([residuals, search.pulls(levels, vector)]), axis=1))


def chance_limits(by_chance: np.ndarray) -> np.ndarray:
    """The largest `misfits` that pass. Without copies to judge by, only a gross one fails."""
    if not len(by_chance):
        return np.array([2.5, 1.6])
    logs = np.log(np.maximum(by_chance, 1e-3))
    return np.maximum(np.exp(logs.mean(axis=0) + 3.5 * logs.std(axis=0, ddof=1)), 1)
