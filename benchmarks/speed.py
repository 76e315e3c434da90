"""The tables of docs/methods/performance.md: tailwait beside its baselines, on the same data.

    python benchmarks/speed.py [grids] [gauges] [workloads] [baselines] [scaling] [lookups] [startup]

All of them take about half an hour, on an otherwise idle machine. Every timing runs in a process of its own,
so that its peak memory is its own. Figures marked ~ are extrapolated from a subset of the pairs.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import permutations

import numba
import numpy as np
import river_worlds
import worlds
from common import event_series, exceedances, print_table
from scipy import stats

import tailwait as tw

# kind, series, steps, quantile
DOW = ("linked", 30, 3773, 0.9)
REFERENCE = ("independent", 200, 10_000, 0.95)
WORKLOADS = [
    DOW,
    ("seasonal", 25, 27_000, 0.975),
    REFERENCE,
    ("linked", 200, 10_000, 0.95),
    ("seasonal", 200, 10_000, 0.95),
    ("independent", 1000, 10_000, 0.95),
    ("linked", 1000, 10_000, 0.95),
    ("seasonal", 1000, 10_000, 0.95),
    ("independent", 62, 2_000_000, 0.995),
    ("linked", 62, 2_000_000, 0.995),
]


def panel(kind, n_series, n_steps, seed):
    rng = np.random.default_rng(seed)
    values = worlds.noise(rng, n_series, n_steps)
    if kind == "linked":
        values += worlds.noise(rng, 1, n_steps)
    elif kind == "seasonal":
        values += 0.5 * worlds.wave(365.25, n_steps)
    return values


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def peak_megabytes():
    """Linux's own high-water mark, which, unlike getrusage's, starts afresh in a new process."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def ours(values, quantile, **options):
    """The pairwise analysis alone; benchmarks/direct.py times the direct links."""
    load_kernels()
    return seconds(lambda: tw.analyze(values, quantile=quantile, direct=False, rng=0, **options))


def load_kernels():
    tw.analyze(worlds.weather_grid(np.random.default_rng(0), 3, 6, 3000), quantile=0.9, direct=False)


def _grid(rows, columns, options):
    warnings.simplefilter("ignore")
    load_kernels()
    data, start = worlds.weather_grid(np.random.default_rng(0), rows, columns), time.perf_counter()
    pairs = tw.analyze(data, quantile=0.95, keep="significant", direct=False, rng=0, **options).pairs
    return time.perf_counter() - start, peak_megabytes(), pairs[["source", "target"]]


def grids():
    def run(rows, columns, **options):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_grid, rows, columns, options).result()

    def row(name, cells, took, peak, links):
        per_pair = f"{took / cells / (cells - 1) * 1e6:.0f} µs"
        return name, f"{cells * (cells - 1):,}", f"{len(links):,}", words(took), per_pair, f"{peak:,.0f} MB"

    def rows():
        quick, drawn = run(20, 30), run(20, 30, surrogates=99)
        kept = len(drawn[2].merge(quick[2])) / len(drawn[2])
        yield row(f"600 cells (finds {kept:.1%} of the next row's links)", 600, *quick)
        yield row("600 cells, by plain surrogates alone", 600, *drawn)
        yield row("3,000 cells", 3000, *run(40, 75))
        yield row("10,512 cells, a 2.5-degree globe", 10_512, *run(73, 144))

    print_table(["grid of 10,950 days", "pairs", "links", "time", "per pair", "peak memory"], rows())


def _gauges(n_gauges, years):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(0)
    tw.analyze(river_worlds.river(rng, 3, 2)[0])  # loads the kernels
    data = river_worlds.river(rng, n_gauges, years)[0]
    took = seconds(lambda: tw.analyze(data, rng=0))
    return f"{n_gauges} gauges, {years} years", f"{data.size:,}", words(took), f"{peak_megabytes():,.0f} MB"


