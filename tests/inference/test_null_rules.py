"""Which null a pair gets, case by case."""

import pytest

from tailwait._inference.nulls.plans import BLOCKS, LOCAL, PHASED, YEARS
from tailwait._inference.nulls.rules import CycleEvidence, Null, PairRhythm, Rules

NONE, SMOOTH, LIKELY = CycleEvidence(), CycleEvidence(True), CycleEvidence(True, True)
TREND = {"drift": True, "trend": True}


def daily(years, week=NONE, year=NONE, wishes=None, **shown):
    rules = Rules(round(365.25 * years), (7.0, 365.25), 1.0, **wishes or {})
    return rules.null_for(PairRhythm(calendar=(week, year), **shown))


def hourly(years, day=NONE, year=NONE, wishes=None, **shown):
    rules = Rules(round(8766 * years), (24.0, 168.0, 8766.0), 24.0, **wishes or {})
    return rules.null_for(PairRhythm(calendar=(day, NONE, year), **shown))


def undated(steps, wishes=None, **shown):
    return Rules(steps, **wishes or {}).null_for(PairRhythm(**shown))


CASES = {
    "nothing slow or cyclic": (lambda: daily(30), Null(BLOCKS)),
    "a drift": (lambda: daily(30, drift=True), Null(LOCAL, 0, 30)),
    "a smooth season": (lambda: daily(30, year=SMOOTH), Null(LOCAL, 0, 30)),
    "a strong season shortens the block": (lambda: daily(30, year=SMOOTH, longest_block=15), Null(LOCAL, 0, 15)),
    "rare events lengthen it": (lambda: undated(10**5, drift=True, usual_block=240), Null(LOCAL, 0, 240)),
    "but with dates not past a month": (lambda: daily(30, drift=True, usual_block=240), Null(LOCAL, 0, 30)),
    "a sharp season": (lambda: daily(30, year=LIKELY), Null(YEARS, 365.25)),
    "a sharp season in five years": (lambda: daily(5, year=LIKELY), Null(PHASED, 365.25, 15)),
    "a sharp season beside a trend": (lambda: daily(30, year=LIKELY, **TREND), Null(PHASED, 365.25, 15)),
    "a long cycle beside a drift": (lambda: daily(40, period=500, drift=True), Null(PHASED, 500, 20)),
    "a week of hours beside a trend": (lambda: hourly(1, period=168, **TREND), Null(LOCAL, 168, 672)),
    "three hourly years move by days": (lambda: hourly(3, year=LIKELY), Null(PHASED, 8766, 192)),
    "a week": (lambda: daily(30, week=LIKELY), Null(LOCAL, 7, 56)),
    "a week and a drift": (lambda: daily(30, week=LIKELY, drift=True), Null(LOCAL, 7, 30)),
    "a day": (lambda: hourly(3, day=LIKELY), Null(LOCAL, 24, 192)),
    "a day and a drift": (lambda: hourly(3, day=LIKELY, drift=True, longest_block=50), Null(LOCAL, 24, 72)),
    "hourly years are cut at whole days": (lambda: hourly(12, year=LIKELY), Null(YEARS, 8766, 24)),
    "but beside a trend they move by days": (lambda: hourly(12, year=LIKELY, **TREND), Null(PHASED, 8766, 192)),
    "a cycle that recurs 50 times": (lambda: undated(10_000, period=200), Null(YEARS, 200)),
    "one that recurs 100 times": (lambda: undated(10_000, period=100), Null(LOCAL, 100, 800)),
    "a week does not displace another cycle": (lambda: daily(30, week=LIKELY, period=10), Null(LOCAL, 10, 80)),
    "the user's period": (lambda: undated(10_000, {"period": 500}), Null(YEARS, 500)),
    "the same beside a trend": (lambda: undated(10_000, {"period": 500}, **TREND), Null(PHASED, 500, 20)),
    "the user's period round a found one": (lambda: undated(10_000, {"period": 500}, period=7), Null(YEARS, 500, 7)),
    "the user's block": (lambda: daily(30, wishes={"block": 100}), Null(LOCAL, 0, 100)),
    "it moves by a cycle that it holds": (lambda: undated(10_000, {"block": 50}, period=24), Null(LOCAL, 24, 50)),
    "a longer cycle does not stretch it": (lambda: undated(10**5, {"block": 20}, period=500), Null(PHASED, 500, 20)),
    "trials": (lambda: undated(10**5, {"trials": True}, period=2000, usual_block=120), Null(PHASED, 0, 120)),
    "the user's null": (lambda: daily(30, wishes={"null": "blocks"}, **TREND), Null(BLOCKS)),
}


@pytest.mark.parametrize(("choose", "null"), CASES.values(), ids=CASES)
def test_the_null_follows_from_what_the_pair_shows(choose, null):
    assert choose() == null
