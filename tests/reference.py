"""Independent answers: the model written plainly with NetworkX, and small random studies."""

from dataclasses import replace
from itertools import chain, combinations, pairwise, product
from math import inf

import networkx as nx
import numpy as np
import pandas as pd

from lanewise.study import Settings, build_study

LOCATION_MEASURES = ("cutoff", "exponential", "linear", "rectangular")
CORNERS = {
    "cutoff": ([0, 60], [1, 1]),
    "exponential": ([0, 20, 60], [1, 0.25, 0]),
    "linear": ([0, 60], [1, 0]),
    "rectangular": ([0, 58, 60], [1, 0.942, 0]),
}


def has_priority(link, node):
    return getattr(link, "priority", "") in ("both", "from" if node == link.from_node else "to")


def time_link(link, start):
    return link.minutes if start == link.from_node else getattr(link, "minutes_back", link.minutes)


def time_heights(heights, metres, rider):
    """A rider's minutes over heights at equal steps, one step at a time."""
    run, total = metres / (len(heights) - 1), 0
    for here, there in pairwise(heights):
        percent = 100 * (there - here) / run
        if percent > 0:
            kmh = rider.kmh * (1 - rider.uphill * 0.0666 * percent)
        else:
            kmh = rider.kmh * (1 + rider.downhill * 0.0396 * min(-percent, 8))
        total += 0.06 * run / max(kmh, 5)
    return total


def time_plainly(study, rider):
    """Return a study that has heights with its links' minutes worked out again from them."""
    profiles = [list(map(float, text.split())) for text in study.link_facts["heights"]]
    ways = {
        column: [
            time_heights(h[::step], m, rider)
            for h, m in zip(profiles, study.links["metres"], strict=True)
        ]
        for column, step in (("minutes", 1), ("minutes_back", -1))
    }
    return replace(study, links=study.links.assign(**ways))


def ride_graph(study, projects=(), signals=()):
    def calm(link):
        return link.lts <= study.settings.max_lts or link.project in projects

    links = [link for link in study.links.itertuples() if link.lts > 0]
    safe = {*study.nodes["node"][study.nodes["signal"] == 1], *signals}
    built = [link for link in links if link.project in projects]
    safe |= {node for link in built for node in getattr(link, "opens", "").split()}
    blocked = {end for link in links if not calm(link) for end in (link.from_node, link.to_node)}
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(study.nodes["node"])
    for link in filter(calm, links):
        ways = [(link.from_node, link.to_node), (link.to_node, link.from_node)]
        contraflow = getattr(link, "contraflow", "")
        has_way_back = contraflow == "included" or (contraflow and link.project in projects)
        for start, end in ways[: 1 if link.oneway and not has_way_back else 2]:
            # A rider who arrives on the road with priority may always leave on it.
            tails = [start] * (start in safe or start not in blocked)
            tails += [(start, "priority")] * has_priority(link, start)
            for tail, head in product(tails, [end] + [(end, "priority")] * has_priority(link, end)):
                graph.add_edge(tail, head, minutes=time_link(link, start), row=link.Index)
    return graph