def gauges():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        row = pool.submit(_gauges, 50, 10).result()
    print_table(["one river, every 15 minutes", "values", "time", "peak memory"], [row])


def plain_loop(values, quantile):
    """The paper's statistics as one would first write them, with the events given for nothing."""
    n_series, subset = values.shape[1], min(values.shape[1], 12 if len(values) < 10**5 else 2)
    events = dict(list(tw.analyze(values[:, :subset], quantile=quantile, test="welch").events.groupby("series")))
    steps = {name: table["step"].to_numpy() for name, table in events.items()}
    baselines = {name: table["baseline_wait"].to_numpy() for name, table in events.items()}

    def kernel_sum(a, b):
        (x, m), (y, n) = np.unique(a, return_counts=True), np.unique(b, return_counts=True)
        return m @ np.exp(-(np.subtract.outer(x, y) ** 2.0)) @ n

    def one_pair(source, target):
        following = np.searchsorted(steps[target], steps[source])
        ends, first = np.unique(following[following < len(steps[target])], return_index=True)
        z, v = steps[target][ends] - steps[source][first], baselines[target]
        n, m = len(z), len(v)
        mmd = (
            (kernel_sum(z, z) - n) / (n * n - n) + (kernel_sum(v, v) - m) / (m * m - m) - 2 * kernel_sum(z, v) / (n * m)
        )
        return stats.ttest_ind(z, v, equal_var=False), stats.ks_2samp(z, v), stats.anderson_ksamp([z, v]), mmd

    pairs = list(permutations(steps, 2))
    return seconds(lambda: [one_pair(*pair) for pair in pairs]) / len(pairs) * n_series * (n_series - 1)


def coincidence_test(values, quantile, subset=12, surrogates=5):
    """pyunicorn's own Monte Carlo test, at 999 surrogates."""
    series, n = event_series(exceedances(values[:, :subset], quantile)), values.shape[1]
    took = seconds(lambda: series.event_analysis_significance(method="ECA", n_surr=surrogates, window_type="advanced"))
    return took * 999 / surrogates * n * (n - 1) / (subset * (subset - 1))


def coincidence_matrices(values, quantile):
    """999 times pyunicorn's best time for one score matrix, with no time for making the surrogates."""
    fresh = (event_series(exceedances(values, quantile)) for _ in range(7))  # it caches the matrix
    return 999 * min(seconds(lambda s=s: s.event_series_analysis(method="ECA", window_type="advanced")) for s in fresh)


def _child(function, workload, seeds, options):
    warnings.simplefilter("ignore")
    *shape, quantile = workload
    return [function(panel(*shape, seed), quantile, **options) for seed in range(seeds)], peak_megabytes()


