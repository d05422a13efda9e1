"""Cost books, and the treatments of projects, streets and junctions."""

from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, StringConstraints, model_serializer

from lanewise.ingest.costs.books import list_doubts
from lanewise.rating.works.cost_books import CostBook
from lanewise.rating.works.describing import TREATMENT_NAMES
from lanewise.study.columns import CROSSING_TREATMENTS
from lanewise_backend.api.schemas.common import Input, Name, Output, Text
from lanewise_backend.api.schemas.data.corrections import CorrectionOut, ScoredIn, SpeedUnit
from lanewise_backend.api.schemas.plans.plan import Point

Shipped = Literal["uk", "us"]
Source = Annotated[str, StringConstraints(max_length=1000, pattern=r"^[^\x00]*$")]


class PriceIn(Input):
    """What is left out stays as in the base. A limit of null is no limit."""

    price: float | None = Field(None, description="A metre of street, or one crossing.")
    one_side: float | None = Field(None, description="A metre in one direction only.")
    offered: bool | None = None
    most_kmh: float | None = None
    most_vehicles: float | None = Field(None, description="A day.")
    most_lanes: float | None = Field(None, description="Each way.")
    source: Source | None = None

    @model_serializer(mode="wrap")
    def _keep_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


class CostBookIn(Input):
    """The values that differ from the study's book, or else from a shipped one."""

    base: Shipped | None = None
    name: Name | None = None
    currency: Text | None = Field(None, description="A code, such as EUR.")
    price_year: int | None = None
    contingency: float | None = Field(None, description="Added to every price: 0.2 is 20%.")
    multiplier: float | None = Field(None, description="Of the prices that come from the base.")
    treatments: dict[Text, PriceIn] = Field(default_factory=dict, max_length=20)


Costs = Annotated[
    Literal["uk", "us", "auto", "lane-km"] | CostBookIn,
    Field(description="A cost book. `auto` is `uk` in the United Kingdom, and else `us`."),
]


class CostsIn(ScoredIn):
    costs: Costs


class TreatmentPriceOut(Output):
    treatment: str
    name: str
    per: Literal["metre", "crossing"]
    price: float
    one_side: float | None
    offered: bool
    most_kmh: float | None
    most_vehicles: float | None
    most_lanes: float | None
    source: str


class CostBookOut(Output):
    name: str
    currency: str
    price_year: int
    contingency: float
    treatments: list[TreatmentPriceOut]
    warnings: list[str]


class CostFileOut(Output):
    costs: dict[str, Any] = Field(description="To give as `costs` to an import or a study.")
    notes: list[str]


class StudyCostsOut(Output):
    book: CostBookOut | None
    study_has_facts: bool = Field(description="False if it cannot be priced by a book.")
    suggested: Shipped = Field(description="The shipped book for where it is.")
    own_costs: int = Field(description="How many projects have the city's own cost.")
    speed_unit: SpeedUnit
    warnings: list[str] = Field(description="From the last time that it was priced.")


class StretchOut(Output):
    street: str
    treatment: str = Field(description="Empty where none is offered.")
    name: str
    metres: float
    cost: float
    reason: str
    takes: dict[str, float] = Field(description="Metres that probably lose parking, and so on.")


class CrossingWorksOut(Output):
    place: str
    point: Point
    treatment: str
    name: str
    cost: float
    reason: str


class TreatmentOptionOut(Output):
    treatment: str
    name: str
    cost: float | None = Field(description="By the cost book, if any. Crossings are apart.")
    why_not: str = Field(description="Empty if it is offered all the way.")
    is_chosen: bool = Field(description="By a planner.")
    is_ruled_out: bool


class WorkCardOut(Output):
    study_has_facts: bool = Field(description="False if it has no treatments.")
    is_own_cost: bool = Field(description="The costs are shares of the city's own figure.")
    stretches: list[StretchOut]
    crossings: list[CrossingWorksOut]
    options: list[TreatmentOptionOut]
    corrections: list[CorrectionOut] = Field(description="Those that choose or rule out here.")


def describe_book(book: CostBook) -> CostBookOut:
    treatments = [
        {"treatment": key, "name": TREATMENT_NAMES[key], **vars(entry)}
        | {"per": "crossing" if key in CROSSING_TREATMENTS else "metre"}
        for key, entry in book.treatments.items()
    ]
    about = {**vars(book), "treatments": treatments, "warnings": list_doubts(book)}
    return CostBookOut.model_validate(about)
