"""From files and objects to evenly stepped series.

A reader (`formats`) yields a `Table`, whose rows are as the source has them, or lists of events. `series` then
applies one set of rules to every table: missing-value codes, the date range, the time axis.

Each layer imports only from those below it:

    entry               the ways in: `read`, `open_input`, `prepare`
    loading, sites      send each source to its reader; the table of coordinates
    variables           several variables of one source, joined
    series/             values or events on an even time axis
    formats/            one reader per kind of file; cf/ has NetCDF and xarray
    sources/            paths, archives and objects in memory
    tables/             which columns are times, names, flags and values; wide, long and gridded tables; joins
    time/               dates, steps and calendars
    column_titles       what columns are usually called
    units, cells        lengths of time and numbers, as people write them
    options, limits     what the user asked for, and how much input is accepted
"""

from tailwait._io.entry import open_input, prepare, read, takes_data
from tailwait._io.series.events import Binned, Events
from tailwait._io.series.panel import Panel
from tailwait._io.series.timetable import axis_with_timetable
from tailwait._io.sites import read_sites
from tailwait._io.tables.grid import grid_of
from tailwait._io.time.spans import steps_in

__all__ = [
    "Binned",
    "Events",
    "Panel",
    "axis_with_timetable",
    "grid_of",
    "open_input",
    "prepare",
    "read",
    "read_sites",
    "steps_in",
    "takes_data",
]
