"""The stretches of street and the junctions with the worst record of collisions.

A window of 800 m (half a mile) slides along each named street in steps of 160 m. The worst is
taken, then the worst that does not overlap it, and so on. A collision at a junction counts for each
street that meets there. Nodes within 40 m are one junction.

A hot spot has two collisions or more, at least one of them fatal or serious where severities are
known. A stretch has them in more than one place. Nothing is ranked as safe: a street with no
collisions may be one that nobody dares to ride.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from lanewise.analysis.corridors.naming import drop_side, name_corridor, name_crossing
from lanewise.analysis.corridors.works import ONE_CROSSING_METRES, group_halves
from lanewise.geometry import sample_lines, split_parts
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.collisions import (
    STREET_METRES,
    flag_counted,
    locate_collisions,
    weigh_collisions,
)
from lanewise.study.spatial.street_map import flag_high_stress, map_streets

WINDOW_METRES, STEP_METRES = 800, 160
MOST_LISTED = 20  # of each kind


class Cluster(NamedTuple):
    """`rows` are those of its collisions, `weight` their sum, and `geometry` is in degrees."""

    kind: str  # corridor or junction
    name: str
    weight: float
    rows: np.ndarray
    geometry: shapely.MultiLineString | shapely.Point


class Window(NamedTuple):
    rows: np.ndarray
    centre: np.ndarray
    links: np.ndarray  # of its whole street


@remember(1)
def find_worst_junctions(study: Study) -> list[Cluster]:
    streets, junction = map_streets(study), locate_collisions(study).junction
    nodes = np.unique(junction[junction >= 0])
    rows = np.flatnonzero(junction >= 0)
    group = group_halves(study, nodes)[np.searchsorted(nodes, junction[rows])]
    groups = [rows[own] for own in pd.Series(rows).groupby(group).indices.values()]
    spots = []
    for at, weight in _rank(study, groups):
        own = np.unique(junction[groups[at]])
        name = name_crossing(streets, flag_high_stress(study), own) or "An unnamed junction"
        point = shapely.Point(streets.lonlat[own].mean(axis=0))
        spots.append(Cluster("junction", name, weight, groups[at], point))
    return spots


@remember(1)
def find_worst_corridors(study: Study) -> list[Cluster]:
    streets, xy, windows = map_streets(study), locate_collisions(study).xy, list(_slide(study))
    spots = []
    for at, weight in _rank(study, [window.rows for window in windows]):
        rows, centre, links = windows[at]
        # Drawn only as far as its collisions go.
        window = shapely.Point(centre).buffer(WINDOW_METRES / 2)
        spread = shapely.minimum_bounding_circle(shapely.MultiPoint(xy[rows]))
        reach = window.intersection(spread).buffer(STREET_METRES)
        links = links[shapely.intersects(streets.lines[links], reach)]
        parts = split_parts(shapely.intersection(streets.lines[links], reach))[0]
        drawn = shapely.MultiLineString(list(parts[shapely.get_dimensions(parts) == 1]))
        nodes = np.union1d(streets.start[links], streets.end[links])
        is_inside = shapely.contains_xy(reach, streets.places[nodes])
        nodes = nodes[is_inside] if is_inside.sum() > 1 else nodes
        street, extent = name_corridor(streets, flag_high_stress(study), links, nodes)
        name = ", ".join(filter(None, [street or "An unnamed street", extent]))
        shape = shapely.transform(drawn, streets.plane.to_degrees)
        spots.append(Cluster("corridor", name, weight, rows, shape))
    return spots


def _slide(study: Study) -> Iterator[Window]:
    """Yield each street's windows that share no collision and do not overlap, the worst first."""
    assert study.collisions is not None
    streets, located = map_streets(study), locate_collisions(study)
    weights, street = weigh_collisions(study.collisions), _number_streets(study)
    links_of = pd.Series(street).groupby(street).indices
    row, link = located.links.nonzero()
    pairs = pd.DataFrame({"row": row, "street": street[link]}).drop_duplicates()
    for number, own in pairs[pairs["street"] >= 0].groupby("street")["row"]:
        if len(rows := own.to_numpy()) < 2:
            continue
        links = np.asarray(links_of[number])
        line, along, _ = sample_lines(streets.lines[links], STEP_METRES)
        points = shapely.line_interpolate_point(streets.lines[links[line]], along)
        centres = shapely.get_coordinates(points)
        near = KDTree(located.xy[rows]).query_ball_point(centres, WINDOW_METRES / 2)
        sums = np.array([weights[rows[inside]].sum() for inside in near])
        while sums.max() > 0:
            centre, inside = centres[sums.argmax()], np.sort(rows[near[sums.argmax()]])
            if np.hypot(*np.ptp(located.xy[inside], axis=0)) > ONE_CROSSING_METRES:
                yield Window(inside, centre, links)
                sums[np.hypot(*(centres - centre).T) <= WINDOW_METRES] = 0
            else:
                sums[sums.argmax()] = 0


def _number_streets(study: Study) -> np.ndarray:
    """By link: its street, by name or else by project, or -1. East and West are one street."""
    streets = map_streets(study)
    codes, names = pd.factorize(streets.names)
    street = pd.factorize(np.array([drop_side(name) for name in names], object))[0][codes]
    unnamed = np.where(streets.project >= 0, len(names) + streets.project, -1)
    return np.where(streets.names != "", street, unnamed)


def _rank(study: Study, groups: list[np.ndarray]) -> list[tuple[int, float]]:
    """Return the place and the weight of the worst groups of collisions. Deaths break ties."""
    assert study.collisions is not None
    weights, is_counted = weigh_collisions(study.collisions), flag_counted(study.collisions)
    is_fatal = (study.collisions["severity"] == "fatal").to_numpy()
    ranked = sorted(
        (-weights[rows].sum(), -is_fatal[rows].sum(), at)
        for at, rows in enumerate(groups)
        if len(rows) > 1 and is_counted[rows].any()
    )
    return [(at, -float(weight)) for weight, _, at in ranked[:MOST_LISTED]]
