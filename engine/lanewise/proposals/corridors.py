"""From a few clicks to the streets between them, and the projects that would make them calm.

The corridor is the shortest line along streets through the waypoints, ignoring one-way rules. A
street whose name is near two successive waypoints counts 0.4 of its length, and other high-stress
streets 0.8, so that the line stays on the road that was clicked. `lines.py` says what it builds.

In format 1, projects are built whole. One at either end is left out if the line covers under 150 m
and under a quarter of it. High-stress links in no project come back as a `stress` edit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.errors import PlanError
from lanewise.proposals.edits import SNAP_METRES, Edit, NewStress, NewWorks, apply_edits
from lanewise.proposals.graphs import Graph
from lanewise.proposals.lines import build_along, follow_route
from lanewise.proposals.prices import (
    builds_by_link,
    flag_buildable,
    list_opened,
    name_treatments,
    price_links,
)
from lanewise.proposals.whole_projects import calm_gap
from lanewise.proposals.words import write_length
from lanewise.rating.network.wiring import flag_stops
from lanewise.study import Study
from lanewise.study.spatial.street_map import (
    Point,
    StreetMap,
    flag_high_stress,
    map_streets,
    sum_by_project,
)
from lanewise.words import write_count, write_list

SLOP_METRES = 80  # a click may mean any street this much further away than the nearest
# What a metre weighs. People draw along one street, and mostly along those that need work.
SAME_STREET, HIGH_STRESS, MISSED_BY = 0.4, 0.8, 1.5
# A project at either end is left out if the line only grazes it.
GRAZE_METRES, GRAZE_SHARE = 150, 0.25


@dataclass(frozen=True)
class Corridor:
    """The line is built by its `projects`, which have this `cost`, and its `works`.

    `gap` calms the same links as `works`, with no crossings. Format 1 has only that.
    """

    name: str
    geometry: shapely.LineString
    waypoints: list[Point]
    metres: float
    links: list[str]
    projects: list[str]
    cost: float
    gap: NewStress | None
    notes: list[str]
    total_cost: float
    works: NewWorks | None = None
    treatment: str = ""


def draw_corridor(
    study: Study, waypoints: Sequence[Point], edits: tuple[Edit, ...] = ()
) -> Corridor:
    """Follow the streets from each waypoint to the next, whichever way their traffic runs.

    The line builds what these `edits` have not.
    """
    if len(waypoints) < 2:
        raise PlanError("A corridor needs at least two points. Click where it starts and ends.")
    original, study = study, apply_edits(study, edits).study
    streets, high = map_streets(study), flag_high_stress(study)
    nodes, route, stops = _follow_streets(study, streets.plane.to_metres(np.array(waypoints)))
    if not route:
        raise PlanError("The points all fall on one crossing. Click further apart.")
    rows = streets.add_twins(np.array(route))
    line = Corridor(
        name=streets.name_links(np.array(route)),
        geometry=streets.trace(nodes, route),
        waypoints=[(lon, lat) for lon, lat in streets.lonlat[stops].tolist()],
        metres=float(streets.metres[route].sum()),
        links=study.links["link"].iloc[rows].tolist(),
        projects=[],
        cost=0,
        gap=None,
        notes=[],
        total_cost=0,
    )
    if builds_by_link(study):
        return _add_works(original, edits, line, np.array(route))
    projects = _choose_projects(study, route, rows[high[rows]])
    bare = rows[high[rows] & (streets.project[rows] < 0)]
    cost = round(float(study.projects["cost"].iloc[projects].sum()), 9)
    gap = calm_gap(study, bare) if len(bare) else None
    return replace(
        line,
        projects=study.projects["project"].iloc[projects].tolist(),
        cost=cost,
        gap=gap,
        notes=_write_notes(study, nodes, route, projects, bare),
        total_cost=cost + (gap.cost if gap else 0),
    )


def _add_works(
    study: Study, edits: tuple[Edit, ...], line: Corridor, route: np.ndarray
) -> Corridor:
    streets, before = map_streets(study), apply_edits(study, edits).study
    route = route[route < len(study.links)]  # the rest are new paths
    found = build_along(study, follow_route(study, line.geometry, route), edited=before)
    works = next((edit for edit in found.proposal.edits if isinstance(edit, NewWorks)), None)
    gap, notes = None, []
    if works and works.links:
        cost = price_links(study)[study.links["link"].isin(works.links)].sum()
        gap = NewStress(works.links, 1, round(float(cost), 6))
    is_high = flag_high_stress(before)[route]
    if not len(found.links) and not is_high.any():
        notes.append("This route is low stress already, so it needs no lane.")
    if len(nodes := np.union1d(found.crossings, list_opened(study, found.links))):
        where = write_list(list(dict.fromkeys(map(streets.name_crossing, nodes))))
        notes.append(f"It includes {write_count(len(nodes), 'crossing')}, at {where}.")
    if metres := streets.metres[route[is_high & ~flag_buildable(study)[route]]].sum():
        notes.append(
            f"{write_length(metres)} stays a gap: it is closed to bicycles, or has no treatment."
        )
    is_chosen = study.projects["project"].isin(found.proposal.projects)
    listed, cost = (float(each.projects["cost"][is_chosen].sum()) for each in (study, before))
    return replace(
        line,
        projects=list(found.proposal.projects),
        cost=round(cost, 9),
        gap=gap,
        notes=notes,
        total_cost=round(found.cost - listed + cost, 6),  # an edit may have priced a project
        works=works,
        treatment=name_treatments(study, found.links),
    )


def _follow_streets(study: Study, clicks: np.ndarray) -> tuple[list[int], list[int], list[int]]:
    """Choose every click's crossing and the route together, so that none ends up on a flyover."""
    streets, rideable = map_streets(study), study.links["lts"].to_numpy() > 0
    rows, source = np.flatnonzero(rideable), len(study.nodes)
    tail = np.concatenate([streets.start[rows], streets.end[rows]])
    head = np.concatenate([streets.end[rows], streets.start[rows]])
    usual = np.where(flag_high_stress(study)[rows], HIGH_STRESS, 1)
    near = [_look_around(streets, rideable, click, n + 1) for n, click in enumerate(clicks)]
    so_far, legs = near[0][1], list[tuple[Graph, np.ndarray]]()
    for (stops, _, names), (next_stops, missed, next_names) in pairwise(near):
        shared = np.zeros(len(rows), bool)
        for name in names & next_names:
            shared |= streets.names[rows] == name
        weight = np.tile(streets.metres[rows] * np.where(shared, SAME_STREET, usual), 2)
        live = np.isfinite(so_far)
        graph = Graph(
            source + 1,
            np.concatenate([tail, np.full(live.sum(), source)]),
            np.concatenate([head, stops[live]]),
            np.concatenate([weight, so_far[live]]),
            np.concatenate([rows, rows, np.full(live.sum(), -1)]),
        )
        far, before = graph.spread(source)
        so_far = far[next_stops] + missed
        if np.isinf(so_far).all():
            raise PlanError(
                f"No street joins points {len(legs) + 1} and {len(legs) + 2}. Move one of them, "
                "or draw a new path there."
            )
        legs.append((graph, before))

    passed = [int(near[-1][0][so_far.argmin()])]
    steps: list[tuple[int, int]] = []
    for graph, before in reversed(legs):
        nodes, links = graph.walk_back(before, passed[0])
        steps[:0] = zip(nodes[2:], links[1:], strict=True)
        passed.insert(0, nodes[1])
    nodes, route = passed[:1], list[int]()
    for node, link in steps:
        if route and route[-1] == link:  # out to a waypoint and straight back
            del nodes[-1], route[-1]
        else:
            nodes.append(node)
            route.append(link)
    return nodes, route, passed


