"""Giving a study its destinations: from files, from the map, or those that it had.

Every update finds their nodes again. A place from a file that has no street near is kept, with no
`node`, in case later streets reach it. The map's places of a kind stay until a map has others, and
a file's stay until another file gives that kind.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import Plane
from lanewise.ingest.destinations.entrances import find_entrances
from lanewise.ingest.destinations.feeds import STOP_METRES, is_timetable
from lanewise.ingest.destinations.kinds import KINDS
from lanewise.ingest.destinations.mapped import MAPPED, PLACE_COLUMNS, merge_places, read_mapped
from lanewise.ingest.files.inputs import Inputs
from lanewise.ingest.files.layers import Layer, OsmFile
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.ingest.zones.snap import OUTLINE_DEGREES
from lanewise.study import Study
from lanewise.study.destinations import draw_destinations
from lanewise.study.opportunities import count_destinations
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_count, write_list

MOST_RESIDENTS_EACH = 50_000  # with fewer schools or groceries than this, the map must lack them
MARKED_DEGREES = 0.05  # places left out further from the streets would shrink the report's map


def list_kinds(inputs: Inputs, previous: Study | None) -> set[str]:
    """Name the kinds that the study may turn out to have."""
    earlier = count_destinations(previous) if previous else {}
    return {*KINDS, *earlier, *(kind for kind, _ in inputs.destinations)}


def read_own_places(inputs: Inputs, report: Report) -> list[pd.DataFrame]:
    """Return the places in each of the city's files, with each `shape` in degrees."""
    tables = []
    for kind, layer in inputs.destinations:
        shapes = shapely.make_valid(shapely.force_2d(layer.to_degrees()))
        is_drawn = shapely.get_num_coordinates(shapes) > 0
        report.drop("row", f"in {layer.file}, with no place given", (~is_drawn).sum())
        report.finish(f"destinations {kind}")
        cells = (kind, layer.read_text("name").to_numpy(), layer.file, shapes)
        tables.append(pd.DataFrame(dict(zip(PLACE_COLUMNS, cells, strict=True)))[is_drawn])
    return tables


def place_destinations(
    study: Study,
    own: list[pd.DataFrame],
    inputs: Inputs,
    previous: Study | None,
    options: Options,
    report: Report,
) -> Study:
    """Return the study with its destinations. `own` is from `read_own_places`."""
    plane = map_streets(study).plane
    own = [
        _merge_stops(table, layer, plane).assign(file=number)
        for number, (table, (_, layer)) in enumerate(zip(own, inputs.destinations, strict=True))
    ]
    places = _gather(own, inputs, previous, plane)
    if places.empty:
        return replace(study, destinations=None)
    most = options.snap_metres / 2
    # As they will be stored, so that an update finds the same entrances.
    outlines = shapely.to_wkt(shapely.simplify(places["shape"].to_numpy(), OUTLINE_DEGREES), 6)
    places = places.assign(geometry=outlines)
    entrances = find_entrances(study, shapely.from_wkt(outlines), most, options.riding_kmh)
    is_placed = np.isin(np.arange(len(places)), entrances["place"])
    for _, rows in places.groupby("file").indices.items():
        if not is_placed[rows].any():
            raise _refuse_far(places.iloc[rows[0]], plane, most)
    is_mapped = (places["source"] == MAPPED).to_numpy()
    _report_far(places[~is_placed & ~is_mapped], study, most, report)

    places = places[is_placed | ~is_mapped]
    numbers = places.groupby("kind").cumcount() + 1
    table = places.assign(destination=places["kind"] + " " + numbers.astype("str"))
    table = table.join(entrances.set_index("place"))
    table = table.fillna({"node": "", "access_minutes": 0.0})
    table.loc[table["destination"].duplicated().to_numpy(), "geometry"] = ""
    columns = ["destination", "kind", "name", "node", "access_minutes", "source", "geometry"]
    table = table[columns].reset_index(drop=True)
    study = replace(study, destinations=table if len(table) else None)
    _report_kinds(study, report)
    return study


