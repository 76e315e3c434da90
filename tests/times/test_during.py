"""`during`: chosen times only."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import tailwait as tw
from samples import heat, linked
from tailwait._cli import app

QUICK = {"quantile": 0.95, "test": "welch"}


@pytest.fixture(scope="module")
def data():
    return linked(6000).set_axis(pd.date_range("2000", periods=6000))


def test_the_events_are_those_of_the_chosen_times_alone(data):
    part, alone = tw.analyze(data, during=("2003", "2010"), **QUICK), tw.analyze(data["2003":"2010"], **QUICK)
    columns = ["low", "high", "missing_share"]
    pd.testing.assert_frame_equal(part.series[columns], alone.series[columns])
    assert part.events["time"].equals(alone.events["time"])
    assert "The analysis covers only 2003 to 2010." in " ".join(part.summary().split())


def test_a_mask_a_file_and_the_saved_options_agree(data, tmp_path):
    mask = pd.Series(data.index.year.isin([2001, 2002, 2009, 2010, 2011]), data.index)
    by_mask = tw.analyze(data, during=mask, **QUICK)
    assert set(by_mask.events["time"].dt.year) == {2001, 2002, 2009, 2010, 2011}
    (tmp_path / "times.csv").write_text("start,stop\n2001,2002\n2009-01-01,2011-12-31\n")
    by_file = tw.analyze(data, during=tmp_path / "times.csv", **QUICK)
    assert by_file.events["step"].equals(by_mask.events["step"])
    by_file.save(tmp_path / "out")
    assert tw.analyze(data, **tw.load(tmp_path / "out").options).events["step"].equals(by_mask.events["step"])


def test_the_flag_takes_intervals_as_text(tmp_path):
    linked(1500, "ab").to_csv(tmp_path / "data.csv")
    flags = ["--during", "2000..2000,2002-03..", "--quantile", "0.9", "--test", "welch"]
    done = CliRunner().invoke(app, ["analyze", str(tmp_path / "data.csv"), *flags])
    assert "The analysis covers only 2000 to 2000 and 2002-03 to the end." in " ".join(done.output.split())


def test_other_years_do_not_set_the_season():
    steady, early = heat(stations=2), (None, "1994")
    warming = steady.add(np.where(steady.index.year > 1994, 20, 0), axis=0)
    result = tw.analyze(warming, during=early, seasonal=True, **QUICK)
    assert result.series["high"].to_numpy() == pytest.approx(
        tw.analyze(warming[: early[1]], seasonal=True, **QUICK).series["high"], abs=0.2
    )


def test_event_times_are_linked_only_where_they_are():
    rng = np.random.default_rng(0)
    first, own = np.sort(rng.uniform(0, 200, (2, 2000)))
    spikes = tw.Events({"a": first, "b": np.append(own, first[first < 100][::2] + 0.003)}, step="1ms")
    early, late = (tw.analyze(spikes, during=[times], sources="a", rng=0) for times in ((0, 100), (101, 200)))
    assert (early.pairs["significant"].tolist(), late.pairs["significant"].tolist()) == ([True], [False])
    assert early.pairs["follows"].item() == pytest.approx(0.5, abs=0.03)
    assert late.events["time"].min() >= 101


def test_times_that_leave_nothing_are_refused(data):
    with pytest.raises(tw.InputError, match="no step in common"):
        tw.analyze(data, during=("2003-01", "2003-03"), months=[7])
    with pytest.raises(tw.InputError, match="no series has a value at those times"):
        tw.analyze(data.mask(pd.Series(data.index.year == 2003, data.index), axis=0), during=("2003", "2003"))


def test_variables_of_one_file_get_their_own_quantiles_and_units(shared_data):
    pytest.importorskip("xarray")
    both = tw.read(shared_data / "raw" / "daily_surface_cancities_1990-1993.nc", variable=["pr", "tasmax"])
    options = {"seasonal": {"tasmax": True}, "min_waits": 25, "direct": False, "rng": 0}
    result = tw.analyze(both, **options)
    assert result.series.groupby("unit").size().to_dict() == {"K": 5, "kg m-2 s-1": 5}
    alone = tw.analyze(both.filter(like="_pr"), min_waits=25, direct=False, rng=0)
    assert (result.series["quantile"].filter(like="_pr") == alone.quantile).all()
    assert " K at " in " ".join(result.summary().split())
