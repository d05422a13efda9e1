"""Opening any supported file: finding its format, its likeliest layer and its shapes."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.destinations.feeds import read_feed
from lanewise.ingest.files.archives import unpack
from lanewise.ingest.files.formats import gdal
from lanewise.ingest.files.formats.descriptions import unfold_description
from lanewise.ingest.files.formats.detect import detect_format
from lanewise.ingest.files.formats.features import Document, Features, tabulate
from lanewise.ingest.files.formats.geojson import read_json
from lanewise.ingest.files.formats.kml import read_kml
from lanewise.ingest.files.formats.parquet import read_parquet
from lanewise.ingest.files.frames import read_frame
from lanewise.ingest.files.layers import Layer, OsmFile
from lanewise.ingest.files.roles import assign_roles, explain_guesses
from lanewise.ingest.files.years import keep_latest_year
from lanewise.ingest.limits import check_limit
from lanewise.ingest.options import FilePath, Options, choose
from lanewise.study.checks import read_wkt
from lanewise.study.sheets.tables import read_table

SHAPE_WANTED = {
    "streets": ["Line|Curve"],
    "projects": ["Line|Curve", "Point"],
    "signals": ["Point"],
    "traffic": ["Point|Line|Curve"],
    "bikeways": ["Line|Curve"],
    "boundary": ["Polygon|Surface"],
    "zones": ["Polygon|Surface|Point"],
    "destinations": ["Polygon|Surface|Point"],
    "trips": ["Line|Curve"],
    "stations": ["Polygon|Surface|Point"],
    "collisions": ["Point"],
}
LAYER_NAMES = {
    "streets": r"streets?|roads?|(street|road)?.?cent(er|re)lines?",
    "projects": r"projects?|candidates?|proposals?|schemes?",
    "signals": r"(traffic.?)?signals?",
    "traffic": r"(traffic.?)?(counts?|volumes?|speeds?|signals?)|traffic|a?adt",
    "bikeways": r"(existing.?)?(bike|bicycle|cycle|cycling).?(ways?|lanes?|network|facilities)",
    "boundary": r"(city.?)?(boundary|limits?)",
    "zones": r"zones?",
    "destinations": r"destinations?|places?",
    "trips": r"trips?|flows?|od",
    "stations": r"stations?|stops?|centroids?",
    "collisions": r"(.*[\W_])?(crash(es)?|collisions?|accidents?)([\W_]+\d+)*",
}
PEOPLE_TABLE = r"(.*[\W_])?(persons?|people|casualty|casualties|victims?|parties)([\W_]+\d+)*"


class Dataset(NamedTuple):
    """One layer that could be read. `shape` names its types of shape, where they are known."""

    name: str
    path: Path
    format: str
    shape: str
    size: int


def open_layer(path: FilePath, role: str, options: Options, scratch: Path) -> Layer | OsmFile:
    """Open the file given for an input such as "streets", and guess its columns' roles."""
    file = Path(path).name
    if role in ("destinations", "stations") and (feed := read_feed(Path(path))):
        return _make_layer(feed, role, options, (), [])
    wanted = choose(options.layers, role, file)
    found = _list_datasets(Path(path), scratch)
    named = [f for f in found if _is_named(f.name, wanted)]
    if wanted and not named and (len(found) > 1 or found[0].format not in ("table", "kml", "json")):
        raise _refuse_layer(file, wanted, [f.name for f in found])
    name, source, kind, _, size = max(named or found, key=lambda f: _rate_dataset(f, role))
    if kind in ("pbf", "osm", "overpass-json"):
        return OsmFile(file, source, kind)
    limit = "zone rows" if role == "zones" else "street lines"
    check_limit(limit if kind == "gdal" else "bytes in a table", size, file)
    inner, read = None if named else wanted, [name]
    choices = tuple(f.name for f in found)
    if kind == "gdal":
        layer = source.stem if source.suffix == ".shp" else name
        features = gdal.read_gdal_layer(source, layer, file, options.encoding)
    elif kind == "parquet":
        features = read_parquet(source, file, limit)
    elif kind == "table":
        table = read_table(
            source, file=file, sheet=inner, encoding=options.encoding, decimal=options.decimal
        )
        features = Features(table, None, None)
    else:
        document = (read_kml if kind == "kml" else read_json)(source, file, options.encoding)
        chosen = _choose_layers(document, role, inner, file, are_folders=kind == "kml")
        features = tabulate([f for n in chosen for f in document.layers[n]], file, document.crs)
        table = replace(features.table, warnings=(*document.warnings,))
        features = replace(features, table=table)
        if len(found) == 1:
            read, choices = chosen, tuple(document.layers)
    check_limit(limit, len(features.table.rows), file)
    choices = choices if len(choices) > 1 else ()
    listed = ", ".join(f"'{name}'" for name in read[:30])
    notes = [f"{file}: read {listed}, of: {', '.join(choices[:100])}."] if choices else []
    return _make_layer(features, role, options, choices, notes)


def open_table(path: FilePath, role: str, options: Options, scratch: Path) -> Layer:
    """Like `open_layer`, for an input that cannot be an OpenStreetMap file."""
    layer = open_layer(path, role, options, scratch)
    if isinstance(layer, OsmFile):
        raise StudyError(f"{layer.file} is an OpenStreetMap file. Give it as the streets.")
    return layer


