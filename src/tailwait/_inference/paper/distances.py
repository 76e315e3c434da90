"""Distances between two samples of waits.

Waits are whole numbers with many ties, so a sample is held as a tally: row 0 has its distinct values in
ascending order, row 1 how often each occurs.
"""

import numpy as np

from tailwait._jit import kernel, leaf

MEDIAN = 0.0
"""In place of a bandwidth: take the median distance between the pooled waits."""

_REACH = 6.1  # bandwidths beyond which the Gaussian kernel is below float64's resolution


def kernel_width(bandwidth: float | str) -> float:
    return MEDIAN if bandwidth == "median" else float(bandwidth)


@kernel
def tally(waits: np.ndarray) -> np.ndarray:
    """Tally non-negative `waits`, which may be reordered."""
    top = 0
    for wait in waits:
        top = max(top, wait)
    dense = top < 16 * len(waits)
    counts = np.zeros(top + 1 if dense else 0, np.int64)
    size = 0
    if dense:
        for wait in waits:
            counts[np.uint64(wait)] += 1
        for value in range(top + 1):
            size += counts[value] > 0
    else:
        shell_sort(waits)
        for i in range(len(waits)):
            size += i == 0 or waits[i] != waits[i - 1]
    out = np.zeros((2, size), np.int64)
    k = -1
    if dense:
        for value in range(top + 1):  # the last value is present, and overwrites any that is not
            out[0, np.uint64(k + 1)], out[1, np.uint64(k + 1)] = value, counts[value]
            k += counts[value] > 0
    else:
        for i in range(len(waits)):
            k += i == 0 or waits[i] != waits[i - 1]
            out[0, k] = waits[i]
            out[1, k] += 1
    return out


