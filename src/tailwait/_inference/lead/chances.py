"""How often a target event follows within a window of lags: after the source's events, and after any step.

A step counts only if the source is observed at it and the target throughout its window. That depends on the gaps
alone, never on the events, so leaving the other steps out biases nothing.
"""

import numpy as np
from scipy import special

from tailwait._events.record import Train
from tailwait._jit import leaf

UNWATCHED, NOT_FOLLOWED, FOLLOWED = -1, 0, 1
"""The outcome of one event of the source."""
LEVEL = 0.95
"""Of the interval of `follows`."""


def chance_columns(source: Train, target: Train, n_steps: int, low: int, high: int) -> dict[str, float]:
    """For one pair: `follows`, `usually`, and the counts and the interval of `follows`. The lags may be negative."""
    outcomes, usually = outcomes_of(source, target, n_steps, low, high)
    counts = (np.array([count]) for count in count_outcomes(outcomes))
    return {"usually": usually} | {name: column.item() for name, column in follows_columns(*counts).items()}


def follows_columns(n_followed: np.ndarray, n_events: np.ndarray, worth: np.ndarray) -> dict[str, np.ndarray]:
    """The columns of `pairs` that come from the three results of `count_outcomes`."""
    share = n_followed / np.where(n_events > 0, n_events, np.nan)
    low, high = wilson(share, worth, LEVEL)
    return {"follows": share, "n_events": n_events, "n_followed": n_followed, "follows_low": low, "follows_high": high}


def wilson(share: np.ndarray, n: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """The interval of Wilson (1927) for a share of `n` independent trials."""
    with np.errstate(divide="ignore"):
        pull = special.ndtri((1 + level) / 2) ** 2 / n
    centre, reach = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return np.clip((centre - reach) / (1 + pull), 0, share), np.clip((centre + reach) / (1 + pull), share, 1)


def outcomes_of(source: Train, target: Train, n_steps: int, low: int, high: int) -> tuple[np.ndarray, float]:
    """The outcome of each event of the source, and the share of all steps that the target follows."""
    runs = np.empty(len(source.gaps) + len(target.gaps) + 2, np.int64)
    runs = runs[: watched_runs(source.gaps, target.gaps, n_steps, low, high, runs)]
    outcomes = np.empty(len(source.steps), np.int8)
    mark_outcomes(source.steps, target.steps, runs, low, high, outcomes)
    return outcomes, usual_share(target.steps, runs, low, high)


@leaf
def watched_runs(gaps_a: np.ndarray, gaps_b: np.ndarray, n_steps: int, low: int, high: int, out: np.ndarray) -> int:
    """Write the runs of steps that count into `out`, as start, stop, start, stop, ...; return how much is written."""
    i = j = n = 0
    step, end = max(0, -low), n_steps - max(0, high)
    while step < end:
        next_a = gaps_a[i] if i < len(gaps_a) else end
        next_b = gaps_b[j] - high if j < len(gaps_b) else end
        stop = min(next_a, next_b, end)
        if stop > step:
            out[n], out[n + 1] = step, stop
            n += 2
        if stop == end:
            break
        if next_a <= next_b:
            step, i = max(step, gaps_a[i + 1]), i + 2
        else:
            step, j = max(step, gaps_b[j + 1] - low), j + 2
    return n


@leaf
def keep_within(steps: np.ndarray, values: np.ndarray, runs: np.ndarray, out: np.ndarray) -> int:
    """Write into `out` the `values` of those ascending `steps` that lie within `runs`; return how many."""
    i = n = 0
    for r in range(0, len(runs), 2):
        while i < len(steps) and steps[i] < runs[r + 1]:
            if steps[i] >= runs[r]:
                out[n] = values[i]
                n += 1
            i += 1
    return n


@leaf
def mark_outcomes(a: np.ndarray, b: np.ndarray, runs: np.ndarray, low: int, high: int, outcomes: np.ndarray) -> None:
    """For each event of `a`: whether it lies within `runs`, and if so whether `b` has one `low` to `high` later."""
    outcomes[:] = UNWATCHED
    i = j = 0
    for r in range(0, len(runs), 2):
        while i < len(a) and a[i] < runs[r]:
            i += 1
        while i < len(a) and a[i] < runs[r + 1]:
            while j < len(b) and b[j] < a[i] + low:
                j += 1
            outcomes[i] = FOLLOWED if j < len(b) and b[j] <= a[i] + high else NOT_FOLLOWED
            i += 1


@leaf
def count_outcomes(outcomes: np.ndarray) -> tuple[int, int, float]:
    """The events that were followed, those that were watched, and how many independent events those are worth.

    Neighbouring events share their fate, so the variance of the share is taken from whole batches of them.
    """
    size = max(1, int(np.sqrt(len(outcomes)) / 2))
    followed = watched = n_batches = 0
    hits_squared = hits_by_tries = tries_squared = 0
    for start in range(0, len(outcomes), size):
        hits = tries = 0
        for outcome in outcomes[start : start + size]:
            hits += outcome == FOLLOWED
            tries += outcome != UNWATCHED
        followed += hits
        watched += tries
        n_batches += tries > 0
        hits_squared += hits * hits
        hits_by_tries += hits * tries
        tries_squared += tries * tries
    if n_batches < 2 or followed == 0 or followed == watched:
        return followed, watched, float(watched)
    share = followed / watched
    squares = hits_squared - 2 * share * hits_by_tries + share**2 * tries_squared
    inflation = squares / (watched * share * (1 - share)) * n_batches / (n_batches - 1)
    return followed, watched, watched / max(inflation, 1.0)


@leaf
def usual_share(b: np.ndarray, runs: np.ndarray, low: int, high: int) -> float:
    """The share of the steps within `runs` that an event of `b` follows at `low` to `high`."""
    followed = n = first = 0
    for r in range(0, len(runs), 2):
        counted_to, stop = runs[r], runs[r + 1]
        n += stop - counted_to
        while first < len(b) and b[first] - low < counted_to:
            first += 1
        for j in range(first, len(b)):
            if b[j] - high >= stop:
                break
            until = min(b[j] - low + 1, stop)
            followed += until - max(b[j] - high, counted_to)
            counted_to = until
    return followed / n
