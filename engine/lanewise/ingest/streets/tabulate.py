"""From the import's network to a study's tables of streets, and back.

The network has one row for each piece of street, and suits work on shapes. The tables have a row
for each direction that differs, and hold the facts.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import Plane
from lanewise.ingest.streets.network import Network
from lanewise.rating.corrections.applying import SET_BY_PLANNER
from lanewise.rating.facts import Facts, align_facts, store_facts
from lanewise.rating.single import Rating
from lanewise.rating.stress import Traffic
from lanewise.study import Study
from lanewise.study.checks import check_tables
from lanewise.study.columns import COLUMNS, FACILITIES, ROAD_CLASSES
from lanewise.study.sheets.cells import make_unique
from lanewise.study.spatial.street_map import map_streets, read_text

FERRY_WAIT_MINUTES = 10
ROWS = ["forward_row", "backward_row"]  # of the tables that a network was read from


def list_nodes(network: Network) -> pd.DataFrame:
    nodes = network.nodes
    lon, lat = network.plane.to_degrees(nodes[["x", "y"]].to_numpy()).round(7).T
    ids, crossing = (nodes[column].astype("str").array for column in ("node", "crossing"))
    signal = np.asarray(crossing != "", int)
    columns = {"node": ids, "lon": lon, "lat": lat, "signal": signal, "crossing": crossing}
    return pd.DataFrame(columns, nodes.index)


def list_links(network: Network, riding_kmh: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows of links.csv and link_facts.csv. `piece` is each one's row in the network."""
    links = network.links
    ways = links[["forward", "backward"]].to_numpy()
    is_alike = np.array([a is not None and a == b for a, b in ways], bool)
    is_listed = network.levels >= 0
    is_listed[is_alike, 1] = False
    piece, side = np.nonzero(is_listed)
    number, ratings = pd.factorize(ways[piece, side])

    kmh = links["kmh"].to_numpy()
    is_ferry = (links["road_class"] == "ferry").to_numpy()
    landings = (network.count_arms(~is_ferry)[network.ends] > 0).sum(axis=1) * is_ferry
    minutes = 0.06 * network.metres / np.where(kmh > 0, np.minimum(kmh, riding_kmh), riding_kmh)
    minutes += landings * FERRY_WAIT_MINUTES / 2

    own, ids = links.iloc[piece].reset_index(drop=True), np.arange(1, len(piece) + 1).astype(str)
    drawn = _draw(network, piece, side)
    rows = pd.DataFrame(
        {
            "link": ids,
            "from_node": drawn["from_node"],
            "to_node": drawn["to_node"],
            "oneway": (~is_alike[piece]).astype(int),
            "minutes": minutes[piece].round(5),
            "lts": network.levels[piece, side],
            "project": "",
            "metres": drawn["metres"],
            "name": own["name"],
            "road_class": own["road_class"],
            "reason": np.array([rating.reason for rating in ratings], object)[number],
            "assumed": np.array([rating.assumed for rating in ratings], object)[number],
            "source": own["source"],
            "geometry": drawn["geometry"],
            "piece": piece,
        }
    )
    later = ("spans", "heights", "flat_minutes")  # see ingest/heights
    columns = [column for column in COLUMNS["link_facts"] if column not in later]
    facts = pd.DataFrame(map(_list_facts, ratings), columns=columns)
    facts["link"] = np.arange(len(facts))
    facts = check_tables({"link_facts": facts})["link_facts"].iloc[number].reset_index(drop=True)
    is_guessed = (facts["road_class"] != "") & (facts["road_class"] != own["road_class"])
    facts = facts.assign(
        link=rows["link"],
        road_class_source=facts["road_class_source"].mask(is_guessed, "assumed"),
        one_way_traffic=own["oneway"].astype(int),
        form=own["form"].mask(own["road_class"].isin(("path", "ferry")), "path"),
        divided=own.get("divided", pd.Series(False, own.index)).eq(True).astype(int),
        off_ground=own["off_ground"].astype(int),
        closed=own["barrier"].astype(int),
    )
    for column, kind in rows.dtypes.items():
        if not isinstance(kind, pd.StringDtype) and kind.kind not in "iuf":
            rows[column] = rows[column].astype("str")
    return rows, facts


