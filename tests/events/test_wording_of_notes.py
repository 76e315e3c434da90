"""Which notes on the events appear, and their words, for findings that are made by hand."""

from functools import partial

import numpy as np
import pytest

from event_samples import detected, noise, series_with
from tailwait._by_series import key_for
from tailwait._events.quantile import Choice
from tailwait._events.smoothness import Smoothness
from tailwait._events.survey import Survey
from tailwait._events.thresholds import BINARY, TIED
from tailwait._options import Options
from tailwait._result.event_notes import account_of_changes, note_on_peaks, notes_on_events, notes_on_quantile
from tailwait._result.event_notes.wording import setting

PLAIN, PRICE, HELD = series_with(), series_with(wanders=True), series_with(held_by_season=True, far_share=1)
QUIET = "To count each spell of extremes, use --quiet 3 (in Python: quiet=3)."
SEASONAL = (
    " Add --seasonal (seasonal=True) for what is extreme at its time of year,"
    " or --months (such as months=[6, 7, 8]) for the peaks of one season."
)
HIDDEN = "for months, so the first extreme of a season is an event and those after it are hidden."
ONE_EVENT = (
    "slowly, and all the peaks between two returns to the median count as one event."
    " To count each peak, as floods are counted, use"
)
ALL_PEAKS = '--events peaks (in Python: events="peaks")'


def notes(*series, names="abcdefgh", smooth=(), natural_step=1, memories=None, **options):
    names = list(names[: len(series)])
    memories = dict(enumerate(memories or [natural_step] * len(names)))
    surveyed = Survey(Smoothness(natural_step), memories, frozenset(smooth))
    key = partial(key_for, names=names, groups={})
    return notes_on_events(names, detected(*series), Options(**options), surveyed, key)


def test_prices_are_noted_if_they_are_half_of_the_series_without_a_transform():
    remedy = ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
    one = "b wanders like a price, so its extremes only mark the times when it stood highest or lowest."
    two = "a, c wander like prices, so their extremes only mark the times when they stood highest or lowest."
    assert notes(HELD, PRICE) == notes(PLAIN, PRICE, PLAIN, transform={"c": "diff"}) == [one + remedy]
    assert notes(PRICE, PLAIN, PRICE) == [two + remedy]
    assert notes(PLAIN, PRICE, PLAIN) == notes(PLAIN, PLAIN, transform="diff") == []


def test_angles():
    angle = series_with(is_angle=True)
    why = ", such as a wind direction. The largest angle is next to the smallest, so neither is an extreme. Leave"
    assert notes(PLAIN, angle) == [f"b looks like an angle{why} it out, or use the sine and the cosine."]
    assert notes(angle, angle) == [f"a, b look like angles{why} them out, or use the sine and the cosine."]


def test_a_series_that_moves_against_the_others_is_offered_its_other_tail():
    common = noise(200)
    along, against = series_with(sample=common), series_with(sample=-common)
    assert notes(along, against, along, names=["a", "the vix", "c"], tail="lower") == [
        "the vix moves against the other series, so it is its upper tail that goes with the others' extremes. Links"
        " with its lower tail can mislead. To change the tail, use --tail 'lower,the vix=upper'"
        ' (in Python: tail={"the vix": "upper", "*": "lower"}).'
    ]
    assert notes(along, against, along, tail={"b": "upper"}) == []
    less = series_with(sample=noise(200, 1) - common)
    assert notes(less, against, *[along] * 6) == [
        "b, a move against the other series, so it is their lower tail that goes with the others' extremes. Links"
        " with their upper tail can mislead. To change the tail, use --tail upper,b=lower,a=lower"
        ' (in Python: tail={"b": "lower", "a": "lower", "*": "upper"}).'
    ]


def test_the_tail_that_is_offered_keeps_those_that_the_user_gave():
    along, against = series_with(sample=noise(200)), series_with(sample=-noise(200))
    (note,) = notes(along, against, along, tail={"*": "lower", "c": "upper"})
    assert note.endswith('--tail lower,b=upper,c=upper (in Python: tail={"b": "upper", "c": "upper", "*": "lower"}).')


@pytest.mark.parametrize(("options", "level"), [({"low": {"a": 0}}, "median"), ({"low": {"b": 0}}, "given low level")])
def test_ties(options, level):
    assert notes(series_with(note=BINARY), series_with(note=TIED), **options) == [
        f"In b the quantile is no further out than the {level}, as when most values are 0."
        " So the threshold is the first value beyond that."
    ]


