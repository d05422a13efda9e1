"""A zones file's columns as amounts and groups, under the names that a study uses."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.report import Report
from lanewise.ingest.zones.totals import find_totals
from lanewise.study.cells import loosen_name
from lanewise.study.checks import COLUMNS
from lanewise.study.layout import describe_rows
from lanewise.words import write_count

COUNTED = ("population", "jobs")
# How statistics offices mark a count that is unknown or kept secret.
WITHHELD = (-1, -99995, -99997, -666666666, -888888888, *(1 - 10**nines for nines in range(1, 10)))


@dataclass(frozen=True)
class Zones:
    """`rows` has `zone`, then amounts and groups. `shapes` are in degrees, or None."""

    file: str
    rows: pd.DataFrame
    shapes: np.ndarray
    is_estimate: bool = False


def describe_counts(rows: pd.DataFrame) -> str:
    """Write "1,200 residents and 300 jobs"."""
    nouns = {"population": "resident", "jobs": "job"}
    return " and ".join(write_count(rows[c].sum(), noun) for c, noun in nouns.items() if c in rows)


def drop_totals(layer: Layer, report: Report) -> Layer:
    """Leave out a plain table's totals, which would count its people twice."""
    if layer.shapes is not None:
        return layer
    table = layer.table
    counted = [
        c for c in table.rows.columns if c != layer.roles.get("id") and table.holds_numbers(c)
    ]
    if not counted:
        return layer
    is_total = find_totals(np.column_stack([layer.read_amounts(column) for column in counted]))
    if is_total.any():
        lines = table.rows.index[is_total].tolist()
        report.notes.append(describe_rows(layer.file, lines, "sums of other rows"))
    return replace(layer, table=replace(table, rows=table.rows[~is_total]))


def read_values(layer: Layer, report: Report) -> pd.DataFrame:
    """Return every column but the id and the place: numbers where it has them, or else text."""
    table, role_of = layer.table, {column: role for role, column in layer.roles.items()}
    reserved = {loosen_name(name) for name in COLUMNS["zones"]}
    values = {}
    for column, cells in table.rows.items():
        column, role = str(column), role_of.get(str(column))
        if role in COUNTED:
            values[role] = _read_count(layer, column, role, report)
        elif role is None and (cells != "").any():
            is_amount = table.holds_numbers(column) and not any(
                re.match(r"0\d", cell) for cell in cells.unique().tolist()
            )
            name = f"{column} in file" if loosen_name(column) in reserved else column
            values[name] = layer.read_amounts(column) if is_amount else cells
    return pd.DataFrame(values, index=table.rows.index)


def _read_count(layer: Layer, column: str, role: str, report: Report) -> pd.Series:
    amounts = layer.read_amounts(column)
    if (withheld := amounts.isin(WITHHELD)).any():
        report.notes.append(
            f"{layer.file}: {amounts[withheld].iloc[0]:.0f} in {column} was read as a code for "
            "no value."
        )
        amounts = amounts.mask(withheld)
    if (amounts < 0).any():
        row = amounts.index[amounts < 0][0]
        raise StudyError(
            f"{layer.file}, row {row}, field '{column}': {amounts[row]:g} is below 0. "
            "Correct it, or empty the cell."
        )
    if role == "population" and column.casefold() == "c000":
        report.notes.append(f"{layer.file} counts workers by home, so residents are workers.")
    if blanks := amounts.isna().sum():
        report.notes.append(
            f"{layer.file}: {write_count(blanks, 'blank cell')} in {column} taken as 0."
        )
    return amounts.fillna(0)
