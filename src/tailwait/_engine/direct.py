"""The search for direct links: one table of products, then each target by itself, on this machine's threads."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailwait._engine.workers import Workers
from tailwait._inference.direct.evidence import Evidence, Question, weigh
from tailwait._inference.direct.scores import Scores
from tailwait._inference.direct.selection import SHORT_LAGS, explain
from tailwait._inference.direct.terms import Products
from tailwait._inference.direct.trains import Trains
from tailwait._inference.direct.verdict import Judge, Link, Ordered, Pairwise
from tailwait._inference.direct.via import Explainer, routes
from tailwait._options import Options
from tailwait._progress import progress_bar

_USUAL_REACH = 30
"""Lags are searched this far even if every pair peaks sooner, as a short detour can hide a longer direct link."""
_MOST_PRODUCTS = 2**25
"""256 MB. The table has one for every two series and every lag."""


class Network(NamedTuple):
    links: list[Link]
    via: np.ndarray
    """For each significant pair, in their order: the series that best explains it, or `via.NONE`."""
    reach: int
    """The longest lag searched."""


@dataclass(frozen=True)
class Search:
    data: Scores | Trains
    significant: Mapping[Ordered, Pairwise]
    n_tests: int
    drivers: list[int]
    with_mean: bool
    """Whether the sum of the analysed series is one more driver. It is numbered after all series of `data`."""
    options: Options
    in_both_roles: list[int]
    """The series that are both sources and targets."""
    span: int = 1
    """The steps in one value of `data`. The lags of `significant` and of the network are counted in such spans."""

    def run(self, workers: Workers, progress: bool) -> Network:
        questions = self._questions()
        with progress_bar("Direct links", 2 * len(questions), progress) as advance:
            products = self._products(workers)
            advance(len(questions) // 2)
            n = len(products.summed)
            drivers = [*self.drivers, products.mean] if self.with_mean else self.drivers
            alone, carried = np.zeros((n, n)), {}

            def study(target: int) -> dict[int, Evidence]:
                model = explain(products, target, drivers, self.data.n_steps, self.data.is_counts)
                alone[:, target] = model.alone
                carried[target] = routes(products, target, model)
                return weigh(self.data, products, target, model, questions[target], self.options.first_lag // self.span)

            evidence: dict[Ordered, Evidence] = {}
            for target, found in zip(questions, workers.map_here(study, questions), strict=True):
                evidence |= {(source, target): one for source, one in found.items()}
                advance(1)
        explainer = Explainer(carried, np.isin(range(n), np.setdiff1d(self.in_both_roles, drivers)))
        judge = Judge(
            self.significant,
            evidence,
            alone,
            explainer.mutual(),
            products,
            self.data.n_steps,
            self.n_tests,
            self.options.fdr,
            self._wants_delays,
        )
        links = judge.links()
        via = explainer.via(self.significant, [(link.source, link.target) for link in links])
        return Network(links, via[tuple(np.array(list(self.significant)).T)], products.reach)

    @property
    def _wants_delays(self) -> bool:
        """Steps of event times are then so fine that a true link takes some. The pairs' own test does not ask that."""
        return self.data.is_counts and self.options.timescale is not None

    def _questions(self) -> dict[int, list[Question]]:
        """By target. Both ends of a significant pair are asked, since a link in the same step needs both."""
        asked = {(b, a): found._replace(lags=range(0)) for (a, b), found in self.significant.items()} | dict(
            self.significant
        )
        questions = defaultdict(list)
        for source, target in sorted(asked):
            found = asked[source, target]
            lags = range(0) if self._wants_delays else found.lags
            questions[target].append(Question(source, found.sign, found.flank, found.p, lags))
        return questions

    def _products(self, workers: Workers) -> Products:
        held, analysed = self.data.n_series, slice(self.data.n_analysed)
        n = held + self.with_mean
        usual = max(_USUAL_REACH, *(one.lags.stop - 1 for one in self.significant.values()))
        wanted = -(-self.options.lag_limit // self.span) if self.options.lag_limit else usual
        reach = max(SHORT_LAGS, min(wanted, _MOST_PRODUCTS // n**2, self.data.n_steps // 4))
        lagged = np.zeros((n, n, reach + 2))
        self.data.fill_lagged(lagged[:held, :held, 1:], workers.map_here)
        if self.with_mean:
            lagged[held] = lagged[analysed].sum(axis=0)
            lagged[:, held] = lagged[:, analysed].sum(axis=1)
        return Products.of(lagged, held if self.with_mean else -1)
