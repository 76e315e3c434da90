"""The ways in: `read` for users, `open_input` for the command line, `prepare` for `analyze`."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from tailwait._errors import InputError, warn
from tailwait._io import limits
from tailwait._io.loading import load
from tailwait._io.options import ReadOptions, naming, quoted
from tailwait._io.series import panel
from tailwait._io.series.events import Binned, Events, binned_events, events_from_lists, fine_enough
from tailwait._io.series.frame_attrs import earlier_reading, to_frame
from tailwait._io.series.panel import Panel
from tailwait._io.tables.table import EventLists
from tailwait._keywords import checks_keywords
from tailwait._text import counted

_P = ParamSpec("_P")
_T = TypeVar("_T")


@checks_keywords
def read(
    source: Any,
    *,
    variable: str | Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    aggregate: str = "mean",
    missing: Any = (),
    calendar: str = "auto",
    step: Any = None,
    timezone: str | None = None,
    date_order: str | None = None,
    date_format: str | None = None,
    layout: str = "auto",
    time_column: str | None = None,
    series_column: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
    keep_flagged: bool = False,
) -> pd.DataFrame | Events:
    """Read time series as they come, and put them on an even time axis.

    `analyze` reads its data by the same rules, so you need this function only to set an option or to see the table. The
    layout, the dates and the missing values are worked out from the data. What a file leaves ambiguous is refused, and
    the message names the option to set.

    Parameters
    ----------
    source : path, list of paths or object
        A local file, a folder, a list of files, or "-" for standard input. Whatever else `analyze` takes is accepted
        too, so that these options can be applied to it: a pandas, polars or Arrow table, an array, a mapping of Series,
        or an object of xarray, neo, pynapple or pynwb.
    variable : str or list of str, optional
        Which quantity to read, where each series has several: "PRCP", "Close". With a list, such as ``["pr",
        "tasmax"]``, the series are named ``<station>_<variable>``. For sorted spikes, the labels of the units to keep:
        "good", "good,mua".
    columns : list of str, optional
        The series to keep, in order. By default all.
    start, end : str, datetime or number, optional
        The range to keep, both ends included: ``end="2014"`` includes all of 2014. By default the whole record.
    resample : str, optional
        A new step, such as "10ms", "1h", "1day", "1week" or "1month". By default the data keep their own.
    aggregate : {"mean", "sum", "max", "min", "first", "last"}, default "mean"
        How `resample` combines the values that are present in a new step.
    missing : str, number or list, optional
        More words or numbers that mean missing, besides the usual ones. With "none" among them, numbers such as -999
        are no longer recognised unless listed. "Q_RR=1" means the values whose flag in column Q_RR is 1.
    calendar : {"auto", "continuous", "trading", "rows"}, default "auto"
        What to make of times that have no row.

        - "continuous": they are missing steps.
        - "trading": they are no steps, so Monday follows Friday.
        - "rows": each row is one step, however the times are spaced.
        - "auto": "trading" for daily data without weekends, and otherwise "continuous".
    step : str or number, optional
        The resolution for event times (see `Events` for the default), or the length of a row in a table without times:
        "2ms", "500Hz".
    timezone : str, optional
        The zone of local times, such as "Europe/Berlin".
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as 01/02/03. By default it is worked out from the dates.
    date_format : str, optional
        A `strptime` format, "spreadsheet" for day numbers, or "number" for times that only look like dates. By default
        it is worked out.
    layout : {"auto", "wide", "long", "events"}, default "auto"
        "wide" has a column per series, "long" a row per series and time, and "events" a row per event.
    time_column : str, optional
        The column of times, or "none" if there is none. By default it is worked out.
    series_column : str, optional
        The column of names in a long table. Two columns, as in "row,col", name the cells of a grid. By default it is
        worked out.
    decimal : {".", ","}, optional
        The decimal mark of a text file. By default it is worked out.
    delimiter : str, optional
        The character between the cells of a text file, or "tab" or "space". By default it is worked out.
    encoding : str, optional
        The codec of a text file, such as "cp1251". By default it is worked out.
    header_line : int, optional
        The line that holds the column names, counted from 1; 0 if there is none. By default it is worked out.
    sheet : str, optional
        The sheet of a workbook.
    keep_flagged : bool, default False
        Keep values that the file flags as bad, or that lie outside its valid range. By default they become missing.

    Returns
    -------
    DataFrame or Events
        A DataFrame with a row for every step, oldest first, and a float column per series; or `Events` for a list of
        event times. Any sites found in the file, and the choices made here, go with it into `analyze`.

    Raises
    ------
    InputError
        If the source cannot be read, or can be read in more than one way.

    See Also
    --------
    Events : Event times that are already in memory.
    analyze : Find the links between the series.

    Examples
    --------
    >>> import pathlib, tailwait as tw
    >>> _ = pathlib.Path("flow.csv").write_text("date;a;b\\n30.01.2020;1,5;2\\n31.01.2020;;3\\n02.02.2020;2,5;4\\n")
    >>> tw.read("flow.csv")["a"].tolist()  # the absent 1 February is a missing step
    [1.5, nan, nan, 2.5]
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "source"})
    opened, options = _open(source, options)
    if isinstance(opened, Events):
        return opened
    with naming(opened.origin):
        return to_frame(opened, options)


