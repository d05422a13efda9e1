"""New data for a stored study, from the same uploads and downloads as an import."""

from fastapi import APIRouter

from lanewise import StudyError
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import CallerDep, ConfigDep, JobDep, QueueDep, StudyDep
from lanewise_backend.api.routes.data.imports import ONE_WAY, ShelfDep, check_request
from lanewise_backend.api.schemas.data.imports import ImportIn, UpdateOut
from lanewise_backend.errors import NotFoundError
from lanewise_backend.store.tables import Job

router = APIRouter(prefix="/studies/{study_id}/updates", tags=["imports"])


@router.post("", status_code=202, openapi_extra=needs("owner"))
def start_update(
    request: ImportIn,
    study: StudyDep,
    caller: CallerDep,
    shelf: ShelfDep,
    queue: QueueDep,
    config: ConfigDep,
) -> UpdateOut:
    """Queue an update with any of an import's inputs. What is not given stays as it is.

    Corrections and scenarios stay on their streets. A job that fails or is cancelled, at
    `/studies/{study_id}/jobs/{job_id}/cancel`, changes nothing.
    """
    if sum(map(bool, (request.streets, request.place, request.rectangle))) > 1:
        raise StudyError(ONE_WAY)
    if not request.model_dump(exclude_defaults=True):
        raise StudyError("An update needs something new: a file, a place or an option.")
    arguments = check_request(request, shelf, config, study.settings["extra"])
    arguments["author"] = (caller.user.name or caller.user.username) if caller.user else ""
    return _describe(queue.add("update", arguments, study=study))


@router.get("/{job_id}")
def read_update(job: JobDep) -> UpdateOut:
    if job.kind != "update":
        raise NotFoundError("This study has no such update.")
    return _describe(job)


def _describe(job: Job) -> UpdateOut:
    return UpdateOut.model_validate({"job": job, "changes": (job.best or {}).get("changes")})
