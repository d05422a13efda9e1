"""Whose job is next. Only a few go to the broker at once, so that nobody waits behind a flood."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from lanewise_backend.jobs.families import WAITING
from lanewise_backend.jobs.records import BOUND_KINDS, RANGE_KINDS, SPARE_TIME_KINDS, UNFINISHED
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.tables import Job


class Entry(NamedTuple):
    id: str
    kind: str
    user_id: str | None
    family: str  # the id of its parent, or its own
    is_running: bool
    sent_to: str | None
    waited: float | None  # seconds since it was sent


def list_entries(session: Session) -> list[Entry]:
    """Return the jobs that have or need a worker, earliest first."""
    family, is_running = func.coalesce(Job.parent_id, Job.id), Job.state == "running"
    columns = Job.id, Job.kind, Job.user_id, family, is_running, Job.sent_to, Clock() - Job.sent_at
    query = select(*columns).where(UNFINISHED, ~WAITING).order_by(Job.created_at, Job.position)
    return [Entry(*row) for row in session.execute(query)]


def share_workers(jobs: Sequence[Entry], workers: int) -> tuple[list[Entry], list[Entry]]:
    """Return the spare-time jobs to offer now, and the running ones that must give way."""
    asked = [job for job in jobs if job.kind not in SPARE_TIME_KINDS]
    ranges = [job for job in jobs if job.kind in RANGE_KINDS]
    bounds = [job for job in jobs if job.kind in BOUND_KINDS]
    offered, in_the_way = _fill_idle(ranges, asked, workers)
    idle, also_in_the_way = _fill_idle(bounds, asked + ranges, workers)
    # A range is about to want every worker for its draws, so no bound starts meanwhile.
    offered += [job for job in idle if job.is_running or job.sent_to or not ranges]
    return offered, in_the_way + also_in_the_way


def _fill_idle(
    spare: Sequence[Entry], ahead: Sequence[Entry], workers: int
) -> tuple[list[Entry], list[Entry]]:
    running, free = [job for job in spare if job.is_running], max(workers - len(ahead), 0)
    served = [job for job in spare if job.is_running or job.sent_to]
    # The newest first, as that is the one that somebody is looking at.
    waiting = [job for job in reversed(spare) if job not in served]
    is_needed = any(not job.is_running for job in ahead)
    offered = served + choose_next(waiting, served, free - len(served))
    return offered, running[free:] if is_needed else []


def choose_next(waiting: Sequence[Entry], served: Sequence[Entry], count: int) -> list[Entry]:
    """Favour the user with the fewest jobs served, then such a family, then the earlier job."""
    users, families = Counter(j.user_id for j in served), Counter(j.family for j in served)
    left, chosen = list(waiting), list[Entry]()
    while left and len(chosen) < count:
        job = min(left, key=lambda job: (users[job.user_id], families[job.family]))
        left.remove(job)
        chosen.append(job)
        users[job.user_id] += 1
        families[job.family] += 1
    return chosen
