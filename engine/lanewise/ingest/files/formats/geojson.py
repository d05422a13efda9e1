"""Map files in JSON: GeoJSON and its sequences, and TopoJSON and Esri JSON by way of GeoJSON."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from lanewise.errors import StudyError
from lanewise.ingest.files.formats.esri import convert_feature_set, read_reference
from lanewise.ingest.files.formats.features import Document, Feature
from lanewise.ingest.files.formats.topojson import convert_topology
from lanewise.study.sheets.cells import is_number
from lanewise.study.sheets.text import decode_text

SEPARATORS = re.compile(r"[\s\x1e]*")
MATCHED = ("numberMatched", "totalFeatures")  # OGC's name, and GeoServer's
GEOMETRIES = re.compile(r"(Multi)?(Point|LineString|Polygon)|GeometryCollection")


def read_json(path: Path, file: str, encoding: str | None) -> Document:
    """Read one JSON value, or a list or sequence of them, such as a server's pages."""
    layers: dict[str, list[Feature]] = {}
    crs = None
    try:
        values = _parse(decode_text(path.read_bytes(), file, encoding=encoding)[0])
        for value in values:
            converted, stated = _convert(value, file)
            crs = crs or stated
            for name, features in converted.items():
                rows = layers.setdefault(name, [])
                for feature in features:
                    record = {"id": feature.get("id"), **(feature.get("properties") or {})}
                    where = f"{file}, row {len(rows) + 1}"
                    rows.append((record, _read_shape(feature.get("geometry"), where)))
        warnings = _check_whole(values[-1], sum(map(len, layers.values())), file)
    except json.JSONDecodeError as error:
        raise StudyError(
            f"{file}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except (LookupError, TypeError, AttributeError, RecursionError, ValueError):
        raise StudyError(
            f"{file} is JSON but not GeoJSON, TopoJSON or Esri JSON. Export it as GeoJSON, or as "
            "CSV if it is a table."
        ) from None
    return Document(layers, crs and str(crs), warnings)


def _parse(text: str) -> list[Any]:
    values, at, decoder = [], 0, json.JSONDecoder()
    while (gap := SEPARATORS.match(text, at)) and gap.end() < len(text):
        value, at = decoder.raw_decode(text, gap.end())
        values += value if isinstance(value, list) else [value]
    return values


def _convert(data: dict[str, Any], file: str) -> tuple[dict[str, list[Any]], str | None]:
    """Return GeoJSON features by layer, and the coordinate system if one is named."""
    kind, crs = data.get("type"), data.get("crs")
    if isinstance(crs, dict):
        crs = (crs.get("properties") or {}).get("name")
    if kind == "Feature":
        return {file: [data]}, crs
    if kind == "Topology":
        return convert_topology(data), crs
    if "features" in data and any("attributes" in f for f in data["features"][:1]):
        return {file: convert_feature_set(data, file)}, read_reference(data)
    if "features" in data:
        return {file: data["features"]}, crs
    if GEOMETRIES.fullmatch(str(kind)):
        return {file: [{"geometry": data}]}, crs
    if "error" in data:
        said = data["error"].get("message") if isinstance(data["error"], dict) else data["error"]
        raise StudyError(
            f"{file} holds a server's error, {str(said)[:100]!r}, and no data. Download it again."
        )
    if "geometryType" in data or "currentVersion" in data:
        raise StudyError(
            f"{file} describes an ArcGIS service, but holds none of its features. Download the "
            "layer's address followed by /query?where=1=1&outFields=*&f=geojson."
        )
    layers = (data.get("featureCollection") or data)["layers"]
    sets = {
        str(own.get("name", own.get("id", number))): layer.get("featureSet", layer)
        for number, layer in enumerate(layers)
        for own in [layer.get("layerDefinition", layer)]
    }
    converted = {name: convert_feature_set(features, file) for name, features in sets.items()}
    return converted, next(filter(None, map(read_reference, sets.values())), None)


def _check_whole(last_page: dict[str, Any], size: int, file: str) -> list[str]:
    """Warn if the server said that it had more features than it sent."""
    said = _list_members(last_page)
    counts = [int(value) for key, value in said if key in MATCHED and str(value).isdecimal()]
    if max(counts, default=0) > size:
        held = f"{size:,} of {max(counts):,} features"
    elif any(key == "exceededTransferLimit" and value in (True, "true") for key, value in said):
        held = f"only the first {size:,} features (exceededTransferLimit)"
    else:
        return []
    return [
        f"{file} was cut short by its server: it holds {held}. Download the whole layer from "
        "the publisher's page before you plan."
    ]


def _list_members(value: Any) -> list[tuple[str, Any]]:
    """List the names and values at any depth, outside the features themselves."""
    if isinstance(value, list):
        return [member for item in value for member in _list_members(item)]
    if not isinstance(value, dict):
        return []
    bulk = ("features", "geometries", "arcs", "coordinates")
    return [*value.items(), *_list_members([v for key, v in value.items() if key not in bulk])]


def _read_shape(geometry: Any, where: str) -> shapely.Geometry | None:
    """Return None for what draws nothing, which the report counts as a row with no shape."""
    if isinstance(geometry, shapely.Geometry):
        return geometry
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
