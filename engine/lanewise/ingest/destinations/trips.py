"""A table of trips, such as commuters, pupils or bike-share rides, as trips between zones.

Each row has an origin and a destination, and counts 1 unless a column says how many. The ends are,
in this order of choice: ids in a file of stations, two pairs of coordinates, zone ids, or the ends
of a line. A point goes to the zone that it is in or nearest to, if it is within `snap_metres` of a
street. Census block ids go to the zone whose id begins them. Repeats are added up.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.files.opening import read_axis
from lanewise.ingest.options import Options, choose
from lanewise.ingest.report import Report
from lanewise.study import Study
from lanewise.study.sheets.cells import loosen_id
from lanewise.study.spatial.street_map import draw_zones, map_streets
from lanewise.words import write_amount, write_count

ENDS = ("origin", "destination")
UNKNOWN, FAR = -1, -2  # in place of a zone's row


def check_trip_columns(layer: Layer) -> None:
    """Raise StudyError unless the table says where its trips start and end, and how many."""
    if not (_has_ids(layer) or _has_coordinates(layer) or _has_lines(layer)):
        raise StudyError(
            f"{layer.file} has no columns that look like an origin and a destination. Its columns "
            f"are: {', '.join(layer.table.rows.columns[:30])}. Say which they are, as in --column "
            "origin=HOME --column destination=WORK, or give origin_lon, origin_lat and so on."
        )
    _read_counts(layer)


def place_trips(
    study: Study, layer: Layer, stations: Layer | None, options: Options, report: Report
) -> Study:
    """Return the study with these trips in place of any that it had."""
    counts = _read_counts(layer)
    start, end = (_find_zones(study, layer, side, stations, options) for side in ENDS)
    is_unknown = (start == UNKNOWN) | (end == UNKNOWN)
    is_kept = (start >= 0) & (end >= 0)
    if not counts[is_kept].any():
        raise _refuse_all(study, layer, stations, is_unknown=bool(is_unknown.all()))
    known = stations.file if stations else "the study's zones"
    report.drop("trip", f"an end is blank, or not in {known}", counts[is_unknown].sum())
    far = f"an end is more than {options.snap_metres:,.0f} m from the streets"
    report.drop("trip", far, counts[~is_kept & ~is_unknown].sum())
    if (share := counts[~is_kept].sum() / counts.sum()) > 0.5:
        report.warn(f"{share:.0%} of the trips in {layer.file} have an end outside the study.")

    if "trips" in layer.roles:
        report.drop("row", f"in {layer.file}, with a count of 0 or none", (counts == 0).sum())
    else:
        report.notes.append(
            f"Each row of {layer.file} was taken as one trip. If a column counts them, say so, as "
            "in --column trips=COLUMN."
        )

    rows = pd.DataFrame({"origin": start, "destination": end, "weight": counts})
    trips = rows[is_kept & (counts > 0)].groupby(list(ENDS), as_index=False).sum()
    within = trips["weight"][trips["origin"] == trips["destination"]].sum()
    report.figures["trips"] = float(trips["weight"].sum())
    report.summary.append(
        f"{layer.file} gives {write_amount(trips['weight'].sum())} trips between "
        f"{write_count(len(trips), 'pair')} of zones, {write_amount(within)} of them within one "
        "zone. They are what the score counts, unless a kind of destination is chosen."
    )
    ids = study.zones["zone"].array
    return replace(study, trips=trips.assign(**{k: ids[trips[k].to_numpy()] for k in ENDS}))


def _has_ids(layer: Layer) -> bool:
    return all(side in layer.roles for side in ENDS)


def _has_coordinates(layer: Layer) -> bool:
    return all(f"{side}_{axis}" in layer.roles for side in ENDS for axis in ("lon", "lat"))


def _has_lines(layer: Layer) -> bool:
    return layer.shapes is not None and shapely.get_dimensions(layer.shapes).max() == 1


def _read_counts(layer: Layer) -> np.ndarray:
    if "trips" not in layer.roles:
        return np.ones(len(layer.table.rows))
    counts = layer.read_amounts(column := layer.roles["trips"]).fillna(0)
    if (counts < 0).any():
        raise StudyError(
            f"{layer.file}, row {(counts < 0).idxmax()}, field '{column}': a number of trips "
            "cannot be below 0. Correct it, or empty the cell."
        )
    return counts.to_numpy()


def _find_zones(
    study: Study, layer: Layer, side: str, stations: Layer | None, options: Options
) -> np.ndarray:
    """By row: the zone at this end of the trip."""
    if stations is not None and _has_ids(layer):
        if "id" not in stations.roles:
            raise StudyError(
                f"No column of {stations.file} looks like an id. Say which it is, as in "
                "--column stations:id=CODE."
            )
        zones = _locate(study, shapely.centroid(stations.to_degrees()), options.snap_metres)
        return np.append(zones, UNKNOWN)[_match(layer.read_text(side), stations.read_text("id"))]
    if _has_coordinates(layer):
        return _locate(study, _read_points(layer, side, options), options.snap_metres)
    if _has_ids(layer):
        rows = _match(layer.read_text(side), study.zones["zone"])
        if (rows >= 0).any() or not _has_lines(layer):
            return rows
    lines = shapely.line_merge(layer.to_degrees(), directed=True)
    return _locate(study, shapely.get_point(lines, -ENDS.index(side)), options.snap_metres)


def _match(ids: pd.Series, known: pd.Series) -> np.ndarray:
    """Return each id's row among the known ones, or UNKNOWN."""
    exact = {id_: row for row, id_ in enumerate(known.tolist()) if id_}
    loose = {loosen_id(id_): row for id_, row in exact.items()}
    lengths = {len(id_) if id_.isdecimal() else 0 for id_ in exact}
    digits = min(lengths) if len(lengths) == 1 and min(lengths) >= 11 else None  # a US tract's

    def find(id_: str) -> int:
        return exact.get(id_, loose.get(loosen_id(id_), exact.get(id_[:digits], UNKNOWN)))

    number, distinct = pd.factorize(ids)
    return np.array([find(id_) for id_ in distinct], int)[number]


