"""The paper's simulation study: its statistics by distance, and its central limit claim. Takes half a minute."""

import numpy as np
import pandas as pd
from common import percent, print_table
from scipy import fft, stats

import tailwait as tw
from tailwait import msv

STUDY = msv.preset("paper")
BANDS = {"under 1": 1, "1 to 2": 2, "2 to 4": 4, "4 to 8": 8, "over 8": np.inf}


def analysed(**options):
    data = STUDY.model.simulate(STUDY.sites, steps=STUDY.steps, dt=STUDY.dt, rng=0, **options)
    return tw.analyze(data, quantile=0.995, sites=STUDY.sites, test="welch", rng=0)


def by_distance(name, pairs):
    for band, rows in pairs.groupby(pd.cut(pairs["distance"], [0, *BANDS.values()], labels=list(BANDS))):
        means = [
            f"{rows[column].mean():z.{digits}f}" for column, digits in [("ad", 1), ("ks", 3), ("mmd", 4), ("t", 1)]
        ]
        yield name, band, len(rows), *means, percent(rows["t"] < 0, 0)


def block_means(waits, size):
    """Standardised means of consecutive waits, so any dependence between them shows."""
    means = waits[: len(waits) // size * size].reshape(-1, size).mean(axis=1)
    return (means - waits.mean()) / (waits.std(ddof=1) * np.sqrt(1 / size - 1 / len(waits)))


def distance_if_independent(waits, size):
    """The Kolmogorov distance from normal of the mean of `size` independent draws, exact by convolution."""
    mean, spread = size * waits.mean(), np.sqrt(size) * waits.std()
    length = fft.next_fast_len(int(mean + 8 * spread + waits.max()), real=True)
    cdf = fft.irfft(fft.rfft(np.bincount(waits) / len(waits), length) ** size, length).cumsum()
    totals = np.arange(0, length, 1 + length // 5000)
    return np.abs(cdf[totals] - stats.norm.cdf(totals + 0.5, mean, spread)).max()


def central_limit(result):
    pairs = [result.pair(source, target) for source, target in result.pairs[["source", "target"]].to_numpy()]
    baselines = {pair.target: pair.baseline_waits for pair in pairs}
    for name, samples in [("baseline", list(baselines.values())), ("pair", [pair.waits for pair in pairs])]:
        for size in (5, 20, 75):
            means = np.concatenate([block_means(waits, size) for waits in samples])
            worst = max(distance_if_independent(waits, size) for waits in samples)
            found = stats.kstest(means, "norm").statistic
            yield name, size, f"{len(means):,}", f"{means.std():.2f}", f"{found:.3f}", f"{worst:.3f}"


if __name__ == "__main__":
    results = {"exact": analysed(), "truncated": analysed(method="truncated", box=STUDY.box)}
    print_table(
        ["simulator", "distance", "pairs", "`ad`", "`ks`", "`mmd`", "`t`", "`t` negative"],
        [row for name, result in results.items() for row in by_distance(name, result.pairs)],
    )
    print_table(
        ["waits", "per mean", "means", "their s.d.", "distance from normal", "worst site or pair"],
        central_limit(results["exact"]),
    )
