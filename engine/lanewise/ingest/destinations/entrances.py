"""Finding the nodes at which each destination is reached.

A place takes a street within half of `snap_metres` that some zone could ride to if everything were
built: never a bridge, a tunnel, a road that no project can calm, or a network of its own. It goes
100 m further for each of a low-stress street, one that is more than a small island, and one that
needs no walk across a stressful street. Its `access_minutes` are the walk to that street at 5 km/h,
plus the way along it to a junction.

A place more than 200 m across, such as a large park, has an entrance about every 200 m of its edge
that has a street within 100 m, and is reached at whichever is quickest.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import dijkstra

from lanewise.geometry import make_graph, sample_lines, split_parts
from lanewise.ingest.zones.snap import DETOUR_METRES, SCRAP_METRES
from lanewise.rating.hills import WALKING_KMH
from lanewise.study import Study
from lanewise.study.spatial.islands import number_islands
from lanewise.study.spatial.street_map import StreetMap, map_streets

SPACING_METRES = 200
EDGE_METRES = 100
MOST_ENTRANCES = 100  # a larger place has them further apart


@dataclass(frozen=True)
class _Streets:
    """What the choice of a street reads. Arrays are by link, unless they say otherwise."""

    map: StreetMap
    is_calm: np.ndarray
    is_scrap: np.ndarray
    is_blocked: np.ndarray  # by node
    is_reached: np.ndarray  # by node: from some zone, with everything built
    usable: np.ndarray  # rows of the links that may be chosen
    tree: shapely.STRtree  # of those
    stressful: shapely.STRtree


def find_entrances(study: Study, shapes: np.ndarray, most: float, kmh: float) -> pd.DataFrame:
    """Return each entrance's `place`, its `node` and its `access_minutes`, a place's nearest first.

    `shapes` are in degrees. `most` is the furthest walk in metres, and `kmh` the riding speed.
    """
    streets = _describe_streets(study)
    flat = shapely.transform(shapes, streets.map.plane.to_metres)
    west, south, east, north = shapely.bounds(flat).T
    large = np.flatnonzero(np.hypot(east - west, north - south) > SPACING_METRES)
    doors, owner = _space_doors(flat[large])
    at_edge = _snap(doors, streets, min(most, EDGE_METRES), kmh)
    at_edge["place"] = large[owner[at_edge["place"]]]
    rest = np.setdiff1d(np.arange(len(flat)), at_edge["place"])
    nearest = _snap(flat[rest], streets, most, kmh)
    nearest["place"] = rest[nearest["place"]]
    found = pd.concat([at_edge, nearest]).sort_values(["place", "access_minutes", "node"])
    found = found.drop_duplicates(["place", "node"])
    return found.assign(node=study.nodes["node"].array[found["node"].to_numpy()])


def _describe_streets(study: Study) -> _Streets:
    streets, lts = map_streets(study), study.links["lts"].to_numpy()
    ends, is_high = np.column_stack([streets.start, streets.end]), lts > study.settings.max_lts
    is_calm = (lts > 0) & ~is_high
    is_blocked = np.isin(np.arange(len(study.nodes)), ends[is_high])
    is_blocked &= study.nodes["signal"].to_numpy() == 0
    island, _, km = number_islands(ends, streets.metres, is_calm, ~is_blocked)
    is_scrap = 1000 * np.append(0, km)[island] < SCRAP_METRES

    is_open = is_calm | is_high & (study.links["project"] != "").to_numpy()
    arcs = np.vstack([ends[is_open], ends[is_open & (study.links["oneway"] == 0).to_numpy(), ::-1]])
    homes = np.unique(pd.Index(study.nodes["node"]).get_indexer(pd.Index(study.zones["node"])))
    graph = make_graph(len(study.nodes), *arcs.T)
    is_reached = np.isfinite(dijkstra(graph, indices=homes, min_only=True))

    on_ground = np.ones(len(lts), bool)
    if (facts := study.link_facts) is not None:
        on_ground = ~study.links["link"].isin(facts["link"][facts["off_ground"] == 1]).to_numpy()
    usable = np.flatnonzero(is_open & on_ground & is_reached[ends].any(axis=1))
    trees = (shapely.STRtree(streets.lines[rows]) for rows in (usable, is_high & on_ground))
    return _Streets(streets, is_calm, is_scrap, is_blocked, is_reached, usable, *trees)


def _space_doors(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return points along the edges of large places, and the place of each."""
    parts, owner = split_parts(shapes)
    is_area = shapely.get_dimensions(parts) == 2
    parts[is_area] = shapely.get_exterior_ring(parts[is_area])
    metres = np.bincount(owner, shapely.length(parts), len(shapes))
    spacing = np.maximum(metres / MOST_ENTRANCES, SPACING_METRES)[owner]
    part, along, _ = sample_lines(parts, spacing)
    doors = parts[part]
    is_line = shapely.get_dimensions(doors) == 1
    doors[is_line] = shapely.line_interpolate_point(doors[is_line], along[is_line])
    return doors, owner[part]


def _snap(shapes: np.ndarray, streets: _Streets, most: float, kmh: float) -> pd.DataFrame:
    """Return the shapes that have a street near, with a row of the nodes and the minutes."""
    tree, lines = streets.tree, streets.map.lines
    (near, _), nearest = tree.query_nearest(
        shapes, max_distance=most, return_distance=True, all_matches=False
    )
    place, link = tree.query(shapes[near], "dwithin", np.minimum(nearest + 2 * DETOUR_METRES, most))
    place, link = near[place], streets.usable[link]
    walks = shapely.shortest_line(shapes[place], lines[link])
    gap = shapely.length(walks)
    # A walk that ends at a junction on a stressful street has not crossed it.
    is_across = np.zeros(len(walks), bool)
    walk, road = streets.stressful.query(walks, "intersects")
    met = shapely.intersection(walks[walk], streets.stressful.geometries[road])
    is_across[walk[shapely.distance(met, lines[link[walk]]) > 1]] = True
    faults = np.sum([is_across, streets.is_scrap[link], ~streets.is_calm[link]], axis=0)
    order = np.lexsort((link, (gap + DETOUR_METRES * faults).round(2), place))
    best = order[np.unique(place[order], return_index=True)[1]]
    place, link, gap = place[best], link[best], gap[best]

    along = shapely.line_locate_point(lines[link], shapely.get_point(walks[best], 1))
    metres = np.column_stack([along, streets.map.metres[link] - along])
    ends = np.column_stack([streets.map.start[link], streets.map.end[link]])
    # Riders from across a blocked crossing may arrive at it, but could not go on to the door.
    is_stuck = streets.is_blocked[ends] & streets.is_calm[link, None]
    side = (metres + 1e6 * is_stuck + 1e7 * ~streets.is_reached[ends]).argmin(axis=1)
    rows, speed = np.arange(len(link)), np.where(streets.is_calm[link], kmh, WALKING_KMH)
    minutes = 0.06 * (gap / WALKING_KMH + metres[rows, side] / speed)
    return pd.DataFrame(
        {"place": place, "node": ends[rows, side], "access_minutes": minutes.round(3)}
    )
