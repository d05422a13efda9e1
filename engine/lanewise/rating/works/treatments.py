"""Which treatment each stressful street would get.

A street gets the cheapest treatment that passes two tests: with it, `rate_traffic` must find the
street low stress, and the street must be within the cost book's limits for it. Both directions of
a block get the same one. A planner's choice replaces the cheapest if it passes too.

- Calming brings the speed down to 30 km/h. A filter also leaves at most 500 vehicles a day, and is
  for minor streets only. Neither is for divided roads.
- A painted lane is 1.8 m wide, and is never put on a roundabout or a slip road.
- A street whose rating was given, and does not follow from its traffic, gets a protected track.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.rating.criteria import Criteria
from lanewise.rating.facts import number_cells, view_cells
from lanewise.rating.links import flag_given, read_traffic
from lanewise.rating.stress import LANE, LIGHT, PROTECTED, Traffic, assume_unknown, rate_traffic
from lanewise.rating.works.cost_books import CostBook
from lanewise.study.columns import ROAD_CLASSES, STREET_TREATMENTS
from lanewise.study.spatial.street_map import StreetMap

CALMED_KMH, FILTERED_VEHICLES, LANE_METRES = 30, 500, 1.8
LARGEST_FILTERED = ROAD_CLASSES.index("unclassified")
PROTECTING = ("track", "separated")


class Refusal(IntEnum):
    """Why a treatment is not offered on a street. The first that holds is given."""

    NONE = 0
    NO_FACTS = 1
    STILL_STRESSFUL = 2
    KIND_OF_STREET = 3
    TOO_FAST = 4
    TOO_BUSY = 5
    TOO_WIDE = 6
    NOT_IN_BOOK = 7
    RULED_OUT = 8


class Offers(NamedTuple):
    """By stressful link, and by STREET_TREATMENTS."""

    rows: np.ndarray
    refusal: np.ndarray
    cost: np.ndarray  # in the book's money
    chosen: np.ndarray  # by link: a column of those, or -1 if nothing is offered


def offer_treatments(
    streets: StreetMap,
    facts: pd.DataFrame,
    lts: np.ndarray,
    max_lts: int,
    is_two_way: np.ndarray,
    book: CostBook,
    criteria: Criteria,
) -> Offers:
    """Judge and price every treatment on every stressful link that is open to bicycles.

    `is_two_way` flags the links whose works serve both directions.
    """
    rows = np.flatnonzero((lts > max_lts) & (view_cells(facts["closed"]) == 0))
    refusal = _judge(facts, rows, lts[rows], max_lts, book, criteria)
    twin = pd.Index(rows).get_indexer(pd.Index(streets.twin[rows]))
    is_paired = twin >= 0
    refusal = np.where((refusal == 0) & is_paired[:, None], refusal[twin], refusal)

    both, one = (
        np.array([book.quote(key, one_side=side) for key in STREET_TREATMENTS])
        for side in (False, True)
    )
    sides = np.where(is_two_way[rows], 0, np.where(is_paired, 1, 2))
    rates = np.array([both, both / 2, one])[sides]
    cheapest = np.where(refusal == 0, rates, np.inf).argmin(axis=1)
    wanted = number_cells(view_cells(facts["treatment"])[rows], STREET_TREATMENTS)
    at = np.arange(len(rows))
    chosen = np.where((wanted >= 0) & (refusal[at, wanted] == 0), wanted, cheapest)
    chosen[refusal[at, chosen] != 0] = -1
    return Offers(rows, refusal, rates * streets.metres[rows, None], chosen)


def apply_treatment(traffic: Traffic, treatment: str) -> Traffic:
    """Return what a rider would meet once these streets have a treatment."""
    if treatment in ("calming", "filter"):
        most = FILTERED_VEHICLES if treatment == "filter" else np.inf
        speed, volume = np.minimum(traffic.speed, CALMED_KMH), np.minimum(traffic.volume, most)
        return traffic._replace(speed=speed, volume=volume)
    facility = {"lane": LANE, "light": LIGHT}.get(treatment, PROTECTED)
    has_lane = traffic.facility == LANE
    return traffic._replace(
        facility=np.full_like(traffic.facility, facility),
        lane_width=np.maximum(traffic.lane_width * has_lane, LANE_METRES),
        parking=np.where(has_lane, traffic.parking, traffic.parked_sides > 0),
    )


def read_filled_traffic(facts: pd.DataFrame, rows: np.ndarray, criteria: Criteria) -> Traffic:
    return assume_unknown(Traffic(*(values[rows] for values in read_traffic(facts))), criteria)


def _judge(
    facts: pd.DataFrame,
    rows: np.ndarray,
    lts: np.ndarray,
    max_lts: int,
    book: CostBook,
    criteria: Criteria,
) -> np.ndarray:
    traffic, is_given = read_filled_traffic(facts, rows, criteria), flag_given(facts)[rows]
    has_traffic = view_cells(facts["road_class"])[rows] != ""
    is_divided, is_plain = view_cells(facts["divided"])[rows] == 1, facts["form"].iloc[rows] == ""
    unsuited = {
        "calming": is_divided,
        "filter": is_divided | (traffic.road_class > LARGEST_FILTERED),
        "lane": ~is_plain.to_numpy(),
    }
    # With no facts, the worst rating stands for a fast road.
    kmh = np.where(has_traffic, traffic.speed, np.where(lts == 4, np.inf, 0))
    code, lists = pd.factorize(view_cells(facts["ruled_out"])[rows])
    refusal = np.zeros((len(rows), len(STREET_TREATMENTS)), np.int8)
    for at, key in enumerate(STREET_TREATMENTS):
        entry = book.treatments[key]
        tests = {
            Refusal.KIND_OF_STREET: unsuited.get(key, False),
            Refusal.TOO_FAST: exceeds(kmh, entry.most_kmh),
            Refusal.TOO_BUSY: exceeds(traffic.volume * has_traffic, entry.most_vehicles),
            Refusal.TOO_WIDE: exceeds(traffic.lanes, entry.most_lanes),
            Refusal.NOT_IN_BOOK: not entry.offered,
            Refusal.RULED_OUT: np.array([key in keys.split() for keys in lists], bool)[code],
        }
        if key not in PROTECTING:
            after = rate_traffic(apply_treatment(traffic, key), criteria).lts
            tests |= {Refusal.NO_FACTS: is_given, Refusal.STILL_STRESSFUL: after > max_lts}
        for why in sorted(tests, reverse=True):
            refusal[:, at] = np.where(tests[why], why, refusal[:, at])
    return refusal


def exceeds(amounts: np.ndarray, most: float | None) -> np.ndarray:
    """Compare with a limit of the cost book."""
    return amounts > (np.inf if most is None else most)
