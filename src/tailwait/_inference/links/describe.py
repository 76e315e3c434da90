"""One pass over the significant pairs, for everything that is too dear to work out for every pair."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from tailwait._events.smoothness import memory_of
from tailwait._inference.lead.alignment import Curve, Scale, aligned_delay, curve_of, is_sharp, lead_score, onset_score
from tailwait._inference.lead.direction import lead_p, lead_statistics
from tailwait._inference.lead.outline import outline
from tailwait._inference.lead.values import Course, course_of, support
from tailwait._inference.links.delay import DELAY_COLUMNS, delays
from tailwait._inference.links.trim import Window, trimmed
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.lengths import Lengths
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
    if values is not None:
        _FromValues(tester, links | found).revise(values, map_here)
    if tester.natural_step > 1:  # single lags then hold so few events that the commonest one is a matter of luck
        nearest = np.clip(np.rint(found["delay"]), found["lag_low"], found["lag_high"])
        found["lag"] = np.where(np.isnan(nearest), found["lag"], nearest)
    z, check = found.pop("lead_z"), found.pop("lead_check")
    return found | {"lead_p": lead_p(z, check)}


def _from_events(tester: Tester, links: Columns) -> Columns:
    pairs = links["source"], links["target"]
    nulls = Nulls(links["null"].astype(np.int64), links["null_period"], links["null_block"])
    window = trimmed(tester, *pairs, nulls, Window(links["lag_low"], links["lag_high"], links["ratio"]))
    return {
        "lag_low": window.low,
        "lag_high": window.high,
        "ratio": window.ratio,
        **outline(tester.record, *pairs, *window, tester.natural_step),
        **lead_statistics(tester.record, *pairs, nulls, tester.longest_lags, tester.natural_step),
        **delays(tester.record, *pairs, *window),
    }


class _FromValues:
    """Revises the leads and delays that the events gave, in place.

    Where a natural step is several steps and the source is smooth, the two series are aligned. Otherwise a lead that
    could be significant is checked.
    """

    def __init__(self, tester: Tester, links: Columns) -> None:
        self._record, self._links, self._scale = tester.record, links, Scale.of(tester.natural_step)
        self._could_lead = special.ndtr(-links["lead_z"]) <= tester.options.fdr
        self._could_align = np.isfinite(links["delay"]) & (tester.natural_step > 1)
        self._courses: dict[int, Course] = {}
        self._curves: dict[int, Curve] = {}
        self._smooth: set[int] = set()

    def revise(self, values: Iterable[np.ndarray], map_here: Map) -> None:
        rows = np.flatnonzero(self._could_lead | self._could_align)
        if not len(rows):
            return
        to_check, to_align = self._series_of(self._could_lead), self._series_of(self._could_align)
        for series, one in enumerate(values):
            if series in to_check:
                self._courses[series] = course_of(one)
            if series in to_align:
                self._curves[series] = curve_of(one, self._record.train(series).steps, self._scale)
                if memory_of(one) >= 1:
                    self._smooth.add(series)
        list(map_here(self._revise_rows, np.array_split(rows, -(-len(rows) // _BATCH))))

    def _series_of(self, rows: np.ndarray) -> set[int]:
        return set(np.union1d(self._links["source"][rows], self._links["target"][rows]).tolist())

    def _revise_rows(self, rows: np.ndarray) -> None:
        for row in rows.tolist():
            source, target = int(self._links["source"][row]), int(self._links["target"][row])
            if self._could_align[row] and source in self._smooth:
                self._align(row, self._curves[source], self._curves[target])
            elif self._could_lead[row]:
                self._check(row, source, target)

    def _check(self, row: int, source: int, target: int) -> None:
        events = self._record.train(source).steps, self._record.train(target).steps
        score = support(self._courses[source], self._courses[target], *events, *self._lead_lags(row))
        self._links["lead_check"][row] = min(self._links["lead_check"][row], score)

    def _align(self, row: int, a: Curve, b: Curve) -> None:
        links, scale = self._links, self._scale
        crest_delay = links["delay"][row]
        window = links["lag_low"][row], links["lag_high"][row]
        if is_sharp(a, b, *window, crest_delay, scale) and (delay := aligned_delay(a, b, crest_delay, scale)):
            for name, value in zip(DELAY_COLUMNS, delay, strict=True):
                links[name][row] = value
        if not links["lead"][row] > 0:
            return
        check = onset_score(a, b, max(crest_delay, links["delay"][row], 0), scale)
        # A cycle, such as the day's, rises earlier in some places. Only the events' own test allows for that.
        if 0 < links["null_period"][row] < Lengths().season * scale.natural_step:
            check = min(check, links["lead_z"][row], links["lead_check"][row])
        links["lead_z"][row], links["lead_check"][row] = lead_score(a, b, *self._lead_lags(row), scale), check

    def _lead_lags(self, row: int) -> tuple[int, int]:
        return int(self._links["lead_lag_low"][row]), int(self._links["lead_lag_high"][row])
