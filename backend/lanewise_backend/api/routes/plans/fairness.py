from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Form, UploadFile
from sqlalchemy.orm import Session

from lanewise import PlanError
from lanewise.analysis.areas import AreaSet, read_areas
from lanewise.analysis.fairness import list_groupings, measure_fairness
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import PathId, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import Text
from lanewise_backend.api.schemas.data.layers import FeatureCollection
from lanewise_backend.api.schemas.plans.fairness import (
    AreaOut,
    AreaSetOut,
    FairnessIn,
    FairnessOut,
    GroupColumnOut,
)
from lanewise_backend.api.transfer.files import save_upload
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.store import areas
from lanewise_backend.store.cache import open_study

router = APIRouter(prefix="/studies/{study_id}", tags=["fairness"])


@router.get("/groups")
def list_groups(study: StudyDep, session: SessionDep) -> list[GroupColumnOut]:
    """The zones' columns that divide them into groups. A column of many numbers gives fifths."""
    return list(map(GroupColumnOut.model_validate, list_groupings(open_study(session, study))))


@router.post("/fairness", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def split_gains(asked: FairnessIn, study: StudyDep, session: SessionDep) -> FairnessOut:
    """A plan's gains by group or by area, and the share of people below a threshold."""
    opened = open_study(session, study, asked.settings.model_dump())
    by = choose_groups(session, study.id, asked.group, asked.area_set)
    found = measure_fairness(opened, asked.read_whole(opened), by, threshold=asked.threshold)
    return FairnessOut.model_validate(found)


@router.get("/areas")
def list_area_sets(study: StudyDep, session: SessionDep) -> list[AreaSetOut]:
    return list(map(AreaSetOut.model_validate, areas.list_areas(session, study.id)))


@router.post("/areas", status_code=201, dependencies=IN_TURN)
def upload_area_set(
    file: UploadFile,
    study: StudyDep,
    session: SessionDep,
    name: Annotated[Text | None, Form(description="By default, the file's.")] = None,
    name_column: Annotated[Text | None, Form(description="By default, a guess.")] = None,
    crs: Annotated[Text | None, Form(description="If the file does not state its own.")] = None,
) -> AreaSetOut:
    """Store a GIS layer of areas, such as wards."""
    with save_upload(file) as path:
        read = read_areas(open_study(session, study), path, name_column=name_column, crs=crs)
    stored = areas.store_areas(session, study.id, replace(read, name=name or read.name))
    session.commit()
    return AreaSetOut.model_validate(stored)


@router.get("/areas/{area_set_id}", response_model=FeatureCollection[AreaOut])
def read_area_set(area_set_id: PathId, study: StudyDep, session: SessionDep) -> dict[str, Any]:
    """The areas, as GeoJSON."""
    return areas.open_areas(session, study.id, area_set_id).to_geojson()


@router.delete("/areas/{area_set_id}", status_code=204)
def delete_area_set(area_set_id: PathId, study: StudyDep, session: SessionDep) -> None:
    areas.delete_areas(session, study.id, area_set_id)


def choose_groups(
    session: Session, study_id: str, group: str | None, area_set: str | None
) -> str | AreaSet | None:
    if group and area_set:
        raise PlanError("Both 'group' and 'area_set' are given. Choose one.")
    return areas.open_areas(session, study_id, area_set) if area_set else group or None
