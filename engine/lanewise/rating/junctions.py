"""Which junctions are safe to cross, whatever is built: the `signal` of nodes.csv.

A junction with a high-stress link is safe if it has a signal within 30 m or an all-way stop, or if
the street layer rates the crossing 1 or 2 from every approach. It is also safe if there is nothing
to cross, because all of its low-stress ways lie on one side of the road. The column `crossing`
gives the reason. Unless the rule is `strict`, there are two more:

- `small road`: LTS 1 or 2 by the lanes and speed of Mekuria, Furth and Nixon (2012), with at most
  12,000 vehicles a day. The limit is 15,000 with a median at 25 mph, and 9,000 on four undivided
  lanes above that speed. Those volumes are adapted from table 11 of FHWA-HRT-04-100, on crosswalks.
  Both tables were read second-hand.
- `assumed signal`: a signal is more likely than not, at the junction or within 300 m along the
  road, judging by the roads that meet, the signals nearby and how complete the map looks. None is
  assumed at a roundabout, a slip road or a candidate crossing, or within 500 m of the area of an
  agency's list that holds most known signals. A correction overrides it, and
  `{"assume_signal_above": 1}` in `--criteria` assumes none.

The others stop riders while they have a high-stress link; access/crossings.py has that rule.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely

from lanewise.rating.criteria import LOW_STRESS, Criteria
from lanewise.rating.facts import Facts, number_cells, rank_trust, view_cells
from lanewise.rating.links import AMOUNTS, flag_given, read_traffic
from lanewise.rating.stress import assume_unknown, rate_crossing, rate_traffic
from lanewise.study.columns import ROAD_CLASSES
from lanewise.study.spatial.street_map import StreetMap

MINOR_CLASSES = [ROAD_CLASSES.index(name) for name in ("service", "track")]
FORMS = ("path", "ramp", "roundabout")
PATH, RAMP, ROUNDABOUT = range(len(FORMS))
BEARING_METRES = 2  # from the node, at which an arm's bearing is taken


@dataclass(frozen=True)
class Arms:
    """The pieces of street that meet at nodes, each with both of its directions."""

    streets: StreetMap
    rows: np.ndarray  # by piece: its link rows, along and back; the first twice if one-way
    ends: np.ndarray
    road_class: np.ndarray  # a row of ROAD_CLASSES, or -1
    form: np.ndarray  # a row of FORMS, or -1
    is_high: np.ndarray
    is_low: np.ndarray
    max_lts: int

    def with_ratings(self, lts: np.ndarray) -> Self:
        along, back = self.rows.T
        is_high, is_low = lts > self.max_lts, (lts > 0) & (lts <= self.max_lts)
        return replace(
            self, is_high=is_high[along] | is_high[back], is_low=is_low[along] | is_low[back]
        )

    def count(self, pieces: np.ndarray) -> np.ndarray:
        """By node: how many ends of these pieces it has."""
        return np.bincount(
            self.ends.compress(pieces, 0).ravel(), minlength=len(self.streets.lonlat)
        )


def list_arms(streets: StreetMap, facts: pd.DataFrame, lts: np.ndarray, max_lts: int) -> Arms:
    rows = np.where(streets.blocks < 0, streets.blocks[:, :1], streets.blocks)
    along, unrated = rows[:, 0], np.zeros(len(rows), bool)
    ends = np.column_stack([streets.start[along], streets.end[along]])
    road_class = number_cells(view_cells(facts["road_class"])[along], ROAD_CLASSES)
    form = number_cells(view_cells(facts["form"])[along], FORMS)
    return Arms(streets, rows, ends, road_class, form, unrated, unrated, max_lts).with_ratings(lts)


def measure_bearings(
    streets: StreetMap, rows: np.ndarray, side: np.ndarray, metres: float
) -> np.ndarray:
    """Return the angle at which links leave their start (side 0) or end (side 1), in radians."""
    known = streets.bearings.setdefault(metres, np.full((len(streets.lines), 2), np.nan))
    side = np.asarray(side, int)
    is_new = np.isnan(known[rows, side])
    if not is_new.any():
        return known[rows, side]
    new, at_end = rows[is_new], side[is_new]
    lines, node = streets.lines[new], np.where(at_end, streets.end[new], streets.start[new])
    step = np.minimum(metres, shapely.length(lines) / 2) * np.where(at_end, -1, 1)
    toward = shapely.get_coordinates(shapely.line_interpolate_point(lines, step))
    x, y = (toward - streets.places[node]).T
    known[new, at_end] = np.arctan2(y, x)
    return known[rows, side]


def rate_junctions(arms: Arms, facts: Facts, rule: str, criteria: Criteria) -> np.ndarray:
    """By node: why it is safe to cross, or "" if it is not. The first reason that holds counts."""
    nodes = facts.nodes
    control, level, reason = (view_cells(nodes[k]) for k in ("control", "crossing_lts", "reason"))
    trust = rank_trust(nodes["control_source"])
    is_assumed = (control == "signal") & (trust == 0)
    is_given = ~np.isnan(level) & (rank_trust(nodes["crossing_lts_source"]) >= trust)
    reasons: list[tuple[np.ndarray, Any]] = [
        (is_given & (level > arms.max_lts), ""),
        (is_given & (reason != ""), reason),
        (is_given, "rated low stress"),
        ((control == "signal") & ~is_assumed | (control == "all-way stop"), control),
    ]
    reasons += list_easy_crossings(arms, facts.links, rule, criteria)
    reasons.append((is_assumed, "assumed signal"))  # last, so that it shows where it matters
    return np.select([holds for holds, _ in reasons], [why for _, why in reasons], "")


def list_easy_crossings(
    arms: Arms, links: pd.DataFrame, rule: str, criteria: Criteria
) -> list[tuple[np.ndarray, str]]:
    """Flag the nodes that their streets alone make safe, with each reason that the rule allows."""
    reasons = [] if rule == "given" else [(_find_passing_places(arms), "nothing to cross")]
    if rule == "by-size":
        levels = rate_by_size(arms, links, criteria)
        reasons.append(((levels > 0) & (levels <= arms.max_lts), "small road"))
    return reasons


def rate_by_size(
    arms: Arms, links: pd.DataFrame, criteria: Criteria, *, with_refuge: bool = False
) -> np.ndarray:
    """By node: the stress of crossing its worst high-stress road with no signal, or 0 if none.

    A divided road is crossed once, with the lanes of both halves and a refuge between them.
    """
    rows = arms.rows[arms.is_high]
    speed, lanes, volume = (np.maximum(*links[fact].to_numpy()[rows.T]) for fact in AMOUNTS)
    divided, one_way = (
        links[fact].to_numpy()[rows[:, 0]] for fact in ("divided", "one_way_traffic")
    )
    lanes = lanes * np.where(one_way & ~divided.astype(bool), 1, 2)
    levels = rate_crossing(speed, lanes, volume, refuge=divided | with_refuge, criteria=criteria)
    is_unknown = np.isnan(speed + lanes) | _flag_unexplained(links, criteria)[rows].any(axis=1)
    levels[is_unknown] = 4  # what is unknown is never taken as safe
    worst = np.zeros(len(arms.streets.lonlat), int)
    np.maximum.at(worst, arms.ends[arms.is_high], levels[:, None])
    return worst


def _flag_unexplained(links: pd.DataFrame, criteria: Criteria) -> np.ndarray:
    """Flag roads given a worse rating than their facts earn: those facts understate them."""
    flags = (links["lts"].to_numpy() > LOW_STRESS) & (links["closed"].to_numpy() == 0)
    if not flags.any():
        return flags
    given = links[flags]
    earned = rate_traffic(assume_unknown(read_traffic(given), criteria), criteria).mixed_lts
    flags[flags] = flag_given(given) & (given["lts"].to_numpy() > earned)
    return flags


def _find_passing_places(arms: Arms) -> np.ndarray:
    """Flag nodes where the low-stress ways all lie on one side of the stressful road.

    That is a node in the middle of a street, or a path that touches a road without crossing it.
    """
    high, low, ends = arms.is_high, arms.is_low, arms.ends
    is_minor = (arms.form == PATH) | np.isin(arms.road_class, MINOR_CLASSES)
    streets = arms.count(high | (low & ~is_minor))
    high_arms, low_arms = arms.count(high), arms.count(low)
    is_plain = (high_arms == 2) | ((high_arms == 1) & (streets <= 2))
    candidates = is_plain & ((low_arms > 1) | (streets <= 2))

    may_differ = candidates & (low_arms > 1) & (high_arms == 2)
    piece, side = np.nonzero(may_differ[ends] & (high | low)[:, None])
    bearing = measure_bearings(arms.streets, arms.rows[piece, 0], side, BEARING_METRES)
    order = np.lexsort((bearing, ends[piece, side]))
    node, is_high = ends[piece, side][order], high[piece][order]
    # Going round a node, each stressful arm begins another side, and the last joins the first.
    sector = np.cumsum(is_high) % high_arms[node]
    node, sector = node[~is_high], sector[~is_high]
    candidates[node[1:][(node[1:] == node[:-1]) & (sector[1:] != sector[:-1])]] = False
    return candidates
