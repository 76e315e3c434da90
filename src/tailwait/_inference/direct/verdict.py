"""From the evidence at both ends of each pair to its links, and their direction."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.evidence import Evidence
from tailwait._inference.direct.order import head_start
from tailwait._inference.direct.terms import Products, Term
from tailwait._inference.significance.fdr import Adjustment

# Noise in a middle series leaves every shortcut round it faintly real, so significance is not enough. A link is such
# a shortcut if both of these hold. They were picked on the data of benchmarks/direct.py.
FAINT = 0.4
"""The other series leave it under this share of its correlation: a sixth, in terms of variance."""
STRONGER = 2.0
"""Each of its ends has a link at least this many times as strong."""
_CLEAR_HEAD_START = 2.0
_CLOSE = 0.25
"""A correlation, beyond the drivers, that some path of links must account for."""

Ordered = tuple[int, int]


class Link(NamedTuple):
    source: int
    target: int
    directed: bool
    lag: int
    sign: int
    strength: float
    q: float


class Pairwise(NamedTuple):
    """What the pairwise test found for a significant pair."""

    sign: int
    leads: bool
    flank: int
    p: float
    lags: range
    """Empty if the test finds none."""
    lag: int


@dataclass(frozen=True)
class Judge:
    significant: Mapping[Ordered, Pairwise]
    evidence: Mapping[Ordered, Evidence]
    alone: np.ndarray
    """[source, target]: their correlation before other series are taken into account."""
    mutual: np.ndarray
    """Whether a series that could itself be linked to the two carries most of their correlation."""
    products: Products
    n_steps: int
    n_tests: int
    fdr: float
    wants_delays: bool
    """Whether a peak that straddles the same step is taken for shared input."""

    def links(self) -> list[Link]:
        """Strongest first."""
        pairs = sorted({(min(pair), max(pair)) for pair in self.evidence})
        found = [link for a, b in pairs for link in self._candidates(a, b)]
        p = np.array([link.q for link in found])
        q = Adjustment([p], max(self.n_tests, len(p)))(p)
        passed = [link._replace(q=float(q)) for link, q in zip(found, q, strict=True) if q <= self.fdr]
        kept = self._without_shortcuts(sorted(passed, key=lambda link: -link.strength))
        return self._in_order(sorted(kept + self._bridges(kept), key=lambda link: -link.strength))

    def _candidates(self, a: int, b: int) -> list[Link]:
        """With `p` in place of `q`."""
        ends = {pair: self.evidence[pair] for pair in ((a, b), (b, a)) if pair in self.evidence}
        clear = {pair: end for pair, end in ends.items() if end.p <= self.fdr}
        delayed = {pair: end for pair, end in clear.items() if end.p_delay <= self.fdr / 2}
        if delayed:
            return [self._link(pair, end, True) for pair, end in delayed.items() if pair in self.significant]
        if self.wants_delays and any(end.spills for end in clear.values()):
            return []
        if len(clear) == 2:
            pair = (a, b) if (a, b) in self.significant else (b, a)
            strength, p = min(end.strength for end in clear.values()), max(end.p for end in clear.values())
            return [self._link(pair, clear[pair]._replace(strength=strength, p=p), False)]
        # In the same step either series explains the other, so one end alone is not believed there.
        return [self._link(pair, end, False) for pair, end in clear.items() if end.lag and pair in self.significant]

    def _link(self, pair: Ordered, end: Evidence, directed: bool) -> Link:
        return Link(*pair, directed, end.lag, self.significant[pair].sign, end.strength, end.p)

    def _without_shortcuts(self, links: list[Link]) -> list[Link]:
        """`links` come strongest first. One that alone joins two parts of the network is no shortcut, however faint."""
        kept: list[Link] = []
        part, strongest = np.arange(len(self.alone)), np.zeros(len(self.alone))
        for link in links:
            a, b = link.source, link.target
            is_faint = link.strength < FAINT * max(self.alone[a, b], self.alone[b, a])
            is_outdone = STRONGER * link.strength <= min(strongest[a], strongest[b])
            if not (is_faint and is_outdone and part[a] == part[b]):
                kept.append(link)
                part[part == part[a]] = part[b]
                strongest[[a, b]] = np.maximum(strongest[[a, b]], link.strength)
        return kept

    def _bridges(self, links: list[Link]) -> list[Link]:
        """Series that are nearly copies explain each other in a circle, so that none of their links passes its test.

        Yet something joins them. The closest pairs are taken for it, until a path is there.
        """
        if self.wants_delays:
            return []
        close = [
            pair
            for pair, found in self.significant.items()
            if self.mutual[pair] and self.alone[pair] >= _CLOSE and found.p * self.n_tests <= self.fdr
        ]
        part, bridges = np.arange(len(self.alone)), []
        for link in links:
            part[part == part[link.source]] = part[link.target]
        for a, b in sorted(close, key=lambda pair: -self.alone[pair]):
            if part[a] != part[b]:
                part[part == part[a]], found = part[b], self.significant[a, b]
                ends = [self.evidence.get(pair) for pair in ([(a, b)] if found.lag else [(a, b), (b, a)])]
                strength = min(0.0 if end is None else end.strength for end in ends)
                bridges.append(Link(a, b, False, found.lag, found.sign, strength, found.p * self.n_tests))
        return bridges

    def _in_order(self, links: list[Link]) -> list[Link]:
        inflows = defaultdict(set)
        for link in links:
            inflows[link.target].add(Term(link.source, link.lag, link.lag))
            if not link.lag:
                inflows[link.source].add(Term(link.target, 0, 0))
        return [self._turned(link, inflows[link.source] | inflows[link.target]) for link in links]

    def _turned(self, link: Link, inflows: set[Term]) -> Link:
        """A link without a clear delay, from the end that seems first.

        It is directed only if the pairwise test of the lead, which allows for noise and for unequal recessions, names
        the same end as the head start that is left beyond the pair's neighbours.
        """
        a, b = link.source, link.target
        back = self.evidence.get((b, a))
        if link.directed:
            return link
        if back is None or back.p > self.fdr:  # only this way round does one explain the other
            return link._replace(directed=link.lag > 0 and self.significant[a, b].leads)
        neighbours = [term for term in inflows if term.series not in (a, b)]
        ahead = link.sign * head_start(self.products, a, b, neighbours, self.n_steps)
        is_clear, lag = abs(ahead) >= _CLEAR_HEAD_START, back.lag
        if not is_clear:
            forth, again = (pair in self.significant and self.significant[pair].leads for pair in ((a, b), (b, a)))
            if forth == again:
                ahead = link.sign * head_start(self.products, a, b, (), self.n_steps)
            else:  # with no neighbour to have caused it, the lead stands by itself
                ahead, is_clear, lag = 1 if forth else -1, not neighbours, min(lag, link.lag)
                link = link._replace(lag=lag)
        if ahead < 0 and (b, a) in self.significant:
            link, ahead = link._replace(source=b, target=a, lag=lag), -ahead
        return link._replace(directed=is_clear and ahead > 0 and self.significant[link.source, link.target].leads)
