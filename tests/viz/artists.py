"""Reading a figure back from its artists, which is far quicker than rendering it."""

import copy

import numpy as np
from matplotlib.patches import FancyArrowPatch

from tailwait._viz.figures.labels import PointLabels


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()] if ax.get_legend() else []


def texts_of(ax):
    return [text.get_text() for text in ax.texts]


def point_names(ax):
    """The names beside the points of a map or a flow."""
    labels = [artist for artist in ax.artists if isinstance(artist, PointLabels)]
    return [text.get_text() for one in labels for text in one.get_children() if text.get_text()]


def tick_texts(axis):
    return axis.get_major_formatter().format_ticks(axis.get_majorticklocs())


def lines_of(ax):
    """The lines of a network, surest first."""
    return [patch for patch in reversed(ax.patches) if isinstance(patch, FancyArrowPatch)]


def curve(line):
    """Its start, its control point and its end, in the units of the data."""
    bare = copy.copy(line)
    bare.set_arrowstyle("-")
    bare.shrinkA = bare.shrinkB = 0
    return bare.get_path().vertices[:3]


def end_points(ax):
    """[line, (start, end), (x, y)]."""
    return np.array([curve(line)[::2] for line in lines_of(ax)])
