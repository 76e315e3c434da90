"""What a release promised: its names and flags still exist, and its saved results still open.

`python tests/promised/test_promises.py` adds today's interface to the list. Never take a line out of it, and never
write a saved sample again.
"""

import inspect
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import tailwait as tw
from tailwait._cli import app

HERE = Path(__file__).parent


def described(name, thing):
    """One line for the thing, and one for each of its parameters and public members."""
    yield name
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from described(f"{name}.{member}", getattr(thing, member))
    elif inspect.isclass(thing):
        members = {*vars(thing), *inspect.get_annotations(thing)}
        for member in sorted(member for member in members if not member.startswith("_")):
            yield from described(f"{name}.{member}", getattr(thing, member, None))
    made_for_the_user = (
        tw.Result,
        tw.Pair,
        tw.Changes,
        tw.Forecast,
        tw.msv.Fit,
        tw.msv.Attributes,
        tw.InputError,
        tw.TailwaitWarning,
    )
    if inspect.isfunction(thing) or (inspect.isclass(thing) and thing not in made_for_the_user):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            position = f" at {place}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else ""
            yield from [f"{name}({parameter.name}{position})"] * (parameter.name != "self")


def interface():
    yield from described("tailwait", tw)
    for name, command in get_command(app).commands.items():
        yield f"$ tailwait {name}"
        yield from (f"$ tailwait {name} {flag}" for one in command.params for flag in one.opts if flag.startswith("-"))


def promised():
    return set((HERE / "interface.txt").read_text().splitlines())


def test_nothing_promised_is_gone():
    assert promised() - set(interface()) == set()


def test_everything_public_is_on_the_list():
    assert set(interface()) - promised() == set()


def opened_like_its_exports(folder, names):
    result = tw.load(folder)
    for name in names:
        table = getattr(result, name).reset_index(drop=name != "series")
        exported = pd.read_csv(
            folder / f"{name}.csv", keep_default_na=False, na_values={c: "" for c in table if c != "note"}
        )
        pd.testing.assert_frame_equal(table[exported.columns], exported, check_dtype=False)
    return result


def test_format_1_opens_whole(tmp_path):
    result = opened_like_its_exports(HERE / "format-1", ["pairs", "series", "groups"])
    assert (result.seed, result.quantile, result.options["max_lag"], result.version) == (1, 0.9, 10, "0.1.0")
    assert list(result.sites["group"]) == ["up", "down", "down"]
    assert list(result.series["n_gaps"]) == [0, 0, 1]
    assert result.events["time"].min() > pd.Timestamp("2000-01-01")
    pair = result.pair("a", "b")
    assert pair.waits.mean() == pytest.approx(pair.statistics["mean_wait"])
    assert "2 days later" in repr(pair)
    assert result.report(tmp_path / "report.html").stat().st_size > 0


def test_format_2_opens_whole(tmp_path):
    result = opened_like_its_exports(HERE / "format-2", ["pairs", "series", "groups", "links"])
    assert result.links[["source", "target", "lag"]].values.tolist() == [["b", "c", 1], ["a", "b", 2]]
    assert result.pair("a", "c").statistics["via"] == "b"
    assert result.placebo is None
    options = result.options
    assert (options["quiet"], options["timescale"], options["given"], len(options["trials"])) == (2, 10, ("d",), 15)
    assert options["tail"] == {"d": "lower"}
    pair = result.pair("a", "b")
    assert (pair.statistics["null"], pair.peaks()["lag"].tolist()) == ("phased", [2])
    assert result.chance("2 days")["chance"].iloc[0] >= pair.statistics["follows"] - 0.02
    assert result.report(tmp_path / "report.html").stat().st_size > 0


def test_format_3_opens_whole(tmp_path):
    result = opened_like_its_exports(HERE / "format-3", ["pairs", "series", "links"])
    assert (result.options["events"], result.quantile) == ("peaks", None)
    assert sorted(result.links[["source", "target", "basis"]].values.tolist()) == [
        ["a", "b", "tested"],
        ["b", "c", "tested"],
    ]
    assert 0 <= result.placebo < 0.2
    assert list(result.series["community"]) == [1, 1, 1]
    pair = result.pair("a", "b")
    assert "After 62 of 83 extremes at a" in repr(pair)
    assert "The typical delay is 11.8 hours" in repr(pair)
    assert list(pair.by_size("1 day")["n_events"]) == [63, 20]
    assert result.report(tmp_path / "report.html").stat().st_size > 0


def test_changes_in_format_3_open_whole(tmp_path):
    found = tw.load(HERE / "format-3-changes")
    for name in ("pairs", "sets"):
        exported = pd.read_csv(HERE / "format-3-changes" / f"{name}.csv").select_dtypes("number")
        pd.testing.assert_frame_equal(getattr(found, name)[exported.columns], exported, check_dtype=False)
    assert (found.when.year, found.pairs["change"].tolist()) == (2004, ["later", ""])
    assert found.report(tmp_path / "report.html").stat().st_size > 0


def test_a_forecast_in_format_3_opens_whole_and_predicts_as_it_did(tmp_path):
    found = tw.load(HERE / "format-3-forecast")
    exported = pd.read_csv(HERE / "format-3-forecast" / "now.csv", index_col="target")
    pd.testing.assert_frame_equal(found.now, exported, check_dtype=False, check_index_type=False)
    new = pd.DataFrame({"a": [3.0, 0.1], "b": [0.2, 2.0]}, pd.date_range("2002-03-11", periods=2))
    assert found.predict(new)["b"].tolist() == pytest.approx([0.92042, 0.00634], rel=1e-3)
    assert found.report(tmp_path / "report.html").stat().st_size > 0


if __name__ == "__main__":
    (HERE / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(promised() | set(interface()))))
