"""Streets, signals, stops and gates from an OpenStreetMap file."""

from array import array
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

from lanewise.errors import StudyError
from lanewise.geometry import Plane
from lanewise.ingest.files.layers import OsmFile
from lanewise.ingest.limits import check_limit
from lanewise.ingest.options import Options
from lanewise.ingest.osm import tags as osm_tags
from lanewise.ingest.osm.driving_side import find_driving_sides
from lanewise.ingest.osm.elements import UNITS_PER_DEGREE, Node, Way
from lanewise.ingest.osm.scanning import scan
from lanewise.ingest.osm.stops import find_all_way_stops
from lanewise.ingest.provenance import list_place_names
from lanewise.ingest.report import Report
from lanewise.ingest.streets.lines import Lines
from lanewise.ingest.streets.street import MINOR_CLASSES, Street
from lanewise.rating.criteria import Criteria
from lanewise.rating.hills import WALKING_KMH
from lanewise.rating.single import Rating
from lanewise.words import write_count

CREDIT = "© OpenStreetMap contributors, ODbL"
LANDING_METRES = 200  # piers and gangways are seldom mapped as rideable
MOST_CUT_WAYS, MOST_CUT_SHARE = 5, 0.3  # with more, the edge of an extract is not the reason


@dataclass
class Ways:
    """The file's ways end to end: way i has the nodes from `first[i]` to `first[i + 1]`."""

    ids: list[int] = field(default_factory=list)
    tags: list[dict[str, str]] = field(default_factory=list)
    first: list[int] = field(default_factory=lambda: [0])
    nodes: array = field(default_factory=lambda: array("q"))  # id, x, y, id, x, y, ...


def read_osm(source: OsmFile, options: Options, criteria: Criteria, report: Report) -> Lines:
    """Read and rate every way that is a street, a path or a ferry."""
    report.warnings += source.warnings
    ways, nodes = _read_elements(source)
    table = np.frombuffer(ways.nodes, np.int64).reshape(-1, 3)
    way = np.repeat(np.arange(len(ways.ids)), np.diff(ways.first))
    ids, once, vertex = np.unique(table[:, 0], return_index=True, return_inverse=True)
    lonlat = table[once, 1:] / UNITS_PER_DEGREE
    # Overpass may clip one way at a node whose place another way gives.
    placed = np.abs(table[:, 2]) <= 90 * UNITS_PER_DEGREE
    lonlat[vertex[placed]] = table[placed, 1:] / UNITS_PER_DEGREE
    found = np.abs(lonlat[:, 1]) <= 90
    ends = np.column_stack([vertex[:-1], vertex[1:]])
    whole = (way[:-1] == way[1:]) & found[ends].all(axis=1) & (ends[:, 0] != ends[:, 1])
    if not whole.any():
        raise StudyError(
            f"{source.file} has no streets. Export it again with its ways, their tags and their "
            "nodes. In Overpass, end the query with '(._;>;); out body;'."
        )
    _report_cut_ways(len(np.unique(way[~found[vertex]])), len(ways.ids), source.file, report)
    plane = Plane(lonlat[found])
    xy = plane.to_metres(np.where(found[:, None], lonlat, lonlat[found.argmax()]))
    sources = [f"way {number}" for number in ways.ids]
    signals = [(node.lon, node.lat) for node in nodes if osm_tags.is_signal(node.tags)]
    lights = plane.to_metres(np.reshape(signals, (-1, 2)))
    lines = Lines(plane, xy, ids.astype(str), ends[whole], way[:-1][whole], [], sources, lights)

    if options.driving_side:
        sides = [options.driving_side] * len(ways.ids)
    else:
        sides = find_driving_sides(lines, ways.tags, report)
    lines, tags = _rate_ways(lines, ways, criteria, sides, report)
    lines = _mark_stops(lines, tags, ids, nodes)
    gates = [node.id for node in nodes if osm_tags.blocks_riders(node.tags)]
    report.credits.append(CREDIT)
    report.place_names = list_place_names(nodes)
    return _join_ferries(_close_gates(lines, np.isin(ids, gates), report))


