"""What the report of a forecast holds, for a forecast made by hand."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from forecasts import TIMES, as_event_times, by_hand, only, unfitted
from tailwait._api.forecast.result import forecast_of
from tailwait._options import Options
from tailwait._result.forecast import words
from tailwait._viz.forecast import report

FOUND = by_hand()


@pytest.fixture
def page_of(monkeypatch):
    """Gives the parts of a report. A picture is drawn only when it is called."""

    def picture(draw, caption, size, **grid):
        def drawn():
            axes = Figure().subplots(**grid)
            draw(axes)
            return axes

        return SimpleNamespace(caption=caption, drawn=drawn)

    def write_page(path, result, question, parts, opening, sections):
        by_heading = {section.heading: section for section in sections}
        return SimpleNamespace(path=path, question=question, parts=parts, opening=opening[0], sections=by_heading)

    monkeypatch.setattr(report, "picture", picture)
    monkeypatch.setattr(report, "write_page", write_page)
    return lambda found: forecast_of(found).report("~/report.html")


def captions(page):
    return [picture.caption for picture in page.sections["The record"].pictures]


def test_the_report_opens_with_the_summary_and_the_latest_chances(page_of):
    page = page_of(FOUND)
    assert (page.path, page.question) == (Path.home() / "report.html", "What is the chance of an extreme next?")
    assert page.parts == words.story(FOUND)
    assert page.opening.caption == "The chance of each target's extreme within 12 hours."
    assert [bar.get_width() for bar in page.opening.drawn().patches] == [0.64, 0.17, 0.02]
    assert list(page.sections) == ["Targets", "Choosing a warning level", "The record", "Method"]


def test_targets_with_places_are_on_a_map(page_of):
    opening = page_of(by_hand(sites=pd.DataFrame({"x": [9, 0, 1, 2], "y": [9, 5, 8, 6]}, FOUND.names))).opening
    assert opening.caption == "The chance of each target's extreme within 12 hours. The highest are named."
    assert opening.drawn().collections[-1].get_array().tolist() == [0.02, 0.17, 0.64]


@pytest.mark.parametrize(
    ("most", "ending"), [(3, ""), (2, " The saved result's now.csv and skill.csv have all targets.")]
)
def test_the_table_has_the_highest_chances_and_says_if_it_is_cut(page_of, monkeypatch, most, ending):
    monkeypatch.setattr(report, "_MOST_ROWS", most)
    table = page_of(FOUND).sections["Targets"]
    assert [(row["Target"], row["Chance"]) for row in table.rows] == [("down", "64%"), ("mid", "17%"), ("up", "2%")][
        :most
    ]
    assert table.paragraphs == [words.LEGEND + ending]


def test_the_warning_levels_are_of_all_targets(page_of):
    section = page_of(FOUND).sections["Choosing a warning level"]
    assert list(section.rows[0]) == ["Warn from a chance of", "Warnings", "Hits", "False warnings"]
    assert [list(row.values()) for row in section.rows] == [
        ["1%", "260", "100%", "88%"],
        ["2%", "140", "87%", "81%"],
        ["5%", "90", "83%", "72%"],
        ["10%", "90", "83%", "72%"],
        ["20%", "50", "70%", "58%"],
        ["30%", "20", "50%", "25%"],
        ["50%", "20", "50%", "25%"],
    ]
    assert "a chance of 20% is followed by an extreme 20% of the time" in section.pictures[0].caption
    assert section.paragraphs[0].endswith("among those with an extreme ahead.")
    left, right = section.pictures[0].drawn()
    assert (left.get_xlabel(), right.get_xlabel()) == ("Chance given, on a calm step", "Warnings that were false")
    assert {ax.get_legend().get_texts()[0].get_text() for ax in (left, right)} == {"all targets"}


def test_records_are_drawn_for_the_highest_targets_that_have_a_backtest(page_of, monkeypatch):
    assert [caption.partition(":")[0] for caption in captions(page_of(FOUND))[::2]] == ["down", "mid", "up"]
    assert [caption.partition(":")[0] for caption in captions(page_of(unfitted(FOUND, "mid")))[::2]] == ["down", "up"]
    monkeypatch.setattr(report, "_MOST_RECORDS", 1)
    assert captions(page_of(FOUND)) == ["down: the whole backtest.", "down: around its most extreme value."]


@pytest.mark.parametrize(
    ("tail", "natural_step", "steps"),
    [("upper", 1, slice(64, 76)), ("upper", 4, slice(58, 82)), ("lower", 1, slice(9))],
)
def test_the_close_up_is_around_the_value_furthest_beyond_its_level(page_of, monkeypatch, tail, natural_step, steps):
    monkeypatch.setattr(report, "_CLOSE_UP", 3)
    found = only(by_hand(options=Options(tail=tail), plan=FOUND.plan._replace(natural_step=natural_step)), "mid")
    values, levels = np.zeros((2, 120))
    values[[0, 3, 70, 100]], levels[100] = [np.nan, -5, 8, 9], 4
    values, levels = (pd.DataFrame({"mid": column}, TIMES) for column in (values, levels))
    page = page_of(replace(found, past=found.past._replace(values=values, levels=levels)))
    whole, close_up = (picture.drawn().lines[0].get_xdata() for picture in page.sections["The record"].pictures)
    np.testing.assert_array_equal(whole, TIMES)
    np.testing.assert_array_equal(close_up, TIMES[steps])


def test_the_close_up_of_event_times_is_around_the_highest_chance(page_of, monkeypatch):
    monkeypatch.setattr(report, "_CLOSE_UP", 3)
    close_up = page_of(as_event_times(only(FOUND, "mid"))).sections["The record"].pictures[1]
    assert close_up.caption == "mid: around its highest chance."
    np.testing.assert_array_equal(close_up.drawn().lines[0].get_xdata(), TIMES[94:106])


@pytest.mark.parametrize(
    ("found", "what", "terms"),
    [
        (
            by_hand(plan=FOUND.plan._replace(cycles=("year", "day"))),
            "extreme",
            "its own normal and tail scores, their changes and their fading means,"
            " and harmonics of the year and the day",
        ),
        (
            as_event_times(by_hand(plan=FOUND.plan._replace(cycles=()))),
            "event",
            "the logarithms of its own counts in ever longer windows of the past",
        ),
    ],
)
def test_the_method_names_the_outcome_and_the_terms(page_of, found, what, terms):
    models, backtest = page_of(found).sections["Method"].paragraphs
    assert models == (
        f"The outcome was any {what} within 12 hours. Each target had a logistic regression with a ridge penalty, on"
        f" {terms}. Up to 15 such terms of other series were added by forward selection with score tests."
    )
    assert backtest.startswith("The second half of the record was cut into 3 parts.")
