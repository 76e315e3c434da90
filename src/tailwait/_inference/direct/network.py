"""From the evidence at both ends of each pair to the direct links.

1. *Test.* A source that helps to explain a target after a delay is a candidate. Without a delay, each must help to
   explain the other. The candidates' p-values are adjusted by Benjamini and Hochberg's rule, for all pairs.
2. *Drop shortcuts.* Noise in a middle series leaves every shortcut round it faintly real, so significance is not
   enough. This step is akin to the data processing inequality of ARACNE (Margolin and others, 2006).
3. *Join.* Near copies explain each other in a circle, and a short record shows little. So where no links join two
   series that clearly go together, the closest such pairs are added, as in Kruskal's spanning tree.

A link takes its lag, its sign and its arrow from its pair, so the two never disagree.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.evidence import Evidence, Ordered, Pairwise, TargetModel
from tailwait._inference.significance.fdr import Adjustment

FAINT, STRONGER = 0.5, 2.0
"""A shortcut keeps under this share of its correlation, and one of its ends has a link so many times as strong. Or,
among values, both ends have such a link to one and the same series."""
_STRONGER_IN_TIME = 1.5
"""Less is needed where the two links' lags add up to the shortcut's, which is evidence too."""
_AS_CLOSE = 0.7
"""Each link of a path must have this share of a shortcut's plain correlation, to account for it."""
_CLOSE = 0.25
"""The correlation, beyond the drivers, that some path of links must account for."""
TESTED, NEAREST, UNCHECKED = "tested", "nearest", "unchecked"


class Link(NamedTuple):
    source: int
    target: int
    directed: bool
    lag: int
    sign: int
    strength: float
    q: float
    """NaN unless the link was tested."""
    basis: str


class _Parts:
    """The sets of series that the links so far join."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def _root(self, series: int) -> int:
        root = series
        while root in self._parent:
            root = self._parent[root]
        if root != series:
            self._parent[series] = root
        return root

    def are_joined(self, a: int, b: int) -> bool:
        return self._root(a) == self._root(b)

    def join(self, a: int, b: int) -> None:
        if not self.are_joined(a, b):
            self._parent[self._root(a)] = self._root(b)


def links_of(
    models: Mapping[int, TargetModel],
    significant: Mapping[Ordered, Pairwise],
    n_tests: int,
    fdr: float,
    with_mean: bool,
    of_values: bool,
) -> list[Link]:
    """Strongest first. `models` is by target, and `n_tests` is the number of pairs that were tested.

    `with_mean` says that the mean is a driver. It is only a rough trace of the real one, so every link may be what is
    left of a far greater correlation, and counts as faint. `of_values` says that the series are values, and no event
    times. Only values are a noisy reading of what is passed on.
    """
    evidence = {(source, target): one for target in models for source, one in models[target].evidence.items()}
    alone: dict[Ordered, float] = {}
    for target, model in models.items():
        for source, correlation in model.alone.items():
            couple = _couple(source, target)
            alone[couple] = max(correlation, alone.get(couple, 0))

    couples = sorted({_couple(*pair) for pair in evidence})
    candidates = [link for couple in couples for link in _candidates(couple, evidence, significant, fdr)]
    passed = passing(candidates, n_tests, fdr)
    links = _without_shortcuts(passed, None if with_mean else alone, of_values)
    links += _needed_shortcuts(passed, links, alone)
    parts = _Parts()
    for link in links:
        parts.join(link.source, link.target)
    for couple in sorted(alone, key=lambda couple: (-alone[couple], couple)):
        if alone[couple] >= _CLOSE and not parts.are_joined(*couple):
            parts.join(*couple)
            links.append(_nearest(couple, evidence, significant))
    return sorted(links, key=lambda link: -link.strength)


def passing(candidates: list[Link], n_tests: int, fdr: float) -> list[Link]:
    """The significant ones, strongest first. The candidates have their p-values in place of `q`."""
    p = np.array([link.q for link in candidates])
    q = Adjustment([p], max(n_tests, len(p)))(p).tolist()
    passed = [
        link._replace(q=q if link.basis == TESTED else np.nan)
        for link, q in zip(candidates, q, strict=True)
        if q <= fdr
    ]
    return sorted(passed, key=lambda link: -link.strength)


def _couple(a: int, b: int) -> Ordered:
    return min(a, b), max(a, b)


def _candidates(
    couple: Ordered, evidence: Mapping[Ordered, Evidence | None], significant: Mapping[Ordered, Pairwise], fdr: float
) -> list[Link]:
    """None, one, or for feedback two."""
    tried = [pair for pair in (couple, couple[::-1]) if pair in evidence]
    ends = {pair: end for pair in tried if (end := evidence[pair]) is not None}
    delayed = {pair: end for pair, end in ends.items() if end.lag > 0 and end.p <= fdr}
    if len(delayed) == 2 and all(pair in significant and significant[pair].leads for pair in delayed):
        return [_link(pair, end, significant[pair], may_point=True) for pair, end in delayed.items()]
    if delayed:
        first, end = min(delayed.items(), key=lambda item: item[1].p)
    elif ends and len(ends) == len(tried) and len({end.sign for end in ends.values()}) == 1:
        # The weaker test must pass, but neither end's correlation is the better estimate.
        first, end = max(ends.items(), key=lambda item: item[1].p)
        is_checked = all(end.is_checked for end in ends.values())
        end = end._replace(strength=float(np.mean([end.strength for end in ends.values()])), is_checked=is_checked)
    else:
        return []
    pairs = [pair for pair in (first, first[::-1]) if pair in significant and significant[pair].sign == end.sign]
    if not pairs:
        return []
    pair = _first_of(pairs, significant, prefer=first if delayed else None)
    # No arrow if the delay that the other series leave points the other way.
    return [_link(pair, end, significant[pair], may_point=not delayed or pair in delayed)]


def _first_of(pairs: list[Ordered], significant: Mapping[Ordered, Pairwise], prefer: Ordered | None) -> Ordered:
    """Of a pair's significant orders, the one whose source seems to come first."""

    def signs_of_being_first(pair: Ordered) -> tuple[bool, bool, float]:
        found = significant[pair]
        return bool(found.leads and found.sign > 0), pair == prefer, found.lead

    return max(pairs, key=signs_of_being_first)


