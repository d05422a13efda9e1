"""What can be reached from one block, today and with a plan.

The ride starts at the door, not at a zone's point, and follows the score's rules for stress,
crossings, the time limit and detours. Somebody on a busy block walks along it, at a third of riding
speed, to a calm street at either end and on either side. Whatever is in reach counts in full, under
any measure, so that the figures are plain counts. A zone is reached at its point.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.scorer import TimeScorer
from lanewise.analysis.homes.finding import find_block
from lanewise.analysis.rides import City
from lanewise.proposals.graphs import Graph
from lanewise.proposals.proposal import Proposal
from lanewise.study import Study
from lanewise.study.checks import read_amounts
from lanewise.study.destinations import draw_destinations
from lanewise.study.opportunities import (
    NOUNS,
    count_destinations,
    counts_trips,
    name_many,
    name_one,
    read_parts,
)
from lanewise.study.spatial.street_map import Point, StreetMap, map_streets
from lanewise.words import round_change, write_amount

WALKING = 3  # times as long as riding
MOST_PLACES = 6
SIMPLIFY_DEGREES = 2e-5  # about 2 m
KM, FEW = "km of calm streets", "few"


@dataclass(frozen=True)
class Count:
    kind: str  # a column of the zones, a kind of place, or "km"
    what: str
    today: float
    planned: float
    said: tuple[str, str]  # the two, rounded


@dataclass(frozen=True)
class NewPlace:
    name: str
    kind: str
    minutes: float
    lon: float
    lat: float


@dataclass(frozen=True)
class HomeReach:
    """`streets` can be ridden in time: "both", only "planned" or only "today"."""

    name: str
    lon: float
    lat: float
    sentence: str
    about_street: str
    counts: list[Count]
    new_places: list[NewPlace]  # the nearest few that have names
    streets: dict[str, shapely.Geometry]


class _Arcs(NamedTuple):
    tail: np.ndarray
    head: np.ndarray
    minutes: np.ndarray
    link: np.ndarray  # below 0 for a connector
    is_calm: np.ndarray
    is_open: np.ndarray  # calm, and its tail can be crossed
    node_row: np.ndarray  # by node


class _Door(NamedTuple):
    rows: np.ndarray  # the block's links, one for each direction that has its own
    minutes: dict[int, float]  # of riding, to each end of the block
    is_calm: bool  # today


def find_home_reach(study: Study, proposal: Proposal, point: Point) -> HomeReach:
    """Return what the block nearest to a point reaches on calm streets."""
    (row, place), streets = find_block(study, point), map_streets(study)
    cities = City(study, Proposal()), City(study, proposal)
    door = _place_door(study, streets, row, place, is_calm=bool(cities[0].calm[row]))
    latest = _limit_detours(study, door)
    rides, links = [], []
    for city in cities:
        arcs = _Arcs(
            city.tail,
            city.head,
            city.minutes,
            city.link,
            city.calm_arcs,
            city.open,
            city.network.node_row,
        )
        far, arrival = _spread(arcs, door)
        arrival = arrival[: len(latest)]
        rides.append(np.where(arrival < latest, arrival, np.inf))
        is_ridden = city.open & (city.link >= 0) & (far[city.tail] + city.minutes < city.limit)
        own = door.rows[city.calm[door.rows]]
        links.append(np.union1d(city.link[is_ridden], own))
    drawn, limit = cities[1].streets, cities[0].limit
    places = _time_places(study, rides, limit)
    km = [float(drawn.street_metres[drawn.add_twins(rows)].sum()) / 1000 for rows in links]
    counts = [
        *_count_things(study, rides, places, limit),
        Count("km", KM, km[0], km[1], round_change(*km)),
    ]
    shapes = {
        "both": np.intersect1d(links[0], links[1]),
        "planned": np.setdiff1d(links[1], links[0]),
        "today": np.setdiff1d(links[0], links[1]),
    }
    lon, lat = streets.plane.to_degrees(place[None])[0].round(6).tolist()
    return HomeReach(
        name=streets.names[row],
        lon=lon,
        lat=lat,
        sentence=_say_reach(counts, study.settings.minutes),
        about_street=_say_street(today=door.is_calm, planned=bool(cities[1].calm[row])),
        counts=counts,
        new_places=_list_new_places(study, places),
        streets={when: _draw(drawn, rows) for when, rows in shapes.items() if len(rows)},
    )


def _place_door(
    study: Study, streets: StreetMap, row: int, place: np.ndarray, *, is_calm: bool
) -> _Door:
    ends = [int(streets.start[row]), int(streets.end[row])]
    far = np.hypot(*(streets.places[ends] - place).T)
    minutes = float(study.links["minutes"].iloc[row]) * far / (far.sum() or 1)
    rows = np.array([row, streets.twin[row]])
    return _Door(rows[rows >= 0], dict(zip(ends, minutes.tolist(), strict=True)), is_calm)


def _spread(arcs: _Arcs, door: _Door) -> tuple[np.ndarray, np.ndarray]:
    """Return the minutes from the door to each of the network's nodes, and to each junction."""
    size, is_street = len(arcs.node_row), arcs.link >= 0
    along = np.full(size, np.inf)  # from the door, at the block's two ends
    for end, minutes in door.minutes.items():
        along[arcs.node_row == end] = minutes
    own = np.isin(arcs.link, door.rows) & arcs.is_calm
    first = np.append(arcs.tail[own], arcs.head[own])
    begun = along[first]
    if not door.is_calm:
        side = is_street & arcs.is_calm & np.isfinite(along[arcs.tail])
        first = np.append(first, arcs.head[side])
        begun = np.append(begun, WALKING * along[arcs.tail[side]] + arcs.minutes[side])
    tail = np.append(arcs.tail[arcs.is_open], np.full(len(first), size))
    head = np.append(arcs.head[arcs.is_open], first)
    weight = np.append(arcs.minutes[arcs.is_open], begun)
    far = Graph(size + 1, tail, head, weight, head).spread(size)[0][:size]
    junctions = np.union1d(arcs.tail[is_street], arcs.head[is_street])
    arrival = np.full(arcs.node_row.max() + 1, np.inf)
    np.minimum.at(arrival, arcs.node_row[junctions], far[junctions])
    for end, minutes in door.minutes.items():
        arrival[end] = min(arrival[end], minutes * (1 if door.is_calm else WALKING))
    return far, arrival


