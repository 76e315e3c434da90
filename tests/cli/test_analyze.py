import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import samples
import tailwait as tw
from tailwait._cli import app


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def csv(tmp_path):
    samples.linked().to_csv(tmp_path / "data.csv")
    return tmp_path / "data.csv"


def test_flags_mirror_the_keywords(csv, tmp_path):
    flags = "--high a=1.5,b=2,c=1 --same-step skip --bandwidth median --sources a,b --seed 3 --test welch"
    done = run("analyze", csv, *flags.split(), "--out", tmp_path / "out")
    assert done.exit_code == 0
    assert "far off" in done.stdout
    options = {"high": [1.5, 2, 1], "same_step": "skip", "bandwidth": "median", "sources": ["a", "b"]}
    expected = tw.analyze(tw.read(csv), **options, test="welch", rng=3)
    pd.testing.assert_frame_equal(tw.load(tmp_path / "out").pairs, expected.pairs)


def test_names_reach_the_terminal_as_text(tmp_path):
    samples.linked(names=[*samples.HOSTILE_NAMES, "\x1b[2J", ":smile:"]).to_csv(tmp_path / "data.csv")
    done = run("analyze", tmp_path / "data.csv", "--top", 99)
    for name in [*samples.HOSTILE_NAMES, "\\x1b[2J", ":smile:"]:
        assert name in done.stdout
    assert "\x1b" not in done.output


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (None, [], "data.csv"),
        (lambda data: data[["a"]], [], "series"),
        (
            lambda data: data.assign(b=data["b"].astype(object).mask(data.index == "2000-02-01", "oops")),
            [],
            "oops",
        ),
        (lambda data: data.assign(b=data["b"].mask(data.index == "2000-02-01", np.inf)), [], "2000-02-01"),
        (lambda data: data.set_axis(["a", "b", "b"], axis=1), [], "named b"),
        (lambda data: pd.concat([data, data[:1] + 1]), [], "2000-01-01"),
        (lambda data: data, ["--transform", "log-returns"], "data.csv: 'a' at 2000-01-0"),
        (lambda data: data, ["--quantile", "0.1"], "--tail lower"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, change, flags, message):
    if change:
        change(samples.linked(300)).to_csv(tmp_path / "data.csv")
    done = run("analyze", tmp_path / "data.csv", *flags)
    assert (done.exit_code, done.stdout, done.stderr.count("Error: ")) == (2, "", 1)
    assert message in done.stderr.partition("Error: ")[2]


def test_demo_credits_the_ecb_and_finds_the_dollar_bloc(tmp_path):
    done = run("demo", "--out", tmp_path)
    assert "European Central Bank" in done.stdout
    assert tw.load(tmp_path).pair("AUD", "NZD").statistics["significant"]


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "currency_converter", None)
    done = run("demo")
    assert done.exit_code == 2
    assert 'pip install ".[demo]"' in done.stderr


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tailwait", "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "analyze" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "numpy"}


def test_out_holds_the_tables_the_report_and_the_graph(csv, tmp_path):
    (tmp_path / "sites.csv").write_text("site,sector\na,up\nb,down\nc,down\n")
    out, graph = tmp_path / "out", tmp_path / "links.graphml"
    done = run("analyze", csv, "--sites", tmp_path / "sites.csv", "--out", out, "--graphml", graph, "--compare", 2)
    assert "there was one at b 2 days later" in done.stdout
    assert "ordered pairs of groups" in done.stdout
    assert {"pairs.csv", "series.csv", "groups.csv", "report.html"} < {path.name for path in out.iterdir()}
    assert ("a", "b") in nx.read_graphml(graph).edges
    assert "chi" in tw.load(out).pairs
    assert "mean_difference" in run("pair", out, "a", "b").stdout
    assert run("pair", out, "a", "B").stderr == "Error: There is no series named 'B'. Did you mean 'b'?\n"


def test_chance_says_so_when_no_pair_was_kept(csv, tmp_path):
    run("analyze", csv, "--sources", "c", "--keep", "significant", "--seed", 0, "--out", tmp_path / "out")
    assert run("chance", tmp_path / "out", "--within", 2).stdout.startswith("There are no chances to give")


def test_sweep_shows_each_quantile(csv, tmp_path):
    done = run("sweep", csv, "--quantiles", "0.9,0.95", "--seed", 0, "--out", tmp_path / "sweep.csv")
    assert "1 at 0.9, 1 at 0.95" in done.stdout
    assert len(pd.read_csv(tmp_path / "sweep.csv")) == 12
    assert "overwrite the input" in run("sweep", csv, "--out", csv).stderr


def test_no_output_overwrites_the_trials(csv, tmp_path):
    path = tmp_path / "trials.parquet"
    samples.linked().index[::20].to_frame().to_parquet(path, index=False)
    for command, flag in (("sweep", "--out"), ("analyze", "--stream"), ("analyze", "--graphml")):
        assert "overwrite the input" in run(command, csv, "--trials", path, flag, path).stderr
    with pytest.raises(tw.InputError, match="overwrite the input"):
        tw.analyze(csv, trials=path, stream=path)


@pytest.mark.parametrize("flag", ["--stream", "--graphml"])
def test_no_output_overwrites_the_input(tmp_path, flag):
    path = tmp_path / "data.parquet"
    samples.linked().to_parquet(path)
    assert "overwrite the input" in run("analyze", path, flag, path).stderr
    with pytest.raises(tw.InputError, match="overwrite the input"):
        tw.analyze(path, stream=path)
    assert list(pd.read_parquet(path)) == ["a", "b", "c"]
