"""The flags that `lanewise import` and `lanewise update` share, and reading them."""

import json
import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from lanewise import StudyError
from lanewise.ingest.destinations.kinds import check_kind, guess_kind
from lanewise.ingest.options import Files, Options
from lanewise.study.sheets.text import decode_text


def _flag(metavar: str, text: str, *name: str) -> Any:
    return Option(*name, metavar=metavar, help=text)


File = Path | None
Paths = list[Path] | None
Text = str | None
Texts = list[str] | None
Number = float | None


@dataclass(frozen=True)
class ImportFlags:
    """As typed. A field with the name of an input or an option of the import goes to it."""

    streets: Annotated[File, _flag("FILE", "OpenStreetMap, or lines in a GIS format or CSV.")]
    zones: Annotated[Paths, _flag("FILE", "Points or areas. Repeat it to join tables by id.")]
    place: Annotated[Text, _flag("WORDS", "Download this place's streets instead.")]
    bbox: Annotated[Text, _flag("W,S,E,N", "Download this rectangle's streets instead.")]
    boundary: Annotated[File, _flag("FILE", "The city's limits.")]
    traffic: Annotated[
        Paths, _flag("FILE", "Counts, speeds, signals or all-way stops. Repeatable.")
    ]
    bikeways: Annotated[File, _flag("FILE", "The existing bikeways, as lines.")]
    elevation: Annotated[Paths, _flag("FILE", "Heights, as a GeoTIFF or a zip. Repeat for tiles.")]
    signals: Annotated[File, _flag("FILE", "A point layer of traffic signals.")]
    projects: Annotated[File, _flag("FILE", "The city's own candidates, as lines.")]
    destinations: Annotated[
        Texts,
        _flag("KIND=FILE", "Places, or a GTFS feed, as in schools=FILE. Repeatable."),
    ]
    trips: Annotated[File, _flag("FILE", "Origins and destinations, with or without counts.")]
    stations: Annotated[File, _flag("FILE", "The points that the ids in --trips stand for.")]
    collisions: Annotated[
        Paths, _flag("FILE", "A police file of crashes or of the people in them. Repeatable.")
    ]
    name: Annotated[Text, _flag("TEXT", "The study's name.")]
    preview: Annotated[bool | None, Option("--preview", help="Show each file's columns and stop.")]
    column: Annotated[Texts, _flag("[FILE:]ROLE=COLUMN", "Correct a guess, as in jobs=EMP_2021.")]
    meaning: Annotated[
        Texts, _flag("ROLE:VALUE=MEANING", "What a code means, as in road_class:A=primary.")
    ]
    crs: Annotated[Texts, _flag("[FILE=]CODE", "The coordinate system, as in EPSG:25832.")]
    layer: Annotated[Texts, _flag("[FILE=]LAYER", "The layer or sheet to read.")]
    encoding: Annotated[Text, _flag("CODE_PAGE", "Of text that is not UTF-8, as in cp1250.")]
    decimal: Annotated[Text, _flag(".|,", "The decimal mark, where a table does not show it.")]
    opportunity: Annotated[Text, _flag("WHAT", "A column, kind or mix to count. Default: jobs.")]
    buffer_metres: Annotated[
        Number, _flag("METRES", "How far beyond the limits riders go. Default: 2000.", "--buffer")
    ]
    snap_metres: Annotated[
        Number, _flag("METRES", "How far a zone may be from a street. Default: 500.", "--snap")
    ]
    riding_kmh: Annotated[Number, _flag("KMH", "Default: 15.", "--riding-speed")]
    speed_unit: Annotated[Text, _flag("km/h|mph", "Of a layer's speeds. Default: guessed.")]
    height_unit: Annotated[Text, _flag("m|ft", "Of the elevation. Default: as its file says.")]
    driving_side: Annotated[Text, _flag("right|left", "Default: by where the city is.")]
    junctions: Annotated[Text, _flag("auto|ends|vertices|crossings", "Where a layer's lines meet.")]
    crossings: Annotated[Text, _flag("by-size|strict", "strict: busy roads need a known signal.")]
    criteria: Annotated[File, _flag("FILE", "JSON that overrides parts of the stress tables.")]
    rate: Annotated[Texts, _flag("STREET=LTS", "Set a street's stress, by name or as 'way 123'.")]
    costs: Annotated[Text, _flag("uk|us|FILE", "A cost book, to plan in money. Or lane-km.")]
    unit_cost: Annotated[Texts, _flag("CLASS=COST", "Money per lane-km of a class, or 'other'.")]
    cost_unit: Annotated[Text, _flag("UNIT", "The currency of costs, as in EUR.")]
    credits: Annotated[Texts, _flag("TEXT", "A credit for the data, to show.", "--credit")]

    @property
    def files(self) -> Files:
        given = {field.name: getattr(self, field.name) for field in fields(Files)}
        given["destinations"] = read_kinds(self.destinations or [])
        return Files(given.pop("streets"), **{key: path for key, path in given.items() if path})

    def read_options(self) -> dict[str, Any]:
        """Return the import's options, with None or nothing for those not given."""
        return {field.name: getattr(self, field.name, None) for field in fields(Options)} | {
            "columns": read_columns(
                self.column or [], [role for role, _ in self.files.list_paths()]
            ),
            "meanings": read_meanings(self.meaning or []),
            "crs": read_by_file(self.crs or [], "any"),
            "layers": read_by_file(self.layer or [], "streets"),
            "criteria": read_criteria(self.criteria),
            "ratings": read_amounts(self.rate or [], "--rate 'Main St=2'"),
            "unit_costs": read_amounts(self.unit_cost or [], "--unit-cost primary=900000"),
        }


