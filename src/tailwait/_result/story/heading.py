"""The heading and speed at which extremes cross the sites, where one heading fits.

A front that moves with slowness s (steps per unit of length, along its heading) reaches b later than a by s . (b - a).
That is fitted to the links' delays by weighted least squares.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy import special

from tailwait._inference.lead.outline import count_lags
from tailwait._result.findings import Findings
from tailwait._result.story.couples import couples, peaks_of
from tailwait._result.story.places import Places

LEVEL = 0.95
_SURE = 0.995
"""Some slowness must be shown at this level, since nobody asked for the test."""
_LEAST_SERIES, _MOST_LINKS = 4, 2000
_STRETCHES, _MOST_PATCHES = 12, 30
_LEAST_FIT = 0.6
"""The share of the delays' weighted squares that one heading must explain."""
_IN_LINE = 0.02
"""Links that spread less than this across their main axis, for 1 along it, say nothing of movement across it."""


class Travel(NamedTuple):
    heading: float
    """Where extremes go, in degrees clockwise from north (or from the y axis)."""
    heading_margin: float
    speed: float
    """In units of length per step."""
    speed_low: float
    speed_high: float
    unit: str | None
    """Of length; None if the sites do not say."""
    fit: float
    in_line: bool
    """The sites lie on a line, so this is only the movement along it."""


_FOUND: WeakKeyDictionary[Findings, Travel | None] = WeakKeyDictionary()


def travel(result: Findings) -> Travel | None:
    """None without coordinates, or unless one heading explains most of the delays and is clearly not chance."""
    if result not in _FOUND:
        _FOUND[result] = _front(result)
    return _FOUND[result]


def _front(result: Findings) -> Travel | None:
    places = Places.of(result)
    if places is None or "lag_high" not in result.pairs:
        return None
    links = _Links.of(result, places)
    series = np.union1d(links.a, links.b)
    if len(np.unique(places.points[series], axis=0)) < _LEAST_SERIES or not links.delay.any():
        return None
    _, spread, axes = np.linalg.svd(links.apart * np.sqrt(links.weight)[:, None], full_matrices=False)
    axes = axes[spread > _IN_LINE * spread[0]]
    apart = links.apart @ axes.T
    slowness = _fitted(apart, links.delay, links.weight)
    fit = 1 - (links.weight @ (links.delay - apart @ slowness) ** 2) / (links.weight @ links.delay**2)
    if fit < _LEAST_FIT:
        return None

    # Other sites would give another answer, and so would other years: leave out each in turn.
    patch = places.patches(series, _MOST_PATCHES)
    kept = [(patch[links.a] != one) & (patch[links.b] != one) for one in np.unique(patch[series])]
    by_place = _jackknife([_fitted(apart, links.delay, links.weight * keep) for keep in kept])
    by_time = _jackknife([_fitted(apart, delay, links.weight) for delay in links.delay_without.T])
    covariance, freedom = axes.T @ (by_place + by_time) @ axes, min(len(kept) - len(axes), _STRETCHES - 1)
    size = float(np.linalg.norm(slowness))
    along = slowness @ axes / size
    across = np.array([-along[1], along[0]])
    error, sideways = (float(np.sqrt(max(way @ covariance @ way, 0))) for way in (along, across))
    if freedom < 1 or size <= special.stdtrit(freedom, (1 + _SURE) / 2) * error:
        return None
    t = float(special.stdtrit(freedom, (1 + LEVEL) / 2))
    margin = float(np.degrees(np.arctan2(t * sideways, size)))
    if margin > 45:
        return None
    heading = float(np.degrees(np.arctan2(*along)) % 360)
    slowest = float(np.hypot(size + t * error, t * sideways))
    return Travel(
        heading, margin, 1 / size, 1 / slowest, 1 / (size - t * error), places.unit, float(fit), len(axes) == 1
    )


def _fitted(apart: np.ndarray, delay: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return np.linalg.pinv(apart.T @ (apart * weight[:, None])) @ (apart.T @ (weight * delay))


def _jackknife(estimates: list[np.ndarray]) -> np.ndarray:
    off = np.array(estimates) - np.mean(estimates, axis=0)
    return off.T @ off * (len(off) - 1) / len(off)


class _Links(NamedTuple):
    a: np.ndarray
    b: np.ndarray
    apart: np.ndarray
    """[link, (east, north)] from a to b."""
    delay: np.ndarray
    weight: np.ndarray
    delay_without: np.ndarray
    """[link, stretch]: the delay with that stretch of the record left out."""

    @classmethod
    def of(cls, result: Findings, places: Places) -> _Links:
        linked = _sampled(couples(result, excess_only=True), places)
        a, b = linked["a"].to_numpy(), linked["b"].to_numpy()
        shapes = peaks_of(result, linked)
        known = np.isfinite(shapes.delay)
        a, b, delay = a[known], b[known], shapes.delay[known]
        windows = zip(a, b, shapes.low[known].astype(int), shapes.high[known].astype(int), strict=True)
        edges = (
            np.quantile(result.record.steps[:: max(1, len(result.record.steps) // 10_000)], _cuts()) if len(a) else []
        )
        moves = [_moves(result, *window, np.asarray(edges)) for window in windows]
        without = delay[:, None] + np.reshape(moves, (len(a), _STRETCHES))
        return cls(a, b, places.apart(a, b), delay, shapes.precision[known], without)


def _cuts() -> np.ndarray:
    return np.arange(1, _STRETCHES) / _STRETCHES


def _sampled(linked: pd.DataFrame, places: Places) -> pd.DataFrame:
    """Links between two different known places; of too many, an even sample from the strongest to the faintest."""
    linked = linked[np.linalg.norm(places.apart(linked["a"].to_numpy(), linked["b"].to_numpy()), axis=1) > 0]
    return linked.iloc[:: max(1, -(-len(linked) // _MOST_LINKS))]


def _moves(result: Findings, a: int, b: int, low: int, high: int, edges: np.ndarray) -> np.ndarray:
    """How far the centre of a link's peak moves as each stretch of the record is left out."""
    source, target = result.record.train(a).steps, result.record.train(b).steps
    lags = np.arange(low - 1, high + 2)
    counts = np.zeros((_STRETCHES, len(lags)), np.int64)
    for row, steps in zip(counts, np.split(source, np.searchsorted(source, edges)), strict=True):
        count_lags(steps, target, low - 1, row)
    total = counts.sum(axis=0)
    chance = len(source) * len(target) / result.axis.n_steps
    excess = np.maximum(np.vstack([total - chance, total - counts - chance * (1 - 1 / _STRETCHES)]), 1e-9)
    centres = excess @ lags / excess.sum(axis=1)
    return centres[1:] - centres[0]
