"""On real records of every kind, the direct links, the summary and the report agree with the table of pairs."""

import pandas as pd
import pytest

import tailwait as tw
from link_rules import assert_consistent
from statements import check_statements

FALLS = {"transform": "log-returns", "tail": "lower"}
REAL = {
    "blavet.csv.gz": {},
    "catchments19.csv.gz": {"sites": "catchments19_sites.csv", "quiet": "3 days", "most": 16},
    "danube31_1960_2010.csv.gz": {"sites": "danube31_sites.csv", "most": 16},
    "djia30_2000_2014.csv": FALLS | {"given": "mean"},
    "eeg32_eeglab_128hz.csv.gz": {"sites": "eeg32_eeglab_sites.csv", "most": 12},
    "london_air_hourly.csv.gz": {"alternative": "two-sided"},
    "mahanadi.csv.gz": {"sites": "mahanadi_sites.csv"},
    "markets12.csv.gz": FALLS,
    "precip_colorado64_1990_2019.csv.gz": {"sites": "precip_colorado64_sites.csv", "most": 16},
    "severn.csv.gz": {"sites": "severn_sites.csv"},
    "alarms18_times.csv.gz": {"read": {"layout": "events", "series_column": "unit"}, "most": 3},
    "spycon20_times.csv.gz": {"timescale": "10ms", "most": 7},
}


@pytest.mark.parametrize("name", REAL)
def test_links_and_statements_agree_with_the_pairs(shared_data, name):
    """Of the slowest sets, only the first few series."""
    options = dict(REAL[name])
    reading, data = options.pop("read", {}), shared_data / name
    if most := options.pop("most", None):
        table = pd.read_csv(data, nrows=20_000 if "_times" in name else 1)
        names = sorted(table["unit"].unique()) if "unit" in table else table.columns[1:]
        data = tw.read(data, **reading, columns=list(names[:most]))
    if "sites" in options:
        options["sites"] = shared_data / options["sites"]
    result = tw.analyze(data, **options, rng=0)
    assert_consistent(result)
    check_statements(result)