def time_any_street(study):
    """Minutes between nodes for a rider who minds no street and no crossing."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(study.nodes["node"])
    for link in study.links[study.links["lts"] > 0].itertuples():
        if "not built yet" in getattr(link, "reason", "").lower():
            continue
        graph.add_edge(link.from_node, link.to_node, minutes=link.minutes)
        is_calm = link.lts <= study.settings.max_lts
        if not link.oneway or (is_calm and getattr(link, "contraflow", "") == "included"):
            graph.add_edge(link.to_node, link.from_node, minutes=time_link(link, link.to_node))
    return {
        node: nx.single_source_dijkstra_path_length(graph, node, weight="minutes")
        for node in set(study.zones["node"])
    }


def is_too_roundabout(ride, quickest, detour):
    return round(ride - detour * quickest, 6) > 0 and round(ride - quickest, 6) > 2


def read_mix(study):
    """Each name in the opportunity, with its share of the weights."""
    text = study.settings.opportunity
    pairs = [[text]] if text in study.zones else [part.split("=") for part in text.split(",")]
    weights = {name: float(weight[0]) if weight else 1 for name, *weight in pairs}
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def list_goals(study):
    """Whatever can be ridden to: what it counts, and its doors as (node, access minutes)."""
    zones, mix = study.zones.set_index("zone").to_dict("index"), read_mix(study)
    goals = {z: [0.0, [(row["node"], row.get("access_minutes", 0))]] for z, row in zones.items()}
    for name, weight in mix.items():
        if name in study.zones:
            found = {z: (float(row[name]), goals[z][1]) for z, row in zones.items() if row[name]}
        else:
            found = {}
            for row in study.destinations.itertuples():
                if row.kind == name and row.node:
                    doors = found.setdefault(row.destination, (1, []))[1]
                    doors.append((row.node, row.access_minutes))
        if study.settings.at_least_one:
            goals["any", name] = [weight, [door for _, doors in found.values() for door in doors]]
            continue
        total = sum(amount for amount, _ in found.values())
        for goal, (amount, doors) in found.items():
            value = amount if len(mix) == 1 else 100 * weight * amount / total
            goals.setdefault(goal, [0.0, doors])[0] += value
    return goals


def list_trips(study):
    if study.trips is not None:
        return list(study.trips[["origin", "destination", "weight"]].itertuples(index=False))
    settings, zones = study.settings, study.zones.set_index("zone").to_dict("index")
    people = {z: zones[z]["population"] if settings.origin_weight != "equal" else 1 for z in zones}
    goals = list_goals(study)
    return [(z, end, people[z] * goals[end][0]) for z in zones for end in goals if end != z]


def score_trips(study, projects=(), signals=(), *, unedited=None):
    """Each trip's part of the score. Detours are measured on the `unedited` study, if any."""
    graph, limit = ride_graph(study, projects, signals), study.settings.minutes
    zones = study.zones.set_index("zone").to_dict("index")
    doors = {z: [(row["node"], row.get("access_minutes", 0))] for z, row in zones.items()}
    if study.trips is None:
        doors = {goal: own for goal, (_, own) in list_goals(study).items()}
    times = {
        node: nx.single_source_dijkstra_path_length(graph, node, limit, "minutes")
        for node in set(study.zones["node"])
    }
    detour = study.settings.detour
    quickest = time_any_street(unedited or study) if detour else {}

    def ride(reached, goal):
        """What a door takes beyond the nearest one counts as riding."""
        least = min(minutes for _, minutes in doors[goal])
        return min(reached.get(node, inf) + minutes - least for node, minutes in doors[goal]), least

    parts = []
    for origin, destination, weight in list_trips(study):
        start = zones[origin]
        time, access = ride(times[start["node"]], destination)
        if detour and time < inf:
            direct = ride(quickest[start["node"]], destination)[0]
            time = inf if is_too_roundabout(time, direct, detour) else time
        time += start.get("access_minutes", 0) + access
        share = np.interp(60 * time / limit, *CORNERS[study.settings.measure])
        parts.append(weight * share * (round(time, 6) < limit))
    return np.array(parts)


def score_origins(study, projects=(), signals=()):
    """Each origin's part of the score."""
    parts = dict.fromkeys(study.zones["zone"], 0.0)
    for trip, part in zip(list_trips(study), score_trips(study, projects, signals), strict=True):
        parts[trip[0]] += part
    return parts


def score_plainly(study, projects=(), signals=()):
    return sum(score_origins(study, projects, signals).values())


def list_affordable(costs, budget):
    """Every set of ids, from a mapping of id to cost, that fits the budget."""
    sets = chain.from_iterable(combinations(costs, size) for size in range(len(costs) + 1))
    return [ids for ids in sets if sum(costs[i] for i in ids) <= budget + 1e-9]


