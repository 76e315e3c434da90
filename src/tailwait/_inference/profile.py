"""One pair's waits, bin by bin, beside its surrogates': the material for plots and intervals."""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Train
from tailwait._inference.hazard import hazards, null_counts, without_real_alignment
from tailwait._inference.lookout import ABSENT, N_CODES, lookout_for
from tailwait._inference.scan import LEAST_SHARE_OF_EXPECTED
from tailwait._inference.surrogates import draw, make_plan, shared_runs
from tailwait._options import Options


class Null(NamedTuple):
    kind: int
    period: float
    block: int


class PairScan:
    def __init__(self, source: Train, target: Train, n_steps: int, options: Options, null: Null, width: int) -> None:
        """`width` is that of the pair's lag window, which decides what counts as the real alignment."""
        lookout = lookout_for([target], target.gaps, n_steps, options)
        self._codes = lookout.codes[0]
        self._plan = make_plan(source.steps, shared_runs(source.gaps, target.gaps, n_steps), n_steps, *null)
        self.edges = lookout.windows.edges + options.first_lag
        chance, n_bins = null_counts(self._plan, lookout, len(source.gaps) > 0), len(self.edges) - 1
        self._with_real = hazards(chance, n_bins)
        self._hazard = hazards(without_real_alignment(chance, self._plan, lookout, width), n_bins)
        self.steps = self._plan.events[4].astype(np.int64)

    def surrogates(self, key: np.uint64, n: int) -> np.ndarray:
        """(n, events): the steps of the source's events in each surrogate."""
        moved = np.empty((n, len(self.steps)), np.uint32)
        shifts = np.zeros(self._plan.segments.shape[1], np.uint32)
        for number in range(n if len(self.steps) else 0):
            draw(self._plan, key, number, shifts, moved[number])
        return moved

    def tally(self, steps: np.ndarray, rows: np.ndarray | int, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Waits that end in each bin, and waits that reach it, for the `steps` of each row."""
        counts = np.bincount((rows * N_CODES + self._codes[steps].astype(int)).ravel(), minlength=n_rows * N_CODES)
        counts = counts.reshape(n_rows, N_CODES)[:, : min(2 * len(self._hazard), ABSENT)]
        leaving = counts[:, ::2] + counts[:, 1::2]
        return counts[:, ::2], np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]

    def expected(self, at_risk: np.ndarray, bins: np.ndarray | None = None) -> np.ndarray:
        """Waits that chance would end in each bin, or in the chosen `bins` together."""
        apart, least = at_risk * self._hazard, LEAST_SHARE_OF_EXPECTED * at_risk * self._with_real
        if bins is None:
            return np.maximum(apart, least)
        return np.maximum(apart[..., bins].sum(axis=-1), least[..., bins].sum(axis=-1))


def lag_profile(scan: PairScan, key: np.uint64, n_surrogates: int, level: float) -> dict[str, np.ndarray]:
    """Per bin: the counts, their ratio, and the share of waits ended so far, each with the surrogates' band."""
    steps = np.vstack([scan.steps, scan.surrogates(key, n_surrogates)])
    ended, at_risk = scan.tally(steps, np.arange(len(steps))[:, None], len(steps))
    expected = scan.expected(at_risk)
    with np.errstate(invalid="ignore"):
        ratio = np.where(expected[0] > 0, np.nan_to_num(ended / expected), np.nan)
    share = 1 - np.cumprod(1 - ended / np.maximum(at_risk, 1), axis=1)
    tails = [(1 - level) / 2, (1 + level) / 2]
    ratio_band, share_band = np.quantile(ratio[1:], tails, axis=0), np.quantile(share[1:], tails, axis=0)
    return {
        "lag_low": scan.edges[:-1],
        "lag_high": scan.edges[1:] - 1,
        "observed": ended[0],
        "expected": expected[0],
        "ratio": ratio[0],
        "ratio_null_low": ratio_band[0],
        "ratio_null_high": ratio_band[1],
        "share": share[0],
        "share_null": share[1:].mean(axis=0),
        "share_null_low": share_band[0],
        "share_null_high": share_band[1],
    }
