"""How many pairs of events, one of each of two series, lie at each lag."""

import numpy as np

from tailwait._jit import kernel


@kernel
def correlogram(a: np.ndarray, b: np.ndarray, within: np.ndarray) -> None:
    """Fill in how many pairs lie at each lag or below it, for lags from -reach to reach."""
    reach, last = len(within) // 2, len(within) - 1
    # Going four events at a time, past sentinels, takes the branches out of what is a coin toss at each event.
    padded = np.full(len(b) + 8, 2**40)
    for j in range(len(b)):
        padded[j] = b[j]
    counts, first = np.zeros(len(within) + 4, np.int64), np.uint64(0)
    for step in a:
        earliest, passed = step - reach, 4
        while passed == 4:
            passed = 0
            for ahead in range(4):
                passed += padded[first + np.uint64(ahead)] < earliest
            first += np.uint64(passed)
        at = first
        while True:
            for ahead in range(4):
                counts[np.uint64(min(padded[at + np.uint64(ahead)] - earliest, last + 1 + ahead))] += 1
            at += np.uint64(4)
            if padded[at] - earliest > last:
                break
    total = 0
    for lag in range(len(within)):
        total += counts[lag]
        within[lag] = total
