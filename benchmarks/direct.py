"""The tables of docs/direct-links.md.

    python benchmarks/direct.py [networks] [nulls] [markets] [synapses] [real] [alarms] [speed] [peers] [--data FOLDER]

Without a name it runs all but the peers, which need tigramite and tick; direct_peers.py also runs by itself.
"""

import argparse
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import networks as simulated
import networkx as nx
import numpy as np
from common import f1, percent, print_table, true_links, unordered
from speed import peak_megabytes

import tailwait as tw
from tailwait._api import analysis

warnings.simplefilter("ignore", tw.TailwaitWarning)


def analysed(data, **options):
    """The result, and the CPU seconds that its direct links took."""
    step, spent = analysis.with_direct_links, []

    def timed(*arguments):
        started = time.process_time()
        findings = step(*arguments)
        spent.append(time.process_time() - started)
        return findings

    analysis.with_direct_links = timed
    try:
        return tw.analyze(data, rng=0, **options), spent[0]
    finally:
        analysis.with_direct_links = step


def ends(links):
    return set(zip(links["source"], links["target"], strict=True))


def counts(result, truth):
    """Links that are right, found and true, without direction; then arrows that are right, and all arrows."""
    found, arrows = unordered(ends(result.links)), ends(result.links[result.links["directed"]])
    return np.array(
        [len(found & unordered(truth)), len(found), len(unordered(truth)), len(arrows & truth), len(arrows)]
    )


def seeds(n):
    return map(np.random.default_rng, range(100, 100 + n))


def networks(folder):
    def row(kind):
        worlds = (simulated.network(rng, kind) for rng in seeds(5))
        right, found, true, right_arrows, arrows = sum(counts(analysed(data)[0], truth) for data, truth in worlds)
        return kind, true, f"{right / found:.2f}", f"{right / true:.2f}", f"{right_arrows} of {arrows}"

    print_table(["kind", "true links", "precision", "recall", "arrows right"], map(row, simulated.KINDS))


def nulls(folder):
    def row(kind):
        apart = (simulated.dated({i: simulated.shocks(rng, kind, 3000) for i in range(6)}) for rng in seeds(100))
        any_link = [len(analysed(data)[0].links) > 0 for data in apart]
        results = (analysed(simulated.followers(rng, kind)[0])[0] for rng in seeds(5))
        direct = [result.pairs.query("source != 'driver' and target != 'driver'")["direct"] for result in results]
        return kind, percent(any_link, 0), percent(np.concatenate(direct))

    header = ["kind", "independent series: runs with a link", "one driver: followers' pairs called direct"]
    print_table(header, map(row, ("gaussian", "heavy", "volatile", "seasonal")))


def markets(folder):
    def row(sectors, members, given):
        worlds = (simulated.market(rng, sectors, members) for rng in seeds(2))
        right, found, true, *_ = sum(
            counts(analysed(data, tail="lower", given=given)[0], truth) for data, truth in worlds
        )
        return f"{sectors} of {members}", given or "", f"{right} of {true}", found - right

    rows = (row(*case) for case in ((6, 4, None), (6, 4, "mean"), (3, 8, "mean")))
    print_table(["sectors", "`given`", "links within sectors", "links across"], rows)


def synapses(folder):
    def row(rate):
        found, truth = set(), set()
        for run, rng in enumerate(seeds(2)):
            spikes, signs = simulated.neurons(rng, rate=rate)
            links = analysed(spikes, timescale="10ms", alternative="two-sided")[0].links
            found |= {(run, *link) for link in zip(links["source"], links["target"], links["sign"], strict=True)}
            truth |= {(run, *link, sign) for link, sign in signs.items()}
        return rate, len(truth), len(found), f"{f1(found, truth):.2f}"

    print_table(["spikes a second", "synapses", "links", "F1 with direction and sign"], map(row, (5, 10)))


def scored(folder, name, data, **options):
    (result, seconds), truth = analysed(data, **options), true_links(folder, name)
    found, arrows = ends(result.links), ends(result.links[result.links["directed"]])
    backwards = sum(arrow not in truth and arrow[::-1] in truth for arrow in arrows)
    scores = (f"{score:.2f}" for score in (f1(unordered(found), unordered(truth)), f1(found, truth)))
    settings = ", ".join(f"`{key}={value!r}`" for key, value in options.items())
    significant = int(result.pairs["significant"].sum())
    return (
        name,
        settings,
        len(truth),
        significant,
        len(found),
        *scores,
        f"{backwards} of {len(arrows)}",
        f"{seconds:.1f}",
    )


SCORED = ["data", "options", "true links", "significant pairs", "links", "F1", "F1 with direction"]
SCORED += ["arrows backwards", "CPU seconds"]


def real(folder):
    cases = [("danube31", "_1960_2010", {}), ("delaware21", "", {})]
    cases += [(name, "_times", {"timescale": "10ms"}) for name in ("spycon20", "spycon20_tiny")]
    print_table(SCORED, (scored(folder, name, folder / f"{name}{end}.csv.gz", **how) for name, end, how in cases))
    river, pairs = nx.Graph([*true_links(folder, "danube31")]), analysed(folder / "danube31_1960_2010.csv.gz")[0].pairs
    explained = pairs.dropna(subset="via")[["source", "target", "via"]].to_numpy()
    between = [via in nx.shortest_path(river, a, b) for a, b, via in explained]
    print(f"\nDanube: `via` lies on the river between the two for {percent(between, 0)} of pairs")
    links = analysed(folder / "djia30_2000_2014.csv", transform="log-returns", tail="lower")[0].links
    print(f"\nDow: {len(links)} links:", ", ".join(links["source"] + "-" + links["target"]))


def alarms(folder):
    events = tw.read(folder / "alarms18_times.csv.gz", layout="events", series_column="unit")
    print_table(SCORED, [scored(folder, "alarms18", events)])


def timed_run(size, n):
    """In a process of its own, for its peak memory. A size of None is the spike trains."""
    rng = np.random.default_rng(0)
    if size is None:
        (data, truth), options = (
            simulated.neurons(rng, 100, n, rate=5),
            {"timescale": "10ms", "alternative": "two-sided"},
        )
        analysed(simulated.neurons(rng, 3, 300)[0], **options)
    else:
        (data, truth), options = simulated.network(rng, "heavy", size, n), {}
        analysed(simulated.network(rng, "heavy", 3)[0])
    started = time.process_time()
    result, seconds = analysed(data, **options)
    score = f1(ends(result.links), set(truth))
    return f"{seconds:.1f}", f"{time.process_time() - started:.1f}", f"{peak_megabytes():,.0f}", f"{score:.2f}"


def speed(folder):
    def row(size, n):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            name = f"{size} series of {n:,} steps" if size else "100 spike trains of an hour, 5 a second"
            return name, *pool.submit(timed_run, size, n).result()

    header = ["data", "direct links, CPU seconds", "whole analysis", "peak MB", "F1 with direction"]
    print_table(header, (row(*case) for case in ((30, 10_000), (30, 100_000), (200, 10_000), (None, 3600))))


def peers(folder):
    subprocess.run([sys.executable, Path(__file__).with_name("direct_peers.py"), folder], check=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (networks, nulls, markets, synapses, real, alarms, speed, peers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    chosen = parser.parse_args()
    for part in chosen.parts or list(parts)[:-1]:
        parts[part](chosen.data)
