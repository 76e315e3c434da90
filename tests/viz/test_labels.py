"""Names beside points, placed on axes in which a unit of the data is one point of type."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tailwait._viz.figures import canvas
from tailwait._viz.figures.labels import PointLabels, points_along

NOTHING = np.empty((0, 2))


def bare_axes(width=288):
    ax = Figure((width / 72, 2), dpi=72).add_axes((0, 0, 1, 1))
    ax.set(xlim=(0, width), ylim=(0, 144))
    return ax


def placed(xy, texts, busy=NOTHING, radii=None):
    """The box of each text that shows."""
    ax = bare_axes()
    labels = PointLabels(ax, np.array(xy, float), texts, busy, radii)
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    labels.draw(renderer)
    return {text.get_text(): text.get_window_extent(renderer) for text in labels.get_children() if text.get_visible()}


def test_a_name_goes_to_the_right_of_its_point_and_clear_of_its_disc():
    plain = placed([(100, 70)], ["Ulm"])["Ulm"]
    assert 103 < plain.x0 < 108
    assert plain.containsy(70)
    assert placed([(100, 70)], ["Ulm"], radii=np.array([8]))["Ulm"].x0 == pytest.approx(plain.x0 + 8)


def test_a_name_avoids_a_link_another_disc_and_the_edge():
    link = points_along(
        pd.DataFrame([(100, 70), (200, 70)], ["a", "b"]), pd.DataFrame({"source": ["a"], "target": "b"})
    )
    np.testing.assert_allclose(link[[0, -1]], [(100, 70), (200, 70)])
    assert placed([(100, 70)], ["Ulm"], busy=link)["Ulm"].x1 < 100
    assert placed([(100, 70), (135, 70)], ["Ulm", "Linz"], radii=np.array([0, 20]))["Ulm"].x1 < 100
    assert placed([(280, 70)], ["Ulm"])["Ulm"].x1 < 280


def test_the_note_counts_the_names_that_do_not_fit_but_not_those_out_of_view():
    shown = placed([(100, 70), (150, 30), (-2, 70)], ["Ulm", "W" * 100, "Linz"])
    assert list(shown) == ["Ulm", "No room for 1 of the names"]


def test_a_caption_is_wrapped_to_the_width_of_its_axes():
    words = "word " * 40
    narrow, wide = (canvas.wrapped(bare_axes(width), words).splitlines() for width in (200, 400))
    assert len(narrow) > len(wide) > 1
    assert " ".join(narrow) == words.strip()
