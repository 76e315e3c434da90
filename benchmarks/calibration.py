"""The tables of docs/calibration.md: false alarms, power, discoveries, direction and coverage.

    python benchmarks/calibration.py [alarms] [metrics] [groups] [power] [discoveries] [direction] [coverage] [real]

All of them take about half an hour on two cores. Rows on real records need ../shared/data.
"""

import sys
import warnings
import zlib

import networkx as nx
import numpy as np
import pandas as pd
import worlds
from common import coincidence_p, percent, print_table
from worlds import DATA, STEPS, autoregression, noise, plant

import tailwait as tw

QUANTILE = 0.975
STATIONARY = {
    "iid, heavy-tailed": worlds.heavy_tailed,
    "AR(1), 0.9": worlds.persistent,
    "stochastic volatility": worlds.stochastic_volatility,
    "GARCH(1,1)": worlds.garch,
}
CHANGING = {
    "zero-inflated seasonal rain": worlds.seasonal_rain,
    "a weak season": worlds.weak_season,
    "a daily cycle, hourly data": worlds.daily_cycle,
    "a shared trend": worlds.trend,
    "season plus trend": worlds.season_and_trend,
    "shared long outages": worlds.outages,
}
AWKWARD = {
    "a 25-day monsoon": worlds.monsoon,
    "daily, weekly and yearly cycles plus trend": worlds.daily_and_weekly,
    "monthly data, season plus trend": worlds.monthly,
    "a 200-step cycle, no dates": worlds.undated_season,
    "a 12.42-hour tide": worlds.tide,
    "a weak trend": worlds.weak_trend,
    "a weak daily cycle": worlds.weak_daily_cycle,
    "shared slow regimes": worlds.regimes,
    "wild Fridays, on trading days with holidays": worlds.fridays,
    "a daily cycle with frequent shared outages": worlds.cycle_with_outages,
    "the same scattered 20% of days missing": worlds.scattered_outages,
    "the same, at quantile 0.9": worlds.scattered_outages,
    "the same, at 0.9 with `max_gap=0`": worlds.scattered_outages,
}
CYCLES = {
    "a 3-week season in only 5 years": worlds.sharp_season(1826),
    "a 3-week season plus trend, 10 years": worlds.sharp_season(3652, 0.75),
    "a faint 37-step cycle": worlds.faint_odd_cycle,
    "a sharp 500-step cycle, no dates": worlds.peaks(500, 10, 1.5),
    "the same, with `period=500`": worlds.peaks(500, 10, 1.5),
    "a 9-step peak every 431 steps": worlds.peaks(431, 9, 2.0),
    "the same, faint": worlds.peaks(431, 9, 1.0),
    "the same, on a trend": worlds.peaks(431, 9, 2.0, 0.6),
    "a 3-step peak every 900 steps": worlds.peaks(900, 3, 3.0),
    "a 25-day season, six-hourly, no leap years": worlds.model_calendar("noleap", 365),
    "the same, in 360-day years": worlds.model_calendar("360_day", 360),
}
FAILING = {
    "a 3-week season in only 3 years (with a note)": worlds.sharp_season(1096),
    "a 25-step peak every 1,500 steps": worlds.peaks(1500, 25, 2.0),
}
OPTIONS = {
    "the same, with `period=500`": {"period": 500},
    "Danube, moved by years": {"quantile": 0.95},
    "monthly data, season plus trend": {"quantile": 0.95},
    "the same, at quantile 0.9": {"quantile": 0.9},
    "the same, at 0.9 with `max_gap=0`": {"quantile": 0.9, "max_gap": 0},
}
REAL = {
    "Danube, moved by years": "danube31_1960_2010.csv.gz",
    "US rain, moved by years": "precip_us22_1940_2014.csv.gz",
}


def generator(label):
    """A stream of its own for every row, so that no row depends on which others are run."""
    return np.random.default_rng(zlib.crc32(label.encode()))


def null_pairs(make, rng, n_panels, quantile=QUANTILE, **options):
    tables = [tw.analyze(make(rng, 12), quantile=quantile, rng=rng, **options).pairs for _ in range(n_panels)]
    return pd.concat(tables).dropna(subset="p")


