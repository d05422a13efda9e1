"""Where one zone's riders can get to, how they get to another, and what is in their way.

The barriers shown are those on the quicker of the low-stress rides today and with the plan. If
neither counts, they are those on a ride that puts up with little high stress.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.headline import COMFORT, IF_CALM, find_share
from lanewise.access.measures import ROUNDING_MINUTES
from lanewise.access.scorer import TimeScorer
from lanewise.access.scoring import flag_served, score_ceiling
from lanewise.analysis.climbs import Profile, draw_profile
from lanewise.analysis.places import (
    PlaceMinutes,
    count_each_place,
    list_places,
    number_kinds,
    say_first_places,
)
from lanewise.errors import PlanError
from lanewise.proposals.graphs import Graph
from lanewise.proposals.proposal import Proposal, lay_out, score_proposal
from lanewise.rating.network.wiring import CONNECTOR, flag_stops, wire_network
from lanewise.study import Study
from lanewise.study.opportunities import list_targets
from lanewise.study.spatial.street_map import flag_calm, map_streets
from lanewise.words import round_shares, write_amount, write_count, write_list

# Extra minutes for each minute of high stress or blocked crossing, tried until a ride counts.
TOLLS = (8.0, 1.0, 0.0)


@dataclass(frozen=True, eq=False)
class Reach:
    """`minutes` holds the time to each zone today and planned, infinite if the trip does not count.

    `streets` can be ridden in time, by any detour: "both", only "planned" or only "today".
    """

    today: float
    planned: float
    sentence: str
    minutes: tuple[np.ndarray, np.ndarray]
    streets: dict[str, shapely.Geometry]
    places: list[PlaceMinutes]


@dataclass(frozen=True)
class Ride:
    minutes: float  # access included
    metres: float
    in_time: bool
    geometry: shapely.LineString
    nodes: list[int]
    links: list[int]
    profile: Profile | None = None
    too_roundabout: bool = False

    @property
    def counts(self) -> bool:
        return self.in_time and not self.too_roundabout


@dataclass(frozen=True)
class Barrier:
    """A stretch of street or a crossing that cannot be used; `removed` if the plan opens it."""

    kind: str
    name: str
    extent: str
    lts: int
    project: str | None
    node: str | None
    removed: bool
    geometry: shapely.Geometry


@dataclass(frozen=True)
class Route:
    """`direct` puts up with high stress, as little as the time and detour limits allow."""

    today: Ride | None
    planned: Ride | None
    direct: Ride | None
    barriers: list[Barrier]
    sentence: str


class City:
    """The streets under one proposal."""

    def __init__(self, study: Study, proposal: Proposal) -> None:
        edited, built = lay_out(study, proposal)
        self.study, self.streets = edited.study, map_streets(edited.study)
        self.network = prepare_scorer(self.study).network
        self.calm, self.is_open = flag_calm(self.study, built), self.network.open_junctions(built)
        self.limit = study.settings.minutes - ROUNDING_MINUTES
        # The arcs are those of the plain network, so that rides agree with the score.
        wiring = wire_network(self.study)
        wiring = wiring.split(np.arange(len(wiring.start)))
        arcs = np.flatnonzero(wiring.lts > 0)
        self.tail, self.head = wiring.start[arcs], wiring.end[arcs]
        self.link, self.minutes = wiring.link[arcs], wiring.minutes[arcs]
        is_calm = wiring.flag_calm(built, self.study.settings.max_lts)[arcs]
        is_stopped = ~self.network.crossable(built)[self.tail]
        self.calm_arcs, self.open = is_calm, is_calm & ~is_stopped
        self.stress = np.where(self.link == CONNECTOR, 1, self.minutes) * ~is_calm + is_stopped

    def make_graph(self, toll: float | None = None) -> Graph:
        """With no toll, only what can be ridden. Its links are numbers of this city's arcs."""
        kept = np.flatnonzero(self.open | (toll is not None))
        weight = self.minutes + (toll or 0) * self.stress
        return Graph(self.network.node_count, self.tail[kept], self.head[kept], weight[kept], kept)

    def spread(self, zone: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the minutes to each zone, and the links that can be ridden to their end."""
        network = self.network
        far = self.make_graph().spread(network.zone_node[zone])[0] + network.zone_minutes[zone]
        minutes = far[network.zone_node] + network.zone_minutes
        ridden = self.open & (self.link != CONNECTOR) & (far[self.tail] + self.minutes < self.limit)
        return np.where(minutes < self.limit, minutes, np.inf), np.unique(self.link[ridden])

    def ride(self, origin: int, destination: int, toll: float | None = None) -> Ride | None:
        graph, ends = self.make_graph(toll), self.network.zone_node[[origin, destination]]
        far, before = graph.spread(ends[0])
        if np.isinf(far[ends[1]]):
            return None
        arcs = np.array(graph.walk_back(before, ends[1])[1], int)
        minutes = self.minutes[arcs].sum() + self.network.zone_minutes[[origin, destination]].sum()
        arcs = arcs[self.link[arcs] != CONNECTOR]
        nodes = self.network.node_row[np.append(ends[0], self.head[arcs])].tolist()
        links = self.link[arcs].tolist()
        metres, line = self.streets.metres[links].sum(), self.streets.trace(nodes, links)
        return Ride(
            float(minutes),
            float(metres),
            bool(minutes < self.limit),
            line,
            nodes,
            links,
            draw_profile(self.study, nodes, links),
        )


def find_reach(study: Study, proposal: Proposal, zone: str) -> Reach:
    """Return what one zone reaches on low-stress streets, today and with a proposal."""
    each, zones = count_each_place(study), len(study.zones)
    row, planned = _find_zone(study, zone), City(each, proposal)
    minutes_today, links_today = City(each, Proposal()).spread(row)
    minutes, links = planned.spread(row)
    latest, roundabout = _limit_rides(study, row)[1], np.isfinite(minutes)
    minutes_today, minutes = (np.where(m < latest, m, np.inf) for m in (minutes_today, minutes))
    roundabout &= np.isinf(minutes)
    scored = score_proposal(study, proposal)
    before, after = (float(scored.zones[when].iloc[row]) for when in ("today", "planned"))
    if scored.headline.what == COMFORT:
        ceiling = float(score_ceiling(study)[row])
        said = round_shares(*(find_share(reach, ceiling) or 0 for reach in (before, after)))
        sentence = f"Today this zone's routes are {said[0]} as comfortable as {IF_CALM}"
    else:
        said = write_amount(before), write_amount(after) + "%" * (scored.headline.what[0] == "%")
        what = "of its trips" if scored.headline.subject == "trips" else scored.headline.what
        sentence = f"This zone reaches {said[0]} {what} today"
    if study.settings.at_least_one:
        edited, built = lay_out(study, proposal)
        flags = flag_served(edited.study, built)
        served = {kind: (bool(both[0, row]), bool(both[1, row])) for kind, both in flags.items()}
        sentence = say_first_places(study, served, has_plan=proposal != Proposal())
    elif proposal != Proposal():
        same = np.isclose(before, after, rtol=1e-9)
        sentence += f", and {'the same' if same else said[1]} with the plan"
    noun, counted = ("place", roundabout[zones:]) if len(minutes) > zones else ("zone", roundabout)
    if count := int(counted.sum()):
        sentence += (
            f". It does not count {write_count(count, noun)} that only a long detour reaches"
        )
    rows = {
        "both": np.intersect1d(links_today, links),
        "planned": np.setdiff1d(links, links_today),
        "today": np.setdiff1d(links_today, links),
    }
    streets: dict[str, shapely.Geometry] = {
        when: shapely.line_merge(planned.streets.draw(r)) for when, r in rows.items() if len(r)
    }
    places = list_places(study, row, minutes_today[zones:], minutes[zones:])
    to_zones, sentence = (minutes_today[:zones], minutes[:zones]), sentence.replace(" % ", "% ")
    return Reach(before, after, f"{sentence}.", to_zones, streets, places)


def find_route(study: Study, proposal: Proposal, origin: str, destination: str) -> Route:
    """Return the quickest low-stress ride from a zone to another or to a place, today and planned.

    The barriers are those on the better of the two rides or, if neither counts, on `direct`.
    """
    each = count_each_place(study)
    ends = _find_zone(study, origin), _find_zone(study, destination, list_targets(each).ids)
    now, then = City(each, Proposal()), City(each, proposal)
    quickest, latest = (float(minutes[ends[1]]) for minutes in _limit_rides(study, ends[0]))

    def judge(ride: Ride | None) -> Ride | None:
        return ride and replace(ride, too_roundabout=ride.minutes >= latest)

    today, planned, direct = judge(now.ride(*ends)), judge(then.ride(*ends)), None
    for toll in TOLLS:
        direct = judge(then.ride(*ends, toll))
        if direct is None or direct.counts:
            break
    rides = [ride for ride in (today, planned) if ride and ride.counts]
    shown = min(rides, key=lambda ride: round(ride.minutes, 6), default=direct)
    barriers = _list_barriers(now, then, shown) if shown else []
    sentence = _describe(study, proposal, today, planned, direct, barriers, quickest)
    return Route(today, planned, direct, barriers, sentence)


def _limit_rides(study: Study, origin: int) -> tuple[np.ndarray, np.ndarray]:
    """By zone, access included: the minutes on any street, and those that a ride must stay below.

    Both are infinite with no detour limit. Places follow the zones. For `at_least_one`, each has
    the figures of the nearest of its kind.
    """
    limits = _limit_trips(count_each_place(study), origin)
    if study.settings.at_least_one:
        for by_place, by_kind in zip(limits, _limit_trips(study, origin), strict=True):
            by_place[len(study.zones) :] = by_kind[number_kinds(study)]
    return limits


def _limit_trips(study: Study, origin: int) -> tuple[np.ndarray, np.ndarray]:
    scorer = prepare_scorer(study)
    access = scorer.network.zone_minutes + scorer.network.zone_minutes[origin]
    if not (isinstance(scorer, TimeScorer) and scorer.detours):
        return access + np.inf, access + np.inf
    quickest = scorer.detours.time_zones(origin)
    return access + quickest, access + scorer.detours.stretch(quickest)


def _find_zone(study: Study, zone: str, places: Sequence[str] = ()) -> int:
    rows = np.flatnonzero(study.zones["zone"] == zone)
    if not len(rows) and zone in places:
        return len(study.zones) + places.index(zone)
    if not len(rows):
        raise PlanError(f"This study has no zone {zone!r}. Use the ids in its zones.csv.")
    return int(rows[0])


def _list_barriers(now: City, then: City, ride: Ride) -> list[Barrier]:
    streets, links = then.streets, then.study.links
    calm_today = np.zeros(len(links), bool)  # a new path was not there
    calm_today[: len(now.calm)] = now.calm
    lts = links["lts"].to_numpy().copy()
    lts[: len(now.calm)] = np.maximum(now.study.links["lts"], lts[: len(now.calm)])
    in_way, barriers = ~(calm_today & then.calm), []

    def tell_apart(step: int) -> tuple[bool, str, int, bool]:
        row = ride.links[step]
        return in_way[row], streets.names[row], streets.project[row], bool(then.calm[row])

    for (barred, _, _, removed), run in groupby(range(len(ride.links)), tell_apart):
        if barred:
            steps = list(run)
            rows = np.array(ride.links)[steps]
            name, project = streets.name_links(rows), links["project"].iloc[rows[0]] or None
            worst, line = int(lts[rows].max()), streets.draw(rows)
            extent = streets.name_extent(name, ride.nodes[steps[0]], ride.nodes[steps[-1] + 1])
            barriers.append(Barrier("street", name, extent, worst, project, None, removed, line))
    stops, stops_today = (
        flag_stops(then.study, city.is_open, ride.nodes, ride.links) for city in (then, now)
    )
    for step, node in enumerate(ride.nodes[:-1]):
        on_barrier = in_way[ride.links[max(step - 1, 0) : step + 1]]
        if not (stops[step] or stops_today[step]) or on_barrier.any():
            continue
        met = np.flatnonzero((streets.start == node) | (streets.end == node))
        worst = met[lts[met].argmax()]
        barriers.append(
            Barrier(
                kind="crossing",
                name=streets.name_crossing(node),
                extent="",
                lts=int(lts[worst]),
                project=links["project"].iloc[worst] or None,
                node=then.network.node_ids[node],
                removed=not stops[step],
                geometry=shapely.Point(streets.lonlat[node]),
            )
        )
    return barriers


def _describe(
    study: Study,
    proposal: Proposal,
    today: Ride | None,
    planned: Ride | None,
    direct: Ride | None,
    barriers: list[Barrier],
    quickest: float,
) -> str:
    def time(ride: Ride | None) -> str:
        if ride is None:
            return "there is no low-stress route"
        over = "" if ride.in_time else f", beyond the limit of {study.settings.minutes:g}"
        if ride.in_time and ride.too_roundabout:
            over = f", too roundabout beside {quickest:.1f} on any street"
        return f"the low-stress ride takes {ride.minutes:.1f} minutes{over}"

    if direct is None and today is None:
        return "No street joins these zones in this direction, however stressful."
    said = [f"Today {time(today)}."]
    if proposal != Proposal():
        said.append(f"With the plan {time(planned)}.")
    for removed, opening in ((True, "The plan opens"), (False, "In the way:")):
        names = [
            barrier.name if barrier.kind == "street" else f"the crossing of {barrier.name}"
            for barrier in barriers
            if barrier.removed == removed
        ]
        if names:
            said.append(f"{opening} {write_list(list(dict.fromkeys(names)))}.")
    if direct and not direct.in_time:
        said.append(f"Even on busy streets the ride takes {direct.minutes:.1f} minutes.")
    return " ".join(said)
