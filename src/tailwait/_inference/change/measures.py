"""The ways to measure a link, and which of them must agree.

The *strength* of a link is the share of the source's events that are followed, less the share by chance. It can change
while the link does not, in two ways. Each shows in the series' own rates, and brings in further measures:

- Extremes come in longer spells, so that fewer of them start an event. The share of *all* the source's extreme steps
  that are matched at the likeliest lag stays as it was.
- Extremes become more or less common, as event times do. More chance events at the target leave the share of the
  source's other events as it was; more at the source, the share of the *target's* events; and events lost from both,
  the ratio to chance.

A change of strength must show in all the measures in force. So it is a false alarm no more often than in the measure
that truly stayed (an intersection-union test: Berger, 1982).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailwait._inference.change.ratios import Ratio
from tailwait._inference.change.tallies import Tallies

Contrast = tuple[np.ndarray, np.ndarray]
"""Two masks of blocks: one set, and those that it is compared with."""

_MOVED = 1.64
"""The t from which a rate counts as moved. It is low, since to miss a move costs more than to suspect one."""
_LEAST_MOVE = 0.05
"""Of the rate."""


class Rates(NamedTuple):
    """Each is [series, block]."""

    counts: np.ndarray
    observed: np.ndarray
    """Steps."""

    def moved(
        self, sources: np.ndarray, targets: np.ndarray, excess: np.ndarray, contrasts: Sequence[Contrast]
    ) -> np.ndarray:
        """For each pair, whether its source's rate, its target's or that of all series differs in some contrast.

        A target that only gains or loses the events that its link brings has not moved.
        """
        own = _has_moved(self.counts, self.observed, contrasts)
        overall = _has_moved(self.counts.sum(axis=0)[None], self.observed.sum(axis=0)[None], contrasts)
        beyond_link = _has_moved(self.counts[targets] - excess, self.observed[targets], contrasts)
        return own[sources] | (own[targets] & beyond_link) | overall


def _has_moved(counts: np.ndarray, observed: np.ndarray, contrasts: Sequence[Contrast]) -> np.ndarray:
    moved = np.zeros(len(counts), bool)
    limit = _MOVED + np.log(len(contrasts)) / 4  # about the same level, over all the contrasts
    for inside, outside in contrasts:
        difference = Ratio(counts, observed, observed).difference(inside, outside)
        moved |= (np.abs(difference.t) >= limit) & (np.abs(difference.value) >= _LEAST_MOVE * difference.base)
    return moved


def strength(tallies: Tallies) -> Ratio:
    return Ratio(tallies.excess, tallies.events, tallies.events)


def timing(tallies: Tallies) -> Ratio:
    """The mean lag of the events beyond chance, counted from the likeliest lag."""
    return Ratio(tallies.moment, tallies.mass, tallies.events)


def further_measures(
    tallies: Tallies, of_extremes: Tallies | None, spells_moved: np.ndarray, rates_moved: np.ndarray
) -> list[Ratio]:
    """Each has the strength itself for the pairs that do not need it. `of_extremes` is None for event times."""
    plain, excess, events = strength(tallies), tallies.excess, tallies.events
    measures = []
    if of_extremes is not None:
        matched = Ratio(of_extremes.followed, of_extremes.events, events)
        measures.append(matched.where(spells_moved, plain))
    for below in (events - tallies.by_chance, tallies.target_events, tallies.by_chance):
        measures.append(Ratio(excess, below, events).where(rates_moved, plain))
    return measures
