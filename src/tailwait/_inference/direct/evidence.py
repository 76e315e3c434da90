"""What each source adds to a target's model, tested on long blocks of time so that clustering cannot pass for proof."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._inference.direct.algebra import between, swept
from tailwait._inference.direct.scores import Scores
from tailwait._inference.direct.selection import Model, lag_windows, profile
from tailwait._inference.direct.terms import Products, Term
from tailwait._inference.direct.trains import ECHO_CYCLES, Trains

_FEWEST_BLOCKS, _MOST_BLOCKS, _SHORTEST_BLOCK = 10, 100, 20
_MOST_PEAKED = 4
"""So many of the strongest other terms also count by their peaks alone. Where only storms are passed on, a series'
score is half noise, and would leave part of what it explains to the source."""
_UNTOUCHED = 0.8
"""If the other series leave this share of a pair's excess, they explain nothing, and the pair's own test stands.

Sums over blocks need some dozens of coincidences, where the pair's surrogates make do with a handful.
"""

Signal = dict[Term, float]
"""A weighted sum of terms."""


class Question(NamedTuple):
    """What the pairwise test found for one source."""

    source: int
    sign: int
    flank: int
    """Whatever changes little within this many steps is chance; 0 if the pair's null keeps no slow swing."""
    p: float
    lags: range
    """The lags at which that test can vouch for a link from this source, if any."""


class Evidence(NamedTuple):
    """One source's part in one target's model."""

    lag: int
    strength: float
    p: float
    """That the source adds nothing. It allows for the choice among lag windows."""
    p_delay: float
    """That it goes with the target no more at its lag than in the same step, or as long after the target."""
    spills: bool
    """Whether it counts at lag 1 too."""


class _Trial(NamedTuple):
    """The sums of terms that one source's tests need."""

    asked: Question
    main: Term
    others: list[Term]
    effect: Signal
    sharp_effect: Signal
    delays: list[Signal]


