"""The network of direct links, from the models of all targets.

Each target's model says what each source adds to the other series. So two series, a *couple*, have up to two pieces
of evidence: one from the model of each. This module decides which couples are linked. A *pair* has an order, and a
couple has none: it is written with the lower number first. An *arrow* is a directed link.

A *driver* is a series that every model allows for. The *plain correlation* allows only for the drivers and, for values,
the target's own past. The *partial correlation* allows for the other sources too. Neither is ever negative, since the
sign is kept apart. A plain correlation is known only where it is clear, and counts as 0 elsewhere.

1. *Test.* A source that helps to predict a target after a delay is a candidate. Without a delay, A must help to
   predict B, and B must help to predict A. (For event times only the significant orders are tried, so one can be
   enough.) The p-values are adjusted for all pairs, by Benjamini and Hochberg's rule.
2. *Drop shortcuts.* In a chain A -> B -> C, the link A -> C is a *shortcut*. If B is measured with noise, allowing
   for B leaves a small but real partial correlation of A with C, which a long record makes significant. So a link is
   dropped if much larger ones can account for it. This is akin to the data processing inequality of ARACNE (Margolin
   and others, 2006).
3. *Restore.* A dropped link comes back if no other path between its ends is correlated closely enough to explain it.
4. *Join.* Near copies explain each other in a circle, and a short record shows little. So where no path joins two
   series that clearly go together, the most correlated such couples are added, as in Kruskal's spanning tree.

Only step 1 controls an error rate, and its p-values do not allow for the choice of a model's other terms. Steps 2 to 4
are heuristics, whose constants were tuned on rivers and simulations.

A link takes its lag, its sign and its arrow from the pairwise test, so the two never disagree. Where that test gives
no lag or no test of a lead, the model's lag is used instead: see `_link`.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.evidence import Evidence, Ordered, Pairwise, TargetModel
from tailwait._inference.significance.fdr import Adjustment

_FAINT = 0.5
"""A link is faint if its partial correlation is under this share of its plain correlation."""
_DOMINANCE = 2.0
"""One link dominates another if its partial correlation is at least this many times the other's."""
_RELAY_DOMINANCE = 1.5
"""A smaller factor is enough for two arrows whose lags add up to the shortcut's, since that is evidence too."""
_AS_CLOSE = 0.7
"""Each link of a path must have this share of a shortcut's plain correlation, to account for it."""
_CLOSE = 0.25
"""Two series with a plain correlation of this or more must be joined by some path of links."""
TESTED, NEAREST, UNCHECKED = "tested", "nearest", "unchecked"
"""A link passed its test; or step 4 added it; or it passed, but a series that could explain it was not observed."""


class Link(NamedTuple):
    """One row of a result's `links`. The fields' names become its columns."""

    source: int
    target: int
    directed: bool
    lag: int
    sign: int
    strength: float
    """The partial correlation, under its column's name. It is not the strength of a pair."""
    q: float
    """The adjusted p-value; NaN unless `basis` is TESTED. A candidate holds its unadjusted p-value here."""
    basis: str

    @property
    def partial_correlation(self) -> float:
        return self.strength


class _Components:
    """The connected components of the links so far (a union-find structure)."""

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
    """The direct links, with the largest partial correlation first.

    `models` is by target. `significant` has the pairwise test's findings for each significant pair, and `n_tests` is
    the number of pairs that it covered. `fdr` is the false discovery rate of step 1.

    `with_mean` says that the mean of all series is a driver. The mean is only a rough trace of the real driver, so any
    link may be the remainder of a far greater correlation. Every link then counts as faint.

    `of_values` says that the series are values, not event times. Only then does step 2 drop a *bypassed* link (see
    `_without_shortcuts`). That rule is for a middle series whose values are measured with noise.
    """
    evidence = {(source, target): one for target in models for source, one in models[target].evidence.items()}
    plain_correlations = _plain_correlations(models)

    couples = sorted({_couple(*pair) for pair in evidence})
    candidates = [link for couple in couples for link in _candidates(couple, evidence, significant, fdr)]
    passed = passing(candidates, n_tests, fdr)
    links = _without_shortcuts(passed, models, all_are_faint=with_mean, of_values=of_values)
    links += _needed_shortcuts(passed, links, plain_correlations)
    for couple in _couples_to_join(links, plain_correlations):
        links.append(_nearest(couple, evidence, significant))
    return _largest_first(links)


