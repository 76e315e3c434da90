"""What each block of time says of each pair.

Chance is taken locally, from the steps on both sides of each event of the source. So a shared season or a busy spell,
which raises the target's rate there as well, is no link.
"""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.change.windows import FLANK_PER_WIDTH, Windows
from tailwait._inference.lead.chances import usual_share, watched_runs
from tailwait._jit import kernel, leaf

_DAYS_BESIDE = 7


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


class Flanks(NamedTuple):
    """Which steps beside an event stand for chance."""

    width: int
    """So many on either side, or more for a wide window."""
    day: int = 0
    """If not 0, the steps in a day: then only the same time of day counts, on the days before and after."""


def tally(
    labelled: Labelled,
    sources: np.ndarray,
    targets: np.ndarray,
    windows: Windows,
    flanks: Flanks,
    set_of_block: np.ndarray,
) -> tuple[Tallies, np.ndarray]:
    """The tallies; and for each pair and set, its likeliest lag within the window."""
    out = Tallies(*np.zeros((len(Tallies._fields), len(sources), len(set_of_block))))
    lags = np.zeros((len(sources), set_of_block.max() + 1), np.int64)
    _tally(labelled, sources, targets, windows, Flanks(*map(int, flanks)), set_of_block, out, lags)
    return out, lags


@kernel
def _tally(
    labelled: Labelled,
    sources: np.ndarray,
    targets: np.ndarray,
    windows: Windows,
    flanks: Flanks,
    set_of_block: np.ndarray,
    out: Tallies,
    lags: np.ndarray,
) -> None:
    record = labelled.record
    for k in range(len(sources)):
        a, b = steps_of(record, sources[k]), steps_of(record, targets[k])
        blocks_a = labelled.blocks[record.offsets[sources[k]] :]
        blocks_b = labelled.blocks[record.offsets[targets[k]] :]
        low, high, centre = windows.low[k], windows.high[k], windows.centre[k]
        half = max(centre - low, high - centre)
        offsets = _offsets(2 * half, max(flanks.width, FLANK_PER_WIDTH * (high - low + 1)), flanks.day)
        gaps_a, gaps_b = gaps_of(record, sources[k]), gaps_of(record, targets[k])
        runs = np.empty(len(gaps_a) + len(gaps_b) + 2, np.int64)
        runs = runs[: watched_runs(gaps_a, gaps_b, record.n_steps, centre - half, centre + half, runs)]
        _count_within(b, blocks_b, runs, centre, out.target_events[k])
        by_lag, beside = np.zeros((lags.shape[1], high - low + 1)), np.empty(len(runs) + len(offsets), np.int64)
        run = first_run = first = 0
        for i in range(len(a)):
            step, block = a[i], blocks_a[i]
            while run < len(runs) and runs[run + 1] <= step:
                run += 2
            if block < 0 or run == len(runs) or step < runs[run]:
                continue
            while runs[first_run + 1] <= step + offsets[0]:
                first_run += 2
            n_edges, n_beside = _watched_beside(step, offsets, runs[first_run:], beside)
            if n_beside == 0:
                continue
            while first < len(b) and b[first] < step + offsets[0] + low:
                first += 1
            is_followed, inside, moment = False, 0, 0
            j = first
            while j < len(b) and b[j] < step + offsets[-1] + high:
                lag = b[j] - step
                if low <= lag <= high:
                    is_followed = True
                    by_lag[set_of_block[block], lag - low] += 1
                if abs(lag - centre) <= half:
                    inside += 1
                    moment += lag - centre
                j += 1
            out.events[k, block] += 1
            out.followed[k, block] += is_followed
            out.by_chance[k, block] += usual_share(b[first:j], beside[:n_edges], low, high)
            out.mass[k, block] += inside - (2 * half + 1) * usual_share(b[first:j], beside[:n_edges], centre, centre)
            out.moment[k, block] += moment
        for number in range(lags.shape[1]):
            lags[k, number] = low + np.argmax(by_lag[number])


@kernel
def _offsets(clear: int, width: int, day: int) -> np.ndarray:
    """The runs of steps, counted from an event, that stand for chance. They keep `clear` of it on both sides."""
    if day == 0:
        return np.array([-clear - width, -clear, clear + 1, clear + 1 + width])
    offsets, nearest = np.empty(4 * _DAYS_BESIDE, np.int64), clear // day + 1
    for k in range(_DAYS_BESIDE):
        before, after = 2 * (_DAYS_BESIDE - 1 - k), 2 * (_DAYS_BESIDE + k)
        offsets[before], offsets[after] = -(nearest + k) * day, (nearest + k) * day
        offsets[before + 1], offsets[after + 1] = offsets[before] + 1, offsets[after] + 1
    return offsets


@leaf
def _watched_beside(step: int, offsets: np.ndarray, runs: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    """Write the runs in which `step + offsets` and `runs` overlap. Returns how much is written, and their steps."""
    n_edges = n_steps = i = r = 0
    while i < len(offsets) and r < len(runs):
        start, stop = max(step + offsets[i], runs[r]), min(step + offsets[i + 1], runs[r + 1])
        if start < stop:
            out[n_edges], out[n_edges + 1] = start, stop
            n_edges, n_steps = n_edges + 2, n_steps + stop - start
        if step + offsets[i + 1] <= runs[r + 1]:
            i += 2
        else:
            r += 2
    return n_edges, n_steps


@leaf
def _count_within(b: np.ndarray, blocks: np.ndarray, runs: np.ndarray, lag: int, counts: np.ndarray) -> None:
    """By block, the events of `b` that come `lag` after a step of `runs`."""
    run = 0
    for j in range(len(b)):
        while run < len(runs) and runs[run + 1] <= b[j] - lag:
            run += 2
        if run < len(runs) and runs[run] <= b[j] - lag and blocks[j] >= 0:
            counts[blocks[j]] += 1
