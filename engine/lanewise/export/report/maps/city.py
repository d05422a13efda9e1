"""What lies under every map of one study: its streets, its zones, and the names of places."""

from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from lanewise.analysis.areas import AreaSet
from lanewise.analysis.corridors.naming import shorten
from lanewise.analysis.fairness import Grouping
from lanewise.export.report.maps.canvas import Map, Place, Street
from lanewise.export.report.maps.frame import WIDTH, fit_frame
from lanewise.export.report.wording import cut_name
from lanewise.geometry import split_parts
from lanewise.study import Study
from lanewise.study.destinations import draw_destinations
from lanewise.study.provenance import read_place_names
from lanewise.study.settings import read_credits
from lanewise.study.spatial.street_map import draw_zones, flag_high_stress, map_streets

CALM, BUSY, BARRED, BORDER = "#b0c4bb", "#e6b07e", "#d3d6d9", "#dccfe8"
MOST_TRIED = 70  # names of streets, and of places
CLOSE_METRES = 5  # to a unit of the map: any closer, and side streets and schools are named
LANDMARKS = ("hospitals", "universities", "colleges", "transit", "parks", "schools")
NEIGHBOURS_ALIKE = 0.8  # the share of zones whose nearest is in their group, if groups are places


class City:
    """Its shapes are in metres."""

    def __init__(self, study: Study) -> None:
        self.study, self.streets = study, map_streets(study)
        self._is_busy = flag_high_stress(study)
        along, back = self.streets.blocks.T
        self._is_busy[along] |= self._is_busy[back] & (back >= 0)
        self._bounds = np.quantile(self.streets.places, [0.002, 0.998], axis=0).ravel()
        self._is_drawn = np.zeros(len(study.links), bool)
        self._is_drawn[along] = True  # one direction of each street

    def to_metres(self, shapes: object) -> np.ndarray:
        """Convert a list of shapes in degrees, leaving out any that are missing or empty."""
        given = pd.Series(shapes, dtype=object).dropna().to_numpy()
        return shapely.transform(given[~shapely.is_empty(given)], self.streets.plane.to_metres)

    def start_map(self, around: np.ndarray, heights: tuple[int, int], width: int = WIDTH) -> Map:
        """Return an empty map of these shapes or, if there are none, of the whole city."""
        frame = fit_frame(
            around if len(around) else self.streets.lines, self._bounds, heights, width
        )
        credits = read_credits(self.study.settings.extra)
        # OpenStreetMap's licence asks for a credit beside the map, not only at the end.
        mapped = [credit for credit in credits if "OpenStreetMap" in credit]
        return Map(
            frame,
            cut_name([*mapped, *credits, "Map data: the study's streets"][0], 120).rstrip("."),
        )

    def draw_streets(self, drawn: Map, works: np.ndarray, *, is_faint: bool = False) -> None:
        """Draw today's streets, and list the names to try: first those of streets with `works`."""
        rows = np.sort(self.streets.tree.query(drawn.frame.window))
        rows = rows[self._is_drawn[rows]]
        lines, is_busy = self.streets.lines[rows], self._is_busy[rows]
        is_calm = ~is_busy & (self.study.links["lts"].to_numpy()[rows] > 0)
        weight = float(np.clip(2.6 / np.sqrt(drawn.frame.metres_a_unit), 0.5, 2.2))
        is_barred = ~is_busy & ~is_calm & (self.streets.names[rows] != "")
        drawn.add_lines(lines[is_barred], BARRED, weight * 2.5, "" if is_faint else "No cycling")
        if is_faint:
            if drawn.frame.metres_a_unit < 20:
                drawn.add_lines(lines[is_calm], "#c3cbc8", weight * 0.6)
            drawn.add_lines(lines[is_busy], "#a3acb2", weight * 1.2, "Busy street")
        else:
            drawn.add_lines(lines[is_calm], CALM, weight, "Calm today")
            drawn.add_lines(lines[is_busy], BUSY, weight * 2, "Busy today")
        drawn.streets = self._list_streets(drawn, rows, works)
        areas, places = drawn.places or self._list_districts(drawn), self._list_places(drawn)
        drawn.places = [place for pair in zip_longest(areas, places) for place in pair if place]

    def draw_borders(self, drawn: Map, areas: AreaSet, *, named: bool = True) -> None:
        shapes = shapely.transform(areas.shapes, self.streets.plane.to_metres)
        borders = shapely.union_all(shapely.boundary(shapes), grid_size=1)
        drawn.add_lines(
            np.array([borders]), BORDER, 7 if drawn.frame.metres_a_unit < 8 else 3.5, "Border"
        )
        seen = shapely.intersection(shapely.make_valid(shapes), drawn.frame.window)
        least = drawn.frame.window.area / 150
        for at in np.argsort(-shapely.area(seen)) if named else ():
            if seen[at].area > least:
                middle = drawn.frame.locate(shapely.point_on_surface(seen[at : at + 1]))[0]
                drawn.places.append(Place(areas.names[at], middle, "area"))

    @cached_property
    def zones(self) -> np.ndarray:
        """Each zone's own outline or, for a point, the land close by that is nearest to it."""
        shapes, points = self._zone_shapes, self._zone_points
        gaps = KDTree(points).query(points, 2)[0][:, 1]
        reach = np.clip(2.5 * np.median(gaps), 250, 900)
        near = shapely.buffer(shapely.points(points), reach, quad_segs=4)
        is_area = shapely.get_dimensions(shapes) == 2
        return np.where(is_area, shapes, shapely.intersection(self._cells, near))

    def outline_groups(self, grouping: Grouping) -> AreaSet | None:
        """Return the groups of a zones' column as areas, or None if they are not places."""
        points, group = self._zone_points, grouping.of_zone
        if grouping.is_amount or len(grouping.groups) < 2:
            return None
        nearest = KDTree(points).query(points, 2)[1][:, 1]
        if np.mean(group[nearest] == group) < NEIGHBOURS_ALIKE:
            return None
        land = shapely.MultiPoint(points).convex_hull.buffer(600)
        is_area = shapely.get_dimensions(self._zone_shapes) == 2
        cells = self._zone_shapes if is_area.all() else shapely.intersection(self._cells, land)
        shapes = [shapely.union_all(cells[group == at]) for at in range(len(grouping.groups))]
        degrees = shapely.transform(np.array(shapes), self.streets.plane.to_degrees)
        return AreaSet(grouping.column.replace("_", " "), grouping.groups, degrees)

    @cached_property
    def _zone_shapes(self) -> np.ndarray:
        shapes = shapely.transform(draw_zones(self.study), self.streets.plane.to_metres)
        return np.asarray(shapely.make_valid(shapes, method="structure"))

    @cached_property
    def _zone_points(self) -> np.ndarray:
        return shapely.get_coordinates(shapely.point_on_surface(self._zone_shapes))

    @cached_property
    def _cells(self) -> np.ndarray:
        """By zone, all the land that is nearer to it than to any other."""
        points, of_zone = np.unique(self._zone_points.round(), axis=0, return_inverse=True)
        land = shapely.box(*(points.min(axis=0) - 1000), *(points.max(axis=0) + 1000))
        if len(points) == 1:
            return np.full(len(of_zone), land)
        cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=land, ordered=True)
        return shapely.make_valid(shapely.get_parts(cells))[of_zone]

    def _list_streets(self, drawn: Map, rows: np.ndarray, works: np.ndarray) -> list[Street]:
        rows = rows[self.streets.names[rows] != ""]
        lines, owner = split_parts(drawn.frame.place(self.streets.lines[rows]))
        rows, middles = rows[owner], shapely.points(self.streets.middles[rows[owner]])
        is_work = np.zeros(len(rows), bool)
        is_work[shapely.STRtree(middles).query(works, "dwithin", 0.5)[1]] = True
        length, names = shapely.length(lines), self.streets.names[rows]
        side_weight = 0.4 if drawn.frame.metres_a_unit < CLOSE_METRES else 0.1
        weights = {"works": is_work, "whole": np.where(self._is_busy[rows], 1, side_weight)}
        totals = pd.DataFrame(weights).mul(length, axis=0).groupby(names).sum()
        totals["works"] *= totals["works"] > 12  # a scrap of works does not earn a name
        return [
            Street(shorten(str(name)), lines[own], lines[own & is_work & (built > 0)])
            for name, built in totals.nlargest(MOST_TRIED, ["works", "whole"])["works"].items()
            for own in [names == name]
        ]

    def _list_places(self, drawn: Map) -> list[Place]:
        places, is_close = self._landmarks, drawn.frame.metres_a_unit < CLOSE_METRES
        is_seen = shapely.intersects(places["point"].to_numpy(), drawn.frame.window)
        places = places[is_seen & (places["is_major"] | is_close)].drop_duplicates("name")
        # One of each kind in turn, so that bus stops do not crowd out the rest.
        places = places.iloc[places.groupby("kind").cumcount().argsort(kind="stable")][:MOST_TRIED]
        spots = shapely.get_coordinates(drawn.frame.place(places["point"].to_numpy()))
        return [Place(n, spot, "place") for n, spot in zip(places["name"], spots, strict=True)]

    def _list_districts(self, drawn: Map) -> list[Place]:
        """Those nearest to the middle come first."""
        names, points = self.districts
        is_seen = shapely.intersects(points, drawn.frame.window)
        spots = shapely.get_coordinates(drawn.frame.place(points[is_seen]))
        away = np.linalg.norm(spots - (drawn.frame.width / 2, drawn.frame.height / 2), axis=1)
        order = away[:MOST_TRIED].argsort(kind="stable")
        return [Place(names[is_seen][at], spots[at], "area") for at in order]

    @cached_property
    def districts(self) -> tuple[np.ndarray, np.ndarray]:
        """The names of suburbs and villages, and their points."""
        places = read_place_names(self.study.settings.extra)
        points = self.to_metres([shapely.Point(lon, lat) for _, lon, lat in places])
        return np.array([name for name, _, _ in places], object), points

    @cached_property
    def _landmarks(self) -> pd.DataFrame:
        """Named destinations, the best known kinds and the largest first."""
        places = draw_destinations(self.study)
        places = places[places["name"] != ""]
        shapes = shapely.transform(places["shape"].to_numpy(object), self.streets.plane.to_metres)
        rank = {kind: at for at, kind in enumerate(LANDMARKS)}
        places = places.assign(
            point=shapely.point_on_surface(shapes),
            rank=places["kind"].map(rank).fillna(len(rank)),
            size=-shapely.area(shapes),
        )
        is_rare = places.groupby("kind")["name"].transform("size") <= 40
        is_major = (places["rank"] < len(rank)) & (is_rare | (places["size"] < -100_000))
        return places.assign(is_major=is_major).sort_values(["rank", "size"])
