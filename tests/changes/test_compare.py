"""One pair between the sets: its ratios, its tests and its description."""

import numpy as np
import pytest
from scipy import stats

from tailwait._inference.change.compare import after_search, compare, describe
from tailwait._inference.change.ratios import Ratio
from tailwait._inference.change.tallies import Tallies
from tailwait._inference.change.windows import Windows

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
IS_FIRST = np.arange(20) < 6
FIRST_AGAINST_REST = [(IS_FIRST, ~IS_FIRST)]
ONES = np.ones((1, 20))


def blocks(first, rest):
    """Six blocks about one mean, and fourteen that scatter less about another. Welch's variance is then the larger."""
    return np.r_[first + np.resize([-6, 6, 3, -3, 1, -1], 6), rest + np.resize([-1.0, 1], 14)][None]


def welch(values):
    return stats.ttest_ind(values[0, :6], values[0, 6:], equal_var=False)


def tallies(followed, events=100, by_chance=0, mass=None, moment=0):
    mass = followed - by_chance if mass is None else mass
    return Tallies(*(np.zeros(followed.shape) + one for one in (events, followed, by_chance, events, mass, moment)))


def compared(counts, further=(), half_width=0, contrasts=FIRST_AGAINST_REST):
    return {name: one.item() for name, one in compare(counts, list(further), np.array([half_width]), contrasts).items()}


def test_equal_blocks_give_welchs_test():
    counts = blocks(5, 3)
    found, expected = Ratio(counts, ONES, ONES).difference(IS_FIRST, ~IS_FIRST), welch(counts)
    assert (found.t[0], found.p[0], found.base[0]) == pytest.approx((expected.statistic, expected.pvalue, 3))
    assert np.ravel(found.interval()) == pytest.approx(tuple(expected.confidence_interval()))


def test_a_small_steady_set_gets_the_pooled_variance():
    counts = np.hstack([9 + np.arange(5)[None] / 4, np.random.default_rng(0).normal(5, 4, (1, 40))])
    is_first, ones = np.arange(45) < 5, np.ones((1, 45))
    found = Ratio(counts, ones, ones).difference(is_first, ~is_first)
    pooled = (5 * counts[0, :5].var(ddof=1) + 40 * counts[0, 5:].var(ddof=1)) / 45
    assert found.error[0] ** 2 == pytest.approx(pooled * (1 / 5 + 1 / 40))


def test_unequal_blocks_count_as_fewer_and_no_ratio_is_surer_than_half_an_event():
    numerator, denominator = (
        np.array([[1.0, 2, 6], [2, 4, 6], [1, 1, 1]]),
        np.array([[2.0, 4, 6], [2, 4, 6], [1, -2, 0]]),
    )
    found = Ratio(numerator, denominator, np.array([[1.0, 1, 2]] * 3)).estimate(np.ones(3, bool))
    np.testing.assert_allclose(found.value, [0.75, 1, np.nan])
    # There are 16 / 6 blocks in effect, and the first row's residuals are -0.5, -1 and 1.5.
    assert found.variance[:2] == pytest.approx([3.5 * 16 / 10 / 12**2, (0.5 / 12) ** 2])


@pytest.mark.parametrize(("half_width", "n_tests"), [(0, 1), (1, 2)])
def test_a_pair_s_p_value_allows_for_its_test_of_timing(half_width, n_tests):
    by_chance = blocks(12, 8) / 2
    found = compared(tallies(blocks(50, 40) + by_chance, by_chance=by_chance), half_width=half_width)
    expected = welch(blocks(50, 40) / 100)
    assert [found[name] for name in ("p", "p_strength", "p_any")] == pytest.approx([n_tests * expected.pvalue] * 3)
    sizes = [found[f"strength_change{end}"] for end in ("", "_low", "_high")]
    assert sizes == pytest.approx([0.1, *expected.confidence_interval()])