def basis_of(evidence: Evidence) -> str:
    return TESTED if evidence.is_checked else UNCHECKED


def _plain_correlations(models: Mapping[int, TargetModel]) -> dict[Ordered, float]:
    """By couple, the larger of the values from its two models."""
    by_couple: dict[Ordered, float] = {}
    for target, model in models.items():
        for source, correlation in model.plain_correlations.items():
            couple = _couple(source, target)
            by_couple[couple] = max(correlation, by_couple.get(couple, 0))
    return by_couple


def _largest_first(links: list[Link]) -> list[Link]:
    return sorted(links, key=lambda link: -link.partial_correlation)


def passing(candidates: list[Link], n_tests: int, fdr: float) -> list[Link]:
    """The candidates that are significant after adjustment, with the largest partial correlation first."""
    p = np.array([link.q for link in candidates])
    q = Adjustment([p], max(n_tests, len(p)))(p).tolist()
    passed = [
        link._replace(q=q if link.basis == TESTED else np.nan)
        for link, q in zip(candidates, q, strict=True)
        if q <= fdr
    ]
    return _largest_first(passed)


def _couple(a: int, b: int) -> Ordered:
    return min(a, b), max(a, b)


def _candidates(
    couple: Ordered, evidence: Mapping[Ordered, Evidence | None], significant: Mapping[Ordered, Pairwise], fdr: float
) -> list[Link]:
    """Step 1 for one couple: no candidate, one, or for feedback two.

    A pair that is not in `evidence` was not tried. One whose evidence is None was tried, and adds nothing.
    """
    tried = [pair for pair in (couple, couple[::-1]) if pair in evidence]
    helping = {pair: one for pair in tried if (one := evidence[pair]) is not None}
    delayed = {pair: one for pair, one in helping.items() if one.lag > 0 and one.p <= fdr}

    is_feedback = len(delayed) == 2 and all(pair in significant and significant[pair].leads for pair in delayed)
    if is_feedback:
        return [_link(pair, one, significant[pair], may_point=True) for pair, one in delayed.items()]

    if delayed:
        order, deciding = min(delayed.items(), key=lambda item: item[1].p)
    elif len(helping) == len(tried) and len({one.sign for one in helping.values()}) == 1:
        # Both tests must pass, so the larger p-value decides. Neither correlation is the better estimate.
        order, deciding = max(helping.items(), key=lambda item: item[1].p)
        deciding = deciding._replace(
            partial_correlation=float(np.mean([one.partial_correlation for one in helping.values()])),
            is_checked=all(one.is_checked for one in helping.values()),
        )
    else:
        return []

    pairs = [pair for pair in (order, order[::-1]) if pair in significant and significant[pair].sign == deciding.sign]
    if not pairs:
        return []
    pair = _first_of(pairs, significant, prefer=order if delayed else None)
    # No arrow if the models find a delay only in the other direction.
    return [_link(pair, deciding, significant[pair], may_point=not delayed or pair in delayed)]


def _first_of(pairs: list[Ordered], significant: Mapping[Ordered, Pairwise], prefer: Ordered | None) -> Ordered:
    """Of a pair's significant orders, the one whose source seems to come first."""

    def signs_of_being_first(pair: Ordered) -> tuple[bool, bool, float]:
        found = significant[pair]
        return bool(found.leads and found.sign > 0), pair == prefer, found.lead

    return max(pairs, key=signs_of_being_first)


def _link(pair: Ordered, evidence: Evidence, pairwise: Pairwise, may_point: bool) -> Link:
    """A candidate. It is directed if its source leads and it `may_point`."""
    # The pairwise test has no lead with `test="welch"`, and its test of a lead applies only to an excess. In the other
    # cases the model's delay decides.
    has_lead_test = pairwise.leads is not None and pairwise.sign > 0
    leads = pairwise.leads if has_lead_test else evidence.lag > 0
    directed = bool(leads and may_point)
    lag = evidence.lag if pairwise.lag is None else pairwise.lag
    return Link(*pair, directed, lag, pairwise.sign, evidence.partial_correlation, evidence.p, basis_of(evidence))


def _couples_to_join(links: list[Link], plain_correlations: Mapping[Ordered, float]) -> list[Ordered]:
    """Step 4: the couples that need a link, with the largest plain correlation first."""
    components, couples = _Components(), []
    for link in links:
        components.join(link.source, link.target)
    for couple in sorted(plain_correlations, key=lambda couple: (-plain_correlations[couple], couple)):
        if plain_correlations[couple] >= _CLOSE and not components.are_joined(*couple):
            components.join(*couple)
            couples.append(couple)
    return couples


