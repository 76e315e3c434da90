import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailwait as tw
from tailwait import InputError, msv
from tailwait.msv import _attributes, _exact, _sites, _truncated

KERNELS = [msv.Gaussian(), msv.StudentT(df=3)]


def profile(kernel, d):
    """phi(z), up to a constant."""
    df = getattr(kernel, "df", None)
    return lambda z: (1 + (z**2).sum(-1) / df) ** (-(df + d) / 2) if df else np.exp(-(z**2).sum(-1) / 2)


def naive_exact(model, sites, steps, dt, floor, rng):
    """Extremal functions on the natural scale, with every storm evaluated in every cell. Draws as `exact` does."""
    d, values = model.dimension, np.full((steps, len(sites)), floor)
    phi, proposals, size = profile(model.kernel, d), [], min(_exact.BATCH, values.size + 16)
    for cell in range(values.size):
        (step, site), arrival = divmod(cell, len(sites)), 0
        while True:
            if not proposals:
                proposals = [*zip(*_attributes.draw(model.attributes, size, rng), model.kernel._draw(size, d, rng))]  # noqa: B905
            arrival += rng.standard_exponential()
            if model.scale / arrival <= values[step, site]:
                break
            velocity, root, z = proposals.pop(0)
            lag = dt * (np.arange(steps) - step)[:, None]
            storm = model.scale / arrival * phi(z + (sites - sites[site] - lag[..., None] * velocity) @ root.T) / phi(z)
            storm *= lag >= -rng.standard_exponential() / model.delta
            if not (storm > values).ravel()[:cell].any():
                values = np.maximum(values, storm * (lag <= rng.standard_exponential() / model.delta))
                break
    return values


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("floor", [0.04, 3.0])
def test_exact_matches_its_naive_twin(monkeypatch, kernel, d, floor):
    monkeypatch.setattr(_exact, "BATCH", 37)
    laws = [msv.PaperLaw(dimension=d, speed_mean=0.5), msv.Fixed(velocity=np.zeros(d), shape=2)]
    model = msv.Model(beta=0.6, delta=0.4, attributes=msv.Mixture(laws=laws, weights=[3, 1]), kernel=kernel)
    sites = np.random.default_rng(d).uniform(0, 2, (4, d))
    fast = model.simulate(sites, steps=80, dt=0.5, floor=floor, rng=d)
    np.testing.assert_allclose(fast, naive_exact(model, sites, 80, 0.5, floor, np.random.default_rng(d)), rtol=1e-9)


@pytest.mark.parametrize("df", [0.0, 3.0])
@pytest.mark.parametrize("d", [1, 2, 3])
def test_truncated_matches_its_naive_twin(df, d):
    rng = np.random.default_rng(d)
    velocity, root = _attributes.draw(msv.PaperLaw(dimension=d), 30, rng)
    sites, origin, birth = rng.uniform(0, 3, (4, d)), rng.uniform(0, 3, (30, d)), rng.uniform(0, 50, 30)
    height, death = 1 / rng.random(30), birth + rng.exponential(10, 30)
    fast, slow = np.zeros((2, 4, 50))
    _truncated.enter(fast, sites, (height, origin, birth, death, velocity, root), df)
    phi = profile(msv.StudentT(df=df) if df else None, d)
    for storm, step in np.ndindex(30, 50):
        if birth[storm] <= step < death[storm]:
            offset = sites - origin[storm] - velocity[storm] * (step - birth[storm])
            slow[:, step] = np.maximum(slow[:, step], height[storm] * phi(offset @ root[storm].T))
    np.testing.assert_allclose(fast, slow, rtol=1e-9, atol=1e-290)


def score(happened, law):
    """Observed minus expected, in standard errors. Steps are dependent, so these come from batch means."""
    value, error = law if isinstance(law, msv.Estimate) else (law, 0)
    means = [batch.mean() for batch in np.array_split(happened, 50)]
    return (happened.mean() - value) / np.hypot(stats.sem(means), error)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("random", [False, True])
