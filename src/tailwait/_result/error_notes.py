"""Notes on likely errors in the data that became events. They say where to look; nothing is removed."""

from collections.abc import Callable

from tailwait._events.calendar import time_in_words
from tailwait._events.detect import Detected
from tailwait._events.duplicates import Duplicate, near_duplicates
from tailwait._io import Binned, Panel
from tailwait._text import counted, listed, printable

_MOST_NAMED, _MOST_DATES = 5, 3


def notes_on_errors(source: Panel | Binned, found: Detected) -> list[str]:
    def when(step: int) -> str:
        return time_in_words(source, step)

    named, notes = [(printable(name), one) for name, one in zip(source.names, found.series, strict=True)], []
    jumpy = sorted(
        (item for item in named if item[1].checks.reversed_jumps), key=lambda item: -len(item[1].checks.reversed_jumps)
    )
    if jumpy:
        places = [
            f"{name}, {len(one.checks.reversed_jumps):,} of {counted(len(one.train.steps), 'event')}"
            f" ({_dates(one.checks.reversed_jumps, when)})"
            for name, one in jumpy[:_MOST_NAMED]
        ]
        notes.append(
            f"Some events are a lone jump in price that is reversed within a few steps, as a bad tick is:"
            f" {_joined(places, len(jumpy))}. They are kept. Check those prices, and blank any that are wrong."
        )
    if stuck := [(name, run) for name, one in named if (run := one.checks.stuck)]:
        places = [f"{name} from {when(first)} to {when(last)}" for name, (first, last) in stuck[:_MOST_NAMED]]
        notes.append(
            f"A value is stuck, and makes an extreme: {_joined(places, len(stuck))}."
            " It is kept. If the instrument or the feed had stopped, blank those values."
        )
    if duplicates := near_duplicates(found, isinstance(source, Binned)):
        places = [_duplicate(source.names, one, when) for one in duplicates[:_MOST_NAMED]]
        cause = "one unit or source recorded twice" if isinstance(source, Binned) else "one series included twice"
        notes.append(
            f"Near-duplicates: {_joined(places, len(duplicates))}."
            f" If that is {cause}, the link between them means nothing: leave one out."
        )
    return notes


def _duplicate(names: list[str], one: Duplicate, when: Callable[[int], str]) -> str:
    return (
        f"{printable(names[one.first])} and {printable(names[one.second])} have {one.share:.0%} of their events"
        f" at the same step ({when(one.shared[0])} to {when(one.shared[-1])})"
    )


def _dates(steps: tuple[int, ...], when: Callable[[int], str]) -> str:
    return listed([*map(when, steps[:_MOST_DATES]), *steps[_MOST_DATES:]], _MOST_DATES)


def _joined(places: list[str], total: int) -> str:
    return "; ".join(places) + (f"; and {total - len(places):,} more" if total > len(places) else "")
