"""The table of chances, from the events that a result keeps."""

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._inference.links.forecast import interval, shrunk, tally
from tailwait._io import steps_in
from tailwait._options import Span, option
from tailwait._result.findings import Findings

_THIN = 20
"""With fewer events, shrinking predicts later years better than the plain share does; with more it does not."""


def steps_within(result: Findings, within: Span) -> int:
    if within is None:
        raise InputError(f"{option('within')} must be a number of steps, or a span such as '3 days'.")
    return steps_in("within", within, result.axis, result.options.first_lag, result.axis.n_steps - 1)


def chance_table(result: Findings, within: int, level: float) -> pd.DataFrame:
    ends, options = result.pairs[["source", "target"]], result.options
    sources, targets = (result.series.index.get_indexer(ends[role]).astype(np.int64) for role in ends)
    tallies = tally(result.record, sources, targets, options.first_lag, within)
    low, high = interval(tallies, level)
    # The significant pairs alone would make a prior that expects a link everywhere.
    enough = min(_THIN, options.min_waits)
    chance = np.clip(shrunk(tallies, enough), low, high) if options.keep == "all" else tallies.share
    return ends.assign(chance=chance, low=low, high=high, usually=tallies.usually)
