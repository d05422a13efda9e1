"""Zone tables in long form, with a row for each zone in each year."""

import re
from dataclasses import replace

import pandas as pd
import shapely

from lanewise.ingest.files.counts import rank_year
from lanewise.ingest.files.layers import Layer
from lanewise.study.sheets.cells import spell_name
from lanewise.words import write_count

YEAR_COLUMN = re.compile(
    r"(.*_)?(year|yr|\w*jahr|jaar|annee|an[ny]?o|rok|date|datum|stichtag|time|period[eo]?|vintage)"
    r"(_.*)?"
)


def keep_latest_year(layer: Layer) -> Layer:
    """Leave out the other years' rows, which would count the same people again."""
    table = layer.table
    for column in filter(lambda name: YEAR_COLUMN.fullmatch(spell_name(name)), table.rows.columns):
        found = table.rows[column].str.extract(r"(?<!\d)((?:19|20)\d\d)(?!\d)")[0]
        years = found.dropna().astype(int)
        if years.nunique() < 2 or len(years) < 0.9 * len(found):
            continue
        zones = next((z for z in _list_keys(layer, column) if _recur_yearly(z, found)), None)
        if zones is None:
            continue
        latest = min(years.unique().tolist(), key=rank_year)
        is_kept = (found == str(latest)).to_numpy()
        note = (
            f"{layer.file} has rows for {years.nunique()} years in '{column}'. "
            f"Only those for {latest} were read."
        )
        warnings = table.warnings
        if lost := zones.nunique() - zones[is_kept].nunique():
            warnings += (
                f"{layer.file} has no row for {latest} for {write_count(lost, 'zone')} of earlier "
                "years. Check that they were not left out by mistake.",
            )
        notes = (*table.notes, note)
        table = replace(table, rows=table.rows[is_kept], notes=notes, warnings=warnings)
        shapes = None if layer.shapes is None else layer.shapes[is_kept]
        return replace(layer, table=table, shapes=shapes)
    return layer


def _list_keys(layer: Layer, year: str) -> list[pd.Series]:
    """List what could tell the zones apart: their places, or else any other column."""
    rows = layer.table.rows
    if layer.shapes is not None:
        places = pd.Series(shapely.to_wkb(layer.shapes), index=rows.index)
        named = [c for c in rows.columns if re.search(r"zone|geo_?id|tract|^id$", spell_name(c))]
        return [places, *(rows[column] for column in named)]
    counts = (year, layer.roles.get("population"), layer.roles.get("jobs"))
    return [rows[column] for column in rows.columns if column not in counts]


def _recur_yearly(zones: pd.Series, years: pd.Series) -> bool:
    is_once_a_year = not pd.DataFrame({"zone": zones, "year": years}).duplicated().any()
    return is_once_a_year and zones.duplicated(keep=False).mean() > 0.5
