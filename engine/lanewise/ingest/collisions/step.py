"""The import's step that gives a study its collisions, and reports on them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.ingest.collisions.grouping import group_rows
from lanewise.ingest.collisions.placing import (
    NEAR_METRES,
    Coordinates,
    list_coordinates,
    place_rows,
)
from lanewise.ingest.collisions.reading import RANKS, read_rows, start_decoder
from lanewise.ingest.drafting import read_kept
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.files.roles import refuse_column
from lanewise.ingest.layers.meanings import ANY_OTHER, write_flag
from lanewise.ingest.options import Options
from lanewise.ingest.report import Report
from lanewise.study import Study
from lanewise.study.sheets.cells import loosen_name
from lanewise.study.spatial.collisions import (
    STREET_METRES,
    count_severities,
    locate_collisions,
    say_record,
)
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_count, write_list

EDGE_METRES = 30  # a boundary often runs down the middle of a road
PoliceFile = tuple[Layer, pd.DataFrame, list[Coordinates]]


def read_police_files(
    layers: Sequence[Layer], options: Options, report: Report
) -> list[PoliceFile]:
    """Read all that needs no streets, so that a mistake shows before the long steps."""
    columns = {loosen_name(column) for layer in layers for column in layer.table.rows.columns}
    for column in options.columns.get("collisions", {}).values() if layers else ():
        if column and loosen_name(column) not in columns:
            raise refuse_column(column, [layer.table for layer in layers])
    files: list[PoliceFile] = []
    for layer in layers:
        report.notes += layer.table.notes
        report.warnings += layer.table.warnings
        if roles := [f"{role} is '{column}'" for role, column in layer.roles.items()]:
            report.notes.append(f"Columns of {layer.file}: {', '.join(roles)}.")
        rows = read_rows(start_decoder(layer, options, report)).assign(file=len(files))
        files.append((layer, rows, list_coordinates(layer, options)))
    for layer, _, places in files:
        if not places and not ("id" in layer.roles and any(own for _, _, own in files)):
            raise StudyError(say_unplaced(layer))
    if files:
        report.finish("collisions")
    return files


def say_unplaced(layer: Layer) -> str:
    return (
        f"{layer.file} has no shapes or coordinates. Its columns are: "
        f"{', '.join(layer.table.rows.columns[:30])}. Say which they are, as in --column "
        "collisions:lon=X --column collisions:lat=Y, or add the file of crashes that has them, "
        "and name the id that joins the two."
    )


def add_collisions(study: Study, files: Sequence[PoliceFile], report: Report) -> Study:
    """Return the study with these collisions in place of its own."""
    streets, names = map_streets(study), write_list([layer.file for layer, _, _ in files])
    stacked = {}
    for at, (layer, rows, places) in enumerate(files):
        if places:
            lon, lat = place_rows(layer, places, streets, report).T
            stacked[at] = rows.assign(lon=lon, lat=lat)
    placed, joined = pd.concat(stacked.values(), ignore_index=True), []
    for at, (layer, rows, _) in enumerate(files):
        if at not in stacked:
            nearest = sorted(stacked, key=lambda other: (other > at, abs(other - at)))
            joined.append(_join(layer, rows, [stacked[other] for other in nearest], report))
    found = group_rows(placed, pd.concat([files[0][1][:0], *joined]))
    count = sum(len(rows) for _, rows, _ in files)
    report.notes.append(
        f"{names}: {write_count(count, 'row')} made {write_count(len(found), 'collision')}."
    )

    lonlat = found[["lon", "lat"]].to_numpy()
    is_outside = np.zeros(len(found), bool)
    if outline := read_kept(study).get("boundary"):
        is_near = np.isfinite(lonlat[:, 0])
        area = shapely.transform(shapely.from_wkt(outline), streets.plane.to_metres).buffer(
            EDGE_METRES
        )
        is_outside[is_near] = ~shapely.contains_xy(area, streets.plane.to_metres(lonlat[is_near]))
    reasons = {
        "no cyclist was involved": (found["cyclist"] == 0).to_numpy(),
        "no place is given": np.isnan(lonlat[:, 0]),
        f"over {NEAR_METRES} m from the study's streets": np.isinf(lonlat[:, 0]),
        "outside the boundary": is_outside,
    }
    if any(own["cyclist"].notna().any() for own in joined):  # so it lists every cyclist
        reasons["no cyclist was involved"] = (found["cyclist"] != 1).to_numpy()
    is_kept, lost = np.ones(len(found), bool), []
    for why, flags in reasons.items():
        report.drop("collision", why, dropped := int((flags & is_kept).sum()))
        lost += [f"{dropped:,}: {why}"] * bool(dropped)
        is_kept &= ~flags
    if not is_kept.any():
        raise StudyError(
            f"No collision in {names} can be used ({'; '.join(lost)}). Check that the file is of "
            "this city, and see with --preview which columns and values were read."
        )
    study = replace(study, collisions=_tabulate(found[is_kept]))
    _report(study, found[is_kept], names, report)
    report.finish("collisions")
    return study


def _join(
    layer: Layer, rows: pd.DataFrame, crashes: list[pd.DataFrame], report: Report
) -> pd.DataFrame:
    """Return the rows that have a crash. An undated one has the first file's."""
    for table in crashes:
        years = table[table["id"].isin(rows["id"][rows["year"].isna()])].groupby("id")["year"]
        if (years.nunique().drop("", errors="ignore") > 1).any():
            raise StudyError(
                f"{layer.file} has no dates, and its ids are used again in other years. Give each "
                "year's crashes, and then its people, in files of their own."
            )
        rows = rows.assign(year=rows["year"].fillna(rows["id"].map(years.first())))
    is_joined = rows["id"].isin(pd.concat(crashes)["id"]) & (rows["id"] != "")
    if not is_joined.any():
        raise StudyError(
            f"{layer.file} has no coordinates, and no id in its '{layer.roles['id']}' is in a file "
            f"that has. Name the id that they share, as in --column {layer.file}:id=COLUMN."
        )
    report.drop("row", f"its id in {layer.file} is of no crash with a place", (~is_joined).sum())
    return rows[is_joined]


