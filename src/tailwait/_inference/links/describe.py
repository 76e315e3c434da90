"""What is worked out for the significant pairs alone, because it would take too long for every pair.

1. From the events: trim the window of lags, and find the chances in it, the lead and the delay.
2. From the values, if there are any: time smooth series by their rises, and check the leads of the others.
3. Turn each lead's z-score and its check into a p-value.
"""

import math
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
        found["lag"] = _lags_nearest_to_delays(found)
    z, check = found.pop("lead_z"), found.pop("lead_check")
    return found | {"lead_p": lead_p(z, check)}


def _lags_nearest_to_delays(links: Columns) -> np.ndarray:
    """Within each link's window. A link without a delay keeps its lag."""
    nearest = np.clip(np.rint(links["delay"]), links["lag_low"], links["lag_high"])
    return np.where(np.isnan(nearest), links["lag"], nearest)


def _from_events(tester: Tester, links: Columns) -> Columns:
    """Step 1."""
    pairs = links["source"], links["target"]
    nulls = Nulls(links["null"].astype(np.int64), links["null_period"], links["null_block"])
    scanned = Window(links["lag_low"], links["lag_high"], links["ratio"])
    window = trimmed(tester, *pairs, nulls, scanned)
    return {
        "lag_low": window.low,
        "lag_high": window.high,
        "ratio": window.ratio,
        **outline(tester.record, *pairs, *window, tester.natural_step),
        **lead_statistics(tester.record, *pairs, nulls, tester.longest_lags, tester.natural_step),
        **delays(tester.record, *pairs, *window),
    }


class _FromValues:
    """Step 2: revises the leads and delays that the events gave, in place.

    Where a natural step is several steps and the source is smooth, the two series are aligned. Otherwise a lead that
    could be significant is checked.
    """

    def __init__(self, tester: Tester, links: Columns) -> None:
        self._record = tester.record
        self._links = links
        self._scale = Scale.of(tester.natural_step)
        self._crest_delays = links["delay"].copy()  # from the events alone
        # A flag for each link.
        self._could_lead = special.ndtr(-links["lead_z"]) <= tester.options.fdr
        self._could_align = np.isfinite(links["delay"]) & (tester.natural_step > 1)
        # By series, and only for those that need them.
        self._courses: dict[int, Course] = {}
        self._curves: dict[int, Curve] = {}
        self._smooth: set[int] = set()

    def revise(self, values: Iterable[np.ndarray], map_here: Map) -> None:
        rows = np.flatnonzero(self._could_lead | self._could_align)
        if not len(rows):
            return
        self._read(values)
        batches = np.array_split(rows, math.ceil(len(rows) / _BATCH))
        list(map_here(self._revise_rows, batches))  # a map does its work only when it is read

    def _read(self, values: Iterable[np.ndarray]) -> None:
        """Keep what the links need of each series. The values themselves may be too large to keep."""
        to_check = self._series_of(self._could_lead)
        to_align = self._series_of(self._could_align)
        for series, own_values in enumerate(values):
            if series in to_check:
                self._courses[series] = course_of(own_values)
            if series in to_align:
                self._curves[series] = curve_of(own_values, self._record.train(series).steps, self._scale)
                if memory_of(own_values) >= 1:
                    self._smooth.add(series)

    def _series_of(self, rows: np.ndarray) -> set[int]:
        return set(np.union1d(self._links["source"][rows], self._links["target"][rows]).tolist())

    def _revise_rows(self, rows: np.ndarray) -> None:
        for row in rows.tolist():
            source, target = int(self._links["source"][row]), int(self._links["target"][row])
            if self._could_align[row] and source in self._smooth:
                self._align_delay(row, self._curves[source], self._curves[target])
                self._align_lead(row, self._curves[source], self._curves[target])
            elif self._could_lead[row]:
                self._check_lead(row, source, target)

    def _check_lead(self, row: int, source: int, target: int) -> None:
        events = self._record.train(source).steps, self._record.train(target).steps
        score = support(self._courses[source], self._courses[target], *events, *self._lead_lags(row))
        self._links["lead_check"][row] = min(self._links["lead_check"][row], score)

    def _align_delay(self, row: int, source: Curve, target: Curve) -> None:
        """Take the delay from the rises, unless the lags are spread widely or too few rises match."""
        links = self._links
        crest_delay = self._crest_delays[row]
        if not is_sharp(source, target, links["lag_low"][row], links["lag_high"][row], crest_delay, self._scale):
            return
        delay_and_interval = aligned_delay(source, target, crest_delay, self._scale)
        if delay_and_interval is None:
            return
        for name, value in zip(DELAY_COLUMNS, delay_and_interval, strict=True):
            links[name][row] = value

    def _align_lead(self, row: int, source: Curve, target: Curve) -> None:
        """If the source's events more often come first, test that lead on the rises instead."""
        links = self._links
        if not links["lead"][row] > 0:
            return
        longer_delay = max(self._crest_delays[row], links["delay"][row], 0)
        check = onset_score(source, target, longer_delay, self._scale)
        # A cycle, such as the day's, rises earlier in some places. Only the events' own test allows for that.
        has_short_cycle = 0 < links["null_period"][row] < Lengths().season * self._scale.natural_step
        if has_short_cycle:
            check = min(check, links["lead_z"][row], links["lead_check"][row])
        links["lead_z"][row] = lead_score(source, target, *self._lead_lags(row), self._scale)
        links["lead_check"][row] = check

    def _lead_lags(self, row: int) -> tuple[int, int]:
        return int(self._links["lead_lag_low"][row]), int(self._links["lead_lag_high"][row])
