"""Matplotlib figures of results. Each draws on `ax`, or in a new figure, and returns the axes."""

from tailwait._viz.figures.curves import pickands, sweep
from tailwait._viz.figures.grid import matrix
from tailwait._viz.figures.lags import lag_profile, waits
from tailwait._viz.figures.places import network, sites
from tailwait._viz.figures.record import series
from tailwait._viz.figures.spread import distance, histogram

__all__ = [
    "distance",
    "histogram",
    "lag_profile",
    "matrix",
    "network",
    "pickands",
    "series",
    "sites",
    "sweep",
    "waits",
]
