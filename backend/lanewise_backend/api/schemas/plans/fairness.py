"""Who gains: by a column of the zones, or by uploaded areas."""

from pydantic import Field

from lanewise_backend.api.schemas.common import Id, Output, ResidentsLeftOut, Text
from lanewise_backend.api.schemas.plans.explain import People
from lanewise_backend.api.schemas.plans.plan import Amount, PlanIn


class GroupColumnOut(Output):
    column: str
    groups: list[str]
    can_weigh: bool = Field(description="False for fifths, which `group_weights` cannot name.")
    is_amount: bool = Field(description="True for counts and fifths, false for kinds and ranks.")


class AreaSetOut(Output):
    id: str
    name: str
    areas: list[str]


class AreaOut(Output):
    area: str


class FairnessIn(PlanIn):
    """Give `group` or `area_set`. With neither, there is only the row for everyone."""

    group: Text | None = Field(None, description="A column of the zones.")
    area_set: Id | None = None
    threshold: Amount | None = Field(None, description="Null: half of today's average reach.")


class ShareOut(Output):
    group: str
    zones: int
    people: float
    today: float = Field(description="The group's average reach.")
    planned: float
    change: float
    percent: float | None
    share_of_gain: float | None = Field(description="From 0 to 1, unless some zones lose.")
    below_today: float = Field(description="The share of its people below the threshold.")
    below_planned: float
    spend: float | None = Field(description="In an area: projects, by their length in it.")


class FairnessOut(Output):
    by: str
    threshold: float
    subject: str
    what: str
    people: People
    sentence: str
    everyone: ShareOut
    groups: list[ShareOut]
    left_out: ResidentsLeftOut
