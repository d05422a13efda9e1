"""The facts of streets and junctions, and corrections to them."""

from typing import Annotated, Any, Literal

import shapely
from pydantic import Field, StringConstraints

from lanewise import Study, StudyError
from lanewise.export.corrections import tabulate_corrections
from lanewise.proposals.cards.nearby import find_block, find_junction, list_headings
from lanewise.proposals.cards.speeds import convert_speed
from lanewise.rating import correct
from lanewise.study.columns import CONTROLS, FACILITIES, ROAD_CLASSES, STREET_TREATMENTS
from lanewise_backend.api.schemas.common import Id, Input, Output, SettingsIn, StudyOut, Text
from lanewise_backend.api.schemas.plans.plan import Geometry, Point

NEAR_METRES = 30  # a point that is further than this from the streets names none of them

SpeedUnit = Literal["km/h", "mph"]
Heading = Literal["northbound", "eastbound", "southbound", "westbound"]
JunctionState = Literal[
    "signal", "assumed signal", "all-way stop", "blocked", "stressful", "crossable", "calm"
]
Note = Annotated[str, StringConstraints(max_length=1000, pattern=r"^[^\x00]*$")]
Some = Annotated[list[Id], Field(max_length=1000)]


class CorrectionOut(Output):
    key: str = Field(description="Undoes it. No other correction ever has the same.")
    correction: str = Field(description="Its id in corrections.csv.")
    place: str
    change: str = Field(description="In words, with speeds in the city's unit.")
    fact: str
    value: str = Field(description="A speed is in km/h.")
    author: str
    date: str
    note: str
    matched: bool = Field(description="False if its place is not in the study's present data.")
    geometry: Geometry


class FactOut(Output):
    fact: str
    value: float | str | None = Field(description="Null if it is not known.")
    source: Literal["corrected", "agency", "mapped", "assumed"] | None


class DirectionOut(Output):
    heading: Heading
    lts: int
    reason: str
    is_built: bool
    is_given: bool = Field(description="The rating does not follow from the other facts.")
    facts: list[FactOut]
    rise: float | None = Field(None, description="Metres from its start up to its end, if known.")


class StreetFactsOut(Output):
    name: str
    point: Point = Field(description="The middle of the block, by which to correct it.")
    speed_unit: SpeedUnit = Field(description="The city's own, and that of the speeds here.")
    study_has_facts: bool = Field(description="False if only its ratings can be corrected.")
    directions: list[DirectionOut]
    corrections: list[CorrectionOut]


class JunctionOut(Output):
    point: Point
    state: JunctionState = Field(description="`blocked` stops riders who come on a calm street.")


class JunctionFactsOut(JunctionOut):
    node: str
    name: str
    reason: str
    facts: list[FactOut]
    corrections: list[CorrectionOut]


class CorrectionsOut(Output):
    speed_unit: SpeedUnit
    study_has_facts: bool
    corrections: list[CorrectionOut] = Field(description="Newest first.")


class ChangesIn(Input):
    road_class: Text | None = Field(None, description=f"One of: {', '.join(ROAD_CLASSES)}.")
    speed: float | None = Field(None, gt=0, description="In `speed_unit`.")
    lanes: int | None = Field(None, description="Each way.")
    volume: float | None = Field(None, description="Vehicles a day.")
    facility: Text | None = Field(None, description=f"One of: {', '.join(FACILITIES)}.")
    parking: bool | None = None
    gradient: float | None = Field(None, description="The mean in per cent, up and down alike.")
    lts: int | None = Field(None, description="The rating itself. 0 is closed to cycling.")
    control: Text | None = Field(None, description=f"One of: {', '.join(CONTROLS)}.")
    crossing_lts: int | None = Field(None, description="1 or 2 if a junction is safe to cross.")
    treatment: Text | None = Field(
        None, description=f"To build: {', '.join(STREET_TREATMENTS)}; refuge, signal; or cheapest."
    )
    ruled_out: list[Text] | None = Field(None, max_length=20, description="A street's whole list.")


class ScoredIn(Input):
    settings: SettingsIn = Field(SettingsIn.model_construct(), description="For today's figure.")


class SignedIn(ScoredIn):
    author: Text = Field("", description="Ignored with accounts: the caller is the author.")
    note: Note = ""


class CorrectionIn(SignedIn):
    """Give one of `street`, `project`, `junction` and `area`. Each is stored as a place."""

    changes: ChangesIn
    speed_unit: SpeedUnit = "km/h"
    ids_version: int | None = Field(None, description="The study's, when `project` was read.")
    street: Point | None = Field(None, description="A point on the block.")
    extent: Literal["block", "street"] | Heading = "block"
    project: Id | None = None
    junction: Point | None = None
    area: list[Point] | None = Field(None, min_length=3, max_length=2000, description="Corners.")

    def apply(self, study: Study, author: str) -> Study:
        if (
            sum(
                place is not None for place in (self.street, self.project, self.junction, self.area)
            )
            != 1
        ):
            raise StudyError("Say where with one of 'street', 'project', 'junction' and 'area'.")
        changes = self.changes.model_dump(exclude_none=True)
        if "speed" in changes:
            changes["speed"] = convert_speed(changes["speed"], self.speed_unit, "km/h")
        return correct(study, changes, author=author, note=self.note.strip(), **self._place(study))

    def _place(self, study: Study) -> dict[str, Any]:
        if self.project is not None:
            return {"project": self.project}
        if self.junction:
            node = find_junction(study, self.junction, within=NEAR_METRES)
            return {"node": study.nodes["node"].iloc[node]}
        if not self.street:
            return {"area": shapely.Polygon(self.area)}
        rows = find_block(study, self.street, within=NEAR_METRES)
        links = study.links["link"].iloc[rows].tolist()
        if self.extent in ("block", "street"):
            return {"links": links, "whole_street": self.extent == "street"}
        headings = list_headings(study, rows)
        if self.extent not in headings:
            raise StudyError(f"This block runs {' and '.join(headings)}. Choose from those.")
        side = headings.index(self.extent)
        backward = side == 1 and links[0] == links[1]
        return {"links": links[side], "one_direction": True, "backward": backward}


class BuiltIn(SignedIn):
    projects: Some = []
    signals: Some = Field([], description="The nodes whose new signals exist.")
    links: list[Id] = Field([], max_length=100_000, description="Those of a drawn line.")
    ids_version: int | None = Field(None, description="The study's, when the ids were read.")


class UndoIn(ScoredIn):
    keys: Some = Field(min_length=1)


class CorrectedOut(Output):
    study: StudyOut
    added: list[CorrectionOut]
    before: float = Field(description="Today's figure, as in a headline.")
    after: float
    sentence: str
    restarted_jobs: int = Field(description="Unfinished searches start again on the new study.")


def describe_corrections(study: Study, rows: list[int] | None = None) -> list[CorrectionOut]:
    """Return these rows of the study's corrections, or all of them, newest first."""
    table = tabulate_corrections(study)
    chosen = table if rows is None else table.iloc[rows]
    return [CorrectionOut.model_validate(row) for row in chosen.to_dict("records")[::-1]]
