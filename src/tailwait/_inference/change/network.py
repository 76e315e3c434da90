"""Whether the network changed as a whole, and when.

Each block of time is a point, with a coordinate for every pair's strength and timing: its residual from the pair's
value over all blocks, in units of their scatter. The statistic is the squared distance between the sets' mean points.
It leaves out each block's product with itself, so a set that is only noisier adds nothing to it (Chen and Qin, 2010).
Its null distribution comes from permuting whole blocks, which keeps all dependence between the pairs.

Everything follows from the blocks' inner products, the *Gram matrix*. So a permutation costs the same for any number
of pairs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailwait._inference.change.ratios import Ratio

PERMUTATIONS = 1999
TRIMMED = 0.1
"""No date is sought within this share of either end of the record."""
DATE_LEVEL = 0.9
_FEWEST_BLOCKS = 4
_RESAMPLES = 500
_IN_BATCH = 250


def gram_of(measure: Ratio) -> np.ndarray:
    """[block, block], summed over the rows of `measure`."""
    pooled = np.nan_to_num(measure.estimate(np.ones(measure.above.shape[1], bool)).value)
    residuals = measure.above - pooled[:, None] * measure.below
    residuals -= residuals.mean(axis=1, keepdims=True)
    residuals /= np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-9)
    return residuals.T @ residuals


def p_between_sets(grams: Sequence[np.ndarray], set_of_block: np.ndarray, rng: np.random.Generator) -> float:
    """There is a Gram matrix for each measure. The change must show in all, so the largest p-value counts."""
    labels = np.vstack([set_of_block, rng.permuted(np.tile(set_of_block, (PERMUTATIONS, 1)), axis=1)])
    return max(_p_value(_between_sets(gram, labels)) for gram in _distinct(grams))


def _distinct(grams: Sequence[np.ndarray]) -> np.ndarray:
    """Where no rate has moved, all are the same."""
    return np.array(list({gram.tobytes(): gram for gram in grams}.values()))


def _between_sets(gram: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """For each row of `labels`: the sum over the sets of their size times their squared distance from the mean."""
    n_blocks, statistic = len(gram), np.zeros(len(labels))
    for number, size in enumerate(np.bincount(labels[0])):
        member = (labels == number).astype(float)
        whole = ((member @ gram) * member).sum(axis=1)
        between_blocks = (whole - member @ np.diag(gram)) / max(size * (size - 1), 1)
        # The residuals sum to 0, so a set's products with all other sets are `-whole`.
        statistic += size * (1 - size / n_blocks) * between_blocks + whole / n_blocks
    return statistic


def _p_value(statistics: np.ndarray) -> float:
    """The first is the observed one."""
    return float(np.mean(statistics >= statistics[0] - 1e-9))


class Split(NamedTuple):
    p: float
    block: int
    """The first block after the likeliest date."""
    earliest: int
    latest: int
    """The ends of its interval, as blocks."""


def splits_of(n_blocks: int) -> np.ndarray:
    """Each block at which the second set may begin."""
    fewest = max(_FEWEST_BLOCKS, round(TRIMMED * n_blocks))
    return np.arange(fewest, n_blocks - fewest + 1)


def best_split(grams: Sequence[np.ndarray], rng: np.random.Generator) -> Split:
    """The blocks are in order of time. The statistic is the largest over all splits, and is permuted as such.

    The date's interval comes from drawing the blocks again, on each side of the date.
    """
    n_blocks = len(grams[0])
    in_order, splits = np.arange(n_blocks), splits_of(n_blocks)
    orders = np.vstack([in_order, rng.permuted(np.tile(in_order, (PERMUTATIONS, 1)), axis=1)])
    distinct = _distinct(grams)
    p_values = [_p_value(_at_splits(gram, orders, splits).max(axis=1)) for gram in distinct]
    weakest = distinct[int(np.argmax(p_values))]
    block = int(splits[_at_splits(weakest, in_order[None], splits).argmax()])
    drawn = np.hstack(
        [rng.integers(0, block, (_RESAMPLES, block)), rng.integers(block, n_blocks, (_RESAMPLES, n_blocks - block))]
    )
    again = splits[_at_splits(_as_if_distinct(weakest, block), drawn, splits).argmax(axis=1)]
    earliest, latest = np.quantile(again, [(1 - DATE_LEVEL) / 2, (1 + DATE_LEVEL) / 2], method="nearest")
    return Split(max(p_values), block, min(int(earliest), block), max(int(latest), block))


def _as_if_distinct(gram: np.ndarray, block: int) -> np.ndarray:
    """A block that is drawn twice must count as two like blocks, and not as one that matches itself perfectly."""
    is_late = np.arange(len(gram)) >= block
    fellows = (is_late[:, None] == is_late) & ~np.eye(len(gram), dtype=bool)
    return np.where(np.eye(len(gram), dtype=bool), (gram * fellows).sum(axis=1) / fellows.sum(axis=1), gram)


def _at_splits(gram: np.ndarray, orders: np.ndarray, splits: np.ndarray) -> np.ndarray:
    """[order, split]: the statistic for the blocks before the split against those after it."""
    n_blocks, statistics = len(gram), []
    n_before, n_after = splits, n_blocks - splits
    for batch in np.array_split(orders, -(-len(orders) // _IN_BATCH)):
        earlier = np.tril(gram[batch[:, :, None], batch[:, None, :]], -1)  # each block's products with those before it
        # Products among the blocks before each split; those that involve any of them; and all.
        before = earlier.sum(axis=2).cumsum(axis=1)[:, splits - 1]
        touching = earlier.sum(axis=1).cumsum(axis=1)
        after, across = touching[:, -1:] - touching[:, splits - 1], touching[:, splits - 1] - before
        distance = before / (n_before * (n_before - 1)) + after / (n_after * (n_after - 1))
        distance -= across / (n_before * n_after)
        statistics.append(2 * distance * n_before * n_after / n_blocks)
    return np.vstack(statistics)
