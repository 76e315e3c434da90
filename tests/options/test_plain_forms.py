"""Each option by itself: the plain form that it is brought to, and the values that are refused."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tailwait import InputError
from tailwait._options import Options, is_names, position

CHOICES = {
    "transform": ["log-returns", "returns", "diff", "scaled-returns"],
    "tail": ["upper", "lower"],
    "events": ["auto", "crossings", "peaks"],
    "same_step": ["count", "skip"],
    "test": ["scan", "ad", "ks", "mmd", "mean", "welch"],
    "null": ["auto", "blocks", "years", "local"],
    "alternative": ["sooner", "later", "two-sided"],
    "keep": ["all", "significant"],
}
LARGEST = 2_147_483_647


def refusal(**options):
    with pytest.raises(InputError) as raised:
        Options(**options)
    return str(raised.value)


def flag(name):
    return f"{name} (--{name.replace('_', '-')})"


def test_the_defaults_are_those_of_the_manual():
    defaults = {name: value for name, value in vars(Options()).items() if value is not None and name[0] != "_"}
    assert defaults == {
        "tail": "upper",
        "quantile": "auto",
        "min_waits": 75,
        "same_step": "count",
        "bandwidth": 1,
        "test": "scan",
        "null": "auto",
        "alternative": "sooner",
        "fdr": 0.05,
        "keep": "all",
        "direct": "auto",
        "seasonal": False,
        "events": "auto",
    }


@pytest.mark.parametrize(("name", "choices"), CHOICES.items())
def test_a_choice_is_one_of_its_words(name, choices):
    assert [getattr(Options(**{name: choice}), name) for choice in choices] == choices
    for wrong in ("other", ["auto"]):
        assert refusal(**{name: wrong}) == f"{flag(name)} must be one of {str(choices)[1:-1]}, not {wrong!r}."


@pytest.mark.parametrize(
    ("name", "given", "plain"),
    [
        ("tail", pd.Series({7: "lower"}), {"7": "lower"}),
        ("transform", {"a": None, "*": "diff"}, {"a": None, "*": "diff"}),
        ("quantile", np.float32(0.75), 0.75),
        ("quantile", {"a": "auto", 2: np.float64(0.501)}, {"a": "auto", "2": 0.501}),
        ("seasonal", np.True_, True),
        ("seasonal", {"a": np.False_}, {"a": False}),
        ("high", np.int64(3), 3.0),
        ("high", np.array(3), 3.0),
        ("high", np.array([3, -1]), (3.0, -1.0)),
        ("low", pd.Series({"a": 0, "b": 2}), {"a": 0.0, "b": 2.0}),
        ("months", np.int64(12), (12,)),
        ("months", np.array([12, 1, 12, 2]), (12, 1, 2)),
        ("min_waits", np.int32(1), 1),
        ("surrogates", np.int64(1), 1),
        ("fdr", np.float32(0.25), 0.25),
        ("bandwidth", np.float32(0.5), 0.5),
        ("bandwidth", "median", "median"),
        ("period", np.int64(24), 24.0),
        ("period", "year", "year"),
        ("period", timedelta(days=1), "1 days"),
        ("max_lag", np.int64(9), 9),
        ("max_lag", "3 days", "3 days"),
        ("max_lag", timedelta(days=14), "2 weeks"),
        ("max_gap", pd.Timedelta(days=8), "8 days"),
        ("block", np.timedelta64(36, "h"), "129600.000000 seconds"),
        ("timescale", np.timedelta64(2_500_000, "ns"), "0.002500 seconds"),
        ("quiet", {"a": timedelta(days=2), "b": np.int8(0), "c": None}, {"a": "2 days", "b": 0, "c": None}),
        ("direct", np.False_, False),
        ("direct", True, True),
        ("sources", "ab", ("ab",)),
        ("sources", 0, ("0",)),
        ("targets", pd.Index(["b", "a", "b"]), ("b", "a")),
        ("given", ["mean", 3], ("mean", "3")),
        ("trials", [1, 5], (1, 5)),
        ("trials", "2s", "2s"),
        ("during", [["2001", None]], (("2001", None),)),
        ("during", [True, False], [True, False]),
        ("pairs", [["a", "b"], ("b", "c")], (("a", "b"), ("b", "c"))),
        ("pairs", [("a", "b"), "bc"], [("a", "b"), "bc"]),
    ],
)
def test_a_value_is_brought_to_pythons_own_types(name, given, plain):
    assert repr(getattr(Options(**{name: given}), name)) == repr(plain)


@pytest.mark.parametrize(
    ("name", "least", "most", "other"),
    [
        ("min_waits", 1, LARGEST, {}),
        ("surrogates", 1, LARGEST, {}),
        ("months", 1, 12, {}),
        ("block", 4, LARGEST, {}),
        ("max_lag", 0, 65_535, {}),
        ("max_lag", 1, 65_535, {"same_step": "skip"}),
        ("timescale", 1, 65_535, {}),
        ("quiet", 0, LARGEST, {}),
        ("max_gap", 0, LARGEST, {}),
    ],
)
def test_a_whole_number_may_reach_both_its_limits(name, least, most, other):
    for value in (least, most):
        assert getattr(Options(**{name: value}, **other), name) in (value, (value,))
    for value in (least - 1, most + 1, 5.0, True):
        expected = f"{flag(name)} must be a whole number from {least} to {most:,}, not {value}."
        assert refusal(**{name: value}, **other) == expected


@pytest.mark.parametrize(
    ("value", "hint"),
    [
        (0.025, ' For the lowest 2.5% use --tail lower --quantile 0.975 (in Python: tail="lower", quantile=0.975).'),
        (97.5, " It is a share, not a percentage: use 0.975."),
        *((value, "") for value in (0, 0.5, 1, 50, 100, np.nan, "high", None)),
    ],
)
def test_a_quantile_out_of_range_gets_the_likely_meaning(value, hint):
    expected = f"quantile (--quantile) must be 'auto' or lie between 0.5 and 1, not {value!r}.{hint}"
    assert refusal(quantile=value) == refusal(quantile={"a": value}) == expected


@pytest.mark.parametrize(
    ("name", "values", "rule"),
    [
        ("fdr", [0, 1, "0.05"], "must be a number between 0 and 1"),
        ("seasonal", [1, "yes", None], "must be True or False"),
        ("direct", [0, "yes", None], "must be 'auto', True or False"),
        ("bandwidth", [0, -1, np.inf, True, "mean"], "must be 'median' or a positive number of steps"),
        ("period", [np.nan, True, [7]], "must be a number of steps or a span such as 'day'"),
        ("high", [np.inf, "12", True], "takes finite numbers, one for all series or one each"),
        ("low", [np.nan], "takes finite numbers, one for all series or one each"),
        ("months", ["12"], "must be a whole number from 1 to 12"),
    ],
)
def test_a_refusal_names_the_option_its_rule_and_the_value(name, values, rule):
    assert [refusal(**{name: value}) for value in values] == [
        f"{flag(name)} {rule}, not {value!r}." for value in values
    ]


@pytest.mark.parametrize(
    "options", [{"high": [1, np.nan]}, {"low": {"a": "x"}}, {"events": {"a": "x"}}, {"quiet": {"a": -1}}]
)
def test_each_of_several_values_is_checked(options):
    assert refusal(**options).startswith(flag(*options))


@pytest.mark.parametrize("name", ["sources", "targets", "given"])
def test_an_empty_list_of_names_is_refused(name):
    assert refusal(**{name: []}) == f"{flag(name)} is empty. Name at least one series, or leave it out."


def test_names_are_told_from_data():
    names = ["a", 3, ["a", 3], ("a",), {"a"}, np.array(["a"]), np.array(["a"], object), pd.Index(["a"])]
    data = [None, [1.5], ["a", [1]], np.arange(3), pd.Series(["a"]), pd.DataFrame({"a": [1]}), {"a": [1]}]
    assert [is_names(value) for value in names + data] == [True] * len(names) + [False] * len(data)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ULM", "There is no site named 'ULM'. Did you mean 'ulm'?"),
        ("pasau", "There is no site named 'pasau'. Did you mean 'passau'?"),
        ("x\n", r"There is no site named 'x\n'."),
    ],
)
def test_an_unknown_name_is_offered_the_nearest(name, message):
    names = ["ULM2", "passau", "ulm", "7"]
    assert position(7, names) == 3
    with pytest.raises(InputError) as raised:
        position(name, names, "site")
    assert str(raised.value) == message
