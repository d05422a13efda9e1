"""Asking for a job, within each user's limit."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from lanewise_backend.errors import TooManyError
from lanewise_backend.jobs.records import BOUND_KINDS, IS_SPARE_TIME, RANGE_KINDS, UNFINISHED
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord, User


@dataclass(frozen=True)
class Queue:
    session: Session
    user_id: str | None
    _: KW_ONLY
    limit: int
    wake: Callable[[], None] = lambda: None

    def add(
        self,
        kind: str,
        arguments: Json,
        *,
        study: StudyRecord | None = None,
        scenario: Scenario | None = None,
        analysis: str | None = None,
    ) -> Job:
        """Commit a job, with all else that the session holds, or nothing if over the limit.

        Its outcome becomes the scenario's result or, given `analysis`, that one of its analyses.
        """
        job = Job(kind=kind, arguments=arguments, user_id=self.user_id, analysis=analysis)
        if study:
            job.study_id, job.study_version = study.id, study.version
        if scenario:
            scenario.jobs.append(job)
        self.session.add(scenario or job)
        # One request of a user counts at a time: by this lock, or in SQLite by the insert above.
        user = select(User.id).where(User.id == self.user_id)
        self.session.execute(user.with_for_update(key_share=True))
        own = select(func.count()).where(UNFINISHED, Job.user_id == self.user_id)
        # Counted apart, so that jobs which wait for spare time never use up the room for others.
        alike = next((kinds for kinds in (RANGE_KINDS, BOUND_KINDS) if kind in kinds), None)
        own = own.where(Job.kind.in_(alike) if alike else ~IS_SPARE_TIME)
        if self.session.execute(own.where(Job.parent_id.is_(None))).scalar_one() > self.limit:
            self.session.rollback()
            raise TooManyError(
                f"You have {self.limit} jobs waiting or running, which is the limit. "
                "Wait for one to end, or cancel one."
            )
        self.session.commit()
        self.wake()
        return job
