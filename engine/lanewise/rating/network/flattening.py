"""Writing a study's plain network as the tables of format 1."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.rating.facts import read_rules
from lanewise.rating.network.wiring import CONNECTOR, Wiring, wire_network
from lanewise.study import Study
from lanewise.study.cache import find_link_ends
from lanewise.study.opportunities import counts_trips, list_targets
from lanewise.study.sheets.cells import make_unique

# What the extra nodes and links say instead, and a price that format 1 has no budget for.
RATED_ONLY = ["priority", "opens", "contraflow", "crossing_cost"]


def flatten(study: Study) -> Study:
    """Return the rated network alone, which saves as a format 1 folder with the same ids.

    It scores as the study does. It has no facts, sources or corrections, only their outcome. Extra
    nodes, and links that take no time, carry projects through their junctions. The places that it
    counts become zones with no residents, as does each kind for `at_least_one`. The rest go.

    Args:
        study: Any study.
    """
    if study.link_facts is None and not study.settings.at_least_one:
        return study
    extra = {key: value for key, value in study.settings.extra.items() if key != "rating"}
    wiring = wire_network(study)
    nodes = study.nodes.iloc[wiring.node_row].reset_index(drop=True)
    nodes = nodes.assign(node=make_unique(nodes["node"], "~"), signal=wiring.signal.astype(int))
    links = _list_links(study, wiring, nodes["node"].to_numpy())
    if read_rules(study).crossings != "given":
        nodes, links = (table.drop(columns=RATED_ONLY, errors="ignore") for table in (nodes, links))
    study = _make_zones_of_places(study)
    zones = study.zones.assign(node=nodes["node"].array[wiring.zone_node])
    if "access_minutes" in zones or wiring.zone_minutes.any():
        zones["access_minutes"] = wiring.zone_minutes
    settings = replace(study.settings, extra=extra)
    return Study(
        settings, nodes, links, study.projects, zones, study.trips, collisions=study.collisions
    )


def _make_zones_of_places(study: Study) -> Study:
    """Return the study with one column of its zones to count. Their nodes are not set yet."""
    settings, targets = study.settings, list_targets(study)
    if counts_trips(study) or (settings.opportunity in study.zones and not targets.ids):
        return study
    zones, origin_weight = study.zones, settings.origin_weight
    if targets.ids and origin_weight == "equal":  # or the places would start trips too
        zones = zones.rename(columns={"population": "population_as_given"}).assign(population=1.0)
        origin_weight = "population"
    places = pd.DataFrame({"zone": pd.array(targets.ids, "str")})
    zones = pd.concat([zones, places], ignore_index=True)
    blanks = dict.fromkeys(zones.select_dtypes("str"), "") | {"population": 0, "jobs": 0}
    name = (
        f"at least one: {settings.opportunity}" if settings.at_least_one else settings.opportunity
    )
    values = np.append(targets.zone_value, targets.value)
    zones = zones.fillna(blanks).assign(zone=make_unique(zones["zone"], "~"), **{name: values})
    settings = replace(settings, opportunity=name, origin_weight=origin_weight, at_least_one=False)
    return replace(study, settings=settings, zones=zones, trips=None)


def _list_links(study: Study, wiring: Wiring, node_ids: np.ndarray) -> pd.DataFrame:
    is_connector, rows = wiring.link == CONNECTOR, wiring.link.clip(0)
    links = study.links.iloc[rows].reset_index(drop=True)
    links.loc[is_connector, links.select_dtypes("str").columns] = ""
    links.loc[is_connector, "link"] = "junction"
    if "metres" in links:
        links.loc[is_connector, "metres"] = 0
    if "geometry" in links:
        is_back = wiring.node_row[wiring.start] != find_link_ends(study)[0][rows]
        is_back &= (links["geometry"] != "").to_numpy()
        turned = shapely.reverse(shapely.from_wkt(links["geometry"][is_back]))
        links.loc[is_back, "geometry"] = shapely.to_wkt(turned, -1)
    projects = np.append(study.projects["project"].to_numpy(dtype=object), "")
    return links.assign(
        link=make_unique(links["link"], "~"),
        from_node=pd.array(node_ids[wiring.start], "str"),
        to_node=pd.array(node_ids[wiring.end], "str"),
        oneway=wiring.oneway,
        minutes=wiring.minutes,
        lts=wiring.lts,
        project=pd.array(projects[wiring.project], "str"),
    )
