import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import tailwait as tw
from tailwait import InputError, TailwaitWarning, msv
from tailwait.msv import _classes, _margins, _parameters, _refits, _search

TRUTH = np.array([0.6, 0.4, 2, 0.6, 1, 0.8, -0.3])
SPREAD = np.array([0.064, 0.038, 0.13, 0.077, 0.112, 0.010, 0.012])
"""Of the estimates from 5,000 steps on the grid, censored at 0.9."""


@pytest.fixture(scope="module")
def draw(grid):
    return lambda model, sites=grid, **more: model.simulate(sites, **{"steps": 5000, "dt": 0.5, "rng": 0} | more)


@pytest.fixture(scope="module")
def data(draw, model_with):
    return draw(model_with())


def quick(data, sites, **options):
    return msv.fit(data, sites, **{"lags": [0, 1, 2, 4], "max_distance": 1.5, "replicates": 0} | options)


@pytest.fixture(scope="module")
def usual(data, grid):
    return quick(data, grid)


def assert_near(fit, truth=TRUTH, spread=SPREAD):
    known = slice(fit.margins == "ranks", None)
    np.testing.assert_array_less((np.abs(fit.parameters["estimate"].to_numpy() - truth) / spread)[known], 4)


def naive_log_likelihood(model, values, classes, threshold):
    """From the model's own CDF and density, pair by pair."""
    total = 0
    for row in range(len(classes)):
        lags = (classes.h[row], classes.lag[row])
        for pair in zip(*classes.pairs(values, row), strict=True):
            if np.isnan(pair).any():
                continue
            above, y = np.greater(pair, threshold), np.maximum(pair, threshold)
            if above.all():
                chance = model.pair_pdf(*y, *lags)
            elif above.any():
                chance = (model.pair_cdf(*y + 1e-5 * above, *lags) - model.pair_cdf(*y - 1e-5 * above, *lags)) / 2e-5
            else:
                chance = model.pair_cdf(*y, *lags)
            total += np.log(chance * np.prod(y[above] ** 2))
    return total


