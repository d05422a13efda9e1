"""Ranking a city's own list of proposals. Each ranking is kept as its job."""

from dataclasses import asdict
from pathlib import PurePath
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Response, UploadFile
from pydantic import ValidationError
from sqlalchemy import delete, select
from sqlalchemy.orm import Session, defer

from lanewise import PlanError
from lanewise.analysis.ranking import RankOptions, read_listing
from lanewise.export.exports import FORMATS
from lanewise.export.rankings import WRITERS
from lanewise.proposals.proposal import list_settings
from lanewise_backend.api.dependencies import PathId, QueueDep, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import SettingsIn, Text
from lanewise_backend.api.schemas.plans.rankings import RankingOut, RankingSummaryOut
from lanewise_backend.api.transfer.files import save_upload, send_file
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN
from lanewise_backend.errors import ConflictError, NotFoundError
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Job, Json, StudyRecord
from lanewise_backend.work.converting import RANKING

FormatName = Literal["xlsx", "csv", "geojson"]
ANY_FORMAT: dict[str, Any] = {FORMATS[suffix[1:]].media_type: {} for suffix in WRITERS}

router = APIRouter(prefix="/studies/{study_id}/rankings", tags=["rankings"])


@router.get("")
def list_rankings(study: StudyDep, session: SessionDep) -> list[RankingSummaryOut]:
    """Newest first."""
    query = (
        select(Job).where(Job.study_id == study.id, Job.kind == RANKING).options(defer(Job.best))
    )
    jobs = session.scalars(query.order_by(Job.created_at.desc()))
    return [RankingSummaryOut.model_validate(_summarise(job, study)) for job in jobs]


@router.post("", status_code=201, dependencies=LONG_IN_TURN)
def create_ranking(
    file: UploadFile,
    study: StudyDep,
    session: SessionDep,
    queue: QueueDep,
    crs: Annotated[Text | None, Form(description="If the file does not state its own.")] = None,
    layer: Annotated[Text | None, Form(description="By default, the likeliest.")] = None,
    cost_column: Annotated[Text | None, Form(description="By default, it is guessed.")] = None,
    seconds: Annotated[
        float, Form(ge=0, le=3600, description="The search's time in all. 0 switches it off.")
    ] = RankOptions.seconds,
    settings: Annotated[str, Form(description="How to score, as a JSON `SettingsIn`.")] = "{}",
) -> RankingOut:
    """Queue a job that ranks a file of proposals: lines, and points for crossings."""
    opened = open_study(session, study, _read_settings(settings))
    with save_upload(file) as path:
        columns = {"cost": cost_column} if cost_column else None
        listing = read_listing(path, crs=crs, layer=layer, columns=columns)
    arguments = {
        "settings": list_settings(opened),
        "options": asdict(RankOptions(seconds=seconds)),
        "listing": asdict(listing),
    }
    return _describe(queue.add(RANKING, arguments, study=study), study)


@router.get("/{ranking_id}")
def read_ranking(ranking_id: PathId, study: StudyDep, session: SessionDep) -> RankingOut:
    """Poll this until it has a result. Its id is also its job's, for cancelling."""
    return _describe(_get_job(session, study, ranking_id), study)


@router.get(
    "/{ranking_id}/export",
    response_class=Response,
    responses={200: {"content": ANY_FORMAT}},
    dependencies=IN_TURN,
)
def export_ranking(
    ranking_id: PathId, study: StudyDep, session: SessionDep, format: FormatName = "xlsx"
) -> Response:
    """The ranking as a file."""
    if not (ranking := _get_job(session, study, ranking_id).best):
        raise ConflictError("This list has not been ranked. Wait for its job, or upload it again.")
    suffix, media_type, _ = FORMATS[format]
    name = f"{PurePath(ranking['file']).stem} ranked"
    return send_file(WRITERS[suffix](ranking), name, suffix, media_type)


@router.delete("/{ranking_id}", status_code=204)
def delete_ranking(ranking_id: PathId, study: StudyDep, session: SessionDep) -> None:
    session.execute(delete(Job).where(Job.id == _get_job(session, study, ranking_id).id))
    session.commit()


def _read_settings(text: str) -> Json:
    try:
        return SettingsIn.model_validate_json(text).model_dump()
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ("settings", *fault["loc"])))
        raise PlanError(f'{place}: {fault["msg"]}. Give JSON like {{"minutes": 20}}.') from None


def _get_job(session: Session, study: StudyRecord, ranking_id: str) -> Job:
    job = session.get(Job, ranking_id)
    if job is None or job.study_id != study.id or job.kind != RANKING:
        raise NotFoundError("This study has no such ranking. It may have been deleted.")
    return job


def _summarise(job: Job, study: StudyRecord) -> Json:
    listing = job.arguments["listing"]
    return {
        "id": job.id,
        "file": listing["file"],
        "count": len(listing["ids"]),
        "settings": job.arguments["settings"],
        "study_changed": job.study_version != study.version,
        "job": job,
    }


def _describe(job: Job, study: StudyRecord) -> RankingOut:
    return RankingOut.model_validate({**_summarise(job, study), "result": job.best or None})
