"""Notes on the events: too few of them, ones that are not the extremes, and how the quantile came about."""

import shlex
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tailwait._events.checks import QUIET
from tailwait._events.detect import Detected, Series
from tailwait._events.opposed import against_the_rest
from tailwait._events.quantile import RUNGS, Choice
from tailwait._events.smoothness import Smoothness
from tailwait._events.survey import Survey
from tailwait._events.thresholds import TIED
from tailwait._options import Options
from tailwait._text import counted, listed, printable

FEW_EVENTS = 20
ACROSS_CLOSURES = "taken across a closure or a short gap"
_MANY = 0.25
"""The share of the series whose largest values must be hidden. Any large table has a few such by chance."""
_LOW_QUANTILE = 0.9
"""Where the automatic quantile of smooth series is no higher, their crossings are hardly extremes."""

KeyFor = Callable[[list[str]], str | None]
"""A name, group or pattern that picks these series, if there is one."""


def note_on_peaks(smoothness: Smoothness, taken: list[str], n_series: int) -> str:
    """For peaks that were `taken` unasked."""
    n_times = round(smoothness.crossings)
    how_often = {0: "at most once", 1: "only once"}.get(n_times, f"only {n_times} times")
    which = "The series" if len(taken) == n_series else f"Some series ({listed(taken, 3)})"
    return (
        f"{which} change so slowly that a typical one rises from its median to its top fifth {how_often},"
        " so their events are their peaks."
        ' For crossings of a threshold use --events crossings (in Python: events="crossings").'
    )


def _slow_with_few_crossings(names: list[str], found: Detected, options: Options, surveyed: Survey) -> list[str]:
    """The smooth series that kept their crossings, although those are few."""
    by_quantile: dict[float, list[int]] = {}
    for number, (name, one) in enumerate(zip(names, found.series, strict=True)):
        rule = options.rule_of(name)
        if rule.events == "auto" and not options.option_for_crossings(rule) and one.quantile is not None:
            by_quantile.setdefault(one.quantile, []).append(number)
    slow: list[str] = []
    for quantile, kind in by_quantile.items():
        is_held_down = options.rule_of(names[kind[0]]).quantile == "auto" and quantile <= _LOW_QUANTILE
        are_few = is_held_down or np.median(found.record.n_events[kind]) < FEW_EVENTS
        if are_few and surveyed.is_smooth(kind):
            slow += [names[number] for number in kind]
    return slow


def _on_slow_series(
    named: list[tuple[str, Series]], slow: list[str], options: Options, quiet: int, key_for: KeyFor
) -> list[str]:
    """Where a season holds them up, they may be temperatures as well as rivers, and peaks are one remedy of several."""
    names, hidden = [name for name, _ in named], _on_hidden_extremes(named, options, quiet)
    if not slow:
        return hidden
    if any(one.checks.held_by_season for _, one in named):
        return [f"{hidden[0]} For floods, use {_peaks_for(slow, names, key_for)}."]
    who = f"{listed(slow, 3)} {_agreeing(slow, 'changes', 'change')}" if len(slow) < len(names) else "The series change"
    return [
        f"{who} slowly, and all the peaks between two returns to the median count as one event."
        f" To count each peak, as floods are counted, use {_peaks_for(slow, names, key_for)}."
    ]


def _peaks_for(chosen: list[str], names: list[str], key_for: KeyFor) -> str:
    if len(chosen) == len(names):
        return '--events peaks (in Python: events="peaks")'
    key = printable(key_for(chosen) or chosen[0])
    return f'--events {shlex.quote(f"{key}=peaks")} (in Python: events={{"{key}": "peaks"}})'


def _on_mixed_events(names: list[str], options: Options, surveyed: Survey) -> list[str]:
    smooth = [names[number] for number in sorted(surveyed.smooth)]
    peaks = [name for name in smooth if options.rule_of(name).has_peaks]
    crossings = [name for name in smooth if name not in peaks]
    if not peaks or not crossings:
        return []
    return [
        f"The events of {listed(peaks, 3)} are peaks, and those of {listed(crossings, 3)} are crossings. All these"
        " series change slowly, and a peak comes after its own crossing. So a lag between them includes the time of"
        " the rise. For travel times, give them the same --events."
    ]


def notes_on_events(
    names: list[str], found: Detected, options: Options, surveyed: Survey, key_for: KeyFor
) -> list[str]:
    named = list(zip(names, found.series, strict=True))
    notes = []
    prices = [name for name, one in named if one.checks.wanders]
    if prices and len(prices) >= sum(options.transform_of(name) is None for name in names) / 2:
        notes.append(note_on_prices(prices))
    else:
        quiet = QUIET * surveyed.smoothness.natural_step
        slow = _slow_with_few_crossings(names, found, options, surveyed)
        notes += _on_slow_series(named, slow, options, quiet, key_for)
    notes += _on_mixed_events(names, options, surveyed) + _on_angles(named) + _on_opposed(names, found, options)
    if tied := [name for name, one in named if one.note == TIED]:
        notes.append(
            f"In {listed(tied)} the quantile is no further out than the {_low_level(options, tied)}, as when most"
            " values are 0. So the threshold is the first value beyond that."
        )
    if empty := [name for name, one in named if not len(one.train.steps)]:
        whose = _agreeing(empty, "its", "their")
        notes.append(f"No events in {listed(empty)}: {whose} pairs are empty, and the series table says why.")
    if few := [name for name, one in named if 0 < len(one.train.steps) < FEW_EVENTS]:
        notes.append(f"Too few events (under {FEW_EVENTS}) in {listed(few)}: only a very strong link can show.")
    return notes


