"""The tables of docs/methods/forecast.md.

    python benchmarks/forecast.py [skill] [alarms] [speed]

`skill` reads ../shared/data, needs LightGBM and takes about 5 minutes. It scores both methods itself, in one way: the
level is the first half's 0.975 quantile, the second half is forecast in three expanding folds, and skill is the Brier
skill over the seasonal rate on steps with no extreme in the last three.
"""

import resource
import sys
import time
import warnings
from itertools import pairwise

import calibration
import change_worlds
import numpy as np
import pandas as pd
import river_worlds
from common import generator, on_all_cores, print_table
from scipy import optimize, special
from worlds import DATA

import tailwait as tw

MOST_TARGETS, LAGS, QUANTILE = 12, 3, 0.975


def falls(name):
    prices = tw.read(DATA / name)
    return -np.log(prices).apply(lambda column: column.dropna().diff()).dropna(how="all")


def alarms_by_minute():
    events = tw.read(DATA / "alarms18_times.csv.gz", layout="events", series_column="unit")
    minutes = {name: np.unique(np.asarray(events[name]) // 60) for name in events.names}
    first, last = min(one[0] for one in minutes.values()), max(one[-1] for one in minutes.values())
    return pd.DataFrame({name: np.isin(np.arange(first, last + 1), one) for name, one in minutes.items()}, dtype=float)


RECORDS = {
    "Danube": lambda: tw.read(DATA / "danube31_1960_2010.csv.gz"),
    "Delaware": lambda: tw.read(DATA / "delaware21.csv.gz"),
    "US rain": lambda: tw.read(DATA / "precip_us22_1940_2014.csv.gz"),
    "Dow": lambda: falls("djia30_2000_2014.csv"),
    "world markets": lambda: falls("markets12.csv.gz"),
    "French catchments": lambda: tw.read(DATA / "catchments19.csv.gz"),
    "Severn": lambda: tw.read(DATA / "severn.csv.gz"),
    "alarms": alarms_by_minute,
}


def folds(n_steps):
    return pairwise(n_steps // 2 + (n_steps - n_steps // 2) * fold // 3 for fold in range(4))


def season_of(table):
    if not isinstance(table.index, pd.DatetimeIndex):
        return np.ones((len(table), 1))
    turn = 2 * np.pi * table.index.day_of_year.to_numpy() / 365.25
    return np.column_stack([np.ones(len(table)), np.cos(turn), np.sin(turn), np.cos(2 * turn), np.sin(2 * turn)])


def seasonal_rate(season, outcomes, later):
    def loss(weights):
        log_odds = season @ weights
        gradient = season.T @ (special.expit(log_odds) - outcomes)
        return (np.logaddexp(0, log_odds) - outcomes * log_odds).sum(), gradient

    return special.expit(later @ optimize.minimize(loss, np.zeros(season.shape[1]), jac=True, method="BFGS").x)


def boosted(lags, outcomes, later):
    import lightgbm

    settings = {"objective": "binary", "learning_rate": 0.03, "num_leaves": 15, "min_data_in_leaf": 40}
    settings |= {"feature_fraction": 0.5, "lambda_l2": 5, "num_threads": 1, "verbose": -1, "seed": 0}
    return lightgbm.train(settings, lightgbm.Dataset(lags, outcomes), 200).predict(later)


def scores(table, level, chances, within, with_peer=True):
    """For one target: our skill, LightGBM's, and ours against the rate of calm steps."""
    values, season, n_steps = table[chances.name], season_of(table), len(table)
    is_extreme = (values >= level).astype(float).where(values.notna())
    outcomes = is_extreme.rolling(within).max().shift(-within).to_numpy()
    is_calm = is_extreme.fillna(0).rolling(3, min_periods=1).max().to_numpy() == 0
    lags = np.column_stack([*(table.shift(lag) for lag in range(LAGS)), season[:, 1:3]]).astype(np.float32)
    forecasts = np.full((4, n_steps), np.nan)
    forecasts[0, n_steps // 2 :] = chances
    for start, stop in folds(n_steps):
        past = np.flatnonzero(~np.isnan(outcomes[: start - within]))
        calm = past[is_calm[past]]
        forecasts[1, start:stop] = boosted(lags[past], outcomes[past], lags[start:stop]) if with_peer else 0
        forecasts[2, start:stop] = seasonal_rate(season[past], outcomes[past], season[start:stop])
        forecasts[3, start:stop] = seasonal_rate(season[calm], outcomes[calm], season[start:stop])
    scored = is_calm & ~np.isnan(outcomes + forecasts[0])
    if not scored.any():  # the series has a gap throughout the folds that could be fitted
        return np.nan, np.nan, np.nan
    ours, peer, usual, usual_if_calm = ((forecasts[:, scored] - outcomes[scored]) ** 2).sum(axis=1)
    return 1 - ours / usual, 1 - peer / usual, 1 - ours / usual_if_calm


def forecast_of(table, within, most=MOST_TARGETS):
    """Of targets spread evenly over the columns that both halves have enough of. Returns their levels too."""
    first, second = table.iloc[: len(table) // 2], table.iloc[len(table) // 2 :]
    is_binary = table.isin([0, 1]).all(axis=None)
    levels = pd.Series(1.0, table.columns) if is_binary else first.quantile(QUANTILE)
    usable = table.columns[((first >= levels).sum() >= 30) & ((second >= levels).sum() >= 10)]
    targets = usable[np.unique(np.linspace(0, len(usable) - 1, most).round().astype(int))]
    if is_binary:
        events = tw.Events({name: np.flatnonzero(table[name]) for name in table}, step=1, start=0, stop=len(table))
        return tw.forecast(events, within, targets=targets, rng=0, jobs=1), levels
    return tw.forecast(table, within, high=levels[targets], targets=targets, rng=0, jobs=1), levels


def skill(name, within):
    table = RECORDS[name]()
    found, levels = forecast_of(table, within)
    each = [scores(table, levels[target], found.backtest[target], within) for target in found.backtest]
    ours, peer, stricter = (f"{value:.3f}" for value in np.nanmean(each, axis=0))
    slopes = found.skill["slope"]
    return name, within, ours, peer, stricter, f"{slopes.median():.2f} ({slopes.min():.2f} to {slopes.max():.2f})"


def alarms(kind, world, n_tables=25, n_series=8):
    rng = generator(kind)
    found = pd.concat([tw.forecast(world(rng, n_series), rng=rng, jobs=1).skill for _ in range(n_tables)])
    return kind, len(found), int((found["uses"] != "").sum()), int(found["helped"].sum())


def speed():
    danube, river = RECORDS["Danube"](), river_worlds.river(generator("river"))[0]
    jobs = [
        ("the Danube: 31 series, 18,628 days", danube, 1),
        ("six gauges every 15 minutes for three years, within 12 hours", river, "12 hours"),
        ("300 series of 10,000 steps, each following four others", chain(generator("chain")), 1),
    ]
    tw.forecast(danube.iloc[:, :2])  # loads the kernels
    for label, data, within in jobs:
        start, cpu = time.perf_counter(), time.process_time()
        tw.forecast(data, within)
        times = f"{time.perf_counter() - start:.1f} s", f"{time.process_time() - cpu:.1f} s"
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        yield label, *times, f"{peak:,.0f} MB"


def chain(rng):
    """Each series takes a share of four others a step later."""
    table = change_worlds.market(rng, n=300)
    return table + 0.5 * sum(np.roll(table.to_numpy(), (1, shift), (0, 1)) for shift in range(1, 5))


if __name__ == "__main__":
    warnings.simplefilter("ignore", tw.TailwaitWarning)
    wanted = sys.argv[1:] or ["speed", "skill", "alarms"]
    if "speed" in wanted:
        print_table(["record", "time", "CPU time", "peak memory so far"], speed())
    if "skill" in wanted:
        header = ["record", "steps ahead", "tailwait", "LightGBM", "tailwait, against the rate when calm", "slope"]
        print_table(header, on_all_cores(skill, [(name, within) for name in RECORDS for within in (1, 3)]))
    if "alarms" in wanted:
        kinds = calibration.STATIONARY | calibration.CHANGING | calibration.AWKWARD | calibration.CYCLES
        kinds = {
            kind: world for kind, world in kinds.items() if not kind.startswith(("the same, at", "the same, with"))
        }
        header = ["independent series", "fits", "with another series in the model", "said to be helped"]
        rows = list(on_all_cores(alarms, kinds.items()))
        totals = np.sum([counts for _, *counts in rows], axis=0)
        print_table(header, [*rows, (f"all {len(rows)} kinds", *totals)])
