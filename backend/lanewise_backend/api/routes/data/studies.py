from typing import Annotated

from fastapi import APIRouter, Query, Response, UploadFile
from sqlalchemy import delete

from lanewise.analysis.changes import describe_changes
from lanewise.ingest.report_updates import refresh_report
from lanewise.rating import flatten
from lanewise.rating.corrections.keeping import keep_corrections
from lanewise.study.left_out import read_left_out
from lanewise.study.settings import read_credits
from lanewise_backend.accounts.roles import find_role, list_roles
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import CallerDep, ConfigDep, SessionDep, StudyDep
from lanewise_backend.api.schemas.common import StudyOut, Text
from lanewise_backend.api.schemas.data.imports import UpdatedStudyOut
from lanewise_backend.api.transfer.archives import read_upload, zip_study
from lanewise_backend.api.transfer.bundles import load_upload
from lanewise_backend.api.transfer.files import send_file
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN
from lanewise_backend.errors import ConflictError
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.studies import UPDATED_SINCE
from lanewise_backend.store.tables import StudyRecord
from lanewise_backend.tiles.streets import name_tile_version
from lanewise_backend.work import updating

router = APIRouter(prefix="/studies", tags=["studies"])


@router.get("", openapi_extra=needs("anyone"))
def list_studies(session: SessionDep, caller: CallerDep) -> list[StudyOut]:
    """Those that the caller may see, newest first."""
    return [describe_study(record, role) for record, role in list_roles(session, caller)]


@router.post(
    "",
    status_code=201,
    responses={200: {"model": StudyOut, "description": "Already stored"}},
    openapi_extra=needs("user"),
    dependencies=IN_TURN,
)
def upload_study(
    files: list[UploadFile],
    session: SessionDep,
    config: ConfigDep,
    caller: CallerDep,
    response: Response,
) -> StudyOut:
    """Store a bundle, a zip of a study folder, or the folder's files. The caller is its owner."""
    named = [(file.filename or "", file.file) for file in files]
    record, is_new = load_upload(
        session, named, max_bytes=config.max_unpacked_bytes, owner_id=caller.user_id
    )
    response.status_code = 201 if is_new else 200
    return describe_study(record, "owner")


@router.get("/{study_id}")
def read_study(study: StudyDep, session: SessionDep, caller: CallerDep) -> StudyOut:
    return describe_study(study, find_role(session, caller, study))


@router.put("/{study_id}", openapi_extra=needs("owner"), dependencies=IN_TURN)
def update_study(
    files: list[UploadFile],
    version: Annotated[int, Query(ge=1, lt=2**31 - 1, description="The one to be replaced.")],
    study: StudyDep,
    session: SessionDep,
    config: ConfigDep,
) -> UpdatedStudyOut:
    """Replace the study's folder. Its corrections and scenarios stay on their streets."""
    named = [(file.filename or "", file.file) for file in files]
    contents = read_upload(named, max_bytes=config.max_unpacked_bytes)
    stored = open_study(session, study)
    if version != study.version:  # or the corrections kept would be those of another version
        raise ConflictError(UPDATED_SINCE)
    kept = keep_corrections(stored, contents)
    contents = contents if kept is contents else refresh_report(kept)
    changes = describe_changes(stored, contents, ids_hold=False)
    updating.update_study(session, study, contents, version=version)
    return UpdatedStudyOut.model_validate(
        {**dict(describe_study(study, "owner")), "changes": changes}
    )


@router.delete("/{study_id}", status_code=204, openapi_extra=needs("owner"))
def delete_study(study: StudyDep, session: SessionDep) -> None:
    """Delete a study with its scenarios, and stop its jobs."""
    session.execute(delete(StudyRecord).where(StudyRecord.id == study.id))
    session.commit()


@router.get(
    "/{study_id}/download",
    response_class=Response,
    responses={200: {"content": {"application/zip": {}}}},
    dependencies=LONG_IN_TURN,
)
def download_study(study: StudyDep, session: SessionDep) -> Response:
    """The study folder as a zip."""
    return send_file(zip_study(open_study(session, study)), study.name, ".zip", "application/zip")


@router.get(
    "/{study_id}/flattened",
    response_class=Response,
    responses={200: {"content": {"application/zip": {}}}},
    dependencies=LONG_IN_TURN,
)
def download_flattened(
    study: StudyDep,
    session: SessionDep,
    rider: Annotated[Text | None, Query(description="Such as child. Default: the study's.")] = None,
) -> Response:
    """The rated network as a zip of a format 1 folder: no facts, but the same ids and scores."""
    zipped = zip_study(flatten(open_study(session, study, {"rider": rider})))
    return send_file(zipped, f"{study.name} flattened", ".zip", "application/zip")


def describe_study(record: StudyRecord, role: str | None) -> StudyOut:
    fields = {
        key: getattr(record, key) for key in ("id", "name", "version", "created_at", "settings")
    }
    fields["ids_version"] = record.ids_version
    fields["names_version"] = record.names_version
    fields["tile_version"] = name_tile_version(record)
    fields["left_out"] = read_left_out(record.settings["extra"])
    fields["imported"] = "import_report" in record.settings["extra"]
    fields["credits"] = read_credits(record.settings["extra"])
    return StudyOut.model_validate({**fields, **record.summary, "role": role})