def read_columns(pairs: list[str], given: list[str]) -> dict[str, dict[str, str]]:
    """A role with no file before it goes to the first input given that has such a role."""
    from lanewise.ingest.files.roles import PLACE, ROLES

    columns: dict[str, dict[str, str]] = {}
    for pair in pairs:
        key, column = _split(pair, "--column population=PERSONS")
        file, _, role = key.rpartition(":")
        inputs = [name for name, roles in ROLES.items() if role.lower() in roles]
        if role.lower() in PLACE:
            inputs = ["zones", "streets", *given]
        if not inputs:
            known = dict.fromkeys(name for roles in (*ROLES.values(), PLACE) for name in roles)
            raise StudyError(f"A column has no role '{role}'. Use: {', '.join(known)}.")
        first = next((name for name in inputs if name in given), inputs[0])
        columns.setdefault(Path(file).name or first, {})[role.lower()] = column
    return columns


def read_kinds(pairs: list[str]) -> dict[str, list[Path]]:
    """A file with no kind before it has the kind that its name suggests."""
    by_kind: dict[str, list[Path]] = {}
    for pair in pairs:
        kind, equals, file = pair.partition("=")
        if not equals or Path(pair).exists():
            kind, file = guess_kind(Path(pair).name), pair
        if not file.strip():
            raise StudyError(f"{pair!r} names no file. Write it as in --destinations schools=FILE.")
        by_kind.setdefault(check_kind(kind), []).append(Path(file).expanduser())
    return by_kind


def read_meanings(pairs: list[str]) -> dict[str, dict[str, str]]:
    """The value may itself hold ":" or "=", and is empty for a blank cell."""
    meanings: dict[str, dict[str, str]] = {}
    for pair in pairs:
        if not (parts := re.fullmatch(r"\s*(\w+):(.*)=([^=]*)", pair, re.DOTALL)):
            raise StudyError(f"{pair!r} is not written as in --meaning road_class:A=primary.")
        meanings.setdefault(parts[1].lower(), {})[parts[2]] = parts[3].strip()
    return meanings


def read_by_file(values: list[str], default: str) -> dict[str, str]:
    pairs = [re.fullmatch(r"(?:([^=+\[]+)=)?(.*)", value, re.DOTALL) for value in values]
    return {Path(pair[1] or default).name: pair[2] for pair in pairs if pair}


def read_amounts(pairs: list[str], example: str) -> dict[str, float]:
    amounts = {}
    for pair in pairs:
        key, text = _split(pair, example)
        try:
            amounts[key] = int(text) if text.isdecimal() else float(text)
        except ValueError:
            raise StudyError(f"{text!r} is not a number. Write it as in {example}.") from None
    return amounts


def read_bounds(text: str) -> list[float]:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise StudyError("Write the rectangle as in --bbox=-3.03,51.56,-2.95,51.61.") from None
    return [west, south, east, north]


def read_criteria(path: Path | None) -> Any:
    try:
        return path and json.loads(decode_text(path.read_bytes(), path.name)[0])
    except json.JSONDecodeError as error:
        raise StudyError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Look for a missing quote or a stray comma."
        ) from None


def _split(pair: str, example: str) -> tuple[str, str]:
    key, equals, value = pair.partition("=")
    if not equals:
        raise StudyError(f"{pair!r} has no '='. Write it as in {example}.")
    return key.strip(), value.strip()
