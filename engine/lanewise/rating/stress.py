"""Furth's Level of Traffic Stress criteria (version 2.2), for one direction of a street.

- Paths, protected lanes and streets closed to cars are LTS 1.
- A bike lane never makes a street worse than mixed traffic.
- Posts or bumps alone are LTS 1 up to 54 km/h, 2 up to 62 km/h, and 3 above. This rule is
  Lanewise's own.
- The speed limit stands in for the prevailing speed, and 50 km/h shares a band with 30 mph.
- Widths are rounded to half a foot. Unless stated, a bike lane is 1.5 m wide and a parking lane
  2.2 m.

`rate_traffic` is the only statement of the rule. It takes one street or arrays of them alike.
"""

from enum import IntEnum
from math import nan
from typing import Any, NamedTuple

import numpy as np

from lanewise.rating.criteria import KMH_PER_MPH, LANE_ROWS, METRES_PER_FOOT, STREET_ROWS, Criteria
from lanewise.study.columns import FACILITIES, ROAD_CLASSES

NONE, SHOULDER, ADVISORY, LANE, LIGHT, PROTECTED = range(len(FACILITIES))
FIRST_MARKED_CLASS = ROAD_CLASSES.index("busway")  # smaller streets have no centre line
NARROW_ONE_WAY, NO_CENTRE_LINE = (STREET_ROWS.index(row) for row in STREET_ROWS[-2:])


class Traffic(NamedTuple):
    """What a rider meets going one way. NaN is unknown, and is assumed from the road class."""

    road_class: Any  # a row of ROAD_CLASSES
    speed: Any = nan  # km/h
    lanes: Any = nan  # for motor traffic, in one direction
    volume: Any = nan  # vehicles a day
    one_way_traffic: Any = 0
    contraflow: Any = 0
    centre_line: Any = nan
    centre_turn_lane: Any = 0
    street_width: Any = nan  # metres
    parked_sides: Any = nan
    facility: Any = NONE  # a row of FACILITIES
    lane_width: Any = nan  # metres, with any painted buffer
    parking: Any = nan  # beside the bike lane


class LaneFault(IntEnum):
    """Why a painted lane does not count."""

    NONE = 0
    TOO_NARROW = 1
    PARKED_IN = 2
    IN_DOOR_ZONE = 3


class Stress(NamedTuple):
    """A rating, and the steps to it that explain it."""

    lts: Any
    mixed_lts: Any  # with no bike lane
    lane_lts: Any  # in the bike lane, or 5 if none counts
    lane_fault: Any


def assume_unknown(traffic: Traffic, criteria: Criteria) -> Traffic:
    """Fill in what is unknown, except the street's width, which is then not taken as narrow."""
    usual = {key: values[traffic.road_class] for key, values in criteria.usual.items()}
    is_wider = traffic.lanes > usual["lanes"]
    guesses = {
        "speed": usual["kmh"],
        "lanes": usual["lanes"],
        "volume": usual["volume"] * criteria["volume_factor_if_wider"] ** is_wider,
        "centre_line": traffic.road_class >= FIRST_MARKED_CLASS,
        "parked_sides": usual["parking"],
        "lane_width": criteria["assumed"]["bike_lane_metres"],
        "parking": usual["parking"] * (traffic.facility == LANE),
    }
    known = {fact: getattr(traffic, fact) for fact in guesses}
    return traffic._replace(
        **{
            fact: np.where(np.isnan(value), guesses[fact], value)[()]
            for fact, value in known.items()
        }
    )


def rate_traffic(traffic: Traffic, criteria: Criteria) -> Stress:
    """Rate streets whose unknowns are filled in. A bike lane is never worse than mixed traffic."""
    kmh = traffic.speed + criteria["speed_over_limit_kmh"]
    by_lanes = np.minimum(traffic.lanes, len(LANE_ROWS)).astype(int) - 1
    narrow_below = np.take(
        criteria["feet"]["narrow_street_by_parked_sides"], traffic.parked_sides.astype(int)
    )
    one_lane = np.where(
        traffic.one_way_traffic,
        NARROW_ONE_WAY * (_to_feet(traffic.street_width) < narrow_below),
        NO_CENTRE_LINE * (traffic.centre_line == 0),
    )
    mixed = criteria.mixed.read(np.where(by_lanes, by_lanes, one_lane), traffic.volume, kmh)
    lane, fault = _rate_lane(traffic, by_lanes, kmh, criteria)
    lts = np.where(traffic.facility == PROTECTED, 1, np.minimum(mixed, lane))[()]
    return Stress(lts, mixed, lane, fault)


def rate_crossing(kmh: Any, lanes: Any, volume: Any, *, refuge: Any, criteria: Criteria) -> Any:
    """Rate crossing `lanes` in all without a signal, by Mekuria, Furth and Nixon (2012).

    Their table ignores volume, so a busy road is raised to LTS 3. The volumes are from table 11 of
    FHWA-HRT-04-100: where a marked crosswalk alone is insufficient on a multilane road, in the
    slowest band, and otherwise where it is first in doubt on three lanes or more.
    """
    table, kmh = criteria["crossing"], kmh + criteria["speed_over_limit_kmh"]
    slowest, faster = (table["most_vehicles"][band] for band in ("slowest band", "faster"))
    most = np.where(
        kmh < table["speed_bands_mph"][0] * KMH_PER_MPH,
        np.where(refuge, slowest["refuge"], slowest["no refuge"]),
        np.where((lanes >= 4) & (refuge == 0), faster["multilane, no refuge"], faster["other"]),
    )
    return np.maximum(criteria.crossing.read(refuge * 1, lanes, kmh), 3 * (volume > most))


def _rate_lane(traffic: Traffic, by_lanes: Any, kmh: Any, criteria: Criteria) -> tuple[Any, Any]:
    feet, facility, parked = criteria["feet"], traffic.facility, traffic.parking > 0
    # Beside parking, what counts is the reach: from the kerb to the lane's outer edge.
    width = _to_feet(traffic.lane_width + parked * criteria["assumed"]["parking_lane_metres"])
    least = np.where(facility == SHOULDER, feet["least_shoulder"], feet["least_lane"])
    fault = np.where(
        parked,
        np.where(
            facility == ADVISORY,
            LaneFault.PARKED_IN.value,
            LaneFault.IN_DOOR_ZONE.value * (width < feet["least_reach"]),
        ),
        LaneFault.TOO_NARROW.value * (width < least),
    ) * (facility != LIGHT)
    width = width + feet["centre_turn_lane"] * traffic.centre_turn_lane * (by_lanes == 0)
    is_wide = width >= np.where(parked, feet["wide_reach"], feet["wide_lane"])
    row = by_lanes * (traffic.contraflow == 0)
    # Beside parking, Furth puts every multilane one-way street in the row for two lanes.
    row = (
        np.where(parked * traffic.one_way_traffic, np.minimum(row, 1), row)
        + len(LANE_ROWS) * parked
    )
    lts = criteria.bike_lane.read(np.where(facility == LIGHT, -1, row), is_wide * 1, kmh)
    return np.where((facility == NONE) | (fault > 0), 5, lts)[()], fault


def _to_feet(metres: Any) -> Any:
    """To the nearest half foot, so that a 1.8 m lane is the 6 ft lane it was built as."""
    return np.rint(2 * metres / METRES_PER_FOOT) / 2
