"""How the report's methods describe the tests and the links, and how to repeat the run."""

from dataclasses import replace

import numpy as np
import pytest

from tailwait._engine.placebo import Placebo
from tailwait._viz.report import link_methods, methods
from viz.by_hand import DAILY, after_welch, made, without

NO_LINKS = replace(made().totals, significant=0)
CHOSEN = "The null was chosen for each pair from the cycles and drift in each series' own events."
BLOCKS = (
    "Surrogates realigned the source's events against the target's: for 11 pairs by shuffling 12 long blocks and"
    " rotating the record."
)


def test_the_methods_have_a_paragraph_for_each_stage():
    placebo = Placebo(0.04, 80, False, "years")
    result = made({"fdr": 0.1}, placebo=placebo, groups=made().pairs)
    data, testing, describing, network = methods.paragraph(result, {"earliness"}).splitlines()
    assert data.startswith(f"We analysed 6 series (3,000 steps of 6 hours) with tailwait {result.version},")
    assert "An event was the first value" in data
    assert testing.startswith("For each of 12 ordered pairs, a wait ran from an event of the source to the target's")
    for words in (
        "next event, at the same step or later. Using the waits from every source event, we scanned",
        f"{BLOCKS} {CHOSEN} Surrogates were drawn until 10 had matched",
        "settled (at most 9,999 for a reported pair), with seed 7. The Benjamini-Hochberg procedure",
        "applied to the 11 tested pairs, at a false discovery rate of 0.1. As a placebo, 80 pairs",
        "Tests between groups pooled",
    ):
        assert words in testing
    assert describing == f"{link_methods.description(result)} {link_methods.direction(result)}"
    assert network == f"{link_methods.direct_links(result)} {link_methods.summaries(result, {'earliness'})}"


def test_welchs_test_has_no_surrogates_and_no_direction():
    _, testing = methods.paragraph(after_welch()).splitlines()
    assert "by Welch's two-sided t test. That test is not calibrated" in testing
    assert "urrogates" not in testing
    assert "groups" not in testing


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {},
            "up to the target's mean gap between events (but at least 30 natural steps, or a tenth of the record) for",
        ),
        ({"max_lag": 3, "timescale": 20}, "up to 18 hours for an excess of waits"),
        ({"timescale": 20, "alternative": "later"}, "up to 5 days for a shortfall of waits"),
        ({"same_step": "skip"}, "next event at a later step."),
        ({"test": "ks"}, "The test statistic was the Kolmogorov-Smirnov distance between"),
        ({"test": "ad"}, "The test statistic was the Anderson-Darling distance between"),
        ({"test": "mmd"}, "The test statistic was the maximum mean discrepancy between"),
        ({"test": "mean"}, "for an excess or a shortfall of waits"),
    ],
)
def test_the_test_is_told_with_its_reach_and_its_side(options, words):
    assert words in methods.paragraph(made(options))


def test_the_least_reach_is_in_plain_steps_for_rough_series_and_absent_in_format_1():
    assert "(but at least 30 steps, or" in methods._test(made(axis=DAILY))
    assert "mean gap between events for an excess" in methods._test(without("lag"))


def with_null(name, periods, blocks, options=None, **fields):
    """The fourth pair was not tested, so its lengths must not count."""
    pairs = made().pairs[:4].assign(null=name, null_period=periods, null_block=blocks)
    return made(options, pairs=pairs, totals=replace(made().totals, nulls={name: 3, "blocks": 0}), **fields)


@pytest.mark.parametrize(
    ("null", "periods", "blocks", "words"),
    [
        ("years", 365.25, np.nan, "permuting whole periods of 365.25 steps"),
        ("local", np.nan, [40, 1200, 30, 5], "rotating each short block of 30 to 1,200 steps within itself"),
        (
            "local",
            7,
            28,
            "rotating each short block of 28 steps within itself"
            " (in whole periods of 7 steps where a pair had a cycle)",
        ),
        (
            "phased",
            24,
            96,
            "rotating each short block of 96 steps, weighted by the source's rate at each phase of a cycle of 24 steps",
        ),
    ],
)
def test_each_null_is_told_with_its_lengths(null, periods, blocks, words):
    assert methods._nulls(with_null(null, periods, blocks)).endswith(f"target's: for 3 pairs by {words}. {CHOSEN}")


def test_the_commonest_null_comes_first():
    result = made(totals=replace(made().totals, nulls={"blocks": 1, "years": 10}))
    assert ": for 10 pairs by permuting whole periods; for 1 pair by shuffling" in methods._nulls(result)
    assert methods._nulls(made(totals=replace(made().totals, nulls={"blocks": 0}))) == ""


@pytest.mark.parametrize(
    ("options", "fields", "ending"),
    [
        ({"null": "blocks", "keep": "significant"}, {}, ""),
        ({"block": 40}, {}, ""),
        ({"timescale": 20}, {}, " The timescale was 5 days: slower links count as chance."),
        (
            {},
            {"axis": replace(DAILY, trials=(0, 9))},
            " Whatever is locked to the starts of the 2 trials counts as chance.",
        ),
        (
            {},
            {"placebo": Placebo(0.04, 80, False, "years", "blocks", 0.2)},
            " This null was taken for all pairs because those chosen pair by pair failed the placebo below.",
        ),
    ],
)
def test_the_methods_say_what_set_the_null(options, fields, ending):
    assert methods._nulls(made(options, **fields)) == BLOCKS + ending


