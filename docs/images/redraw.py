"""Redraw the pictures of the demo and of the report. It needs the `test` extra, and Chromium on the PATH.

python docs/images/redraw.py
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from playwright.sync_api import sync_playwright

import tailwait as tw
from tailwait import plot

HERE = Path(__file__).parent

# A town, where it is, the next one downstream, and the days that a simulated flood takes to get there.
RIVER = [
    ("Basel", 47.56, 7.59, "Strasbourg", 1),
    ("Strasbourg", 48.58, 7.80, "Mannheim", 1),
    ("Stuttgart", 48.80, 9.21, "Mannheim", 2),
    ("Mannheim", 49.49, 8.45, "Mainz", 1),
    ("Bamberg", 49.90, 10.88, "Würzburg", 1),
    ("Würzburg", 49.79, 9.93, "Mainz", 2),
    ("Mainz", 50.00, 8.28, "Koblenz", 1),
    ("Metz", 49.12, 6.17, "Trier", 1),
    ("Trier", 49.76, 6.63, "Koblenz", 2),
    ("Koblenz", 50.36, 7.61, "Cologne", 1),
    ("Cologne", 50.94, 6.96, None, 0),
]


def draw_demo(folder):
    subprocess.run([sys.executable, "-m", "tailwait", "demo", "--out", folder], check=True)
    result = tw.load(folder)
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    network, chances = figure.subplots(1, 2, width_ratios=[1.15, 1])
    plot.network(result, ax=network)

    rows = result.links.head(10).merge(result.chance(0), on=["source", "target"])
    rows = rows.sort_values("chance", ascending=False)
    names = rows["target"] + " given " + rows["source"]
    errors = [rows["chance"] - rows["low"], rows["high"] - rows["chance"]]
    chances.errorbar(rows["chance"], names, xerr=errors, fmt="o", color="#0072b2", label="that day, with 95% interval")
    chances.plot(rows["usually"], names, "|", ms=10, mew=2, color="#767676", label="on any day")
    chances.set(xlim=(0, 1), xlabel="Chance of a sharp fall, for the ten strongest direct links")
    chances.xaxis.set_major_formatter(PercentFormatter(1))
    chances.invert_yaxis()
    chances.spines[["top", "right"]].set_visible(False)
    chances.legend(frameon=False, fontsize="small", ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    figure.suptitle("When one currency falls sharply against the euro, which others fall too? (ECB rates, 1999-2024)")
    figure.savefig(HERE / "demo.png", dpi=115)


def draw_report(folder):
    rng, days = np.random.default_rng(0), pd.date_range("1990", "2019-12-31", name="date")
    flow = pd.DataFrame(rng.pareto(2.5, (len(days), len(RIVER))), days, [town for town, *_ in RIVER])
    for town, _, _, downstream, delay in RIVER[:-1]:
        flow[downstream] += np.roll(flow[town], delay)
    flow.to_csv(folder / "simulated-rhine.csv")
    sites = pd.DataFrame([place[1:3] for place in RIVER], flow.columns, ["lat", "lon"])
    report = tw.analyze(folder / "simulated-rhine.csv", sites=sites, rng=0).report(folder / "rhine.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1100, "height": 1800})
        page.goto(report.as_uri())
        page.wait_for_selector("#status", state="detached")
        page.fill("#search", "Metz Koblenz")
        page.locator("#pairs tbody tr").first.dispatch_event("click")
        page.wait_for_timeout(1000)  # for the page to glide to the pair
        page.evaluate("scrollTo(0, 0)")
        box = page.locator("#network-caption").bounding_box()
        page.screenshot(
            path=HERE / "report.png", clip={"x": 0, "y": 0, "width": 1100, "height": box["y"] + box["height"] + 12}
        )


with tempfile.TemporaryDirectory() as scratch:
    draw_demo(Path(scratch))
    draw_report(Path(scratch))
