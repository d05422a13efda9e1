"""The street or junction that a check is about, and the id that finds it again.

An id holds a point, such as `street -77.03651 38.90712`, so a field sheet outlives new data. A
street is the links of one name and class that lie within 200 m of one another.
"""

import re

import numpy as np
import shapely
from scipy.spatial import KDTree

from lanewise.errors import StudyError
from lanewise.geometry import label_groups
from lanewise.rating.corrections.places import STREET_GAP_METRES
from lanewise.rating.draws import model_unknowns
from lanewise.rating.facts import view_cells
from lanewise.rating.rate import read_facts
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.places import SAME_STREET_METRES, find_nearest_nodes
from lanewise.study.spatial.street_map import map_streets, read_text

STREET, JUNCTION = "street", "junction"
ID = re.compile(r"(street|junction) +(-?\d{1,3}\.\d+) +(-?\d{1,2}\.\d+)", re.ASCII)


def write_id(kind: str, lon: float, lat: float) -> str:
    return f"{kind} {lon:.6f} {lat:.6f}"


@remember(1)
def number_streets(study: Study) -> np.ndarray:
    """By link: the number of its street."""
    streets, key = map_streets(study), model_unknowns(study).streets.row
    ends = np.append(streets.start, streets.end)
    # A third coordinate keeps other streets out of reach.
    points = np.column_stack([streets.places[ends], np.tile(key, 2) * 2 * STREET_GAP_METRES])
    pairs = KDTree(points).query_pairs(STREET_GAP_METRES, output_type="ndarray") % len(key)
    return label_groups(len(key), *pairs.T)


def find_site(study: Study, check: str) -> tuple[str, np.ndarray]:
    """Return a check's kind, and the rows of its links or nodes, the one at its point first."""
    if not (found := ID.fullmatch(check.strip().lower())):
        raise StudyError(f"{check!r} is not the id of a check. Copy it from the list of checks.")
    streets, facts = map_streets(study), read_facts(study).facts
    point = streets.plane.to_metres(np.array([[float(found[2]), float(found[3])]]))
    if found[1] == JUNCTION:
        near, group = find_nearest_nodes(streets.places, point), read_text(facts.nodes, "junction")
    else:
        spot, group = shapely.Point(point[0]), number_streets(study)
        near = streets.tree.query(spot, "dwithin", SAME_STREET_METRES)
        near = near[view_cells(facts.links["road_class"])[near] != ""]
        near = near[np.argsort(shapely.distance(streets.lines[near], spot), kind="stable")]
    if not len(near) or (row := near[0]) < 0:
        raise StudyError(
            f"This study has no {found[1]} at '{check}'. Use the study that the checks were "
            "listed for, or leave this one out."
        )
    others = np.flatnonzero((group == group[row]) & (group[row] != ""))
    return found[1], np.append(row, others[others != row])


def find_guessed(study: Study, rows: np.ndarray, fact: str) -> np.ndarray:
    """Return those of a street's links on which a fact is a guess."""
    return rows[getattr(model_unknowns(study), fact).is_drawn[rows]]
