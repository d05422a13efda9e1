"""What the report's maps show: the works, one corridor, who gains, and one ward."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import shapely

from lanewise.analysis.areas import BORDER_METRES, AreaSet
from lanewise.analysis.corridors import PlannedCorridor
from lanewise.analysis.demand import Flows
from lanewise.analysis.residents import count_residents
from lanewise.export.dossier import Dossier
from lanewise.export.report.maps.canvas import INK, Map
from lanewise.export.report.maps.city import City
from lanewise.export.report.maps.frame import HALF_WIDTH, choose_scale, find_bulk
from lanewise.rating.works.describing import TREATMENT_NAMES, list_works
from lanewise.words import write_amount

WORKS, OTHER_WORKS, UNFUNDED, LOSS = "#0b5cad", "#8fb4dc", "#8c564b", "#f3b48c"
GAINS = ("#edf5d6", "#d0e9b0", "#a3d393", "#6cb97f")
TREATMENTS = {
    "separated": "#12306b",
    "track": "#6f3fb5",
    "light": WORKS,
    "lane": "#0f9bc4",
    "contraflow": "#b0307e",
    "calming": "#00876c",
    "filter": "#6b5416",
}
# Viridis, without its palest end: it keeps its order in grey and for colour-blind readers.
YEARS = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 190, 98)])
RIDDEN, RISING = "#5f8f86", "#b0307e"
MOST_NUMBERS = 60


class Atlas:
    """The maps of one plan. Corridors are numbered as in their table."""

    def __init__(self, dossier: Dossier) -> None:
        self.dossier, self.city = dossier, City(dossier.study)
        self.works = self.city.to_metres(dossier.works["geometry"])

    @cached_property
    def core(self) -> np.ndarray:
        """The longest corridors, which make up nine tenths of the plan."""
        listed = sorted(self.dossier.listed, key=lambda corridor: -corridor.metres)
        metres = np.cumsum([0, *(corridor.metres + 1 for corridor in listed)])
        count = int((metres < 0.9 * metres[-1]).sum())
        return self.city.to_metres([corridor.geometry for corridor in listed[:count]])

    def map_plan(self, height: int, areas: AreaSet | None = None) -> Map:
        """Phased works are coloured by year."""
        drawn, works = self.start(self.works, (height, height), areas), self.dossier.works
        years = [year["year"] for year in self.dossier.years]
        groups = [
            (works["year"].isin([year]), colour, name_year(year))
            for year, colour in zip(years, _pick_colours(len(years)), strict=True)
        ]
        rest = (UNFUNDED, "Not yet funded") if years else (WORKS, "To build")
        for rows, colour, label in [*groups, (~works["year"].isin(years), *rest)]:
            shapes = self.city.to_metres(works["geometry"][rows])
            drawn.add_lines(shapes, colour, 5.5, label, is_work=True)
            drawn.add_dots(shapes, colour, 6, "Crossing on its own")
        self._draw_crossings(drawn, self.dossier.listed, 3.5, only_included=True)
        self.number(drawn)
        return drawn

    def map_corridors(self, numbers: Collection[int], areas: AreaSet | None = None) -> Map:
        """A corridor with several treatments has a colour for each."""
        corridors = [self.dossier.listed[number - 1] for number in numbers]
        own = self.city.to_metres([corridor.geometry for corridor in corridors])
        drawn = self.start(own, (600, 720) if len(numbers) == 1 else (440, 520), areas, named=own)
        others = [c.geometry for at, c in enumerate(self.dossier.listed, 1) if at not in numbers]
        rest = self.city.to_metres(others)
        drawn.add_lines(rest, OTHER_WORKS, 5, "Rest of the plan", is_work=True)
        treated = self._split_treatments(corridors[0]) if len(corridors) == 1 else {}
        if not treated:
            drawn.add_lines(own, WORKS, 7, "To build", is_work=True)
        for key, lines in treated.items():
            drawn.add_lines(lines, TREATMENTS[key], 7, TREATMENT_NAMES[key], is_work=True)
        self._draw_crossings(drawn, corridors, 6.5)
        self.number(drawn, numbers if len(numbers) > 1 else ())
        return drawn

    def map_gains(self, areas: AreaSet | None = None) -> Map:
        bulk = find_bulk(shapely.centroid(self.city.zones), 0.97)
        drawn = self.city.start_map(np.append(self.works, bulk), (420, 600))
        self._draw_gains(drawn, areas)
        return drawn

    def map_flows(self, flows: Flows) -> Map:
        """Streets fall into a few classes of width, and are coloured if they gain many trips."""
        table = flows.tabulate()
        lines, trips = self.city.to_metres(table["geometry"]), table["planned"].to_numpy()
        drawn = self.start(self.core, (460, 560), is_faint=True)
        drawn.streets = [street for street in drawn.streets if len(street.works)]
        drawn.add_lines(self.works, "#bcd6f2", 15, "To build")
        top = max(float(np.quantile(trips, 0.99)) if len(trips) else 0, 10)
        edges = [choose_scale(top * share)[0] for share in (0.2, 0.5, 1.25)]
        rises, widths = (table["change"] >= trips / 3).to_numpy(), (1.5, 3.2, 6)
        for rows, colour in ((~rises, RIDDEN), (rises, RISING)):
            for low, high, width in zip(edges, [*edges[1:], np.inf], widths, strict=True):
                drawn.add_lines(lines[rows & (trips >= low) & (trips < high)], colour, width)
        for low, width in zip(edges, widths, strict=True):
            drawn.add_line_key(f"Over {write_amount(low)} trips", RIDDEN, width)
        drawn.add_line_key("Up by half or more", RISING, 3)
        return drawn

    def map_area(self, areas: AreaSet, at: int) -> Map:
        """Show who gains in one area, with its surroundings paler."""
        own = shapely.make_valid(self.city.to_metres([areas.shapes[at]]))
        drawn = self.city.start_map(own, (470, 470), HALF_WIDTH)
        self._draw_gains(drawn)
        around = shapely.difference(drawn.frame.window.buffer(100), own)
        drawn.add_areas(around, "#fff", alpha=0.6)
        drawn.add_lines(shapely.boundary(own), INK, 1.8, "Border", dashes="6 4")
        self.number(drawn, within=own[0].buffer(BORDER_METRES))
        return drawn

    def start(
        self,
        around: np.ndarray,
        heights: tuple[int, int],
        areas: AreaSet | None = None,
        *,
        named: np.ndarray | None = None,
        is_faint: bool = False,
    ) -> Map:
        """Return a map of today's streets, on which those of the `named` works come first."""
        drawn = self.city.start_map(around, heights)
        if areas:
            self.city.draw_borders(drawn, areas)
        self.city.draw_streets(drawn, self.works if named is None else named, is_faint=is_faint)
        return drawn

    def number(
        self, drawn: Map, only: Collection[int] = (), within: shapely.Geometry | None = None
    ) -> None:
        """Number the corridors that are in view, or `within` an area."""
        for number, corridor in enumerate(self.dossier.listed, 1):
            if only and number not in only:
                continue
            seen = shapely.intersection(
                self.city.to_metres([corridor.geometry]),
                drawn.frame.window if within is None else within,
            )
            if not shapely.is_empty(seen).all() and len(drawn.numbers) < MOST_NUMBERS:
                drawn.numbers.append((str(number), drawn.frame.locate(seen)[0]))

    def _draw_gains(self, drawn: Map, areas: AreaSet | None = None) -> None:
        for colour, label, shape in self._gains:
            drawn.add_areas(np.array([shape]), colour, label)
        if areas:
            self.city.draw_borders(drawn, areas)
        self.city.draw_streets(drawn, self.works, is_faint=True)
        drawn.add_lines(self.works, WORKS, 4, "To build", is_work=True)
        drawn.add_dots(self.works, WORKS, 4.5, "Crossing on its own")

    @cached_property
    def _gains(self) -> list[tuple[str, str, shapely.Geometry]]:
        """Zones that gain fall into quarters. Each class is one shape."""
        change = self.dossier.zones["change"].to_numpy() * count_residents(self.dossier.study).scale
        classes = [(LOSS, "Loses", change < 0), ("#ececea", "No change", change == 0)]
        if (change > 0).any():
            tops = np.quantile(change[change > 0], [0.25, 0.5, 0.75])
            edges = sorted({0.0, *(float(f"{top:.2g}") for top in tops)})
            spans = zip(GAINS[-len(edges) :], edges, [*edges[1:], np.inf], strict=True)
            for colour, low, high in spans:
                span = f"{write_amount(low)} to" if low else "Gains up to"
                label = f"{span} {write_amount(high)}"
                if high == np.inf:
                    label = f"Over {write_amount(low)}" if low else "Gains"
                classes.append((colour, label, (change > low) & (change <= high)))
        return [
            (colour, label, shapely.union_all(self.city.zones[zones], grid_size=0.5))
            for colour, label, zones in classes
            if zones.any()
        ]

    def _split_treatments(self, corridor: PlannedCorridor) -> dict[str, np.ndarray]:
        """Return its lines by treatment, or nothing if those are not known for all of it."""
        study, lines = self.dossier.study, self.city.streets.lines
        treatment = list_works(study).links["treatment"].to_numpy()
        is_own = study.links["project"].isin(corridor.projects).to_numpy() & (treatment != "")
        if corridor.edits or not np.isin(treatment[is_own], list(TREATMENTS)).all():
            return {}
        rows = {key: is_own & (treatment == key) for key in TREATMENTS}
        return {key: lines[own] for key, own in rows.items() if own.any()}

    def _draw_crossings(
        self,
        drawn: Map,
        corridors: list[PlannedCorridor],
        radius: float,
        *,
        only_included: bool = False,
    ) -> None:
        points = [
            shapely.Point(crossing.point)
            for corridor in corridors
            for crossing in corridor.crossings
            if crossing.included or not only_included
        ]
        drawn.add_dots(self.city.to_metres(points), "#fff", radius, "Safe crossing", edge=INK)


def name_year(year: int) -> str:
    return str(year) if year > 999 else f"Year {year}"


def _pick_colours(count: int) -> list[str]:
    stops, places = np.linspace(0, 1, len(YEARS)), np.linspace(0, 1, count)
    channels = np.array([np.interp(places, stops, channel) for channel in YEARS.T]).T
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in channels.round().astype(int)]
