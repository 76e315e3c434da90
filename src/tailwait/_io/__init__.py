"""From files and objects to evenly stepped series.

A reader (`formats`) yields a `Table`, whose rows are as the source has them, or `Events`. `panel` then
applies one set of rules to every table: missing-value codes, the date range, the time axis.
"""

from tailwait._io.entry import open_input, prepare, read
from tailwait._io.events import Binned, Events
from tailwait._io.panel import Panel
from tailwait._io.sites import read_sites

__all__ = ["Binned", "Events", "Panel", "open_input", "prepare", "read", "read_sites"]