def alarms():
    real = {label: worlds.realigned(name) for label, name in REAL.items() if DATA.is_dir()}

    def row(label, make):
        rng, options = generator(label), {"quantile": QUANTILE} | OPTIONS.get(label, {})
        quantile = options["quantile"]
        pairs = null_pairs(make, rng, 300 if label in STATIONARY else 75, **options)
        peer = np.concatenate([coincidence_p(make(rng, 12), quantile)[~np.eye(12, dtype=bool)] for _ in range(8)])
        rates = percent(pairs["p"] <= 0.05), percent(pairs["p"] <= 0.001, 2), percent(pairs["null"] != "blocks", 0)
        return label, f"{len(pairs):,}", *rates, percent(pairs["welch_p"] <= 0.05), percent(peer <= 0.05, 0)

    header = ["independent series", "pairs", "at 0.05", "at 0.001", "safer null", "Welch at 0.05", "pyunicorn at 0.05"]
    for kinds in (STATIONARY | CHANGING | real, AWKWARD, CYCLES, FAILING):
        print_table(header, (row(*kind) for kind in kinds.items()))


def metrics():
    tests = ["mean", "ks", "ad", "mmd"]
    kinds = {
        label: (STATIONARY | CHANGING)[label] for label in (*STATIONARY, "season plus trend", "shared long outages")
    }
    rows = (
        [label, *(percent(null_pairs(make, generator(label), 25, test=test)["p"] <= 0.05) for test in tests)]
        for label, make in kinds.items()
    )
    print_table(["independent series", *tests], rows)


def groups():
    def row(label, make):
        rng, p = generator(f"groups of {label}"), []
        for _ in range(25):
            data = make(rng, 10)
            # Each group is four noisy copies of one series: tightly linked within, and not at all between.
            copies = pd.concat([data + 0.3 * noise(rng, 10, len(data)) for _ in range(4)], axis=1, ignore_index=True)
            sites = pd.DataFrame({"group": [f"g{i % 10}" for i in range(40)]}).rename(str)
            p.extend(tw.analyze(copies, quantile=QUANTILE, sites=sites, surrogates=199, rng=rng).groups["p"])
        return label, f"{len(p):,}", percent(np.array(p) <= 0.05)

    labels = ("iid, heavy-tailed", "AR(1), 0.9", "stochastic volatility", "season plus trend")
    print_table(
        ["independent groups", "pairs of groups", "at 0.05"],
        (row(label, (STATIONARY | CHANGING)[label]) for label in labels),
    )


def silence(rng, source, target, share=0.4, steps=10):
    for step in np.flatnonzero((source > np.quantile(source, QUANTILE)) & (rng.random(STEPS) < share)):
        target[step + 1 : step + 1 + steps] = -np.abs(target[step + 1 : step + 1 + steps])


