"""The summary's parts in order, for the terminal, the notebook and the report alike. All is plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple

from tailwait._result import link_notes, placebo, summary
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

    @property
    def paragraphs(self) -> list[str]:
        """For a terminal, which has no other way to mark a caution, a note or a list."""
        opening = f"{self.kind.title()}: " if self.kind in ("caution", "note") else ""
        return [opening + self.text, *(f"- {line}" for line in self.lines)]


def story(result: Findings, top: int = 5) -> list[Part]:
    """Only the parts that have something to say. `top` is the number of links to tell."""
    labels = full_labels(result)
    direct = link_lines(result, top, labels)
    # Where pairs have chances, the direct links have told them. Welch's test has waits of its own to tell.
    is_told = direct and "follows" in result.pairs
    pairs = [] if is_told else Sentences(result, result.pairs, labels.to_dict()).strongest(top)
    groups = summary.group_sentences(result, min(top, _MOST_GROUP_PAIRS))
    testing = summary.verdict(result), summary.null_used(result), placebo.sentence(result.placebo)
    parts = [
        Part("setting", setting(result)),
        Part("links", link_notes.headline(result) + _list_opening(result, len(direct)), direct),
        Part("travel", travel_words(result, travel(result))),
        Part("earliness", earliness_words(result, labels)),
        Part("communities", *community_words(result, labels)),
        Part("pairs", " ".join(filter(None, testing)), pairs),
        Part("groups", summary.group_verdict(result), groups),
        *(Part("caution", line) for line in summary.cautions(result)),
        *(Part("note", printable(without_folders(result, note))) for note in result.notes),
    ]
    return [part for part in parts if part.text]


def text(result: Findings, top: int) -> str:
    lines = (line for part in story(result, top) for line in part.paragraphs)
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def _list_opening(result: Findings, n_told: int) -> str:
    return " The strongest:" if result.links is not None and 0 < n_told < len(result.links) else ""
