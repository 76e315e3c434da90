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
from tailwait._result.story import short_labels


@methods_check_keywords
class Pair:
    """One ordered pair of a result, in detail.

    Get one by name, with `Result.pair`. Printing it tells the pair's finding in words. Waits and lags are in steps, and
    `analyze` explains the terms.

    Parameters
    ----------
    result : Result
        The result that holds the pair.
    source, target : int
        The positions of the two series in `Result.series`, counted from 0.
    row : Series, optional
        The pair's row of `Result.pairs`. By default it is looked up.
    """

    def __init__(self, result: Any, source: int, target: int, row: pd.Series | None = None) -> None:
        findings = getattr(result, "_findings", None)  # `Result` imports this class, so it cannot be imported here
        if not isinstance(findings, Findings):
            raise InputError(f"A pair is made from a result, not a {type(result).__name__}.")
        self._detail = PairDetail(findings, source, target, row)
        self.source: str = self._detail.source
        """The name of the series at whose events the waits start."""
        self.target: str = self._detail.target
        """The name of the series at whose events the waits end."""

    @property
    def statistics(self) -> pd.Series:
        """The pair's row of `Result.pairs`, as a Series.

        It raises `InputError` if `sources`, `targets`, `pairs` or `keep` left the pair out of that table.
        """
        return self._detail.statistics

    @property
    def waits(self) -> np.ndarray:
        """The steps from a source event to the target's next event (the paper's Z), in time order.

        These waits never overlap: each starts at the first source event after the last one ended. A wait that runs into
        a long gap of the target is dropped.
        """
        return self._detail.waits

    @property
    def baseline_waits(self) -> np.ndarray:
        """The steps from the target's arming to its event (the paper's V), in time order.

        They show how long the target takes by itself. A series is armed when it is back at its low level, by default
        its median. For peaks and event times, a baseline wait runs from one event to the next.
        """
        return self._detail.baseline_waits

    def profile(self, *, level: float = 0.95, surrogates: int = 199, negative: bool = False) -> pd.DataFrame:
        """Count the waits from every source event lag by lag, beside what chance gives.

        Parameters
        ----------
        level : float, default 0.95
            The share of the surrogates that the bands hold, in each row.
        surrogates : int, default 199
            How many surrogates to draw for the bands, from 2 to 100,000. A surrogate is a copy of the source's events,
            moved in time by the pair's null.
        negative : bool, default False
            Put rows for negative lags first. Their waits run back from each source event to the target's last event
            before it, and they have no `share`.

        Returns
        -------
        DataFrame
            One row for each bin of lags, with these columns:

            - `lag_low`, `lag_high`: the first and the last lag of the bin.
            - `observed`, `expected`: how many waits end in the bin, and how many would by chance.
            - `ratio`: `observed` over `expected`. The surrogates' band is `ratio_null_low` to `ratio_null_high`.
            - `share`: the share of all waits that have ended by `lag_high`. The surrogates' mean is `share_null`, and
              their band is `share_null_low` to `share_null_high`.

        Notes
        -----
        The bands hold for each row alone. Among many rows, a few lie outside them by chance.
        """
        return self._detail.profile(level, surrogates, negative)

    def peaks(self, *, level: float = 0.95) -> pd.DataFrame:
        """List each separate window of lags that stands out from chance, the clearest first.

        This can show a second lag, or feedback: at a negative lag the target comes first. It counts all pairs of
        events, whereas the test counts only the target's next event. After a search for suppression it lists troughs.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an unrelated pair shows no peak. It is not adjusted for the number of pairs.

        Returns
        -------
        DataFrame
            One row for each window, with these columns:

            - `lag_low`, `lag_high`: its first and last lag. `lag` is the one with the most pairs of events.
            - `observed`, `expected`: the pairs of events in the window, and how many chance would put there.
            - `follows`, `usually`: as in `Result.pairs`, for this window.

        Notes
        -----
        A clear link repeats the source's own bursts or rhythm as lesser peaks.
        """
        return self._detail.peaks(level)

    def by_size(self, within: Span, *, level: float = 0.95) -> pd.DataFrame:
        """Show whether the target follows the source's bigger extremes more often.

        The source's events are put into classes by their peak, which is their most extreme value. The last class has
        the 20 biggest, or a third of all if that is fewer. Each class before it has twice as many.

        Parameters
        ----------
        within : int, str or timedelta
            The longest lag that counts as following, in steps or as a span such as "3 days".
        level : float, default 0.95
            The confidence level of the intervals.

        Returns
        -------
        DataFrame
            One row for each class, the biggest last, with these columns:

            - `peak_low`, `peak_high`: the range of its peaks.
            - `n_events`, `n_followed`: its events, and how many of them the target followed.
            - `chance`, `low`, `high`, `usually`: as in `Result.chance`.

        Notes
        -----
        Lags count from the start of a spell of extremes, and a big spell can last long, so give `within` room for that.
        Event times have no sizes.
        """
        return self._detail.by_size(within, level)

    def intervals(self, *, level: float = 0.95, resamples: int = 999) -> pd.DataFrame:
        """Give block-bootstrap confidence intervals for the pair's statistics.

        The bootstrap resamples 8 to 100 long stretches of the record. The result's seed makes it repeatable.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        resamples : int, default 999
            The number of bootstrap samples, from 20 to 100,000.

        Returns
        -------
        DataFrame
            The columns `estimate`, `low` and `high`. The rows are `mean_difference` (the mean wait less the mean
            baseline wait), `ks`, `ad` and `mmd`; and, unless the test was Welch's, `ratio` and `lead`. The intervals
            are NaN if under five stretches have events of both series.

        Notes
        -----
        The intervals of `ratio` and `lead` take the pair's lags as given, although the data chose them. A link that
        only just passed the test was helped by luck, so its ratio and that interval are too high.
        """
        return self._detail.intervals(level, resamples)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw the share of the pair's waits that have ended by each lag, against the surrogates' band.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        **options
            `against` and `level`, as in `tailwait.plot.waits`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from tailwait._viz.figures.lags import waits

        return waits(self._detail, ax=ax, **options)

    def __repr__(self) -> str:
        findings = self._detail.findings
        sentences = Sentences(findings, findings.pairs, short_labels(findings).to_dict())
        return f"{sentences.of(self.statistics)} {sentences.explained(self.statistics)}".strip()


def detail_of(pair: Pair) -> PairDetail:
    if not isinstance(pair, Pair):
        raise InputError(
            f"This plot takes a pair, as result.pair(source, target) gives it, not a {type(pair).__name__}."
        )
    return pair._detail  # noqa: SLF001
