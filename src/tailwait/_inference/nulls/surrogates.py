"""One pair's surrogates as arrays, for all that is not the test itself."""

import numpy as np

from tailwait._events.record import Train
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.drawing import draw
from tailwait._inference.nulls.plans import Plan, make_plan, shared_runs
from tailwait._inference.nulls.rules import Null


def plan_for(chooser: Chooser, null: Null, source: Train, target: Train) -> Plan:
    """The plan for one pair under this null, as the test makes it."""
    n_steps = chooser.axis.n_steps
    key_of_source = hash(source.steps.tobytes())
    nulls, rate, slots = chooser.realignment(Nulls.of(null), source, key_of_source)
    runs = shared_runs(source.gaps, target.gaps, n_steps)
    return make_plan(source.steps, runs, n_steps, slots, *nulls.one(0), rate)


def surrogates_of(plan: Plan, key: np.uint64, n: int) -> np.ndarray:
    """(n, events): the steps of the source's events in each. Outside the record, that is the number of steps."""
    moved = np.empty((n, len(plan.events.step)), np.uint32)
    shifts = np.zeros(2 * len(plan.segments.start), np.uint32)
    if len(plan.events.step):
        for number in range(n):
            draw(plan, key, number, shifts, moved[number])
    return moved
