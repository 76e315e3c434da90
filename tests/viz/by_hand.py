"""Findings that are written by hand, so that a test knows every number that a picture or a page must show.

The series are a to f, out of order. A step is 6 hours, and lags are told in hours. The links are:

    a -> b -> c     direct; b explains a -> c
    c ... d         in the same step, and not shown to be direct
    d -> e -> d     a direct link each way
    a -| e          a holds e back

Series f has no events, no name and no coordinates.
"""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from pages import unpacked
from tailwait._axis import TimeAxis
from tailwait._engine.census import Totals
from tailwait._events.record import Record, Train
from tailwait._options import Options
from tailwait._result.findings import Findings
from tailwait._viz.report import report_html

NAMES = list("cabedf")
LABELS = {"a": "Alder", "b": "Birch", "c": "Cedar", "d": "Damson", "e": "Elm", "f": "f"}
RANKED = ["ab", "cb", "bc", "dc", "cd", "ac", "de", "ed", "ae", "ba", "ea", "af"]
"""The pairs, surest first. The first nine are significant, and the last was not tested."""
DAILY = TimeAxis(3000, 1.0, "day", 86_400.0)
EVENTS = np.sort(np.random.default_rng(0).choice(np.arange(10, 2990, 10), 100, replace=False))
"""The steps of a's events. Those of b come 2 steps later."""

_PAIRS = """
source target follows follows_low follows_high lag_low lag_high lag leads direct via q      p_bound score distance
a      b      0.8     0.7         0.9          2       3        2   True  True   -   2e-5   True    50    100
a      c      0.4     0.3         0.5          3       4        3   True  False  b   0.001  False   90    200
a      e      0.02    0.01        0.04         1       2        1   True  True   -   0.004  False   10    400
a      f      -       -           -            -       -        -   False False  -   -      False   -     -
b      a      0.12    0.08        0.2          8       9        8   False False  -   0.5    False   2     100
b      c      0.6     0.5         0.7          1       1        1   True  True   -   1e-30  False   40    150
c      b      0.7     0.6         0.8          0       0        0   False True   -   0.002  False   45    150
c      d      0.5     0.4         0.6          0       0        0   False True   -   0.003  False   30    50
d      c      0.55    0.45        0.65         0       0        0   False True   -   0.003  False   35    50
d      e      0.35    0.25        0.45         1       1        1   True  True   -   0.005  False   25    300
e      a      0.11    0.07        0.19         6       6        6   False False  -   0.9    False   1     400
e      d      0.3     0.2         0.4          5       5        5   True  True   -   0.006  False   20    300
"""
_LINKS = """
source target directed lag sign partial_correlation q     basis
c      d      False    0   1    0.9                 -     nearest
e      d      True     5   1    0.8                 0.001 tested
a      e      True     1   -1   0.7                 0.001 tested
b      c      True     1   1    0.6                 0.001 tested
d      e      True     1   1    0.5                 0.001 tested
a      b      True     2   1    0.4                 0.001 tested
"""
_SERIES = """
series low  high   n_events missing_share n_gaps earliness community quantile lat  lon
c      3    1240.4 100      0             0      -1        1         0.95     48.5 14
a      0.25 2.5    100      0             0      2.04      1         0.95     48   10
b      2    20     100      0             0      -1e-16    1         0.95     49   12
e      5    50     100      0             0      -2.5      1         0.95     46   11
d      4    40     100      0             0      -1.5      1         0.95     47   14
f      -    -      0        0             0      -         0         0.95     -    -
"""


def _table(text):
    return pd.read_csv(io.StringIO(text), sep=r"\s+", na_values="-")


def _pairs():
    pairs = _table(_PAIRS)
    is_linked = pairs["q"] < 0.05
    delay = pairs["lag"].where(is_linked) + 0.5
    return pairs.assign(
        significant=is_linked,
        p=pairs["q"] / 2,
        p_method="surrogates",
        n_surrogates=9999,
        null="blocks",
        null_period=np.nan,
        null_block=np.nan,
        usually=0.1,
        ratio=pairs["follows"] / 0.1,
        n_events=2000,
        n_followed=(2000 * pairs["follows"]).fillna(0).round().astype(int),
        delay=delay,
        delay_low=delay - 0.1,
        delay_high=delay + 0.1,
        lead=np.where(pairs["leads"], 0.9, -0.2),
        lead_q=np.where(pairs["leads"], 0.001, 1),
        lead_lag_low=1.0,
        lead_lag_high=5.0,
        n_waits=1234,
        mean_wait=2.5,
        mean_baseline=20.0,
        ad=pairs["score"] / 2,
        ks=pairs["score"] / 100,
        mmd=0.123456,
        t=-pairs["score"] / 10,
    )


def _train(steps):
    return Train(steps, np.resize([-1, 1, 1, 3, 5], len(steps)), steps, np.empty(0, int))


@cache
def _made():
    series = _table(_SERIES).set_index("series")
    steps = {"a": EVENTS, "b": EVENTS + 2, "c": EVENTS + 3, "d": EVENTS + 3, "e": EVENTS + 4}
    record = Record.of(3000, [_train(steps.get(name, EVENTS[:0])) for name in NAMES])
    times = pd.Series(pd.date_range("2000", periods=3000, freq="6h"))
    return Findings(
        pairs=_pairs(),
        links=_table(_LINKS),
        groups=None,
        series=series.drop(columns=["lat", "lon"]).assign(note="", unit=""),
        sites=series[["lat", "lon"]].assign(name=pd.Series(LABELS).drop("f")),
        totals=Totals(pairs=12, tested=11, significant=9, leading=6, nulls={"blocks": 11}),
        record=record,
        peaks=np.arange(500.0),
        event_times=times[np.unique(record.steps)],
        options=Options(quantile=0.95, max_gap=6),
        axis=TimeAxis(3000, 6.0, "hour", 21_600.0, natural_step=2),
        quantile=0.95,
        account="DataFrame. 6 series, 3,000 steps of 6 hours.",
        notes=(),
        seed=7,
    )


def made(options=None, **fields):
    """The findings, with some of their `fields` and `options` replaced."""
    if options:
        fields["options"] = replace(_made().options, **options)
    return replace(_made(), **fields) if fields else _made()


def with_sites(**columns):
    """Each column is given by series, in a dict."""
    return made(sites=made().sites.assign(**{name: pd.Series(values) for name, values in columns.items()}))


def with_series(options=None, **columns):
    """Each column is one value, or a dict of the values that change."""
    series = made().series.copy()
    for name, values in columns.items():
        series[name] = pd.Series({**series.get(name, {}), **values}) if isinstance(values, dict) else values
    return made(options, series=series)


def without(*columns, **fields):
    """As an older format or another test leaves them: without these columns of `pairs`."""
    return made(pairs=made().pairs.drop(columns=list(columns)), **fields)


def after_welch():
    kept = "source target n_waits mean_wait mean_baseline ad ks mmd t p q significant distance"
    return made({"test": "welch"}, pairs=made().pairs[kept.split()], links=None, axis=DAILY)


def ranked():
    return made().pairs.set_axis(ends(made().pairs)).loc[RANKED].reset_index(drop=True)


def ends(table):
    """'ab' for each row."""
    return list(table["source"] + table["target"])


@cache
def page_of(findings):
    """Kept for each object. A test that changes the report's limits must pass a copy."""
    return report_html(findings)


@cache
def facts_of(findings):
    """The facts and the pairs that its report holds."""
    return unpacked(page_of(findings))
