"""What is worked out once, as a study is stored, for lists and maps."""

from collections.abc import Iterator
from math import floor, inf, log10
from typing import Any, cast

import numpy as np
import pandas as pd
import pyproj
import shapely

from lanewise import Study
from lanewise.access.network import has_one_budget
from lanewise.rating.facts import has_facts
from lanewise.rating.hills import measure_bands
from lanewise.rating.works.projects import list_finished
from lanewise.study import list_opportunities
from lanewise.study.cache import get_street_cache
from lanewise.study.opportunities import count_destinations
from lanewise.study.spatial.street_map import draw_zones, read_text
from lanewise.words import is_money

SUGGESTED_SHARE = 0.01  # of what every project would cost, before rounding up


def summarize(study: Study) -> dict[str, Any]:
    places = study.nodes[["lon", "lat"]].to_numpy()
    return {
        "made_up": study.settings.extra.get("made_up") is True,
        "suggested_budget": _suggest_budget(study),
        "has_facts": has_facts(study),
        "cost_unit": study.settings.cost_unit,
        "one_budget": has_one_budget(study),
        "total_cost": float(study.projects["cost"].sum()),
        "opportunities": list_opportunities(study.zones),
        "destinations": count_destinations(study),
        "collisions": 0 if study.collisions is None else len(study.collisions),
        "bounds": [*places.min(axis=0).tolist(), *places.max(axis=0).tolist()],
        "km_by_stress": _measure_streets(study).round(3).tolist(),
        "km_by_gradient": measure_bands(study),
        "counts": {
            "nodes": len(study.nodes),
            "links": len(study.links),
            "projects": len(study.projects) - len(list_finished(study)),
            "zones": len(study.zones),
            "trips": None if study.trips is None else len(study.trips),
        },
    }


def _suggest_budget(study: Study) -> float | None:
    """Return the study's own suggestion or, in money, a round sum that buys a few projects."""
    costs, given = study.projects["cost"], study.settings.extra.get("suggested_budget")
    own = float(given) if isinstance(given, int | float) and 0 < given < inf else None
    costs = costs[costs > 0]
    if not is_money(study.settings.cost_unit) or costs.empty or (own and own >= costs.min()):
        return own  # one that buys nothing was meant for the unit that the study had before
    wanted = min(max(SUGGESTED_SHARE * costs.sum(), 3 * costs.median()), costs.sum())
    power = 10.0 ** floor(log10(wanted))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= wanted)


def _measure_streets(study: Study) -> np.ndarray:
    """Return km at each stress. A street in two one-way rows counts once, at the worse."""
    links = study.links
    lines, owners = split_lines(read_link_shapes(study))
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    steps = pyproj.Geod(ellps="WGS84").line_lengths(points[:, 0], points[:, 1])
    steps = np.nan_to_num(steps) * (np.diff(line_of) == 0)
    km = np.bincount(owners[line_of[1:]], steps, len(links)) / 1000
    ends = np.sort(links[["from_node", "to_node"]].to_numpy(), axis=1)
    rows = pd.DataFrame({"km": km, "lts": links["lts"].to_numpy()})
    streets = rows.groupby([*ends.T, km.round(5)]).max()
    return np.bincount(streets["lts"], streets["km"], minlength=5)


def read_link_shapes(study: Study) -> np.ndarray:
    """`link_shapes`, read once for a study and its corrections. Do not change the array."""
    known = get_street_cache(study)
    if "link_shapes" not in known:
        known["link_shapes"] = study.link_shapes()
    return known["link_shapes"]


def split_lines(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the single, flat lines within shapes, and the row that each came from."""
    parts, rows = shapely.get_parts(shapes, return_index=True)
    is_line = (shapely.get_type_id(parts) == 1) & ~shapely.is_empty(parts)
    return np.asarray(shapely.force_2d(parts[is_line])), rows[is_line]


def derive_columns(study: Study) -> dict[str, dict[str, Any]]:
    """Return, for each table, the stored columns that its file does not have."""
    links = read_link_shapes(study)
    shapes = {
        "nodes": shapely.points(study.nodes[["lon", "lat"]].to_numpy()),
        "links": links,
        "projects": _draw_projects(study, links),
        "zones": draw_zones(study),
    }
    columns = {name: {"shape": shapely.to_wkb(shapely.force_2d(s))} for name, s in shapes.items()}
    return {**columns, "projects": {**columns["projects"], "extent": _name_extents(study)}}


def describe_projects(study: Study) -> Iterator[tuple[dict[str, Any], Any]]:
    """Return each project's id, name, extent and cost, with its shape, as they would be stored."""
    rows = study.projects[["project", "cost"]].assign(
        name=read_text(study.projects, "name"), extent=_name_extents(study)
    )
    shapes = shapely.force_2d(_draw_projects(study, read_link_shapes(study)))
    return zip(cast(list[dict[str, Any]], rows.to_dict("records")), shapes, strict=True)


def _draw_projects(study: Study, links: np.ndarray) -> np.ndarray:
    lines, rows = split_lines(links)
    owners = pd.Index(study.projects["project"]).get_indexer(pd.Index(study.links["project"]))[rows]
    order = np.argsort(owners, kind="stable")[(owners < 0).sum() :]
    shapes = np.full(len(study.projects), None, dtype=object)
    if len(order):
        shapely.multilinestrings(lines[order], indices=owners[order], out=shapes)
    return shapes


def _name_extents(study: Study) -> list[str]:
    """Tell apart projects on one street by their outermost cross streets: "King St to Bloor St"."""
    if "name" not in study.links:
        return [""] * len(study.projects)
    ends = pd.concat(
        study.links[["project", "name", "lts"]].assign(node=study.links[end])
        for end in ("from_node", "to_node")
    )
    own = ends[ends["project"] != ""]
    met = own[["project", "node"]].drop_duplicates()
    met = met.merge(ends.loc[ends["name"] != "", ["node", "name", "lts"]])
    is_own = pd.MultiIndex.from_frame(met[["project", "name"]]).isin(
        pd.MultiIndex.from_frame(own[["project", "name"]])
    )
    busiest = met[~is_own].sort_values("lts", ascending=False, kind="stable")
    met = busiest.drop_duplicates(["project", "node"]).merge(study.nodes[["node", "lon", "lat"]])
    names, lon, lat = (met[field].to_numpy() for field in ("name", "lon", "lat"))
    east = lon * np.cos(np.radians(lat.mean() if len(lat) else 0))
    extents = {}
    for project, rows in met.groupby("project").indices.items():
        along = max(east[rows], lat[rows], key=np.ptp)
        first, last = names[rows][along.argmin()], names[rows][along.argmax()]
        extents[project] = f"at {first}" if first == last else f"{first} to {last}"
    return [extents.get(project, "") for project in study.projects["project"]]
