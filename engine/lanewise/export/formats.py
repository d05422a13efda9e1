"""Writing a dossier's tables in the formats that GIS and spreadsheet programs open."""

import csv
import io
import json
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import PlanError
from lanewise.export.dossier import Dossier
from lanewise.export.workbook.appraisal import add_appraisal
from lanewise.export.workbook.book import CONTROLS, Book
from lanewise.export.workbook.toolkits import add_toolkit_inputs
from lanewise.geometry import split_parts
from lanewise.proposals.plan_files import write_proposal
from lanewise.study.folder import FORMULA
from lanewise.study.sheets.cells import PLAIN_NUMBER
from lanewise.writing import refuse_write, scratch_folder

SHAPEFILE_BYTES = 254
MOST_FLOWS_IN_WORKBOOK = 5000  # all of a city's would take many seconds to write
RING_DEGREES = 1e-4  # about 10 m: a layer of lines cannot hold a crossing as a point


def write_json(dossier: Dossier) -> bytes:
    plan = _describe_plan(dossier)
    plan["corridors"] = [feature["properties"] for feature in list_features(dossier.corridors)]
    return json.dumps({"name": dossier.name, **plan}, indent=2, ensure_ascii=False).encode()


def write_geojson(dossier: Dossier) -> bytes:
    """The works, with the plan and its corridors as the members `lanewise` and `corridors`."""
    features, plan = list_features(dossier.works), _describe_plan(dossier)
    about = {"type": "FeatureCollection", "lanewise": {**plan, "credits": dossier.credits}}
    about["corridors"] = {"type": "FeatureCollection", "features": list_features(dossier.corridors)}
    return json.dumps({**about, "features": features}, ensure_ascii=False).encode()


def list_features(table: pd.DataFrame) -> list[dict[str, Any]]:
    header, *rows = _list_rows(table)
    return [
        {
            "type": "Feature",
            "properties": dict(zip(header, row, strict=True)),
            "geometry": shape.__geo_interface__ if shape else None,
        }
        for row, shape in zip(rows, table["geometry"], strict=True)
    ]


def write_csv(dossier: Dossier) -> bytes:
    return encode_csv(dossier.works)


def write_workbook(dossier: Dossier) -> bytes:
    tables = dossier.list_tables()
    if "flows" in tables:
        tables["flows"] = tables["flows"][:MOST_FLOWS_IN_WORKBOOK]
    book = _start_workbook(tables)
    try:
        found = dossier.appraisal
    except PlanError as error:  # the plan's own tables are still wanted
        book.add_table("appraisal", [["The plan could not be appraised"], [str(error)]])
    else:
        add_appraisal(book, found)
        add_toolkit_inputs(book, dossier)
    return book.save()


def encode_workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    return _start_workbook(tables).save()


def write_geopackage(dossier: Dossier) -> bytes:
    with scratch_folder("The GeoPackage") as scratch:
        path = scratch / "plan.gpkg"
        for name, table, shape in _list_layers(dossier):
            write_layer(path, table, shape, layer=name, driver="GPKG")
        return path.read_bytes()


def write_shapefiles(dossier: Dossier) -> bytes:
    """One zip, with a Shapefile for each layer and a CSV file for each plain table."""
    file = io.BytesIO()
    with (
        scratch_folder("The Shapefiles") as scratch,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, table, shape in _list_layers(dossier):
            if shape is None:
                archive.writestr(f"{name}.csv", encode_csv(table))
            else:
                path = scratch / f"{name}.shp"
                write_layer(path, table, shape, driver="ESRI Shapefile", encoding="UTF-8")
        for part in sorted(scratch.iterdir()):
            archive.write(part, part.name)
    return file.getvalue()


def _describe_plan(dossier: Dossier) -> dict[str, Any]:
    plan = write_proposal(dossier.study, dossier.scored.proposal)
    plan = {"headline": dossier.scored.headline.sentence, **plan}
    return {"warnings": dossier.changes, **plan} if dossier.changes else plan


def _start_workbook(tables: Mapping[str, pd.DataFrame]) -> Book:
    book = Book()
    for name, table in tables.items():
        book.add_table(name, _list_rows(table))
    return book


def _list_rows(table: pd.DataFrame) -> list[list[Any]]:
    """Return the header and the rows, with None for no value."""
    table = table.drop(columns="geometry", errors="ignore")
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return [list(table.columns), *([_clean(cell) for cell in row] for row in rows)]


def _clean(cell: Any) -> Any:
    return CONTROLS.sub(" ", cell) if isinstance(cell, str) else cell


def encode_csv(table: pd.DataFrame) -> bytes:
    def guard(cell: Any) -> Any:
        runs = isinstance(cell, str) and FORMULA.match(cell) and not PLAIN_NUMBER.fullmatch(cell)
        return f"'{cell}" if runs else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(guard, row) for row in _list_rows(table))
    return text.getvalue().encode("utf-8-sig")  # or Excel guesses a code page


