"""Sharp falls of twelve currencies against the US dollar, 1988-1997.

python examples/currencies.py DATA [OUT]
"""

from helpers import count_links, folders, panels, save

import tailwait as tw
from tailwait import plot

RATES = "fx12_paper_currencies_1988_1997.csv"
EUROPE = ["BEF", "FRF", "DEM", "NLG", "ESP", "SEK", "CHF", "GBP"]

data, out = folders(RATES)
rates = tw.read(data / RATES)
rates = rates[[*EUROPE, *rates.columns.difference(EUROPE)]]
result = tw.analyze(rates, transform="log-returns", tail="lower", rng=0)
welch = tw.analyze(rates, transform="log-returns", tail="lower", test="welch")

pairs = result.pairs
print(f"Quantile: {result.quantile}")
count_links(pairs, "All pairs")
european = pairs["source"].isin(EUROPE).astype(int) + pairs["target"].isin(EUROPE)
for n, title in ((2, "Within Europe"), (1, "Europe and the rest"), (0, "Among the rest")):
    count_links(pairs[european == n], title)
as_printed = tw.analyze(rates[EUROPE], transform="log-returns", tail="lower", same_step="skip", direct=False, rng=0)
count_links(as_printed.pairs, "Within Europe, same day skipped")
for role in ("source", "target"):
    krona = pairs[(european == 2) & (pairs[role] == "SEK")]
    count_links(krona, f"SEK as {role} in Europe, mean AD {krona['ad'].mean():.0f}")
for row in pairs[pairs["source"].isin(["AUD", "JPY"]) & pairs["target"].isin(["NZD", "DEM"])].itertuples():
    print(result.pair(row.source, row.target))

ad, t, ratio = panels(1, 3, 5, 4.3)
plot.matrix(welch, "ad", dots=False, ax=ad)
plot.matrix(welch, "t", ax=t)
plot.matrix(result, "ratio", ax=ratio)
save(ratio, out / "currencies_matrices.png")
save(plot.series(result, "DEM", rates), out / "currencies_series.png")
result.report(out / "currencies.html")
