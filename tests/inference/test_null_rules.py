"""Which null a pair gets, case by case."""

import pytest

from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, PHASED, YEARS
from tailwait._inference.nulls.rules import CycleEvidence, Null, PairRhythm, Rules

NONE, SMOOTH, LIKELY = CycleEvidence(), CycleEvidence(True), CycleEvidence(True, True)
TREND = {"drift": True, "trend": True}
SLOW = {"lengths": Lengths(*(4 * length for length in Lengths()))}


def daily(years, week=NONE, year=NONE, wishes=None, **shown):
    rules = Rules(round(365.25 * years), (7.0, 365.25), 1.0, **wishes or {})
    return rules.null_for(PairRhythm(calendar=(week, year), **shown))


def hourly(years, day=NONE, year=NONE, wishes=None, **shown):
    rules = Rules(round(8766 * years), (24.0, 168.0, 8766.0), 24.0, **wishes or {})
    return rules.null_for(PairRhythm(calendar=(day, NONE, year), **shown))


def undated(steps, wishes=None, **shown):
    return Rules(steps, **wishes or {}).null_for(PairRhythm(**shown))


def undated_year(year):
    return Rules(10_000, (365.25,)).null_for(PairRhythm(drift=True, usual_block=240, calendar=(year,)))


def weekly(year):
    return Rules(2000, (52.18,), 1 / 7).null_for(PairRhythm(calendar=(year,)))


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
    "a long cycle that recurs 10 times": (lambda: undated(5000, period=500), Null(YEARS, 500)),
    "one that recurs less often": (lambda: undated(4999, period=500), Null(PHASED, 500, 20)),
    "a fast cycle needs no weights": (lambda: undated(500, period=59), Null(YEARS, 59)),
    "a slow one does, in the shortest block": (lambda: undated(500, period=60), Null(PHASED, 60, 13)),
    "just under 96 periods are swapped": (lambda: undated(9599, period=100), Null(YEARS, 100)),
    "96 are shifted": (lambda: undated(9600, period=100), Null(LOCAL, 100, 800)),
    "a drift leaves a sharp season to swapping": (lambda: daily(30, year=LIKELY, drift=True), Null(YEARS, 365.25)),
    "a drift lets under 12 weeks swap": (lambda: hourly(0.2, period=168, drift=True), Null(YEARS, 168, 24)),
    "and more weeks shift": (lambda: hourly(0.25, period=168, drift=True), Null(LOCAL, 168, 504)),
    "under 10 weeks need weights": (lambda: hourly(0.19, period=168), Null(PHASED, 168, 72)),
    "beside a trend, under 12 do": (lambda: hourly(0.22, period=168, **TREND), Null(PHASED, 168, 72)),
    "from 12 on they shift": (lambda: hourly(0.25, period=168, **TREND), Null(LOCAL, 168, 504)),
    "10 periods round a shorter cycle are swapped": (
        lambda: undated(5000, {"period": 500}, period=7),
        Null(YEARS, 500, 7),
    ),
    "shifts by whole years need no short blocks": (
        lambda: daily(100, year=LIKELY, drift=True, usual_block=240),
        Null(LOCAL, 365, 2920),
    ),
    "35 hourly years beside a trend": (lambda: hourly(35, year=LIKELY, **TREND), Null(PHASED, 8766, 192)),
    "36 are enough to shift": (lambda: hourly(36, year=LIKELY, **TREND), Null(LOCAL, 8760, 26_280)),
    "beside a trend, the user's long period yields to a found one": (
        lambda: undated(10_000, {"period": 500}, period=7, **TREND),
        Null(LOCAL, 7, 21),
    ),
    "peaks may drift": (lambda: daily(30, wishes={"assumes_drift": True}), Null(LOCAL, 0, 30)),
    "a faint week is no drift": (lambda: daily(30, week=SMOOTH), Null(BLOCKS)),
    "a week holds a shorter cycle": (lambda: daily(30, week=LIKELY, period=3.5), Null(LOCAL, 7, 56)),
    "a block is at most a twelfth of the record": (
        lambda: undated(1200, drift=True, usual_block=240),
        Null(LOCAL, 0, 100),
    ),
    "but a short record still has a month": (lambda: undated(240, drift=True), Null(LOCAL, 0, 30)),
    "without dates no season is assumed": (lambda: undated_year(NONE), Null(LOCAL, 0, 240)),
    "until it shows": (lambda: undated_year(SMOOTH), Null(LOCAL, 0, 30)),
    "a weekly year is a short cycle": (lambda: weekly(SMOOTH), Null(BLOCKS)),
    "slow series have longer blocks": (lambda: undated(1200, SLOW, drift=True, usual_block=240), Null(LOCAL, 0, 120)),
    "and a longer shortest one": (lambda: undated(4000, SLOW, period=500, usual_block=120), Null(PHASED, 500, 52)),
    "and longer fast cycles": (lambda: undated(1000, SLOW, period=200), Null(YEARS, 200)),
    "and for them a year is no season": (lambda: daily(30, year=SMOOTH, wishes=SLOW), Null(BLOCKS)),
    "the user's null": (lambda: daily(30, wishes={"null": "blocks"}, **TREND), Null(BLOCKS)),
}


@pytest.mark.parametrize(("choose", "null"), CASES.values(), ids=CASES)
def test_the_null_follows_from_what_the_pair_shows(choose, null):
    assert choose() == null
