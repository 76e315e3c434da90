"""Signs, in one series, that its events are not its extremes, or that its extremes are errors in the data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailwait._events.calendar import Calendar
from tailwait._events.record import Train
from tailwait._events.smoothness import memory_of, natural_step_for
from tailwait._events.thresholds import BINARY, Thresholds
from tailwait._events.transforms import RETURNS
from tailwait._events.values import Values

_FEWEST_LARGEST = 20
# A peak is far from its event beyond this many natural steps, and beyond this share of the usual time between events.
_FAR_STEPS, _FAR_SHARE = 10, 0.1
QUIET = 3
"""The natural steps between two spells of extremes, and so the `quiet` that the notes advise."""
_FEWEST_YEARS = 3  # in fewer, a price that wanders can pass for a season
_HELD_DAYS = 45  # from an event to the next arming: longer than any spell of weather
_NEARLY_ALWAYS = 0.95
_TURNING_POINT = 0.2  # a month with under this share above the median is the season's other end

_MOST_FALLS = 0.58
"""A price falls about as often as it rises. A river rises in a few steps, and falls in most."""
_LIKE_A_RANDOM_WALK = (0.4, 2.0)
"""The size of a series' moves over several steps, against that of a random walk with the same single steps."""

# A bad tick is this many robust standard deviations, and this many times the moves around it. Crashes come with
# other large moves, and rebound only roughly.
_JUMP_DEVIATIONS, _JUMP_OVER_NEIGHBOURS, _NEIGHBOURS = 8, 8, 10
_LEFT_OVER = 0.15
# Steps. Heavy tails now and then bring two opposite jumps close together, so smaller ones must be undone sooner.
_RESTORED_WITHIN, _DEVIATIONS_PER_STEP = 5, 2

_SHORTEST_STUCK = 7  # natural steps
_BY_CHANCE = 1e-6  # runs expected of a series that repeats itself as often as this one does elsewhere
_SAMPLE = 512

# The ranges of an angle, in degrees or radians. A series is taken for one if enough of its values lie near both ends.
_DEGREES, _RADIANS = ((0, 360), (-180, 180)), ((0, 2 * np.pi), (-np.pi, np.pi))
_ENDS_OF_A_TURN = 0.05  # of its length
_AT_EACH_END, _FEWEST_AT_EACH_END = 0.01, 5  # the share of the values, and their number
_ANGLES_LOOKED_AT = 4000  # a sample of about this many values is enough, and keeps a long record cheap


class Checks(NamedTuple):
    wanders: bool = False
    """It moves like a price, and has no transform."""
    held_by_season: bool = False
    """Every year it stays beyond its median for months."""
    far_share: float = 0.0
    """Of its largest values, those in a later spell of an episode, far from its start."""
    reversed_jumps: tuple[int, ...] = ()
    """The steps of events that are a jump in price which is undone at once, or its undoing."""
    stuck: tuple[int, int] | None = None
    """The first and last step of an unlikely run of one value, which is an extreme or ends in one."""
    sample: np.ndarray | None = None
    """Its values at a few steps, the same in every series, turned so that its extremes are large."""
    is_angle: bool = False
    """Its values fill a circle, in degrees or radians, and never leave it."""


