"""The tables that the commands print."""

import numpy as np
import pandas as pd
import pytest

from made_findings import NO_LINK, QUARTER_HOURS, SAME_STEP, findings, link, pair
from tailwait._cli import table
from tailwait._result.pairs.tail import tail_verdict


def cells(row, **how):
    result = findings([row], **how)
    return table._cells(result, result.pairs.iloc[0])


def test_the_cells_of_a_link():
    assert cells(pair("a\n", n_events=2000, n_followed=1200, p_bound=True, direct=False, via="c\t")) == {
        "source": "a",
        "target": "\\n",
        "lag": "2-3",
        "events": "1,200/2,000",
        "follows": "60%",
        "usually": "4%",
        "ratio": "15.00",
        "lead": "+0.80*",
        "q": "<2e-05*",
        "via": "c\\t",
    }


def test_the_cells_of_a_pair_that_could_not_be_tested_are_blank():
    unknown = dict.fromkeys(["q", "lag_low", "lag_high", "ratio", "lead", "follows", "usually", "delay"], np.nan)
    row = pair(**NO_LINK | unknown, n_events=0, direct=False, via=None)
    assert "".join(cells(row, events="peaks").values()).strip() == "ab"


@pytest.mark.parametrize(
    ("columns", "how", "shown"),
    [
        ({"lag_low": 3, "follows": 0.999}, {}, {"lag": "3", "follows": ">99%"}),
        ({}, {"axis": QUARTER_HOURS}, {"lag": "30-45", "delay": "33.8"}),
        ({}, {"axis": QUARTER_HOURS, "without": ["delay"]}, {"delay": None}),
        ({"direct": True, "via": None}, {}, {"via": "(direct)", "q": "2e-05*"}),
        (NO_LINK, {}, {"q": "0.62 ", "lead": "+0.80 "}),
        ({"ad": 3.21}, {"without": ["follows", "n_events"]}, {"score": "50.0", "ad": "3.2", "events": None}),
        ({"chi": 0.123, "extremal_coefficient": 1.876}, {}, {"chi": "0.12", "coefficient": "1.88"}),
        ({"t": -2.0}, {"axis": QUARTER_HOURS, "without": ["ratio"]}, {"mean": "185.10", "baseline": "450.90"}),
        ({"t": -2.0, "n_waits": 1200}, {"without": ["ratio", "p_bound"]}, {"t": "-2.00", "waits": "1,200"}),
    ],
)
def test_the_cells_suit_the_result(columns, how, shown):
    found = cells(pair(**columns), **how)
    assert {name: found.get(name) for name in shown} == shown


def printed_ends(capsys, rows, top, **how):
    rows = [row | {"follows_low": 0.5 - place / 100} for place, row in enumerate(rows)]
    table.print_result(findings(rows[::-1], **how), top)
    printed = capsys.readouterr().out
    return " ".join("".join(line.split()[:2]) for line in printed.splitlines() if "60/100" in line), printed


def test_direct_links_come_first_and_a_coincidence_comes_once(capsys):
    rows = [pair(ends, **SAME_STEP, direct=False, via="b") for ends in ("ac", "ca")]
    rows += [pair(ends, direct=True, via=None) for ends in ("ba", "bc", "ab")]
    rows += [pair("cd", direct=False, via=None), pair("dc", direct=False, via=None)]
    links = [link("ab"), link("bc")]
    ends, printed = printed_ends(capsys, rows, 4, links=links)
    assert ends == "bc ab ac cd"
    assert "Lags are in days. * is significant. Direct links come first; for another pair, 'via' is" in printed
    ends, printed = printed_ends(capsys, rows, 3, direct=False)
    assert (ends, "via" in printed) == ("ac ba bc", False)
    assert printed_ends(capsys, rows, 2, links=links[:1])[0] == "ab ac"
    assert printed_ends(capsys, rows, 3, links=links[:1])[0] == "ab ac cd"


@pytest.mark.parametrize("columns", [{"leads": True}, {"significant": False}, {"lag_high": 1}])
def test_only_a_link_in_the_same_step_without_a_leader_is_a_coincidence(columns):
    pairs = pd.DataFrame([pair("ab", **SAME_STEP | columns), pair("ba", **SAME_STEP | columns)])
    assert len(table._each_coincidence_once(pairs)) == 2


def test_the_terminal_tells_five_links_and_the_groups_but_does_not_repeat_the_notes(capsys):
    groups = pd.DataFrame([pair("xy", follows_low=0.3), pair("yx", follows_low=0.4)])
    rows = [pair(("a", other)) for other in "bcdefgh"]
    ends, printed = printed_ends(capsys, rows, 6, groups=groups, notes=("Mind.",), direct=False)
    assert ends == "ab ac ad ae af ag yx xy"
    assert (printed.count("extremes at a,"), "Mind." in printed) == (5, False)
    assert printed_ends(capsys, rows, 1, groups=groups, direct=False)[0] == "ab yx"


def test_chances_are_ranked_by_how_far_their_low_end_lies_above_the_usual(capsys):
    chances = pd.DataFrame({"source": list("abcd"), "target": "z", "chance": [0.9, 0.5, 0.4, np.nan]})
    chances = chances.assign(low=[0.6, 0.3, 0.35, np.nan], high=0.95, usually=[0.55, 0.1, 0.2, 0.1])
    table.print_chances(findings(same_step="skip"), chances, 3, 0.9, 2)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip(" ─")]
    assert lines[0] == "After an extreme at the source, the chance that the target has one 1-3 days later:"
    assert lines[2:4] == ["b z 50% 30% 95% 10%", "c z 40% 35% 95% 20%"]
    assert lines[4].startswith("Low and high are a 90% interval;")
    assert "Shown: 2 of 4 pairs" in lines[4]


def swept(ends, follows, significant=True, score=50):
    rows = [pair(ends, follows=share, usually=0.02, score=score) for share in follows]
    return pd.DataFrame(rows).assign(quantile=[0.9, 0.95, 0.99], significant=significant)


def test_a_sweep_puts_first_the_pairs_that_are_most_often_significant(capsys):
    pairs = [swept("ab", [0.6, 0.3, 0.1], [True, True, False], 99), swept("ac", [0.5] * 3, score=7)]
    table.print_sweep(pd.concat([*pairs, swept("bc", [0.6] * 3, score=9), swept("ca", [0] * 3, False)]), 3)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip(" ─")]
    assert lines[:5] == [
        "Significant pairs: 3 at 0.9, 3 at 0.95, 2 at 0.99.",
        "source target 0.9 0.95 0.99 tail",
        "b c 60/2* 60/2* 60/2* holds",
        "a c 50/2* 50/2* 50/2* holds",
        "a b 60/2* 30/2* 10/2 fades",
    ]
    assert tail_verdict(swept("ab", [0.6, 0.5, 0.4])) == "unclear"
