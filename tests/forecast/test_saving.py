"""A forecast that is saved and loaded."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from forecasts import SHORT, chain, fit, spikes
from tailwait._api.forecast.result import findings_of
from tailwait._result.forecast import storage


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Seasonal levels, a time zone, a stale value, and a target without a model."""
    data, folder = chain(SHORT + 50, "h").tz_localize("Asia/Tokyo"), tmp_path_factory.mktemp("forecast")
    data.iloc[SHORT - 1, 0] = data.iloc[-6:, 0] = np.nan
    found = fit(data[:SHORT], "2 hours", seasonal={"a": True, "b": True}, high={"c": 9}, rng=5)
    found.save(folder)
    return data, found, folder


def test_a_loaded_forecast_of_values_says_and_predicts_the_same(saved):
    data, found, folder = saved
    again = tw.load(folder)
    assert (again.summary(), again.notes, again.account, again.seed) == (found.summary(), found.notes, found.account, 5)
    for table in ("now", "skill"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(found, table))
    for ours, theirs in zip(findings_of(again).past, findings_of(found).past, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_freq=False)
    pd.testing.assert_frame_equal(again.predict(data[SHORT:]), found.predict(data[SHORT:]), check_exact=True)
    np.testing.assert_equal(findings_of(again).fitted, findings_of(found).fitted)
    assert findings_of(again).term_names == findings_of(found).term_names


def test_the_tables_are_also_csv_files_and_nothing_is_pickled(saved):
    _, found, folder = saved
    tables = {"now": found.now, "skill": found.skill.drop(columns="uses")}
    for name, table in tables.items():
        exported = pd.read_csv(folder / f"{name}.csv", index_col="target")
        pd.testing.assert_frame_equal(exported, table, check_dtype=False, check_index_type=False)
    np.testing.assert_array_equal(
        pd.read_csv(folder / "series.csv", index_col="series")["quantile"], [0.8, 0.8, np.nan]
    )
    assert {path.suffix for path in folder.rglob("*.*")} == {".json", ".csv", ".parquet"}


def test_a_loaded_forecast_of_event_times_says_and_predicts_the_same(fitted_on_events, tmp_path):
    fitted_on_events.save(tmp_path)
    again, new = tw.load(tmp_path), spikes(8000, 8500)
    assert again.summary() == fitted_on_events.summary()
    pd.testing.assert_frame_equal(again.predict(new), fitted_on_events.predict(new), check_exact=True)


@pytest.mark.parametrize("scale", ["of_values", "of_changes"])
def test_ranks_that_do_not_match_their_values_are_refused(saved, tmp_path, scale):
    findings = findings_of(saved[1])
    *bases, last = findings.fitted.bases
    bases.append(last._replace(**{scale: last.of_values._replace(ranks=last.of_values.ranks[1:])}))
    storage.save(replace(findings, fitted=findings.fitted._replace(bases=bases)), tmp_path)
    with pytest.raises(tw.InputError, match="knots do not match"):
        tw.load(tmp_path)
