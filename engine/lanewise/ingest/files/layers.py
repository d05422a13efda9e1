"""An opened file as a layer: text columns, their roles, and shapes in degrees."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from lanewise.errors import StudyError
from lanewise.geometry import split_parts
from lanewise.ingest.osm.elements import Node, Way
from lanewise.study.sheets.tables import Table

DIMENSIONS = ("points", "lines", "areas")


@dataclass(frozen=True)
class OsmFile:
    """An OpenStreetMap file, unpacked. `format` is "pbf", "osm" or "overpass-json".

    An OSMnx graph has the format "graph", and its `elements` in place of a path.
    """

    file: str
    path: Path
    format: str
    elements: Sequence[Node | Way] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Layer:
    """One input. `shapes` are in the file's own coordinates, and None for a plain table."""

    input: str
    table: Table
    roles: dict[str, str]
    shapes: np.ndarray | None
    crs: str | None
    choices: tuple[str, ...] = ()  # the file's layers, if it has several

    @property
    def file(self) -> str:
        return self.table.file

    def read_text(self, role: str) -> pd.Series:
        """Return the column that has this role, or blanks."""
        rows = self.table.rows
        return rows[self.roles[role]] if role in self.roles else pd.Series("", index=rows.index)

    def read_amounts(self, column: str) -> pd.Series:
        """Return a column of numbers, with NaN for no value, or name the first that is not one."""
        text = self.table.spell_numbers(column)
        numbers = pd.to_numeric(text, errors="coerce").astype(float)
        unread = (text != "") & ~np.isfinite(numbers)
        if unread.any():
            raise StudyError(
                f"{self.file}, row {unread.idxmax()}, field '{column}': "
                f"{text[unread].iloc[0][:60]!r} is not a number. Correct it, or empty the cell."
            )
        return numbers

    def list_parts(self, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the single "points", "lines" or "areas" in degrees, and each one's row from 0."""
        parts, row = split_parts(self.to_degrees())
        fits = shapely.get_dimensions(parts) == DIMENSIONS.index(kind)
        if not fits.any():
            held = DIMENSIONS[shapely.get_dimensions(parts[0])]
            raise StudyError(f"{self.file} holds {held}, but {kind} are needed. Give another file.")
        return parts[fits], row[fits]

    def to_degrees(self) -> np.ndarray:
        """Return the shapes in longitude and latitude, with any heights in metres."""
        if self.shapes is None:
            raise StudyError(
                f"{self.file} has no shapes or coordinates. Its columns are: "
                f"{', '.join(self.table.rows.columns[:30])}. Say which are lon and lat, or which "
                "is the geometry, or add a file of shapes to join it to by id."
            )
        if self.crs is None:
            raise StudyError(ask_for_crs(self))
        crs = parse_crs(self.crs, self.file)
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
        unit = crs.axis_info[-1].unit_conversion_factor if crs.is_projected else 1

        xyz, row = shapely.get_coordinates(self.shapes, include_z=True, return_index=True)
        lon, lat = transformer.transform(xyz[:, 0], xyz[:, 1])
        misfits = ~((np.abs(lon) <= 180) & (np.abs(lat) <= 90))
        if misfits.any():
            x, y, _ = xyz[misfits.argmax()]
            raise StudyError(
                f"{self.file}, row {self.table.rows.index[row[misfits.argmax()]]}: {x:.10g}, "
                f"{y:.10g} is not a place in {crs.name}. Check that x and y are not swapped, or "
                "give the right coordinate system (CRS)."
            )
        placed = np.column_stack([lon, lat, xyz[:, 2] * unit])
        return shapely.set_coordinates(self.shapes.copy(), placed)


def ask_for_crs(layer: Layer) -> str:
    """Word the question for a layer whose coordinate system is unknown."""
    x, y = shapely.get_coordinates(np.asarray(layer.shapes))[0]
    return (
        f"{layer.file} does not say what coordinate system (CRS) it is in, and {x:.0f}, {y:.0f} "
        "is not a longitude and latitude. Which is it? Give its EPSG code, as in --crs EPSG:25832."
    )


def parse_crs(text: str, file: str) -> CRS:
    """Read an EPSG code, a name or WKT. One that names a grid file is refused."""
    try:
        if not re.search(r"grids|init\s*=|file|pipeline", text, re.IGNORECASE):
            crs = CRS.from_user_input(int(text) if text.isdecimal() else text)
            if crs.is_projected or crs.is_geographic:
                return crs
    except ProjError:
        pass
    raise StudyError(
        f"{file}: {text[:60]!r} is not a coordinate system (CRS) that Lanewise knows. "
        "Give an EPSG code, as in --crs EPSG:25832."
    )
