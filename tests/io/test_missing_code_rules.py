"""Each rule for missing-value codes, from both sides of its threshold."""

import numpy as np
import pytest

from reading import but
from tailwait._io.series import missing_codes


def up_to(top, n=30, decimals=1):
    return np.linspace(0, top, n).round(decimals)


WHOLE_DEPTHS = np.arange(-1050.0, -1000.0)
CASES = {
    # name: the other values, the suspect, its count, the verdict
    "fill value": (up_to(5), 9.96921e36, 1, "code"),
    "negative fill value in five digits": (up_to(5), -3.4028e38, 1, "code"),
    "huge, but no fill value": (up_to(5), 2e20, 1, "value"),
    "-999 far from the rest": (up_to(5), -999, 1, "code"),
    "-999.9 in single precision": (up_to(5), float(np.float32(-999.9)), 1, "code"),
    "-999 among whole numbers": (WHOLE_DEPTHS, -999, 1, "doubtful"),
    "-999 among fractions": (WHOLE_DEPTHS + 0.5, -999, 1, "code"),
    "-999.9 among fractions": (WHOLE_DEPTHS + 0.5, -999.9, 1, "doubtful"),
    "-999.9 with a neighbour": ([-901.5, 0], -999.9, 1, "doubtful"),
    "-999.9 with none": ([-898.5, 0], -999.9, 1, "code"),
    "ten times its neighbours": (WHOLE_DEPTHS, -999, 10, "doubtful"),
    "over ten times its neighbours": (WHOLE_DEPTHS, -999, 11, "code"),
    "more decimals than the gauge": (up_to(95, n=20), 99.99, 1, "code"),
    "too few values to know the gauge": (up_to(95, n=19), 99.99, 1, "value"),
    "as many decimals as the gauge": (up_to(95, decimals=2), 99.99, 1, "value"),
    "one decimal among whole numbers": (up_to(95, decimals=0), 99.9, 1, "value"),
    "more decimals, but inside the range": (up_to(120), 99.99, 1, "value"),
    "once, and ten times the rest": (up_to(9.8), 99.9, 1, "code"),
    "once, a storm": (up_to(10.1), 99.9, 1, "doubtful"),
    "once, but negative": (-up_to(40), -99.9, 1, "code"),
    "once, but long": (up_to(400), 999, 1, "code"),
    "twice, and double the rest": (up_to(49), 99.9, 2, "code"),
    "twice, and not quite double": (up_to(51), 99.9, 2, "doubtful"),
    "a third above the rest": (up_to(74), 99.9, 2, "doubtful"),
    "an ordinary record": (up_to(76), 99.9, 2, "value"),
    "too few for a pile": (up_to(89), 99.9, 4, "value"),
    "a pile apart from the rest": (up_to(89), 99.9, 5, "code"),
    "an instrument's ceiling": (up_to(91), 99.9, 50, "value"),
    "a pile inside the range": (up_to(150), 99.9, 50, "doubtful"),
    "air pressure": (np.arange(9800, 10300, 7) / 10, 999.9, 2, "value"),
    "a pile of 9999 below the floods": (up_to(20_000), 9999, 50, "code"),
    "a flow of 9999": (up_to(20_000), 9999, 2, "value"),
    "nothing but a long code": ([], 999, 3, "code"),
    "nothing but 99": ([], 99, 3, "value"),
    "the only negative value": (up_to(5, n=9), -1, 3, "doubtful"),
    "the only negative value, twice": (up_to(5), -1, 2, "value"),
    "the only negative value among few": (up_to(5, n=8), -1, 3, "value"),
    "one of two negative values": ([-0.5, *up_to(5)], -1, 3, "value"),
    "the only negative value, and long": (up_to(9000), -1234, 3, "doubtful"),
    "the only negative value, but like no code": (up_to(9000), -998, 3, "value"),
    "five nines, finer than the gauge": (up_to(300) - 150, -99.999, 1, "code"),
    "five nines, as fine as the gauge": (up_to(300, decimals=3) - 150, -99.999, 2, "value"),
    "five nines, over twice as often as others": (up_to(300, decimals=3) - 150, -99.999, 3, "doubtful"),
    "five nines, piled up": (up_to(300, decimals=3) - 150, -99.999, 11, "code"),
    "five nines, just beyond the rest": (up_to(95, decimals=3), 99.999, 1, "doubtful"),
    "five nines in single precision": (up_to(300), float(np.float32(99.999)), 1, "code"),
    "four nines, piled up": (up_to(300, decimals=2), 99.99, 11, "doubtful"),
    "-8888 among fractions": (up_to(2000) - 9900.05, -8888, 1, "value"),
    "a whole code of eight digits": (up_to(9e7, decimals=0), 99_999_999, 1, "doubtful"),
    "a round 10000": (up_to(5), 10_000, 1, "value"),
    "a pile of 99999 below the floods": (up_to(250_000), 99_999, 50, "code"),
    "nothing but -99": ([], -99, 3, "doubtful"),
    "further above the rest than they spread": (up_to(10), 20.2, 2, "doubtful"),
    "as far above the rest as they spread": (up_to(10), 20, 2, "value"),
    "far above the rest, but once": (up_to(10), 50, 1, "value"),
    "further below the rest than they spread": (up_to(10) + 20, 9.8, 2, "doubtful"),
    "as far below the rest as they spread": (up_to(10) + 20, 10, 2, "value"),
    "ten times a few others": ([0, 1, 123], 1230, 2, "doubtful"),
    "ten times a few others, but once": ([0, 1, 123], 1230, 1, "value"),
    "under ten times a few others": ([0, 1, -124], 1230, 2, "value"),
    "ten times a few others, but short": ([0, 1, 2], 998, 2, "value"),
    "the only value": ([], 1230, 2, "value"),
    **{
        f"{code}": (up_to(5), code, 1, "code") for code in (-888, -6999, -7777, -32767, 65535, 1 - 2**31, 1e38, 9.99e33)
    },
}


@pytest.mark.parametrize(("others", "suspect", "count", "verdict"), CASES.values(), ids=CASES)
def test_verdict(others, suspect, count, verdict):
    series = np.array([*others, *[suspect] * count, np.nan])
    expected = {"code": ([suspect], []), "doubtful": ([], [suspect]), "value": ([], [])}
    assert missing_codes.find(series) == expected[verdict]
    if verdict == "code" or (verdict == "doubtful" and not series[0] < suspect < series[:-1].max()):
        assert missing_codes.worth_a_look(series, np.nanmin(series), np.nanmax(series))


def test_an_ordinary_series_is_not_searched():
    assert not missing_codes.worth_a_look(up_to(20_000), 0.0, 20_000.0)


def test_each_series_of_a_block_is_screened_by_itself():
    plain = up_to(300, n=100)
    rows = {
        False: [plain, but(plain, 3, 700), but(plain, [3, 4], 500), but(plain * 99, range(1, 5), 9999), plain * 0],
        True: [but(plain, 3, 99.999), but(-plain, 3, -9.9999), but(plain, [3, 4], 700), but(plain, [3, 4], -400)],
    }
    rows[False].append(but(but(plain, [3, 4], 700), 5, 351))
    rows[True].append(but(plain * 99, range(1, 6), 9999))
    block = np.array([row for pair in zip(rows[False], [*rows[True], plain - 1], strict=True) for row in pair])
    assert missing_codes.worth_a_look(block, block.min(axis=1), block.max(axis=1)).tolist() == [False, True] * 6
