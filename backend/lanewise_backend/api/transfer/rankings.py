"""A study's rankings of proposals in its bundle: each uploaded list, with its figures."""

from pydantic import AwareDatetime, Field
from shapely.errors import ShapelyError
from sqlalchemy import select
from sqlalchemy.orm import Session

from lanewise.analysis.ranking.listing import MOST_PROPOSALS
from lanewise.export.rankings import tabulate_ranking
from lanewise.proposals.anchors.documents import FAULTS
from lanewise_backend.api.schemas.common import Input, SettingsOut
from lanewise_backend.api.schemas.plans.rankings import RankingResultOut
from lanewise_backend.store.tables import Job, Json, StudyRecord
from lanewise_backend.work.converting import RANKING


class _Listing(Input):
    file: str
    currency: str | None
    notes: list[str]
    ids: list[str] = Field(max_length=MOST_PROPOSALS)
    names: list[str]
    rows: list[int]
    costs: list[float | None]
    shapes: list[str]


class _Result(RankingResultOut):
    file: str
    settings: SettingsOut
    credits: list[str]


class SavedRanking(Input):
    created_at: AwareDatetime
    study_changed: bool = False
    settings: SettingsOut
    options: dict[str, float]
    listing: _Listing
    result: _Result

    def is_sound(self) -> bool:
        """Say whether it can be exported, which its types alone do not show."""
        try:
            tabulate_ranking(self.result.model_dump(mode="json"), "proposals")
        except (*FAULTS, ShapelyError):
            return False
        return True

    def make_job(self, study_id: str, study_version: int) -> Job:
        return Job(
            kind=RANKING,
            study_id=study_id,
            study_version=study_version,
            arguments=self.model_dump(mode="json", include={"settings", "options", "listing"}),
            best=self.result.model_dump(mode="json"),
            state="done",
            stage="Done",
            fraction=1.0,
            created_at=self.created_at,
            ended_at=self.created_at,
        )


def list_rankings(session: Session, study_id: str) -> list[Job]:
    own = select(Job).where(Job.study_id == study_id, Job.kind == RANKING)
    return list(session.scalars(own.order_by(Job.created_at)))


def write_rankings(session: Session, study: StudyRecord) -> list[Json]:
    """Lists that have not been ranked are left out."""
    return [
        {
            "created_at": job.created_at,
            "study_changed": job.study_version != study.version,
            **{key: job.arguments[key] for key in ("settings", "options", "listing")},
            "result": job.best,
        }
        for job in list_rankings(session, study.id)
        if job.best
    ]
