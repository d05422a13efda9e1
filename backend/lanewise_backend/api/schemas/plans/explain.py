"""Why this street, what a zone reaches, and how scenarios compare.

`reach` is in the headline's unit, such as the jobs that the average resident can reach.
"""

from typing import Literal

from pydantic import Field

from lanewise_backend.api.schemas.common import (
    Ceiling,
    Id,
    Input,
    Output,
    ResidentsLeftOut,
    SettingsIn,
    SettingsOut,
)
from lanewise_backend.api.schemas.plans.plan import Geometry, PlanIn

People = Literal["residents", "zones", "trips"]


class ContributionOut(Output):
    project: str
    name: str
    cost: float
    metres: float
    gain: float = Field(description="What the score loses without this project alone.")
    reach: float
    percent: float | None = Field(description="`reach` as a share of today's.")


class ContributionsOut(Output):
    projects: list[ContributionOut]
    estimated: bool = Field(description="The plan is large, so times were rounded for speed.")


class CorridorCrossingOut(Output):
    name: str
    treatment: str
    cost: float
    included: bool = Field(description="It is part of a project, not one of the plan's signals.")
    nodes: list[str] = Field(description="A divided road is crossed at two.")
    point: tuple[float, float]


class CalmNetworkOut(Output):
    name: str
    km: float
    residents: float
    jobs: float


class PlannedCorridorOut(Output):
    kind: Literal["corridor", "crossing"]
    name: str
    street: str = Field(description="The first part of `name`.")
    extent: str = Field(description="The rest of it, which may be empty.")
    metres: float
    cost: float
    signal_cost: float
    gain: float = Field(description="What the score loses without it. These do not add up.")
    reach: float
    percent: float | None
    estimated: bool = Field(description="The plan is large, so times were rounded for speed.")
    treatment: str = Field(description="Empty in a study with no street facts.")
    takes: str = Field(description="Where parking or a traffic lane would probably go.")
    crossings: list[CorridorCrossingOut]
    joins: str
    networks: list[CalmNetworkOut] = Field(description="Today's calm networks that it touches.")
    projects: list[str]
    signals: list[str]
    edits: list[int] = Field(description="Places in the plan's list of edits, from 0.")
    geometry: Geometry | None


class CorridorsOut(Output):
    corridors: list[PlannedCorridorOut]


class ProjectQuestionIn(PlanIn):
    project: Id


class ZoneChangeOut(Output):
    zone: str
    change: float


class PartnerOut(Output):
    project: str
    share: float = Field(description="Of the gain, lost if this other project is dropped.")


class ExplanationOut(Output):
    project: str
    in_plan: bool
    cost: float
    gain: float = Field(description="The score with the project, less the score without it.")
    reach: float
    percent: float | None
    people: float = Field(description="In the zones that benefit.")
    sentence: str
    zones: list[ZoneChangeOut]
    depends_on: list[PartnerOut]


class ZoneQuestionIn(PlanIn):
    zone: Id


class ZoneMinutesOut(Output):
    zone: str
    today: float | None = Field(description="Minutes; null if out of reach.")
    planned: float | None


class PlaceMinutesOut(Output):
    destination: str
    kind: str
    name: str
    today: float | None = Field(description="Minutes; null if out of reach.")
    planned: float | None


class ReachedStreetsOut(Output):
    both: Geometry | None = None
    planned: Geometry | None = Field(None, description="Reached only with the plan.")
    today: Geometry | None = Field(None, description="Reached only without it.")


class ReachOut(Output):
    zone: str
    today: float
    planned: float
    sentence: str
    zones: list[ZoneMinutesOut]
    streets: ReachedStreetsOut
    places: list[PlaceMinutesOut] = Field(
        [], description="Those in reach, nearest first, then the nearest of each kind that is not."
    )


class RouteQuestionIn(PlanIn):
    origin: Id
    destination: Id = Field(description="A zone, or a place of a kind that is counted.")


class ProfileOut(Output):
    points: list[tuple[float, float]] = Field(description="Metres from the start, and of height.")
    climb: float = Field(description="In metres, as is the descent.")
    descent: float
    gradient: float = Field(description="The mean in per cent, counting up and down alike.")


class RideOut(Output):
    minutes: float
    metres: float
    in_time: bool
    too_roundabout: bool = Field(False, description="It breaks the detour limit.")
    geometry: Geometry
    profile: ProfileOut | None = Field(None, description="Null where there are no heights.")


class BarrierOut(Output):
    kind: Literal["street", "crossing"]
    name: str
    extent: str = Field(description="A stretch's cross streets, in words; may be empty.")
    lts: int
    project: str | None
    node: str | None
    removed: bool = Field(description="The plan opens it.")
    geometry: Geometry


class RouteOut(Output):
    sentence: str
    today: RideOut | None
    planned: RideOut | None
    direct: RideOut | None = Field(description="With as little high stress as the limits allow.")
    barriers: list[BarrierOut]


class CompareIn(Input):
    scenarios: list[Id] = Field(min_length=1, max_length=5)
    against: Id | None = Field(None, description="A scenario; null for today's streets.")
    settings: SettingsIn = Field(
        SettingsIn.model_construct(), description="By default, the first scenario's."
    )


class ComparedOut(Output):
    scenario: str
    name: str
    rescored: bool = Field(description="It was saved with other settings or an older study.")
    cost: float
    signal_cost: float
    project_count: int
    signal_count: int
    sites: int
    score: float
    gain: float = Field(description="Over today.")
    reach: float
    share: float | None = Field(description="`reach` as a share of `ceiling`, from 0 to 1.")
    change: float = Field(description="`reach`, less that of the reference.")
    percent: float | None
    reach_per_cost: float | None = Field(description="Reach gained over today for each unit.")
    better_off: float = Field(description="People in zones that reach more than in the reference.")
    worse_off: float
    collision_share: float | None = Field(None, description="Treated, if the study has any.")
    only: list[str] = Field(description="Projects that none of the others has.")


class SharedProjectOut(Output):
    project: str
    scenarios: list[str]


class ComparisonOut(Output):
    settings: SettingsOut
    notes: list[str]
    against: str | None
    subject: str
    what: str
    people: People
    today: float = Field(description="The reach on today's streets.")
    ceiling: Ceiling
    left_out: ResidentsLeftOut
    rows: list[ComparedOut]
    projects: list[SharedProjectOut]
    zones: list[str]
    reference: list[float] = Field(description="What each zone reaches in the reference.")
    changes: list[list[float]] = Field(description="For each row, by zone.")
