"""Matching cycle counters to streets.

A counter is on the nearest street within 60 m that its name begins with, or else on the nearest
within 30 m. It is compared with all that is ridden across a line through it, 25 m to each side, so
both halves of a divided road count, and so does a path beside it. A counter of one direction is
compared with half of that.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from lanewise.ingest.agency.names import compare_names
from lanewise.ingest.counters import Counter
from lanewise.study import Study
from lanewise.study.spatial.street_map import StreetMap, map_streets

NAMED_METRES, UNNAMED_METRES = 60, 30
SCREENLINE_METRES = 25
END_METRES = 8  # the line keeps this far from a junction, where it would run along the cross street
LEAST_COSINE = 0.8  # of a link's angle with the counter's street


def match_counters(study: Study, counters: Sequence[Counter]) -> list[np.ndarray]:
    """For each counter, the rows of the links that it counts: none if it is off the streets."""
    streets, rideable = map_streets(study), study.links["lts"].to_numpy() > 0
    return [_match(streets, rideable, counter) for counter in counters]


def read_at_counters(
    flows: np.ndarray, counters: Sequence[Counter], matched: Sequence[np.ndarray]
) -> np.ndarray:
    """Return what each counter would count, given flows by link."""
    shares = [counter.directions / 2 for counter in counters]
    return np.array([flows[rows].sum() for rows in matched]) * shares


def _match(streets: StreetMap, rideable: np.ndarray, counter: Counter) -> np.ndarray:
    point = shapely.Point(streets.plane.to_metres(np.array([[counter.lon, counter.lat]]))[0])
    near = streets.tree.query(point, "dwithin", NAMED_METRES)
    near = near[rideable[near] & (shapely.length(streets.lines[near]) > 0)]
    away = shapely.distance(point, streets.lines[near])
    fits = np.array([compare_names(counter.name, name) > 0 for name in streets.names[near]], bool)
    fits = fits if fits.any() else away <= UNNAMED_METRES
    if not fits.any():
        return np.zeros(0, int)
    middle, heading = _find_heading(streets.lines[near[fits][away[fits].argmin()]], point)
    across = SCREENLINE_METRES * np.array([-heading[1], heading[0]])
    screenline = shapely.LineString([middle - across, middle + across])
    crossed = streets.tree.query(screenline, "intersects")
    headings = (_find_heading(streets.lines[row], shapely.Point(middle))[1] for row in crossed)
    return crossed[np.array([abs(other @ heading) >= LEAST_COSINE for other in headings], bool)]


def _find_heading(line: shapely.LineString, point: shapely.Point) -> tuple[np.ndarray, np.ndarray]:
    """Return the line's nearest point that is clear of its ends, and its unit direction there."""
    margin = min(END_METRES, line.length / 2)
    along = np.clip(shapely.line_locate_point(line, point), margin, line.length - margin)
    steps = along + margin * np.array([-0.5, 0, 0.5])
    before, middle, after = shapely.get_coordinates(shapely.line_interpolate_point(line, steps))
    return middle, (after - before) / (np.hypot(*(after - before)) or 1)
