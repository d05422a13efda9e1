"""A worker and a dispatcher in the test's own process, with no broker."""

from sqlalchemy import select

from lanewise_backend.jobs.attempt import run_job
from lanewise_backend.jobs.families import tend_families
from lanewise_backend.store.tables import Job
from lanewise_worker.tasks import find_kinds


def work_off(sessions, *, workers=1, **tasks):
    """Run jobs until none is queued. Tasks see so many `workers`; `tasks` adds kinds."""
    while True:
        with sessions.begin() as session:
            tend_families(session)
            queued = select(Job).where(Job.state == "queued").order_by(Job.created_at, Job.position)
            job = session.scalar(queued)
        if job is None:
            return
        run_job(
            sessions, job.id, tasks.get(job.kind) or find_kinds()[job.kind].task, lambda: workers
        )
