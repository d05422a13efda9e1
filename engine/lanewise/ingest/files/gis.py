"""Reading map formats without letting a file lead GDAL anywhere else.

GDAL picks a driver by content, and some drivers follow paths and URLs. So it is handed only files
that begin as a GeoPackage, Shapefile or File Geodatabase does, and never GeoJSON, whose `crs` may
be a link.
"""

import json
import re
import shutil
import sqlite3
import warnings
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.geometry

from lanewise.errors import StudyError
from lanewise.study.tables import Table, spell_value
from lanewise.study.text import decode_text

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"


@dataclass(frozen=True)
class Features:
    """A layer as its file has it. `crs` is None where the file does not say."""

    table: Table
    shapes: np.ndarray | None
    crs: str | None


def list_layers(path: Path, file: str, scratch: Path) -> list[tuple[Path, str, str, int]]:
    """Return the path to open, name, geometry type and size of each layer in a GDAL dataset."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    views: set[str] = set()
    if path.is_file() and path.suffix != ".shp":
        path = Path(shutil.copyfile(path, Path(mkdtemp(dir=scratch)) / "layers.gpkg"))
        views = _check_geopackage(path, file)
    try:
        with warnings.catch_warnings(action="ignore"):
            return [
                (path, name, kind or "", pyogrio.read_info(path, layer=name)["features"])
                for name, kind in pyogrio.list_layers(path)
                if name.lower() not in views
            ]
    except (DataSourceError, DataLayerError):
        raise _refuse_damaged(file) from None


def read_gdal_layer(path: Path, layer: str, file: str, encoding: str | None) -> Features:
    """Read one layer that `list_layers` found."""
    from pyogrio import raw

    notes = []
    if path.suffix != ".shp" or (path.with_suffix(".cpg").exists() and not encoding):
        encoding = None
    elif not encoding:
        # With no .cpg the text may be UTF-8 or any code page. Byte 29 may name one, for GDAL.
        dbf = path.with_suffix(".dbf").read_bytes()
        text = dbf[int.from_bytes(dbf[8:10], "little") :].replace(b"\0", b" ")
        guess = decode_text(text, file)[1] if not text.isascii() else None
        if guess is None or dbf[29] in (0, 0x57):
            encoding = (guess or "utf-8").replace("mac_roman", "macintosh")
            notes += [f"{file} names no encoding, and was read as {guess}."] if guess else []
    try:
        with warnings.catch_warnings(action="ignore"):
            meta, _, shapes, columns = raw.read(
                path, layer=layer, encoding=encoding, datetime_as_string=True
            )
    except (RuntimeError, UnicodeError, LookupError):
        raise _refuse_damaged(file) from None
    cells = {name: values.tolist() for name, values in zip(meta["fields"], columns, strict=True)}
    if shapes is not None:
        shapes = shapely.from_wkb(shapes, on_invalid="fix")
    size = len(shapes if shapes is not None else next(iter(columns), ()))
    declared = None if "undefined" in (meta["crs"] or "undefined")[:40].lower() else meta["crs"]
    return Features(_make_table(file, cells, size, notes), shapes, declared)


def read_geojson(path: Path, file: str, encoding: str | None) -> Features:
    """Read a feature collection, one feature, or one bare geometry."""
    try:
        data = json.loads(decode_text(path.read_bytes(), file, encoding=encoding)[0])
        kind = data["type"]
        features = [data if kind == "Feature" else {"geometry": data}]
        features = data["features"] if kind == "FeatureCollection" else features
        records = [{"id": f.get("id"), **(f.get("properties") or {})} for f in features]
        shapes = np.array([_read_shape(f.get("geometry")) for f in features], dtype=object)
        crs = ((data.get("crs") or {}).get("properties") or {}).get("name")
    except json.JSONDecodeError as error:
        raise StudyError(
            f"{file}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except (KeyError, TypeError, AttributeError, RecursionError, ValueError):
        raise StudyError(f"{file} is JSON but not GeoJSON. Export it as GeoJSON.") from None
    names = dict.fromkeys(name for record in records for name in record)
    cells = {name: [record.get(name) for record in records] for name in names}
    if all(value is None for value in cells.get("id", ())):
        cells.pop("id", None)
    return Features(_make_table(file, cells, len(records), []), shapes, crs and str(crs))


def _read_shape(geometry: Any) -> shapely.Geometry | None:
    try:
        return shapely.geometry.shape(geometry)
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError):
        return None  # counted in the report as a row with no shape


def _make_table(file: str, cells: dict[str, list[Any]], size: int, notes: list[str]) -> Table:
    text = {name: list(map(spell_value, values)) for name, values in cells.items()}
    return Table(file, pd.DataFrame(text, index=range(1, size + 1), dtype="str"), ".", (*notes,))


def _check_geopackage(path: Path, file: str) -> set[str]:
    """Refuse virtual tables, which can name other files. Return the views, which run SQL."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as db:
            schema = db.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    except sqlite3.Error:
        raise _refuse_damaged(file) from None
    tables = {name.lower() for kind, name, _, _ in schema if kind == "table"}
    if "gpkg_contents" not in tables:
        raise StudyError(f"{file} is a database but not a GeoPackage. Export it as a GeoPackage.")
    views = {name.lower() for kind, name, _, _ in schema if kind == "view"}
    index = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,"]*\)', re.I)
    for kind, name, page, sql in schema:
        is_virtual = kind == "table" and (
            not page or re.match(r"create\W+virtual", sql or "", re.I)
        )
        is_disguised = kind == "view" and name.lower().startswith(("gpkg", "rtree"))
        if is_disguised or (is_virtual and not index.fullmatch(sql)):
            raise StudyError(
                f"{file} has a virtual table, '{name}', which could read other files. "
                "Export the layer to a new GeoPackage."
            )
    return views


def _refuse_damaged(file: str) -> StudyError:
    return StudyError(f"{file} is damaged or incomplete. Export or download it again.")
