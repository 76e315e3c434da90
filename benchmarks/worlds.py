"""Simulated and realigned panels for the benchmarks. Each maker takes a Generator and a number of series."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage, signal

import tailwait as tw

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
STEPS = 10_000


def dated(values, freq="D"):
    return pd.DataFrame(values, pd.date_range("1940-01-01", periods=len(values), freq=freq)).rename(columns=str)


def autoregression(rng, n, memory, steps=STEPS):
    """Stationary, with unit variance."""
    noise = rng.standard_normal((steps + 1000, n)) * np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], noise, axis=0)[1000:]


def wave(period, steps=STEPS, phase=0.0):
    return np.sin(2 * np.pi * (np.arange(steps)[:, None] / period + phase))


def slope(steps=STEPS):
    return np.linspace(-1, 1, steps)[:, None]


def noise(rng, n, steps=STEPS):
    return rng.standard_normal((steps, n))


def heavy_tailed(rng, n):
    return dated(rng.standard_t(3, (STEPS, n)))


def persistent(rng, n):
    return dated(autoregression(rng, n, 0.9))


def stochastic_volatility(rng, n):
    return dated(np.exp(0.75 * autoregression(rng, n, 0.98)) * noise(rng, n))


def garch(rng, n):
    values, variance = noise(rng, n, STEPS + 500), np.ones(n)
    for row in values:
        row *= np.sqrt(variance)
        variance = 0.02 + 0.1 * row**2 + 0.88 * variance
    return dated(values[500:])


def seasonal_rain(rng, n, steps=27_000):
    season = wave(365.25, steps)
    wet = autoregression(rng, n, 0.5, steps) + 0.6 * season > 0.7
    return dated(np.round(wet * rng.gamma(0.7, 8 * np.exp(0.4 * season), (steps, n)), 1))


def weak_season(rng, n):
    return dated(noise(rng, n) + 0.1 * wave(365.25))


def daily_cycle(rng, n):
    return dated(autoregression(rng, n, 0.5) + wave(24), "h")


def trend(rng, n):
    return dated(noise(rng, n) + 0.5 * slope())


def season_and_trend(rng, n):
    return dated(noise(rng, n) + 0.7 * wave(365.25) + 0.5 * slope())


def outages(rng, n):
    values = autoregression(rng, n, 0.5)
    for start in rng.integers(STEPS, size=20):
        values[start : start + rng.integers(50, 400)] = np.nan
    return dated(values)


def realigned(name):
    """A real record with each series moved round by its own number of whole years."""
    record = pd.read_csv(DATA / name, index_col=0, parse_dates=True)
    ordinary = ~((record.index.month == 2) & (record.index.day == 29))
    ordinary &= np.cumsum(ordinary) <= ordinary.sum() // 365 * 365  # a part of a year would move the seasons

    def make(rng, n):
        n = min(n, record.shape[1], ordinary.sum() // 365)
        values = record[ordinary].to_numpy()[:, rng.permutation(record.shape[1])[:n]]
        years = rng.permutation(len(values) // 365)[:n]
        moved = np.column_stack([np.roll(series, 365 * k) for series, k in zip(values.T, years, strict=True)])
        return pd.DataFrame(moved, record.index[ordinary]).asfreq("D").rename(columns=str)

    return make


def monsoon(rng, n):
    return dated(noise(rng, n) + 2.0 * (np.arange(STEPS)[:, None] % 365.25 < 25))


def daily_and_weekly(rng, n):
    working_day = np.arange(STEPS)[:, None] % 168 < 120
    return dated(noise(rng, n) + wave(24) + 0.7 * working_day + 0.5 * wave(8766) + 0.3 * slope(), "h")


def monthly(rng, n):
    return dated(noise(rng, n, 1440) + wave(12, 1440) + 0.5 * slope(1440), "MS")


def undated_season(rng, n):
    return noise(rng, n) + 0.4 * wave(200)


def tide(rng, n):
    return dated(noise(rng, n) + 0.8 * wave(12.42), "h")


def tide_and_day(rng, n):
    return dated(noise(rng, n) + wave(12.42) + wave(24), "h")


def weak_trend(rng, n):
    return dated(noise(rng, n) + 0.1 * slope())


def weak_daily_cycle(rng, n):
    return dated(noise(rng, n) + 0.1 * wave(24), "h")


def regimes(rng, n):
    return dated(noise(rng, n) + 0.5 * autoregression(rng, 1, 0.998))


def scattered_outages(rng, n):
    return dated(np.where(rng.random((STEPS, 1)) < 0.2, np.nan, noise(rng, n)))


def faint_odd_cycle(rng, n):
    return noise(rng, n) + 0.15 * wave(37)


def peaks(period, width, height, trend=0.0):
    def make(rng, n):
        return noise(rng, n) + height * (np.arange(STEPS)[:, None] % period < width) + trend * slope()

    return make


def model_calendar(calendar, days):
    """Twelve years of six-hourly data with a 25-day season."""

    def make(rng, n):
        times = xr.date_range("2000", periods=4 * days * 12, freq="6h", calendar=calendar, use_cftime=True)
        values = noise(rng, n, len(times)) + 1.5 * (np.arange(len(times))[:, None] % (4 * days) < 100)
        return xr.DataArray(values, {"time": times}, ("time", "station"))

    return make


def sharp_season(steps, trend=0.0):
    def make(rng, n):
        day = np.arange(steps)[:, None] % 365.25
        return dated(noise(rng, n, steps) + 3 * np.exp(-(((day - 180) / 10) ** 2)) + trend * slope(steps))

    return make


def fridays(rng, n):
    days = pd.bdate_range("1980-01-01", periods=STEPS)
    days = days[rng.random(STEPS) > 0.035]
    return pd.DataFrame(noise(rng, n, len(days)) * np.where(days.day_of_week == 4, 2, 1)[:, None], days)


def cycle_with_outages(rng, n):
    data = daily_cycle(rng, n)
    for start in rng.integers(STEPS, size=150):
        data.iloc[start : start + rng.integers(5, 30)] = np.nan
    return data


def plant(rng, source, target, share, lags, quantile=0.975):
    """Let a `share` of the source's exceedances make one in the target; `lags(n)` draws their lags."""
    chosen = np.flatnonzero((source > np.quantile(source, quantile)) & (rng.random(len(source)) < share))
    steps = chosen + lags(len(chosen))
    target[steps[steps < len(target)]] = target.max()