def power(n_pairs=1000):
    def row(label, share, lag, season=0.0):
        rng, found = generator(label), []
        for number in range(n_pairs):
            values = noise(rng, 2) + season * worlds.wave(365.25)
            if label.startswith("suppression"):
                silence(rng, *values.T)
            else:
                plant(rng, *values.T, share, lambda n: rng.geometric(1 / 5, n) if lag is None else np.full(n, lag))
            how = {"quantile": QUANTILE, "rng": rng, "sources": "0", "targets": "1"}
            side = "later" if label.startswith("suppression") else "sooner"
            pair = tw.analyze(worlds.dated(values), alternative=side, surrogates=999, **how).pairs.iloc[0]
            if number < 200:
                pair["ad_p"] = tw.analyze(worlds.dated(values), test="ad", surrogates=199, **how).pairs["p"].iloc[0]
                pair["peer_p"] = coincidence_p(values, QUANTILE)[0, 1]
            found.append(pair)
        pairs = pd.DataFrame(found)
        hits = pairs[pairs["p"] <= 0.05]
        first, last = (1, 5) if lag is None else (lag, lag)
        first, last = (1, 10) if side == "later" else (first, last)
        inside = percent((hits["lag_low"] <= last) & (hits["lag_high"] >= first), 0)
        if lag is None and side == "sooner":
            inside += f" ({percent((hits['lag_low'] <= 5) & (hits['lag_high'] >= 5), 0)} hold lag 5)"
        others = (percent(pairs[column].dropna() <= 0.05, 0) for column in ("ad_p", "welch_p", "peer_p"))
        return label, percent(pairs["p"] <= 0.05, 0), inside, *others

    cases = [
        ("5% at lag 0", 0.05, 0),
        ("10% at lag 2", 0.1, 2),
        ("15% at lag 8", 0.15, 8),
        ("15% at a geometric lag, mean 5", 0.15, None),
        ("30% at lag 20", 0.3, 20),
        ("30% at lag 20, in a shared season", 0.3, 20, 0.7),
        ("15% at a geometric lag, in a shared season", 0.15, None, 0.7),
        ("suppression: 40% silence 10 steps", 0.4, None),
    ]
    print_table(
        ["planted", "scan", "lag in window", "calibrated ad", "Welch", "pyunicorn"], (row(*case) for case in cases)
    )


def discoveries():
    def row(label, n_series, n_links, share, n_runs):
        rng, found, false_share = generator(label), [], []
        for _ in range(n_runs):
            values = noise(rng, n_series)
            for link in range(n_links):
                plant(rng, values[:, 2 * link], values[:, 2 * link + 1], share, lambda n: np.full(n, 3))
            pairs = tw.analyze(worlds.dated(values), quantile=QUANTILE, rng=rng).pairs
            source, target = (pairs[role].astype(int) for role in ("source", "target"))
            planted = (target == source + 1) & (source % 2 == 0) & (source < 2 * n_links)
            found.append(pairs["significant"][planted].mean())
            false_share.append((pairs["significant"] & ~planted).sum() / max(1, pairs["significant"].sum()))
        return label, n_runs, percent(found, 0), f"{np.mean(false_share):.3f}"

    cases = [
        ("1 link (40%) among 200 series", 200, 1, 0.4, 20),
        ("30 links (40%) among 60 series", 60, 30, 0.4, 100),
        ("30 links (10%) among 60 series", 60, 30, 0.1, 100),
    ]
    print_table(["planted at lag 3", "runs", "links found", "false discovery rate"], (row(*case) for case in cases))


def direction(n_pairs=2000):
    def volatile(rng):
        return np.exp(0.75 * autoregression(rng, 1, 0.98)) * (noise(rng, 1) + noise(rng, 2))

    def floods(rng):
        rain = rng.exponential(size=(STEPS, 1)) ** 3 * rng.lognormal(0, 0.5, (STEPS, 2))
        return np.column_stack(
            [worlds.signal.lfilter([1], [1, -m], r) for m, r in zip((0.7, 0.9), rain.T, strict=True)]
        )

    drivers = {
        "iid driver": lambda rng: noise(rng, 1) + noise(rng, 2),
        "AR(1) 0.9 driver": lambda rng: autoregression(rng, 1, 0.9) + 0.5 * noise(rng, 2),
        "shared stochastic volatility": volatile,
        "AR(1) 0.9 driver, one series five times noisier": lambda rng: (
            autoregression(rng, 1, 0.9) + [0.2, 1] * noise(rng, 2)
        ),
        "iid driver, seasons three months apart": lambda rng: (
            noise(rng, 1) + noise(rng, 2) + 0.7 * worlds.wave(365.25, phase=np.array([0, 0.25]))
        ),
        "iid driver, daily cycles three hours apart": lambda rng: (
            noise(rng, 1) + noise(rng, 2) + worlds.wave(24, phase=np.array([0, 0.125]))
        ),
        "the same rain, one river slower to fall": floods,
    }

    def row(label, make):
        rng = generator(label)
        runs = (tw.analyze(worlds.dated(make(rng)), quantile=QUANTILE, surrogates=199, rng=rng) for _ in range(n_pairs))
        return label, percent([run.pairs["leads"].any() for run in runs])

    print_table(["common driver, no lag", "a leader is named"], (row(*driver) for driver in drivers.items()))


