"""Scenarios: saved plans, and requests for the best one."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, StringConstraints

from lanewise.optimize import Request
from lanewise.study.choices import CHOICES
from lanewise_backend.api.schemas.common import Id, Input, JobOut, Name, Output, SettingsOut, Text
from lanewise_backend.api.schemas.money import Cost
from lanewise_backend.api.schemas.options import derive_input
from lanewise_backend.api.schemas.plans.budgets import EffortIn, NoRegretOut, PhasesOut
from lanewise_backend.api.schemas.plans.plan import Ids, PlanIn, PlanOut, UnmatchedOut
from lanewise_backend.store.tables import Scenario, StudyRecord
from lanewise_backend.work import scenarios
from lanewise_backend.work.anchoring import gather_unmatched

ANALYSES = ("phases", "no_regret")
CONDITIONS = (
    "keep",
    "keep_signals",
    "avoid",
    "site_cost",
    "group_weights",
    "area_set",
    "area_limits",
    "lanes_only",
    "cautious",
    "collision_share",
    "safety_weight",
)

Notes = Annotated[str, StringConstraints(max_length=20_000, pattern=r"^[^\x00]*$")]
Weight = Annotated[float, Field(ge=0, le=1000)]


class AreaLimitIn(Input):
    area: Text = Field(description="The name of one of the area set's areas.")
    least: Cost = 0
    most: Cost | None = None


# A scenario's `settings` hold the scoring choices, and its areas are named by an upload.
RequestIn: Any = derive_input(Request, without=(*CHOICES, "areas", "group_weights"))


class OptimizeIn(RequestIn):
    """What to plan. The starting plan's edits are paid for from the budget."""

    seeds: int = Field(1, ge=1, le=16, description="Independent runs, shared among the workers.")
    group_weights: dict[Text, dict[Text, Weight]] = Field(
        {}, description="By column of the zones and group. Other groups weigh 1."
    )
    area_set: Id | None = None
    area_limits: list[AreaLimitIn] = Field([], max_length=1000)


class AreaLimitOut(Output, AreaLimitIn):
    pass


class OptimizeOut(Output, OptimizeIn):
    model_config = ConfigDict(extra="ignore")

    area_limits: list[AreaLimitOut] = Field([])  # type: ignore[assignment]


class SwapsOut(Output):
    added: list[str]
    removed: list[str]
    added_signals: list[str]
    removed_signals: list[str]
    start_cost: float
    start_gain: float
    start_reach: float
    sentence: str


class PriceOut(Output):
    """The plan found for the same budget with no site cost, area limits or group weights."""

    free_gain: float
    free_reach: float
    free_sites: int
    free_projects: list[str]
    percent: float | None = Field(description="The share of its gain that is given up.")
    sentence: str


class ResultOut(PlanOut):
    method: str | None = None
    seconds: float | None = None
    bound: float | None = Field(None, description="A proven upper bound on the score.")
    stopped: Literal["finished", "time", "cancelled"] | None = None
    notes: list[str] = Field([])
    details: dict[str, Any] = Field({}, description="The method's own figures.")
    swaps: SwapsOut | None = Field(None, description="Against the plan that it started from.")
    price: PriceOut | None = None
    seed_gains: list[float] = Field([], description="Of each run, if there were several.")


class ScenarioIn(PlanIn):
    """A plan to save or, with `optimize`, a request for the best one, starting from this plan."""

    name: Name | None = None
    notes: Notes = ""
    optimize: OptimizeIn | None = None
    ids_version: int | None = Field(
        None, description="The study's, when these ids were read. An older one gets 409."
    )


class ScenarioChangeIn(Input):
    revision: int = Field(ge=1, lt=2**31, description="The revision that this change is based on.")
    name: Name | None = None
    notes: Notes | None = None
    plan: PlanIn | None = Field(None, description="Settings left out stay as the scenario's.")


class RescoreIn(Input):
    trust_ids: bool = Field(False, description="Needed if the scenario is not `anchored`.")


class CopyIn(Input):
    name: Name | None = None


class ImproveIn(EffortIn):
    fresh: bool = Field(False, description="Start again without its edits, at the same cost.")
    name: Name | None = None
    keep: Ids | None = Field(None, description="Null: the scenario's own, unless `fresh`.")
    keep_signals: Ids | None = None
    avoid: Ids | None = None


class ScenarioOut(Output):
    id: str
    name: str
    notes: str
    revision: int
    study_version: int
    study_changed: bool = Field(description="The study has had a new version since.")
    anchored: bool = Field(description="False if its ids may name other streets than they did.")
    adopted: bool = Field(description="It is the city's plan.")
    unmatched: list[UnmatchedOut] = Field(description="What the study's changes lost or finished.")
    created_at: datetime
    deleted_at: datetime | None
    settings: SettingsOut
    optimize: OptimizeOut | None
    result: ResultOut | None = Field(description="While the job runs, the best plan so far.")
    job: JobOut | None
    phases: PhasesOut | None
    phases_job: JobOut | None
    no_regret: NoRegretOut | None
    no_regret_job: JobOut | None


def describe_scenario(scenario: Scenario, study: StudyRecord) -> ScenarioOut:
    own = ("id", "name", "notes", "revision", "study_version", "created_at", "deleted_at")
    return ScenarioOut.model_validate(
        {
            **{field: getattr(scenario, field) for field in (*own, "settings", "optimize")},
            "study_changed": scenario.study_version != study.version,
            "anchored": scenarios.is_scenario_anchored(scenario, study),
            "adopted": scenario.adopted is not None,
            "unmatched": gather_unmatched(scenario),
            "result": scenarios.read_result(scenario),
            "job": scenarios.find_job(scenario),
            **{name: scenario.analyses.get(name) for name in ANALYSES},
            **{f"{name}_job": scenarios.find_job(scenario, name) for name in ANALYSES},
        }
    )
