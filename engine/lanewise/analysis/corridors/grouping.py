"""Which parts of a plan make one corridor.

Parts on the same street belong together if a calm ride of up to 1.2 km joins them, or if they lie
within 60 m, as the halves of a divided road do. Others do if they touch or if that ride is 500 m at
most, the nearest first, until a corridor has 6 km. A scrap of under 100 m goes to the nearest other
part within 1 km, however long that is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import dijkstra

from lanewise.geometry import make_graph
from lanewise.study.spatial.street_map import StreetMap

SAME_STREET_GAP, OTHER_STREET_GAP, SIDE_BY_SIDE = 1200, 500, 60
LONGEST_METRES = 6000  # or a large plan would be one corridor
SPUR_METRES = 400  # a part this short may join a corridor of any length
SCRAP_METRES, SCRAP_GAP = 100, 1000


@dataclass(frozen=True, eq=False)
class Part:
    """One project, new signal or edit. `links` and `nodes` are rows of the edited study."""

    kind: str  # project, signal or edit
    row: int  # in the projects, the nodes or the edits
    links: np.ndarray
    nodes: np.ndarray
    metres: float
    cost: float


def group_parts(
    streets: StreetMap, parts: Sequence[Part], is_calm: np.ndarray, is_open: np.ndarray
) -> list[list[Part]]:
    """Split a plan's parts into corridors, given the links and nodes that it lets riders pass."""
    if len(parts) < 2:
        return [[part] for part in parts]
    groups = DisjointSet(range(len(parts)))
    names = [_list_streets(streets, part) for part in parts]
    shapes = np.array([shapely.multipoints(streets.places[part.nodes]) for part in parts])
    tree = shapely.STRtree(shapes)

    def measure(part: int) -> float:
        return sum(parts[member].metres for member in groups.subset(part))

    gaps = sorted(_measure_gaps(streets, parts, is_calm, is_open))
    for first, second in tree.query(shapes, "dwithin", SIDE_BY_SIDE).T.tolist():
        if names[first] & names[second] or min(parts[first].metres, parts[second].metres) == 0:
            groups.merge(first, second)
    for gap, first, second in gaps:
        if gap <= SAME_STREET_GAP and names[first] & names[second]:
            groups.merge(first, second)
    for gap, _, first, second in sorted((gap, measure(a) + measure(b), a, b) for gap, a, b in gaps):
        lengths = measure(first), measure(second)
        if gap <= OTHER_STREET_GAP and (
            sum(lengths) <= LONGEST_METRES or min(lengths) <= SPUR_METRES
        ):
            groups.merge(first, second)
    for part in range(len(parts)):
        members = groups.subset(part)
        if measure(part) < SCRAP_METRES and all(parts[at].kind != "signal" for at in members):
            near = np.setdiff1d(tree.query(shapes[part], "dwithin", SCRAP_GAP), list(members))
            if len(near):
                groups.merge(part, int(near[shapely.distance(shapes[near], shapes[part]).argmin()]))
    return [[parts[member] for member in sorted(group)] for group in groups.subsets()]


def _list_streets(streets: StreetMap, part: Part) -> set[str]:
    """A crossing is on every street that meets there, and a stretch on its main one."""
    if part.kind == "signal":
        return set(streets.names[streets.list_arms(part.row)]) - {""}
    return {streets.name_links(part.links)} & set(streets.names[part.links])


def _measure_gaps(
    streets: StreetMap, parts: Sequence[Part], is_calm: np.ndarray, is_open: np.ndarray
) -> Iterator[tuple[float, int, int]]:
    """Yield the metres of calm street between neighbouring parts, and the two parts.

    One search from all parts gives each node its nearest. A link between two such regions ends
    the shortest way from one of their parts to the other.
    """
    at_node: dict[int, list[int]] = {}
    for index, part in enumerate(parts):
        for node in part.nodes.tolist():
            at_node.setdefault(node, []).append(index)
    if not at_node:
        return
    gaps = {pair: 0.0 for sharing in at_node.values() for pair in combinations(sharing, 2)}
    is_open = is_open.copy()
    is_open[list(at_node)] = True
    is_calm = is_calm & is_open[streets.start] & is_open[streets.end]
    start, end, metres = streets.start[is_calm], streets.end[is_calm], streets.metres[is_calm]
    graph = make_graph(len(streets.lonlat), start, end, metres)
    away, _, source = dijkstra(
        graph, False, list(at_node), return_predecessors=True, limit=SAME_STREET_GAP, min_only=True
    )
    ways = away[start] + metres + away[end]
    for link in np.flatnonzero((source[start] != source[end]) & (ways <= SAME_STREET_GAP)).tolist():
        for first in at_node[source[start[link]]]:
            for second in at_node[source[end[link]]]:
                if first != second:
                    pair = min(first, second), max(first, second)
                    gaps[pair] = min(gaps.get(pair, np.inf), float(ways[link]))
    yield from ((gap, *pair) for pair, gap in gaps.items())
