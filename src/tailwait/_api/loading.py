"""`load`: any saved result, as the object that was saved."""

from __future__ import annotations

import os
from typing import Any

from tailwait._api.result import Result, result_of
from tailwait._errors import InputError
from tailwait._keywords import checks_keywords
from tailwait._result import storage
from tailwait._result.saving import ANALYZE, Saved
from tailwait._text import printable


@checks_keywords
def load(folder: str | os.PathLike[str]) -> Any:
    """Reopen what `save` or `--out` wrote: a `Result`, `Changes` or a `Forecast`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, tailwait as tw
    >>> rain = np.random.default_rng(0).exponential(size=5002)
    >>> data = pd.DataFrame({"hill": rain[2:], "valley": rain[:-2]})
    >>> tw.analyze(data, rng=7).save("rain-result")
    >>> tw.load("rain-result").seed
    7
    """
    saved = Saved(folder)
    if saved.made_by == "changes":
        from tailwait._api.changes.result import changes_of
        from tailwait._result.changes import storage as of_changes

        return changes_of(saved.read(of_changes.read))
    if saved.made_by == "forecast":
        from tailwait._api.forecast.result import forecast_of
        from tailwait._result.forecast import storage as of_forecast

        return forecast_of(saved.read(of_forecast.read))
    return _analysis_in(saved)


def load_analysis(folder: str | os.PathLike[str]) -> Result:
    """For the commands that have no use for any other result."""
    return _analysis_in(Saved(folder))


def _analysis_in(saved: Saved) -> Result:
    if saved.made_by != ANALYZE:
        raise InputError(f"{saved.path} holds a result of '{printable(saved.made_by)}', and not of '{ANALYZE}'.")
    return result_of(saved.read(storage.read))
