"""Inputs for the tests of `forecast`, and a forecast made by hand."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import tailwait as tw
from tailwait._axis import TimeAxis
from tailwait._engine.forecast import Fitted
from tailwait._inference.forecast.model import Model
from tailwait._inference.forecast.terms import Plan
from tailwait._options import Options
from tailwait._result.forecast.findings import ForecastFindings, Past

N, SHORT = 6000, 600
"""The steps of a record that shows the true chances, and of one that is only long enough for a fit."""


def chain(n=N + 50, freq="D"):
    """b takes 0.8 of a's last value; c is unrelated."""
    a, b, c = np.random.default_rng(0).standard_normal((3, n))
    columns = {"a": a, "b": 0.8 * np.roll(a, 1) + 0.6 * b, "c": c}
    return pd.DataFrame(columns, pd.date_range("2000", periods=n, freq=freq))


def firing(n_steps, rate):
    """By series, whether it has an event at each step. 60% of a's events recur in b, two steps later."""
    rng = np.random.default_rng(0)
    a, own = rng.random((2, n_steps)) < rate
    return {"a": a, "b": own | np.roll(a & (rng.random(n_steps) < 0.6), 2)}


def spikes(start, stop):
    times = {name: np.flatnonzero(fired[start:stop]) + start for name, fired in firing(21_000, 0.02).items()}
    return tw.Events(times, step=1, start=start, stop=stop)


def fit(data, within=1, **options):
    return tw.forecast(data, within, **{"rng": 0, "jobs": 1} | options)


def words(found):
    return " ".join(found.summary().split())


def with_notes(function, *arguments, **keywords):
    """What the call returns, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        returned = function(*arguments, **keywords)
    return returned, [str(one.message) for one in caught if issubclass(one.category, tw.TailwaitWarning)]


TARGETS = pd.Index(["up", "mid", "down"], name="target")
TIMES = pd.date_range("2020-03-01", periods=120, freq="6h", name="time")
_RUNS = {  # the backtest, as runs of steps: their number, their chance, their outcome, and whether they are calm
    "up": [(4, 0.015, 1, True), (116, 0.015, 0, True)],
    "mid": [
        *[(15, 0.6, 1, True), (5, 0.6, 0, True), (6, 0.25, 1, True), (24, 0.25, 0, True)],
        *[(1, 0.04, 1, True), (49, 0.04, 0, True), (10, 0.9, 1, False), (5, 0.9, np.nan, True), (5, np.nan, 1, True)],
    ],
    "down": [(80, 0.004, 0, True), (4, 0.12, 1, True), (36, 0.12, 0, True)],
}


def past_of(runs):
    def table(place):
        columns = {name: np.repeat([run[place] for run in own], [run[0] for run in own]) for name, own in runs.items()}
        return pd.DataFrame(columns, TIMES)

    values = pd.DataFrame(np.arange(360.0).reshape(120, 3), TIMES, TARGETS)
    return Past(table(1), table(2).astype(float), table(3), values, values * 0 + [12, 3000, 0.5])


def _model(columns, is_needed):
    return Model(np.zeros(1), np.zeros(1), np.array(columns, int), np.zeros(1), np.array(is_needed, bool))


def by_hand(**changes):
    """Three gauges, every 6 hours. mid uses up, which it needs, and rain; down uses mid and up, and needs both."""
    skill = {
        "skill": [0.012, 0.4, 0.25],
        "skill_alone": [0.011, 0.15, 0.05],
        "slope": [0.9, 1.0, 1.1],
        "helped": [False, True, True],
        "skill_low": [-0.02, 0.31, 0.1],
        "skill_high": [0.04, 0.52, 0.36],
        "slope_error": 0.1,
        "n_expected": [1.8, 21.5, 5.12],
        "n_happened": [4, 22, 4],
    }
    now = {"level": [12.3456, 3141.6, 0.5], "chance": [0.02, 0.17, 0.64], "usually": [0.03, 0.053, 0.08], "calm": True}
    series = {"quantile": 0.95, "unit": ["mm", "cm", "m3/s", ""]}
    models = [_model([], []), _model([11, 0, 6], [True, False, True]), _model([12, 7], [True, True])]
    findings = ForecastFindings(
        plan=Plan(2, 1, 1, 3, 24, ("day",), (1, 1)),
        fitted=Fitted([], models),
        skill=pd.DataFrame(skill, TARGETS),
        past=past_of(_RUNS),
        recent=pd.DataFrame(),
        now=pd.DataFrame(now, TARGETS),
        time=TIMES[-1:],
        term_names=(list("abcdefghi"), list("abcdef")),
        series=pd.DataFrame(series, pd.Index(["rain", *TARGETS], name="series")),
        sites=None,
        account="Four series.",
        notes=(),
        seed=0,
        options=Options(),
        axis=TimeAxis(240, 6, "hour", 21_600, "2020-01-31", "2020-03-30 18:00"),
    )
    return replace(findings, **changes)


def with_columns(findings, table, **columns):
    return replace(findings, **{table: getattr(findings, table).assign(**columns)})


def only(findings, *targets):
    """With these targets alone."""
    targets = list(targets)
    models = [findings.fitted.models[findings.skill.index.get_loc(name)] for name in targets]
    past = Past(*(None if table is None else table[targets] for table in findings.past))
    now, skill = findings.now.loc[targets], findings.skill.loc[targets]
    return replace(findings, now=now, skill=skill, past=past, fitted=Fitted([], models))


def unfitted(findings, target):
    """As if that target had had too few extremes for a model."""
    models = list(findings.fitted.models)
    models[findings.skill.index.get_loc(target)] = None
    now, skill, chances = findings.now.copy(), findings.skill.copy(), findings.past.chances.assign(**{target: np.nan})
    now.loc[target, ["chance", "usually"]] = np.nan
    skill.loc[target, ["skill", "skill_alone", "slope", "skill_low", "skill_high", "slope_error"]] = np.nan
    skill.loc[target, ["helped", "n_expected", "n_happened"]] = False, 0, 0
    past = findings.past._replace(chances=chances)
    return replace(findings, now=now, skill=skill, past=past, fitted=Fitted([], models))


def as_event_times(findings):
    past = findings.past._replace(values=None, levels=None)
    return replace(with_columns(findings, "now", level=np.nan), past=past)
