"""A study's links as lines on the ground, for snapping, measuring and drawing."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import Plane, draw_lines, measure_along_axis, split_parts
from lanewise.study import Study
from lanewise.study.cache import find_link_ends, get_street_cache, remember
from lanewise.study.columns import PLANNED

Point = tuple[float, float]  # longitude and latitude
UNNAMED = "an unnamed street"


@dataclass(frozen=True, eq=False)
class StreetMap:
    """Arrays by link row, unless they say otherwise."""

    plane: Plane
    lonlat: np.ndarray  # by node
    start: np.ndarray
    end: np.ndarray
    oneway: np.ndarray
    project: np.ndarray  # a row of the projects, or -1
    ids: np.ndarray
    names: np.ndarray
    with_traffic: np.ndarray  # the facts say that it is one-way, and ridden that way
    sources: np.ndarray  # the way or row of the street file, or ""
    shapes: np.ndarray  # in degrees
    lines: np.ndarray  # in metres
    metres: np.ndarray

    @cached_property
    def places(self) -> np.ndarray:
        """By node, in metres."""
        return self.plane.to_metres(self.lonlat)

    @cached_property
    def bearings(self) -> dict[float, np.ndarray]:
        """By distance from the node: those measured so far at each link's start and end, or NaN."""
        return {}

    @cached_property
    def name_numbers(self) -> np.ndarray:
        """A number that links of one name share, or -1 for no name."""
        return np.where(self.names == "", -1, pd.factorize(self.names)[0])

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def pairs(self) -> np.ndarray:
        """A number that links share if they join the same two crossings."""
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        return low.astype(np.int64) * len(self.lonlat) + high

    @cached_property
    def street_metres(self) -> np.ndarray:
        """Lengths that add up without counting a street once for each of its directions."""
        pieces = pd.DataFrame({"pair": self.pairs, "metres": self.metres.round()})
        copies = pieces.groupby(["pair", "metres"])["pair"].transform("size").to_numpy()
        return self.metres / copies

    @cached_property
    def twin(self) -> np.ndarray:
        """For a one-way row: the row for the same street's other direction, or else -1."""
        rows = np.flatnonzero(self.oneway & (self.start != self.end))
        twin = np.full(len(self.start), -1)
        # The way back of a link that was split is named after it, which settles parallel streets.
        back = np.append(rows, -1)[
            pd.Index(self.ids[rows]).get_indexer(pd.Index(self.ids[rows] + "r"))
        ]
        is_pair = (back > rows) & (self.start[back] == self.end[rows])
        is_pair &= (self.end[back] == self.start[rows]) & ~np.isin(rows, back)
        twin[rows[is_pair]], twin[back[is_pair]] = back[is_pair], rows[is_pair]
        rows = rows[twin[rows] < 0]
        ways = (self.start[rows], self.end[rows], self.metres[rows].round(1), self.sources[rows])
        unpaired = dict[tuple[object, ...], int]()
        for row, start, end, *same in zip(rows.tolist(), *(w.tolist() for w in ways), strict=True):
            other = unpaired.get((end, start, *same))
            if other is None or (self.with_traffic[row] and self.with_traffic[other]):
                unpaired.setdefault((start, end, *same), row)
            else:
                twin[row], twin[other] = unpaired.pop((end, start, *same)), row
        return twin

    @cached_property
    def blocks(self) -> np.ndarray:
        """Each piece of street once: the rows for riding along it and back, or -1 if closed."""
        rows = np.flatnonzero((self.twin < 0) | (self.twin > np.arange(len(self.twin))))
        return np.column_stack([rows, np.where(self.oneway[rows], self.twin[rows], rows)])

    @cached_property
    def lane_km(self) -> np.ndarray:
        return self.metres / 1000 * (2 - self.oneway)

    @cached_property
    def middles(self) -> np.ndarray:
        """The x and y of each link's middle, in metres."""
        return shapely.get_coordinates(
            shapely.line_interpolate_point(self.lines, 0.5, normalized=True)
        )

    def add_twins(self, rows: np.ndarray) -> np.ndarray:
        """Return these links with the rows for their other directions."""
        others = np.flatnonzero(np.isin(self.pairs, self.pairs[rows]))

        def identify(row: int) -> tuple[int, str, int]:
            # Two-way links of different lengths are different streets, such as a crescent.
            return (
                self.pairs[row],
                self.names[row],
                0 if self.oneway[row] else round(self.metres[row]),
            )

        own = set(map(identify, rows))
        return others[[identify(other) in own for other in others.tolist()]]

    def name_links(self, rows: np.ndarray) -> str:
        """Name a stretch by the street that most of it follows."""
        named = rows[self.names[rows] != ""]
        names, of_link = np.unique(self.names[named], return_inverse=True)
        metres = np.bincount(of_link, self.metres[named])
        return str(names[metres.argmax()]) if len(named) else UNNAMED

    def name_stretch(self, rows: np.ndarray) -> str:
        """Name some links by their street and by those at their two furthest ends."""
        name, nodes = self.name_links(rows), np.union1d(self.start[rows], self.end[rows])
        along = measure_along_axis(self.places[nodes])
        extent = self.name_extent(name, nodes[along.argmin()], nodes[along.argmax()])
        return f"{name}, {extent}" if extent else name

    def name_crossing(self, node: int) -> str:
        return " & ".join(self._list_names(node)[:2]) or UNNAMED

    def name_extent(self, name: str, first: int, last: int) -> str:
        """Place a stretch of a street by the others that meet it at its ends, if any do."""
        met = ([other for other in self._list_names(end) if other != name] for end in (first, last))
        ends = list(dict.fromkeys(others[0] for others in met if others))
        return f"at {ends[0]}" if len(ends) == 1 else " to ".join(ends)

    def list_arms(self, node: int) -> np.ndarray:
        """Return the links that meet at a node."""
        return np.flatnonzero((self.start == node) | (self.end == node))

    def _list_names(self, node: int) -> list[str]:
        return sorted(set(self.names[self.list_arms(node)]) - {""})

    def draw(self, rows: np.ndarray) -> shapely.MultiLineString:
        """Return these links as one shape in degrees."""
        parts = split_parts(self.shapes[rows])[0]
        return shapely.MultiLineString(list(parts[shapely.get_type_id(parts) == 1]))

    def trace(self, nodes: list[int], rows: list[int]) -> shapely.LineString:
        """Return one line in degrees along the links that join these nodes in turn."""
        points = [self.lonlat[nodes[:1]]]
        for node, row in zip(nodes[1:], rows, strict=True):
            drawn = shapely.get_coordinates(self.shapes[row])
            first, last = np.hypot(*(drawn[[0, -1]] - self.lonlat[node]).T)
            points.append(drawn[1:] if last <= first else drawn[-2::-1])
        return shapely.LineString(np.vstack(points if rows else points * 2))


