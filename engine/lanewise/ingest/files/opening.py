"""Opening any supported file: finding its format, its likeliest layer and its shapes."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files import gis
from lanewise.ingest.files.archives import unpack
from lanewise.ingest.files.layers import Layer, OsmFile
from lanewise.ingest.files.roles import assign_roles
from lanewise.ingest.limits import check_limit
from lanewise.ingest.options import FilePath, Options, choose
from lanewise.study.checks import read_wkt
from lanewise.study.tables import WORKBOOK_MARKS, read_table

SHAPE_WANTED = {
    "streets": "Line|Curve",
    "projects": "Line|Curve",
    "signals": "Point",
    "boundary": "Polygon|Surface",
    "zones": "Polygon|Surface|Point",
}


def open_layer(path: FilePath, role: str, options: Options, scratch: Path) -> Layer | OsmFile:
    """Open the file given for an input such as "streets", and guess its columns' roles."""
    file = Path(path).name
    wanted = choose(options.layers, role, file)
    found: list[tuple[str, Path, str, str, int]] = []
    for name, dataset in unpack(Path(path), scratch).items():
        kind = _detect_format(dataset, name)
        if kind != "gdal":
            found.append((name, dataset, kind, "", dataset.stat().st_size))
            continue
        for source, layer, shape, size in gis.list_layers(dataset, name, scratch):
            found.append((name if source.suffix == ".shp" else layer, source, kind, shape, size))
    if not found:
        raise StudyError(f"{file} has no layers. Export it again.")
    named = [
        f for f in found if wanted and wanted.lower() in (f[0].lower(), Path(f[0]).stem.lower())
    ]
    if wanted and not named and (len(found) > 1 or found[0][2] != "table"):
        listed = ", ".join(f[0] for f in found)
        raise StudyError(f"{file} has no layer '{wanted}'. Its layers are: {listed}.")
    name, source, kind, _, size = max(
        named or found,
        key=lambda f: (bool(re.search(SHAPE_WANTED[role], f[3])), f[2] != "table", f[4]),
    )
    if kind in ("pbf", "osm"):
        return OsmFile(file, source, kind)
    limit = "zone rows" if role == "zones" else "street lines"
    check_limit(limit if kind == "gdal" else "bytes in a table", size, file)
    if kind == "gdal":
        layer = source.stem if source.suffix == ".shp" else name
        features = gis.read_gdal_layer(source, layer, file, options.encoding)
    elif kind == "geojson":
        features = gis.read_geojson(source, file, options.encoding)
    else:
        sheet = None if named else wanted
        table = read_table(
            source, file=file, sheet=sheet, encoding=options.encoding, decimal=options.decimal
        )
        features = gis.Features(table, None, None)
    check_limit(limit, len(features.table.rows), file)
    choices = tuple(f[0] for f in found) if len(found) > 1 else ()
    notes = [f"{file}: read '{name}', of: {', '.join(choices)}."] if choices else []
    return _make_layer(features, role, options, choices, notes)


def open_table(path: FilePath, role: str, options: Options, scratch: Path) -> Layer:
    """Like `open_layer`, for an input that cannot be an OpenStreetMap file."""
    layer = open_layer(path, role, options, scratch)
    if isinstance(layer, OsmFile):
        raise StudyError(f"{layer.file} is an OpenStreetMap file. Give it as the streets.")
    return layer


def _detect_format(path: Path, file: str) -> str:
    if path.is_dir():
        return "gdal"
    with path.open("rb") as opened:
        start = opened.read(2000)
    mark = gis.SHAPEFILE_MARK if path.suffix == ".shp" else gis.GEOPACKAGE_MARK
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(mark):
        return "gdal"
    if b"OSMHeader" in start[:30]:
        return "pbf"
    if text.startswith(b"<") and re.search(rb"<osm[\s>]", text):
        return "osm"
    if text.startswith((b"{", b"[{")) and path.suffix != ".shp":
        return "geojson"
    is_map = Path(file).suffix.lower() in (".shp", ".gpkg", ".pbf", ".osm", ".geojson", ".json")
    if (is_map and not start.startswith(WORKBOOK_MARKS)) or text.startswith((b"<", b"%PDF")):
        raise StudyError(
            f"{file} is damaged, or not in a format that Lanewise reads: OpenStreetMap, "
            "GeoPackage, GeoJSON, Shapefile, File Geodatabase, CSV or Excel. Export it as one."
        )
    return "table"


def _make_layer(
    features: gis.Features, role: str, options: Options, choices: tuple[str, ...], notes: list[str]
) -> Layer:
    table, shapes = features.table, features.shapes
    if table.rows.shape[0] == 0:
        raise StudyError(f"{table.file} has no rows. Export it again with its data.")
    if shapes is not None and not shapely.get_num_coordinates(shapes).any():
        shapes = None
    roles = assign_roles(table, role, options, needs_shapes=shapes is None)
    layer = Layer(role, table, roles, shapes, features.crs, choices)
    if shapes is None:
        layer = _read_shapes(layer)
    crs = choose(options.crs, role, table.file) or layer.crs
    if crs is None and layer.shapes is not None:
        xy = np.abs(shapely.get_coordinates(layer.shapes))
        crs = "EPSG:4326" if np.nanmedian(xy, axis=0).max() <= 180 else options.crs.get("any")
    return replace(layer, crs=crs, table=replace(table, notes=(*notes, *table.notes)))


def _read_shapes(layer: Layer) -> Layer:
    if "geometry" in layer.roles:
        text = layer.read_text("geometry")
        srid = re.match(r"SRID=(\d+);", text.iloc[0], re.IGNORECASE)
        shapes = read_wkt(layer.file, text.str.replace(r"(?i)^SRID=\d+;", "", regex=True))
        layer = replace(layer, crs=srid and f"EPSG:{srid[1]}")
    elif "lon" in layer.roles and "lat" in layer.roles:
        xy = np.column_stack([layer.read_amounts(layer.roles[axis]) for axis in ("lon", "lat")])
        shapes = np.where(np.isnan(xy).any(axis=1), np.array(None), np.asarray(shapely.points(xy)))
    else:
        return layer
    return replace(layer, shapes=shapes) if shapely.get_num_coordinates(shapes).any() else layer
