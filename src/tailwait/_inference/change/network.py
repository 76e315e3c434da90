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
_OF_THE_LARGEST = 0.6
"""Rows whose change is a smaller share than this of the largest do not help to place the date."""


def residuals_of(measures: Sequence[Ratio], chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[pair, block]: each pair's residuals, by the measure that differs least between the sets; and by how much.

    `chosen` has a row for each set that might stand out, with True at its blocks. A measure that only follows the rates
    thus adds nothing to the statistic, as long as another has stayed.
    """
    each = np.array([_residuals(measure) for measure in measures])
    departures = np.abs(_scores(each, chosen)).max(axis=2, initial=0)
    least, pairs = departures.argmin(axis=0), np.arange(each.shape[1])
    return each[least, pairs], departures[least, pairs]


def _residuals(measure: Ratio) -> np.ndarray:
    """From each row's ratio over all blocks. Each row has mean 0 and length 1."""
    pooled = np.nan_to_num(measure.estimate(np.ones(measure.above.shape[1], bool)).value)
    residuals = measure.above - pooled[:, None] * measure.below
    residuals -= residuals.mean(axis=1, keepdims=True)
    return residuals / np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-9)


def _scores(residuals: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The sum of the residuals in each chosen set, in standard errors."""
    share = chosen.mean(axis=1)
    return residuals @ chosen.T.astype(float) / np.sqrt(share * (1 - share))


def p_between_sets(gram: np.ndarray, set_of_block: np.ndarray, rng: np.random.Generator) -> float:
    labels = np.vstack([set_of_block, rng.permuted(np.tile(set_of_block, (PERMUTATIONS, 1)), axis=1)])
    return _p_value(_between_sets(gram, labels))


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


def later_blocks(n_blocks: int) -> np.ndarray:
    """[split, block]: whether the block comes after the split."""
    return np.arange(n_blocks) >= splits_of(n_blocks)[:, None]


def best_split(gram: np.ndarray, rng: np.random.Generator) -> Split:
    """The blocks are in order of time. The statistic is the largest over all splits, and is permuted as such.

    The date's interval comes from drawing the blocks again, on each side of the date.
    """
    n_blocks = len(gram)
    in_order, splits = np.arange(n_blocks), splits_of(n_blocks)
    orders = np.vstack([in_order, rng.permuted(np.tile(in_order, (PERMUTATIONS, 1)), axis=1)])
    statistics = _at_splits(gram, orders, splits)
    block = int(splits[statistics[0].argmax()])
    drawn = np.hstack(
        [rng.integers(0, block, (_RESAMPLES, block)), rng.integers(block, n_blocks, (_RESAMPLES, n_blocks - block))]
    )
    again = splits[_at_splits(_as_if_distinct(gram, block), drawn, splits).argmax(axis=1)]
    earliest, latest = np.quantile(again, [(1 - DATE_LEVEL) / 2, (1 + DATE_LEVEL) / 2], method="nearest")
    return Split(_p_value(statistics.max(axis=1)), block, min(int(earliest), block), max(int(latest), block))


def refined_split(residuals: np.ndarray, near: int) -> int:
    """The first block after the change, from finer blocks than found it `near` there.

    The rows that changed most are summed into one series. The answer is the posterior median for a shift in its mean,
    which errs less than the best split does (Ibragimov and Has'minskii, 1981).
    """
    n_blocks = residuals.shape[1]
    changes = _scores(residuals, np.arange(n_blocks)[None] >= near)[:, 0]
    series = np.where(np.abs(changes) >= _OF_THE_LARGEST * np.abs(changes).max(), changes, 0) @ residuals
    explained = _scores(series / max(np.linalg.norm(series), 1e-9), later_blocks(n_blocks)) ** 2 / n_blocks
    log_likelihood = -n_blocks / 2 * np.log(np.maximum(1 - explained, 1e-12))
    weights = np.cumsum(np.exp(log_likelihood - log_likelihood.max()))
    return int(splits_of(n_blocks)[weights.searchsorted(weights[-1] / 2)])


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
