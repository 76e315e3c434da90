"""`tailwait changes`: its flags reach `changes`, and its findings reach the terminal and the folder."""

import sys

import pytest
import typer
from typer.testing import CliRunner

import tailwait as tw
from change_samples import findings, pair, series
from tailwait._api.changes.result import changes_of, findings_of
from tailwait._cli import changes as module
from tailwait._cli.command import command
from tailwait._viz.changes import report

app = typer.Typer()
app.command()(command(module.changes))


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Run the command with findings made by hand. Returns how it ended, and the arguments of each call of `changes`."""
    (tmp_path / "data.csv").write_text("step,a,b\n" + "".join(f"{n},{n % 7}.5,{n % 5}.25\n" for n in range(50)))
    (tmp_path / "spikes.csv").write_text("unit,time_s\na,0.1013\nb,0.5171\na,12.0007\nb,33.3\na,40.77\n")
    result = findings(pair("ab", "weaker", 0.01), pair("cd", "stronger", 0.001), series=series(n_events=0))
    calls = []

    def changes(data, by, **keywords):
        calls.append({"data": data, "by": by, **keywords})
        return changes_of(result)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["tailwait", "changes", *line.split()])
        return CliRunner().invoke(app, line.split()), calls

    monkeypatch.setattr(tw, "changes", changes)
    monkeypatch.chdir(tmp_path)
    return run


def test_every_flag_is_passed_on(run):
    done, (call,) = run(
        "data.csv --by 10,20 --transform diff --tail lower --events crossings --quantile 0.9 --quiet 2 --months 6,7"
        " --during 0..40 --min-waits 20 --max-gap 4 --same-step skip --max-lag 9 --fdr 0.1 --sources a --targets b"
        " --group river --seed 3 --jobs 2 --top 1"
    )
    expected = {"by": "10,20", "transform": "diff", "tail": "lower", "events": "crossings", "quantile": 0.9, "quiet": 2}
    expected |= {"months": (6, 7), "during": "0..40", "min_waits": 20, "max_gap": 4, "same_step": "skip", "max_lag": 9}
    expected |= {"fdr": 0.1, "sources": ("a",), "targets": ("b",), "group": "river", "rng": 3, "jobs": 2}
    expected |= dict.fromkeys(["seasonal", "high", "low", "timescale", "pairs", "sites"])
    assert call.pop("data").names == ["a", "b"]
    assert call == expected
    assert "c to d is stronger" in done.output
    assert "a to b" not in done.output
    assert done.output.count("-30 (-42 to -18)") == 1


@pytest.mark.parametrize(
    ("flag", "expected"), [("--seasonal", True), ("--no-seasonal", False), ("--seasonal-for a", {"a": True})]
)
def test_the_flags_for_seasons(run, flag, expected):
    done, (call,) = run(f"data.csv {flag} --top 0 --seed 5")
    assert (call["seasonal"], call["rng"]) == (expected, 5)
    assert call["data"].account in done.output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("data.csv --seasonal --seasonal-for a", "Give one."),
        ("absent.csv --tail sideways", "sideways"),
        ("absent.csv --out data.csv", "data.csv"),
    ],
)
def test_bad_flags_are_refused_before_the_work(run, line, message):
    done, calls = run(line)
    assert (done.exit_code != 0, calls) == (True, [])
    assert message in done.output


def test_the_timescale_sets_the_step_of_event_times(run):
    _, (fine, coarse) = [run(f"spikes.csv --timescale {span} --top 0") for span in ("10ms", "1s")][-1]
    assert coarse["data"].axis.step_seconds > 10 * fine["data"].axis.step_seconds


def test_the_saved_result_has_a_report_and_the_command_with_its_seed(run, monkeypatch, tmp_path):
    monkeypatch.setattr(report, "write_report", lambda result, path: path.write_text(result.command))
    run("data.csv --out out --top 0")
    expected = "tailwait changes data.csv --out out --top 0 --seed 7"
    assert findings_of(tw.load("out")).command == (tmp_path / "out" / "report.html").read_text() == expected
