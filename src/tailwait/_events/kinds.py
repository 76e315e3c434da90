"""Which series are alike, and so share an automatic quantile.

Rain has a new extreme every few days of a wet spell, and a river has one. So a quantile that leaves a river enough
events makes every shower an extreme. Series are of different kinds if

1. their file says so, by their variable or their unit;
2. their options say differently when a spell of extremes ends, or whether the threshold follows the season; or
3. the file says nothing, and their memories (see `smoothness.py`) fall into two classes with few between.

Like series must not be split: a higher threshold is crossed later, which would pass for a lag.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from tailwait._events.smoothness import memory_of
from tailwait._events.survey import Survey, numbered_values
from tailwait._events.values import Preparation
from tailwait._io import Panel
from tailwait._options import Options

BRIEF, _LASTING = 1 / 3, 1.0
"""The limits of a brief and of a lasting memory, in natural steps. Daily rain has a memory of under a quarter of a day,
and few rivers have one of under a day."""
_MOST_BETWEEN = 0.1
"""If a larger share of the series is neither brief nor lasting, the memories form one range and not two classes."""


def kinds_of(panel: Panel, options: Options, surveyed: Survey, stated: Sequence[Hashable]) -> list[np.ndarray]:
    """The numbers of the series that need an automatic quantile, kind by kind.

    `stated` has, for each series, what its file says that it measures; None if nothing.
    """
    rules = [options.rule_of(name) for name in panel.names]
    automatic = [number for number, rule in enumerate(rules) if rule.has_automatic_quantile]
    if options.test == "welch":  # the paper has one quantile
        return [np.array(automatic)] if automatic else []
    brief = _brief(panel, options, surveyed, [number for number in automatic if stated[number] is None])
    kinds = defaultdict(list)
    for number in automatic:
        rule = rules[number]
        traits = stated[number], rule.seasonal, rule.quiet, rule.has_low, number in brief
        kinds[traits].append(number)
    return [np.array(kind) for kind in kinds.values()]


def _brief(panel: Panel, options: Options, surveyed: Survey, series: list[int]) -> set[int]:
    """Those of `series` that have the short memories; none unless there are clearly two classes."""
    step = surveyed.smoothness.natural_step
    memories = {number: surveyed.memories[number] for number in series if number in surveyed.memories}
    if not _are_two_classes(memory / step for memory in memories.values()):
        return set()
    # The survey measured only a sample. Now that there are two classes, every series needs its memory.
    others = np.array([number for number in series if number not in memories], int)
    for number, values in numbered_values(panel, Preparation(panel, options), others):
        memories[number] = memory_of(values.turned)
    border = np.sqrt(BRIEF * _LASTING)  # halfway between the classes, on a log scale
    return {number for number, memory in memories.items() if memory / step < border}


def _are_two_classes(memories: Iterable[float]) -> bool:
    """Whether some memories are brief, some lasting, and few between."""
    known = np.array([memory for memory in memories if memory > 0])  # 0 stands for a constant or very short series
    is_brief, is_lasting = known <= BRIEF, known >= _LASTING
    return bool(is_brief.any() and is_lasting.any() and np.mean(~is_brief & ~is_lasting) <= _MOST_BETWEEN)
