from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import tailwait as tw
from samples import HOSTILE_NAMES, linked
from tailwait import plot
from tailwait._api.result import findings_of, result_of
from tailwait._viz.arrange import Places, by_cluster
from tailwait._viz.names import labels
from tailwait._viz.scales import STATISTICS, WARPS, Scale
from viz.artists import end_points
from viz.by_hand import NAMES, after_welch, with_sites

SOURCE, TARGET = HOSTILE_NAMES[:2]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def drawn_text(ax):
    """Every piece of text as the renderer gets it, with its box."""
    figure, seen = ax.figure, []
    figure.get_layout_engine().execute(figure)
    renderer = figure.canvas.get_renderer()

    def record(gc, x, y, text, font, angle, ismath=False, mtext: Text = None):
        assert not ismath
        seen.append((text, mtext and mtext.get_window_extent()))

    renderer.draw_text = record
    figure.set_layout_engine("none")
    figure.draw(renderer)
    del renderer.draw_text
    return seen


def assert_legible(ax):
    boxes = [(text, box.padded(-1.5)) for text, box in drawn_text(ax) if box is not None and text.strip()]
    frame = ax.figure.bbox
    assert [text for text, box in boxes if not (frame.contains(*box.p0) and frame.contains(*box.p1))] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


def names_along(axis):
    return [label.get_text().replace(r"\$", "$") for label in axis.get_ticklabels()]


@pytest.mark.parametrize("order", ["input", "cluster", "group"])
def test_matrix_puts_each_value_and_dot_under_its_names(hostile, order):
    ax = plot.matrix(hostile, "t", order=order)
    sources, targets = names_along(ax.yaxis), names_along(ax.xaxis)
    np.testing.assert_allclose(ax.images[0].get_array().filled(np.nan), hostile.matrix("t").loc[sources, targets])
    dots = {(sources[int(y)], targets[int(x)]) for x, y in ax.collections[0].get_offsets()}
    assert (SOURCE, TARGET) in dots
    assert dots == set(hostile.network().edges)
    assert ax.images[0].norm(0) == pytest.approx(0.5)


def test_small_p_values_are_dark_on_a_log_scale(hostile):
    ax = plot.matrix(hostile, "p")
    assert_legible(ax)
    image = ax.images[0]
    assert image.norm(0.01) - image.norm(0.001) == pytest.approx(image.norm(1) - image.norm(0.1))
    assert sum(image.to_rgba(0.001)) < sum(image.to_rgba(1.0))


def test_histogram_and_distance_hold_every_tested_pair(hostile):
    assert sum(bar.get_height() for bar in plot.histogram(hostile).patches) == hostile.pairs["p"].count()
    points = np.vstack([dots.get_offsets() for dots in plot.distance(hostile, "ad").collections])
    assert sorted(map(tuple, points)) == sorted(map(tuple, hostile.pairs[["distance", "ad"]].dropna().to_numpy()))


def test_pair_plots_draw_the_profile(hostile):
    pair = hostile.pair(SOURCE, TARGET)
    profile = pair.profile()
    np.testing.assert_array_equal(pair.plot().patches[-1].get_data().values, profile["share"])
    *_, ratios, window = plot.lag_profile(pair).lines
    np.testing.assert_array_equal(ratios.get_ydata(), pair.profile(negative=True)["ratio"])
    assert list(window.get_xdata()) == [2]
    assert pair.plot(against="baseline").patches[0].get_data().values[2] == np.mean(pair.waits <= 2)


def test_series_marks_events_on_the_users_scale_and_refuses_other_data():
    prices = np.exp(linked().cumsum() / 100)
    result = tw.analyze(prices, transform="log-returns", tail="lower", test="welch")
    ax = plot.series(result, "b", prices)
    _, events, high, _ = ax.lines
    fall, back = 100 * result.series.loc["b", ["high", "low"]]
    assert [text.get_text() for text in ax.get_legend().get_texts()[1:]] == [
        f"extreme: a log return at or below {fall:.3g}%",
        f"the next one counts after a log return at or above {back:.3g}%",
    ]
    assert len(events.get_ydata()) == result.series.loc["b", "n_events"]
    assert events.get_ydata().max() <= high.get_ydata()[0] < 0
    with pytest.raises(tw.InputError, match="not the data"):
        plot.series(result, "b", 1 / prices)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"high": 2, "quiet": 3}, "extreme: a value at or above 2; the next one counts after 3 days without one"),
        ({"seasonal": True, "tail": "lower"}, "extreme: a value at or below this seasonal level"),
    ],
)
def test_series_says_what_an_extreme_is(options, words):
    ax = plot.series(tw.analyze(linked(), test="welch", direct=False, **options), "a", linked())
    assert ax.get_legend().get_texts()[1].get_text() == words


@pytest.mark.parametrize("layout", ["map", "ring"])
def test_network_points_its_arrow_from_the_leader(hostile, layout):
    ax = plot.network(hostile, layout=layout, top=1, basemap=False)
    where = {text.get_text(): text.xy for text in ax.texts if layout == "ring"}
    where = where or {SOURCE: (178, 10), TARGET: (181, 11)}
    np.testing.assert_allclose(end_points(ax), [[where[SOURCE], where[TARGET]]], atol=1e-9)
    assert ax.get_legend().get_texts()[0].get_text() == "from leader to follower"


