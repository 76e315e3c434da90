"""The model's formulas. Arguments are checked arrays; results are the rows of an average (see `_averages`)."""

from __future__ import annotations

import math

import numpy as np

from tailwait.msv import _checks
from tailwait.msv._attributes import Storms, draw
from tailwait.msv._averages import GROUPS, align, jackknife
from tailwait.msv._kernels import beaten, overlap, peak
from tailwait.msv._process import Process

# A storm that misses the second point by this share of its journey hits it: 3 * 0.1 is not quite 0.3.
_ROUNDING = 1e-12


def arrival_rate(model: Process, dt: float | None, shape: tuple[int, ...]) -> np.ndarray:
    """New exceedances of y per unit of time, over scale/y: delta + kappa, or (theta(0, dt) - 1)/dt on a grid."""
    if dt is not None:
        return align((extremal_coefficient(model, np.zeros(model.dimension), np.array(dt)) - 1) / dt, shape)
    speed = model._averager.mean(lambda storms: _length(storms, storms.velocity[None]), ())
    return align(model.delta + peak(model.kernel) * speed, shape)


def quiet_until(model: Process, t: np.ndarray, level: np.ndarray, dt: float | None) -> np.ndarray:
    """The chance of no exceedance from time 0 to `t`."""
    rate = arrival_rate(model, dt, _checks.together(t=t, level=level))
    watched = t if dt is None else dt * np.floor(t / dt * (1 + _ROUNDING))
    return np.where(t < 0, 1.0, np.exp(-model.scale / level * (1 + rate * np.maximum(watched, 0))))


def wait_moment(model: Process, order: int, level: np.ndarray, dt: float | None) -> np.ndarray:
    hazard = model.scale / level * arrival_rate(model, dt, level.shape)
    below = np.exp(-model.scale / level)
    with np.errstate(divide="ignore"):
        if dt is None:
            return below * float(math.factorial(order)) / hazard**order
        # A positive wait is geometric in steps, and its moments are Eulerian polynomials.
        stays = np.polynomial.polynomial.polyval(np.exp(-hazard * dt), _eulerian(order))
        return below * stays * (dt / -np.expm1(-hazard * dt)) ** order


def extremal_coefficient(model: Process, h: np.ndarray, lag: np.ndarray) -> np.ndarray:
    def shared(storms: Storms, h: np.ndarray, lag: np.ndarray) -> np.ndarray:
        return model.kernel._tail(_apart(storms, h, lag) / 2)

    shape = _checks.together(h=h[..., 0], lag=lag)
    return 2 - 2 * _survival(model, lag) * model._averager.mean(shared, shape, h, lag[..., None])


