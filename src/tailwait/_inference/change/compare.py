"""Each pair in each set of times, against the other sets.

A pair is tested for its strength and, if its link covers several lags, for its timing. Its p-value is the smallest of
its tests, times their number (Bonferroni).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from tailwait._inference.change.measures import Contrast, strength, timing
from tailwait._inference.change.ratios import Ratio
from tailwait._inference.change.tallies import Tallies
from tailwait._inference.change.windows import Windows
from tailwait._inference.lead.chances import LEVEL, wilson

FEWEST_EVENTS = 10
_FEWEST_BLOCKS = 3
"""On each side of a comparison, of equal blocks' worth."""
_CLEAR_MASS = 2
"""A set has a timing only if its link is so many standard errors from none."""

Columns = dict[str, np.ndarray]


def compare(tallies: Tallies, further: list[Ratio], reaches: np.ndarray, contrasts: Sequence[Contrast]) -> Columns:
    """For each pair, the contrast that stands out most: its number, its p-values, and its changes with their intervals.

    `p_strength` and `p_timing` allow for all the pair's tests, and `p` is the smaller. `p_any` is the smallest that any
    one measure of strength gives. They are NaN if no contrast has enough events. `reaches` has the lags that
    each pair's timing covers on either side of its centre.
    """
    each = [_one_contrast(tallies, further, reaches, contrast) for contrast in contrasts]
    stacked = {name: np.array([columns[name] for columns in each]) for name in each[0]}
    n_tests = sum(np.count_nonzero(~np.isnan(stacked[name]), axis=0) for name in ("p_strength", "p_timing"))
    for name in ("p_strength", "p_timing", "p_any"):
        stacked[name] = np.minimum(stacked[name] * n_tests, 1)
    stacked["p"] = np.fmin(stacked["p_strength"], stacked["p_timing"])
    # Among contrasts that all have p = 1, any measure's own p-value decides.
    best = np.lexsort(np.nan_to_num([stacked["p_any"], stacked["p"]], nan=2), axis=0)[0]
    chosen = {name: values[best, np.arange(len(best))] for name, values in stacked.items()}
    return chosen | {"contrast": best}


def _one_contrast(tallies: Tallies, further: list[Ratio], reaches: np.ndarray, contrast: Contrast) -> Columns:
    is_tested = np.ones(len(reaches), bool)
    is_timed = reaches > 0
    for blocks in contrast:
        mass = Ratio(tallies.mass, tallies.events, tallies.events).estimate(blocks)
        is_tested &= (mass.total >= FEWEST_EVENTS) & (mass.n_blocks >= _FEWEST_BLOCKS)
        is_timed &= mass.value >= _CLEAR_MASS * np.sqrt(mass.variance)
    change, shift = strength(tallies).difference(*contrast), timing(tallies).difference(*contrast)
    others = [measure.difference(*contrast) for measure in further]
    p_values = np.nan_to_num([one.p for one in (change, *others)], nan=1)
    agree = np.all([np.sign(one.value) == np.sign(change.value) for one in (change, *others)], axis=0)
    n_measures = 1 + sum((one.value != change.value).astype(int) for one in others)
    of_strength = {
        "p_strength": np.where(agree, p_values.max(axis=0), 1),
        "p_any": p_values.min(axis=0) * n_measures,
        "strength_change": change.value,
        **dict(zip(("strength_change_low", "strength_change_high"), change.interval(), strict=True)),
    }
    # An event keeps others away from the lags beside it, which can push a mean lag beyond all the lags that it is of.
    own, other = (np.clip(mean, -reaches, reaches) for mean in (shift.base + shift.value, shift.base))
    of_timing = {
        "p_timing": shift.p,
        "lag_change": own - other,
        **dict(zip(("lag_change_low", "lag_change_high"), shift._replace(value=own - other).interval(), strict=True)),
    }
    return {name: np.where(is_tested, values, np.nan) for name, values in of_strength.items()} | {
        name: np.where(is_tested & is_timed, values, np.nan) for name, values in of_timing.items()
    }


def after_search(p: np.ndarray, first: float, last: float) -> np.ndarray:
    """p-values that allow for a date that was chosen between the shares `first` and `last` of the record.

    They are those of the best of all such dates, by the formula of Miller and Siegmund (1982).
    """
    z = np.maximum(-special.ndtri(np.maximum(p, 1e-300) / 2), 1)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    span = special.logit(last) - special.logit(first)
    return np.clip(density * ((z - 1 / z) * span + 4 / z), p, 1)


def describe(tallies: Tallies, windows: Windows, blocks: np.ndarray, lags: np.ndarray) -> Columns:
    """Each pair in one set: its events, the share followed with its interval, the share by chance, and its lags.

    `lags` are the likeliest ones. Lags are given only where the set has a clear link.
    """
    share = Ratio(tallies.followed, tallies.events, tallies.events).estimate(blocks)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The events are worth fewer independent ones if the blocks scatter more than those would.
        inflation = share.scatter / (share.total * share.value * (1 - share.value))
        worth = share.total / np.where(np.isfinite(inflation), np.maximum(inflation, 1), 1)
        low, high = wilson(share.value, worth, LEVEL)
        usually = tallies.by_chance[:, blocks].sum(axis=1) / share.total
    columns = {"n_events": share.total.astype(int), "follows": share.value, "low": low, "high": high}
    mean_lags = windows.centre + np.clip(
        timing(tallies).estimate(blocks).value, -windows.half_widths, windows.half_widths
    )
    lag, mean_lag = (np.where(low > usually, values, np.nan) for values in (lags, mean_lags))
    return columns | {"usually": usually, "lag": lag, "mean_lag": mean_lag}
