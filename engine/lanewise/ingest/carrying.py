"""What an update carries over from the study before it: its projects, corrections and zones."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import split_parts
from lanewise.ingest.projects.planned import flag_planned
from lanewise.ingest.report import Report
from lanewise.ingest.streets.islands import find_main_links
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.splitting import split_links
from lanewise.ingest.zones.tables import Zones
from lanewise.rating.corrections.applying import LEAST_SHARE, SET_BY_PLANNER
from lanewise.rating.facts import align_facts, store_facts
from lanewise.rating.rate import adopt_tables
from lanewise.study import Study
from lanewise.study.spatial.places import SAME_STREET_METRES, find_nearest_nodes, measure_overlaps
from lanewise.study.spatial.street_map import map_streets, read_text

PLACED_COLUMNS = ["node", "access_minutes", "lon", "lat", "geometry"]  # of the zones
UNMOVED_METRES = 1
QUICKER_MINUTES = 3  # a zone leaves its node only for one so much nearer


def settle(study: Study) -> Study:
    """Return a study whose facts hold everything, the projects that corrections made included."""
    study = adopt_tables(study)
    facts, label = align_facts(study), study.links["project"]
    facts.links["project"] = label.mask(label == "", facts.links["project"])
    sizes = study.projects.columns.intersection(["metres", "lane_km"])  # text, once loaded
    numbers = {size: pd.to_numeric(study.projects[size], errors="coerce") for size in sizes}
    return store_facts(replace(study, projects=study.projects.assign(**numbers)), facts)


def list_hand_edits(previous: Study) -> list[dict[str, Any]]:
    """Turn ratings and signals that were set by hand in the tables into corrections."""
    facts, streets = align_facts(previous), map_streets(previous)
    is_set = (facts.links["lts_source"] == "corrected") | (facts.links["reason"] == SET_BY_PLANNER)
    edits = [
        {"fact": "lts", "value": f"{lts:.0f}", "street": name, "place": name}
        | {"geometry": shapely.to_wkt(streets.draw(rows.index.to_numpy()), -1)}
        for (name, lts), rows in facts.links[is_set].groupby([streets.names[is_set], "lts"])
    ]
    for fact in ("control", "crossing_lts"):
        for row in np.flatnonzero(facts.nodes[f"{fact}_source"] == "corrected").tolist():
            value = facts.nodes[fact][row]
            point = shapely.to_wkt(shapely.Point(streets.lonlat[row]), -1)
            text = value if fact == "control" else f"{value:.0f}"
            edits.append({"fact": fact, "value": text, "geometry": point})
    return edits


def draw_projects(previous: Study) -> pd.DataFrame:
    """Return each project's `shape` in degrees, its `street`, and its `rate` for a lane-km."""
    facts, streets = align_facts(previous).links, map_streets(previous)
    rows, on_streets = [], facts[(facts["project"] != "") & ~flag_planned(facts)]
    for project, own in on_streets.groupby("project", sort=False):
        links, costed = own.index.to_numpy(), own["cost"].dropna()
        lane_km, name = streets.lane_km[costed.index].sum(), streets.name_links(links)
        street = name if (streets.names[links] == name).all() else ""
        rate = costed.sum() / lane_km if lane_km else np.nan
        source = next(iter(own["cost_source"][costed.index]), "")
        rows.append((project, streets.draw(links), street, rate, source))
    return pd.DataFrame(rows, columns=["project", "shape", "street", "rate", "cost_source"])


def cut_at_ends(network: Network, shapes: np.ndarray, names: np.ndarray) -> Network:
    """Split the links that a line, in degrees, covers only in part."""
    is_line = shapely.get_dimensions(shapes) == 1
    lines = shapely.transform(shapes[is_line], network.plane.to_metres)
    own = network.links["name"].to_numpy(dtype=object)
    found = measure_overlaps(shapely.STRtree(network.shapes), own, lines, names[is_line])
    found = found[found["share"] < 0.999]
    # The union drops the second drawing of a street whose directions differ.
    merged = shapely.line_merge(shapely.unary_union(lines[found["shape"], None], axis=1))
    ends, pair = split_parts(np.asarray(shapely.boundary(merged)))
    link = found["link"].to_numpy()[pair]
    along = shapely.line_locate_point(network.shapes[link], ends).round(1)
    is_inside = np.minimum(along, network.metres[link] - along) > SAME_STREET_METRES
    is_cut = is_inside & shapely.dwithin(ends, network.shapes[link], SAME_STREET_METRES)
    # A line that still ends at a node is whole there, whatever other street runs close by.
    nodes = network.nodes[["x", "y"]].to_numpy()
    is_cut &= find_nearest_nodes(nodes, shapely.get_coordinates(ends), reach=UNMOVED_METRES) < 0
    return split_links(network, link[is_cut], along[is_cut])[0]


