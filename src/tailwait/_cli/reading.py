"""The flags that say how to read the input. They mirror the keywords of `read`."""

import csv
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False)


@dataclass(frozen=True)
class ReadFlags:
    variable: Annotated[str | None, _flag("A,B", "Which quantities, where there are several: Close, or pr,tasmax.")] = (
        None
    )
    columns: Annotated[
        list[str] | None, _flag("A,B", 'The series to keep. Put "quotes" round a name with a comma.')
    ] = None
    start: Annotated[str | None, _flag("TIME", "First time to keep: 2000, 2000-01-31, or a number.")] = None
    end: Annotated[str | None, _flag("TIME", "Last time to keep; 2014 includes all of 2014.")] = None
    resample: Annotated[str | None, _flag("LENGTH", "A new step: 10ms, 1h, 1day, 1month.")] = None
    aggregate: Annotated[str, _flag("mean|sum|max|min|first|last", "How --resample combines values.")] = "mean"
    missing: Annotated[
        list[str] | None, _flag("A,B", "More words or numbers that mean missing; 'none' keeps -999 and its like.")
    ] = None
    calendar: Annotated[
        str, _flag("auto|trading|continuous|rows", "Absent times are not steps (trading) or missing (continuous).")
    ] = "auto"
    step: Annotated[str | None, _flag("LENGTH", "Resolution of event times, or of rows without times: 2ms, 500Hz.")] = (
        None
    )
    timezone: Annotated[str | None, _flag("ZONE", "Zone of local times: Europe/Berlin.")] = None
    date_order: Annotated[str | None, _flag("dmy|mdy|ymd", "How to read dates such as 01/02/03.")] = None
    date_format: Annotated[str | None, _flag("PATTERN", "A strptime pattern, 'spreadsheet' or 'number'.")] = None
    layout: Annotated[
        str, _flag("auto|wide|long|events", "A column per series, a row per series and time, or a row per event.")
    ] = "auto"
    time_column: Annotated[str | None, _flag("NAME", "The column of times, or 'none'.")] = None
    series_column: Annotated[str | None, _flag("NAME", "The column that names the series in a long table.")] = None
    decimal: Annotated[str | None, _flag(".|,", "The decimal mark.")] = None
    delimiter: Annotated[str | None, _flag("CHARACTER", "What separates cells; also 'tab' or 'space'.")] = None
    encoding: Annotated[str | None, _flag("NAME", "Encoding of a text file: cp1250, shift_jis.")] = None
    header_line: Annotated[int | None, _flag("N", "The line with the column names; 0 if there is none.")] = None
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook.")] = None
    keep_flagged: Annotated[bool, Option("--keep-flagged", help="Keep values that the file flags as bad.")] = False

    def open(self, files: list[str], timescale: str | None = None, *, may_be_one: bool = False) -> Any:
        """The input, ready for `analyze`."""
        from tailwait._io import open_input

        return open_input(files, timescale, may_be_one=may_be_one, **self.keywords())

    def keywords(self) -> dict[str, Any]:
        """The flags as `read` takes them."""
        return asdict(self) | {"columns": _items(self.columns), "missing": _items(self.missing)}


def _items(given: list[str] | None) -> list[str]:
    rows = csv.reader((text.replace("\n", " ").replace("\r", " ") for text in given or []), skipinitialspace=True)
    return [item for row in rows for item in row]
