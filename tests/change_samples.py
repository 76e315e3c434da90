"""Inputs and findings of `changes`, made by hand, so that every figure in them is known."""

from dataclasses import replace

import numpy as np
import pandas as pd

import tailwait as tw
from tailwait._api.study import Study
from tailwait._axis import TimeAxis
from tailwait._events.partition import Partition
from tailwait._events.record import Record, Train
from tailwait._inference.change.tallies import Flanks
from tailwait._options import Options
from tailwait._result.changes.findings import ChangeFindings

NO_GAPS = np.empty(0, np.int64)
BEFORE, AFTER = "before 2002-03-11", "from 2002-03-11"
SEASONS = {"labels": ["Dec-Feb", "Mar-May", "Jun-Aug"], "division": "seasons"}
STATES = {"labels": ["rest", "task"], "division": "labels"}
DAYS = TimeAxis(1600, 1, "day", 86_400, "2000-01-01", "2004-05-18")
HALF_HOURS = TimeAxis(1600, 30, "minute", 1800, "2000-01-01", "2000-02-03 07:30", natural_step=2)
DATES = pd.DataFrame({"step": [800, 700, 1000], "time": pd.to_datetime(["2002-03-11", "2001-12-01", "2002-09-27"])})
SEARCHED = {"division": "search", "dates": DATES}


def train(steps, gaps=()):
    steps = np.sort(np.array(steps, np.int64))
    return Train(steps, np.full(len(steps), -1), steps, np.array(gaps, np.int64))


def equal_blocks(n_blocks, length):
    return Partition(length * np.arange(n_blocks + 1), np.arange(n_blocks))


def study_of(data, natural_step=None, **options):
    study = Study.of(data, None, Options(**options))
    return study if natural_step is None else replace(study, axis=replace(study.axis, natural_step=natural_step))


def event_times(n_steps):
    """A record of this length, for tests in which the events do not matter."""
    return tw.Events({"a": [0, 5], "b": [7, n_steps - 1]})


def in_set(n_events, follows, usually=0.05, mean_lag=2.0):
    """A row of `sets`."""
    share = {"follows": follows, "low": follows - 0.04, "high": follows + 0.06, "usually": usually}
    return {"n_events": n_events, **share, "lag": 2.0, "mean_lag": mean_lag}


def pair(ends, change="", p=0.5, *, sets=None, where=-1, lags=(2, 3), strength=(-0.3, -0.42, -0.18), lag=None):
    """A compared pair, such as "ab". Its q is twice its p. `strength` and `lag` are changes, with their intervals."""
    row = {"source": ends[0], "target": ends[1], "p": p, "q": min(2 * p, 1)}
    row |= {"changed": change not in ("", "depends on the measure"), "change": change, "set": where}
    row |= {"lag_low": lags[0], "lag_high": lags[1]}
    for what, figures in (("strength", strength), ("lag", lag or [np.nan] * 3)):
        row |= {f"{what}_change{end}": figure for end, figure in zip(("", "_low", "_high"), figures, strict=True)}
    return row, sets


def series(names="abcd", **columns):
    usual = {"n_events": 80, "n_gaps": 0, "quantile": 0.95, "season_removed": False, "note": ""}
    return pd.DataFrame(usual | columns, pd.Index(list(names), name="series"))


_SERIES = series()
_BLOCKS = pd.DataFrame({"step": np.arange(100, 1600, 200), "events": 20.0, "departure": 0.0})
_BLOCKS["time"] = pd.Timestamp("2000") + pd.to_timedelta(_BLOCKS["step"], "D")


def findings(*compared, labels=(BEFORE, AFTER), **fields):
    """Of the series a to d, in 8 blocks of 200 days. The first row of `pairs` is one that was not compared."""
    labels = list(labels)
    not_compared = dict.fromkeys(pair("da")[0], np.nan)
    pairs, sets = [not_compared | {"source": "d", "target": "a", "changed": False, "change": "", "set": ""}], []
    for row, own in compared:
        pairs.append(row | {"set": labels[row["set"]]})
        own = own or [in_set(200, 0.55)] * (len(labels) - 1) + [in_set(100, 0.25)]
        ends = {"source": row["source"], "target": row["target"]}
        sets += [ends | {"set": label} | one for label, one in zip(labels, own, strict=True)]
    usual = {
        "p": 0.012 if compared else np.nan,
        "pairs": pd.DataFrame(pairs),
        "sets": pd.DataFrame(sets, columns=["source", "target", "set", *in_set(0, 0)]),
        "labels": labels,
        "division": "dates",
        "dates": None,
        "blocks": _BLOCKS.assign(set=[labels[block * len(labels) // 8] for block in range(8)]),
        "partition": equal_blocks(8, 200),
        "record": Record.of(1600, [train([])] * 4),
        "flanks": Flanks(3),
        "longest_lags": (30, 30),
        "window": 247.0,
        "series": _SERIES,
        "sites": None,
        "account": "DataFrame. 4 series, 1,600 steps of 1 day.",
        "notes": (),
        "seed": 7,
        "options": Options(),
        "axis": DAYS,
    }
    return ChangeFindings(**usual | fields)


def named(**names):
    """Sites that give some of the series a name to show."""
    return pd.DataFrame({"name": [names.get(own, "") for own in "abcd"]}, _SERIES.index)
