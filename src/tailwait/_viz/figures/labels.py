"""Names beside points, kept from overlapping."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform
from scipy.spatial import distance_matrix

from tailwait._viz.palette import GREY, INK

_REACHES = (5, 12, 21, 32, 45, 60)
_DIRECTIONS = [np.array([np.cos(turn), np.sin(turn)]) for turn in np.radians([0, 180, 90, 270, 45, 135, 315, 225])]
_FONT, _MARKER = 7, 3.5


class PointLabels(Artist):
    """Places its labels each time that it is drawn, since only then is the size of the axes known.

    Each takes the nearest free spot, with a line back to its point if that is far. A corner note counts
    those that found none.
    """

    zorder = 5

    def __init__(
        self, ax: Axes, xy: np.ndarray, labels: Sequence[str], busy: np.ndarray, radii: np.ndarray | None = None
    ) -> None:
        """`busy` holds points, such as those along links, that labels avoid where they can.

        `radii` has the size of each point's own disc, if it has one, in points.
        """
        super().__init__()
        self._ax, self._xy, self._busy = ax, xy, busy
        self._radii = np.zeros(len(xy)) if radii is None else radii
        self._texts = [self._text(label, INK) for label in labels]
        self._note = self._text("", GREY)
        self.set_in_layout(False)
        ax.add_artist(self)

    def _text(self, label: str, colour: str) -> Text:
        backing = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.4}
        text = Text(0, 0, label, fontsize=_FONT, color=colour, ha="center", va="center", bbox=backing)
        text.set(transform=IdentityTransform(), figure=self._ax.figure)
        return text

    def get_children(self) -> list[Artist]:
        return [*self._texts, self._note]

    def draw(self, renderer: RendererBase) -> None:
        point, frame = self._ax.figure.dpi / 72, self._ax.bbox
        spots = self._ax.transData.transform(self._xy)
        sizes = (_MARKER + self._radii[:, None]) * point
        taken = np.hstack([spots - sizes, spots + sizes])
        taken = np.vstack([taken, [frame.x0, frame.y0, frame.x0 + 110 * point, frame.y0 + 12 * point]])
        busy, left_out = np.tile(self._ax.transData.transform(self._busy), 2), 0
        for crowded in np.argsort(np.sort(distance_matrix(spots, spots))[:, :4].sum(axis=1)):
            text, spot = self._texts[crowded], spots[crowded]
            text.set_visible(True)
            half = text.get_window_extent(renderer).size / 2 + point
            inside = frame.contains(*spot)
            reaches = np.add(_REACHES, self._radii[crowded])
            clear = _free(spot, half, point, frame, np.vstack([taken, busy]), reaches[:3])
            found = next(chain(clear, _free(spot, half, point, frame, taken, reaches)), None) if inside else None
            if found is None:
                text.set_visible(False)
                left_out += inside
                continue
            centre, tip = found
            taken = np.vstack([taken, [*(centre - half), *(centre + half)]])
            if np.hypot(*(tip - spot)) > (reaches[0] + 1) * point:
                Line2D(*np.array([spot, tip]).T, lw=0.9, ls=(0, (1, 1.2)), color=INK, figure=self._ax.figure).draw(
                    renderer
                )
            text.set_position(centre)
        self._note.set(text=f"No room for {left_out:,} of the names", visible=bool(left_out), ha="left")
        self._note.set_position(frame.p0 + np.array([3, 6]) * point)
        for child in self.get_children():
            child.draw(renderer)


def points_along(xy: pd.DataFrame, links: pd.DataFrame) -> np.ndarray:
    return np.linspace(xy.loc[links["source"]].to_numpy(), xy.loc[links["target"]].to_numpy(), 20).reshape(-1, 2)


def _free(
    spot: np.ndarray, half: np.ndarray, point: float, frame: Bbox, taken: np.ndarray, reaches: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Centres for a label that touch nothing, nearest first, each with the end of its line."""
    for reach in reaches:
        for direction in _DIRECTIONS:
            tip = spot + direction * reach * point
            centre = tip + np.sign(direction.round(6)) * half
            low, high = centre - half, centre + half
            hits = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1)
            if frame.contains(*low) and frame.contains(*high) and not hits.any():
                yield centre, tip
