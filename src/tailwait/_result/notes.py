"""Notes on what the events say about the data."""

from tailwait._events.detect import Detected
from tailwait._events.thresholds import TIED
from tailwait._options import Options, option
from tailwait._text import listed

FEW_EVENTS = 20
SCATTERED = 0.05


def notes_on_events(names: list[str], found: Detected, options: Options) -> list[str]:
    named = list(zip(names, found.series, strict=True))
    notes = []
    prices = [name for name, one in named if one.wanders]
    if len(prices) >= len(names) / 2:
        notes.append(
            f"{listed(prices)} wander like prices, so their extremes are merely their highest years."
            ' For extreme moves use --transform log-returns (in Python: transform="log-returns").'
        )
    if tied := [name for name, one in named if one.note == TIED]:
        notes.append(
            f"Tied values put the quantile at the arming level in {listed(tied)};"
            " the first observed value beyond it is the threshold instead."
        )
    if len(holed := [name for name, one in named if one.scattered_share > SCATTERED]) > 1:
        notes.append(
            f"Over {SCATTERED:.0%} of the steps of {listed(holed)} are missing in short runs, which count as steps"
            f" without an event. If they are the same steps, that looks like a link: set {option('max_gap')} to 0."
        )
    if empty := [name for name, one in named if not len(one.train.steps)]:
        notes.append(f"No events in {listed(empty)}: their pairs are empty, and the series table says why.")
    if few := [name for name, one in named if 0 < len(one.train.steps) < FEW_EVENTS]:
        notes.append(f"Too few events (under {FEW_EVENTS}) in {listed(few)}: only a very strong link can show.")
    return notes