def make_triangle(direct, around, **settings):
    """From home to work: a busy road of `direct` minutes, and a calm way `around` by a park."""
    places = {"node": ["h", "w", "p"], "lon": [0, 0.01, 0.005], "lat": [0, 0, 0.01], "signal": 1}
    links = pd.DataFrame(
        [
            ("road", "h", "w", 0, direct, 4, "road"),
            ("lane", "h", "p", 0, around / 2, 3, "lane"),
            ("path", "p", "w", 0, around / 2, 1, ""),
        ],
        columns=["link", "from_node", "to_node", "oneway", "minutes", "lts", "project"],
    )
    zones = {"zone": ["home", "work"], "node": ["h", "w"], "population": [1, 0], "jobs": [0, 10]}
    return build_study(
        Settings("Triangle", **settings),
        pd.DataFrame(places),
        links,
        pd.DataFrame({"project": ["road", "lane"], "cost": [2, 1]}),
        pd.DataFrame({**zones, "access_minutes": 3}),
    )


def make_random_study(seed, *, side=5, projects=7, zones=12, listed=False, **settings):
    """A ragged grid with one-way, parallel, looping, unrideable and unbuildable links."""
    rng = np.random.default_rng(seed)
    count = side * side
    x, y = np.divmod(np.arange(count), side)
    nodes = pd.DataFrame({"node": [f"n{i}" for i in range(count)], "lon": x / 500, "lat": y / 500})
    nodes["signal"] = (rng.random(count) < 0.45).astype(int)
    nodes["signal_cost"] = rng.integers(1, 3, count)
    pairs = [(i, i + 1) for i in range(count) if y[i] < side - 1]
    pairs += [(i, i + side) for i in range(count - side)]
    pairs += [pairs[i] for i in rng.choice(len(pairs), side)] + [(side, side)]
    ends = rng.permuted(np.array(pairs), axis=1)
    size = len(ends)
    links = pd.DataFrame(
        {
            "link": range(size),
            "from_node": nodes["node"].to_numpy()[ends[:, 0]],
            "to_node": nodes["node"].to_numpy()[ends[:, 1]],
            "oneway": (rng.random(size) < 0.2).astype(int),
            "minutes": rng.integers(0, 40, size) / 10,
            "lts": rng.choice(5, size, p=[0.05, 0.35, 0.2, 0.2, 0.2]),
            "project": np.where(
                rng.random(size) < 0.9, rng.integers(projects, size=size).astype(str), ""
            ),
        }
    )
    costs = pd.DataFrame({"project": range(projects), "cost": rng.integers(1, 6, projects)})
    places = pd.DataFrame(
        {
            "zone": [f"z{i}" for i in range(zones)],
            "node": rng.choice(nodes["node"], zones),
            "population": rng.integers(0, 9, zones),
            "jobs": rng.integers(0, 9, zones),
            "schools": rng.integers(0, 3, zones),
            "access_minutes": rng.integers(0, 3, zones) / 2,
        }
    )
    trips = None
    if listed:
        trips = pd.DataFrame(rng.choice(places["zone"], (5 * zones, 2)))
        trips = trips.set_axis(["origin", "destination"], axis=1)
        trips["weight"] = rng.integers(0, 9, len(trips))
    chosen = Settings(**{"name": f"Random {seed}", "minutes": 12, **settings})
    return build_study(chosen, nodes, links, costs, places, trips)


def price_crossings(study, unit=100_000):
    """Put a study in pounds, at `unit` for each of its old units, with a price at every node."""
    prices = unit * np.random.default_rng(0).choice([1.4, 2.75], len(study.nodes)).round(2)
    return replace(
        study.with_settings(cost_unit="GBP"),
        nodes=study.nodes.assign(crossing_cost=prices.round()),
        projects=study.projects.assign(cost=study.projects["cost"] * float(unit)),
    )


def add_random_places(study, seed, **settings):
    """Classes with one door and parks with up to three, some at the zones' own nodes."""
    rng = np.random.default_rng(seed)
    nodes = [*study.nodes["node"], *study.zones["node"]]
    rows = [
        (f"{kind} {number}", kind, str(node), rng.integers(0, 4) / 2)
        for kind, count, most in (("classes", 4, 1), ("parks", 3, 3))
        for number in range(count)
        for node in rng.choice(nodes, rng.integers(most) + 1)
    ]
    places = pd.DataFrame(rows, columns=["destination", "kind", "node", "access_minutes"])
    return replace(study, destinations=places).with_settings(**settings)
