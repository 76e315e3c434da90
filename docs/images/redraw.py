"""Redraw the manual's pictures: `make pictures`. It needs the real records, and Chromium on the PATH.

Name some pages, such as `rivers gallery`, to redraw only theirs. `examples/storm_study.py` draws the storm study.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import examples
import tailwait as tw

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


def draw_examples(page):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        if examples.needs_records(page):
            examples.link_records(Path(scratch))
        examples.run(page, draw=True)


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


chosen = sys.argv[1:] or [page.stem for page in examples.PAGES]
for page in examples.PAGES:
    if page.stem in chosen and examples.pictures(page):
        draw_examples(page)
if "report" in chosen:
    with tempfile.TemporaryDirectory() as scratch:
        draw_report(Path(scratch))
