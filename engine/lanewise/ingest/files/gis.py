"""Reading map formats without letting a file lead GDAL anywhere else.

GDAL picks a driver by content, and some drivers follow paths and URLs. So it is handed only files
that begin as a GeoPackage, Shapefile or File Geodatabase does, and never GeoJSON, whose `crs` may
be a link.
"""

import codecs
import json
import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.geometry

from lanewise.errors import StudyError
from lanewise.study.cells import is_number
from lanewise.study.tables import Table, spell_value
from lanewise.study.text import decode_text

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
BYTEWISE = "ISO-8859-1"  # a letter for each byte, so that the bytes can be had back

Cells = dict[str, list[Any]]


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
        copy = shutil.copyfile(path, Path(mkdtemp(dir=scratch)) / "layers.gpkg")
        with suppress(FileNotFoundError):  # saved edits wait there while QGIS has the file open
            shutil.copyfile(f"{path}-wal", f"{copy}-wal")
        path, views = copy, _check_geopackage(copy, file)
    describe = partial(pyogrio.read_info, encoding=BYTEWISE if path.suffix == ".shp" else None)
    try:
        with warnings.catch_warnings(action="ignore"):
            return [
                (path, name, kind or "", describe(path, layer=name)["features"])
                for name, kind in pyogrio.list_layers(path)
                if name.lower() not in views
            ]
    except (DataSourceError, DataLayerError, UnicodeError):
        raise _refuse_damaged(file) from None


def read_gdal_layer(path: Path, layer: str, file: str, encoding: str | None) -> Features:
    """Read one layer that `list_layers` found."""
    notes: list[str] = []
    try:
        cells, shapes, crs = _read_raw(path, layer, BYTEWISE if path.suffix == ".shp" else None)
        if path.suffix == ".shp":
            cells, notes = _decode_shapefile(cells, path, file, encoding)
    except (RuntimeError, UnicodeError):
        raise _refuse_damaged(file) from None
    if shapes is not None:
        shapes = shapely.from_wkb(shapes, on_invalid="fix")
    size = len(shapes if shapes is not None else next(iter(cells.values()), ()))
    declared = None if "undefined" in (crs or "undefined")[:40].lower() else crs
    return Features(_make_table(file, cells, size, notes), shapes, declared)


def _read_raw(
    path: Path, layer: str, encoding: str | None
) -> tuple[Cells, np.ndarray | None, str | None]:
    from pyogrio import raw

    with warnings.catch_warnings(action="ignore"):
        meta, _, shapes, columns = raw.read(
            path, layer=layer, encoding=encoding, datetime_as_string=True
        )
    cells = {name: values.tolist() for name, values in zip(meta["fields"], columns, strict=True)}
    return cells, shapes, meta["crs"]


def _decode_shapefile(
    cells: Cells, path: Path, file: str, encoding: str | None
) -> tuple[Cells, list[str]]:
    """Its .cpg may be missing or wrong, and fields of fixed width cut letters in half."""
    texts = (text for values in (cells, *cells.values()) for text in values)
    coded = {t: t.encode(BYTEWISE) for t in texts if isinstance(t, str) and not t.isascii()}
    notes = []
    if not coded:
        return cells, []
    if not encoding and not _is_utf8(coded.values()):
        if _names_code_page(path):
            with suppress(UnicodeError, LookupError):
                return _read_raw(path, path.stem, None)[0], []
        encoding = decode_text(b" ".join(coded.values()), file)[1]
        notes = [f"{file} does not state its true encoding, and was read as {encoding or 'UTF-8'}."]
    try:
        plain = {
            text: _decode_cut(raw, encoding or "utf-8", "replace") for text, raw in coded.items()
        }
    except LookupError:
        raise StudyError(f"{encoding!r} is not an encoding. Give one like cp1250.") from None
    return {
        plain.get(name, name): [plain.get(value, value) for value in values]
        for name, values in cells.items()
    }, notes


def _decode_cut(raw: bytes, encoding: str, errors: str = "strict") -> str:
    """Decode all but an unfinished last letter."""
    return codecs.getincrementaldecoder(encoding)(errors).decode(raw)


def _is_utf8(cells: Iterable[bytes]) -> bool:
    try:
        return not "".join(_decode_cut(cell, "utf-8") for cell in cells).isascii()
    except UnicodeDecodeError:
        return False


def _names_code_page(path: Path) -> bool:
    """A .cpg with a number in it does, as does byte 29 of the .dbf unless it is a default."""
    if path.with_suffix(".cpg").exists():
        return bool(re.search(rb"(?i)\d|gbk|jis|euc", path.with_suffix(".cpg").read_bytes()))
    with path.with_suffix(".dbf").open("rb") as dbf:
        return dbf.read(30)[29:] not in (b"\0", b"\x57")


def read_geojson(path: Path, file: str, encoding: str | None) -> Features:
    """Read a feature collection, one feature, or one bare geometry."""
    try:
        data = json.loads(decode_text(path.read_bytes(), file, encoding=encoding)[0])
        kind = data["type"]
        features = [data if kind == "Feature" else {"geometry": data}]
        features = data["features"] if kind == "FeatureCollection" else features
        records = [{"id": f.get("id"), **(f.get("properties") or {})} for f in features]
        shapes = np.empty(len(features), object)
        for row, feature in enumerate(features):
            shapes[row] = _read_shape(feature.get("geometry"), f"{file}, row {row + 1}")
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


def _read_shape(geometry: Any, where: str) -> shapely.Geometry | None:
    """Return None for what draws nothing, which the report counts as a row with no shape."""
    unreadable = (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError)
    with suppress(*unreadable), np.errstate(invalid="ignore"):
        return shapely.geometry.shape(geometry)
    with suppress(*unreadable):  # ArcGIS adds a measure to each position, or a null height
        flat = _flatten(geometry["coordinates"], where)
        return shapely.geometry.shape({**geometry, "coordinates": flat})
    return None


def _flatten(part: list[Any], where: str) -> list[Any]:
    if isinstance(part[0], list):
        return [_flatten(inner, where) for inner in part]
    if part[:2] != [None, None] and not all(is_number(str(value)) for value in part[:2]):
        raise StudyError(
            f"{where}: {str(part)[:60]} is not a position. Correct or delete the shape."
        )
    return part[:2]


def _make_table(file: str, cells: Cells, size: int, notes: list[str]) -> Table:
    text = {name: list(map(spell_value, values)) for name, values in cells.items()}
    return Table(file, pd.DataFrame(text, index=range(1, size + 1), dtype="str"), ".", (*notes,))


def _check_geopackage(path: Path, file: str) -> set[str]:
    """Refuse virtual tables, which can name other files. Return the views, which run SQL."""
    try:
        with closing(sqlite3.connect(path)) as db:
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
