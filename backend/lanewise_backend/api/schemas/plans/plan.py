"""Plans, their edits and their scores, and the tools for drawing them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from lanewise import PlanError, Study
from lanewise.proposals.anchors.documents import list_unmatched
from lanewise.proposals.anchors.matching import DONE
from lanewise.proposals.plan_files import check_cost_unit, place_plan
from lanewise.proposals.proposal import Proposal, read_proposal
from lanewise.words import write_list
from lanewise_backend.api.schemas.common import (
    Ceiling,
    Id,
    Input,
    Output,
    ResidentsLeftOut,
    SettingsIn,
    Text,
)
from lanewise_backend.api.schemas.options import Ids as Ids

Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Point = tuple[Longitude, Latitude]
Amount = Annotated[float, Field(ge=0, le=1e15)]
Geometry = Annotated[
    dict[str, Any], BeforeValidator(lambda shape: getattr(shape, "__geo_interface__", shape))
]


class PathEdit(Input):
    """A two-way, low-stress bridge or path. Its ends join the nearest crossings."""

    kind: Literal["path"]
    points: list[Point] = Field(min_length=2, max_length=5000)
    name: Text = ""
    cost: Amount | None = Field(None, description="Null: priced by its length.")


class StressEdit(Input):
    """Another stress rating for some links. 4 takes a lane away, and 0 closes a path."""

    kind: Literal["stress"]
    links: Ids = Field(min_length=1)
    lts: int = Field(ge=0, le=4)
    cost: Amount = 0


class CostEdit(Input):
    """Another price for a project, which is paid only if the project is chosen."""

    kind: Literal["cost"]
    project: Id
    cost: Amount


class WorksEdit(Input):
    """Builds links and crossings at the study's prices. Their projects cost that much less."""

    kind: Literal["works"]
    links: Ids = Field([])
    crossings: Ids = Field([], description="Nodes that are made safe to cross.")
    name: Text = ""


Edit = Annotated[PathEdit | StressEdit | CostEdit | WorksEdit, Field(discriminator="kind")]
Edits = Annotated[list[Edit], Field(max_length=1000)]


class DraftIn(Input):
    projects: Ids = Field([])
    signals: Ids = Field([], description="Nodes that get a new signal.")
    edits: Edits = Field([], description="Changes to the streets, made in order.")

    def read(self) -> Proposal:
        return read_proposal(self.model_dump(include={"projects", "signals", "edits"}))


class PlanIn(DraftIn):
    settings: SettingsIn = SettingsIn.model_construct()
    anchors: dict[str, Any] | None = Field(
        None, description="From an exported plan, whose ids are then found by their places."
    )
    cost_unit: Text | None = Field(
        None, description="Of the edits' own costs. If there are any, it must be the study's."
    )
    headline: str = Field("", description="Ignored, so that a JSON export can be sent as it is.")
    warnings: list[str] = Field([], description="Ignored too.")
    corridors: list[dict[str, Any]] = Field([], description="Ignored too.")

    def place(self, study: Study) -> dict[str, Any]:
        """Return the plan's lists in this study's ids, with its `anchors` if it has any."""
        given = self.model_dump(include={"projects", "signals", "edits"})
        check_cost_unit(study, read_proposal(given), self.cost_unit, source="this plan")
        if not self.anchors:
            return given
        return place_plan(study, {**given, "anchors": self.anchors}, source="this plan")

    def read_whole(self, study: Study) -> Proposal:
        """For a reply that has no room to say what did not match."""
        placed = self.place(study)
        if lost := [each["name"] for each in list_unmatched(placed) if each["reason"] not in DONE]:
            raise PlanError(
                f"The study's streets no longer match {write_list(lost)}. Save the plan as a "
                "scenario first, to see what is left of it."
            )
        return read_proposal(placed)


class ScoreIn(PlanIn):
    previous: DraftIn | None = Field(None, description="The plan before the latest change.")
    zones: bool = Field(True, description="False leaves the zones out of the reply.")
    detour_share: bool = Field(False, description="True works it out, which takes longer.")


class RoundedOut(Output):
    """The headline's figures as its sentence says them, such as "12,000" and "31%"."""

    today: str
    planned: str
    ceiling: str
    share_today: str
    share_planned: str


class ServedOut(Output):
    """The residents, of `total`, who can reach at least one place of a kind."""

    kind: str
    today: float
    planned: float
    gain: float
    total: float


