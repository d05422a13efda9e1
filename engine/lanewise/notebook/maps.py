"""What the maps of a study, a plan and a comparison show."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import shapely

from lanewise.access import Score, prepare_scorer
from lanewise.access.headline import PEOPLE, find_change
from lanewise.notebook import palette
from lanewise.notebook.canvas import Canvas
from lanewise.notebook.frames import get_study
from lanewise.proposals.scoring import score
from lanewise.study import Plan, Study
from lanewise.study.spatial.street_map import draw_zones, flag_high_stress, map_streets
from lanewise.words import write_amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_study(study: Study, ax: "Axes | None", *, zones: bool) -> "Axes":
    canvas = Canvas(study, ax)
    if zones:
        today = score(study)
        canvas.add_heading(f"{_name_unit(today).capitalize()} today")
        _shade(canvas, today.zones["today"].to_numpy(), palette.ACCESS)
        canvas.add_heading("Streets")
        _draw_backdrop(canvas)
        return canvas.finish(f"{study.settings.name}. {today.headline.sentence}")
    canvas.add_heading("Traffic stress")
    for lts, pen in palette.STRESS.items():
        canvas.draw_streets(map_streets(study).shapes[study.links["lts"].to_numpy() == lts], pen)
    return canvas.finish(study.settings.name)


def plot_plan(scored: Score, ax: "Axes | None", *, zones: bool) -> "Axes":
    canvas, works = Canvas(get_study(scored), ax), _draw_works(scored)
    for kind, pen in palette.WORKS.items():
        canvas.draw_works(np.array([s for (k, _), s in works.items() if k == kind], object), pen)
    _draw_backdrop(canvas)
    change = find_change(scored.zones["today"].to_numpy(), scored.zones["planned"].to_numpy())
    if zones and change.any():
        canvas.focus_on(shapely.centroid(draw_zones(canvas.study)[change != 0]))
        canvas.add_heading(f"Change in {_name_unit(scored)}")
        _shade(canvas, np.where(change > 0, change, np.nan), palette.GAINS, "+")
        _shade(canvas, np.where(change < 0, -change, np.nan), palette.LOSSES, "−")
    return canvas.finish(scored.headline.sentence)


def plot_comparison(study: Study, scores: Mapping[str, Score], ax: "Axes | None") -> "Axes":
    """Works that only one plan has take its colour, as on the page."""
    canvas, shapes, owners = Canvas(study, ax), {}, defaultdict(list)
    for name, scored in scores.items():
        shapes.update(works := _draw_works(scored))
        for work in works:
            owners[work].append(name)
    own = {
        name: palette.IN_ALL._replace(colour=colour, label=f"Only in {name}")
        for name, colour in zip(scores, cycle(palette.SERIES))
    }
    drawn: dict[palette.Pen, list[shapely.Geometry]]
    drawn = {pen: [] for pen in (*own.values(), palette.IN_SOME, palette.IN_ALL)}
    for work, names in owners.items():
        shared = palette.IN_ALL if len(names) == len(scores) else palette.IN_SOME
        drawn[own[names[0]] if len(names) == 1 else shared].append(shapes[work])
    for pen, some in drawn.items():
        canvas.draw_works(np.array(some, object), pen)
    _draw_backdrop(canvas)
    return canvas.finish(f"{study.settings.name}: where the plans differ")


def _draw_works(scored: Score) -> dict[tuple[str, object], shapely.Geometry]:
    """Return shapes by kind and id. The table of works has them too, but rescores each project."""
    study = get_study(scored)
    streets, network = map_streets(study), prepare_scorer(study).network
    works: dict[tuple[str, object], shapely.Geometry] = {}
    for row in network.find_upgrades(Plan(scored.projects, scored.signals)):
        if row < network.project_count:
            works["project", row] = streets.draw(np.flatnonzero(streets.project == row))
        else:
            works["signal", row] = shapely.Point(streets.lonlat[row - network.project_count])
    for applied in getattr(scored, "applied", ()):
        if applied.links:
            works[applied.kind, applied.geometry.wkb] = applied.geometry
        for row in applied.nodes:
            works["signal", network.project_count + row] = shapely.Point(streets.lonlat[row])
    return works


def _name_unit(scored: Score) -> str:
    if scored.headline.subject in PEOPLE:
        return "share of the kinds of place in reach"
    return f"{scored.headline.what.replace('_', ' ')} in reach"


def _draw_backdrop(canvas: Canvas) -> None:
    shapes, high = map_streets(canvas.study).shapes, flag_high_stress(canvas.study)
    canvas.draw_streets(shapes[high], palette.STRESSFUL)
    canvas.draw_streets(shapes[~high & (canvas.study.links["lts"].to_numpy() > 0)], palette.CALM)


def _shade(canvas: Canvas, values: np.ndarray, colours: Sequence[str], sign: str = "") -> None:
    """Colour zones in bands, and list the highest first. A zone with NaN stays blank."""
    shapes, breaks = draw_zones(canvas.study), _find_breaks(values[values > 0], len(colours))
    edges = [0.0, *breaks, np.inf]
    for band in reversed(range(len(breaks) + 1)):
        low, high = (sign + write_amount(edge) for edge in edges[band : band + 2])
        if band == 0:
            label = f"Up to {high}" if breaks else "None"
        else:
            label = f"{low} to {high}" if band < len(breaks) else f"{low} or more"
        colour = colours[round(band / (len(breaks) or 1) * (len(colours) - 1))]
        within = (values >= edges[band]) & (values < edges[band + 1])
        canvas.draw_zones(shapes[within], colour, label)


def _find_breaks(values: np.ndarray, bands: int) -> list[float]:
    """Round numbers in equal ratios, since a few zones often have 100 times what most have."""
    if not len(values):
        return []
    lower, upper, top = np.quantile(values, [0.15, 0.85, 0.99])
    high = max(upper, top / 4)
    low = np.clip(lower, high / 100, high / 1.5)
    digits = 1 if high > 8 * low else 2
    return sorted({float(f"{edge:.{digits}g}") for edge in np.geomspace(low, high, bands - 1)})
