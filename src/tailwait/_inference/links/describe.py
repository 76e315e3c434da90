"""One pass over the significant pairs, for everything that is too dear to work out for every pair."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from tailwait._events.record import Record
from tailwait._inference.lead.direction import lead_p, lead_statistics
from tailwait._inference.lead.outline import outline
from tailwait._inference.lead.values import course_of, support
from tailwait._inference.links.delay import delays
from tailwait._inference.links.trim import Window, trimmed
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.significance.tester import Tester

Columns = dict[str, np.ndarray]
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_BATCH = 256
"""Links in one task: enough that the kernels' work outweighs calling them."""


def describe(tester: Tester, values: Iterable[np.ndarray] | None, map_here: Map, links: Columns) -> Columns:
    """The columns that replace or join those of `links`, row for row; `lead_p` is among them.

    `values` yields each series in turn, with its extremes large. It is None for event times and for groups.
    """
    starts = range(0, max(len(links["source"]), 1), _BATCH)
    batches = ({name: column[start : start + _BATCH] for name, column in links.items()} for start in starts)
    parts = list(map_here(partial(_from_events, tester), batches))
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    z, check = found.pop("lead_z"), found.pop("lead_check")
    hopeful = np.flatnonzero(special.ndtr(-z) <= tester.options.fdr)
    if values is not None and len(hopeful):
        columns = links["source"], links["target"], found["lead_lag_low"], found["lead_lag_high"]
        leads = np.column_stack(columns)[hopeful].astype(np.int64)
        check[hopeful] = np.minimum(check[hopeful], _from_values(tester.record, values, map_here, leads))
    return found | {"lead_p": lead_p(z, check)}


def _from_events(tester: Tester, links: Columns) -> Columns:
    pairs = links["source"], links["target"]
    nulls = Nulls(links["null"].astype(np.int64), links["null_period"], links["null_block"])
    window = trimmed(tester, *pairs, nulls, Window(links["lag_low"], links["lag_high"], links["ratio"]))
    found = {
        "lag_low": window.low,
        "lag_high": window.high,
        "ratio": window.ratio,
        **outline(tester.record, *pairs, *window, tester.natural_step),
        **lead_statistics(tester.record, *pairs, nulls, tester.longest_lags, tester.natural_step),
        **delays(tester.record, *pairs, *window),
    }
    if tester.natural_step > 1:  # single lags then hold so few events that the commonest one is a matter of luck
        nearest = np.clip(np.rint(found["delay"]), window.low, window.high)
        found["lag"] = np.where(np.isnan(nearest), found["lag"], nearest)
    return found


def _from_values(record: Record, values: Iterable[np.ndarray], map_here: Map, leads: np.ndarray) -> np.ndarray:
    """`leads` has a row of source, target, first lag and last lag for each lead to check."""
    needed = set(np.unique(leads[:, :2]).tolist())
    courses = {series: course_of(one) for series, one in enumerate(values) if series in needed}
    events = {series: record.train(series).steps for series in needed}

    def check(batch: np.ndarray) -> list[float]:
        return [support(courses[a], courses[b], events[a], events[b], low, high) for a, b, low, high in batch.tolist()]

    return np.concatenate(list(map_here(check, np.array_split(leads, -(-len(leads) // _BATCH)))))