def test_series_with_no_events_or_under_twenty():
    assert notes(*map(series_with, [20, 0, 19, 1])) == [
        "No events in b: its pairs are empty, and the series table says why.",
        "Too few events (under 20) in c, d: only a very strong link can show.",
    ]
    assert notes(*map(series_with, [0, 0])) == [
        "No events in a, b: their pairs are empty, and the series table says why."
    ]


@pytest.mark.parametrize(
    ("series", "options", "held", "more"),
    [
        ([PLAIN, HELD], {}, "b above its median", SEASONAL),
        ([HELD, HELD], {"tail": "lower"}, "a, b below their median", SEASONAL),
        ([PLAIN, HELD], {"tail": {"a": "lower"}, "high": {"a": 1}}, "b above its median", SEASONAL),
        ([PLAIN, HELD], {"high": {"b": 1}}, "b above its median", ""),
        ([PLAIN, HELD], {"low": {"b": 1}}, "b above its given low level", ""),
        ([HELD, HELD], {"high": {"b": 1}}, "a, b above their median", ""),
        ([PLAIN, HELD], {"months": [5, 6]}, "b above its median", ""),
    ],
)
def test_a_season_that_hides_extremes_is_offered_only_options_that_can_be_used(series, options, held, more):
    assert notes(*series, **options) == [f"The season holds {held} {HIDDEN} {QUIET}{more}"]


def test_late_values_are_noted_if_they_are_most_in_a_quarter_of_the_series():
    late = series_with(far_share=0.51)
    assert notes(PLAIN, late, PLAIN, PLAIN, natural_step=8) == [
        "Most of the largest values of b come long after the start of an event, because a series must return to its"
        " median before it can have another. To count each spell of extremes, use --quiet 24 (in Python: quiet=24)."
    ]
    assert notes(late, *[PLAIN] * 4) == notes(series_with(far_share=0.5), PLAIN) == []
    assert notes(HELD, late, low={"b": 0}) == [
        f"The season holds a above its median {HIDDEN} Most of the largest values of b come long after the start of an"
        f" event, because a series must return to its given low level before it can have another. {QUIET}{SEASONAL}"
    ]


@pytest.mark.parametrize(
    ("quantile", "n_events", "given", "is_offered"),
    [
        (0.9, [80, 80, 80], {}, True),
        (0.95, [80, 80, 80], {}, False),
        (0.9, [80, 80, 80], {"quantile": 0.9}, False),
        (0.99, [19, 500, 19], {"quantile": 0.99}, True),
        (0.99, [20, 20, 1], {}, False),
        (0.9, [80, 80, 80], {"smooth": []}, False),
        (0.9, [80, 80, 80], {"events": "crossings"}, False),
        (0.9, [80, 80, 80], {"quiet": 3}, False),
        (0.9, [80, 80, 80], {"test": "welch"}, False),
        (None, [5, 5, 5], {}, False),
    ],
)
def test_smooth_series_with_few_crossings_are_offered_peaks(quantile, n_events, given, is_offered):
    found = notes(*(series_with(n, quantile=quantile) for n in n_events), **{"smooth": [0, 1, 2]} | given)
    expected = [f"The series change {ONE_EVENT} {ALL_PEAKS}."] if is_offered else []
    assert [note for note in found if not note.startswith("Too few")] == expected


@pytest.mark.parametrize(
    ("names", "slow", "who", "flag", "keyword"),
    [
        (["rain", "x_flow", "y_flow"], [1, 2], "x_flow, y_flow change", "'*_flow=peaks'", '{"*_flow": "peaks"}'),
        (["rain", "snow", "flow"], [2], "flow changes", "flow=peaks", '{"flow": "peaks"}'),
        ("abc", [0, 2], "a, c change", "a=peaks,c=peaks", '{"a": "peaks", "c": "peaks"}'),
    ],
)
def test_peaks_are_offered_to_the_slow_series_alone(names, slow, who, flag, keyword):
    series = [series_with(quantile=0.85 if number in slow else 0.99) for number in range(3)]
    expected = f"{who} {ONE_EVENT} --events {flag} (in Python: events={keyword})."
    assert notes(*series, names=names, smooth=slow) == [expected]


def test_rain_that_shares_a_rivers_quantile_is_not_called_slow():
    (note,) = notes(*[series_with(quantile=0.85)] * 3, smooth=[0, 2], natural_step=6, memories=[30, 1.5, 30])
    assert note.startswith("a, c change slowly")


def test_a_long_list_of_slow_series_is_cut_short_and_says_so():
    series = [series_with(quantile=0.85)] * 7 + [series_with(quantile=0.99)]
    assert notes(*series, smooth=range(7)) == [
        f"a, b, c and 4 more change {ONE_EVENT} --events a=peaks,b=peaks,c=peaks,..."
        ' (in Python: events={"a": "peaks", "b": "peaks", "c": "peaks", ...}).'
    ]


