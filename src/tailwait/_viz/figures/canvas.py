"""What every figure needs: axes, literal text, and a legend that covers no data."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from tailwait._errors import InputError
from tailwait._text import printable
from tailwait._viz.palette import GREY
from tailwait._viz.scales import WARPS, Scale


def axes(ax: Axes | None, width: float = 6.0, height: float = 4.0) -> Axes:
    """The user's axes, or those of a new figure of this size in inches."""
    if ax is None:
        from matplotlib import pyplot as plt

        ax = plt.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def two_axes(given: Sequence[Axes] | None, width: float = 10.0, height: float = 4.0) -> tuple[Axes, Axes]:
    """The user's two axes, or those of a new figure, side by side."""
    if given is None:
        from matplotlib import pyplot as plt

        given = plt.subplots(1, 2, figsize=(width, height), width_ratios=(2, 3), layout="constrained")[1]
    if isinstance(given, Axes) or len(given) != 2:
        raise InputError("This plot has two panels, so ax takes two axes, as plt.subplots(1, 2) gives.")
    return axes(given[0]), axes(given[1])


def time_axis(ax: Axes, times: pd.Index, steps: np.ndarray) -> np.ndarray:
    """Set the x axis up for these times, and return their places on it. A model's dates are drawn as `steps`."""
    if isinstance(times, pd.DatetimeIndex):
        dates = AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set(major_locator=dates, major_formatter=ConciseDateFormatter(dates))
        return times.tz_localize(None).to_numpy()
    numeric = pd.api.types.is_numeric_dtype(times)
    ax.set_xlabel("Time" if numeric else "Step")
    return times.to_numpy() if numeric else steps


def literal(text: object) -> str:
    """Keep Matplotlib from reading a name as a formula."""
    return printable(text).replace("$", r"\$") if mpl.rcParams["text.parse_math"] else printable(text)


def wrapped(ax: Axes, text: str) -> str:
    """A caption in small type, in lines about as wide as the axes."""
    return textwrap.fill(literal(text), max(30, int(points(ax)[0] / 4.8)))


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], *, beside: bool = False, title: str = "") -> None:
    """Above the axes, or to their right if the entries are many or are users' names, and there is room."""
    if not entries:
        return
    beside = beside and points(ax)[0] > 250
    where: dict[str, Any] = (
        {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
        if beside
        else {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": _columns(ax, [text for _, text in entries])}
    )
    handles = [handle for handle, _ in entries]
    # Matplotlib drops a label that starts with an underscore, so the texts go in afterwards.
    compact: dict[str, Any] = {"borderaxespad": 0, "columnspacing": 1, "handlelength": 1.5, "handletextpad": 0.5}
    box = ax.legend(handles, [" "] * len(handles), frameon=False, fontsize="small", **compact, **where)
    box.set_title(title)
    box.get_title().set_fontsize("small")
    box.set_alignment("left")
    for shown, (_, text) in zip(box.get_texts(), entries, strict=True):
        shown.set_text(literal(text))


def _columns(ax: Axes, texts: list[str]) -> int:
    room = points(ax)[0]
    widths = [4.4 * len(text) + 25 for text in texts]
    return len(texts) if sum(widths) < room else max(1, int(room // max(widths)))


def significant(test: str) -> str:
    """The legend's word for a link. It names the test, since Welch's statistics are drawn after any test."""
    name = {"welch": "Welch's", "scan": "scan", "mean": "mean"}.get(test, test.upper())
    return f"significant ({name} test)"


def points(ax: Axes) -> tuple[float, float]:
    """The present width and height of the axes."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def remark(ax: Axes, text: str) -> None:
    """Say why the axes are empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY, fontsize="small")


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def as_percent(share: float, _: object = None) -> str:
    """For the ticks of an axis."""
    return f"{round(100 * share, 6):zg}%"


def plain_ticks(axis: Axis, ticks: Sequence[float]) -> None:
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def warp_axis(ax: Axes, which: str, scale: Scale) -> None:
    """Put a statistic's own scale on the "x" or the "y" axis."""
    if scale.warp == "linear":
        return
    forward, back = WARPS[scale.warp]
    if scale.warp == "log":
        getattr(ax, f"set_{which}scale")("log")
    else:  # mirrored about zero, since a score can be negative
        functions = (lambda x: _odd(forward, x), lambda x: _odd(back, x))
        getattr(ax, f"set_{which}scale")("function", functions=functions)
    plain_ticks(getattr(ax, f"{which}axis"), scale.ticks)


def _odd(function: Any, x: Any) -> Any:
    return function(abs(x)) * (1 - 2 * (x < 0))
