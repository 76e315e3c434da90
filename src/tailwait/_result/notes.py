"""Notes on what the events say about the data, and about the nulls' fit to it."""

import math

from tailwait._events.detect import Detected
from tailwait._events.thresholds import TIED
from tailwait._inference.nulls.phases import has_unkept_season
from tailwait._inference.significance.tester import Tester
from tailwait._options import Options
from tailwait._text import listed

FEW_EVENTS = 20


def notes_on_events(names: list[str], found: Detected, options: Options) -> list[str]:
    named = list(zip(names, found.series, strict=True))
    notes = []
    prices = [name for name, one in named if one.wanders]
    if len(prices) >= len(names) / 2:
        notes.append(
            f"{listed(prices)} wander like prices, so their extremes are merely their highest years."
            ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
        )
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


def notes_on_nulls(tester: Tester | None, n_pairs: int) -> list[str]:
    if tester is None:
        return []
    chooser, notes = tester.chooser, []
    if has_unkept_season(tester.record, chooser.axis):
        notes.append(
            "The events crowd into the same few weeks of each year, and the record has too few years for any null to"
            " keep such a season fully, so links may be no more than that."
            " Take the season out of the values, or use a longer record."
        )
    if chooser.rules.null == "years":
        n_periods = round(chooser.rules.n_slots / chooser.rules.period)
        if math.factorial(min(n_periods, 20)) * tester.options.fdr < 3 * n_pairs:
            notes.append(
                f"The record has only {n_periods} periods, whose few orders put a floor under the p-values:"
                " a lone link cannot become significant. The 'local' null has no such floor."
            )
    return notes