def test_trials_and_dropped_pairs_change_the_words_for_a_null():
    words = methods._nulls(with_null("phased", 24, 96, {"keep": "significant"}, axis=replace(DAILY, trials=(0, 9))))
    assert "at each time since the trial began. These lengths are those of the significant pairs." in words


@pytest.mark.parametrize("method", ["surrogates", "bound", "weighted"])
def test_only_the_shortcuts_that_were_used_are_told(method):
    words = methods._p_values(made(pairs=made().pairs.assign(p_method=method)))
    assert ("Chernoff" in words, "importance sampling" in words) == (method == "bound", method == "weighted")


def test_the_description_of_links_tells_only_what_the_result_has():
    def told(result):
        words = link_methods.description(result)
        marks = ("was then trimmed", "Wilson's", "that interval lies", "that share lies", "sandwich", "sign test")
        return [mark for mark in marks if mark in words]

    assert told(made()) == ["was then trimmed", "Wilson's", "that interval lies", "sandwich", "sign test"]
    assert told(made(axis=DAILY)) == told(made())[:-1]
    assert told(without("follows_low", "delay")) == ["was then trimmed", "that share lies"]
    assert link_methods.description(without("follows")) == link_methods.description(made(totals=NO_LINKS)) == ""


def test_the_checks_of_direction_depend_on_the_input():
    def checks(result):
        return link_methods.direction(result).partition("The imbalance had to show ")[2]

    episodes, bursts = "at both the starts and the ends of episodes", "among events that were not part of a burst"
    assert checks(without("follows", axis=DAILY)) == f"{episodes}."
    assert checks(made(axis=DAILY, quantile=None)) == f"{episodes}; and {bursts}."
    assert checks(made(axis=DAILY)) == (
        f"{episodes}; {bursts}; and for persistent series that rise in the same step, in the values' covariance and in"
        " their autoregressive residuals."
    )
    assert checks(made()).startswith(f"{checks(made(axis=DAILY))} For a smooth source the refined lags")


@pytest.mark.parametrize(
    ("options", "fields", "method", "after_the_drivers", "is_pruned"),
    [
        ({}, {}, "turned into shocks", "its own past", True),
        ({}, {"quantile": None}, "excess was tested again", "the target's clearer links", True),
        ({"timescale": 20}, {"quantile": None}, "after GLMCC", "the target's clearer links", False),
        ({}, {"links": made().links.drop(columns="basis")}, "windows of lags of the other", "its own past", False),
    ],
)
def test_the_method_for_direct_links_is_the_one_that_ran(options, fields, method, after_the_drivers, is_pruned):
    words = link_methods.direct_links(made(options, **fields))
    assert method in words
    assert ("larger partial correlations" in words) == is_pruned
    assert words.endswith(" Direct means not explained by the other series here, and need not mean causal.")
    given = link_methods.direct_links(made(options | {"given": ("sun", "tide")}, **fields))
    assert given == words.replace(after_the_drivers, f"the drivers (sun, tide) and {after_the_drivers}") != words


def test_no_method_is_told_for_direct_links_that_were_not_sought_or_not_found():
    assert link_methods.direct_links(made(links=None)) == link_methods.direct_links(made(totals=NO_LINKS)) == ""


def test_a_summary_has_its_method_only_if_the_findings_tell_it():
    assert link_methods.summaries(made(), {"links"}) == ""
    assert link_methods.summaries(made(), {"travel"}).startswith("Heading and speed come from")
    assert link_methods.summaries(made(), {"earliness"}).startswith("Earliness is")
    assert "strengths, each taken at the low end of its interval, and" in link_methods.summaries(
        made(), {"communities"}
    )
    assert "squared strengths, and carry" in link_methods.summaries(without("follows_low"), {"communities"})


def test_the_call_names_only_what_differs_from_the_defaults():
    assert methods.command(made()) == "tailwait.analyze(data, quantile=0.95, sites=sites, rng=7)"
    assert methods.command(made(axis=DAILY, sites=None)) == "tailwait.analyze(data, quantile=0.95, max_gap=6, rng=7)"
    assert "given=('a', 'mean')," in methods.command(made({"given": ("a", "mean")}))
    assert "given=given," in methods.command(made({"given": ("a", "sun")}))


@pytest.mark.parametrize(
    ("name", "item", "noun"), [("trials", 5, "times"), ("during", (1, 2), "intervals"), ("pairs", ("a", "b"), "pairs")]
)
def test_a_list_of_over_twenty_is_counted_and_not_written_out(name, item, noun):
    short, long = (made({name: (item,) * n}) for n in (20, 21))
    assert f"{name}={(item,) * 20}," in methods.command(short)
    assert f"{name}={name}," in methods.command(long)
    assert (methods.settings(short)[name], methods.settings(long)[name]) == (repr((item,) * 20), f"21 {noun}")
    assert methods.settings(short)["rng"] == "7"
