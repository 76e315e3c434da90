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

if TYPE_CHECKING:
    import networkx as nx
    import xarray as xr


@methods_check_keywords
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The outcome of `analyze`. Waits and lags are in steps."""

    pairs: pd.DataFrame
    """One row per ordered pair."""
    links: pd.DataFrame | None
    """One row per direct link, strongest first; None if they were not sought."""
    series: pd.DataFrame
    """One row per series: thresholds, events, missing share, a note, earliness, community, quantile and unit."""
    sites: pd.DataFrame | None
    """Coordinates and groups, if any were given."""
    groups: pd.DataFrame | None
    """Like `pairs`, for ordered pairs of groups, if the sites name two or more and the test draws surrogates."""
    account: str
    """How the input was understood: layout, series, step, span and gaps."""
    notes: tuple[str, ...]
    """Every warning about the data."""
    quantile: float | None
    """The quantile used; None for absolute levels, for the most prominent peaks and for event times.

    Where the series differ, it is the commonest, and `series` has each one's.
    """
    seed: int
    """Pass it as `rng` to repeat the run."""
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
        """The keywords of `analyze` that produced this result."""
        return self._findings.keywords

    @property
    def placebo(self) -> float | None:
        """The share of placebo pairs with p at most 0.05, which should be about 0.05; None if the record allows none.

        A placebo pair is two of the series, moved apart in time so that no link is left.
        """
        return None if self._findings.placebo is None else self._findings.placebo.share

    @property
    def travel(self) -> Travel | None:
        """The heading and speed of extremes across the sites; None unless one heading clearly fits.

        It has `heading` and `heading_margin`, in degrees clockwise from north; `speed`, `speed_low` and `speed_high`,
        in `unit` per step; `fit`; and `in_line`, which is true if the sites lie on a line.
        """
        return travel(self._findings)

    @property
    def events(self) -> pd.DataFrame:
        """One row per event: its series, step, time, the baseline wait that it ended, and its peak.

        The peak is the event's most extreme value, after any transform. Event times have none.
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
        """One column of `pairs`, or "strength", as a table with sources in rows and targets in columns."""
        pairs = self.pairs.assign(strength=strength_of(self.pairs)) if statistic == "strength" else self.pairs
        position(statistic, list(pairs.columns[2:]), "statistic")
        table = pairs.pivot(index="source", columns="target", values=statistic)
        sources, targets = self._findings.roles
        table = table.reindex(index=sources.rename("source"), columns=targets.rename("target"))
        return table.eq(True) if pairs[statistic].dtype == bool else table

    def pair(self, source: str, target: str) -> Pair:
        """One ordered pair in detail."""
        first, second = position(source, self._findings.names), position(target, self._findings.names)
        if first == second:
            raise InputError("A pair needs two different series.")
        return Pair(self, first, second)

    def chance(self, within: Span, *, level: float = 0.95) -> pd.DataFrame:
        """For each pair, the chance of a target event at most `within` after a source event.

        `within` is in steps, or a span such as "3 days". `low` and `high` bound `chance` at this `level`, and
        `usually` is the same chance from any step. Events whose window meets a gap are left out. The chance of a pair
        with under 20 events is drawn towards those of the other pairs.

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
        """The `n` strongest rows of `pairs`: significant ones first, by how far their interval lies from chance."""
        return self._findings.top(n)

    def summary(self, top: int = 5) -> str:
        """The findings in plain words, with the `top` strongest links."""
        return parts.text(self._findings, top)

    def compare(self, data: Any, *, lag: int = 0, block: int = 1) -> pd.DataFrame:
        """`pairs` with two classical measures beside ours: `chi` and `extremal_coefficient` at `lag` steps.

        `data` is the analysis' input; its transforms, tails and quantiles (0.95 for absolute levels) apply again.
        """
        return beside(self.pairs, data, self._findings.options, self._findings.quantiles, lag, block)

    def network(self, *, direct: bool = False) -> nx.DiGraph:
        """Every series as a node, and every significant pair as an edge that carries its row of `pairs`.

        With `direct`, the edges are the rows of `links` instead.
        """
        from tailwait._result.network import network

        return network(self._findings, direct)

    def to_xarray(self) -> xr.Dataset:
        """Each series' `n_links`, `mean_link_length` and `earliness`, on the data's grid or else along `series`.

        A link here is another series with which a pair is significant, in either order. It needs xarray.
        """
        return on_grid.dataset(self._findings)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write an interactive report: one HTML file that works offline."""
        from tailwait._viz.report import write_report

        return write_report(self._findings, Path(path).expanduser())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result to `folder`, for `load` and for spreadsheets. Other files there are left alone."""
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
