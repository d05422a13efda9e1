"""Making a study from users' files: upload them, preview them, import, and read the report."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, UploadFile
from pydantic import ValidationError

from lanewise import StudyError
from lanewise.ingest.options import INPUTS, Files, read_destinations, read_options
from lanewise.ingest.update import choose_buffer
from lanewise.rating.criteria import load_criteria
from lanewise.writing import scratch_folder
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import (
    CallerDep,
    ConfigDep,
    OwnJobDep,
    PathId,
    QueueDep,
    SessionDep,
    StudyDep,
)
from lanewise_backend.api.schemas.common import JobOut
from lanewise_backend.api.schemas.data.imports import (
    ImportIn,
    ImportOut,
    ImportReportOut,
    PlaceOut,
    PreviewIn,
    PreviewOut,
    UploadOut,
)
from lanewise_backend.api.transfer import previews
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.config import Config
from lanewise_backend.errors import NotFoundError
from lanewise_backend.openstreetmap import nominatim, outlines
from lanewise_backend.openstreetmap.service import require_url
from lanewise_backend.store import uploads
from lanewise_backend.store.blobs import Shelf
from lanewise_backend.store.tables import Blob, Job, Json

ONE_WAY = "Give the streets one way: as `streets`, `place` or `rectangle`."

router = APIRouter(tags=["imports"])


async def get_own_shelf(session: SessionDep, caller: CallerDep) -> Shelf:
    return Shelf(session, user_id=caller.user_id)


ShelfDep = Annotated[Shelf, Depends(get_own_shelf)]


@router.post("/uploads", status_code=201, openapi_extra=needs("user"))
def add_upload(files: list[UploadFile], shelf: ShelfDep, config: ConfigDep) -> UploadOut:
    """Keep one file, or the parts of one Shapefile, for a week."""
    named = [(file.filename or "", file.file) for file in files]
    blob = uploads.store_upload(shelf, named, max_unpacked=config.max_unpacked_bytes)
    shelf.session.commit()
    return _describe_upload(blob)


@router.get("/uploads", openapi_extra=needs("user"))
def list_uploads(shelf: ShelfDep) -> list[UploadOut]:
    """The caller's, oldest first."""
    return [_describe_upload(blob) for blob in shelf.list(uploads.PREFIX)]


@router.delete("/uploads/{upload_id}", status_code=204, openapi_extra=needs("user"))
def delete_upload(upload_id: PathId, shelf: ShelfDep) -> None:
    shelf.delete(uploads.find_upload(shelf, upload_id).key)
    shelf.session.commit()


@router.post("/uploads/{upload_id}/preview", openapi_extra=needs("user"), dependencies=IN_TURN)
def preview_upload(upload_id: PathId, request: PreviewIn, shelf: ShelfDep) -> PreviewOut:
    """A file's first rows and the roles guessed for its columns, or what is wrong with it."""
    size = uploads.measure_upload(shelf, upload_id)
    with scratch_folder("A working copy of the upload") as scratch:
        path = uploads.fetch_upload(shelf, upload_id, scratch)
        shelf.session.commit()  # frees the connection while the file is read
        found = previews.preview_upload(
            path, request.input, request.options.model_dump(), size=size
        )
    return PreviewOut.model_validate(found)


@router.get("/places", openapi_extra=needs("user"))
def search_places(
    words: Annotated[str, Query(min_length=1, max_length=200, pattern=r"\S")], config: ConfigDep
) -> list[PlaceOut]:
    """Look a place up in OpenStreetMap. Nominatim's policy forbids calling this on each key."""
    return [
        PlaceOut.model_validate(p) for p in nominatim.search_places(words, config.nominatim_url)
    ]


@router.post("/imports", status_code=202, openapi_extra=needs("user"))
def start_import(
    request: ImportIn, shelf: ShelfDep, queue: QueueDep, config: ConfigDep
) -> ImportOut:
    """Queue an import. Follow it at `/imports/{job_id}`; cancel it at `/jobs/{job_id}/cancel`."""
    if sum(map(bool, (request.streets, request.place, request.rectangle))) != 1:
        raise StudyError(ONE_WAY)
    return _describe_import(queue.add("import", check_request(request, shelf, config)))


def check_request(
    request: ImportIn, shelf: Shelf, config: Config, extra: Json | None = None
) -> Json:
    """Return a job's arguments. For an update, `extra` is from the study's settings."""
    arguments = request.model_dump(exclude={"place", "rectangle"})
    options = read_options(arguments["options"])
    load_criteria(options.criteria)
    arguments["destinations"] = read_destinations(request.destinations)
    if request.place or request.rectangle:
        require_url("Overpass", config.overpass_url)
        place = _find_place(request, config)
        buffer = choose_buffer(request.options.buffer_metres, extra or {})
        outlines.frame_area(place.outline, buffer)
        arguments |= {"outline": place.outline, "left_out": place.left_out}
        if extra is None:
            arguments["options"]["name"] = options.name or place.name or None
        arguments["options"]["buffer_metres"] = buffer
    for _, upload_id in Files(**{key: arguments[key] for key in INPUTS}).list_paths():
        uploads.find_upload(shelf, upload_id)
    return arguments


@router.get("/imports/{job_id}", openapi_extra=needs("user"))
def read_import(job: OwnJobDep) -> ImportOut:
    if job.kind != "import":
        raise NotFoundError("You have no such import.")
    return _describe_import(job)


@router.get("/studies/{study_id}/import-report")
def read_import_report(study: StudyDep) -> ImportReportOut:
    """What the import found, assumed and left out."""
    try:
        return ImportReportOut.model_validate(study.settings["extra"].get("import_report"))
    except ValidationError:
        raise NotFoundError("This study was not made by an import, so it has no report.") from None


def _find_place(request: ImportIn, config: Config) -> nominatim.Place:
    if request.place is None:
        return nominatim.Place("", "", outlines.draw_rectangle(request.rectangle or []))
    return nominatim.find_place(request.place.words, config.nominatim_url, request.place.match)


def _describe_upload(blob: Blob) -> UploadOut:
    upload_id = blob.key.removeprefix(uploads.PREFIX)
    return UploadOut(
        id=upload_id, name=blob.about["name"], size=blob.size, created_at=blob.created_at
    )


def _describe_import(job: Job) -> ImportOut:
    return ImportOut(job=JobOut.model_validate(job), study_id=(job.best or {}).get("study_id"))