def weigh(
    data: Scores | Trains, products: Products, target: int, model: Model, questions: list[Question], first_lag: int
) -> dict[int, Evidence]:
    """The evidence for each source asked about that has a term of the right sign."""
    trials = [trial for one in questions if (trial := _trial(model, target, one, first_lag, data))]
    n_blocks = int(np.clip(data.n_steps // max(_SHORTEST_BLOCK, 2 * products.reach), _FEWEST_BLOCKS, _MOST_BLOCKS))
    n_windows, aim, found = len(lag_windows(products.reach)), Term(target, 0, 0), {}
    # With gaps, each source has its own steps to be tested on.
    for together in [[trial] for trial in trials] if data.has_gaps([aim, *model.terms]) else [trials] * bool(trials):
        signals = [signal for trial in together for signal in (trial.others, trial.sharp_effect, *trial.delays)]
        terms = list(dict.fromkeys([aim, *model.terms, *(term for signal in signals for term in signal)]))
        needed = [aim, together[0].main, *(model.terms[k] for k in np.argsort(-model.gains, kind="stable"))]
        blocks = data.by_block(terms, n_blocks, needed)
        alone = _Fit.of(blocks, terms, [])
        for trial in together:
            fit = _Fit.of(blocks, terms, trial.others)
            p = max(n_windows * fit.p(trial.effect), fit.p(trial.sharp_effect))
            asked, lag = trial.asked, _likeliest_lag(products, target, trial)
            if lag in asked.lags and 0 < _UNTOUCHED * alone.product(trial.sharp_effect) <= fit.product(
                trial.sharp_effect
            ):
                p = min(p, asked.p)
            found[asked.source] = Evidence(
                lag=lag,
                strength=fit.correlation(trial.effect),
                p=min(1.0, p),
                p_delay=min([1.0, *(len(trial.delays) * fit.p(delay) for delay in trial.delays)]),
                spills=any(term.first == 1 for term in trial.effect),
            )
    return found


def _likeliest_lag(products: Products, target: int, trial: _Trial) -> int:
    """Among all the source's terms: where series change smoothly, the chief one can lie beside the true lag."""
    lags = np.concatenate([np.arange(term.first, term.last + 1) for term in trial.effect])
    together = np.concatenate([profile(products, target, *term) for term in trial.effect])
    return int(lags[np.argmax(trial.asked.sign * together)])


def _trial(model: Model, target: int, question: Question, first_lag: int, data: Scores | Trains) -> _Trial | None:
    """None unless the source's chief term has the pair's sign: a lesser one may only correct the chief one's shape."""
    source, sign, flank, *_ = question
    own = [k for k, term in enumerate(model.terms) if term.series == source and term.first >= first_lag]
    if not own or sign * model.weights[chief := max(own, key=lambda k: model.gains[k])] <= 0:
        return None
    main = model.terms[chief]
    effect = {model.terms[k]: float(model.weights[k]) for k in own if sign * model.weights[k] > 0}
    others, sharp = [term for term in model.terms if term not in effect], effect
    if data.is_counts:
        sharp = _beyond_chance(effect, flank, data.has_echoes)
    elif (
        flank
    ):  # values persist, so the source's next steps would tell of the target's present: only its past can serve
        before = Term(source, main.last + 1, main.last + 2 * flank)
        others += [before] * (before not in model.terms)
    if not data.is_counts:
        thirds = [model.terms[k] for k in np.argsort(-model.gains, kind="stable") if model.terms[k].series != source]
        peaked = [term for term in thirds if term.series != target and term.series < data.n_series][:_MOST_PEAKED]
        others += [term._replace(series=-1 - term.series) for term in peaked]
    rivals = [Term(source, 0, 0)] if main.first else []
    if rivals and rivals[0] not in effect:  # a peak that takes in the same step must be seen to rise from there
        rivals.append(Term(source, -main.last, -main.first))
    delays = [{main: sign / main.width, rival: -sign / rival.width} for rival in rivals]
    return _Trial(question, main, others, effect, sharp, delays)


def _beyond_chance(effect: Signal, flank: int, has_echoes: bool) -> Signal:
    """Each window less the lags around it, and all that less its echo. No slow swing or cycle is left in it."""
    sharp = dict(effect)
    for term, weight in effect.items() if flank else ():
        margin = max(flank, term.width)
        around = Term(term.series, term.first - margin, term.last + margin)
        sharp[around] = sharp.get(around, 0) - weight * term.width / around.width
    if has_echoes:
        sharp |= {term._replace(series=-1 - term.series): -weight / len(ECHO_CYCLES) for term, weight in sharp.items()}
    return sharp


@dataclass(frozen=True)
class _Fit:
    """The target, which is term 0, and any signal, each less what the given terms explain of it."""

    blocks: np.ndarray
    place: dict[Term, int]
    given: np.ndarray
    table: np.ndarray

    @classmethod
    def of(cls, blocks: np.ndarray, terms: list[Term], others: list[Term]) -> "_Fit":
        place = {term: k for k, term in enumerate(terms)}
        given = np.array([len(terms), *(place[term] for term in others)])
        return cls(blocks, place, given, swept(blocks.sum(axis=0), given))

    def product(self, signal: Signal) -> float:
        return float(self._sums(signal)[0].sum())

    def correlation(self, signal: Signal) -> float:
        sums, spread = self._sums(signal)
        return float(np.clip(sums.sum() / np.sqrt(spread), 0, 1)) if spread > 0 else 0.0

    def p(self, signal: Signal) -> float:
        """One-sided. Blocks that all lack a rare event agree too well, so the plain variance is a floor."""
        sums, spread = self._sums(signal)
        if not spread > 0:
            return 1.0
        variance = max(len(sums) * sums.var(ddof=1), spread / self.blocks[:, -1, -1].sum())
        return float(special.stdtr(len(sums) - 1, -sums.sum() / np.sqrt(variance)))

    def _sums(self, signal: Signal) -> tuple[np.ndarray, float]:
        """The two residuals' product in each block, and the product of their sums of squares."""
        weights, aim = np.zeros((2, len(self.table)))
        weights[[self.place[term] for term in signal]], aim[0] = list(signal.values()), 1
        weights[self.given] = 0
        spread = max(between(self.table[None], weights, weights)[0], 0) * max(self.table[0, 0], 0)
        for vector in (weights, aim):
            vector[self.given] = -(self.table[self.given] * vector).sum(axis=1)
        return between(self.blocks, aim, weights), spread
