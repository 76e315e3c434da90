"""The summary of `changes`, sentence by sentence."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from change_samples import HALF_HOURS, SEARCHED, SEASONS, STATES, findings, in_set, named, pair, series
from samples import linked
from tailwait._api.changes.result import changes_of
from tailwait._events.thresholds import BINARY, TIED
from tailwait._options import Options
from tailwait._result.changes import words
from tailwait._result.changes.findings import DEPENDS

WEAKER, SAME = pair("ab", "weaker", 0.001), pair("cd", strength=(0.01, -0.06, 0.08), sets=[in_set(150, 0.35)] * 2)
NAMES = pd.Series({"a": "Ulm", "b": "Linz"})


def test_the_whole_summary():
    result = findings(WEAKER, SAME, **SEARCHED, sites=named(a="Ulm"), notes=("Read /home/me/x.csv\x1b twice.",))
    assert [paragraph for part in words.story(result) for paragraph in part.paragraphs] == [
        "The links changed (p = 0.012). The likeliest date is 2002-03-11 (90% interval 2001-12-01 to 2002-09-27). The"
        " links' strength (the share of a source's extremes that its target follows, beyond chance) is on average 38%"
        " before 2002-03-11 and 26% from 2002-03-11. Of 2 ordered pairs with a link to compare, 1 changed, at a false"
        " discovery rate of 0.05:",
        "- From 2002-03-11: 1 weaker than before.",
        "In detail, with 95% intervals in brackets:",
        "- Ulm to b is weaker from 2002-03-11 (q = 0.002). 25% (21-31%) of 100 extremes were followed 2-3 days later,"
        " against 55% before. Beyond chance that is -30 points (-42 to -18).",
        "For a typical pair, a change of strength is known to within 7.0 points.",
        "The data are 4 series: 1,600 steps of 1 day, 2000-01-01 to 2004-05-18. Extremes are the highest 5% of the"
        " values within each 250 days. There are 80 per series. Lags of 0-30 days were searched.",
        "Caution: Strength is only how often the extremes go together. A shared driver that grows or fades changes it"
        " too, so it does not show that one series acts more, or less, on the other.",
        "Caution: One date was sought. A gradual change, or several, also gets one: look at the plot of strength over"
        " time. The p-values allow for the search, but the sizes of the changes do not, and may be a little too large.",
        "Note: Read x.csv\\x1b twice.",
    ]


def test_without_a_compared_pair_only_the_setting_is_told():
    verdict, setting = words.story(findings(**SEARCHED))
    assert verdict.text == (
        "No pair has a link that is clear enough to compare, with events in every set. tailwait.analyze shows which"
        " links there are."
    )
    assert setting.kind == "setting"


@pytest.mark.parametrize(
    ("row", "fields", "expected"),
    [
        (WEAKER, {"p": 0.05}, "The links changed (p = 0.05)."),
        (WEAKER, {"p": 0.001}, "The links changed (p = 0.001)."),
        (SAME, {"p": 0.00099}, "The links changed (p < 0.001)."),
        (SAME, {"p": 0.0512}, "The links did not clearly change (p = 0.051)."),
        (SAME, {"p": 0.08, "options": Options(fdr=0.1)}, "The links changed (p = 0.08)."),
        (WEAKER, {"p": 0.08}, "For the network as a whole, the evidence of a change is weak (p = 0.08)."),
        (WEAKER, SEASONS, "The links differ between the seasons (p = 0.012)."),
        (SAME, STATES | {"p": 0.3}, "The links do not clearly differ between the sets of times (p = 0.3)."),
    ],
)
def test_the_verdict(row, fields, expected):
    assert words._verdict(findings(row, **fields)) == expected


def test_a_date_is_claimed_only_if_a_search_found_a_change():
    found, unchanged, given = findings(SAME, **SEARCHED), findings(SAME, **SEARCHED, p=0.3), findings(SAME)
    assert [changes_of(one).when for one in (found, unchanged, given)] == [pd.Timestamp("2002-03-11"), None, None]
    assert words._date(unchanged) == "The record was cut where its two parts differ most, at 2002-03-11."
    assert words._on_the_date(unchanged) == words._on_the_date(given) == words._date(given) == ""


def test_if_no_pair_changed_the_nearest_are_named_only_where_the_network_did():
    rows = [pair("ab", p=0.9), pair("ac", p=0.6), pair("bc", p=0.8), pair("cd", p=0.7)]
    opening = "Of 4 ordered pairs with a link to compare, none changed clearly"
    assert words._counts(findings(*rows, sites=named(a="Ulm"), options=Options(fdr=0.02))) == (
        f"{opening} by itself, at a false discovery rate of 0.02. The nearest to it: Ulm to c, c to d, b to c."
    )
    assert words._counts(findings(*rows, p=0.2)) == f"{opening}, at a false discovery rate of 0.05."


def test_changes_are_counted_by_set_and_kind():
    rows = [pair("ab", "weaker and later"), pair("ac", "stronger", where=0), pair("ad", "later"), pair("ba", DEPENDS)]
    assert words._by_set(findings(*rows, pair("bc", "sooner", where=0), **SEASONS)) == [
        "In Dec-Feb: 1 stronger, 1 sooner than at other times.",
        "In Jun-Aug: 1 weaker, 2 later than at other times.",
    ]
    states = findings(WEAKER, labels=["REM\n", "El Niño"], division="labels")
    assert words._by_set(states) == ["In 'El Niño': 1 weaker than in 'REM\\n'."]


def line(row, **fields):
    result = findings(row, **fields)
    return words._line(result, result.pairs.loc[1], NAMES)


def test_a_set_is_told_against_all_events_of_the_others():
    sets = [in_set(100, 0.2), in_set(1200, 0.5), in_set(300, 0.4)]
    row = pair("ab", "stronger", 1e-30, sets=sets, where=1, lags=(0, 4), strength=(0.095, 0.0312, 0.094))
    assert line(row, **SEASONS, window=0) == (
        "Ulm to Linz is stronger in Mar-May (q < 1e-10). 50% (46-56%) of 1,200 events were followed within 4 days,"
        " against 35% at other times. Beyond chance that is +10 points (+3.1 to +9.4)."
    )


@pytest.mark.parametrize(
    ("change", "lag", "mean_lag", "expected"),
    [
        ("later", (2, 1.4, 2.8), 0, "The mean lag is 60 minutes longer than in 'rest' (42 to 84)."),
        ("sooner", (-6, -7.4, -4.8), 1, "The mean lag is 3.0 hours shorter than in 'rest' (2.4 to 3.7)."),
        (
            "sooner",
            (-1, -1.5, -0.4),
            -0.5,
            "The mean lag is 30 minutes shorter than in 'rest' (12 to 45). So Linz then tends to come first.",
        ),
    ],
)
def test_a_change_of_lag_is_told_in_a_unit_of_time(change, lag, mean_lag, expected):
    row = pair("ab", change, 0.01, lag=lag, sets=[in_set(200, 0.5), in_set(100, 0.5, mean_lag=mean_lag)])
    assert line(row, **STATES, axis=HALF_HOURS) == f"Ulm to Linz is {change} in 'task' (q = 0.02). {expected}"


def test_a_change_of_both_kinds_is_told_in_both():
    assert line(pair("ab", "weaker and later", lag=(1.5, 1, 2))).endswith(
        "that is -30 points (-42 to -18). The mean lag is 1.5 days longer than before (1.0 to 2.0)."
    )


def test_top_limits_the_pairs_told_and_a_change_of_lag_needs_no_caution():
    later = {"change": "later", "lag": (1.5, 1, 2)}
    text = changes_of(findings(pair("ab", p=0.01, **later), pair("cd", p=0.001, **later))).summary(top=1)
    assert "The clearest, with 95% intervals in brackets:\n- c to d is later" in text
    assert "a to b" not in text
    assert "Caution" not in text


def test_printing_shows_the_summary():
    found = changes_of(findings(WEAKER))
    assert repr(found) == found.summary()


def test_a_stronger_link_gets_the_caution_too():
    last = words.story(findings(pair("ab", "stronger"), SAME, window=0))[-1]
    assert last.text.startswith("Strength is only how often the events go together.")


def test_a_pair_weighs_in_the_average_by_its_fewest_events():
    first = pair("ab", sets=[in_set(10, 0.85), in_set(500, 0.45), in_set(20, 0.05)])
    second = pair("cd", sets=[in_set(90, 0.05), in_set(30, 0.25), in_set(40, 0.01)])
    result = findings(first, second, **SEASONS)
    assert words.mean_strengths(result).tolist() == pytest.approx([0.2, 0.25, -0.03])
    assert words._on_average(result).endswith("on average 20% in Dec-Feb, 25% in Mar-May and 0% in Jun-Aug.")


def test_no_average_is_told_if_a_set_has_no_events():
    assert words._on_average(findings(pair("ab", sets=[in_set(0, np.nan), *[in_set(50, 0.5)] * 2]), **SEASONS)) == ""


def test_what_could_be_missed_is_the_median_margin_of_the_unchanged_pairs():
    margins = {"ac": 0.11, "ad": 0.14, "ba": 0.5}
    rows = [pair(ends, strength=(0.1, 0.1 - margin, 0.1 + margin)) for ends, margin in margins.items()]
    assert words._what_could_be_missed(findings(WEAKER, *rows)).endswith("known to within 14 points.")
    assert words._what_could_be_missed(findings(WEAKER)) == ""


@pytest.mark.parametrize(
    ("ends", "how_many", "they"), [(["ac"], "1 pair", "it does"), (["ac", "ad"], "2 pairs", "they do")]
)
def test_pairs_whose_measures_disagree_are_counted(ends, how_many, they):
    told = words._on_measures(findings(WEAKER, *(pair(one, DEPENDS) for one in ends)))
    assert told.startswith(f"For {how_many} the answer depends on the measure, so {they} not count as changed: ")


def test_the_times_covered_and_the_lags_searched():
    options = Options(months=[6, 7], same_step="skip")
    result = findings(SAME, options=options, axis=HALF_HOURS, longest_lags=(3, 12))
    assert words._data(result).endswith(" 07:30. The comparison covers only June and July.")
    assert words._data(findings()).endswith("2004-05-18.")
    assert words._lags(result) == "Lags of 30-90 minutes were searched, and up to 6 hours for some targets."


@pytest.mark.parametrize(
    ("options", "columns", "expected"),
    [
        ({"transform": "log-returns"}, {"quantile": 0.975}, "Extremes are the highest 2.5% of the log-returns within"),
        ({"transform": "diff", "tail": "lower"}, {}, "Extremes are the lowest 5% of the changes within"),
        ({"transform": "scaled-returns"}, {}, "Extremes are the highest 5% of the scaled returns within"),
        ({"events": "peaks"}, {}, "Extremes are the peaks among the highest 5% of the values within"),
        ({"events": "peaks", "tail": "lower"}, {}, "Extremes are the troughs among the lowest 5% of the values within"),
        ({"low": 0}, {}, "Extremes are the highest 5% of the values."),
        ({"high": 3}, {"quantile": np.nan}, "Extremes are values at or above the given level."),
        ({"high": -3, "tail": "lower"}, {"quantile": np.nan}, "Extremes are values at or below the given level."),
        ({"tail": "lower"}, {"note": BINARY}, "The values are 0 or 1, and each 0 is an extreme."),
        (
            {"low": 0, "tail": "lower"},
            {"note": TIED},
            "So many values are equal that quantile 0.95 sets no level: extremes are all those below the given low"
            " level.",
        ),
    ],
)
def test_what_an_extreme_is(options, columns, expected):
    told = words._events(findings(options=Options(**options), series=series(**columns), axis=HALF_HOURS))
    assert told == f"{expected}{' each 5.21 days.' if expected.endswith('within') else ''} There are 80 per series."


def test_series_that_no_quantile_applies_to_are_not_said_to_have_one():
    data = linked(1000)
    data = data.assign(a=(data["a"] > 1.5) * 1.0, b=data["b"].where(data["b"] > 1.5, 0))
    assert words._events(tw.changes(data, data.index[500], quantile=0.8)._findings).startswith(
        "For a, the values are 0 or 1, and each 1 is an extreme. For b, so many values are equal that quantile 0.8 sets"
        " no level: extremes are all those above the median. For c, extremes are the highest 20% of the values within"
    )


def test_series_of_unlike_kinds_are_told_apart():
    table = series(quantile=[0.9, 0.99, 0.9, 0.9], n_events=[1500, 20, 30, 40], season_removed=[True, False] * 2)
    assert words._events(findings(series=table, sites=named(c="Ulm"))) == (
        "For a, Ulm, d, extremes are the highest 10% of the values within each 250 days. For b, extremes are the"
        " highest 1% of the values within each 250 days. The season was first taken out of 2 series. There are 20 to"
        " 1,500 per series."
    )
    assert "taken out of every series." in words._events(findings(series=series(season_removed=True)))
    assert words._events(findings(window=0)) == "The input is event times. There are 80 per series."
