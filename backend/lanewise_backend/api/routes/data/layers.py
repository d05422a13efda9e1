from collections.abc import Iterable
from threading import Condition
from typing import Annotated, Any

import shapely
from cachetools import LRUCache, cached
from fastapi import APIRouter, Path, Query, Response
from pydantic import BaseModel
from shapely.geometry import mapping
from sqlalchemy import Row, Select, Table, func, select
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.analysis.islands import find_islands
from lanewise.analysis.residents import count_residents
from lanewise.proposals.proposal import Proposal
from lanewise.rating.works.projects import list_finished
from lanewise.study.cache import remember
from lanewise.study.destinations import draw_destinations
from lanewise.study.spatial.street_map import map_streets
from lanewise_backend.api.dependencies import MaxLts, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Id
from lanewise_backend.api.schemas.data.layers import (
    CrossingOut,
    DestinationOut,
    FeatureCollection,
    IslandOut,
    IslandsOut,
    ProjectOut,
    ZoneOut,
)
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.columns import read_shape
from lanewise_backend.store.derived import describe_projects
from lanewise_backend.store.tables import StudyRecord, nodes, projects, zones
from lanewise_backend.tiles.streets import cut_tile, get_tile, index_islands, name_tile_version
from lanewise_backend.work.scenarios import get_scenario, read_plan

MVT = "application/vnd.mapbox-vector-tile"
ISLANDS_LISTED = 50
LAYER_BYTES = 64_000_000  # kept for the next visitor

Zoom = Annotated[int, Path(ge=0, le=22)]
Place = Annotated[int, Path(ge=0)]
WithScenario = Annotated[Id | None, Query(description="With this scenario built; else today.")]

router = APIRouter(prefix="/studies/{study_id}", tags=["map layers"])


@router.get(
    "/tiles/{z}/{x}/{y}.mvt", response_class=Response, responses={200: {"content": {MVT: {}}}}
)
def read_tile(
    study: StudyDep,
    session: SessionDep,
    z: Zoom,
    x: Place,
    y: Place,
    v: Annotated[str | None, Query(description="The study's `tile_version`, for caching.")] = None,
) -> Response:
    """Layer `streets`, with `lts` and `project`, and from zoom 12 `link` and `name` too.

    Links of stress 3 and 4 have their `name` at every zoom. Those with heights have their mean
    `gradient` in per cent, rounded down.
    """
    _check_place(z, x, y)
    is_current = v == name_tile_version(study)
    caching = "private, max-age=31536000, immutable" if is_current else "no-cache"
    tile = get_tile(session, study, z, x, y)
    return Response(tile, media_type=MVT, headers={"Cache-Control": caching})


@router.get("/islands", dependencies=IN_TURN)
def list_islands(
    study: StudyDep, session: SessionDep, scenario: WithScenario = None, max_lts: MaxLts = None
) -> IslandsOut:
    """The parts of the city within which no barrier has to be crossed."""
    opened, plan = _open_plan(session, study, scenario, max_lts)
    found = find_islands(opened, plan)
    islands = [
        IslandOut(island=at + 1, km=km, zones=found.zones[at], people=found.people[at])
        for at, km in enumerate(found.km[:ISLANDS_LISTED])
    ]
    about = {"count": len(found.km), "people": count_residents(opened).noun}
    return IslandsOut.model_validate({**about, "sentence": found.sentence, "islands": islands})


@router.get(
    "/islands/{z}/{x}/{y}.mvt", response_class=Response, responses={200: {"content": {MVT: {}}}}
)
def read_island_tile(
    study: StudyDep,
    session: SessionDep,
    z: Zoom,
    x: Place,
    y: Place,
    scenario: WithScenario = None,
    max_lts: MaxLts = None,
) -> Response:
    """Layer `streets`, of the low-stress links alone, with `island`: 1 is the longest."""
    _check_place(z, x, y)
    islands = index_islands(*_open_plan(session, study, scenario, max_lts))
    return Response(cut_tile(islands, z, x, y), media_type=MVT)


