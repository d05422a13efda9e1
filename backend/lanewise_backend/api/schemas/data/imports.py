"""What the import's routes take and give."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints

from lanewise_backend.api.schemas.common import Input, JobOut, Name, Output, StudyOut, Text
from lanewise_backend.api.schemas.data.cost_books import Costs

UploadId = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{32}$")]
InputName = Literal[
    "streets",
    "zones",
    "boundary",
    "signals",
    "projects",
    "traffic",
    "bikeways",
    "elevation",
    "destinations",
    "trips",
    "stations",
    "collisions",
]
BY_FILE = "Keyed by an input, such as `zones`, or by a file's name."


class ImportOptionsIn(Input):
    """Corrections to the guesses, and choices. What is left out is guessed or has a default."""

    name: Name | None = None
    columns: dict[Text, dict[Text, Text]] = Field(
        default_factory=dict, max_length=20, description=f"Role to column, or to ''. {BY_FILE}"
    )
    meanings: dict[Text, Annotated[dict[Text, Text], Field(max_length=1000)]] = Field(
        default_factory=dict,
        max_length=20,
        description="Answers to a preview's `questions`: by role, each value's meaning.",
    )
    crs: dict[Text, Text] = Field(default_factory=dict, max_length=20, description=BY_FILE)
    layers: dict[Text, Text] = Field(default_factory=dict, max_length=20, description=BY_FILE)
    encoding: Text | None = None
    decimal: Literal[".", ","] | None = None
    opportunity: Text | None = None
    buffer_metres: float | None = Field(None, ge=0, le=50_000)
    snap_metres: float | None = Field(None, ge=1, le=20_000)
    riding_kmh: float | None = Field(None, ge=3, le=45)
    speed_unit: Literal["km/h", "mph"] | None = None
    height_unit: Literal["m", "ft"] | None = None
    driving_side: Literal["right", "left"] | None = None
    junctions: Literal["auto", "ends", "vertices", "crossings"] | None = None
    crossings: Literal["strict", "by-size"] | None = None
    criteria: dict[Text, Any] = Field(
        default_factory=dict, max_length=20, description="Overrides of the stress tables."
    )
    ratings: dict[Text, Annotated[int, Field(ge=0, le=4)]] = Field(
        default_factory=dict, max_length=10_000, description="Stress by street name, or 'way 123'."
    )
    costs: Costs | None = None
    unit_costs: dict[Text, Annotated[float, Field(ge=0, le=1e15)]] = Field(
        default_factory=dict, max_length=20, description="Per lane-km, by road class or `other`."
    )
    cost_unit: Name | None = None
    credits: list[Text] = Field(default_factory=list, max_length=20)


class PreviewIn(Input):
    input: InputName
    options: ImportOptionsIn = Field(default_factory=lambda: ImportOptionsIn.model_validate({}))


class PlaceIn(Input):
    words: Name = Field(description="As given to `GET /places`.")
    match: int = Field(0, ge=0, le=4, description="Which of its answers, from 0.")


class ImportIn(Input):
    """Files are the ids of uploads. An import needs one of `streets`, `place` and `rectangle`."""

    streets: UploadId | None = None
    place: PlaceIn | None = None
    rectangle: list[float] | None = Field(
        None, min_length=4, max_length=4, description="West, south, east and north, in degrees."
    )
    zones: list[UploadId] = Field(
        default_factory=list, max_length=10, description="Joined by id. With none, estimated."
    )
    boundary: UploadId | None = None
    signals: UploadId | None = None
    projects: UploadId | None = None
    traffic: list[UploadId] = Field(
        default_factory=list, max_length=10, description="Counts, speeds, signals or stops."
    )
    bikeways: UploadId | None = None
    elevation: list[UploadId] = Field(
        default_factory=list, max_length=50, description="GeoTIFFs of heights, or zips of them."
    )
    destinations: dict[Text, Annotated[list[UploadId], Field(max_length=10)]] = Field(
        default_factory=dict, max_length=20, description="Layers or GTFS feeds, by kind of place."
    )
    trips: UploadId | None = Field(None, description="A table of origins and destinations.")
    stations: UploadId | None = Field(None, description="The points that its ids stand for.")
    collisions: list[UploadId] = Field(
        default_factory=list, max_length=30, description="Police files of crashes or of people."
    )
    options: ImportOptionsIn = Field(default_factory=lambda: ImportOptionsIn.model_validate({}))


class UploadOut(Output):
    id: str
    name: str
    size: int = Field(description="In bytes.")
    created_at: datetime


class ValueOut(Output):
    value: str
    rows: int
    km: float
    names: list[str] = Field(description="Of up to three streets that have it.")
    meaning: str = Field(description="One of the `choices`, or '' if it is not known.")


class QuestionOut(Output):
    """What the values of a street layer's column mean."""

    role: str
    column: str
    subject: str = Field(description="The role in words.")
    choices: list[str]
    values: list[ValueOut]
    is_open: bool = Field(description="The import needs `meanings` for the unknown values.")


