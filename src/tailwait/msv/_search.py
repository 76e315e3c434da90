"""Finding the parameters: least squares on extremal coefficients for a start, then the likelihood.

The search runs in steps and in the sites' typical spacing, so that the user's units do not matter to it. Its point is
one vector: log c, log delta, the upper triangle of R (the diagonal as logs), and the velocity.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from tailwait.msv._classes import Classes
from tailwait.msv._likelihood import class_terms
from tailwait.msv._margins import BATCHES, Levels

_STARTS = 20
_LEAST_APART = 1e-3
"""Without a floor under S, a single tie would make the likelihood unbounded."""
_LOG_LIMIT = 25.0


class Point(NamedTuple):
    scale: float
    delta: float
    root: np.ndarray
    velocity: np.ndarray


class Optimum(NamedTuple):
    vector: np.ndarray
    information: np.ndarray
    """As if all pairs were independent, so it overstates what is known."""
    converged: bool


@dataclass(frozen=True)
class Search:
    classes: Classes
    spacing: float
    free_scale: bool

    @property
    def d(self) -> int:
        return self.classes.h.shape[1]

    @cached_property
    def _triangle(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(self.d)

    def point(self, vector: np.ndarray) -> Point:
        logs = np.clip(vector, -_LOG_LIMIT, _LOG_LIMIT)
        rows, columns = self._triangle
        root = np.zeros((self.d, self.d))
        root[rows, columns] = np.where(rows == columns, np.exp(logs[2 : -self.d]), vector[2 : -self.d])
        return Point(float(np.exp(vector[0])), float(np.exp(logs[1])), root, vector[-self.d :])

    def numbers(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each class's (log c, log rho, S), and their derivatives by `vector`."""
        point, lag = self.point(vector), self.classes.lag
        rows, columns = self._triangle
        miss = self.classes.h / self.spacing - lag[:, None] * point.velocity
        seen = miss @ point.root.T
        apart = np.sqrt((seen**2).sum(axis=1) + _LEAST_APART**2)
        direction = seen / apart[:, None]
        slopes = np.zeros((len(lag), 3, len(vector)))
        slopes[:, 0, 0] = self.free_scale
        slopes[:, 1, 1] = -point.delta * lag
        chain = np.where(rows == columns, point.root[rows, columns], 1)
        slopes[:, 2, 2 : -self.d] = direction[:, rows] * miss[:, columns] * chain
        slopes[:, 2, -self.d :] = -lag[:, None] * (direction @ point.root)
        return np.column_stack([np.full(len(lag), vector[0]), -point.delta * lag, apart]), slopes

    def coefficients(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each class's extremal coefficient, and its derivatives."""
        numbers, slopes = self.numbers(vector)
        alive, half = np.exp(numbers[:, 1:2]), numbers[:, 2:] / 2
        shared, bell = 2 * alive * special.ndtr(-half), alive * np.exp(-(half**2) / 2) / np.sqrt(2 * np.pi)
        return 2 - shared[:, 0], bell * slopes[:, 2] - shared * slopes[:, 1]

    def start(self, theta: np.ndarray, scale: float, rng: np.random.Generator) -> np.ndarray:
        """The likelihood has local optima at absurd speeds. This surface has too, but many starts are cheap on it."""
        longest, (rows, columns) = max(1, self.classes.lag.max()), self._triangle

        def attempt() -> optimize.OptimizeResult:
            speed = np.exp(rng.uniform(np.log(0.3 / longest), np.log(3)))
            root = np.where(rows == columns, rng.uniform(-2, 1), 0)
            guess = [rng.uniform(-2, 0) - np.log(longest), *root, *speed * rng.standard_normal(self.d)]
            # A faint pull towards the guess keeps what the data do not determine from drifting away.
            return optimize.least_squares(
                lambda x: np.concatenate([self.coefficients(np.append(0, x))[0] - theta, 1e-3 * (x - guess)]),
                guess,
                lambda x: np.vstack([self.coefficients(np.append(0, x))[1][:, 1:], 1e-3 * np.eye(len(x))]),
                max_nfev=60,
                ftol=1e-5,
            )

        return np.append(np.log(scale), min((attempt() for _ in range(_STARTS)), key=lambda found: found.cost).x)

    def evaluate(self, levels: Levels, vector: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The log likelihood, its gradient and the information."""
        numbers, slopes = self.numbers(vector)
        pairs = (self.classes.source, self.classes.target, self.classes.lag)
        value, scores, products = class_terms(levels.log, levels.log_threshold, pairs, numbers)
        return value, np.einsum("ki,kip->p", scores, slopes), (slopes.mT @ products @ slopes).sum(axis=0)

    def pulls(self, levels: Levels, vector: np.ndarray) -> np.ndarray:
        """By how many standard errors each class's own likelihood would have a larger S. A score test."""
        numbers, pairs = self.numbers(vector)[0], (self.classes.source, self.classes.target, self.classes.lag)
        stretches = map(np.ascontiguousarray, np.array_split(levels.log, BATCHES, axis=1))
        terms = [class_terms(stretch, levels.log_threshold, pairs, numbers) for stretch in stretches]
        scores, squares = np.array([(score[:, 2], product[:, 2, 2]) for _, score, product in terms]).swapaxes(0, 1)
        # A class that expects under one shared storm may by chance have none, and so no variance to show.
        variance = np.maximum(BATCHES * scores.var(axis=0, ddof=1), squares.sum(axis=0)) + 1
        return scores.sum(axis=0) / np.sqrt(variance)

    def maximise(self, levels: Levels, start: np.ndarray) -> Optimum:
        """Quasi-Newton, in coordinates where the information at `start` is the identity: a few steps then do."""
        latest = {start.tobytes(): self.evaluate(levels, start)}

        def evaluate(vector: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
            if vector.tobytes() not in latest:
                latest[vector.tobytes()] = self.evaluate(levels, vector)
            return latest[vector.tobytes()]

        base, gradient, information = evaluate(start)
        sizes, axes = np.linalg.eigh(information)
        whiten = axes / np.sqrt(np.maximum(sizes, 0) + 1)
        # BFGS first tries a step of length 1, so that is made the length of the Newton step.
        stretch = max(1.0, float(np.linalg.norm(gradient @ whiten)))

        def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient, _ = evaluate(start + stretch * whiten @ x)
            if not np.isfinite([value, *gradient]).all():
                return np.inf, np.zeros_like(x)
            return (base - value) / stretch**2, -gradient @ whiten / stretch

        with np.errstate(all="ignore"):
            settings = {"gtol": 0.02 / stretch, "maxiter": 200}
            found = optimize.minimize(cost, np.zeros(len(start)), jac=True, method="BFGS", options=settings)
        vector = start + stretch * whiten @ found.x
        return Optimum(vector, evaluate(vector)[2], bool(stretch * np.abs(found.jac).max() < 0.5))
