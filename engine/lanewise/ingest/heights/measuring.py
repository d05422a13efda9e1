"""Heights along the streets, from rasters or from a study's earlier streets.

- **Smoothing.** A height is a mean over a square around its point, which leaves an even slope as it
  is. The square is 8 m across in a fine raster. It is 60 m across where heights are whole numbers,
  and four cells, up to 120 m, where cells are 20 m or more, as those hold roofs and trees too.
- **Bridges and tunnels** run evenly from the ground at one end to the ground at the other. The
  approaches do too, as far as the square reaches, since the raster there is blurred by the valley.
- **Errors.** Where the ground is steeper than 35%, as at a wall, or the raster has a hole up to
  200 m across, the street runs evenly across it.
- **Updates.** Where no raster is given, or it has no heights, a street takes those of the earlier
  street within 20 m. A link that is left with none counts as flat.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from lanewise.geometry import Plane
from lanewise.ingest.heights.mesh import STEP_METRES, Mesh, build_mesh
from lanewise.ingest.heights.rasters import Raster, read_heights
from lanewise.rating.hills import read_heights_as_measured
from lanewise.study import Study
from lanewise.study.columns import STEEPEST_PERCENT
from lanewise.study.spatial.street_map import map_streets

FINE_REACH_METRES, WHOLE_REACH_METRES, MOST_REACH_METRES = 4, 30, 60
COARSE_CELL_METRES = 20
WEIGHTS = {-1: 1, -0.5: 2, 0: 2, 0.5: 2, 1: 1}  # across the square, from side to side
HOLE_METRES = 100  # the furthest from a known height that a street's is filled in
WALL_METRES = 12  # heights this near to an absurd slope may be those of the top of a wall
SAME_STREET_METRES = 20
POINTS_AT_ONCE = 40_000


@dataclass(frozen=True)
class Ground:
    """Heights by point, or NaN. They are not to be trusted within `reach` metres of a cliff."""

    heights: np.ndarray
    reach: np.ndarray


def sample_ground(rasters: list[Raster], plane: Plane, xy: np.ndarray) -> Ground:
    """Return the smoothed heights at points in metres. Where rasters overlap, the finest wins."""
    cells = [raster.measure_cell() for raster in rasters]
    heights, reach, blur = np.full((3, len(xy)), np.nan)
    lonlat, used = plane.to_degrees(xy), []
    for at in np.argsort(np.round(cells, 1), kind="stable").tolist():
        rows = np.flatnonzero(np.isnan(heights))
        heights[rows], is_whole = read_heights(rasters[at], lonlat[rows])
        if len(rows := rows[~np.isnan(heights[rows])]):
            used.append(rasters[at])
            reach[rows] = _choose_reach(cells[at], is_whole=is_whole)
            blur[rows] = reach[rows] + min(cells[at], MOST_REACH_METRES)

    # Neighbours are read together, so that each window is decoded about once.
    known = np.flatnonzero(~np.isnan(heights))
    known = known[np.lexsort((xy[known] // 2000).T)]
    for first in range(0, len(known), POINTS_AT_ONCE):
        rows = known[first : first + POINTS_AT_ONCE]
        heights[rows] = _smooth(used, plane, xy[rows], reach[rows])
    return Ground(heights, blur)


def lay_streets(mesh: Mesh, ground: Ground) -> tuple[np.ndarray, float]:
    """Return the heights of the points that rest on the ground, and the metres that were absurd."""
    heights, spans = ground.heights, mesh.measure_spans()
    reach = float(np.nanmedian(ground.reach))
    # A span that is shorter than the blur crosses nothing that the raster shows.
    wanted = mesh.is_raised | mesh.flag_near(spans > reach / 2, reach)
    start, end, metres = mesh.steps
    rise = np.abs(heights[start] - heights[end])
    is_absurd = (100 * rise > STEEPEST_PERCENT * metres) & ~wanted[start] & ~wanted[end]
    at_wall = np.isin(np.arange(len(heights)), [start[is_absurd], end[is_absurd]])
    wanted |= mesh.flag_near(at_wall, WALL_METRES)
    filled = mesh.fill(heights, wanted & (mesh.is_raised | ~np.isnan(heights)))
    return filled, float(metres[is_absurd].sum())


def carry_heights(previous: Study, plane: Plane, xy: np.ndarray) -> np.ndarray:
    """Return the height of the nearest earlier street at each point, or NaN if none is near."""
    mesh, profiles = build_mesh(previous), read_heights_as_measured(previous)
    link = mesh.rows[mesh.piece, 0]
    share = np.arange(len(link)) - np.searchsorted(mesh.piece, mesh.piece)
    share = share / (np.bincount(mesh.piece) - 1)[mesh.piece]
    has = profiles.counts[link] > 0
    old = np.full(len(mesh.xy), np.nan)
    places = (profiles.first[link] + share * (profiles.counts[link] - 1))[has]
    old[mesh.point[has]] = np.interp(places, np.arange(len(profiles.heights)), profiles.heights)

    start, end, _ = mesh.steps
    is_usable = ~np.isnan(old[start] + old[end]) & ~(mesh.is_raised[start] & mesh.is_raised[end])
    start, end = start[is_usable], end[is_usable]
    heights, nearest = np.full(len(xy), np.nan), np.full(len(xy), float(SAME_STREET_METRES))
    if not len(start):
        return heights
    places = plane.to_metres(map_streets(previous).plane.to_degrees(mesh.xy))
    tree = KDTree((places[start] + places[end]) / 2)
    for step in tree.query(xy, k=8, distance_upper_bound=2 * STEP_METRES)[1].T:
        step = np.minimum(step, len(start) - 1)  # the tree's answer for "none so near"
        tail, run = places[start[step]], places[end[step]] - places[start[step]]
        part = ((xy - tail) * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-9)
        part = part.clip(0, 1)
        gap = np.hypot(*(tail + part[:, None] * run - xy).T)
        found = old[start[step]] * (1 - part) + old[end[step]] * part
        heights, nearest = np.where(gap < nearest, found, heights), np.minimum(gap, nearest)
    # A street that has not moved keeps its very heights, whatever else passes close by.
    grounded = np.union1d(start, end)
    gap, same = KDTree(places[grounded]).query(xy, distance_upper_bound=0.05)
    heights[np.isfinite(gap)] = old[grounded[same[np.isfinite(gap)]]]
    return heights


def fill_gaps(mesh: Mesh, heights: np.ndarray) -> np.ndarray:
    """Give heights to bridges, tunnels and small holes, from the ground around them.

    The ground is rounded first, as it is stored, so that an update fills them in just the same.
    """
    heights = np.where(mesh.is_raised, np.nan, heights)
    is_known = ~np.isnan(heights)
    is_hole = ~is_known & mesh.flag_near(is_known, HOLE_METRES)
    heights = mesh.fill(heights, mesh.is_raised | is_hole).round(2)
    return mesh.fill(heights, mesh.is_raised).round(2)


def _choose_reach(cell: float, *, is_whole: bool) -> float:
    """Return half of the side of the square that a height is the mean of, in metres."""
    if cell >= COARSE_CELL_METRES:
        return min(2 * cell, MOST_REACH_METRES)
    return WHOLE_REACH_METRES if is_whole else FINE_REACH_METRES


def _smooth(rasters: list[Raster], plane: Plane, xy: np.ndarray, reach: np.ndarray) -> np.ndarray:
    offsets = np.array(list(product(WEIGHTS, repeat=2)))
    weights = np.outer(list(WEIGHTS.values()), list(WEIGHTS.values())).ravel()
    # Over so short a way, degrees are a linear function of metres.
    lonlat, east, north = (plane.to_degrees(xy + step) for step in ([0, 0], [1, 0], [0, 1]))
    metre = (np.stack([east, north], axis=1) - lonlat[:, None] + 180) % 360 - 180
    around = (lonlat[:, None] + reach[:, None, None] * (offsets @ metre)).reshape(-1, 2)
    heights = np.full(len(around), np.nan)
    for raster in rasters:
        rows = np.flatnonzero(np.isnan(heights))
        heights[rows] = read_heights(raster, around[rows])[0]
    # Each counts only with the one opposite, or a slope would be biased at the raster's edge.
    pairs = heights.reshape(len(xy), -1)
    pairs = (pairs + pairs[:, ::-1]) / 2
    return np.nansum(pairs * weights, axis=1) / (~np.isnan(pairs) * weights).sum(axis=1)
