"""The report of `changes`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tailwait._events.thresholds import BINARY
from tailwait._inference.change.network import PERMUTATIONS
from tailwait._result.changes import words
from tailwait._result.changes.cells import legend, pair_cells
from tailwait._result.changes.findings import ChangeFindings
from tailwait._result.pairs.wording import event_noun
from tailwait._result.story.names import short_labels
from tailwait._text import counted
from tailwait._viz.changes.figures import all_pairs, one_pair
from tailwait._viz.still_page import Picture, Section, picture, write_page

_MOST_DRAWN, _MOST_ROWS = 4, 500
_TWO_PANELS: dict[str, Any] = {"ncols": 2, "width_ratios": (2, 3)}
_OVERVIEW = (
    "Left: each line is one pair's strength in each set. Right: the strength of all compared pairs in each block of"
    " time, and its level in each set."
)


def write_report(result: ChangeFindings, path: Path) -> Path:
    opening, sections = [], []
    if not result.compared.empty:
        opening.append(picture(partial(all_pairs, result), _OVERVIEW, (10, 4), **_TWO_PANELS))
        changed = result.top(_MOST_DRAWN).query("changed")
        if not changed.empty:
            sections.append(Section("Clearest changes", pictures=[_of_pair(result, row) for row in changed.index]))
        sections.append(_table(result))
    sections.append(Section("Method", _method(result)))
    return write_page(path, result, "Did the links change?", words.story(result), opening, sections)


def _of_pair(result: ChangeFindings, row: int) -> Picture:
    pair, labels = result.pairs.loc[row], short_labels(result)
    caption = f"{labels[pair['source']]} to {labels[pair['target']]}: {pair['change']} {result.phrase(pair['set'])}."
    return picture(partial(one_pair, result, row), caption, (10, 3.2), **_TWO_PANELS)


def _table(result: ChangeFindings) -> Section:
    shown = result.compared.sort_values("p", kind="stable").head(_MOST_ROWS)
    rows = [{_heading(title): cell for title, cell in cells.items()} for cells in pair_cells(result, shown)]
    n_omitted = len(result.compared) - len(shown)
    text = f"The pairs with the smallest p-values come first. {legend(result)}"
    if n_omitted:
        text += f" The other {counted(n_omitted, 'pair is', 'pairs are')} in the saved result's pairs.csv."
    return Section("Pairs", [text], rows=rows)


def _heading(title: str) -> str:
    return title if title == "q" else title[:1].upper() + title[1:]


def _method(result: ChangeFindings) -> list[str]:
    what = event_noun(result)
    search = (
        " The statistic was the largest over the dates in the middle 80% of the record, or down to its middle two"
        " thirds if it was short. The pairs' p-values allowed for that search (Miller and Siegmund, 1982)."
    )
    windows = (
        "Each pair's window of lags was chosen from the cross-correlogram of all sets together. Its strength was the"
        f" share of the source's {what}s with an {what} of the target in that window, less the same share for the steps"
        " on either side. Its timing was the mean lag of the excess."
    )
    pairs = (
        f"The record was cut into {len(result.blocks)} blocks of time. Strength and timing were compared between the"
        " sets by Welch's t-test over the blocks, with a variance never under the pooled one. Where a series' rate of"
        f" {what}s differed between the sets, a change of strength also had to show in the measures that such a"
        " difference leaves unchanged. Each pair's tests were combined by Bonferroni's rule, and the pairs' p-values"
        f" were adjusted by Benjamini and Hochberg's procedure, at a false discovery rate of {result.options.fdr:g}."
    )
    network = (
        "The p-value of the network was twice the smaller of two: the smallest adjusted p-value of a pair, and that of"
        f" the squared differences summed over all pairs, from {PERMUTATIONS:,} permutations of whole blocks."
    )
    if result.dates is not None:
        network += search
    return [_ranking(result) + windows, pairs, network]


def _ranking(result: ChangeFindings) -> str:
    """Sentences that end in a space; empty if no series was ranked."""
    rules = map(result.options.rule_of, result.names)
    is_as_given = (result.series["note"] == BINARY) | np.array([rule.has_high or rule.has_low for rule in rules])
    if result.is_event_times or is_as_given.all():
        return ""
    season = " after any clear season had been removed," if result.series["season_removed"].any() else ""
    others = "Series with a given level, or of 0s and 1s, were not ranked. " if is_as_given.any() else ""
    return (
        f"Each value was ranked among its neighbours in time within its own set,{season} so that extremes were equally"
        f" common at all times. {others}"
    )
