import numpy as np
import pytest
from scipy import integrate, stats

from tailwait import InputError, msv

H = [1, 0.5]
T3 = msv.StudentT(df=3)
KERNELS = [msv.Gaussian(), T3]
POINTS = {"levels": [2, 3, 4], "sites": [[0, 0], H, [0.5, -0.5]], "times": [0, 1, 0.5]}

REFERENCE = {
    1: (lambda g, t: g.margin_cdf(2), 0.472367),
    2: (lambda g, t: g.waiting_time_atom(2), 0.527633),
    3: (lambda g, t: [g.waiting_time_sf(2, 2), g.running_max_cdf(2, 2)], [0.139114] * 2),
    4: (lambda g, t: [t.waiting_time_sf(2, 2), t.running_max_cdf(2, 2)], [0.146096] * 2),
    5: (lambda g, t: g.waiting_time_mean(2), 0.772810),
    6: (lambda g, t: g.waiting_time_var(2), 1.931459),
    7: (lambda g, t: [g.pair_cdf(2, 3, H, 1), g.cdf([2, 3], [[0, 0], H], [0, 1])], [0.368898] * 2),
    8: (lambda g, t: t.pair_cdf(2, 3, H, 1), 0.374530),
    9: (lambda g, t: g.extremal_coefficient(H, 1), 1.575680),
    10: (lambda g, t: g.pickands(0.25, H, 1), 0.848371),
    12: (lambda g, t: g.tie_probability([0.8, -0.3], 1, above=[2, 0]), [0.318157, 0.504121]),
    13: (lambda g, t: 10 * g.pair_pdf(2, 3, H, 1), 0.223254),
    14: (lambda g, t: -np.log(g.gap_bound(4, 2, 3, [H, [-1, -0.5]])), [0.244697] * 2),
    15: (lambda g, t: t.extremal_coefficient(H, 1), 1.553807),
}


@pytest.mark.parametrize("number", REFERENCE)
def test_exact_reference_values(model_with, number):
    law, expected = REFERENCE[number]
    assert law(model_with(), model_with(kernel=T3)) == pytest.approx(expected, abs=5.1e-7)


def test_reference_value_11_three_points(model_with):
    value, error = model_with(draws=1_000_000).cdf(**POINTS, return_error=True)
    assert error == pytest.approx(0.00011, rel=0.4)
    assert abs(value - 0.356517) < 4 * error


def test_reference_value_16_the_papers_law():
    value, error = msv.preset("paper").model.extremal_coefficient([0, 0.5], return_error=True)
    assert 0 < error < 0.0006
    assert abs(value - 1.470506) < 4 * error


def test_sweep_constant_of_the_papers_law():
    value, error = msv.preset("paper").model.waiting_time_sf(10, 0.2, return_error=True)
    assert abs(value - np.exp(-1 - 10 * (1 / 120 + 0.101859))) < 4 * error


@pytest.mark.parametrize(("rate", "east"), [(0.5, 0.62253), (2, 0.95687)])
def test_the_papers_law_has_its_stated_parts(rate, east):
    scale = np.array([[2, 0.5], [0.5, 1]])
    velocity, shape = msv.PaperLaw(angle_rate=rate, shape_scale=scale).sample(50_000, np.random.default_rng(0))
    assert np.mean(velocity[:, 0] > 0) == pytest.approx(east, abs=0.008)
    assert stats.kstest(np.hypot(*velocity.T), stats.invgauss(0.2, scale=0.5).cdf).pvalue > 0.001
    assert shape.mean(axis=0) == pytest.approx(7 * scale, abs=0.12)
    assert shape.var(axis=0) == pytest.approx(stats.wishart(7, scale).var(), rel=0.05)


def test_monte_carlo_is_seeded_and_its_error_honest(model_with):
    def estimate(seed):
        model = model_with(attributes=msv.PaperLaw(), draws=400, seed=seed)
        return model.waiting_time_var(2, return_error=True)

    values, errors = np.transpose([estimate(seed) for seed in range(60)])
    assert estimate(0).value == values[0]
    assert errors.mean() == pytest.approx(values.std(), rel=0.3)
    assert model_with().waiting_time_var(2, return_error=True).error == 0


def test_on_a_grid(model_with):
    model = model_with()
    assert [model.waiting_time_sf(2, 2, dt=dt) for dt in (0.5, 0.02)] == pytest.approx([0.16567, 0.14014], abs=6e-6)
    assert model.waiting_time_sf(0.3, 2, dt=0.1) == model.waiting_time_sf(0.39, 2, dt=0.1)
    assert model.waiting_time_sf(-1, 2, dt=0.1) == 1
    times = 0.5 * np.arange(400)
    masses = -np.diff(model.waiting_time_sf(times, 2, dt=0.5), prepend=1)
    for order in (1, 2, 3, 4):
        assert model.waiting_time_moment(order, 2, dt=0.5) == pytest.approx(masses @ times**order)
        assert model.waiting_time_moment(order, 2, dt=1e-7) == pytest.approx(model.waiting_time_moment(order, 2), 1e-5)


