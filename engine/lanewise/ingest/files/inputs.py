"""All of an import's files, opened."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer, OsmFile
from lanewise.ingest.files.opening import open_frame, open_layer, open_people, open_table
from lanewise.ingest.heights.rasters import Raster, open_rasters
from lanewise.ingest.options import INPUTS, Files, Options, Source, is_path
from lanewise.ingest.osm.graph_tags import GRAPH_NAME
from lanewise.ingest.osm.graphs import is_graph, read_graph


@dataclass(frozen=True)
class Inputs:
    streets: Layer | OsmFile | None  # an update may keep its own
    zones: list[Layer]
    boundary: Layer | None
    signals: Layer | None
    projects: Layer | None
    traffic: list[Layer]
    bikeways: Layer | None
    elevation: list[Raster] = field(default_factory=list)
    destinations: Sequence[tuple[str, Layer]] = ()  # each with its kind
    trips: Layer | None = None
    stations: Layer | None = None
    collisions: Sequence[Layer] = ()  # their own step reports on them, so `layers` leaves them out

    @property
    def layers(self) -> list[Layer]:
        opened = (self.streets, *self.zones, self.boundary, self.signals, self.projects)
        opened += (*self.traffic, self.bikeways, self.trips, self.stations)
        opened += tuple(layer for _, layer in self.destinations)
        return [layer for layer in opened if isinstance(layer, Layer)]


def open_inputs(files: Files, options: Options, scratch: Path) -> Inputs:
    given = files.list_paths()
    names = _name_inputs(given)
    for key in (*options.columns, *options.crs, *options.layers):
        if key not in (*INPUTS, *names, "any"):
            raise StudyError(
                f"An option is given for '{key}', which is not one of: "
                f"{', '.join((*INPUTS, *names))}."
            )
    streets: Layer | OsmFile | None = None
    if is_path(files.streets):
        streets = open_layer(files.streets, "streets", options, scratch)
    elif is_graph(files.streets):
        streets = read_graph(files.streets, options)
    elif files.streets is not None:
        streets = open_frame(files.streets, names[0], "streets", options)
    layers = [
        open_table(source, role, options, scratch)
        if is_path(source)
        else open_frame(source, name, role, options)
        for (role, source), name in zip(given, names, strict=True)
        if role not in ("streets", "elevation")
    ]
    by_input = {layer.input: layer for layer in layers}
    zones, traffic = (
        [layer for layer in layers if layer.input == role] for role in ("zones", "traffic")
    )
    boundary, signals, projects = map(by_input.get, ("boundary", "signals", "projects"))
    rasters = [r for path in files.elevation for r in open_rasters(path, options, scratch)]
    inputs = Inputs(streets, zones, boundary, signals, projects, traffic, by_input.get("bikeways"))
    if files.stations is not None and files.trips is None:
        raise StudyError("Stations only say where trips start and end. Give the trips as well.")
    kinds = [kind for kind, sources in files.destinations.items() for _ in sources]
    places = zip(kinds, (layer for layer in layers if layer.input == "destinations"), strict=True)
    trips, stations = by_input.get("trips"), by_input.get("stations")
    police: list[Layer] = []
    crashes = (layer for layer in layers if layer.input == "collisions")
    for source, layer in zip(files.collisions, crashes, strict=True):
        police += [layer, *open_people(source, layer, options, scratch)]
    inputs = replace(inputs, elevation=rasters, collisions=police)
    return replace(inputs, destinations=list(places), trips=trips, stations=stations)


def _name_inputs(given: list[tuple[str, Source]]) -> list[str]:
    """Return what messages and options call each: a file's name, or such as "zones frame 2"."""
    names, seen = [], Counter[str]()
    for role, source in given:
        seen[role] += 1
        if is_path(source):
            names.append(Path(source).name)
        elif is_graph(source) and role == "streets":
            names.append(GRAPH_NAME)
        else:
            names.append(f"{role} frame" + f" {seen[role]}" * (seen[role] > 1))
    return names
