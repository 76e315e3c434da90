"""The lengths that the rules for a null go by, on the series' own time scale."""

from __future__ import annotations

from typing import NamedTuple

from tailwait._axis import TimeAxis

_LONGEST_KEPT_DAILY = 4
"""Days. Up to this natural step a month still holds several peaks, so blocks stay within a month and keep a season."""


class Lengths(NamedTuple):
    """In steps. The defaults suit daily weather, and any other series whose natural step is one step."""

    block: int = 30
    """Of a local null: a month of daily data, over which a season hardly moves."""
    shortest_block: int = 13
    season: int = 180
    """A known cycle at least this long is left to short blocks, unless it is sharp."""
    fast: int = 60
    """A cycle shorter than this needs shifts by whole periods."""
    slow: int = 100
    """The first harmonics of a longer period than this are left to short blocks."""

    @classmethod
    def of(cls, axis: TimeAxis) -> Lengths:
        scale = axis.natural_step
        if axis.step_seconds is not None:
            day = axis.slots_in("day")
            if day < scale <= _LONGEST_KEPT_DAILY * day:
                scale = max(1, int(day))
        return cls(*(length * scale for length in cls()))
