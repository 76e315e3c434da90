"""The pairs of an analysis, and how they are cut into tiles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailwait._errors import InputError
from tailwait._options import Options, position


@dataclass(frozen=True)
class PairSet:
    """Every source against every target but itself. Both arrays hold ascending series numbers."""

    sources: np.ndarray
    targets: np.ndarray

    @classmethod
    def chosen(cls, names: list[str], options: Options) -> "PairSet":
        def numbers(chosen: tuple[str, ...] | None) -> np.ndarray:
            if chosen is None:
                return np.arange(len(names))
            return np.sort([position(name, names) for name in chosen])

        pairs = cls(numbers(options.sources), numbers(options.targets))
        if not len(pairs):
            raise InputError("The chosen sources and targets are one and the same series, which makes no pair.")
        return pairs

    def __len__(self) -> int:
        shared = np.intersect1d(self.sources, self.targets, assume_unique=True)
        return len(self.sources) * len(self.targets) - len(shared)

    def listed(self) -> tuple[np.ndarray, np.ndarray]:
        """The source and the target of each pair, target by target."""
        sources, targets = np.meshgrid(self.sources, self.targets)
        distinct = sources != targets
        return sources[distinct], targets[distinct]

    def tiles(self, size: int) -> Iterator["PairSet"]:
        """Tiles of at most `size` pairs. They are tall, since a target's table serves all its sources."""
        n_rows = -(-len(self.sources) // min(size, 256))
        for sources in np.array_split(self.sources, n_rows):
            width = max(1, size // len(sources))
            for column in range(0, len(self.targets), width):
                tile = PairSet(sources, self.targets[column : column + width])
                if len(tile):
                    yield tile
