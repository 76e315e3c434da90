"""The tables of docs/methods/calibration.md: false alarms, power and discoveries.

    python benchmarks/calibration.py [alarms] [neurons] [far_tail] [power] [discoveries] [metrics] [groups]

All of them take about fifteen minutes on two cores. Rows on real records need ../shared/data.
"""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import worlds
from common import coincidence_p, generator, on_all_cores, percent, print_table
from worlds import DATA, STEPS, noise, plant

import tailwait as tw

analyze = partial(tw.analyze, direct=False, jobs=1)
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
    "a strong tide and a strong daily cycle (with a note)": worlds.tide_and_day,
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


def null_pairs(make, rng, n_panels, quantile=QUANTILE, **options):
    results = (analyze(make(rng, 12), quantile=quantile, rng=rng, **options) for _ in range(n_panels))
    return pd.concat(result.pairs.assign(has_note=bool(result.notes)) for result in results).dropna(subset="p")


def alarms():
    real = {label: worlds.realigned(name) for label, name in REAL.items() if DATA.is_dir()}

    def row(label, make):
        rng, options = generator(label), {"quantile": QUANTILE} | OPTIONS.get(label, {})
        quantile = options["quantile"]
        pairs = null_pairs(make, rng, 300 if label in STATIONARY else 75, **options)
        if "with a note" in label:
            print(f"{label}: {percent(pairs['has_note'], 0)} of the runs had one.", file=sys.stderr)
        peer = np.concatenate([coincidence_p(make(rng, 12), quantile)[~np.eye(12, dtype=bool)] for _ in range(8)])
        rates = percent(pairs["p"] <= 0.05), percent(pairs["p"] <= 0.001, 2), percent(pairs["null"] != "blocks", 0)
        return label, f"{len(pairs):,}", *rates, percent(pairs["welch_p"] <= 0.05), percent(peer <= 0.05, 0)

    header = ["independent series", "pairs", "at 0.05", "at 0.001", "safer null", "Welch at 0.05", "pyunicorn at 0.05"]
    for kinds in (STATIONARY | CHANGING | real, AWKWARD, CYCLES, FAILING):
        print_table(header, on_all_cores(row, kinds.items()))


def metrics():
    tests = ["mean", "ks", "ad", "mmd"]
    kinds = {
        label: (STATIONARY | CHANGING)[label] for label in (*STATIONARY, "season plus trend", "shared long outages")
    }

    def row(label, make):
        return label, *(percent(null_pairs(make, generator(label), 25, test=test)["p"] <= 0.05) for test in tests)

    print_table(["independent series", *tests], on_all_cores(row, kinds.items()))


def neurons(n_runs=20):
    def row(drive, option):
        rng, runs = generator(f"{drive} {option}"), []
        for _ in range(n_runs):
            spikes, onsets = worlds.neurons(rng, drive)
            options = {"none": {}, "timescale": {"timescale": "10ms"}, "trials": {"trials": onsets}}[option]
            runs.append(analyze(spikes, rng=rng, **options).pairs)
        pairs = pd.concat(runs)
        connected, others = pairs.loc[0], pairs.drop(0)
        found = percent(connected["significant"], 0), f"{others['significant'].sum() / n_runs:.2f}"
        return drive, option, *found, percent(others["p"] <= 0.05)

    cases = [(drive, option) for drive in ("stimulus", "rhythm") for option in ("none", "timescale")]
    header = ["shared", "option", "connection found", "other pairs significant", "others at 0.05"]
    print_table(header, on_all_cores(row, [*cases, ("stimulus", "trials")]))


def far_tail(n_series=175):
    def smallest(label, make):
        options, rng = {"quantile": QUANTILE} | OPTIONS.get(label, {}), generator(f"tail of {label}")
        return analyze(make(rng, n_series), rng=rng, **options).pairs["p"].dropna().to_numpy()

    def row(name, kinds):
        p = np.concatenate(list(on_all_cores(smallest, kinds.items())))
        counts = (f"{np.sum(p < level)} ({level * len(p):.1f})" for level in (1e-4, 1e-5))
        return name, f"{len(p):,}", percent(p <= 0.05), *counts

    sets = {"stationary": STATIONARY, "seasons, trends, outages": CHANGING, "harder": AWKWARD, "sharp cycles": CYCLES}
    header = ["independent series", "pairs", "at 0.05", "under 1e-4", "under 1e-5"]
    print_table(header, (row(*one) for one in sets.items()))


def groups():
    def row(label, make):
        rng, p = generator(f"groups of {label}"), []
        for _ in range(25):
            data = make(rng, 10)
            # Each group is four noisy copies of one series: tightly linked within, and not at all between.
            copies = pd.concat([data + 0.3 * noise(rng, 10, len(data)) for _ in range(4)], axis=1, ignore_index=True)
            sites = pd.DataFrame({"group": [f"g{i % 10}" for i in range(40)]}).rename(str)
            p.extend(analyze(copies, quantile=QUANTILE, sites=sites, surrogates=199, rng=rng).groups["p"])
        return label, f"{len(p):,}", percent(np.array(p) <= 0.05)

    labels = ("iid, heavy-tailed", "AR(1), 0.9", "stochastic volatility", "season plus trend")
    print_table(
        ["independent groups", "pairs of groups", "at 0.05"],
        on_all_cores(row, [(label, (STATIONARY | CHANGING)[label]) for label in labels]),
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
            pair = analyze(worlds.dated(values), alternative=side, **how).pairs.iloc[0]
            if number < 200:
                pair["ad_p"] = analyze(worlds.dated(values), test="ad", surrogates=199, **how).pairs["p"].iloc[0]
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
    print_table(["planted", "scan", "lag in window", "calibrated ad", "Welch", "pyunicorn"], on_all_cores(row, cases))


def discoveries():
    def row(label, n_series, n_links, share, n_runs):
        rng, found, false_share = generator(label), [], []
        for _ in range(n_runs):
            values = noise(rng, n_series)
            for link in range(n_links):
                plant(rng, values[:, 2 * link], values[:, 2 * link + 1], share, lambda n: np.full(n, 3))
            pairs = analyze(worlds.dated(values), quantile=QUANTILE, rng=rng).pairs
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
    print_table(["planted at lag 3", "runs", "links found", "false discovery rate"], on_all_cores(row, cases))


if __name__ == "__main__":
    warnings.simplefilter("ignore", tw.TailwaitWarning)
    tables = {table.__name__: table for table in (alarms, neurons, far_tail, power, discoveries, metrics, groups)}
    for name in sys.argv[1:] or tables:
        tables[name]()
