"""`Result`: what `analyze` returns and `load` reopens."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailwait._api.classical import beside
from tailwait._api.pair import Pair
from tailwait._errors import InputError
from tailwait._keywords import methods_check_keywords
from tailwait._options import Span, check_share, position
from tailwait._result import storage
from tailwait._result.findings import Findings
from tailwait._result.pairs.chance import chance_table, steps_within
from tailwait._result.story import Travel, on_grid, parts, travel
from tailwait._result.tables import strength_of
from tailwait._text import printable

if TYPE_CHECKING:
    import networkx as nx
    import xarray as xr


@methods_check_keywords
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """What `analyze` found: which pairs are linked, at which lags, and how often.

    Get one from `analyze` or `load`. Printing it tells the findings in words. Waits and lags are in steps, and
    `analyze` explains the terms.

    Read a row of `pairs` in this order: `significant` (is there a link?); the lags, `follows` and `usually` (how soon,
    and how often?); `leads` (does the source come first?); and `null` (compared with what?).
    """

    pairs: pd.DataFrame
    """A table with one row for each ordered pair. A statistic is NaN where there are too few waits.

    With every test:

    - `source`, `target`: the target's events are timed from the source's.
    - `p`, `q`, `significant`: the p-value, that value adjusted for the false discovery rate, and whether `q` is at most
      `fdr`.
    - `n_waits`, `mean_wait`, `n_baseline`, `mean_baseline`: the number and the mean of `Pair.waits` and of
      `Pair.baseline_waits`.
    - `ad`, `ks`, `mmd`: the paper's distances between those two samples.
    - `t`, `welch_p`, `welch_q`, `diff_low`, `diff_high`: Welch's test of their means, and its 95% interval. They are
      not calibrated.
    - `direct`, `via`: whether a direct link joins the two series; if not, the series that best explains a significant
      pair. Only if direct links were sought.
    - `distance`: only if the sites have coordinates; in km for lat and lon.

    With every test but Welch's:

    - `lag_low`, `lag_high`, `lag`: the window of lags that carries the link, and the likeliest lag in it.
    - `delay`, `delay_low`, `delay_high`: the typical delay, finer than a step, and its 95% interval.
    - `follows`, `follows_low`, `follows_high`: the share of the source's events that a target event follows within the
      window, and its 95% interval. It is `n_followed` out of `n_events`.
    - `usually`: the same share from any step of the record.
    - `ratio`: how many times likelier than under the null the target's next event is, within the window.
    - `lead`: the direction, from -1 (the target is always first) to 1, at the lags `lead_lag_low` to `lead_lag_high`.
      `lead_q` is its q-value, and `leads` says whether the source clearly comes first.
    - `score`: the test's statistic.
    - `null`, `null_period`, `null_block`: the pair's null, the cycle that it keeps, and its block.
    - `p_method`, `p_bound`, `n_surrogates`: how `p` was obtained, whether it is only an upper limit, and how many
      surrogates were drawn.
    """
    links: pd.DataFrame | None
    """A table with one row for each direct link, by falling partial correlation; None if they were not sought.

    A link is direct if the other series do not explain it. That does not make it causal.

    - `source`, `target`: the end that seems to come first, and the other.
    - `directed`: whether a test supports that order. If not, do not quote the order.
    - `lag`: the likeliest lag.
    - `sign`: 1, or -1 for suppression.
    - `partial_correlation`: the correlation that is left once the other series are allowed for, from 0 to 1. In this
      table alone, the column `strength` is another name for it.
    - `q`: the link's adjusted p-value; NaN unless it was tested.
    - `basis`: "tested"; "nearest" if it passed no test and only keeps the network joined; or "unchecked" if a series
      that could explain it was not observed.
    """
    series: pd.DataFrame
    """A table with one row for each series, indexed by name.

    - `low`, `high`, `quantile`: the level that arms it, its threshold, and that threshold's quantile.
    - `n_events`, `mean_baseline`: its number of events, and its mean wait from arming to an event.
    - `missing_share`, `n_gaps`: the share of its steps that are missing, and its number of long gaps.
    - `earliness`: how many steps it runs ahead of the series that it is linked to.
    - `community`: its cluster of closely linked series, numbered from 1; 0 if it has no link.
    - `unit`, `note`: its unit, if the file gave one, and any remark, such as why it has no events.
    """
    sites: pd.DataFrame | None
    """A table of the series' coordinates and groups, indexed by name; None if there are none."""
    groups: pd.DataFrame | None
    """A table like `pairs` for ordered pairs of groups, in which the waits of their series are pooled.

    It is None unless the sites name two groups or more, and with Welch's test or the keyword `pairs`.
    """
    account: str
    """How the input was understood: layout, series, step, span and gaps."""
    notes: tuple[str, ...]
    """Every warning about the data, as text."""
    quantile: float | None
    """The quantile used; None for absolute levels, for the most prominent peaks and for event times.

    Where the series differ, it is the commonest, and `series` has each one's.
    """
    seed: int
    """The seed of the surrogates. Pass it as `rng` to repeat the run."""
    version: str
    """The version of tailwait that computed the result."""
    _findings: Findings

    def __post_init__(self) -> None:
        # So that `dataclasses.replace` on a result reaches its words, files and pictures.
        shown = _shown(self)
        if self.sites is not None and not self.sites.index.equals(self.series.index):
            shown["sites"] = self.sites.rename(index=str).reindex(self.series.index)  # they are read by position
        object.__setattr__(self, "_findings", replace(self._findings, **shown))

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `analyze` that produced this result, as a dict."""
        return self._findings.keywords

    @property
    def placebo(self) -> float | None:
        """The share of placebo pairs with p at most 0.05; None if the record allows no placebo.

        A placebo pair is two of the series, moved apart in time so that no link is left. So the share should be about
        0.05. A much larger one means that the null does not suit the data, and that the p-values are too small.
        """
        return None if self._findings.placebo is None else self._findings.placebo.share

    @property
    def travel(self) -> Travel | None:
        """The heading and speed of extremes across the sites; None unless one heading clearly fits.

        It needs sites with coordinates. A moving front is fitted to the delays of the links, and told as a named tuple:

        - `heading`, `heading_margin`: where the extremes go, in degrees clockwise from north, and the margin of error.
        - `speed`, `speed_low`, `speed_high`: the speed in `unit` per step, and its 95% interval.
        - `unit`: the unit of length; None if the sites do not say.
        - `fit`: the share of the delays' weighted squares that the front explains.
        - `in_line`: whether the sites lie on a line. If so, only the movement along it is seen.
        """
        return travel(self._findings)

    @property
    def events(self) -> pd.DataFrame:
        """A table with one row for each event.

        - `series`, `step`, `time`: whose event it is, and when. Steps count from 0.
        - `baseline_wait`: the steps from the series' arming to the event; NaN if that is unknown.
        - `peak`: the most extreme value of its spell, after any transform; NaN for event times.
        """
        record, peaks = self._findings.record, self._findings.peaks
        return pd.DataFrame(
            {
                "series": self.series.index.repeat(record.n_events),
                "step": record.steps.astype(np.int64),
                "time": self._findings.event_times.loc[record.steps].array,
                "baseline_wait": np.where(record.baseline < 0, np.nan, record.baseline),
                "peak": np.nan if peaks is None else peaks,
            }
        )

    def matrix(self, statistic: str = "ad") -> pd.DataFrame:
        """Lay one statistic of the pairs out as a matrix.

        Parameters
        ----------
        statistic : str, default "ad"
            A column of `pairs`, such as "follows", "lag" or "significant"; or "strength". A pair's strength is the
            share of the source's events that the target follows, less the share expected by chance.

        Returns
        -------
        DataFrame
            Sources in rows and targets in columns. A pair that is not in `pairs` is NaN, or False for a true-or-false
            statistic.
        """
        pairs = self.pairs.assign(strength=strength_of(self.pairs)) if statistic == "strength" else self.pairs
        position(statistic, list(pairs.columns[2:]), "statistic")
        table = pairs.pivot(index="source", columns="target", values=statistic)
        sources, targets = self._findings.roles
        table = table.reindex(index=sources.rename("source"), columns=targets.rename("target"))
        return table.eq(True) if pairs[statistic].dtype == bool else table

    def pair(self, source: str, target: str) -> Pair:
        """Look at one ordered pair in detail.

        Parameters
        ----------
        source, target : str
            The names of two different series. Waits run from the source's events to the target's.

        Returns
        -------
        Pair
            Its statistics, waits, lags and intervals.
        """
        if self.groups is not None and source not in self._findings.names and source in set(self.groups["source"]):
            raise InputError(f"'{printable(source)}' is a group. Pairs of groups are the rows of result.groups.")
        first, second = position(source, self._findings.names), position(target, self._findings.names)
        if first == second:
            raise InputError("A pair needs two different series.")
        return Pair(self, first, second)

    def chance(self, within: Span, *, level: float = 0.95) -> pd.DataFrame:
        """Give, for each pair, the chance that the target has an event soon after one of the source.

        You choose the lags. So, unlike `follows`, this chance is fair for every pair, significant or not.

        Parameters
        ----------
        within : int, str or timedelta
            The longest lag that counts as following, in steps or as a span such as "3 days".
        level : float, default 0.95
            The confidence level of the intervals.

        Returns
        -------
        DataFrame
            One row for each row of `pairs`, with its `source` and `target` and these columns:

            - `chance`: the share of the source's events that a target event follows, at lags from 0 to `within` (from 1
              with ``same_step="skip"``).
            - `low`, `high`: its confidence interval.
            - `usually`: the same chance from any step.

        Notes
        -----
        An event is left out if the target has a gap within its lags. The chance of a pair with under 20 events is drawn
        towards those of the other pairs.

        `usually` knows no season: two series with the same wet season have a `chance` above it without any link.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailwait as tw
        >>> rain = np.random.default_rng(0).exponential(size=5002)
        >>> data = pd.DataFrame({"hill": rain[2:], "valley": rain[:-2]})
        >>> tw.analyze(data, quantile=0.95, rng=0).chance(2).round(2).head(1)
          source  target  chance   low  high  usually
        0   hill  valley     1.0  0.98   1.0     0.14
        """
        return chance_table(self._findings, steps_within(self._findings, within), check_share("level", level))

    def top(self, n: int = 10) -> pd.DataFrame:
        """Give the surest links.

        Significant pairs come first, by how far the interval of `follows` lies from the share expected by chance. So
        one event out of one cannot outrank 60 out of 100. The other pairs come after, by `score`. With Welch's test,
        pairs are ranked by `ad`.

        Parameters
        ----------
        n : int, default 10
            The number of rows.

        Returns
        -------
        DataFrame
            Those rows of `pairs`, the surest first.
        """
        return self._findings.top(n)

    def summary(self, top: int = 5) -> str:
        """Tell the findings in plain words.

        Parameters
        ----------
        top : int, default 5
            How many of the surest links to describe.

        Returns
        -------
        str
            The text. Printing the result shows the same.
        """
        return parts.text(self._findings, top)

    def compare(self, data: Any, *, lag: int = 0, block: int = 1) -> pd.DataFrame:
        """Put two classical measures of extremal dependence beside the pairs' own statistics.

        Parameters
        ----------
        data : DataFrame, array, DataArray or path
            The values that were analysed, which a result does not keep. The same transforms, tails and quantiles apply
            again; a series without a quantile gets 0.95.
        lag : int, default 0
            The target is read this many steps after the source. It may be negative.
        block : int, default 1
            For the extremal coefficient, take the maximum of each run of this many steps first.

        Returns
        -------
        DataFrame
            `pairs`, with the further columns `chi` and `extremal_coefficient`.

        See Also
        --------
        tailwait.chi, tailwait.extremal_coefficient
        """
        return beside(self.pairs, data, self._findings.options, self._findings.quantiles, lag, block)

    def network(self, *, direct: bool = False) -> nx.DiGraph:
        """Give the links as a NetworkX graph.

        Parameters
        ----------
        direct : bool, default False
            Take the edges from `links`, which holds the direct links alone. By default they are the significant rows of
            `pairs`.

        Returns
        -------
        networkx.DiGraph
            A node for every series, with its `n_events` and its row of `sites`. Each edge carries its row of the table.

        Notes
        -----
        A pair that is significant in both orders gives two edges. For direction, filter on `leads`, or on `directed`
        for direct links.
        """
        from tailwait._result.network import network

        return network(self._findings, direct)

    def to_xarray(self) -> xr.Dataset:
        """Sum up each series' links as an xarray Dataset, to draw as a map or to save as NetCDF.

        It needs xarray, which the `netcdf` extra brings.

        Returns
        -------
        xarray.Dataset
            On the data's grid if they had one, and otherwise along the dimension `series`. Its variables are:

            - `n_links`: the number of series with which a pair is significant, in either order.
            - `mean_link_length`: the mean distance to those series.
            - `earliness`: as in `series`.
        """
        return on_grid.dataset(self._findings)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write an interactive report: one HTML file that works offline.

        Parameters
        ----------
        path : str or path
            The file to write, such as "report.html".

        Returns
        -------
        pathlib.Path
            The path of that file.
        """
        from tailwait._viz.report import write_report

        return write_report(self._findings, Path(path).expanduser())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result to a folder, for `load` and for spreadsheets.

        Parameters
        ----------
        folder : str or path
            It is made if it does not exist. A result that was saved there earlier is replaced; other files are left
            alone.
        """
        storage.save(self._findings, folder)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from tailwait._viz.notebook import result_html

        return result_html(self._findings)


def result_of(findings: Findings) -> Result:
    return Result(**_shown(findings), _findings=findings)


def findings_of(result: Result) -> Findings:
    if not isinstance(result, Result):
        raise InputError(f"This plot takes a result, not a {type(result).__name__}.")
    return result._findings  # noqa: SLF001


def _shown(holder: Result | Findings) -> dict[str, Any]:
    return {field.name: getattr(holder, field.name) for field in fields(Result) if field.name != "_findings"}