def _nearest(
    couple: Ordered, evidence: Mapping[Ordered, Evidence | None], significant: Mapping[Ordered, Pairwise]
) -> Link:
    """The untested link that step 4 adds for this couple."""
    pair = _first_of([pair for pair in (couple, couple[::-1]) if pair in significant], significant, prefer=None)
    pairwise, from_model = significant[pair], evidence.get(pair)
    directed = bool(pairwise.leads) and pairwise.sign > 0
    partial_correlation = 0.0 if from_model is None else from_model.partial_correlation
    return Link(*pair, directed, pairwise.lag or 0, pairwise.sign, partial_correlation, np.nan, NEAREST)


def _without_shortcuts(
    links: list[Link], models: Mapping[int, TargetModel], all_are_faint: bool, of_values: bool
) -> list[Link]:
    """Step 2. `links` come with the largest partial correlation first, and each is judged against those kept before it.

    A link is a shortcut in any of three cases. Each needs another path between its ends, so none splits the network.

    - *Bypassed* (for values only): both its ends have a dominating link to the same third series.
    - *Outweighed*: it is faint, one of its ends has a dominating link, and a path already joins its ends.
    - *Relayed*: see `_is_relayed`.

    A couple's plain correlation is that of its stronger direction. So the second link of feedback is judged by the
    plain correlation of its own direction, or it would pass for a shortcut of the first.
    """
    plain_correlations = _plain_correlations(models)
    kept: list[Link] = []
    components = _Components()
    neighbours: dict[int, dict[int, float]] = defaultdict(dict)  # the kept links' partial correlations, by both ends
    arrows: dict[int, dict[int, Link]] = defaultdict(dict)  # the kept links with a delay, by source and target
    for link in links:
        a, b = link.source, link.target
        least = _DOMINANCE * link.partial_correlation
        dominant_at_a = {other for other, correlation in neighbours[a].items() if correlation >= least}
        dominant_at_b = {other for other, correlation in neighbours[b].items() if correlation >= least}
        is_feedback = b in neighbours[a]
        plain = models[b].plain_correlations.get(a, 0) if is_feedback else plain_correlations.get(_couple(a, b), 0)
        is_faint = all_are_faint or link.partial_correlation < _FAINT * plain
        is_bypassed = of_values and bool(dominant_at_a & dominant_at_b)
        is_outweighed = is_faint and bool(dominant_at_a | dominant_at_b) and components.are_joined(a, b)
        if is_bypassed or is_outweighed or _is_relayed(link, arrows):
            continue
        kept.append(link)
        if link.directed and link.lag > 0:
            arrows[a][b] = link
        components.join(a, b)
        neighbours[a].setdefault(b, link.partial_correlation)
        neighbours[b].setdefault(a, link.partial_correlation)
    return kept


def _is_relayed(link: Link, arrows: Mapping[int, Mapping[int, Link]]) -> bool:
    """Whether two arrows with clearly larger partial correlations join its ends, with lags that add up to its own."""
    for middle, first in arrows.get(link.source, {}).items():
        second = arrows.get(middle, {}).get(link.target)
        if second is None or first.lag + second.lag != link.lag:
            continue
        if min(first.partial_correlation, second.partial_correlation) >= _RELAY_DOMINANCE * link.partial_correlation:
            return True
    return False


def _needed_shortcuts(passed: list[Link], kept: list[Link], plain_correlations: Mapping[Ordered, float]) -> list[Link]:
    """Step 3: the dropped links that no path can account for.

    Between two tight clusters, every link is faint beside those within them, so step 2 drops too many. The links are
    taken in order of their plain correlation, that of a dropped one being scaled by `_AS_CLOSE`. A dropped link is
    needed if it is the first to join its ends, and its plain correlation is at least `_CLOSE`.
    """
    is_kept = {(link.source, link.target) for link in kept}

    def closeness(link: Link) -> float:
        share = 1 if (link.source, link.target) in is_kept else _AS_CLOSE
        return share * plain_correlations.get(_couple(link.source, link.target), 0)

    components, needed = _Components(), []
    for link in sorted(passed, key=closeness, reverse=True):
        ends = link.source, link.target
        if ends not in is_kept and not components.are_joined(*ends) and closeness(link) >= _AS_CLOSE * _CLOSE:
            needed.append(link)
        components.join(*ends)
    return needed
