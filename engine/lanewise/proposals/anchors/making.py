"""Recording where a project, a signal or an edit lies."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from lanewise.errors import PlanError
from lanewise.proposals.edits import Edit, NewCost, NewPath, NewWorks, snap_ends
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import UNNAMED, Point, map_streets, read_text

Json = dict[str, Any]
KINDS = ("project", "signal", "stress", "path", "works")
DECIMALS = 6  # of a degree: 0.1 m
EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Line:
    points: tuple[Point, ...]
    street: str = ""
    oneway: bool = False


@dataclass(frozen=True)
class Crossing:
    """Its streets and its number of arms tell it from other nodes close by."""

    point: Point
    streets: tuple[str, ...]
    arms: int


@dataclass(frozen=True)
class Anchor:
    """A place, as it was when its plan was saved. Only `on` and `at` follow later data."""

    kind: str
    name: str
    lines: tuple[Line, ...] = ()
    crossings: tuple[Crossing, ...] = ()  # a signal's, or a new path's two ends
    metres: float = 0  # each direction counted
    lts: int = 0  # the highest
    signal: bool = False
    ids: tuple[str, ...] = ()  # of its links or nodes
    digest: str = ""  # of those links' shapes and names
    # By link id: the share of the link that lies on the anchor, and of the anchor on the link.
    on: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    at: tuple[str, ...] = ()  # the node of each crossing, or none if any is missing

    @property
    def geometry(self) -> Json | None:
        if self.lines:
            return {"type": "MultiLineString", "coordinates": [line.points for line in self.lines]}
        return {"type": "Point", "coordinates": self.crossings[0].point} if self.crossings else None


def write_anchor(anchor: Anchor) -> Json:
    lines, crossings = ([vars(p) for p in parts] for parts in (anchor.lines, anchor.crossings))
    return {k: v for k, v in {**vars(anchor), "lines": lines, "crossings": crossings}.items() if v}


def read_anchor(given: Mapping[str, Any]) -> Anchor:
    """Make an anchor from its JSON, or raise KeyError, TypeError or ValueError."""

    def read_point(point: Sequence[float]) -> Point:
        lon, lat = map(float, point)
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(point)
        return lon, lat

    anchor = Anchor(
        kind=given["kind"],
        name=str(given.get("name", "")),
        lines=tuple(
            Line(tuple(map(read_point, line["points"])), str(line["street"]), bool(line["oneway"]))
            for line in given.get("lines", ())
        ),
        crossings=tuple(
            Crossing(read_point(each["point"]), tuple(map(str, each["streets"])), int(each["arms"]))
            for each in given.get("crossings", ())
        ),
        metres=float(given.get("metres", 0)),
        lts=int(given.get("lts", 0)),
        signal=bool(given.get("signal")),
        ids=tuple(map(str, given.get("ids", ()))),
        digest=str(given.get("digest", "")),
        on={link: (float(a), float(b)) for link, (a, b) in given.get("on", {}).items()},
        at=tuple(map(str, given.get("at", ()))),
    )
    ends = {"signal": 1, "path": 2}.get(anchor.kind, 0)
    is_drawn = all(len(line.points) > 1 for line in anchor.lines) and 0 <= anchor.metres < np.inf
    if anchor.kind not in KINDS or len(anchor.crossings) != ends or not is_drawn:
        raise ValueError(anchor.kind)
    return anchor


@dataclass(frozen=True, eq=False)
class StudyIndex:
    """Look-ups that need no shapes, so that a change which moves nothing reads few of them."""

    nodes: pd.DataFrame
    links: pd.DataFrame
    projects: pd.DataFrame

    @cached_property
    def ids(self) -> dict[str, pd.Index]:
        tables = {"node": self.nodes, "link": self.links, "project": self.projects}
        return {key: pd.Index(table[key], dtype=object) for key, table in tables.items()}

    def find_rows(self, key: str, ids: Iterable[str]) -> np.ndarray:
        """Return the row of each node, link or project, or -1."""
        return self.ids[key].get_indexer(pd.Index(list(ids), dtype=object))

    @cached_property
    def project(self) -> np.ndarray:
        """By link: its project's row, or -1."""
        return self.find_rows("project", self.links["project"].to_numpy(dtype=object))

    @cached_property
    def link_names(self) -> np.ndarray:
        return read_text(self.links, "name")

    @cached_property
    def project_names(self) -> np.ndarray:
        return read_text(self.projects, "name")

    @cached_property
    def ends(self) -> np.ndarray:
        """Two rows: the nodes where each link starts and ends."""
        ends = (self.links[key].to_numpy(dtype=object) for key in ("from_node", "to_node"))
        return np.stack([self.find_rows("node", ids) for ids in ends])

    def describe_crossing(self, node: int) -> Crossing:
        rows = np.flatnonzero((self.ends == node).any(axis=0))
        lon, lat = (float(self.nodes[key].iloc[node]) for key in ("lon", "lat"))
        arms = len(set(self.ends[:, rows].ravel().tolist()) - {node})
        return Crossing((lon, lat), tuple(sorted(set(self.link_names[rows]) - {""})), arms)


@remember(1)
def index_study(study: Study) -> StudyIndex:
    return StudyIndex(study.nodes, study.links, study.projects)


def name_edit(edit: Edit) -> str:
    """Return the key of an edit's anchor. Others are "project:ID" and "signal:ID"."""
    if isinstance(edit, NewCost):
        return f"project:{edit.project}"
    if isinstance(edit, NewWorks):
        return f"works:{_digest([edit.links, edit.crossings])}"
    return f"{edit.kind}:{_digest(edit.points if isinstance(edit, NewPath) else edit.links)}"


