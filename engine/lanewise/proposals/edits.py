"""Changes that a proposal makes to the streets themselves, beside choosing projects.

- A `path` is a two-way link of stress 1 between the crossings nearest to its ends, within 300 m. It
  joins nothing on the way, and is ridden at the median speed of the study's links, on an even slope
  between its ends. It costs what is given, or else the cost book's rate for a path, or else the
  median project's for each metre.
- A `works` edit builds some stressful links with their treatments, and makes some crossings safe.
  It costs what they do in the study as it is, and their projects cost that much less.
- A `stress` edit gives some links another rating: 4 takes a lane away, and 0 closes a path. It
  costs what is given, or else 0.
- A `cost` edit gives a project another price, which is paid if the project is chosen.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access.ceiling import inherit_ceiling
from lanewise.errors import PlanError
from lanewise.proposals.prices import (
    flag_buildable,
    list_opened,
    name_crossings,
    name_treatments,
    price_crossings,
    price_links,
    price_path_metre,
)
from lanewise.proposals.words import write_length
from lanewise.rating.hills import find_flat_minutes, has_heights, time_new_path
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.collisions import EDITED, flag_edited, flag_treated
from lanewise.study.spatial.street_map import (
    Point,
    map_streets,
    measure_streets,
    name_project,
    sum_by_project,
)
from lanewise.words import is_money, write_amount, write_cost, write_count

SNAP_METRES = 300
USUAL_SPEED = 250.0  # metres a minute, for a study whose links do not tell


@dataclass(frozen=True)
class NewPath:
    """A two-way, low-stress bridge or path. It joins the streets at its two ends only.

    With no `cost`, it is priced by its length.
    """

    points: tuple[Point, ...]
    name: str = ""
    cost: float | None = None
    kind: str = field(default="path", init=False)


@dataclass(frozen=True)
class NewStress:
    """Another stress rating for some links. 4 takes a lane away, and 0 closes a path."""

    links: tuple[str, ...]
    lts: int
    cost: float = 0
    kind: str = field(default="stress", init=False)


@dataclass(frozen=True)
class NewCost:
    """Another price for a project, which is paid only if the project is chosen."""

    project: str
    cost: float
    kind: str = field(default="cost", init=False)


@dataclass(frozen=True)
class NewWorks:
    """A line's links and `crossings` (nodes), built whichever projects they are in."""

    links: tuple[str, ...]
    crossings: tuple[str, ...] = ()
    name: str = ""
    kind: str = field(default="works", init=False)


Edit = NewPath | NewStress | NewCost | NewWorks


@dataclass(frozen=True)
class Applied:
    """What an edit did. `links` are rows of the edited study; `geometry` is in degrees."""

    kind: str
    summary: str
    cost: float
    links: tuple[int, ...] = ()
    geometry: shapely.LineString | shapely.MultiLineString | None = None
    nodes: tuple[int, ...] = ()  # the rows of the crossings that a `works` edit makes safe
    crossings: tuple[Point, ...] = ()  # where those are
    name: str = ""
    treatment: str = ""


@dataclass(frozen=True, eq=False)
class Edited:
    study: Study
    edits: tuple[Edit, ...]
    applied: tuple[Applied, ...]

    @property
    def cost(self) -> float:
        return sum(applied.cost for applied in self.applied)


def read_edit(given: Mapping[str, Any]) -> Edit:
    """Make an edit from its JSON, or raise KeyError, TypeError or ValueError."""
    cost = None if given.get("cost") is None else float(given["cost"])
    if given["kind"] == "path":
        points = tuple((float(lon), float(lat)) for lon, lat in given["points"])
        return NewPath(points, str(given.get("name") or ""), cost)
    if given["kind"] == "stress":
        return NewStress(tuple(map(str, given["links"])), int(given["lts"]), cost or 0)
    if given["kind"] == "works":
        links, crossings = (tuple(map(str, given.get(key, ()))) for key in ("links", "crossings"))
        return NewWorks(links, crossings, str(given.get("name") or ""))
    if given["kind"] == "cost":
        return NewCost(str(given["project"]), float(given["cost"]))
    raise ValueError(given["kind"])


def apply_edits(study: Study, edits: tuple[Edit, ...]) -> Edited:
    """Return the study as it would be after these edits, made in order."""
    return _apply_edits(study, edits) if edits else Edited(study, (), ())


