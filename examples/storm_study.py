"""The paper's simulation study at full size: how dependence between sites falls with distance.

    python examples/storm_study.py [FOLDER]

It simulates 25 sites for a million hours, once exactly and once by the paper's truncated recipe, and draws four
statistics against distance for each. It takes about half a minute, and writes storm_study.png.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import tailwait as tw
from tailwait import msv, plot

STATISTICS = ["ad", "ks", "mmd", "t"]

study = msv.preset("paper")
simulators = {"Exact process": {}, "Truncated recipe": {"method": "truncated", "box": study.box}}
figure = Figure(figsize=(16, 8), layout="constrained")

for row, (title, options) in zip(figure.subfigures(2), simulators.items(), strict=True):
    data = study.model.simulate(study.sites, steps=study.steps, dt=study.dt, rng=0, progress=True, **options)
    result = tw.analyze(data.rename_axis("hours"), quantile=0.995, sites=study.sites, rng=0, progress=True)
    del data
    print(f"\n{title}: rank correlation with distance")
    print(result.pairs[STATISTICS].corrwith(result.pairs["distance"], method="spearman").round(2).to_string())
    row.suptitle(title)
    for ax, statistic in zip(row.subplots(1, 4), STATISTICS, strict=True):
        plot.distance(result, statistic, ax=ax).set_xlabel("Distance (500 km)")

path = Path(sys.argv[1] if len(sys.argv) > 1 else ".") / "storm_study.png"
path.parent.mkdir(parents=True, exist_ok=True)
figure.savefig(path, dpi=110)
print(f"\nWrote {path}")
