"""Stamps that miss their step by a little."""

import numpy as np
import pytest

from sheets import after, moved
from tailwait._io.options import ReadOptions
from tailwait._io.time import snapping

DAY = 86_400


def snap(seconds, owners=None, **options):
    notes = []
    found = snapping.snapped(
        after(seconds), None if owners is None else np.array(owners), ReadOptions(**options), notes
    )
    return (found - after([0])[0]).total_seconds().tolist(), notes


HOURLY = 3600 * np.arange(20)
JITTER = np.resize([0, 20, -40, 7, -3], 20)


@pytest.mark.parametrize("phase", [0, 1020, 1800, 3000])
def test_stamps_move_to_the_place_in_the_hour_that_most_agree_on(phase):
    assert snap(HOURLY + phase + JITTER) == (
        (HOURLY + phase).tolist(),
        ["Moved 16 times by up to 40 seconds, onto even steps of 1 hour."],
    )


@pytest.mark.parametrize(("delay", "phase"), [(170, 0), (-170, 0), (190, 190), (-190, -190)])
def test_stamps_that_scatter_near_the_full_hour_move_onto_it(delay, phase):
    assert snap(HOURLY + delay + JITTER)[0] == (HOURLY + phase).tolist()


def test_a_small_delay_that_nearly_all_stamps_share_is_kept():
    assert snap(moved(HOURLY + 60, [3, 9], 5))[0] == (HOURLY + 60).tolist()


@pytest.mark.parametrize("step", [1, 5, 30, 60, 600, 900, 1800, 3 * 3600, 12 * 3600, DAY])
def test_every_round_step_is_snapped_to(step):
    assert snap(step * (np.arange(20) + JITTER / 4000))[0] == (step * np.arange(20)).tolist()


@pytest.mark.parametrize(("step", "limit"), [(3600, 360), (6 * 3600, 1800)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_stamp_moves_by_a_tenth_of_a_step_and_half_an_hour_at_most(step, limit, sign):
    even = step * np.arange(20)
    found, notes = snap(moved(moved(even, 3, -sign * limit), 5, sign * (limit + 1)))
    assert found == moved(even, 5, sign * (limit + 1)).tolist()
    assert notes == [
        f"Some times are off the usual step, and were not moved onto it: {after(found)[5]}.",
        f"Moved 1 time by up to {limit:,} seconds, onto even steps of {'1 hour' if step == 3600 else '6 hours'}.",
    ]


def test_nine_stamps_in_ten_must_be_near_the_step():
    two, three = (moved(HOURLY + JITTER, rows, 900) for rows in ([0, 5], [0, 5, 10]))
    assert snap(two)[0] == moved(HOURLY, [0, 5], 900).tolist()
    assert snap(three) == (three.tolist(), [])


@pytest.mark.parametrize(
    ("seconds", "options"),
    [
        (HOURLY + JITTER, {"calendar": "rows"}),
        ((HOURLY + JITTER)[:4], {}),
        (HOURLY + 7, {}),
        (3000 * np.arange(20) + JITTER, {}),
        (moved(moved(DAY * np.arange(20), 4, -60), 9, -1), {}),
        (np.full(6, 7.0), {}),
    ],
    ids=["rows as steps", "too few", "even already", "no round step", "days stamped exactly", "one time"],
)
def test_stamps_that_stay(seconds, options):
    assert snap(seconds, **options) == (seconds.tolist(), [])


def test_a_move_of_under_a_second_gets_no_note():
    assert snap(moved(HOURLY[:5], 2, 0.5)) == (HOURLY[:5].tolist(), [])
    assert snap(moved(HOURLY[:5], 2, 1))[1] == ["Moved 1 time by up to 1 second, onto even steps of 1 hour."]


def test_two_rows_of_one_series_never_move_onto_one_time():
    seconds = [*(HOURLY + JITTER), 3600 - 30]
    assert snap(seconds)[0] == [*moved(HOURLY, 1, 20), 3600 - 30]
    assert snap(seconds, [0] * 20 + [1])[0] == [*HOURLY, 3600]


def test_the_step_is_that_of_each_series_in_whatever_order_the_rows_come():
    seconds = np.column_stack([HOURLY + JITTER, HOURLY - JITTER]).ravel()[::-1]
    assert snap(seconds, [0, 1] * 20)[0] == np.repeat(HOURLY, 2)[::-1].tolist()
    assert snap([*np.repeat(HOURLY, 3), 20 * 3600 + 9])[0][-1] == 20 * 3600


def test_days_stay_if_each_series_has_its_own_exact_stamp():
    seconds = (DAY * np.arange(6)[:, None] + [0, 60, 120, 180]).ravel()
    assert snap(seconds, [0, 1, 2, 3] * 6)[0] == seconds.tolist()
