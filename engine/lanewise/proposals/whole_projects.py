"""Matching lines to whole projects, in a study of format 1.

Each line is cut into 10 m stretches. Each stretch goes to the nearest link within 30 m that runs
within 35° of it, favouring high-stress links by up to 8 m. A project is taken if 150 m or 40% of it
is covered. A run of 60 m or more beside no street is offered as a new path.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from lanewise.geometry import measure_headings, sample_lines
from lanewise.ingest.projects.following import ALIGNED, NEAR_METRES, STEP_METRES
from lanewise.proposals.edits import NewStress
from lanewise.proposals.prices import price_metre
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, sum_by_project

HIGH_STRESS_BONUS = 8  # metres: a proposal more likely means the main road than the lane beside it
ENOUGH_METRES, ENOUGH_SHARE = 150, 0.4  # of a project, either of which takes it
SHORTEST_PATH = 60  # metres


class Cover(NamedTuple):
    """How some lines lie on the streets."""

    links: np.ndarray  # rows
    metres: np.ndarray  # of line along each of them
    loose: list[shapely.LineString]  # in metres: what follows no street


def cover_links(study: Study, lines: np.ndarray, owner: np.ndarray, count: int) -> list[Cover]:
    """Return the cover of each owner's lines. They are in metres, and sorted by owner."""
    line, along, stretch = sample_lines(lines, STEP_METRES)
    link, covers = _snap_stretches(study, lines[line], along), []
    for own in np.split(np.arange(len(line)), owner[line].searchsorted(np.arange(1, count))):
        found = own[link[own] >= 0]
        rows, place = np.unique(link[found], return_inverse=True)
        loose = _cut_loose(lines, line[own], along[own], stretch[own], link[own] < 0)
        covers.append(Cover(rows, np.bincount(place, stretch[found]), loose))
    return covers


def choose_works(study: Study, cover: Cover) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the projects that are covered enough to take, and of such links."""
    streets, whole = map_streets(study), _measure_projects(study)
    covered = cover.metres * flag_high_stress(study)[cover.links]
    built = np.bincount(streets.project[cover.links] + 1, covered, len(whole) + 1)[1:]
    chosen = (built > 0) & (built >= np.minimum(ENOUGH_METRES, ENOUGH_SHARE * whole))
    followed = (cover.metres > 0) & (cover.metres >= ENOUGH_SHARE * streets.metres[cover.links])
    return np.flatnonzero(chosen), cover.links[followed]


def calm_gap(study: Study, rows: np.ndarray) -> NewStress:
    """Return the edit that makes these links low stress, at the median project's cost a metre."""
    cost = float(map_streets(study).street_metres[rows].sum()) * price_metre(study)
    return NewStress(tuple(study.links["link"].iloc[rows]), 1, round(cost, 4))


@remember(1)
def _measure_projects(study: Study) -> np.ndarray:
    return sum_by_project(study, map_streets(study).street_metres * flag_high_stress(study))


def _snap_stretches(study: Study, lines: np.ndarray, along: np.ndarray) -> np.ndarray:
    """Return the link that each stretch follows, or -1."""
    streets, points = map_streets(study), shapely.line_interpolate_point(lines, along)
    stretch, link = streets.tree.query(points, "dwithin", NEAR_METRES)
    beside = streets.lines[link]
    usable = study.links["lts"].to_numpy()[link] > 0
    stretch, link, beside = stretch[usable], link[usable], beside[usable]
    headings = measure_headings(beside, shapely.line_locate_point(beside, points[stretch]))
    aligned = np.abs((measure_headings(lines, along)[stretch] * headings).sum(axis=1)) >= ALIGNED
    away = shapely.distance(beside, points[stretch])
    away -= flag_high_stress(study)[link] * np.minimum(away / 2, HIGH_STRESS_BONUS)
    nearest_last = np.flatnonzero(aligned)[np.argsort(-away[aligned], kind="stable")]
    found = np.full(len(points), -1)
    found[stretch[nearest_last]] = link[nearest_last]
    return found


def _cut_loose(
    lines: np.ndarray,
    line: np.ndarray,
    along: np.ndarray,
    stretch: np.ndarray,
    loose: np.ndarray,
) -> list[shapely.LineString]:
    """Return each run of stretches that follows no street and is not just a corner."""
    pieces: list[Any] = []
    starts = np.flatnonzero(np.diff(line) | np.diff(loose)) + 1
    for run in np.split(np.arange(len(line)), starts):
        if len(run) and loose[run[0]] and stretch[run].sum() >= SHORTEST_PATH:
            half = stretch[run[0]] / 2
            pieces.append(
                substring(lines[line[run[0]]], along[run[0]] - half, along[run[-1]] + half)
            )
    return pieces
