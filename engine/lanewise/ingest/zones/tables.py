"""A zones file's columns as amounts and groups, under the names that a study uses."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.amounts import choose_decimal, find_thousands_mark, read_scale
from lanewise.ingest.files.counts import WITHHELD, rank_counts
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.report import Report
from lanewise.ingest.zones.totals import find_labelled_totals, find_totals
from lanewise.study.columns import COLUMNS
from lanewise.study.sheets.cells import detect_decimal, is_number, loosen_name
from lanewise.study.sheets.layout import describe_rows
from lanewise.words import write_count

COUNTED = ("population", "jobs")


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


def settle_thousands(layer: Layer, report: Report) -> Layer:
    """Take the marks out of counts like 3.771, which the rest of the file would make fractions."""
    table, rows = layer.table, layer.table.rows
    counts = [layer.roles[role] for role in COUNTED if role in layer.roles]
    counts = [c for c in counts if read_scale(c, letters=False) == 1]  # 3.771 thousand is no doubt
    shown = {} if table.is_decimal_given else {c: _find_grouping(rows[c]) for c in counts}
    mark = next(filter(None, shown.values()), None)
    if mark is not None:  # one count shows how the others are written, and other whole amounts
        others = [c for c in rows.columns if c not in layer.roles.values()]
        grouped = [c for c in counts if detect_decimal(rows[c].unique()) != mark]
        grouped += [c for c in others if _find_grouping(rows[c]) == mark]
        pattern = rf"(?<=\d){re.escape(mark)}(?=\d{{3}}(?!\d))"
        rows = rows.assign(**{c: rows[c].str.replace(pattern, "", regex=True) for c in grouped})
        if mark == table.decimal or table.decimal is None:
            report.notes.append(
                f"{layer.file}: '{mark}' was read as marking thousands in {', '.join(grouped)}."
            )
    for column in counts:
        choose_decimal(table, rows[column])  # asks, if doubt remains
    return replace(layer, table=replace(table, rows=rows))


def _find_grouping(cells: pd.Series) -> str | None:
    distinct = cells.unique().tolist()
    mark = find_thousands_mark(distinct)
    return mark if mark and any(mark in cell and is_number(cell) for cell in distinct) else None


def drop_totals(layer: Layer, report: Report) -> Layer:
    """Leave out a table's totals, which would count its people twice."""
    table = layer.table
    if layer.shapes is None:
        counted = [
            c for c in table.rows.columns if c != layer.roles.get("id") and table.holds_numbers(c)
        ]
    else:
        counted = [layer.roles[role] for role in COUNTED if role in layer.roles]
        counted = [column for column in counted if table.holds_numbers(column)]
    if not counted:
        return layer
    amounts = np.column_stack([layer.read_amounts(column) for column in counted])
    is_total = find_totals(amounts)
    counts = [counted.index(c) for role in COUNTED if (c := layer.roles.get(role)) in counted]
    if counts:
        is_total |= find_labelled_totals(table.rows, amounts[:, counts])
    if is_total.any():
        lines = table.rows.index[is_total].tolist()
        report.notes.append(describe_rows(layer.file, lines, "sums of other rows"))
    shapes = None if layer.shapes is None else layer.shapes[~is_total]
    return replace(layer, table=replace(table, rows=table.rows[~is_total]), shapes=shapes)


def read_values(layer: Layer, report: Report) -> pd.DataFrame:
    """Return every column but the id and the place: numbers where it has them, or else text."""
    table, role_of = layer.table, {column: role for role, column in layer.roles.items()}
    reserved = {loosen_name(name) for name in COLUMNS["zones"]}
    values = {}
    for column, cells in table.rows.items():
        column, role = str(column), role_of.get(str(column))
        if role in COUNTED:
            try:
                values[role] = _read_count(layer, column, role, report)
            except StudyError as error:
                raise StudyError(f"{error} {_offer_columns(layer, role)}") from None
        elif role is None and (cells != "").any():
            is_amount = table.holds_numbers(column) and not any(
                re.match(r"0\d", cell) for cell in cells.unique().tolist()
            )
            name = f"{column} in file" if loosen_name(column) in reserved else column
            values[name] = layer.read_amounts(column) if is_amount else cells
    return pd.DataFrame(values, index=table.rows.index)


def _offer_columns(layer: Layer, role: str) -> str:
    """The fault may lie in the choice of column, and not in the cell."""
    table = layer.table
    others = [
        column
        for column in dict.fromkeys([*rank_counts(table, role)[0], *table.rows.columns])
        if column not in layer.roles.values()
        and table.holds_numbers(column)
        and not table.rows[column].str.match(r"-(?!1$|9+$|6+$)\d").any()
    ]
    doubt = f"If '{layer.roles[role]}' is not the {role},"
    if not others:
        return f"{doubt} leave it out with --column {role}= (and no name)."
    more = f" Others are: {', '.join(others[1:15])}." if others[1:] else ""
    return f'{doubt} choose another column, as in --column "{role}={others[0]}".{more}'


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
    if (scale := read_scale(column, letters=False)) != 1:
        report.notes.append(f"{layer.file}: {column} was multiplied by {scale:,.0f}.")
        amounts = (amounts * scale).round(6)
    if role == "population" and column.casefold() == "c000":
        report.notes.append(f"{layer.file} counts workers by home, so residents are workers.")
    if blanks := amounts.isna().sum():
        report.notes.append(
            f"{layer.file}: {write_count(blanks, 'blank cell')} in {column} taken as 0."
        )
    return amounts.fillna(0)
