"""What a bundle's workbench.json holds."""

from typing import Literal

from pydantic import AwareDatetime, Field

from lanewise.analysis.areas import MOST_AREAS
from lanewise_backend.api.schemas.common import Id, Input, Name, SettingsOut, Text
from lanewise_backend.api.schemas.data.letterheads import LetterheadFile
from lanewise_backend.api.schemas.plans.appraisal import AssumptionsOut
from lanewise_backend.api.schemas.plans.budgets import CurvePointOut, NoRegretOut, PhasesOut
from lanewise_backend.api.schemas.plans.plan import Amount, Edits, Ids
from lanewise_backend.api.schemas.plans.scenarios import Notes, OptimizeIn, ResultOut
from lanewise_backend.api.transfer.rankings import SavedRanking
from lanewise_backend.store.tables import Json

FILE = "workbench.json"
FORMAT = 2  # adds facts, and places and figures to plans. A bundle with none is written as 1


class SavedAdoption(Input):
    adopted_at: AwareDatetime
    cost: Amount
    costs: dict[Id, Amount]
    lines: dict[Id, Amount] = {}
    signals: Ids
    edits: Edits
    places: dict[Id, Json]


class SavedScenario(Input):
    name: Name
    notes: Notes = ""
    created_at: AwareDatetime
    study_changed: bool = False
    settings: SettingsOut
    optimize: OptimizeIn | None = None
    result: ResultOut
    phases: PhasesOut | None = None
    no_regret: NoRegretOut | None = None
    anchored: bool = False
    adopted: SavedAdoption | None = None
    anchors: dict[Literal["result", "optimize", "phases", "no_regret"], Json] = {}


class SavedAreas(Input):
    name: Text
    areas: dict[Text, Json] = Field(min_length=1, max_length=MOST_AREAS)


class SavedCurve(Input):
    created_at: AwareDatetime
    study_changed: bool = False
    settings: SettingsOut
    edits: Edits
    budgets: list[float]
    subject: str
    what: str
    today: float
    ceiling: float | None = None
    left_out: float | None = None
    sentence: str
    points: list[CurvePointOut]
    anchored: bool = False
    anchors: Json | None = None


class Contents(Input):
    format: Literal[1, 2]
    scenarios: list[SavedScenario] = Field(max_length=10_000)
    area_sets: list[SavedAreas] = Field(max_length=10_000)
    curves: list[SavedCurve] = Field(max_length=10_000)
    rankings: list[SavedRanking] = Field([], max_length=10_000)
    assumptions: AssumptionsOut | None = None
    letterhead: LetterheadFile | None = None
