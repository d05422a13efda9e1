"""What Lanewise makes of a file, shown before the import so that it can be corrected."""

from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.agency.findings import say_taken
from lanewise.ingest.agency.reading import read_layer, start_decoder
from lanewise.ingest.collisions import reading as collisions
from lanewise.ingest.collisions.grouping import group_rows
from lanewise.ingest.collisions.placing import list_coordinates
from lanewise.ingest.collisions.step import say_unplaced
from lanewise.ingest.destinations.feeds import is_timetable
from lanewise.ingest.destinations.kinds import guess_kind
from lanewise.ingest.destinations.trips import check_trip_columns
from lanewise.ingest.files.archives import make_scratch
from lanewise.ingest.files.layers import Layer, OsmFile, ask_for_crs, parse_crs
from lanewise.ingest.files.opening import open_layer, open_table
from lanewise.ingest.files.roles import PLACE, list_roles
from lanewise.ingest.heights.rasters import FOOT, Raster, open_rasters
from lanewise.ingest.layers.meanings import Question, word_questions
from lanewise.ingest.layers.rows import read_rows
from lanewise.ingest.options import FilePath, Options
from lanewise.ingest.osm.elements import Node, Way
from lanewise.ingest.osm.scanning import scan
from lanewise.ingest.report import Report
from lanewise.rating.criteria import load_criteria
from lanewise.study.spatial.collisions import say_record

SAMPLE_ROWS = 5
CELL_LETTERS = 60


