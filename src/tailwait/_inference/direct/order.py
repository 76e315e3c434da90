"""Which end of a link comes first, when the delay between them is under one step."""

from collections.abc import Iterable

import numpy as np

from tailwait._inference.direct.algebra import between, swept
from tailwait._inference.direct.terms import Products, Term, as_rows, cross


def head_start(products: Products, a: int, b: int, given: Iterable[Term], n_steps: int) -> float:
    """How much better a goes with b's next step than b with a's, once `given` is taken out of both; roughly a z-score.

    A tributary that floods early makes the gauge below it seem to lead the one above, until it is taken out.
    """
    terms = as_rows([Term(a, 0, 0), Term(b, 0, 0), *sorted(term for term in given if term.last < products.reach)])
    fit = swept(cross(products, a, terms, terms), np.arange(2, len(terms)))
    if not min(fit[0, 0], fit[1, 1]) > 0:
        return 0.0
    of_a, of_b = np.hstack([np.eye(2), -fit[:2, 2:]])
    with_next = cross(products, a, terms + np.array([0, 1, 1]), terms)[None]
    gap = between(with_next, of_a, of_b)[0] - between(with_next, of_b, of_a)[0]
    return float(gap * np.sqrt(n_steps / 2 / (fit[0, 0] * fit[1, 1])))
