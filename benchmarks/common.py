"""What the benchmarks share: random streams, a Markdown table, and pyunicorn's view of a panel."""

import contextlib
import csv
import functools
import io
import multiprocessing
import zlib

import numpy as np


def generator(label):
    """A stream of its own for every row, so that no row depends on which others are run."""
    return np.random.default_rng(zlib.crc32(label.encode()))


def print_table(header, rows):
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def percent(values, digits=1):
    return f"{100 * np.mean(values):.{digits}f}%"


def event_series(events, window=3):
    """pyunicorn's view of a table of exceedances, with a coincidence window of `window` steps."""
    with contextlib.redirect_stdout(io.StringIO()):  # it prints about its optional packages
        from pyunicorn.eventseries import EventSeries

    return EventSeries(events, taumax=window)


def exceedances(values, quantile):
    values = np.asarray(values)
    return (values > np.nanquantile(values, quantile, axis=0)).astype(int)


def coincidence_p(values, quantile, surrogates=99):
    """[i, j]: the p-value that events at j follow events at i, by pyunicorn's statistic and its shuffling null.

    Its own loop over surrogates goes pair by pair; its score matrix gives the same rates many times faster.
    """

    def rates(events):
        return event_series(events).event_series_analysis(method="ECA", window_type="advanced").T

    rng, events = np.random.default_rng(0), exceedances(values, quantile)
    observed = rates(events)
    return (1 + sum(rates(rng.permuted(events, axis=0)) >= observed for _ in range(surrogates))) / (1 + surrogates)


def true_links(folder, name):
    """A data set's published links, as (source, target)."""
    with open(folder / f"{name}_edges.csv", encoding="utf-8") as file:
        return {tuple(row[:2]) for row in list(csv.reader(file))[1:]}


def unordered(links):
    return set(map(frozenset, links))


def f1(found, truth):
    return 2 * len(found & truth) / (len(found) + len(truth))


_rows = []


def _row(number):
    return _rows[number]()


def on_all_cores(row, cases):
    """`row(*case)` for each case in order, worked out in forked processes."""
    _rows[:] = [functools.partial(row, *case) for case in cases]
    with multiprocessing.get_context("fork").Pool() as pool:
        yield from pool.imap(_row, range(len(_rows)))
