"""Whether long streets can be ridden once built whole, checked by NetworkX on the flattened study.

A street is a connected run of links with one name that are open to bicycles. Its route joins the
two junctions furthest apart along it, with the traffic, and may use no other street. Every project
on it is built, and no stand-alone crossing.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pandas as pd

import lanewise
from benchmarks.common import CITIES, find_data, print_table

LEAST_METRES = 1000
RIDEABLE = "rideable"


def list_routes(study: lanewise.Study, *, tails: bool) -> Iterator[tuple[pd.DataFrame, list[str]]]:
    """Yield each long street's links, and the nodes of its route.

    Without `tails`, a route runs from the first link that is built to the last.
    """
    assert study.link_facts is not None
    is_open = (study.links["lts"] > 0) & (study.link_facts["closed"] == 0)
    for _, named in study.links[is_open & (study.links["name"] != "")].groupby("name"):
        if named["metres"].sum() < LEAST_METRES or (named["project"] == "").all():
            continue
        graph = _join(named)
        for nodes in nx.weakly_connected_components(graph):
            own = named[named["from_node"].isin(nodes)]
            _, start, end = max(
                (far, start, end)
                for start in nodes
                for end, far in nx.single_source_dijkstra_path_length(graph, start).items()
            )
            path = nx.dijkstra_path(graph, start, end)
            built = [at for at, way in enumerate(pairwise(path)) if graph.edges[way]["project"]]
            if built and not tails:
                path = path[built[0] : built[-1] + 2]
            if built and nx.path_weight(graph, path, "weight") > LEAST_METRES:
                yield own, path


def judge_streets(study: lanewise.Study, *, tails: bool = False) -> Counter[str]:
    """Count the long streets by what stops a rider on them."""
    flat, counts = lanewise.flatten(study), Counter[str]()
    links = flat.links[flat.links["lts"] > 0]
    is_high, safe = links["lts"] > 2, set(flat.nodes["node"][flat.nodes["signal"] == 1])
    # The flattened study names its extra nodes and links after those that they copy.
    link, node = (links[column].str.split("~").str[0] for column in ("link", "from_node"))
    for own, path in list_routes(study, tails=tails):
        is_unbuilt = is_high & ~links["project"].isin(set(own["project"]) - {""})
        blocked = {*links["from_node"][is_unbuilt], *links["to_node"][is_unbuilt]} - safe
        is_used = link.isin([*own["link"], "junction"]) & ~is_unbuilt
        graph = _join(links[is_used & node.isin({*own["from_node"], *own["to_node"]})])
        starts = [start for start in graph if start.split("~")[0] == path[0]]
        graph.remove_edges_from(list(graph.out_edges(blocked.difference(starts) & set(graph))))
        reached = {end.split("~")[0] for start in starts for end in nx.descendants(graph, start)}
        if path[-1] in reached:
            counts[RIDEABLE] += 1
        else:
            step = next(way for way in pairwise(path) if way[1] not in reached)
            counts[_find_cause(own, *step)] += 1
    return counts


def _join(links: pd.DataFrame) -> nx.DiGraph:
    graph = nx.DiGraph()
    for link in links.itertuples():
        ways = [(link.from_node, link.to_node), (link.to_node, link.from_node)]
        graph.add_edges_from(
            ways[: 1 if link.oneway else 2], weight=link.metres, project=link.project
        )
    return graph


def _find_cause(own: pd.DataFrame, node: str, onward: str) -> str:
    there = own[(own["from_node"] == node) | (own["to_node"] == node)]
    high = there[there["lts"] > 2]
    if (high["project"][(high["from_node"] == onward) | (high["to_node"] == onward)] == "").any():
        return "a stressful link in no project"
    return f"a junction on a {'stressful' if len(high) else 'calm'} stretch"


def measure_city(name: str) -> list[str]:
    folder, *files = CITIES[name]
    study = lanewise.import_study(*(find_data(f"cities/{folder}/{file}") for file in files))
    before = replace(study, links=study.links.drop(columns=["priority", "opens"]))
    counts = [judge_streets(before), judge_streets(study), judge_streets(study, tails=True)]
    shares = [f"{count[RIDEABLE]} of {count.total()}" for count in counts]
    causes = [
        [f"{n} by {why}" for why, n in each.items() if why != RIDEABLE] for each in counts[1:]
    ]
    return [name, *shares[:2], ", ".join(causes[0]), shares[2], ", ".join(causes[1])]


if __name__ == "__main__":
    header = ("City", "By the paper's rule", "Rideable", "Stopped", "With calm ends", "Stopped")
    print_table("Streets over 1 km, built whole", header, map(measure_city, CITIES))
