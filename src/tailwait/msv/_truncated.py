"""The paper's recipe, step for step: storms born in a box and above a least size, evaluated wherever they live.

It is not the max-stable process. Most storms that reach a site were born far away, and the box leaves them out.
"""

from __future__ import annotations

import math

import numpy as np

from tailwait._errors import InputError
from tailwait._jit import kernel
from tailwait._options import option
from tailwait._progress import progress_bar
from tailwait.msv import _checks
from tailwait.msv._attributes import draw
from tailwait.msv._kernels import StudentT
from tailwait.msv._process import Process
from tailwait.msv._run import Run

_BATCH = 2048
_MOST_STORMS = 1e10


def truncated(model: Process, sites: np.ndarray, run: Run, rng: np.random.Generator, values: np.ndarray) -> None:
    """Fill `values`, of shape (sites, steps)."""
    d, smallest = model.dimension, run.min_size or 1.0
    low, high = _corners(run.box, d)
    expected = model.beta * run.steps * run.dt * float(np.prod(high - low)) / smallest
    if expected > _MOST_STORMS:
        raise InputError(f"The box would hold {expected:.1e} storms. Shrink it, or raise {option('min_size')}.")
    df = model.kernel.df if isinstance(model.kernel, StudentT) else 0.0
    centre = math.exp(model.kernel._log_density(np.zeros(()), d))
    values.fill(0)
    periods = math.ceil(expected / _BATCH)
    with progress_bar("Simulating", periods, run.progress) as advance:
        for period in range(periods):
            size = int(rng.poisson(expected / periods))
            if size:
                velocity, root = draw(model.attributes, size, rng)
                height = smallest / (1 - rng.random(size)) * centre * np.abs(np.linalg.det(root))
                birth = (period + np.sort(rng.random(size))) * run.steps / periods
                death = birth + rng.exponential(1 / model.delta / run.dt, size)
                origin = rng.uniform(low, high, (size, d))
                enter(values, sites, (height, origin, birth, death, velocity * run.dt, root), df)
            advance(1)


@kernel
def enter(values: np.ndarray, sites: np.ndarray, storms: tuple[np.ndarray, ...], df: float) -> None:
    """Raise `values` to each storm's strength. Times are in steps; a df of 0 means the Gaussian kernel."""
    height, origin, birth, death, stride, root = storms
    d = sites.shape[1]
    for storm in range(len(height)):
        first, stop = math.ceil(birth[storm]), math.ceil(min(death[storm], float(values.shape[1])))
        for site in range(len(sites)):
            aa = ab = bb = 0.0
            for row in range(d):
                a = b = 0.0
                for column in range(d):
                    a += root[storm, row, column] * (sites[site, column] - origin[storm, column])
                    b += root[storm, row, column] * stride[storm, column]
                aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
            for step in range(first, stop):
                age = step - birth[storm]
                squared = aa + age * (age * bb - 2 * ab)
                if not df and squared > 1400:  # exp is slow to underflow
                    continue
                profile = (1 + squared / df) ** (-(df + d) / 2) if df else math.exp(-squared / 2)
                values[site, step] = max(values[site, step], height[storm] * profile)


def _corners(box: object, d: int) -> tuple[np.ndarray, np.ndarray]:
    edges = np.empty(0) if box is None else _checks.numbers("box", box)
    if edges.shape not in ((2,), (d, 2)) or (edges[..., 0] >= edges[..., 1]).any():
        raise InputError(
            f"The truncated method needs {option('box')}, where storms are born: one (low, high) for all axes, "
            f"such as (0, 10), or one for each of the {d}."
        )
    return edges[..., 0] * np.ones(d), edges[..., 1] * np.ones(d)
