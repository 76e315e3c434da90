"""Slow twins of the kernels behind `forecast`."""

import numpy as np
from scipy import optimize, special


def fading_mean(scores, span, reach, before):
    weights, padded = (1 - 1 / span) ** np.arange(reach), np.append(np.full(reach, before), scores)
    return [np.average(padded[step + reach : step : -1], weights=weights) for step in range(len(scores))]


def scores(scale, values):
    knots, first = np.unique(scale.knots, return_index=True)
    ranks = scale.ranks[first]
    tables = special.ndtri(ranks), -np.log(1 - ranks), -np.log(ranks)
    found = [np.interp(values, knots, table) for table in tables]
    return np.where(np.isnan(values), np.array([[0], [1], [1]]), found)


def logistic_fit(terms, outcomes, counts, ridge):
    def loss(weights):
        log_odds = terms @ weights
        return counts @ (np.logaddexp(0, log_odds) - outcomes * log_odds) + ridge * weights[1:] @ weights[1:] / 2

    found = optimize.minimize(loss, np.zeros(terms.shape[1]), method="BFGS")
    return found.x, -found.fun
