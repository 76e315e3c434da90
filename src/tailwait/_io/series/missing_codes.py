"""Numbers that stand for "no value". Left in, they would be a record's most extreme events."""

import numpy as np


def _both_precisions(codes: list[float]) -> np.ndarray:
    return np.unique(np.concatenate([codes, np.array(codes, np.float32).astype(np.float64)]))


_NINES = [whole + part for whole in (999, 9999, 99999, 999999, 9999999) for part in (0, 0.9, 0.99, 0.999)]
_CERTAIN = _both_precisions([-code for code in _NINES])
"""Hardly ever measured, so suspect wherever they lie."""
_LIKELY = _both_precisions(
    [
        *_NINES,
        99,
        99.9,
        99.99,
        -99,
        -99.9,
        -99.99,
        -888,
        -8888,
        -7777,
        -9990,
        -9998,
        -32767,
        -32768,
        32767,
        65535,
        -(2**31),
        1 - 2**31,
    ]
)
"""Also plausible measurements (999.9 hPa), so suspect only at the very end of a series' range."""
_SMALL = _both_precisions([-1, -9, -9.9, -9.99])
"""Too ordinary to remove unasked, but worth a note as the only negative value of a series."""
_HUGE = np.array([1e20, 1e30, 1e32, 1e33, 9.99e33, 1e34, 1e35, 1e36, 9.96921e36, 1e37, 1e38, 3.4028235e38])
_ANY = frozenset([*_CERTAIN.tolist(), *_LIKELY.tolist(), *_SMALL.tolist()])


def spellings(codes: list[float]) -> np.ndarray:
    """The user's codes, also as a float32 file holds them."""
    with np.errstate(over="ignore"):
        return _both_precisions(codes)


def worth_a_look(series: np.ndarray, low: float, high: float) -> bool:
    if low <= -999 or high >= 1e19 or low in _ANY or high in _ANY:
        return True
    # A large river's floods exceed the 9999 that marks its missing days.
    return any(low < code < high and np.count_nonzero(series == code) >= 5 for code in (9999, 99999))


def find(series: np.ndarray) -> tuple[list[float], list[float]]:
    """The codes in one series, and values that look like codes but lie among real ones."""
    values, counts = np.unique(series[np.isfinite(series)], return_counts=True)
    huge = np.abs(values) >= 1e19
    huge[huge] = np.isclose(np.abs(values[huge])[:, None], _HUGE, rtol=1e-4).any(axis=1)
    certain, likely = np.isin(values, _CERTAIN), np.isin(values, _LIKELY)
    real, repeats = values[~(huge | certain | likely)], counts[~(huge | certain | likely)]
    codes: list[float] = values[huge].tolist()
    doubtful: list[float] = []
    for place in np.flatnonzero(certain | likely):
        value, count = float(values[place]), int(counts[place])
        near = np.abs(real - value) <= 0.1 * abs(value)
        piled_up = count >= 5 and count > 10 * repeats[near].max(initial=0)
        # How far towards this value the other values go: 1 if they reach it.
        reach = (real[-1] if value > 0 else real[0]) / value if real.size else (0.0 if abs(value) >= 999 else 1.0)
        if certain[place]:
            # Among fractions, a whole -999 is no coincidence.
            is_code = piled_up or not near.any() or (value.is_integer() and not (real[near] % 1 == 0).any())
        elif reach < 1 and len(real) >= 20 and _decimals(values[[place]]) > max(1, _decimals(real)):
            is_code = True  # 99.99 was not measured by a gauge that reads to tenths.
        elif 0 < value < 999 and count == 1:  # One day with 99.9 mm of rain is a storm.
            is_code = reach <= 0.1
        else:
            # A pile at the very edge of the data is an instrument's ceiling, unless it is 9999 or the like.
            is_code = reach < 0.5 or (piled_up and (reach < 0.9 or int(value) in (9999, 99999)))
        if is_code:
            codes.append(value)
        elif certain[place] or reach < 0.75 or (piled_up and reach > 1):
            doubtful.append(value)
    if len(real) >= 10 and real[0] in _SMALL and real[1] >= 0 and repeats[0] >= 3:
        doubtful.append(float(real[0]))
    return codes, doubtful


def _decimals(values: np.ndarray) -> int:
    """How many decimals these have, up to four; float32's error is allowed for."""
    return next((d for d in range(4) if np.allclose(values, values.round(d), rtol=2e-7, atol=0)), 4)
