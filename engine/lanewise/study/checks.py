"""Checking a study's tables, with errors that name the file, row and field."""

import re
from math import inf

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.study.columns import AMOUNT, COLUMNS, FACT_TABLES, Column, name_file
from lanewise.study.sheets.cells import NO, ROUNDED_ID, YES, loosen_id
from lanewise.words import write_count

FLOATED_ID = re.compile(r"\d+[.,]0")  # whole numbers come back from pandas as 13.0, 14.0, ...
TEXT = pd.api.types.pandas_dtype("str")  # looked up once, as that is slow
EMPTY = "the cell is empty. Fill it in, or delete the row."
ROUNDED = (
    "{} is a long id that a spreadsheet has rounded. "
    "Go back to the original file, and open this column as text."
)


def check_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return typed copies of the tables, or raise StudyError at the first bad cell."""
    checked: dict[str, pd.DataFrame] = {}
    for name, columns in COLUMNS.items():
        if name not in tables:
            continue
        file, table = f"{name_file(name)}.csv", tables[name]
        if table.empty and name not in ("projects", "destinations", "collisions", *FACT_TABLES):
            raise StudyError(f"{file} has no rows. Add at least one below the header.")
        typed = dict(table.items())
        for field, column in columns.items():
            if field in table:
                typed[field] = _check_column(file, typed[field], column)
            elif column.required:
                needed = ", ".join(key for key, known in columns.items() if known.required)
                raise StudyError(f"{file} has no '{field}' column. It needs: {needed}.")
            if column.refers_to:
                typed[field] = _match_ids(file, typed[field], column.refers_to, checked)
        arrays = {field: typed[field].array for field in columns if field in typed}
        checked[name] = pd.DataFrame(typed | arrays, table.index, copy=True)  # with less to align
    return checked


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


def read_wkt(file: str, text: pd.Series) -> np.ndarray:
    """Return each cell's shape, or None where it is not WKT."""
    try:
        return shapely.from_wkt(text.to_numpy(dtype=object), on_invalid="ignore")
    except NotImplementedError:
        curved = text.str.contains("curve|circular|surface", case=False)
        _refuse(file, text, curved, "{} has curves. Export it with straight segments.")
        raise


def _check_column(file: str, cells: pd.Series, column: Column) -> pd.Series:
    if column.kind in ("number", "whole", "flag"):
        return _check_numbers(file, cells, column)
    text = _read_text(cells)
    blank = np.asarray(text.array) == ""
    if column.blank is None:
        _refuse(file, text, blank, EMPTY)
    if column.kind == "id":
        if all(map(FLOATED_ID.fullmatch, np.asarray(text.array))):
            text = text.str[:-2]
        if len(set(text.tolist())) < len(text):
            repeated = text.duplicated()
            _refuse_rounded_ids(file, text, repeated)
            _refuse(file, text, repeated, "{} is already used above. Give each its own id.")
    if column.choices and not set(text.tolist()) <= {"", *column.choices}:
        text = text.str.lower()
        listed = ", ".join(column.choices)
        _refuse(file, text, ~blank & ~text.isin(column.choices), f"{{}} is not one of: {listed}.")
    if column.kind == "shape":
        _check_shapes(file, text[~blank])
    if column.kind == "numbers" and not blank.all():
        is_wrong = ~blank & ~text.str.fullmatch(
            r"-?[0-9]{1,5}(\.[0-9]+)?( +-?[0-9]{1,5}(\.[0-9]+)?)+"
        )
        _refuse(file, text, is_wrong, "{} is not two or more numbers. Write them like 12.5 13 14.")
    return text


def _check_shapes(file: str, text: pd.Series) -> None:
    shapes = read_wkt(file, text)
    unread = shapely.is_missing(shapes)
    _refuse(file, text, unread, "{} is not WKT. Correct it, or leave the cell empty.")
    astray = (np.abs(shapely.bounds(shapes)) > [180, 90, 180, 90]).sum(axis=1) > 0
    _refuse(file, text, astray, "{} is not in degrees. Export it in WGS 84 (EPSG:4326).")


def _read_text(cells: pd.Series) -> pd.Series:
    is_text = cells.dtype == TEXT
    texts = (cells if is_text else cells.astype(TEXT)).tolist()
    values = [text.strip() if isinstance(text, str) else "" for text in texts]
    if is_text and values == texts:
        return cells
    return pd.Series(values, index=cells.index, name=cells.name, dtype=TEXT)


def _check_numbers(file: str, cells: pd.Series, column: Column) -> pd.Series:
    if pd.api.types.is_numeric_dtype(cells):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        blank = np.isnan(numbers)
    else:
        text = _read_text(cells).to_numpy(dtype=object)
        blank = text == ""
        try:
            numbers = np.where(blank, "nan", text).astype(float)
        except ValueError:
            numbers = np.array([_read_number(cell, column) for cell in text])
    if column.blank is None:
        _refuse(file, cells, blank, EMPTY)
    wanted = "1 or 0. Use 1 for yes" if column.kind == "flag" else "a number. Use one like 12.5"
    _refuse(file, cells, ~blank & ~np.isfinite(numbers), f"{{}} is not {wanted}.")
    allowed = f"from {column.low:g} to {column.high:g}" if column.high < inf else "of 0 or more"
    outside = (numbers < column.low) | (numbers > column.high)
    _refuse(file, cells, outside, f"{{}} is out of range. Use a number {allowed}.")
    if blank.any():
        numbers[blank] = column.blank
    if column.kind != "number":
        _refuse(file, cells, numbers % 1 != 0, f"{{}} is a fraction. Use a whole number {allowed}.")
        numbers = numbers.astype(int)
    return pd.Series(numbers, index=cells.index, name=cells.name)


def _read_number(cell: str, column: Column) -> float:
    if column.kind == "flag" and (cell.casefold() in YES or cell.casefold() in NO):
        return float(cell.casefold() in YES)
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _match_ids(
    file: str, ids: pd.Series, target: str, checked: dict[str, pd.DataFrame]
) -> pd.Series:
    """Return the ids as the target table spells them, undoing what a spreadsheet did to either."""
    key = target.removesuffix("s")
    known = checked[target][key]
    allowed = {*known.tolist(), ""}
    if allowed.issuperset(ids.tolist()):
        return ids
    unknown = ~ids.isin(allowed)
    loose = pd.Series(known.to_numpy(), index=known.map(loosen_id))
    matched = ids[unknown].map(loosen_id).map(loose[~loose.index.duplicated(keep=False)])
    repaired = ids.mask(unknown, matched)
    unknown = repaired.isna()
    _refuse_rounded_ids(file, ids, unknown)
    _refuse(file, ids, unknown, f"{key} {{}} is not in {target}.csv. Add it there, or correct it.")
    return repaired


def _refuse_rounded_ids(file: str, ids: pd.Series, suspect: pd.Series) -> None:
    if suspect.any():
        _refuse(file, ids, suspect & ids.str.fullmatch(ROUNDED_ID), ROUNDED)


def _refuse(file: str, cells: pd.Series, bad: pd.Series | np.ndarray, problem: str) -> None:
    if not bad.any():
        return
    first = int(np.argmax(np.asarray(bad)))
    others = int(bad.sum()) - 1
    more = f" The same goes for {write_count(others, 'more row')}." if others else ""
    said = problem.format(repr(str(cells.iloc[first])[:60]))
    raise StudyError(f"{file}, row {cells.index[first]}, field '{cells.name}': {said}{more}")
