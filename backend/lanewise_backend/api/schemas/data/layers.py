"""GeoJSON, and the properties of the map's features."""

from typing import Any, Generic, Literal, TypeVar

from pydantic import Field

from lanewise_backend.api.schemas.common import Output
from lanewise_backend.api.schemas.plans.explain import People

Properties = TypeVar("Properties")


class Feature(Output, Generic[Properties]):
    type: Literal["Feature"] = "Feature"
    geometry: dict[str, Any] | None
    properties: Properties


class FeatureCollection(Output, Generic[Properties]):
    type: Literal["FeatureCollection"] = "FeatureCollection"
    features: list[Feature[Properties]]


class ProjectOut(Output):
    project: str
    name: str
    extent: str = Field(description="Its outermost cross streets, in words; may be empty.")
    cost: float


class ZoneOut(Output):
    zone: str
    population: float | None


class DestinationOut(Output):
    destination: str
    kind: str
    name: str = Field(description="May be empty.")


class CrossingOut(Output):
    node: str
    name: str = Field(description="The streets that meet there.")
    signal: bool


class IslandOut(Output):
    island: int = Field(description="1 is the longest.")
    km: float
    zones: int
    people: float


class IslandsOut(Output):
    count: int
    people: People
    sentence: str
    islands: list[IslandOut] = Field(description="The longest ones.")
