"""The censored pairwise likelihood of Gaussian storms with one velocity and shape.

A class's likelihood depends on three numbers only: the log of the Fréchet scale c, the log of the chance rho that a
storm outlives the lag, and the distance S between the two points for an observer who moves with the storm.
"""

import math

import numpy as np

from tailwait._jit import kernel

_ROOT_HALF = math.sqrt(0.5)
_NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)
_MOST_ALIVE = 1 - 1e-9
"""At lag 0 the model all but forbids very unequal neighbours. This keeps one such pair from ruling the fit."""


@kernel
def class_terms(
    log: np.ndarray, log_threshold: float, pairs: tuple[np.ndarray, np.ndarray, np.ndarray], numbers: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood up to a constant and, by class, the sums of the scores and of their outer products.

    `numbers` has a row (log c, log rho, S) for each class of `pairs`, which are sources, targets and lags.
    """
    source, target, lags = pairs
    total, scores, products = 0.0, np.zeros((len(lags), 3)), np.zeros((len(lags), 3, 3))
    for row in range(len(lags)):
        log_c, alive, apart = numbers[row, 0], min(math.exp(numbers[row, 1]), _MOST_ALIVE), numbers[row, 2]
        first, second, lag = log[source[row]], log[target[row]], lags[row]
        n, quiet, subtotal = len(first) - lag, 0, 0.0
        # Pairs with both values censored are all alike, so one last turn of the loop stands for them all.
        for step in range(n + 1):
            if step < n:
                x1, x2, count = first[step], second[step + lag], 1
                if math.isnan(x1 + x2):
                    continue
                if x1 == -math.inf and x2 == -math.inf:
                    quiet += 1
                    continue
            elif quiet:
                x1, x2, count = -math.inf, -math.inf, quiet
            else:
                break
            value, score = _pair(x1, x2, log_threshold, log_c, alive, apart)
            subtotal += count * value
            for i in range(3):
                scores[row, i] += count * score[i]
                for j in range(3):
                    products[row, i, j] += count * score[i] * score[j]
        total += subtotal
    return total, scores, products


@kernel
def _pair(
    x1: float, x2: float, log_threshold: float, log_c: float, alive: float, apart: float
) -> tuple[float, tuple[float, float, float]]:
    """One pair's log likelihood and score. It is symmetric in the two log values, so the first is made the higher."""
    x1, x2 = max(x1, x2), min(x1, x2)
    n_above = (x1 > -math.inf) + (x2 > -math.inf)
    x1, x2 = max(x1, log_threshold), max(x2, log_threshold)
    e1, e2 = math.exp(log_c - x1), math.exp(log_c - x2)
    w1 = apart / 2 + (x2 - x1) / apart
    w2 = apart - w1
    kept1, lost2 = math.erfc(-w1 * _ROOT_HALF) / 2, math.erfc(w2 * _ROOT_HALF) / 2
    a1, a2 = 1 - alive + alive * kept1, 1 - alive * lost2
    bell = alive * _NORMAL_PEAK * math.exp(-w1 * w1 / 2)
    exponent = a1 * e1 + a2 * e2
    by_c, by_rho, by_s = -exponent, e1 + e2 - exponent, -bell * e1
    if n_above == 0:
        return -exponent, (by_c, by_rho, by_s)
    a1_by_s = bell * w2 / apart
    if n_above == 1:
        return log_c + math.log(a1) - exponent, (by_c + 1, by_rho + (a1 - 1) / a1, by_s + a1_by_s / a1)
    one_storm = bell / (apart * e2)
    density = a1 * a2 + one_storm
    by_c += 2 - one_storm / density
    by_rho += ((a1 - 1) * a2 + a1 * (a2 - 1) + one_storm) / density
    by_s += (a1_by_s * a2 + a1 * e1 * one_storm * w1 - one_storm * (w1 * w2 + 1) / apart) / density
    return 2 * log_c + math.log(density) - exponent, (by_c, by_rho, by_s)
