"""The chance of a target event within so many steps of a source event, with its interval."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.lead.chances import count_outcomes, mark_outcomes, usual_share, watched_runs, wilson
from tailwait._jit import kernel

_FEWEST_TO_POOL = 20
"""Pairs, before their chances say anything about one another."""
_MOST_TO_POOL = 4000
_EFFECTS = np.arange(-4, 10.1, 0.25)
"""The log odds ratios, of the chance to the usual one, that a pair may have."""
_ROUNDS = 50
"""Of fitting how common each effect is. Stopping early keeps that distribution smooth."""


class Tallies(NamedTuple):
    """One entry per pair."""

    events: np.ndarray
    """The source's events whose whole window is observed."""
    share: np.ndarray
    """Of them, that a target event follows."""
    worth: np.ndarray
    """The number of independent events that would fix the share as well."""
    usually: np.ndarray


def tally(record: Record, sources: np.ndarray, targets: np.ndarray, low: int, high: int) -> Tallies:
    out = Tallies(*np.full((len(Tallies._fields), len(sources)), np.nan))
    _tally(record, sources, targets, low, high, out)
    return out


@kernel
def _tally(record: Record, sources: np.ndarray, targets: np.ndarray, low: int, high: int, out: Tallies) -> None:
    for k in range(len(sources)):
        a, b = steps_of(record, sources[k]), steps_of(record, targets[k])
        gaps_a, gaps_b = gaps_of(record, sources[k]), gaps_of(record, targets[k])
        runs = np.empty(len(gaps_a) + len(gaps_b) + 2, np.int64)
        runs = runs[: watched_runs(gaps_a, gaps_b, record.n_steps, low, high, runs)]
        outcomes = np.empty(len(a), np.int8)
        mark_outcomes(a, b, runs, low, high, outcomes)
        followed, out.events[k], out.worth[k] = count_outcomes(outcomes)
        out.share[k] = followed / out.events[k]
        out.usually[k] = usual_share(b, runs, low, high)


def interval(tallies: Tallies, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's, for as many events as the pair's are worth."""
    return wilson(tallies.share, tallies.worth, level)


def shrunk(tallies: Tallies, enough: int) -> np.ndarray:
    """The shares; but a pair with under `enough` events gets its posterior mean, under a prior fitted to all pairs."""
    chance = tallies.share.copy()
    usable = np.flatnonzero((tallies.events > 0) & (tallies.usually > 0) & (tallies.usually < 1))
    thin = usable[tallies.events[usable] < enough]
    if len(usable) < _FEWEST_TO_POOL or not len(thin):
        return chance
    likelihood = _likelihood(tallies, usable[:: -(-len(usable) // _MOST_TO_POOL)])[1]
    prior = np.full(len(_EFFECTS), 1 / len(_EFFECTS))
    for _ in range(_ROUNDS):
        # One more pair, spread over all effects, leaves room for a pair unlike any other.
        prior = (prior * (likelihood.T @ (1 / (likelihood @ prior))) + 1 / len(prior)) / (len(likelihood) + 1)
    for pairs in np.array_split(thin, -(-len(thin) // _MOST_TO_POOL)):
        chances, likelihood = _likelihood(tallies, pairs)
        chance[pairs] = (likelihood * chances) @ prior / (likelihood @ prior)
    return chance


def _likelihood(tallies: Tallies, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each pair and effect: the chance, and the relative likelihood of the pair's share."""
    share, worth, usually = (column[pairs, None] for column in (tallies.share, tallies.worth, tallies.usually))
    log_odds = special.logit(usually) + _EFFECTS
    logs = worth * (share * log_odds - np.logaddexp(0, log_odds))
    return special.expit(log_odds), np.exp(logs - logs.max(axis=1, keepdims=True))
