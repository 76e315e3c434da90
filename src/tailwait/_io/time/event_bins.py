"""Put event times on steps without letting rounding move one to its neighbour."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tailwait._errors import InputError
from tailwait._io import limits
from tailwait._io.options import option

_MERGED = 0.01
"""The share of events that an automatic step may merge with another of their series."""
_AUTOMATIC_STEPS = 50_000_000
_CLOCK = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400]


@dataclass(frozen=True)
class Ruler:
    """Steps of `step` from `origin`. Both are ints where the times are, and the arithmetic is then exact."""

    origin: float
    step: float

    def place(self, times: np.ndarray) -> np.ndarray:
        if times.dtype.kind == "i" and isinstance(self.step, int) and isinstance(self.origin, int):
            return (times - self.origin) // self.step
        # 0.3 / 0.1 is just under 3. A time within its own rounding error of a boundary is on it.
        exact = times.astype(np.float64)
        own = np.spacing(np.abs(times)) / 2 if times.dtype.kind == "f" else 0.0
        slack = own + 3 * np.spacing(np.maximum(np.abs(exact), abs(float(self.origin))))
        places = np.floor((exact - self.origin + np.minimum(slack, self.step / 4)) / self.step)
        return np.clip(places, -1, 2.0**62).astype(np.int64)

    def first_from(self, times: np.ndarray) -> np.ndarray:
        """The first step that begins at or after each of these floats."""
        slack = 4 * np.spacing(np.maximum(np.abs(times), abs(float(self.origin))))
        return np.ceil((times - self.origin - np.minimum(slack, self.step / 4)) / self.step).astype(np.int64)

    def count(self, stop: float) -> int:
        """The steps needed to reach `stop`."""
        return math.ceil((stop - self.origin) / self.step * (1 - 1e-12))


def ruler(first: float, step: float, start: float | None) -> Ruler:
    """Start where told, or else on the multiple of the step at or before the first event."""
    step = int(step) if float(step).is_integer() else step
    if start is not None:
        return Ruler(int(start) if float(start).is_integer() else start, step)
    if isinstance(step, int):
        return Ruler(int(first // step) * step, step)
    exact = Fraction(repr(step))
    return Ruler(float(math.floor(Fraction(repr(first)) / exact) * exact), step)


def check_span(span: float, step: float) -> None:
    if not span / step < limits.STEPS:
        raise InputError(
            f"the events span {span / step:,.0f} steps, past the limit of {limits.STEPS:,}. Look for a "
            f"mistyped time, or choose a longer step with {option('step')}."
        )


def natural_step(series: list[np.ndarray], span: float, ticks: int | None) -> float:
    """The longest round step that merges few events. `ticks` per second is given for clock times."""
    distinct = [np.unique(times) for times in series]
    whole = all((times == np.floor(times)).all() for times in distinct if times.dtype.kind == "f")
    if span <= 0 or (whole and ticks is None and span < _AUTOMATIC_STEPS):
        return ticks or 1
    power = math.floor(math.log10(span))
    ladder = [float(f"{digit}e{p}") for p in range(power - 9, power + 1) for digit in (1, 2, 5)]
    if ticks is not None:
        ladder = [step for step in ladder if 1 <= step < ticks] + [float(s * ticks) for s in _CLOCK]
    ladder = [step for step in ladder if span / step <= _AUTOMATIC_STEPS] or ladder[-1:]
    total = sum(map(len, distinct))
    # Clockwork events never merge, but their waits still need several steps to be told apart.
    longest = span / max(map(len, distinct)) / 10
    first = min(times[0].item() for times in distinct if len(times))
    for step in reversed([step for step in ladder if step <= longest]):
        measure = ruler(first, step, None)
        if sum(int((np.diff(measure.place(times)) == 0).sum()) for times in distinct) <= _MERGED * total:
            return step
    return ladder[0]
