"""The summary's parts in order, for the terminal, the notebook and the report alike. All is plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

from tailwait._result import link_notes, placebo, summary
from tailwait._result.findings import Findings
from tailwait._result.pairs.sentences import Sentences
from tailwait._result.setting import setting
from tailwait._result.story.heading import travel
from tailwait._result.story.link_lines import link_lines, rows_to_tell
from tailwait._result.story.names import short_labels
from tailwait._result.story.paths import without_folders
from tailwait._result.story.words import community_words, earliness_words, travel_words
from tailwait._text import printable, prose

Kind = Literal["links", "travel", "earliness", "communities", "groups", "setting", "testing", "caution", "note"]
_MOST_GROUP_PAIRS = 2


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
    """What was found, then what an extreme is, then cautions. A part with nothing to say is left out.

    `top` is the number of links to tell.
    """
    labels, rows = short_labels(result), rows_to_tell(result, result.pairs, top)
    first_named = rows[["source", "target"]].head(1).to_numpy().ravel().tolist()
    parts = [
        Part("links", _headline(result, rows, top), link_lines(result, rows, labels)),
        Part("travel", travel_words(result, travel(result))),
        Part("earliness", earliness_words(result, labels)),
        Part("communities", *community_words(result, labels)),
        Part("groups", summary.group_verdict(result), _group_lines(result, min(top, _MOST_GROUP_PAIRS))),
        Part("setting", setting(result, labels, first_named)),
        Part("testing", prose(summary.scope(result), placebo.sentence(result.placebo))),
        *(Part("caution", line) for line in summary.cautions(result)),
        *(Part("note", printable(without_folders(result, note))) for note in result.notes),
    ]
    return [part for part in parts if part.text]


def text(result: Findings, top: int) -> str:
    return as_text(story(result, top))


def as_text(parts: list[Part]) -> str:
    lines = (line for part in parts for line in part.paragraphs)
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def _headline(result: Findings, rows: pd.DataFrame, top: int) -> str:
    """Direction is counted once: among the direct links if there are any, and otherwise among the pairs."""
    has_links = result.links is not None and len(result.links) > 0
    leaders = "" if has_links else summary.leaders(result)
    selection = "Here are some of the surest." if 0 < len(rows) == top else ""
    return prose(summary.verdict(result), leaders, link_notes.headline(result), selection, _legend(result, rows))


def _legend(result: Findings, rows: pd.DataFrame) -> str:
    if rows.empty or "follows" not in rows:
        return ""
    interval = ", its 95% interval," if "follows_low" in rows else ""
    step = result.axis.unit if result.axis.step == 1 else "step"
    legend = f"The brackets give the share{interval} and the usual share after any {step}."
    return f"{legend} These figures include what the drivers explain." if result.options.given else legend


def _group_lines(result: Findings, top: int) -> list[str]:
    if result.groups is None:
        return []
    sentences = Sentences(result, result.groups)
    return [sentences.finding(row) for row in rows_to_tell(result, result.groups, top).to_dict("records")]
