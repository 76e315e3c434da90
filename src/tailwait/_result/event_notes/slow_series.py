"""Notes on series that change slowly, so that one event can hide several extremes."""

from collections.abc import Callable

import numpy as np

from tailwait._events.detect import Detected, Series
from tailwait._events.kinds import BRIEF
from tailwait._events.smoothness import Smoothness
from tailwait._events.survey import Survey
from tailwait._options import Options
from tailwait._result.event_notes.counts import FEW_EVENTS
from tailwait._result.event_notes.wording import agreeing, low_level, setting
from tailwait._text import listed

_MANY = 0.25
"""The share of the series whose largest values must be hidden. Any large table has a few such by chance."""
_LOW_QUANTILE = 0.9
"""Where the automatic quantile of smooth series is no higher, their crossings are hardly extremes."""

KeyFor = Callable[[list[str]], str | None]
"""A name, group or pattern that picks these series, if there is one."""


def note_on_peaks(smoothness: Smoothness, taken: list[str], n_series: int) -> str:
    """For the series whose events were `taken` to be peaks, although the user did not ask for that."""
    n_times = round(smoothness.crossings)
    how_often = {0: "at most once", 1: "only once"}.get(n_times, f"only {n_times} times")
    which = "The series" if len(taken) == n_series else f"Some series ({listed(taken, 3)})"
    return (
        f"{which} change so slowly that a typical one goes from its median to its most extreme fifth {how_often},"
        " so their events are their peaks."
        ' For crossings of a threshold use --events crossings (in Python: events="crossings").'
    )


def slow_with_few_crossings(names: list[str], found: Detected, options: Options, surveyed: Survey) -> list[str]:
    """The smooth series that kept their crossings, although those are few."""
    by_quantile: dict[float, list[int]] = {}
    brief = BRIEF * surveyed.smoothness.natural_step
    for number, (name, one) in enumerate(zip(names, found.series, strict=True)):
        if surveyed.memories.get(number, np.inf) <= brief:  # rain can share a river's quantile
            continue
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


def on_slow_series(
    named: list[tuple[str, Series]], slow: list[str], options: Options, quiet: int, key_for: KeyFor
) -> list[str]:
    """Suggest peaks for the `slow` series.

    A series that stays high for a whole season may be a temperature, not a river. Peaks are then only one remedy.
    """
    names = [name for name, _ in named]
    hidden = _on_hidden_extremes(named, options, quiet)
    if not slow:
        return hidden
    if any(one.checks.held_by_season for _, one in named):
        return [f"{hidden[0]} For floods, use {_peaks_for(slow, names, key_for)}."]
    who = f"{listed(slow, 3)} {agreeing(slow, 'changes', 'change')}" if len(slow) < len(names) else "The series change"
    return [
        f"{who} slowly, and all the peaks between two returns to the median count as one event."
        f" To count each peak, as floods are counted, use {_peaks_for(slow, names, key_for)}."
    ]


def _peaks_for(chosen: list[str], names: list[str], key_for: KeyFor) -> str:
    """The flag and the keyword that give peaks to the `chosen` series."""
    if len(chosen) == len(names):
        return '--events peaks (in Python: events="peaks")'
    key = key_for(chosen)
    return setting("events", dict.fromkeys([key] if key else chosen, "peaks"))


def _on_hidden_extremes(named: list[tuple[str, Series]], options: Options, quiet: int) -> list[str]:
    causes = []
    if held := [name for name, one in named if one.checks.held_by_season]:
        side = "above" if options.tail_of(held[0]) == "upper" else "below"
        causes.append(
            f"The season holds {listed(held)} {side} {agreeing(held, 'its', 'their')} {low_level(options, held)}"
            " for months, so the first extreme of a season is an event and those after it are hidden."
        )
    far = [name for name, one in named if one.checks.far_share > 0.5 and not one.checks.held_by_season]
    if len(far) >= _MANY * len(named):
        causes.append(
            f"Most of the largest values of {listed(far)} come long after the start of an event, because a series"
            f" must return to its {low_level(options, far)} before it can have another."
        )
    remedy = f"To count each spell of extremes, use --quiet {quiet} (in Python: quiet={quiet})."
    has_levels = any(rule.has_high or rule.has_low for rule in map(options.rule_of, held))
    if held and not has_levels and options.months is None:
        remedy += (
            " Add --seasonal (seasonal=True) for what is extreme at its time of year,"
            " or --months (such as months=[6, 7, 8]) for the peaks of one season."
        )
    return [" ".join([*causes, remedy])] if causes else []


def on_mixed_events(names: list[str], options: Options, surveyed: Survey) -> list[str]:
    smooth = [names[number] for number in sorted(surveyed.smooth)]
    peaks = [name for name in smooth if options.rule_of(name).has_peaks]
    crossings = [name for name in smooth if name not in peaks]
    if not peaks:
        return _on_mixed_thresholds(crossings, options)
    if not crossings:
        return []
    return [
        f"The events of {listed(peaks, 3)} are peaks, and those of {listed(crossings, 3)} are crossings. All these"
        " series change slowly, and a peak comes after its own crossing. So a lag between them includes the time of"
        " the rise. For travel times, give them the same --events."
    ]


def _on_mixed_thresholds(smooth: list[str], options: Options) -> list[str]:
    levels = [name for name in smooth if options.rule_of(name).has_high]
    automatic = [name for name in smooth if name not in levels and options.rule_of(name).quantile == "auto"]
    if not levels or not automatic:
        return []
    return [
        f"You gave a level for {listed(levels, 3)}, but not for {listed(automatic, 3)}. All these series change slowly,"
        " and a higher threshold is crossed later. So a lag between them includes part of the rise. For travel times,"
        " give --high for all or for none."
    ]
