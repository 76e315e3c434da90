"""Providers' own files, each against a plain reading of its raw text."""

import csv
import datetime
import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import open_input


@pytest.fixture
def raw(shared_data):
    return shared_data / "raw"


def cells(data):
    data = data.set_axis(data.index.date)
    return {(name, date): value for name in data for date, value in data[name].dropna().items()}


def day(text, pattern="%Y-%m-%d"):
    return datetime.datetime.strptime(text.strip(), pattern).date()


@pytest.mark.parametrize(
    ("name", "delimiter", "key", "time", "pattern", "variable"),
    [
        ("BicycleWeather.csv", ",", "STATION", "DATE", "%Y%m%d", "AWND"),
        ("BicycleWeather.csv", ",", "STATION", "DATE", "%Y%m%d", "FMTM"),
        ("cdo_stl_rain_head.csv", ",", "STATION", "DATE", "%Y-%m-%d", "PRCP"),
        ("seattle_rain.csv", ",", "STATION", "DATE", "%m/%d/%y", "PRCP"),
        (
            "produkt_klima_Tageswerte_20150801_20170131_03987.txt",
            ";",
            "STATIONS_ID",
            "MESS_DATUM",
            "%Y%m%d",
            "LUFTDRUCK_STATIONSHOEHE",
        ),
    ],
)
def test_long_tables(raw, name, delimiter, key, time, pattern, variable):
    with pytest.raises(tw.InputError, match=f"{variable}.*--variable"):
        tw.read(raw / name)
    rows = csv.DictReader((raw / name).read_text("utf-8").splitlines(), delimiter=delimiter, skipinitialspace=True)
    expected = {
        (r[key], day(r[time], pattern)): float(r[variable])
        for r in rows
        if r[variable] not in ("", "-999", "-9999", "9999")
    }
    assert cells(tw.read(raw / name, variable=variable)) == expected


@pytest.mark.parametrize("name", ["VIXCLS.csv", "fred_jpy_usd.csv", "eurofxref-hist.zip"])
def test_wide_tables(raw, name):
    path = zipfile.Path(raw / name, "eurofxref-hist.csv") if name.endswith("zip") else raw / name
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    values = [[np.nan if cell in ("", ".", "N/A") else float(cell) for cell in row[1:]] for row in rows]
    expected = pd.DataFrame(values, [datetime.date.fromisoformat(row[0]) for row in rows], header[1:])
    expected = expected.drop(columns="", errors="ignore").dropna(how="all").sort_index()
    data = tw.read(raw / name).dropna(how="all")
    assert (list(data), list(data.index.date)) == (list(expected), list(expected.index))
    np.testing.assert_array_equal(data, expected)


def test_yfinance(raw):
    fields, tickers, _, *rows = csv.reader((raw / "yfinance_6tickers_head.csv").read_text("utf-8").splitlines())
    low = [column for column, field in enumerate(fields) if field == "Low"]
    expected = {(tickers[c], day(row[0])): float(row[c]) for row in rows for c in low if row[c]}
    assert cells(tw.read(raw / "yfinance_6tickers_head.csv", variable="Low")) == expected


def test_usgs(raw):
    rows = [
        line.split("\t")
        for line in (raw / "streamflow_week3.txt").read_text("utf-8").splitlines()
        if line[:4] == "USGS"
    ]
    assert cells(tw.read(raw / "streamflow_week3.txt")) == {(r[1], day(r[2])): float(r[3]) for r in rows}


@pytest.mark.parametrize(("element", "divisor"), [("PRCP", 10), ("TMIN", 10), ("WT01", 1)])
def test_ghcn_daily(raw, element, divisor):
    paths, expected = sorted(raw.glob("*.dly")), {}
    for line in (line for path in paths for line in path.read_text("utf-8").splitlines() if line[17:21] == element):
        for number in range(31):
            field = line[21 + 8 * number :][:8]
            if field[:5] != "-9999" and field[6] == " ":
                expected[line[:11], datetime.date(int(line[11:15]), int(line[15:17]), number + 1)] = (
                    int(field[:5]) / divisor
                )
    assert cells(tw.read(paths, variable=element)) == expected


def test_netcdf(raw):
    with netCDF4.Dataset(raw / "daily_surface_cancities_1990-1993.nc") as file:
        data = tw.read(raw / "daily_surface_cancities_1990-1993.nc", variable="tas")
        np.testing.assert_array_equal(data.T, file["tas"][:])
        assert (list(data), data.index[-1]) == (list(file["location"][:]), pd.Timestamp("1993-12-31"))
    with netCDF4.Dataset(raw / "bcsd_obs_1999.nc") as file:
        data = tw.read(raw / "bcsd_obs_1999.nc", variable="pr")
        np.testing.assert_array_equal(data, file["pr"][:].filled(np.nan).reshape(12, -1))
    with pytest.raises(tw.InputError, match="too short: 12 steps"):
        open_input(raw / "bcsd_obs_1999.nc", variable="pr")


def test_edf(raw):
    content = (raw / "eeg16.edf").read_bytes()

    def field(offset):
        return np.array([float(content[256 + 16 * offset + 8 * k :][:8]) for k in range(16)])

    low, high, digital_low, digital_high, per_record = map(field, (104, 112, 120, 128, 216))
    digital = np.frombuffer(content, "<i2", offset=256 * 17).reshape(-1, 16, int(per_record[0]))
    digital = digital.transpose(0, 2, 1).reshape(-1, 16)
    expected = low + (digital - digital_low) * (high - low) / (digital_high - digital_low)
    np.testing.assert_allclose(tw.read(raw / "eeg16.edf"), expected, atol=1e-9)


def test_spike_times(shared_data):
    events = tw.read(shared_data / "spikes_human35_times.csv.gz")
    assert events.names == [f"u{number:02}" for number in range(35)]
    assert sum(len(events[name]) for name in events.names) == 214_278
