from fastapi import APIRouter
from sqlalchemy import select

from lanewise_backend.api.dependencies import JobDep, SessionDep, StudyDep
from lanewise_backend.api.schemas import JobOut
from lanewise_backend.jobs import records
from lanewise_backend.store.tables import Job

router = APIRouter(prefix="/studies/{study_id}/jobs", tags=["jobs"])


@router.get("")
def list_jobs(study: StudyDep, session: SessionDep) -> list[JobOut]:
    """Newest first."""
    query = select(Job).where(Job.study_id == study.id).order_by(Job.created_at.desc())
    return [JobOut.model_validate(job) for job in session.scalars(query)]


@router.get("/{job_id}")
def read_job(job: JobDep) -> JobOut:
    return JobOut.model_validate(job)


@router.post("/{job_id}/cancel")
def cancel_job(job: JobDep, session: SessionDep) -> JobOut:
    """Stop a job and keep its best plan so far. A job that has ended stays as it is."""
    records.cancel_job(session, job.id)
    session.commit()
    return JobOut.model_validate(job)
