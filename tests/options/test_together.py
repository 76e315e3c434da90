"""Options in combination: those that contradict each other, what follows from them, and each series' own rule."""

import pytest

from tailwait import InputError
from tailwait._by_series import key_for, with_plain_names
from tailwait._options import Options, Rule

PAIRS = (("b", "a"), ("c", "a"), ("b", "d"))
FOR_SURROGATES = {"null": "local", "period": 7, "block": 8, "max_lag": 0, "surrogates": 9, "timescale": 3, "trials": 5}
NOT_FOR_PEAKS = (
    "is for crossings of a threshold, so it cannot go with events (--events) 'peaks'. Leave one of them out."
)
BOTH_THRESHOLDS = "quantile (--quantile) and high (--high) both set the threshold. Give one."

NAMES = ["aube_rain", "aube_flow", "seine_rain", "seine_flow", "q1", "q10"]
GROUPS = {"upstream": ["aube_flow", "q1"], "q10": ["q1", "seine_rain"]}


def plain(**options):
    return with_plain_names(Options(**options), NAMES, GROUPS)


def refusal(make, **options):
    with pytest.raises(InputError) as raised:
        make(**options)
    return str(raised.value)


@pytest.mark.parametrize(("name", "value"), FOR_SURROGATES.items())
def test_welchs_test_refuses_the_options_for_surrogates(name, value):
    assert getattr(Options(test="ad", **{name: value}), name) == value
    assert refusal(Options, test="welch", **{name: value}) == (
        f"{name} (--{name.replace('_', '-')}) is for the calibrated tests; 'welch' draws no surrogates."
    )


@pytest.mark.parametrize("null", ["auto", "blocks", "years", "local"])
@pytest.mark.parametrize(
    ("name", "refused_by", "message"),
    [
        ("period", ["blocks"], "The '{}' null keeps no cycle. With period (--period), use 'auto', 'years' or 'local'."),
        (
            "block",
            ["blocks", "years"],
            "block (--block) is the length of the 'local' null's blocks; '{}' has no use for it.",
        ),
        ("timescale", ["blocks", "years"], "timescale (--timescale) sets the null, so leave null (--null) at 'auto'."),
        ("trials", ["blocks", "years"], "trials (--trials) sets the null, so leave null (--null) at 'auto'."),
    ],
)
def test_a_null_refuses_the_options_that_it_would_not_use(null, name, refused_by, message):
    if null in refused_by:
        assert refusal(Options, null=null, **{name: 8}) == message.format(null)
    else:
        assert getattr(Options(null=null, **{name: 8}), name) == 8


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        (
            {"test": "ks"},
            {"alternative": "later"},
            "The 'ks' test is two-sided. For alternative (--alternative) 'later' use 'scan'.",
        ),
        ({"trials": 5}, {"period": 7}, "trials (--trials) and period (--period) both name a cycle to keep. Give one."),
        (
            {"given": "a"},
            {"direct": False},
            "given (--given) is for the direct links, which direct (--direct) turns off.",
        ),
        (
            {"pairs": PAIRS},
            {"sources": "a"},
            "pairs (--pairs) and sources (--sources) both choose the pairs to test. Give one.",
        ),
        (
            {"pairs": PAIRS},
            {"targets": "a"},
            "pairs (--pairs) and targets (--targets) both choose the pairs to test. Give one.",
        ),
        ({"quantile": 0.9}, {"high": 0}, BOTH_THRESHOLDS),
        ({"quantile": {"*": 0.9}}, {"high": {"*": 0}}, BOTH_THRESHOLDS),
        (
            {"seasonal": True},
            {"high": 0},
            "high (--high) is one level all year, so it cannot go with seasonal (--seasonal).",
        ),
        (
            {"seasonal": True},
            {"low": 0},
            "low (--low) is one level all year, so it cannot go with seasonal (--seasonal).",
        ),
        ({"quiet": 0}, {"low": 0}, "quiet (--quiet) and low (--low) both say when a spell of extremes ends. Give one."),
        ({"events": "peaks"}, {"high": 0}, f"high (--high) {NOT_FOR_PEAKS}"),
        ({"events": "peaks"}, {"low": 0}, f"low (--low) {NOT_FOR_PEAKS}"),
        ({"events": "peaks"}, {"quiet": 0}, f"quiet (--quiet) {NOT_FOR_PEAKS}"),
        ({"events": "peaks"}, {"test": "welch"}, f"test (--test) 'welch' {NOT_FOR_PEAKS}"),
    ],
)
def test_two_options_that_are_each_allowed_contradict_each_other(one, other, message):
    assert Options(**one) != Options(**other)
    assert refusal(Options, **one, **other) == message


