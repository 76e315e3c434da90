"""What is said of one pair."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from made_findings import DAYS, NO_LINK, QUARTER_HOURS, SAME_STEP, SUPPRESSED, findings, link, pair
from tailwait._result.pairs.sentences import Sentences, only_just_passed

HOW_OFTEN = "After 60 of 100 extremes at a, there was one at b 2-3 days later (60%, 50-69%; usually 4%)."
WELCH = ["ratio", "follows", "lag", "p_bound"]


def told(method, *pairs, labels=None, **others):
    """What that method of `Sentences` says of the first pair."""
    result = findings(pairs, **others)
    return getattr(Sentences(result, result.pairs, labels), method)(result.pairs.iloc[0])


def after_the_figures(*pairs, **others):
    return told("finding", *pairs, **others).partition("%).")[2].strip()


@pytest.mark.parametrize(
    ("columns", "without", "sentence"),
    [
        ({}, [], f"{HOW_OFTEN} a leads. The link is significant (q = 2e-05)."),
        ({"p_bound": True}, [], f"{HOW_OFTEN} a leads. The link is significant (q < 2e-05)."),
        ({"p": np.nan}, [], "There are too few waits from a to b for a test."),
        (NO_LINK, [], "After an extreme at a, the wait for one at b cannot be told from chance (q = 0.62)."),
        (
            NO_LINK,
            WELCH,
            "After an extreme at a, the next at b took 12.3 days on average (90 waits; usually 30.1 days)."
            " That is not significant (q = 0.62).",
        ),
    ],
)
def test_all_that_is_known_of_a_pair(columns, without, sentence):
    assert told("of", pair(**columns), without=without) == sentence


@pytest.mark.parametrize(
    ("columns", "without", "opening"),
    [
        ({"ratio": np.nan}, [], "After an extreme at a, the wait for one at b differs from chance."),
        ({}, ["follows"], "After an extreme at a, one at b 2-3 days later was 15 times as likely as by chance. a"),
        ({}, ["n_events", "follows_low"], "After an extreme at a, there was one at b 2-3 days later (60%; usually 4%)"),
        ({"n_events": 2000, "n_followed": 1200}, [], "After 1,200 of 2,000 extremes at a, there was one at b"),
        ({}, WELCH, "After an extreme at a, the next at b took 12.3 days on average"),
    ],
)
def test_a_finding_uses_the_figures_that_its_result_has(columns, without, opening):
    assert told("finding", pair(**columns), without=without).startswith(opening)


def test_labels_stand_for_the_series_and_cannot_break_the_line():
    labels = {"a": "Ulm\n", "b": "Linz", "c": "Passau"}
    assert told("finding", pair(), labels=labels, quantile=None) == (
        "After 60 of 100 events at Ulm\\n, there was one at Linz 2-3 days later (60%, 50-69%; usually 4%)."
        " Ulm\\n leads."
    )
    assert told("explained", pair(direct=False, via="c"), labels=labels).endswith(": Passau explains it.")


@pytest.mark.parametrize(
    ("columns", "remark"),
    [
        ({"null": "local"}, ""),
        ({"null": "local", "ratio": 11}, ""),
        ({"null": "local", "ratio": 9}, "Allowing for slow shared swings, that is 9.0 times as likely as by chance."),
        ({"null": "years", "null_period": 7, "ratio": 3}, "Allowing for shared cycles, that is 3.0 times as likely"),
        ({"null": "local", "usually": 0.7, "ratio": 2}, "Allowing for slow shared swings, that is 2.0 times"),
        ({"ratio": 3}, ""),
        ({"usually": 0.7, "ratio": 2}, "Counting only its next one, that is 2.0 times as likely as by chance."),
        ({"usually": 0.597, "ratio": 2}, "Counting only its next one, that is 2.0 times"),
        (SUPPRESSED, "That is less often than by chance."),
        (SUPPRESSED | {"null": "local", "ratio": 0.35}, "That is less often than by chance."),
        (SUPPRESSED | {"null": "local", "ratio": 0.4}, "Allowing for slow shared swings, that is 60% less likely"),
        (SUPPRESSED | {"usually": 0.05}, "Counting only its next one, that is 75% less likely than by chance."),
    ],
)
def test_the_null_s_figure_is_added_where_the_usual_share_would_mislead(columns, remark):
    said = after_the_figures(pair(**columns | {"leads": False}))
    assert said.startswith(remark) if remark else said == ""


def test_with_trials_the_null_is_said_to_keep_them():
    row = pair(null="years", null_period=7, ratio=3)
    assert after_the_figures(row, axis=replace(DAYS, trials=[0, 7])).startswith("Allowing for the trials, that is")


@pytest.mark.parametrize(
    ("columns", "others", "remark"),
    [
        ({"lag_high": 4, "lag": 3}, {}, "The commonest lag is 3 days."),
        ({"lag_low": 0, "lag_high": 4, "lag": 1}, {}, "The commonest lag is 1 day."),
        ({"lag_low": 0, "lag_high": 4, "lag": 0}, {}, ""),
        ({"lag_high": 3}, {}, ""),
        ({"lag_high": 4}, {"without": ["lag"]}, ""),
        (SUPPRESSED | {"lag_high": 4}, {}, "That is less often than by chance."),
        ({}, {"events": "peaks"}, "The typical delay is 2.2 days (95% interval 2.0 to 2.5)."),
        ({"lag_high": 4, "delay_low": -1}, {"events": "peaks"}, ""),
        ({"lag_high": 4}, {"axis": QUARTER_HOURS, "without": ["delay"]}, "The commonest lag is 30 minutes."),
    ],
)
def test_how_soon(columns, others, remark):
    assert after_the_figures(pair(**columns | {"leads": False}), **others) == remark


BACK = {"lag_low": 5, "lag_high": 6, "lead_lag_low": 4, "lead_lag_high": 7, "lead": 0.5}
BOTH_WAYS = "It goes both ways: a also follows b, by"


@pytest.mark.parametrize(
    ("forth", "back", "remark"),
    [
        ({}, NO_LINK, "a leads."),
        ({}, {"leads": False}, "a leads."),
        ({"lag_low": 0, "lag_high": 1}, NO_LINK, "a leads."),
        ({}, {}, f"{BOTH_WAYS} 4-7 days."),
        ({"leads": False}, {"leads": False}, f"{BOTH_WAYS} 5-6 days."),
        ({"leads": False, "lag_low": 1, "lag_high": 1}, {"leads": False, "lag_low": 1}, f"{BOTH_WAYS} 1-6 days."),
        ({"leads": False}, {"leads": False, "lag_low": 0}, ""),
        (SAME_STEP, {"leads": False}, ""),
        ({"leads": False}, NO_LINK, ""),
        ({"leads": False}, SUPPRESSED, ""),
        (SUPPRESSED, {}, "That is less often than by chance."),
        (
            SAME_STEP | {"leads": True},
            NO_LINK,
            "When the two are 1-4 days apart, a leads: it is first 90% of the time.",
        ),
        (SAME_STEP, {}, "When the two are 4-7 days apart, b leads: it is first 75% of the time."),
    ],
)
def test_who_comes_first(forth, back, remark):
    assert after_the_figures(pair(**forth), pair("ba", **BACK | back)) == remark


@pytest.mark.parametrize(
    ("columns", "direct", "is_told"),
    [
        (SAME_STEP, link("ab"), True),
        (SAME_STEP, link("ba"), False),
        (SAME_STEP, link("ab", directed=False), False),
        ({"leads": False}, link("ab"), False),
    ],
)
def test_an_arrow_that_only_the_other_series_give_is_told_as_such(columns, direct, is_told):
    remark = after_the_figures(pair(**columns, direct=True), links=[direct])
    assert remark == ("Allowing for the other series, a comes first." if is_told else "")


@pytest.mark.parametrize(
    ("direct", "remark"),
    [
        (link(), "It is a direct link."),
        (link(lag=0), "It is a direct link."),
        (link(directed=False), "It is a direct link."),
        (link("ba", lag=0, directed=False), "It is a direct link. Possibly a shared driver."),
        (link("ba", basis="nearest"), "It passed no test as a direct link: it only joins two parts of the network."),
        (link(basis="unchecked"), "It may not be direct: a series that could explain it was not observed at the time."),
    ],
)
def test_what_a_direct_link_rests_on(direct, remark):
    assert told("explained", pair(direct=True), links=[link("bc", basis="nearest"), direct]) == remark


def test_an_indirect_link_names_what_explains_it_if_that_is_known():
    assert told("explained", pair(direct=False, via="c")) == "It is not a direct link: c explains it."
    assert told("explained", pair(direct=False, via=None)) == told("explained", pair()) == ""


def test_groups_with_the_names_of_series_do_not_get_their_links():
    result = findings([pair(direct=True)], links=[link(basis="nearest")])
    groups = pd.DataFrame([pair(**SAME_STEP)])
    assert Sentences(result, groups).doubt(groups.iloc[0]) == ""


def test_a_link_is_near_the_limit_above_a_fifth_of_the_false_discovery_rate():
    result = findings([pair(q=0.021), pair(q=0.019), pair(q=0.09, p_bound=True)], fdr=0.1)
    assert only_just_passed(result, result.pairs).tolist() == [True, False, False]
    assert only_just_passed(result, {"q": 0.021})
    assert (
        after_the_figures(pair(q=0.02)) == "a leads. It only just passed the test, so it is probably weaker than this."
    )
