"""Junctions as a traffic engineer counts them: a divided road's several nodes are one."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from lanewise.geometry import label_groups
from lanewise.ingest.streets.signals import SIGNAL_METRES
from lanewise.rating.facts import Facts, view_cells
from lanewise.rating.junctions import measure_bearings
from lanewise.study.spatial.street_map import StreetMap

LEG_METRES = 20  # from the junction, at which a leg's bearing is taken
PARALLEL = np.radians(25)
LOCAL, COLLECTOR = 1, 2
RANKS = dict.fromkeys(("living_street", "residential", "unclassified", "busway"), LOCAL)
RANKS |= {"tertiary": COLLECTOR, "secondary": 3, "primary": 4, "trunk": 4}
RANKS_BY_STRESS = {1: LOCAL, 2: LOCAL, 3: COLLECTOR, 4: 3}  # for a layer with no classes


class Intersections(NamedTuple):
    """`table` has a row for each junction at which a signal is conceivable.

    Its columns are `x`, `y`, the ranks of the `main` and `cross` roads, `four_way`,
    `divided`, and the `main_lanes` and `cross_lanes` in one direction.
    """

    table: pd.DataFrame
    of_node: np.ndarray  # each node's label in the table's index. Not all labels are in it
    roads: np.ndarray  # a link row for each piece of road
    is_main: np.ndarray  # by piece: it is a collector or larger


class Legs(NamedTuple):
    """The roads that leave junctions."""

    junction: np.ndarray
    rank: np.ndarray
    lanes: np.ndarray
    arrives: np.ndarray
    share: np.ndarray  # of a whole leg


def find_intersections(streets: StreetMap, facts: Facts) -> Intersections:
    """List where a main road meets another road at grade, but for roundabouts and slip roads.

    Cutting a link changes nothing here, so an update finds what the import found.
    """
    links, rank = facts.links, _rank_roads(facts.links)
    blocks = streets.blocks[rank[streets.blocks[:, 0]] > 0]
    roads, size = blocks[:, 0], len(streets.lonlat)
    ends = np.column_stack([streets.start, streets.end])[roads]
    is_junction = np.bincount(ends.ravel(), minlength=size) > 2
    piece, side = np.nonzero(~is_junction[ends])
    chain = label_groups(len(roads) + size, piece, len(roads) + ends[piece, side])[: len(roads)]
    is_inside = np.bincount(chain, streets.metres[roads])[chain] <= SIGNAL_METRES
    is_inside &= np.bincount(chain, is_junction[ends].sum(axis=1))[chain] == 2
    of_node = label_groups(size, *ends[is_inside].T)

    piece, side = np.nonzero(is_junction[ends] & ~is_inside[:, None])
    form, is_divided = view_cells(links["form"])[roads], view_cells(links["divided"])[roads] == 1
    piece, side = piece[form[piece] != "ramp"], side[form[piece] != "ramp"]
    legs = Legs(
        junction=of_node[ends[piece, side]],
        rank=rank[roads[piece]],
        lanes=np.nan_to_num(view_cells(links["lanes"])[roads[piece]], nan=1),
        arrives=(side == 1) | (blocks[piece, 1] >= 0),
        share=np.where(is_divided[piece], 0.5, 1),  # two carriageways are one leg
    )
    legs = _merge_parallel(legs, measure_bearings(streets, roads[piece], side, LEG_METRES))
    order = np.lexsort((-legs.lanes, -legs.rank, legs.junction))
    legs = Legs(*(values[order] for values in legs))
    labels, main, row = np.unique(legs.junction, return_index=True, return_inverse=True)
    count, arrivals = np.bincount(row, legs.share), np.bincount(row, legs.arrives)
    is_kept = (count >= 3) & (arrivals > 1) & (legs.rank[main] >= COLLECTOR)
    is_kept &= ~np.isin(labels, of_node[ends[form == "roundabout"]])
    labels, main, count = labels[is_kept], main[is_kept], count[is_kept]
    # The two largest legs are the main road, and the next is the road that meets it.
    so_far = np.cumsum(legs.share)
    cross = np.searchsorted(so_far, so_far[main] - legs.share[main] + 2, side="right")
    own = of_node[is_junction]
    x, y = (
        np.bincount(own, values)[labels] / np.bincount(own)[labels]
        for values in streets.places[is_junction].T
    )
    columns = {
        "main": legs.rank[main],
        "main_lanes": legs.lanes[main],
        "x": x,
        "y": y,
        "cross": legs.rank[cross],
        "cross_lanes": legs.lanes[cross],
        "four_way": count > 3,
        "divided": np.isin(labels, of_node[ends[is_divided]]),
    }
    table = pd.DataFrame(columns, pd.Index(labels, name="junction"))
    return Intersections(table, of_node, roads, rank[roads] >= COLLECTOR)


def _merge_parallel(legs: Legs, bearing: np.ndarray) -> Legs:
    """Make one leg of all that leave a junction the same way, such as two carriageways."""
    count = len(bearing)
    if not count:
        return legs
    at_junction = csr_array((np.ones(count), (np.arange(count), legs.junction)))
    one, other = (at_junction @ at_junction.T).nonzero()
    is_parallel = np.cos(bearing[one] - bearing[other]) > np.cos(PARALLEL)
    leg = label_groups(count, one[is_parallel], other[is_parallel])
    order = np.argsort(leg, kind="stable")
    starts = np.unique(leg[order], return_index=True)[1]
    junction, rank, lanes, arrives = (np.maximum.reduceat(each[order], starts) for each in legs[:4])
    return Legs(junction, rank, lanes, arrives, np.minimum(np.bincount(leg, legs.share), 1))


def _rank_roads(links: pd.DataFrame) -> np.ndarray:
    """By link: from LOCAL up to 4, or 0 for paths, service roads and motorways."""
    is_classless = links["road_class_source"].isin(["", "assumed"]) & (links["form"] != "path")
    by_stress = links["lts"].map(RANKS_BY_STRESS).where(is_classless)
    return by_stress.fillna(links["road_class"].map(RANKS)).fillna(0).to_numpy(dtype=int)