@pytest.mark.parametrize(
    ("options", "name", "value"),
    [
        ({}, "gap_limit", 3),
        ({"max_gap": 0}, "gap_limit", 0),
        ({}, "lag_limit", None),
        ({"timescale": 5}, "lag_limit", 5),
        ({"timescale": 5, "max_lag": 0}, "lag_limit", 0),
        ({}, "local_block", None),
        ({"timescale": 5}, "local_block", 10),
        ({"timescale": 1}, "local_block", 4),
        ({"timescale": 5, "block": 7}, "local_block", 7),
        ({"period": 7, "max_lag": 3}, "leaves_null_open", True),
        *(
            ({name: FOR_SURROGATES[name]}, "leaves_null_open", False)
            for name in ("null", "block", "timescale", "trials")
        ),
        ({"alternative": "later"}, "side", "later"),
        ({"test": "ad"}, "side", "two-sided"),
        ({"test": "ad", "alternative": "two-sided"}, "side", "two-sided"),
        ({}, "first_lag", 0),
        ({"same_step": "skip"}, "first_lag", 1),
        ({}, "roles", (None, None)),
        ({"sources": "a", "targets": ["c", "b"]}, "roles", (("a",), ("c", "b"))),
        ({"pairs": PAIRS}, "roles", (("b", "c"), ("a", "d"))),
        ({}, "has_all_pairs", True),
        *((options, "has_all_pairs", False) for options in ({"sources": "a"}, {"targets": "a"}, {"pairs": PAIRS})),
        ({"events": "peaks"}, "has_peaks", True),
        ({"events": {"a": "auto", "b": "peaks"}}, "has_peaks", True),
        ({"events": {"peaks": "crossings"}}, "has_peaks", False),
        ({"given": "a", "direct": True}, "given", ("a",)),
    ],
)
def test_what_follows_from_the_options(options, name, value):
    assert getattr(Options(**options), name) == value


def test_every_span_is_converted_with_its_own_limits():
    options = Options(block="b", max_lag="m", max_gap=0, quiet={"a": "q", "b": None}, same_step="skip")
    assert options.spans(lambda name, span, least, most: (name, span, least)) == {
        "block": ("block", "b", 4),
        "max_lag": ("max_lag", "m", 1),
        "timescale": None,
        "max_gap": ("max_gap", 0, 0),
        "quiet": {"a": ("quiet", "q", 0), "b": None},
    }


def test_a_series_has_its_own_value_or_that_for_the_rest_or_the_default():
    options = Options(
        transform={"a": None, "*": "diff"},
        tail={"a": "lower"},
        seasonal={"b": True},
        quiet={"b": 0},
        low={"a": 0},
        events={"c": "peaks"},
        quantile={"c": 0.9},
    )
    assert [options.rule_of(name) for name in "abc"] == [
        Rule(tail="lower", has_low=True),
        Rule("diff", seasonal=True, quiet=0),
        Rule("diff", quantile=0.9, events="peaks"),
    ]
    assert [(options.tail_of(name), options.transform_of(name)) for name in "ab"] == [
        ("lower", None),
        ("upper", "diff"),
    ]
    assert [options.rule_of(name).sign for name in "ab"] == [-1, 1]
    assert Options().rule_of("a") == Rule()


@pytest.mark.parametrize(
    ("options", "own", "others"),
    [
        ({"quantile": 0.9, "high": {"q1": 5}}, Rule(has_high=True), Rule(quantile=0.9)),
        ({"quantile": {"*": 0.9}, "high": {"q?": 5}}, Rule(has_high=True), Rule(quantile=0.9)),
        ({"quantile": {"q1": 0.9}, "high": 5}, Rule(quantile=0.9), Rule(has_high=True)),
        ({"quantile": {"q1": "auto"}, "high": {"*": 5}}, Rule(), Rule(has_high=True)),
    ],
)
def test_a_threshold_by_name_replaces_the_other_kind_for_all(options, own, others):
    assert [plain(**options).rule_of(name) for name in ("q1", "q10")] == [own, others]


