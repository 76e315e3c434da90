"""Putting every series on one Fréchet scale, and censoring the ordinary values."""

from dataclasses import dataclass

import numpy as np

from tailwait._errors import InputError
from tailwait._text import listed, printable

BATCHES = 25
"""Neighbouring steps are dependent, so standard errors come from the means of this many stretches."""
_HIGHEST_CENSORING = 0.999
_CHECKED_AT = (0.1, 0.25, 0.5, 0.75, 0.9, 0.97)


@dataclass(frozen=True)
class Margins:
    """How values are read. The same choice is applied to the data and to each simulated copy of it."""

    ranked: bool
    quantile: float
    """The share of values that is censored."""


@dataclass(frozen=True)
class Levels:
    """Arrays are (sites, steps), with NaN for missing."""

    log: np.ndarray
    """Of the value on the Fréchet scale; minus infinity where it is censored."""
    log_threshold: float
    excess: np.ndarray
    """How far the value's rank, scaled to (0, 1), is above the censoring quantile; or 0."""
    scale: float
    """A first estimate of the Fréchet scale."""


def choose_margins(values: np.ndarray, names: list[str], kind: str, quantile: float, notes: list[str]) -> Margins:
    # Dry days, a detection limit or a simulation's floor: taken as observations, these look like storms at rest.
    at_floor = np.array([(series == np.nanmin(series)).sum() for series in values])
    shares = np.where(at_floor > 1, at_floor / np.isfinite(values).sum(axis=1), 0)
    floor = float(shares.max())
    if floor > quantile:
        quantile = min(floor + 0.001, _HIGHEST_CENSORING)
        notes.append(
            f"{floor:.1%} of the values of {printable(names[int(shares.argmax())])} equal its lowest, so all series "
            f"are censored at the {quantile:.3f} quantile."
        )
    coarse = [name for name, series in zip(names, values, strict=True) if _top_is_tied(series, quantile)]
    if coarse:
        notes.append(
            f"A quarter or more of the extremes of {listed(coarse)} equal the highest value, as when a gauge "
            "saturates. Their order is lost, so storms come out too small."
        )
    if kind == "ranks":
        return Margins(True, quantile)
    frechet = _look_frechet(values, floor)
    if kind == "frechet" and not frechet:
        if not np.nanquantile(values, quantile) > 0:
            raise InputError("Fréchet values are positive, and these are not. Use margins='ranks' (--margins ranks).")
        notes.append("The series do not look Fréchet with one scale, so the estimates may be far off. Use ranks.")
    return Margins(kind == "auto" and not frechet, quantile)


def levels_of(values: np.ndarray, margins: Margins, rng: np.random.Generator) -> Levels:
    ranks, q = np.array([_ranks(series, rng) for series in values]), margins.quantile
    if margins.ranked:
        values, threshold, scale = -1 / np.log(ranks), -1 / np.log(q) if q else 0.0, 1.0
    else:
        threshold, middle = np.nanquantile(values, [q, max(q, 0.5)])
        threshold, scale = threshold if q else 0.0, -middle * np.log(max(q, 0.5))
    with np.errstate(divide="ignore"):
        log, log_threshold = np.log(np.where(values <= threshold, 0, values)), np.log(threshold)
    return Levels(np.ascontiguousarray(log), float(log_threshold), np.maximum(ranks - q, 0), float(scale))


def _ranks(series: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Ties from rounding are broken at random: left tied, they would pass for storms at rest."""
    seen = rng.permutation(np.flatnonzero(~np.isnan(series)))
    ranks = np.full(len(series), np.nan)
    ranks[seen[np.argsort(series[seen])]] = np.arange(1, len(seen) + 1) / (len(seen) + 1)
    return ranks


def _top_is_tied(series: np.ndarray, quantile: float) -> bool:
    return bool((series == np.nanmax(series)).sum() >= max(10, (1 - quantile) * np.isfinite(series).sum() / 4))


def _look_frechet(values: np.ndarray, floor: float) -> bool:
    """Whether each series has the shares that one Fréchet law predicts, within sampling error."""
    shares = [share for share in _CHECKED_AT if share > floor + 0.01]
    if len(shares) < 3:
        shares = [1 - (1 - floor) * part for part in (0.8, 0.3, 0.1)]
    anchor = shares[len(shares) // 2]
    scale = -np.nanquantile(values, anchor) * np.log(anchor)
    if not scale > 0:
        return False
    observed = [series[~np.isnan(series)] for series in values]
    lengths = np.array([len(series) for series in observed])
    for share in shares:
        means = np.array([_batch_means(series <= -scale / np.log(share)) for series in observed])
        # A series that happens to have few extremes also understates its own variance, so the others' is a floor.
        variance = means.var(axis=1, ddof=1) * lengths / BATCHES
        variance = np.maximum(variance, max(np.median(variance), share * (1 - share)))
        if (np.abs(means.mean(axis=1) - share) > 5 * np.sqrt(variance / lengths)).any():
            return False
    return True


def _batch_means(series: np.ndarray) -> list[float]:
    return [part.mean() for part in np.array_split(series, BATCHES)]
