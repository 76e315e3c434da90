"""Exact simulation by extremal functions (Dombry, Engelke and Oesting, 2016).

Cells, a site at a step, are settled in order of time. At each we go through the storms that would beat its value so
far, strongest first. One that would also have beaten a settled cell has been accounted for there, and is thrown away.
The first that would not is a new storm, and is entered in all later cells that it reaches.

While this runs a cell holds not Y but its depth: log(c/Y), or (c/Y)^(2/(df + d)) for a Student-t kernel. In depth,
a storm is a parabola in time at every site, so the inner loops only multiply and add.
"""

from __future__ import annotations

import math

import numpy as np

from tailwait._jit import inlined, kernel
from tailwait._progress import progress_bar
from tailwait.msv._attributes import draw
from tailwait.msv._kernels import StudentT
from tailwait.msv._process import Process
from tailwait.msv._run import Run

# c/Y is a unit exponential. It passes this in 4 cells out of 10^18, and the limit keeps every storm's reach finite.
CAP = 40.0
BATCH = 8192


def exact(model: Process, sites: np.ndarray, run: Run, rng: np.random.Generator, values: np.ndarray) -> None:
    """Fill `values`, of shape (sites, steps)."""
    d = model.dimension
    df = model.kernel.df if isinstance(model.kernel, StudentT) else 0.0
    floor = run.floor or model.scale / CAP
    cap = model.scale / floor
    deepest = cap ** (2 / (df + d)) if df else math.log(cap)
    values.fill(deepest)
    cell, arrival, size = 0, 0.0, min(BATCH, values.size + 16)
    with progress_bar("Simulating", values.size, run.progress) as advance:
        while cell < values.size:
            velocity, root = draw(model.attributes, size, rng)
            storms = (velocity * run.dt, root, model.kernel._draw(size, d, rng))
            before = cell
            cell, arrival = settle(values, sites, storms, (df, deepest, 1 / model.delta / run.dt), cell, arrival, rng)
            advance(cell - before)
    for series in values:
        censored = series == deepest
        series[:] = model.scale * (series ** (-(df + d) / 2) if df else np.exp(-series))
        series[censored] = floor


@kernel
def settle(
    depth: np.ndarray,
    sites: np.ndarray,
    storms: tuple[np.ndarray, np.ndarray, np.ndarray],
    constants: tuple[float, float, float],
    cell: int,
    arrival: float,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Go on from `cell` until all are settled or the proposed `storms` run out. Returns where to resume.

    `arrival` is c/Y of the last storm thrown away at this cell. A df of 0 means the Gaussian kernel.
    """
    stride, root, z = storms
    df, deepest, lifetime = constants
    n_sites, n_steps = depth.shape
    d = sites.shape[1]
    drift, constant, linear = np.empty(d), np.empty(n_sites), np.empty(n_sites)
    step, site, used = cell // n_sites, cell % n_sites, 0
    while step < n_steps and used < len(z):
        arrival += rng.standard_exponential()
        own = arrival ** (2 / (df + d)) if df else math.log(arrival)
        if own < depth[site, step]:
            storm = used
            used += 1
            zz = zb = bb = 0.0
            for row in range(d):
                b = 0.0
                for column in range(d):
                    b += root[storm, row, column] * stride[storm, column]
                drift[row] = b
                zz += z[storm, row] * z[storm, row]
                zb += z[storm, row] * b
                bb += b * b
            gain = own / (df + zz) if df else 0.5
            square = gain * bb
            age = int(min(rng.standard_exponential() * lifetime, float(step)))
            # Nine storms in ten already beat this site one step ago.
            if age and own + 2 * gain * zb + square < depth[site, step - 1]:
                continue
            known = False
            for other in range(n_sites):
                aa = ab = 0.0
                for row in range(d):
                    a = z[storm, row]
                    for column in range(d):
                        a += root[storm, row, column] * (sites[other, column] - sites[site, column])
                    aa += a * a
                    ab += a * drift[row]
                # The storm's depth at `other`, n steps from now, is constant + linear n + square n^2.
                constant[other], linear[other] = own + gain * (aa - zz), -2 * gain * ab
                first, last = _reach(constant[other] - deepest, linear[other], square, -age, 0 if other < site else -1)
                for n in range(last, first - 1, -1):
                    if constant[other] + n * (linear[other] + n * square) < depth[other, step + n]:
                        known = True
                        break
                if known:
                    break
            if known:
                continue
            life = int(min(rng.standard_exponential() * lifetime, float(n_steps - 1 - step)))
            depth[site, step] = own
            for other in range(n_sites):
                now, slope = constant[other], linear[other]
                first, last = _reach(now - deepest, slope, square, 0 if other > site else 1, life)
                for n in range(first, last + 1):
                    at = np.uint64(step + n)  # unsigned, so that the loop has no test for negative indices
                    depth[other, at] = min(depth[other, at], now + n * (slope + n * square))
        arrival = 0.0
        site += 1
        if site == n_sites:
            step, site = step + 1, 0
    return step * n_sites + site, arrival


@inlined
def _reach(constant: float, linear: float, square: float, first: int, last: int) -> tuple[int, int]:
    """The steps from `first` to `last` at which a parabola is negative."""
    if square < 1e-100:
        return (first, last) if constant < 0 else (0, -1)
    discriminant = linear * linear - 4 * square * constant
    if not discriminant > 0:
        return 0, -1
    width, half = math.sqrt(discriminant), 0.5 / square
    low, high = max((-linear - width) * half, float(first)), min((width - linear) * half, float(last))
    return (math.ceil(low), math.floor(high)) if low <= high else (0, -1)
