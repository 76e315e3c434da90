"""The phased null: local shifts, weighted by the source's rate at each phase of a cycle or a trial.

If events come at a rate that depends on the phase alone, then given a block's events up to a shift, each shift is as
likely as the product of the rates where it puts them. So the surrogates keep a peak however sharp, and being local
they keep trend and clustering too, with no need for the cycle to recur often or for trials to be equally long.

The rate is a nearest-neighbour density estimate on the circle of phases (Loftsgaarden and Quesenberry, 1965). It comes
from the source's own events, so this null is approximate, and it is only as good as the period that it is given.
"""

import numpy as np

from tailwait._axis import SECONDS, TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.periods import slots_for, slots_of
from tailwait._inference.nulls.plans import EVEN, LOCAL, Plan, Rate, make_plan, odds_of, phase_at, shared_runs, shifted
from tailwait._jit import leaf

_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS, _CYCLES_PER_NEIGHBOUR = 2, 6, 3
"""An event is spread as far as its so-manyth neighbour in phase. A peak may hold only one event per cycle, so where
cycles are few, more neighbours would blur it; fewer would tie each event to its place."""
_FLOOR = 0.02
"""No phase has a rate under this share of the mean."""
_ROUNDS = 4
_MOST_PHASES, _MOST_LISTED = 2**17, 2**20
_FEWEST_YEARS, _WEEKS, _CROWDED = 4, 52, 3.0
_BEFORE_A_TRIAL = 4
"""This part of the shortest trial is timed back from the next one, for activity that anticipates it."""
_LONGEST_TRIALS = 0.9
"""Pauses longer than this quantile of the trials' lengths share one phase."""


def even_rate(axis: TimeAxis, period: float) -> Rate:
    """The same rate at every phase: of the `period`, or else of the trials."""
    slots, in_slots = slots_for(period, axis)
    n_phases = min(round(in_slots), _MOST_PHASES)
    if period and axis.n_steps > _MOST_LISTED and not axis.closures:
        return Rate(np.ones(n_phases + 1, np.float32), EVEN.phases, period)
    steps = np.arange(axis.n_steps)
    if period:
        within_period = slots.of(steps) % in_slots
        phases = (within_period * (n_phases / in_slots)).astype(int)
    else:
        phases = _since_trials(steps, axis)
    n_phases = int(phases.max()) + 1
    return Rate(np.ones(n_phases + 1, np.float32), np.append(phases, n_phases).astype(np.int32), period)


def _since_trials(steps: np.ndarray, axis: TimeAxis) -> np.ndarray:
    lengths = np.diff(axis.trials)
    starts = np.array(axis.trials) - lengths.min() // _BEFORE_A_TRIAL
    longest = int(np.quantile(lengths, _LONGEST_TRIALS, method="higher"))
    trial = np.searchsorted(starts, steps, "right") - 1
    return np.where(trial < 0, longest, np.minimum(steps - starts[trial], longest))


def fitted_rate(train: Train, axis: TimeAxis, even: Rate, unit: int, block: int) -> Rate:
    """Rates under which the surrogates have as many events near each phase as the series has."""
    n_phases = len(even.by_phase) - 1
    n_cycles = len(axis.trials) or axis.n_steps / even.period
    neighbours = int(np.clip(n_cycles / _CYCLES_PER_NEIGHBOUR, _FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS))
    if len(train.steps) <= 2 * neighbours:
        return even
    runs = shared_runs(train.gaps, train.gaps, axis.n_steps)
    if len(even.phases):
        own = even.phases[train.steps]
        observed = np.repeat(np.arange(len(runs) + 1) % 2, np.diff([0, *runs, axis.n_steps]))
        exposure = np.maximum(np.bincount(even.phases[:-1], observed, n_phases), 1)
    else:
        own, exposure = ((train.steps + 1e-6) / even.period % 1 * n_phases).astype(int), np.ones(n_phases)
    spread, floor = _Spreading(own, n_phases, neighbours), _FLOOR * len(train.steps) / exposure.sum()
    wanted = spread.events() + floor * exposure
    rate = wanted / exposure

    def as_rate(values: np.ndarray) -> Rate:
        return even._replace(by_phase=np.append(values, values.mean()).astype(np.float32))

    # That would do for lone events. A burst moves as one, so the product of its rates overshoots; this takes it back.
    for _ in range(_ROUNDS):
        plan = make_plan(train.steps, runs, axis.n_steps, slots_of(axis), LOCAL, float(unit), block, as_rate(rate))
        landings = np.zeros(n_phases + 1)
        _add_landings(plan, even, landings)
        sizes = np.diff(plan.segments.events_so_far, prepend=0)
        care = sizes.sum() / max((sizes**2).sum(), 1)  # the more events a block has, the more a change does
        rate *= spread.ratio(wanted, landings[:-1] + floor * exposure) ** care
    return as_rate((rate / rate.max()).astype(np.float32))


class _Spreading:
    """For each event, the stretch of the circle of phases that reaches to its so-manyth nearest neighbour."""

    def __init__(self, phases: np.ndarray, n_phases: int, neighbours: int) -> None:
        own = np.sort(phases) + n_phases
        circle = np.concatenate([own - n_phases, own, own + n_phases])
        around = circle[np.arange(len(own), 2 * len(own))[:, None] + np.arange(-neighbours, neighbours + 1)]
        reach = np.minimum(np.sort(np.abs(around - own[:, None]), axis=1)[:, neighbours], n_phases // 2)
        self._n, self._first, self._stop = n_phases, own - reach, own + reach + 1

    def events(self, weights: np.ndarray | float = 1.0) -> np.ndarray:
        """Each event's weight, spread evenly over its stretch."""
        height, size = weights / (self._stop - self._first), 3 * self._n
        edges = np.bincount(self._first, height, size) - np.bincount(self._stop, height, size)
        return np.maximum(np.cumsum(edges).reshape(3, -1).sum(axis=0), 0)

    def ratio(self, above: np.ndarray, below: np.ndarray) -> np.ndarray:
        """The ratio of two profiles, as smooth as the events allow."""
        totals = (np.cumsum(np.append(0.0, np.tile(profile, 3))) for profile in (above, below))
        over, under = (so_far[self._stop] - so_far[self._first] for so_far in totals)
        return (self.events(over / under) + 1e-9) / (self.events() + 1e-9)


@leaf
def _add_landings(plan: Plan, rate: Rate, expected: np.ndarray) -> None:
    for e in range(len(plan.events.step)):
        segment = plan.events.segment[e]
        for shift in range(plan.segments.length[segment]):
            expected[phase_at(rate, shifted(plan, e, shift))] += odds_of(plan, segment, shift)


def has_unkept_season(record: Record, axis: TimeAxis) -> bool:
    """Whether the events crowd into the same weeks of every year, in too few years to learn the rate there from."""
    if axis.step_seconds is None:
        return False
    year = SECONDS["year"] / axis.step_seconds
    n_years = int(axis.n_steps / year + 0.01)
    if not 2 <= n_years < _FEWEST_YEARS or year < _WEEKS:
        return False
    weeks = (record.steps / year * _WEEKS).astype(int)
    counts = np.bincount(weeks, minlength=n_years * _WEEKS)[: n_years * _WEEKS].reshape(n_years, _WEEKS)
    in_three = counts + np.roll(counts, 1, axis=1) + np.roll(counts, -1, axis=1)
    usual = np.maximum(3 * counts.mean(axis=1, keepdims=True), 2)
    return bool((in_three >= _CROWDED * usual).all(axis=0).any())
