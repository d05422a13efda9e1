"""What the route for a study's collisions gives."""

from typing import Literal

from pydantic import Field

from lanewise_backend.api.schemas.common import Output
from lanewise_backend.api.schemas.plans.plan import Geometry


class SeveritiesOut(Output):
    """Collisions by the worst injury to a rider."""

    total: int
    fatal: int
    serious: int
    minor: int
    unknown: int
    none: int


class HotSpotOut(Output):
    kind: Literal["corridor", "junction"]
    name: str
    weight: float = Field(description="3 for each fatal or serious collision, and 1 for any other.")
    collisions: SeveritiesOut
    treated: SeveritiesOut
    geometry: Geometry


class TreatingOut(Output):
    name: str = Field(description="Of one of the plan's corridors.")
    treated: SeveritiesOut


class CollisionOut(Output):
    lon: float
    lat: float
    severity: Literal["fatal", "serious", "minor", "unknown", "none"]
    treated: bool


class SafetyOut(Output):
    collisions: SeveritiesOut
    treated: SeveritiesOut = Field(description="Those where the plan builds, each counted once.")
    first_year: int | None
    last_year: int | None
    counts: Literal["fatal and serious", "all"] = Field(description="What the shares are of.")
    share: float = Field(description="Treated by the plan, from 0 to 1.")
    possible_share: float = Field(description="Treated by every project and crossing together.")
    record: str = Field(description="What the records hold, in words.")
    sentence: str = Field(description="What the plan treats, in words.")
    caveats: list[str] = Field(description="Show them with any of the figures.")
    by_corridor: list[TreatingOut]
    worst_corridors: list[HotSpotOut] = Field(description="Up to 20, the worst first.")
    worst_junctions: list[HotSpotOut] = Field(description="Likewise.")
    points: list[CollisionOut]
