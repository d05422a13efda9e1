"""A city's own list of proposals, ranked. Gains are in units of the score."""

from typing import Literal

from pydantic import Field

from lanewise_backend.api.schemas.common import JobOut, Output, SettingsOut
from lanewise_backend.api.schemas.plans.plan import Geometry


class RankedProposalOut(Output):
    name: str
    id: str
    row: int = Field(description="Its first in the file.")
    cost: float
    cost_source: Literal["file", "study"]
    gain: float = Field(description="Built alone.")
    percent: float | None = Field(description="`gain` as a share of today's score.")
    gain_with_others: float = Field(description="With all the others built.")
    order: int | None = Field(
        description="From 1. Null if it builds nothing, as are the next four."
    )
    added_cost: float | None = Field(description="Less what earlier proposals have built of it.")
    added_gain: float | None
    total_cost: float | None
    total_gain: float | None
    matched: bool = Field(description="It builds something, and none of it was left out.")
    metres: float
    matched_metres: float
    crossings: int
    note: str
    geometry: Geometry | None


class SearchRivalOut(Output):
    count: int = Field(description="So many proposals, from the start of the order.")
    cost: float
    list_gain: float
    gain: float = Field(description="Of the search's plan for the same money.")
    budget: float = Field(description="What the search was given, in the study's cost unit.")
    signal_budget: float
    projects: list[str]
    signals: list[str]


class RankingResultOut(Output):
    sentence: str
    notes: list[str]
    cost_unit: str = Field(description="The file's, if its costs are not in the study's.")
    reach_unit: str = Field(description="Such as: jobs for the average resident.")
    reach_per_gain: float = Field(description="Turns a gain into that unit.")
    baseline: float
    cost: float = Field(description="Of the whole list, with overlaps paid once.")
    gain: float
    rounded: list[str] = Field(description="The proposals' fields that come from rounded times.")
    search_seconds: float
    search: list[SearchRivalOut]
    proposals: list[RankedProposalOut] = Field(description="In order of building.")


class RankingSummaryOut(Output):
    id: str
    file: str
    count: int
    settings: SettingsOut
    study_changed: bool
    job: JobOut


class RankingOut(RankingSummaryOut):
    result: RankingResultOut | None = Field(description="Null until the job has ranked the list.")
