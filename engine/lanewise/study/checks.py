"""The columns of a study's tables, and the checks that name a bad file, row and field."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.study.settings import Settings


@dataclass(frozen=True)
class Column:
    """One known column. A blank cell becomes `blank`, or is an error when that is None."""

    kind: str  # id, text, shape, number or whole
    required: bool = True
    blank: float | str | None = None
    low: float = 0
    high: float = inf
    refers_to: str | None = None


TEXT = Column("text", required=False, blank="")
SHAPE = Column("shape", required=False, blank="")
AMOUNT = Column("number", required=False, blank=0)
NODE = Column("text", refers_to="nodes")
ZONE = Column("text", refers_to="zones")

COLUMNS: dict[str, dict[str, Column]] = {
    "nodes": {
        "node": Column("id"),
        "lon": Column("number", low=-180, high=180),
        "lat": Column("number", low=-90, high=90),
        "signal": Column("whole", blank=0, high=1),
        "signal_cost": Column("number", required=False, blank=1),
    },
    "projects": {"project": Column("id"), "cost": Column("number"), "name": TEXT},
    "links": {
        "link": Column("id"),
        "from_node": NODE,
        "to_node": NODE,
        "oneway": Column("whole", blank=0, high=1),
        "minutes": Column("number"),
        "lts": Column("whole", high=4),
        "project": Column("text", blank="", refers_to="projects"),
        "metres": Column("number", required=False, blank=np.nan),
        "name": TEXT,
        "geometry": SHAPE,
    },
    "zones": {
        "zone": Column("id"),
        "node": NODE,
        "population": AMOUNT,
        "jobs": AMOUNT,
        "access_minutes": AMOUNT,
        "lon": Column("number", required=False, blank=np.nan, low=-180, high=180),
        "lat": Column("number", required=False, blank=np.nan, low=-90, high=90),
        "geometry": SHAPE,
    },
    "trips": {"origin": ZONE, "destination": ZONE, "weight": Column("number")},
}


def check_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return typed copies of the tables, or raise StudyError at the first bad cell."""
    checked: dict[str, pd.DataFrame] = {}
    for name, columns in COLUMNS.items():
        if name not in tables:
            continue
        file, table = f"{name}.csv", tables[name].copy()
        if table.empty and name != "projects":
            raise StudyError(f"{file} has no rows. Add at least one below the header.")
        for field, column in columns.items():
            if field in table:
                table[field] = _check_column(file, table[field], column)
            elif column.required:
                needed = ", ".join(key for key, known in columns.items() if known.required)
                raise StudyError(f"{file} has no '{field}' column. It needs: {needed}.")
            if column.refers_to:
                _check_references(file, table[field], column.refers_to, checked)
        checked[name] = table
    return checked


def check_weights(zones: pd.DataFrame, settings: Settings) -> None:
    """Raise StudyError unless the zones have the columns that weigh trips."""
    read_amounts(zones, settings.opportunity)
    if settings.origin_weight == "population" and "population" not in zones:
        raise StudyError(
            "zones.csv has no 'population' column. Add one, or set origin_weight to 'equal'."
        )


def read_amounts(zones: pd.DataFrame, field: str) -> np.ndarray:
    """Return a column of the zones as amounts, such as jobs or schools. Blanks are 0."""
    if field not in zones or field in ("zone", "node"):
        usable = ", ".join(list_opportunities(zones)) or "none yet, so add one"
        raise StudyError(f"zones.csv has no '{field}' column to count. Its amounts are: {usable}.")
    return _check_column("zones.csv", zones[field], AMOUNT).to_numpy(dtype=float)


def list_opportunities(zones: pd.DataFrame) -> list[str]:
    """Name the zones' columns that could be the opportunity."""
    usable = []
    for field in zones.columns:
        if COLUMNS["zones"].get(field, AMOUNT) is not AMOUNT or field == "access_minutes":
            continue
        try:
            if _check_column("zones.csv", zones[field], AMOUNT).any():
                usable.append(field)
        except StudyError:
            continue  # a column of names or groups
    return usable


def _check_column(file: str, cells: pd.Series, column: Column) -> pd.Series:
    text = cells.astype("str").fillna("").str.strip()
    blank = text == ""
    if column.blank is None:
        _refuse(file, text, blank, "the cell is empty. Fill it in, or delete the row.")
    if column.kind == "id":
        _refuse(file, text, text.duplicated(), "{} is already used above. Give each its own id.")
    if column.kind == "shape":
        shapes = shapely.from_wkt(text.to_numpy(dtype=object), on_invalid="ignore")
        unread = ~blank & shapely.is_missing(shapes)
        _refuse(file, text, unread, "{} is not WKT. Correct it, or leave the cell empty.")
    if column.kind in ("id", "text", "shape"):
        return text

    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    _refuse(file, text, ~blank & ~np.isfinite(numbers), "{} is not a number. Use one like 12.5.")
    allowed = f"from {column.low:g} to {column.high:g}" if column.high < inf else "of 0 or more"
    outside = (numbers < column.low) | (numbers > column.high)
    _refuse(file, text, outside, f"{{}} is out of range. Use a number {allowed}.")
    # to_numeric's quick parser can be off in the last digit, and a saved study must load the same.
    numbers = text.mask(blank, str(column.blank)).astype(float)
    if column.kind == "whole":
        _refuse(file, text, numbers % 1 != 0, f"{{}} is a fraction. Use a whole number {allowed}.")
        return numbers.astype(int)
    return numbers


def _check_references(
    file: str, ids: pd.Series, target: str, checked: dict[str, pd.DataFrame]
) -> None:
    key = target.removesuffix("s")
    unknown = (ids != "") & ~ids.isin(checked[target][key])
    _refuse(file, ids, unknown, f"{key} {{}} is not in {target}.csv. Add it there, or correct it.")


def _refuse(file: str, cells: pd.Series, bad: pd.Series, problem: str) -> None:
    if not bad.any():
        return
    first = int(np.argmax(bad.to_numpy()))
    others = int(bad.sum()) - 1
    more = f" The same goes for {others:,} more row{'s' * (others > 1)}." if others else ""
    said = problem.format(repr(cells.iloc[first][:60]))
    raise StudyError(f"{file}, row {cells.index[first]}, field '{cells.name}': {said}{more}")
