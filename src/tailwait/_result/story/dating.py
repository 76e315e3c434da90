"""Series that run a whole step ahead of or behind their near neighbours, as one with misdated values does."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tailwait._result.findings import Findings
from tailwait._result.story.couples import couples, peaks_of
from tailwait._result.story.names import full_labels
from tailwait._result.story.places import Places
from tailwait._text import listed

_NEAREST, _NEIGHBOURS, _LEAST_NEIGHBOURS = 10, 5, 3
"""A series' neighbours are the 5 most strongly linked of its 10 nearest, which favours gauges read at its own hour."""
_LEAST_OFFSET = 0.7
"""In steps. Most gauges that are read at different hours of the day differ by less."""
_IN_STEP = 0.35
"""Neighbours whose delays are within this of the median one run together."""
_LEAST_STRENGTH = 0.15
"""A series that shares fewer of its extremes is no near neighbour, however the sites lie."""
_SLOPE_FIT = 0.5
"""The share of the variance in nearby earliness that a plane must explain to be a front's."""
_COMMON = 1 / 3
"""Where this share of near series are a step apart, that is how extremes move there."""


def dating_notes(result: Findings) -> list[str]:
    offsets = out_of_step(result)
    if offsets.empty:
        return []
    labels, told = full_labels(result), []
    for steps, names in offsets.groupby(offsets).groups.items():
        span, is_one = result.axis.duration(abs(steps)), len(names) == 1
        way = f"{'ahead of' if steps > 0 else 'behind'} {'its' if is_one else 'their'} near neighbours"
        told.append(f"{listed(labels[names].tolist(), 10)} run{'s' * is_one} about {span} {way}")
    return [
        f"{'; '.join(told)}, which keep time with each other. That is usually a dating error, or another hour of"
        " reading, and it makes false leads. Unless you know of a real delay, correct the dates or leave"
        f" {'it' if len(offsets) == 1 else 'them'} out."
    ]


def out_of_step(result: Findings) -> pd.Series:
    """By series, for those out of step alone: the whole steps by which it is ahead."""
    found: dict[str, int] = {}
    for series, around in _neighbours_of_suspects(result).groupby("series"):
        ahead = around["ahead"].to_numpy()
        offset = float(np.median(ahead))
        is_off = np.sign(offset) * ahead >= _LEAST_OFFSET
        together = is_off & (np.abs(ahead - offset) <= _IN_STEP)
        # The closest tie must be off too: down a river, delays start small and grow.
        if is_off[0] and together.sum() >= _LEAST_NEIGHBOURS and is_off.mean() > 2 / 3:
            found[result.series.index[series]] = round(offset)
    return pd.Series(found, dtype=int)


def _neighbours_of_suspects(result: Findings) -> pd.DataFrame:
    """A row for each neighbour of each suspect `series`, strongest first, with how far `ahead` of it that runs."""
    suspects = _suspects(result)
    if suspects.empty:
        return suspects.assign(ahead=0.0)
    linked = couples(result, excess_only=True).query(f"strength >= {_LEAST_STRENGTH}")
    either_way = [linked.assign(series=linked[one], near=linked[other]) for one, other in ("ab", "ba")]
    near = pd.concat(either_way).merge(suspects).sort_values("strength", ascending=False, kind="stable")
    near = near.groupby("series").head(_NEIGHBOURS)
    delay = peaks_of(result, near).delay
    return near.assign(ahead=np.where(near["series"] == near["a"], delay, -delay)).dropna(subset="ahead")


def _suspects(result: Findings) -> pd.DataFrame:
    """Each `series` whose earliness stands out where that is rare, with each of its nearest series, `near`."""
    places, nobody = Places.of(result), pd.DataFrame({"series": [], "near": []}, dtype=int)
    if places is None or "earliness" not in result.series or not result.totals.leading:
        return nobody
    times = result.series["earliness"].to_numpy()
    known = np.flatnonzero(np.isfinite(times) & np.isfinite(places.points).all(axis=1))
    points = places.in_space[known]
    # Series that share a place, as units on one electrode do, share a clock.
    if len(known) <= _LEAST_NEIGHBOURS or 2 * len(np.unique(points, axis=0)) <= len(known):
        return nobody
    from scipy.spatial import KDTree  # slow to import, and needed only with coordinates

    near = known[KDTree(points).query(points, min(_NEAREST + 1, len(known)))[1]]
    apart = times[known, None] - times[near]
    stands_out = np.abs(np.median(apart, axis=1)) >= _LEAST_OFFSET / 2
    closest = np.abs(apart[:, 1 : _LEAST_NEIGHBOURS + 1]) >= _LEAST_OFFSET
    # One misdated series accounts for its own row, and for about as many entries in the others.
    if closest.sum() - 2 * _LEAST_NEIGHBOURS >= _COMMON * _LEAST_NEIGHBOURS * (len(known) - 2):
        return nobody
    for row in np.flatnonzero(stands_out):
        stands_out[row] = not _is_on_a_slope(places, times, known[row], near[row])
    return pd.DataFrame({"series": known[stands_out].repeat(near.shape[1]), "near": near[stands_out].ravel()})


def _is_on_a_slope(places: Places, times: np.ndarray, series: int, near: np.ndarray) -> bool:
    """Whether a front that crosses the series nearby would reach this one about when extremes do."""
    near = near[near != series]
    apart = places.apart(np.full(len(near), series), near)
    centre, ahead = apart.mean(axis=0), times[near] - times[near].mean()
    slope = np.linalg.lstsq(apart - centre, ahead, rcond=None)[0]
    if np.var(ahead - (apart - centre) @ slope) > (1 - _SLOPE_FIT) * np.var(ahead):
        return False
    return bool(abs(times[series] - times[near].mean() + centre @ slope) < _LEAST_OFFSET)