@remember(1)
def map_streets(study: Study) -> StreetMap:
    cache = get_street_cache(study)
    if StreetMap not in cache:
        cache[StreetMap] = _draw_streets(study)
    # A copy keeps what the original has worked out, which no rating changes.
    streets, ids = copy(cache[StreetMap]), pd.Index(study.projects["project"])
    vars(streets)["project"] = ids.get_indexer(pd.Index(study.links["project"]))
    cache[StreetMap] = streets
    return streets


def _draw_streets(study: Study) -> StreetMap:
    links, lonlat = study.links, study.nodes[["lon", "lat"]].to_numpy()
    plane, shapes = Plane(lonlat), np.asarray(shapely.force_2d(study.link_shapes()))
    start, end = find_link_ends(study)
    undrawn = (shapely.get_dimensions(shapes) != 1) | shapely.is_empty(shapes)
    shapes[undrawn] = draw_lines(lonlat[start[undrawn]], lonlat[end[undrawn]])
    lines = shapely.transform(shapes, plane.to_metres)
    given = links["metres"].to_numpy() if "metres" in links else np.full(len(links), np.nan)
    return StreetMap(
        plane=plane,
        lonlat=lonlat,
        start=start,
        end=end,
        oneway=links["oneway"].to_numpy(),
        project=np.full(len(links), -1),
        ids=read_text(links, "link"),
        names=read_text(links, "name"),
        with_traffic=_flag_with_traffic(study),
        sources=read_text(links, "source"),
        shapes=shapes,
        lines=lines,
        metres=np.where(np.isnan(given), shapely.length(lines), given),
    )


