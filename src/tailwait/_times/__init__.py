"""The times in a user's options (`during`, `by`, `trials`), as steps of data that have been read.

`interval_forms` brings the ways of writing intervals to one form, `step_search` finds where a time falls among the
steps, and `intervals` and `trials` build on those.
"""

from tailwait._times.intervals import chosen_steps, chosen_steps_again, labelled_steps
from tailwait._times.kinds import kind_of
from tailwait._times.step_search import first_steps_from, steps_holding
from tailwait._times.trials import trial_steps

__all__ = [
    "chosen_steps",
    "chosen_steps_again",
    "first_steps_from",
    "kind_of",
    "labelled_steps",
    "steps_holding",
    "trial_steps",
]
