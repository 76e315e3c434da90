"""Processor time and peak memory of the two simulators on the paper's study. Takes about a minute.

Each row runs in a process of its own, on one core, after compiling.
"""

import resource
import sys
import time
from dataclasses import replace
from multiprocessing import get_context

from common import print_table

from tailwait import msv

STUDY = msv.preset("paper")
RUNS = [
    ("truncated", 1_000_000, msv.Gaussian(), {"method": "truncated", "box": STUDY.box}),
    ("exact", 1_000_000, msv.Gaussian(), {}),
    ("exact", 500_000, msv.Gaussian(), {}),
    ("exact", 100_000, msv.Gaussian(), {}),
    ("exact, floor at the 0.9 quantile", 1_000_000, msv.Gaussian(), {"floor": STUDY.model.margin_quantile(0.9)}),
    ("exact, Student-t with df 3", 1_000_000, msv.StudentT(df=3), {}),
]


def measure(steps, kernel, options):
    model = replace(STUDY.model, kernel=kernel)
    model.simulate(STUDY.sites, steps=100, rng=0, **options)
    started = time.process_time()
    model.simulate(STUDY.sites, steps=steps, dt=STUDY.dt, rng=0, **options)
    seconds = time.process_time() - started
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


if __name__ == "__main__":
    with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        measured = [pool.apply(measure, run[1:]) for run in RUNS]
    print_table(
        ["simulator", "steps", "seconds", "µs per step", "against truncated", "peak memory"],
        [
            (name, f"{steps:,}", f"{seconds:.1f}", f"{per_step:.1f}", f"{per_step / measured[0][0]:.2f}", memory)
            for (name, steps, *_), (seconds, peak) in zip(RUNS, measured, strict=True)
            for per_step, memory in [(1e6 * seconds / steps, f"{peak / 1e6:.0f} MB")]
        ],
    )
