"""KML placemarks, by folder. No link, entity or schema that the file names is followed."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

import numpy as np
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.files.formats.features import Document, Feature
from lanewise.study.sheets.text import decode_text

COLLECT: tuple[Any, ...] = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)
LABELS = "Feature Labels"  # ArcGIS adds a folder of points that only carry each feature's label


def read_kml(path: Path, file: str, encoding: str | None) -> Document:
    """Read every placemark. Each has its folder's name in the column `folder`."""
    root = _parse(path.read_bytes(), file, encoding)
    layers: dict[str, list[Feature]] = {}
    waiting = [(root, "")]
    while waiting:
        element, folder = waiting.pop()
        if element.tag == "Placemark":
            record = _read_attributes(element) | ({"folder": folder} if folder else {})
            where = f"{file}, placemark {record.get('name', '')!r}"
            layers.setdefault(folder or file, []).append((record, _read_shape(element, where)))
            continue
        if element.tag in ("Folder", "Document"):
            folder = (element.findtext("name") or "").strip() or folder
        if not folder.startswith(LABELS):
            waiting += [(child, folder) for child in reversed(element)]
    is_linked = root.find(".//NetworkLink") is not None
    remedy = "In Google My Maps, export it without 'Keep data up to date'; or save the linked file."
    if not layers:
        raise StudyError(
            f"{file} only links to data kept elsewhere, which Lanewise does not fetch. {remedy}"
            if is_linked
            else f"{file} has no placemarks. Export it again with features, not as an image."
        )
    warning = f"{file} links to more data kept elsewhere, which was not fetched. {remedy}"
    return Document(layers, None, [warning] if is_linked else [])


def _parse(raw: bytes, file: str, encoding: str | None) -> Element:
    """Prefixes are dropped unchecked, since exports often use some that they never declare."""

    def refuse_entity(*_: Any) -> None:
        raise StudyError(
            f"{file} declares XML entities, which could read other files. Export it again."
        )

    stated = re.match(rb"\s*<\?xml[^>]*encoding=.((?:iso|windows|cp)[\w-]+)", raw, re.IGNORECASE)
    text = decode_text(raw, file, encoding=encoding or (stated[1].decode() if stated else None))[0]
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, more: builder.start(tag.rpartition(":")[2], more)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise StudyError(
            f"{file}, line {error.lineno}: this is not valid KML "
            f"({expat.ErrorString(error.code)}). Export or download it again."
        ) from None
    return builder.close()


def _read_attributes(placemark: Element) -> dict[str, Any]:
    record = {}
    for data in placemark.iterfind("ExtendedData//*"):
        if data.tag == "Data":
            record[data.get("name") or data.findtext("displayName") or "data"] = data.findtext(
                "value"
            )
        elif data.tag not in ("SchemaData", "value", "displayName") and not len(data):
            record[data.get("name") or data.tag] = data.text  # SimpleData, or a tag of its own
    own = set(map(str.casefold, record))
    name, description = placemark.findtext("name"), placemark.find("description")
    if name and "name" not in own:
        record = {"name": name.strip(), **record}
    if description is not None and "description" not in own:
        markup = (tostring(child, encoding="unicode") for child in description)
        record["description"] = "".join([description.text or "", *markup])
    return record


def _read_shape(placemark: Element, where: str) -> shapely.Geometry | None:
    """Of a MultiGeometry's parts, a point beside a line or an area only places its label."""
    parts: list[list[Any]] = [[], [], []]
    for element in (*placemark.iter("Point"), *placemark.iter("LineString")):
        xy = _read_positions(element.findtext("coordinates"), where)
        if element.tag == "Point" and len(xy):
            parts[0].append(shapely.Point(xy[0]))
        elif len(xy) > 1:
            parts[1].append(shapely.LineString(xy))
    for track in placemark.iter("Track"):
        text = " ".join(",".join((at.text or "").split()) for at in track.iter("coord"))
        if len(xy := _read_positions(text, where)) > 1:
            parts[1].append(shapely.LineString(xy))
    for path in ("LinearRing", "MultiGeometry/LinearRing"):
        rings = _read_rings(placemark, path, where)
        parts[1] += [shapely.LineString(ring) for ring in rings]
    for polygon in placemark.iter("Polygon"):
        holes = _read_rings(polygon, "innerBoundaryIs/LinearRing", where)
        for shell in _read_rings(polygon, "outerBoundaryIs/LinearRing", where)[:1]:
            parts[2].append(shapely.Polygon(shell, holes))
    if parts[1] and parts[2]:
        return shapely.GeometryCollection(parts[1] + parts[2])
    for collect, found in zip(COLLECT[::-1], parts[::-1], strict=True):
        if found:
            return found[0] if len(found) == 1 else collect(found)
    return None


def _read_rings(element: Element, path: str, where: str) -> list[np.ndarray]:
    rings = (_read_positions(at.text, where) for at in element.iterfind(f"{path}/coordinates"))
    return [ring for ring in rings if len(ring) > 2]


def _read_positions(text: str | None, where: str) -> np.ndarray:
    """Heights are left out: by default KML lays everything on the ground, whatever they say."""
    positions = re.sub(r" ?, ?", ",", " ".join((text or "").split())).split()
    try:
        xy = np.array([position.split(",")[:2] for position in positions], float)
        if np.isfinite(xy).all():
            return xy.reshape(len(positions), 2)
    except ValueError:
        pass
    raise StudyError(
        f"{where}: its coordinates are not longitudes and latitudes. Correct or delete the shape."
    )
