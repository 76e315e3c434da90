"""How often a target event follows within a window of lags: after the source's events, and after any step.

A step counts only if the source is observed at it and the target throughout its window. That depends on the gaps
alone, never on the events, so leaving the other steps out biases nothing.
"""

import numpy as np

from tailwait._events.record import Train
from tailwait._jit import leaf


def shares(source: Train, target: Train, n_steps: int, low: int, high: int) -> tuple[float, float]:
    """`follows` and `usually` for one pair. The lags may be negative."""
    runs = np.empty(len(source.gaps) + len(target.gaps) + 2, np.int64)
    runs = runs[: watched_runs(source.gaps, target.gaps, n_steps, low, high, runs)]
    followed, n = count_followed(source.steps, target.steps, runs, low, high)
    return followed / n if n else np.nan, usual_share(target.steps, runs, low, high)


@leaf
def watched_runs(gaps_a: np.ndarray, gaps_b: np.ndarray, n_steps: int, low: int, high: int, out: np.ndarray) -> int:
    """Write the runs of steps that count into `out`, as start, stop, start, stop, ...; return how much is written."""
    i = j = n = 0
    step, end = max(0, -low), n_steps - max(0, high)
    while step < end:
        next_a = gaps_a[i] if i < len(gaps_a) else end
        next_b = gaps_b[j] - high if j < len(gaps_b) else end
        stop = min(next_a, next_b, end)
        if stop > step:
            out[n], out[n + 1] = step, stop
            n += 2
        if stop == end:
            break
        if next_a <= next_b:
            step, i = max(step, gaps_a[i + 1]), i + 2
        else:
            step, j = max(step, gaps_b[j + 1] - low), j + 2
    return n


@leaf
def count_followed(a: np.ndarray, b: np.ndarray, runs: np.ndarray, low: int, high: int) -> tuple[int, int]:
    """Of the events of `a` within `runs`: how many an event of `b` follows at `low` to `high`, and their number."""
    followed = n = i = j = 0
    for r in range(0, len(runs), 2):
        while i < len(a) and a[i] < runs[r]:
            i += 1
        while i < len(a) and a[i] < runs[r + 1]:
            while j < len(b) and b[j] < a[i] + low:
                j += 1
            followed += j < len(b) and b[j] <= a[i] + high
            n += 1
            i += 1
    return followed, n


@leaf
def usual_share(b: np.ndarray, runs: np.ndarray, low: int, high: int) -> float:
    """The share of the steps within `runs` that an event of `b` follows at `low` to `high`."""
    followed = n = first = 0
    for r in range(0, len(runs), 2):
        counted_to, stop = runs[r], runs[r + 1]
        n += stop - counted_to
        while first < len(b) and b[first] - low < counted_to:
            first += 1
        for j in range(first, len(b)):
            if b[j] - high >= stop:
                break
            until = min(b[j] - low + 1, stop)
            followed += until - max(b[j] - high, counted_to)
            counted_to = until
    return followed / n