def naive_overlap(df, d, apart, y1, y2):
    """The integral of the lower of two densities, along the line of their centres and out from it."""
    angles = (np.arange(-500, 500) + 0.5) * np.pi / 1000
    along, out = np.meshgrid(np.tan(angles), np.tan(angles[500:]))
    out = out * (d > 1)
    peak = stats.multivariate_t(np.zeros(d), df=df).pdf(np.zeros(d))
    first, second = (peak * (1 + ((along - at) ** 2 + out**2) / df) ** (-(df + d) / 2) for at in (0, apart))
    rings = {1: 1, 2: 2, 3: 2 * np.pi * out, 4: 4 * np.pi * out**2}[d]
    lines = (rings * np.minimum(first / y1, second / y2) * (1 + along**2)).sum(axis=1) * np.pi / 1000
    return lines[0] if d == 1 else lines @ (1 + out[:, 0] ** 2) * np.pi / 1000


@pytest.mark.parametrize(("df", "d"), [(2, 1), (2, 2), (3, 3), (30, 2), (5, 4)])
def test_student_t_pairs_match_direct_integration(df, d):
    attributes = msv.Fixed(velocity=np.zeros(d), shape=1)
    model = msv.Model(beta=1, delta=1, attributes=attributes, kernel=msv.StudentT(df=df))
    for apart, y1, y2 in [(1, 2, 3), (0.2, 1, 9), (3, 5, 1), (1.5, 2, 2.000001)]:
        overlap = 1 / y1 + 1 / y2 + np.log(model.pair_cdf(y1, y2, apart * np.eye(d)[0]))
        assert overlap == pytest.approx(naive_overlap(df, d, apart, y1, y2), abs=2e-6)


@pytest.mark.parametrize("df", [0.1, 1, 1e6])
def test_student_t_pairs_at_equal_levels_give_the_extremal_coefficient(model_with, df):
    model, h = model_with(kernel=msv.StudentT(df=df)), np.outer([0, 1e-6, 0.1, 1, 10, 1e4], H)
    assert 2 * model.pickands(0.5, h) == pytest.approx(model.extremal_coefficient(h), abs=1e-6)


@pytest.mark.parametrize("kernel", KERNELS)
def test_density_is_the_derivative_of_the_cdf(model_with, kernel):
    laws = [msv.Fixed(velocity=velocity, shape=1) for velocity in (H, [0, 0.3])]
    model, step = model_with(kernel=kernel, attributes=msv.Mixture(laws=laws, weights=[1, 3])), 1e-3
    corners = model.pair_cdf([[2 - step], [2 + step]], [3 - step, 3 + step], H, 1)
    assert model.pair_pdf(2, 3, H, 1) == pytest.approx(np.diff(np.diff(corners), axis=0).item() / 4 / step**2, 1e-4)


@pytest.mark.parametrize("kernel", KERNELS)
def test_an_infinite_level_drops_its_point(model_with, kernel):
    model = model_with(kernel=kernel)
    value, error = model.cdf(**POINTS | {"levels": [[2, 3, np.inf], [np.inf] * 3]}, return_error=True)
    assert abs(value[0] - model.pair_cdf(2, 3, H, 1)) < 4 * error[0]
    assert value[1] == 1
    assert model.pair_cdf(2, np.inf, H, 1) == pytest.approx(model.margin_cdf(2))
    assert model.cdf([2], [H]) == pytest.approx(model.margin_cdf(2))
    assert model.pickands([0, 1], H, 1) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("changes", "h", "levels", "t", "storms"),
    [
        ({}, [-3.2, 1.2], (2, 2), 6, 0.1257),
        ({"beta": 3, "delta": 2}, [-1, -0.5], (2, 3), 2, 0.0061),
        ({"beta": 5, "delta": 5, "attributes": msv.Fixed(velocity=[20, 0], shape=1)}, [1, 0.3], (10, 10), 1, 0.5199),
    ],
)
def test_gap_bounds_where_the_printed_ones_fail(model_with, changes, h, levels, t, storms):
    model = model_with(**changes)
    either, forward, backward = (model.gap_bound(t, *levels, h, order=one) for one in ("either", "forward", "backward"))
    assert -np.log(either) == pytest.approx(storms, abs=5e-5)
    assert (forward, backward) == ((either, 1) if h[0] > 0 else (1, either))


def test_student_t_gap_bound_matches_direct_integration(model_with):
    model = model_with(kernel=T3, attributes=msv.Fixed(velocity=[2, 0], shape=1))
    density = stats.multivariate_t([0, 0], df=3).pdf
    across = integrate.quad(lambda w: min(density([0, w]) / 2, density([0, w - 0.7]) / 3), -np.inf, np.inf)[0]
    expected = 1.5 * (4 - 0.5) * np.exp(-0.4 * 0.5) * 2 * across
    assert -np.log(model.gap_bound(4, 2, 3, [1, 0.7])) == pytest.approx(expected, 1e-6)
    assert model_with(velocity=[0, 0], kernel=T3).gap_bound(4, 2, 3, H) == 1


