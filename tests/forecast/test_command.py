"""`tailwait forecast`: fitting once, and applying the fit each morning."""

import shutil
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from typer.testing import CliRunner

import tailwait as tw
from forecasts import SHORT, chain, fit
from samples import HOSTILE_NAMES
from tailwait._api.forecast.result import findings_of
from tailwait._cli import app
from tailwait._cli.forecast import _applied
from tailwait._cli.reading import ReadFlags
from tailwait._viz.forecast import report
from tailwait._viz.still_page import Picture

DATA = chain(SHORT + 50).set_axis(HOSTILE_NAMES[:3], axis=1).rename_axis("date").round(4)
DATA.iloc[SHORT, 0] = 3
TODAY = DATA[SHORT : SHORT + 1]
FLAGS = [
    "--within",
    "2 days",
    "--high",
    "1",
    "--seed",
    "4",
    "--missing",
    "8",
    "--start",
    "2000-02",
    "--end",
    "2001-08-22",
]


def run(*arguments):
    """The reports have no pictures, which take long to draw."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "picture", lambda draw, caption, *_, **__: Picture("", caption))
        patch.setattr(sys, "argv", ["tailwait", "forecast", *map(str, arguments)])
        done = CliRunner().invoke(app, sys.argv[1:])
    return SimpleNamespace(code=done.exit_code, said=" ".join(done.output.split()))


def written(folder, rows):
    rows.to_csv(folder / "rows.csv")
    return folder / "rows.csv"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """The command that fits, on the rows up to yesterday."""
    folder = tmp_path_factory.mktemp("first")
    done = run(written(folder, DATA), *FLAGS, "--top", "2", "--out", folder / "model")
    assert done.code == 0
    return SimpleNamespace(said=done.said, model=folder / "model")


def test_the_command_fits_as_python_does_and_prints_the_top_targets(first):
    saved, expected = tw.load(first.model), fit(DATA[31:SHORT], 2, high=1, rng=4)
    pd.testing.assert_frame_equal(saved.now, expected.now)
    pd.testing.assert_frame_equal(saved.skill, expected.skill)
    assert " ".join(saved.account.split()) in first.said
    assert "Forecast for the 2 days after 2001-08-22. The highest of 3 chances:" in first.said
    assert first.said.count("chance of 1 or more within 2 days") == 2
    assert findings_of(saved).command.startswith("tailwait forecast ")


def test_the_report_shows_names_as_text_and_no_folder(first):
    page = (first.model / "report.html").read_text()
    assert "&lt;/script&gt;" in page
    assert "script>" not in page.replace("&lt;/script&gt;", "")
    assert str(first.model.parent) not in page


def test_the_morning_command_keeps_the_new_rows_only_with_out(first, tmp_path):
    model, today = shutil.copytree(first.model, tmp_path / "model"), written(tmp_path, TODAY)
    before = tw.load(model)
    chance = before.predict(TODAY).iloc[0, 1]
    told = f"- </script>: {chance:.0%} chance of 1 or more within 2 days (usually "
    assert chance > 0.6
    assert told in run(today, "--model", model).said
    assert tw.load(model).now.equals(before.now)
    done = run(written(tmp_path, DATA[SHORT - 1 : SHORT + 1]), "--model", model, "--out", model)
    assert done.code == 0
    assert "after 2001-08-23." in done.said
    after = tw.load(model)
    assert after.now["chance"].iloc[1] == pytest.approx(chance)
    pd.testing.assert_frame_equal(after.predict(DATA[SHORT + 1 :]), before.predict(DATA[SHORT:])[1:], check_freq=False)


def test_older_rows_may_be_applied_but_not_saved(first, tmp_path):
    older = written(tmp_path, DATA[SHORT - 3 : SHORT - 1])
    assert "Forecast for the 2 days after 2001-08-21." in run(older, "--model", first.model).said
    assert "would lose later rows" in run(older, "--model", first.model, "--out", tmp_path / "new").said
    assert not (tmp_path / "new" / "result.json").exists()
    last_again = written(tmp_path, DATA[SHORT - 1 : SHORT])
    assert _applied(first.model, [str(last_again)], ReadFlags(), is_kept=True).time[0] == DATA.index[SHORT - 1]


@pytest.mark.parametrize(("code", "flags"), [(8, []), (7, ["--missing", "7"])])
def test_new_files_are_read_as_the_first_was_unless_flags_say_otherwise(first, tmp_path, code, flags):
    coded = written(tmp_path, TODAY.assign(**{HOSTILE_NAMES[0]: code}))
    assert "is stale at" in run(coded, "--model", first.model, *flags).said


def test_python_reads_a_new_file_as_the_command_did_but_for_its_range(first, tmp_path):
    saved = tw.load(first.model)
    assert findings_of(saved).reading == {"missing": ["8"]}
    for kind in (str, type(tmp_path)):
        with pytest.warns(tw.TailwaitWarning, match="is stale at"):
            saved.predict(kind(written(tmp_path, TODAY.assign(**{HOSTILE_NAMES[0]: 8}))))


def test_one_series_is_forecast_one_step_ahead_by_default(tmp_path):
    assert "Forecast for the 1 day after" in run(written(tmp_path, DATA.iloc[:200, :1])).said


def test_the_flags_reach_the_fit(tmp_path, monkeypatch):
    calls = []

    def forecast(data, within, **keywords):
        calls.append(keywords | {"within": within, "seconds": data.axis.step_seconds})
        raise tw.InputError("Stop here.")

    monkeypatch.setattr(tw, "forecast", forecast)
    events = pd.DataFrame({"time": pd.date_range("2020", periods=40, freq="1001s"), "unit": ["a", "b"] * 20})
    path = written(tmp_path, events.set_index("time"))
    run(path, "--within", "3", "--jobs", "2", "--seed", "5", "--no-progress", "--targets", "b", "--quiet", "4")
    run(path, "--within", "2 seconds")
    expected = {"within": 3, "jobs": 2, "rng": 5, "progress": False, "quiet": 4}
    assert {name: calls[0][name] for name in expected} == expected
    assert list(calls[0]["targets"]) == ["b"]
    assert (calls[1]["within"], calls[1]["progress"]) == ("2 seconds", True)
    assert calls[1]["seconds"] < 1 < calls[0]["seconds"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "m", "--within", "2"], "--within is for fitting, and --model applies a fit as it is."),
        (["--model", "m", "--max-gap", "2"], "--max-gap is for fitting"),
        (["--within", "soon"], "within"),
        (["--quantile", "most"], "quantile"),
        (["--out", __file__], "test_command.py"),
    ],
)
def test_bad_flags_are_refused_before_the_file_is_read(flags, message):
    done = run("absent.csv", *flags)
    assert done.code != 0
    assert message in done.said
    assert "absent.csv" not in done.said
