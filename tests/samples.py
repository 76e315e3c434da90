"""Small inputs that several test files share."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from tailwait._events.upcrossings import upcrossings

HOSTILE_NAMES = ["<b>x</b>", "</script>", "$a_b", "[/red]", "=1+1"]


def values(n_steps):
    """Series with ties, short and long gaps, and often one event or none."""
    runs = st.lists(st.tuples(st.sampled_from([0.0, 0.0, 1.0, 5.0, 9.0, np.nan]), st.integers(1, 5)), max_size=n_steps)
    return runs.map(lambda runs: np.array([v for v, n in runs for _ in range(n)] + [0.0] * n_steps)[:n_steps])


def trains(n_steps):
    return values(n_steps).map(lambda series: upcrossings(series, 0, 5, 3))


def linked(n_steps=3000, names=("a", "b", "c"), lag=2, share=0.6, seed=0):
    """Daily noise in which the first series' large values recur in the second, `lag` days later."""
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((n_steps, len(names)))
    copied = np.flatnonzero((data[: n_steps - lag, 0] > 1.6) & (rng.random(n_steps - lag) < share))
    data[copied + lag, 1] = data[copied, 0] + 1
    return pd.DataFrame(data, pd.date_range("2000-01-01", periods=n_steps, name="date"), list(names))
