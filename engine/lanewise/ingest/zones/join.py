"""Zones from one file, or from tables joined by id to a file of shapes."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.files.roles import refuse_column
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.ingest.zones.tables import (
    COUNTED,
    Zones,
    describe_counts,
    drop_totals,
    read_values,
    settle_thousands,
)
from lanewise.study.checks import ROUNDED
from lanewise.study.sheets.cells import ROUNDED_ID, loosen_id, loosen_name
from lanewise.words import write_count

CENSUS_PREFIX = re.compile(r"^\w{7}US(?=\d)")  # data.census.gov writes 1500000US110010001011
SAMPLE = 300


def join_zones(layers: list[Layer], options: Options, report: Report) -> Zones:
    """Return a zone for each shape that the tables have a row for."""
    _check_choices(layers, options)
    layers = [drop_totals(settle_thousands(layer, report), report) for layer in layers]
    base = next((layer for layer in layers if layer.shapes is not None), layers[0])
    shapes = base.to_degrees()
    rows = read_values(base, report)
    others = [layer for layer in layers if layer is not base]
    is_listed = np.full(len(rows), not others or any(role in rows for role in COUNTED))
    key = base.roles.get("id")
    for layer in others:
        key, values = _join_table(base, layer, options, report)
        is_listed |= rows.index.isin(values.index)
        stem = Path(layer.file).name.split(".")[0]
        # A table that was added for its counts outranks the counts in the file of shapes.
        rows = rows.rename(columns={c: f"{c} before {stem}" for c in COUNTED if c in values})
        values = values.rename(columns={c: f"{c} {stem}" for c in values if c in rows})
        rows = pd.concat([rows, values.reindex(rows.index)], axis=1)
    report.drop("shape", "no row in the joined tables", (~is_listed).sum())
    rows = rows.fillna(dict.fromkeys(COUNTED, 0)).drop(columns=key or [], errors="ignore")
    rows.insert(0, "zone", _read_ids(base, key, report))
    return Zones(base.file, rows[is_listed], shapes[is_listed])


def _check_choices(layers: list[Layer], options: Options) -> None:
    known = {loosen_name(column) for layer in layers for column in layer.table.rows.columns}
    for column in options.columns.get("zones", {}).values():
        if column and loosen_name(column) not in known:
            raise refuse_column(column, [layer.table for layer in layers])


def _read_ids(layer: Layer, column: str | None, report: Report) -> pd.Series:
    rows = layer.table.rows
    if column is not None:
        ids = rows[column]
        if not (bad := ids.duplicated() | (ids == "")).any():
            return ids
        report.notes.append(
            f"{layer.file}: {column} is blank or repeated, first in row {bad.idxmax()}, "
            "so the zones are numbered instead."
        )
    return pd.Series(np.arange(1, len(rows) + 1).astype(str), index=rows.index)


def _make_keys(cells: pd.Series) -> pd.Series:
    return cells.str.replace(CENSUS_PREFIX, "", regex=True).map(loosen_id)


def _list_keys(layer: Layer, options: Options) -> list[str]:
    """Name the columns that could be the id, the likeliest first."""
    rows, guess = layer.table.rows, layer.roles.get("id")
    chosen = {**options.columns.get("zones", {}), **options.columns.get(layer.file, {})}.get("id")
    if guess and chosen and loosen_name(chosen) == loosen_name(guess):
        return [guess]
    free = [
        c
        for c in rows.columns
        if c not in layer.roles.values() and rows[c].nunique() > 0.9 * len(rows)
    ]
    return [guess, *free] if guess else free


def _choose_keys(base: Layer, layer: Layer, options: Options) -> tuple[str, str, pd.Series]:
    """Return the two columns that share the most values, and the table's keys."""
    pairs: list[tuple[float, str, str, int | None]] = []
    for ours in _list_keys(base, options):
        known = set(_make_keys(base.table.rows[ours]))
        width = base.table.rows[ours].str.len().max()
        for theirs in _list_keys(layer, options):
            cells = layer.table.rows[theirs]
            sample = cells.iloc[:: len(cells) // SAMPLE + 1]
            # Small numbers match by chance, so the columns that look like ids count for more.
            trust = 1 + 3 * (ours == base.roles.get("id")) + 3 * (theirs == layer.roles.get("id"))
            pairs.append((trust * _make_keys(sample).isin(known).mean(), ours, theirs, None))
            if width >= 5 and sample.str.fullmatch(rf"\d{{{width + 1},}}").all():
                share = _make_keys(sample.str[:width]).isin(known).mean()
                pairs.append((trust * share / 2, ours, theirs, width))
    share, ours, theirs, digits = max(pairs, key=lambda pair: pair[0], default=(0, "", "", None))
    if not share or (share < 0.9 and theirs != layer.roles.get("id")):
        raise _refuse_join(base, layer)
    return ours, theirs, _make_keys(layer.table.rows[theirs].str[:digits])


def _join_table(
    base: Layer, layer: Layer, options: Options, report: Report
) -> tuple[str, pd.DataFrame]:
    """Return the shapes' id column, and the table's values by the shapes' rows."""
    ours, theirs, keys = _choose_keys(base, layer, options)
    known = _make_keys(base.table.rows[ours])
    for source, column, ids in ((base, ours, known), (layer, theirs, layer.table.rows[theirs])):
        if (repeated := ids.duplicated() & (ids != "")).any():
            row = ids.index[repeated][0]
            raise StudyError(
                f"{source.file}, row {row}, field '{column}': {source.table.rows[column][row]!r} "
                "is already used above. A join needs one row for each id."
            )
    values = read_values(layer, report).drop(columns=theirs, errors="ignore")
    rows = keys.map(pd.Series(known.index, index=known)[(known != "").to_numpy()])
    matched = rows.notna()
    joined = write_count(matched.sum(), "row")
    report.notes.append(f"{layer.file}: joined {joined} to {base.file}, {theirs} to {ours}.")
    held = describe_counts(values[~matched])
    why = f"in {layer.file} but not in {base.file}" + (f", with {held}" if held else "")
    report.drop("row", why, (~matched).sum())
    lost = {role: values[role][~matched].sum() for role in COUNTED if role in values}
    report.left_out.update(lost)
    if matched.mean() > 0.5:  # or else the table covers other places too, such as a whole state
        report.left_out_of_city.update(lost)
    values = values[matched].set_axis(rows[matched].astype(int))
    if values.index.has_duplicates:
        report.notes.append(f"{layer.file} is of smaller areas, so its numbers were added up.")
        values = values.select_dtypes("number").groupby(level=0).sum()
    return ours, values


def _refuse_join(base: Layer, layer: Layer) -> StudyError:
    for source in (layer, base):
        ids = source.read_text("id")
        if (rounded := ids.str.fullmatch(ROUNDED_ID)).any():
            where = f"{source.file}, row {rounded.idxmax()}, field '{source.roles['id']}'"
            return StudyError(f"{where}: {ROUNDED.format(repr(ids[rounded].iloc[0]))}")
    examples = [
        f"{source.file} has {source.roles['id']} like {source.read_text('id').iloc[0]!r}"
        for source in (layer, base)
        if "id" in source.roles
    ]
    return StudyError(
        f"No ids in {layer.file} match those in {base.file}"
        + (f": {' and '.join(examples)}" if examples else "")
        + ". Check that they cover the same areas, or say which column of each is the id."
    )
