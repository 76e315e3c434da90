"""The findings as a whole: travel, dating errors, communities, names and the grid."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._cli import app
from tailwait._cli.table import print_result
from tailwait._result import story
from tailwait._result.story import community

pytestmark = pytest.mark.filterwarnings("ignore::tailwait.TailwaitWarning")
KM_PER_DEGREE = 111.195


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def words(result):
    return " ".join(result.summary().split())


def arriving(rng, delays, n_steps=4000, n_storms=150):
    """Storms that reach each series after its delay, at any moment of a step, and miss it one time in five."""
    starts = rng.uniform(50, n_steps - 50, n_storms)
    values = rng.random((n_steps, len(delays)))
    for series, delay in enumerate(delays):
        values[(starts + delay + rng.normal(0, 0.2, n_storms))[rng.random(n_storms) < 0.8].astype(int), series] += 2
    return pd.DataFrame(values, pd.date_range("2000-01-01", periods=n_steps)).add_prefix("s")


def analysed(data, sites=None, **options):
    sites = None if sites is None else pd.DataFrame(sites, index=data.columns)
    return tw.analyze(data, sites=sites, quantile=0.97, direct=False, rng=0, jobs=1, **options)


@pytest.mark.parametrize(("heading", "speed", "way"), [(0, 60, "north"), (135, 400, "south-east"), (270, 150, "west")])
def test_travel_is_found_across_the_date_line(rng, heading, speed, way):
    east, north = rng.uniform(-150, 150, (2, 10))
    data = arriving(rng, (east * np.sin(np.radians(heading)) + north * np.cos(np.radians(heading))) / speed)
    lat = -40 + north / KM_PER_DEGREE
    result = analysed(data, {"lat": lat, "lon": (east / KM_PER_DEGREE / np.cos(np.radians(lat))) % 360 - 180})
    found = result.travel
    assert found.speed == pytest.approx(speed, rel=0.1)
    assert found.speed_low < found.speed < found.speed_high
    assert abs((found.heading - heading + 180) % 360 - 180) < 6
    assert f"Extremes travel {way} at about" in words(result)
    assert "km a day" in words(result)
    assert "dating" not in words(result)


def test_sites_on_a_line_give_only_the_movement_along_it(rng):
    x = np.arange(6) * 10.0
    text = words(analysed(arriving(rng, -x / 5), {"x": x}))
    assert "travel towards smaller x at about 5.0" in text
    assert "The sites lie on a line" in text
    assert "Among 6 linked series, s5 and s4 run earliest, 5 and 3 days ahead of the average" in text
    assert "dating" not in text


@pytest.mark.parametrize("world", ["at once", "converging", "independent"])
def test_no_heading_is_claimed_where_none_fits(rng, world):
    x, y = rng.uniform(-100, 100, (2, 12))
    data = arriving(rng, -np.hypot(x, y) / 20 * (world == "converging"))
    if world == "independent":
        data = data.apply(lambda column: rng.permutation(column))
    assert "travel" not in words(analysed(data, {"x": x, "y": y}))


@pytest.mark.parametrize(("shift", "told"), [(1, "1 day behind"), (-2, "2 days ahead of"), (0, None)])
def test_a_misdated_series_is_named(rng, shift, told):
    data = arriving(rng, shift * (np.arange(7) == 3))
    result = analysed(data, {"x": rng.random(7), "y": rng.random(7), "name": list("ABCDEFG")})
    notes = [note.partition(" its near")[0] for note in result.notes if "dating error" in note]
    assert notes == ([f"D (s3) runs about {told}"] if told else [])


def test_a_site_that_a_front_reaches_first_is_not_misdated(rng):
    x, y = np.array([-100, -10, 0, 5, 10, 15, 20]), np.array([0, 30, -20, 10, -40, 40, -5])
    result = analysed(arriving(rng, x / 100), {"x": x, "y": y})
    assert "s0 runs earliest" in words(result)
    assert "dating" not in words(result)


def test_the_storms_demo_finds_its_speed():
    text = " ".join(CliRunner().invoke(app, ["demo", "storms"], catch_exceptions=False).output.split())
    speed, unit = text.partition("Extremes travel east at about ")[2].split(maxsplit=1)
    assert float(speed) == pytest.approx(20, rel=0.1)
    assert unit.startswith("km an hour")
    assert "4 direct links" in text
    assert "; usually " in text
    assert "dating" not in text


def test_us_rain_travels_east(shared_data):
    data, sites = shared_data / "precip_us22_1940_2014.csv.gz", shared_data / "precip_us22_sites.csv"
    result = tw.analyze(data, sites=sites, direct=False, rng=0)
    assert "Extremes travel east" in words(result)
    assert "dating" not in words(result)
    assert "extremes at LOS ANGELES INTL AP," in words(result)
    assert np.ptp(result.series["earliness"].dropna()) < 7  # storms cross the continent in under a week
    linked = result.pairs.assign(strength=story.strength(findings_of(result))).query("significant")
    follows = linked[["distance", "n_waits"]].corrwith(linked["strength"].rank().astype(float), method="spearman")
    assert follows["distance"] < -0.6
    assert abs(follows["n_waits"]) < 0.3


def test_a_shifted_colorado_gauge_is_named(shared_data):
    sites = pd.read_csv(shared_data / "precip_colorado64_sites.csv", index_col="site")
    near = np.hypot(sites["lat"] - 40, sites["lon"] + 105.2).nsmallest(14).index
    data = pd.read_csv(shared_data / "precip_colorado64_1990_2019.csv.gz", index_col=0, parse_dates=True)[near]
    data["USC00054762"] = data["USC00054762"].shift(1, freq="D")
    result = tw.analyze(data, sites=sites.loc[near], direct=False, rng=0)
    assert "LAKEWOOD (USC00054762) runs about 1 day behind" in words(result)


def test_the_dow_has_no_heading_and_no_early_stock(shared_data, rng):
    data = pd.read_csv(shared_data / "djia30_2000_2014.csv", index_col=0, parse_dates=True).iloc[:, :12]
    sites = pd.DataFrame(rng.random((12, 2)), data.columns, ["x", "y"])
    result = findings_of(tw.analyze(data, transform="log-returns", tail="lower", sites=sites, direct=False, rng=0))
    assert not {"travel", "earliness"} & {part.kind for part in story.story(result)}


def test_strength_does_not_grow_with_the_record(rng):
    data = arriving(rng, [0, 2], n_steps=16_000, n_storms=600)
    whole, quarter = (story.strength(findings_of(analysed(part))).max() for part in (data, data[:4000]))
    assert whole == pytest.approx(quarter, abs=0.1)
    assert whole == pytest.approx(0.8 * 0.78, abs=0.07)  # not missed, and not jittered into the next step


@pytest.mark.parametrize("most_nodes", [400, 4])
def test_communities_are_those_planted(rng, monkeypatch, most_nodes):
    monkeypatch.setattr(community, "_MOST_NODES", most_nodes)
    shared = arriving(rng, np.zeros(10), n_storms=30)
    own = pd.concat([arriving(rng, np.zeros(n), n_storms=90) for n in (4, 6)], axis=1).to_numpy()
    data = np.maximum(shared, own).assign(alone=rng.random(len(shared)))
    result = analysed(data, fdr=0.001)
    assert result.series["community"].tolist() == [2] * 4 + [1] * 6 + [0]
    assert "form 2 communities, with stronger links inside them than between them; 1 is in none" in words(result)


def test_one_shared_driver_is_not_divided(rng):
    assert "do not divide" in words(analysed(arriving(rng, np.zeros(10))))


def test_each_direct_link_is_told_once(rng):
    rain = rng.exponential(size=5002)
    noise = rng.exponential(0.3, size=(2, 5002))
    data = pd.DataFrame({"a": rain[2:], "twin": (rain + noise[0])[2:], "b": (rain + noise[1])[:-2]})
    result = tw.analyze(data, rng=0)
    (links,) = (part for part in story.story(findings_of(result)) if part.kind == "links")
    assert len(links.lines) == len(result.links) == 2
    assert all("; usually " in line for line in links.lines)
    assert words(result).count("; usually ") == 2


def test_the_terminal_lists_a_same_step_pair_once(rng, capsys):
    values = rng.exponential(size=(3000, 1)) + rng.exponential(0.3, size=(3000, 2))
    result = analysed(pd.DataFrame(values, columns=["a", "b"]))
    print_result(findings_of(result), 15)
    assert result.pairs["significant"].all()
    assert sum(line.split()[:2] in (["a", "b"], ["b", "a"]) for line in capsys.readouterr().out.splitlines()) == 1


@pytest.fixture(scope="module")
def old():
    return findings_of(tw.load(Path(__file__).parents[1] / "promised" / "format-1"))


def test_a_result_in_format_1_has_a_story(old):
    assert [part.kind for part in story.story(old)][:3] == ["links", "groups", "setting"]
    assert story.strength(old).between(0, 1).all()
    assert story.per_series(old)["n_links"].max() > 0
    assert story.communities(old).max() > 0


@pytest.mark.parametrize(
    ("path", "command"),
    [
        ("/home/ann/My Data, 2020/rain.csv", "tailwait analyze '{}' --sites=/home/ann/s.csv --out ann/out"),
        ("ann/rain.csv", "tailwait analyze {} --sites=ann/s.csv --out ../ann/out/"),
        (r"C:\Users\ann b\rain.csv", r'tailwait analyze "{}" --sites=ann\s.csv --out D:\ann\out'),
    ],
)
def test_no_folder_is_sent_on(old, path, command):
    account = f"{path}: wide table, flow in m3/s. 3 series, 10 steps."
    result = replace(old, account=account, command=command.format(path) + " --columns EUR/USD")
    assert story.without_folders(result, account) == "rain.csv: wide table, flow in m3/s. 3 series, 10 steps."
    assert story.without_folders(result, f"Left out {path}, EUR/USD, 1/2/18") == "Left out rain.csv, EUR/USD, 1/2/18"
    assert story.command_line(result) == "tailwait analyze rain.csv --sites=s.csv --out out --columns EUR/USD"
    assert story.title(result).startswith("Whose extremes follow whose: rain.csv, ")


@pytest.mark.parametrize("form", ["array", "long", "projected"])
def test_figures_go_back_on_the_grid(rng, tmp_path, form):
    along = {"lat": [50.5, 50.0], "lon": [179.0, 179.5, -180.0]}
    along = {"y": [7, 9], "x": [30, 20, 10]} if form == "projected" else along
    data = arriving(rng, [0, 2, 4, 0, 2, 4]).assign(s3=np.nan).rename_axis("time")
    array = xr.DataArray(data.to_numpy().reshape(-1, 2, 3), {"time": data.index} | along, name="rain")
    given = array.to_dataframe().reset_index() if form == "long" else array
    tw.analyze(given, quantile=0.97, keep="significant", direct=False, rng=0).save(tmp_path / "result")
    found = tw.load(tmp_path / "result").to_xarray()
    found.to_netcdf(tmp_path / "maps.nc")
    if form == "long":
        found = found.sel(along)
    xr.align(found, array, join="exact")
    assert found["n_links"].dims == tuple(along)
    np.testing.assert_array_equal(found["n_links"], [[4, 4, 4], [np.nan, 4, 4]])
    np.testing.assert_allclose(found["earliness"], [[2.4, 0.4, -1.6], [np.nan, 0.4, -1.6]], atol=0.2)


def test_stations_lie_along_a_series_dimension(rng):
    found = analysed(arriving(rng, [0, 1, 2]), {"x": [0.0, 3, 9], "y": [0.0, 4, 12]}).to_xarray()
    assert found["series"].to_numpy().tolist() == ["s0", "s1", "s2"]
    assert found["x"].to_numpy().tolist() == [0, 3, 9]
    np.testing.assert_allclose(found["mean_link_length"], [10, 7.5, 12.5])
