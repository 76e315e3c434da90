"""The titles that a header of several rows gives its columns."""

import pytest

from sheets import DAYS, NOISE, ROWS, N, cycle, sheet_of
from tailwait._io.options import ReadOptions
from tailwait._io.tables import stacked


def flattened(header, cells, variable=None):
    """The header has a row on each line."""
    levels = [row.split(",") for row in header.split("\n")]
    untitled = sheet_of({f"|{place}": column for place, column in enumerate(cells)})
    sheet, options = stacked.flattened(untitled, levels, ReadOptions(variable=variable))
    return ",".join(sheet.header), sheet.flag_of, sheet.form.removeprefix("DataFrame"), options.variable


WORDS, EMPTY = cycle("A", "B"), [""] * N
STACKED = {
    # name: the header, the columns, any variable; the titles, the flags, the form, and the variable still to choose
    "parts of the time": (
        (",,x,y\nyear,month,v,v", [ROWS, ROWS, NOISE, NOISE]),
        ("year,month,x,y", {}, "", None),
    ),
    "a label over the parts of the time": (
        ("site,,,x,y\nyear,month,day,v,v", [ROWS, ROWS, ROWS, NOISE, NOISE]),
        ("year,month,day,x,y", {}, "", None),
    ),
    "nothing over a second column": ((",,x,y\ndate,no,v,v", [DAYS, ROWS, NOISE, NOISE]), ("date,no,x,y", {}, "", None)),
    "an untitled time": ((",x,y\n,v,v", [ROWS, NOISE, NOISE]), (",x,y", {}, "", None)),
    "the time last": (("x,y,\nv,v,date", [NOISE, NOISE, DAYS]), ("x,y,date", {}, "", None)),
    "a time for each": (
        ("x,,y,\ntime,v,time,v", [ROWS, NOISE, ROWS, NOISE]),
        ("time,x,time,y", {}, "", None),
    ),
    "an empty series, and padding": (
        (",x,,y\ndate,v,,v", [DAYS, NOISE, EMPTY, EMPTY]),
        ("date,x,,y", {}, "", None),
    ),
    "a row that tells nothing": (
        (",x,x,y\n,mm,mm,mm\ndate,v,w,v", [DAYS, NOISE, NOISE, NOISE]),
        ("date,x v,x w,y v", {}, "", None),
    ),
    "one row is enough": ((",N,N,S\ndate,x,y,z", [DAYS, NOISE, NOISE, NOISE]), ("date,x,y,z", {}, "", None)),
    "nothing tells them apart": ((",x,x\ndate,v,v", [DAYS, NOISE, NOISE]), ("date,x,x", {}, "", None)),
    "a label that is only added": (
        (",x,x,y,y\n,v,v,v,v\n,,source,,count", [DAYS, NOISE, WORDS, NOISE, ROWS]),
        (",x,x source,y,y count", {"x source": "x", "y count": "y"}, "", None),
    ),
    "a flag of another station": (
        (",x,y\ndate,v,flag", [DAYS, NOISE, ROWS]),
        ("date,x,y", {}, "", None),
    ),
    "a variable without its units": (
        (",x,x,y,y\ndate,T (C),v,T (C),v", [DAYS, NOISE, NOISE, NOISE, NOISE], "t"),
        ("date,x,y", {}, ", T (C)", None),
    ),
    "a variable with them": (
        (",T (C),T (C),v\ndate,x,y,x", [DAYS, NOISE, NOISE, NOISE], "T (C)"),
        ("date,x,y", {}, ", T (C)", None),
    ),
    "a variable in no row": ((",x,y\ndate,v,v", [DAYS, NOISE, NOISE], "w"), ("date,x,y", {}, "", "w")),
    "labels for times over its parts": (
        ("UTC,UTC,Time,x,y\nyear,doy,hour,mm,mm", [ROWS, ROWS, ROWS, NOISE, NOISE]),
        ("year,doy,hour,x,y", {}, "", None),
    ),
    "the time titled above": (("date,x,y\n,v,v", [DAYS, NOISE, NOISE]), ("date,x,y", {}, "", None)),
    "a unit for one variable": (
        (",x,,y,\ndate,v,w,v,w\n,mm,,mm,", [DAYS, NOISE, NOISE, NOISE, NOISE]),
        ("date,x v,x w,y v,y w", {}, "", None),
    ),
    "depths for one station": (
        (",x,x,y\ndate,v,v,v\n,1m,2m,", [DAYS, NOISE, NOISE, NOISE]),
        ("date,x 1m,x 2m,y", {}, "", None),
    ),
    "words before the values": (
        (",,x,y\ndate,flag,v,v", [DAYS, WORDS, NOISE, NOISE]),
        ("date,flag,x,y", {}, "", None),
    ),
    "a time after each value": (
        (",x,x,y,y\n,v,v,v,v\ndate,,at,,at", [DAYS, NOISE, DAYS, NOISE, DAYS]),
        ("date,x,at,y,at", {}, "", None),
    ),
    "a flag is no variable": (
        (",x,x,y,y\ndate,v,flag,v,flag", [DAYS, NOISE, ROWS, NOISE, ROWS]),
        ("date,x,x flag,y,y flag", {"x flag": "x", "y flag": "y"}, "", None),
    ),
    "no values": ((",x\ndate,v", [DAYS, WORDS]), ("date,v", {}, "", None)),
    "a variable that needs fewer rows": (
        (",N,N,S\n,x,y,z\ndate,v,w,v", [DAYS, NOISE, NOISE, NOISE], "v"),
        ("date,N,S", {}, ", v", None),
    ),
    "closing prices": ((",Adj Close,Adj Close\ndate,x,y", [DAYS, NOISE, NOISE]), ("date,x,y", {}, ", Adj Close", None)),
}


@pytest.mark.parametrize(("given", "expected"), STACKED.values(), ids=STACKED)
def test_a_header_of_several_rows(given, expected):
    assert flattened(*given) == expected
