"""What is said of the network as a whole: travel, earliness, communities, and the names in it."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from made_findings import DAYS, HOURS, NO_LINK, QUARTER_HOURS, SAME_STEP, SUPPRESSED, findings, pair, train
from tailwait._axis import TimeAxis
from tailwait._inference.links.shape import Shapes
from tailwait._options import Options
from tailwait._result import ends, story
from tailwait._result.pairs import timing
from tailwait._result.story import words
from tailwait._result.story.couples import couples, peaks_of

FRONT = story.Travel(88.6, 4.2, 614.0, 551.0, 707.0, "km", 0.9, False)


def test_travel_is_called_an_apparent_speed():
    assert words.travel_words(findings(), FRONT) == (
        "Extremes travel east at about 610 km a day (95% interval 550 to 710; heading 89 +/- 5 degrees). That is an"
        " apparent speed, which can differ from that of their cause."
    )


@pytest.mark.parametrize(
    ("how", "front", "told"),
    [
        ({"axis": HOURS, "quantile": None}, {}, "Events travel east at about 610 km an hour (95% interval 550 to 710;"),
        ({"axis": replace(QUARTER_HOURS, natural_step=16)}, {}, "2,500 km an hour (95% interval 2,200 to 2,800;"),
        ({"axis": QUARTER_HOURS}, {}, "about 41 km a minute (95% interval 37 to 47;"),
        ({}, {"speed": 0.5012, "speed_low": 0.498, "speed_high": 0.504}, "0.501 km a day (95% interval 0.498 to 0.504"),
        (
            {},
            {"heading": 359.8, "unit": "miles"},
            "north at about 610 miles a day (95% interval 550 to 710; heading 0 ",
        ),
        ({}, {"heading": 215, "unit": None}, "towards smaller x and smaller y at about 610 coordinate units a day"),
        ({}, {"heading": 10, "unit": "mm"}, "larger y at about 610 mm a day (95% interval 550 to 710; clockwise from"),
        ({}, {"in_line": True}, "550 to 710). The sites lie on a line, so only movement along it shows. That"),
    ],
)
def test_travel_in_the_units_of_the_data(how, front, told):
    assert told in words.travel_words(findings(**how), FRONT._replace(**front))


def earliness(times, rows=None, **how):
    names = "abcdefgh"[: len(times)]
    rows = rows or [pair(names[place : place + 2]) for place in range(len(names) - 1)]
    result = findings(rows, names=names, series={"earliness": times}, **how)
    return words.earliness_words(result, story.labels(result).str.upper())


@pytest.mark.parametrize(
    ("times", "how", "told"),
    [
        ([1.04, 0.2, -1.24], {}, "A runs earliest, 1 day ahead of the average; C runs latest, 1.2 days behind the"),
        ([3, 1.54, 1, -1, -2, -2], {}, "A and B run earliest, 3 and 1.5 days ahead of the average; E and F run latest,"
         " 2 days behind the"),
        ([0.6, 0.1, -0.1, -0.1, -0.1, -0.1], {}, "A runs earliest, 0.6 days ahead of the"),
        ([0.1, 0.1, -12], {"axis": QUARTER_HOURS}, "C runs latest, 3 hours behind the"),
        ([0.1, 0.1, -0.4], {}, "C runs latest, 0.4 days behind the"),
        ([12, 0, -2], {"axis": QUARTER_HOURS}, "A runs earliest, 3 hours ahead of the average; C runs latest,"
         " 30 minutes behind the"),
        ([20, 4, 0.9, -0.9, -0.9, -0.9], {"axis": QUARTER_HOURS}, "A and B run earliest, 5 and 1 hours ahead of the"),
    ],
)  # fmt: skip
def test_the_earliest_and_the_latest(times, how, told):
    assert earliness(times, **how) == f"Among {len(times)} linked series, {told} average."


def test_earliness_needs_three_series_half_a_natural_step_and_a_leader():
    assert earliness([1, -1]) == ""
    assert earliness([0.24, 0, -0.24]) == ""
    assert earliness([1.9, 0, -1.9], axis=QUARTER_HOURS) == ""
    assert earliness([1, 0, -1], [pair(leads=False), pair("bc", leads=False)]) == ""
    assert earliness([1, 0, -1], [pair("ba"), pair("cb")]) == ""  # no lag bears them out


@pytest.mark.parametrize(
    ("first", "is_named"),
    [
        ({"leads": False, "lag_low": 1}, True),
        ({"lag_low": 0}, True),
        ({"leads": False, "lag_low": 0}, False),
        (SUPPRESSED, False),
        (NO_LINK, False),
    ],
)
def test_an_early_series_needs_a_lag_of_its_own_and_the_next_does_not_take_its_place(first, is_named):
    rows = [pair("ac", **first), pair("ab", **SAME_STEP), *map(pair, ["bc", "cd", "de", "ef"])]
    told = earliness([3, 2, 0, 0, -2, -3], rows)
    assert ("earliest" in told, "F and E run latest" in told) == (is_named, True)


@pytest.mark.parametrize("bridge", [[], [pair("bc"), pair("cb")], [pair("bc", p=0.01, score=1)]])
def test_earliness_is_compared_within_the_largest_set_that_clear_one_way_links_join(bridge):
    assert earliness([9, -9, 2, 0, -2], [*map(pair, ["ab", "cd", "de"]), *bridge]).startswith(
        "In the largest set of linked series (3), C runs earliest"
    )


def test_a_link_is_clear_if_no_false_one_among_all_pairs_would_match_it():
    links = pd.DataFrame({"p": [0.004, 0.006, 0.006, 0.006], "score": [1, 5.2, 5.4, 1], "p_bound": [0, 0, 0, 1]})
    links = links.astype({"p_bound": bool})
    assert timing.is_clear(links, 5, Options(fdr=0.1)).tolist() == [True, False, True, False]
    assert timing.is_clear(links, 5, Options(fdr=0.1, test="ad")).tolist() == [True, False, False, True]


def timed(rows, axis=DAYS):
    """b comes 2 steps after a, and c 3 after b."""
    steps = np.sort(np.random.default_rng(0).choice(3600, 60, replace=False))
    result = findings(rows, trains=[train(steps + lag) for lag in (0, 2, 5)], axis=axis)
    return timing.timing(result.pairs, result.names, result.record, axis, result.options).earliness


def test_earliness_comes_from_the_events_or_for_smooth_series_from_the_delays():
    rows = [pair("ab", delay=4.0), pair("bc", delay=1.0), pair("ba", leads=False, score=9, delay=70.0)]
    np.testing.assert_allclose(timed(rows), [7 / 3, 1 / 3, -8 / 3], atol=0.1)
    np.testing.assert_allclose(timed(rows, replace(DAYS, natural_step=2)), [3, -1, -2], atol=1e-3)


@pytest.mark.parametrize("natural_step", [1, 2])
@pytest.mark.parametrize(
    "second",
    [
        [pair("bc"), pair("cb", score=9)],
        [pair("bc", p=0.02, score=1)],
        [pair("bc", **SUPPRESSED)],
        [pair("bc", **NO_LINK | {"score": 50})],
        [pair("bc", lag_low=20, lag_high=21)],
    ],
    ids=["feedback", "faint", "suppression", "no link", "a peak at other lags"],
)
def test_links_that_give_no_earliness(second, natural_step):
    times = timed([pair("ab", delay=2.0), *second], replace(DAYS, natural_step=natural_step))
    np.testing.assert_allclose(times, [1, -1, np.nan], atol=0.05)


def test_a_peak_is_sought_as_far_out_as_the_link_s_last_lag():
    steps = np.sort(np.random.default_rng(0).choice(3500, 60, replace=False))
    result = findings([pair(lag_low=0, lag_high=50)], names="ab", trains=[train(steps), train(steps + 45)])
    assert peaks_of(result, couples(result)).delay == pytest.approx([45], abs=0.1)


def note_on_swings(peaks, axis=DAYS, lag_high=9, **options):
    """`peaks` are the first and the last lag of faint peaks."""
    low, high = np.array(peaks, float).T
    shapes = Shapes(low, high, np.full(len(low), 2.0), low, low)
    links = pd.DataFrame({"lag_low": 0, "lag_high": lag_high}, range(len(low)))
    return " ".join(timing._notes_on_swings(links, shapes, axis, Options(**options)))


def test_broad_faint_peaks_get_a_note_if_they_are_most_and_are_many_or_straddle_lag_0():
    broad, sharp = [(1, 12), (1, 20), (1, 90)], (1, 2)
    assert note_on_swings(broad).startswith("All links are broad shared swings, about 20 days wide, and not sharp.")
    assert note_on_swings([*broad, sharp, sharp]).startswith("Most links are broad shared swings, about 20 days")
    assert note_on_swings([(-1, 20)]).endswith("If a stimulus recurs, give its times as trials (--trials).")
    assert note_on_swings(broad, trials="2s").endswith("the longest delay that you expect.")
    for peaks in (broad[:2], [*broad, sharp, sharp, sharp], [(0, 20)], [(-20, 0)], [*broad[:2], (-1, 1)]):
        assert note_on_swings(peaks) == ""
    assert note_on_swings(broad, timescale=5) == note_on_swings(broad, lag_high=0) == ""
    assert note_on_swings(broad, QUARTER_HOURS) == ""


def test_couples_keep_the_stronger_order_and_number_their_series():
    rows = [pair("ab"), pair("ba", follows=0.7), pair("ca", **SUPPRESSED), pair("bc", **NO_LINK)]
    assert couples(findings(rows))[["a", "b"]].to_numpy().tolist() == [[1, 0], [2, 0]]
    assert couples(findings(rows), excess_only=True)["strength"].tolist() == pytest.approx([0.7 - 0.7 / 15])


def cliques(*members, **columns):
    return [pair(two, **columns) for names in members for two in combinations(names, 2)]


def communities(rows, names, **how):
    return "".join(map(str, story.communities(findings(rows, names=names, **how))))


def test_communities_need_eight_linked_series_and_are_numbered_by_size():
    faint = {"follows": 0.1, "follows_low": 0.06}
    assert communities([*cliques("abc", "defgh"), pair("cd", **faint)], "ihgfedcba") == "011111222"
    assert communities([*cliques("abc", "defg"), pair("cd", **faint)], "abcdefgh") == "11111110"


def test_a_series_is_not_placed_by_a_large_share_of_a_few_events():
    lucky = [pair(("i", other), follows=1.0, follows_low=0.07) for other in "abcd"]
    rows = [*cliques("abcd", "efgh"), *lucky, pair("ie", follows=0.3, follows_low=0.25)]
    assert communities(rows, "abcdefghi") == "222211111"


def test_listed_pairs_form_no_communities_and_saved_ones_are_kept():
    result = findings(cliques("abc"))
    assert story.communities(replace(result, options=Options(pairs=[("a", "b")]))).tolist() == [0, 0, 0]
    assert communities(cliques("abc"), "abc", series={"community": [2, 0, 1]}) == "201"


def community_words(numbers, names="abcdefghijklmnop", rows=()):
    result = findings(rows, names=names[: len(numbers)], series={"community": list(map(int, numbers))})
    return words.community_words(result, story.labels(result))


def test_communities_are_told_with_their_most_strongly_linked_series_first():
    rows = [pair("bc"), pair("ac", follows=0.3), pair("ad", follows=0.9)]
    assert community_words("1112200", rows=rows) == (
        "The series form 2 communities, with stronger links inside them than between them; 2 are in none:",
        ["c, b, a", "d, e"],
    )
    assert "; 1 is in none" in community_words("11220")[0]
    assert community_words("11111110") == ("", [])
    assert community_words("11111111") == ("The linked series do not divide into clear communities.", [])
    text, lines = community_words("11223344556677")
    assert (text.endswith("between them. The largest 6:"), len(lines)) == (True, 6)
    long = [f"gauge {n}" for n in range(7)]
    assert community_words("1111122", long)[1][0] == "gauge 0, gauge 1, gauge 2, gauge 3 and 1 more"
    assert community_words("1" * 13 + "22")[1][0].endswith("k, l and 1 more")


def named(**columns):
    return findings(sites=pd.DataFrame(columns, list("abc")))


def test_labels_come_from_the_sites_and_stay_apart():
    result = named(**{"Station Name": ["Ulm", "Ulm", ""]})
    assert story.labels(result).tolist() == ["Ulm (a)", "Ulm (b)", "c"]
    assert story.labels(named(name=["b", None, 7])).tolist() == ["b (a)", "b", "7"]
    assert story.full_labels(named(name=["Ulm\n", "b", None])).tolist() == ["Ulm\\n (a)", "b", "c"]
    assert story.labels(named(name="Ulm", variable=["rain", "flow", "heat"])).tolist()[:2] == ["rain Ulm", "flow Ulm"]
    assert story.labels(named(name=list("xyz"), variable="rain")).tolist() == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["x" * 32, "y" * 33], ["x" * 32, "y" * 31 + "…"]),
        (["Donau bei Regensburg, (am Dom) Schwabelweis", "b"], ["Donau bei Regensburg…", "b"]),
        (["Inn (" + "z" * 40, "b"], ["Inn (" + "z" * 26 + "…", "b"]),
        (["The long river under the old stone bridge", "b"], ["The long river under the old…", "b"]),
        (["x" * 40 + "1", "x" * 40 + "2"], ["x" * 16 + "…" + "x" * 14 + end for end in "12"]),
        (["x" * 40 + middle + "x" * 40 for middle in "12"], ["x" * 40 + middle + "x" * 40 for middle in "12"]),
    ],
)  # fmt: skip
def test_a_long_label_loses_its_end_or_else_its_middle(names, short):
    assert story.short_labels(findings(names=names)).tolist() == short


@pytest.mark.parametrize(
    ("how", "brief"),
    [
        ({"account": "in/a.csv, in/b.csv: wide table. 3 series, x"}, "a.csv and others, 3 series, 2000 to 2009"),
        ({"account": "ECB\trates in EUR. Wide table. 3 series, x"}, "ECB\\trates in EUR, 3 series, 2000 to 2009"),
        ({"account": "Wide table. 3 series, x", "axis": TimeAxis(9, start="0", end="8")}, "3 series"),
        ({"axis": replace(DAYS, end="2000-03-04 12:00")}, "3 series, 2000-01-01 to 2000-03-04"),
        ({"axis": replace(DAYS, end="2000-01-01 12:00")}, "3 series, 2000-01-01"),
    ],
)
def test_the_title_names_the_data_in_brief(how, brief):
    assert story.title(findings(**how)) == f"Whose extremes follow whose: {brief}"
    assert story.title(findings(quantile=None, **how)) == f"Whose events follow whose: {brief}"


@pytest.mark.parametrize("flag", ["--during", "--pairs", "--by", "--model", "--given", "--trials", "--checkpoint"])
def test_the_folder_of_each_file_flag_is_dropped(flag):
    assert story.command_line(findings(command=f"tailwait x {flag} ann/list")) == f"tailwait x {flag} list"


def test_rows_are_matched_by_their_ends():
    table, wanted = (pd.DataFrame(map(pair, rows)) for rows in (["ab", "ba", "ca"], ["ac", "ba", "bc", "ca"]))
    assert ends.rows_in(table, wanted).tolist() == [-1, 1, -1, 2]
    assert ends.in_either_order(table, wanted).tolist() == [True, True, False, True]
    numbers = ends.couple_numbers(pd.DataFrame(map(pair, ["ab", "cd", "ad", "bc", "ba", "dc"])))
    assert pd.factorize(numbers)[0].tolist() == [0, 1, 2, 3, 0, 1]
