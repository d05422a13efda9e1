"""What several groups of routes take and give."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from lanewise.study.choices import Choices
from lanewise_backend.api.schemas.options import Id as Id
from lanewise_backend.api.schemas.options import Input as Input
from lanewise_backend.api.schemas.options import Text as Text
from lanewise_backend.api.schemas.options import derive_input

Name = Annotated[Text, StringConstraints(strip_whitespace=True, min_length=1)]
Role = Literal["viewer", "editor", "owner"]
Ceiling = Annotated[float | None, Field(description="The reach if every street were calm.")]
ResidentsLeftOut = Annotated[
    float | None, Field(description="Residents left out of the study. Null if it does not tell.")
]


class Output(BaseModel):
    model_config = ConfigDict(
        from_attributes=True, json_schema_serialization_defaults_required=True
    )


class ErrorOut(Output):
    detail: str = Field(description="What went wrong and what to do about it.")


class RiderIn(Input):
    """What is left out is as for the ready rider of that name, or else for an adult."""

    name: Text | None = None
    max_lts: int | None = Field(None, ge=1, le=3, description="The highest stress that they bear.")
    kmh: float | None = Field(None, description="Their speed on the flat.")
    minutes: float | None = Field(None, description="The longest that they ride.")
    uphill: float | None = Field(None, description="How much a climb slows them. An adult's is 1.")
    downhill: float | None = Field(None, description="How much a descent speeds them up.")


class RiderOut(Output):
    name: str
    max_lts: int
    kmh: float
    minutes: float | None = Field(description="Null: the study's time limit.")
    uphill: float
    downhill: float


ChoicesIn: Any = derive_input(Choices, without=("rider",))


class SettingsIn(ChoicesIn):
    """How to score. Whatever is left out is the study's own setting."""

    rider: Text | RiderIn | None = Field(None, description="child, adult, e-bike or your own.")
    origin_weight: Text | None = None
    max_lts: int | None = Field(None, ge=1, le=3, description="The highest stress that is low.")


def _if_set(description: str) -> Any:
    return Field(None, description=description, exclude_if=lambda value: value is None)


class SettingsOut(Output):
    """The last three are left out unless they are set."""

    measure: str
    minutes: float
    opportunity: str
    origin_weight: str
    max_lts: int
    rider: RiderOut | None = _if_set("Whom the plan is for.")
    detour: float | None = _if_set("The longest calm route, as a multiple of the quickest.")
    at_least_one: bool | None = _if_set("Residents who reach any destination are counted.")


class CountsOut(Output):
    nodes: int
    links: int
    projects: int
    zones: int
    trips: int | None = Field(description="Null when every pair of zones is a trip.")


class LeftOutOut(Output):
    """What the city's files held and the study lacks."""

    residents: float
    jobs: float
    zones: float
    sentence: str = Field(description="Empty if nothing was left out.")


class StudyOut(Output):
    id: str
    name: str
    version: int
    ids_version: int = Field(description="Ids read from a version before this may have moved.")
    names_version: int = Field(description="Rises when it or one of its projects is renamed.")
    tile_version: str = Field(description="Changes whenever its map tiles may.")
    created_at: datetime
    made_up: bool = Field(description="True of a generated town.")
    imported: bool = Field(description="True if it has an import report.")
    has_facts: bool = Field(
        False, description="True if its ratings follow from speeds and volumes."
    )
    credits: list[str] = Field(description="For its data. Show them beside any map of it.")
    suggested_budget: float | None
    cost_unit: str
    one_budget: bool = Field(False, description="Stand-alone crossings are paid from the budget.")
    total_cost: float = Field(description="Of all projects together.")
    settings: SettingsOut
    opportunities: list[str] = Field(description="The zones' columns that can be counted.")
    destinations: dict[str, int] = Field(
        {}, description="How many places of each kind it has. A kind can be the opportunity too."
    )
    collisions: int = Field(0, description="How many police records of collisions it has.")
    bounds: tuple[float, float, float, float] = Field(description="West, south, east, north.")
    km_by_stress: list[float] = Field(description="Length of the streets at LTS 0, 1, 2, 3 and 4.")
    km_by_gradient: list[float] | None = Field(
        None, description="Length under 3%, to 5%, to 8% and steeper. Null if it has no heights."
    )
    counts: CountsOut
    left_out: LeftOutOut | None = Field(description="Null if the study does not tell.")
    role: Role = Field(description="The caller's, in this study.")


class JobOut(Output):
    id: str
    kind: str
    study_id: str | None
    scenario_id: str | None
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    stage: str
    fraction: float = Field(description="From 0 to 1.")
    attempts: int
    cancel_requested: bool
    error: str | None
    created_at: datetime
    ended_at: datetime | None
