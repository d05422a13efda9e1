import re
from urllib.parse import quote

from fastapi import APIRouter, Response, UploadFile
from sqlalchemy import delete, select

import lanewise
from lanewise_backend.api.archives import read_upload, zip_study
from lanewise_backend.api.dependencies import ConfigDep, SessionDep, StudyDep
from lanewise_backend.api.schemas import PlanIn, ScoreOut, StudyOut
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.scenarios import describe_score
from lanewise_backend.store.studies import store_study
from lanewise_backend.store.tables import StudyRecord

router = APIRouter(prefix="/studies", tags=["studies"])


@router.get("")
def list_studies(session: SessionDep) -> list[StudyOut]:
    """Newest first."""
    newest_first = select(StudyRecord).order_by(StudyRecord.created_at.desc())
    return [_describe(record) for record in session.scalars(newest_first)]


@router.post(
    "", status_code=201, responses={200: {"model": StudyOut, "description": "Already stored"}}
)
def upload_study(
    files: list[UploadFile], session: SessionDep, config: ConfigDep, response: Response
) -> StudyOut:
    """Store one zip of a study folder, or the folder's files."""
    named = [(file.filename or "", file.file) for file in files]
    record, is_new = store_study(session, read_upload(named, max_bytes=config.max_unpacked_bytes))
    response.status_code = 201 if is_new else 200
    return _describe(record)


@router.get("/{study_id}")
def read_study(study: StudyDep) -> StudyOut:
    return _describe(study)


@router.delete("/{study_id}", status_code=204)
def delete_study(study: StudyDep, session: SessionDep) -> None:
    """Delete a study with its scenarios, and stop its jobs."""
    session.execute(delete(StudyRecord).where(StudyRecord.id == study.id))
    session.commit()


@router.get(
    "/{study_id}/download",
    response_class=Response,
    responses={200: {"content": {"application/zip": {}}}},
)
def download_study(study: StudyDep, session: SessionDep) -> Response:
    """The study folder as a zip."""
    name = re.sub(r"[^\w-]+", " ", study.name).strip()[:80] or "study"
    return Response(
        zip_study(open_study(session, study)),
        media_type="application/zip",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}.zip"},
    )


@router.post("/{study_id}/score")
def score_plan(plan: PlanIn, study: StudyDep, session: SessionDep) -> ScoreOut:
    """Score any plan on all trips, without saving it. An empty plan is today's network."""
    opened = open_study(session, study, plan.settings.model_dump())
    score = lanewise.score(opened, plan.projects, plan.signals)
    zones = score.zones.to_dict("records")
    return ScoreOut.model_validate({**describe_score(score), "zones": zones})


def _describe(record: StudyRecord) -> StudyOut:
    fields = ("id", "name", "version", "created_at", "settings")
    return StudyOut(**{field: getattr(record, field) for field in fields}, **record.summary)
