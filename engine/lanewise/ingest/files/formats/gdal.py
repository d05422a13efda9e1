"""Reading GIS datasets without letting a file lead GDAL anywhere else.

GDAL picks a driver by content, and some drivers follow paths and URLs. So it is handed only files
that begin as a GeoPackage, Shapefile, File Geodatabase or FlatGeobuf does, and never JSON or XML,
which may hold links.
"""

import codecs
import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterable
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files.formats.features import Cells, Features, make_table, refuse_damaged
from lanewise.study.sheets.text import decode_text

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
# The zero byte ends any search of the first bytes for another driver's text.
FLATGEOBUF_MARK = re.compile(rb"fgb\x03fgb.{4}\0", re.DOTALL)
BYTEWISE = "ISO-8859-1"  # a letter for each byte, so that the bytes can be had back

# What pyogrio cannot describe. Declared as plain GEOMETRY instead, such a layer opens.
UNDESCRIBED = ("GEOMETRY", "TIN", "TRIANGLE", "POLYHEDRALSURFACE")


def list_layers(path: Path, file: str, scratch: Path) -> list[tuple[Path, str, str, int]]:
    """Return the path to open, name, geometry type and size of each layer in a GDAL dataset."""
    from pyogrio.errors import DataLayerError, DataSourceError

    views: set[str] = set()
    if path.is_file() and path.suffix != ".shp":
        with path.open("rb") as opened:
            is_package = opened.read(len(GEOPACKAGE_MARK)) == GEOPACKAGE_MARK
        name = "layers.gpkg" if is_package else "layers.fgb"
        copy = shutil.copyfile(path, Path(mkdtemp(dir=scratch)) / name)
        if is_package:
            with suppress(FileNotFoundError):  # saved edits wait there while QGIS has it open
                shutil.copyfile(f"{path}-wal", f"{copy}-wal")
            views = _check_geopackage(copy, file)
            _declare_plainly(copy, file)
        path = copy
    try:
        with warnings.catch_warnings(action="ignore"):
            return [
                (path, name, *_describe_layer(path, name))
                for name in _name_layers(path)
                if name.lower() not in views
            ]
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError):
        raise refuse_damaged(file) from None


def _name_layers(path: Path) -> list[str]:
    """Leave out layers of 3D solids, such as buildings. One of them fails the whole listing."""
    import pyogrio
    from pyogrio.errors import DataLayerError, GeometryError

    with suppress(GeometryError):
        return [name for name, _ in pyogrio.list_layers(path)]
    names = []
    for number in count():
        try:
            names.append(pyogrio.read_info(path, layer=number)["layer_name"])
        except GeometryError:
            continue
        except DataLayerError:  # past the last
            break
    return names


def _describe_layer(path: Path, name: str) -> tuple[str, int]:
    """A layer that declares no one type of shape is judged by its first rows."""
    from pyogrio import raw, read_info

    info = read_info(path, layer=name, encoding=BYTEWISE if path.suffix == ".shp" else None)
    kind = info["geometry_type"] or ""
    if kind == "Unknown":
        first = raw.read(path, layer=name, columns=[], max_features=50)[2]
        kind = " ".join({s.geom_type for s in shapely.from_wkb(first, on_invalid="ignore") if s})
    return kind, info["features"]


def _declare_plainly(copy: Path, file: str) -> None:
    try:
        with closing(sqlite3.connect(copy)) as db, db:
            schema = db.execute("SELECT type, name FROM sqlite_master").fetchall()
            for name in (name.replace('"', '""') for kind, name in schema if kind == "trigger"):
                db.execute(f'DROP TRIGGER "{name}"')  # or the update could run the file's own SQL
            if ("table", "gpkg_geometry_columns") in schema:
                db.execute(
                    "UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY', z = 0, "
                    "m = 0 WHERE upper(geometry_type_name) IN (?, ?, ?, ?)",
                    UNDESCRIBED,
                )
    except sqlite3.Error:
        raise refuse_damaged(file) from None


def read_gdal_layer(path: Path, layer: str, file: str, encoding: str | None) -> Features:
    """Read one layer that `list_layers` found."""
    notes: list[str] = []
    try:
        cells, shapes, crs = _read_raw(path, layer, BYTEWISE if path.suffix == ".shp" else None)
        if path.suffix == ".shp":
            cells, notes = _decode_shapefile(cells, path, file, encoding)
    except (RuntimeError, UnicodeError):
        raise refuse_damaged(file) from None
    if shapes is not None:
        shapes = shapely.from_wkb(shapes, on_invalid="fix")
    size = len(shapes if shapes is not None else next(iter(cells.values()), ()))
    declared = None if "undefined" in (crs or "undefined")[:40].lower() else crs
    return Features(make_table(file, cells, size, notes), shapes, declared)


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


def _check_geopackage(path: Path, file: str) -> set[str]:
    """Refuse virtual tables, which can name other files. Return the views, which run SQL."""
    try:
        with closing(sqlite3.connect(path)) as db:
            schema = db.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    except sqlite3.Error:
        raise refuse_damaged(file) from None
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
