"""The pairs of an analysis, and how they are cut into tiles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailwait._errors import InputError
from tailwait._options import Options


@dataclass(frozen=True)
class PairSet:
    """Every source against every target but itself. Both arrays hold ascending series numbers."""

    sources: np.ndarray
    targets: np.ndarray
    only: np.ndarray | None = None
    """If not all of those: a row for each pair, with its source and its target, sorted by target and then source."""

    @classmethod
    def chosen(cls, names: list[str], options: Options) -> "PairSet":
        """The options must hold plain names of series."""
        number_of = {name: number for number, name in enumerate(names)}
        if options.pairs is not None:
            rows = [(number_of[source], number_of[target]) for source, target in options.pairs]
            return cls.of_rows(np.array(rows))
        sources = np.sort([number_of[name] for name in options.sources or names])
        targets = np.sort([number_of[name] for name in options.targets or names])
        pairs = cls(sources, targets)
        if not len(pairs):
            raise InputError("The chosen sources and targets are one and the same series, which makes no pair.")
        return pairs

    @classmethod
    def of_rows(cls, rows: np.ndarray) -> "PairSet":
        """Just these pairs. Each row has a source and a target."""
        sources, targets = rows.T
        by_target = np.lexsort([sources, targets])
        return cls(np.unique(sources), np.unique(targets), rows[by_target])

    def __len__(self) -> int:
        if self.only is not None:
            return len(self.only)
        shared = np.intersect1d(self.sources, self.targets, assume_unique=True)
        return len(self.sources) * len(self.targets) - len(shared)

    def listed(self) -> tuple[np.ndarray, np.ndarray]:
        """The source and the target of each pair, target by target."""
        if self.only is not None:
            return self.only[:, 0].copy(), self.only[:, 1].copy()
        sources, targets = np.meshgrid(self.sources, self.targets)
        distinct = sources != targets
        return sources[distinct], targets[distinct]

    def total_of(self, per_source: np.ndarray) -> float:
        """About the sum, over all pairs, of a number that each of `sources` has."""
        if self.only is not None:
            places = np.searchsorted(self.sources, self.only[:, 0])
            return float(per_source[places].sum())
        return float(per_source.sum() * len(self.targets))

    def tiles(self, size: int) -> Iterator["PairSet"]:
        """Tiles of at most `size` pairs. They are tall, since a target's table serves all its sources."""
        if self.only is not None:
            for first in range(0, len(self.only), size):
                yield self.of_rows(self.only[first : first + size])
            return
        n_rows = -(-len(self.sources) // min(size, 256))
        for sources in np.array_split(self.sources, n_rows):
            width = max(1, size // len(sources))
            for column in range(0, len(self.targets), width):
                tile = PairSet(sources, self.targets[column : column + width])
                if len(tile):
                    yield tile
