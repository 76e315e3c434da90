"""Event times as counts per step. Their products are counts of nearby events, so no table of steps is ever made."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from tailwait._inference.direct.terms import Term, as_rows
from tailwait._jit import leaf

ECHO_CYCLES = (-2, -1, 1, 2)
"""A series' echo is its events, copied to the same place in these neighbouring cycles or trials."""


@dataclass(frozen=True)
class Trains:
    steps: list[np.ndarray]
    n_steps: int
    n_analysed: int
    """The first so many series are the user's, and the rest are drivers."""
    cycle_starts: np.ndarray
    is_counts = True

    @property
    def n_series(self) -> int:
        return len(self.steps)

    @property
    def has_echoes(self) -> bool:
        """If so, terms may name series `-1 - s`, the echo of s, which shares with s only what the cycle brings."""
        return len(self.cycle_starts) > 2

    @cached_property
    def _merged(self) -> tuple[np.ndarray, np.ndarray]:
        steps = np.concatenate(self.steps)
        order = np.argsort(steps, kind="stable")
        return steps[order], np.repeat(np.arange(self.n_series), [len(one) for one in self.steps])[order]

    def fill_lagged(self, out: np.ndarray, each: Callable[..., Iterable[None]] = map) -> None:
        """Add to `out[a, b, l]` the centred product of a with b l steps later."""
        (steps, owners), sizes = self._merged, np.array([len(one) for one in self.steps], float)

        def add(source: int) -> None:
            counts = np.zeros(out.shape[1:])
            count_followers(self.steps[source], steps, owners, counts)
            out[source] += counts - (sizes[source] * sizes / self.n_steps)[:, None]

        list(each(add, range(self.n_series)))

    def has_gaps(self, terms: list[Term]) -> bool:
        return False

    def by_block(self, terms: list[Term], n_blocks: int, needed: list[Term]) -> np.ndarray:
        """(block, term, term): products of the terms, with a constant 1 as one more. The first is the target."""
        rows, length = as_rows(terms), -(-self.n_steps // n_blocks)
        edges = np.minimum(length * np.arange(n_blocks + 1), self.n_steps)
        used = [(self._train(s, terms[0].series), np.flatnonzero(rows[:, 0] == s)) for s in np.unique(rows[:, 0])]
        out = np.zeros((n_blocks, len(terms) + 1, len(terms) + 1))
        for (a, of_a), (b, of_b) in combinations_with_replacement(used, 2):
            add_overlaps(a, b, rows, of_a, of_b, length, out)
            out[:, of_b[:, None], of_a] = out[:, of_a[:, None], of_b].transpose(0, 2, 1)
        for train, own in used:
            totals = np.diff(np.searchsorted(train, edges))[:, None] * (rows[own, 2] - rows[own, 1] + 1)
            out[:, own, -1] = out[:, -1, own] = totals
        out[:, -1, -1] = np.diff(edges)
        return out

    def _train(self, series: int, target: int) -> np.ndarray:
        if series < 0:
            return self._echo(self.steps[-1 - series])
        if series < self.n_series:
            return self.steps[series]
        steps, owners = self._merged
        return steps[(owners != target) & (owners < self.n_analysed)]

    def _echo(self, steps: np.ndarray) -> np.ndarray:
        starts = self.cycle_starts
        steps = steps[steps >= starts[0]]
        cycle, lengths = np.searchsorted(starts, steps, "right") - 1, np.diff(starts, append=self.n_steps)
        place, copies = steps - starts[cycle], []
        for move in ECHO_CYCLES:
            other = (cycle + move) % len(starts)
            copies.append((starts[other] + place)[place < lengths[other]])
        return np.sort(np.concatenate(copies))


@leaf
def count_followers(source: np.ndarray, steps: np.ndarray, owners: np.ndarray, counts: np.ndarray) -> None:
    """Add to `counts[s, l]` the events of series s that come l steps after one of `source`."""
    first = 0
    for step in source:
        while steps[first] < step:
            first += 1
        for e in range(first, len(steps)):
            if steps[e] - step >= counts.shape[1]:
                break
            counts[owners[e], steps[e] - step] += 1


@leaf
def add_overlaps(
    a: np.ndarray, b: np.ndarray, terms: np.ndarray, of_a: np.ndarray, of_b: np.ndarray, length: int, out: np.ndarray
) -> None:
    """Add the steps that windows after events of `a` share with those after `b`, in the earlier event's block."""
    least, most = 2**62, -(2**62)
    for p in of_a:
        for q in of_b:
            least, most = min(least, terms[p, 1] - terms[q, 2]), max(most, terms[p, 2] - terms[q, 1])
    first = 0
    for step in a:
        while first < len(b) and b[first] - step < least:
            first += 1
        for e in range(first, len(b)):
            gap = b[e] - step
            if gap > most:
                break
            block = min(step, b[e]) // length
            for p in of_a:
                for q in of_b:
                    shared = min(terms[p, 2], gap + terms[q, 2]) - max(terms[p, 1], gap + terms[q, 1]) + 1
                    out[block, p, q] += max(shared, 0)
