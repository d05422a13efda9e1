"""From the lines and points in someone's GIS file to the works that would build them.

`lines.py` has the rule. A file may have 5,000 lines and 5,000 km.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import PlanError
from lanewise.geometry import split_parts
from lanewise.ingest.projects.following import NEAR_METRES
from lanewise.proposals.edits import Edit, NewPath, apply_edits, offer_path
from lanewise.proposals.lines import LineWorks, find_works, place_points
from lanewise.proposals.prices import builds_by_link
from lanewise.proposals.whole_projects import Cover, calm_gap, choose_works, cover_links
from lanewise.proposals.words import write_length
from lanewise.study import Study
from lanewise.study.spatial.street_map import (
    StreetMap,
    flag_high_stress,
    map_streets,
    measure_streets,
)
from lanewise.words import write_count

MOST_LINES, MOST_METRES = 5000, 5_000_000


@dataclass(frozen=True)
class MatchedLine:
    """One feature of the file. `matched` is the streets found, `unmatched` the rest of the line."""

    row: int
    name: str
    metres: float
    matched_metres: float
    projects: list[str]
    geometry: shapely.Geometry
    matched: shapely.Geometry | None
    unmatched: shapely.Geometry | None
    note: str


@dataclass(frozen=True)
class Match:
    """`edits` build what no whole project does. `cost` is the projects', and `total_cost` all."""

    projects: list[str]
    signals: list[str]
    cost: float
    total_cost: float
    edits: list[Edit]
    lines: list[MatchedLine]
    sentence: str


Found = tuple[list[str], list[str], list[Edit], list[MatchedLine]]


def match_lines(study: Study, features: pd.DataFrame) -> Match:
    """Match the `geometry` of each row, in degrees, to streets that run beside it the same way."""
    check_lines(study, features["geometry"].to_numpy())
    match = _match_links if builds_by_link(study) else _match_projects
    projects, signals, edits, lines = match(study, features)
    metres = sum(line.metres for line in lines)
    share = sum(line.matched_metres for line in lines) / (metres or 1)
    sentence = f"{share:.0%} of the file's {write_length(metres)} follows this study's streets"
    if not metres:
        sentence = f"The file has {write_count(len(lines), 'point')}, each for a crossing"
    elif not builds_by_link(study):
        sentence += f", and takes {write_count(len(projects), 'project')}"
    is_chosen, edited = study.projects["project"].isin(projects), apply_edits(study, tuple(edits))
    cost = round(float(study.projects["cost"][is_chosen].sum()), 9)
    total = round(float(edited.study.projects["cost"][is_chosen].sum()) + edited.cost, 9)
    return Match(projects, signals, cost, total, edits, lines, f"{sentence}.")


def check_lines(study: Study, shapes: np.ndarray) -> None:
    """Raise PlanError if these shapes, in degrees, are of another place or are too many."""
    parts = shapely.transform(split_parts(shapes)[0], map_streets(study).plane.to_metres)
    on_map = _flag_on_map(map_streets(study), parts)
    if not on_map.any():
        raise PlanError(
            "None of the file's lines is near this study's streets. Check that it is of the same "
            "city, and its coordinate system (CRS)."
        )
    if len(shapes) > MOST_LINES or shapely.length(parts[on_map]).sum() > MOST_METRES:
        raise PlanError(
            f"A proposal may have {MOST_LINES:,} lines and {MOST_METRES // 1000:,} km. "
            "Export only the proposed lanes."
        )


def _flag_on_map(streets: StreetMap, parts: np.ndarray) -> np.ndarray:
    bounds = shapely.total_bounds(streets.lines) + NEAR_METRES * np.array([-1, -1, 1, 1])
    return shapely.intersects(parts, shapely.box(*bounds))


def _match_links(study: Study, features: pd.DataFrame) -> Found:
    streets, shapes = map_streets(study), features["geometry"].to_numpy()
    found = find_works(study, shapes, features["name"].tolist())
    lines = [
        MatchedLine(
            row=int(row),
            name=name,
            metres=works.metres,
            matched_metres=works.matched_metres,
            projects=list(works.proposal.projects),
            geometry=shape,
            matched=streets.draw(works.along) if len(works.along) else None,
            unmatched=shapely.MultiLineString(works.loose) if works.loose else None,
            note=_describe_works(study, works),
        )
        for row, name, shape, works in zip(
            features.index, features["name"], shapes, found, strict=True
        )
    ]
    projects = dict.fromkeys(project for line in lines for project in line.projects)
    edits = dict.fromkeys(edit for works in found for edit in works.proposal.edits)
    return list(projects), [], list(edits), lines


