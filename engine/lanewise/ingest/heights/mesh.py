"""The streets as a graph of points about 20 m apart, on which heights are filled in.

Links that meet share the point at their node, so a bridge of several links is one span.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve

from lanewise.geometry import label_groups, make_graph
from lanewise.rating.facts import align_facts
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets, read_text

STEP_METRES = 20
ON_SPAN_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each piece of street once. Ferries are left out, and count as flat."""

    rows: np.ndarray  # by piece: its links, as in `StreetMap.blocks`
    piece: np.ndarray  # with `point`: each piece's points in turn, from its start to its end
    point: np.ndarray
    xy: np.ndarray  # by point, in metres. The study's nodes come first.
    is_raised: np.ndarray  # by point: it is on a bridge or in a tunnel
    spacing: np.ndarray  # by piece: the metres between its points

    @cached_property
    def steps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each pair of neighbouring points, and the metres between them."""
        is_step = np.diff(self.piece) == 0
        metres = np.maximum(self.spacing, 0.1)[self.piece[1:][is_step]]
        return self.point[:-1][is_step], self.point[1:][is_step], metres

    def flag_near(self, sources: np.ndarray, metres: float) -> np.ndarray:
        """Flag the points within so many metres of the flagged ones, along the streets."""
        if not sources.any():
            return sources
        graph, starts = make_graph(len(self.xy), *self.steps), np.flatnonzero(sources)
        return np.isfinite(dijkstra(graph, False, starts, limit=metres, min_only=True))

    def measure_spans(self) -> np.ndarray:
        """By point: the length of the bridge or tunnel that it is part of, or 0."""
        start, end, metres = self.steps
        is_span = self.is_raised[start] & self.is_raised[end]
        span = label_groups(len(self.xy), start[is_span], end[is_span])
        return np.bincount(span[start[is_span]], metres[is_span], len(self.xy))[span]

    def fill(self, heights: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Return the heights with those of the `wanted` points replaced by even slopes.

        Each becomes the mean of its neighbours, weighted by nearness. Along one street that is a
        straight line between the known heights at its two ends. With none to go by, it is NaN.
        """
        heights = np.where(wanted, np.nan, heights)
        is_known, (start, end, metres) = ~np.isnan(heights), self.steps
        start, end, metres = np.append(start, end), np.append(end, start), np.tile(metres, 2)
        is_inner, is_edge = wanted[start] & wanted[end], wanted[start] & is_known[end]
        gap = label_groups(len(heights), start[is_inner], end[is_inner])
        solved = np.flatnonzero(np.isin(gap, gap[start[is_edge]]))
        if not len(solved):
            return heights
        used = is_inner | is_edge
        shape = len(heights), len(heights)
        pull = coo_array((1 / metres[used], (start[used], end[used])), shape).tocsr()[solved]
        laplacian = diags_array(pull.sum(axis=1)) - pull[:, solved]
        heights[solved] = spsolve(laplacian.tocsc(), pull @ np.nan_to_num(heights))
        return heights


def build_mesh(study: Study) -> Mesh:
    streets, facts = map_streets(study), align_facts(study).links
    rows = streets.blocks[read_text(study.links, "road_class")[streets.blocks[:, 0]] != "ferry"]
    link = rows[:, 0]
    counts = np.maximum(np.round(streets.metres[link] / STEP_METRES), 1).astype(int)
    piece = np.repeat(np.arange(len(link)), counts + 1)
    first = np.cumsum(counts + 1) - counts - 1
    share = (np.arange(len(piece)) - first[piece]) / counts[piece]

    # A study's own lines may be drawn from either end.
    lines, nodes = streets.lines[link], streets.places[streets.start[link]]
    ends = [shapely.line_interpolate_point(lines, end, normalized=True) for end in (0, 1)]
    to_first, to_last = (np.hypot(*(shapely.get_coordinates(e) - nodes).T) for e in ends)
    along = np.where((to_last < to_first - 0.01)[piece], 1 - share, share)
    places = shapely.line_interpolate_point(lines[piece], along, normalized=True)

    is_inner = (share > 0) & (share < 1)
    point = np.where(share == 0, streets.start[link][piece], streets.end[link][piece])
    point[is_inner] = len(streets.places) + np.arange(is_inner.sum())
    xy = np.vstack([streets.places, shapely.get_coordinates(places[is_inner])])

    spans = shapely.from_wkt(read_text(facts, "spans")[link], on_invalid="ignore")
    spans = shapely.transform(spans, streets.plane.to_metres)[piece]
    is_whole = (facts["off_ground"].to_numpy()[link] == 1)[piece] & shapely.is_missing(spans)
    is_raised = np.zeros(len(xy), bool)
    is_raised[point[is_whole | shapely.dwithin(places, spans, ON_SPAN_METRES)]] = True
    return Mesh(rows, piece, point, xy, is_raised, streets.metres[link] / counts)
