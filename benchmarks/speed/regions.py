"""Larger cities made from a real one: side by side in a region, or with many more zones."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import lanewise
from lanewise.access.network import build_network
from lanewise.study import build_study

IDS = {
    "nodes": ["node"],
    "links": ["link", "from_node", "to_node", "project"],
    "projects": ["project"],
    "zones": ["zone", "node"],
}
BRIDGES = 40  # between each pair of neighbouring copies
BRIDGE_MINUTES = 1.0


def make_region(city: lanewise.Study, across: int = 5, down: int = 2) -> lanewise.Study:
    """Lay copies in a grid, joined by calm links between the crossings on their facing edges."""
    places = city.nodes[["lon", "lat"]].to_numpy()
    size, tables = np.ptp(places, axis=0), {name: [] for name in IDS}
    for x, y in product(range(across), range(down)):
        for name, columns in IDS.items():
            table = getattr(city, name).drop(columns="geometry", errors="ignore")
            for column in columns:
                table[column] = table[column].mask(table[column] != "", f"{x}{y}-" + table[column])
            if "lon" in table:
                table[["lon", "lat"]] = table[["lon", "lat"]].astype(float) + size * (x, y)
            tables[name].append(table)
        for axis, (x2, y2) in enumerate([(x + 1, y), (x, y + 1)]):
            if x2 < across and y2 < down:
                tables["links"].append(_bridge(city, axis, f"{x}{y}-", f"{x2}{y2}-"))
    joined = {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}
    joined["links"] = joined["links"][[*IDS["links"], "oneway", "minutes", "lts"]]
    return build_study(city.settings, **joined)


def _bridge(city: lanewise.Study, axis: int, here: str, there: str) -> pd.DataFrame:
    network = build_network(city)
    calm = city.nodes[network.crossable(network.mark())]
    along, side = (("lon", "lat"), ("lat", "lon"))[axis]
    strips = calm.groupby(pd.qcut(calm[side], BRIDGES, labels=False))[along]
    start, end = (calm.loc[rows, "node"].to_numpy() for rows in (strips.idxmax(), strips.idxmin()))
    ends = {"from_node": here + start, "to_node": there + end}
    ids = [f"{here}{there}{number}" for number in range(len(start))]
    return pd.DataFrame(
        {"link": ids, **ends, "project": "", "oneway": 0, "minutes": BRIDGE_MINUTES, "lts": 1}
    )


def make_dense(city: lanewise.Study, times: int = 10) -> lanewise.Study:
    """Split each zone evenly among the crossings nearest to its own."""
    network = build_network(city)
    nearest = KDTree(network.places).query(network.places[network.zone_node], times)[1]
    zones = city.zones.loc[city.zones.index.repeat(times), ["zone", "population", "jobs"]]
    zones = zones.reset_index(drop=True)
    zones[["population", "jobs"]] = zones[["population", "jobs"]].astype(float) / times
    zones["zone"] += "-" + (zones.index % times).astype(str)
    zones["node"] = network.node_ids[nearest.ravel()]
    return build_study(city.settings, city.nodes, city.links, city.projects, zones)
