"""Uploaded areas, such as wards: which zones live in each, and how much of each project.

Areas take their names from a name or a ward number, or from `name_column`, and shapes that share a
name are one area. A zone belongs to the first area that holds its centre. A project's cost is split
among areas by its length in each, and a street within 10 m of a border is shared equally. So is a
stand-alone crossing, in a study with a cost book. Edits are not counted in an area's spending.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.analysis.residents import locate_zones
from lanewise.errors import PlanError, StudyError
from lanewise.geometry import sample_lines, split_parts
from lanewise.ingest.files.shapes import read_shapes
from lanewise.optimize import Area
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.sheets.cells import loosen_name
from lanewise.study.spatial.street_map import map_streets, sum_by_project
from lanewise.words import write_list

MOST_AREAS = 1000
STEP_METRES = 20
BORDER_METRES = 10  # borders often run along main roads, which then belong to both sides


@dataclass(frozen=True, eq=False)
class AreaSet:
    """Shapes in degrees, each with a name of its own."""

    name: str
    names: list[str]
    shapes: np.ndarray

    def to_geojson(self) -> dict[str, Any]:
        features = [
            {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"area": name}}
            for name, shape in zip(self.names, self.shapes, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}


def read_areas(
    study: Study, path: PathLike[str], *, name_column: str | None = None, crs: str | None = None
) -> AreaSet:
    """Read a file of polygons. Those that share a name are one area."""
    file, features = Path(path).name, read_shapes(Path(path), "areas", crs=crs)
    columns = [column for column in features.columns if column != "geometry"]
    usual = {loosen_name(column): column for column in columns}
    chosen = (
        name_column if name_column in columns else usual.get(loosen_name(name_column or "name"))
    )
    if chosen is None:
        raise StudyError(f"{file} has no column {name_column!r}. Use: {', '.join(columns[:30])}.")
    given = features[chosen].str.normalize("NFC").str[:200]
    names = [name or f"Area {row}" for row, name in given.items()]
    merged = features["geometry"].groupby(np.array(names), sort=False).agg(shapely.union_all)
    merged = merged[~shapely.is_empty(merged.to_numpy())]
    if len(merged) > MOST_AREAS:
        raise StudyError(f"{file} has over {MOST_AREAS:,} areas. Use larger ones, such as wards.")
    areas = AreaSet(Path(file).stem, merged.index.tolist(), merged.to_numpy())
    if (place_zones(study, areas) < 0).all():
        raise StudyError(
            f"No zone of this study lies in the areas of {file}. Check that it is of the same "
            "city, and its coordinate system (CRS)."
        )
    return areas


def place_zones(study: Study, areas: AreaSet) -> np.ndarray:
    """Return the first area that holds each zone's centre, or -1."""
    area, zone = shapely.STRtree(locate_zones(study)).query(areas.shapes, "intersects")
    placed = np.full(len(study.zones), len(areas.names))
    np.minimum.at(placed, zone, area)
    return np.where(placed < len(areas.names), placed, -1)


@remember(4)
def share_projects(study: Study, areas: AreaSet) -> np.ndarray:
    """Return, by area and project, the share of the project's length that lies in the area."""
    streets = map_streets(study)
    rows = np.flatnonzero(streets.project >= 0)
    parts, part_of = split_parts(streets.lines[rows])
    is_line = shapely.get_dimensions(parts) == 1
    parts, link = parts[is_line], rows[part_of[is_line]]
    line, along, stretch = sample_lines(parts, STEP_METRES)
    stretch = np.maximum(stretch, 1e-6)  # a project with no length still lies somewhere
    points = shapely.STRtree(shapely.line_interpolate_point(parts[line], along))
    shapes = shapely.transform(areas.shapes, streets.plane.to_metres)
    area, point = points.query(shapes, "dwithin", BORDER_METRES)
    metres = np.zeros((len(areas.names), len(study.projects)))
    held = stretch[point] / np.bincount(point, minlength=len(line))[point]
    np.add.at(metres, (area, streets.project[link[line[point]]]), held)
    whole = sum_by_project(study, np.bincount(link[line], stretch, len(streets.project)))
    return np.minimum(metres / np.where(whole > 0, whole, 1), 1).round(12)


def share_signals(study: Study, areas: AreaSet, nodes: np.ndarray) -> np.ndarray:
    """Return, by area and for each of these rows of the nodes, its share of a crossing there."""
    plane, lonlat = map_streets(study).plane, study.nodes[["lon", "lat"]].to_numpy()[nodes]
    points = shapely.STRtree(np.asarray(shapely.points(plane.to_metres(lonlat))))
    shapes = shapely.transform(areas.shapes, plane.to_metres)
    area, point = points.query(shapes, "dwithin", BORDER_METRES)
    shares = np.zeros((len(areas.names), len(nodes)))
    shares[area, point] = 1 / np.bincount(point, minlength=len(nodes))[point]
    return shares


def limit_areas(study: Study, areas: AreaSet, limits: Sequence[Mapping[str, Any]]) -> list[Area]:
    """Turn each `area` name with its `least` and `most` into what the optimizer takes."""
    ids, limited = study.projects["project"].to_numpy(), []
    network = prepare_scorer(study).network
    nodes = np.flatnonzero(~network.crossable(network.mark()) & network.one_budget)
    node_ids, by_node = study.nodes["node"].to_numpy()[nodes], share_signals(study, areas, nodes)
    for limit in limits:
        if limit["area"] not in areas.names:
            known = write_list(areas.names, most=8)
            raise PlanError(f"{areas.name} has no area {limit['area']!r}. Its areas are {known}.")
        row = areas.names.index(limit["area"])
        inside, signals = (
            dict(zip(names[shares > 0], shares[shares > 0].tolist(), strict=True))
            for names, shares in (
                (ids, share_projects(study, areas)[row]),
                (node_ids, by_node[row]),
            )
        )
        most = inf if limit.get("most") is None else limit["most"]
        limited.append(Area(limit["area"], inside, limit.get("least") or 0, most, signals))
    return limited