def _merge_stops(places: pd.DataFrame, layer: Layer, plane: Plane) -> pd.DataFrame:
    return merge_places(places, plane, STOP_METRES) if is_timetable(layer.table) else places


def _gather(
    own: list[pd.DataFrame], inputs: Inputs, previous: Study | None, plane: Plane
) -> pd.DataFrame:
    """Take each kind from the first that has it: new files, old files, the new map, the old."""
    earlier = pd.DataFrame(columns=[*PLACE_COLUMNS, "file"])
    if previous is not None and previous.destinations is not None:
        earlier = draw_destinations(previous).reindex(columns=earlier.columns)
    was_mapped = earlier["source"] == MAPPED
    mapped = [read_mapped(inputs.streets, plane)] if isinstance(inputs.streets, OsmFile) else []
    taken, kinds = list(own), {kind for kind, _ in inputs.destinations}
    for table in (earlier[~was_mapped], *mapped, earlier[was_mapped]):
        taken.append(table[~table["kind"].isin(kinds)])
        kinds |= set(table["kind"])
    places = pd.concat(taken, ignore_index=True).fillna({"name": "", "source": ""})
    return places.astype(dict.fromkeys(("kind", "name", "source"), "str"))


def _refuse_far(first: pd.Series, plane: Plane, most: float) -> StudyError:
    (lon, lat), point = plane.centre, first["shape"].centroid
    is_swapped = abs(point.x - lat) + abs(point.y - lon) < 2
    remedy = "Check that it is of this city, and its coordinate system (CRS)."
    return StudyError(
        f"No place in {first['source']} is within {most:,.0f} m of a street. The streets are "
        f"around longitude {lon:.3f}, latitude {lat:.3f}, and its first place is at {point.x:.3f}, "
        f"{point.y:.3f}. {'Its lon and lat columns look swapped.' if is_swapped else remedy}"
    )


def _report_far(far: pd.DataFrame, study: Study, most: float, report: Report) -> None:
    why = f"more than {most:,.0f} m from a street that riders could reach"
    for source, count in far["source"].value_counts(sort=False).items():
        report.drop("place", f"in {source or 'destinations.csv'}, {why}", count)
    lonlat, centres = map_streets(study).lonlat, shapely.centroid(far["shape"].to_numpy())
    around = shapely.box(*lonlat.min(axis=0) - MARKED_DEGREES, *lonlat.max(axis=0) + MARKED_DEGREES)
    is_shown = shapely.intersects(around, centres)
    names = far["name"].mask(far["name"] == "", far["kind"])[is_shown]
    report.draw("far place", centres[is_shown], [f"{name}: {why}" for name in names])


def _report_kinds(study: Study, report: Report) -> None:
    report.figures["destinations"] = counts = count_destinations(study)
    if not counts or study.destinations is None:
        return
    sources = study.destinations.groupby("kind")["source"].unique()
    listed: dict[str, list[str]] = {}
    for kind, count in counts.items():
        source = write_list([name for name in sources[kind] if name]) or "destinations.csv"
        listed.setdefault(source, []).append(f"{kind} {count:,}")
    said = [f"{', '.join(kinds)}, from {source}" for source, kinds in listed.items()]
    report.summary.append(f"Destinations: {'; '.join(said)}.")
    residents = study.zones["population"].sum() if "population" in study.zones else 0
    for kind, count in counts.items():
        if kind in study.zones:
            report.notes.append(
                f"The zones have a column '{kind}', which is counted in place of the destinations "
                "of that kind. Give them another kind to count them."
            )
        is_few = kind != "transit" and kind in KINDS and residents > MOST_RESIDENTS_EACH * count
        if is_few and MAPPED in sources[kind]:
            report.notes.append(
                f"The street file has only {write_count(count, 'place')} of the kind '{kind}' for "
                f"{residents:,.0f} residents, so it probably lacks most of them. Give the city's "
                f"own, as in --destinations {kind}=FILE."
            )
