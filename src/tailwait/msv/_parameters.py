"""A point of the search in the user's units, and which of its parameters the data determine."""

from dataclasses import dataclass

import numpy as np

from tailwait.msv._attributes import Fixed
from tailwait.msv._classes import Classes
from tailwait.msv._model import Model
from tailwait.msv._search import Optimum, Search


@dataclass(frozen=True)
class Parameters:
    search: Search
    dt: float

    @property
    def names(self) -> list[str]:
        axes = "xyz" if self.search.d <= 3 else [f"x{number + 1}" for number in range(self.search.d)]
        shape = [f"shape_{axes[i]}{axes[j]}" for i, j in zip(*np.triu_indices(self.search.d), strict=True)]
        return ["beta", "delta", *shape, *(f"velocity_{axis}" for axis in axes[: self.search.d])]

    def values(self, vector: np.ndarray) -> np.ndarray:
        point, spacing = self.search.point(vector), self.search.spacing
        shape = (point.root.T @ point.root)[np.triu_indices(self.search.d)] / spacing**2
        delta = point.delta / self.dt
        return np.array([point.scale * delta, delta, *shape, *point.velocity * spacing / self.dt])

    def model(self, vector: np.ndarray) -> Model:
        d, values = self.search.d, self.values(vector)
        shape = np.zeros((d, d))
        shape[np.triu_indices(d)] = shape.T[np.triu_indices(d)] = values[2:-d]
        # An undetermined shape can be singular to within rounding.
        shape += 1e-12 * np.diag(np.diag(shape))
        return Model(beta=values[0], delta=values[1], attributes=Fixed(velocity=values[-d:], shape=shape))

    def undetermined(self, optimum: Optimum) -> np.ndarray:
        """The parameters that could change by their own size and leave the likelihood much as it is."""
        sizes, axes = np.linalg.eigh(optimum.information)
        if not self.search.free_scale:
            axes = axes * (np.arange(len(axes)) > 0)[:, None]
        moves = np.array([self.values(optimum.vector + x) - self.values(optimum.vector - x) for x in 1e-6 * axes.T])
        error = np.sqrt(((moves / 2e-6) ** 2 / np.maximum(sizes, 1e-10)[:, None]).sum(axis=0))
        unknown, d = ~(error < 0.5 * self._sizes(optimum.vector)), self.search.d
        unknown[-d:] |= unknown[2:-d].all()  # the velocity shows only through the shape
        return unknown

    def unsupported(self, dependent: np.ndarray) -> np.ndarray:
        """The parameters that only noise would fit, given which classes show any dependence."""
        classes, d = self.search.classes, self.search.d
        across, along = (dependent & classes.h.any(axis=1)).any(), (dependent & (classes.lag > 0)).any()
        return ~np.array([along] * 2 + [across] * (d * (d + 1) // 2) + [across and along] * d)

    def _sizes(self, vector: np.ndarray) -> np.ndarray:
        model, (rows, columns) = self.model(vector), np.triu_indices(self.search.d)
        assert isinstance(model.attributes, Fixed)
        narrowness = np.sqrt(np.diag(model.attributes.shape))
        # A storm at rest has no speed to compare with, so its own width per lifetime serves.
        speed = np.linalg.norm(model.attributes.velocity) + model.delta / narrowness
        return np.array([model.beta, model.delta, *narrowness[rows] * narrowness[columns], *speed])


def why_undetermined(classes: Classes, dependent: np.ndarray) -> str:
    """The likeliest cause, with its remedy."""
    across, lagged = classes.h.any(axis=1), classes.lag > 0
    span, d = np.linalg.matrix_rank(classes.h, rtol=1e-3), classes.h.shape[1]
    if not lagged.any():
        return "Lag 0 alone says nothing about time. Add a positive lag."
    if not across.any():
        return "Single sites show how long storms last, but not their size or direction. Add neighbouring sites."
    if span < d:
        place = "on one line" if span == 1 else "in one plane"
        return f"The sites lie {place}. Add a site off it, or give only their coordinates within it."
    if not (dependent & across).any():
        return "No two sites show any dependence: they are too far apart for these storms, or the record too short."
    if not (dependent & lagged).any():
        return "No dependence lasts from one step to a later one. Use shorter steps or shorter lags."
    return "Too few pairs of sites share storms. Use closer sites, shorter steps, more lags or a longer record."
