import inspect
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import tailwait as tw
from tailwait import msv
from tailwait._cli import app, simulate
from tailwait._cli.storms import storms

FIT_DEFAULTS = {
    name: one.default for name, one in inspect.signature(msv.fit).parameters.items() if one.kind == one.KEYWORD_ONLY
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    return CliRunner().invoke(app, line.split())


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_simulated_files_go_into_analyze(name):
    assert run(f"simulate --preset east --steps 400 --dt 0.5 --seed 1 --out {name}").exit_code == 0
    study = msv.preset("east")
    expected = study.model.simulate(study.sites, steps=400, dt=0.5, rng=1)
    np.testing.assert_array_equal(tw.read(name), expected)
    assert run(f"analyze {name} --sites a_sites.csv --test welch").exit_code == 0


@pytest.fixture(scope="module")
def east():
    """Half-hourly storms that move east, their sites, and their fit."""
    study = msv.preset("east")
    data = study.model.simulate(study.sites, steps=4000, dt=0.5, rng=1)
    return data, study.sites, msv.fit(data, study.sites, lags=[0, 4, 8], replicates=0)


def test_the_fit_of_a_simulated_file_is_that_of_its_data(east):
    *_, direct = east
    assert run("simulate --preset east --steps 4000 --dt 0.5 --seed 1 --out a.csv").exit_code == 0
    done = run("fit a.csv --sites a_sites.csv --lags 0,4,8 --replicates 0 --out fit")
    assert (done.exit_code, done.stdout) == (0, replace(direct, _time_unit="time unit").summary() + "\n")
    pd.testing.assert_frame_equal(pd.read_csv("fit/parameters.csv", index_col=0), direct.parameters)
    pd.testing.assert_frame_equal(pd.read_csv("fit/check.csv"), direct.check)


@pytest.fixture
def fits(monkeypatch, east):
    """The keywords of each call of `msv.fit`, which is not run. The data are in a.csv, every 30 minutes."""
    (data, sites, fitted), calls = east, []
    data.head(200).set_axis(pd.date_range("2001", periods=200, freq="30min", name="time")).to_csv("a.csv")
    sites.to_csv("sites.csv")
    monkeypatch.setattr(msv, "fit", lambda *_, **keywords: calls.append(keywords) or replace(fitted, notes=("Look.",)))
    return calls


def test_the_fit_has_the_defaults_of_the_function_and_the_files_unit_of_time(fits):
    done = run("fit a.csv --sites sites.csv")
    assert fits == [FIT_DEFAULTS | {"dt": 30, "progress": True}]
    assert "per minute" in done.stdout
    assert "Look." not in done.stdout


def test_every_flag_reaches_the_fit(fits):
    flags = "--dt 2 --margins ranks --quantile 0.8 --lags 0,3 --max-distance 50 --replicates 12 --jobs 3 --seed 7"
    assert "per unit of time" in run(f"fit a.csv --sites sites.csv {flags} --no-progress").stdout
    keywords = {"dt": 2, "margins": "ranks", "quantile": 0.8, "lags": [0, 3], "max_distance": 50, "replicates": 12}
    assert fits == [keywords | {"jobs": 3, "rng": 7, "progress": False}]


def test_a_saved_fit_is_replaced_only_by_force(fits):
    lines = [f"fit a.csv --sites sites.csv --out fit {force}" for force in ("", "", "--force")]
    assert [run(line).exit_code for line in lines] == [0, 2, 0]
    assert len(fits) == 2


@pytest.mark.parametrize(
    ("flags", "preset", "changes", "keywords"),
    [
        ("", "paper", {}, {}),
        ("--preset east --velocity 5,1", "east", {"velocity": [5, 1]}, {}),
        ("--preset east --shape 2,1,1,3 --floor 4", "east", {"shape": [[2, 1], [1, 3]]}, {"floor": 4}),
        ("--angle-rate 2 --method truncated", "paper", {"angle_rate": 2}, {"method": "truncated", "box": (0, 10)}),
        (
            "--method truncated --box 1,4 --min-size 3",
            "paper",
            {},
            {"method": "truncated", "box": [1, 4], "min_size": 3},
        ),
        ("--dt 2 --no-progress", "paper", {}, {"dt": 2, "progress": False}),
    ],
)
def test_a_simulation_is_the_presets_but_for_the_flags(monkeypatch, flags, preset, changes, keywords):
    study, calls = msv.preset(preset), []

    def noted(model, sites, **given):
        calls.append((model, given))
        return pd.DataFrame(1.0, [0], sites.index)

    monkeypatch.setattr(msv.Model, "simulate", noted)
    done = run(f"simulate --out a.csv {flags}")
    ((model, given),) = calls
    assert f"The seed was {given.pop('rng')}." in done.stderr
    assert model == replace(study.model, attributes=replace(study.model.attributes, **changes))
    usual = {"steps": study.steps, "dt": 1, "method": "exact", "floor": None, "box": None, "min_size": None}
    assert given == usual | {"progress": True} | keywords


def test_flags_change_the_model_and_the_sites(folder):
    (folder / "mine.csv").write_text("gauge,x,y,z\n007,0,0,0\nb,1,0,1\n")
    flags = "--beta 2 --delta 1 --velocity 1,0,-1 --shape 3 --df 4 --floor 1 --sites mine.csv --steps 50 --seed 0"
    assert run(f"simulate {flags} --out a.csv").exit_code == 0
    attributes = msv.Fixed(velocity=[1, 0, -1], shape=3)
    model = msv.Model(beta=2, delta=1, attributes=attributes, kernel=msv.StudentT(df=4))
    written = pd.read_csv("a.csv", index_col=0)
    assert list(written) == ["007", "b"]
    np.testing.assert_allclose(written, model.simulate([[0, 0, 0], [1, 0, 1]], steps=50, floor=1, rng=0))


def test_the_truncated_recipe_comes_with_its_caution():
    done = run("simulate --preset paper --method truncated --angle-rate 2 --steps 200 --out a.csv")
    assert "not the max-stable process" in done.stderr
    assert pd.read_csv("a.csv", index_col=0).shape == (200, 25)


@pytest.mark.parametrize("name", ["a.csv", "a_sites.csv"])
def test_nothing_is_overwritten_unasked(folder, name):
    (folder / name).write_text("mine")
    done = run("simulate --steps 20 --out a.csv")
    assert (done.exit_code, (folder / name).read_text(), len(list(folder.iterdir()))) == (2, "mine", 1)
    assert run("simulate --steps 20 --out a.csv --force").exit_code == 0
    assert (folder / name).read_text() != "mine"


def test_a_failed_write_leaves_the_old_files(folder, monkeypatch):
    def disk_full(data, path, suffix):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    for name in ("a.csv", "a_sites.csv"):
        (folder / name).write_text("old")
    monkeypatch.setattr(simulate, "_write_data", disk_full)
    done = run("simulate --steps 20 --out a.csv --force")
    assert done.exit_code == 2
    assert "No space left" in done.stderr
    assert [path.read_text() for path in folder.iterdir()] == ["old", "old"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --out a.txt", ".csv or .parquet"),
        ("simulate --out data.csv/a.csv", "is a file"),
        ("simulate --out a.csv --preset west", "'paper', 'east'"),
        ("simulate --out a.csv --beta 0", "beta must be a positive"),
        ("simulate --out a.csv --velocity 1,0", "both --velocity and --shape"),
        ("simulate --out a.csv --velocity 1,0 --shape 1,2,2,1", "not positive definite"),
        ("simulate --out a.csv --velocity 1,0,0 --shape 1", "3 dimensions"),
        ("simulate --out a.csv --velocity east --shape 1", "--velocity takes numbers"),
        ("simulate --out a.csv --steps 1000000000000", "GB"),
        ("simulate --out a.csv --sites unnamed.csv", "unnamed.csv: the first column"),
        ("simulate --out a.csv --sites formula.csv", "Rename"),
        ("fit data.csv", "Add --sites"),
        ("fit data.csv --lags 1.5", "whole numbers"),
        ("fit absent.csv --margins gev", "--margins"),
    ],
)
def test_bad_input_exits_2(folder, line, message):
    pd.DataFrame(np.random.default_rng(0).random((200, 2)), columns=["a", "b"]).to_csv("data.csv", index_label="time")
    (folder / "unnamed.csv").write_text("x,y\n0,0\n1,1\n")
    (folder / "formula.csv").write_text("site,x,y\n=1+1,0,0\n")
    done = run(line)
    assert done.exit_code == 2
    assert message in done.stderr
    assert not (folder / "a.csv").exists()


def test_the_demo_finds_storms_moving_east_at_their_speed():
    pairs, east = storms().pairs, msv.preset("east").sites["x"]
    leads = pairs[pairs["leads"]]
    travel = (east[leads["target"]].to_numpy() - east[leads["source"]].to_numpy()) / 20
    assert len(leads) == 10
    assert (travel > 0).all()
    assert ((leads["lag_low"] <= travel) & (travel <= leads["lag_high"])).all()
    assert not pairs.query("source == 'far_north' or target == 'far_north'")["significant"].any()
