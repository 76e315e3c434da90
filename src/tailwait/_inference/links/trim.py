"""A link's window, trimmed to the lags that carry its excess, and the ratio within it.

The scan tries few windows, as each costs a little power, and it favours wide ones. Once a link is established,
every run of lags in and beside its window can be tried.
"""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.links.windows import clearest_window
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.periods import Slots
from tailwait._inference.nulls.plans import BLOCKS, Rate, make_plan, shared_runs
from tailwait._inference.significance.hazard import hazards, null_counts, without_real_alignment
from tailwait._inference.significance.tester import Tester
from tailwait._inference.significance.wait_table import ABSENT, WaitTable
from tailwait._jit import kernel, leaf


class Window(NamedTuple):
    """One entry per link."""

    low: np.ndarray
    high: np.ndarray
    ratio: np.ndarray


def trimmed(tester: Tester, sources: np.ndarray, targets: np.ndarray, nulls: Nulls, scanned: Window) -> Window:
    """Links are quickest in the order of their targets."""
    first_lag = tester.options.first_lag
    wide = np.flatnonzero(scanned.high > scanned.low)
    out = Window(scanned.low - first_lag, scanned.high - first_lag, scanned.ratio.copy())
    for batch in tester.batches(sources[wide], targets[wide], nulls.take(wide)):
        _trim(tester.record, sources, wide[batch.pairs], batch.table, *batch.realignment, out)
    return Window(out.low + first_lag, out.high + first_lag, out.ratio)


@kernel
def _trim(
    record: Record,
    sources: np.ndarray,
    links: np.ndarray,
    table: WaitTable,
    nulls: Nulls,
    rate: Rate,
    slots: Slots,
    out: Window,
) -> None:
    """`nulls` has an entry for each of `links`. Lags count from the shortest wait allowed."""
    edges = table.windows.edges
    n_bins = len(edges) - 1
    anywhere = hazards(table.overall, n_bins)
    for i in range(len(links)):
        k = links[i]
        gaps, steps = gaps_of(record, sources[k]), steps_of(record, sources[k])
        runs = shared_runs(gaps, table.gaps, record.n_steps)
        plan = make_plan(steps, runs, record.n_steps, slots, nulls.kind[i], nulls.period[i], nulls.block[i], rate)
        chance = null_counts(plan, table, len(gaps) > 0)
        margin = int(out.high[k] - out.low[k] + 1) // 2  # the scan's windows lie this far apart
        hazard, low = hazards(chance, n_bins), max(int(out.low[k]) - margin, 0)
        n_lags = min(int(out.high[k]) + 1 + margin, edges[-1]) - low
        ended, expected, at_risk = np.zeros(n_lags + 1), np.zeros(n_lags + 1), np.zeros(n_lags)
        _waits_by_lag(table.codes, plan.events.step, edges, low, ended, at_risk)
        for lag in range(n_lags):
            expected[lag + 1] = expected[lag] + _expected(hazard, edges, at_risk[lag : lag + 1], low + lag)
        start, stop = clearest_window(ended, expected, 1 if out.ratio[k] >= 1 else -1)
        if low + start == out.low[k] and low + stop - 1 == out.high[k]:
            continue
        waiting = at_risk[start:stop]
        by_chance = _expected(hazard, edges, waiting, low + start)
        if plan.kind != BLOCKS:  # as for the scan's own ratio
            apart = hazards(without_real_alignment(chance, plan, table, stop - start), n_bins)
            by_chance = min(by_chance, _expected(anywhere, edges, waiting, low + start))
            by_chance = max(by_chance, _expected(apart, edges, waiting, low + start))
        out.low[k], out.high[k], out.ratio[k] = low + start, low + stop - 1, (ended[stop] - ended[start]) / by_chance


@leaf
def _waits_by_lag(
    codes: np.ndarray, steps: np.ndarray, edges: np.ndarray, low: int, ended: np.ndarray, at_risk: np.ndarray
) -> None:
    """For the lags from `low` on: a running total of the waits that end, and how many reach each lag."""
    for member in range(len(codes)):
        for step in steps:
            code = codes[member, step]
            if code == ABSENT or edges[code // 2 + 1] <= low:
                continue
            lag = edges[code // 2 + 1] - 1  # a wait that is cut off counts throughout its last bin
            if code % 2 == 0:
                # The code gives only the bin. The lag is where a wait would end at once.
                last, lag = lag, edges[code // 2]
                while lag < last and codes[member, step + lag] != 0:
                    lag += 1
                if lag - low < len(at_risk):
                    ended[lag - low + 1] += 1
            at_risk[min(lag - low, len(at_risk) - 1)] += 1
    for lag in range(1, len(at_risk) + 1):
        ended[lag] += ended[lag - 1]
    for lag in range(len(at_risk) - 2, -1, -1):
        at_risk[lag] += at_risk[lag + 1]


@leaf
def _expected(hazard: np.ndarray, edges: np.ndarray, at_risk: np.ndarray, low: int) -> float:
    """The waits that chance would end at the lags of `at_risk`, from `low` on. Within a bin the hazard is even."""
    total, b, lag, stop = 0.0, 0, low, low + len(at_risk)
    while lag < stop:
        while edges[b + 1] <= lag:
            b += 1
        part = (min(edges[b + 1], stop) - lag) / (edges[b + 1] - edges[b])
        total += at_risk[lag - low] * (hazard[b] if part == 1 else 1 - (1 - hazard[b]) ** part)
        lag = edges[b + 1]
    return total
