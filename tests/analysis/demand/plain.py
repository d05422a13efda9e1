"""The demand model written plainly: a loop over pairs, with NetworkX's routes."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import cos, dist, exp, inf, radians, sqrt

import networkx as nx
import numpy as np

from tests.reference import is_too_roundabout, list_goals, ride_graph, time_link


def break_ties(study, seed):
    """Give every link its own time, so that each trip has one quickest route, and a length."""
    rng, links = np.random.default_rng(seed), study.links
    minutes = links["minutes"] + rng.uniform(0.01, 0.2, len(links))
    metres = links.get("metres", rng.uniform(100, 1200, len(links)))
    return replace(study, links=links.assign(minutes=minutes, metres=metres))


def share_cycled(d, gradient):
    """The Government Target model of 2020."""
    g = gradient - 0.78
    flat = -4.018 - 0.6369 * d + 1.988 * sqrt(d) + 0.008775 * d**2
    return 1 / (1 + exp(-flat - g * (-0.2555 + 0.02006 * d - 0.1234 * sqrt(d))))


def draw_any_street(study, projects=()):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(study.nodes["node"])
    for link in study.links[study.links["lts"] > 0].itertuples():
        is_built, contraflow = link.project in projects, getattr(link, "contraflow", "")
        is_open = is_built or (contraflow == "included" and link.lts <= study.settings.max_lts)
        ways = [(link.from_node, link.to_node), (link.to_node, link.from_node)]
        for start, end in ways[: 2 if not link.oneway or (contraflow and is_open) else 1]:
            graph.add_edge(start, end, minutes=time_link(link, start), row=link.Index)
    return graph


def list_demand(study):
    """Trips by (origin, end, home), at one a day for each resident or row."""
    trips = Counter()
    if study.trips is not None:
        for origin, end, weight in study.trips[["origin", "destination", "weight"]].to_numpy():
            trips[origin, end, origin] += weight * (origin != end)
        return trips
    zones, goals = study.zones.set_index("zone"), list_goals(study)
    pull = {goal: value / sum(v for v, _ in goals.values()) for goal, (value, _) in goals.items()}
    if study.settings.opportunity != "jobs":
        pull = {z: pull[z] + zones["jobs"].get(z, 0) / zones["jobs"].sum() for z in pull}
    nodes, squeeze = study.nodes.set_index("node"), cos(radians(study.nodes["lat"].mean()))
    at = {goal: nodes.loc[doors[0][0]] for goal, (_, doors) in goals.items()}
    km = {goal: (111.2 * squeeze * node.lon, 111.2 * node.lat) for goal, node in at.items()}
    for home, residents in zones["population"].items():
        drawn = {z: pull[z] * exp(-dist(km[home], km[z]) / 3) for z in goals if z != home}
        for goal, weight in drawn.items():
            back = (goal, home) if goal in zones.index else (home, goal)
            for ends in ((home, goal), back):
                trips[*ends, home] += residents / 2 * weight / sum(drawn.values())
    return trips


def find_routes(study, graph, pairs):
    """By pair: riding minutes and link rows, if the trip is within the time limit."""
    doors, routes = {goal: own for goal, (_, own) in list_goals(study).items()}, {}
    trees = {
        zone: nx.single_source_dijkstra(graph, doors[zone][0][0], weight="minutes")
        for zone in study.zones["zone"]
    }
    for origin, end in pairs:
        times, paths = trees[origin]
        time, door = min((times.get(node, inf) + access, node) for node, access in doors[end])
        if time + doors[origin][0][1] < study.settings.minutes:
            steps = (graph[tail][head].values() for tail, head in pairwise(paths[door]))
            rows = [min(edges, key=lambda edge: edge["minutes"])["row"] for edges in steps]
            routes[origin, end] = time - min(access for _, access in doors[end]), rows
    return routes


def assign_plainly(study, plan, *, edited=None, gradients=None):
    """List (when, class, home, cycle trips, link rows), before scaling."""
    edited, trips, found = edited or study, list_demand(study), []
    km = edited.links["metres"].to_numpy() / 1000
    gradients = np.full(len(km), 0.78) if gradients is None else gradients
    graphs = draw_any_street(study), draw_any_street(edited, plan.projects), ride_graph(study)
    street, new_street, calm, new_calm = (
        find_routes(study, graph, {key[:2] for key in trips})
        for graph in (*graphs, ride_graph(edited, plan.projects, plan.signals))
    )

    def measure(rows):
        return km[rows].sum(), km[rows] @ gradients[rows] / (km[rows].sum() or 1)

    def ride_calmly(routes, pair):
        (minutes, rows), detour = routes.get(pair, (inf, [])), study.settings.detour
        quickest, direct = street.get(pair, (inf, None))
        if minutes == inf or (
            detour and direct is not None and is_too_roundabout(minutes, quickest, detour)
        ):
            return inf, 0, []
        length, gradient = measure(rows)
        least = 3 if direct is None else min(3, measure(direct)[0])
        return minutes, min(share_cycled(d, gradient) for d in (max(length, least), least)), rows

    for (*pair, home), count in trips.items():
        pair = tuple(pair)
        for when, routes in (("today", street), ("planned", new_street)):
            if pair in street and pair in routes:
                share = share_cycled(*measure(street[pair][1]))
                found.append((when, 0, home, count * share, routes[pair][1]))
        (was, before, old), (now, after, new) = (ride_calmly(r, pair) for r in (calm, new_calm))
        after = max(before, after) if now < was else min(before, after)
        found += [("today", 1, home, count * before, old), ("planned", 1, home, count * after, new)]
    return found


def sum_flows(found, when, link_count):
    flows = np.zeros((2, link_count))
    for time, kind, _, trips, rows in found:
        np.add.at(flows[kind], np.array(rows, int), trips * (time == when))
    return flows