def open_people(path: FilePath, crashes: Layer, options: Options, scratch: Path) -> list[Layer]:
    """Open the tables of people that lie beside a table of crashes, in a zip or a workbook."""
    if choose(options.layers, crashes.input, crashes.file) or "person" in crashes.roles:
        return []
    opened = []
    for name in crashes.choices:
        if re.fullmatch(PEOPLE_TABLE, name.split(".")[0], re.IGNORECASE):
            own = replace(options, layers={crashes.file: name}, columns={})
            layer = open_table(path, crashes.input, own, scratch)
            table = replace(layer.table, file=name, notes=())
            roles = assign_roles(table, crashes.input, options, needs_shapes=layer.shapes is None)
            opened.append(replace(layer, table=table, roles=roles))
    return opened


def open_frame(frame: object, name: str, role: str, options: Options) -> Layer:
    """Like `open_table`, for a GeoDataFrame or a DataFrame that messages call `name`."""
    features = read_frame(frame, name)
    check_limit("zone rows" if role == "zones" else "street lines", len(features.table.rows), name)
    return _make_layer(features, role, options, (), [])


def _list_datasets(path: Path, scratch: Path) -> list[Dataset]:
    found = []
    for name, dataset in unpack(path, scratch).items():
        kind = detect_format(dataset, name)
        if kind != "gdal":
            found.append(Dataset(name, dataset, kind, "", dataset.stat().st_size))
            continue
        for source, layer, shape, size in gdal.list_layers(dataset, name, scratch):
            label = name if source.suffix == ".shp" else layer
            found.append(Dataset(label, source, kind, shape, size))
    if not found:
        raise StudyError(
            f"{path.name} has no layer of points, lines or areas. Export it again, as flat shapes "
            "if it holds 3D solids."
        )
    return found


def _is_named(name: str, wanted: str | None) -> bool:
    return wanted is not None and wanted.lower() in (name.lower(), Path(name).stem.lower())


def _rate_dataset(dataset: Dataset, role: str) -> tuple[list[bool], bool, bool, int]:
    """Prefer the right kind of shape, then a map to a table, then the input's name, then size."""
    fits = [bool(re.search(shape, dataset.shape)) for shape in SHAPE_WANTED[role]]
    is_own = re.fullmatch(LAYER_NAMES[role], dataset.name.split(".")[0], re.IGNORECASE)
    return [fits[0], any(fits)], dataset.format != "table", bool(is_own), dataset.size


def _choose_layers(
    document: Document, role: str, wanted: str | None, file: str, *, are_folders: bool
) -> list[str]:
    """Folders often sort one layer by class or by phase, so all that suit are read together."""
    layers = document.layers
    if wanted:
        if named := [name for name in layers if _is_named(name, wanted)]:
            return named
        raise _refuse_layer(file, wanted, list(layers))
    if len(layers) < 2:
        return list(layers)
    shapes = {n: " ".join({type(s).__name__ for _, s in rows if s}) for n, rows in layers.items()}
    rates = {
        name: _rate_dataset(Dataset(name, Path(), "", shapes[name], len(rows)), role)
        for name, rows in layers.items()
    }
    best = max(rates, key=rates.__getitem__)
    (is_main, suits), _, is_own, _ = rates[best]
    if not are_folders or not suits or is_own:
        return [best]
    if role == "projects":
        return list(layers)
    if role == "zones":  # but not an outline of the city, or pins, that have other attributes
        columns = {name: set(unfold_description(rows[0][0])) for name, rows in layers.items()}
        suited = [name for name in layers if rates[name][0][0]]
        most = max((columns[name] for name in suited), key=len)
        return [name for name in suited if (columns[name] & most) - {"name", "folder"}] or [best]
    return [name for name in layers if rates[name][0][0] == is_main]


def _refuse_layer(file: str, wanted: str, names: list[str]) -> StudyError:
    return StudyError(f"{file} has no layer '{wanted}'. Its layers are: {', '.join(names)}.")


def _make_layer(
    features: Features, role: str, options: Options, choices: tuple[str, ...], notes: list[str]
) -> Layer:
    table, shapes = features.table, features.shapes
    if table.rows.shape[0] == 0:
        raise StudyError(f"{table.file} has no rows. Export it again with its data.")
    if shapes is not None and not shapely.get_num_coordinates(shapes).any():
        shapes = None
    if options.decimal:
        table = replace(table, decimal=options.decimal, is_decimal_given=True)
    roles = assign_roles(table, role, options, needs_shapes=shapes is None)
    layer = Layer(role, table, roles, shapes, features.crs, choices)
    # A police file's coordinates have gaps and come in several pairs, so its own step reads them.
    if shapes is None and (role != "collisions" or "geometry" in roles):
        layer = _read_shapes(layer)
    if role == "zones" and (latest := keep_latest_year(layer)) is not layer:
        table = latest.table  # in one year's rows the ids no longer repeat, so guess again
        roles = assign_roles(table, role, options, needs_shapes=shapes is None)
        layer = replace(latest, roles=roles)
    notes += explain_guesses(table, role, roles, options)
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
        xy = np.column_stack([read_axis(layer, layer.roles[axis]) for axis in ("lon", "lat")])
        shapes = np.where(np.isnan(xy).any(axis=1), np.array(None), np.asarray(shapely.points(xy)))
    else:
        return layer
    return replace(layer, shapes=shapes) if shapely.get_num_coordinates(shapes).any() else layer


def read_axis(layer: Layer, column: str) -> pd.Series:
    """Degrees have no thousands, so 49.850 is no doubt, whatever mark the file's amounts use."""
    if re.match(r"lon|lng|lat", column, re.IGNORECASE):
        mark = "," if layer.table.rows[column].str.contains(",").any() else "."
        layer = replace(layer, table=replace(layer.table, decimal=mark))
    return layer.read_amounts(column)
