"""Where a correction applies: from a name, ids or an area to the place that is stored."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import label_groups
from lanewise.rating.facts import align_facts
from lanewise.study import Study
from lanewise.study.spatial.places import fold_name, fold_names
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, name_project

STREET_GAP_METRES = 200  # pieces of one name that lie closer than this are one street
Row = dict[str, Any]


def find_rows(table: pd.DataFrame, key: str, ids: list[str]) -> np.ndarray:
    rows = pd.Index(table[key]).get_indexer(pd.Index(ids, dtype="str"))
    if unknown := [repr(id_) for id_, row in zip(ids, rows, strict=True) if row < 0]:
        raise StudyError(
            f"This study has no {key} {', '.join(unknown[:10])}. Use the ids in its {key}s.csv."
        )
    return rows


def find_street(study: Study, name: str) -> np.ndarray:
    is_named = fold_names(map_streets(study).names) == fold_name(name)
    rows = np.flatnonzero(is_named | (map_streets(study).sources == fold_name(name)))
    if not len(rows):
        raise refuse_street(name)
    return rows


def refuse_street(name: str) -> StudyError:
    return StudyError(
        f"There is no street '{name}' to rate. Give its name as the street file spells it, "
        "or its source, such as 'way 123' or 'row 7'."
    )


def extend_street(study: Study, rows: np.ndarray) -> np.ndarray:
    """Follow the links' names as far as they run. A city may have several High Streets."""
    streets = map_streets(study)
    named = np.flatnonzero(pd.Series(streets.names).isin(set(streets.names[rows]) - {""}))
    lines = streets.lines[named]
    run = label_groups(
        len(named), *shapely.STRtree(lines).query(lines, "dwithin", STREET_GAP_METRES)
    )
    return np.union1d(rows, named[np.isin(run, run[np.isin(named, rows)])])


def place_links(study: Study, rows: np.ndarray, *, backward: bool = False) -> Row:
    streets = map_streets(study)
    names = set(streets.names[rows])
    once = rows[~np.isin(streets.twin[rows], rows) | (streets.twin[rows] > rows)]
    lines = streets.draw(once)
    return {
        "place": streets.name_stretch(rows),
        "street": names.pop() if len(names) == 1 else "",
        "geometry": shapely.to_wkt(shapely.reverse(lines) if backward else lines, -1),
    }


def place_project(study: Study, project: str) -> Row:
    [row] = find_rows(study.projects, "project", [project])
    if not len(rows := find_project_links(study, project)):
        raise StudyError(f"{name_project(study, row)} has no streets left. Choose another project.")
    return place_links(study, rows) | {"project": project, "place": name_project(study, row)}


def find_project_links(study: Study, project: str) -> np.ndarray:
    """Return the rows of a project's links, with any on which every treatment is ruled out."""
    own = (align_facts(study).links["project"] == project) & flag_high_stress(study)
    return np.flatnonzero(own | (study.links["project"] == project))


def place_node(study: Study, node: str) -> Row:
    streets, [row] = map_streets(study), find_rows(study.nodes, "node", [node])
    point = shapely.Point(streets.lonlat[row])
    return {"place": streets.name_crossing(row), "geometry": shapely.to_wkt(point, -1)}


def place_area(area: shapely.Geometry) -> Row:
    area = shapely.make_valid(shapely.force_2d(area), method="structure")
    if shapely.get_dimensions(area) != 2 or (np.abs(shapely.bounds(area)) > [180, 90] * 2).any():
        raise StudyError("The area is not a polygon in degrees. Draw at least three corners.")
    return {"place": "a drawn area", "geometry": shapely.to_wkt(area, 7)}
