"""`fit`: from series and sites to a model, its standard errors and a check of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError, warn
from tailwait._options import check_choice, option
from tailwait._progress import progress_bar
from tailwait._text import counted, listed, printable
from tailwait.msv import _checks
from tailwait.msv._classes import Classes, classes_of, default_lags, empirical, neighbours, tied
from tailwait.msv._fitted import Fit
from tailwait.msv._margins import Levels, Margins, choose_margins, levels_of
from tailwait.msv._parameters import Parameters, why_undetermined
from tailwait.msv._record import Record, record_of
from tailwait.msv._search import Optimum, Search

_FEWEST_REPLICATES = 10
_CLEAR_MISFIT = 2.0


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """See `fit`."""

    dt: float | None = None
    margins: str = "auto"
    quantile: float = 0.9
    lags: Any = None
    max_distance: float | None = None
    replicates: int = 30
    progress: bool = False

    def __post_init__(self) -> None:
        check_choice("margins", self.margins, ("auto", "ranks", "frechet"))
        for name in ("dt", "max_distance"):
            if getattr(self, name) is not None:
                _checks.positive(option(name), getattr(self, name))
        if not isinstance(self.quantile, Real) or not 0 <= self.quantile < 1:
            raise InputError(f"{option('quantile')} must be from 0 (no censoring) to below 1, not {self.quantile!r}.")
        if 0 < _checks.whole(option("replicates"), self.replicates, 0) < _FEWEST_REPLICATES:
            raise InputError(f"{option('replicates')} must be {_FEWEST_REPLICATES} or more, or 0 to skip them.")
        if self.lags is not None:
            given = list(self.lags) if isinstance(self.lags, Iterable) else []
            if not given:
                raise InputError(f"{option('lags')} must be a list of lags in steps, such as [0, 1, 2, 4].")
            object.__setattr__(self, "lags", sorted({_checks.whole(f"Each of {option('lags')}", n, 0) for n in given}))


def fit(
    data: Any,
    sites: Any,
    *,
    dt: float | None = None,
    margins: str = "auto",
    quantile: float = 0.9,
    lags: Iterable[int] | None = None,
    max_distance: float | None = None,
    replicates: int = 30,
    rng: int | np.random.Generator | None = 0,
    progress: bool = False,
) -> Fit:
    """Fit Gaussian storms of one velocity and shape, by censored pairwise likelihood.

    Parameters
    ----------
    data
        A DataFrame or array with a row per step and a column per site. NaN is missing.
    sites
        An array with a row per column of `data`, or a DataFrame that names the series and has columns x, y and z
        as needed. Columns lat and lon become kilometres east and north.
    dt
        The length of a step, in the unit of time that the estimates should have. By default it is the spacing of a
        numeric index, and 1 for dates.
    margins
        "ranks" replaces each series by its ranks, which suits any data but leaves beta unknown. "frechet" takes the
        values as they are. "auto" does so only if all series look Fréchet with one scale.
    quantile
        Values below this quantile count only as being below it; 0 uses every value.
    lags
        In steps. By default 0 and up to four more, as far as the dependence reaches.
    max_distance
        Pair the sites that are this close. By default each site is paired with its six nearest.
    replicates
        How many data sets to simulate and fit again, for the standard errors and to calibrate the check; 0 for none.
    rng
        A seed or a Generator.
    progress
        Show a progress bar on standard error.
    """
    options = FitOptions(**{name: value for name, value in locals().items() if name in FitOptions.__annotations__})
    generator = _checks.generator(rng)
    notes: list[str] = []
    record = record_of(data, sites, notes)
    reading = choose_margins(record.values, record.names, margins, float(quantile), notes)
    fitted = _Fitting(record, reading, options, generator, notes).run()
    for note in notes:
        warn(note)
    return fitted


@dataclass(frozen=True)
class _Fitting:
    record: Record
    margins: Margins
    options: FitOptions
    rng: np.random.Generator
    notes: list[str]

    @property
    def dt(self) -> float:
        return float(self.options.dt or self.record.step)

    def run(self) -> Fit:
        levels = levels_of(self.record.values, self.margins, self.rng)
        classes, theta, error = self._classes(levels)
        used = self._untied(classes)
        distance = np.linalg.norm(classes.h, axis=1)
        spacing = float(np.median(distance[distance > 0])) if distance.any() else 1.0
        everything, search = (Search(one, spacing, not self.margins.ranked) for one in (classes, classes[used]))
        optimum = search.maximise(levels, everything.start(theta, levels.scale, self.rng))
        if not optimum.converged:
            self.notes.append("The search for the best fit did not converge. Try another quantile, lags or seed.")
        parameters = Parameters(search, self.dt)
        undetermined = self._undetermined(parameters, optimum, dependent=(2 - theta > 0.02 + 4.5 * error)[used])
        unknown = [*undetermined, *["beta"] * self.margins.ranked]
        spread, by_chance = self._replicate(parameters, optimum.vector, wanted={*unknown} != {*parameters.names})
        table = pd.DataFrame({"estimate": parameters.values(optimum.vector), "std_error": spread}, parameters.names)
        table.loc[unknown] = np.nan
        names = np.array(self.record.names)
        check = pd.DataFrame({"source": names[classes.source], "target": names[classes.target], "lag": classes.lag})
        fitted = everything.coefficients(optimum.vector)[0]
        check = check.assign(distance=distance, empirical=theta, std_error=error, fitted=fitted, used=used)
        misfit = self._misfit(search, levels, optimum.vector)
        return Fit(
            parameters=table.rename_axis("parameter"),
            check=check,
            misfit=misfit,
            fits_well=self._judge(check, misfit, by_chance) and optimum.converged,
            margins="ranks" if self.margins.ranked else "frechet",
            quantile=self.margins.quantile,
            lags=tuple(np.unique(classes.lag).tolist()),
            dt=self.dt,
            notes=tuple(self.notes),
            _model=parameters.model(optimum.vector),
            _undetermined=undetermined,
            _setting=f"{counted(len(names), 'site')} over {self.record.values.shape[1]:,} steps",
            _geographic=self.record.geographic,
            _time_unit="step" if self.dt == 1 else "unit of time",
        )

    def _undetermined(self, parameters: Parameters, optimum: Optimum, dependent: np.ndarray) -> list[str]:
        unknown = parameters.undetermined(optimum) | parameters.unsupported(dependent)
        unknown[0] &= not self.margins.ranked  # ranks never tell beta, and the model does without it
        names = [name for name, flagged in zip(parameters.names, unknown, strict=True) if flagged]
        if names:
            cause = why_undetermined(parameters.search.classes, dependent)
            self.notes.append(f"The data do not determine {listed(names, 12)}. {cause}")
        return names

    def _classes(self, levels: Levels) -> tuple[Classes, np.ndarray, np.ndarray]:
        """The classes with enough data, and their empirical extremal coefficients and errors."""
        coordinates, quantile = self.record.coordinates, self.margins.quantile
        near = neighbours(coordinates, self.options.max_distance)
        lags = self.options.lags or default_lags(levels.excess, quantile, coordinates, near)
        if lags[-1] > levels.log.shape[1] // 2:
            raise InputError(f"The lag {lags[-1]:,} is over half the record. Give {option('lags')} in steps.")
        classes = classes_of(coordinates, near, lags)
        theta, error = empirical(levels.excess, quantile, classes)
        enough = ~np.isnan(theta)
        if not enough.any():
            raise InputError(
                "There is nothing to fit: no pair of series, at these lags, has ten extremes each while both are "
                f"observed. Use a longer record, a lower {option('quantile')}, or more sites and lags."
            )
        return classes[enough], theta[enough], error[enough]

    def _untied(self, classes: Classes) -> np.ndarray:
        ties = tied(self.record.values, classes)
        if ties.all():
            raise InputError("Every pair of series repeats its values exactly, so there is no likelihood to maximise.")
        if ties.any():
            first = int(np.flatnonzero(ties)[0])
            lag = int(classes.lag[first])
            source, target = (printable(self.record.names[one[first]]) for one in (classes.source, classes.target))
            velocity = ", ".join(f"{part:.4g}" for part in classes.h[first] / (max(lag, 1) * self.dt))
            cause = f"points to a velocity of exactly ({velocity}), or to copied values" if lag else "suggests a copy"
            self.notes.append(
                f"Values of {source} recur exactly at {target} {counted(lag, 'step')} later, which {cause}. Such ties "
                f"make the likelihood unbounded, so it leaves out {counted(int(ties.sum()), 'class', 'classes')}."
            )
        return ~ties

    def _replicate(self, parameters: Parameters, vector: np.ndarray, wanted: bool) -> tuple[np.ndarray, np.ndarray]:
        """The spread of the estimates, and the misfits, over data from the fitted model with the same gaps.

        Pairs overlap, so the curvature of their likelihood would give errors that are far too small.
        """
        if not (wanted and self.options.replicates):
            return np.full(len(vector), np.nan), np.empty(0)
        model, missing, q = parameters.model(vector), np.isnan(self.record.values), self.margins.quantile
        # Only the censored values may fall on the floor, which saves most of the simulation.
        floor = model.margin_quantile(2 * q - 1.3) if q > 0.7 else None
        estimates, misfits = [], []
        with progress_bar("Standard errors", self.options.replicates, self.options.progress) as advance:
            for _ in range(self.options.replicates):
                copy = model.simulate(
                    self.record.coordinates, steps=missing.shape[1], dt=self.dt, floor=floor, rng=self.rng
                )
                levels = levels_of(np.where(missing, np.nan, copy.to_numpy().T), self.margins, self.rng)
                again = parameters.search.maximise(levels, vector).vector
                estimates.append(parameters.values(again))
                misfits.append(self._misfit(parameters.search, levels, again))
                advance(1)
        return np.std(estimates, axis=0, ddof=1), np.array(misfits)

    def _misfit(self, search: Search, levels: Levels, vector: np.ndarray) -> float:
        """The worse of two checks. Coefficients show a wrong reach or lifetime; scores, a wrong track or profile."""
        theta, error = empirical(levels.excess, self.margins.quantile, search.classes)
        residuals = (theta - search.coefficients(vector)[0]) / np.maximum(error, 1e-3)
        checks = (np.nan_to_num(residuals), search.pulls(levels, vector))
        return max(float(np.sqrt(np.mean(scores**2))) for scores in checks)

    def _judge(self, check: pd.DataFrame, misfit: float, by_chance: np.ndarray) -> bool:
        logs = np.log(by_chance[by_chance > 0])
        limit = np.exp(logs.mean() + 3 * logs.std(ddof=1)) if len(logs) > 1 else _CLEAR_MISFIT
        if misfit <= limit:
            return True
        worst = check.loc[(check["empirical"] - check["fitted"]).abs().idxmax()]
        self.notes.append(
            f"The model fits badly: the misfit is {misfit:.1f} standard errors, and chance explains up to {limit:.1f}. "
            f"From {printable(worst['source'])} to {printable(worst['target'])} at lag {worst['lag']} its extremal "
            f"coefficient is {worst['fitted']:.2f} and the data's {worst['empirical']:.2f}. Storms may differ in "
            "velocity or size, or not be Gaussian. The estimates are then a compromise, and their errors too small."
        )
        return False
