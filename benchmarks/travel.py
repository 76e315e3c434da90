"""How often the heading and speed are stated, and how often their intervals hold the truth.

Run: python benchmarks/travel.py [--worlds 30]
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from common import print_table

import tailwait as tw

N_STEPS, N_STORMS, REACH_KM = 4000, 150, 150
# name: the number of sites, whether the storms travel, and the spread of each site's own delay in steps
WORLDS = {
    "one front, 5 sites": (5, True, 0.0),
    "one front, 12 sites": (12, True, 0.0),
    "one front and local delays of 0.3, 12 sites": (12, True, 0.3),
    "local delays of 1 alone, 5 sites": (5, False, 1.0),
    "local delays of 1 alone, 12 sites": (12, False, 1.0),
}
COLUMNS = {
    "stated": "heading stated",
    "speed held": "of those: speed in its interval",
    "heading held": "heading in its interval",
    "speed error": "mean error of speed",
    "dating note": "with the note",
}


def trial(rng: np.random.Generator, n_sites: int, travels: bool, local: float) -> dict[str, float]:
    sites = pd.DataFrame(rng.uniform(-REACH_KM, REACH_KM, (n_sites, 2)), columns=["x", "y"]).rename("s{}".format)
    heading, speed = rng.uniform(0, 2 * np.pi), np.exp(rng.uniform(np.log(30), np.log(200)))
    delays = travels * sites.to_numpy() @ [np.sin(heading), np.cos(heading)] / speed + rng.normal(0, local, n_sites)
    starts, values = rng.uniform(50, N_STEPS - 50, N_STORMS), rng.random((N_STEPS, n_sites))
    for site, delay in enumerate(delays):
        arrivals = starts + delay + rng.normal(0, 0.5, N_STORMS)
        values[arrivals[rng.random(N_STORMS) < 0.7].astype(int), site] += 2
    data = pd.DataFrame(values, columns=sites.index)
    result = tw.analyze(data, sites=sites, quantile=0.97, direct=False, rng=rng, jobs=1)
    row = {"dating note": any("dating error" in note for note in result.notes)}
    found = result.travel
    if found is None or not travels:
        return row | {"stated": found is not None}
    return row | {
        "stated": True,
        "speed held": found.speed_low <= speed <= found.speed_high,
        "heading held": abs((found.heading - np.degrees(heading) + 180) % 360 - 180) <= found.heading_margin,
        "speed error": abs(found.speed / speed - 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worlds", type=int, default=30)
    n_worlds, rng = parser.parse_args().worlds, np.random.default_rng(0)
    warnings.simplefilter("ignore", tw.TailwaitWarning)
    rows = {
        name: pd.DataFrame([trial(rng, *world) for _ in range(n_worlds)]).astype(float).mean()
        for name, world in WORLDS.items()
    }
    print_table(
        ["world", *COLUMNS.values()],
        ([name, *(f"{means[key]:.0%}" if key in means else "" for key in COLUMNS)] for name, means in rows.items()),
    )


if __name__ == "__main__":
    main()
