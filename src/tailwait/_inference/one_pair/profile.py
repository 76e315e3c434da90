"""One pair's waits, bin by bin, beside its surrogates': the material for plots and intervals."""

from dataclasses import replace

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._events.record import Train
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.plans import MovedEvents
from tailwait._inference.nulls.rules import Null
from tailwait._inference.nulls.surrogates import plan_for, surrogates_of
from tailwait._inference.significance.hazard import null_counts, without_real_alignment
from tailwait._inference.significance.wait_table import N_CODES, WaitTable, longest_lag, wait_table_for
from tailwait._options import Options


class PairScan:
    def __init__(
        self, source: Train, target: Train, axis: TimeAxis, options: Options, null: Null, width: int, back: bool = False
    ) -> None:
        """`width` is that of the pair's lag window, which decides what counts as the real alignment.

        With `back`, a wait runs back in time, to the target's last event before the source's.
        """
        self._target, self._width = target, width
        self._table = _table_back(target, axis, options) if back else _table(target, axis, options)
        self._plan = plan_for(Chooser.of(options, axis), null, source, target)
        self.edges = self._table.windows.edges + (1 if back else options.first_lag)
        self.steps = self._plan.events.step.astype(np.int64)

    def ending_within(self, low: int, high: int) -> np.ndarray:
        """The steps of the source's events whose waits end at these lags."""
        steps = self.steps[self._table.codes[0, self.steps] % 2 == 0]
        waits = self._target.steps[np.searchsorted(self._target.steps, steps + self.edges[0])] - steps
        return steps[(low <= waits) & (waits <= high)]

    def chance(self, start: int = 0, stop: int = 2**31) -> np.ndarray:
        """What these steps add to the null's count of each code: with the real alignment, without it, and anywhere."""
        inside = (self.steps >= start) & (self.steps < stop)
        events = MovedEvents(*(row[inside] for row in self._plan.events))
        runs = np.clip(self._plan.runs, start, stop)
        so_far = np.cumsum(np.bincount(events.segment, minlength=len(self._plan.segments.start)))
        segments = self._plan.segments._replace(events_so_far=so_far)
        part = self._plan._replace(events=events, runs=runs, segments=segments)
        counts = null_counts(part, self._table, True)
        anywhere = np.bincount(self._table.codes[0, start:stop], minlength=N_CODES)
        return np.array([counts, without_real_alignment(counts, part, self._table, self._width), anywhere])

    def surrogates(self, key: np.uint64, n: int) -> np.ndarray:
        """(n, events): the steps of the source's events in each surrogate."""
        return surrogates_of(self._plan, key, n)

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


def _table(target: Train, axis: TimeAxis, options: Options) -> WaitTable:
    return wait_table_for([target], target.gaps, axis.n_steps, options, axis.natural_step)


def _table_back(target: Train, axis: TimeAxis, options: Options) -> WaitTable:
    """The table of the target's mirror image, turned round again."""
    n_steps = axis.n_steps
    last = n_steps - 1
    reach = max(1, longest_lag([target], n_steps, options, axis.natural_step))
    mirrored = target._replace(
        steps=last - target.steps[::-1], gaps=n_steps - target.gaps[::-1], holes=last - target.holes[::-1]
    )
    table = _table(mirrored, axis, replace(options, test="scan", same_step="skip", max_lag=reach))
    table.codes[:, :n_steps] = table.codes[:, last::-1]
    return table._replace(gaps=target.gaps)


def profile_before(scan: PairScan, key: np.uint64, n_surrogates: int, level: float) -> dict[str, np.ndarray]:
    """The counts and ratios of a scan that runs back, at negative lags in ascending order."""
    bins = {name: column[::-1] for name, column in lag_profile(scan, key, n_surrogates, level).items()}
    counted = {name: column for name, column in bins.items() if not name.startswith("share")}
    return counted | {"lag_low": -bins["lag_high"], "lag_high": -bins["lag_low"]}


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
