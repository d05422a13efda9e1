"""How a corridor gets through the junctions that are not safe to cross.

Arms with one name are one road, and so are two others that run straight on. Where a road passes
through such a junction:

- It has priority if every other stressful road there is of a lesser class, or a slip road. Riders
  may then go along it. Turning off it or riding across is still judged by the crossing rule.
- Otherwise it needs a crossing, which is built with one of its two arms and works as a signal.

That follows from the streets alone, so a line costs and gains the same however it is cut into
projects. A project that would still be stopped between two of its own links, as where it turns a
corner or follows a calm stretch, includes a crossing there too.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.rating.facts import view_cells
from lanewise.rating.junctions import PATH, RAMP, ROUNDABOUT, Arms, measure_bearings
from lanewise.study.columns import ROAD_CLASSES

BEARING_METRES = 10
STRAIGHT_ON = np.cos(np.radians(140))  # between the bearings of two arms
NOT_BACK = np.cos(np.radians(50))  # arms closer than this are two halves of a road, merging
RAMP_RANK, PATH_RANK = -1, -2  # below every class of road


class Passages(NamedTuple):
    priority: np.ndarray  # by link: whether its road has priority at its start, and at its end
    node: np.ndarray  # by included crossing
    link: np.ndarray  # by included crossing: the link that it is built with, or -1 if all are calm

    def keep(self, crossings: np.ndarray) -> "Passages":
        return self._replace(node=self.node[crossings], link=self.link[crossings])


class _Meeting(NamedTuple):
    """By arm, at the junctions that stop riders, sorted by node."""

    node: np.ndarray
    piece: np.ndarray
    bearing: np.ndarray
    is_high: np.ndarray
    rank: np.ndarray
    due: np.ndarray  # its stressful link that could be built, or -1


def find_passages(
    arms: Arms, facts: pd.DataFrame, lts: np.ndarray, is_safe: np.ndarray, project: np.ndarray
) -> Passages:
    """`lts` is before building. `project` numbers each link's project, calm or not, or is -1."""
    streets, is_stopped = arms.streets, ~is_safe & (arms.count(arms.is_high) > 0)
    met = _list_arms(arms, facts, lts, is_stopped)
    one, other = _pair_up(met.node)
    road = _group_roads(met, arms, one, other)
    is_same, count = road[one] == road[other], len(road)
    is_onward = np.cos(met.bearing[one] - met.bearing[other]) < NOT_BACK

    def find_most(pairs: np.ndarray, values: np.ndarray) -> np.ndarray:
        """By arm: the most over these pairs of its road, or less than any rank."""
        most = np.full(count, -np.inf)
        np.maximum.at(most, road[one[pairs]], values[pairs])
        return most[road]

    # A road that goes on as a lesser one passes through as the lesser.
    through = find_most(is_same & is_onward, np.minimum(met.rank[one], met.rank[other]))
    rival = find_most(~is_same & met.is_high[other], met.rank[other])
    is_forked = np.bincount(road, minlength=count)[road] > 2
    has_priority = (through > rival) & (np.isfinite(rival) | is_forked)
    needs = np.isfinite(through) & (through <= rival) & (met.due >= 0) & (met.rank != RAMP_RANK)
    # Either arm could pay. The compass settles it, as no cutting of links changes that.
    payers = np.flatnonzero(needs)[np.argsort(met.bearing[needs], kind="stable")]
    payers = payers[np.unique(road[payers], return_index=True)[1]]

    label = np.maximum(*project[arms.rows[met.piece].T])
    is_own = (label[one] == label[other]) & (label[one] >= 0)
    keys = met.node.astype(np.int64) * (project.max(initial=0) + 2) + label
    is_inner = is_own & is_onward & (met.rank[one] != RAMP_RANK) & (met.rank[other] != RAMP_RANK)
    passed = np.append(keys[payers], keys[one[is_inner & has_priority[one] & has_priority[other]]])
    is_foreign = (label[one] != label[other]) & met.is_high[other]
    stopped = np.intersect1d(one[is_inner], one[is_foreign])
    stopped = stopped[~np.isin(keys[stopped], passed)]
    stopped = stopped[np.argsort(met.due[stopped] < 0, kind="stable")]
    stopped = stopped[np.unique(keys[stopped], return_index=True)[1]]
    link = met.due[stopped]
    for at in np.flatnonzero(link < 0).tolist():  # on a calm stretch
        own = np.flatnonzero((project == label[stopped[at]]) & (lts > arms.max_lts))
        away = np.hypot(
            *(streets.places[streets.start[own]] - streets.places[met.node[stopped[at]]]).T
        )
        link[at] = own[away.argmin()] if len(own) else -1

    priority = np.zeros((len(lts), 2), bool)
    for rows in arms.rows[met.piece[has_priority]].T:
        for side, ends in enumerate((streets.start, streets.end)):
            priority[rows[ends[rows] == met.node[has_priority]], side] = True
    node, link = (
        np.append(*both)
        for both in ((met.node[payers], met.node[stopped]), (met.due[payers], link))
    )
    return Passages(priority, node, link)


