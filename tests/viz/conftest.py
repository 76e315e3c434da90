import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from samples import HOSTILE_NAMES, linked
from tailwait._viz import basemap
from viz.browsing import Window
from viz.by_hand import made, page_of

matplotlib.use("Agg")

FLAGS = [
    "--disable-gpu",
    "--disable-gpu-compositing",
    "--disable-software-rasterizer",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    # Chromium builds parts of its own window as web pages, which takes longer than the report does.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup",
]


@pytest.fixture(autouse=True)
def _close_figures():
    from matplotlib import pyplot as plt

    yield
    plt.close("all")


@pytest.fixture(scope="session")
def hostile_data():
    """The first series leads the second by two days, and one series has no events."""
    return linked(names=[*HOSTILE_NAMES, "$a$ & \\b", "_flat"]).assign(_flat=1.0)


@pytest.fixture(scope="session")
def hostile(hostile_data):
    sites = pd.DataFrame(
        {
            "lat": [10, 11, 12, 10, 13, np.nan, 12],
            "lon": [178, -179, 179, -177, 177, np.nan, -178],
            "group": ["<i>", "$g$", "<i>", "$g$", "_h", None, "_h"],
        },
        hostile_data.columns,
    )
    return tw.analyze(hostile_data, sites=sites, quantile=0.95, rng=0)


AWKWARD = {
    "two series": lambda: tw.analyze(linked(names="ab"), rng=0),
    "nothing significant": lambda: tw.analyze(linked(share=0), fdr=1e-4, rng=0),
    "no pair kept": lambda: tw.analyze(linked(share=0), fdr=1e-4, keep="significant", rng=0),
    "no events": lambda: tw.analyze(linked(), high=99, rng=0),
    "one source": lambda: tw.analyze(linked(), sources=["a"], alternative="two-sided", same_step="skip", rng=0),
    "welch": lambda: tw.analyze(linked(), test="welch"),
    "event times": lambda: tw.analyze(tw.Events({"a": np.arange(0, 9e4, 997), "b": np.arange(3, 9e4, 1009)}), rng=0),
}


@pytest.fixture(scope="session", params=AWKWARD)
def awkward(request):
    return AWKWARD[request.param]()


@pytest.fixture(scope="session")
def crowded():
    """Sixty sites with long names, some almost on top of each other."""
    rng = np.random.default_rng(0)
    data = linked(1500, [f"id{n}" for n in range(60)])
    places = rng.uniform([40, -5], [50, 15], (60, 2))
    places[1:6] = places[0] + rng.normal(0, 0.1, (5, 2))
    sites = pd.DataFrame(places, data.columns, ["lat", "lon"]).assign(name=[f"STATION {n} AIRPORT" for n in range(60)])
    return tw.analyze(data, sites=sites, sources=data.columns[:12], quantile=0.9, rng=0)


@pytest.fixture(scope="session")
def river():
    """Floods pass gauges g0, g1 and g2 on the Danube; g3 shares the last one's water in the same day."""
    flows = np.random.default_rng(0).pareto(2.5, (4, 3000))
    flows[1] += np.roll(flows[0], 2)
    flows[2] += np.roll(flows[1], 1)
    flows[3] += flows[2]
    data = pd.DataFrame(flows.T, pd.date_range("2000", periods=3000), [f"g{n}" for n in range(4)])
    sites = {
        "name": ["Ulm", "<i>Kelheim", "Passau", "Linz"],
        "lat": [48.4, 48.9, 48.6, 48.3],
        "lon": [10, 11.9, 13.5, 14.3],
    }
    return tw.analyze(data, sites=pd.DataFrame(sites, data.columns), quantile=0.95, rng=0)


@pytest.fixture(scope="session")
def unplaced(river):
    """The river, without its coordinates."""
    return replace(river, sites=river.sites[["name"]])


@pytest.fixture(scope="session")
def paired(river):
    """The river, with its gauges as the rain and the flow of two places."""
    names = ["rain Upper Ulm", "flow Upper Ulm", "rain Linz", "flow Linz"]
    sites = {"name": names, "group": ["rain", "flow"] * 2, "lat": [48.4, 48.4, 48.3, 48.3], "lon": [10, 10, 14.3, 14.3]}
    return replace(river, sites=pd.DataFrame(sites, river.sites.index))


@pytest.fixture(scope="session")
def grid():
    """Three rows of cells over the Channel, less one. Rain crosses the first two from west to east, a cell a day."""
    rng = np.random.default_rng(0)
    front = rng.pareto(2.5, 1500)
    cells = {(49 + row, column - 2): (row, column) for row in range(3) for column in range(4) if row + column < 5}
    data = {
        f"{lat}_{lon}": (row < 2) * np.roll(front, column) + 0.5 * rng.pareto(2.5, 1500)
        for (lat, lon), (row, column) in cells.items()
    }
    sites = pd.DataFrame(list(cells), list(data), ["lat", "lon"])
    return tw.analyze(pd.DataFrame(data), sites=sites, quantile=0.95, fdr=0.001, direct=False, rng=0)


@pytest.fixture
def _with_maps():
    if not basemap.is_installed():
        pytest.skip("the maps extra is not installed")


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    """A browser's window, in which one report has been opened from its file."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("no Chromium or Chrome on the PATH")
    file = tmp_path_factory.mktemp("browser") / "report.html"
    file.write_text(page_of(made()), "utf-8")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield Window(browser.new_page(), file)
        browser.close()
