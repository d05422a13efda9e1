"""Where a police file's rows are. Such files often hold several pairs of coordinates, with gaps."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer, parse_crs
from lanewise.ingest.options import Options, choose
from lanewise.ingest.report import Report
from lanewise.study.sheets.cells import detect_decimal, spell_name, spell_number
from lanewise.study.spatial.street_map import StreetMap

NEAR_METRES = 250  # from a street: a collision further off is not of this study
ON_STREET_METRES = 15
TRIED_POINTS = 300
WEB_MERCATOR = 3857
# Each way to spell an x in a column's name, with its y. Degrees come first.
AXES = (
    (r"longitud[eo]?|long|lon|lng", r"latitud[eo]?|lat"),
    (r"la?engengrad", r"breitengrad"),
    (r"easting|east|rechtswert", r"northing|north|hochwert"),
    (r"x", r"y"),
)
ACCOUNTANTS_MINUS = re.compile(r"^\((.*)\)$|^(.+)-$")
LAT_LON = re.compile(r"^[(\[]?\s*(-?\d{1,2}\.\d{3,})\s*[,; ]\s*(-?\d{1,3}\.\d{3,})\s*[)\]]?$")


class Coordinates(NamedTuple):
    """`crs` is None where the file does not say and they are not degrees."""

    label: str
    xy: np.ndarray
    crs: str | None


def list_pairs(columns: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the columns whose names differ only as an x's and a y's do."""
    names = {column: spell_name(column) for column in columns}
    for x, y in AXES:
        stems = {re.sub(y, "#", n, count=1): c for c, n in names.items() if re.search(y, n)}
        for column, name in names.items():
            if re.search(x, name) and (other := stems.get(re.sub(x, "#", name, count=1))):
                yield column, other


def list_coordinates(layer: Layer, options: Options) -> list[Coordinates]:
    """Return each source of places that the file has, the most trusted first."""
    rows, given = layer.table.rows, choose(options.crs, layer.input, layer.file)
    found = []
    if layer.shapes is not None:
        xy = shapely.bounds(shapely.centroid(layer.shapes))[:, :2]
        found.append(Coordinates("its shapes", xy, layer.crs))
    pairs = [(layer.roles["lon"], layer.roles["lat"])] if {"lon", "lat"} <= {*layer.roles} else []
    chosen = {**options.columns.get(layer.input, {}), **options.columns.get(layer.file, {})}
    if not {"lon", "lat"} & {*chosen}:
        pairs += list_pairs(list(rows.columns))
    read = {
        f"'{x}' and '{y}'": np.column_stack([_read_axis(rows[x]), _read_axis(rows[y])])
        for x, y in dict.fromkeys(pairs)
    }
    for column in () if read or found else rows.columns:
        if any(map(LAT_LON.match, rows[column].iloc[:50])):
            read[f"'{column}'"] = rows[column].str.extract(LAT_LON).to_numpy(float)[:, ::-1]
    for label, xy in read.items():
        xy = np.where((xy == 0).all(axis=1, keepdims=True), np.nan, xy)  # 0, 0 is "not known"
        if len(known := xy[np.isfinite(xy).all(axis=1)]):
            is_degrees = np.median(np.abs(known), axis=0).max() <= 180
            crs = "EPSG:4326" if is_degrees else given or options.crs.get("any")
            found.append(Coordinates(label, xy, crs))
    return sorted(found, key=lambda own: own.crs is None)


def _read_axis(cells: pd.Series) -> np.ndarray:
    """A cell that is no number has no place."""
    distinct = cells.unique().tolist()
    mark = detect_decimal(distinct) or "."
    if mark == "." and "," not in "".join(distinct):
        numbers = pd.to_numeric(cells, errors="coerce")
        if numbers.notna().sum() == (cells != "").sum():
            return numbers.to_numpy(dtype=float)
    signed = {cell: ACCOUNTANTS_MINUS.sub(r"-\1\2", cell) for cell in distinct}
    read = {cell: float(spell_number(text, mark) or "nan") for cell, text in signed.items()}
    return cells.map(read).to_numpy(dtype=float)