def _describe_works(study: Study, works: LineWorks) -> str:
    streets = map_streets(study)
    said = [f"Follows {streets.name_links(works.along)}."] if len(works.along) else []
    if works.metres and not said:
        said.append("Follows no street.")
    if len(works.links):
        said.append(f"Builds {write_length(measure_streets(study)[works.links].sum())}.")
    elif len(works.along):
        said.append("That is low stress already.")
    if len(works.crossings):
        said.append(f"Adds {write_count(len(works.crossings), 'crossing')}.")
    if works.refused:
        said.append(f"Left out: {works.refused}.")
    paths = sum(isinstance(edit, NewPath) for edit in works.proposal.edits)
    return " ".join([*said, *_describe_paths(paths, len(works.loose))])


def _match_projects(study: Study, features: pd.DataFrame) -> Found:
    """A project is judged by how much of it all of the file's lines cover."""
    streets, high = map_streets(study), flag_high_stress(study)
    parts, feature = split_parts(features["geometry"].to_numpy())
    shapes = shapely.transform(parts, streets.plane.to_metres)
    is_line, on_map = shapely.get_dimensions(parts) == 1, _flag_on_map(streets, shapes)
    covers = cover_links(study, shapes[is_line & on_map], feature[is_line & on_map], len(features))
    rows, place = np.unique(np.concatenate([c.links for c in covers]), return_inverse=True)
    covered = np.bincount(place, np.concatenate([c.metres for c in covers]))
    chosen, followed = choose_works(study, Cover(rows, covered, []))

    ids, lengths = (
        study.projects["project"].to_numpy(),
        np.bincount(feature, shapely.length(shapes)),
    )
    edits: list[Edit] = []
    matched, signals = [], list[str]()
    for at, (row, name) in enumerate(zip(features.index, features["name"], strict=True)):
        rows = covers[at].links
        met = np.unique(streets.project[rows[high[rows] & (streets.project[rows] >= 0)]])
        loose: list[Any] = [
            shapely.transform(p.simplify(1), streets.plane.to_degrees) for p in covers[at].loose
        ]
        paths = [path for piece in loose if (path := offer_path(study, piece, name))]
        edits += paths
        loose += list(parts[is_line & ~on_map & (feature == at)])
        own, is_taken = np.intersect1d(rows, followed), np.isin(met, chosen)
        bare, shown = own[high[own] & (streets.project[own] < 0)], own if len(own) else rows
        line = MatchedLine(
            row=int(row),
            name=name,
            metres=float(lengths[at]),
            matched_metres=float(covers[at].metres.sum()),
            projects=ids[met[is_taken]].tolist(),
            geometry=features["geometry"].iloc[at],
            matched=streets.draw(shown) if len(shown) else None,
            unmatched=shapely.MultiLineString(loose) if loose else None,
            note=_write_note(streets, rows, is_taken, bare, len(paths), len(loose)),
        )
        if len(points := shapes[~is_line & (feature == at)]):
            nodes, refused = place_points(study, points)
            signals += study.nodes["node"].iloc[nodes].tolist()
            note = f"Left out: {refused}." if refused else "Adds a signal."
            line = replace(line, note=f"{line.note} {note}" if line.metres else note)
        matched.append(line)
    if len(bare := followed[high[followed] & (streets.project[followed] < 0)]):
        edits.append(calm_gap(study, streets.add_twins(bare)))
    return ids[chosen].tolist(), list(dict.fromkeys(signals)), edits, matched


def _write_note(
    streets: StreetMap,
    rows: np.ndarray,
    taken: np.ndarray,
    bare: np.ndarray,
    paths: int,
    loose: int,
) -> str:
    said = [f"Follows {streets.name_links(rows)}." if len(rows) else "Follows no street."]
    if len(rows) and not len(taken) and not len(bare):
        said.append("That is low stress already.")
    if grazed := int((~taken).sum()):
        said.append(f"Left out {write_count(grazed, 'project')} that it only grazes.")
    if len(bare):
        metres = write_length(streets.metres[bare].sum())
        said.append(f"{metres} is high stress and in no project; an edit is offered for it.")
    return " ".join([*said, *_describe_paths(paths, loose)])


def _describe_paths(paths: int, loose: int) -> list[str]:
    said = []
    if paths:
        said.append(f"Away from the streets, {write_count(paths, 'new path')} can be added.")
    if loose > paths:
        said.append(f"Left out {write_count(loose - paths, 'part')} joining no two crossings.")
    return said