def _look_around(
    streets: StreetMap, rideable: np.ndarray, click: np.ndarray, number: int
) -> tuple[np.ndarray, np.ndarray, set[str]]:
    """Return the crossings that a click may mean, how badly each misses it, and street names."""
    point = shapely.Point(click)
    rows = streets.tree.query(point, "dwithin", SNAP_METRES)
    rows = rows[rideable[rows]]
    if not len(rows):
        raise PlanError(
            f"Point {number} is over {SNAP_METRES} m from any street that can be ridden. "
            "Click nearer to one."
        )
    away = shapely.distance(streets.lines[rows], point)
    close = away <= away.min() + SLOP_METRES
    rows, away = rows[close], away[close]
    stops = np.concatenate([streets.start[rows], streets.end[rows]])
    missed = MISSED_BY * (np.tile(away, 2) + np.hypot(*(streets.places[stops] - click).T))
    return stops, missed, set(streets.names[rows]) - {""}


def _choose_projects(study: Study, route: list[int], stressful: np.ndarray) -> list[int]:
    streets = map_streets(study)
    whole = sum_by_project(study, streets.street_metres * flag_high_stress(study))
    rows = stressful[streets.project[stressful] >= 0]
    covered = np.bincount(streets.project[rows], streets.street_metres[rows], len(whole))
    met = set(streets.project[rows].tolist())
    grazed = {
        end
        for end in met.intersection(streets.project[[route[0], route[-1]]].tolist())
        if covered[end] < min(GRAZE_METRES, GRAZE_SHARE * whole[end])
    }
    return sorted(met - grazed or met)


def _write_notes(
    study: Study, nodes: list[int], route: list[int], projects: list[int], bare: np.ndarray
) -> list[str]:
    streets, network, notes = map_streets(study), prepare_scorer(study).network, []
    if not projects and not len(bare):
        notes.append("This route is low stress already, so there is no project to build on it.")
    beyond = np.isin(streets.project, projects) & flag_high_stress(study)
    beyond[streets.add_twins(np.array(route))] = False
    if (metres := streets.street_metres[beyond].sum()) > GRAZE_METRES:
        notes.append(
            f"Projects are built whole, so these include {write_length(metres)} beyond the line."
        )
    if len(bare):
        notes.append(
            f"{write_length(streets.street_metres[bare].sum())} of {streets.name_links(bare)} is "
            "high stress and in no project, so it stays a gap unless you change its rating."
        )
    stops = flag_stops(study, network.open_junctions(network.mark(projects)), nodes, route)
    on_gap = np.concatenate([streets.start[bare], streets.end[bare]])
    if len(blocked := np.setdiff1d(np.array(nodes[1:-1], int)[stops[1:]], on_gap)):
        where = write_list([streets.name_crossing(node) for node in blocked[:2]])
        notes.append(
            f"Riders would still be stopped at {write_count(len(blocked), 'crossing')} with no "
            f"signal, such as {where}."
        )
    return notes
