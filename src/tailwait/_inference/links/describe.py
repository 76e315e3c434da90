"""One pass over the significant pairs, for everything that is too dear to work out for every pair."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from tailwait._inference.lead.direction import lead_statistics
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.significance.tester import Tester

Columns = dict[str, np.ndarray]
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def describe(tester: Tester, values: Iterable[np.ndarray] | None, map_here: Map, links: Columns) -> Columns:
    """The columns that replace or join those of `links`, row for row; `lead_p` is among them.

    `values` yields each series in turn, with its extremes large. It is None for event times and for groups.
    """
    nulls = Nulls(links["null"].astype(np.int64), links["null_period"], links["null_block"])
    pairs = links["source"], links["target"]
    return lead_statistics(tester.record, *pairs, nulls, tester.longest_lags, np.ones(len(pairs[0]), bool))