def _read_elements(source: OsmFile) -> tuple[Ways, list[Node]]:
    ways, nodes = Ways(), []
    keys = ("highway", "route", "barrier", "crossing", "crossing_ref", "crossing:signals")
    for element in scan(source, *keys, "place"):
        tags = element.tags
        if isinstance(element, Node):
            nodes.append(element)
        elif isinstance(element, Way) and ("highway" in tags or tags.get("route") == "ferry"):
            ways.nodes.extend(element.nodes)
            ways.ids.append(element.id)
            ways.tags.append(tags)
            ways.first.append(len(ways.nodes) // 3)
            check_limit("street lines", len(ways.ids), source.file)
    return ways, nodes


def _report_cut_ways(cut: int, total: int, file: str, report: Report) -> None:
    lacking = f"{write_count(cut, 'way')} had nodes that {file} lacks"
    if cut > max(MOST_CUT_WAYS, total * MOST_CUT_SHARE):
        report.warn(
            f"{lacking}: {cut / total:.0%} of them, so streets are missing or in pieces. Export it "
            "again with every node of its ways."
        )
    elif cut:
        report.notes.append(
            f"{lacking}, as is usual at the edge of an extract. The rest of each was kept."
        )


def _rate_ways(
    lines: Lines, ways: Ways, criteria: Criteria, sides: list[str], report: Report
) -> tuple[Lines, list[dict[str, str]]]:
    """Return the ways that are streets, and the tags of each."""
    known: dict[tuple[str, tuple[tuple[str, str], ...]], Street | str] = {}
    left_out: Counter[str] = Counter()
    metres = np.bincount(lines.street, lines.metres, len(ways.ids))
    streets: list[Street] = []
    kept, numbers = [], np.full(len(ways.ids), -1)
    for way, (tags, side) in enumerate(zip(ways.tags, sides, strict=True)):
        rated = tuple(tag for tag in tags.items() if tag[0].startswith(osm_tags.RATED_KEYS))
        if (side, rated) not in known:
            known[side, rated] = osm_tags.rate_way(dict(rated), criteria, driving_side=side)
        street = known[side, rated]
        if isinstance(street, str):
            left_out[street] += metres[way]
            continue
        numbers[way] = len(streets)
        raised = any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel"))
        name = tags.get("name") or tags.get("ref", "")
        streets.append(street._replace(name=name, off_ground=street.off_ground or raised))
        kept.append(way)
    for why, length in left_out.most_common():
        report.drop("ways", why, length / 1000, "km")
    sources = [lines.sources[way] for way in kept]
    lines = replace(lines, street=numbers[lines.street], streets=streets, sources=sources)
    return lines.keep(lines.street >= 0), [ways.tags[way] for way in kept]


def _mark_stops(
    lines: Lines, tags: list[dict[str, str]], ids: np.ndarray, nodes: list[Node]
) -> Lines:
    signs = {node.id: node.tags for node in nodes if node.tags.get("highway") == "stop"}
    vertices = np.flatnonzero(np.isin(ids, list(signs))).tolist()
    if not vertices:
        return lines
    stops = find_all_way_stops(lines, tags, {vertex: signs[ids[vertex]] for vertex in vertices})
    return replace(lines, all_way_stops=tuple(lines.vertex_ids[stops].tolist()))


def _close_gates(lines: Lines, is_gate: np.ndarray, report: Report) -> Lines:
    """Give each way through a closed gate its own vertex. At a junction only side ways are shut."""
    ends = lines.ends.ravel().copy()
    degree = np.bincount(ends, minlength=len(lines.xy))
    is_minor = np.array([street.road_class in MINOR_CLASSES for street in lines.streets], bool)
    on_minor = np.repeat(is_minor[lines.street], 2)
    shut = np.flatnonzero(is_gate[ends] & ((degree[ends] == 2) | ((degree[ends] > 2) & on_minor)))
    if not len(shut):
        return lines
    gates = ends[shut]
    report.notes.append(
        f"Ways are cut at {write_count(len(set(gates)), 'barrier')} closed to bicycles."
    )
    names = [f"{name}-{number}" for number, name in enumerate(lines.vertex_ids[gates], start=1)]
    ends[shut] = len(lines.xy) + np.arange(len(shut))
    xy, ids = np.vstack([lines.xy, lines.xy[gates]]), np.concatenate([lines.vertex_ids, names])
    return replace(lines, xy=xy, vertex_ids=ids, ends=ends.reshape(-1, 2))


def _join_ferries(lines: Lines) -> Lines:
    """Add a walk from each ferry's loose end to a way close by."""
    by_water = np.array([s.road_class == "ferry" for s in lines.streets], bool)[lines.street]
    if not by_water.any():
        return lines
    is_open = np.array([not s.off_ground and s.rideable for s in lines.streets])[lines.street]
    ashore = np.unique(lines.ends[is_open])
    vertices, uses = np.unique(lines.ends[by_water], return_counts=True)
    loose = np.setdiff1d(vertices[uses == 1], ashore)
    gap, nearest = KDTree(lines.xy[ashore]).query(lines.xy[loose])
    near = gap <= LANDING_METRES
    walk = Rating(1, "Walk to the ferry", "the way to the landing")
    return replace(
        lines,
        ends=np.vstack([lines.ends, np.column_stack([loose[near], ashore[nearest[near]]])]),
        street=np.append(lines.street, np.full(near.sum(), len(lines.streets))),
        streets=[*lines.streets, Street(walk, walk, "path", kmh=WALKING_KMH, off_ground=True)],
        sources=[*lines.sources, ""],
    )
