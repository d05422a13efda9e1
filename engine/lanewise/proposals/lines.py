"""What a line builds: its links, its crossings and its cost, for many lines at once.

In an imported study a line builds the stressful links that it runs along, by the rule in
`ingest/projects/following.py`, and a crossing wherever a rider on it would still be stopped. So it
builds what it would as a candidate. It cannot cut a link as a candidate does: it has the whole link
if it covers half. A point within 30 m of a junction is a crossing there. A calm one-way street
stays one-way: its contraflow is a project of its own. Only a candidate's new path joins the streets
that it crosses.

In a study of format 1, a line takes whole projects instead, as `whole_projects.py` says.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import split_parts
from lanewise.ingest.projects.crossings import JunctionIndex, index_junctions, place_crossings
from lanewise.ingest.projects.following import Follower
from lanewise.ingest.projects.matching import merge_lines
from lanewise.ingest.projects.new_paths import find_new_stretches
from lanewise.ingest.streets.tabulate import ROWS, read_network
from lanewise.proposals.edits import NewWorks, draw_path, offer_path
from lanewise.proposals.prices import (
    builds_by_link,
    flag_buildable,
    list_opened,
    price_crossings,
    price_links,
    price_path_metre,
)
from lanewise.proposals.proposal import Proposal
from lanewise.proposals.whole_projects import calm_gap, choose_works, cover_links
from lanewise.rating.works.stops import find_stops
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, sum_by_project

NONE = np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class LineWorks:
    """What one line builds. Arrays hold rows of the study's links or nodes."""

    along: np.ndarray  # the links that it follows, calm ones too
    links: np.ndarray  # the stressful links that it builds, those of whole projects too
    crossings: np.ndarray  # the nodes that it makes safe, beside those that its links open
    proposal: Proposal  # all of it, as whole projects and edits
    cost: float
    metres: float = 0
    matched_metres: float = 0
    loose: list[Any] = field(default_factory=list)  # lines in degrees, beside no street
    refused: str = ""  # why one of its points makes no crossing


def find_works(study: Study, shapes: np.ndarray, names: Sequence[str] = ()) -> list[LineWorks]:
    """Return what each shape, of lines or points in degrees, would build if it were the only one.

    No study is made or scored, so thousands take seconds.
    """
    streets, names = map_streets(study), list(names) or [""] * len(shapes)
    parts, owner = split_parts(shapely.force_2d(shapes))
    parts = shapely.transform(parts, streets.plane.to_metres)
    kind, metres = shapely.get_dimensions(parts), shapely.length(parts)
    is_near = shapely.dwithin(parts, shapely.box(*shapely.total_bounds(streets.lines)), 100)
    is_line = (kind == 1) & (metres > 0)
    lines, line_owner = parts[is_line & is_near], owner[is_line & is_near]
    match = _match_links if builds_by_link(study) else _match_projects
    along, matched, loose = match(study, lines, line_owner, len(shapes))
    found = []
    for at, name in enumerate(names):
        points = parts[(kind == 0) & (owner == at)]
        nodes, refused = place_points(study, points)
        if builds_by_link(study):
            works = build_along(study, along[at], name, crossings=nodes)
        else:
            works = _take_projects(study, along[at], nodes)
        pieces = [shapely.transform(p.simplify(1), streets.plane.to_degrees) for p in loose[at]]
        paths = [path for piece in pieces if (path := offer_path(study, piece, name))]
        path_cost = sum(draw_path(study, path)[1] * price_path_metre(study) for path in paths)
        far = parts[is_line & ~is_near & (owner == at)]
        found.append(
            replace(
                works,
                proposal=replace(works.proposal, edits=(*paths, *works.proposal.edits)),
                cost=works.cost + path_cost,
                metres=float(metres[is_line & (owner == at)].sum()),
                matched_metres=float(matched[at]),
                loose=[*pieces, *shapely.transform(far, streets.plane.to_degrees)],
                refused=refused,
            )
        )
    return found


def build_along(
    study: Study,
    along: np.ndarray,
    name: str = "",
    *,
    crossings: np.ndarray = NONE,
    edited: Study | None = None,
) -> LineWorks:
    """Return the works of a line that follows these links, and has these crossings besides.

    Whatever is done in the `edited` study is left out.
    """
    now = edited or study
    links = along[flag_high_stress(now)[along] & flag_buildable(study)[along]]
    nodes = np.setdiff1d(np.union1d(find_stops(study, along), crossings), list_opened(study, links))
    nodes = nodes[now.nodes["signal"].to_numpy()[nodes] == 0]
    return replace(build_links(study, links, name, nodes), along=along)


def build_links(study: Study, links: np.ndarray, name: str, crossings: np.ndarray) -> LineWorks:
    """Return these works as the projects that they cover whole, and one edit for the rest."""
    whole = _find_whole(study, links)
    rest = links[~np.isin(map_streets(study).project[links], whole)]
    edit = NewWorks(_name(study, "link", rest), _name(study, "node", crossings), name[:200])
    edits = (edit,) if edit.links or edit.crossings else ()
    cost = price_links(study)[links].sum() + price_crossings(study)[crossings].sum()
    proposal = Proposal(_name(study, "project", whole), edits=edits)
    return LineWorks(links, links, crossings, proposal, float(cost))