def _limit_detours(study: Study, door: _Door) -> np.ndarray:
    """By junction: the minutes that a ride must stay below."""
    scorer = prepare_scorer(study)
    if not (isinstance(scorer, TimeScorer) and scorer.detours):
        return np.full(len(study.nodes), np.inf)
    every = scorer.detours.streets
    is_open = np.ones(len(every.tail), bool)
    arcs = _Arcs(
        every.tail, every.head, every.minutes, every.link, is_open, is_open, every.node_row
    )
    quickest = _spread(arcs, door._replace(is_calm=True))[1]
    return scorer.detours.stretch(quickest[: len(study.nodes)])


def _time_places(study: Study, rides: list[np.ndarray], limit: float) -> pd.DataFrame:
    """By place: its kind, and the minutes to its nearest entrance, infinite if out of reach."""
    columns = ["destination", "kind", "node", "access_minutes"]
    rows = pd.DataFrame() if study.destinations is None else study.destinations
    rows = rows.reindex(columns=columns, fill_value=0.0)
    node = pd.Index(study.nodes["node"]).get_indexer(pd.Index(rows["node"]))
    for when, ride in zip(("today", "planned"), rides, strict=True):
        minutes = ride[node] + rows["access_minutes"].to_numpy(float)
        rows[when] = np.where((node >= 0) & (minutes < limit), minutes, np.inf)
    return rows.groupby("destination").agg({"kind": "first", "today": "min", "planned": "min"})


def _count_things(
    study: Study, rides: list[np.ndarray], places: pd.DataFrame, limit: float
) -> list[Count]:
    """First what the study counts, then its other kinds of place, and residents."""
    zones, kinds = study.zones, count_destinations(study)
    counted = [] if counts_trips(study) else [part.name for part in read_parts(study)]
    node = pd.Index(study.nodes["node"]).get_indexer(pd.Index(zones["node"]))
    access = np.asarray(zones.get("access_minutes", 0.0), float)
    counts = []
    for name in dict.fromkeys([*counted, *kinds, *["population"] * ("population" in zones)]):
        if name in zones:
            amounts = read_amounts(zones, name)
            today, planned = (amounts[ride[node] + access < limit].sum() for ride in rides)
            # A zone counts only at its point, so a few neighbours may be in reach though none is.
            before, after = (FEW if n == "0" else n for n in round_change(today, planned))
            said = before, after
        else:
            today, planned = (places[places["kind"] == name][["today", "planned"]] < limit).sum()
            said = write_amount(today), write_amount(planned)
        what = name_many(name).replace("_", " ")
        counts.append(Count(name, what, float(today), float(planned), said))
    return counts


def _list_new_places(study: Study, places: pd.DataFrame) -> list[NewPlace]:
    new = places[(places["today"] == np.inf) & (places["planned"] < np.inf)]
    if new.empty:
        return []
    named = draw_destinations(study).join(new["planned"], on="destination", how="inner")
    named = named[named["name"] != ""].sort_values("planned").drop_duplicates("name")
    # The nearest of each kind comes before the second of any.
    named = named.assign(turn=named.groupby("kind").cumcount())
    named = named.sort_values(["turn", "planned"])[:MOST_PLACES]
    points = shapely.get_coordinates(shapely.point_on_surface(named["shape"].to_numpy()))
    rows = zip(named["name"], named["kind"], named["planned"], points.tolist(), strict=True)
    return [NewPlace(name, kind, minutes, *point) for name, kind, minutes, point in rows]


def _draw(streets: StreetMap, rows: np.ndarray) -> shapely.Geometry:
    """A phone has to fetch this, and it may be half a city's streets."""
    lines = shapely.line_merge(streets.draw(rows))
    lines = shapely.simplify(lines, SIMPLIFY_DEGREES, preserve_topology=False)
    return shapely.transform(lines, lambda lonlat: lonlat.round(5))


def _say_street(*, today: bool, planned: bool) -> str:
    if today:
        return "This part of the street is calm enough to ride today." + (
            "" if planned else " With the plan it would not be."
        )
    if planned:
        return "This part of the street is too busy to ride today. The plan makes it calm."
    return "This part of the street is too busy to ride today, and the plan leaves it so."


def _say_reach(counts: list[Count], minutes: float) -> str:
    """Tell of the first thing that changes."""
    ride = f"within {minutes:g} minutes by bike, on calm streets"
    for count in counts:
        today, planned = count.said
        if today != planned:
            what = "km of streets" if count.what == KM else count.what
            if planned == "1" and count.kind in NOUNS:
                planned, what = "", name_one(count.kind)
            reached = f"{planned} {what}".strip()
            now = {"0": "none", FEW: "very few"}.get(today, today)
            return f"With the plan you could reach {reached} {ride}. Today you can reach {now}."
    if len(counts) > 1 and not any(count.planned for count in counts[:-1]):
        return "No calm route leads far from here today, and the plan does not change that."
    return f"The plan does not change what you can reach {ride}."