def note_on_prices(prices: list[str]) -> str:
    return (
        f"{listed(prices)} {_agreeing(prices, 'wanders like a price, so its', 'wander like prices, so their')}"
        f" extremes only mark the times when {_agreeing(prices, 'it', 'they')} stood highest or lowest."
        ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
    )


def _on_angles(named: list[tuple[str, Series]]) -> list[str]:
    angles = [name for name, one in named if one.checks.is_angle]
    if not angles:
        return []
    return [
        f"{listed(angles)} {_agreeing(angles, 'looks like an angle', 'look like angles')}, such as a wind direction."
        " The largest angle is next to the smallest, so neither is an extreme."
        f" Leave {_agreeing(angles, 'it', 'them')} out, or use the sine and the cosine."
    ]


def _on_opposed(names: list[str], found: Detected, options: Options) -> list[str]:
    """A tail that was given by name was chosen with care."""
    by_name = options.tail if isinstance(options.tail, Mapping) else {}
    opposed = [names[number] for number in against_the_rest(found) if names[number] not in by_name]
    if not opposed:
        return []
    first, usual = printable(opposed[0]), options.tail_of(opposed[0])
    other = "upper" if usual == "lower" else "lower"
    flag = shlex.quote(f"{usual},{first}={other}")
    moves, its = _agreeing(opposed, "moves", "move"), _agreeing(opposed, "its", "their")
    return [
        f"{listed(opposed)} {moves} against the other series, so it is {its} {other} tail that goes with the"
        f" others' extremes. Links with {its} {usual} tail can mislead. To change the tail, use --tail {flag}"
        f' (in Python: tail={{"{first}": "{other}", "*": "{usual}"}}).'
    ]


def _on_hidden_extremes(named: list[tuple[str, Series]], options: Options, quiet: int) -> list[str]:
    causes = []
    if held := [name for name, one in named if one.checks.held_by_season]:
        side = "above" if options.tail_of(held[0]) == "upper" else "below"
        causes.append(
            f"The season holds {listed(held)} {side} {_agreeing(held, 'its', 'their')} {_low_level(options, held)}"
            " for months, so the first extreme of a season is an event and those after it are hidden."
        )
    far = [name for name, one in named if one.checks.far_share > 0.5 and not one.checks.held_by_season]
    if len(far) >= _MANY * len(named):
        causes.append(
            f"Most of the largest values of {listed(far)} come long after the start of an event, because a series"
            f" must return to its {_low_level(options, far)} before it can have another."
        )
    remedy = f"To count each spell of extremes, use --quiet {quiet} (in Python: quiet={quiet})."
    has_levels = any(rule.has_high or rule.has_low for rule in map(options.rule_of, held))
    if held and not has_levels and options.months is None:
        remedy += (
            " Add --seasonal (seasonal=True) for what is extreme at its time of year,"
            " or --months (such as months=[6, 7, 8]) for the peaks of one season."
        )
    return [" ".join([*causes, remedy])] if causes else []


def notes_on_quantile(names: list[str], found: Detected, choice: Choice, options: Options) -> list[str]:
    quantile, n_events, notes = choice.quantile, found.record.n_events, []
    whose = "" if len(choice.kind) == len(names) else f" of {listed([names[number] for number in choice.kind], 3)}"
    if not choice.enough:
        notes.append(
            f"The record{whose} has few events: no quantile gives every pair {options.min_waits} waits, so the lowest,"
            f" {RUNGS[0]}, is used."
        )
    scarce = sorted({*choice.holding, *choice.overruled}, key=lambda number: n_events[number])
    with_counts = listed([f"{names[number]} ({counted(n_events[number], 'event')})" for number in scarce], 3)
    them = _agreeing(scarce, "it", "them")
    if choice.holding:
        notes.append(
            f"The automatic quantile{whose} is held down at {quantile:g} by {with_counts}; the median series has"
            f" {np.median(n_events[choice.kind]):,.0f}. For rarer extremes leave {them} out, or set --quantile."
        )
    elif choice.overruled:
        notes.append(
            f"The automatic quantile{whose}, {quantile:g}, suits most series, but leaves under {options.min_waits}"
            f" waits in some pairs of {with_counts}. To choose another, set --quantile."
        )
    return notes


def account_of_changes(found: Detected) -> str:
    """To follow the account of the input."""
    bridged, lost = sum(one.bridged for one in found.series), sum(one.lost for one in found.series)
    parts = [f"{counted(bridged, 'change is', 'changes are')} {ACROSS_CLOSURES}"] if bridged else []
    parts += [f"{counted(lost, 'change')} across a long gap {'stays' if lost == 1 else 'stay'} missing"] if lost else []
    return f" {'; '.join(parts)}." if parts else ""


def _low_level(options: Options, names: list[str]) -> str:
    return "given low level" if options.rule_of(names[0]).has_low else "median"


def _agreeing(names: Sequence[object], one: str, several: str) -> str:
    return one if len(names) == 1 else several
