"""The model: its parameters, and the public face of its laws and its simulator."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._keywords import methods_check_keywords
from tailwait.msv import _checks, _laws
from tailwait.msv._attributes import Attributes, dimension_of
from tailwait.msv._averages import GROUPS, Averager, finish, plain
from tailwait.msv._kernels import Gaussian, Kernel
from tailwait.msv._run import Run
from tailwait.msv._simulate import simulate


@methods_check_keywords
@dataclass(frozen=True, kw_only=True)
class Model:
    """The max-stable velocity process: at each place and time, the strongest of a Poisson stream of moving storms.

    The laws broadcast over their arguments. `h` runs from the first site to the second, with its coordinates on the
    last axis, and `lag` is the second time minus the first. With ``return_error=True`` a law returns an `Estimate`.

    Parameters
    ----------
    beta
        Births of storms larger than 1, per unit of area and of time.
    delta
        The death rate: a storm lasts 1/delta on average.
    attributes
        The law of velocity and shape: `Fixed`, `Mixture`, `PaperLaw`, or your own `Attributes`.
    kernel
        The storms' profile, `Gaussian` or `StudentT`.
    draws, seed
        For the laws that need Monte Carlo: those of a random attribute law, and `cdf` at three or more points.

    Examples
    --------
    >>> from tailwait import msv
    >>> model = msv.Model(beta=2, delta=1, attributes=msv.Fixed(velocity=[1, 0], shape=[[1, 0], [0, 1]]))
    >>> round(model.margin_cdf(2), 3)
    0.368
    >>> model.simulate([[0, 0], [3, 0]], steps=100, rng=0).shape
    (100, 2)
    """

    beta: float
    delta: float
    attributes: Attributes
    kernel: Kernel = field(default_factory=Gaussian)
    draws: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("beta", "delta"):
            object.__setattr__(self, name, _checks.positive(f"The rate {name}", getattr(self, name)))
        _checks.positive("beta / delta", self.scale)
        if not isinstance(self.kernel, Kernel):
            raise InputError(f"kernel must be msv.Gaussian() or msv.StudentT(df=...), not {self.kernel!r}.")
        _checks.whole("seed", self.seed, 0)
        draws, d = _checks.whole("draws", self.draws, GROUPS), dimension_of(self.attributes)
        _checks.fits_in_memory(f"{draws:,} draws", draws * d * (d + 1), "Lower draws.")

    @property
    def dimension(self) -> int:
        return self.attributes.dimension

    @property
    def scale(self) -> float:
        """The scale of the Fréchet margin, beta/delta."""
        return self.beta / self.delta

    def margin_cdf(self, level: Any) -> Any:
        """P[Y <= level] at any one place and time."""
        with np.errstate(divide="ignore"):
            return plain(np.exp(-self.scale / np.maximum(_checks.numbers("level", level, infinite=True), 0)))

    def margin_quantile(self, probability: Any) -> Any:
        """The inverse of `margin_cdf`."""
        with np.errstate(divide="ignore"):
            return plain(self.scale / np.abs(np.log(_checks.shares("probability", probability))))

    def waiting_time_sf(self, t: Any, level: Any, *, dt: float | None = None, return_error: bool = False) -> Any:
        """P[V > t], where V is the time until a site first exceeds `level`.

        With `dt` the site is seen only at the times 0, dt, 2 dt and so on, as in simulated or real data.
        """
        rows = _laws.quiet_until(self, _checks.numbers("t", t), _checks.levels("level", level), _step(dt))
        return finish(rows, return_error)

    def waiting_time_atom(self, level: Any) -> Any:
        """P[V = 0]: the site is above `level` from the start. It is the same on a grid."""
        return plain(-np.expm1(-self.scale / _checks.levels("level", level)))

    def waiting_time_moment(
        self, order: int, level: Any, *, dt: float | None = None, return_error: bool = False
    ) -> Any:
        """The mean of V to the power `order`, in units of time also on a grid."""
        if _checks.whole("order", order, 1) > 100:
            raise InputError(f"order must be at most 100, not {order}.")
        return finish(_laws.wait_moment(self, int(order), _checks.levels("level", level), _step(dt)), return_error)

    def waiting_time_mean(self, level: Any, *, dt: float | None = None, return_error: bool = False) -> Any:
        """The mean of V."""
        return self.waiting_time_moment(1, level, dt=dt, return_error=return_error)

    def waiting_time_var(self, level: Any, *, dt: float | None = None, return_error: bool = False) -> Any:
        """The variance of V."""
        mean, square = (_laws.wait_moment(self, k, _checks.levels("level", level), _step(dt)) for k in (1, 2))
        return finish(square - np.where(np.isinf(mean), 0, mean**2), return_error)

    def running_max_cdf(self, level: Any, t: Any, *, dt: float | None = None, return_error: bool = False) -> Any:
        """The chance that a site's maximum from time 0 to `t` is at most `level`."""
        if (_checks.numbers("t", t) < 0).any():
            raise InputError("t is the length of the period, so it cannot be negative.")
        return self.waiting_time_sf(t, level, dt=dt, return_error=return_error)

    def pair_cdf(self, level1: Any, level2: Any, h: Any, lag: Any = 0, *, return_error: bool = False) -> Any:
        """P[Y1 <= level1 and Y2 <= level2]."""
        first, second = 1 / _checks.levels("level1", level1), 1 / _checks.levels("level2", level2)
        return finish(np.exp(-self.scale * _laws.pair_exponent(self, first, second, *self._lags(h, lag))), return_error)

    def pair_pdf(self, level1: Any, level2: Any, h: Any, lag: Any = 0, *, return_error: bool = False) -> Any:
        """The density of (Y1, Y2). It leaves out the mass on Y1 = Y2, which is `tie_probability`."""
        y1, y2 = (np.minimum(_checks.levels(*one), 1e150) for one in (("level1", level1), ("level2", level2)))
        return finish(_laws.pair_density(self, y1, y2, *self._lags(h, lag)), return_error)

    def tie_probability(self, h: Any, lag: Any = 0, *, above: Any = 0, return_error: bool = False) -> Any:
        """P[Y1 = Y2 > above]. It is positive only if some storms travel exactly `h` in the time `lag`."""
        rows = _laws.tie_probability(self, *self._lags(h, lag), _checks.numbers("above", above, infinite=True))
        return finish(rows, return_error)

    def cdf(self, levels: Any, sites: Any, times: Any = 0, *, return_error: bool = False) -> Any:
        """The chance that Y is at most its level at each of n points.

        `sites` is (n, d) and `times` (n,). `levels` is (n,), or (..., n) for several sets at once.
        One level or one time serves for all points. Three or more points need Monte Carlo.
        """
        places = np.atleast_2d(_checks.vectors("sites", sites, self.dimension))
        inverse, when, n = 1 / _checks.levels("levels", levels), _checks.numbers("times", times), len(places)
        if places.ndim != 2 or not n or when.shape not in ((), (n,)) or inverse.shape[-1:] not in ((), (n,)):
            raise InputError(
                f"Give one level, one site and one time per point. The shapes are: levels {inverse.shape}, "
                f"sites {places.shape}, times {when.shape}."
            )
        inverse, when = inverse * np.ones(n), when * np.ones(n)
        if n == 1:
            exponent = inverse[None, ..., 0]
        elif n == 2:
            h, lag = places[1] - places[0], np.asarray(when[1] - when[0])
            exponent = _laws.pair_exponent(self, inverse[..., 0], inverse[..., 1], h, lag)
        else:
            exponent = _laws.joint_exponent(self, inverse, places, when)
        return finish(np.exp(-self.scale * exponent), return_error)

    def extremal_coefficient(self, h: Any, lag: Any = 0, *, return_error: bool = False) -> Any:
        """From 1, if the two points' extremes coincide, to 2, if independent. The tail coefficient is 2 minus it."""
        return finish(_laws.extremal_coefficient(self, *self._lags(h, lag)), return_error)

    def pickands(self, w: Any, h: Any, lag: Any = 0, *, return_error: bool = False) -> Any:
        """The Pickands dependence function; `w`, from 0 to 1, is the weight of the second point."""
        weight = _checks.shares("w", w)
        return finish(_laws.pair_exponent(self, np.asarray(1 - weight), weight, *self._lags(h, lag)), return_error)

    def gap_bound(
        self, t: Any, level1: Any, level2: Any, h: Any, *, order: str = "either", return_error: bool = False
    ) -> Any:
        """An upper bound on the chance that the gap between exceedances at two sites is longer than `t`.

        With `order` "either" the gap is between the two sites' first exceedances. With "forward" it runs from the
        first site's first exceedance to the second's next one, and with "backward" the other way. The bound is loose.
        """
        if order not in ("either", "forward", "backward"):
            raise InputError(f"order must be 'either', 'forward' or 'backward', not {order!r}.")
        y1, y2 = _checks.levels("level1", level1), _checks.levels("level2", level2)
        storms = _laws.passing_storms(self, _checks.numbers("t", t), y1, y2, self._lags(h, 0)[0], order)
        return finish(np.exp(-storms), return_error)

    def simulate(
        self,
        sites: Any,
        *,
        steps: int,
        dt: float = 1.0,
        method: str = "exact",
        floor: float | None = None,
        box: Any = None,
        min_size: float | None = None,
        rng: int | np.random.Generator | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """Draw the process at `sites` at the times 0, dt, 2 dt and so on.

        Parameters
        ----------
        sites
            An (n, d) array, or a DataFrame indexed by name with columns x, y and z as needed. Columns lat and lon
            become kilometres east and north.
        method
            "exact" has the model's law from the first step. "truncated" is the paper's recipe, which keeps only the
            storms born inside `box` after time 0 and larger than `min_size`. The laws do not hold for it.
        floor
            For "exact": values below this level come out equal to it, that is, censored. A high floor is much faster.
        box, min_size
            For "truncated": (low, high) for all axes or for each, and the smallest storm, 1 by default.
        rng
            A seed or a Generator.
        progress
            Show a progress bar on standard error.

        Returns
        -------
        A DataFrame indexed by time, with one column per site.
        """
        run = Run(steps=steps, dt=dt, method=method, floor=floor, box=box, min_size=min_size, progress=progress)
        return simulate(self, sites, run, _checks.generator(rng))

    @cached_property
    def _averager(self) -> Averager:
        return Averager.of(self.attributes, self.draws, self.seed)

    def _lags(self, h: Any, lag: Any) -> tuple[np.ndarray, np.ndarray]:
        return _checks.vectors("h", h, self.dimension), _checks.numbers("lag", lag)


def _step(dt: float | None) -> float | None:
    return None if dt is None else _checks.positive("dt", dt)
