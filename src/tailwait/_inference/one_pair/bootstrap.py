"""Intervals for one pair's statistics, from resampling long stretches of the record.

Every wait, and every coincidence, belongs to the stretch in which it falls. Drawing stretches with replacement
keeps clusters whole, and keeps each pair wait with the baseline wait that ends in the same event.
The stretches hold equal shares of the steps at which both series are observed.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import special

from tailwait._events.record import Train
from tailwait._events.waits import pair_waits
from tailwait._inference.nulls.plans import shared_runs
from tailwait._inference.one_pair.profile import PairScan
from tailwait._inference.paper.distances import kernel_width, ks_and_ad, mmd, moments
from tailwait._options import Options

Interval = tuple[float, float]


class Bootstrap:
    def __init__(
        self, source: Train, target: Train, n_steps: int, level: float, n: int, rng: np.random.Generator
    ) -> None:
        self._source, self._target = source, target
        runs = shared_runs(source.gaps, target.gaps, n_steps)
        # The events at the steps where both series are observed.
        self._source_steps = _within(source.steps, runs)
        self._target_steps = _within(target.steps, runs)
        n_events = min(len(self._source_steps), len(self._target_steps))
        self._n_stretches = int(np.clip(2 * np.sqrt(n_events), 8, 100))
        self._edges = _even_edges(runs, n_steps, self._n_stretches)
        # Row 0 is the record as it is; the others say how often a resample holds each stretch.
        draws = rng.multinomial(self._n_stretches, np.full(self._n_stretches, 1 / self._n_stretches), n)
        self._weights = np.vstack([np.ones(self._n_stretches), draws])
        stretches_with_both = np.intersect1d(self._stretch_of(self._source_steps), self._stretch_of(self._target_steps))
        df = len(stretches_with_both) - 1
        self._reach = special.stdtrit(df, (1 + level) / 2) * np.sqrt(1 + 1 / df) if df >= 4 else np.nan

    def distances(self, options: Options) -> dict[str, Interval]:
        waits, ends = pair_waits(self._source, self._target, options.first_lag)
        armed = self._target.baseline >= 0
        samples = self._tallies(waits, ends), self._tallies(self._target.baseline[armed], self._target.steps[armed])
        values = np.empty((len(self._weights), 4))
        for row, z, v in zip(values, *samples, strict=True):
            (n, mean_z, _), (m, mean_v, _) = moments(z), moments(v)
            row[:] = mean_z - mean_v, *ks_and_ad(z, n, v, m), mmd(z, n, v, m, kernel_width(options.bandwidth))
        difference, ks, ad, discrepancy = values.T
        low, high = self._around(ks)
        return {
            "mean_difference": self._around(difference),
            "ks": (np.maximum(low - _bias(ks), 0), np.minimum(high, 1)),
            "ad": self._squared(ad, 0, _bias(ad)),
            # The MMD is unbiased already, and can dip below zero by about 1/n.
            "mmd": self._squared(discrepancy, 1 / max(len(waits), 1), 0),
        }

    def _squared(self, values: np.ndarray, floor: float, bias: float) -> Interval:
        """For a sum of squares, whose root is nearer to normal than it is itself."""
        centred = np.append(values[0], values[1:] - _bias(values))
        low, high = self._around(np.sqrt(np.maximum(centred + floor, 0)), lambda root: np.maximum(root, 0) ** 2)
        return np.maximum(low - bias, 0) - floor, high - floor

    def ratio(self, scan: PairScan, low: int, high: int, estimate: float) -> Interval:
        counts = self._weights @ scan.counts(scan.steps, self._stretch_of(scan.steps), self._n_stretches)
        # Chance is estimated from the same record, so it is resampled too.
        stretches = [scan.chance(start, stop) for start, stop in pairwise(self._edges.tolist())]
        window = np.diff(np.clip(scan.edges, low, high + 1)) / np.diff(scan.edges)
        ended = np.bincount(self._stretch_of(scan.ending_within(low, high)), minlength=self._n_stretches)
        observed = self._weights @ ended
        expected = scan.expected(counts, np.tensordot(self._weights, stretches, 1), window)
        if observed[0] == 0:  # no resample has an event either, so fall back on the Poisson bound
            return 0.0, float(-np.log(special.ndtr(-self._reach)) / expected[0])
        with np.errstate(divide="ignore"):
            ratios = np.maximum(observed, 0.5) / expected
        # A window that takes part of a bin has only a rough `expected` here, which is enough for the spread.
        return self._around(np.log(ratios / ratios[0] * estimate), np.exp)

    def lead(self, low: int, high: int) -> Interval:
        source, target = self._source_steps, self._target_steps
        # For each event of the source, the target's events from `low` to `high` steps after it, and before it.
        n_after = target.searchsorted(source + high, "right") - target.searchsorted(source + low)
        n_before = target.searchsorted(source - low, "right") - target.searchsorted(source - high)
        stretches = self._stretch_of(source)
        after = self._weights @ np.bincount(stretches, n_after, self._n_stretches)
        before = self._weights @ np.bincount(stretches, n_before, self._n_stretches)
        lower, upper = self._around(np.log((after + 0.5) / (before + 0.5)) / 2, np.tanh)
        if after[0] and before[0]:
            return lower, upper
        # With one side empty the resamples cannot show its spread; the Poisson bound on zero can.
        most = -np.log(special.ndtr(-self._reach))
        return (
            min(lower, (after[0] - most) / (after[0] + most)) if after[0] else -1.0,
            max(upper, (most - before[0]) / (most + before[0])) if before[0] else 1.0,
        )

    def _stretch_of(self, steps: np.ndarray) -> np.ndarray:
        return self._edges[1:-1].searchsorted(steps, "right")

    def _tallies(self, waits: np.ndarray, steps: np.ndarray) -> list[np.ndarray]:
        values, which = np.unique(waits, return_inverse=True)
        counts = np.zeros((self._n_stretches, len(values)))
        np.add.at(counts, (self._stretch_of(steps), which), 1)
        return [np.array([values[row > 0], row[row > 0]], np.int64) for row in self._weights @ counts]

    def _around(self, values: np.ndarray, back: Callable[[np.ndarray], np.ndarray] = np.asarray) -> Interval:
        """values[0], give or take the spread of the resampled values, mapped `back` to the statistic's scale."""
        resampled = values[1:][np.isfinite(values[1:])]
        if len(resampled) < 0.9 * len(values):
            return np.nan, np.nan
        low, high = back(values[0] + np.array([-1, 1]) * self._reach * resampled.std(ddof=1))
        return float(low), float(high)


