"""One map: what is drawn on it, its legend, and the SVG with its names, scale and north."""

from dataclasses import dataclass, field
from html import escape
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np
import shapely

from lanewise.export.report.maps.frame import Frame, choose_scale, trace
from lanewise.export.report.maps.labels import Label, Lettering, clean_text, measure_text

INK, PAPER = "#1c252c", "#fbfbf9"
TYPE_SIZE = 17  # 8.5 points on paper
PHONE_WIDTH = 470  # a map this wide can be read on a phone with type of that size
UNITS_A_NAME = 16_000  # of area, so that a map is not all names
LOOKS = {
    "street": 'fill="#39444d"',
    "place": 'fill="#6b3d7a" font-style="italic"',
    "area": 'fill="#55616c" font-weight="bold"',
}


class Key(NamedTuple):
    """A line of the legend. `mark` is a small SVG."""

    label: str
    mark: str


class Street(NamedTuple):
    name: str
    lines: np.ndarray
    works: np.ndarray  # those of its lines that the map highlights


class Place(NamedTuple):
    name: str
    point: np.ndarray
    kind: Literal["place", "area"]


@dataclass(eq=False)
class Map:
    """Shapes are given in metres, and drawn in turn. Names are tried in their lists' order."""

    frame: Frame
    credit: str = ""
    keys: list[Key] = field(default_factory=list)
    numbers: list[tuple[str, np.ndarray]] = field(default_factory=list)
    streets: list[Street] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    _marks: list[str] = field(default_factory=list)
    _works: list[shapely.Geometry] = field(default_factory=list)

    def add_lines(
        self,
        shapes: np.ndarray,
        colour: str,
        width: float,
        label: str = "",
        *,
        dashes: str = "",
        is_work: bool = False,
    ) -> None:
        """Works have a white edge, and no name is written across them."""
        parts = self.frame.crop(shapes)
        if not (path := trace(parts)):
            return
        kind = ' class="work"' * (is_work and self.frame.width > PHONE_WIDTH * 1.5)
        if is_work:
            self._works += parts.tolist()
            self._marks.append(f'<path d="{path}" stroke="#fff" stroke-width="{width + 3:g}"/>')
        self._marks.append(f'<path d="{path}"{kind} {_style_line(colour, width, dashes)}/>')
        self.add_line_key(label, colour, width, dashes)

    def add_line_key(self, label: str, colour: str, width: float, dashes: str = "") -> None:
        look = _style_line(colour, min(width, 8), dashes)
        self._add_key(label, f'<path d="M4 8H26" stroke-linecap="round" {look}/>')

    def add_areas(self, shapes: np.ndarray, colour: str, label: str = "", alpha: float = 1) -> None:
        if path := trace(self.frame.crop(shapes)):
            look = f'fill="{colour}" fill-opacity="{alpha:g}" fill-rule="evenodd"'
            self._marks.append(f'<path d="{path}" {look}/>')
            self._add_key(label, f'<path d="M4 1H26V15H4Z" stroke="#aab3ba" {look}/>')

    def add_dots(
        self, points: np.ndarray, colour: str, radius: float, label: str = "", edge: str = "#fff"
    ) -> None:
        parts = self.frame.crop(points)
        parts = parts[shapely.get_dimensions(parts) == 0]
        look = f'fill="{colour}" stroke="{edge}" stroke-width="{min(radius / 3, 2):.1f}"'
        if len(parts):
            self._works += parts.tolist() if radius > 4 else []
            dots = (
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:g}"/>'
                for x, y in shapely.get_coordinates(parts)
            )
            self._marks.append(f"<g {look}>{''.join(dots)}</g>")
            self._add_key(label, f'<circle cx="15" cy="8" r="{min(radius, 7):g}" {look}/>')

    def place_labels(self, size: float = TYPE_SIZE) -> list[Label]:
        """Number the works and name their streets, then places, then other streets."""
        width, height = self.frame.width, self.frame.height
        lettering = Lettering(width, height, size, np.array(self._works, object))
        for box in self._draw_margins(size)[1]:
            lettering.reserve(box)
        for text, anchor in self.numbers:
            lettering.add_number(text, anchor)
        most = int(width * height / UNITS_A_NAME * (TYPE_SIZE / size) ** 1.5) + 3
        for street in [street for street in self.streets if len(street.works)][: most // 2]:
            lettering.add_street(*street)
        # Each of these stops trying once enough have found room.
        places = (place for place in self.places if lettering.add_place(*place))
        list(islice(places, most * 2 // 5))
        others = (s for s in self.streets if not len(s.works) and lettering.add_street(*s))
        list(islice(others, max(most + len(self.numbers) - len(lettering.labels), most // 3)))
        return lettering.labels

    def draw(self, *, for_screens: bool = False) -> str:
        """Return SVG. That for screens has a second, larger set of labels, for CSS to choose."""
        width, height = self.frame.width, self.frame.height
        sizes = {"wide": float(TYPE_SIZE)}
        if for_screens:
            sizes["narrow"] = round(TYPE_SIZE * width / PHONE_WIDTH, 1)
        labels = (
            f'<g class="{name}" font-size="{size:g}">{self._draw_margins(size)[0]}'
            f"{''.join(_draw_label(label, size) for label in self.place_labels(size))}</g>"
            for name, size in sizes.items()
        )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            'font-family="Libertinus Serif" text-anchor="middle" stroke-linejoin="round">'
            f'<rect width="{width}" height="{height}" fill="{PAPER}"/>'
            f'<g fill="none" stroke-linecap="round">{"".join(self._marks)}</g>{"".join(labels)}'
            f'<rect width="{width}" height="{height}" fill="none" stroke="#aab3ba" '
            'stroke-width="2"/></svg>'
        )

    def _add_key(self, label: str, mark: str) -> None:
        if label and label not in (key.label for key in self.keys):
            svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 16">{mark}</svg>'
            self.keys.append(Key(clean_text(label), svg))

    def _draw_margins(self, size: float) -> tuple[str, list[shapely.Geometry]]:
        """Return the scale bar and the north arrow, and the room that they take."""
        frame, foot = self.frame, self.frame.height - size * 0.7
        metres, words = choose_scale(frame.metres_a_unit * frame.width / 5)
        end = size * 0.7 + metres / frame.metres_a_unit
        right, x = end + (measure_text(words) + 0.8) * size, frame.width - size
        svg = (
            f'<path d="M1 {foot - size:g}H{right:.0f}V{frame.height}H1Z" fill="{PAPER}"/>'
            f'<path d="M{size * 0.7:g} {foot - 7:g}v7H{end:.1f}v-7" fill="none" stroke="{INK}" '
            f'stroke-width="1.6"/>{_write(words, (end + right) / 2, foot, size)}'
            f'<path d="M{x:g} {size * 0.5:g}l{size * 0.35:g} {size:g}h{-size * 0.7:g}Z" '
            f'fill="{INK}"/>{_write("N", x, size * 2.4, size)}'
        )
        north = shapely.box(x - size * 0.7, 0, frame.width, size * 2.7)
        return svg, [shapely.box(0, foot - size, right, frame.height), north]


def _style_line(colour: str, width: float, dashes: str) -> str:
    dashed = f' stroke-dasharray="{dashes}"' * bool(dashes)
    return f'stroke="{colour}" stroke-width="{width:.2g}"{dashed}'


def _draw_label(label: Label, size: float) -> str:
    (x, y), look = label.anchor, LOOKS.get(label.kind, 'font-weight="bold"')
    mark = ring = ""
    if label.kind == "place":
        mark = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size / 5:.1f}" {look} stroke="#fff"/>'
    if label.kind == "number":
        edge = f'stroke="{INK}" stroke-width="{size / 13:.1f}"'
        mark = f'<path d="M{x:.1f} {y:.1f}L{label.x:.1f} {label.y:.1f}" {edge}/>'
        ring = f'<circle r="{size * 0.75:.1f}" fill="#fff" {edge}/>'
    top = 0.3 - 0.55 * (len(label.lines) - 1)
    lines = "".join(
        _write(line, 0, (top + 1.1 * at) * size, 0 if ring else size)
        for at, line in enumerate(label.lines)
    )
    place = f"translate({label.x:.1f} {label.y:.1f}) rotate({label.degrees:.1f})"
    return f'{mark}<g transform="{place}" {look}>{ring}{lines}</g>'


def _write(text: str, x: float, y: float, halo_size: float) -> str:
    """The halo is a second copy underneath, which every renderer draws alike."""
    start, words = f'<text x="{x:.1f}" y="{y:.1f}"', escape(clean_text(text))
    halo = f'{start} fill="#fff" stroke="#fff" stroke-width="{halo_size / 4.5:.1f}">{words}</text>'
    return f"{halo * bool(halo_size)}{start}>{words}</text>"