def measure(function, workload, seeds=1, **options):
    """The median seconds over some panels, the longest, and the peak megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        times, peak = pool.submit(_child, function, workload, seeds, options).result()
    return np.median(times), max(times), peak


def words(took):
    return f"{took / 3600:.3g} h" if took > 7200 else f"{took:,.0f} s" if took >= 100 else f"{took:.3g} s"


def label(workload):
    return "{1:,} × {2:,}, {0}".format(*workload)  # noqa: RUF001


def workloads():
    def row(workload):
        _, n_series, n_steps, quantile = workload
        (paper, *_), (default, _, peak) = measure(ours, workload, test="welch"), measure(ours, workload)
        return (
            label(workload),
            quantile,
            words(paper),
            words(default),
            f"{n_series * n_steps * 8 / 2**20:,.0f} MB",
            f"{peak:,.0f} MB",
        )

    print_table(
        ["panel", "quantile", "paper's statistics", "default analysis", "input", "peak memory"], map(row, WORKLOADS)
    )


def baselines():
    runs = {
        "tailwait, paper's statistics": measure(ours, REFERENCE, 9, test="welch"),
        "tailwait, default analysis": measure(ours, REFERENCE, 9),
        "(c) 999 pyunicorn matrices": measure(coincidence_matrices, REFERENCE, 5),
        "(b) pyunicorn's test": measure(coincidence_test, REFERENCE, 3),
        "(a) NumPy and SciPy loop": measure(plain_loop, REFERENCE, 3),
    }
    paper, default, *_ = (median for median, _, _ in runs.values())

    def row(name):
        median, longest, peak = runs[name]
        if name.startswith("tailwait"):
            return name, f"{words(median)} (slowest {words(longest)})", f"{peak:,.0f} MB", ""
        ratio = median / (paper if name.startswith("(a)") else default)
        return name, f"~{words(median)}", f"{peak:,.0f} MB", f"{float(f'{ratio:.2g}'):,.0f}"

    print_table([label(REFERENCE), "time", "peak memory", "times ours"], map(row, sorted(runs)))


def one_thread_over_two(values, quantile):
    """Turn about, so that a machine whose speed drifts treats both alike."""
    times = np.array([[ours(values, quantile, jobs=jobs) for jobs in (1, 2)] for _ in range(2)]).min(axis=0)
    return times[0] / times[1]


def scaling():
    def took(n_series, n_steps):
        return measure(ours, ("independent", n_series, n_steps, 0.95), 3)[0]

    base = took(200, 10_000)
    ratios = {
        "one thread for two, 200 series": measure(one_thread_over_two, REFERENCE, 3)[0],
        "one thread for two, 400 series": measure(one_thread_over_two, ("independent", 400, 10_000, 0.95))[0],
        "ten times the steps": took(200, 100_000) / base,
        "ten times the pairs": took(632, 10_000) / base,
    }
    print_table(
        [f"change from {label(REFERENCE)}", "times as long"], [[name, f"{x:.2f}"] for name, x in ratios.items()]
    )


@numba.njit
def bare_lookups(table, steps, shifts):
    total = 0
    for shift in shifts:
        for step in steps:
            total += table[step + shift]
    return total


def lookups(surrogates=1_000_000):
    values = panel("linked", 2, 10_000, 0)
    options = {"quantile": 0.95, "sources": "0", "targets": "1", "jobs": 1, "direct": False}
    steps = tw.analyze(values, **options).events.query("series == '0'")["step"].to_numpy(np.uint32)
    rng = np.random.default_rng(0)
    table, shifts = (
        rng.integers(40, size=20_000, dtype=np.uint8),
        rng.integers(10_000, size=surrogates, dtype=np.uint32),
    )
    bare_lookups(table, steps, shifts[:1])
    runs = {"a bare table look-up": lambda: bare_lookups(table, steps, shifts)} | {
        f"the scan, null '{null}'": lambda null=null: tw.analyze(values, null=null, surrogates=surrogates, **options)
        for null in ("blocks", "local")
    }
    rows = ([name, f"{seconds(run) / surrogates / len(steps) * 1e9:.2f} ns"] for name, run in runs.items())
    print_table(["one core", "per event per surrogate"], rows)


def startup():
    with tempfile.TemporaryDirectory() as folder:
        worlds.dated(panel(*DOW[:3], 0)).to_csv(f"{folder}/data.csv")
        env = os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""}

        def run(*flags):
            command = [sys.executable, "-m", "tailwait", *flags]
            return seconds(lambda: subprocess.run(command, env=env, capture_output=True, check=True))

        def typical(*flags):
            return words(np.median([run(*flags) for _ in range(5)]))

        analysis = ("analyze", f"{folder}/data.csv")
        rows = [["first run, which compiles", words(run(*analysis))], ["later runs", typical(*analysis)]]
        rows += [["with `--test welch`", typical(*analysis, "--test", "welch")], ["`--help`", typical("--help")]]
        print_table([f"whole process, {label(DOW)}", "time"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tables = {table.__name__: table for table in (grids, gauges, workloads, baselines, scaling, lookups, startup)}
    for name in sys.argv[1:] or tables:
        tables[name]()
