"""Ratios of sums over blocks, and Welch's t for the difference of two.

Events within a block may depend on each other in any way. The variance of a ratio comes from the scatter of its blocks
(Cochran, *Sampling Techniques*, 1977, chapter 6).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._inference.lead.chances import LEVEL

_LEAST_SCATTER = 0.25
"""As of half an event. Without it, a set in which every event is followed would have no error at all."""


class Ratio(NamedTuple):
    """Each part is [row, block]; the ratio is the sum of `above` over that of `below`."""

    above: np.ndarray
    below: np.ndarray
    size: np.ndarray
    """How much each block holds, which sets the degrees of freedom."""

    def where(self, rows: np.ndarray, other: Ratio) -> Ratio:
        """These rows, and the others of `other`."""
        return Ratio(*(np.where(rows[:, None], own, theirs) for own, theirs in zip(self, other, strict=True)))

    def estimate(self, blocks: np.ndarray) -> Estimate:
        above, below, size = (part[:, blocks] for part in self)
        with np.errstate(divide="ignore", invalid="ignore"):
            total = below.sum(axis=1)
            value = np.where(total > 0, above.sum(axis=1) / total, np.nan)
            n_blocks = size.sum(axis=1) ** 2 / (size**2).sum(axis=1)
            scatter = ((above - value[:, None] * below) ** 2).sum(axis=1) * n_blocks / (n_blocks - 1)
        return Estimate(value, np.maximum(scatter, _LEAST_SCATTER), total, n_blocks)

    def difference(self, inside: np.ndarray, outside: np.ndarray) -> Difference:
        """The blocks `inside` less those `outside`.

        The variance is never under the pooled one: a small set can look steady by chance, and a weak link always does.
        """
        one, other = self.estimate(inside), self.estimate(outside)
        with np.errstate(divide="ignore", invalid="ignore"):
            welch = one.variance + other.variance
            pooled = (one.scatter + other.scatter) / (one.total * other.total)
            freedom = welch**2 / (one.variance**2 / (one.n_blocks - 1) + other.variance**2 / (other.n_blocks - 1))
        return Difference(one.value - other.value, np.sqrt(np.maximum(welch, pooled)), freedom, other.value)


class Estimate(NamedTuple):
    value: np.ndarray
    scatter: np.ndarray
    """The sum of the blocks' squared residuals."""
    total: np.ndarray
    """Of the ratio's lower part."""
    n_blocks: np.ndarray
    """The number of equal blocks that these are worth."""

    @property
    def variance(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.scatter / self.total**2


class Difference(NamedTuple):
    value: np.ndarray
    error: np.ndarray
    freedom: np.ndarray
    base: np.ndarray
    """What was subtracted."""

    @property
    def t(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self.value / self.error

    @property
    def p(self) -> np.ndarray:
        return 2 * special.stdtr(self.freedom, -np.abs(self.t))

    def interval(self) -> tuple[np.ndarray, np.ndarray]:
        reach = special.stdtrit(self.freedom, (1 + LEVEL) / 2) * self.error
        return self.value - reach, self.value + reach
