"""A plan's benefits against its costs, and what a study's appraisals assume."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from lanewise.analysis.demand import DemandOptions
from lanewise.ingest.counters import MOST_COUNTERS
from lanewise_backend.api.schemas.common import Output
from lanewise_backend.api.schemas.options import CounterIn, Input, Text, derive_input

Values = Literal["uk", "us"]

if TYPE_CHECKING:
    DemandIn = Input
else:
    DemandIn = derive_input(DemandOptions, without=("counters",))


class AssumptionsIn(DemandIn):
    """A field that is left out stays as it is, and null puts it back to its default."""

    counters: list[CounterIn] | None = Field(
        None, max_length=MOST_COUNTERS, description="These and a cycling share replace each other."
    )
    values: Values | None = Field(None, description="Default: by the currency, or else the place.")
    parameters: dict[Text, float | None] | None = Field(
        None, max_length=100, description="By name. Each may be null. Others stay as they are."
    )


class AssumptionsOut(AssumptionsIn):
    """What has been changed."""

    currency: Text | None = Field(None, description="That of any money in the parameters.")


class Cases(Output):
    low: float
    middle: float
    high: float


class AppraisalLineOut(Cases):
    label: str
    unit: str


class ParameterOut(Output):
    name: str
    label: str
    group: str
    unit: str
    value: float | None = Field(description="Null only for an unknown exchange rate.")
    default: float | None
    changed: bool
    used: bool = Field(description="False if it makes no difference to this plan.")
    source: str = Field(description="Of the default.")
    uk: float
    us: float
    is_money: bool
    least: float
    most: float
    whole: bool


class TripScenarioOut(Output):
    """Amounts for a day."""

    trips: float
    km: float
    minutes: float
    riders: float
    trips_before: float = Field(description="Today's cycle trips that the plan would serve.")
    trips_after: float
    trip_km: float
    share_on_scheme: float
    assumes: str


class TripScenariosOut(Output):
    low: TripScenarioOut
    middle: TripScenarioOut
    high: TripScenarioOut


class TripBasisOut(Output):
    source: str = Field(description="table, or spread by distance.")
    scaled_to: str = Field(description="share, counters or assumed.")
    all_trips: float
    cycle_trips: float
    cycling_share: float = Field(description="In per cent.")
    sentences: list[str]


class AppraisalOut(Output):
    """Money is in `currency`, discounted to the year of building."""

    new_trips: Cases = Field(description="A day.")
    benefit_cost_ratio: Cases = Field(description="0 for a plan that costs nothing.")
    benefits: Cases
    costs: Cases
    net_benefit: Cases
    currency: str
    values: Values
    priced: bool = Field(description="False if the works were priced by the lane-km.")
    has_collisions: bool = Field(description="Whether collisions are valued.")
    lines: dict[str, AppraisalLineOut] = Field(
        description="Every input, step and present value by case. The low case costs the most."
    )
    cases: TripScenariosOut
    demand: TripBasisOut
    parameters: list[ParameterOut]
    trips_sentence: str
    sentence: str
    effects: str
    warnings: list[str]
    notes: list[str]
    disclaimer: str