def _read_points(layer: Layer, side: str, options: Options) -> np.ndarray:
    xy = np.column_stack([read_axis(layer, layer.roles[f"{side}_{a}"]) for a in ("lon", "lat")])
    is_blank = np.isnan(xy).any(axis=1)
    points = np.where(is_blank, np.array(None), np.asarray(shapely.points(xy)))
    in_degrees = is_blank.all() or np.median(np.abs(xy[~is_blank])) <= 180
    crs = choose(options.crs, "trips", layer.file)
    crs = crs or ("EPSG:4326" if in_degrees else options.crs.get("any"))
    return replace(layer, shapes=points, crs=crs).to_degrees()


def _locate(study: Study, points: np.ndarray, most: float) -> np.ndarray:
    """Return each point's zone, FAR, or UNKNOWN where there is no point."""
    streets, zones = map_streets(study), np.full(len(points), UNKNOWN)
    lonlat, drawn = shapely.get_coordinates(points, return_index=True)
    distinct, number = np.unique(lonlat, axis=0, return_inverse=True)
    flat = np.asarray(shapely.points(streets.plane.to_metres(distinct)))
    near = streets.tree.query_nearest(flat, max_distance=most, all_matches=False)[0]
    outlines = shapely.STRtree(shapely.transform(draw_zones(study), streets.plane.to_metres))
    found = np.full(len(flat), FAR)
    found[near] = outlines.query_nearest(flat[near], all_matches=False)[1]
    zones[drawn] = found[number]
    return zones


def _refuse_all(
    study: Study, layer: Layer, stations: Layer | None, *, is_unknown: bool
) -> StudyError:
    if is_unknown and _has_ids(layer):
        known = stations.read_text("id") if stations else study.zones["zone"]
        remedy = "" if stations else " If they are stations, give their places with --stations."
        return StudyError(
            f"No trip in {layer.file} has both ends in {stations.file if stations else 'the zones'}"
            f". Its ids are like {layer.read_text('origin').iloc[0]!r}, and those are like "
            f"{known.iloc[0]!r}.{remedy}"
        )
    lon, lat = map_streets(study).plane.centre
    return StudyError(
        f"{layer.file} counts no trip with both ends near the streets, which are around longitude "
        f"{lon:.3f}, latitude {lat:.3f}. Check that it is of this city, which columns are lon and "
        "lat, and its coordinate system (CRS)."
    )