def _tabulate(found: pd.DataFrame) -> pd.DataFrame:
    """The rows are sorted, so that not even their order leads back to the police's records."""
    table = found[["severity", "year", "lon", "lat"]].round(6).astype({"severity": "str"})
    table["cyclist"] = (found["cyclist"] == 1).astype(int)
    return table.sort_values(["year", "lon", "lat", "severity"], ignore_index=True)


def _report(study: Study, found: pd.DataFrame, names: str, report: Report) -> None:
    assert study.collisions is not None
    counts = count_severities(study.collisions)
    report.summary.append(say_record(study.collisions))
    report.figures["collisions"] = counts
    if others := int((found["worst"] > found["severity"].map(RANKS).clip(lower=2)).sum()):
        report.notes.append(
            f"In {write_count(others, 'collision')} the person killed or seriously hurt was not a "
            "rider. Those count by the rider's own injury."
        )
    if len(off := np.flatnonzero(locate_collisions(study).street < 0)):
        report.notes.append(
            f"Over {STREET_METRES} m from any street, so that no plan can treat them: "
            f"{write_count(len(off), 'collision')}."
        )
        points = shapely.points(study.collisions[["lon", "lat"]].to_numpy()[off])
        report.draw("collision", np.asarray(points), ["Collision on no street"] * len(off))
    if found["cyclist"].isna().any():
        report.warn(
            f"Nothing in {names} says whether a cyclist was involved, so every collision was kept. "
            "Add the table of casualties, give --column collisions:cyclist=COLUMN or, if all are "
            f"cyclists', {write_flag('cyclist', ANY_OTHER, 'cyclist')}."
        )
    if found["worst"].isna().all() and found["rider"].isna().all():
        report.warn(
            f"No severity was found in {names}, so all collisions count alike. To name it, give "
            "--column collisions:severity=COLUMN."
        )
    elif counts["fatal"] > counts["minor"] > max(counts["serious"] / 10, 5):
        report.warn(f"{names} has more deaths than minor injuries. Check how its codes were read.")
    if found["year"].isna().all():
        report.warn(
            f"No date was found in {names}, so there is no figure for a year. To name it, give "
            "--column collisions:date=COLUMN."
        )
