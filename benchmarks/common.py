"""What the benchmarks share: a Markdown table, and pyunicorn's view of a panel."""

import contextlib
import io

import numpy as np


def print_table(header, rows):
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def percent(values, digits=1):
    return f"{100 * np.mean(values):.{digits}f}%"


def event_series(values, quantile, window=3):
    """pyunicorn's event series of the exceedances, with a coincidence window of `window` steps."""
    with contextlib.redirect_stdout(io.StringIO()):  # it prints about its optional packages
        from pyunicorn.eventseries import EventSeries

    values = np.asarray(values)
    return EventSeries((values > np.nanquantile(values, quantile, axis=0)).astype(int), taumax=window)


def coincidence_p(values, quantile, surrogates=199):
    """[i, j]: the p-value of pyunicorn's own Monte Carlo test that events at j follow events at i."""
    below = event_series(values, quantile).event_analysis_significance(
        method="ECA", surrogate="shuffle", n_surr=surrogates, window_type="advanced"
    )
    return (1 + surrogates * (1 - below.T)) / (1 + surrogates)
