"""From a series' periodogram to its drift, its period and its block."""

from types import SimpleNamespace

import numpy as np
import pytest

from event_trains import at_rate, train
from tailwait._inference.nulls import rhythm
from tailwait._inference.nulls.combs import Comb
from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.rhythm import TableRhythm, is_whole, rhythms_of, table_rhythm
from tailwait._inference.nulls.spectrum import Lines, spectra

N = 12_000
DAILY, NO_CALENDAR, WEEK_AND_YEAR = Lengths(), np.empty(0), np.array([7, 365.25])


@pytest.fixture
def read(monkeypatch):
    """The rhythm of evenly spaced events whose spectrum is said to have these lines: (period, power, is certain)."""

    def read(*lines, comb=None, n_events=600, n_steps=N, gaps=(), lengths=DAILY):
        periods, power, certain = np.array(lines, float).reshape(-1, 3).T
        spectrum = SimpleNamespace(
            n_steps=n_steps,
            lines=lambda steps: Lines(1 / periods, power, certain.astype(bool)),
            drift=lambda block: (block / 100, 0.5),
            evidence_in=lambda frequencies, sets: np.zeros(len(sets)),
        )
        monkeypatch.setattr(rhythm, "sharp_cycle", lambda *_: comb and Comb(comb, 16, 20.0))
        events = train(np.arange(n_events) * (n_steps // n_events), gaps)
        return rhythm._rhythm(events, spectrum, NO_CALENDAR, None, lengths)

    return read


@pytest.mark.parametrize(
    ("n_events", "gaps", "block"),
    [(600, (), 30), (201, (), 30), (200, (), 60), (100, (), 120), (100, (0, 10), 60), (10, (), 240)],
)
def test_the_block_doubles_within_the_events_spacing_and_a_fiftieth_of_the_record(read, n_events, gaps, block):
    assert read(n_events=n_events, gaps=gaps).block == block


def test_a_series_without_lines_has_only_the_drift_of_its_periodogram(read):
    found = read(n_events=60)
    assert (found.drift, found.trend, found.block, found.limit, found.period, found.common) == (1.2, 0.5, 120, N, 0, 0)
    assert read(n_events=59).drift == 1.2 + rhythm._DOUBT


def test_a_record_of_under_eight_blocks_is_assumed_to_drift(read):
    assert read(n_steps=240, n_events=60)[:2] == (0.3, 0.5)
    assert read(n_steps=239, n_events=60)[:2] == (np.inf, np.inf)


@pytest.mark.parametrize(
    ("lines", "comb", "period", "drifts"),
    [
        ([(17, 50, True)], None, 17, False),
        ([(17, 50, False)], None, 0, False),
        ([(59, 5, True)], None, 59, False),
        ([(61, 5, True)], None, 0, True),
        ([(61, 500, True)], None, 61, False),
        ([(61, 500, False)], None, 0, True),
        ([(400, 500, True)], None, 0, True),
        ([(24, 50, True), (168, 500, True)], None, 168, False),
        ([(24, 50, True), (168, 1, True)], None, 24, True),
        ([(200, 500, True), (100, 500, True)], 400, 400, False),
        ([(7, 50, True)], 100, 700, False),
        ([(24, 50, True), (168, 40, True)], None, 168, False),
    ],
)
def test_fast_and_strong_cycles_give_a_period_and_other_slow_ones_a_drift(read, lines, comb, period, drifts):
    found = read(*lines, comb=comb)
    assert (found.period, np.isinf(found.drift), found.trend) == (pytest.approx(period), drifts, 0.5)
    assert drifts or found.limit == N


def test_fast_and_slow_are_judged_on_the_series_own_time_scale(read):
    assert read((100, 5, True)).period == 0
    assert read((100, 5, True), lengths=Lengths(*(2 * length for length in DAILY))).period == 100


@pytest.mark.parametrize(("power", "n_events"), [(10, 600), (60, 600), (30, 3000), (10, 100)])
def test_the_limit_is_the_longest_block_that_leaves_a_harmless_bias(read, power, n_events):
    def bias(block):
        within_block = np.linspace(0, block, 1001)
        kept = [abs(np.exp(2j * np.pi * within_block / period).mean()) ** 2 for period in (400, 700)]
        lost = 2 * power * (2 - sum(kept))
        return lost * np.sqrt(min(0.6, block / 4 * n_events / N) / n_events)

    limit = read((400, power, True), (700, power, False), (9, 1000, False), n_events=n_events).limit
    assert bias(limit) <= rhythm._HARMLESS < bias((limit + 1) / 0.8)


def test_no_limit_is_under_the_shortest_block(read):
    assert read((70, 5000, False)).limit == DAILY.shortest_block


def test_whole_numbers_of_cycles_start_at_one():
    assert is_whole(np.array([0, 0.02, 0.5, 0.9, 0.97, 1, 2.03, 2.1])).tolist() == [0, 0, 0, 0, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("comb", "periods", "n_steps", "common"),
    [
        (0, [], N, 0),
        (50, [], N, 50),
        (0, [12, 8], N, 24),
        (0, [12, 24, 168], N, 168),
        (0, [24, 168], 8 * 168, 168),
        (0, [24, 168], 8 * 168 - 1, 24),
        (0, [2, 44], N, 44),
        (0, [2, 200], N, 2),
        (30, [20], N, 60),
        (0, [256], 1024, 256),
        (0, [257, 10], 1024, 10),
    ],
)
def test_a_common_period_holds_whole_cycles_and_recurs_eight_times(comb, periods, n_steps, common):
    assert rhythm._common_period(comb, 1 / np.array(periods, float), n_steps) == pytest.approx(common)


def test_the_calendars_evidence_comes_from_each_periods_own_harmonics():
    spectrum = spectra([at_rate(0.1, 20_000)], 20_000)[0]

    def evidence(period, numbers):
        return spectrum.evidence_in(np.array(numbers) / period, np.ones((1, len(numbers))))[0]

    # Every seventh harmonic of the week belongs to the day, and the first three of a season are left to short blocks.
    harmonics = {24: range(1, 25), 168: [n for n in range(1, 25) if n % 7], 180.5: range(4, 28)}
    harmonics[180.5] = [n for n in harmonics[180.5] if n not in (14, 15)]  # 14 is the week's 13, and 15 the day's 2
    cycle, sharp = rhythm._calendar_evidence(spectrum, np.array(list(harmonics)), DAILY)
    assert cycle == pytest.approx([evidence(period, [1]) for period in harmonics])
    assert sharp == pytest.approx(
        [max(evidence(period, n[:6]), evidence(period, n)) for period, n in harmonics.items()]
    )


@pytest.mark.parametrize(("n_events", "n_steps", "is_read"), [(8, 120, True), (7, 120, False), (8, 119, False)])
def test_a_periodogram_needs_eight_events_and_four_blocks(n_events, n_steps, is_read):
    events = train(7 * np.arange(n_events))
    (found,) = rhythms_of([events], n_steps, np.array([7.0]), TableRhythm(), DAILY)
    table = table_rhythm(events, n_steps, np.array([7.0]), DAILY)
    assert (found.cycle[0] > 0, bool(np.all(table.cycle))) == (is_read, is_read)
    assert (found.drift, found.trend, found.block) == (np.inf, np.inf, 30)
    assert found.period == pytest.approx(7 * is_read, abs=0.1)


def test_a_series_with_under_60_events_takes_half_of_the_tables_evidence():
    steps = np.random.default_rng(0).choice(3000, 60, replace=False)
    trains = [train(steps[:3]), train(steps[:59]), train(steps)]
    table = TableRhythm(None, 0.0, np.array([80, 0.0]), np.array([0.0, 60]))
    alone = rhythms_of(trains, 3000, WEEK_AND_YEAR, TableRhythm(), DAILY)
    *sparse, enough = rhythms_of(trains, 3000, WEEK_AND_YEAR, table, DAILY)
    for own, found in zip(alone, sparse, strict=False):
        assert (*found.cycle, *found.sharp, found.common) == (40, own.cycle[1], own.sharp[0], 30, np.inf)
    np.testing.assert_equal(enough, alone[2])


def test_the_table_has_the_sharp_cycle_that_only_some_series_show():
    time = np.arange(10_000)
    peaked, flat = at_rate(0.02 + 0.6 * (time % 365.25 < 8)), at_rate(0.03, 10_000, seed=1)
    table = table_rhythm(peaked, 10_000, WEEK_AND_YEAR, DAILY)
    assert table.comb.period == table.period == 365.25
    assert max(table.cycle[0], table.sharp[0]) < 10 < table.cycle[1] < table.sharp[1]
    found = rhythms_of([flat, peaked], 10_000, WEEK_AND_YEAR, table, DAILY)
    assert [one.period for one in found] == [0, 365.25]
    expected = [table.comb.evidence_in(one, DAILY.slow) for one in spectra([flat, peaked], 10_000)]
    assert [one.common for one in found] == expected


def test_without_a_sharp_cycle_the_table_has_its_clearest_smooth_one():
    table = table_rhythm(at_rate(0.2 + 0.15 * np.sin(2 * np.pi * np.arange(6000) / 150)), 6000, NO_CALENDAR, DAILY)
    assert (table.comb, table.period) == (None, pytest.approx(150, abs=1))
    assert table_rhythm(at_rate(0.2, 6000), 6000, NO_CALENDAR, DAILY)[:2] == (None, 0)
