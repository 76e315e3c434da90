"""Whether a link lasts into the far tail, judged from one pair's rows of a sweep."""

import pandas as pd

_TAIL_STARTS = 0.9
"""Below this quantile, events are as much the body of the data as its tail."""
_HOLDS, _FADES = 0.75, 0.5
"""Shares of its excess that a link keeps. Gaussian series with a correlation of 0.5 keep a fifth from 0.9 to 0.995."""


def tail_verdict(rows: pd.DataFrame) -> str:
    """'holds', 'fades' or 'unclear'; empty for a pair with no significant excess to follow."""
    rows = rows.dropna(subset="follows").sort_values("quantile")
    in_tail = rows[rows["quantile"] >= _TAIL_STARTS]
    rows = in_tail if len(in_tail) > 1 else rows
    # The share of the source's events that are followed although chance alone would not have it.
    excess = (rows["follows"] - rows["usually"]) / (1 - rows["usually"])
    linked = (rows["significant"] & (excess > 0)).to_numpy()
    if not linked[:-1].any():
        return ""
    kept = excess.iloc[-1] / excess[linked].iloc[0]
    return "fades" if kept < _FADES else "holds" if kept >= _HOLDS and linked[-1] else "unclear"
