"""Heavy daily rain at 22 US stations, 1940-2014.

python examples/rain.py DATA [OUT]
"""

import numpy as np
import pandas as pd
from helpers import count_links, folders, panels, save

import tailwait as tw
from tailwait import plot

RAIN, SITES = "precip_us22_1940_2014.csv.gz", "precip_us22_sites.csv"
NEW_YORK, BOSTON = "USW00094728", "USW00014739"

data, out = folders(RAIN, SITES)
rain = tw.read(data / RAIN)
result = tw.analyze(rain, sites=data / SITES, rng=0)
welch = tw.analyze(rain, sites=data / SITES, test="welch")

pairs = result.pairs
print(f"Quantile: {result.quantile}")
count_links(pairs, "All pairs")
for band, part in pairs.groupby(pd.cut(pairs["distance"], [0, 500, 1000, np.inf]), observed=True):
    count_links(part, f"{band.left:g} to {band.right:g} km, median KS {part['ks'].median():.2f}")
print(f"New York to Boston, Welch's q: {result.pair(NEW_YORK, BOSTON).statistics['welch_q']:.2g}")
print(result.pair(NEW_YORK, BOSTON))
leads = pairs[pairs["leads"]]
eastward = result.sites.loc[leads["source"], "lon"].to_numpy() < result.sites.loc[leads["target"], "lon"].to_numpy()
print(f"Leads that point east: {eastward.sum()} of {len(leads)}")

ad, ks, t, score = panels(2, 2, 7.5, 6.5)
plot.matrix(welch, "ad", dots=False, ax=ad)
plot.matrix(welch, "ks", dots=False, ax=ks)
plot.matrix(welch, "t", ax=t)
plot.matrix(result, "score", ax=score)
save(score, out / "rain_matrices.png")
for ax, statistic in zip(panels(1, 2, 5.5, 4), ["ks", "score"], strict=True):
    plot.distance(result, statistic, ax=ax)
save(ax, out / "rain_distance.png")
save(plot.sites(result), out / "rain_sites.png")
save(plot.network(result), out / "rain_network.png")
save(plot.series(result, BOSTON, rain), out / "rain_series.png")
result.report(out / "rain.html")