def pair_exponent(model: Process, first: np.ndarray, second: np.ndarray, h: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """W/c at the levels 1/`first` and 1/`second`."""

    def shared(storms: Storms, h: np.ndarray, lag: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return overlap(model.kernel, _apart(storms, h, lag), first, second, model.dimension)

    shape = _checks.together(first=first, second=second, h=h[..., 0], lag=lag)
    both = model._averager.mean(shared, shape, h, lag[..., None], first[..., None], second[..., None])
    return first + second - _survival(model, lag) * both


def pair_density(model: Process, y1: np.ndarray, y2: np.ndarray, h: np.ndarray, lag: np.ndarray) -> np.ndarray:
    def lost(storms: Storms, h: np.ndarray, lag: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
        return beaten(model.kernel, _apart(storms, h, lag), log_ratio, model.dimension)

    def slope(storms: Storms, h: np.ndarray, lag: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
        apart = _apart(storms, h, lag)
        return (apart > 0) * model.kernel._beaten_slope(np.where(apart > 0, apart, 1), log_ratio, model.dimension)

    shape = _checks.together(level1=y1, level2=y2, h=h[..., 0], lag=lag)
    c, alive, log_ratio = model.scale, _survival(model, lag), np.log(y2 / y1)[..., None]
    a1, a2 = (1 - alive * model._averager.mean(lost, shape, h, lag[..., None], sign * log_ratio) for sign in (1, -1))
    one_storm = alive * y2 * model._averager.mean(slope, shape, h, lag[..., None], log_ratio)
    return np.exp(-c * (a1 / y1 + a2 / y2) - 2 * (np.log(y1) + np.log(y2))) * c * (c * a1 * a2 + one_storm)


def tie_probability(model: Process, h: np.ndarray, lag: np.ndarray, above: np.ndarray) -> np.ndarray:
    shape = _checks.together(h=h[..., 0], lag=lag, above=above)
    on_track = model._averager.mean(lambda *point: _apart(*point) == 0, shape, h, lag[..., None])
    theta = align(extremal_coefficient(model, h, lag), shape)
    with np.errstate(divide="ignore"):
        return _survival(model, lag) * on_track / theta * -np.expm1(-model.scale * theta / np.maximum(above, 0))


def passing_storms(
    model: Process, t: np.ndarray, y1: np.ndarray, y2: np.ndarray, h: np.ndarray, order: str
) -> np.ndarray:
    """nu(A): how many storms exceed both levels at their closest approach to each site, both within `t`."""
    section, stretch = model.kernel._section()

    def count(storms: Storms, h: np.ndarray, t: np.ndarray, y1: np.ndarray, y2: np.ndarray) -> np.ndarray:
        drift = np.einsum("sij,sj->si", storms.root, storms.velocity)
        speed = np.linalg.norm(drift, axis=-1)
        travel = np.einsum("sij,pj,si->ps", storms.root, h, drift) / np.where(speed > 0, speed**2, 1)
        both = overlap(section, stretch * _apart(storms, h, travel), 1 / y1, 1 / y2, model.dimension - 1)
        wanted = {"either": True, "forward": travel >= 0, "backward": travel < 0}[order]
        return wanted * np.maximum(t - np.abs(travel), 0) * _survival(model, travel) * speed * both

    shape = _checks.together(t=t, level1=y1, level2=y2, h=h[..., 0])
    mean = model._averager.mean(count, shape, h, t[..., None], y1[..., None], y2[..., None])
    return model.scale * peak(model.kernel) * mean


def joint_exponent(model: Process, inverse: np.ndarray, sites: np.ndarray, times: np.ndarray) -> np.ndarray:
    """W/c for n points, with `inverse` levels of shape (..., n).

    Each draw is a storm seen from one of the points, chosen in proportion to its inverse level. The storm's largest
    term over the sum of its terms lies between 1/n and 1, so the variance stays small for any n.
    """
    size, flat = model.draws // GROUPS, inverse.reshape(-1, len(sites))
    _checks.fits_in_memory(f"{len(sites):,} points", 6 * size * sites.size, "Give fewer, or lower the model's draws.")
    rng, means = np.random.default_rng(model.seed), np.zeros((GROUPS, len(flat)))
    for row in means:
        storms, z = draw(model.attributes, size, rng), model.kernel._draw(size, model.dimension, rng)
        age, life = rng.exponential(1 / model.delta, (2, size, 1))
        choice = (np.arange(size) + rng.random(size)) / size
        for number in np.flatnonzero(flat.any(axis=1)):
            running = np.cumsum(flat[number])
            seen_from = np.searchsorted(running[:-1], choice * running[-1], side="right")
            lag = times - times[seen_from, None]
            offset = sites - sites[seen_from, None] - lag[..., None] * storms.velocity[:, None]
            squared = ((z[:, None] + offset @ storms.root.mT) ** 2).sum(axis=-1)
            with np.errstate(divide="ignore"):
                terms = model.kernel._log_density(squared, model.dimension) + np.log(flat[number])
            terms[(lag < -age) | (lag > life)] = -np.inf
            row[number] = running[-1] * np.mean(1 / np.exp(terms - terms.max(axis=1, keepdims=True)).sum(axis=1))
    return jackknife(means.reshape(GROUPS, *inverse.shape[:-1]))


def _survival(model: Process, lag: np.ndarray) -> np.ndarray:
    return np.exp(-model.delta * np.abs(lag))


def _length(storms: Storms, vectors: np.ndarray) -> np.ndarray:
    """Of (points, storms, d) vectors, each in its storm's own metric."""
    d = vectors.shape[-1]
    rows = (sum(storms.root[:, i, j] * vectors[..., j] for j in range(d)) for i in range(d))
    return np.sqrt(sum(np.square(row) for row in rows))


def _apart(storms: Storms, h: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """S: how far the second point is from the first, for an observer who moves with the storm."""
    miss = h[:, None] - lag[..., None] * storms.velocity
    return _length(storms, miss * (np.abs(miss) > _ROUNDING * np.abs(h[:, None])))


def _eulerian(order: int) -> list[float]:
    return [
        float(sum((-1) ** j * math.comb(order + 1, j) * (k + 1 - j) ** order for j in range(k + 1)))
        for k in range(order)
    ]
