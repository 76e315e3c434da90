"""Floods at 31 gauges of the upper Danube basin, 1960-2010, where the river says who should lead.

python examples/danube.py DATA [OUT]
"""

import networkx as nx
import pandas as pd
from helpers import count_links, folders, panels, save

import tailwait as tw
from tailwait import plot

FLOWS, SITES, EDGES = "danube31_1960_2010.csv.gz", "danube31_sites.csv", "danube31_edges.csv"
HEADWATER, OUTLET = "s12", "s01"

data, out = folders(FLOWS, SITES, EDGES)
flows = tw.read(data / FLOWS)
result = tw.analyze(flows, quantile=0.95, sites=data / SITES, group="river", rng=0)

river = nx.from_pandas_edgelist(pd.read_csv(data / EDGES), "upstream", "downstream", create_using=nx.DiGraph)
downstream = list(nx.transitive_closure(river).edges)
pairs = result.pairs.set_index(["source", "target"])
count_links(pairs, "All pairs")
print(f"Flow-connected pairs: {len(downstream)}")
count_links(pairs.loc[downstream], "Downstream")
count_links(pairs.loc[[ends[::-1] for ends in downstream]], "Upstream")
print(result.pair(HEADWATER, OUTLET))

score, lead = panels(1, 2, 7.5, 6)
plot.matrix(result, "score", ax=score)
plot.matrix(result, "lead", ax=lead)
save(lead, out / "danube_matrices.png")
waits, profile = panels(1, 2, 5.5, 4)
plot.waits(result.pair(HEADWATER, OUTLET), ax=waits)
plot.lag_profile(result.pair(HEADWATER, OUTLET), ax=profile)
save(profile, out / "danube_pair.png")
save(plot.network(result), out / "danube_network.png")
save(plot.series(result, OUTLET, flows), out / "danube_series.png")
result.report(out / "danube.html")
