"""The table of compared pairs, and what the report of `changes` holds."""

import numpy as np
import pytest

from change_samples import AFTER, BEFORE, HALF_HOURS, SEARCHED, SEASONS, STATES, findings, in_set, named, pair, series
from tailwait._api.changes.result import changes_of
from tailwait._events.thresholds import BINARY
from tailwait._options import Options
from tailwait._result.changes.cells import legend, pair_cells
from tailwait._viz.changes import report


def cells(*rows, **fields):
    result = findings(*rows, **fields)
    return [list(row.items()) for row in pair_cells(result, result.compared)]


def test_the_cells_of_two_sets_give_lags_in_the_unit_of_the_legend():
    rows = pair("ab", "weaker and later", 1e-30, lag=(1.5, -0.001, 2)), pair("cd", p=0.2, lags=(1, 1))
    fields = {"axis": HALF_HOURS, "sites": named(a="Ulm", d="Linz"), **STATES}
    titles = ["source", "target", "lags", "in 'rest'", "in 'task'", "change", "of strength", "of lag", "q"]
    expected = [
        ["Ulm", "b", "60-90", "55%", "25%", "weaker and later", "-30 (-42 to -18)", "+45.0 (+0.0 to +60.0)", "<1e-10*"],
        ["c", "Linz", "30", "55%", "25%", "", "-30 (-42 to -18)", "", "0.4 "],
    ]
    assert cells(*rows, **fields) == [list(zip(titles, row, strict=True)) for row in expected]
    assert legend(findings(**fields)) == (
        "Shares are of the source's extremes that were followed at those lags, which are in minutes. Changes are in"
        " 'task', with 95% intervals; those of strength are in percentage points. * is significant."
    )


def test_of_several_sets_the_cells_name_the_one_that_stands_out():
    (row,) = cells(pair("ab", sets=[in_set(0, np.nan), in_set(20, 0.5), in_set(30, 0.1)], where=1), **SEASONS)
    assert row[3:8] == [
        ("in Dec-Feb", ""),
        ("in Mar-May", "50%"),
        ("in Jun-Aug", "10%"),
        ("change", ""),
        ("set", "Mar-May"),
    ]
    assert [title for title, _ in row[8:]] == ["of strength", "q"]
    assert "Changes are for one set against the rest, with" in legend(findings(**SEASONS))


@pytest.mark.parametrize(("labels", "shares"), [("uvwxy\n", ["55%"] * 5 + ["25%"]), ("tuvwxy\n", ["25%"])])
def test_over_six_sets_get_no_column_each(labels, shares):
    (row,) = cells(pair("ab"), labels=labels, division="labels")
    assert [cell for title, cell in row if title.startswith("in ")] == shares
    assert ("set", "\\n") in row


@pytest.fixture
def contents(monkeypatch):
    """What goes on the page. A picture is the name of what draws it, the row that it shows, and its caption."""
    monkeypatch.setattr(
        report, "picture", lambda draw, caption, *_, **__: (draw.func.__name__, *draw.args[1:], caption)
    )
    monkeypatch.setattr(report, "write_page", lambda *arguments: arguments)

    def contents(result):
        *_, parts, opening, sections = changes_of(result).report("report.html")
        assert parts[0].text.startswith(("The links", "No pair"))
        return opening, {section.heading: section for section in sections}

    return contents


def test_the_report_draws_the_changed_pairs_and_lists_the_clearest_first(contents, monkeypatch):
    monkeypatch.setattr(report, "_MOST_ROWS", 3)
    rows = pair("ab", "weaker", 0.01), pair("ac", p=0.9), pair("bc", p=0.6), pair("cd", "stronger", 0.001)
    result = findings(*rows, sites=named(a="Ulm"), labels=["Rest", "REM"], division="labels")
    opening, sections = contents(result)
    assert [picture[0] for picture in opening] == ["all_pairs"]
    assert list(sections) == ["Clearest changes", "Pairs", "Method"]
    assert sections["Clearest changes"].pictures == [
        ("one_pair", 4, "c to d: stronger in 'REM'."),
        ("one_pair", 1, "Ulm to b: weaker in 'REM'."),
    ]
    table = sections["Pairs"]
    assert [row["Source"] for row in table.rows] == ["c", "Ulm", "b"]
    assert list(table.rows[0]) == ["Source", "Target", "Lags", "In 'Rest'", "In 'REM'", "Change", "Of strength", "q"]
    assert table.paragraphs == [
        f"The pairs with the smallest p-values come first. {legend(result)} The other 1 pair is in the saved result's"
        " pairs.csv."
    ]


def test_the_report_leaves_out_what_it_has_nothing_for(contents):
    _, sections = contents(findings(pair("ab")))
    assert list(sections) == ["Pairs", "Method"]
    assert sections["Pairs"].paragraphs[0].endswith("* is significant.")
    assert list(sections["Pairs"].rows[0])[3:5] == [BEFORE.capitalize(), AFTER.capitalize()]
    opening, sections = contents(findings())
    assert (opening, list(sections)) == ([], ["Method"])


def test_the_report_can_go_in_the_home_folder(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(report, "write_report", lambda _, path: path)
    assert changes_of(findings()).report("~/report.html") == tmp_path / "report.html"


def test_the_method_has_the_figures_of_this_run():
    windows, pairs, network = report._method(findings(options=Options(fdr=0.01), window=0))
    assert "the source's events with an event of the target" in windows
    assert pairs.startswith("The record was cut into 8 blocks of time.")
    assert pairs.endswith("at a false discovery rate of 0.01.")
    assert network.endswith("from 1,999 permutations of whole blocks.")
    assert report._method(findings(**SEARCHED))[2].startswith(f"{network} The statistic was the largest over the dates")


RANKED = "Each value was ranked among its neighbours in time within its own set,{} so that extremes were equally common"
RANKED += " at all times. "
NOT_ALL = RANKED.format("") + "Series with a given level, or of 0s and 1s, were not ranked. "


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, RANKED.format("")),
        (
            {"series": series(season_removed=[True, False] * 2)},
            RANKED.format(" after any clear season had been removed,"),
        ),
        ({"series": series(note=[BINARY, "", "", ""])}, NOT_ALL),
        ({"options": Options(high={"a": 2})}, NOT_ALL),
        ({"options": Options(high=2)}, ""),
        ({"options": Options(low=0)}, ""),
        ({"series": series(note=BINARY)}, ""),
        ({"window": 0}, ""),
    ],
)
def test_the_method_claims_only_the_ranking_that_was_done(fields, expected):
    assert report._method(findings(**fields))[0].partition("Each pair's window of lags")[0] == expected