def test_every_series_may_have_its_level_by_name():
    assert plain(high={"?*": 5}).high == dict.fromkeys(NAMES, 5)


def test_only_crossings_without_a_threshold_need_an_automatic_quantile():
    rules = [Rule(has_low=True), Rule(quantile=0.9), Rule(has_high=True), Rule(events="peaks")]
    assert [rule.has_automatic_quantile for rule in rules] == [True, False, False, False]


@pytest.mark.parametrize(
    ("keyed", "by_name"),
    [
        ({"q?": 1}, {"q1": 1}),
        ({"q1*": 1, "*": 2}, {"q1": 1, "q10": 1, "*": 2}),
        ({"upstream": 1}, {"aube_flow": 1, "q1": 1}),
        ({"q10": 1}, {"q10": 1}),  # a series, before the group of that name
        ({"upstream": 1, "*_flow": 1}, {"aube_flow": 1, "q1": 1, "seine_flow": 1}),
        ({"upstream": 1, "*_flow": 2, "aube_flow": 3}, {"aube_flow": 3, "q1": 1, "seine_flow": 2}),
    ],
)
def test_groups_and_patterns_become_names(keyed, by_name):
    assert plain(quiet=keyed).quiet == plain(low=keyed).low == by_name


def test_sources_and_targets_keep_their_order_and_hold_each_series_once():
    options = plain(sources=["q10", "*_flow", "upstream"], targets="*e_rain")
    assert options.roles == (("q10", "aube_flow", "seine_flow", "q1"), ("aube_rain", "seine_rain"))


def test_a_pattern_fits_the_whole_name_and_its_other_signs_are_text():
    names = ["a.b", "axb", "a.bc", "A.b", "a.\n"]
    assert with_plain_names(Options(sources="a.?"), names, {}).sources == ("a.b", "a.\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": "upstraem"}, "There is no series or group named 'upstraem'. Did you mean 'upstream'?"),
        (
            {"tail": {"flow?": "lower"}},
            "No series matches the pattern 'flow?'. The series are aube_rain, aube_flow, seine_rain, seine_flow, q1"
            " and 1 more.",
        ),
        (
            {"quiet": {"upstream": 1, "q*": 2}},
            "In quiet (--quiet), 'q1' is in both 'upstream' and 'q*', which differ. Give it a value by its own name.",
        ),
        (
            {"events": {"*_flow": "peaks"}, "low": 0},
            f"For 'aube_flow': low (--low) {NOT_FOR_PEAKS} Either can be given for some series only, by name.",
        ),
        (
            {"quantile": {"q1": 0.9}, "high": {"q1": 5}},
            f"For 'q1': {BOTH_THRESHOLDS} Either can be given for some series only, by name.",
        ),
        ({"quantile": 0.9, "high": {"?*": 5}}, BOTH_THRESHOLDS),
        ({"quantile": {"?*": 0.9}, "high": 5}, BOTH_THRESHOLDS),
        ({"quantile": {"?*": 0.9}, "high": range(6)}, BOTH_THRESHOLDS),
    ],
)
def test_keys_that_pick_nothing_or_contradict_each_other_are_refused(options, message):
    assert refusal(plain, **options) == message


def test_without_groups_an_unknown_key_is_no_series():
    with pytest.raises(InputError, match=r"^There is no series named 'x'\.$"):
        with_plain_names(Options(sources="x"), NAMES, {})


@pytest.mark.parametrize(
    ("chosen", "names", "key"),
    [
        (["q1"], NAMES, "q1"),
        (["q1", "aube_flow"], NAMES, "upstream"),
        (["q1", "seine_rain"], NAMES, None),  # their group has a series' name, so it would pick that series
        (["aube_rain", "seine_rain"], NAMES, "*_rain"),
        (["aube_rain", "seine_rain"], [*NAMES, "inn_rain"], "*e_rain"),
        (["aube_rain", "aube_flow"], NAMES, "aube_*"),
        (["q1", "q10"], NAMES, "q1*"),
        (["q1", "q10"], [*NAMES, "q11"], None),
        (["a1x", "a2x"], ["a1x", "a2x", "b"], "*x"),
        (["a1x1", "a2x2"], ["a1x1", "a2x2", "b"], "a*"),
    ],
)
def test_the_key_that_a_note_offers_picks_exactly_its_series(chosen, names, key):
    assert key_for(chosen, names, GROUPS) == key