def snap_ends(study: Study, points: tuple[Point, ...]) -> tuple[int, int]:
    """Return the crossings that a path would join, or raise PlanError if it joins nothing."""
    streets, rideable = map_streets(study), study.links["lts"].to_numpy() > 0
    joined = np.zeros(len(study.nodes), bool)
    joined[streets.start[rideable]] = joined[streets.end[rideable]] = True
    ends = []
    for place in streets.plane.to_metres(np.array([points[0], points[-1]])):
        away = np.where(joined, np.hypot(*(streets.places - place).T), np.inf)
        if away.min() > SNAP_METRES:
            raise PlanError(
                f"An end of the new path is over {SNAP_METRES} m from any crossing. "
                "Start and end it where streets meet."
            )
        ends.append(int(away.argmin()))
    if ends[0] == ends[1]:
        raise PlanError("The new path starts and ends at the same crossing. Draw it further.")
    return ends[0], ends[1]


def offer_path(study: Study, piece: shapely.Geometry, name: str) -> NewPath | None:
    """Return the path along a line in degrees, if it would join two crossings."""
    points = tuple((lon, lat) for lon, lat in shapely.get_coordinates(piece).round(7).tolist())
    try:
        snap_ends(study, points)
    except PlanError:
        return None
    return NewPath(points, name[:200])


def draw_path(study: Study, edit: NewPath) -> tuple[shapely.LineString, float]:
    """Return a path's line from crossing to crossing, in degrees, and its metres."""
    streets, (start, end) = map_streets(study), snap_ends(study, edit.points)
    line = shapely.LineString([streets.lonlat[start], *edit.points[1:-1], streets.lonlat[end]])
    return line, shapely.transform(line, streets.plane.to_metres).length


@remember(4)
def _apply_edits(study: Study, edits: tuple[Edit, ...]) -> Edited:
    lts, costs = study.links["lts"].to_numpy().copy(), study.projects["cost"].to_numpy().copy()
    paths: list[dict[str, Any]] = []
    applied, signal = [], study.nodes["signal"].to_numpy().copy()
    for edit in edits:
        if isinstance(edit, NewWorks):
            applied.append(_build_works(study, edit, lts, signal, costs))
            continue
        if edit.cost is not None and not (isfinite(edit.cost) and edit.cost >= 0):
            raise PlanError(f"An edit costs {edit.cost:g}. Give a number of 0 or more.")
        if isinstance(edit, NewPath):
            applied.append(_add_path(study, edit, paths))
        elif isinstance(edit, NewStress):
            applied.append(_change_stress(study, edit, lts))
        else:
            applied.append(_change_cost(study, edit, costs))
    links = study.links.assign(lts=lts)
    if paths:
        texts = [c for c in {**links, "name": 0, "geometry": 0} if not _holds_numbers(links, c)]
        links = pd.concat([links, pd.DataFrame(paths)], ignore_index=True)
        links[texts] = links[texts].fillna("")
    nodes, projects = study.nodes.assign(signal=signal), study.projects.assign(cost=costs)
    edited = replace(study, nodes=nodes, links=links, projects=projects)
    if (collisions := study.collisions) is not None:  # the edited streets no longer show it
        is_calm = (lts > 0) & (lts <= study.settings.max_lts)
        treated = flag_treated(study, is_calm, signal == 1) | flag_edited(collisions)
        edited = replace(edited, collisions=collisions.assign(**{EDITED: treated}))
    inherit_ceiling(edited, study)
    return Edited(edited, edits, tuple(applied))


def flag_edit_treats(study: Study, edits: Iterable[Applied]) -> np.ndarray:
    """Flag the study's collisions at which these edits change a stressful link or a crossing."""
    links, nodes = np.zeros(len(study.links), bool), np.zeros(len(study.nodes), bool)
    for applied in edits:
        if applied.kind != "path":
            links[list(applied.links)] = nodes[list(applied.nodes)] = True
    return flag_treated(study, links, nodes)


def _holds_numbers(links: pd.DataFrame, column: str) -> bool:
    return column in links and pd.api.types.is_numeric_dtype(links[column])


