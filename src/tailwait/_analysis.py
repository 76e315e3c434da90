"""`analyze`: the pipeline from data to a result."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from tailwait._engine.run import measure_pairs
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import n_threads
from tailwait._errors import InputError, warn
from tailwait._events.detect import Detected, detect, from_event_times
from tailwait._inference.quantile import RUNGS, detect_at_highest_rung
from tailwait._io import Binned, Panel, prepare, read_sites
from tailwait._options import Options
from tailwait._result import Result
from tailwait._result.notes import notes_on_events
from tailwait._result.tables import event_times, pairs_table, series_table


def analyze(
    data: Any,
    *,
    transform: str | None = None,
    tail: str = "upper",
    quantile: float | str = "auto",
    high: Any = None,
    low: Any = None,
    min_waits: int = 75,
    max_gap: int = 3,
    same_step: str = "count",
    bandwidth: float | str = 1.0,
    test: str = "welch",
    fdr: float = 0.05,
    sources: Iterable[str] | None = None,
    targets: Iterable[str] | None = None,
    sites: Any = None,
    rng: int | np.random.Generator | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Result:
    """Find whose extremes follow whose, for every ordered pair of series.

    Parameters
    ----------
    data
        A DataFrame with one column per series, a (time, series) array, an xarray DataArray, `Events`,
        or the path of a file.
    transform
        None, "log-returns", "returns" or "diff". Prices need one.
    tail
        "upper" or "lower".
    quantile
        The threshold of an extreme, between 0.5 and 1; 0.9 with the lower tail is the lowest tenth.
        "auto" takes the highest of 0.8 to 0.999 that leaves every pair `min_waits` waits.
    high, low
        Absolute levels in place of the quantile and the median: one number, or one per series as a list
        or by name. An event is a move from `low` to `high`, so with the lower tail `high` is the smaller.
    min_waits
        The number of waits that a pair should have.
    max_gap
        Up to this many missing steps in a row count as steps without an event. No wait crosses a longer run.
    same_step
        "count" takes a target event at the source's own step as a wait of 0; "skip" waits for the next.
    bandwidth
        Width of the MMD's kernel in steps, or "median" for the median distance between the waits.
    test
        What decides `significant`.
    fdr
        The false discovery rate to hold over all pairs.
    sources, targets
        Names of series, to restrict the pairs.
    sites
        A table (or its path) indexed by series, with lat and lon or x and y, and a group column.
    rng
        A seed or a Generator. Without one a seed is drawn, and kept as `Result.seed`.
    jobs
        Threads to use; all cores by default.
    progress
        Show a progress bar on standard error.
    """
    options = Options(**{name: value for name, value in locals().items() if name in Options.__annotations__})
    seed, threads = _seed(rng), n_threads(jobs)
    source = prepare(data)
    pairs = PairSet.chosen(source.names, options)
    places, site_notes = _sites(source, sites)
    found, notes = _events(source, options, pairs)
    notes = [*site_notes, *notes, *notes_on_events(source.names, found, options)]
    for note in notes:
        warn(note)
    columns = measure_pairs(found.record, pairs, options, threads, progress)
    return Result(
        pairs=pairs_table(columns, source.names, places),
        series=series_table(source.names, found),
        sites=places,
        notes=(*source.notes, *notes),
        quantile=found.quantile,
        seed=seed,
        _options=options,
        _axis=source.axis,
        _record=found.record,
        _event_times=event_times(source, found.record),
        _account=source.account,
    )


def _events(source: Panel | Binned, options: Options, pairs: PairSet) -> tuple[Detected, list[str]]:
    if isinstance(source, Binned):
        return from_event_times(source, options), []
    if options.high is not None:
        return detect(source, options, None), []
    if options.quantile != "auto":
        return detect(source, options, float(options.quantile)), []
    found, enough = detect_at_highest_rung(source, options, pairs.sources, pairs.targets)
    note = f"No quantile gives every pair {options.min_waits} waits, so the lowest, {RUNGS[0]}, is used."
    return found, [] if enough else [note]


def _sites(source: Panel | Binned, sites: Any) -> tuple[Any, list[str]]:
    given = source.sites if sites is None else sites
    return (None, []) if given is None else read_sites(given, source.names)


def _seed(rng: Any) -> int:
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**53))
    if isinstance(rng, bool) or not isinstance(rng, Integral) or int(rng) < 0:
        raise InputError(f"rng (--seed) must be a whole number from 0 up, or a NumPy Generator, not {rng!r}.")
    return int(rng)
