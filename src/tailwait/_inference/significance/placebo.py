"""The placebo: the same test on the user's own series, moved so that no link can be left.

It is a negative control (Lipsitch, Tchetgen Tchetgen and Cohen, 2010, Epidemiology 21, 383-388).

1. Roll some sources round the record, each by several shifts that are longer than any lag searched. The shifts are
   whole years, or whole periods of another cycle, so that the moved series still share it with the others.
2. Test each moved source against some unmoved targets, under the null that the real pair gets.
3. If the null suits the data, 5% of these p-values are at most 0.05, and 0.5% at most 0.005.

The placebo cannot see what the shifts take away: a shared trend, shared outages, or a cycle that was not found.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.periods import Slots, slots_for, slots_of

LEVEL = 0.05
TOLERATED = {LEVEL: 0.08, 0.005: 0.02}
"""At each level, the share of the placebo pairs that may pass without an alarm, however many pairs there are."""
SURROGATES = 399
"""Enough for a p-value of 0.005."""
FEWEST_PAIRS, MOST_PAIRS = 20, 400
FEWEST_CYCLES = 3
_MOST_SERIES, _MOST_SHIFTS, _MOST_MOVED = 24, 24, 96
_STANDARD_ERRORS = 3.0


class Shifts(NamedTuple):
    """In `slots`, so that a moved event keeps its date or its day of the week."""

    sizes: np.ndarray
    circle: int
    """The start of the record that is rolled round. It holds whole cycles, and a moved series is missing after it."""
    slots: Slots

    @classmethod
    def keeping(cls, axis: TimeAxis, cycle: float, inner: float) -> Shifts:
        """By whole periods of `cycle`, as nearly as whole periods of the shorter `inner` allow. 1 stands for none."""
        slots, cycle = slots_for(cycle, axis) if inner == 1 else (slots_of(axis), cycle)
        length = int(slots.of(np.array([axis.n_steps]))[0])
        n_cycles = int((length + 1) / cycle)  # a part of a day too few is no reason to lose a year
        multiples = np.unique(np.rint(np.linspace(0, n_cycles, _MOST_SHIFTS + 2)))
        ends = np.rint(np.rint(multiples[1:] * cycle / inner) * inner).astype(int)
        circle = ends[-1] if ends[-1] <= length else ends[-1] - round(inner)
        return cls(ends[:-1], int(circle), slots)

    def rolled(self, train: Train, shift: int, n_steps: int) -> Train:
        """As a source: its events and long gaps within the circle, moved on by `shift` and wrapped round."""
        circle, slots = self.circle, self.slots
        places = slots.of(train.steps).astype(np.int64)
        steps = np.unique(slots.next_steps((places[places < circle] + shift) % circle))
        starts, stops = np.minimum(slots.of(train.gaps).astype(np.int64), circle).reshape(-1, 2).T + shift
        # A gap that is cut by the wrap has a part at each end. Parts outside the circle shrink to nothing.
        starts, stops = (np.clip(np.append(ends - circle, ends), 0, circle) for ends in (starts, stops))
        edges = np.append(slots.next_steps(np.concatenate([starts, stops, [circle]])), n_steps)
        edges, counts = np.unique(edges, return_counts=True)
        gaps = edges[counts % 2 == 1]  # where two gaps meet, or one is empty, the edges cancel
        steps = steps[(steps < n_steps) & (gaps.searchsorted(steps, "right") % 2 == 0)]
        return Train(steps, np.full(len(steps), -1), steps, gaps)


class PlaceboPairs(NamedTuple):
    """The pairs of a placebo, among series of their own."""

    record: Record
    originals: np.ndarray
    """For each series of `record`, its number among the user's."""
    shifts: np.ndarray
    """For each series of `record`, the slots by which it was moved; 0 for a target."""
    sources: np.ndarray
    targets: np.ndarray
    """Ascending."""


def placebo_pairs(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    shifts: Shifts,
    longest_lags: np.ndarray,
    n_pairs: int,
    rng: np.random.Generator,
) -> PlaceboPairs:
    """Up to `n_pairs`, among the first of `sources` and of `targets`. `longest_lags` has an entry for each series."""
    sources, targets = (role[record.n_events[role] > 0][:_MOST_SERIES] for role in (sources, targets))
    moves = rng.permutation([(source, size) for source in sources for size in shifts.sizes.tolist()])
    distances = [min(size, shifts.circle - size) for _, size in moves]
    # A real link lies at about the distance moved, so that must be beyond the lags that are searched.
    usable = [
        np.flatnonzero((targets != source) & (longest_lags[targets] * 1.25 < distance))
        for (source, _), distance in zip(moves, distances, strict=True)
    ]
    kept = [number for number in range(len(moves)) if len(usable[number])][: min(_MOST_MOVED, n_pairs)]
    per_move = n_pairs // max(len(kept), 1)
    pairs = sorted(
        (target, len(targets) + place)
        for place, number in enumerate(kept)
        for target in rng.permutation(usable[number])[:per_move].tolist()
    )
    moved, sizes = np.array([moves[number] for number in kept], np.int64).reshape(-1, 2).T
    trains = [record.train(target) for target in targets]
    trains += [shifts.rolled(record.train(one), size, record.n_steps) for one, size in zip(moved, sizes, strict=True)]
    paired_targets, paired_sources = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    all_shifts = np.append(np.zeros_like(targets), sizes)
    return PlaceboPairs(
        Record.of(record.n_steps, trains), np.append(targets, moved), all_shifts, paired_sources, paired_targets
    )


class Outcome(NamedTuple):
    n_pairs: int
    share: float
    """Of them, with p at most `LEVEL`."""
    is_tolerable: bool
    """Whether the share at every level is tolerated."""
    is_alarming: bool
    """Whether at some level it is not, and is beyond doubt too high."""


def outcome(p: np.ndarray, shifts: Sequence[int] | np.ndarray) -> Outcome | None:
    """From the p-value and the shift of each placebo pair. None if too few could be tested."""
    tested = ~np.isnan(p)
    if np.count_nonzero(tested) < FEWEST_PAIRS:
        return None
    p, groups = p[tested], np.unique(np.asarray(shifts)[tested], return_inverse=True)[1]
    over = [level for level, tolerated in TOLERATED.items() if np.mean(p <= level) > tolerated]
    is_alarming = any(_is_beyond_doubt(p <= level, level, groups) for level in over)
    return Outcome(len(p), float(np.mean(p <= LEVEL)), not over, is_alarming)


def _is_beyond_doubt(passed: np.ndarray, level: float, groups: np.ndarray) -> bool:
    """A quasi-binomial test that more than `level` of the pairs pass (McCullagh and Nelder, 1989).

    Series that are alike pass together at one shift, so the variance grows with the differences between the shifts.
    """
    sizes, counts, share = np.bincount(groups), np.bincount(groups, passed), passed.mean()
    pearson = np.sum((counts - sizes * share) ** 2 / sizes) / max(share * (1 - share), 1e-9)
    dispersion = max(1.0, pearson / max(len(sizes) - 1, 1))
    # The square root makes small counts more nearly normal.
    z = 2 * (np.sqrt(passed.sum()) - np.sqrt(level * len(passed))) / np.sqrt(dispersion)
    return bool(z > _STANDARD_ERRORS)
