"""The tables of docs/methods/direct-links.md.

    python benchmarks/direct.py [rivers] [events] [networks] [nulls] [markets] [hard] [synapses] [speed] [peers]

Without a name it runs all but the peers, which need tigramite and tick; direct_peers.py also runs by itself.
--data names the folder of the real records.
"""

import argparse
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise, starmap
from multiprocessing import get_context
from pathlib import Path

import networks as simulated
import networkx as nx
import numpy as np
import river_worlds
from common import f1, percent, print_table, true_links, unordered
from speed import peak_megabytes
from worlds import weather_grid

import tailwait as tw
from tailwait._api import analysis

warnings.simplefilter("ignore", tw.TailwaitWarning)
CHOSEN_ON = ("danube31_1960_2010", "delaware21", "severn", "blavet", "catchments19")
HELD_OUT = ("willamette", "potomac", "mahanadi", "oudon")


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


def hard(folder):
    def row(label, make, **options):
        scores, n_tested, n_false = [], 0, 0
        for rng in seeds(4):
            data, truth = make(rng)
            links = analysed(data, **options)[0].links
            tested = unordered(ends(links[links["basis"] == "tested"]))
            scores.append(f1(unordered(ends(links)), unordered(truth)))
            n_tested, n_false = n_tested + len(tested), n_false + len(tested - unordered(truth))
        return label, f"{np.mean(scores):.2f}", f"{n_false} of {n_tested}"

    def large_river(steps):
        def make(rng):
            table = river_worlds.river(rng)[0]
            return river_worlds.coarser(table, steps), set(pairwise(table.columns))

        return make

    def rows():
        for shared in (0, 0.7, 0.9):
            yield row(f"an hourly basin, its rain correlated by {shared}", partial(simulated.basin, shared=shared))
        for label, steps in (("15 minutes", 1), ("hour", 4), ("6 hours", 24)):
            yield row(f"a large river, read every {label}", large_river(steps))
        yield row("a tree under a hidden driver", partial(simulated.tree, hidden=1))
        yield row('the same, with `given="mean"`', partial(simulated.tree, hidden=1), given="mean")
        yield row("a tree, each series observed for 35% of the record", simulated.staggered)

    print_table(["world", "F1", "tested links that are false"], rows())


def synapses(folder):
    def row(label, make):
        found, truth = set(), set()
        for run, rng in enumerate(seeds(2)):
            spikes, signs = make(rng)
            links = analysed(spikes, timescale="10ms", alternative="two-sided")[0].links
            found |= {(run, *link) for link in zip(links["source"], links["target"], links["sign"], strict=True)}
            truth |= {(run, *link, sign) for link, sign in signs.items()}
        return label, len(truth), len(found), f"{f1(found, truth):.2f}"

    kinds = {f"{rate} spikes a second": partial(simulated.neurons, rate=rate) for rate in (5, 10)}
    kinds["under waves of shared input"] = simulated.waves
    print_table(["neurons", "synapses", "links", "F1 with direction and sign"], starmap(row, kinds.items()))


SCORED = ["data", "true links", "links", "untested", "F1", "F1 with direction", "arrows backwards"]


def scored(result, truth):
    found, arrows = ends(result.links), ends(result.links[result.links["directed"]])
    backwards = sum(arrow not in truth and arrow[::-1] in truth for arrow in arrows)
    scores = (f"{score:.2f}" for score in (f1(unordered(found), unordered(truth)), f1(found, truth)))
    untested = int((result.links["basis"] != "tested").sum())
    return len(truth), len(found), untested, *scores, f"{backwards} of {backwards + len(arrows & truth)}"


def spanning_tree(table):
    """The maximum spanning tree of the rank correlations."""
    correlations = table.corr("spearman").fillna(0)
    return set(nx.maximum_spanning_tree(nx.from_pandas_adjacency(correlations)).edges)


def rivers(folder):
    def rows():
        scores = []
        for name in (*CHOSEN_ON, *HELD_OUT):
            table, truth = tw.read(folder / f"{name}.csv.gz"), true_links(folder, name.partition("_")[0])
            result = analysed(table)[0]
            scores.append([f1(unordered(one), unordered(truth)) for one in (ends(result.links), spanning_tree(table))])
            yield name.partition("_")[0], *scored(result, truth), f"{scores[-1][1]:.2f}"
        parts = {
            "the first five": scores[: len(CHOSEN_ON)],
            "the last four": scores[len(CHOSEN_ON) :],
            "all nine": scores,
        }
        for label, part in parts.items():
            ours, tree = np.mean(part, axis=0)
            yield f"mean of {label}", "", "", "", f"{ours:.2f}", "", "", f"{tree:.2f}"

    print_table([*SCORED, "F1 of the spanning tree"], rows())
    river, pairs = nx.Graph([*true_links(folder, "danube31")]), analysed(folder / "danube31_1960_2010.csv.gz")[0].pairs
    explained = pairs.dropna(subset="via")[["source", "target", "via"]].to_numpy()
    between = [via in nx.shortest_path(river, a, b) for a, b, via in explained]
    print(f"\nDanube: `via` lies on the river between the two for {percent(between, 0)} of pairs")
    links = analysed(folder / "djia30_2000_2014.csv", transform="log-returns", tail="lower")[0].links
    print(f"\nDow: {len(links)} links:", ", ".join(links["source"] + "-" + links["target"]))


def events(folder):
    def row(name, **options):
        data = folder / f"{name}_times.csv.gz"
        data = data if options else tw.read(data, layout="events", series_column="unit")
        settings = "".join(f", `{key}={value!r}`" for key, value in options.items())
        return name + settings, *scored(analysed(data, **options)[0], true_links(folder, name))

    rows = [row(name, timescale="10ms") for name in ("spycon20", "spycon20_tiny")]
    print_table(SCORED, [*rows, row("tspe100", timescale="25ms", alternative="two-sided"), row("alarms18")])
    alarms = tw.read(folder / "alarms18_times.csv.gz", layout="events", series_column="unit")
    significant = tw.analyze(alarms, direct=False, rng=0).matrix("significant")
    found = [significant.loc[ends] for ends in true_links(folder, "alarms18")]
    print(f"\nOf the {len(found)} true links of alarms18, {sum(found)} are significant pairs.")


def timed_grid(rows, columns):
    analysed(simulated.network(np.random.default_rng(0), "heavy", 3)[0])
    data, started = weather_grid(np.random.default_rng(0), rows, columns), time.process_time()
    _, seconds = analysed(data, quantile=0.95, keep="significant")
    return f"{seconds:.1f}", f"{time.process_time() - started:.1f}", f"{peak_megabytes():,.0f}", ""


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

    def grid(rows, columns):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            return f"{rows * columns:,} grid cells of 10,950 days", *pool.submit(timed_grid, rows, columns).result()

    header = ["data", "direct links, CPU seconds", "whole analysis", "peak MB", "F1 with direction"]
    networks = [row(*case) for case in ((30, 10_000), (30, 100_000), (200, 10_000), (None, 3600))]
    print_table(header, [*networks, grid(20, 25), grid(40, 75)])


def peers(folder):
    subprocess.run([sys.executable, Path(__file__).with_name("direct_peers.py"), folder], check=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rivers, events, networks, nulls, markets, hard, synapses, speed, peers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    chosen = parser.parse_args()
    for part in chosen.parts or list(parts)[:-1]:
        parts[part](chosen.data)
