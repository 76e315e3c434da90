"""Running the placebo before the pairs, and taking another null if the automatic one fails it.

The placebo is a negative control: pairs whose source is moved far in time, so that they can have no link (see
`significance.placebo`). About 5% of them should get p <= 0.05.

1. Choose the cycle that the moves must keep, such as the year.
2. Test the placebo pairs as the real ones will be tested.
3. If far too many pass, and the user left the null open, try other nulls on the same pairs. Take the first that does
   well, or else the best that does not fail.

It runs on this machine's threads and from the analysis' seed, so a cluster gives the same outcome.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._engine.tasks import Job
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.rhythm import is_whole
from tailwait._inference.nulls.rules import FEWEST_BLOCKS
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._inference.significance import placebo
from tailwait._inference.significance.placebo import Outcome, PlaceboPairs, Shifts
from tailwait._inference.significance.sequential import A_SECOND, StoppingRule
from tailwait._inference.significance.tester import Tester, stream_keys
from tailwait._inference.significance.wait_table import longest_lag

_MEAN_SURROGATES = 50
"""About how many surrogates an unrelated pair draws."""
_FREE_WORK = A_SECOND / 5
"""The work, in table look-ups, that a placebo may take however small the analysis is."""
_SHARE_OF_PAIRS = 1 / 8
"""Beyond its free work, a placebo has at most this share of as many pairs as the analysis."""
_FEWEST_PERIODS, _AMPLE_PERIODS = 4, 8
"""For the `years` null. Few periods have few orders, which puts a floor under the p-values."""


@dataclass(frozen=True)
class Placebo:
    """What the placebo showed of the test that was used. Saved with every result that has one."""

    share: float
    """Of its pairs, with p at most 0.05."""
    n_pairs: int
    failed: bool
    moved_by: Literal["years", "periods", "offsets"]
    fallback: str | None = None
    """The null that was taken because the automatic ones failed."""
    automatic_share: float | None = None
    """Theirs, if so."""


class _Fallback(NamedTuple):
    """Another null, which does not fail the placebo."""

    null: str
    job: Job
    outcome: Outcome


def checked_by_placebo(
    job: Job, chooser: Chooser, pairs: PairSet, names: list[str], seed: int, workers: Workers
) -> tuple[Job, Placebo | None]:
    """The job to run, and its placebo; None if the record allows none. `chooser` knows the table's cycles."""
    axis = chooser.axis
    cycle, inner = _cycles_to_keep(chooser)
    keys = stream_keys(seed, names)[:, 0]
    controls = _controls(job, pairs, Shifts.keeping(axis, cycle, inner), axis, keys, seed)
    if len(controls.sources) < placebo.FEWEST_PAIRS:  # a few series with a few cycles have too few such moves
        cycle = 1.0
        controls = _controls(job, pairs, Shifts.keeping(axis, cycle, 1), axis, keys, seed)
    first = _outcome(job, controls, workers)
    if first is None:
        return job, None
    moved_by = _moved_by(cycle, axis)
    fallback = None
    if first.is_alarming and job.options.leaves_null_open:
        fallback = _best_fallback(job, _other_nulls(chooser, cycle), controls, workers)
    if fallback is None:
        return job, Placebo(first.share, first.n_pairs, first.is_alarming, moved_by)
    last = fallback.outcome
    return fallback.job, Placebo(last.share, last.n_pairs, False, moved_by, fallback.null, first.share)


def _best_fallback(job: Job, others: Iterator[Chooser], controls: PlaceboPairs, workers: Workers) -> _Fallback | None:
    """Step 3. None if all the `others` fail, or if the test is Welch's, which has no null to replace."""
    if job.tester is None:
        return None
    passing = []
    for chooser in others:
        tester = replace(job.tester, chooser=chooser, rhythms=chooser.rhythms(job.record.trains()))
        other_job = replace(job, tester=tester)
        outcome = _outcome(other_job, controls, workers)
        if outcome is None or outcome.is_alarming:
            continue
        fallback = _Fallback(chooser.rules.null, other_job, outcome)
        if outcome.is_tolerable:
            return fallback
        passing.append(fallback)
    return min(passing, key=lambda fallback: fallback.outcome.share, default=None)


