"""Finding the links and nodes that lie where anchors do."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from lanewise.proposals.anchors.making import (
    Anchor,
    Crossing,
    anchor_links,
    draw_links,
    index_study,
    is_backwards,
)
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.places import (
    OTHER_NAME_METRES,
    SAME_JUNCTION_METRES,
    SAME_STREET_METRES,
    fold_name,
    measure_overlaps,
)
from lanewise.study.spatial.street_map import map_streets

OTHER_ARMS_METRES = 5  # a node with more or fewer arms counts as so much further away
TIE_METRES = 0.5  # two nodes this near to equally good cannot be told apart
PLACE_COLUMNS = {
    "nodes": ("node", "lon", "lat"),
    "links": ("link", "from_node", "to_node", "geometry"),
}


def has_same_places(old: Study, new: Study) -> bool:
    """Say whether every node and link has kept its id and its shape."""
    pairs = (
        (getattr(old, table).get(column), getattr(new, table).get(column))
        for table, columns in PLACE_COLUMNS.items()
        for column in columns
    )
    return all(a is b or (a is not None and a.equals(b)) for a, b in pairs)


def locate_anchors(study: Study, anchors: Mapping[str, Anchor]) -> dict[str, Anchor]:
    """Return the anchors with `on` and `at` filled in for this study."""
    found = _find_unchanged(study, anchors)
    moved = {key: replace(a, on={}, at=()) for key, a in anchors.items() if key not in found}
    if any(anchor.geometry for anchor in moved.values()):
        shift = _measure_shift(study, moved)
        for key, on in _find_links(study, moved, shift).items():
            moved[key] = replace(moved[key], on=on)
        for key, anchor in moved.items():
            nodes = tuple(_find_node(study, crossing, shift) for crossing in anchor.crossings)
            if all(nodes) and len(set(nodes)) == len(nodes):
                moved[key] = replace(anchor, at=nodes)
    return found | moved


def _find_unchanged(study: Study, anchors: Mapping[str, Anchor]) -> dict[str, Anchor]:
    """An id that has kept its shape tells parallel links apart, which no shape can alone."""
    index, found, stretches = index_study(study), {}, {}
    for key, anchor in anchors.items():
        rows = index.find_rows("node" if anchor.crossings else "link", anchor.ids)
        if not len(rows) or rows.min() < 0:
            continue
        if not anchor.crossings:
            stretches[key] = rows
        elif tuple(map(index.describe_crossing, rows)) == anchor.crossings:
            found[key] = replace(anchor, at=anchor.ids)
    drawn = draw_links(study, stretches.values())
    for key, rows in stretches.items():
        if (now := anchor_links(study, rows, drawn)).digest == anchors[key].digest:
            copies = (copy for link in now.on for copy in _list_copies(study).get(link, ()))
            found[key] = replace(anchors[key], on={**dict.fromkeys(copies, (1.0, 0.0)), **now.on})
    return found


@remember(1)
def _list_copies(study: Study) -> dict[str, list[str]]:
    """By link: the further rows that flattening gave it, such as its way back."""
    ids, copies = study.links["link"], defaultdict(list)
    for link in ids[ids.str.fullmatch(r".+~\d+")].tolist():
        copies[link.rpartition("~")[0]].append(link)
    return dict(copies)


@remember(1)
def _index_nodes(study: Study) -> KDTree:
    return KDTree(map_streets(study).places)


def _measure_shift(study: Study, anchors: Mapping[str, Anchor]) -> np.ndarray:
    """Return how far the whole map has moved, as it does with another datum, if most ends agree."""
    streets = map_streets(study)
    ends = {line.points[end] for a in anchors.values() for line in a.lines for end in (0, -1)}
    ends |= {crossing.point for a in anchors.values() for crossing in a.crossings}
    places = streets.plane.to_metres(np.array(sorted(ends)))
    away, node = _index_nodes(study).query(places)
    steps = (streets.places[node] - places)[away < SAME_STREET_METRES]
    if len(steps) > 1:
        shift = np.median(steps, axis=0)
        if (np.hypot(*(steps - shift).T) < 1).sum() > len(places) / 2:
            return shift
    return np.zeros(2)


def _find_links(
    study: Study, anchors: Mapping[str, Anchor], shift: np.ndarray
) -> dict[str, dict[str, tuple[float, float]]]:
    streets, index = map_streets(study), index_study(study)
    lines = [(key, line) for key, a in anchors.items() if not a.crossings for line in a.lines]
    if not lines:
        return {}
    shapes = np.array([shapely.LineString(line.points) for _, line in lines])
    shapes = shapely.transform(shapes, lambda lonlat: streets.plane.to_metres(lonlat) + shift)
    names = np.array([line.street for _, line in lines], dtype=object)
    metres: dict[tuple[str, int], float] = defaultdict(float)
    overlaps = measure_overlaps(streets.tree, streets.names, shapes, names)
    for shape, link, length, along in zip(
        *(overlaps[column].tolist() for column in ("shape", "link", "metres", "along")), strict=True
    ):
        key, line = lines[shape]
        if line.oneway and streets.oneway[link]:
            tips = shapely.get_coordinates(streets.shapes[link])[[0, -1]]
            if along == is_backwards(tips, streets.lonlat[index.ends[:, link]]):
                continue  # the other direction, or the other carriageway
        metres[key, link] += length * (1 if line.oneway or streets.oneway[link] else 2)
    found: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for (key, link), length in metres.items():
        whole = streets.lines[link].length * (2 - int(streets.oneway[link]))
        if length := min(length, whole):
            shares = round(length / whole, 6), round(length / max(anchors[key].metres, 0.01), 6)
            found[key][index.ids["link"][link]] = shares
    return found


def _find_node(study: Study, crossing: Crossing, shift: np.ndarray) -> str:
    """Return the id of the node that is this crossing, or "" if none or several could be."""
    streets, index = map_streets(study), index_study(study)
    place = streets.plane.to_metres(np.array([crossing.point]))[0] + shift
    ours, gaps = set(map(fold_name, crossing.streets)), []
    for node in _index_nodes(study).query_ball_point(place, SAME_JUNCTION_METRES):
        other = index.describe_crossing(node)
        theirs = set(map(fold_name, other.streets))
        unlike = len(ours ^ theirs) / len(ours | theirs) if ours and theirs else 0
        gap = np.hypot(*(streets.places[node] - place)) + OTHER_NAME_METRES * unlike
        gaps.append((gap + OTHER_ARMS_METRES * (other.arms != crossing.arms), node))
    (gap, node), (next_gap, _), *_ = sorted([*gaps, (np.inf, -1), (np.inf, -1)])
    is_clear = gap <= SAME_JUNCTION_METRES and next_gap - gap > TIE_METRES
    return index.ids["node"][node] if is_clear else ""
