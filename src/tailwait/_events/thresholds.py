"""The two levels of one series: where it arms and where it fires."""

from typing import NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._options import Options, option

ALL_MISSING = "all values are missing"
CROSSED = "its threshold (high) is not beyond the level that ends a spell (low)"
BINARY = "its values are 0 or 1, so no quantile applies"
TIED = "tied values: the threshold is the first value beyond its median, or beyond the given low"


class Thresholds(NamedTuple):
    """On the scale where extremes are large. A `high` of NaN means that the series can have no event."""

    low: float
    high: float
    note: str = ""


def thresholds(ordered: np.ndarray, quantile: float, low: float, high: float) -> Thresholds:
    """Fill in whichever of `low` and `high` is NaN from the observed values, which are in ascending order."""
    if ordered.size == 0:
        return Thresholds(low, np.nan, ALL_MISSING)
    absolute = not np.isnan(high)
    if not absolute and np.isnan(low) and _is_binary(ordered):
        return Thresholds(ordered[0], ordered[-1], BINARY)
    low = quantile_of(ordered, 0.5) if np.isnan(low) else low
    high = high if absolute else quantile_of(ordered, quantile)
    if high > low:
        return Thresholds(low, high)
    if ordered[0] == ordered[-1]:
        return Thresholds(low, np.nan, "it is constant")
    if absolute or high < low:
        return Thresholds(low, np.nan, CROSSED)
    beyond = ordered[ordered > low]
    if beyond.size == 0:
        return Thresholds(low, np.nan, "no value lies beyond its median, or beyond the given low")
    return Thresholds(low, float(beyond[0]), TIED)


def _is_binary(ordered: np.ndarray) -> bool:
    """The lower tail has turned 0 and 1 into 0 and -1."""
    least, most = ordered[0], ordered[-1]
    return (least, most) in ((0, 1), (-1, 0)) and ordered[np.searchsorted(ordered, least, "right")] == most


def quantile_of(ordered: np.ndarray, share: float) -> float:
    """`np.quantile` to the last bit. Its selection is several times slower than a vectorised sort."""
    place = (len(ordered) - 1) * share
    below, above, part = ordered[int(place)], ordered[min(int(place) + 1, len(ordered) - 1)], place % 1
    return float(below + (above - below) * part if part < 0.5 else above - (above - below) * (1 - part))


def per_series(name: str, options: Options, names: list[str]) -> np.ndarray:
    """Each series' absolute level, `high` or `low`; NaN where it has none."""
    levels = getattr(options, name)
    if isinstance(levels, tuple) and len(levels) != len(names):
        raise InputError(f"{option(name)} has {len(levels)} levels for {len(names)} series.")
    if not isinstance(levels, tuple):
        levels = [options.value_of(name, series) for series in names]
    is_given = [getattr(options.rule_of(series), f"has_{name}") for series in names]
    return np.where(is_given, np.array(levels, float), np.nan)
