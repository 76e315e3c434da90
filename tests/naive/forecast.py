"""Slow twins of the kernels behind `forecast`."""

import numpy as np
import pandas as pd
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


def value_terms(values, level, basis, plan, definition, means, spreads):
    """A series' terms by name. `level` has a value for each step; `means` and `spreads` are spans, in steps."""

    def carry(series):
        return series if definition.is_change else series.ffill(limit=plan.carry)

    def faded(column, span, before):
        return np.array(fading_mean(column, span, 2 * span, before))

    def earlier(column, before):
        return pd.Series(column).shift(plan.lag, fill_value=before)

    values = pd.Series(values)
    filled = carry(values - level if definition.is_seasonal else values)
    change = filled.diff(plan.lag)
    normal, tail, lower = scores(basis.of_values, filled)
    normal_of_change, tail_of_change, _ = scores(basis.of_changes, change)
    is_extreme = carry(values) >= level
    was_extreme = is_extreme.rolling(3 * plan.natural_step, min_periods=1).max()
    above, part = filled if definition.is_seasonal else filled - level, min(plan.within, plan.lag) / plan.lag
    typical = part * basis.of_changes.spread
    either = np.maximum(tail, lower)
    return {
        "normal score": normal,
        "tail score": tail,
        "normal score of the change": normal_of_change,
        "tail score of the change": tail_of_change,
        "recent mean": faded(normal, means[0], 0),
        "tail score if the change goes on": scores(basis.of_values, filled + change.fillna(0))[1],
        "earlier normal score": earlier(normal, 0),
        "earlier tail score": earlier(tail, 1),
        "earlier normal score of the change": earlier(normal_of_change, 0),
        "lower tail score": lower,
        "is extreme": is_extreme,
        "distance from the level": np.tanh((above / typical).fillna(-1)),
        "distance from the level if the change goes on": np.tanh(
            ((above + part * change.fillna(0)) / typical).fillna(-1)
        ),
        "was just extreme": was_extreme,
        "tail score, if just extreme": was_extreme * tail,
        "normal score of the change, if just extreme": was_extreme * normal_of_change,
        "tail score of the change, if just extreme": was_extreme * tail_of_change,
        "recent mean tail score": faded(tail, means[0], 1),
        **{f"mean over {span} steps": faded(normal, span, 0) for span in means[1:]},
        **{f"spread over {span} steps": np.log(faded(either, span, 1 + np.log(2))) for span in spreads},
    }