class PreviewOut(Output):
    file: str
    kind: str = Field(description="OpenStreetMap, points, lines, areas, table, heights or ''.")
    rows: int
    columns: list[str]
    amounts: list[str] = Field(description="A zones file's columns of numbers.")
    sample: list[list[str]]
    roles: dict[str, str] = Field(description="Each possible role, with its column or ''.")
    layers: list[str]
    crs: str | None
    bounds: list[float] | None = Field(description="West, south, east and north.")
    point: list[float] | None = Field(description="A longitude and a latitude within it.")
    notes: list[str]
    problem: str | None = Field(description="What would stop the import, and the remedy.")
    needs_crs: bool
    questions: list[QuestionOut]
    destination_kind: str = Field("", description="What a file of destinations seems to hold.")


class PlaceOut(Output):
    name: str
    description: str
    outline: dict[str, Any] = Field(description="A GeoJSON geometry.")
    left_out: str = Field(description="Says which far-off parts the outline lacks, if any.")


class ImportOut(Output):
    job: JobOut
    study_id: str | None = Field(description="The new study, once the job is done.")


class NamedOut(Output):
    id: str
    name: str


class ChangesOut(Output):
    """What an update changed."""

    sentences: list[str]
    today_before: float = Field(description="In reach today, as a headline counts it.")
    today_after: float
    baseline_before: float = Field(description="Today's score.")
    baseline_after: float
    projects_kept: int
    projects_new: list[NamedOut]
    projects_gone: list[NamedOut] = Field(description="By the ids that they had.")
    corrections: int = Field(description="How many apply, built projects included.")
    unmatched: list[NamedOut] = Field(description="Corrections that are kept, but match nothing.")


class UpdateOut(Output):
    job: JobOut
    changes: ChangesOut | None = Field(description="Once the job is done.")


class UpdatedStudyOut(StudyOut):
    changes: ChangesOut


class DroppedOut(Output):
    what: str
    why: str
    amount: float
    unit: str = Field(description="km, or '' for a count.")
    sentence: str


class ImportFiguresOut(Output):
    km_by_stress: dict[str, float]
    share_assumed: dict[str, float] = Field(description="Of the rideable length, by input.")
    signals: int
    assumed_signals: int = Field(0, description="Crossings that are safe only by one.")
    small_road_crossings: int = Field(0, description="Crossings that need no signal.")
    blocked_crossings: int
    islands: int
    largest_island_share: float
    connected_share: float = Field(description="Of the length, in the largest part at any stress.")
    projects: int
    zones: int
    far_zones: list[str] = Field(description="The ids of up to 5,000 zones with no street near.")
    left_out: dict[str, float] = Field(description="Population and jobs.")
    destinations: dict[str, int] = Field({}, description="The places of each kind.")
    collisions: dict[str, int] = Field({}, description="The `total`, and those of each severity.")


class MarkOut(Output):
    kind: str = Field(description="Such as far zone, cut off, overpass or candidate.")
    label: str


class MarkedFeatureOut(Output):
    type: Literal["Feature"]
    geometry: dict[str, Any]
    properties: MarkOut


class ImportMapOut(Output):
    type: Literal["FeatureCollection"]
    features: list[MarkedFeatureOut]


class ImportReportOut(Output):
    warnings: list[str] = Field(
        default_factory=list, description="What looks wrong: check it before planning."
    )
    summary: list[str]
    matched: list[str] = Field(
        default_factory=list, description="The part of `summary` on the agency's own files."
    )
    notes: list[str]
    dropped: list[DroppedOut]
    figures: ImportFiguresOut
    map: ImportMapOut
