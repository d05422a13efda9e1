"""Making a study from a planner's files."""

from collections.abc import Mapping, Sequence
from typing import Any

from lanewise.errors import StudyError
from lanewise.ingest.building import OnStep, build
from lanewise.ingest.files.archives import make_scratch
from lanewise.ingest.files.inputs import open_inputs
from lanewise.ingest.options import (
    FilePath,
    Files,
    Source,
    read_options,
)
from lanewise.progress_bar import show_progress
from lanewise.study import Study


@show_progress
def import_study(
    streets: Source,
    zones: Source | Sequence[Source] = (),
    *,
    boundary: Source | None = None,
    signals: Source | None = None,
    projects: Source | None = None,
    traffic: Source | Sequence[Source] = (),
    bikeways: Source | None = None,
    elevation: FilePath | Sequence[FilePath] = (),
    destinations: Mapping[str, Source | Sequence[Source]] | None = None,
    trips: Source | None = None,
    stations: Source | None = None,
    collisions: Source | Sequence[Source] = (),
    progress: OnStep | None = None,
    **options: Any,
) -> Study:
    """Make a study from streets and zones. Its report is in `settings.extra["import_report"]`.

    Each input is a file's path, a GeoDataFrame in any CRS, or a DataFrame. A frame's named index
    counts as a column, and messages number its rows from 1.

    Args:
        streets: An OpenStreetMap file, a layer of lines, or an OSMnx graph. A graph is best made
            after `keep_osmnx_tags()`, with `simplify=False`.
        zones: Points or areas with residents and jobs. In a list, tables are joined by id to the
            one that has shapes. Default: a grid, estimated from the streets.
        boundary: The area to plan for. Default: all of the streets.
        signals: Points with traffic signals, beside any that the streets have. Default: none.
        projects: Your own candidate projects. Default: corridors of high-stress streets.
        traffic: Counts, measured speeds, signals or all-way stops, as points or lines. One input
            or a list. Default: none.
        bikeways: Lines with the type of each existing bikeway. Default: those of the streets.
        elevation: A GeoTIFF of the ground's height, or its tiles in a list, a zip or a folder.
            Default: none, so the city is flat.
        destinations: Points, areas or a GTFS timetable by kind, as `{"schools": frame}`. Default:
            the schools, groceries, health, parks and transit of an OpenStreetMap file.
        trips: A table of origins and destinations, by zone, station or coordinates, with or
            without counts. Default: none, so all pairs of zones count.
        stations: The points that the trips' ids stand for, or a GBFS feed. Default: the zones.
        collisions: A police file, with a row for each crash or each person. In a list, tables of
            people are joined by the crash's id. Default: none.
        progress: Called with each step's name and the fraction done. Default: a bar in Jupyter.
        **options: Any of those below. `columns`, `crs` and `layers` are keyed by an input, such as
            "zones", or by a file's name.
        name: The study's name. Default: from the street file's.
        columns: Which column has a role, as in `{"zones": {"jobs": "EMP"}}`. Default: guessed.
        meanings: What a file's codes mean, as in `{"road_class": {"A": "primary"}}`. Default:
            guessed.
        crs: Coordinate systems, as in `{"zones": "EPSG:27700"}`. A lone one is for inputs that
            state none. Default: each input's own.
        layers: The layer or sheet to read, as in `{"zones": "2021"}`. Default: the likeliest.
        encoding: The encoding of text files. Default: guessed.
        decimal: The decimal mark, "." or ",". Default: guessed.
        opportunity: What to count: a column of the zones, a kind of destination or a mix. Default:
            jobs, or else residents.
        buffer_metres: How far beyond the boundary streets are kept, in metres. Default: 2000.
        snap_metres: How far a zone may be from its street, in metres. Default: 500.
        riding_kmh: The riding speed, in km/h. Default: 15.
        speed_unit: The unit of a layer's speeds, "km/h" or "mph". Default: guessed.
        height_unit: The unit of the elevation, "m" or "ft". Default: as its file says.
        driving_side: "right" or "left". Default: by where the city is.
        junctions: Where a layer's lines join: at "ends", shared "vertices" or all "crossings".
            Default: "auto".
        crossings: "by-size" lets riders cross small roads with no signal, and assumes the signals
            that the map is likely to lack. "strict" does neither. Default: "by-size".
        criteria: Values to lay over those of the stress criteria, as in
            `{"speed_over_limit_kmh": 5}`. Default: none.
        ratings: Stress from 0 to 4 by street, as in `{"High St": 2, "way 123": 4}`. Default: none.
        costs: A cost book, to plan in money: "uk", "us", "auto" for the one that suits the place,
            a JSON, CSV or Excel file, or the values that differ, as in `{"contingency": 0.2,
            "treatments": {"track": {"price": 1200}}}`. Default: "lane-km".
        unit_costs: Instead of a book, money per lane-km by road class, as in `{"other": 400000}`.
            Default: none.
        cost_unit: The name of that money, such as "EUR". Default: the projects', if stated.
        credits: Lines that credit the data. Default: OpenStreetMap's, if it was used.

    Raises:
        StudyError: If an input cannot be used. The message names its row, field and the remedy.
    """
    if streets is None:
        raise StudyError("An import needs streets. Give a street file, a GeoDataFrame or a graph.")
    files = Files.read(locals())
    chosen = read_options(options)
    step = progress or (lambda stage, fraction: None)
    with make_scratch() as scratch:
        step("Opening the files", 0)
        return build(open_inputs(files, chosen, scratch), None, chosen, step)
