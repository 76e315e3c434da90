"""Each rule that tells wide tables, long tables and lists of events apart, from both sides of its threshold."""

import calendar

import numpy as np
import pandas as pd
import pytest

from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.tables import layout
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists

N = 40
ROWS = np.arange(N)
DAYS = pd.date_range("2020-01-01", periods=N)
NOISE = np.random.default_rng(0).normal(size=N).round(3)
RISING = np.cumsum(np.abs(NOISE) + 0.01)


def cycle(*cells):
    return np.resize(cells, N)


def wide(**columns):
    return {"date": DAYS, **columns, "a": NOISE}


def long(per_time=2, **columns):
    return {"date": DAYS[ROWS // per_time], **columns, "level": NOISE}


def head(columns, n_rows):
    return {title: cells[:n_rows] for title, cells in columns.items()}


def interpret(columns, **options):
    return layout.interpret(Sheet.of_frame(pd.DataFrame(columns)), ReadOptions(**options))


PRICES = {"date": DAYS, "open": NOISE, "high": NOISE, "low": NOISE, "close": NOISE}
MONTHS = dict.fromkeys(calendar.month_abbr[1:], NOISE)
READ = {
    # name: the columns, the options, what they are read as
    "plain": (wide(b=NOISE), {}, "series b a"),
    "row numbers": ({"id": ROWS} | wide(), {}, "series a"),
    "row numbers, half dropped": ({"id": 2 * ROWS} | wide(), {}, "series a"),
    "too sparse for row numbers": ({"n": 3 * ROWS[::-1]} | wide(), {}, "series n a"),
    "a second clock": (wide(sample=5 * ROWS), {}, "series a"),
    "too short to show a clock": (head(wide(sample=5 * ROWS), 19), {}, "series sample a"),
    "a running total": (wide(sample=RISING), {}, "series sample a"),
    "a second date": (wide(issued=DAYS), {}, "series a"),
    "one of the prices": (PRICES, {"variable": "close"}, "series close"),
    "prices as series": (PRICES, {"layout": "wide"}, "series open high low close"),
    "labels in a wide table": (wide(station=cycle("p"), a_flag=cycle("x", "y")), {"layout": "wide"}, "series a"),
    "names": (long(well=cycle("p", "q")), {}, "series p q"),
    "numbers under a known title": (long(station=cycle(7, 8)), {}, "series 7 8"),
    "the better title": (long(city=cycle("x", "y"), station=cycle("p", "q")), {}, "series p q"),
    "the column that varies": (long(station=cycle("x"), well=cycle("p", "q")), {}, "series p q"),
    "one station, not its unit": (wide(unit=cycle("mm"), station=cycle("p")), {}, "series p"),
    "one row per time": (long(4, country=cycle(*"xxyy"), well=cycle(*"pqrs")), {}, "series p q r s"),
    "the stated column": (
        long(city=cycle("x", "y"), station=cycle("p", "q")),
        {"series_column": "city"},
        "series x y",
    ),
    "times and names": ({"time": RISING, "who": cycle("p", "q")}, {}, "events p q"),
    "times and unit numbers": ({"time": RISING, "neuron": cycle(1, 2)}, {}, "events 1 2"),
    "whole numbers beside values": (wide(cell=cycle(1, 2)), {}, "series cell a"),
    "times and labels, untitled": ({"p": RISING, "q": cycle(1, 2)}, {"layout": "events"}, "events 1 2"),
    "a column of times each": ({"p": RISING, "q": RISING + 1}, {"layout": "events"}, "events p q"),
    "too short to show that all rise": (head({"p": RISING, "q": RISING + 1}, 9), {}, "series p q"),
    "too short to show units": (head({"p": RISING, "q": cycle(1, 2)}, 19), {}, "series p q"),
    "too many numbers for units": ({"p": RISING, "q": ROWS % 9}, {}, "series p q"),
    "too many ties for times": ({"p": RISING[ROWS // 2], "q": cycle(1, 2)}, {}, "series p q"),
}
REFUSED = {
    "dates across": (dict.fromkeys(["name", *DAYS[:3].astype(str)], NOISE), {}, "transposed"),
    "months across": ({"date": DAYS} | MONTHS, {}, "months of one series"),
    "prices of one instrument": (PRICES, {}, "there are 4 variables"),
    "numbered series": (long(plot=cycle(1, 2)), {}, "once for each value of 'plot'"),
    "long without names": (wide(), {"layout": "long"}, "no column names the series"),
    "a name for each row": (wide(station=[f"s{row}" for row in ROWS]), {"layout": "long"}, "no column names"),
    "all rise": (head({"p": RISING, "q": RISING + 1}, 10), {}, "every column only rises"),
    "untitled times and units": (head({"q": cycle(1, 2), "p": RISING}, 20), {}, "'p' only rises"),
    "names among event times": ({"p": RISING, "q": cycle(1, 2), "r": RISING}, {"layout": "events"}, "'q' repeats"),
}


@pytest.mark.parametrize(("columns", "options", "expected"), READ.values(), ids=READ)
def test_read_as(columns, options, expected):
    found = interpret(columns, **options)
    words = ["events", *found.times] if isinstance(found, EventLists) else ["series", *found.names]
    assert " ".join(words) == expected


@pytest.mark.parametrize(("columns", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_refused(columns, options, message):
    with pytest.raises(InputError, match=message):
        interpret(columns, **options)
