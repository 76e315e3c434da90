"""Spike times of 35 units in a human hippocampus and amygdala.

python examples/electrophysiology.py DATA [OUT]
"""

from helpers import count_links, folders, panels, save

import tailwait as tw
from tailwait import plot

SPIKES, SITES = "spikes_human35_times.csv.gz", "spikes_human35_sites.csv"

data, out = folders(SPIKES, SITES)
result = tw.analyze(tw.read(data / SPIKES, step="5ms"), sites=data / SITES, rng=0, progress=True)

pairs = result.pairs
count_links(pairs, "All pairs")
print(f"Links that start at lag 0: {(pairs['significant'] & (pairs['lag_low'] == 0)).sum()}")
print(result.groups[["source", "target", "ratio", "lag_low", "lag_high", "significant", "leads"]].round(2).to_string())
# If AD mostly measures how bursty the target is, the target alone explains its spread.
for role in ("source", "target"):
    explained = pairs.groupby(role)["ad"].transform("mean").var() / pairs["ad"].var()
    print(f"Variance of AD explained by the {role}: {explained:.0%}")

ad, score = panels(1, 2, 8, 6)
plot.matrix(result, "ad", dots=False, ax=ad)
plot.matrix(result, "score", ax=score)
save(score, out / "electrophysiology_matrices.png")
welch, scan, profile = panels(1, 3, 5, 3.8)
plot.histogram(result, "welch_q", ax=welch)
plot.histogram(result, "p", ax=scan)
plot.lag_profile(result.pair(*result.top(1).iloc[0][["source", "target"]]), ax=profile)
save(profile, out / "electrophysiology_tests.png")
save(plot.network(result), out / "electrophysiology_network.png")
result.report(out / "electrophysiology.html")