def follow_route(study: Study, line: shapely.Geometry, route: np.ndarray) -> np.ndarray:
    """Return the links along a line in degrees that was traced over these links, in this order."""
    if not len(route):
        return NONE
    streets, follower = map_streets(study), _prepare_follower(study)
    piece = np.zeros(len(study.links) + 1, int)
    piece[follower.network.links[ROWS].to_numpy()] = np.arange(len(streets.blocks))[:, None]
    metres = np.maximum(follower.network.metres[piece[route]], 0.1)
    stretches = pd.DataFrame({"line": 0, "link": piece[route], "gap": 0, "start": 0, "end": metres})
    lines = np.array([shapely.transform(line, streets.plane.to_metres)])
    return _list_rows(study, follower.follow(lines, np.zeros(1, int), stretches)["link"].to_numpy())


Matched = tuple[list[np.ndarray], np.ndarray, list[list[shapely.LineString]]]


def _match_links(study: Study, lines: np.ndarray, owner: np.ndarray, count: int) -> Matched:
    """By owner: its links, its metres that follow streets, and its stretches that do not."""
    along, loose = [NONE] * count, [list[shapely.LineString]() for _ in range(count)]
    if not len(lines):
        return along, np.zeros(count), loose
    follower, (lines, owner) = _prepare_follower(study), merge_lines(lines, owner)
    stretches = follower.snap(lines)
    owners, pieces = follower.follow(lines, owner, stretches)[["owner", "link"]].to_numpy().T
    for at in np.unique(owners).tolist():
        along[at] = _list_rows(study, pieces[owners == at])
    matched = np.bincount(stretches["line"], stretches["end"] - stretches["start"], len(lines))
    strays = np.flatnonzero(matched < shapely.length(lines) - 1)
    for piece, line in zip(*find_new_stretches(follower, lines[strays]), strict=True):
        loose[owner[strays[line]]].append(piece)
    return along, np.bincount(owner, matched, count), loose


def _match_projects(study: Study, lines: np.ndarray, owner: np.ndarray, count: int) -> Matched:
    """The same in format 1, where a line's links are those of the projects that it takes."""
    covers = cover_links(study, lines, owner, count)
    chosen = (choose_works(study, cover) for cover in covers)
    along = [np.union1d(links, _list_members(study, projects)) for projects, links in chosen]
    return along, np.array([c.metres.sum() for c in covers]), [c.loose for c in covers]


def _take_projects(study: Study, along: np.ndarray, nodes: np.ndarray) -> LineWorks:
    streets, links = map_streets(study), along[flag_high_stress(study)[along]]
    project = streets.project[links]
    whole, bare = _find_whole(study, links), links[project < 0]
    bare = streets.add_twins(bare) if len(bare) else bare
    gaps = (calm_gap(study, bare),) if len(bare) else ()
    cost = study.projects["cost"].to_numpy()[whole].sum() + sum(g.cost for g in gaps)
    proposal = Proposal(_name(study, "project", whole), _name(study, "node", nodes), gaps)
    built = np.union1d(links[np.isin(project, whole)], bare)
    return LineWorks(along, built, nodes, proposal, float(cost))


def place_points(study: Study, points: np.ndarray) -> tuple[np.ndarray, str]:
    """Return the nodes that points, in metres, make safe, and why any of them makes none."""
    if not len(points):
        return NONE, ""
    network, owner = _prepare_follower(study).network, np.zeros(len(points), int)
    placed = place_crossings(network, points, owner, index=_index_junctions(study))
    return np.array(sorted(placed.nodes), int), placed.reasons.get(0, "")


@remember(1)
def _index_junctions(study: Study) -> JunctionIndex:
    return index_junctions(_prepare_follower(study).network)


@remember(1)
def _prepare_follower(study: Study) -> Follower:
    network = read_network(study, map_streets(study).plane, np.zeros(0, object))
    # Any stressful street may be built some day, so a crossing that leads to one is of use.
    links = network.links.assign(candidate=np.where(network.is_upgradable, 0, -1))
    return Follower(replace(network, links=links))


def _find_whole(study: Study, links: np.ndarray) -> np.ndarray:
    """Return the projects that have all of their stressful links among these."""
    project = map_streets(study).project[links[flag_high_stress(study)[links]]]
    met, counts = np.unique(project[project >= 0], return_counts=True)
    return met[counts == _count_links(study)[met]]


def _list_rows(study: Study, pieces: np.ndarray) -> np.ndarray:
    return np.setdiff1d(map_streets(study).blocks[pieces], -1)


def _list_members(study: Study, projects: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.isin(map_streets(study).project, projects) & flag_high_stress(study))


@remember(1)
def _count_links(study: Study) -> np.ndarray:
    return sum_by_project(study, flag_high_stress(study))


def _name(study: Study, kind: str, rows: np.ndarray) -> tuple[str, ...]:
    return tuple(getattr(study, f"{kind}s")[kind].array[rows])
