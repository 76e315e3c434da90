"""Notes on series whose extreme values are not the events of interest: prices, angles, and the wrong tail."""

from collections.abc import Mapping

from tailwait._events.detect import Detected, Series
from tailwait._events.opposed import against_the_rest
from tailwait._options import REST, Options
from tailwait._result.event_notes.wording import agreeing, setting
from tailwait._text import listed


def note_on_prices(prices: list[str]) -> str:
    return (
        f"{listed(prices)} {agreeing(prices, 'wanders like a price, so its', 'wander like prices, so their')}"
        f" extremes only mark the times when {agreeing(prices, 'it', 'they')} stood highest or lowest."
        ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
    )


def on_angles(named: list[tuple[str, Series]]) -> list[str]:
    angles = [name for name, one in named if one.checks.is_angle]
    if not angles:
        return []
    return [
        f"{listed(angles)} {agreeing(angles, 'looks like an angle', 'look like angles')}, such as a wind direction."
        " The largest angle is next to the smallest, so neither is an extreme."
        f" Leave {agreeing(angles, 'it', 'them')} out, or use the sine and the cosine."
    ]


def on_opposed(names: list[str], found: Detected, options: Options) -> list[str]:
    """A series whose tail the user set by name gets no note: that choice was deliberate."""
    by_name = options.tail if isinstance(options.tail, Mapping) else {}
    opposed = [names[number] for number in against_the_rest(found) if names[number] not in by_name]
    if not opposed:
        return []
    usual = options.tail_of(REST)
    other = "upper" if usual == "lower" else "lower"
    tails = dict.fromkeys(opposed, other) | {name: tail for name, tail in by_name.items() if tail != usual}
    moves, its = agreeing(opposed, "moves", "move"), agreeing(opposed, "its", "their")
    return [
        f"{listed(opposed)} {moves} against the other series, so it is {its} {other} tail that goes with the"
        f" others' extremes. Links with {its} {usual} tail can mislead. To change the tail, use"
        f" {setting('tail', tails, usual)}."
    ]
