"""A note for latitude and longitude that seem swapped. It needs the coasts of the `maps` extra."""

import numpy as np
import pandas as pd

from tailwait._io import grid_of

_FEWEST_PLACES, _MOST_PLACES = 3, 200
_AT_SEA_AS_GIVEN, _ON_LAND_IF_SWAPPED = 0.5, 0.95
"""Shares of the places. A few sites of a study on land may be on islands too small for the outlines."""


def notes_on_swapped_coordinates(sites: pd.DataFrame | None) -> list[str]:
    """The cells of a grid are often at sea, and their file names its axes."""
    if sites is None or not {"lat", "lon"} <= set(sites) or grid_of(sites) is not None:
        return []
    places = sites[["lon", "lat"]].dropna().drop_duplicates().to_numpy(float)
    if len(places) < _FEWEST_PLACES or np.abs(places[:, 0]).max() > 90:
        return []
    from tailwait._viz.land import is_near_land

    places = places[:: -(-len(places) // _MOST_PLACES)]
    as_given = is_near_land(places)
    if as_given is None or np.mean(~as_given) < _AT_SEA_AS_GIVEN:
        return []
    swapped = is_near_land(places[:, ::-1])
    if swapped is None or np.mean(swapped) < _ON_LAND_IF_SWAPPED:
        return []
    return [
        "The sites' lat and lon seem swapped: as given, most sites are in the open sea or in Antarctica, and the other"
        " way round they are on land. If so, distances, headings and the map are wrong: swap the two columns."
    ]
