"""Running a simulation, and dressing its result as a table."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._text import counted, listed
from tailwait.msv import _checks
from tailwait.msv._exact import exact
from tailwait.msv._process import Process
from tailwait.msv._run import Run
from tailwait.msv._sites import parse_sites
from tailwait.msv._truncated import truncated


def simulate(model: Process, sites: Any, run: Run, rng: np.random.Generator) -> pd.DataFrame:
    places = parse_sites(sites)
    n_sites, d = places.coordinates.shape
    names = places.names or [f"s{number + 1}" for number in range(n_sites)]
    if d != model.dimension:
        raise InputError(
            f"The sites have {counted(d, 'coordinate')} each, but the model has "
            f"{counted(model.dimension, 'dimension')}. Give one row per site, as long as the velocity."
        )
    unplaced = [names[row] for row in np.flatnonzero(np.isnan(places.coordinates).any(axis=1))]
    if unplaced:
        raise InputError(f"A coordinate is missing for {listed(unplaced)}. Fill it in, or remove the site.")
    request, remedy = f"{counted(n_sites, 'site')} by {run.steps:,} steps", "Ask for fewer steps or sites."
    _checks.fits_in_memory(request, (n_sites + 2) * run.steps, remedy)
    try:
        values = np.empty((n_sites, run.steps))
    except MemoryError:
        raise InputError(f"There is not enough free memory for {request}. {remedy}") from None
    (exact if run.method == "exact" else truncated)(model, places.flat(), run, rng, values)
    return pd.DataFrame(values.T, index=_times(run), columns=names, copy=False)


def _times(run: Run) -> pd.Index:
    if run.dt.is_integer() and run.dt * run.steps < 2**53:
        return pd.RangeIndex(0, run.steps * int(run.dt), int(run.dt), name="time")
    times = np.arange(run.steps) * run.dt
    decimals = -int(Decimal(repr(run.dt)).as_tuple().exponent)
    # Rounded, so that the step after 0.2 is labelled 0.3.
    return pd.Index(times.round(decimals) if 0 < decimals < 10 else times, name="time")
