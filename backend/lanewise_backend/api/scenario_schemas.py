"""Plans, their scores, and scenarios."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from lanewise_backend.api.schemas import (
    Id,
    Input,
    JobOut,
    Name,
    Output,
    SettingsIn,
    SettingsOut,
    Text,
)


class PlanIn(Input):
    projects: list[Id] = []
    signals: list[Id] = Field([], description="Nodes that get a new signal.")
    settings: SettingsIn = SettingsIn()


class HeadlineOut(Output):
    subject: str
    what: str
    today: float
    planned: float
    percent: float | None
    sentence: str


class PlanOut(Output):
    projects: list[str]
    signals: list[str]
    cost: float
    signal_cost: float
    baseline: float
    score: float
    gain: float
    headline: HeadlineOut


class ZoneScoreOut(Output):
    zone: str
    today: float
    planned: float


class ScoreOut(PlanOut):
    zones: list[ZoneScoreOut] = Field(description="Opportunities in reach from each zone.")


class ResultOut(PlanOut):
    method: str | None = None
    seconds: float | None = None
    bound: float | None = Field(None, description="A proven upper bound on the score.")
    stopped: Literal["finished", "time", "cancelled"] | None = None
    notes: list[str] = []


class OptimizeIn(Input):
    budget: float = Field(ge=0, description="In the study's cost unit.")
    signal_budget: float = Field(0, ge=0)
    method: Text = "auto"
    seconds: float | None = Field(None, gt=0, le=86_400, description="Null: the method's default.")
    seed: int = Field(0, ge=0, lt=2**31)
    keep: list[Id] = []
    avoid: list[Id] = []


class OptimizeOut(Output):
    budget: float
    signal_budget: float
    method: str
    seconds: float | None
    seed: int
    keep: list[str]
    avoid: list[str]


class ScenarioIn(PlanIn):
    """A plan to save or, with `optimize`, a request for the best one, starting from this plan."""

    name: Name | None = None
    optimize: OptimizeIn | None = None


class ScenarioChangeIn(Input):
    name: Name
    revision: int = Field(ge=1, lt=2**31, description="The revision that this change is based on.")


class ScenarioOut(Output):
    id: str
    name: str
    revision: int
    study_version: int
    study_changed: bool = Field(description="The study has had a new version since.")
    created_at: datetime
    settings: SettingsOut
    optimize: OptimizeOut | None
    result: ResultOut | None = Field(description="While the job runs, the best plan so far.")
    job: JobOut | None
