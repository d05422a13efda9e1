"""The signals that a map is likely to lack.

A junction has a signal with a probability p that follows from its roads and its neighbours. The
map has a share c of the city's signals. So one with none mapped has one with probability
p (1 - c) / (1 - p c), and a signal is assumed where that is over `assume_signal_above`.
Each node keeps that probability as `signal_chance`, and its `junction`, for draws.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.special import expit, softmax

from lanewise.geometry import make_graph
from lanewise.ingest.assuming.intersections import COLLECTOR, LOCAL, find_intersections
from lanewise.ingest.streets.signals import SIGNAL_METRES
from lanewise.rating.facts import align_facts, read_rules, store_facts
from lanewise.study import Study
from lanewise.study.spatial.street_map import StreetMap, map_streets

NEIGHBOUR_METRES = 500
NEIGHBOUR_WEIGHT = 1.5
STRETCH_METRES = 300  # each way along the main roads
LEAST_CHANCE = 0.1  # for the junction that stands for a stretch
LIST_MARGIN_METRES = 500  # an agency's list covers this far beyond its outermost signals
# What is weighed for each city: the share of its signals that are mapped, and how much more
# readily than usual it puts them up, in log odds.
SHARES = np.linspace(0.01, 0.99, 50)
HABITS = np.linspace(-2, 2, 17)
HABIT_DEVIATION = 0.5


def assume_signals(study: Study, unsignalled: np.ndarray) -> Study:
    """Return the study with its assumed signals worked out afresh, from what is known.

    `unsignalled` are shapes, in degrees, at junctions that are known to have none.
    """
    facts, streets = align_facts(study), map_streets(study)
    nodes, rules = facts.nodes, read_rules(study)
    is_open = nodes["control_source"].isin(["", "assumed"]).to_numpy()
    nodes.loc[is_open & (nodes["control"] == "signal"), "control"] = "none"
    nodes["signal_chance"], nodes["junction"] = np.nan, ""
    # A layer that rates its crossings has taken their signals into account.
    if rules.crossings != "by-size" or nodes["crossing_lts_source"].eq("agency").any():
        return store_facts(study, facts)

    table, of_node, roads, is_main = find_intersections(streets, facts)
    is_signal = (nodes["control"] == "signal").to_numpy()
    table["known"] = table.index.isin(of_node[is_signal])
    is_stop = table.index.isin(of_node[~is_open]) & ~table["known"]
    is_listed = shapely.intersects_xy(_find_listed_area(study, nodes), table[["x", "y"]].to_numpy())
    table = table[~is_stop & ~is_listed]
    main = roads[is_main]
    start, end = of_node[streets.start[main]], of_node[streets.end[main]]
    corridors = make_graph(len(nodes), start, end, streets.metres[main])
    corridors = corridors.maximum(corridors.T)
    chance, least = _estimate_missing(table), rules.load_criteria()["assume_signal_above"]
    likely = _choose(table.index.to_numpy(), chance.copy(), corridors, least)

    places = shapely.STRtree(np.asarray(shapely.points(streets.places)))
    ruled_out = shapely.transform(unsignalled, streets.plane.to_metres)
    is_ruled_out = np.isin(of_node, of_node[places.query(ruled_out, "dwithin", SIGNAL_METRES)[1]])
    is_open = is_open & ~is_ruled_out
    served = _add_crosswalks(streets, roads, np.isin(of_node, likely) & ~is_ruled_out) >= 0
    nodes.loc[served & is_open, ["control", "control_source"]] = "signal", "assumed"

    by_node = pd.Series(chance, table.index).reindex(of_node, fill_value=0).to_numpy().round(3)
    owner = _add_crosswalks(streets, roads, (by_node > 0) & ~is_ruled_out)
    rows = (owner >= 0) & is_open
    first = np.unique(of_node, return_index=True)[1][of_node[owner[rows]]]
    nodes.loc[rows, "signal_chance"] = by_node[owner[rows]]
    nodes.loc[rows, "junction"] = nodes["node"].to_numpy()[first]
    return store_facts(study, facts)


def _choose(
    labels: np.ndarray, chance: np.ndarray, corridors: csr_array, least: float
) -> list[int]:
    """Return the junctions that are likely to have a signal, and the best of each likely stretch.

    Several doubtful junctions in a row may well have one signal among them.
    """
    chosen = labels[chance > least].tolist()
    chance[chance > least] = 0
    for row in np.argsort(-chance, kind="stable")[: (chance >= LEAST_CHANCE).sum()]:
        if chance[row]:
            metres = dijkstra(corridors, indices=labels[row], limit=STRETCH_METRES)
            stretch = np.isfinite(metres[labels])
            if 1 - np.prod(1 - chance[stretch]) > least:
                chosen.append(labels[row])
                chance[stretch] = 0
    return chosen


def _estimate_missing(table: pd.DataFrame) -> np.ndarray:
    """By junction: the probability that it has a signal which is not `known`."""
    known = table["known"].to_numpy()
    odds = _weigh_roads(table)
    if known.any():
        odds = odds + NEIGHBOUR_WEIGHT * _weigh_neighbours(table, expit(odds))
    # Average over shares and habits, each by how well it explains the known signals.
    steps, kind = np.unique(odds.round(1), return_inverse=True)
    with_signal, without = np.bincount(kind, known), np.bincount(kind, ~known)
    real = expit(steps + HABITS[:, None, None])
    mapped = real * SHARES[:, None]
    fit = np.log(mapped) @ with_signal + np.log1p(-mapped) @ without
    weights = softmax(fit - (HABITS[:, None] / HABIT_DEVIATION) ** 2 / 2)
    missing = np.tensordot(weights, (real - mapped) / (1 - mapped))
    return np.where(known, 0, missing[kind])


def _weigh_roads(table: pd.DataFrame) -> np.ndarray:
    """Log odds of a signal: a logistic fit to Porto Alegre, Newport and Columbus, rounded."""
    road = {str(name): column.to_numpy(dtype=float) for name, column in table.items()}
    return (
        -3.6
        + 0.3 * (road["main"] - COLLECTOR)
        + 0.6 * (road["cross"] - LOCAL)
        + 1.2 * (road["cross"] > LOCAL)
        + 0.9 * road["four_way"]
        + 1.0 * (road["main_lanes"] > 1)
        + 1.4 * (road["cross_lanes"] > 1)
        + 1.2 * road["divided"]
    )


def _weigh_neighbours(table: pd.DataFrame, chance: np.ndarray) -> np.ndarray:
    """Log of the signals known near each junction, over those that the city's rate would give."""
    known = table["known"].to_numpy()
    pairs = KDTree(table[["x", "y"]]).query_pairs(NEIGHBOUR_METRES, output_type="ndarray")
    own, other = np.vstack([pairs, pairs[:, ::-1]]).T
    expected = chance * known.sum() / chance.sum()
    found, usual = (np.bincount(own, each[other], len(table)) + 1 for each in (known, expected))
    return np.log(found / usual)