def weather_grid(rng, rows=20, columns=30, steps=10_950):
    """Thirty years of smooth weather that drifts east by a cell a day, with opposite seasons in north and south."""
    field = np.empty((steps, rows, columns), np.float32)
    for day in range(steps):
        field[day] = ndimage.gaussian_filter(rng.standard_normal((rows, columns), np.float32), 1.2, mode="wrap")
    field /= np.sqrt(np.mean(field[:1000] ** 2))
    north = np.linspace(-0.7, 0.7, rows, dtype=np.float32)[:, None]
    weather = np.zeros((rows, columns), np.float32)
    for day in range(steps):
        weather = field[day] + np.roll(weather, 1, axis=1) / 2
        field[day] = weather + north * np.cos(2 * np.pi * day / 365.25)
    return pd.DataFrame(field.reshape(steps, -1), pd.date_range("1980", periods=steps), copy=False).rename(columns=str)


def neurons(rng, drive, n=8, steps=400_000):
    """Spikes under a shared stimulus or an 8 Hz rhythm, and the stimulus times. The one connection is from 0 to 1."""
    onsets = np.cumsum(rng.integers(1500, 2500, steps // 2500))
    if drive == "stimulus":
        response = signal.lfilter([60], [1, -np.exp(-1 / 30)], np.bincount(onsets, minlength=steps))
        hertz = np.array([5 + np.roll(response, 30 + 5 * unit) for unit in range(n)])
    else:
        phase = np.cumsum(rng.normal(2 * np.pi * 0.008, 0.06, steps))
        hertz = 8 + 5.6 * np.cos(phase - 0.4 * np.arange(n)[:, None])
    fired = rng.random(hertz.shape) < hertz / 1000
    fired[1, 2:] |= fired[0, :-2] & (rng.random(steps - 2) < 0.03)
    return tw.Events([np.flatnonzero(unit) / 1000 for unit in fired], step="1ms"), onsets / 1000
