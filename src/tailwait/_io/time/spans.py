"""A span of time that the user gave, as a number of steps."""

import re
from typing import Any

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._io.units import SECONDS, parse_length
from tailwait._options import check_whole, option, plain_span

_NO_TIME = re.compile(r"0+\.?0* *[a-zA-Z]*")


def steps_in(name: str, span: Any, axis: TimeAxis, least: int = 0, most: int = 2**31 - 1) -> int:
    """`span` is a whole number of steps, a timedelta, or words such as "3 days"; a part of a step is dropped."""
    span = plain_span(name, span, least, most)
    if isinstance(span, int):
        return span
    if _NO_TIME.fullmatch(span.strip()):
        return check_whole(name, 0, least, most)
    length = parse_length(span, option(name))
    if length.unit is None:
        return check_whole(name, int(length.count) if length.count.is_integer() else length.count, least, most)
    if axis.step_seconds is not None:
        steps = axis.slots_in(length.unit, length.count)
    elif axis.unit in SECONDS:
        steps = length.counted_in(axis.unit) / axis.step
    else:
        raise InputError(f"The data's times have no unit, so give {option(name)} as a number of steps, not {span!r}.")
    if not max(least, 1) <= steps <= most:
        raise InputError(
            f"{option(name)} is {span}, which is {steps:,.3g} steps of {axis.duration(1)}."
            f" It must be from {max(least, 1)} to {most:,} steps."
        )
    return int(steps)
