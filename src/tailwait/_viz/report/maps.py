"""What the report's maps need: the places, the ground under them, and the values to shade them by."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from tailwait._result.findings import Findings
from tailwait._viz import fields
from tailwait._viz.arrange import Places
from tailwait._viz.basemap import SEA, STYLES, Basemap
from tailwait._viz.scales import Scale

_FEWEST_TO_SHADE = 10
_NEARLY_ALL = 0.9
"""Where sites are linked to this share of the others, the number and length of links only repeat the map."""
_TICKS_PER_GRAIN = 3
"""Outlines are written in whole numbers, this much finer than their finest detail."""


def facts(result: Findings) -> dict[str, Any]:
    places = Places.of(result)
    if places is None:
        return {"places": None, "basemap": None, "fields": []}
    basemap = Basemap.around(places)
    return {
        "places": {
            "series": result.series.index.get_indexer(places.xy.index).tolist(),
            "xy": places.xy.to_numpy().tolist(),
            "aspect": places.aspect,
            "geographic": places.geographic,
            "distinct": places.distinct,
            "cell": places.cell,
        },
        "basemap": basemap and _ground(basemap),
        "fields": _fields(result, places),
    }


def _ground(basemap: Basemap) -> dict[str, Any]:
    grain, (west, _, _, north) = basemap.grain / _TICKS_PER_GRAIN, basemap.box
    layers = []
    for name, shapes in basemap.layers.items():
        fill, stroke, width = STYLES[name]
        d = "".join(_path(np.round((shape - [west, north]) / [grain, -grain]).astype(int)) for shape in shapes)
        layers.append({"name": name, "d": d, "fill": fill, "stroke": stroke, "width": width})
    return {"box": basemap.box, "grain": grain, "sea": SEA, "layers": layers}


def _path(points: np.ndarray) -> str:
    """In SVG's notation: the first point, and then each move from the last."""
    moves = np.diff(points, axis=0).ravel()
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, moves))}" if len(moves) else ""


def _fields(result: Findings, places: Places) -> list[dict[str, Any]]:
    if not (result.totals.significant and places.distinct and len(places.xy) >= _FEWEST_TO_SHADE):
        return []
    table, found = fields.table(result).loc[places.xy.index, list(fields.ON_MAPS)], []
    if places.cell is None and table["n_links"].median() > _NEARLY_ALL * (len(result.series) - 1):
        table = table[["earliness"]]
    for name, column in table.items():
        about, values = fields.describe(result, str(name)), column.to_numpy(float)
        if np.isfinite(values).any():
            plain = [
                float(f"{value:.{6 if name == 'n_links' else 3}g}") if np.isfinite(value) else None for value in values
            ]
            meaning = about.meaning + " Grey has no value." * (None in plain)
            found.append({"title": about.title, "meaning": meaning, "values": plain, **asdict(Scale.of(about, values))})
    return found
