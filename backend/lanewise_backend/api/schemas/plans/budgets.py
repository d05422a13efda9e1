"""Budget and time: curves, phases and no-regret projects."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lanewise.optimize import Limits
from lanewise.optimize.search import SearchOptions
from lanewise_backend.api.schemas.common import (
    Ceiling,
    JobOut,
    Output,
    ResidentsLeftOut,
    SettingsIn,
    SettingsOut,
    Text,
)
from lanewise_backend.api.schemas.money import MOST, Cost, allow_money
from lanewise_backend.api.schemas.options import derive_input
from lanewise_backend.api.schemas.plans.plan import Edit, Edits, UnmatchedOut

SearchIn: Any = derive_input(SearchOptions)
LimitsIn: Any = derive_input(
    Limits, without=("budget", "areas", "group_weights", "collision_share", "safety_weight")
)
LargestBudget: Any = allow_money(Annotated[float, Field(gt=0, le=MOST)])


class EffortIn(SearchIn):
    """How long each search may take: until either limit, if both are given."""

    def choose_seconds(self, usual: float) -> float | None:
        return self.seconds or (usual if self.iterations is None else None)


class CurveIn(EffortIn, LimitsIn):
    """Give `budgets`, or else `max_budget` to be cut into equal `steps`."""

    budgets: list[Cost] | None = Field(None, min_length=2, max_length=24)
    max_budget: LargestBudget | None = None
    steps: int = Field(8, ge=2, le=24)
    edits: Edits = Field([])
    settings: SettingsIn = SettingsIn.model_construct()

    @model_validator(mode="after")
    def _check_budgets(self) -> Self:
        if (self.budgets is None) == (self.max_budget is None):
            raise ValueError("give either 'budgets' or 'max_budget'")
        return self

    def list_budgets(self) -> list[float]:
        step = (self.max_budget or 0) / self.steps
        even = [float(f"{step * count:.12g}") for count in range(1, self.steps + 1)]
        return sorted(set(self.budgets or even))


class CurvePlanOut(Output):
    projects: list[str]
    signals: list[str]
    cost: float = Field(description="Edits and work sites included.")
    gain: float
    reach: float
    percent: float | None


class CurvePointOut(Output):
    budget: float
    best: CurvePlanOut
    greedy: CurvePlanOut
    matching: CurvePlanOut | None = Field(description="The cheapest found with greedy's gain.")
    matching_budget: float | None = Field(description="What that costs.")
    saving_percent: float | None = Field(description="Of what greedy's plan costs.")


class CurveOut(Output):
    id: str
    job: JobOut
    settings: SettingsOut
    study_changed: bool
    anchored: bool = Field(description="False if its ids may name other streets than they did.")
    unmatched: list[UnmatchedOut] = Field(description="What the study's changes lost or finished.")
    budgets: list[float]
    edits: list[Edit]
    subject: str
    what: str
    today: float
    ceiling: Ceiling = None
    left_out: ResidentsLeftOut = None
    sentence: str
    points: list[CurvePointOut] = Field(description="They fill in and improve as the job runs.")


class PhasesIn(EffortIn):
    budgets: list[Cost] = Field(min_length=1, max_length=20, description="One for each year.")
    first_year: int = Field(1, ge=0, le=9999)


class YearOut(Output):
    year: int
    budget: float
    projects: list[str] = Field(description="Built in this year.")
    signals: list[str]
    edits: bool = Field(description="The plan's edits are made in this year.")
    cost: float
    total_cost: float = Field(description="By the end of this year, as are the figures below.")
    gain: float
    reach: float
    percent: float | None


class PhasesOut(Output):
    years: list[YearOut]
    unfunded: list[str] = Field(description="Projects that the budgets do not stretch to.")
    sentence: str


class NoRegretIn(EffortIn):
    minutes: list[Annotated[float, Field(gt=0, le=1440)]] | None = Field(
        None, min_length=1, max_length=5, description="Null: the time limit, and a third each way."
    )
    opportunities: list[Text] | None = Field(
        None, min_length=1, max_length=5, description="Null: the scenario's, and the population."
    )
    seeds: int = Field(3, ge=1, le=10, description="Searches for each variant.")
    within: float = Field(5, ge=0, le=100, description="Per cent of the variant's best gain.")


class VariantOut(Output):
    minutes: float
    opportunity: str
    plans: int


class ChosenOut(Output):
    project: str
    share: float = Field(description="The mean of `by_variant`.")
    by_variant: list[float] = Field(description="The share of near-best plans that have it.")
    in_plan: bool


class NoRegretOut(Output):
    plans: int
    variants: list[VariantOut]
    projects: list[ChosenOut]
    sentence: str
