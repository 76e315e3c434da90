"""Findings that are written down by hand, so that their words can be checked without an analysis."""

import numpy as np
import pandas as pd

from tailwait._axis import TimeAxis
from tailwait._engine.census import Totals
from tailwait._events.record import Record, Train
from tailwait._options import Options
from tailwait._result.findings import Findings

DAYS = TimeAxis(3653, 1, "day", 86_400, "2000-01-01", "2009-12-31")
HOURS = TimeAxis(24_000, 1, "hour", 3600)
QUARTER_HOURS = TimeAxis(96_000, 15, "minute", 900, natural_step=8)

_LINK = {
    "n_waits": 90, "mean_wait": 12.34, "mean_baseline": 30.06, "p": 1e-6, "q": 2e-5, "significant": True,
    "p_bound": False, "null": "blocks", "null_period": np.nan, "score": 50.0, "ratio": 15.0, "lag_low": 2.0,
    "lag_high": 3.0, "lead": 0.8, "leads": True, "lead_lag_low": 1.0, "lead_lag_high": 4.0, "lag": 2.0,
    "follows": 0.6, "usually": 0.04, "delay": 2.25, "delay_low": 2.04, "delay_high": 2.46, "n_events": 100,
    "n_followed": 60, "follows_low": 0.5, "follows_high": 0.69,
}  # fmt: skip
SAME_STEP = {"lag_low": 0.0, "lag_high": 0.0, "lag": 0.0, "leads": False, "delay": 0.0, "delay_low": -0.1}
NO_LINK = {"significant": False, "leads": False, "p": 0.4, "q": 0.62, "score": 1.0}
SUPPRESSED = {"ratio": 0.25, "follows": 0.1, "usually": 0.4, "n_followed": 10, "follows_low": 0.055}
SUPPRESSED |= {"follows_high": 0.17, "leads": False}


def pair(ends="ab", **columns):
    """A row of `pairs`: a clear link at 2 to 3 steps, in which the source leads, unless `columns` say otherwise."""
    return {"source": ends[0], "target": ends[1]} | _LINK | columns


def link(ends="ab", **columns):
    """A row of `links`."""
    return {"source": ends[0], "target": ends[1], "directed": True, "lag": 2, "basis": "tested"} | columns


def train(steps, gaps=(), length=1):
    """Events whose spells last `length` steps."""
    steps = np.array(steps, np.int32)
    return Train(steps, np.full_like(steps, -1), steps + length - 1, np.array(gaps, np.int32))


def findings(pairs=(), *, names="abc", trains=None, series=None, links=None, axis=DAYS, without=(), **rest):
    """By default each series has 100 events, 30 steps apart. `rest` holds other fields, and options."""
    fields = {name: rest.pop(name) for name in list(rest) if name in Findings.__dataclass_fields__}
    if isinstance(fields.get("quantile"), dict):  # the option, and not the quantile that was used
        rest["quantile"] = fields.pop("quantile")
    record = Record.of(axis.n_steps, trains or [train(np.arange(100) * 30)] * len(names))
    table = pd.DataFrame(list(pairs) or [pair()]).head(len(pairs))
    totals = Totals(len(table), table["p"].count(), table["significant"].sum(), table["leads"].sum())
    columns = {"high": 10.0 * np.arange(1, len(names) + 1), "n_events": record.n_events, "note": ""} | (series or {})
    usual = {"sites": None, "groups": None, "account": "", "notes": (), "quantile": 0.95, "totals": totals}
    return Findings(
        pairs=table.drop(columns=list(without)),
        series=pd.DataFrame(columns, pd.Index(list(names), name="series")),
        links=None if links is None else pd.DataFrame(links),
        record=record,
        event_times=pd.Series(dtype=float),
        seed=0,
        options=Options(**rest),
        axis=axis,
        **usual | fields,
    )