def make_anchors(
    study: Study, projects: Iterable[str], signals: Iterable[str], edits: Iterable[Edit]
) -> dict[str, Anchor]:
    """Return anchors by key. What the study does not have gets none."""
    index, projects, signals = index_study(study), list(projects), list(signals)
    anchors: dict[str, Anchor] = {}
    names = {}
    stretches: dict[str, np.ndarray] = {}
    for edit in edits:
        if isinstance(edit, NewWorks):
            signals += edit.crossings
            names[name_edit(edit)] = edit.name
        if isinstance(edit, NewCost):
            projects.append(edit.project)
        elif isinstance(edit, NewPath):
            anchors |= _anchor_path(study, edit)
        elif (rows := index.find_rows("link", dict.fromkeys(edit.links))).min(initial=0) >= 0:
            stretches[name_edit(edit)] = rows
    for row in np.setdiff1d(index.find_rows("project", projects), -1):
        key = f"project:{index.ids['project'][row]}"
        stretches[key], names[key] = np.flatnonzero(index.project == row), index.project_names[row]
    drawn = draw_links(study, stretches.values())
    for key, rows in stretches.items():
        anchor = anchor_links(study, rows, drawn)
        anchors[key] = replace(anchor, kind=key.split(":")[0], name=names.get(key) or anchor.name)
    for row in np.setdiff1d(index.find_rows("node", signals), -1):
        node, crossing = index.ids["node"][row], index.describe_crossing(row)
        anchors[f"signal:{node}"] = Anchor(
            "signal",
            f"Signal at {' & '.join(crossing.streets[:2]) or UNNAMED}",
            crossings=(crossing,),
            signal=bool(study.nodes["signal"].iloc[row]),
            ids=(node,),
            at=(node,),
        )
    return anchors


def draw_links(study: Study, groups: Iterable[np.ndarray]) -> dict[int, tuple[Point, ...]]:
    """Return the points of just these links by row, in the direction that they are ridden."""
    rows = np.unique(np.concatenate([np.empty(0, int), *groups]))
    if not len(rows):
        return {}
    ends = study.nodes[["lon", "lat"]].to_numpy()[index_study(study).ends[:, rows].T]
    shapes, drawn = replace(study, links=study.links.iloc[rows]).link_shapes(), {}
    for row, shape, own in zip(rows.tolist(), shapes, ends, strict=True):
        points = shapely.get_coordinates(shape)
        points = points if len(points) > 1 else own
        if is_backwards(points[[0, -1]], own):
            points = points[::-1]
        drawn[row] = tuple(map(tuple, points.round(DECIMALS).tolist()))
    return drawn


def is_backwards(tips: np.ndarray, ends: np.ndarray) -> bool:
    """Say whether a line with these two tips is drawn from its second node to its first."""
    return bool(np.abs(tips[::-1] - ends).sum() < np.abs(tips - ends).sum())


def anchor_links(study: Study, rows: np.ndarray, drawn: Mapping[int, tuple[Point, ...]]) -> Anchor:
    index, points = index_study(study), [drawn[row] for row in rows.tolist()]
    ids, names = index.ids["link"][rows].tolist(), index.link_names[rows].tolist()
    oneway = study.links["oneway"].to_numpy()[rows]
    lengths = np.array(
        [EARTH.line_length(lon, lat) for lon, lat in (np.array(p).T for p in points)]
    )
    metres = np.maximum(lengths, 0.01) * (2 - oneway)
    parts = (metres / metres.sum()).round(6).tolist()
    return Anchor(
        "stress",
        max(filter(None, names), key=names.count, default=UNNAMED.capitalize()),
        lines=_join_lines(list(map(Line, points, names, map(bool, oneway)))),
        metres=round(float(metres.sum()), 2),
        lts=int(study.links["lts"].to_numpy()[rows].max(initial=0)),
        ids=tuple(ids),
        digest=_digest([points, names]),
        on={link: (1.0, part) for link, part in zip(ids, parts, strict=True)},
    )


def _join_lines(lines: list[Line]) -> tuple[Line, ...]:
    """Long lines are found more surely than short links. Two directions become one line."""
    ridden = {line.points for line in lines}
    streets: dict[tuple[str, bool], set[tuple[Point, ...]]] = defaultdict(set)
    for line in lines:
        back = line.points[::-1]
        oneway = line.oneway and back not in ridden
        streets[line.street, oneway].add(line.points if oneway else min(line.points, back))
    return tuple(
        Line(tuple(part.coords), street, oneway)
        for (street, oneway), own in streets.items()
        for part in shapely.get_parts(
            shapely.line_merge(shapely.MultiLineString(sorted(own)), directed=oneway)
        )
    )


def _anchor_path(study: Study, edit: NewPath) -> dict[str, Anchor]:
    try:
        ends = snap_ends(study, edit.points)
    except (PlanError, IndexError):
        return {}
    index, (first, last) = index_study(study), map_streets(study).lonlat[list(ends)].tolist()
    nodes = tuple(index.ids["node"][list(ends)])
    line = Line((tuple(first), *edit.points[1:-1], tuple(last)))
    crossings = tuple(map(index.describe_crossing, ends))
    name = edit.name or "New path"
    return {name_edit(edit): Anchor("path", name, (line,), crossings, ids=nodes, at=nodes)}


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