def _find_listed_area(study: Study, nodes: pd.DataFrame) -> shapely.Geometry:
    """Return where an agency's file lists every signal.

    A file that lacks most of the signals known around it is taken as a few additions.
    """
    assert study.observations is not None
    streets, seen = map_streets(study), study.observations
    seen = seen[(seen["fact"] == "control") & (seen["value"] == "signal")]
    signals = streets.places[nodes["control"] == "signal"]
    areas = []
    for _, rows in seen.groupby("file"):
        shapes = shapely.transform(shapely.from_wkt(rows["geometry"]), streets.plane.to_metres)
        listed = shapely.MultiPoint(shapely.get_coordinates(shapes))
        area = listed.convex_hull.buffer(LIST_MARGIN_METRES)
        inside = signals[shapely.intersects_xy(area, signals)]
        gaps = KDTree(shapely.get_coordinates(listed)).query(inside)[0]
        if 2 * (gaps <= 2 * SIGNAL_METRES).sum() >= len(inside):
            areas.append(area)
    return shapely.union_all(areas)


def _add_crosswalks(streets: StreetMap, roads: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """By node: the nearest chosen node, if it is one or a path crosses just beside one, or -1."""
    size, start, end = len(chosen), streets.start, streets.end
    if not chosen.any():
        return np.full(size, -1)
    graph = make_graph(size, start[roads], end[roads], streets.metres[roads])
    near = {"indices": np.flatnonzero(chosen), "limit": SIGNAL_METRES, "min_only": True}
    nearest = dijkstra(graph, directed=False, return_predecessors=True, **near)[2]
    pieces = streets.blocks[:, 0]
    arms = np.bincount(np.append(start[pieces], end[pieces]), minlength=size)
    return np.where((nearest >= 0) & (arms > 2), nearest, -1)