@leaf
def shell_sort(values: np.ndarray) -> None:
    """Numba's own sort takes seconds to compile, and is no faster on a few hundred waits."""
    stride = len(values)
    while stride > 1:
        stride = max(1, stride * 5 // 11)
        for i in range(stride, len(values)):
            value, j = values[i], i
            while j >= stride and values[j - stride] > value:
                values[j] = values[j - stride]
                j -= stride
            values[j] = value


@leaf
def moments(sample: np.ndarray) -> tuple[int, float, float]:
    """Size, mean and unbiased variance; NaN where the sample is too small."""
    n = total = 0
    for k in range(sample.shape[1]):
        n += sample[1, k]
        total += sample[0, k] * sample[1, k]
    mean, squares = total / n if n else np.nan, 0.0
    for k in range(sample.shape[1]):
        squares += sample[1, k] * (sample[0, k] - mean) * (sample[0, k] - mean)
    return n, mean, squares / (n - 1) if n > 1 else np.nan


@leaf
def moments_of(waits: np.ndarray) -> tuple[int, float, float]:
    """`moments` without a tally, for waits that do not overlap: their squares then add up exactly."""
    n, total, squares = len(waits), 0, 0
    for wait in waits:
        total += wait
    near = total // max(n, 1)
    for wait in waits:
        squares += (wait - near) * (wait - near)
    return n, total / n if n else np.nan, (squares - (total - n * near) ** 2 / n) / (n - 1) if n > 1 else np.nan


@leaf
def ks_and_ad(a: np.ndarray, n: int, b: np.ndarray, m: int) -> tuple[float, float]:
    """The Kolmogorov-Smirnov and Anderson-Darling statistics of tallies of n and m waits."""
    if n == 0 or m == 0:
        return np.nan, np.nan
    i = j = below_a = below_b = 0
    widest = total = 0.0
    while i < a.shape[1] or j < b.shape[1]:
        from_a = j == b.shape[1] or (i < a.shape[1] and a[0, i] <= b[0, j])
        from_b = i == a.shape[1] or (j < b.shape[1] and b[0, j] <= a[0, i])
        before = below_a + below_b
        if from_a:
            below_a += a[1, i]
            i += 1
        if from_b:
            below_b += b[1, j]
            j += 1
        pooled = below_a + below_b
        apart = float(below_a * m - below_b * n)
        widest = max(widest, abs(apart))
        if pooled < n + m:
            total += apart * apart * (pooled - before) / (float(pooled) * (n + m - pooled))
    return widest / (n * m), total / (n * m)


@kernel
def gaussian_weights(bandwidth: float, longest: int) -> np.ndarray:
    """exp(-(d / bandwidth)^2) for whole d, as far as it matters and as two waits can differ."""
    weights = np.empty(int(min(_REACH * bandwidth, longest)) + 1)
    for d in range(len(weights)):
        weights[d] = np.exp(-(d / bandwidth) * (d / bandwidth))
    return weights


@leaf
def kernel_sum(a: np.ndarray, b: np.ndarray, weights: np.ndarray) -> float:
    """The kernel summed over every wait of `a` against every wait of `b`."""
    total, first = 0.0, 0
    for i in range(a.shape[1]):
        while first < b.shape[1] and b[0, first] <= a[0, i] - len(weights):
            first += 1
        near, j = 0.0, first
        while j < b.shape[1] and b[0, j] < a[0, i] + len(weights):
            near += b[1, j] * weights[abs(a[0, i] - b[0, j])]
            j += 1
        total += a[1, i] * near
    return total


@kernel
def smooth(a: np.ndarray, weights: np.ndarray, longest: int) -> np.ndarray:
    """The kernel summed over `a`, at every wait up to one where it is 0; empty if that would be too long a table."""
    size = a[0, -1] + len(weights) + 1 if a.shape[1] else 0
    table = np.zeros(size if size <= longest else 0)
    if not len(table):
        return table
    for i in range(a.shape[1]):
        for wait in range(max(0, a[0, i] + 1 - len(weights)), a[0, i] + len(weights)):
            table[wait] += a[1, i] * weights[abs(wait - a[0, i])]
    return table


@leaf
def within_mean(a: np.ndarray, n: int, weights: np.ndarray) -> float:
    """The mean kernel between two different waits of one sample."""
    values, counts, total = a[0], a[1], 0.0
    for i in range(len(values)):
        near = (counts[i] - 1) / 2
        for j in range(np.uint64(i + 1), np.uint64(len(values))):
            if values[j] - values[i] >= len(weights):
                break
            near += counts[j] * weights[np.uint64(values[j] - values[i])]
        total += counts[i] * near
    return 2 * total / (n * (n - 1)) if n > 1 else np.nan


@kernel
def mmd(a: np.ndarray, n: int, b: np.ndarray, m: int, bandwidth: float) -> float:
    """The unbiased squared maximum mean discrepancy."""
    if n < 2 or m < 2:
        return np.nan
    width = median_distance(a, b, n + m) if bandwidth == MEDIAN else bandwidth
    weights = gaussian_weights(width, max(a[0, -1], b[0, -1]))
    return within_mean(a, n, weights) + within_mean(b, m, weights) - 2 * kernel_sum(a, b, weights) / (n * m)


@leaf
def median_distance(a: np.ndarray, b: np.ndarray, size: int) -> float:
    """The lower median of the distances between the `size` pooled waits, and at least one step."""
    rank = (size * (size - 1) // 2 + 1) // 2
    low, high = 1, max(a[0, -1], b[0, -1])
    while low < high:
        middle = (low + high) // 2
        ordered = _n_close(a, a, middle) + _n_close(b, b, middle) + 2 * _n_close(a, b, middle)
        if (ordered - size) // 2 >= rank:
            high = middle
        else:
            low = middle + 1
    return float(low)


@leaf
def _n_close(a: np.ndarray, b: np.ndarray, distance: int) -> int:
    total = inside = first = last = 0
    for i in range(a.shape[1]):
        while last < b.shape[1] and b[0, last] <= a[0, i] + distance:
            inside += b[1, last]
            last += 1
        while first < last and b[0, first] < a[0, i] - distance:
            inside -= b[1, first]
            first += 1
        total += a[1, i] * inside
    return total