def coverage(n_pairs=1000, longer=200):
    def planted(rng, steps):
        values = noise(rng, 2, steps)
        plant(rng, *values.T, 0.3, lambda n: np.full(n, 2))
        return values

    def volatile(rng, steps):
        values = np.exp(0.5 * autoregression(rng, 2, 0.98, steps)) * noise(rng, 2, steps)
        plant(rng, *values.T, 0.3, lambda n: np.full(n, 2))
        return values

    def driven(rng, steps):
        driver = autoregression(rng, 1, 0.7, steps + 1)
        return np.hstack([driver[1:], driver[:-1]]) + 0.5 * noise(rng, 2, steps)

    def row(label, make):
        rng, covered = generator(label), []
        whole = make(rng, longer * STEPS)
        truth = Truth(tw.analyze(whole, quantile=QUANTILE, surrogates=1, rng=rng), whole, longer)
        for _ in range(n_pairs):
            pair = tw.analyze(make(rng, STEPS), quantile=QUANTILE, surrogates=1, rng=rng).pair("0", "1")
            intervals, values = pair.intervals(resamples=299), truth.of(pair.statistics)
            covered.append((intervals["low"] <= values) & (values <= intervals["high"]))
        return label, *map(percent, np.transpose(covered))

    kinds = {"30% at lag 2": planted, "the same, clustered": volatile, "a lagged AR(1) driver": driven}
    print_table(["link", "mean difference", "ks", "ad", "mmd", "ratio", "lead"], (row(*kind) for kind in kinds.items()))


class Truth:
    """What a short record's statistics estimate, read from a record `longer` times as long."""

    def __init__(self, result, values, longer):
        self.row, self.longer, self.values = result.pair("0", "1").statistics, longer, values
        self.source, self.target = (events["step"].to_numpy() for _, events in result.events.groupby("series"))
        self.profiles = {}

    def of(self, short):
        """The ratio is against the short record's null, and it and the lead are at the short record's lags."""
        null = {"null": short["null"]} | {
            name: int(short[f"null_{name}"]) for name in ("period", "block") if pd.notna(short[f"null_{name}"])
        }
        if (key := tuple(null.items())) not in self.profiles:
            result = tw.analyze(self.values, quantile=QUANTILE, surrogates=1, rng=0, **null)
            self.profiles[key] = result.pair("0", "1").profile(surrogates=2)
        profile = self.profiles[key]
        window = profile[profile["lag_low"].between(short["lag_low"], short["lag_high"])]
        low, high = short["lead_lag_low"], short["lead_lag_high"]
        after, before = (
            np.sum(np.searchsorted(b, a + int(high), "right") - np.searchsorted(b, a + int(low)))
            for a, b in ((self.source, self.target), (self.target, self.source))
        )
        row = self.row
        paper = [row["mean_wait"] - row["mean_baseline"], row["ks"], row["ad"] / self.longer, row["mmd"]]
        return np.array(
            [*paper, window["observed"].sum() / window["expected"].sum(), (after - before) / (after + before)]
        )


def real():
    if not DATA.is_dir():
        return
    leads = tw.analyze(DATA / "danube31_1960_2010.csv.gz", quantile=0.95, rng=0).matrix("leads")
    flows = nx.transitive_closure(nx.DiGraph(pd.read_csv(DATA / "danube31_edges.csv").to_numpy().tolist())).edges
    counts = [
        len(flows),
        sum(leads.loc[up, down] for up, down in flows),
        sum(leads.loc[down, up] for up, down in flows),
    ]
    print_table(["Danube pairs joined by the flow", "lead downstream", "lead upstream"], [counts])


if __name__ == "__main__":
    warnings.simplefilter("ignore", tw.TailwaitWarning)
    tables = {
        table.__name__: table for table in (alarms, metrics, groups, power, discoveries, direction, coverage, real)
    }
    for name in sys.argv[1:] or tables:
        tables[name]()
