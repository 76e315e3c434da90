"""Columns beside the values that say what they measure, whether they are good, or when they were taken."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, following_note, following_refusals, holds, lines, noted

HOURS = pd.date_range("2021-03-01", periods=N, freq="h")
LATER = HOURS + pd.Timedelta("30min")


def in_turns(title, one, other, later=LATER):
    first = lines(f"{{t}},x,{one},{{a}}\n{{t}},y,{one},{{b}}", HOURS)
    second = lines(f"{{t}},x,{other},{{a}}\n{{t}},y,{other},{{b}}", later, a=100 * A, b=100 * B)
    return f"date,station,{title},value\n{first}{second}"


def beside(title, cells):
    return f"date,station,value,{title}\n" + lines("{t:%F},x,{a},{c}\n{t:%F},y,{b},{d}", c=cells, d=[cells[0]] * N)


@pytest.mark.parametrize("title", ["sensor", "type", "measure", "quantity", "unit", "characteristic"])
def test_quantities_logged_in_turns_are_not_one_series(write, title):
    path = write(in_turns(title, "level", "flow"))
    holds(following_refusals(path), {"x": A, "y": B}, HOURS)
    data, notes = noted(path, variable="flow")
    holds(data, {"x": 100 * A, "y": 100 * B}, LATER)
    assert not notes


@pytest.mark.parametrize("options", [{}, {"variable": "value"}, {"resample": "1h"}])
def test_depths_logged_in_turns_are_not_one_series(write, options):
    holds(following_refusals(write(in_turns("depth", 5, 50)), **options), {"x": A, "y": B}, HOURS)


def test_uneven_turns_are_told_apart_before_resampling_is_offered(write):
    later = HOURS + pd.to_timedelta(np.random.default_rng(0).integers(1, 59, N), "min")
    holds(following_refusals(write(in_turns("type", "level", "flow", later))), {"x": A, "y": B}, HOURS)


@pytest.mark.parametrize(("title", "options"), [("what", {}), ("sensor", {"resample": "1h"})])
def test_turns_under_a_vague_title_get_a_note(write, title, options):
    path = write(in_turns(title, "level", "flow"))
    holds(following_note(path, f"differ in '{title}'", **options), {"x": A, "y": B}, HOURS)


@pytest.mark.parametrize(("title", "names"), [("type", ["level", "flow"]), ("depth", ["5", "50"])])
def test_turns_in_a_table_without_names_become_series(write, title, names):
    rows = lines(f"{{t}},{names[0]},{{a}}\n{{u}},{names[1]},{{b}}", HOURS, u=LATER)
    holds(
        following_refusals(write(f"date,{title},value\n{rows}"), resample="1h"),
        dict(zip(names, (A, B), strict=True)),
        HOURS,
    )


def test_a_change_of_unit_gets_a_note(write):
    path = write(beside("unit", ["cfs"] * 20 + ["m3/s"] * 10))
    holds(following_note(path, "differ in 'unit' (cfs, m3/s)"), {"x": but(A, slice(20, None)), "y": B})


def test_other_variables_and_labels_of_whole_series_get_no_note(write):
    sky, snow = np.random.default_rng(0).choice(["sun", "rain", "absent"], N), np.arange(N) // 10
    rows = lines("{t:%F},x,{t:%a},mm,{a},{s},{w}\n{t:%F},y,{t:%a},in,{b},{s},{w}", s=snow, w=sky)
    data, notes = noted(write("date,station,weekday,unit,rain,snow_depth,sky\n" + rows), variable="rain")
    holds(data, {"x": A, "y": B})
    assert not notes


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("validity", "valid", "invalid"),
        ("valid", "True", "False"),
        ("is_valid", "1", "0"),
        ("comment", "", "suspect"),
        ("review", "ok", "suspect"),
    ],
)
def test_a_verdict_on_a_value_is_heeded(write, title, good, bad):
    path = write(beside(title, but([good] * N, 3, bad)))
    holds(tw.read(path), {"x": but(A, 3), "y": B})
    holds(tw.read(pd.read_csv(path)), {"x": but(A, 3), "y": B})
    holds(following_note(path, "marks as bad"), {"x": A, "y": B})


@pytest.mark.parametrize(
    ("title", "usual", "odd"), [("comment", "", "frozen"), ("comment", "", "bad storm"), ("validity", "0", "1")]
)
def test_an_unclear_verdict_gets_a_note(write, title, usual, odd):
    path = write(beside(title, but([usual] * N, 3, odd)))
    holds(tw.read(path), {"x": A, "y": B})
    holds(following_note(path, f"flags as {odd}"), {"x": but(A, 3), "y": B})


def test_a_comment_on_one_variable_spares_the_others(write):
    rows = lines("{t:%F},x,{a},{b},{c}\n{t:%F},y,{a},{b},", c=but([""] * N, 3, "suspect"))
    path = write("date,station,temp,rain,temp_comment\n" + rows)
    holds(tw.read(path, variable="temp"), {"x": but(A, 3), "y": A})
    holds(tw.read(path, variable="rain"), {"x": B, "y": B})


def test_valid_in_a_wide_table_is_a_flag_unless_it_counts(write):
    flagged = write("date,a,b,valid\n" + lines("{t:%F},{a},{b},{v}", v=but([1] * N, 3, 0)))
    holds(tw.read(flagged), {"a": but(A, 3), "b": but(B, 3)})
    counts = 2 * np.arange(N) % 5
    holds(tw.read(write("date,a,valid\n" + lines("{t:%F},{a},{v}", v=counts))), {"a": A, "valid": counts})


@pytest.mark.parametrize("parts", ["{t:%w},{t:%U}", "{t:%u},{t:%V}", "{t:%A},{t:%W}"])
def test_weekday_and_week_are_no_series(write, parts):
    days = pd.date_range("2020-12-20", periods=N)
    path = write("date,weekday,week,a,b\n" + lines(f"{{t:%F}},{parts},{{a}},{{b}}", days))
    holds(tw.read(path), {"a": A, "b": B}, days)
    holds(tw.read(pd.read_csv(path, index_col=0, parse_dates=True)), {"a": A, "b": B}, days)


def test_measurements_titled_like_weekdays_stay():
    holds(tw.read(pd.DataFrame({"DOW": A, "WK": B}, DAYS)), {"DOW": A, "WK": B})
