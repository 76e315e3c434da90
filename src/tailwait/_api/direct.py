"""The direct links as a step of `analyze`: whether to look for them, and from the pairs table to their own."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._api.execution import Execution
from tailwait._api.given import MEAN, Given
from tailwait._engine.direct import Network, Search
from tailwait._errors import warn
from tailwait._events.detect import each_values
from tailwait._events.smoothness import means_over
from tailwait._inference.direct.scores import Scores, tail_scores
from tailwait._inference.direct.trains import Trains
from tailwait._inference.direct.verdict import Link, Pairwise
from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.periods import n_slots, slots_of
from tailwait._io import Binned, Panel
from tailwait._result import links
from tailwait._result.findings import Findings

AUTO_SERIES, AUTO_VALUES, AUTO_EVENTS = 300, 30_000_000, 10_000_000
"""The sizes up to which direct="auto" looks."""


def with_direct_links(result: Findings, source: Panel | Binned, given: Given, how: Execution) -> Findings:
    if not _wanted(result, given):
        return result
    pairs = result.pairs[result.pairs["significant"]]
    if pairs.empty:
        return links.attached(result, Network([], np.empty(0, int), 0), [])
    # Series are numbered by name, so that the order of the columns cannot touch even the last bit.
    names, span = sorted(result.names), links.steps_averaged(result.axis)
    cycle_starts = np.unique(_cycle_starts(result, pairs) // span)
    if isinstance(source, Binned):
        data, labels = _trains(result, names, given, cycle_starts)
    else:
        data, labels = _scores(result, source, names, given, cycle_starts)
    drivers = sorted(map(names.index, given.inside)) + list(range(len(names), len(labels)))
    significant = _pairwise(pairs, names, result.options.side)
    in_spans = {pair: _in_spans(found, span) for pair, found in significant.items()}
    roles = [names if role is None else role for role in (result.options.sources, result.options.targets)]
    in_both = [number for number, name in enumerate(names) if all(name in role for role in roles)]
    search = Search(data, in_spans, result.totals.tested, drivers, given.mean, result.options, in_both, span)
    network = _in_steps(search.run(how.workers, how.progress), significant, span)
    notes = links.notes(pairs, network.reach)
    if isinstance(data, Scores):
        notes += links.notes_on_drivers(sorted({labels[one] for one in data.too_short() if one in drivers}))
    for note in notes:
        warn(note)
    return links.attached(replace(result, notes=(*result.notes, *notes)), network, labels + [MEAN] * given.mean)


def _wanted(result: Findings, given: Given) -> bool:
    if result.options.direct != "auto":
        return bool(result.options.direct)
    if given.names or not result.totals.significant:
        return True
    if result.is_event_times:
        return len(result.series) <= AUTO_SERIES and len(result.record.steps) <= AUTO_EVENTS
    n_values = len(result.series) * result.axis.n_steps // links.steps_averaged(result.axis)
    return len(result.series) <= AUTO_SERIES and n_values <= AUTO_VALUES


def _scores(
    result: Findings, panel: Panel, names: list[str], given: Given, cycle_starts: np.ndarray
) -> tuple[Scores | Trains, list[str]]:
    def scored(values: np.ndarray) -> np.ndarray:
        return tail_scores(means_over(values, links.steps_averaged(result.axis)), cycle_starts)

    series = zip(panel.names, each_values(panel, result.options), strict=True)
    by_name = {name: scored(values) for name, (_, values) in series}
    rows, labels = [by_name[name] for name in names], list(names)
    for name, values in given.outside.items():  # nothing says which way a driver pushes, so both its tails go in
        rows += [scored(values), scored(-values)]
        labels += [name, name]
    return Scores.of(rows, len(names)), labels


def _trains(
    result: Findings, names: list[str], given: Given, cycle_starts: np.ndarray
) -> tuple[Scores | Trains, list[str]]:
    by_name = dict(zip(result.names, result.record.trains(), strict=True))
    steps = [one.astype(np.int64) for one in (*(by_name[name].steps for name in names), *given.outside.values())]
    return Trains(steps, result.axis.n_steps, len(names), cycle_starts), [*names, *given.outside]


def _cycle_starts(result: Findings, pairs: pd.DataFrame) -> np.ndarray:
    """The first step of each trial, or of each turn of the cycle that the pairs' nulls most often keep."""
    if len(result.axis.trials):
        return np.array(result.axis.trials, np.int64)
    if "null_period" not in pairs or pairs["null_period"].isna().all():
        return np.empty(0, np.int64)
    period, slot_of = pairs["null_period"].mode().max(), slots_of(result.axis).of_step
    slots = np.arange(0, n_slots(result.axis) - 0.5, period).round().astype(np.int64)
    return np.unique(np.searchsorted(slot_of, slots)) if len(slot_of) else slots


def _in_spans(found: Pairwise, span: int) -> Pairwise:
    lags = range(found.lags.start // span, -(-(found.lags.stop - 1) // span) + 1) if found.lags else found.lags
    return found._replace(flank=found.flank // span, lags=lags, lag=round(found.lag / span))


def _in_steps(network: Network, significant: dict[tuple[int, int], Pairwise], span: int) -> Network:
    """Means over several steps time a link roughly, so it takes the lag and the direction of its pair."""
    if span == 1:
        return network
    leading = {pair for pair, found in significant.items() if found.leads}
    timed: dict[tuple[int, int], Link] = {}
    for link in network.links:
        pair = link.source, link.target
        if pair not in leading and pair[::-1] in leading:
            pair = pair[::-1]
        found = significant[pair]
        turned = link._replace(source=pair[0], target=pair[1], directed=found.leads, lag=found.lag)
        timed.setdefault(pair, turned)
    return network._replace(links=list(timed.values()), reach=network.reach * span)


def _pairwise(pairs: pd.DataFrame, names: list[str], side: str) -> dict[tuple[int, int], Pairwise]:
    def found(row: Any) -> Pairwise:
        has_window = not np.isnan(getattr(row, "ratio", np.nan))
        is_later = row.ratio < 1 if has_window else row.mean_wait > row.mean_baseline
        sign = -1 if side == "later" or (side == "two-sided" and is_later) else 1
        if "null" not in pairs:  # Welch's test has no null, so slow swings are taken out as they usually are
            return Pairwise(sign, False, Lengths().block // 2, row.p, range(0), 0)
        flank = int(row.null_block) // 2 if row.null_block > 0 and row.null != "years" else 0
        lags = range(int(row.lag_low), int(row.lag_high) + 1) if has_window else range(0)
        return Pairwise(sign, row.leads, flank, row.p, lags, int(row.lag) if has_window else 0)

    number = {name: place for place, name in enumerate(names)}
    return {(number[row.source], number[row.target]): found(row) for row in pairs.itertuples()}