def _cycles_to_keep(chooser: Chooser) -> tuple[float, float]:
    """In slots: the cycle by which series are moved, and a shorter one that the moves keep too. 1 stands for none."""
    rules = chooser.rules
    trial_lengths = np.unique(np.diff(chooser.axis.trials))
    named = float(trial_lengths[0]) if len(trial_lengths) == 1 else rules.period
    own = named or chooser.table.period
    calendar = rules.known_periods if rules.day is not None else ()
    cycles = [period for period in (own, *calendar) if 0 < period * placebo.FEWEST_CYCLES <= rules.n_slots + 1]
    years = [period for period in cycles if _moved_by(period, chooser.axis) == "years"]
    # A long period that was only found in dated data is most often a mistaken multiple of a part of the year.
    cycle = years[0] if years and not named else max(cycles, default=1.0)
    # The calendar's own shorter cycles are kept anyway, but for the week in a year. That is kept only if it shows.
    is_apart = own in cycles and own <= cycle / 4 and not is_whole(np.array(cycle / own))
    inner = own if is_apart else 1.0
    return cycle, inner


def _moved_by(cycle: float, axis: TimeAxis) -> Literal["years", "periods", "offsets"]:
    if axis.step_seconds is not None and cycle == axis.slots_in("year"):
        return "years"
    return "periods" if cycle > 1 else "offsets"


def _controls(job: Job, pairs: PairSet, shifts: Shifts, axis: TimeAxis, keys: np.ndarray, seed: int) -> PlaceboPairs:
    """The series are picked by their random `keys`, so the order of the columns changes nothing."""
    record = job.record
    sources = pairs.sources[np.argsort(keys[pairs.sources], kind="stable")]
    targets = pairs.targets[np.argsort(keys[pairs.targets], kind="stable")]
    if job.tester is None:
        trains = record.trains()
        lags = np.array([longest_lag([train], axis.n_steps, job.options, axis.natural_step) for train in trains])
        n_pairs = placebo.MOST_PAIRS
    else:
        lags = job.tester.longest_lags
        cost_of_pair = _MEAN_SURROGATES * job.tester.costs(sources).mean() + record.n_steps
        affordable = max(_FREE_WORK / cost_of_pair, _SHARE_OF_PAIRS * len(pairs))
        n_pairs = int(np.clip(affordable, 2 * placebo.FEWEST_PAIRS, placebo.MOST_PAIRS))
    return placebo.placebo_pairs(record, sources, targets, shifts, lags, n_pairs, np.random.default_rng(seed))


def _outcome(job: Job, controls: PlaceboPairs, workers: Workers) -> Outcome | None:
    sources, targets, options = controls.sources, controls.targets, job.options
    if len(sources) < placebo.FEWEST_PAIRS:
        return None
    if job.tester is None:
        in_full = np.zeros(len(sources), bool)  # of the paper's statistics, only Welch's test is needed
        found = paper_statistics(controls.record, sources, targets, options.first_lag, options.bandwidth, in_full)
        p = found["welch_p"]
    else:
        tester = _tester_of(controls, job.tester)

        def p_values(part: np.ndarray) -> np.ndarray:
            return tester.plain_p_values(sources[part], targets[part], StoppingRule(placebo.SURROGATES))

        n_parts = min(workers.threads, placebo.FEWEST_PAIRS)
        parts = np.array_split(np.arange(len(sources)), n_parts)
        p = np.concatenate(list(workers.map_here(p_values, parts)))
    return placebo.outcome(p, controls.shifts[sources])


def _tester_of(controls: PlaceboPairs, tester: Tester) -> Tester:
    """A moved series keeps the rhythm of its original, and so its nulls, but has surrogates of its own."""
    originals = tester.take(controls.originals)
    keys = originals.keys + controls.shifts[:, None].astype(np.uint64)
    return replace(originals, record=controls.record, keys=keys)


def _other_nulls(chooser: Chooser, cycle: float) -> Iterator[Chooser]:
    """Those that keep more come first."""

    rules = chooser.rules

    def choosing(null: str, period: float, block: int = 0) -> Chooser:
        other_rules = replace(rules, null=null, period=period, block=block)
        return Chooser(chooser.axis, other_rules, chooser.table)

    n_periods = rules.n_slots / cycle if cycle > 1 else 0
    has_ample_periods = n_periods >= _AMPLE_PERIODS - 0.1  # eight years of dates can be a day short
    if has_ample_periods:
        yield choosing("years", cycle)
    long_block = max(2, rules.n_slots // FEWEST_BLOCKS)
    yield choosing("local", rules.period, long_block)
    if not rules.period:
        yield choosing("blocks", 0.0)
    if n_periods >= _FEWEST_PERIODS and not has_ample_periods:
        yield choosing("years", cycle)
    yield choosing("local", rules.period, rules.n_slots)  # one circular shift of the whole record