@dataclass
class Preview:
    """One file. `roles` has every role that its columns can take, with its column or "".

    `problem` stops the import; `needs_crs` says that a coordinate system would settle it.
    `questions` say how a street layer's codes are read. Any that `is_open` is the problem.
    """

    input: str
    file: str
    kind: str = ""  # OpenStreetMap, points, lines, areas, table or heights
    rows: int = 0
    columns: list[str] = field(default_factory=list)
    amounts: list[str] = field(default_factory=list)  # the columns of numbers
    sample: list[list[str]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    layers: list[str] = field(default_factory=list)
    crs: str | None = None
    bounds: list[float] | None = None  # west, south, east, north
    point: list[float] | None = None  # somewhere in it, which an OpenStreetMap file has too
    notes: list[str] = field(default_factory=list)
    problem: str | None = None
    needs_crs: bool = False
    questions: list[Question] = field(default_factory=list)
    destination_kind: str = ""  # what a file of destinations seems to hold


def preview_file(path: FilePath, role: str, options: Options) -> Preview:
    """Describe the file given for an input such as "streets". Bad input becomes its `problem`."""
    preview = Preview(role, Path(path).name)
    if role == "destinations":
        preview.destination_kind = guess_kind(preview.file)
    try:
        with make_scratch() as scratch:
            if role == "elevation":
                return _describe_rasters(preview, open_rasters(path, options, scratch))
            read = open_layer if role == "streets" else open_table
            layer = read(path, role, options, scratch)
            if isinstance(layer, OsmFile):
                preview.point = _find_point(layer)
        if isinstance(layer, OsmFile):
            preview.kind = "OpenStreetMap"
        else:
            _describe_table(preview, layer)
            if role == "collisions":
                return _describe_collisions(preview, layer, options)
            _describe_shapes(preview, layer)
            if role == "streets":
                rows = read_rows(layer, options, load_criteria(options.criteria), Report())
                preview.questions = rows.decoder.questions
                preview.problem = word_questions(layer.file, preview.questions)
            elif role == "destinations" and is_timetable(layer.table):
                preview.destination_kind = "transit"
            elif role == "trips":
                check_trip_columns(layer)
            elif role in ("traffic", "bikeways"):
                decoder = start_decoder(layer, options, report := Report())
                preview.questions = decoder.questions  # filled in even if reading then fails
                preview.notes.append(say_taken(read_layer(decoder)))
                preview.notes += report.warnings + report.notes
    except StudyError as error:
        preview.problem = str(error)
    return preview


def _describe_collisions(preview: Preview, layer: Layer, options: Options) -> Preview:
    """Which of them lie in the city, and in what unstated system, only the import can tell."""
    decoder = collisions.start_decoder(layer, options, report := Report())
    preview.questions = decoder.questions
    rows, places = collisions.read_rows(decoder), list_coordinates(layer, options)
    if not places and "id" not in layer.roles:
        raise StudyError(say_unplaced(layer))
    if not places:
        preview.notes.append("It has no places, so add the file of crashes that has them.")
    elif crs := places[0].crs:
        preview.kind, preview.crs = "points", parse_crs(crs, layer.file).name
    else:
        preview.kind = "points"
        preview.notes.append(
            "It does not say what coordinate system it is in. Give its EPSG code, or the import "
            "will look for one that lays it on the streets."
        )
    lon, lat = places[0].xy.T if places else (np.nan, np.nan)
    rows = rows.assign(file=0)
    found = group_rows(rows.assign(lon=lon, lat=lat), rows[:0])
    if len(own := found[found["cyclist"] != 0]):
        preview.notes.append(say_record(own.assign(cyclist=own["cyclist"] == 1)))
    else:
        preview.notes.append("No collision in it was found to involve a cyclist.")
    preview.notes += report.warnings
    return preview


def _describe_rasters(preview: Preview, rasters: list[Raster]) -> Preview:
    preview.kind, placed = "heights", [raster for raster in rasters if raster.crs]
    if len(placed) < len(rasters):
        preview.notes.append(
            "It does not say what coordinate system it is in. Give its EPSG code, or the import "
            "will look for one that lays it over the streets."
        )
    if placed and (first := placed[0]).crs:
        corners = np.vstack([r.to_degrees(np.array([[0, 0], r.shape])) for r in placed])
        if np.isfinite(corners).all():
            preview.bounds = [*corners.min(axis=0).round(5), *corners.max(axis=0).round(5)]
        preview.crs, unit = first.crs.name, "feet" if abs(first.unit - FOOT) < 0.001 else "metres"
        tiles = f"{len(rasters):,} tiles with cells" if len(rasters) > 1 else "Cells"
        preview.notes.append(f"{tiles} of {first.measure_cell():.3g} m, and heights in {unit}.")
    return preview


def _find_point(source: OsmFile) -> list[float] | None:
    """Return where its first signal or street is. Faults are left for the import to explain."""
    with suppress(StudyError), closing(scan(source, "highway")) as found:
        for element in found:
            if isinstance(element, Node):
                return [element.lon, element.lat]
            if isinstance(element, Way) and (points := element.list_points()):
                return list(points[0])
    return None


def _describe_table(preview: Preview, layer: Layer) -> None:
    rows = layer.table.rows
    preview.kind, preview.rows, preview.columns = "table", len(rows), rows.columns.tolist()
    preview.sample = [[c[:CELL_LETTERS] for c in row] for row in rows[:SAMPLE_ROWS].to_numpy()]
    has_own_shapes = layer.shapes is not None and not layer.roles.keys() & PLACE
    roles = [role for role in list_roles(layer.input) if not (has_own_shapes and role in PLACE)]
    preview.roles = {role: layer.roles.get(role, "") for role in roles}
    preview.layers, preview.notes = list(layer.choices), [*layer.table.warnings, *layer.table.notes]
    if layer.input == "zones":
        places = {layer.roles.get(role) for role in ("id", *PLACE)}
        preview.amounts = [
            c for c in rows.columns if c not in places and layer.table.holds_numbers(c)
        ]


def _describe_shapes(preview: Preview, layer: Layer) -> None:
    if layer.shapes is None and layer.input in ("zones", "trips"):
        return  # it may be joined to another file
    if layer.shapes is not None:
        preview.kind = ("points", "lines", "areas")[shapely.get_dimensions(layer.shapes).max()]
        preview.needs_crs = True
        if layer.crs is None:
            raise StudyError(ask_for_crs(layer))
        preview.crs = parse_crs(layer.crs, layer.file).name
    preview.bounds = shapely.total_bounds(layer.to_degrees()).round(5).tolist()
    preview.point = np.reshape(preview.bounds, (2, 2)).mean(axis=0).tolist()
    preview.needs_crs = False
    needed = {"streets": "lines", "projects": "lines", "signals": "points", "boundary": "areas"}
    needed["bikeways"] = "lines"
    if layer.input == "projects" and preview.kind == "points":
        return  # crossings
    if needed.get(layer.input, preview.kind) != preview.kind:
        layer.list_parts(needed[layer.input])
