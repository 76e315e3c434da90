"""What the findings come to as a whole: plain data for the pictures, and the words that tell it."""

from tailwait._result.story.community import communities
from tailwait._result.story.couples import per_series, strength
from tailwait._result.story.heading import Travel, travel
from tailwait._result.story.names import full_labels, labels, short_labels, title
from tailwait._result.story.parts import Part, story
from tailwait._result.story.paths import command_line, without_folders

__all__ = [
    "Part",
    "Travel",
    "command_line",
    "communities",
    "full_labels",
    "labels",
    "per_series",
    "short_labels",
    "story",
    "strength",
    "title",
    "travel",
    "without_folders",
]
