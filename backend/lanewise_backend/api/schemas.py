"""What the routes take (`...In`) and give (`...Out`)."""

from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

# PostgreSQL cannot store NUL in text.
Text = Annotated[str, StringConstraints(max_length=200, pattern=r"^[^\x00]*$")]
Name = Annotated[Text, StringConstraints(strip_whitespace=True, min_length=1)]
Id = Annotated[str, StringConstraints(pattern=r"^[^\x00]*$")]
Properties = TypeVar("Properties")


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Output(BaseModel):
    model_config = ConfigDict(
        from_attributes=True, json_schema_serialization_defaults_required=True
    )


class ErrorOut(Output):
    detail: str = Field(description="What went wrong and what to do about it.")


class HealthOut(Output):
    status: Literal["ok", "degraded"]
    database: bool
    broker: bool


class ConfigOut(Output):
    version: str
    tile_url: str = Field(description="Base-map URL with {z}, {x} and {y}; empty for no base map.")
    tile_attribution: str = Field(description="Plain text.")
    max_upload_bytes: int
    methods: list[str]
    measures: list[str]


class SettingsIn(Input):
    """How to score. Whatever is left out is the study's own setting."""

    measure: Text | None = None
    minutes: float | None = Field(None, gt=0, le=1440, description="The time limit of a trip.")
    opportunity: Text | None = None
    origin_weight: Text | None = None
    max_lts: int | None = Field(None, ge=1, le=3, description="The highest stress that is low.")


class SettingsOut(Output):
    measure: str
    minutes: float
    opportunity: str
    origin_weight: str
    max_lts: int


class CountsOut(Output):
    nodes: int
    links: int
    projects: int
    zones: int
    trips: int | None = Field(description="Null when every pair of zones is a trip.")


class StudyOut(Output):
    id: str
    name: str
    version: int
    created_at: datetime
    made_up: bool = Field(description="True of a generated town.")
    suggested_budget: float | None
    cost_unit: str
    total_cost: float = Field(description="Of all projects together.")
    settings: SettingsOut
    opportunities: list[str] = Field(description="The zones' columns that can be counted.")
    bounds: tuple[float, float, float, float] = Field(description="West, south, east, north.")
    km_by_stress: list[float] = Field(description="Length of the links at LTS 0, 1, 2, 3 and 4.")
    counts: CountsOut


class Feature(Output, Generic[Properties]):
    type: Literal["Feature"] = "Feature"
    geometry: dict[str, Any] | None
    properties: Properties


class FeatureCollection(Output, Generic[Properties]):
    type: Literal["FeatureCollection"] = "FeatureCollection"
    features: list[Feature[Properties]]


class ProjectOut(Output):
    project: str
    name: str
    extent: str = Field(description="Its outermost cross streets, in words; may be empty.")
    cost: float


class ZoneOut(Output):
    zone: str
    population: float | None


class CrossingOut(Output):
    node: str
    signal: bool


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


class JobOut(Output):
    id: str
    kind: str
    scenario_id: str | None
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    stage: str
    fraction: float = Field(description="From 0 to 1.")
    attempts: int
    cancel_requested: bool
    error: str | None
    created_at: datetime
    ended_at: datetime | None


class ScenarioOut(Output):
    id: str
    name: str
    revision: int
    study_version: int
    created_at: datetime
    settings: SettingsOut
    optimize: OptimizeOut | None
    result: ResultOut | None = Field(description="While the job runs, the best plan so far.")
    job: JobOut | None
