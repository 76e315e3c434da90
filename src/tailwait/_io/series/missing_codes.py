"""Numbers that stand for "no value". Left in, they would be a record's most extreme events."""

from dataclasses import dataclass

import numpy as np


def _both_precisions(codes: list[float]) -> np.ndarray:
    return np.unique(np.concatenate([codes, np.array(codes, np.float32).astype(np.float64)]))


def _spelled(codes: list[float]) -> np.ndarray:
    """Without the 10000 that float32 makes of 9999.9999."""
    both = _both_precisions(codes)
    return both[both % 10 != 0]


def _nines(digits: range, decimals: range) -> list[float]:
    return [float("9" * before + "." + "9" * after) for before in digits for after in decimals]


_CERTAIN = _spelled([-code for code in _nines(range(3, 11), range(7))])
"""Hardly ever measured, so suspect wherever they lie."""
_RUNS = [sign * code for code in _nines(range(2, 11), range(7)) + _nines(range(1, 2), range(3, 7)) for sign in (1, -1)]
_LONG_RUNS = _spelled([code for code in _RUNS if str(code).count("9") > 4])
"""Five nines or more, as in -99.999. Chance may put one among real values, but no pile."""
_OTHERS = [-888, -8888, -7777, -7999, -6999, -9990, -9998, -32767, -32768, 32767, 65535, -(2**31), 1 - 2**31]
_LIKELY = np.union1d(_spelled(_RUNS), _OTHERS)
"""Also plausible measurements (999.9 hPa), so suspect only at the very end of a series' range."""
_SMALL = _both_precisions([-1, -9, -9.9, -9.99])
"""Too ordinary to remove unasked, but worth a note as the only negative value of a series."""
_FILL_VALUES = np.array([1e20, 1e30, 1e32, 1e33, 9.99e33, 1e34, 1e35, 1e36, 9.96921e36, 1e37, 1e38, 3.4028235e38])
"""What model output and NetCDF files put in empty cells, with either sign. Never measured."""
_ANY = frozenset([*_CERTAIN.tolist(), *_LIKELY.tolist(), *_SMALL.tolist()])
_AMONG_REAL_VALUES = (9999, 99999)
"""The codes that data may exceed: a large river's floods pass the 9999 that marks its missing days."""

_SAMPLED = 2000
"""Values that are enough to meet a code that lies among real ones, unless it is too rare to matter."""
_FILL_FLOOR = 1e19
"""Just under the smallest fill value."""
_FILL_TOLERANCE = 1e-4
"""Fill values are often written with only five digits."""
_LONG_CODE = 999
"""Shorter codes, such as 99.9, are everyday measurements and need more evidence."""
_NEAR = 0.1
"""Values within this share of a suspect are its neighbours, and show what a measurement there looks like."""
_PILE_COUNT, _PILE_RATIO = 5, 10
"""A pile has this many repeats, and over this many times those of any neighbour. Rounding alone makes none."""
_VALUES_TO_SHOW_PRECISION = 20
"""Fewer distinct values may lack a last decimal by chance."""
_VALUES_TO_SHOW_SIGN, _SMALL_CODE_REPEATS = 10, 3
"""It takes this many distinct values to show that a series is never negative, and repeats to rule out a slip."""

# A suspect is out of reach if the other values go less than this share of the way to it.
_REACH_OF_A_STORM = 0.1
"""For a single short code. One day with 99.9 mm of rain is a storm, unless no other has a tenth of it."""
_REACH_OF_A_RECORD = 0.5
"""A real record seldom doubles the one before."""
_REACH_WITHOUT_DOUBT = 0.75
"""A record that beats the one before by more than a third is kept, but worth a note."""
_REACH_OF_A_CEILING = 0.9
"""A pile closer to the data than this is an instrument's ceiling."""


def spellings(codes: list[float]) -> np.ndarray:
    """The user's codes, also as a float32 file holds them."""
    with np.errstate(over="ignore"):
        return _both_precisions(codes)