def _flag_with_traffic(study: Study) -> np.ndarray:
    if (facts := study.link_facts) is None:
        return np.zeros(len(study.links), bool)
    is_one_way = (facts["one_way_traffic"].to_numpy() == 1) & (facts["contraflow"].to_numpy() == 0)
    ids = facts["link"].array[is_one_way]
    return pd.Index(ids).get_indexer(pd.Index(study.links["link"])) >= 0


def draw_zones(study: Study) -> np.ndarray:
    """Return each zone's own shape, or else its point, or else its crossing, in degrees."""
    zones, node = (
        study.zones,
        pd.Index(study.nodes["node"]).get_indexer(pd.Index(study.zones["node"])),
    )
    places = study.nodes[["lon", "lat"]].to_numpy()[node]
    if "lon" in zones and "lat" in zones:
        given = zones[["lon", "lat"]].to_numpy()
        places = np.where(np.isfinite(given).all(axis=1, keepdims=True), given, places)
    drawn = shapely.from_wkt(read_text(zones, "geometry"), on_invalid="ignore")
    has_shape = shapely.get_num_coordinates(drawn) > 0
    return np.where(has_shape, shapely.force_2d(drawn), shapely.points(places))


def read_text(table: pd.DataFrame, column: str) -> np.ndarray:
    """Return an optional column as text, with "" for no value."""
    if column not in table:
        return np.full(len(table), "", dtype=object)
    cells = table[column]
    is_text = isinstance(cells.dtype, pd.StringDtype)
    text = np.array((cells if is_text else cells.astype("str")).array, dtype=object)
    text[pd.isna(text)] = ""
    return text


def flag_high_stress(study: Study) -> np.ndarray:
    return study.links["lts"].to_numpy() > study.settings.max_lts


def flag_unbuilt(study: Study) -> np.ndarray:
    """Flag the links on which a project would change something: stress, or a one-way rule."""
    is_planned = study.link_facts is not None and read_text(study.links, "contraflow") == PLANNED
    return flag_high_stress(study) | is_planned


def flag_calm(study: Study, built: np.ndarray) -> np.ndarray:
    """Flag the links that can be ridden once these upgrades are built."""
    project = map_streets(study).project
    upgraded = (project >= 0) & built[project]
    return (study.links["lts"].to_numpy() > 0) & (upgraded | ~flag_high_stress(study))


@remember(1)
def measure_streets(study: Study) -> np.ndarray:
    """By link: metres that add up to a route's length, so a divided road counts once."""
    metres = map_streets(study).street_metres
    if study.link_facts is None:
        return metres
    divided = study.link_facts["link"][study.link_facts["divided"] == 1]
    return np.where(study.links["link"].isin(divided), metres / 2, metres)


def sum_by_project(study: Study, amounts: np.ndarray) -> np.ndarray:
    """Add up an amount for each link by the project that it belongs to."""
    project = map_streets(study).project
    return np.bincount(project + 1, amounts, len(study.projects) + 1)[1:]


def name_project(study: Study, row: int) -> str:
    project = study.projects.iloc[row]
    return str(project.get("name") or f"project {project['project']}")