def read_network(study: Study, plane: Plane, raised: np.ndarray) -> Network:
    """Return a rated study's streets. Each piece has the `project` that its facts give it."""
    streets, facts, links = map_streets(study), align_facts(study).links, study.links
    rows, own = streets.blocks, facts.iloc[streets.blocks[:, 0]].reset_index(drop=True)
    reason, assumed = (read_text(links, column) for column in ("reason", "assumed"))
    ratings = pd.Series([*map(Rating, links["lts"].tolist(), reason, assumed), None]).to_numpy()
    shapes = shapely.transform(streets.shapes[rows[:, 0]], plane.to_metres)
    project = np.append(facts["project"].to_numpy(dtype=object), "")[rows]
    pieces = pd.DataFrame({"forward": ratings[rows[:, 0]], "backward": ratings[rows[:, 1]]}).assign(
        road_class=read_text(links, "road_class")[rows[:, 0]],
        name=streets.names[rows[:, 0]],
        form=own["form"].replace("path", ""),
        oneway=own["one_way_traffic"] == 1,
        kmh=0.0,
        off_ground=own["off_ground"] == 1,
        barrier=(own["closed"] == 1) & (reason[rows[:, 0]] != SET_BY_PLANNER),
        start=streets.start[rows[:, 0]],
        end=streets.end[rows[:, 0]],
        shape=shapes,
        metres=shapely.length(shapes),
        source=np.where(streets.sources == "", "given", streets.sources)[rows[:, 0]],
        divided=own["divided"] == 1,
        buildable=own["buildable"] == 1,
        project=np.where(project[:, 0] == "", project[:, 1], project[:, 0]),
        **dict(zip(ROWS, rows.T, strict=True)),
    )
    x, y = plane.to_metres(streets.lonlat).T
    nodes = pd.DataFrame({"node": study.nodes["node"], "x": x, "y": y, "crossing": _say_why(study)})
    return Network(plane, nodes, pieces, raised)


def merge_network(study: Study, network: Network, riding_kmh: float) -> tuple[Study, np.ndarray]:
    """Bring the cuts and additions made to `read_network`'s network back into the study.

    Returns the study, and each link's row in the network. What was not touched stays as it was.
    """
    facts, origin = align_facts(study), network.links[ROWS].fillna(-1).to_numpy(dtype=int)
    is_listed = origin >= 0
    is_listed[:, 1] &= origin[:, 1] != origin[:, 0]
    piece, side = np.nonzero(is_listed)
    order = np.argsort(origin[piece, side], kind="stable")
    piece, side = piece[order], side[order]
    row = origin[piece, side]
    links, kept = (table.iloc[row].reset_index(drop=True) for table in (study.links, facts.links))
    is_cut = np.bincount(row)[row] > 1
    if is_cut.any():
        share = (network.metres[piece] / np.bincount(row, network.metres[piece])[row])[is_cut]
        for column, values in _draw(network, piece[is_cut], side[is_cut]).items():
            links.loc[is_cut, column] = values
        links.loc[is_cut, "minutes"] = (links["minutes"][is_cut] * share).round(5)
        kept.loc[is_cut, "cost"] *= share

    if len(added := np.flatnonzero(origin[:, 0] < 0)):
        new = replace(network, links=network.links.iloc[added].reset_index(drop=True))
        new_links, new_facts = list_links(new, riding_kmh)
        piece = np.append(piece, added[new_links.pop("piece")])
        links, kept = _stack(links, new_links), _stack(kept, new_facts)
    kept["link"] = links["link"] = make_unique(links["link"], "-")

    listed, count = list_nodes(network), len(study.nodes)
    nodes = _stack(study.nodes, listed[count:])
    changed = study.nodes.index[listed["crossing"][:count] != _say_why(study)]
    for column in nodes.columns.intersection(["signal", "crossing"]):
        nodes.loc[changed, column] = listed[column][changed]
    merged = replace(study, links=links, nodes=nodes, link_facts=kept)
    return store_facts(merged, Facts(kept, align_facts(merged).nodes)), piece


def _list_facts(rating: Rating) -> dict[str, Any]:
    """Assumed amounts are left blank here, and filled in by class."""
    given = {"lts": rating.lts, "lts_source": rating.source, "reason": rating.reason}
    row: dict[str, Any] = given if rating.source else {}
    if (traffic := rating.traffic) is not None:
        row |= dict(zip(Traffic._fields, map(float, traffic), strict=True))
        known = ("road_class", "speed", "lanes", "volume", "facility", "parking")
        row |= {f"{fact}_source": "assumed" if np.isnan(row[fact]) else "mapped" for fact in known}
        row["road_class"], row["facility"] = (
            ROAD_CLASSES[traffic.road_class],
            FACILITIES[traffic.facility],
        )
    return row


def _draw(network: Network, piece: np.ndarray, side: np.ndarray) -> dict[str, np.ndarray]:
    shapes, ids = network.to_degrees(network.shapes[piece]), network.nodes["node"].to_numpy()
    shapes[side == 1] = shapely.reverse(shapes[side == 1])
    return {
        "from_node": ids[network.ends[piece, side]],
        "to_node": ids[network.ends[piece, 1 - side]],
        "metres": network.metres[piece].round(1),
        "geometry": shapely.to_wkt(shapes, 7),
    }


def _say_why(study: Study) -> np.ndarray:
    why = read_text(study.nodes, "crossing")
    return np.where(study.nodes["signal"] == 1, np.where(why == "", "signal", why), "")


def _stack(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    if second.empty:
        return first.copy()
    both = pd.concat([first, second], ignore_index=True)
    return both.fillna(dict.fromkeys(both.select_dtypes("str"), ""))
