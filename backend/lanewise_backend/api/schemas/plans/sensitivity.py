"""How sure a plan is, what to check first, and the answers."""

from typing import Annotated, Any, Literal

from pydantic import Field

from lanewise.analysis.uncertainty.answers import Answer
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.proposals.cards.speeds import convert_speed
from lanewise_backend.api.schemas.common import Id, Input, JobOut, Output, Text
from lanewise_backend.api.schemas.data.corrections import Note, SpeedUnit
from lanewise_backend.api.schemas.options import derive_input
from lanewise_backend.api.schemas.plans.plan import Geometry

MOST_RIVALS = 6

State = Annotated[
    Literal["due", "working", "done", "stopped"],
    Field(description="`due` until it is asked for. `stopped` if its job failed or was cancelled."),
]
RangeOptionsIn: Any = derive_input(RangeOptions)


class SensitivityIn(RangeOptionsIn):
    pass


class RangeOut(Output):
    """The 10th, 50th and 90th percentiles of the draws."""

    low: float
    middle: float
    high: float


class JudgedCorridorOut(Output):
    name: str
    projects: list[str]
    signals: list[str]
    gain: RangeOut
    reach_gained: RangeOut
    cost: RangeOut
    worth: float = Field(description="The share of draws in which it is still worth building.")
    sentence: str


class CheckOut(Output):
    id: str = Field(description="It names a place, so it survives new data.")
    kind: Literal["street", "junction"]
    name: str
    lon: float
    lat: float
    assumed: dict[str, float | str] = Field(description="`volume`, `speed` in km/h, or `control`.")
    why: str = Field(description="What depends on it.")
    assumption: str
    chance: float = Field(description="That the guess is wrong enough to matter.")
    stake: float = Field(description="What then hangs on it, as a rough share of the plan's gain.")
    geometry: Geometry


class SensitivityResultOut(Output):
    baseline: RangeOut
    gain: RangeOut
    cost: RangeOut
    reach_today: RangeOut = Field(description="In the headline's unit, like the next two.")
    reach_gained: RangeOut
    earlier: RangeOut | None = Field(description="`reach_gained` in the range before this one.")
    sentence: str
    left_out: str = Field(description="What the range covers, and what it does not.")
    draws: int
    seed: int
    speed_unit: SpeedUnit = Field(description="The city's own.")
    corridors: list[JudgedCorridorOut] = Field([])
    checks: list[CheckOut] = Field(description="The most pressing first.")


class SensitivityOut(Output):
    scenario: str
    state: State
    out_of_date: bool = Field(description="The study has changed since `result` was worked out.")
    job: JobOut | None
    result: SensitivityResultOut | None = Field(
        description="While the job runs, the ranges, corridors and checks are replaced in turn."
    )


class AnswerIn(Input):
    """Give `volume` or `speed` for a street, `control` for a junction, or `as_assumed`."""

    check: Text = Field(description="Its id.")
    as_assumed: bool = Field(False, description="The guesses that are not replaced are right.")
    volume: float | None = Field(None, ge=0, le=500_000, description="Vehicles a day.")
    speed: float | None = Field(None, gt=0, le=140, description="The limit, in `speed_unit`.")
    speed_unit: SpeedUnit = "km/h"
    control: Literal["signal", "all-way stop", "none"] | None = None
    author: Text = Field("", description="Ignored with accounts: the caller is the author.")
    note: Note = ""

    def read(self) -> Answer:
        found = self.model_dump(include={"volume", "speed", "control"}, exclude_none=True)
        if self.speed:
            found["speed"] = convert_speed(self.speed, self.speed_unit, "km/h")
        return Answer(self.check, found, self.as_assumed, self.note.strip())


class OddsIn(Input):
    scenarios: list[Id] = Field(min_length=2, max_length=MOST_RIVALS)


class PairOut(Output):
    ahead: str = Field(description="A scenario's id, like `behind`.")
    behind: str
    share: float = Field(description="Of the draws, in which `ahead` gains more.")
    clear: bool = Field(description="False if they are too close to call.")
    sentence: str


class OddsResultOut(Output):
    comparisons: list[PairOut]
    draws: int


class OddsOut(Output):
    state: State
    job: JobOut | None
    result: OddsResultOut | None
