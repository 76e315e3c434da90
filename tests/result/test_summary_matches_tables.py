"""The summary and the report agree with the tables, on data with gaps, short overlaps and unlike series."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from statements import check_statements


def ragged(rng):
    """Storms that move east over unlike series, some with gaps, a short record or no link at all."""
    n_steps, n_series = int(rng.integers(1500, 5000)), int(rng.integers(3, 11))
    storms = rng.pareto(2.5, (2, n_steps))
    x = np.sort(rng.integers(0, 5, n_series)) * 10.0
    columns = {}
    for number in range(n_series):
        values = np.roll(storms[number % 2 * rng.integers(2)], int(x[number] / 10)) * rng.lognormal(0, 0.7, n_steps)
        kind = rng.choice(["rain", "river", "counts", "alone"], p=[0.4, 0.25, 0.2, 0.15])
        if kind == "river":
            values = pd.Series(values).ewm(alpha=0.4).mean().to_numpy() * 900
        elif kind == "counts":
            values = rng.poisson(values).astype(float)
        elif kind == "alone":
            values = rng.standard_normal(n_steps) / 100
        start, length = rng.integers(n_steps), rng.choice([0, 2, 200, n_steps])
        columns[f"{kind}_{number}"] = np.where(
            abs(np.arange(n_steps) - start - length / 2) < length / 2, np.nan, values
        )
    data = pd.DataFrame(columns, pd.date_range("2000", periods=n_steps, freq=rng.choice(["D", "h", "15min"])))
    sites = pd.DataFrame(
        {"x": x, "y": rng.random(n_series), "group": np.resize(["up", "down"], n_series)}, data.columns
    )
    return data, {"sites": sites if rng.random() < 0.7 else None, "direct": bool(rng.random() < 0.6)}


@pytest.mark.parametrize("seed", range(6))
def test_on_ragged_data(seed):
    data, options = ragged(np.random.default_rng(seed))
    check_statements(tw.analyze(data, **options, rng=seed, jobs=1))