@pytest.mark.parametrize("quantile", [0, 0.6])
@pytest.mark.parametrize("d", [1, 2, 3])
def test_likelihood_and_gradient_match_the_naive_twin(quantile, d):
    rng = np.random.default_rng(d)
    sites = 1.5 * np.eye(3)[:, :d] + [[0], [0], [-1]]
    search = _search.Search(_classes.classes_of(sites, np.ones((3, 3), bool), [0, 2]), 1.0, True)
    vector = rng.normal(0, 0.3, 2 + d * (d + 3) // 2)
    model = _parameters.Parameters(search, 1.0).model(vector)
    values = model.simulate(sites, steps=25, rng=rng).mask(rng.random((25, 3)) < 0.1).to_numpy().T
    levels = _margins.levels_of(values, _margins.Margins(False, quantile), rng)
    value, gradient, _ = search.evaluate(levels, vector)
    threshold = np.nanquantile(values, quantile) if quantile else 0
    assert value == pytest.approx(naive_log_likelihood(model, values, search.classes, threshold), abs=1e-3)
    numeric = optimize.approx_fprime(vector, lambda x: search.evaluate(levels, x)[0], 1e-7)
    assert gradient == pytest.approx(numeric, abs=1e-3)


def test_defaults_recover_the_model_with_errors_and_a_check(data, grid):
    fit = msv.fit(data, grid, replicates=15, jobs=1)
    assert_near(fit)
    assert (fit.margins, fit.dt, fit.fits_well, fit.notes) == ("frechet", 0.5, True, ())
    assert fit.parameters["std_error"].to_numpy() == pytest.approx(SPREAD, rel=0.6)
    row = fit.check.query("source == 's1' and target == 's4' and lag == 2").iloc[0]
    assert row["fitted"] == pytest.approx(fit.model.extremal_coefficient([1, 0], 1), abs=1e-5)
    assert abs(row["empirical"] - row["fitted"]) < 4 * row["std_error"]
    assert "velocity_x" in repr(fit)


def test_threads_do_not_change_the_result(data, grid):
    one, two = (
        quick(data.iloc[:1000, [0, 1, 3]], grid[[0, 1, 3]], lags=[0, 1], replicates=10, jobs=jobs).parameters
        for jobs in (1, 2)
    )
    pd.testing.assert_frame_equal(one, two)


def test_the_spread_of_shortened_copies_is_scaled_to_the_whole_record(monkeypatch, draw, model_with, grid):
    sites, estimates, lengths = grid[[0, 1, 3]], [], set()
    long = draw(model_with(), sites, steps=45_000)
    refit, simulate = _refits.Refits._one, msv.Model.simulate

    def noting_estimates(self, rng):
        found = refit(self, rng)
        estimates.append(found[0])
        return found

    def noting_length(self, sites, **options):
        lengths.add(options["steps"])
        return simulate(self, sites, **options)

    monkeypatch.setattr(_refits.Refits, "_one", noting_estimates)
    monkeypatch.setattr(msv.Model, "simulate", noting_length)
    errors = quick(long, sites, lags=[0, 1], replicates=10).parameters["std_error"]
    assert lengths == {20_000}
    np.testing.assert_allclose(errors, np.std(estimates, axis=0, ddof=1) * np.sqrt(20_000 / 45_000))


def test_real_margins_are_ranked(data, grid):
    skewed = np.log(data) * np.arange(1, 10) + 5
    fit = quick(skewed, grid)
    assert fit.margins == "ranks"
    assert np.isnan(fit.parameters.loc["beta", "estimate"])
    assert fit.model.scale == 1
    assert_near(fit)
    pd.testing.assert_frame_equal(fit.parameters, quick(data, grid, margins="ranks").parameters)
    assert _margins.choose_margins((data * np.linspace(1, 2, 9)).to_numpy().T, list(data), "auto", 0.9, []).ranked
    with pytest.warns(TailwaitWarning, match="do not look Fréchet"):
        quick(skewed.iloc[:, [0, 1, 3]], grid[[0, 1, 3]], margins="frechet", lags=[0, 1])


def test_frechet_margins_are_recognised_in_every_data_set(draw, model_with):
    data_sets = (draw(model_with(), rng=seed).to_numpy().T for seed in range(25))
    assert not any(_margins.choose_margins(values, list("abcdefghi"), "auto", 0.9, []).ranked for values in data_sets)


def test_units_only_rescale_the_estimates(data, grid, usual):
    fit = quick(data, 1000 * grid + 5e6, dt=1800, max_distance=1500)
    factors = [3600, 3600, 1e6, 1e6, 1e6, 3.6, 3.6]
    np.testing.assert_allclose(fit.parameters["estimate"] * factors, usual.parameters["estimate"], 1e-3)


def test_missing_values_and_sites_by_name(data, grid):
    holed = data.mask(np.random.default_rng(0).random(data.shape) < 0.2).assign(empty=np.nan, nowhere=data["s1"])
    holed.iloc[:2000, 0] = np.nan
    sites = pd.DataFrame([*grid, (5, 5)], [*data.columns, "empty"], ["x", "y"]).iloc[::-1]
    fit = quick(holed, sites.reset_index(names="gauge"))
    assert_near(fit, spread=1.3 * SPREAD)
    assert [note.split(": ")[-1] for note in fit.notes] == ["nowhere.", "empty."]


@pytest.mark.parametrize("d", [1, 3])
def test_other_dimensions(draw, d):
    model = msv.Model(beta=0.6, delta=0.4, attributes=msv.Fixed(velocity=[0.7, -0.3, 0.2][:d], shape=1.5))
    sites = np.random.default_rng(0).uniform(0, 2, (8, d))
    found = msv.fit(draw(model, sites), sites, replicates=0).model.attributes
    assert found.velocity == pytest.approx(model.attributes.velocity, abs=0.06)
    np.testing.assert_allclose(found.shape, model.attributes.shape, atol=0.4)


def test_trap_local_optima(data, grid, usual):
    estimates = [fit.parameters["estimate"] for fit in (usual, *(quick(data, grid, rng=seed) for seed in (1, 2, 3)))]
    np.testing.assert_array_less(np.ptp(estimates, axis=0), 0.05 * SPREAD)


def test_trap_ties(draw, model_with, grid):
    with pytest.warns(TailwaitWarning, match=r"velocity of exactly \(1, 0\).*6 classes"):
        fit = quick(draw(model_with(velocity=[1, 0])), grid)
    assert set(fit.check.query("not used")["lag"]) == {2}
    assert_near(fit, [*TRUTH[:5], 1, 0], 1.5 * SPREAD)


@pytest.mark.parametrize("margins", ["frechet", "ranks"])
def test_trap_rounding_is_not_storms_at_rest(data, grid, margins):
    fit = quick(data.round(1), grid, quantile=0, margins=margins)
    assert fit.check["used"].all()
    assert_near(fit)


def test_gauges_of_different_resolution_are_not_ties(data, grid):
    steps = np.array([2.5, 0.1, 2.5] * 3)
    assert quick((data / steps).round() * steps, grid).check["used"].all()


def test_trap_floor_values_are_censored(draw, model_with, grid):
    with pytest.warns(TailwaitWarning, match="equal its lowest"):
        fit = quick(draw(model_with(), floor=8), grid, quantile=0)
    assert fit.quantile > 0.82
    assert_near(fit)


@pytest.mark.parametrize("wrong", ["two directions", "student-t"])
def test_trap_a_wrong_model_is_reported(draw, model_with, grid, wrong):
    both = msv.Mixture(laws=[model_with(velocity=v).attributes for v in ([0.8, -0.3], [-0.8, 0.3])])
    model = model_with(attributes=both) if wrong == "two directions" else model_with(kernel=msv.StudentT(df=3))
    with pytest.warns(TailwaitWarning, match="fits badly"):
        fit = quick(draw(model), grid, quantile=0.5)
    assert not fit.fits_well
    assert "Do not rely" in fit.summary()


@pytest.mark.parametrize(
    ("rows", "stretch", "lags", "known", "cause"),
    [
        ([4], 1, [0, 1, 2], "beta delta", "Single sites"),
        ([0, 3, 6], 1, [0, 1, 2], "beta delta shape_xx", "on one line"),
        ([0, 4, 8], 1, [0, 1, 2], "beta delta", "on one line"),
        ([0, 1, 3], 1, [0], "shape_xx shape_xy shape_yy", "Add a positive lag"),
        ([0, 1, 3], 100, [0, 1, 2], "beta delta", "too far apart"),
    ],
)
def test_what_the_sites_cannot_identify_is_left_empty(draw, model_with, grid, rows, stretch, lags, known, cause):
    sites, replicates = stretch * grid[rows], 10 if lags == [0] else 0
    with pytest.warns(TailwaitWarning, match=f"do not determine.*{cause}"):
        fit = msv.fit(draw(model_with(), sites), sites, lags=lags, replicates=replicates)
    assert list(fit.parameters["estimate"].dropna().index) == known.split()
    assert list(fit.parameters["std_error"].dropna().index) == (known.split() if replicates else [])
    with pytest.raises(InputError, match="do not determine"):
        _ = fit.model


def test_three_sites_and_two_lags_identify_everything(data, grid):
    assert_near(quick(data.iloc[:, [0, 1, 3]], grid[[0, 1, 3]], lags=[0, 1]), spread=3 * SPREAD)


def test_noise_gives_no_estimates(grid):
    fit = msv.fit(np.random.default_rng(0).normal(size=(3000, 9)), grid)
    assert fit.parameters.isna().all(axis=None)


def test_a_trend_is_not_a_storm(grid):
    rising = np.arange(1000)[:, None] + np.random.default_rng(0).normal(size=(1000, 9))
    with pytest.warns(TailwaitWarning, match="Remove any trend"):
        assert not quick(rising, grid).fits_well


def test_a_saturated_gauge_is_reported(data, grid):
    with pytest.warns(TailwaitWarning, match="extremes of s2 equal the highest"):
        quick(data.assign(s2=data["s2"].clip(upper=20)), grid)


def test_real_rain(shared_data):
    rain = tw.read(shared_data / "precip_colorado64_1990_2019.csv.gz").iloc[:, ::6]
    fit = msv.fit(rain, pd.read_csv(shared_data / "precip_colorado64_sites.csv"), replicates=0)
    assert fit.margins == "ranks"
    assert fit.check["used"].all()
    assert not fit.fits_well
    assert "km per step" in fit.summary()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data.iloc[:, :4], {}, "4 series but 9 sites"),
        (lambda data: data.iloc[:50], {}, "at least 100 steps"),
        (lambda data: data.drop(data.index[7:9]), {}, "3.0 is followed by 4.5"),
        (lambda data: data.iloc[::-1], {}, "do not rise evenly"),
        (lambda data: data.assign(s1="rain"), {}, "holds numbers: s1"),
        (lambda data: data.assign(s2=np.inf), {}, "infinite values in s2"),
        (lambda data: data * 0, {}, "No series can be fitted"),
        (lambda data: -data, {"margins": "frechet"}, "positive"),
        (lambda data: "data.csv", {}, "tw.read"),
        (lambda data: data, {"quantile": 0.9999}, "nothing to fit"),
        (lambda data: data, {"quantile": 90}, "quantile"),
        (lambda data: data, {"lags": [0.5]}, "whole number"),
        (lambda data: data, {"lags": [4000]}, "half the record"),
        (lambda data: data, {"dt": 0}, "dt"),
        (lambda data: data, {"replicates": 2}, "10 or more"),
    ],
)
def test_bad_input(data, grid, change, options, message):
    with pytest.raises(InputError, match=message):
        quick(change(data), grid, **options)


def test_sites_with_other_names_are_not_matched_by_position(data, grid):
    with pytest.raises(InputError, match="has the name of a series"):
        quick(data, pd.DataFrame(grid, list("abcdefghi"), ["x", "y"]))
