"""Choosing what trips are made to, and who makes them."""

import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import Plane
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.study.sheets.cells import loosen_name
from lanewise.words import write_count


def choose_weights(
    rows: pd.DataFrame, layers: list[Layer], options: Options, kinds: set[str], report: Report
) -> tuple[str, str]:
    """Return the study's opportunity and its origin weight. `kinds` are those of destinations."""
    numbers = rows.select_dtypes("number").fillna(0)
    numbers = numbers.drop(columns=["lon", "lat", "access_minutes"], errors="ignore")
    usable = [str(c) for c, cells in numbers.items() if cells.any() and (cells >= 0).all()]
    files = " and ".join(layer.file for layer in layers) or "the estimated grid"
    listed = f"Columns of amounts are: {', '.join(usable[:40]) or 'none'}."
    if options.opportunity:
        known = {loosen_name(c): role for layer in layers for role, c in layer.roles.items()}
        known |= {loosen_name(column): column for column in usable}
        opportunity = known.get(loosen_name(options.opportunity))
        if opportunity is None and is_mix_or_kind(options.opportunity, kinds):
            opportunity = options.opportunity  # checked once the destinations are placed
        elif opportunity not in usable:
            for layer in layers:
                if options.opportunity in layer.table.rows:
                    layer.read_amounts(options.opportunity)  # names the cell that is no number
            raise StudyError(f"There is no '{options.opportunity}' to count in {files}. {listed}")
    else:
        opportunity = next((role for role in ("jobs", "population") if role in usable), None)
        if opportunity is None:
            raise StudyError(
                f"No column in {files} looks like population or jobs. {listed} Say which is "
                "which, as in --column population=PERSONS, or join a table that has them."
            )
        if opportunity == "population":
            report.summary.append(
                "The zones have no jobs, so the score counts the people that residents can reach."
            )
    if "population" not in usable:
        report.summary.append("The zones have no population, so every zone counts equally.")
        if others := [column for column in usable if column not in ("jobs", opportunity)]:
            report.notes.append(
                f"If one of {', '.join(others[:15])} is the population, say so, as in "
                f'--column "population={others[0]}".'
            )
    return str(opportunity), "population" if "population" in usable else "equal"


def is_mix_or_kind(opportunity: str, kinds: set[str]) -> bool:
    return opportunity in kinds or any(mark in opportunity for mark in "=,;")


def mark_buffer(
    zones: pd.DataFrame, opportunity: str, city: shapely.Geometry, plane: Plane, report: Report
) -> tuple[pd.DataFrame, str]:
    """Keep zones beyond the boundary as destinations only, since the plan is not for them."""
    xy = plane.to_metres(zones[["lon", "lat"]].to_numpy())
    inside = shapely.intersects_xy(city, xy)
    if not inside.any():
        raise StudyError("No zone lies within the boundary. Check that they cover the same place.")
    if inside.all() or "population" not in zones:
        return zones, opportunity
    report.notes.append(
        f"Beyond the boundary, {write_count((~inside).sum(), 'zone')} can be ridden to but start "
        "no trips. Their residents are in the column 'people', and their population is 0."
    )
    zones = zones.assign(people=zones["population"], population=zones["population"] * inside)
    return zones, "people" if opportunity == "population" else opportunity
