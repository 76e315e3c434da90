"""Flags become the keywords of `analyze`."""

import sys
from dataclasses import asdict, fields

import pytest

import tailwait as tw
from tailwait._cli.flags import AnalysisFlags, keywords_of, only_flags
from tailwait._cli.output import try_each
from tailwait._cli.running import LocalFlags, RunFlags
from tailwait._options import Options

NAMES = ["a", "b", "Ulm, old", " c"]


def test_no_flags_are_the_defaults():
    assert AnalysisFlags().keywords(NAMES) == asdict(Options()) | {"sites": None}


@pytest.mark.parametrize(
    ("flag", "text", "value"),
    [
        ("transform", "log-returns,a=diff,b=none", {"*": "log-returns", "a": "diff", "b": None}),
        ("transform", "none", None),
        ("transform", "none,a=diff", {"*": None, "a": "diff"}),
        ("tail", "Ulm, old=lower, b = upper", {"Ulm, old": "lower", "b": "upper"}),
        ("tail", " c=lower,a=b=upper", {" c": "lower", "a=b": "upper"}),
        ("tail", "a=upper, lower", {"a": "upper", "*": "lower"}),
        ("quantile", "1st,a=0.9", {"1st,a": 0.9}),
        ("events", "*_flow=peaks", {"*_flow": "peaks"}),
        ("quantile", "0.9,a=0.99", {"*": 0.9, "a": 0.99}),
        ("quantile", "auto,a=0.99", {"*": "auto", "a": 0.99}),
        ("quiet", "3 days,a=0,b=none", {"*": "3 days", "a": 0, "b": None}),
        ("quiet", "none,a=2", {"*": None, "a": 2}),
        ("quiet", "4", 4),
        ("high", "50", 50),
        ("high", "50,-8,1,2", (50, -8, 1, 2)),
        ("high", "5,Ulm, old=-2.5", {"*": 5, "Ulm, old": -2.5}),
        ("low", "a=1", {"a": 1}),
        ("months", "6, 7", (6, 7)),
        ("period", "24.5", 24.5),
        ("period", "year", "year"),
        ("max_lag", "12", 12),
        ("max_gap", "2 days", "2 days"),
        ("bandwidth", "2.5", 2.5),
        ("direct", False, False),
        ("sources", ["Ulm, old", "a, b"], ("Ulm, old", "a", "b")),
        ("targets", ["b,a"], ("b", "a")),
        ("given", ["a,mean"], ("a", "mean")),
        ("seasonal", True, True),
    ],
)
def test_a_flag_is_read(flag, text, value):
    assert AnalysisFlags(**{flag: text}).keywords(NAMES)[flag] == value


def test_some_series_can_be_seasonal():
    assert AnalysisFlags(seasonal_for=["a,b", "Ulm, old"]).keywords(NAMES)["seasonal"] == dict.fromkeys(NAMES[:3], True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"tail": "lower,upper"}, "'lower,upper' gives two choices for the same series"),
        ({"quantile": "a=0.9,a=0.95"}, "two choices"),
        ({"tail": "a=upper,lowest,of all"}, "lowest,of all"),
        ({"tail": "a=up,b=lower"}, "not 'up'"),
        ({"low": "1,a=2,3"}, r"In low \(--low\)"),
        ({"seasonal": True, "seasonal_for": ["a"]}, "--seasonal is for all series"),
    ],
)
def test_a_flag_that_cannot_be_read_is_refused(flags, message):
    with pytest.raises(tw.InputError, match=message):
        AnalysisFlags(**flags).keywords(NAMES)


def test_a_command_with_some_of_the_flags_gets_their_keywords_alone():
    some = only_flags("fdr tail")
    assert [flag.name for flag in fields(some)] == ["tail", "fdr"]
    assert keywords_of(some(tail="a=lower"), NAMES) == {"tail": {"a": "lower"}, "fdr": 0.05, "seasonal": False}
    assert keywords_of(some(), NAMES, seasonal=True)["seasonal"] is True


def test_the_command_that_repeats_a_run_has_its_seed_once(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["tailwait", "analyze", "x.csv"])
    assert LocalFlags().command(7) == "tailwait analyze x.csv --seed 7"
    assert LocalFlags(seed=0).command(0) == "tailwait analyze x.csv"


def test_the_flags_on_how_to_run_are_passed_on():
    with RunFlags(seed=3, jobs=2, progress=False).keywords() as keywords:
        assert keywords == {"rng": 3, "jobs": 2, "progress": False}


def test_every_output_is_tried_and_a_closed_pipe_does_not_hide_a_worse_failure():
    tried = []

    def fail(error):
        tried.append(error)
        raise error

    with pytest.raises(OSError, match="disk full"):
        try_each(lambda error=error: fail(error) for error in (SystemExit(), BrokenPipeError(), OSError("disk full")))
    assert len(tried) == 3
