"""Where a part of the city falls on a map. A map as wide as the page is WIDTH units across."""

from dataclasses import dataclass

import numpy as np
import shapely

from lanewise.geometry import split_parts

WIDTH, HALF_WIDTH = 1000, 500
UNIT_MM = 0.178
LEAST_METRES = 900  # across, so that one short project is shown with its surroundings
MARGIN = 1.18


@dataclass(frozen=True)
class Frame:
    """It takes shapes in metres."""

    centre: np.ndarray
    metres_a_unit: float
    width: int
    height: int

    @property
    def window(self) -> shapely.Polygon:
        """What the map shows, in metres."""
        half = np.array([self.width, self.height]) * self.metres_a_unit / 2
        return shapely.box(*(self.centre - half), *(self.centre + half))

    def place(self, shapes: np.ndarray) -> np.ndarray:
        """Move shapes from metres to the page."""

        def move(points: np.ndarray) -> np.ndarray:
            units = (points - self.centre) / self.metres_a_unit
            return units * (1, -1) + (self.width / 2, self.height / 2)

        return shapely.transform(shapes, move)

    def crop(self, shapes: np.ndarray) -> np.ndarray:
        """Return the parts that are on the page, in its units, with lines joined end to end."""
        placed = self.place(shapes[shapely.intersects(shapes, self.window)])
        parts = split_parts(shapely.clip_by_rect(placed, -9, -9, self.width + 9, self.height + 9))[
            0
        ]
        is_line = shapely.get_dimensions(parts) == 1
        merged = shapely.line_merge(shapely.multilinestrings(parts[is_line])) or None
        return np.append(shapely.get_parts(merged), parts[~is_line])

    def locate(self, shapes: np.ndarray) -> np.ndarray:
        """Return the x and y of a place on each shape, near its middle."""
        placed = self.place(shapes)
        nearest = shapely.get_point(shapely.shortest_line(placed, shapely.centroid(placed)), 0)
        return shapely.get_coordinates(nearest)


def trace(parts: np.ndarray) -> str:
    """Return the SVG path of some lines and outlines."""
    kinds = shapely.get_dimensions(parts)
    lines = np.append(parts[kinds == 1], shapely.get_rings(parts[kinds == 2]))
    points, line = shapely.get_coordinates(shapely.simplify(lines, 0.3), return_index=True)
    moves = np.where(np.diff(line, prepend=-1) != 0, "M", " ")
    steps = zip(moves.tolist(), points.round(1).tolist(), strict=True)
    return "".join(f"{move}{x:g} {y:g}" for move, (x, y) in steps)


def choose_scale(most_metres: float) -> tuple[float, str]:
    """Return the longest round length in metres that fits, and its label."""
    power = 10 ** np.floor(np.log10(most_metres))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most_metres * 1.001)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


def find_bulk(points: np.ndarray, share: float) -> np.ndarray:
    """Return two corners around this share of the points, so that outliers do not shrink a map."""
    ends = [(1 - share) / 2, (1 + share) / 2]
    return np.asarray(shapely.points(np.quantile(shapely.get_coordinates(points), ends, axis=0)))


def fit_frame(shapes: np.ndarray, city: np.ndarray, heights: tuple[int, int], width: int) -> Frame:
    """Frame some shapes, on a map whose height is between the least and the most of `heights`.

    Spare room is spent towards the `city`, given as its bounds, and not on the blank beyond.
    """
    low, high = shapely.total_bounds(shapes).reshape(2, 2)
    needed = np.maximum((high - low) * MARGIN, (LEAST_METRES, LEAST_METRES / 2))
    height = int(np.clip(width * needed[1] / needed[0], *heights))
    metres_a_unit = float((needed / (width, height)).max())
    half, centre = np.array([width, height]) * metres_a_unit / 2, (low + high) / 2
    within = np.sort([city[:2] + half, city[2:] - half], axis=0)
    spare = np.maximum(half - needed / 2 - 40 * metres_a_unit, 0)
    centre += np.clip(np.clip(centre, *within) - centre, -spare, spare)
    return Frame(centre, metres_a_unit, width, height)
