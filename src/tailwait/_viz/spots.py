"""What goes beside the points of a map: their names, and the arrow of travel. Figures and the report share both."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailwait._result import story
from tailwait._result.findings import Findings
from tailwait._result.story.words import travel_words
from tailwait._viz import names
from tailwait._viz.arrange import MOST_AT_A_PLACE, Places

SHARED_PLACE = "series at one place"
"""The legend's words for the disc under them."""
_SHORTEST_NAME = 3
_ONE_WORD_DROPPED = (r"^[^ _]*[ _]", r"[ _][^ _]*$")
_CORNERS = np.array([(1, 1), (0, 1), (1, 0), (0, 0)])


class Spot(NamedTuple):
    """One name on a map."""

    series: list[str]
    text: str


def spots(result: Findings, places: Places) -> list[Spot]:
    """Each series has its own name, unless one name can stand for all the series at its place."""
    labels, groups, found = names.short_labels(result), names.groups(result), []
    for members in places.together():
        if len(members) > MOST_AT_A_PLACE:
            found.append(Spot(members, f"{labels[members[0]]} and {len(members) - 1:,} more"))
            continue
        are_told_apart = len(members) > 1 and groups is not None and groups[members].is_unique
        if are_told_apart and (shared := _shared_words(labels[members].tolist())):
            found.append(Spot(members, shared))
        else:
            found += [Spot([name], labels[name]) for name in members]
    return found


def _shared_words(labels: list[str]) -> str:
    """'Ulm' for 'rain Ulm' and 'flow Ulm'. Empty unless the labels differ only in their first or their last word."""
    for pattern in _ONE_WORD_DROPPED:
        rests = {re.sub(pattern, "", label) for label in labels}
        if len(rests) == 1 and len(rest := rests.pop()) >= _SHORTEST_NAME:
            return rest
    return ""


class Arrow(NamedTuple):
    """The way that extremes travel across the map."""

    heading: float
    """In degrees, clockwise from the top of the map."""
    corner: list[int]
    """The one with the most room: 0 or 1 from the left, and 0 or 1 from the bottom."""
    words: str

    @classmethod
    def of(cls, result: Findings, places: Places) -> Arrow | None:
        found = story.travel(result)
        if found is None:
            return None
        return cls(found.heading, _freest_corner(places.xy), travel_words(result, found))


def _freest_corner(xy: pd.DataFrame) -> list[int]:
    shares = ((xy - xy.min()) / (xy.max() - xy.min())).fillna(0.5).to_numpy()
    room = np.linalg.norm(shares[:, None] - _CORNERS, axis=2).min(axis=0)
    return [int(side) for side in _CORNERS[np.argmax(room)]]
