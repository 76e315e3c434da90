"""Notes on the events: too few of them, ones that are not the extremes, and how the quantile came about."""

from collections.abc import Sequence

import numpy as np

from tailwait._events.checks import QUIET
from tailwait._events.detect import Detected, Series
from tailwait._events.quantile import RUNGS, Choice
from tailwait._events.smoothness import Smoothness
from tailwait._events.survey import takes_peaks
from tailwait._events.thresholds import TIED
from tailwait._options import Options
from tailwait._text import counted, listed

FEW_EVENTS = 20
ACROSS_CLOSURES = "taken across a closure or a short gap"
_MANY = 0.25
"""The share of the series whose largest values must be hidden. Any large table has a few such by chance."""
_LOW_QUANTILE = 0.9
"""Where the automatic quantile of smooth series is no higher, their crossings are hardly extremes."""


def notes_on_peaks(smoothness: Smoothness, options: Options) -> list[str]:
    """Say so if peaks are taken unasked."""
    if options.events != "auto" or not takes_peaks(smoothness, options):
        return []
    n_times = round(smoothness.crossings)
    how_often = {0: "at most once", 1: "only once"}.get(n_times, f"only {n_times} times")
    return [
        f"The series change so slowly that a typical one rises from its median to its top fifth {how_often},"
        " so the events are each series' most prominent peaks."
        ' For crossings of a threshold use --events crossings (in Python: events="crossings").'
    ]


def _offer_of_peaks(smoothness: Smoothness, found: Detected, options: Options) -> list[str]:
    """For smooth series that kept their crossings, although those are few."""
    if options.events != "auto" or options.option_for_crossings or not smoothness.is_smooth:
        return []
    if any(one.checks.held_by_season for one in found.series):  # the season's own note has the better remedy
        return []
    assert found.quantile is not None
    is_held_down = options.quantile == "auto" and found.quantile <= _LOW_QUANTILE
    if not is_held_down and np.median(found.record.n_events) >= FEW_EVENTS:
        return []
    return [
        "The series change slowly, and all the peaks between two returns to the median count as one event."
        ' To count each peak, as floods are counted, use --events peaks (in Python: events="peaks").'
    ]


def notes_on_events(names: list[str], found: Detected, options: Options, smoothness: Smoothness) -> list[str]:
    named = list(zip(names, found.series, strict=True))
    notes = []
    prices = [name for name, one in named if one.checks.wanders]
    if prices and len(prices) >= sum(options.transform_of(name) is None for name in names) / 2:
        notes.append(
            f"{listed(prices)} {_agreeing(prices, 'wanders like a price, so its', 'wander like prices, so their')}"
            f" extremes are merely {_agreeing(prices, 'its', 'their')} highest years."
            ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
        )
    else:
        quiet = QUIET * smoothness.natural_step
        notes += _offer_of_peaks(smoothness, found, options) or _on_hidden_extremes(named, options, quiet)
    if tied := [name for name, one in named if one.note == TIED]:
        notes.append(
            f"Tied values put the quantile at the arming level in {listed(tied)};"
            " the first observed value beyond it is the threshold instead."
        )
    if empty := [name for name, one in named if not len(one.train.steps)]:
        notes.append(f"No events in {listed(empty)}: their pairs are empty, and the series table says why.")
    if few := [name for name, one in named if 0 < len(one.train.steps) < FEW_EVENTS]:
        notes.append(f"Too few events (under {FEW_EVENTS}) in {listed(few)}: only a very strong link can show.")
    return notes


def _on_hidden_extremes(named: list[tuple[str, Series]], options: Options, quiet: int) -> list[str]:
    level, causes = "median" if options.low is None else "arming level", []
    if held := [name for name, one in named if one.checks.held_by_season]:
        side = "above" if options.tail_of(held[0]) == "upper" else "below"
        causes.append(
            f"The season holds {listed(held)} {side} {_agreeing(held, 'its', 'their')} {level} for months, so the"
            " first extreme of a season is an event and those after it are hidden."
        )
    far = [name for name, one in named if one.checks.far_share > 0.5 and not one.checks.held_by_season]
    if len(far) >= _MANY * len(named):
        causes.append(
            f"Most of the largest values of {listed(far)} come long after the start of an event, because a series"
            f" must return to its {level} before it can have another."
        )
    remedy = f"To count each spell of extremes, use --quiet {quiet} (in Python: quiet={quiet})."
    if held and options.high is None and options.low is None and options.months is None:
        remedy += (
            " Add --seasonal (seasonal=True) for what is extreme at its time of year,"
            " or --months (such as months=[6, 7, 8]) for the peaks of one season."
        )
    return [" ".join([*causes, remedy])] if causes else []


def notes_on_quantile(names: list[str], choice: Choice, options: Options) -> list[str]:
    quantile, notes = choice.found.quantile, []
    assert quantile is not None
    if not choice.enough:
        notes.append(f"No quantile gives every pair {options.min_waits} waits, so the lowest, {RUNGS[0]}, is used.")
    if holding := [names[number] for number in choice.holding]:
        notes.append(
            f"{listed(holding)} {_agreeing(holding, 'has', 'have')} far fewer events than the other series, and"
            f" {_agreeing(holding, 'holds', 'hold')} the automatic quantile down at {quantile:g}."
            f" For rarer extremes leave {_agreeing(holding, 'it', 'them')} out, or set --quantile."
        )
    if overruled := [names[number] for number in choice.overruled]:
        notes.append(
            f"{listed(overruled)} {_agreeing(overruled, 'has', 'have')} few events, and would hold the automatic"
            f" quantile down. It is {quantile:g}, which suits the other series and leaves some of"
            f" {_agreeing(overruled, 'its', 'their')} pairs under {options.min_waits} waits. Set --quantile to choose."
        )
    return notes


def account_of_changes(found: Detected) -> str:
    """To follow the account of the input."""
    bridged, lost = sum(one.bridged for one in found.series), sum(one.lost for one in found.series)
    parts = [f"{counted(bridged, 'change is', 'changes are')} {ACROSS_CLOSURES}"] if bridged else []
    parts += [f"{counted(lost, 'change')} across a long gap {'stays' if lost == 1 else 'stay'} missing"] if lost else []
    return f" {'; '.join(parts)}." if parts else ""


def _agreeing(names: Sequence[str], one: str, several: str) -> str:
    return one if len(names) == 1 else several
