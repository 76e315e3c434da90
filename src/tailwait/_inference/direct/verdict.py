"""From the evidence at both ends of each pair to its links, and their direction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.evidence import Evidence
from tailwait._inference.direct.selection import profile
from tailwait._inference.direct.terms import Products
from tailwait._inference.significance.fdr import Adjustment

# Noise in a middle series leaves every shortcut round it faintly real, so significance is not enough. A link is such
# a shortcut if both of these hold. They were picked on the data of benchmarks/direct.py.
FAINT = 0.3
"""The other series leave it under this share of its correlation: a tenth, in terms of variance."""
STRONGER = 1.5
"""Links that are each at least this many times as strong join its two ends."""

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
    last_lag: int


@dataclass(frozen=True)
class Judge:
    significant: Mapping[Ordered, Pairwise]
    evidence: Mapping[Ordered, Evidence]
    alone: np.ndarray
    """[source, target]: their correlation before other series are taken into account."""
    products: Products
    fdr: float
    n_tests: int
    wants_delays: bool
    """Whether a peak that straddles the same step is taken for shared input."""

    def links(self) -> list[Link]:
        """Strongest first."""
        pairs = sorted({(min(pair), max(pair)) for pair in self.evidence})
        found = [link for a, b in pairs for link in self._candidates(a, b)]
        p = np.array([link.q for link in found])
        q = Adjustment([p], max(self.n_tests, len(p)))(p)
        passed = [link._replace(q=float(q)) for link, q in zip(found, q, strict=True) if q <= self.fdr]
        return self._without_shortcuts(sorted(passed, key=lambda link: -link.strength))

    def _candidates(self, a: int, b: int) -> Iterator[Link]:
        """With `p` in place of `q`."""
        ends = {pair: self.evidence[pair] for pair in ((a, b), (b, a)) if pair in self.evidence}
        clear = {pair: end for pair, end in ends.items() if end.p <= self.fdr}
        delayed = {pair: end for pair, end in clear.items() if end.p_delay <= self.fdr / 2}
        if delayed:
            yield from (self._link(pair, end, True) for pair, end in delayed.items() if pair in self.significant)
        elif len(clear) == 2:
            if not (self.wants_delays and any(end.spills for end in clear.values())):
                yield self._together(a, b)
        else:  # in the same step either series explains the other, so one end alone is not believed there
            yield from (
                self._link(pair, end, False) for pair, end in clear.items() if end.lag and pair in self.significant
            )

    def _together(self, a: int, b: int) -> Link:
        """One link for two series that each explain the other, neither with a clear delay."""
        forth, back = self.evidence[a, b], self.evidence[b, a]

        def claim(pair: Ordered) -> tuple[bool, bool, float]:
            known = self.significant.get(pair)
            if known is None:
                return False, False, 0.0
            return True, known.leads, known.sign * profile(self.products, pair[1], pair[0], 1, 1)[0]

        pair = max((a, b), (b, a), key=claim)
        end = self.evidence[pair]._replace(strength=min(forth.strength, back.strength), p=max(forth.p, back.p))
        return self._link(pair, end, self.significant[pair].leads and end.spills)

    def _link(self, pair: Ordered, end: Evidence, directed: bool) -> Link:
        return Link(*pair, directed, end.lag, self.significant[pair].sign, end.strength, end.p)

    def _without_shortcuts(self, links: list[Link]) -> list[Link]:
        """`links` come strongest first. Dropping a shortcut never parts two series that were joined."""
        kept: list[Link] = []
        part, n_joined = np.arange(len(self.alone)), 0
        for link in links:
            while n_joined < len(kept) and kept[n_joined].strength >= STRONGER * link.strength:
                part[part == part[kept[n_joined].source]] = part[kept[n_joined].target]
                n_joined += 1
            alone = max(self.alone[link.source, link.target], self.alone[link.target, link.source])
            if not (link.strength < FAINT * alone and part[link.source] == part[link.target]):
                kept.append(link)
        return kept
