"""The summary and the table of targets, word for word, for a forecast made by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from forecasts import TIMES, as_event_times, by_hand, only, past_of, unfitted, with_columns
from tailwait._api.forecast.result import forecast_of
from tailwait._options import Options
from tailwait._result.forecast import words
from tailwait._result.forecast.findings import Past

FOUND = by_hand()
BACKTEST = "A backtest from 2020-03-01 to 2020-03-30 18:00:00 took each chance from earlier data alone."
SCALE = "where 0 is no better than the usual rate for the season and 1 is perfect."
CAVEAT = "A series that helps to predict need not be linked to the target."


def part(found, kind, top=5):
    return next(one for one in words.story(found, top) if one.kind == kind)


def test_the_whole_summary():
    found = forecast_of(by_hand(notes=("On the fit.",), warnings_now=("On the inputs.",)))
    assert " ".join(found.summary().split()) == (
        "Forecast for the 12 hours after 2020-03-30 18:00:00."
        " - down: 64% chance of 0.5 or more within 12 hours (usually 8%)."
        " - mid: 17% chance of 3,142 m3/s or more within 12 hours (usually 5.3%)."
        " - up: 2% chance of 12.3 cm or more within 12 hours (usually 3%). This forecast has shown no clear skill."
        f" {BACKTEST} The median skill on calm steps was 0.25 (0.012 to 0.40 by target), {SCALE}"
        " From the target's own past alone it was 0.050. There is no clear skill for up."
        f" The other series clearly helped for 2 of 3 targets. The model for down uses mid, up. {CAVEAT}"
        " Suppose that you warn on a calm step if the chance is 50% or more. Of the 30 calm steps with an extreme"
        " ahead, 50% would have had a warning. Of the warnings, 25% would have been false."
        " The models were fitted on 4 series: 240 steps of 6 hours, 2020-01-31 to 2020-03-30 18:00."
        " The levels are set by the quantile 0.95. A step is calm if the last 18 hours had no extreme."
        " Note: On the inputs. Note: On the fit."
    )
    assert found.notes == ("On the fit.", "On the inputs.")
    assert found.skill["uses"].tolist() == ["", "up, rain", "mid, up"]
    assert [line[:6] for line in found.summary(top=2).splitlines() if line[0] == "-"] == ["- down", "- mid:"]


def test_the_summary_of_one_target():
    assert part(only(FOUND, "mid"), "testing").text == (
        f"{BACKTEST} The skill on calm steps was 0.40 (95% interval 0.31 to 0.52), {SCALE} From the target's own past"
        f" alone it was 0.15. The other series clearly helped. The model for mid uses up, rain. {CAVEAT} Suppose that"
        " you warn on a calm step if the chance is 50% or more. Of the 22 calm steps with an extreme ahead, 68% would"
        " have had a warning. Of the warnings, 25% would have been false."
    )


def test_the_summary_of_event_times():
    found = with_columns(as_event_times(FOUND), "now", calm=[True, True, False])
    assert part(found, "links").lines[0] == (
        "down: 64% chance of an event within 12 hours (usually 8%). It has just had one."
    )
    assert "Of the 30 calm steps with an event ahead," in part(found, "testing").text
    assert part(found, "setting").text.endswith("18:00. A step is calm if the last 18 hours had no event.")


def test_series_are_called_by_the_names_of_their_sites():
    sites = pd.DataFrame({"name": ["Alps", "Ulm", "Passau", "Linz"]}, FOUND.series.index)
    found = by_hand(sites=sites)
    assert [line.partition(":")[0] for line in part(found, "links").lines] == ["Linz", "Passau", "Ulm"]
    assert "no clear skill for Ulm." in part(found, "testing").text
    assert "The model for Linz uses Passau, Ulm." in part(found, "testing").text
    cells = words.target_cells(found, ["mid"])[0]
    assert (cells["target"], cells["uses"]) == ("Passau", "Ulm, Alps*")


def test_midnight_is_told_as_a_date():
    found = by_hand(time=TIMES[-4:-3], past=Past(*(table[:-3] for table in FOUND.past)))
    assert part(found, "links").text == "Forecast for the 12 hours after 2020-03-30."
    assert part(found, "testing").text.startswith("A backtest from 2020-03-01 to 2020-03-30 took")


def test_a_note_holds_no_control_character():
    assert "\x1b" not in part(by_hand(notes=("A gap in \x1b[2Jup.",)), "note").text


def test_a_note_names_no_folder():
    found = by_hand(account="/home/me/flows.csv: wide table.", notes=("/home/me/flows.csv: a gap.",))
    assert part(found, "note").text == "flows.csv: a gap."


@pytest.mark.parametrize(
    ("chances", "top", "ending", "n_lines"),
    [
        ([0.1, 0.2, 0.3], 3, "", 3),
        ([0.1, 0.2, 0.3], 2, " The highest of 3 chances:", 2),
        ([0.1, np.nan, 0.3], 1, " The highest of 2 chances:", 1),
        ([0.1, np.nan, 0.3], 5, "", 2),
        ([0.1, 0.2, 0.3], 0, "", 0),
        (np.nan, 5, " No target has a chance: see the notes.", 0),
    ],
)
def test_the_opening_says_if_chances_are_left_out(chances, top, ending, n_lines):
    opening = part(with_columns(FOUND, "now", chance=chances), "links", top)
    assert opening.text == f"Forecast for the 12 hours after 2020-03-30 18:00:00.{ending}"
    assert len(opening.lines) == n_lines


@pytest.mark.parametrize(
    ("chance", "told"),
    [(0.00099, "under 0.1%"), (0.001, "0.1%"), (0.99, "99%"), (0.991, "over 99%"), (1, "over 99%"), (np.nan, "")],
)
def test_a_chance_that_no_backtest_could_check_gets_no_figure(chance, told):
    assert words.chance_words(chance) == told


@pytest.mark.parametrize(
    ("options", "level", "is_given", "what"),
    [
        ({}, 3141.625, True, "3,141.625 m3/s or more"),
        ({"tail": {"mid": "lower"}}, 2.345678, False, "2.35 m3/s or less"),
        ({"transform": {"mid": "diff"}}, 40, True, "a change of 40 m3/s or more"),
        ({"transform": "returns"}, 0.05, True, "a return of 5% or more"),
        ({"transform": "log-returns", "tail": "lower"}, -0.02123, False, "a log return of -2.12% or less"),
        ({"transform": "scaled-returns"}, 2.5, False, "a scaled return of 2.5 or more"),
    ],
)
def test_a_level_is_told_with_its_transform_tail_and_unit(options, level, is_given, what):
    found = with_columns(by_hand(options=Options(**options)), "now", level=[1, level, 1])
    found = with_columns(found, "series", quantile=[0.9, 0.9, np.nan if is_given else 0.9, 0.9])
    assert part(found, "links").lines[1] == f"mid: 17% chance of {what} within 12 hours (usually 5.3%)."


@pytest.mark.parametrize(
    ("calm", "skill", "low", "ending"),
    [
        (True, 0.1, 0.001, ""),
        (False, 0.1, 0, " It has just had an extreme. This forecast has shown no clear skill."),
        (True, np.nan, np.nan, " This forecast is untested."),
    ],
)
def test_a_chance_comes_with_its_cautions(calm, skill, low, ending):
    found = with_columns(with_columns(FOUND, "now", calm=calm), "skill", skill=skill, skill_low=low)
    assert part(found, "links").lines[0].endswith(f"(usually 8%).{ending}")


@pytest.mark.parametrize(
    ("skill", "ending"),
    [
        ({"skill_low": [-0.1, 0, -0.2]}, "0.050. So there is no clear skill: the usual rate is as good a guide."),
        ({"skill_low": 0, "helped": False}, "as good a guide. The other series added nothing that is clear."),
        ({"skill": np.nan, "skill_low": np.nan}, "The backtest had too few extremes to say how good such chances are."),
    ],
)
def test_without_clear_skill_there_is_no_word_of_help_or_of_warnings(skill, ending):
    assert part(with_columns(FOUND, "skill", **skill), "testing").text.endswith(ending)


@pytest.mark.parametrize(
    ("found", "told"),
    [
        (
            with_columns(FOUND, "skill", skill_low=0.01, helped=False),
            "it was 0.050. The other series added nothing that is clear. Suppose",
        ),
        (
            with_columns(FOUND, "skill", helped=[True, True, False]),
            "for up. The other series clearly helped for 2 of 3 targets. The model for mid uses up, rain.",
        ),
        (with_columns(FOUND, "skill", helped=[True, False, False]), "helped for 1 of 3 targets. Suppose"),
        (unfitted(FOUND, "up"), f"was 0.33 (0.25 to 0.40 by target), {SCALE} From the target's own past alone it was"),
        (unfitted(FOUND, "up"), "it was 0.10. The other series clearly helped for 2 of 2 targets."),
        (replace(only(FOUND, "down"), series=FOUND.series[-1:]), "it was 0.050. Suppose"),
    ],
)
def test_help_from_other_series_is_counted_among_the_tested_targets(found, told):
    assert told in part(found, "testing").text


@pytest.mark.parametrize(
    ("runs", "level", "caught", "false"),
    [
        ([(10, 0.5, 1), (20, 0.2, 1)], "50%", "33%", "0%"),  # ten warnings, which catch a third
        ([(9, 0.5, 1), (3, 0.2, 0), (3, 0.1, 1)], "20%", "75%", "25%"),
        ([(9, 0.5, 1), (3, 0.5, 0), (20, 0.2, 1), (1, 0.1, 1)], "20%", "97%", "9.4%"),
        ([(2, 0.5, 1), (8, 0.5, 0), (10, 0.1, 0), (18, 0.09, 1)], "10%", "10%", "90%"),  # none catches a third
        ([(9, 0.1, 1)], None, None, None),
    ],
)
def test_the_warning_level_told_is_the_highest_that_catches_a_third(runs, level, caught, false):
    runs = [*runs, (120 - sum(run[0] for run in runs), 0.01, 0)]
    found = replace(only(FOUND, "mid"), past=past_of({"mid": [(*run, True) for run in runs]}))
    told = (
        f" if the chance is {level} or more. Of the 22 calm steps with an extreme ahead, {caught} would have had a"
        f" warning. Of the warnings, {false} would have been false."
    )
    assert part(found, "testing").text.endswith(told if level else CAVEAT)


@pytest.mark.parametrize(
    ("options", "quantiles", "told"),
    [
        ({"seasonal": True}, [0.8, 0.975, 0.975, 0.975], " The levels are set by the quantile 0.975 for the season."),
        ({"seasonal": {"mid": True}}, 0.9, " The levels are set by the quantile 0.9."),
        ({}, [0.9, 0.9, 0.95, 0.9], ""),
        ({"months": [6, 7]}, np.nan, " Only June and July was used."),
    ],
)
def test_the_quantile_is_told_if_the_targets_share_it(options, quantiles, told):
    found = with_columns(by_hand(options=Options(**options)), "series", quantile=quantiles)
    assert f"2020-03-30 18:00.{told} A step is calm" in part(found, "setting").text


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({}, "A step is calm if the last 3 days had no extreme."),
        ({"quiet": {"rain": 1}}, "A step is calm if the last 3 days had no extreme."),
        ({"quiet": 5}, "A step is calm if the last 30 hours had no extreme."),
        ({"quiet": 0}, "Every step counts as calm."),
        ({"low": 0.1}, "A step is calm once the series has been back to the given low level."),
        ({"quiet": {"mid": 5}}, "When a step is calm was set by series."),
        ({"low": {"mid": 5}}, "When a step is calm was set by series."),
    ],
)
def test_the_summary_says_what_calm_is(options, told):
    found = by_hand(options=Options(**options), plan=FOUND.plan._replace(natural_step=4))
    assert part(found, "setting").text.endswith(told)


def test_the_table_of_targets():
    found = with_columns(unfitted(FOUND, "down"), "now", chance=[0.0002, 0.995, np.nan])
    found = with_columns(found, "skill", skill_alone=[-0.0001, -0.0996, np.nan])
    rows = words.target_cells(found, ["mid", "up", "down"])
    assert list(rows[0]) == ["target", "level", "chance", "usually", "skill", "alone", "slope", "uses"]
    assert [list(row.values()) for row in rows] == [
        ["mid", "3,142 m3/s", ">99%", "5.3%", "0.40 (0.31 to 0.52)", "-0.10", "1.00", "up, rain*"],
        ["up", "12.3 cm", "<0.1%", "3%", "0.012 (-0.020 to 0.040)", "0.000", "0.90", ""],
        ["down", "0.5", "", "", "", "", "", ""],
    ]
    assert "level" not in words.target_cells(as_event_times(FOUND), ["mid"])[0]
