"""Redraw this folder's pictures from `tailwait demo`. The last needs Playwright, and Chromium on the PATH.

python docs/images/redraw.py
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import tailwait as tw
from tailwait import plot

HERE = Path(__file__).parent

with tempfile.TemporaryDirectory() as folder:
    subprocess.run([sys.executable, "-m", "tailwait", "demo", "--out", folder], check=True)
    result = tw.load(folder)

    figure = Figure(figsize=(10, 5.4), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=[3, 2.3])
    plot.matrix(result, "ratio", order="cluster", ax=left.subplots())
    for draw, ax in zip((plot.waits, plot.lag_profile), right.subplots(2), strict=True):
        draw(result.pair("AUD", "NZD"), ax=ax)
    figure.suptitle("When one currency falls sharply against the euro, which others follow? (ECB rates, 1999-2024)")
    figure.savefig(HERE / "demo.png", dpi=115)

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"]).new_page()
        page.goto(result.report(Path(folder) / "report.html").as_uri())
        page.wait_for_selector("#status", state="detached")
        page.locator("#matrix-section").screenshot(path=HERE / "report.png")