def _list_layers(dossier: Dossier) -> Iterator[tuple[str, pd.DataFrame, str | None]]:
    """Yield each table with one kind of shape, or None. Only `projects` may be empty."""
    tables = dossier.list_tables()
    works, zones = tables.pop("works"), tables.pop("zones")
    corridors, hot_spots = (
        _ring_points(tables.pop(k, works[:0])) for k in ("corridors", "hot_spots")
    )
    is_area = shapely.get_dimensions(zones["geometry"].to_numpy()) == 2
    yield "projects", works[works["kind"] == "project"], "MultiLineString"
    for name, table, shape in (
        ("edits", works[works["kind"].isin(["path", "stress", "works"])], "MultiLineString"),
        ("signals", works[works["kind"].isin(["signal", "crossings"])], "Point"),
        ("corridors", corridors, "MultiLineString"),
        *((name, tables.pop(name, works[:0]), "Point") for name in ("crossings", "collisions")),
        ("hot_spots", hot_spots, "MultiLineString"),
        ("zones", zones, "MultiPolygon" if is_area.all() else "Point"),
        ("flows", tables.pop("flows", works[:0]), "MultiLineString"),
        *((name, table, None) for name, table in tables.items()),
    ):
        if len(table):
            yield name, table, shape


def _ring_points(table: pd.DataFrame) -> pd.DataFrame:
    shapes = table["geometry"].to_numpy(dtype=object)
    rings = shapely.boundary(shapely.buffer(shapes, RING_DEGREES, quad_segs=3))
    return table.assign(geometry=np.where(shapely.get_dimensions(shapes) == 0, rings, shapes))


def write_layer(path: Path, table: pd.DataFrame, shape: str | None, **options: str) -> None:
    from pyogrio import raw
    from pyogrio.errors import DataLayerError, DataSourceError

    cells = table.drop(columns="geometry", errors="ignore")
    most = SHAPEFILE_BYTES if path.suffix == ".shp" else None

    def read(column: pd.Series) -> np.ndarray:
        if column.dtype != object:
            return column.to_numpy("int32" if column.dtype == "Int64" else float, na_value=0)
        texts = (_clean(text).encode()[:most].decode(errors="ignore") for text in column.fillna(""))
        return np.array(list(texts), dtype=object)

    shapes = shapely.to_wkb(_unify(table["geometry"].to_numpy(), shape)) if shape else None
    cause = None
    try:
        with warnings.catch_warnings(action="ignore"):  # of tables with no CRS, and rounded digits
            raw.write(
                path,
                shapes,
                [read(column) for _, column in cells.items()],
                list(cells.columns),
                field_mask=[column.isna().to_numpy() for _, column in cells.items()],
                geometry_type=shape,
                crs="EPSG:4326" if shape else None,
                **options,
            )
            if _is_whole(path, options.get("layer"), len(cells), shapes):
                return
    except (DataLayerError, DataSourceError) as error:  # these do not carry the system's reason
        cause = error
    what = "The Shapefiles" if path.suffix == ".shp" else "The GeoPackage"
    raise refuse_write(what, None, "the file was cut short, as by a full disk") from cause


def _is_whole(path: Path, layer: str | None, rows: int, shapes: np.ndarray | None) -> bool:
    """Read a layer back, since GDAL says nothing of writes that fail as it closes the file."""
    from pyogrio import raw, read_info

    about, (_, _, stored, columns) = read_info(path, layer=layer), raw.read(path, layer=layer)
    if {len(column) for column in columns} != {rows} or about["encoding"] != "UTF-8":
        return False
    if shapes is None:
        return True
    is_indexed = path.suffix == ".shp" or about["capabilities"]["fast_spatial_filter"]
    return bool(about["crs"] and is_indexed) and sum(map(bool, stored)) == sum(map(bool, shapes))


def _unify(shapes: np.ndarray, kind: str) -> np.ndarray:
    """Make every shape the kind that its layer declares."""
    if kind == "Point":
        return np.asarray(shapely.point_on_surface(shapes))
    is_area, (parts, row) = kind == "MultiPolygon", split_parts(shapes)
    fits = shapely.get_dimensions(parts) == 1 + is_area
    unified = np.full(len(shapes), None, dtype=object)
    if fits.any():
        collect = shapely.multipolygons if is_area else shapely.multilinestrings
        collect(parts[fits], indices=row[fits], out=unified)
    return unified
