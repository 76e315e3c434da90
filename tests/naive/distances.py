"""Distances between two samples of waits."""

from itertools import combinations

import numpy as np


def tally(waits):
    return np.array(np.unique(waits, return_counts=True), dtype=np.int64)


def ks(z, v):
    return max(abs(np.mean(z <= x) - np.mean(v <= x)) for x in np.concatenate([z, v]))


def ad(z, v):
    pooled, total = np.concatenate([z, v]), 0.0
    for x in np.unique(pooled)[:-1]:
        h = np.mean(pooled <= x)
        total += (np.mean(z <= x) - np.mean(v <= x)) ** 2 / (h * (1 - h)) * np.mean(pooled == x)
    return total * len(z) * len(v) / len(pooled)


def mmd(z, v, bandwidth):
    if bandwidth == "median":
        apart = sorted(abs(a - b) for a, b in combinations([*z, *v], 2))
        bandwidth = max(1, apart[(len(apart) - 1) // 2])

    def k(a, b):
        return np.exp(-((np.subtract.outer(a, b) / bandwidth) ** 2))

    def within(x):
        return k(x, x)[~np.eye(len(x), dtype=bool)].mean()

    return within(z) + within(v) - 2 * k(z, v).mean()
