"""A target as the scan sees it: for every step, how a wait that starts there would end.

With this table, a surrogate costs one look-up for each of its events. A wait that runs into a long gap is censored
there, as in survival analysis.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailwait._events.record import Train
from tailwait._inference.significance.windows import Windows, windows_up_to
from tailwait._jit import kernel
from tailwait._options import LONGEST_LAG, Options
from tailwait._packs import table_for

# A wait that ends in bin b has code 2b. One that is cut off in bin b, by a gap, by the end of the record or by
# the longest lag, has code 2b + 1. A byte per step keeps a long record's table in the processor's cache.
ABSENT = 255
N_CODES = 256
_MOST_TALLIES = 2048

# By default the search reaches the target's mean gap, and 30 natural steps if that is a small part of the record.
_USUAL_REACH, _SHORTEST_REACH, _REACHES_IN_RECORD = 30, 4, 10


class WaitTable(NamedTuple):
    codes: np.ndarray
    """(members, steps + 1). A series has one member, a group several. The extra step is ABSENT."""
    gaps: np.ndarray
    """Where no member is observed."""
    windows: Windows
    overall: np.ndarray
    """How many steps have each code."""
    stretches: np.ndarray
    """Which stretch of steps each row of `tallies` holds, as start and stop in one number; 0 for none yet."""
    tallies: np.ndarray
    """How many steps of that stretch have each code. Most sources are cut into the same blocks, and share these."""


def longest_lag(members: Sequence[Train], n_steps: int, options: Options, natural_step: int) -> int:
    if options.lag_limit is not None:
        return options.lag_limit
    gaps = [train.mean_gap(n_steps) for train in members if len(train.steps)] or [0.0]
    least = min(_USUAL_REACH * natural_step, max(_SHORTEST_REACH, n_steps // _REACHES_IN_RECORD))
    return min(max(least, round(sum(gaps) / len(gaps))), LONGEST_LAG)


def wait_table_for(
    members: Sequence[Train], gaps: np.ndarray, n_steps: int, options: Options, natural_step: int = 1
) -> WaitTable:
    windows = windows_up_to(longest_lag(members, n_steps, options, natural_step) - options.first_lag)
    edges = windows.edges
    ending = np.arange(0, 2 * len(edges) - 2, 2, dtype=np.uint8).repeat(edges[1:] - edges[:-1])
    codes = np.empty((len(members), n_steps + 1), np.uint8)
    overall = np.zeros(N_CODES)
    for row, train in zip(codes, members, strict=True):
        _fill(row, overall, train.steps, train.gaps, options.first_lag, ending)
        # No wait starts where the target could not have answered at once. The source often shares such steps, and
        # then only its surrogates would land on them, which would make the real pair look linked at lag 0.
        if len(train.holes):
            overall -= np.bincount(row[train.holes], minlength=N_CODES)
            row[train.holes] = ABSENT
    rows = min(2 ** (n_steps // 8).bit_length(), _MOST_TALLIES)
    tallies = table_for(rows, 2 * len(edges), np.dtype(float))
    return WaitTable(codes, gaps, windows, overall, np.zeros(rows, np.int64), tallies)


@kernel
def _fill(
    codes: np.ndarray, overall: np.ndarray, steps: np.ndarray, gaps: np.ndarray, first_lag: int, ending: np.ndarray
) -> None:
    n_steps, j, step = len(codes) - 1, 0, 0
    for edge in range(0, len(gaps) + 1, 2):
        stop = gaps[edge] if edge < len(gaps) else n_steps
        while step < stop - first_lag:
            while j < len(steps) and steps[j] < step + first_lag:
                j += 1
            cut = j == len(steps) or steps[j] >= stop
            last = (stop - 1 if cut else steps[j]) - first_lag
            near = max(step, last + 1 - len(ending))
            codes[step:near] = ending[-1] + 1
            overall[ending[-1] + 1] += near - step
            for start in range(near, last + 1):
                codes[start] = ending[last - start] + cut
                overall[codes[start]] += 1
            step = last + 1
        resume = gaps[edge + 1] if edge < len(gaps) else n_steps + 1
        codes[step:resume] = ABSENT
        step = resume
