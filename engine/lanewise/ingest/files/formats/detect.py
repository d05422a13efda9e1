"""Telling a file's format by its first bytes, with advice for those that cannot be read."""

import re
from pathlib import Path

from lanewise.errors import StudyError
from lanewise.ingest.files.formats.gdal import FLATGEOBUF_MARK, GEOPACKAGE_MARK, SHAPEFILE_MARK
from lanewise.ingest.files.formats.parquet import PARQUET_MARK
from lanewise.study.sheets.tables import WORKBOOK_MARKS

MAP_FILES = (
    *(".gpkg", ".geojson", ".pbf", ".osm", ".kml", ".kmz", ".parquet", ".geoparquet", ".fgb"),
    *(".topojson", ".geojsonl", ".geojsons", ".geojsonseq", ".ndjson", ".jsonl"),
)
FORMATS = (
    "OpenStreetMap, GeoPackage, GeoJSON, Shapefile, File Geodatabase, KML, GeoParquet, "
    "FlatGeobuf, TopoJSON, Esri JSON, CSV or Excel"
)
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
CONVERT = "which Lanewise does not read. Open it in QGIS or ArcGIS, and export a GeoPackage."
ADVICE_BY_START = {
    rb"(?is)<(!doctype html|html|head|body)\b": (
        "is a web page, not data. Open its address in a browser, and use the download button."
    ),
    rb"(?s)<.*ExceptionReport\b": "holds a server's error, and no data. Download it again.",
    rb"(?s)<.*(opengis.net/(gml|wfs)|FeatureCollection)": (
        f"is GML, {CONVERT} A WFS server may also give GeoJSON, with outputFormat=application/json."
    ),
    rb"(?s)<.*<gpx\b": f"is GPX, {CONVERT}",
    rb"II[*+]\0|MM\0[*+]": "is a picture or a raster. Give one of heights as the elevation.",
    rb"%PDF|\x89PNG|\xff\xd8\xff": (
        "is a document or a picture. Ask its publisher for the GIS layer or the table behind it."
    ),
    rb"7z\xbc\xaf|Rar!|\xfd7zXZ|\x28\xb5\x2f\xfd": (
        "is a kind of archive that Lanewise does not open. Unpack it, and give its data or a zip."
    ),
    rb"version https://git-lfs": "is a Git LFS pointer, not the data. Download the file itself.",
}
ADVICE_BY_SUFFIX = {
    "dwg dxf dgn": f"is a CAD drawing, {CONVERT}",
    "mif mid map": f"is a MapInfo file, {CONVERT}",
    "mdb accdb": f"is an Access database, {CONVERT}",
    "arrow feather": f"is an Arrow file, {CONVERT}",
    "mbtiles pmtiles mvt": "holds map tiles, which cut shapes up. Ask for the layer behind them.",
    "qgs qgz qlr aprx mxd lyr lyrx": (
        "is a map project or a style, which only points to data. Export its layer as a GeoPackage."
    ),
    "gdbtable gdbtablx": "is one part of a File Geodatabase. Zip the whole .gdb folder.",
}


def advise_on_name(name: str) -> str | None:
    """Say what to do with a file whose suffix shows that it cannot be read."""
    suffix = Path(name).suffix.lower()[1:]
    return next((text for key, text in ADVICE_BY_SUFFIX.items() if suffix in key.split()), None)


def detect_format(path: Path, file: str) -> str:
    """Return "gdal", "pbf", "osm", "overpass-json", "kml", "json", "parquet" or "table"."""
    if path.is_dir():
        return "gdal"
    if advice := advise_on_name(file):
        raise StudyError(f"{file} {advice}")
    with path.open("rb") as opened:
        start = opened.read(4000)
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\x1e")
    if path.suffix == ".shp":
        if start.startswith(SHAPEFILE_MARK):
            return "gdal"
    elif start.startswith(GEOPACKAGE_MARK) or FLATGEOBUF_MARK.match(start):
        return "gdal"
    elif re.match(rb'{[^[]*"elements"\s*:\s*\[', text):
        return "overpass-json"
    elif re.match(rb"(\[\s*)?\{", text):
        return "json"
    if b"OSMHeader" in start[:30]:
        return "pbf"
    if PARQUET_MARK.match(start):
        return "parquet"
    if text.startswith(b"<") and re.search(rb"<osm[\s>]", text):
        return "osm"
    if text.startswith(b"<") and re.search(rb"<(\w+:)?(kml|Placemark)[\s>]", text):
        return "kml"
    if text.lower().startswith(b"!table"):
        raise StudyError(f"{file} is a MapInfo file, {CONVERT}")
    for pattern, advice in ADVICE_BY_START.items():
        if re.match(pattern, text) or re.match(pattern, start):
            raise StudyError(f"{file} {advice}")
    is_map = Path(file).suffix.lower() in (".shp", ".json", *MAP_FILES)
    if (is_map and not start.startswith(WORKBOOK_MARKS)) or text.startswith(b"<"):
        raise StudyError(
            f"{file} is damaged, or not in a format that Lanewise reads: {FORMATS}. "
            "Export it as one."
        )
    return "table"
