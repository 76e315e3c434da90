"""What each block of time says of each pair.

Chance is taken locally, from the steps on both sides of each event of the source. So a shared season or a busy spell,
which raises the target's rate there as well, is no link.
"""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.change.windows import Windows
from tailwait._inference.lead.chances import usual_share, watched_runs
from tailwait._jit import kernel, leaf

_FLANK_PER_WIDTH = 2


class Tallies(NamedTuple):
    """Each is [pair, block]. An event belongs to the block of its own step."""

    events: np.ndarray
    """The source's, if the target is observed at their lags."""
    followed: np.ndarray
    """Those that an event of the target follows, within the pair's window."""
    by_chance: np.ndarray
    """The number that would be followed if each were moved to a step nearby."""
    target_events: np.ndarray
    """The target's, while the source is observed."""
    mass: np.ndarray
    """The target's events beyond chance, at lags that reach equally far to both sides of the window's centre."""
    moment: np.ndarray
    """The sum of their distances from that centre. Chance adds nothing to it, on average."""

    @property
    def excess(self) -> np.ndarray:
        return self.followed - self.by_chance


class Labelled(NamedTuple):
    """Events, with the block of each; -1 for none."""

    record: Record
    blocks: np.ndarray


def tally(
    labelled: Labelled, sources: np.ndarray, targets: np.ndarray, windows: Windows, flank: int, set_of_block: np.ndarray
) -> tuple[Tallies, np.ndarray]:
    """The tallies; and for each pair and set, its likeliest lag within the window."""
    out = Tallies(*np.zeros((len(Tallies._fields), len(sources), len(set_of_block))))
    lags = np.zeros((len(sources), set_of_block.max() + 1), np.int64)
    _tally(labelled, sources, targets, windows, flank, set_of_block, out, lags)
    return out, lags


@kernel
def _tally(
    labelled: Labelled,
    sources: np.ndarray,
    targets: np.ndarray,
    windows: Windows,
    flank: int,
    set_of_block: np.ndarray,
    out: Tallies,
    lags: np.ndarray,
) -> None:
    record, flanks = labelled.record, np.empty(4, np.int64)
    for k in range(len(sources)):
        a, b = steps_of(record, sources[k]), steps_of(record, targets[k])
        blocks_a, blocks_b = (
            labelled.blocks[record.offsets[sources[k]] :],
            labelled.blocks[record.offsets[targets[k]] :],
        )
        low, high, centre = windows.low[k], windows.high[k], windows.centre[k]
        half = max(centre - low, high - centre)
        clear = 2 * half  # a window moved further than this misses all those lags
        side = max(flank, _FLANK_PER_WIDTH * (high - low + 1))
        gaps_a, gaps_b = gaps_of(record, sources[k]), gaps_of(record, targets[k])
        runs = np.empty(len(gaps_a) + len(gaps_b) + 2, np.int64)
        runs = runs[: watched_runs(gaps_a, gaps_b, record.n_steps, centre - half, centre + half, runs)]
        _count_within(b, blocks_b, runs, centre, out.target_events[k])
        by_lag = np.zeros((lags.shape[1], high - low + 1))
        run = first = 0
        for i in range(len(a)):
            step, block = a[i], blocks_a[i]
            while run < len(runs) and runs[run + 1] <= step:
                run += 2
            if block < 0 or run == len(runs) or step < runs[run]:
                continue
            n_beside = _set_flanks(step, clear, side, runs[run], runs[run + 1], flanks)
            if n_beside == 0:
                continue
            while first < len(b) and b[first] < step - clear - side + low:
                first += 1
            is_followed, inside, moment, beside = False, 0, 0, 0
            j = first
            while j < len(b) and b[j] <= step + clear + side + high:
                lag, moved = b[j] - step, b[j] - centre
                if low <= lag <= high:
                    is_followed = True
                    by_lag[set_of_block[block], lag - low] += 1
                if abs(lag - centre) <= half:
                    inside += 1
                    moment += lag - centre
                elif flanks[0] <= moved < flanks[1] or flanks[2] <= moved < flanks[3]:
                    beside += 1
                j += 1
            out.events[k, block] += 1
            out.followed[k, block] += is_followed
            out.by_chance[k, block] += usual_share(b[first:j], flanks, low, high)
            out.mass[k, block] += inside - (2 * half + 1) * beside / n_beside
            out.moment[k, block] += moment
        for number in range(lags.shape[1]):
            lags[k, number] = low + np.argmax(by_lag[number])


@leaf
def _set_flanks(step: int, clear: int, side: int, start: int, stop: int, flanks: np.ndarray) -> int:
    """Write the steps before and after `step` that stand for chance, as two runs; return how many they are."""
    flanks[0] = max(start, step - clear - side)
    flanks[1] = max(start, step - clear)
    flanks[2] = min(stop, step + clear + 1)
    flanks[3] = min(stop, step + clear + 1 + side)
    return flanks[1] - flanks[0] + flanks[3] - flanks[2]


@leaf
def _count_within(b: np.ndarray, blocks: np.ndarray, runs: np.ndarray, lag: int, counts: np.ndarray) -> None:
    """By block, the events of `b` that come `lag` after a step of `runs`."""
    run = 0
    for j in range(len(b)):
        while run < len(runs) and runs[run + 1] <= b[j] - lag:
            run += 2
        if run < len(runs) and runs[run] <= b[j] - lag and blocks[j] >= 0:
            counts[blocks[j]] += 1