def _add_path(study: Study, edit: NewPath, paths: list[dict[str, Any]]) -> Applied:
    if len(edit.points) < 2:
        raise PlanError("A new path needs at least two points. Draw both of its ends.")
    streets = map_streets(study)
    start, end = snap_ends(study, edit.points)
    line, metres = draw_path(study, edit)
    minutes = find_flat_minutes(study, find_rider(study))
    timed = (minutes > 0) & (streets.metres > 0)
    speed = np.median(streets.metres[timed] / minutes[timed]) if timed.any() else USUAL_SPEED
    link = f"new-path-{len(paths) + 1}"
    while (study.links["link"] == link).any():
        link += "+"
    name = edit.name or "New path"
    first = len(study.links) + len(paths)
    paths.append(
        {
            "link": link,
            "from_node": study.nodes["node"].iloc[start],
            "to_node": study.nodes["node"].iloc[end],
            "oneway": 0,
            "minutes": metres / speed,
            "metres": metres,
            "lts": 1,
            "project": "",
            "name": name,
            "geometry": line.wkt,
        }
    )
    if has_heights(study):  # it runs evenly between its ends, so its directions differ
        ahead = paths.pop()
        there, back = time_new_path(study, (start, end), metres, metres / speed, find_rider(study))
        turned = {"link": f"{link}r", "from_node": ahead["to_node"], "to_node": ahead["from_node"]}
        paths.append(ahead | {"oneway": 1, "minutes": there})
        paths.append(paths[-1] | turned | {"minutes": back, "geometry": line.reverse().wkt})
    ends = f"from {streets.name_crossing(start)} to {streets.name_crossing(end)}"
    cost = round(metres * price_path_metre(study), 4) if edit.cost is None else edit.cost
    rows = tuple(range(first, len(study.links) + len(paths)))
    return Applied(edit.kind, f"{name}: {write_length(metres)} {ends}", cost, rows, line)


def _change_stress(study: Study, edit: NewStress, lts: np.ndarray) -> Applied:
    if edit.lts not in range(5) or not edit.links:
        raise PlanError("A stress edit needs at least one link, and a rating from 0 to 4.")
    rows, streets = _find_rows(study, "link", edit.links), map_streets(study)
    before = " or ".join(map(str, np.unique(lts[rows])))
    lts[rows] = edit.lts
    stretch = f"{streets.name_links(rows)} ({write_length(streets.street_metres[rows].sum())})"
    change = f"stress {before} becomes {edit.lts}" if edit.lts else "closed to cycling"
    summary = f"{stretch[0].upper()}{stretch[1:]}: {change}"
    return Applied(edit.kind, summary, edit.cost, tuple(rows.tolist()), streets.draw(rows))


def _build_works(
    study: Study, edit: NewWorks, lts: np.ndarray, signal: np.ndarray, costs: np.ndarray
) -> Applied:
    if not edit.links and not edit.crossings:
        raise PlanError("A works edit needs at least one link or crossing.")
    streets, is_due = map_streets(study), lts > study.settings.max_lts
    listed, nodes = _find_rows(study, "link", edit.links), _find_rows(study, "node", edit.crossings)
    name = edit.name or (
        streets.name_stretch(listed) if len(listed) else streets.name_crossing(nodes[0])
    )
    rows, prices = listed[(is_due & flag_buildable(study))[listed]], price_links(study)
    opened = list_opened(study, rows)
    paid = np.setdiff1d(nodes[signal[nodes] == 0], opened)
    nodes = np.union1d(paid, opened)
    before = sum_by_project(study, prices * is_due)
    lts[rows], signal[nodes], is_due[rows] = 1, 1, False
    is_shared = before > 0
    costs[is_shared] *= sum_by_project(study, prices * is_due)[is_shared] / before[is_shared]

    treatment = name_treatments(study, rows)
    length = write_length(measure_streets(study)[rows].sum())
    parts = [f"{length} of {treatment}"] * bool(len(rows))
    parts += [write_count(len(nodes), name_crossings(study, nodes))] * bool(len(nodes))
    name = name[0].upper() + name[1:]
    return Applied(
        edit.kind,
        f"{name}: {', with '.join(parts) or 'nothing is left to build'}",
        round(float(prices[rows].sum() + price_crossings(study)[paid].sum()), 6),
        tuple(rows.tolist()),
        streets.draw(rows) if len(rows) else None,
        tuple(nodes.tolist()),
        tuple((lon, lat) for lon, lat in streets.lonlat[nodes].tolist()),
        name,
        treatment,
    )


def _find_rows(study: Study, kind: str, ids: tuple[str, ...]) -> np.ndarray:
    known = getattr(study, f"{kind}s")[kind]
    rows = np.flatnonzero(known.isin(ids))
    if unknown := set(ids) - set(known.iloc[rows]):
        raise PlanError(
            f"This study has no {kind} {min(unknown)!r}. Use the ids in its {kind}s.csv."
        )
    return rows


def _change_cost(study: Study, edit: NewCost, costs: np.ndarray) -> Applied:
    rows = np.flatnonzero(study.projects["project"] == edit.project)
    if not len(rows):
        raise PlanError(
            f"This study has no project {edit.project!r}. Use the ids in its projects.csv."
        )
    before, costs[rows[0]], unit = costs[rows[0]], edit.cost, study.settings.cost_unit
    return Applied(
        edit.kind,
        f"The cost of {name_project(study, rows[0])} is "
        f"{write_cost(edit.cost, unit)} instead of "
        f"{write_cost(before, unit) if is_money(unit) else write_amount(before)}",
        0,
    )
