"""The size of the report for many series, the time to write it, and the time until it can be used.

    python benchmarks/report_size.py [--series 500] [--steps 10000]

The browser's columns need Playwright, and Chromium or Chrome on the PATH.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_table

import tailwait as tw


def clustered(n_series, n_steps):
    """Heavy-tailed series in groups of 20 that share shocks, each at its own lag, at random places."""
    rng = np.random.default_rng(0)
    groups = np.arange(n_series) // 20
    shocks = rng.standard_t(3, (groups[-1] + 1, n_steps))
    data = {
        f"s{i:03}": np.roll(shocks[group], rng.integers(4)) + 2 * rng.standard_t(3, n_steps)
        for i, group in enumerate(groups)
    }
    places = rng.uniform([30, -120], [48, -75], (groups[-1] + 1, 2))[groups] + rng.normal(0, 1, (n_series, 2))
    days = pd.date_range("1990-01-01", periods=n_steps)
    return pd.DataFrame(data, days), pd.DataFrame(places, list(data), ["lat", "lon"])


def in_browser(path, browser):
    """Seconds until the page is drawn, and for each thing that a reader does."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=["--disable-gpu"]).new_page()
        actions = {
            "open": lambda: (page.goto(path.as_uri()), page.wait_for_selector("#status", state="detached")),
            "change the statistic": lambda: page.select_option("#statistic", "t"),
            "show a pair": lambda: page.locator("#pairs tbody tr").nth(3).dispatch_event("click"),
            "search": lambda: page.fill("#search", "s01"),
            "sort": lambda: page.locator("#pairs th button", has_text="Share followed").last.dispatch_event("click"),
        }
        for name, act in actions.items():
            start = time.perf_counter()
            act()
            page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))")
            yield name, time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=500)
    parser.add_argument("--steps", type=int, default=10_000)
    given = parser.parse_args()
    data, sites = clustered(given.series, given.steps)
    result = tw.analyze(data, sites=sites, quantile=0.975, rng=0, progress=True)
    print(f"{given.series:,} series, {len(result.pairs):,} pairs, {result.pairs['significant'].sum():,} significant")
    with tempfile.TemporaryDirectory() as folder:
        result.pair("s000", "s001").profile()  # compiling is no part of the time
        start = time.process_time()
        path = result.report(Path(folder) / "report.html")
        cells = {"size": f"{path.stat().st_size / 1e6:.1f} MB"}
        cells["CPU time to write"] = f"{time.process_time() - start:.1f} s"
        browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
        for name, seconds in in_browser(path, browser) if browser else []:
            cells[f"to {name}"] = f"{seconds:.1f} s"
    print_table(cells, [cells.values()])


if __name__ == "__main__":
    main()