def checked(values: Values, ordered: np.ndarray, levels: Thresholds, train: Train, calendar: Calendar) -> Checks:
    """Run every check on one series. `ordered` holds its observed `values.turned`, ascending."""
    n_steps, natural_step = len(values.raw), calendar.axis.natural_step
    is_price = values.transform in RETURNS
    arms_at_a_level = not np.isnan(levels.low)
    arms_at_a_value = arms_at_a_level and not values.is_local  # and not at a local rank
    # A series with this many events returns to its median too often to be a price, so that check can be saved.
    returns_often = arms_at_a_value and len(train.steps) >= np.sqrt(n_steps)
    wandering = not returns_often and wanders(values, calendar)
    if not len(train.steps) or levels.note == BINARY:
        return Checks(wandering)
    extreme = np.flatnonzero(values.turned >= levels.high)
    return Checks(
        wanders=wandering,
        held_by_season=arms_at_a_value and _held_by_season(values.turned, levels.low, train, calendar),
        far_share=_far_share(values.turned, extreme, ordered, train, natural_step) if arms_at_a_level else 0.0,
        reversed_jumps=_reversed_jumps(values.raw, train.steps) if is_price else (),
        stuck=_stale_price(values.raw, extreme) if is_price else _stuck_extreme(values.raw, extreme, natural_step),
        sample=values.plain[:: max(1, n_steps // _SAMPLE)].astype(np.float32),
        is_angle=_is_angle(values.raw),
    )


def _is_angle(raw: np.ndarray) -> bool:
    """Whether the values are directions. Those are common right up to both ends of a turn; large sizes are rare."""
    some = raw[:: max(1, len(raw) // _ANGLES_LOOKED_AT)]
    least, most = np.fmin.reduce(some), np.fmax.reduce(some)
    has_fractions = (np.floor(some) < some).any()  # a scale from 0 to 6, or from -3 to 3, is not in radians
    for start, end in _DEGREES + _RADIANS if has_fractions else _DEGREES:
        margin, rounding = _ENDS_OF_A_TURN * (end - start), 1e-3 * (end - start)
        if start - rounding <= least <= start + margin and end - margin <= most <= end + rounding:
            rarer_end = min(np.count_nonzero(some <= start + margin), np.count_nonzero(some >= end - margin))
            return bool(rarer_end >= max(_FEWEST_AT_EACH_END, _AT_EACH_END * np.isfinite(some).sum()))
    return False


def wanders(values: Values, calendar: Calendar) -> bool:
    """Whether a series without a transform moves like a price: a positive random walk."""
    observed = values.raw[~np.isnan(values.raw)]
    if values.transform is not None or observed.size < 100 or observed.min() <= 0:
        return False
    median = float(np.median(observed))
    above = observed > median
    # A random walk of n steps crosses its median about sqrt(n) times; a stationary series, in proportion to n.
    if not 0 < np.count_nonzero(above[1:] != above[:-1]) < 2 * np.sqrt(observed.size):
        return False
    return _moves_at_random(np.log(observed)) and not _has_strong_season(values.raw, median, calendar)


def _moves_at_random(logs: np.ndarray) -> bool:
    """Whether the logs of a series move as a random walk does.

    A finely sampled river is as slow as a price, but its moves persist, and it rises faster than it falls.
    """
    lag = natural_step_for(memory_of(logs))
    single, longer = np.diff(logs), logs[lag:] - logs[:-lag]
    growth = longer.std() / (np.sqrt(lag) * single.std())
    falls = np.mean(longer[longer != 0] < longer.mean())
    return bool(_LIKE_A_RANDOM_WALK[0] < growth < _LIKE_A_RANDOM_WALK[1] and falls < _MOST_FALLS)


def _held_by_season(turned: np.ndarray, low: float, train: Train, calendar: Calendar) -> bool:
    if not calendar.is_dated or len(train.steps) < 2:
        return False
    disarmed = (train.steps[1:] - train.baseline[1:] - train.steps[:-1]) * calendar.step_days
    is_held = 2 * disarmed[disarmed >= _HELD_DAYS].sum() > disarmed.sum()
    return bool(is_held) and _has_strong_season(turned, low, calendar)


def _has_strong_season(values: np.ndarray, median: float, calendar: Calendar) -> bool:
    if not calendar.is_dated or len(values) * calendar.step_days < _FEWEST_YEARS * calendar.axis.days_per_year:
        return False
    seen = ~np.isnan(values)
    steps, above = (np.bincount(calendar.month[seen], weights) for weights in (None, values[seen] > median))
    shares = above[steps > 0] / steps[steps > 0]
    return bool(shares.max() >= _NEARLY_ALWAYS and shares.min() < _TURNING_POINT)


def _far_share(turned: np.ndarray, extreme: np.ndarray, ordered: np.ndarray, train: Train, natural_step: int) -> float:
    """See `Checks.far_share`. It looks at as many of the largest values as there are events."""
    if len(extreme) < _FEWEST_LARGEST:
        return 0.0
    largest = extreme[turned[extreme] >= ordered[-max(len(train.steps), _FEWEST_LARGEST)]]
    latest = train.steps.searchsorted(largest, "right") - 1
    far = largest - train.steps[latest] > max(_FAR_STEPS * natural_step, _FAR_SHARE * len(ordered) / len(train.steps))
    if far.any():
        quiet = QUIET * natural_step
        spells = extreme[np.diff(extreme, prepend=-quiet - 1) > quiet]
        far &= spells[spells.searchsorted(largest, "right") - 1] > train.steps[latest]
    # Extremes before the first arming, or just after a gap, are in no episode, and no option would mend that.
    return np.count_nonzero(far & (largest <= train.ends[latest])) / len(largest)


def _reversed_jumps(prices: np.ndarray, events: np.ndarray) -> tuple[int, ...]:
    seen = np.flatnonzero(~np.isnan(prices))
    moves = np.diff(np.log(prices[seen]))
    sizes = np.abs(moves)
    deviation = np.sort(sizes)[int(0.8 * len(sizes))] / 1.28  # exact for normal moves
    deviation = deviation or sizes.mean()  # a peg that hardly ever moves
    at = seen.searchsorted(events) - 1
    found = []
    for move in at[sizes[at] > _JUMP_DEVIATIONS * deviation].tolist():
        reach = min(1 + int((sizes[move] / deviation - _JUMP_DEVIATIONS) / _DEVIATIONS_PER_STEP), _RESTORED_WITHIN)
        near = moves[max(move - reach, 0) : move + reach + 1]
        around = np.median(sizes[max(move - _NEIGHBOURS, 0) : move + _NEIGHBOURS + 1])
        is_undone = np.abs(near + moves[move]).min() < _LEFT_OVER * sizes[move]
        if is_undone and sizes[move] > _JUMP_OVER_NEIGHBOURS * around > 0:
            found.append(int(seen[move + 1]))
    return tuple(found)


def _stuck_extreme(raw: np.ndarray, extreme: np.ndarray, natural_step: int) -> tuple[int, int] | None:
    extreme = extreme[extreme > 0]
    repeats = extreme[raw[extreme] == raw[extreme - 1]]
    for first, last in _unlikely_runs(repeats, len(extreme), _SHORTEST_STUCK * natural_step):
        if not _is_rounded(raw, first, last):
            return first, last
    return None


def _is_rounded(raw: np.ndarray, first: int, last: int) -> bool:
    """Whether a run of one value begins and ends with the smallest move that the gauge records there.

    That is a slow crest, read to a few digits. A gauge that sticks comes back with a jump.
    """
    if first == 0 or last == len(raw) - 1:
        return False
    levels = np.unique(raw[~np.isnan(raw)])
    before, during, after = levels.searchsorted(raw[[first - 1, first, last + 1]])
    recurs = np.count_nonzero(raw == raw[first - 1]) > 1  # values that are not rounded are all different
    return bool(recurs and abs(before - during) == 1 and abs(after - during) == 1)


def _stale_price(prices: np.ndarray, extreme: np.ndarray) -> tuple[int, int] | None:
    seen = np.flatnonzero(~np.isnan(prices))
    repeats = np.flatnonzero(np.diff(prices[seen]) == 0) + 1
    for first, last in _unlikely_runs(repeats, len(seen), _SHORTEST_STUCK):
        if last + 1 < len(seen) and seen[last + 1] in extreme:
            return int(seen[first]), int(seen[last])
    return None


def _unlikely_runs(repeats: np.ndarray, n_chances: int, shortest: int) -> list[tuple[int, int]]:
    """The first and last place of each run of one value that is too long for chance, the longest first.

    `repeats` are the places whose value equals the one before, out of `n_chances` places.
    """
    if len(repeats) < shortest - 1:
        return []
    starts = np.flatnonzero(np.diff(repeats, prepend=-2) > 1)
    lengths = np.diff(starts, append=len(repeats))
    rate = (len(repeats) - lengths + 1) / (n_chances - lengths + 2)
    unlikely = np.flatnonzero((lengths >= shortest - 1) & (n_chances * rate**lengths < _BY_CHANCE))
    longest_first = unlikely[np.argsort(-lengths[unlikely], kind="stable")]
    return [(int(repeats[starts[k]]) - 1, int(repeats[starts[k]] + lengths[k]) - 1) for k in longest_first]
