"""Sharp falls in the 30 Dow Jones stocks, 2000-2014.

python examples/stocks.py DATA [OUT]
"""

from helpers import count_links, folders, panels, save

import tailwait as tw
from tailwait import plot

PRICES = "djia30_2000_2014.csv"
FALLS = {"transform": "log-returns", "tail": "lower"}
NAMED_IN_THE_PAPER = [("cvx", "xom"), ("vz", "t"), ("jpm", "gs")]

data, out = folders(PRICES)
prices = tw.read(data / PRICES)
result = tw.analyze(prices, **FALLS, rng=0)
welch = tw.analyze(prices, **FALLS, test="welch")
as_printed = tw.analyze(prices, **FALLS, test="welch", quantile=result.quantile, same_step="skip")

print(f"Quantile: {result.quantile}")
count_links(result.pairs, "All pairs")
print(f"Links at lag 0 alone: {(result.pairs['significant'] & (result.pairs['lag_high'] == 0)).sum()}")
for title, run in (("Rank by AD", result), ("Rank by AD, same day skipped", as_printed)):
    ranks = run.pairs.set_index(["source", "target"])["ad"].rank(ascending=False)
    both_ways = [ends for pair in NAMED_IN_THE_PAPER for ends in (pair, pair[::-1])]
    print(f"{title}:", ", ".join(f"{source}>{target} {ranks[source, target]:.0f}" for source, target in both_ways))

for ax, statistic in zip(panels(2, 2, 6.5, 5.5), ["ad", "ks", "mmd", "t"], strict=True):
    plot.matrix(welch, statistic, dots=statistic == "t", ax=ax)
save(ax, out / "stocks_matrices.png")
for ax, statistic in zip(panels(2, 3, 4.2, 3), ["ad", "ks", "mmd", "t", "welch_p", "welch_q"], strict=True):
    plot.histogram(welch, statistic, ax=ax)
save(ax, out / "stocks_histograms.png")

record, waits, pickands, sweep = panels(2, 2, 6.5, 3.8)
plot.series(result, "cvx", prices, ax=record)
plot.waits(result.pair("cvx", "xom"), ax=waits)
curves = {f"cvx, {other}": tw.pickands(prices, "cvx", other, block=20, **FALLS) for other in ("xom", "mcd")}
plot.pickands(curves, ax=pickands)
plot.sweep(tw.sweep(prices[["cvx", "xom", "ba", "mcd"]], **FALLS, sources="cvx", rng=0), ax=sweep)
save(sweep, out / "stocks_chevron.png")
save(plot.network(result), out / "stocks_network.png")
result.report(out / "stocks.html")
