"""A flat map in metres around the city, and small helpers for arrays of lines."""

from functools import lru_cache

import numpy as np
import shapely
from pyproj import Proj
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components


class Plane:
    """A transverse Mercator projection centred on the streets, true to 0.01% within 90 km."""

    def __init__(self, lonlat: np.ndarray) -> None:
        lon, lat = np.quantile(lonlat, 0.5, axis=0, method="lower")
        self._project = _make_projection(float(lon), float(lat))
        self.centre = float(lon), float(lat)

    def to_metres(self, lonlat: np.ndarray) -> np.ndarray:
        xy = np.column_stack(self._project(lonlat[:, 0], lonlat[:, 1]))
        return np.nan_to_num(xy, nan=2e7, posinf=2e7, neginf=-2e7)  # the far side of the world

    def to_degrees(self, xy: np.ndarray) -> np.ndarray:
        return np.column_stack(self._project(xy[:, 0], xy[:, 1], inverse=True))


@lru_cache(32)
def _make_projection(lon: float, lat: float) -> Proj:
    return Proj(proj="tmerc", lon_0=lon, lat_0=lat, ellps="WGS84")


def make_graph(
    size: int, start: np.ndarray, end: np.ndarray, weights: np.ndarray | None = None
) -> csr_array:
    """Return a SciPy graph, with the lightest of any parallel edges."""
    if weights is None:
        return coo_array((np.ones(len(start)), (start, end)), shape=(size, size)).tocsr()
    order = np.argsort(weights, kind="stable")
    kept = order[np.unique(start[order].astype(np.int64) * size + end[order], return_index=True)[1]]
    return coo_array((weights[kept] + 1e-9, (start[kept], end[kept])), shape=(size, size)).tocsr()


def label_groups(size: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Number the groups that these pairs join, ignoring direction."""
    return connected_components(make_graph(size, start, end), directed=False)[1]


def draw_lines(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the straight line between each pair of points."""
    return np.asarray(shapely.linestrings(np.stack([start, end], axis=1)))


def measure_headings(lines: np.ndarray, along: np.ndarray) -> np.ndarray:
    """Return each line's unit direction at a distance along it, in metres."""
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along + step, 0)))
        for step in (-5, 5)
    )
    step = ahead - behind
    return step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]


def split_parts(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return every single point, line and polygon in the shapes, and the shape each came from."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        source = source[inner]
    drawn = ~shapely.is_empty(parts)
    return parts[drawn], source[drawn]


def sample_lines(
    lines: np.ndarray, step: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cut lines into stretches of at most `step`. Return each one's line, middle and length."""
    metres = shapely.length(lines)
    counts = np.maximum(np.ceil(metres / step), 1).astype(int)
    line = np.repeat(np.arange(len(lines)), counts)
    place = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
    stretch = (metres / counts)[line]
    return line, (place + 0.5) * stretch, stretch


def measure_along_axis(xy: np.ndarray) -> np.ndarray:
    """Return how far each point lies along the points' longest axis, from the west or south."""
    centred = xy - xy.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    return centred @ axis * np.sign(axis[np.abs(axis).argmax()])