def test_three_keys_are_shown_in_full_and_cannot_break_a_line():
    assert setting("tail", dict.fromkeys(["a\n", "b", "c"], "lower")) == (
        r"--tail 'a\n=lower,b=lower,c=lower'" r' (in Python: tail={"a\n": "lower", "b": "lower", "c": "lower"})'
    )


def test_a_slow_series_with_a_season_is_offered_peaks_as_one_remedy_of_several():
    assert notes(HELD._replace(quantile=0.8), series_with(quantile=0.8), smooth=[0, 1]) == [
        f"The season holds a above its median {HIDDEN} {QUIET}{SEASONAL} For floods, use {ALL_PEAKS}."
    ]


def test_smooth_series_with_unlike_events():
    assert notes(*[PLAIN] * 4, smooth=[3, 1, 0], events={"b": "peaks", "c": "peaks"}) == [
        "The events of b are peaks, and those of a, d are crossings. All these series change slowly, and a peak comes"
        " after its own crossing. So a lag between them includes the time of the rise. For travel times, give them"
        " the same --events."
    ]
    assert notes(*[PLAIN] * 3, smooth=[0, 1], events={"*": "peaks", "c": "crossings"}) == []


def test_smooth_series_with_a_level_for_only_some():
    assert notes(*[PLAIN] * 5, smooth=[0, 1, 2, 3], high={"b": 1, "e": 1}, quantile={"c": 0.9}) == [
        "You gave a level for b, but not for a, d. All these series change slowly, and a higher threshold is crossed"
        " later. So a lag between them includes part of the rise. For travel times, give --high for all or for none."
    ]
    assert notes(*[PLAIN] * 3, smooth=[0, 1], high={"c": 1}) == notes(PLAIN, PLAIN, smooth=[0, 1], high=1) == []


@pytest.mark.parametrize(
    ("crossings", "n_series", "which", "how_often"),
    [
        (0, 4, "The series", "at most once"),
        (1, 4, "The series", "only once"),
        (11.6, 5, "Some series (a, b, c and 1 more)", "only 12 times"),
    ],
)
def test_automatic_peaks_are_told(crossings, n_series, which, how_often):
    assert note_on_peaks(Smoothness(4, True, crossings), list("abcd"), n_series) == (
        f"{which} change so slowly that a typical one goes from its median to its most extreme fifth {how_often},"
        " so their events are their peaks."
        ' For crossings of a threshold use --events crossings (in Python: events="crossings").'
    )


FEW = "has few events: no quantile gives every pair 50 waits, so the lowest, 0.8, is used."
ALL, SOME = np.arange(5), np.array([0, 1, 2, 4])


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (Choice(ALL, 0.99, True, [], []), []),
        (Choice(ALL, 0.8, False, [], []), [f"The record {FEW}"]),
        (
            Choice(SOME, 0.8, False, [], [1]),
            [
                f"The record of a, b, c and 1 more {FEW}",
                "The automatic quantile of a, b, c and 1 more is held down at 0.8 by b (1 event); the median series has"
                " 615. For rarer extremes leave it out, or set --quantile.",
            ],
        ),
        (
            Choice(ALL, 0.975, True, [1], [0]),
            [
                "The automatic quantile is held down at 0.975 by b (1 event), a (30 events); the median series has"
                " 1,200. For rarer extremes leave them out, or set --quantile."
            ],
        ),
        (
            Choice(SOME[:3], 0.99, True, [0, 1], []),
            [
                "The automatic quantile of a, b, c, 0.99, suits most series, but leaves under 50 waits in some pairs of"
                " b (1 event), a (30 events). To choose another, set --quantile."
            ],
        ),
    ],
)
def test_notes_on_the_automatic_quantile(choice, expected):
    found = detected(*map(series_with, [30, 1, 1200, 1300, 5000]))
    assert notes_on_quantile(list("abcde"), found, choice, Options(min_waits=50)) == expected


@pytest.mark.parametrize(
    ("counts", "account"),
    [
        ([(0, 0)], ""),
        ([(1, 0), (0, 0)], " 1 change is taken across a closure or a short gap."),
        ([(0, 1)], " 1 change across a long gap stays missing."),
        (
            [(2, 1), (3, 2)],
            " 5 changes are taken across a closure or a short gap; 3 changes across a long gap stay missing.",
        ),
    ],
)
def test_the_account_of_changes_across_gaps(counts, account):
    assert (
        account_of_changes(detected(*(series_with(bridged=bridged, lost=lost) for bridged, lost in counts))) == account
    )