def test_ties_survive_rounding_of_the_lag(model_with):
    assert model_with(velocity=[0.1, 0]).tie_probability([0.3, 0], 3) > 0.1
    assert model_with().tie_probability(H, 1) == 0


@pytest.mark.parametrize("changes", [{}, {"attributes": msv.PaperLaw(), "draws": 40}])
def test_laws_broadcast(model_with, changes):
    model = model_with(**changes)
    laws = [
        lambda a, b: model.waiting_time_sf(a, b, dt=0.5),
        lambda a, b: model.waiting_time_var(a * b),
        lambda a, b: model.pair_cdf(a, 2, H, b),
        lambda a, b: model.pair_pdf(2, a, np.multiply.outer(b, H)),
        lambda a, b: model.tie_probability(H, a, above=b),
        lambda a, b: model.extremal_coefficient(np.multiply.outer(a, H), b),
        lambda a, b: model.pickands(1 / a, H, b),
        lambda a, b: model.gap_bound(a, b, 2, H),
        lambda a, b: model.cdf(np.multiply.outer(a * b, [1, 2]), [[0, 0], H]),
        lambda a, b: model.cdf(np.multiply.outer(a * b, [1, 2, 3]), POINTS["sites"]),
    ]
    for law in laws[: None if changes else -1]:
        one_by_one = [[law(a, b) for b in (1, 2, 3)] for a in (2, 4)]
        assert isinstance(one_by_one[0][0], float)
        np.testing.assert_allclose(law(np.array([[2], [4]]), np.array([1, 2, 3])), one_by_one)


def test_quantiles_invert_the_margin(model_with):
    model = model_with()
    assert model.margin_cdf(model.margin_quantile([0, 0.3, 1])) == pytest.approx([0, 0.3, 1])


class Own:
    dimension = 2

    def __init__(self, shape=((2, 0.6), (0.6, 1)), velocity=(0.8, -0.3)):
        self.shape, self.velocity = shape, velocity

    def sample(self, size, rng):
        return np.tile(self.velocity, (size, 1)), np.tile(self.shape, (size, 1, 1))


def test_a_law_of_ones_own(model_with, grid):
    own = model_with(attributes=Own(), draws=80)
    assert own.pair_cdf(2, 3, H, 1) == pytest.approx(0.368898, abs=1e-6)
    assert own.simulate(grid, steps=50, rng=0).equals(model_with().simulate(grid, steps=50, rng=0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda make: msv.Fixed(velocity=H, shape=[[1, 2], [2, 1]]), "not positive definite.*-1"),
        (lambda make: msv.Fixed(velocity=H, shape=0), "not positive definite"),
        (lambda make: msv.Fixed(velocity=H, shape=[[1, 0.2], [0, 1]]), "not symmetric"),
        (lambda make: msv.Fixed(velocity=H, shape=np.eye(3)), "2 x 2"),
        (lambda make: msv.Fixed(velocity=[1, np.nan], shape=1), "missing"),
        (lambda make: msv.PaperLaw(shape_df=1), "must exceed 1"),
        (lambda make: msv.PaperLaw(angle_rate=0), "angle_rate must be a positive"),
        (lambda make: msv.Mixture(laws=[Own(), msv.PaperLaw(dimension=3)]), "one dimension"),
        (lambda make: msv.Mixture(laws=[Own()], weights=[-1]), "none negative"),
        (lambda make: msv.StudentT(df=0), "df must be a positive"),
        (lambda make: make(beta=0), "beta must be a positive"),
        (lambda make: make(delta=-1), "delta must be a positive"),
        (lambda make: make(delta=np.nan), "delta must be a positive"),
        (lambda make: make(kernel="t"), "msv.StudentT"),
        (lambda make: make(attributes=msv.PaperLaw), "An attribute law is"),
        (lambda make: make(draws=10**15), "GB"),
        (lambda make: make(attributes=Own(shape=[[1, 2], [2, 1]])).waiting_time_mean(1), "Own.sample is not positive"),
        (lambda make: make(attributes=Own(velocity=[1])).waiting_time_mean(1), "must return"),
        (lambda make: make().extremal_coefficient([1, 2, 3]), "2 dimensions"),
        (lambda make: make().pair_cdf([1, 2], [1, 2, 3], H), "do not broadcast"),
        (lambda make: make().pair_cdf(np.ones((10**6, 1)), np.ones(10**6), H), "GB"),
        (lambda make: make().cdf([1, 2], POINTS["sites"]), "per point"),
        (lambda make: make().waiting_time_sf(1, 0), "level must be positive"),
        (lambda make: make().pickands(2, H), "between 0 and 1"),
    ],
)
def test_bad_input(model_with, call, message):
    with pytest.raises(InputError, match=message):
        call(model_with)
