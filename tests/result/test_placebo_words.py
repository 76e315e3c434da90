"""What a result says of its placebo."""

import pytest

from tailwait._engine.placebo import Placebo
from tailwait._options import Options
from tailwait._result.placebo import notes, sentence


@pytest.mark.parametrize(
    ("moved_by", "words"), [("years", "by whole years"), ("periods", "by whole cycles"), ("offsets", "far in time")]
)
def test_the_summary_gives_the_placebo_of_the_null_that_was_used(moved_by, words):
    assert sentence(Placebo(0.0625, 384, False, moved_by, "local", 0.4)) == (
        f"As a placebo, 384 pairs were moved apart {words} so that no link is left: 6.2% had p at most 0.05, and about"
        " 5% should. This check cannot see a shared trend, shared outages, or a cycle that the moves break."
    )


def test_a_placebo_that_passed_needs_no_note_and_a_missing_one_no_word():
    assert notes(Placebo(0.09, 40, False, "years"), Options(null="local")) == notes(None, Options()) == []
    assert sentence(None) == ""


@pytest.mark.parametrize(
    ("fallback", "words"),
    [
        ("years", "'years', which swaps whole periods. It takes a shared trend for a link."),
        ("local", "'local' with long blocks. It takes a shared swing that is shorter than a block for a link."),
        ("blocks", "'blocks'. It takes a shared trend for a link."),
    ],
)
def test_a_replaced_null_is_told_with_the_share_that_failed_and_the_weakness_of_the_new_one(fallback, words):
    assert notes(Placebo(0.04, 400, False, "years", fallback, 0.31), Options()) == [
        "The automatic null failed the placebo: it found too many links among series that were moved apart"
        f" (31% had p at most 0.05). So every pair has the null {words}"
    ]


def leave_out(flags, keywords):
    return f"Leave out {flags} (in Python: {keywords}), so that a null can be chosen that passes."


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"test": "welch"}, "Leave out --test (in Python: test=), since the default test is calibrated."),
        ({"null": "years"}, leave_out("--null", "null=")),
        ({"block": 20, "test": "ks"}, leave_out("--block", "block=")),
        ({"timescale": 5}, leave_out("--timescale", "timescale=")),
        ({"trials": [5, 90]}, leave_out("--trials", "trials=")),
        ({"null": "local", "block": 20}, leave_out("--block and --null", "block= and null=")),
        ({"trials": 50, "timescale": 5}, leave_out("--trials and --timescale", "trials= and timescale=")),
        (
            {},
            "No other null passed. If the series share a cycle, name it with --period (in Python: period=), or take it"
            " out of the values, as --seasonal (seasonal=True) does. If events come in bursts, keep only the first of"
            " each.",
        ),
    ],
)
def test_a_failed_placebo_names_every_option_that_kept_the_null(options, remedy):
    assert notes(Placebo(0.27, 400, True, "offsets"), Options(**options)) == [
        "The p-values cannot be trusted: the test finds too many links among series that were moved apart, and so have"
        f" none (27% had p at most 0.05). {remedy}"
    ]