@pytest.mark.parametrize(
    ("first", "rest", "change"), [(20, -10, 0.6), (150, 25, 1.5), (25, -200, 2.5), (-150, 150, -4)]
)
def test_a_change_of_mean_lag_stays_within_the_window(first, rest, change):
    found = compared(tallies(50 * ONES, moment=blocks(first, rest)), half_width=2)
    expected = welch(blocks(first, rest) / 50)
    assert (found["p"], found["p_timing"], found["p_strength"]) == pytest.approx(
        (*[2 * expected.pvalue] * 2, 1), rel=1e-9, abs=0
    )
    reach = np.ptp(expected.confidence_interval()) / 2
    sizes = [found[f"lag_change{end}"] for end in ("", "_low", "_high")]
    assert sizes == pytest.approx([change, change - reach, change + reach])


@pytest.mark.parametrize(
    ("first", "rest", "is_timed"), [(3.6, 50, True), (3.4, 50, False), (50, 0.56, True), (50, 0.55, False)]
)
def test_timing_is_tested_only_if_the_link_is_clear_on_both_sides(first, rest, is_timed):
    """The standard errors of the two means are 1.751 and 0.277."""
    found = compared(tallies(50 * ONES, mass=blocks(first, rest)), half_width=1)
    assert np.isnan([found["p_timing"], found["lag_change"]]).tolist() == [not is_timed] * 2


@pytest.mark.parametrize("side", [slice(0, 6), slice(6, 20)])
@pytest.mark.parametrize(
    ("own", "is_tested"), [([3, 3, 2, 2], True), ([3, 2, 2, 2], False), ([9, 9, 9], True), ([9, 9, 8], False)]
)
def test_each_side_needs_ten_events_in_three_blocks(side, own, is_tested):
    events = 100 * ONES
    events[0, side] = np.pad(own, (0, side.stop - side.start - len(own)))
    found = compared(tallies(events / 2, events), half_width=1)
    assert np.isnan([found["p"], found["strength_change"], found["p_timing"]]).tolist() == [not is_tested] * 3


@pytest.mark.parametrize(("other", "agrees"), [((46, 40), True), ((60, 40), True), ((20, 40), False)])
def test_a_change_of_strength_must_show_in_every_measure(other, agrees):
    counts, events = tallies(blocks(50, 40)), 100 * ONES
    found = compared(counts, [Ratio(blocks(*other), events, events), Ratio(counts.excess, events, events)])
    p_values = welch(blocks(50, 40)).pvalue, welch(blocks(*other)).pvalue
    assert (found["p"], found["p_any"]) == pytest.approx((max(p_values) if agrees else 1, 2 * min(p_values)))


def test_a_measure_that_cannot_be_taken_shows_no_change():
    found = compared(tallies(blocks(50, 40)), [Ratio(ONES, 0 * ONES, ONES)])
    assert (found["p"], found["p_any"]) == pytest.approx((1, 2 * welch(blocks(50, 40)).pvalue))


def test_the_contrast_that_stands_out_is_chosen_and_pays_for_all_that_were_tested():
    sets = [np.isin(np.arange(20), own) for own in (range(6, 8), range(8, 14), range(6), range(14, 20))]
    contrasts, counts = [(own, ~own) for own in sets], tallies(blocks(50, 40))
    found = compared(counts, contrasts=contrasts)
    assert (found["contrast"], found["p"]) == pytest.approx((2, 3 * welch(blocks(50, 40)).pvalue))
    disagreeing = compared(counts, [Ratio(-counts.excess, counts.events, counts.events)], contrasts=contrasts)
    assert (disagreeing["contrast"], disagreeing["p"]) == (2, 1)


def test_the_p_value_decides_between_contrasts_before_any_one_measure_does():
    counts, is_second = tallies(blocks(50, 40)), np.isin(np.arange(20), range(6, 12))
    other = Ratio(counts.excess + 200 * is_second + 200 * IS_FIRST, counts.events, counts.events)
    other = other._replace(numerator=other.numerator + 150 * is_second)
    found = compared(counts, [other], contrasts=[(is_second, ~is_second), *FIRST_AGAINST_REST])
    assert found["contrast"] == 1