def _within(steps: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The `steps` that lie within the `runs`. Such a step has passed one more start than it has stops."""
    n_edges_passed = runs.searchsorted(steps, "right")
    return steps[n_edges_passed % 2 == 1]


def _even_edges(runs: np.ndarray, n_steps: int, n_stretches: int) -> np.ndarray:
    """From 0 to `n_steps`, with equally many steps of the `runs` from one edge to the next."""
    starts, stops = runs[::2], runs[1::2]
    # A *place* counts only the steps of the runs. One more run, at the end of the record, takes any that are left over.
    first_places = np.append(0, np.cumsum(stops - starts))
    first_steps = np.append(starts, n_steps)
    stretch_length = first_places[-1] // n_stretches + 1
    places = np.arange(1, n_stretches) * stretch_length
    run_of_place = first_places.searchsorted(places, "right") - 1
    inner_edges = first_steps[run_of_place] + places - first_places[run_of_place]
    return np.concatenate([[0], np.minimum(inner_edges, n_steps), [n_steps]])


def _bias(values: np.ndarray) -> float:
    """Noise only ever adds to a distance, and resampling adds as much again.

    The estimate is itself noisy, so it is used to lower an interval's lower end and not its upper.
    """
    resampled = values[1:][np.isfinite(values[1:])]
    return max(float(resampled.mean() - values[0]), 0) if len(resampled) else np.nan
