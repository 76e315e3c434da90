"""The automatic quantile: as extreme as the data can bear."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailwait._events.detect import Detected, Series, detect, each_series
from tailwait._events.waits import all_pairs_have
from tailwait._options import Options

if TYPE_CHECKING:
    from tailwait._io import Panel

RUNGS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)


def detect_at_highest_rung(
    panel: Panel, options: Options, sources: np.ndarray, targets: np.ndarray
) -> tuple[Detected, bool]:
    """Events at the highest rung that leaves every pair `min_waits` waits, and whether any rung does."""
    in_pairs = set(sources) | set(targets)
    for rung in RUNGS[:0:-1]:
        series = []
        for i, one in enumerate(each_series(panel, options, rung)):
            # Each wait uses up an event of either series, so most rungs fail here, at the first series.
            if i in in_pairs and _has_a_say(one) and len(one.train.steps) < options.min_waits:
                break
            series.append(one)
        else:
            found = Detected.of(rung, series, panel.axis.n_steps)
            if _enough_waits(found, options, sources, targets):
                return found, True
    found = detect(panel, options, RUNGS[0])
    return found, _enough_waits(found, options, sources, targets)


def _has_a_say(series: Series) -> bool:
    return series.missing_share <= 0.5 and len(series.train.steps) > 0


def _enough_waits(found: Detected, options: Options, sources: np.ndarray, targets: np.ndarray) -> bool:
    voting = np.array([_has_a_say(one) for one in found.series])
    sources, targets = sources[voting[sources]], targets[voting[targets]]
    if not (len(sources) and len(targets)) or len({*sources, *targets}) < 2:
        return False
    if options.min_waits > found.record.n_events.max():
        return False
    return all_pairs_have(found.record, sources, targets, options.first_lag, options.min_waits)