def test_names_are_drawn_as_typed(hostile, hostile_data):
    every = set(hostile_data)
    for ax, wanted in [
        (plot.matrix(hostile), every | {"$g$", "_h"}),
        (plot.network(hostile, layout="ring"), every | {"$g$", "_h"}),
        (plot.sites(hostile), set(HOSTILE_NAMES)),
        (plot.series(hostile, "$a$ & \\b", hostile_data), {"$a$ & \\b"}),
        (plot.waits(hostile.pair("$a_b", "$a$ & \\b")), {"from $a_b to $a$ & \\b"}),
        (plot.sweep(tw.sweep(hostile_data.iloc[:, [2, 5]], test="welch")), {"$a_b → $a$ & \\b"}),
        (plot.pickands({"_$x$": tw.pickands(hostile_data, SOURCE, TARGET)}), {"_$x$"}),
    ]:
        assert wanted <= {text for text, _ in drawn_text(ax)}


@pytest.mark.parametrize("draw", [plot.matrix, plot.sites, plot.network, plot.distance])
def test_crowded_labels_neither_overlap_nor_leave_the_figure(crowded, draw):
    assert_legible(draw(crowded))


def test_long_names_on_a_ring_stay_inside_the_figure():
    ax = plot.network(result_of(with_sites(name={name: name * 30 for name in NAMES})), layout="ring")
    assert_legible(ax)


def test_a_shared_name_is_drawn_beside_its_disc(paired):
    ax = plot.sites(paired, basemap=False)
    box = dict(drawn_text(ax))["Upper Ulm"]
    x, y = ax.transData.transform((10, 48.4))
    assert box.containsy(y)
    assert 11 < (box.x0 - x) * 72 / ax.figure.dpi < 20


def test_small_axes_get_fewer_labels_and_a_note(crowded):
    from matplotlib import pyplot as plt

    ax = plt.subplots(figsize=(3.5, 3), layout="constrained")[1]
    assert plot.sites(crowded, ax=ax) is ax
    assert_legible(ax)
    assert any(text.startswith("No room for") for text, _ in drawn_text(ax))
    ax = plot.matrix(crowded, ax=plt.subplots(figsize=(4, 3.5), layout="constrained")[1])
    assert_legible(ax)
    assert 5 < len(ax.get_xticks()) < 60


def test_awkward_results_can_be_drawn(awkward):
    figure = Figure()
    axes = iter(figure.subplots(2, 3).flat)
    drawn = [draw(awkward, ax=next(axes)) for draw in (plot.matrix, plot.histogram, plot.network)]
    drawn.append(plot.series(awkward, "a", ax=next(axes)))
    if len(awkward.pairs):
        drawn += [draw(awkward.pair("a", "b"), ax=next(axes)) for draw in (plot.waits, plot.lag_profile)]
    figure.draw_without_rendering()
    assert all(ax.has_data() or ax.texts for ax in drawn)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda result: plot.matrix(result, "ratio"), "has no 'ratio'. It has: q, p, ad"),
        (lambda result: plot.matrix(result, "mdd"), "Did you mean 'mmd'"),
        (lambda result: plot.matrix(result, "t", log=True), "both signs"),
        (lambda result: plot.matrix(result, order="group"), "no groups"),
        (lambda result: plot.matrix(result, between="groups"), "no tests between groups"),
        (lambda result: plot.matrix(result.pairs), "takes a result, not a DataFrame"),
        (lambda result: plot.sweep(result.pairs), "tailwait.sweep"),
        (lambda result: plot.network(result, direct=True), "no direct links"),
        (plot.distance, "no distances"),
        (plot.sites, "no coordinates"),
        (plot.waits, "takes a pair"),
    ],
)
def test_mistakes_are_explained(draw, message):
    with pytest.raises(tw.InputError, match=message):
        draw(result_of(replace(after_welch(), sites=None)))


@pytest.mark.parametrize("values", [[], [np.nan], [0], [1, 1], [1e-300, 0.5], [-3, 0.2], [0.01, 0.02], [2, 1e6]])
def test_every_scale_has_a_range_and_ticks_inside_it(values):
    for statistic in STATISTICS.values():
        scale = Scale.of(statistic, np.array(values, float))
        assert np.isfinite(WARPS[scale.warp][0]([scale.low, scale.high])).all()
        assert scale.low - 1e-9 <= scale.ticks[0] < scale.ticks[-1] <= scale.high * (1 + 1e-9)


def test_clustering_puts_linked_series_side_by_side():
    names = pd.Index(list("abcdef"))
    # The first three overlap for longest, which raises their score alone.
    ends = [
        (a, b, 0.2 + 0.5 * (i % 2 == j % 2), 900 if max(i, j) < 3 else 9)
        for i, a in enumerate(names)
        for j, b in enumerate(names)
        if a != b
    ]
    pairs = pd.DataFrame(ends, columns=["source", "target", "follows", "score"])
    order = by_cluster(pairs.assign(usually=0.05, ratio=pairs["follows"] / 0.05, significant=True), names)
    assert set(order[:3]) in ({"a", "c", "e"}, {"b", "d", "f"})


def test_neighbours_across_the_date_line_stay_together(hostile):
    assert np.ptp(Places.of(findings_of(hostile)).xy["x"]) == 6


def test_labels_stay_distinct():
    sites = pd.DataFrame({"name": ["Same", "Same", None]}, list("abc"))
    assert list(labels(findings_of(tw.analyze(linked(), test="welch", sites=sites)))) == ["Same (a)", "Same (b)", "c"]
