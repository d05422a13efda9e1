"""A study's collisions: where each lies on its streets, and which works would treat it.

- A collision is on the nearest street within 30 m. Within 15 m (50 ft) of a junction, it is also at
  that junction, and on each of its arms.
- Works treat it if they make one of those streets calm, or add a safe crossing within 15 m. That
  says where a plan builds, and not how many collisions it would prevent.
- Shares are of the collisions that killed or seriously hurt a rider. Where there are none, or most
  severities are not known, they are of all collisions.
- In rankings, a fatal or serious collision weighs 3 and any other 1. These weights and the 50 ft
  are the Safer Streets Priority Finder's.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import SEVERITIES
from lanewise.study.spatial.places import TIE_METRES
from lanewise.study.spatial.street_map import flag_high_stress, map_streets
from lanewise.words import write_count, write_list

STREET_METRES, JUNCTION_METRES = 30, 15
GRAVE = ("fatal", "serious")  # "killed or seriously injured"
GRAVE_WEIGHT = 3
EDITED = "treated_by_edits"  # a column that only the collisions of an edited study have
NO_COLLISIONS = (
    "This study has no collisions. Add a police file with `lanewise update --collisions FILE`, "
    "or under Update data in the page."
)


class Located(NamedTuple):
    """By collision. The matrices flag its links, and the nodes where a crossing would treat it."""

    xy: np.ndarray  # in metres
    street: np.ndarray  # the nearest link, or -1
    junction: np.ndarray  # the nearest node at which streets meet, or -1
    links: csr_array
    nodes: csr_array


@remember(1)
def locate_collisions(study: Study) -> Located:
    assert study.collisions is not None
    streets, count = map_streets(study), len(study.collisions)
    xy = streets.plane.to_metres(study.collisions[["lon", "lat"]].to_numpy())
    points, link_count, node_count = shapely.points(xy), len(streets.start), len(streets.lonlat)

    row, link = streets.tree.query(points, "dwithin", STREET_METRES)
    gap = shapely.distance(np.asarray(points)[row], streets.lines[link])
    street, least = _find_nearest(count, row, link, gap)
    is_tied = gap <= least[row] + TIE_METRES  # such as a street's two directions
    links = flag_pairs(row[is_tied], link[is_tied], (count, link_count))

    near = KDTree(xy).sparse_distance_matrix(
        KDTree(streets.places), JUNCTION_METRES, output_type="ndarray"
    )
    ends = np.column_stack([streets.start, streets.end])
    neighbours = np.bincount(ends[np.unique(streets.pairs, return_index=True)[1]].ravel())
    met = near[np.isin(near["j"], np.flatnonzero(neighbours > 2))]
    arms = flag_pairs(ends.ravel(), np.repeat(np.arange(link_count), 2), (node_count, link_count))
    links = links + flag_pairs(met["i"], met["j"], (count, node_count)) @ arms
    junction = _find_nearest(count, met["i"], met["j"], met["v"])[0]
    nodes = flag_pairs(near["i"], near["j"], (count, node_count))
    return Located(xy, street, junction, links, nodes)


def _find_nearest(
    count: int, row: np.ndarray, other: np.ndarray, gap: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    order = np.lexsort((other, gap))
    first = order[np.unique(row[order], return_index=True)[1]]
    nearest, least = np.full(count, -1), np.full(count, np.inf)
    nearest[row[first]], least[row[first]] = other[first], gap[first]
    return nearest, least


def flag_pairs(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """Return a sparse matrix of flags, in which sums and products are "or" and "and"."""
    return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)


def flag_treated(study: Study, links: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Flag the collisions treated by making these links calm and adding crossings at these nodes.

    Both are flags. A link that is calm already, or a node that has a signal, treats nothing.
    """
    located = locate_collisions(study)
    is_new = nodes & (study.nodes["signal"].to_numpy() == 0)
    return (located.links @ (links & flag_high_stress(study))) | (located.nodes @ is_new)


def flag_edited(collisions: pd.DataFrame) -> np.ndarray:
    """Flag the collisions that a proposal's edits have treated."""
    return np.array(collisions.get(EDITED, np.zeros(len(collisions))), bool)


def flag_grave(collisions: pd.DataFrame) -> np.ndarray:
    return collisions["severity"].isin(GRAVE).to_numpy()


def is_graded(collisions: pd.DataFrame) -> bool:
    """Say whether shares can be of the fatal and serious collisions alone."""
    return bool(flag_grave(collisions).any() and (collisions["severity"] == "unknown").mean() < 0.5)


def flag_counted(collisions: pd.DataFrame) -> np.ndarray:
    """Flag the collisions that shares are of."""
    return flag_grave(collisions) | (not is_graded(collisions))


def weigh_collisions(collisions: pd.DataFrame) -> np.ndarray:
    return np.where(flag_grave(collisions), GRAVE_WEIGHT, 1.0)


def count_severities(collisions: pd.DataFrame) -> dict[str, int]:
    counts = collisions["severity"].value_counts()
    return {"total": len(collisions), **{name: int(counts.get(name, 0)) for name in SEVERITIES}}


def find_years(collisions: pd.DataFrame) -> tuple[int, int] | None:
    years = collisions["year"].dropna()
    return (int(years.min()), int(years.max())) if len(years) else None


def name_counted(collisions: pd.DataFrame, count: int) -> str:
    """Write "12 collisions that killed or seriously hurt a rider", or just "12 collisions"."""
    who = "a rider" if collisions["cyclist"].all() else "someone"
    harm = f" that killed or seriously hurt {who}" * is_graded(collisions)
    return write_count(count, "collision") + harm


def say_record(collisions: pd.DataFrame) -> str:
    """Say how many collisions there are, when, and how bad."""
    counts, when = count_severities(collisions), ""
    if years := find_years(collisions):
        when = f" in {years[0]}" if years[0] == years[1] else f" from {years[0]} to {years[1]}"
    labels = {"none": "with no rider hurt", "unknown": "of unknown severity"}
    listed = [f"{counts[key]:,} {labels.get(key, key)}" for key in SEVERITIES if counts[key]]
    who = " involving cyclists" * bool(collisions["cyclist"].all())
    return f"{write_count(len(collisions), 'collision')}{who}{when}: {write_list(listed, most=5)}."
