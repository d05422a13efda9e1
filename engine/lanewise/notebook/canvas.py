"""Drawing Shapely shapes on Matplotlib axes, in degrees, with a legend and a scale bar."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from lanewise.export.report.maps.frame import choose_scale
from lanewise.geometry import split_parts
from lanewise.notebook.extra import import_extra
from lanewise.notebook.palette import CASING, INK, LABEL, Pen
from lanewise.study import Study
from lanewise.study.settings import read_credits
from lanewise.study.spatial.street_map import map_streets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

METRES_PER_DEGREE = 111_195  # of latitude
MARGIN = 0.03
SURROUNDINGS_METRES = 1000
LINES_PER_PATH = 20_000  # Matplotlib's renderer refuses a path that is too complex
FULL_WIDTH_LINKS = 4000  # a larger network gets thinner streets
ZONES, STREETS, WORKS = 0.5, 0.7, 0.9  # z-orders, all below whatever the caller adds later


class Canvas:
    """A map of one study. What is drawn with a label goes into the legend, in that order."""

    def __init__(self, study: Study, ax: "Axes | None") -> None:
        pyplot = import_extra("matplotlib.pyplot")
        self.study, self._keys = study, list[tuple[Any, str]]()
        points = shapely.get_coordinates(map_streets(study).shapes)
        # A few long ways, such as ferries, often run far beyond the rest of an extract.
        low, high = np.quantile(points, [0.002, 0.998], axis=0)
        near = ((points >= low - (high - low) / 8) & (points <= high + (high - low) / 8)).all(1)
        self._city, self._focus = points[near], np.empty((0, 2))
        self._aspect = 1 / np.cos(np.radians((low[1] + high[1]) / 2))
        self._figure = pyplot.figure(layout="compressed") if ax is None else None
        self.ax: Axes = ax or pyplot.gca()
        self._thinning = float(np.clip((FULL_WIDTH_LINKS / len(study.links)) ** 0.3, 0.45, 1))

    def draw_streets(self, shapes: np.ndarray, pen: Pen) -> None:
        self._draw_lines(shapes, pen.colour, pen.width * self._thinning, STREETS)
        if len(shapes):
            self._add_key(pen.label, color=pen.colour, linewidth=max(pen.width, 1) * 1.3)

    def draw_works(self, shapes: np.ndarray, pen: Pen) -> None:
        """Draw lines with a white edge, and signals as rings."""
        parts = split_parts(shapes)[0]
        is_point = shapely.get_dimensions(parts) == 0
        self.focus_on(parts)
        ring: dict[str, Any] = {"marker": "o", "ms": 6, "mew": 1.8, "mfc": CASING, "ls": ""}
        if not is_point.all():
            self._draw_lines(parts[~is_point], CASING, pen.width + 1.6, WORKS - 0.01)
            self._draw_lines(parts[~is_point], pen.colour, pen.width, WORKS)
            self._add_key(pen.label, color=pen.colour, linewidth=pen.width)
        if is_point.any():
            self._add_key(f"{pen.label}: new signal", color=pen.colour, **ring)
            x, y = shapely.get_coordinates(parts[is_point]).T
            self.ax.plot(x, y, color=pen.colour, zorder=WORKS + 0.01, **ring)

    def draw_zones(self, shapes: np.ndarray, colour: str, label: str) -> None:
        """Fill zones that are areas, and draw the others as dots."""
        from matplotlib.collections import PathCollection

        parts = split_parts(shapes)[0]
        is_area = shapely.get_dimensions(parts) == 2
        rings = shapely.get_rings(shapely.orient_polygons(parts[is_area]))
        if len(rings):
            areas = PathCollection([_trace(rings)], facecolors=colour, linewidths=0, zorder=ZONES)
            self.ax.add_collection(areas, autolim=False)
        if not is_area.all():
            x, y = shapely.get_coordinates(shapely.centroid(parts[~is_area])).T
            size = np.clip(50_000 / len(self.study.zones), 8, 160)
            self.ax.scatter(x, y, s=size, color=colour, linewidths=0, zorder=ZONES)
        if len(parts):
            self._add_key(label, color=colour, marker="s", markersize=10, linestyle="")

    def add_heading(self, text: str) -> None:
        """Start a section of the legend."""
        self._keys += [(None, "")] * bool(self._keys) + [(None, text)]

    def focus_on(self, shapes: np.ndarray) -> None:
        """Frame these and the works, with their surroundings, and not the whole city."""
        self._focus = np.vstack([self._focus, shapely.get_coordinates(shapes)])

    def finish(self, title: str) -> "Axes":
        """Frame the map, and add its title, legend and scale."""
        ax, stretch = self.ax, np.array([1, self._aspect])
        everything = np.vstack([self._city, self._focus])
        low, high = everything.min(axis=0), everything.max(axis=0)
        if len(self._focus):
            first, last = self._focus.min(axis=0), self._focus.max(axis=0)
            least = SURROUNDINGS_METRES / METRES_PER_DEGREE * self._aspect
            around = max(((last - first) * stretch).max() / 12, least) / stretch
            low, high = np.maximum(low, first - around), np.minimum(high, last + around)
        size = (high - low) * stretch
        size = np.maximum(size, max(size.max() / 2, 1e-4)) * (1 + 2 * MARGIN)
        (west, south), (east, north) = (low + high) / 2 + np.outer([-0.5, 0.5], size / stretch)
        ax.set(xlim=(west, east), ylim=(south, north), aspect=self._aspect)
        ax.set_axis_off()
        inches = size * min(7.5 / size[0], 6.5 / size[1])
        if self._figure:
            self._figure.get_layout_engine().set(w_pad=0.15, h_pad=0.15)
            self._figure.set_size_inches(inches[0] + 2.8, max(inches[1], 3) + 1.2)
        # Users' names may hold dollar signs, which Matplotlib would read as mathematics.
        letters = int(inches[0] * 11) if self._figure else 50
        lines = textwrap.fill(title, letters, break_on_hyphens=False)
        ax.set_title(lines, loc="left", fontsize=11, color=INK, parse_math=False)
        self._draw_legend()
        self._draw_scale(metres_across=size[0] / self._aspect * METRES_PER_DEGREE)
        return ax

    def _draw_lines(self, shapes: np.ndarray, colour: str, width: float, zorder: float) -> None:
        """A path of many lines draws quickly, and is no darker where a street is listed twice."""
        from matplotlib.collections import PathCollection

        parts = split_parts(shapes)[0]
        starts = range(0, len(parts), LINES_PER_PATH)
        lines = PathCollection([_trace(parts[at : at + LINES_PER_PATH]) for at in starts])
        lines.set(facecolor="none", edgecolor=colour, linewidth=width, zorder=zorder)
        lines.set(capstyle="round", joinstyle="round")
        self.ax.add_collection(lines, autolim=False)

    def _add_key(self, label: str, **style: Any) -> None:
        from matplotlib.lines import Line2D

        self._keys.append((Line2D([], [], **style), label))

    def _draw_legend(self) -> None:
        from matplotlib.lines import Line2D

        legend = self.ax.legend(
            [handle or Line2D([], [], linestyle="") for handle, _ in self._keys],
            [textwrap.fill(label, 28) for _, label in self._keys],
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=9,
            labelcolor=INK,
        )
        for text, (handle, _) in zip(legend.get_texts(), self._keys, strict=True):
            text.set(parse_math=False, fontweight="normal" if handle else "bold")

    def _draw_scale(self, metres_across: float) -> None:
        """Below the map: a scale bar, and the credit that OpenStreetMap's licence asks for."""
        from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

        ax, (metres, label) = self.ax, choose_scale(metres_across / 5)
        bar = AnchoredSizeBar(
            ax.transData,  # so that it stays true when the caller zooms in
            metres * self._aspect / METRES_PER_DEGREE,
            label,
            "upper left",
            color=LABEL,
            frameon=False,
            fontproperties={"size": 8},
            bbox_to_anchor=(0, 0),
            bbox_transform=ax.transAxes,
        )
        ax.add_artist(bar)
        credits = read_credits(self.study.settings.extra)
        if any("OpenStreetMap" in credit for credit in credits):
            style: dict[str, Any] = {"ha": "right", "va": "top", "fontsize": 7, "color": LABEL}
            ax.text(1, -0.01, "© OpenStreetMap contributors", transform=ax.transAxes, **style)


def _trace(lines: np.ndarray) -> "Path":
    from matplotlib.path import Path

    points, line = shapely.get_coordinates(lines, return_index=True)
    return Path(points, np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO))
