"""What an import is given. Every option is plain JSON."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import isfinite
from os import PathLike
from typing import Any, Self, TypeGuard

import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.destinations.kinds import check_kind

FilePath = str | PathLike[str]
Source = Any  # a FilePath, a GeoDataFrame or a DataFrame; for the streets, also an OSMnx graph
INPUTS = (
    *("streets", "zones", "boundary", "signals", "projects", "traffic", "bikeways"),
    *("elevation", "destinations", "trips", "stations", "collisions"),
)
SEVERAL = ("zones", "traffic", "elevation", "collisions")  # these take a list of files
CHOICES: dict[str, tuple[str | None, ...]] = {
    "decimal": (None, ".", ","),
    "speed_unit": (None, "km/h", "mph"),
    "height_unit": (None, "m", "ft"),
    "driving_side": (None, "right", "left"),
    "junctions": ("auto", "ends", "vertices", "crossings"),
    "crossings": ("strict", "by-size"),
}
EXAMPLES = {
    "columns": '{"zones": {"jobs": "EMP"}}',
    "meanings": '{"road_class": {"A": "primary"}}',
    "crs": '{"zones": "EPSG:27700"}',
    "layers": '{"zones": "2021"}',
    "criteria": '{"speed_over_limit_kmh": 5}',
    "ratings": '{"High St": 2}',
    "unit_costs": '{"other": 400000}',
}


@dataclass(frozen=True)
class Files:
    """The files to import. Several `zones` files are joined by id to the one that has shapes."""

    streets: Source | None
    zones: Sequence[Source] = ()
    boundary: Source | None = None
    signals: Source | None = None
    projects: Source | None = None
    traffic: Sequence[Source] = ()
    bikeways: Source | None = None
    elevation: Sequence[FilePath] = ()
    destinations: Mapping[str, Sequence[Source]] = field(default_factory=dict)  # by kind
    trips: Source | None = None
    stations: Source | None = None
    collisions: Sequence[Source] = ()

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Take the inputs from among a function's arguments. One file may stand for a list."""
        inputs = {role: given[role] for role in INPUTS}
        inputs |= {role: list_sources(given[role]) for role in SEVERAL}
        inputs["destinations"] = read_destinations(given["destinations"])
        return cls(**inputs)

    def list_paths(self) -> list[tuple[str, Source]]:
        """Return each file with the input that it is given for."""
        listed = {role: getattr(self, role) for role in SEVERAL}
        listed["destinations"] = [path for paths in self.destinations.values() for path in paths]
        paths = [
            (role, path) for role in INPUTS for path in listed.get(role, [getattr(self, role)])
        ]
        return [(role, path) for role, path in paths if path is not None]


def is_path(source: Source) -> TypeGuard[FilePath]:
    return isinstance(source, str | PathLike)


def list_sources(given: Source | Iterable[Source] | None) -> list[Source]:
    """Take one input or several. A path or a frame is one, though it can be iterated."""
    if is_path(given) or isinstance(given, pd.DataFrame | Mapping) or hasattr(given, "geom_type"):
        return [given]
    return [] if given is None else list(given) if isinstance(given, Iterable) else [given]


def read_destinations(given: object) -> dict[str, list[Source]]:
    """Take an input, or several, for each kind of destination."""
    if not isinstance(given, Mapping | None):
        raise StudyError('Give the destinations by kind, like {"schools": "schools.geojson"}.')
    by_kind: dict[str, list[Source]] = {}
    for kind, sources in (given or {}).items():
        for source in list_sources(sources):
            by_kind.setdefault(check_kind(kind), []).append(source)
    return by_kind


@dataclass(frozen=True)
class Options:
    """Corrections to the guesses, and choices. `import_study` explains each.

    `columns`, `crs` and `layers` are keyed by an input ("streets", "zones", ...) or a file's name.
    """

    name: str | None = None
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # role -> column or ""
    meanings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # of streets' codes
    crs: Mapping[str, str] = field(default_factory=dict)
    layers: Mapping[str, str] = field(default_factory=dict)  # a layer or a sheet
    encoding: str | None = None
    decimal: str | None = None
    opportunity: str | None = None
    buffer_metres: float = 2000
    snap_metres: float = 500
    riding_kmh: float = 15
    speed_unit: str | None = None
    height_unit: str | None = None
    driving_side: str | None = None
    junctions: str = "auto"
    crossings: str = "by-size"
    criteria: Mapping[str, Any] = field(default_factory=dict)  # overrides of criteria.json
    ratings: Mapping[str, int] = field(default_factory=dict)  # a street's name or source -> LTS
    costs: Any = None  # a cost book's name, its file, or the values that differ
    unit_costs: Mapping[str, float] = field(default_factory=dict)  # per lane-km, by road class
    cost_unit: str | None = None
    credits: Sequence[str] = ()

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            if getattr(self, key) not in choices:
                listed = " or ".join(repr(choice) for choice in choices if choice)
                raise StudyError(f"'{key}' is {getattr(self, key)!r}. Use {listed}.")
        _check_range("buffer_metres", self.buffer_metres, 0, 50_000)
        _check_range("snap_metres", self.snap_metres, 1, 20_000)
        _check_range("riding_kmh", self.riding_kmh, 3, 45)
        for road_class, cost in self.unit_costs.items():
            _check_range(f"the unit cost of {road_class}", cost, 0, 1e15)
        for street, lts in self.ratings.items():
            if lts not in range(5) or isinstance(lts, bool):
                raise StudyError(f"The stress of {street} is {lts!r}. Use 0, 1, 2, 3 or 4.")


def read_options(given: Mapping[str, Any]) -> Options:
    """Check options by name. None leaves one at its default; a lone `crs` is for any file."""
    known = [option.name for option in fields(Options)]
    for key in given:
        if key not in known:
            raise StudyError(f"An import has no option '{key}'. Use: {', '.join(known)}.")
    chosen = {key: value for key, value in given.items() if value is not None}
    if isinstance(chosen.get("crs"), str | int):
        chosen["crs"] = {"any": chosen["crs"]}
    if isinstance(chosen.get("credits"), str):
        chosen["credits"] = [chosen["credits"]]
    for key, example in EXAMPLES.items():
        value = chosen.get(key, {})
        if not isinstance(value, Mapping) or (
            key in ("columns", "meanings")
            and not all(isinstance(roles, Mapping) for roles in value.values())
        ):
            raise StudyError(f"'{key}' is {value!r}. Give one object, like {example}.")
    for key in ("crs", "layers"):
        chosen[key] = {file: str(value) for file, value in chosen.get(key, {}).items()}
    chosen["meanings"] = {
        role: {str(value): str(meaning).lower() for value, meaning in values.items()}
        for role, values in chosen.get("meanings", {}).items()
    }
    return Options(**chosen)


def choose(given: Mapping[str, Any], role: str, file: str) -> Any:
    """Return the option given for this file by name, or else for its input, or None."""
    return given.get(file, given.get(role))


def _check_range(key: str, value: object, low: float, high: float) -> None:
    if not (isinstance(value, int | float) and isfinite(value) and low <= value <= high):
        raise StudyError(f"'{key}' is {value!r}. Give a number from {low:,g} to {high:,g}.")
