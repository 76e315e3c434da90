"""Findings that are only the side effect of an opposite one.

Rotating a block spreads a real excess over all its lags, so the others seem to fall short; and it spreads a real
shortfall, so the others seem to exceed. The side effect is always the fainter of the two. So a finding gets p = 1
if a clearer one of the opposite sign lies within a block of lag 0. The jitter-corrected correlograms of spike
trains have the same troughs beside each peak.
"""

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import steps_of
from tailwait._inference.lead.correlogram import correlogram
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.plans import LOCAL, PHASED
from tailwait._jit import kernel

_BEYOND_NOISE = 10.0
_CLEAR_STEP = 2.5  # standard errors


def are_side_effects(
    record: Record, sources: np.ndarray, targets: np.ndarray, nulls: Nulls, scores: np.ndarray, ratios: np.ndarray
) -> np.ndarray:
    """Pairs with a NaN score are passed over."""
    # A cycle or a stimulus raises a broad peak, beside which any excess would seem a side effect of the flanks.
    is_plain_local = (nulls.kind == LOCAL) & (nulls.period == 0) & (nulls.block < record.n_steps)
    is_phased_dip = (nulls.kind == PHASED) & (ratios < 1)
    checked = np.flatnonzero((is_plain_local | is_phased_dip) & np.isfinite(scores))
    opposite = np.full(len(sources), -np.inf)
    found = np.empty(len(checked))
    _strongest(record, sources[checked], targets[checked], nulls.block[checked], ratios[checked] < 1, found)
    opposite[checked] = found
    return opposite > np.fmax(scores, _BEYOND_NOISE)


def stands_out(source: np.ndarray, target: np.ndarray, first: int, last: int) -> bool:
    """Whether the coincidences at these lags are clearly more than those on each side of them.

    A side effect is level with its neighbours, so this one is none, whatever else lies within the block. A dip
    gets no such benefit: a target rests after the events of a real peak.
    """
    width = last - first + 1
    edges = first + width * np.arange(-1, 3)
    before, inside, after = np.diff([np.searchsorted(target, source + edge).sum() for edge in edges])
    z = [(inside - side) / np.sqrt(max(inside + side, 1)) for side in (before, after)]
    return bool(min(z) > _CLEAR_STEP)


@kernel
def _strongest(
    record: Record, sources: np.ndarray, targets: np.ndarray, blocks: np.ndarray, excess: np.ndarray, out: np.ndarray
) -> None:
    """The clearest excess, or shortfall, of coincidences within a block on either side of lag 0."""
    for k in range(len(sources)):
        within = np.zeros(2 * blocks[k] + 1, np.int64)
        correlogram(steps_of(record, sources[k]), steps_of(record, targets[k]), within)
        out[k], width = 0.0, 1
        while 2 * width < len(within):
            expected = within[-1] * width / len(within)
            for last in range(width - 1, len(within)):
                observed = within[last] - (within[last - width] if last >= width else 0)
                departure = observed - expected if excess[k] else expected - observed
                if departure > 0 and departure * departure > out[k] * expected:
                    gain = observed * np.log(observed / expected) if observed else 0.0
                    out[k] = max(out[k], gain - observed + expected)
            width *= 2
