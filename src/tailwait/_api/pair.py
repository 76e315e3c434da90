"""`Pair`: one ordered pair of a result, in detail."""

from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._keywords import methods_check_keywords
from tailwait._options import Span
from tailwait._result.findings import Findings
from tailwait._result.pair_detail import PairDetail
from tailwait._result.pairs.sentences import Sentences


@methods_check_keywords
class Pair:
    """What `Result.pair` returns.

    To make one directly, give a result and the positions of the source and the target in its `series`. `row` is the
    pair's row of `pairs`, which is otherwise looked up.
    """

    def __init__(self, result: Any, source: int, target: int, row: pd.Series | None = None) -> None:
        findings = getattr(result, "_findings", None)  # `Result` imports this class, so it cannot be imported here
        if not isinstance(findings, Findings):
            raise InputError(f"A pair is made from a result, not a {type(result).__name__}.")
        self._detail = PairDetail(findings, source, target, row)
        self.source: str = self._detail.source
        self.target: str = self._detail.target

    @property
    def statistics(self) -> pd.Series:
        """The pair's row of `Result.pairs`."""
        return self._detail.statistics

    @property
    def waits(self) -> np.ndarray:
        """Steps from a source event to the next target event (the paper's Z), in time order."""
        return self._detail.waits

    @property
    def baseline_waits(self) -> np.ndarray:
        """Steps from the target's arming to its event (the paper's V), in time order."""
        return self._detail.baseline_waits

    def profile(self, *, level: float = 0.95, surrogates: int = 199, negative: bool = False) -> pd.DataFrame:
        """The waits from every source event, one row per lag bin, beside what the null gives.

        `observed` waits end in the bin where chance would end `expected`; `ratio` is their quotient; `share` of
        all waits have ended by `lag_high`. The `_null_low` and `_null_high` columns hold the middle `level` of the
        surrogates, bin by bin. With `negative`, rows for negative lags come first: their waits run back from each
        source event to the target's last event before it, and they have no `share`.
        """
        return self._detail.profile(level, surrogates, negative)

    def peaks(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each separate window of lags that stands out, the clearest first; at negative lags the target comes first.

        `observed` pairs of events lie from `lag_low` to `lag_high`, most of all at `lag`, where the null puts
        `expected`. `follows` and `usually` are as in `Result.pairs`. An unrelated pair shows no peak with probability
        `level`. A search for suppression gives troughs.
        """
        return self._detail.peaks(level)

    def by_size(self, within: Span, *, level: float = 0.95) -> pd.DataFrame:
        """Is a bigger extreme passed on more often? One row for each class of the source's events, the biggest last.

        The last class has the 20 biggest, and each class before it twice as many. Their peaks run from `peak_low` to
        `peak_high`. Of `n_events`, the target follows `n_followed` at most `within` later, in steps or as a span such
        as "3 days". `chance`, `low`, `high` and `usually` are as in `Result.chance`.
        """
        return self._detail.by_size(within, level)

    def intervals(self, *, level: float = 0.95, resamples: int = 999) -> pd.DataFrame:
        """Block-bootstrap intervals, with columns `estimate`, `low` and `high`; empty where events are too few.

        Those for `ratio` and `lead` hold the pair's lags fixed. The result's seed makes them repeatable.
        """
        return self._detail.intervals(level, resamples)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw the pair's waits against the null's band; see `tailwait.plot.waits`."""
        from tailwait._viz.figures.lags import waits

        return waits(self._detail, ax=ax, **options)

    def __repr__(self) -> str:
        sentences = Sentences(self._detail.findings, self._detail.findings.pairs)
        return f"{sentences.of(self.statistics)} {sentences.explained(self.statistics)}".strip()


def detail_of(pair: Pair) -> PairDetail:
    if not isinstance(pair, Pair):
        raise InputError(
            f"This plot takes a pair, as result.pair(source, target) gives it, not a {type(pair).__name__}."
        )
    return pair._detail  # noqa: SLF001