def place_rows(
    layer: Layer, sources: list[Coordinates], streets: StreetMap, report: Report
) -> np.ndarray:
    """Return each row's longitude and latitude: NaN for no place, and infinite for a far one."""
    lonlat = np.full((len(layer.table.rows), 2), np.nan)
    for label, xy, crs in sources:
        if not (is_open := ~np.isfinite(lonlat[:, 0]) & np.isfinite(xy).all(axis=1)).any():
            continue
        if crs is None and not np.isnan(lonlat[is_open, 0]).any():
            continue  # better coordinates have put these rows elsewhere
        system = parse_crs(crs, layer.file) if crs else _infer_system(xy, streets)
        if system is None:
            if np.isnan(lonlat).all() and label == sources[-1].label:
                x, y = xy[is_open][0]
                raise StudyError(
                    f"{layer.file} does not say what coordinate system (CRS) {label} are in, and "
                    f"none that is used here lays them on the streets. The first was read as "
                    f"{x:.10g}, {y:.10g}. If that is right, give the EPSG code, as in --crs "
                    "collisions=EPSG:27700. If not, save the file with no thousands separators."
                )
            continue
        found, slip = _place(xy, system, streets)
        if np.isfinite(found[is_open, 0]).any():
            guess = f", as {system.name}, which lays them on the streets" * (crs is None)
            report.notes.append(f"{layer.file}: places were read from {label}{guess}{slip}.")
        lonlat[is_open] = found[is_open]
    return lonlat


def _place(xy: np.ndarray, crs: CRS, streets: StreetMap) -> tuple[np.ndarray, str]:
    """Return the points in degrees, and what had to be put right for any to be near a street."""
    transform = Transformer.from_crs(crs, 4326, always_xy=True).transform
    readings = {"": xy, ", with x and y swapped": xy[:, ::-1]}
    if crs.is_geographic:
        readings[", with the longitudes' missing minus sign"] = xy * [-1, 1]
    for slip, own in readings.items():
        lonlat = np.column_stack(transform(*own.T))
        if (is_near := _flag_near(lonlat, streets, NEAR_METRES)).any():
            return np.where(is_near[:, None], lonlat, np.inf), slip
    return np.full_like(xy, np.inf), ""


def _flag_near(lonlat: np.ndarray, streets: StreetMap, metres: float) -> np.ndarray:
    low, high = streets.lonlat.min(axis=0) - 0.05, streets.lonlat.max(axis=0) + 0.05
    rows = np.flatnonzero(((lonlat >= low) & (lonlat <= high)).all(axis=1))
    points = shapely.points(streets.plane.to_metres(lonlat[rows]))
    near = streets.tree.query_nearest(points, max_distance=metres, all_matches=False)[0]
    return np.isin(np.arange(len(lonlat)), rows[near])


def _infer_system(xy: np.ndarray, streets: StreetMap) -> CRS | None:
    """Return the system, of those meant for the city, that puts the most points on its streets.

    A wrong one may scatter a country's points over the city, but few of them land on a street.
    """
    lon, lat = streets.plane.centre
    listed = query_crs_info("EPSG", PJType.PROJECTED_CRS, AreaOfInterest(lon, lat, lon, lat))
    corners = np.array([streets.lonlat.min(axis=0), streets.lonlat.max(axis=0)])
    best, most = None, 0.0
    for code in dict.fromkeys([WEB_MERCATOR, *sorted(int(info.code) for info in listed)]):
        crs = CRS.from_epsg(code)
        with suppress(ProjError):  # a method that PROJ lists but cannot compute
            # The projection alone is quick to set up, and is right to within a datum's shift.
            rough = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
            box = np.array(rough.transform_bounds(*corners.ravel())).reshape(2, 2)
            inside = xy[((xy >= box[0] - 500) & (xy <= box[1] + 500)).all(axis=1)]
            if not len(inside):
                continue
            tried = inside[:: len(inside) // TRIED_POINTS + 1]
            lonlat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*tried.T)
            on, near = (
                _flag_near(np.column_stack(lonlat), streets, metres).sum()
                for metres in (ON_STREET_METRES, NEAR_METRES)
            )
            if on > 0.6 * near and (count := on * len(inside) / len(tried)) > most:
                best, most = crs, count
    return best
