"""Studies and plans as GeoDataFrames. A plan's tables are those of its exports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from lanewise.access import Score
from lanewise.errors import LanewiseError, PlanError
from lanewise.export.dossier import Dossier
from lanewise.notebook.extra import import_extra
from lanewise.proposals.scoring import read_plan, score
from lanewise.rating.hills import has_heights, read_profiles
from lanewise.study import Study
from lanewise.study.spatial.street_map import draw_zones, map_streets, sum_by_project

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

STUDY_LAYERS = ("links", "nodes", "projects", "zones")
PLAN_LAYERS = ("works", "corridors", "crossings", "zones", "collisions", "hot_spots")


def tabulate_study(study: Study, layer: str) -> "GeoDataFrame":
    _check_layer(layer, STUDY_LAYERS)
    table, streets = getattr(study, layer), map_streets(study)
    if layer == "links":
        if has_heights(study):
            table = table.assign(gradient=read_profiles(study).gradient)
        return attach_shapes(table, streets.shapes)
    if layer == "nodes":
        return attach_shapes(table, np.asarray(shapely.points(streets.lonlat)))
    if layer == "zones":
        return attach_shapes(table.assign(today=score(study).zones["today"]), draw_zones(study))
    shapes = [streets.draw(np.flatnonzero(streets.project == row)) for row in range(len(table))]
    table = table.assign(metres=sum_by_project(study, streets.street_metres))
    return attach_shapes(table, np.array(shapes, object))


def tabulate_plan(scored: Score, layer: str) -> "GeoDataFrame":
    _check_layer(layer, PLAN_LAYERS)
    table = getattr(Dossier(get_study(scored), read_plan("plan", scored)), layer)
    return attach_shapes(table, table["geometry"].to_numpy(dtype=object))


def get_study(scored: Score) -> Study:
    if scored.study is None:
        raise PlanError("This score has no study. Make it with lanewise.score or lanewise.plan.")
    return scored.study


def _check_layer(layer: str, known: Sequence[str]) -> None:
    if layer not in known:
        raise LanewiseError(f"There is no layer {layer!r}. Use one of: {', '.join(known)}.")


def attach_shapes(table: pd.DataFrame, shapes: np.ndarray) -> "GeoDataFrame":
    """Return a copy, so that changing it leaves the study and its caches alone."""
    columns = table.drop(columns="geometry", errors="ignore").copy()
    return import_extra("geopandas").GeoDataFrame(columns, geometry=shapes.copy(), crs="EPSG:4326")
