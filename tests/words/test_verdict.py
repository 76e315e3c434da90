"""The summary's words on the test, and the links that it chooses to tell."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from made_findings import DAYS, HOURS, NO_LINK, QUARTER_HOURS, SAME_STEP, SUPPRESSED, findings, link, pair, train
from tailwait._engine.census import Totals
from tailwait._result import story, summary, tables
from tailwait._result.story import parts
from tailwait._result.story.link_lines import link_lines, rows_to_tell

LEGEND = "The brackets give the share, its 95% interval, and the usual share after any day."


def test_the_verdict_counts_the_tested_pairs_and_names_a_test_that_was_chosen():
    assert summary.verdict(findings(totals=Totals(2000, 1500, 1))) == (
        "1 of 1,500 ordered pairs is significant, at a false discovery rate of 0.05."
    )
    assert summary.verdict(findings(totals=Totals(6, 6, 2), test="ks", fdr=0.1)) == (
        "2 of 6 ordered pairs are significant by the calibrated Kolmogorov-Smirnov test, at a false discovery rate of"
        " 0.1."
    )


@pytest.mark.parametrize(
    ("pairs", "options", "words"),
    [
        ([pair(**NO_LINK)], {}, ""),
        ([pair()], {"test": "welch"}, ""),
        ([pair(leads=False)], {}, "None has a clear leader."),
        ([pair(), pair("bc"), pair("ba", leads=False)], {}, "The source clearly leads in 2."),
        ([pair(), pair("ba"), pair("bc")], {}, "The source clearly leads in 3, of which 2 go both ways."),
        ([pair(), pair("ba")], {}, "None has a single leader: where one series leads, it goes both ways."),
    ],
)
def test_leaders(pairs, options, words):
    assert summary.leaders(findings(pairs, **options)) == words


def every(steps, n_steps=DAYS.n_steps):
    return train(np.arange(0, n_steps, steps))


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({}, "Lags of 0-40 days were searched, and up to 99 days for some targets."),
        ({"targets": ["a", "c"], "same_step": "skip"}, "Lags of 1-40 days were searched."),
        ({"sources": ["b"], "max_lag": 5}, "Lags of 0-5 days were searched."),
        ({"targets": ["c"]}, ""),
        ({"without": ["lag"]}, ""),
        ({"max_lag": 70}, "Lags of 0-70 days were searched."),
        (
            {"max_lag": 71},
            "Lags of 0-71 days were searched. A link at over 70 days can be missed, because the test looks only at the"
            " target's next event; pair.peaks() looks at all of them.",
        ),
    ],
)
def test_the_lags_searched_are_those_of_the_targets(how, words):
    assert summary.scope(findings([pair()], trains=[every(40), every(100), train([])], **how)) == words


def test_a_lag_counts_as_seen_up_to_the_tenth_longest_spell_of_the_median_target():
    def with_spells(*spells):
        return train(np.cumsum([0, *spells]))

    trains = [with_spells(*range(first, first + 12)[::-1]) for first in (10, 20, 90)] + [with_spells(1, 1)]
    assert "A link at over 22 days can be missed" in summary.scope(findings(names="abcd", trains=trains, max_lag=99))
    assert "missed" not in summary.scope(findings(trains=[with_spells(1, 1)] * 3, max_lag=99))


def test_smooth_series_are_searched_for_30_natural_steps():
    result = findings(trains=[every(200, 96_000)] * 3, axis=replace(QUARTER_HOURS, natural_step=16))
    assert summary.scope(result).startswith("Lags of 0-5 days were searched. A link at over 2.08 days")


def test_the_scope_says_what_was_left_out():
    assert summary.scope(findings(totals=Totals(6, 4), keep="significant", without=["lag"])) == (
        "2 pairs had too few events to test. Only the significant pairs are kept."
    )


@pytest.mark.parametrize(
    ("periods", "trials", "is_told"),
    [([12, 12, 5], (), True), ([12, 12, np.nan, np.nan], (), False), ([12, 12], (0, 12), False), ([np.nan], (), False)],
)
def test_a_cycle_is_named_if_most_pairs_keep_it(periods, trials, is_told):
    result = findings([pair(null_period=one) for one in periods], axis=replace(HOURS, trials=trials), without=["lag"])
    assert summary.scope(result) == "A shared pattern that repeats every 12 hours counts as chance." * is_told


def test_groups_are_counted_without_the_untested():
    groups = pd.DataFrame([pair(), pair("ba", **NO_LINK), pair("ac", **NO_LINK | {"p": np.nan})])
    assert summary.group_verdict(findings(groups=groups)) == (
        "With each group's events pooled, 1 of 2 ordered pairs of groups is significant."
    )
    assert "2 of 2 ordered pairs of groups are" in summary.group_verdict(findings(groups=groups.iloc[[0, 0]]))


def test_thin_pairs_are_counted_only_where_no_link_was_found():
    pairs = [pair(n_waits=49), pair("ba", n_waits=50), pair("ac", n_waits=3, **NO_LINK)]
    assert summary.cautions(findings(pairs, totals=Totals(9, 9, 2, 0, thin=4), min_waits=50)) == [
        "Weak links can be missed in 3 pairs with too few events (under 50 waits from source to target)."
    ]
    assert summary.cautions(findings(pairs, totals=Totals(9, 9, 2, 0, thin=1), min_waits=50)) == []


@pytest.mark.parametrize(
    ("row", "how", "openings"),
    [
        (pair(), {}, ["A link is not a cause."]),
        (pair(leads=False), {}, []),
        (pair(leads=False), {"links": [link()]}, ["A link is not a cause."]),
        (pair(leads=False), {"links": []}, []),
        (pair(leads=False), {"null": "blocks"}, ["The 'blocks' null takes a shared season or trend for a link."]),
        (pair(leads=False), {"null": "years"}, ["The 'years' null takes a shared trend for a link."]),
        (pair(**NO_LINK), {"null": "blocks"}, []),
        (pair(**NO_LINK), {"test": "welch"}, [summary.WELCH_CAUTION.partition(". ")[0] + "."]),
    ],
)
def test_cautions(row, how, openings):
    assert [line.partition(". ")[0] + "." for line in summary.cautions(findings([row], **how))] == openings


@pytest.mark.parametrize(
    ("columns", "strength", "assured"),
    [
        ({}, 0.56, 0.46),
        ({"ratio": 30}, 0.56, 0.46),
        ({"ratio": 3}, 0.4, 0.3),
        ({"usually": 0.7}, 0, -0.2),
        (SUPPRESSED, 0.3, 0.23),
        (SUPPRESSED | {"ratio": 0.05}, 0.9, 0.83),
        (NO_LINK, 0, 0),
    ],
)
def test_strength_is_the_share_beyond_the_larger_kind_of_chance(columns, strength, assured):
    pairs = pd.DataFrame([pair(**columns)])
    assert tables.strength_of(pairs).item() == pytest.approx(strength)
    assert tables.assured_strength(pairs).item() == pytest.approx(assured)
    assert tables.assured_strength(pairs.drop(columns="follows_low")).item() == pytest.approx(strength)


def test_without_shares_strength_is_the_distance_of_the_waits_or_else_comes_from_the_ratio():
    pairs = pd.DataFrame({"significant": True, "ratio": [4, 0.2], "ks": [0.3, 0.1]})
    assert tables.strength_of(pairs).tolist() == [0.3, 0.1]
    assert tables.strength_of(pairs.drop(columns="ks")).tolist() == [0.75, 0.8]


def ends(rows):
    return " ".join(rows["source"] + rows["target"])


def test_the_surest_are_the_links_by_their_low_end_and_then_the_rest_by_score():
    rows = [pair("ab", **NO_LINK), pair("ac", **NO_LINK | {"score": 99}), pair("ba", usually=0.7, score=2)]
    pairs = pd.DataFrame([*rows, pair("bc", score=3), pair("ca", score=4), pair("cb", follows_low=0.55, score=1)])
    assert ends(tables.surest(pairs, 5)) == "cb ca bc ba ac"
    assert ends(tables.surest(pairs.drop(columns="score").assign(ad=[5, 6, 1, 2, 3, 4]), 3)) == "ac ab cb"


def by_falling_strength(*rows):
    return [row | {"follows_low": 0.5 - place / 100} for place, row in enumerate(rows)]


def chosen(rows, top=5, **how):
    result = findings(by_falling_strength(*rows)[::-1], **how)
    return ends(rows_to_tell(result, result.pairs, top))


AT_ONCE = [pair(names, **SAME_STEP) for names in ("ab", "ac", "ad", "ae", "af")]


def test_two_series_are_told_once_in_the_order_of_their_arrow_or_else_of_their_leader():
    assert chosen([pair("ab", leads=False), pair("cd"), pair("ba"), pair("dc")]) == "cd ba"
    rows = [pair("ab", direct=True), pair("ba", leads=False, direct=True)]
    assert chosen(rows, links=[link("ba")]) == "ba"
    assert chosen(rows, links=[link("ba", directed=False)]) == "ab"
    assert chosen([pair("ab"), pair("ba")], links=[link("ba")]) == "ab"  # groups have no column `direct`
    assert chosen(rows, without=["leads", "lag", "direct"]) == "ab ba"


@pytest.mark.parametrize(("top", "told"), [(5, "ab ac ad bc bd"), (4, "ab ac bc bd"), (2, "ab bc"), (1, "ab"), (0, "")])
def test_two_places_in_five_are_kept_for_links_with_a_lag(top, told):
    assert chosen([*AT_ONCE, pair("bc"), pair("bd"), pair("be"), pair("bf", **NO_LINK)], top) == told


@pytest.mark.parametrize(
    ("columns", "options", "has_a_lag"),
    [
        ({"lag_low": 0, "lag": 1}, {}, True),
        ({"lag_low": 1, "leads": False}, {}, True),
        ({"lag_low": 0, "leads": False}, {}, False),
        ({"lag_low": 0, "lag": 0}, {}, False),
        ({"lag_low": 0, "lag": 0, "delay_low": 0.2}, {"events": "peaks"}, True),
        ({"lag_low": 0, "lag": 0, "delay_low": 0}, {"events": "peaks"}, False),
        ({"lag_low": 0, "lag": 0}, {"events": "peaks", "without": ["delay_low"]}, False),
        ({"ratio": 0.5, "follows_high": 0.99}, {}, False),
        ({"q": 0.04}, {}, False),
    ],
)
def test_which_links_have_a_lag(columns, options, has_a_lag):
    assert chosen([*AT_ONCE, pair("bc", **columns)], 2, **options) == ("ab bc" if has_a_lag else "ab ac")


def test_welchs_test_has_no_lags_to_keep_a_place_for():
    assert chosen([*AT_ONCE, pair("bc")], 3, without=["lag", "leads"]) == "ab ac ad"


@pytest.mark.parametrize(
    ("options", "is_sharp"),
    [
        ({}, True),
        ({"quantile": 0.9}, False),
        ({"timescale": None}, False),
        ({"trials": "2s"}, False),
        ({"period": 9}, False),
    ],
)
def test_sharp_links_are_sought_in_event_times_with_a_timescale_and_no_cycle(options, is_sharp):
    assert findings(**{"quantile": None, "timescale": 5} | options).seeks_sharp_links == is_sharp


def test_an_indirect_link_is_told_only_if_no_direct_one_has_a_lag():
    rows = [pair("cd", direct=False), pair("ce", **SAME_STEP, direct=False), AT_ONCE[0] | {"direct": True}]
    assert chosen(rows, links=[link(directed=False)]) == "ab cd"
    assert chosen([*rows, pair("bc", direct=True)], links=[link(directed=False)]) == "ab bc"


def test_a_line_remarks_only_on_a_link_that_is_not_plainly_direct():
    rows = [pair(direct=True), pair("bc", direct=True), pair("ac", direct=False, via="b")]
    result = findings(rows, links=[link(), link("bc", basis="nearest")])
    lines = link_lines(result, result.pairs, pd.Series({"a": "A", "b": "B", "c": "C"}))
    assert [line.partition("%). ")[2] for line in lines] == [
        "A leads.",
        "B leads. It passed no test as a direct link: it only joins two parts of the network.",
        "A leads. It is not a direct link: B explains it.",
    ]


def headline(*rows, top=5, **how):
    return story.story(findings(rows, **{"direct": False} | how), top)[0].text.partition("0.05.")[2].strip()


def test_the_headline_counts_directions_once_and_says_whether_it_shows_only_some():
    assert headline(pair(**NO_LINK)) == ""
    assert headline(pair()) == f"The source clearly leads in 1. {LEGEND}"
    assert headline(pair(), top=1) == f"The source clearly leads in 1. Here are some of the surest. {LEGEND}"
    assert headline(pair(), top=0) == "The source clearly leads in 1."
    assert headline(pair(direct=True), links=[link()]).startswith("Allowing for the other series, 1 direct link")
    none = pd.DataFrame([link()]).head(0)
    assert headline(pair(), links=none).startswith("The source clearly leads in 1. Allowing for the other series, no")


def test_the_legend_suits_the_result():
    assert headline(pair(), axis=QUARTER_HOURS).endswith("the usual share after any step.")
    assert headline(pair(), without=["follows_low"]).endswith("give the share and the usual share after any day.")
    assert headline(pair(), without=["follows", "follows_low"]) == "The source clearly leads in 1."
    assert headline(pair(), given="c", direct=True).endswith("day. These figures include what the drivers explain.")


def test_the_story_tells_two_pairs_of_groups_and_the_thresholds_of_its_first_link():
    groups = pd.DataFrame(by_falling_strength(pair("xy"), pair("yz"), pair("xz")))
    result = findings([pair("cb")], groups=groups, notes=("Left out /home/ann/x.csv\n",), direct=False)
    told = {part.kind: part for part in story.story(result)}
    assert list(told) == ["links", "groups", "setting", "testing", "caution", "note"]
    assert [line[-8:] for line in told["groups"].lines] == ["x leads.", "y leads."]
    assert len(story.story(result, 1)[1].lines) == 1
    assert "the threshold is 30 at c and 20 at b." in told["setting"].text
    assert told["note"].text == "Left out x.csv\\n"


def test_plain_text_marks_cautions_notes_and_lists_and_breaks_lines_between_words():
    long = f"{'x' * 95} well-fed"
    told = [story.Part("links", long, ["one"]), story.Part("caution", "Care."), story.Part("note", "Mind.")]
    assert parts.as_text(told) == f"{'x' * 95}\n  well-fed\n- one\nCaution: Care.\nNote: Mind."
