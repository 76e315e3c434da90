"""Sets of times or steps, as (n, 2) arrays of starts and stops. A stop is not part of its stretch."""

import numpy as np


def merged(stretches: np.ndarray) -> np.ndarray:
    """In order, without the empty ones, and with those that overlap or touch made one."""
    filled = stretches[stretches[:, 0] < stretches[:, 1]]
    if not len(filled):
        return filled
    starts, stops = np.sort(filled[:, 0]), np.sort(filled[:, 1])
    is_break = starts[1:] > stops[:-1]
    return np.column_stack([starts[np.append(True, is_break)], stops[np.append(is_break, True)]])


def complement(stretches: np.ndarray, start: float, stop: float) -> np.ndarray:
    """What the stretches leave of the span from `start` to `stop`."""
    edges = np.clip(merged(stretches).ravel(), start, stop)
    return merged(np.concatenate([[start], edges, [stop]]).reshape(-1, 2))


def without(stretches: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The parts of these stretches of time that lie in none of the others."""
    return complement(np.vstack([complement(stretches, -np.inf, np.inf), others]), -np.inf, np.inf)


def holds(stretches: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each time, whether it lies in one of these merged stretches."""
    return stretches.ravel().searchsorted(times, "right") % 2 == 1