def worth_a_look(series: np.ndarray, low: float, high: float) -> bool:
    """A quick test on a series and its range, which spares most series the sorting that `find` needs."""
    if low <= -_LONG_CODE or high >= _FILL_FLOOR or low in _ANY or high in _ANY:
        return True
    if low < -9.99 or high > 99.99:
        sample = np.sort(series[:: 1 + len(series) // _SAMPLED])
        if (sample.take(sample.searchsorted(_LONG_RUNS), mode="clip") == _LONG_RUNS).any():
            return True
    middle = low / 2 + high / 2
    if (n_lowest := np.count_nonzero(series == low)) > 1 and n_lowest == np.count_nonzero(series < middle):
        return True
    if (n_highest := np.count_nonzero(series == high)) > 1 and n_highest == np.count_nonzero(series > middle):
        return True
    return any(low < code < high and np.count_nonzero(series == code) >= _PILE_COUNT for code in _AMONG_REAL_VALUES)


def find(series: np.ndarray) -> tuple[list[float], list[float]]:
    """The codes in one series, and values that look like codes but lie among real ones."""
    values, counts = np.unique(series[np.isfinite(series)], return_counts=True)
    is_fill = _are_fill_values(values)
    is_suspect = np.isin(values, _CERTAIN) | np.isin(values, _LIKELY)
    is_real = ~(is_fill | is_suspect)
    real, real_counts = values[is_real], counts[is_real]
    codes: list[float] = values[is_fill].tolist()
    doubtful: list[float] = []
    for value, count in zip(values[is_suspect].tolist(), counts[is_suspect].tolist(), strict=True):
        suspect = _Suspect(float(value), count, real, real_counts)
        if _is_code(suspect):
            codes.append(suspect.value)
        elif _is_doubtful(suspect):
            doubtful.append(suspect.value)
    return codes, doubtful + _set_apart(real, real_counts)


@dataclass(frozen=True)
class _Suspect:
    """A value that is spelled like a code, and how it stands to the rest of its series."""

    value: float
    count: int
    real: np.ndarray
    """The distinct values that are spelled like no code, in order."""
    real_counts: np.ndarray

    @property
    def hardly_ever_measured(self) -> bool:
        return self.value in _CERTAIN

    @property
    def near(self) -> np.ndarray:
        return np.abs(self.real - self.value) <= _NEAR * abs(self.value)

    @property
    def piled_up(self) -> bool:
        return self.count >= _PILE_COUNT and self.count > _PILE_RATIO * self.real_counts[self.near].max(initial=0)

    @property
    def reach(self) -> float:
        """How far towards this value the others go: 1 if they reach it, and more if they pass it."""
        if not self.real.size:
            return 0.0 if abs(self.value) >= _LONG_CODE else 1.0
        return (self.real[-1] if self.value > 0 else self.real[0]) / self.value

    @property
    def whole_among_fractions(self) -> bool:
        return self.value.is_integer() and not (self.real[self.near] % 1 == 0).any()

    @property
    def too_precise(self) -> bool:
        """99.99 was not measured by a gauge that reads to tenths. One decimal proves nothing."""
        shown = len(self.real) >= _VALUES_TO_SHOW_PRECISION
        return (
            shown
            and not self.value.is_integer()
            and len(f"{self.value:.7g}".partition(".")[2]) > max(1, _decimals(self.real))
        )


def _is_code(suspect: _Suspect) -> bool:
    if suspect.value in _LONG_RUNS and (suspect.too_precise or suspect.piled_up):
        return True
    if suspect.hardly_ever_measured:
        return suspect.piled_up or not suspect.near.any() or suspect.whole_among_fractions
    if suspect.reach < 1 and suspect.too_precise:
        return True
    if suspect.count == 1 and 0 < suspect.value < _LONG_CODE:
        return suspect.reach <= _REACH_OF_A_STORM
    if suspect.piled_up:
        return suspect.reach < _REACH_OF_A_CEILING or int(suspect.value) in _AMONG_REAL_VALUES
    return suspect.reach < _REACH_OF_A_RECORD


def _is_doubtful(suspect: _Suspect) -> bool:
    """Whether a value that is kept deserves a note."""
    pile_among_real_values = suspect.piled_up and suspect.reach > 1
    if suspect.value in _LONG_RUNS and (suspect.reach < 1 or suspect.count > 2 * suspect.real_counts.max()):
        return True
    return suspect.hardly_ever_measured or suspect.reach < _REACH_WITHOUT_DOUBT or pile_among_real_values


def _set_apart(real: np.ndarray, counts: np.ndarray) -> list[float]:
    """Repeated values, however spelled, that lie further from all others than those spread; or a lone negative code."""
    if len(real) < _VALUES_TO_SHOW_SIGN:
        return []
    middle = real[0] / 2 + real[-1] / 2
    lone_negative = real[0] in _SMALL and real[1] >= 0 and counts[0] >= _SMALL_CODE_REPEATS
    ends = {0: real[1] > middle or lone_negative, -1: real[-2] < middle}
    return [float(real[end]) for end, is_apart in ends.items() if is_apart and counts[end] > 1]


def _are_fill_values(values: np.ndarray) -> np.ndarray:
    huge = np.abs(values) >= _FILL_FLOOR
    huge[huge] = np.isclose(np.abs(values[huge])[:, None], _FILL_VALUES, rtol=_FILL_TOLERANCE).any(axis=1)
    return huge


def _decimals(values: np.ndarray) -> int:
    """How many decimals these have, up to four; float32's error is allowed for."""
    return next((d for d in range(4) if np.allclose(values, values.round(d), rtol=2e-7, atol=0)), 4)