def carry_projects(previous: Study, drawn: pd.DataFrame, draft: Study) -> Study:
    """Give the new streets the projects that lay there before, with their ids and their rates."""
    streets, facts = map_streets(draft), align_facts(draft)
    lines = shapely.transform(drawn["shape"].to_numpy(), streets.plane.to_metres)
    names = drawn["street"].to_numpy(dtype=object)
    found = measure_overlaps(streets.tree, streets.names, lines, names)
    found = (
        found[found["share"] >= LEAST_SHARE]
        .sort_values("share")
        .drop_duplicates("link", keep="last")
    )
    found = found[(facts.links["closed"].to_numpy() == 0)[found["link"]]]
    link, owner = found["link"].to_numpy(), drawn.iloc[found["shape"]]
    facts.links.loc[link, "project"] = owner["project"].to_numpy()
    facts.links.loc[link, "cost"] = owner["rate"].to_numpy() * streets.lane_km[link]
    facts.links.loc[link, "cost_source"] = owner["cost_source"].to_numpy()

    # A link that is drawn exactly as it was needs no matching, which short links can confuse.
    before = align_facts(previous).links.set_axis(_list_drawings(previous))
    before, drawings = before[~before.index.duplicated(keep=False)], _list_drawings(draft)
    same = drawings.isin(before.index) & (facts.links["closed"] == 0).to_numpy()
    for column in ("project", "cost", "cost_source"):
        facts.links.loc[same, column] = before[column][drawings[same]].to_numpy()

    is_kept = previous.projects["project"].isin(facts.links["project"]).to_numpy()
    projects = previous.projects[is_kept].reset_index(drop=True)
    return store_facts(replace(draft, projects=projects), facts)


def _list_drawings(study: Study) -> pd.Index:
    return pd.Index(read_text(study.links, "geometry") + study.links["oneway"].astype("str"))


def keep_starts(previous: Study, placed: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Leave each carried zone at the node that it had, if that is still there and as good.

    Placing it afresh would change today's score even where the streets have not changed.
    """
    old = previous.zones.set_index("zone").reindex(placed["zone"]).set_axis(placed.index)
    places = previous.nodes.set_index("node").loc[old["node"], ["lon", "lat"]].to_numpy()
    usable = np.flatnonzero(network.count_arms(find_main_links(network)) > 0)
    nodes = network.nodes[["x", "y"]].to_numpy()[usable]
    found = find_nearest_nodes(nodes, network.plane.to_metres(places), reach=UNMOVED_METRES)
    ids, node = pd.Index(network.nodes["node"]), usable[found]
    minutes = old.reindex(columns=["access_minutes"], fill_value=0.0)["access_minutes"]
    is_worse = (
        network.is_blocked[node] & ~network.is_blocked[ids.get_indexer(pd.Index(placed["node"]))]
    )
    stays = (found >= 0) & ~is_worse & (minutes < placed["access_minutes"] + QUICKER_MINUTES)
    return placed.assign(
        node=placed["node"].mask(stays, ids[node].to_numpy()),
        access_minutes=placed["access_minutes"].mask(stays, minutes),
    )


def carry_zones(previous: Study) -> Zones:
    """Return a study's zones as they were before they were placed on its streets."""
    zones, nodes = previous.zones, previous.nodes.set_index("node")
    places = nodes.loc[zones["node"], ["lon", "lat"]].reset_index(drop=True)
    places = zones.reindex(columns=["lon", "lat"]).fillna(places)
    outlines = shapely.from_wkt(read_text(zones, "geometry"), on_invalid="ignore")
    points = np.asarray(shapely.points(places.to_numpy()))
    shapes = np.where(shapely.is_missing(outlines), points, outlines)
    rows = zones.drop(columns=PLACED_COLUMNS, errors="ignore")
    if "people" in rows and previous.settings.extra.get("import", {}).get("boundary"):
        rows = rows.assign(population=rows["people"]).drop(columns="people")
    is_estimate = bool(previous.settings.extra.get("estimated_zones"))
    return Zones("the study's zones.csv", rows, shapes, is_estimate)


def carry_trips(previous: Study, zones: pd.DataFrame, report: Report) -> pd.DataFrame | None:
    if previous.trips is None:
        return None
    is_kept = previous.trips[["origin", "destination"]].isin(set(zones["zone"])).all(axis=1)
    report.drop("trip", "its zone is no longer in the study", (~is_kept).sum())
    return previous.trips[is_kept]
