"""One pair in detail: its waits, and its lag profile."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from tailwait._options import check_choice
from tailwait._result.pair_detail import PairDetail
from tailwait._viz import names
from tailwait._viz.figures.canvas import axes, legend, literal, plain_ticks, remark
from tailwait._viz.palette import BLUE, GREY, INK, PALE, RED
from tailwait._viz.scales import even_lags, lag_ticks

# Beyond this lag the bins widen, and on an even axis the first ones would be too thin to see.
_LONGEST_LINEAR = 48


def waits(pair: PairDetail, *, against: str = "null", level: float = 0.95, ax: Axes | None = None) -> Axes:
    """The share of the pair's waits that have ended by each lag.

    Parameters
    ----------
    against
        "null" draws the waits from every source event beside the band of the surrogates. "baseline" draws the
        paper's comparison: the pair waits (Z) beside the target's baseline waits (V).
    level
        The share of the surrogates that the band holds at each lag.
    """
    check_choice("against", against, ("null", "baseline"))
    profile = pair.profile(level=level) if against == "null" else None
    ax = axes(ax)
    entries: list[tuple[Artist, str]] = []
    per_step = pair.findings.axis.lag_unit.per_step
    if profile is None:
        last = int(np.quantile(np.concatenate([pair.waits, pair.baseline_waits, [4]]), 0.95))
        for sample, colour, style, text in (
            (pair.waits, BLUE, "-", "waits from source to target"),
            (pair.baseline_waits, GREY, "--", "target's baseline waits"),
        ):
            if len(sample):
                shares = np.searchsorted(np.sort(sample), np.arange(last + 1), "right") / len(sample)
                edges = (np.arange(last + 2) - 0.5) * per_step
                line = ax.stairs(shares, edges, baseline=None, color=colour, ls=style, lw=1.8)
                entries.append((line, f"{text} ({len(sample):,})"))
        _lag_axis(ax, pair, 0, last, "Wait")
    else:
        if profile["expected"].sum() > 0:
            edges = _edges(pair, profile)
            band = _band(ax, profile, edges, "share", level)
            ax.stairs(profile["share_null"], edges, baseline=None, color=GREY, ls="--")
            entries = [(ax.stairs(profile["share"], edges, baseline=None, color=BLUE, lw=1.8), "observed"), band]
        _lag_axis(ax, pair, profile["lag_low"].iloc[0], profile["lag_high"].iloc[-1], "Wait")
    ax.set(ylim=(0, 1.02), ylabel="Share of waits that have ended")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return _finished(ax, entries)


def lag_profile(pair: PairDetail, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """At each lag, how many times likelier than chance the wait is to end there.

    At negative lags the wait runs back, to the target's last event before the source's.
    The band holds `level` of the surrogates at each lag. A significant pair's lag window is set apart.
    """
    profile, row = pair.profile(level=level, negative=True), pair.statistics
    ax = axes(ax)
    entries: list[tuple[Artist, str]] = []
    if profile["expected"].sum() > 0:
        band = _band(ax, profile, _edges(pair, profile), "ratio", level)
        ax.axhline(1, color=INK, lw=0.8, ls="--")
        ax.axvline(0, color=GREY, lw=0.6, zorder=1)
        x = (profile["lag_low"] + profile["lag_high"]) / 2 * pair.findings.axis.lag_unit.per_step
        y = profile["ratio"]
        entries = [(ax.plot(x, y, "o-", color=BLUE, ms=3.5, lw=1)[0], "observed"), band]
        if row["significant"] and pd.notna(row.get("lag_low")):
            inside = (profile["lag_high"] >= row["lag_low"]) & (profile["lag_low"] <= row["lag_high"])
            entries.append((ax.plot(x[inside], y[inside], "D", color=RED, ms=6)[0], "lag window"))
    _lag_axis(ax, pair, profile["lag_low"].iloc[0], profile["lag_high"].iloc[-1], "Lag")
    ax.set(ylim=(0, None), ylabel="Ratio to chance")
    return _finished(ax, entries)


def _edges(pair: PairDetail, profile: pd.DataFrame) -> np.ndarray:
    steps = np.append(profile["lag_low"], profile["lag_high"].iloc[-1] + 1) - 0.5
    return steps * pair.findings.axis.lag_unit.per_step


def _band(ax: Axes, profile: pd.DataFrame, edges: np.ndarray, column: str, level: float) -> tuple[Artist, str]:
    low, high = (profile[f"{column}_null_{end}"].fillna(0).to_numpy() for end in ("low", "high"))
    band = ax.stairs(high, edges, baseline=low, fill=True, color=PALE, lw=0)
    return band, f"chance ({level * 100:g}% band)"


def _lag_axis(ax: Axes, pair: PairDetail, first: int, last: int, what: str) -> None:
    """`first` and `last` are in steps."""
    unit = pair.findings.axis.lag_unit
    if last > _LONGEST_LINEAR:
        even = even_lags(pair.findings)
        ax.set_xscale("asinh", linear_width=even)
        plain_ticks(ax.xaxis, lag_ticks(even, last * unit.per_step, is_two_sided=first < 0))
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    labels = names.short_labels(pair.findings)
    source, target = literal(labels[pair.source]), literal(labels[pair.target])
    between = "\n" if len(source + target) > 30 else " "
    ax.set_xlim((first - 0.5) * unit.per_step, (last + 0.5) * unit.per_step)
    ax.set_xlabel(f"{what} ({unit.name})\nfrom {source}{between}to {target}")


def _finished(ax: Axes, entries: list[tuple[Artist, str]]) -> Axes:
    if not entries:
        remark(ax, "This pair has no waits")
    legend(ax, entries)
    return ax
