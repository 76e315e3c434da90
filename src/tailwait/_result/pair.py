"""`Pair`: one ordered pair of a result, in detail."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._inference.bootstrap import Bootstrap
from tailwait._inference.nulls import Chooser
from tailwait._inference.profile import Null, PairScan, lag_profile
from tailwait._inference.surrogates import NULL_NAMES
from tailwait._inference.testing import stream_keys
from tailwait._inference.waits import pair_waits
from tailwait._options import check_share, check_whole
from tailwait._result import summary
from tailwait._text import printable

if TYPE_CHECKING:
    from tailwait._result.result import Result


class Pair:
    """What `Result.pair` returns."""

    def __init__(self, result: Result, source: int, target: int, row: pd.Series | None = None) -> None:
        self._result, self._row = result, row
        self._source, self._target = result._record.train(source), result._record.train(target)
        self.source: str = result.series.index[source]
        self.target: str = result.series.index[target]

    @property
    def statistics(self) -> pd.Series:
        """The pair's row of `Result.pairs`."""
        if self._row is None:
            pairs = self._result.pairs
            rows = pairs[(pairs["source"] == self.source) & (pairs["target"] == self.target)]
            if rows.empty:
                names = f"{printable(self.source)} -> {printable(self.target)}"
                raise InputError(f"{names} is not among this result's pairs: sources, targets or keep left it out.")
            self._row = rows.iloc[0]
        return self._row

    @property
    def waits(self) -> np.ndarray:
        """Steps from a source event to the next target event (the paper's Z), in time order."""
        return pair_waits(self._source, self._target, self._result._options.first_lag)[0]

    @property
    def baseline_waits(self) -> np.ndarray:
        """Steps from the target's arming to its event (the paper's V), in time order."""
        return self._target.baseline_waits.astype(np.int64)

    def profile(self, *, level: float = 0.95, surrogates: int = 199) -> pd.DataFrame:
        """The waits from every source event, one row per lag bin, beside what the null gives.

        `observed` waits end in the bin where chance would end `expected`; `ratio` is their quotient; `share` of
        all waits have ended by `lag_high`. The `_null_low` and `_null_high` columns hold the middle `level` of the
        surrogates, bin by bin.
        """
        surrogates, level = check_whole("surrogates", surrogates, 2, 100_000), check_share("level", level)
        return pd.DataFrame(lag_profile(self._scan, self._key, surrogates, level))

    def intervals(self, *, level: float = 0.95, resamples: int = 999) -> pd.DataFrame:
        """Block-bootstrap intervals, with columns `estimate`, `low` and `high`; empty where events are too few.

        Those for `ratio` and `lead` hold the pair's lags fixed. The result's seed makes them repeatable.
        """
        row, result = self.statistics, self._result
        how = check_share("level", level), check_whole("resamples", resamples, 20, 100_000)
        bootstrap = Bootstrap(self._source, self._target, result._axis.n_steps, *how, np.random.default_rng(self._key))
        bounds = bootstrap.distances(result._options)
        if "ratio" in row:
            bounds["ratio"] = bounds["lead"] = (np.nan, np.nan)
            if pd.notna(row["ratio"]):
                bounds["ratio"] = bootstrap.ratio(self._scan, int(row["lag_low"]), int(row["lag_high"]))
            if pd.notna(row["lead"]):
                bounds["lead"] = bootstrap.lead(int(row["lead_lag_low"]), int(row["lead_lag_high"]))
        estimates = {**row, "mean_difference": row["mean_wait"] - row["mean_baseline"]}
        rows = {name: (estimates[name], *ends) for name, ends in bounds.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"], dtype=float)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw the pair's waits against the null's band; see `tailwait.plot.waits`."""
        from tailwait import plot

        return plot.waits(self, ax=ax, **options)

    @cached_property
    def _key(self) -> np.uint64:
        keys = stream_keys(self._result.seed, [self.source, self.target])
        return np.uint64(keys[0, 0] ^ keys[1, 1])

    @cached_property
    def _scan(self) -> PairScan:
        row, options, axis = self.statistics, self._result._options, self._result._axis
        if "null" in row:
            period, block = np.nan_to_num([row["null_period"], row["null_block"]])
            null = Null(NULL_NAMES.index(row["null"]), float(period), int(block))
            width = int(np.nan_to_num(row["lag_high"] - row["lag_low"])) + 1
        else:  # Welch's test drew no surrogates, so show the null that the default would take
            chooser = Chooser.of(options, axis)
            nulls = chooser.choose(chooser.rhythms([self._source, self._target]), *np.array([[0], [1]]))
            null, width = Null(*(field.item() for field in nulls)), 1
        return PairScan(self._source, self._target, axis, options, null, width)

    def __repr__(self) -> str:
        return summary.sentence(self._result, self.statistics)
