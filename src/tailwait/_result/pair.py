"""`Pair`: one ordered pair of a result, in detail."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._inference.waits import pair_waits
from tailwait._result import summary
from tailwait._text import printable

if TYPE_CHECKING:
    from tailwait._result.result import Result


class Pair:
    """What `Result.pair` returns."""

    def __init__(self, result: Result, source: int, target: int) -> None:
        self._result = result
        self._source, self._target = result._record.train(source), result._record.train(target)
        self.source: str = result.series.index[source]
        self.target: str = result.series.index[target]

    @cached_property
    def statistics(self) -> pd.Series:
        """The pair's row of `Result.pairs`."""
        pairs = self._result.pairs
        rows = pairs[(pairs["source"] == self.source) & (pairs["target"] == self.target)]
        if rows.empty:
            raise InputError(f"{printable(self.source)} -> {printable(self.target)} is not among this result's pairs.")
        return rows.iloc[0]

    @property
    def waits(self) -> np.ndarray:
        """Steps from a source event to the next target event (the paper's Z), in time order."""
        return pair_waits(self._source, self._target, self._result._options.first_lag)

    @property
    def baseline_waits(self) -> np.ndarray:
        """Steps from the target's arming to its event (the paper's V), in time order."""
        return self._target.baseline_waits.astype(np.int64)

    def __repr__(self) -> str:
        return summary.sentence(self._result, self.statistics)