def _list_arms(arms: Arms, facts: pd.DataFrame, lts: np.ndarray, nodes: np.ndarray) -> _Meeting:
    piece, side = np.nonzero(nodes[arms.ends] & (arms.is_high | arms.is_low)[:, None])
    order = np.argsort(arms.ends[piece, side], kind="stable")
    piece, side = piece[order], side[order]
    rows = arms.rows[piece]
    form, rank = arms.form[piece], arms.road_class[piece].astype(float)
    # A street with no class is ranked by its rating: 3 as a tertiary road, and 4 as a primary.
    by_rating = [ROAD_CLASSES.index(name) for name in ("residential", "tertiary", "primary")]
    rank = np.where(rank < 0, np.take(by_rating, (np.maximum(*lts[rows.T]) - 2).clip(0)), rank)
    rank = np.select([form == RAMP, form == PATH], [RAMP_RANK, PATH_RANK], rank)
    is_due = (lts[rows] > arms.max_lts) & (view_cells(facts["closed"])[rows] == 0)
    return _Meeting(
        node=arms.ends[piece, side],
        piece=piece,
        bearing=measure_bearings(arms.streets, rows[:, 0], side, BEARING_METRES),
        is_high=arms.is_high[piece],
        rank=rank,
        due=np.select(list(is_due.T), list(rows.T), -1),
    )


def _pair_up(node: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return every ordered pair of different arms at one node. `node` is sorted."""
    first, size = np.searchsorted(node, node), np.bincount(node)[node]
    one = np.repeat(np.arange(len(node)), size)
    other = first[one] + np.arange(len(one)) - np.repeat(np.cumsum(size) - size, size)
    return one[one != other], other[one != other]


def _group_roads(met: _Meeting, arms: Arms, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """By arm: the first arm of its road at that node."""
    rows = arms.rows[met.piece, 0]
    is_ring, number = arms.form[met.piece] == ROUNDABOUT, arms.streets.name_numbers[rows]
    name, has_name = np.where(is_ring, -2, number), is_ring | (number >= 0)
    road = np.arange(len(rows))
    is_alike = (name[one] == name[other]) & has_name[one]
    np.minimum.at(road, one[is_alike], other[is_alike])

    is_single = np.bincount(road, minlength=len(road))[road] == 1
    bend = np.cos(met.bearing[one] - met.bearing[other])
    pairs = np.flatnonzero(is_single[one] & is_single[other] & (bend < STRAIGHT_ON))
    pairs = pairs[np.argsort(-bend[pairs], kind="stable")]  # the straightest is written last
    partner = np.arange(len(road))
    partner[one[pairs]] = other[pairs]
    is_mutual = partner[partner] == np.arange(len(road))
    return np.where(is_mutual, np.minimum(road, partner), road)
