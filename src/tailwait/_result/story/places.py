"""Where the series are, for questions of direction and of nearness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailwait._result.findings import Findings
from tailwait._result.tables import EARTH_RADIUS_KM

_LENGTHS = ("km", "m", "cm", "mm", "um", "µm", "miles")


class Places(NamedTuple):
    points: np.ndarray
    """[series, (lon, lat)] or [series, (x, y)]; NaN where it is not known."""
    geographic: bool
    unit: str | None

    @classmethod
    def of(cls, result: Findings) -> Places | None:
        sites = result.sites
        if sites is not None and {"lat", "lon"} <= set(sites):
            return cls(sites[["lon", "lat"]].to_numpy(float), True, "km")
        if sites is None or "x" not in sites:
            return None
        units = set(sites["unit"].dropna()) if "unit" in sites else set()
        unit = units.pop() if len(units) == 1 and units <= set(_LENGTHS) else None
        return cls(sites.reindex(columns=["x", "y"], fill_value=0).to_numpy(float), False, unit)

    def apart(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """[pair, (east, north)] from a to b, the short way round the globe."""
        step = self.points[b] - self.points[a]
        if not self.geographic:
            return step
        middle = np.radians(self.points[a, 1] + self.points[b, 1]) / 2
        east = ((step[:, 0] + 180) % 360 - 180) * np.cos(middle)
        return EARTH_RADIUS_KM * np.radians(np.column_stack([east, step[:, 1]]))

    @property
    def in_space(self) -> np.ndarray:
        """Points whose straight distances rank as the true ones do."""
        if not self.geographic:
            return self.points
        lon, lat = np.radians(self.points).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def patches(self, series: np.ndarray, most: int) -> np.ndarray:
        """By series: which of at most `most` compact patches it is in, by halving the largest along its length."""
        points, parts = self.in_space, [series]
        while len(parts) < min(most, len(series)):
            part = parts.pop(int(np.argmax([len(one) for one in parts])))
            order = np.argsort(points[part, np.argmax(np.ptp(points[part], axis=0))], kind="stable")
            parts += np.array_split(part[order], 2)
        patch = np.full(len(points), -1)
        for number, part in enumerate(parts):
            patch[part] = number
        return patch
