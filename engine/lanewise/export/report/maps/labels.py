"""Placing a map's numbers and names so that none covers another. All is in the page's units."""

import re
import unicodedata
from collections.abc import Sequence
from textwrap import wrap
from typing import Literal, NamedTuple

import numpy as np
import shapely

UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufeff\ufffe\uffff]")
LONGEST_NAME, LINE_LETTERS = 48, 18
STRAIGHT = 0.93  # a stretch's chord over its length
TURNS = np.radians(np.arange(0, 360, 30) - 45)
RING = np.column_stack([np.cos(TURNS), np.sin(TURNS)])


class Label(NamedTuple):
    """`x` and `y` are its middle, `box` is the room that it takes, and `anchor` what it names."""

    kind: Literal["number", "street", "place", "area"]
    lines: Sequence[str]
    x: float
    y: float
    box: shapely.Geometry
    degrees: float = 0
    anchor: tuple[float, float] = (0, 0)


class Lettering:
    """The labels of one map, in type of one `size`. What is added first has first choice."""

    def __init__(self, width: int, height: int, size: float, works: np.ndarray) -> None:
        self.size, self.labels = size, list[Label]()
        self.page = shapely.box(3, 3, width - 3, height - 3)
        self._works = shapely.STRtree(works)
        self._taken: list[shapely.Geometry] = []

    def reserve(self, box: shapely.Geometry) -> None:
        self._taken.append(box)

    def add_number(self, text: str, anchor: np.ndarray) -> bool:
        """Put a number in a ring, as near its place as there is room, if need be over works."""
        spots = anchor + np.vstack([RING * self.size * far for far in (1.4, 2.3, 3.3, 4.5)])
        boxes = np.asarray(shapely.buffer(shapely.points(spots), self.size * 0.8, quad_segs=3))
        best = self._choose(boxes)
        if (best := self._choose(boxes, over_works=True) if best is None else best) is None:
            return False
        x, y = spots[best]
        self._keep(Label("number", [text], x, y, boxes[best], anchor=tuple(anchor)))
        self.reserve(shapely.LineString([anchor, spots[best]]))
        return True

    def add_street(self, name: str, lines: np.ndarray, works: np.ndarray) -> bool:
        """Name a street along its line or, if it has works, beside them."""
        if len(name) > LONGEST_NAME:
            return False
        length = measure_text(name) * self.size
        middles, headings = _list_stretches(lines, length, 0.15 if len(works) else 0.65, self.size)
        if len(works):  # another street across town may share its name
            is_near = shapely.dwithin(
                shapely.multilinestrings(works), shapely.points(middles), length
            )
            middles, headings = middles[is_near], headings[is_near]
        if not len(middles):
            return False
        aside = headings[:, ::-1] * (1, -1) * self.size
        steps = (1, -1, 1.5, -1.5) if len(works) else (0,)
        middles = np.concatenate([middles + aside * step for step in steps])
        headings = np.tile(headings, (len(steps), 1))
        centre = shapely.get_coordinates(works if len(works) else lines).mean(axis=0)
        away = np.linalg.norm(middles - centre, axis=1)
        away += np.repeat(np.abs(steps), len(aside)) * 8 * self.size
        order = away.argsort(kind="stable")[:120]
        middles, headings = middles[order], headings[order]
        ends = middles[:, None] + headings[:, None] * [[-length / 2 - 3], [length / 2 + 3]]
        boxes = shapely.buffer(shapely.linestrings(ends), self.size * 0.6, cap_style="flat")
        if (best := self._choose(np.asarray(boxes))) is None:
            return False
        (x, y), (east, south) = middles[best], headings[best]
        upright = (np.degrees(np.arctan2(south, east)) + 90) % 180 - 90
        self._keep(Label("street", [name], x, y, np.asarray(boxes)[best], upright))
        return True

    def add_place(self, name: str, anchor: np.ndarray, kind: Literal["place", "area"]) -> bool:
        """Name a place beside its dot, or an area near its middle."""
        lines = wrap(name, LINE_LETTERS, break_long_words=False)
        if not lines or len(name) > LONGEST_NAME:
            return False
        half = np.array([max(map(measure_text, lines)) + 0.3, 1.1 * len(lines)]) * self.size / 2
        half[0] *= 1.12 if kind == "area" else 1  # it is in bold
        if kind == "place":
            sides = np.array([(1, 0), (-1, 0), (0, -1), (0, 1)])
            spots = anchor + sides * (half + self.size * 0.35)
        else:
            spots = anchor + np.vstack([(0, 0), RING * self.size, RING * self.size * 2])
        corners = np.minimum(spots - half, anchor - 4), np.maximum(spots + half, anchor + 4)
        low, high = corners if kind == "place" else (spots - half, spots + half)
        boxes = np.asarray(shapely.box(*low.T, *high.T))
        if (best := self._choose(boxes)) is None:
            return False
        x, y = spots[best]
        self._keep(Label(kind, lines, x, y, boxes[best], anchor=tuple(anchor)))
        return True

    def _choose(self, boxes: np.ndarray, *, over_works: bool = False) -> int | None:
        """Return the first of these that is on the page and clear of everything."""
        is_clear = np.asarray(shapely.contains(self.page, boxes))
        is_clear[shapely.STRtree(self._taken).query(boxes, "intersects")[0]] = False
        if not over_works:
            is_clear[self._works.query(boxes, "dwithin", 3)[0]] = False
        return int(is_clear.argmax()) if is_clear.any() else None

    def _keep(self, label: Label) -> None:
        self.labels.append(label)
        self.reserve(shapely.buffer(label.box, self.size * 0.2, quad_segs=1))


def clean_text(text: str) -> str:
    """Put a space for each character that XML or a PDF forbids."""
    return UNWRITABLE.sub(" ", text.replace("\r\n", "\n"))


def measure_text(text: str) -> float:
    """Return a width in ems. It errs on the wide side, since a browser's font is unknown."""

    def measure(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1.05
        if letter in " .,'’-iljtfrI":
            return 0.3
        return 0.8 if letter in "mwMW" else 0.66 if letter.isupper() or letter > "ӿ" else 0.52

    return sum(map(measure, text))


def _list_stretches(
    lines: np.ndarray, length: float, least_share: float, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the middle and heading of each nearly straight stretch that could carry a name.

    A name may overhang a line that has at least `least_share` of its length.
    """
    middles, headings = [np.empty((0, 2))], [np.empty((0, 2))]
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    for line in lines[shapely.length(lines) >= least_share * length]:
        span = min(length, line.length)
        starts = np.arange(0, line.length - span + 1e-6, step)
        points = shapely.line_interpolate_point(line, starts[:, None] + (0, span / 2, span))
        first, middle, last = shapely.get_coordinates(points).reshape(-1, 3, 2).swapaxes(0, 1)
        chord = np.linalg.norm(last - first, axis=1, keepdims=True)
        is_straight = chord[:, 0] >= STRAIGHT * span
        middles.append(((first + last) / 4 + middle / 2)[is_straight])
        headings.append((last - first)[is_straight] / chord[is_straight])
    return np.concatenate(middles), np.concatenate(headings)
