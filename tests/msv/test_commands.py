import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import tailwait as tw
from tailwait import msv
from tailwait._cli import app, simulate
from tailwait._cli.storms import storms


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    return CliRunner().invoke(app, line.split())


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_simulated_files_go_into_analyze_and_fit(name):
    assert run(f"simulate --preset east --steps 4000 --dt 0.5 --seed 1 --out {name}").exit_code == 0
    study = msv.preset("east")
    expected = study.model.simulate(study.sites, steps=4000, dt=0.5, rng=1)
    np.testing.assert_array_equal(tw.read(name), expected)
    assert run(f"analyze {name} --sites a_sites.csv --test welch").exit_code == 0
    done = run(f"fit {name} --sites a_sites.csv --lags 0,4,8 --replicates 10 --out fit")
    assert done.exit_code == 0
    assert "velocity_x" in done.stdout
    direct = msv.fit(expected, study.sites, lags=[0, 4, 8], replicates=10)
    pd.testing.assert_frame_equal(pd.read_csv("fit/parameters.csv", index_col=0), direct.parameters)
    assert len(pd.read_csv("fit/check.csv")) == len(direct.check)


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
