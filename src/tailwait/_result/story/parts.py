"""The summary's parts in order, for the terminal, the notebook and the report alike. All is plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from tailwait._result import links, summary
from tailwait._result.findings import Findings
from tailwait._result.pairs.sentences import Sentences
from tailwait._result.setting import setting
from tailwait._result.story.heading import travel
from tailwait._result.story.link_lines import link_lines
from tailwait._result.story.names import full_labels
from tailwait._result.story.paths import without_folders
from tailwait._result.story.words import community_words, earliness_words, travel_words
from tailwait._text import printable

Kind = Literal["setting", "links", "travel", "earliness", "communities", "pairs", "groups", "caution", "note"]
_MOST_GROUP_PAIRS = 3


class Part(NamedTuple):
    """A paragraph, and the list that follows it. A caution or a note comes without that word."""

    kind: Kind
    text: str
    lines: Sequence[str] = ()


def story(result: Findings, top: int = 5) -> list[Part]:
    """Only the parts that have something to say. `top` is the number of links to tell."""
    labels = full_labels(result)
    direct = link_lines(result, top, labels)
    pairs = [] if direct else Sentences(result, result.pairs, labels.to_dict()).strongest(top)
    groups = summary.group_sentences(result, min(top, _MOST_GROUP_PAIRS))
    parts = [
        Part("setting", setting(result)),
        Part("links", links.headline(result) + _list_opening(result, len(direct)), direct),
        Part("travel", travel_words(result, travel(result))),
        Part("earliness", earliness_words(result, labels)),
        Part("communities", *community_words(result, labels)),
        Part("pairs", f"{summary.verdict(result)} {summary.null_used(result)}".strip(), pairs),
        Part("groups", summary.group_verdict(result), groups),
        *(Part("caution", line) for line in summary.cautions(result)),
        *(Part("note", printable(without_folders(result, note))) for note in result.notes),
    ]
    return [part for part in parts if part.text]


def _list_opening(result: Findings, n_told: int) -> str:
    return " The strongest:" if result.links is not None and 0 < n_told < len(result.links) else ""