def test_simulator_agrees_with_the_laws(kernel, d, random):
    shape = np.array([[2, 0.6, 0.2], [0.6, 1, 0], [0.2, 0, 1.5]])[:d, :d]
    fixed = msv.Fixed(velocity=[0.8, -0.3, 0.2][:d], shape=shape)
    law = msv.PaperLaw(dimension=d, shape_scale=shape / 7, speed_mean=0.8, angle_rate=2) if random else fixed
    model = msv.Model(beta=0.6, delta=0.4, attributes=law, kernel=kernel, draws=20_000)
    sites = np.array([[0, 0, 0], [1, 0.5, 0.2], [0.5, -0.5, 0]])[:, :d]
    rng = np.random.default_rng([d, random, KERNELS.index(kernel)])  # one stream would give every case the same luck
    a, b, c = model.simulate(sites, steps=100_000, dt=0.5, rng=rng).to_numpy().T
    quiet = np.lib.stride_tricks.sliding_window_view(c, 5).max(axis=1) <= 2
    triple = (a[:-2] <= 2) & (b[2:] <= 3) & (c[1:-1] <= 4)
    scores = [
        *(score(series <= level, model.margin_cdf(level)) for series, level in [(a, 0.5), (b, 2), (c, 50)]),
        score(quiet, model.waiting_time_sf(2, 2, dt=0.5, return_error=True)),
        score((a <= 2) & (b <= 3), model.pair_cdf(2, 3, sites[1], return_error=True)),
        score((a[:-2] <= 2) & (b[2:] <= 3), model.pair_cdf(2, 3, sites[1], 1, return_error=True)),
        score((a[2:] <= 2) & (b[:-2] <= 3), model.pair_cdf(2, 3, sites[1], -1, return_error=True)),
        score(triple, model.cdf([2, 3, 4], sites, [0, 1, 0.5], return_error=True)),
    ]
    assert np.abs(scores).max() < 4


def test_the_first_step_already_has_the_models_law(model_with):
    model, rng = model_with(), np.random.default_rng(0)
    first = [model.simulate([[0, 0], [1, 0]], steps=1, rng=rng).iloc[0].max() for _ in range(600)]
    assert stats.kstest(first, lambda y: model.pair_cdf(y, y, [1, 0])).pvalue > 0.001


def test_ties_on_the_storms_track(model_with):
    model = model_with()
    a, b = model.simulate([[0, 0], [0.8, -0.3]], steps=50_000, rng=0).to_numpy().T
    assert abs(score(np.isclose(a[:-1], b[1:], rtol=1e-9) & (b[1:] > 2), 0.318157)) < 4


def test_a_floor_censors_and_leaves_the_rest_exact(model_with, grid):
    model = model_with()
    values = model.simulate(grid, steps=50_000, floor=10, rng=0)["s5"].to_numpy()
    assert values.min() == 10
    assert abs(score(values == 10, model.margin_cdf(10))) < 4
    assert abs(score(values <= 30, model.margin_cdf(30))) < 4


def test_the_truncated_recipe_loses_the_tail_as_computed():
    study = msv.preset("paper")
    data = study.model.simulate([[5, 5], [1, 1]], steps=300_000, method="truncated", box=study.box, rng=0)
    for name, level in [("s1", 16.35), ("s2", 9.13)]:
        assert abs(score(data[name].to_numpy() <= level, 0.995)) < 4
    for name, level in [("s1", 0.738), ("s2", 0.307)]:
        assert abs(score(data[name].to_numpy() <= level, 0.9)) < 4


def test_the_table_is_named_timed_repeatable_and_ready_for_analyze(model_with):
    sites = pd.DataFrame({"Site": ["a", "b"], "Y": [0, 0], "X": [0, 1]})
    data = model_with().simulate(sites, steps=2000, dt=0.1, rng=1)
    assert list(data.columns) == ["a", "b"]
    assert list(data.index[:4]) == [0, 0.1, 0.2, 0.3]
    np.testing.assert_array_equal(data, model_with().simulate([[0, 0], [1, 0]], steps=2000, dt=0.1, rng=1))
    assert list(tw.analyze(data, sites=sites, test="welch").pairs["distance"]) == [1, 1]


@pytest.mark.parametrize("lon", [10, 179.9])
def test_degrees_become_kilometres_east_and_north(lon):
    sites = pd.DataFrame({"lat": [60, 60, 61], "lon": (np.array([0, 1, 0]) + lon + 180) % 360 - 180})
    flat = _sites.parse_sites(sites).flat()
    np.testing.assert_allclose(flat[1:] - flat[0], [[55.6, 0], [0, 111.2]], atol=0.7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": [[0, 0, 0]]}, "3 coordinates each, but the model has 2"),
        ({"sites": pd.DataFrame({"x": [0, 1], "y": [0, None]}, ["a", "b"])}, "missing for b"),
        ({"sites": pd.DataFrame({"x": [0, 1], "y": [0, 0]}, ["a", "a"])}, "More than one site is named a"),
        ({"sites": pd.DataFrame({"east": [0]})}, "lat and lon"),
        ({"sites": pd.DataFrame({"lat": [120], "lon": [0]})}, "swapped"),
        ({"steps": 10**13}, "GB.*fewer steps"),
        ({"steps": 0}, "steps"),
        ({"dt": -1}, "dt"),
        ({"rng": "seed"}, "rng"),
        ({"method": "fast"}, "'exact', 'truncated'"),
        ({"box": (0, 1)}, "no effect"),
        ({"method": "truncated"}, "needs box"),
        ({"method": "truncated", "box": (0, 1e9)}, "Shrink"),
    ],
)
def test_bad_requests(model_with, changes, message):
    with pytest.raises(InputError, match=message):
        model_with().simulate(**{"sites": [[0, 0]], "steps": 10} | changes)
