"""Where an agency's lines meet, whether or not they were split or snapped there.

Lines meet at shared points, and where one ends within 1 m of another. Lines that cross with no
shared point meet only if most of the layer's junctions are drawn that way, unless `--junctions`
says otherwise. A bridge, tunnel or level column keeps lines apart, as do heights that differ by
over 3 m. Pieces that join nothing are kept and reported.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from lanewise.geometry import Plane, draw_lines, label_groups
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.words import write_count

GAP_METRES = 1.0  # a line that ends this close to another was meant to meet it
HEADROOM_METRES = 3.0  # lines further apart in height pass over one another
SAME_SPOT_METRES = 0.02


@dataclass(frozen=True)
class Points:
    """Every line's points in order. Segment i runs from point i to point i + 1 of the same line."""

    xyz: np.ndarray
    line: np.ndarray

    @property
    def segments(self) -> np.ndarray:
        return np.flatnonzero(self.line[:-1] == self.line[1:])

    @property
    def is_end(self) -> np.ndarray:
        changes = self.line[:-1] != self.line[1:]
        return np.append(True, changes) | np.append(changes, True)

    def draw(self, segments: np.ndarray) -> np.ndarray:
        return draw_lines(self.xyz[segments, :2], self.xyz[segments + 1, :2])

    def locate(self, segments: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return how far along each segment the nearest point is, from 0 to 1, and that point."""
        start = self.xyz[segments]
        step = self.xyz[segments + 1] - start
        along = ((xy - start[:, :2]) * step[:, :2]).sum(axis=1)
        share = np.clip(along / np.maximum((step[:, :2] ** 2).sum(axis=1), 1e-12), 0, 1)
        return share, start + share[:, None] * step

    def insert(self, segments: np.ndarray, xy: np.ndarray) -> "Points":
        """Return the lines with a further point on each of these segments."""
        share, xyz = self.locate(segments, xy)
        size = len(self.line)
        order = np.lexsort(
            (np.append(np.full(size, -1.0), share), np.append(np.arange(size), segments))
        )
        return Points(
            np.vstack([self.xyz, xyz])[order], np.append(self.line, self.line[segments])[order]
        )


def join_lines(
    xyz: np.ndarray,
    line: np.ndarray,
    levels: np.ndarray,
    rideable: np.ndarray,
    options: Options,
    plane: Plane,
    report: Report,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the vertices' places, and each segment's two vertices and its line.

    `levels` has each line's level at its start, along it and at its end.
    """
    points = _close_gaps(Points(xyz, line))
    spot = _number_spots(points)
    arms = np.bincount(spot, 2 - points.is_end)
    touches = 0
    if options.junctions != "ends":
        points, touches = _meet_sides(points, arms[spot] == 1, levels[:, 1])
        spot = _number_spots(points)
    one, other, places = _find_crossings(points, spot, levels[:, 1])
    # A layer that draws most of its junctions means the crossings that it does not draw.
    is_unsplit = len(places) + touches > (arms > 2).sum()
    if options.junctions == "crossings" or (options.junctions == "auto" and is_unsplit):
        points = points.insert(np.append(one, other), np.vstack([places, places]))
        if len(places):
            report.notes.append(
                f"The lines are not split at junctions, so they were joined at "
                f"{write_count(len(places), 'crossing')}, but not at marked bridges or tunnels."
            )
    elif len(places := places[rideable[points.line[one]] & rideable[points.line[other]]]):
        report.notes.append(
            f"At {write_count(len(places), 'place')} lines cross with no shared point, and were "
            "taken to pass over one another. If those are junctions, set junctions to 'crossings'."
        )
        marks = np.asarray(shapely.points(plane.to_degrees(places)))
        report.draw("overpass", marks, ["Taken as a bridge or tunnel"] * len(marks))
    vertex = _separate_levels(points, _number_spots(points), levels, options.junctions == "ends")
    segments = points.segments
    segments = segments[vertex[segments] != vertex[segments + 1]]
    xy = points.xyz[np.unique(vertex, return_index=True)[1], :2]
    return xy, np.column_stack([vertex[segments], vertex[segments + 1]]), points.line[segments]


def _close_gaps(points: Points) -> Points:
    """Move ends that almost meet onto one spot."""
    ends = np.flatnonzero(points.is_end)
    pairs = KDTree(points.xyz[ends, :2]).query_pairs(GAP_METRES, output_type="ndarray")
    group = label_groups(len(ends), *pairs.T)
    # An end that is already on another line's point stays there, and draws the others to it.
    spot = _number_spots(points)
    is_anchored = np.isin(spot[ends], spot[~points.is_end])
    order = np.lexsort((~is_anchored, group))
    leader = ends[order[np.unique(group[order], return_index=True)[1]]]
    xyz = points.xyz.copy()
    xyz[ends[~is_anchored], :2] = xyz[leader[group[~is_anchored]], :2]
    return Points(xyz, points.line)


def _number_spots(points: Points) -> np.ndarray:
    exact, places = pd.factorize(points.xyz[:, 0] + 1j * points.xyz[:, 1])
    tree = KDTree(np.column_stack([places.real, places.imag]), balanced_tree=False)
    pairs = tree.query_pairs(SAME_SPOT_METRES, output_type="ndarray")
    return label_groups(len(places), *pairs.T)[exact]


def _meet_sides(points: Points, is_loose: np.ndarray, level: np.ndarray) -> tuple[Points, int]:
    """Join loose ends to the side of a line that they stop just short of, on, or just past."""
    loose, segments = np.flatnonzero(is_loose), points.segments
    tree = shapely.STRtree(points.draw(segments))
    end, near = tree.query(shapely.points(points.xyz[loose, :2]), "dwithin", GAP_METRES)
    end, near = loose[end], segments[near]
    _, foot = points.locate(near, points.xyz[end, :2])
    gap = foot - points.xyz[end]
    own, theirs = points.line[end], points.line[near]
    is_apart = (np.abs(gap[:, 2]) > HEADROOM_METRES) | ((level[theirs] != 0) & (level[own] == 0))
    fits = np.flatnonzero((own != theirs) & ~is_apart)
    fits = fits[np.argsort(np.hypot(*gap[fits, :2].T), kind="stable")]
    best = fits[np.unique(end[fits], return_index=True)[1]]
    xyz = points.xyz.copy()
    xyz[end[best], :2] = foot[best, :2]
    moved = Points(xyz, points.line)
    # Moving one end can shift the segment that another lands on, so land them again.
    xyz[end[best], :2] = moved.locate(near[best], foot[best, :2])[1][:, :2]
    return moved.insert(near[best], xyz[end[best], :2]), len(best)


def _find_crossings(
    points: Points, spot: np.ndarray, level: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the pairs of segments that cross on one level with no shared point, and where."""
    segments = points.segments
    one, other = segments[shapely.STRtree(drawn := points.draw(segments)).query(drawn)]
    fits = (one < other) & (level[points.line[one]] == level[points.line[other]])
    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
        fits &= spot[one + i] != spot[other + j]
    one, other = one[fits], other[fits]
    met = shapely.intersection(points.draw(one), points.draw(other))
    fits = (shapely.get_type_id(met) == shapely.GeometryType.POINT) & ~shapely.is_empty(met)
    one, other, places = one[fits], other[fits], shapely.get_coordinates(met[fits])
    height = points.locate(one, places)[1][:, 2] - points.locate(other, places)[1][:, 2]
    fits = ~(np.abs(height) > HEADROOM_METRES)
    return one[fits], other[fits], places[fits]


def _separate_levels(
    points: Points, spot: np.ndarray, levels: np.ndarray, ends_only: bool
) -> np.ndarray:
    """Number the vertices: one for each spot, or more where lines pass over one another there."""
    line, is_end = points.line, points.is_end
    is_first = np.append(True, line[:-1] != line[1:])
    at_ends = np.where(is_end, np.where(is_first, levels[line, 0], levels[line, 2]), np.nan)
    deck = np.where(_passes_over(points, spot, levels[line, 1]), levels[line, 1], 0)
    stated = pd.Series(at_ends)
    lowest = stated.groupby(spot).transform("min")
    height = pd.Series(points.xyz[:, 2]).replace(0, np.nan)  # 0 is "not surveyed"
    above = (height - height.groupby(spot).transform("min")).fillna(0)
    keys = {
        "spot": spot,
        "deck": deck,
        "stated": (stated - lowest).fillna(0),
        "storey": np.ceil((above - HEADROOM_METRES).clip(lower=0) / (2 * HEADROOM_METRES)),
        "own": np.where(is_end | (not ends_only), -1, line),
    }
    return pd.DataFrame(keys).groupby(list(keys), sort=False).ngroup().to_numpy()


def _passes_over(points: Points, spot: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Flag the points where a bridge or tunnel runs on through a spot, rather than landing."""
    segments = points.segments
    segments = segments[(level[segments] != 0) & (spot[segments] != spot[segments + 1])]
    step = points.xyz[segments + 1, :2] - points.xyz[segments, :2]
    step /= np.hypot(*step.T)[:, None]
    point = np.append(segments, segments + 1)
    arms = pd.DataFrame(np.vstack([step, -step]), columns=["x", "y"])
    arms = arms.assign(spot=spot[point], level=level[point])
    pairs = arms.merge(arms, on=["spot", "level"], suffixes=("", "2"))
    through = pairs[pairs["x"] * pairs["x2"] + pairs["y"] * pairs["y2"] < -0.5]
    # A ramp or path that ends there joins the bridge. Only a way that carries on is below it.
    everywhere = np.bincount(spot, 2 - points.is_end)
    own = arms.groupby(["spot", "level"]).size()
    keys = pd.MultiIndex.from_frame(through[["spot", "level"]]).unique()
    keys = keys[everywhere[keys.get_level_values("spot")] - own[keys].to_numpy() >= 2]
    return pd.MultiIndex.from_arrays([spot, level]).isin(keys)