def test_the_search_costs_what_miller_and_siegmund_found():
    """Over the middle 80%, a best split with p = 0.002 is significant at 5%."""
    assert after_search(np.array([0.002, 0.9]), 0.1, 0.9) == pytest.approx([0.05, 0.97], abs=0.03)
    z = stats.norm.isf(0.001)
    expected = stats.norm.pdf(z) * ((z - 1 / z) * np.log(0.7 * 0.6 / (0.4 * 0.3)) + 4 / z)
    assert after_search(np.array([0.002, 0, 0.99]), 0.4, 0.7) == pytest.approx([expected, 0, 0.99])


def described(counts, low=2, high=6, centre=3):
    windows = Windows(*(np.array([lag]) for lag in (low, high, low, centre)), np.zeros(1))
    return {name: one.item() for name, one in describe(counts, windows, IS_FIRST, np.array([5])).items()}


def wilson(followed, n_events):
    return tuple(stats.binomtest(followed, n_events).proportion_ci(method="wilson"))


@pytest.mark.parametrize("followed", [30, 100])
def test_a_set_of_steady_blocks_gets_wilsons_interval(followed):
    found = described(tallies(followed * ONES, by_chance=blocks(10, 90), mass=20, moment=10))
    low, high = wilson(6 * followed, 600)
    expected = {"n_events": 600, "follows": followed / 100, "low": low, "high": high, "usually": 0.1}
    assert found == pytest.approx(expected | {"lag": 5, "mean_lag": 3.5})


def test_blocks_that_scatter_count_as_fewer_events():
    """The squared residuals, times 6 / 5, are 720 where 96 are expected. So 600 events count as 80."""
    found = described(tallies(20 + np.resize([10.0, -10], (1, 20))))
    assert (found["low"], found["high"]) == pytest.approx(wilson(16, 80))


@pytest.mark.parametrize(
    ("by_chance", "moment", "lags"), [(26, 100, [5, 6]), (26, -100, [5, 0]), (27, 0, [np.nan, np.nan])]
)
def test_a_set_has_lags_only_if_its_link_is_clear(by_chance, moment, lags):
    """The interval for 180 of 600 begins at 26.5%."""
    found = described(tallies(30 * ONES, by_chance=by_chance, moment=moment))
    np.testing.assert_equal([found["lag"], found["mean_lag"]], lags)


def test_a_window_is_widened_only_for_a_sure_link_that_lies_wholly_outside_it():
    pooled = Windows(*(np.full(6, value) for value in (4, 6, 5, 4, 0.01)))
    low, high = np.array([[7, 10], [1, 3], [6, 9], [2, 4], [8, 9], [8, 9]]).T
    wider = pooled.widened(Windows(low, high, low, low, np.array([0, 0, 0, 0, 0.001, 0.0011])))
    assert np.column_stack(wider[:4]).tolist() == [
        *([4, 10, 5, 7], [1, 6, 5, 3], [4, 6, 5, 4]),
        *([4, 6, 5, 4], [4, 9, 5, 6], [4, 6, 5, 4]),
    ]
    assert wider.half_widths.tolist() == [3, 3, 2, 2, 3, 2]
    assert pooled._replace(centre=np.full(6, 6)).half_widths[0] == 2


def test_each_pair_is_compared_by_itself():
    followed = np.vstack([blocks(50, 40)] * 2)
    counts = tallies(followed)
    other = Ratio(followed * np.array([[1], [-1]]), counts.events, counts.events)
    found = compare(counts, [other], np.array([1, 0]), FIRST_AGAINST_REST)
    assert found["p"] == pytest.approx([2 * welch(blocks(50, 40)).pvalue, 1])
