"""One pair's waits, bin by bin, beside its surrogates': the material for plots and intervals."""

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._events.record import Train
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.drawing import draw
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import Movers, make_plan, shared_runs
from tailwait._inference.nulls.rules import Null
from tailwait._inference.significance.hazard import null_counts, without_real_alignment
from tailwait._inference.significance.wait_table import N_CODES, wait_table_for
from tailwait._options import Options


class PairScan:
    def __init__(self, source: Train, target: Train, axis: TimeAxis, options: Options, null: Null, width: int) -> None:
        """`width` is that of the pair's lag window, which decides what counts as the real alignment."""
        n_steps = axis.n_steps
        self._table, self._width = wait_table_for([target], target.gaps, n_steps, options), width
        planned, rate = Chooser.of(options, axis).realignment(null, source, 0)
        self._plan = make_plan(
            source.steps, shared_runs(source.gaps, target.gaps, n_steps), n_steps, slots_of(axis), *planned, rate
        )
        self.edges = self._table.windows.edges + options.first_lag
        self.steps = self._plan.events.step.astype(np.int64)

    def chance(self, start: int = 0, stop: int = 2**31) -> np.ndarray:
        """What these steps add to the null's count of each code: with the real alignment, without it, and anywhere."""
        inside = (self.steps >= start) & (self.steps < stop)
        events, runs = Movers(*(row[inside] for row in self._plan.events)), np.clip(self._plan.runs, start, stop)
        part = self._plan._replace(events=events, runs=runs)
        counts = null_counts(part, self._table, True)
        anywhere = np.bincount(self._table.codes[0, start:stop], minlength=N_CODES)
        return np.array([counts, without_real_alignment(counts, part, self._table, self._width), anywhere])

    def surrogates(self, key: np.uint64, n: int) -> np.ndarray:
        """(n, events): the steps of the source's events in each surrogate."""
        moved = np.empty((n, len(self.steps)), np.uint32)
        shifts = np.zeros(2 * len(self._plan.segments.start), np.uint32)
        for number in range(n if len(self.steps) else 0):
            draw(self._plan, key, number, shifts, moved[number])
        return moved

    def counts(self, steps: np.ndarray, rows: np.ndarray, n_rows: int) -> np.ndarray:
        """How many of the `steps` of each row have each code."""
        cells = rows * N_CODES + self._table.codes[0, steps].astype(int)
        return np.bincount(cells.ravel(), minlength=n_rows * N_CODES).reshape(n_rows, N_CODES)

    def survival(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From counts of codes along the last axis: the waits that end in each bin, and the waits that reach it."""
        used = counts[..., : 2 * (len(self.edges) - 1)]
        leaving = used[..., ::2] + used[..., 1::2]
        return used[..., ::2], np.cumsum(leaving[..., ::-1], axis=-1)[..., ::-1]

    def expected(self, counts: np.ndarray, chance: np.ndarray, bins: np.ndarray) -> np.ndarray:
        """Waits that chance would end, as for `ratio`. `bins` is (bins, windows): 1 where a bin is part of a window."""
        ended, reached = self.survival(chance)
        hazard = np.where(ended > 1e-9, ended, 0) / np.maximum(reached, 1e-9)
        with_real, apart, anywhere = ((self.survival(counts)[1] * hazard[..., row, :]) @ bins for row in range(3))
        return np.maximum(apart, np.minimum(with_real, anywhere))


def lag_profile(scan: PairScan, key: np.uint64, n_surrogates: int, level: float) -> dict[str, np.ndarray]:
    """Per bin: the counts, their ratio, and the share of waits ended so far, each with the surrogates' band."""
    steps = np.vstack([scan.steps, scan.surrogates(key, n_surrogates)])
    counts = scan.counts(steps, np.arange(len(steps))[:, None], len(steps))
    ended, at_risk = scan.survival(counts)
    expected = scan.expected(counts, scan.chance(), np.eye(ended.shape[1]))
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