class HeadlineOut(Output):
    """Results that release 0.1.0 saved have nothing after `sentence`."""

    subject: str
    what: str
    today: float
    planned: float
    percent: float | None
    sentence: str
    ceiling: Ceiling = None
    share_today: float | None = Field(None, description="Of `ceiling`, from 0 to 1.")
    share_planned: float | None = None
    people: Literal["residents", "zones"] | None = Field(None, description="Who is better off.")
    better_off: float | None = None
    worse_off: float | None = None
    left_out: ResidentsLeftOut = None
    detail: str = Field("", description="The change in per cent, in words.")
    rounded: RoundedOut | None = None
    at_least_one: list[ServedOut] = Field([], description="For each kind of place that is counted.")


class AppliedOut(Output):
    kind: Literal["path", "stress", "cost", "works"]
    summary: str
    cost: float
    geometry: Geometry | None
    crossings: list[Point] = Field([], description="Those that a works edit adds.")
    name: str = Field("", description="Of a works edit, as is its treatment.")
    treatment: str = ""


class UnmatchedOut(Output):
    """A part of a saved plan that today's study lacks, or in which no work is left to do."""

    kind: Literal["project", "signal", "path", "stress", "cost", "works"]
    used_in: Literal["plan", "keep", "avoid", "no_regret"] = "plan"
    name: str
    reason: Literal[
        "low_stress", "signalled", "missing", "part_missing", "no_project", "longer", "ambiguous"
    ] = Field(description="The first two are not losses.")
    sentence: str
    geometry: Geometry | None = Field(description="Where it was.")


class PlanOut(Output):
    projects: list[str]
    signals: list[str]
    edits: list[Edit] = Field([])
    applied: list[AppliedOut] = Field([], description="What each edit did.")
    sites: int = Field(description="Separate runs of touching projects.")
    cost: float = Field(description="Of the projects and the edits.")
    signal_cost: float
    baseline: float = Field(description="The score of today's streets, with no edits.")
    score: float
    gain: float
    detour_share: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Of the gain, from rides over 1.25 times the quickest on any street. Null with "
        "no gain, for the utility measure, and until a search ends.",
    )
    headline: HeadlineOut


class ZoneScoreOut(Output):
    zone: str
    today: float
    planned: float


class ScoreOut(PlanOut):
    zones: list[ZoneScoreOut] = Field(description="Opportunities in reach from each zone.")
    unmatched: list[UnmatchedOut] = Field([], description="Of a plan with `anchors`.")
    unchanged: str | None = Field(description="Why `previous` scores the same, if it does.")


class NearCrossingOut(Output):
    node: str
    point: Point
    signal: bool
    blocked: bool
    signal_cost: float


class StreetOut(Output):
    links: list[str] = Field(description="One for each direction, if they differ.")
    name: str
    lts: int
    reason: str
    project: str | None
    metres: float
    geometry: Geometry
    crossing: NearCrossingOut


class CorridorIn(Input):
    waypoints: list[Point] = Field(min_length=2, max_length=50)
    edits: Edits = Field([])
    settings: SettingsIn = SettingsIn.model_construct()


class CorridorOut(Output):
    name: str
    geometry: Geometry
    waypoints: list[Point] = Field(description="Snapped to crossings.")
    metres: float
    links: list[str]
    projects: list[str]
    cost: float = Field(description="Of the projects.")
    works: WorksEdit | None = Field(description="Builds the rest of it, in an imported study.")
    gap: StressEdit | None = Field(description="In place of `works`: calms the same links.")
    total_cost: float
    treatment: str
    notes: list[str]


class BlockerOut(Output):
    """Add its `projects`, `signals` and `edits` to the plan, for these costs and gains."""

    kind: Literal["crossing", "gap"]
    name: str
    fix: str
    points: list[Point] = Field(description="Its crossings.")
    geometry: Geometry | None = Field(description="Its streets.")
    projects: list[str]
    signals: list[str]
    edits: list[Edit]
    cost: float
    signal_cost: float
    gain: float
    reach_gained: float = Field(description="The gain in the headline's unit.")
    percent: float | None = Field(description="That, in per cent of today's reach.")


class BlockersOut(Output):
    fixes: list[BlockerOut] = Field(description="Up to five, the greatest gain first.")
    matter: bool = Field(description="One of them would add a quarter to the plan's gain.")
    sentence: str


class MatchedLineOut(Output):
    row: int = Field(description="In the file.")
    name: str
    metres: float
    matched_metres: float
    projects: list[str]
    geometry: Geometry
    matched: Geometry | None = Field(description="The streets that it was matched to.")
    unmatched: Geometry | None = Field(description="Its parts that follow no street.")
    note: str


class MatchOut(Output):
    projects: list[str]
    signals: list[str] = Field(description="For points, in a study of format 1.")
    cost: float = Field(description="Of the projects.")
    total_cost: float
    edits: list[Edit] = Field(description="They build what no whole project does.")
    lines: list[MatchedLineOut]
    sentence: str
