"""`sweep`: the same analysis at several thresholds."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from tailwait._api.analysis import analyze
from tailwait._api.execution import seed_from
from tailwait._errors import InputError
from tailwait._events.quantile import RUNGS
from tailwait._io import prepare
from tailwait._options import check_quantile, option

_LEAST_EXCEEDANCES = 30


def sweep(data: Any, *, quantiles: Iterable[float] | None = None, **options: Any) -> pd.DataFrame:
    """Analyse `data` at each quantile, to see which links hold up as the extremes get rarer.

    Returns the `pairs` tables one after another, with a `quantile` column in front; the false discovery rate is
    held within each. A link lasts into the far tail if its `follows` stays level while its `usually` falls.
    The default quantiles are those from 0.8 to 0.999 that 30 or more values exceed.
    Other keywords are those of `analyze`; `direct=False` saves time.

    Examples
    --------
    >>> import numpy as np, pandas as pd, tailwait as tw
    >>> rain = np.random.default_rng(0).exponential(size=5002)
    >>> data = pd.DataFrame({"hill": rain[2:], "valley": rain[:-2]})
    >>> table = tw.sweep(data, quantiles=[0.9, 0.99], sources="hill", rng=0)
    >>> table[["quantile", "source", "target", "follows", "usually"]].round(2)
       quantile source  target  follows  usually
    0      0.90   hill  valley      1.0     0.08
    1      0.99   hill  valley      1.0     0.01
    """
    for name in ("quantile", "high", "stream", "checkpoint"):
        value = options.pop(name, None)
        if value is not None and not (isinstance(value, str) and value == "auto"):
            raise InputError(f"A sweep runs at several quantiles, so it takes no {option(name)}.")
    options |= {name: list(value) for name, value in options.items() if isinstance(value, Iterator)}
    source = prepare(data)
    if quantiles is None:
        quantiles = [q for q in RUNGS if (1 - q) * source.axis.n_steps >= _LEAST_EXCEEDANCES] or RUNGS[:1]
    rungs = sorted({check_quantile(q) for q in (quantiles if isinstance(quantiles, Iterable) else [quantiles])})
    if not rungs:
        raise InputError(f"{option('quantiles')} is empty.")
    options["rng"] = seed_from(options.get("rng"))
    tables = {q: analyze(source, quantile=q, **options).pairs for q in rungs}
    return pd.concat(tables, names=["quantile"]).reset_index("quantile").reset_index(drop=True)
