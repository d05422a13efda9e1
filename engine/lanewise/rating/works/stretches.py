"""Projects for stressful links that have none: after a correction, or for a more cautious rider.

Links are grouped into runs along one street, and a run over 2.5 km is cut. Streets of stress 2 are
projects only for a rider such as a child, and their ids begin with `lts2-`. Among those:

- Side streets that meet away from main roads make one neighbourhood, of up to 2.5 km, as a zone
  with a lower speed limit would.
- A stretch under 100 m joins the nearest within 150 m. A lone one under 50 m gets no project.
"""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from lanewise.geometry import label_groups, measure_along_axis
from lanewise.rating.criteria import LOW_STRESS
from lanewise.rating.facts import view_cells
from lanewise.study.columns import ROAD_CLASSES
from lanewise.study.spatial.street_map import StreetMap

LONGEST_METRES = 2500
BLOCK_METRES = 100
SLIVER_METRES = 50
GAP_METRES = 150
ACROSS_METRES = 40  # between the halves of a divided road, or of a street that one cuts
SIDE_STREETS = ROAD_CLASSES[: ROAD_CLASSES.index("unclassified") + 1]
MOSTLY = 0.7  # the share of a project that one street must have to name it alone


def group_runs(streets: StreetMap, rows: np.ndarray, *, across: float = 0) -> list[np.ndarray]:
    """Group links into runs along one street, over gaps of up to `across` metres."""
    name = np.tile(pd.factorize(streets.names[rows])[0], 2)
    ends = streets.places[np.concatenate([streets.start[rows], streets.end[rows]])]
    # The third coordinate puts streets of different names out of each other's reach.
    pairs = KDTree(np.column_stack([ends, name * (across + 1)])).query_pairs(
        across, output_type="ndarray"
    )
    groups = []
    for own in _split(rows, label_groups(len(rows), *(pairs % len(rows)).T)):
        parts = np.ceil(streets.street_metres[own].sum() / LONGEST_METRES)
        if parts <= 1:
            groups.append(own)
            continue
        along = measure_along_axis(streets.middles[own])
        part = np.minimum((along - along.min()) * parts // (np.ptp(along) or 1), parts - 1)
        groups += _split(own, part)
    return groups


def group_quiet_streets(
    streets: StreetMap, rows: np.ndarray, facts: pd.DataFrame, lts: np.ndarray
) -> list[np.ndarray]:
    """Group links of stress 2 into runs and neighbourhoods."""
    is_side = np.isin(view_cells(facts["road_class"])[rows], SIDE_STREETS)
    on_main_road = np.zeros(len(streets.lonlat), bool)
    is_main = lts > LOW_STRESS
    is_main[rows[~is_side]] = True
    on_main_road[streets.start[is_main]] = on_main_road[streets.end[is_main]] = True

    side, other = (
        group_runs(streets, own, across=ACROSS_METRES) if len(own) else []
        for own in (rows[is_side], rows[~is_side])
    )
    areas = _merge(streets, side, ~on_main_road, reach=0, under=LONGEST_METRES, most=LONGEST_METRES)
    anywhere = np.ones(len(on_main_road), bool)
    groups = _merge(streets, areas + other, anywhere, reach=GAP_METRES, under=BLOCK_METRES)
    return [own for own in groups if streets.street_metres[own].sum() >= SLIVER_METRES]


def name_group(streets: StreetMap, rows: np.ndarray) -> str:
    """Name a project by its street and its ends or, if it is a neighbourhood, by its longest."""
    street, metres = streets.name_links(rows), streets.street_metres[rows]
    names = streets.names[rows]
    is_own = names == street
    if is_own.any() and metres[is_own].sum() < MOSTLY * metres[names != ""].sum():
        return f"{street} and nearby streets"
    name = streets.name_stretch(rows[is_own] if is_own.any() else rows).replace(", at ", ", near ")
    return name[:1].upper() + name[1:]


def _split(rows: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _merge(
    streets: StreetMap,
    groups: list[np.ndarray],
    joins: np.ndarray,
    *,
    reach: float,
    under: float,
    most: float = np.inf,
) -> list[np.ndarray]:
    """Merge each group `under` a length, shortest first, into its nearest and shortest neighbour.

    Neighbours are within `reach` metres at nodes that `joins` flags, and add up to at `most`.
    """
    if not groups:
        return []
    rows = np.concatenate(groups)
    owner = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    length = np.bincount(owner, streets.street_metres[rows]).tolist()
    ends = [np.tile(owner, 2), np.concatenate([streets.start[rows], streets.end[rows]])]
    group, node = np.unique(np.array(ends)[:, joins[ends[1]]], axis=1)
    places = streets.places[node]
    one, other = KDTree(places).query_pairs(reach, output_type="ndarray").T
    apart = np.hypot(*(places[one] - places[other]).T)
    gaps: dict[int, dict[int, float]] = defaultdict(dict)
    for ours, theirs, gap in zip(group[one].tolist(), group[other].tolist(), apart, strict=True):
        if ours != theirs:
            gaps[ours][theirs] = gaps[theirs][ours] = min(gap, gaps[ours].get(theirs, gap))

    merged, queue = [], sorted((length[short], short) for short in gaps)
    while queue:
        size, short = heapq.heappop(queue)
        near = gaps.get(short, {})
        fits = [(gap, length[g], g) for g, gap in near.items() if size + length[g] <= most]
        if size != length[short] or size >= under or not fits:
            continue
        into = min(fits)[2]
        for neighbour, gap in gaps.pop(short).items():
            del gaps[neighbour][short]
            if neighbour != into:
                least = min(gap, gaps[into].get(neighbour, gap))
                gaps[into][neighbour] = gaps[neighbour][into] = least
        length[into] += size
        merged.append((short, into))
        heapq.heappush(queue, (length[into], into))
    return _split(rows, label_groups(len(groups), *np.array(merged, int).reshape(-1, 2).T)[owner])
