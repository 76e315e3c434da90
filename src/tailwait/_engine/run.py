"""The statistics of all pairs."""

import numpy as np

from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import on_threads
from tailwait._events.record import Record
from tailwait._inference.fdr import adjust
from tailwait._inference.paper import paper_statistics
from tailwait._options import Options
from tailwait._progress import progress_bar


def measure_pairs(
    record: Record, pairs: PairSet, options: Options, threads: int, progress: bool
) -> dict[str, np.ndarray]:
    def measure(tile: PairSet) -> dict[str, np.ndarray]:
        sources, targets = tile.listed()
        columns = paper_statistics(record, sources, targets, options.first_lag, options.bandwidth)
        return {"source": sources, "target": targets, **columns}

    parts = []
    with progress_bar("Pairs", len(pairs), progress) as advance:
        for part in on_threads(measure, pairs.tiles(32), threads):
            parts.append(part)
            advance(len(part["source"]))
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.lexsort((columns["target"], columns["source"]))
    columns = {name: values[order] for name, values in columns.items()}
    q = adjust(columns["welch_p"])
    return {**columns, "welch_q": q, "p": columns["welch_p"], "q": q, "significant": q <= options.fdr}
