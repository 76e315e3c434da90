"""Bias, standard errors and the check of `msv.fit`, over 20 data sets a row. Takes about three minutes.

Each data set has 5,000 steps of 0.5 on a 3 x 3 unit grid.
"""

import warnings
from dataclasses import replace

import numpy as np
from common import print_table

from tailwait import TailwaitWarning, msv

SITES = [(x, y) for x in range(3) for y in range(3)]
STORM = msv.Fixed(velocity=[0.8, -0.3], shape=[[2, 0.6], [0.6, 1]])
MODEL = msv.Model(beta=0.6, delta=0.4, attributes=STORM)
TRUTH = np.array([0.6, 0.4, 2, 0.6, 1, 0.8, -0.3])
WRONG = {
    "half the storms reversed": replace(
        MODEL, attributes=msv.Mixture(laws=[STORM, replace(STORM, velocity=[-0.8, 0.3])])
    ),
    "Student-t storms, df 3": replace(MODEL, kernel=msv.StudentT(df=3)),
}


def fits(model, **options):
    data_sets = (model.simulate(SITES, steps=5000, dt=0.5, rng=seed) for seed in range(20))
    return [msv.fit(data, SITES, lags=[0, 1, 2, 4], max_distance=1.5, **options) for data in data_sets]


def column(found, name):
    return np.array([fit.parameters[name] for fit in found])


def cells(values, form):
    return ["-" if np.isnan(value) else format(value, form) for value in values]


def failed(fit):
    return fit.parameters["estimate"].iloc[1:].isna().any() or any("converge" in note for note in fit.notes)


if __name__ == "__main__":
    warnings.simplefilter("ignore", TailwaitWarning)
    usual = fits(MODEL)
    ways = {
        "censored at 0.9": usual,
        "uncensored": fits(MODEL, quantile=0, replicates=0),
        "ranks, censored at 0.9": fits(MODEL, margins="ranks", replicates=0),
    }
    print_table(
        ["", *(f"`{name}`" for name in usual[0].parameters.index), "failed fits"],
        [
            ["truth", *cells(TRUTH, "g"), ""],
            *(
                [
                    f"bias, {way}",
                    *cells(column(found, "estimate").mean(0) / TRUTH - 1, "+z.1%"),
                    sum(map(failed, found)),
                ]
                for way, found in ways.items()
            ),
            ["s.d., censored at 0.9", *cells(column(usual, "estimate").std(axis=0, ddof=1), ".3f"), ""],
            ["mean `std_error`", *cells(column(usual, "std_error").mean(axis=0), ".3f"), ""],
        ],
    )
    checked = {"the fitted model": (usual, ways["uncensored"])}
    checked |= {name: (fits(model), fits(model, quantile=0, replicates=0)) for name, model in WRONG.items()}
    print_table(
        ["data from", "reported to fit badly", "with `quantile=0, replicates=0`"],
        [(name, *(f"{sum(not fit.fits_well for fit in way)} of 20" for way in both)) for name, both in checked.items()],
    )