def _link(pair: Ordered, end: Evidence, found: Pairwise, may_point: bool) -> Link:
    # The test of the lead is for an excess. A dip points the way of its own delay.
    leads = end.lag > 0 if found.leads is None or found.sign < 0 else found.leads
    lag, basis = end.lag if found.lag is None else found.lag, TESTED if end.is_checked else UNCHECKED
    return Link(*pair, bool(leads and may_point), lag, found.sign, end.strength, end.p, basis)


def _nearest(
    couple: Ordered, evidence: Mapping[Ordered, Evidence | None], significant: Mapping[Ordered, Pairwise]
) -> Link:
    pair = _first_of([pair for pair in (couple, couple[::-1]) if pair in significant], significant, prefer=None)
    found, end = significant[pair], evidence.get(pair)
    directed, strength = bool(found.leads) and found.sign > 0, 0.0 if end is None else end.strength
    return Link(*pair, directed, found.lag or 0, found.sign, strength, np.nan, NEAREST)


def _without_shortcuts(links: list[Link], alone: Mapping[Ordered, float] | None, of_values: bool) -> list[Link]:
    """`links` come strongest first. One that alone joins two parts of the network is no shortcut, however faint."""
    kept: list[Link] = []
    parts = _Parts()
    neighbours: dict[int, dict[int, float]] = defaultdict(dict)
    arrows: dict[int, dict[int, Link]] = defaultdict(dict)
    for link in links:
        a, b = link.source, link.target
        of_a, of_b = (
            {other for other, strength in neighbours[end].items() if strength >= STRONGER * link.strength}
            for end in (a, b)
        )
        is_faint = alone is None or link.strength < FAINT * alone.get(_couple(a, b), 0)
        is_bypassed = of_values and bool(of_a & of_b)
        is_outweighed = is_bypassed or (is_faint and bool(of_a | of_b) and parts.are_joined(a, b))
        if not (is_outweighed or _is_relayed(link, arrows)):
            kept.append(link)
            if link.directed and link.lag > 0:
                arrows[a][b] = link
            parts.join(a, b)
            neighbours[a].setdefault(b, link.strength)
            neighbours[b].setdefault(a, link.strength)
    return kept


def _is_relayed(link: Link, arrows: Mapping[int, Mapping[int, Link]]) -> bool:
    """Whether two clearly stronger arrows join its ends in a row, with lags that add up to its own."""
    for middle, first in arrows.get(link.source, {}).items():
        second = arrows.get(middle, {}).get(link.target)
        if second is None or first.lag + second.lag != link.lag:
            continue
        if min(first.strength, second.strength) >= _STRONGER_IN_TIME * link.strength:
            return True
    return False


def _needed_shortcuts(passed: list[Link], kept: list[Link], alone: Mapping[Ordered, float]) -> list[Link]:
    """Those for which no path is close enough. Between two clusters, every link is faint beside those within them."""
    is_kept = {(link.source, link.target) for link in kept}

    def closeness(link: Link) -> float:
        share = 1 if (link.source, link.target) in is_kept else _AS_CLOSE
        return share * alone.get(_couple(link.source, link.target), 0)

    parts, needed = _Parts(), []
    for link in sorted(passed, key=closeness, reverse=True):
        ends = link.source, link.target
        if ends not in is_kept and not parts.are_joined(*ends) and closeness(link) >= _AS_CLOSE * _CLOSE:
            needed.append(link)
        parts.join(*ends)
    return needed
