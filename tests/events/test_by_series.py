"""Unlike series in one table: options by name, group or pattern, a quantile for each kind, and chosen pairs."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from typer.testing import CliRunner

import tailwait as tw
from samples import linked
from tailwait._cli import app

pytestmark = pytest.mark.filterwarnings("ignore::tailwait.TailwaitWarning")
QUICK = {"direct": False, "surrogates": 99, "rng": 0}
QUICKEST = {"direct": False, "test": "welch"}
OWN = [("a_rain", "a_flow"), ("b_rain", "b_flow")]


@pytest.fixture(scope="module")
def basins():
    """Two catchments. Each river answers its own rain a day later, and falls slowly."""
    rng, columns = np.random.default_rng(0), {}
    for name in "ab":
        rain = rng.exponential(5, 9000) * (rng.random(9000) < 0.4)
        columns |= {f"{name}_rain": rain, f"{name}_flow": signal.lfilter([0, 1], [1, -0.93], rain**2)}
    return pd.DataFrame(columns, pd.date_range("1990", periods=9000))


def events_of(result, name):
    return result.events.loc[result.events["series"] == name, "step"].tolist()


def words(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize(
    "option", [{"quantile": 0.9}, {"quiet": "3 days"}, {"seasonal": True}, {"high": 900.0}, {"low": 300.0}]
)
def test_an_option_by_pattern_gives_the_events_that_it_gives_alone(basins, option):
    usual = {} if "quantile" in option or "high" in option else {"quantile": 0.95}
    ((name, value),) = option.items()
    mixed = tw.analyze(basins, **{name: {"*_flow": value}}, **usual, **QUICKEST)
    flows = tw.analyze(basins.filter(like="flow"), **option, **usual, **QUICKEST)
    rains = tw.analyze(basins.filter(like="rain"), **usual, **QUICKEST)
    assert events_of(mixed, "b_flow") == events_of(flows, "b_flow") != []
    assert events_of(mixed, "b_rain") == events_of(rains, "b_rain") != []


def test_a_name_comes_before_a_group_and_a_group_before_the_rest(basins):
    sites = pd.DataFrame({"group": ["wet", "river", "wet", "river"]}, basins.columns)
    result = tw.analyze(basins, sites=sites, quantile={"*": 0.9, "wet": 0.99, "b_rain": 0.95}, **QUICKEST)
    assert result.series["quantile"].tolist() == [0.99, 0.9, 0.95, 0.9]
    assert result.quantile == 0.9
    pd.testing.assert_frame_equal(tw.analyze(basins, **result.options, rng=0).series, result.series)


def test_a_level_for_one_series_leaves_the_quantile_to_the_others(basins):
    series = tw.analyze(basins, quantile=0.95, high={"a_flow": 900}, **QUICKEST).series
    assert series["high"].tolist() == pytest.approx([basins["a_rain"].quantile(0.95), 900, *basins.quantile(0.95)[2:]])
    assert series["quantile"].isna().tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantile": {"*_snow": 0.9}}, "No series matches the pattern"),
        ({"quiet": {"a_flwo": 3}}, "Did you mean 'a_flow'"),
        ({"quantile": {"a_*": 0.9, "*_flow": 0.95}}, "'a_flow' is in both"),
        ({"quantile": {"*_flow": 90}}, "not a percentage"),
        ({"quiet": 3, "events": {"*_flow": "peaks"}}, "For 'a_flow': quiet"),
        ({"quantile": {"a_flow": 0.9}, "high": {"a_flow": 5}}, "both set the threshold"),
        ({"quantile": 0.9, "high": {"?_*": 5}}, "both set the threshold"),
        ({"pairs": [("a_rain", "a_rain")]}, "paired with itself"),
        ({"pairs": [("a_rain", "c_flow")]}, "no series for pairs"),
        ({"pairs": [("a_rain", "a_flow", "b_flow")]}, "one of them is"),
        ({"pairs": []}, "is empty"),
        ({"pairs": OWN, "sources": "a_rain"}, "both choose the pairs"),
    ],
)
def test_refusals(basins, options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.analyze(basins, **options)


def test_brackets_in_a_pattern_are_text(basins):
    named = basins.set_axis(["a [mm]", "a [m3/s]", "b [mm]", "bm"], axis=1)
    result = tw.analyze(named, quantile={"*[mm]": 0.99, "*": 0.9}, **QUICKEST)
    assert result.series["quantile"].tolist() == [0.99, 0.9, 0.99, 0.9]


@pytest.mark.parametrize("columns", [slice(None), slice(2)])
def test_rain_and_flow_each_get_their_own_automatic_quantile(basins, columns):
    result = tw.analyze(basins.iloc[:, columns], **QUICK)
    rain, flow = result.series["quantile"].iloc[:2]
    assert rain >= 0.95 > flow
    assert f"(quantile {rain}, chosen automatically)" in words(result)
    assert f"(quantile {flow}, chosen automatically)" in words(result)
    assert "For a_rain" in words(result)


def test_automatic_peaks_leave_the_rain_its_crossings(basins):
    result = tw.analyze(basins[:700], **QUICK)
    assert result.options["events"] == {"a_rain": "auto", "a_flow": "peaks", "b_rain": "auto", "b_flow": "peaks"}
    assert "Some series (a_flow, b_flow) change so slowly" in words(result)


def test_a_stations_variables_are_told_apart(basins):
    sites = pd.DataFrame({"name": ["Aube"] * 2 + ["Loing"] * 2, "variable": ["rain", "flow"] * 2}, basins.columns)
    assert "at rain Aube, there was one at flow Aube" in words(tw.analyze(basins, sites=sites, **QUICK))


def test_peaks_for_the_rivers_alone_are_saved_plotted_and_told(basins, tmp_path):
    result = tw.analyze(basins, events={"*_flow": "peaks"}, pairs=OWN, rng=0)
    assert result.pairs["significant"].all()
    assert result.notes == ()
    assert "For a_flow, b_flow, extremes are the most prominent peaks" in words(result)
    result.save(tmp_path)
    again = tw.load(tmp_path)
    assert (again.summary(), again.options) == (result.summary(), result.options)
    assert "For a_flow, b_flow, the series was taken as it is" in again.report(tmp_path / "r.html").read_text()
    assert [len(tw.plot.series(again, name, basins).lines) for name in ("a_rain", "a_flow")] == [4, 2]


def test_listed_pairs_have_the_p_values_of_the_full_run_and_their_own_q():
    data, listed = linked(names="abcde"), [("d", "a"), ("a", "b"), ("c", "b"), ("a", "b")]
    full, some = (tw.analyze(data, quantile=0.95, test="welch", **more) for more in ({}, {"pairs": listed}))
    table = some.pairs.set_index(["source", "target"])
    assert set(table.index) == set(listed)
    assert table["p"].equals(full.pairs.set_index(["source", "target"])["p"][table.index])
    assert table["q"].min() == pytest.approx(3 * table["p"].min())
    assert some.links[["source", "target"]].to_numpy().tolist() == [["a", "b"]]
    assert some.matrix("p").notna().sum().sum() == 3
    assert (some.series["community"] == 0).all()


@pytest.mark.parametrize("header", ["", "upstream,downstream\n", "source,target\n"])
def test_a_file_of_pairs_needs_no_header(basins, tmp_path, header):
    (tmp_path / "pairs.csv").write_text(header + "a_rain,a_flow\nb_rain,b_flow\n")
    assert tw.analyze(basins[:500], pairs=tmp_path / "pairs.csv", **QUICKEST).options["pairs"] == tuple(OWN)


def test_the_flags(basins, tmp_path):
    basins[:1500].to_csv(tmp_path / "basins.csv")
    (tmp_path / "pairs.csv").write_text("a_rain,a_flow\nb_rain,b_flow\n")
    flags = ["--quantile", "0.9,*_rain=0.99", "--quiet", "*_flow=3 days", "--seasonal-for", "*_rain", "--no-direct"]
    files = [str(tmp_path / "basins.csv"), "--pairs", str(tmp_path / "pairs.csv"), "--out", str(tmp_path / "out")]
    assert CliRunner().invoke(app, ["analyze", *files, *flags]).exit_code == 0
    options = tw.load(tmp_path / "out").options
    assert options["pairs"] == tuple(OWN)
    assert options["quantile"] == {"*": 0.9, "a_rain": 0.99, "b_rain": 0.99}
    assert (options["quiet"], options["seasonal"]) == ({"a_flow": 3, "b_flow": 3}, {"a_rain": True, "b_rain": True})


def test_each_catchments_rain_brings_its_own_flood(shared_data):
    data, pairs = shared_data / "catchments19.csv.gz", shared_data / "catchments19_edges.csv"
    result = tw.analyze(data, events={"*_flow": "peaks"}, pairs=pairs, direct=False, rng=0)
    assert len(result.pairs) == 19
    assert result.pairs["significant"].sum() >= 18
    assert (result.series["quantile"].filter(like="rain") >= 0.95).all()
    assert result.series["n_events"].filter(like="flow").between(50, 100).all()  # a few floods a year


def test_a_level_for_only_one_of_two_slow_series_gets_a_note(basins):
    flows = basins[["a_flow", "b_flow"]]
    notes = tw.analyze(flows, high={"a_flow": flows["a_flow"].quantile(0.98)}, **QUICK).notes
    assert any("You gave a level for a_flow, but not for b_flow" in note for note in notes)
