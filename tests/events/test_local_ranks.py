"""Values as ranks among their neighbours in time, as `changes` takes them."""

import numpy as np
import pytest
from scipy import stats

from event_samples import noise, panel_of
from tailwait._events.detect import Detector
from tailwait._events.local import LocalRanks
from tailwait._events.partition import Partition
from tailwait._events.upcrossings import CLOSED, LEFT_OUT, MISSING
from tailwait._options import Options

# The first window is two stretches, and the steps from 50 to 59 are in none.
WINDOWS = [np.array([[0, 10], [35, 50]]), np.array([[10, 35]]), np.array([[60, 90]])]
YEAR = 365


def prepared(values, windows=WINDOWS, eras=None, seasonal=None, **options):
    """The preparation of a table whose second series holds `values`."""
    panel = panel_of({"other": 1, "a": values}, "D")
    eras, windows = (Partition.of(parts, len(values)) for parts in (eras or windows, windows))
    return LocalRanks(panel, Options(**options), eras, windows, [False, seasonal]), panel


def naive_scores(values, windows):
    scores = np.full(len(values), np.nan)
    for number, stretches in enumerate(windows, 1):
        steps = [step for first, stop in stretches for step in range(first, stop) if not np.isnan(values[step])]
        below = stats.rankdata(values[steps], "min") - 1
        fraction = number * (1 + 5**0.5) / 2 % 1
        scores[steps] = np.where(below == 0, 0, -np.log(1 - (below + fraction) / len(steps)))
    return scores


@pytest.mark.parametrize(("tail", "sign"), [("upper", 1), ("lower", -1)])
@pytest.mark.parametrize("seed", range(3))
def test_scores_match_the_naive_ranks_in_each_window(tail, sign, seed):
    raw = np.where(noise(90, seed + 9) > 1, np.nan, np.maximum(noise(90, seed).round(1), -0.5))
    values = prepared(raw, tail={"a": tail})[0].values(1, raw)
    np.testing.assert_allclose(values.turned, naive_scores(sign * raw, WINDOWS))
    np.testing.assert_array_equal(values.plain, values.turned)
    np.testing.assert_array_equal(values.raw, raw)
    assert values.is_local


@pytest.mark.parametrize(
    ("raw", "options", "sign"),
    [
        (noise(90), {"high": {"a": 1}}, 1),
        (noise(90), {"low": {"a": 0}}, 1),
        (np.resize([0, 1, 0, np.nan], 90), {}, 1),
        (np.resize([0, 1, 0, np.nan], 90), {"tail": "lower"}, -1),
    ],
)
def test_a_series_with_a_level_or_of_zeros_and_ones_keeps_its_values(raw, options, sign):
    ranks, _ = prepared(raw, seasonal=True, **options)
    np.testing.assert_array_equal(ranks.values(1, raw).turned, np.where(np.arange(90) // 10 == 5, np.nan, sign * raw))
    assert not ranks.without_season


def test_counts_that_are_mostly_zeros_and_ones_are_ranked():
    raw = np.resize([0.0, 1, 0, 2], 90)
    np.testing.assert_allclose(prepared(raw)[0].values(1, raw).turned, naive_scores(raw, WINDOWS))


def test_steps_in_no_window_are_left_out_and_closures_stay_closures():
    raw = np.where(np.arange(90) % 7 < 5, noise(90), np.nan)  # 2001 began on a Monday
    plain, changes = (prepared(raw, transform=transform)[0].values(1, raw).absences for transform in (None, "diff"))
    assert plain[[5, 49, 50, 59, 60]].tolist() == [MISSING, MISSING, LEFT_OUT, LEFT_OUT, MISSING]
    assert changes[[5, 54]].tolist() == [CLOSED, LEFT_OUT]


def halves(n_years):
    return [np.array([[0, n_years // 2 * YEAR]]), np.array([[n_years // 2 * YEAR, n_years * YEAR]])]


def summers(strength):
    """Noise on a season, which has one strength in each year."""
    days = np.arange(len(strength) * YEAR)
    return noise(len(days)) - np.repeat(strength, YEAR) * np.cos(2 * np.pi * days / YEAR)


@pytest.mark.parametrize(
    ("strength", "asked", "is_taken_out"),
    [
        ([0] * 8, None, False),
        ([0] * 8, True, True),
        ([2] * 8, False, False),
        ([2] * 8, None, True),
    ],
)
def test_a_season_is_taken_out_if_that_was_asked_or_else_if_it_shows(strength, asked, is_taken_out):
    raw, eras = summers(strength), halves(len(strength))
    ranks, _ = prepared(raw, eras, seasonal=asked)
    assert np.allclose(ranks.values(1, raw).turned, naive_scores(raw, eras)) != is_taken_out
    assert ranks.without_season == ({1} if is_taken_out else set())


def test_a_season_may_show_only_in_the_whole_record_or_only_in_one_era():
    years = [np.array([[year * YEAR, (year + 1) * YEAR]]) for year in range(8)]
    outside = np.append(np.zeros(4 * YEAR), summers([9] * 4)) + noise(8 * YEAR, 1)
    for raw, eras, shows in (
        (summers([2] * 8), years, True),
        (summers([0] * 8 + [2] * 3), [np.array([[0, 8 * YEAR]]), np.array([[8 * YEAR, 11 * YEAR]])], True),
        (outside, years[:4], False),
    ):
        ranks, _ = prepared(raw, eras)
        ranks.values(1, raw)
        assert bool(ranks.without_season) == shows


def test_each_era_loses_its_own_season_so_extremes_are_equally_common_at_all_times():
    raw = summers([3] * 4 + [-3] * 4 + [0] * 4)
    eras = [np.array([[first, first + 4]]) * YEAR for first in (0, 4, 8)]
    ranks, panel = prepared(raw, eras, seasonal=True)
    found = Detector(panel, Options(), preparation=ranks).detect([0.9, 0.9], with_extreme_steps=True).series[1]
    era, day = np.divmod(found.extreme_steps, 4 * YEAR)
    is_summer = np.abs(day % YEAR - YEAR / 2) < YEAR / 4
    assert np.bincount(2 * era + is_summer) == pytest.approx([0.1 * 2 * YEAR] * 6, rel=0.15)


def test_local_ranks_are_never_said_to_be_held_by_the_season():
    raw, eras = summers([9] * 8), halves(8)
    ranks, panel = prepared(raw, eras, seasonal=False)
    for preparation, is_held in ((None, True), (ranks, False)):
        found = Detector(panel, Options(), preparation=preparation).detect([0.9, 0.9]).series[1]
        assert found.checks.held_by_season == is_held