@router.get("/projects", response_model=FeatureCollection[ProjectOut])
def list_projects(study: StudyDep, session: SessionDep, max_lts: MaxLts = None) -> Response:
    """Every candidate project, as GeoJSON. One with nothing left to build is no candidate."""
    if max_lts not in (None, study.settings["max_lts"]) and "link_facts" in study.columns:
        layer = _write_projects(open_study(session, study, {"max_lts": max_lts}))
        return Response(layer, media_type="application/json")
    name = func.coalesce(projects.c.name, "").label("name")
    query = _select(projects, study, projects.c.project, name, projects.c.extent, projects.c.cost)
    if "link_facts" in study.columns:
        query = query.where(projects.c.project.not_in(list_finished(open_study(session, study))))
    return _send_layer(session, study, query, FeatureCollection[ProjectOut])


@router.get("/zones", response_model=FeatureCollection[ZoneOut])
def list_zones(study: StudyDep, session: SessionDep) -> Response:
    """Every zone, as GeoJSON: its own shape, or else a point."""
    query = _select(zones, study, zones.c.zone, zones.c.population)
    return _send_layer(session, study, query, FeatureCollection[ZoneOut])


@router.get("/destinations", response_model=FeatureCollection[DestinationOut])
def list_destinations(
    study: StudyDep,
    session: SessionDep,
    kind: Annotated[list[Id] | None, Query(max_length=50, description="Else all kinds.")] = None,
) -> dict[str, Any]:
    """The schools, parks and other places that a street reaches, as GeoJSON points."""
    places = draw_destinations(open_study(session, study))
    places = places[(places["node"] != "") & places["kind"].isin(kind or places["kind"])]
    points = shapely.point_on_surface(places["shape"].to_numpy())
    rows = places[["destination", "kind", "name"]].to_dict("records")
    return {
        "features": [
            {"geometry": mapping(point), "properties": row}
            for point, row in zip(points, rows, strict=True)
        ]
    }


@router.get("/crossings", response_model=FeatureCollection[CrossingOut])
def list_crossings(
    study: StudyDep, session: SessionDep, node: Annotated[list[Id], Query(max_length=2000)]
) -> dict[str, Any]:
    """The crossings with these ids, such as a plan's new signals, as GeoJSON."""
    query = _select(nodes, study, nodes.c.node, nodes.c.signal).where(nodes.c.node.in_(node))
    crossings = _collect(session.execute(query.add_columns(nodes.c.position)))
    streets = map_streets(open_study(session, study))
    for feature in crossings["features"]:
        feature["properties"]["name"] = streets.name_crossing(feature["properties"]["position"])
    return crossings


def _check_place(z: int, x: int, y: int) -> None:
    if max(x, y) >= 2**z:
        raise NotFoundError(f"At zoom {z}, x and y go from 0 to {2**z - 1}.")


def _open_plan(
    session: Session, study: StudyRecord, scenario_id: str | None, max_lts: int | None
) -> tuple[Study, Proposal]:
    if not scenario_id:
        return open_study(session, study, {"max_lts": max_lts}), Proposal()
    scenario = get_scenario(session, study.id, scenario_id)
    return open_study(session, study, scenario.settings), read_plan(scenario)


def _select(table: Table, study: StudyRecord, *columns: Any) -> Select[Any]:
    return select(table.c.shape, *columns).where(table.c.study_id == study.id).order_by("position")


def _send_layer(
    session: Session, study: StudyRecord, query: Select[Any], schema: type[BaseModel]
) -> Response:
    return Response(_write_layer(session, study, query, schema), media_type="application/json")


@cached(
    LRUCache(LAYER_BYTES, getsizeof=len),
    key=lambda _, study, query, schema: (study.id, study.version, study.names_version, schema),
    condition=Condition(),
)
def _write_layer(
    session: Session, study: StudyRecord, query: Select[Any], schema: type[BaseModel]
) -> str:
    return schema.model_validate(_collect(session.execute(query))).model_dump_json()


@remember(1)
def _write_projects(study: Study) -> str:
    """Another rider's projects are not stored, but follow from the facts."""
    finished = set(list_finished(study))
    features = [
        {"geometry": mapping(shape) if shape else None, "properties": row}
        for row, shape in describe_projects(study)
        if row["project"] not in finished
    ]
    return FeatureCollection[ProjectOut].model_validate({"features": features}).model_dump_json()


def _collect(rows: Iterable[Row[Any]]) -> dict[str, Any]:
    shaped: Iterable[tuple[Any, Row[Any]]] = ((read_shape(row.shape), row) for row in rows)
    return {
        "features": [
            {"geometry": mapping(shape) if shape else None, "properties": row._asdict()}
            for shape, row in shaped
        ]
    }