def takes_data(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Check its keywords, and send the user to `read` for those that belong there."""
    return checks_keywords(function, for_reading=inspect.signature(read).parameters)


def open_input(source: Any, timescale: Any = None, *, may_be_one: bool = False, **options: Any) -> Panel | Binned:
    """Like ``prepare(read(source, **options))``, but large files stay on disk."""
    return prepare(_open(source, ReadOptions(**options))[0], timescale, may_be_one=may_be_one)


def prepare(data: Any, timescale: Any = None, *, may_be_one: bool = False) -> Panel | Binned:
    """Anything that `analyze` accepts, on an even time axis and fit to analyse. Issues its notes."""
    if not isinstance(data, Panel | Binned | Events):
        data = _open(data, ReadOptions())[0]
    if isinstance(data, Events):
        data = fine_enough(binned_events(data), timescale)
        for note in data.notes:
            warn(note)
    with naming(data.origin):
        if isinstance(data, Binned) and not any(map(len, data.steps)):
            raise InputError("there are no events.")
        if len(data.names) < 2 and not may_be_one:
            raise InputError(
                f"there is only one series, {quoted(data.names[0])}, and waits run from one series to "
                "another. Give at least two: more columns, or several files."
            )
        fewest = limits.FEWEST_STEPS if data.origin else limits.FEWEST_STEPS_IN_MEMORY
        if isinstance(data, Panel) and data.axis.n_steps < fewest:
            raise InputError(
                f"the record is too short: {counted(data.axis.n_steps, 'step')}. The least accepted is "
                f"{fewest}, and it takes hundreds to hold enough extremes."
            )
    return data


def on_axis(source: Any, **options: Any) -> Panel | Binned:
    """Like `open_input`, but for any number of series and of steps."""
    opened = source if isinstance(source, Events) else _open(source, ReadOptions(**options))[0]
    return binned_events(opened) if isinstance(opened, Events) else opened


def _open(source: Any, options: ReadOptions) -> tuple[Panel | Events, ReadOptions]:
    earlier = earlier_reading(source)
    if earlier is not None:
        options = earlier.options(options)
    loaded = load(source, options, read_before=earlier is not None)
    with naming(loaded.origin):
        if isinstance(loaded, EventLists):
            return events_from_lists(loaded, options), options
        built = panel.build(loaded if earlier is None else earlier.with_units(loaded), options)
    for note in built.notes:
        if earlier is None or note not in earlier.notes:
            warn(note)
    return (built if earlier is None else earlier.restore(built)), options
