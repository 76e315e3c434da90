"""An unknown keyword is answered with the one that was probably meant."""

import inspect

import pytest

import tailwait as tw
from tailwait import msv
from tailwait._keywords import checks_keywords, methods_check_keywords


def refusal(function, keyword):
    with pytest.raises(TypeError) as raised:
        function(**{keyword: 1})
    return str(raised.value)


@pytest.mark.parametrize(
    ("meant", "given"),
    [
        ("rng", "seed random_state random_seed"),
        ("jobs", "n_jobs threads workers n_workers cores"),
        ("fdr", "alpha significance FDR"),
        ("quantile", "threshold percentile q quantil"),
        ("max_lag", "lag lags tau_max taumax maxlag"),
        ("surrogates", "permutations n_permutations"),
        ("sites", "coordinates coords stations"),
    ],
)
def test_other_names_and_slips_are_offered_our_keyword(meant, given):
    for keyword in given.split():
        assert refusal(tw.analyze, keyword) == f"analyze() has no keyword '{keyword}'. Did you mean '{meant}'?"


def test_a_keyword_for_reading_is_sent_to_read():
    assert refusal(tw.analyze, "time_column") == (
        "analyze() has no keyword 'time_column'."
        " It belongs to tw.read: give tw.read(data, time_column=...) as the data."
    )


def test_only_a_keyword_that_the_function_has_is_offered():
    def interval(data, *, level=0.95):
        return data, level

    checked = checks_keywords(interval, for_reading=["alpha", "levels"])
    assert checked(1, level=2) == (1, 2)
    assert inspect.signature(checked) == inspect.signature(interval)
    for keyword in ("alpha", "confidence"):
        assert refusal(checked, keyword).endswith("Did you mean 'level'?")
    assert "It belongs to tw.read" in refusal(checked, "levels")
    assert refusal(checked, "seed\n") == r"interval() has no keyword 'seed\n'. Its keywords are data, level."


def test_public_methods_are_checked_unless_they_take_any_keyword():
    @methods_check_keywords
    class Table:
        def show(self):
            return "shown"

        def plot(self, width=1, **style):
            return style

        def _draw(self):
            return "drawn"

    assert (Table().show(), Table().plot(colour=1)) == ("shown", {"colour": 1})
    assert refusal(Table().show, "x") == "show() has no keyword 'x'. It takes none."
    assert "unexpected keyword" in refusal(Table()._draw, "x")


def test_the_storm_model_checks_its_keywords():
    assert refusal(msv.fit, "seed") == "fit() has no keyword 'seed'. Did you mean 'rng'?"
    assert (
        refusal(msv.preset("east").model.simulate, "step") == "simulate() has no keyword 'step'. Did you mean 'steps'?"
    )
