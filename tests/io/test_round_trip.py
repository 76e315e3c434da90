"""Random tables, written in random combinations of forms, come back equal or are refused. None comes back different."""

import numpy as np
import pandas as pd

import tailwait as tw

N_TABLES = 20
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%Y/%m/%d"]
STEPS = {"30min": (100, 150), "h": (50, 80), "6h": (20, 40), "D": (20, 45), "7D": (20, 70), "MS": (20, 30)}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def date_columns(rng, times):
    """Each form is a list of columns, and each column a title and its cells."""
    forms = [[(pick(rng, ["date", "Datum", "Fecha", "pvm"]), times.strftime(pick(rng, DATES)))]] * 2
    for titles in (["year", "month", "day"], ["Vuosi", "Kk", "Pv"]):
        forms.append(list(zip(titles, (times.year, times.month, times.day), strict=True)))
    return pick(rng, [*forms, [("YEAR", times.year), ("DOY", times.day_of_year)]])


def time_columns(rng, times, step):
    if step == "7D" and rng.random() < 0.8:
        parts = [("ISO year", times.strftime("%G")), ("Week", times.strftime("%V"))]
        return pick(rng, [parts, [("when", times.strftime("%G-W%V"))], [("week", times.strftime("%G%V"))]])
    if step == "MS" and rng.random() < 0.5:
        return [("year", times.year), ("month", times.strftime(pick(rng, ["%m", "%b"])))]
    if step in ("D", "7D", "MS"):
        return date_columns(rng, times)
    length = pd.Timedelta("1h" if step == "h" else step)
    ends, jitter = times + length, pd.to_timedelta(rng.integers(-20, 20, len(times)), "s")
    whole = [
        times.strftime("%Y-%m-%dT%H:%M"),
        (times + jitter).strftime("%Y-%m-%d %H:%M:%S"),
        times.strftime("%d.%m.%Y %H:%M") + " - " + ends.strftime("%d.%m.%Y %H:%M"),
    ]
    clocks = [
        [("time", times.strftime(pick(rng, ["%H:%M", "%H%M", "%I:%M %p", "%Hh%M"])))],
        [("Zeitraum", times.strftime("%H:%M") + "-" + ends.strftime("%H:%M"))],
        [("hour", times.hour), ("minute", times.minute)],
        [("hour", times.hour + times.minute / 60)],
        [("period", (times - times.normalize()) // length + 1)],
    ]
    return [("time", pick(rng, whole))] if rng.random() < 0.3 else date_columns(rng, times) + pick(rng, clocks)


def further_times(rng, times, step):
    """Columns that say the time again, and must be neither series nor variables."""
    ends = times + pd.tseries.frequencies.to_offset(step)
    forms = [
        [("end", ends.strftime("%Y%m%d%H%M"))],
        [("updated", (ends + pd.Timedelta("3D")).strftime("%Y-%m-%d %H:%M"))],
        [("quarter", times.quarter)],
    ]
    return pick(rng, [[], [], *forms])


def random_table(rng):
    step = pick(rng, list(STEPS))
    start = pd.Timestamp("2001-01-01") + pd.Timedelta(weeks=int(rng.integers(1000)))
    times = pd.date_range(start, periods=rng.integers(*STEPS[step]), freq=step)
    values = rng.gamma(2, 6, (len(times), 3)).round(2)
    values[1:-1][rng.random((len(times) - 2, 3)) < 0.04] = np.nan
    return pd.DataFrame(values, times, ["Inn", "Isar", "Lech"]), step


def value_cells(rng, values, style):
    marks = np.where(rng.random(len(values)) < 0.1, style["mark"], "")
    cells = [style["code"] if np.isnan(v) else f"{v:.2f}{mark}" for v, mark in zip(values, marks, strict=True)]
    return [cell.replace(".", style["decimal"]) for cell in cells]


def rows_of(columns):
    """The header and the rows. Columns may differ in length."""
    cells = [[title, *map(str, cells)] for title, cells in columns]
    return [[column[row] if row < len(column) else "" for column in cells] for row in range(max(map(len, cells)))]


def written(rng, table, step):
    """The rows of a file that holds the table, and its separator."""
    separator = pick(rng, [",", ";", "\t"])
    style = {"code": pick(rng, ["", "NA", "-999", "-99.9999"]), "mark": pick(rng, ["", "", "*", " e"])}
    style["decimal"] = "," if separator == ";" else "."
    layout, when = pick(rng, ["wide", "stacked", "long", "own times"]), time_columns(rng, table.index, step)
    when = [
        (title, np.char.replace(np.array(c, str), ".", style["decimal"]) if title == "hour" else c) for title, c in when
    ]
    series = [(name, value_cells(rng, table[name], style)) for name in table]
    if layout == "own times" and len(when) == 1:
        columns = []
        for name, cells in series:
            kept = table[name].notna().to_numpy()
            columns += [(when[0][0], np.array(when[0][1])[kept]), (name, np.array(cells)[kept])]
        return rows_of(columns), separator
    when += further_times(rng, table.index, step)
    if layout == "long":
        parts = [rows_of([*when, ("station", [name] * len(table)), ("flow", cells)]) for name, cells in series]
        header, rows = parts[0][0], [row for part in parts for row in part[1:]]
        by_time = [row for rows in zip(*(part[1:] for part in parts), strict=True) for row in rows]
        return [header, *pick(rng, [rows, by_time])], separator
    header, *rows = rows_of(when + series)
    rows = rows[:: pick(rng, [1, 1, -1])]
    if layout == "stacked":
        return [[""] * len(when) + header[len(when) :], header[: len(when)] + ["flow"] * 3, *rows], separator
    return [header, *rows], separator


def is_read_back(path, seed):
    rng = np.random.default_rng(seed)
    table, step = random_table(rng)
    rows, separator = written(rng, table, step)
    text = pick(rng, ["", "", "Abflüsse\n\n", "# exported by Ann\n"]) + "".join(separator.join(r) + "\n" for r in rows)
    path.write_text(
        text, encoding=pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]), newline=pick(rng, ["\n", "\r\n"])
    )
    try:
        data = tw.read(path)
    except tw.InputError:
        return False
    assert (list(data), list(data.index)) == (list(table), list(table.index)), f"seed {seed}"
    np.testing.assert_array_equal(data, table, f"seed {seed}")
    return True


def test_a_table_comes_back_equal_or_is_refused(tmp_path):
    read = [is_read_back(tmp_path / "table.csv", seed) for seed in range(N_TABLES)]
    assert np.mean(read) >= 0.9  # Refusing all would pass otherwise. Some dates truly fit two orders.
