"""The funder's questions: how many will ride, whether it is safer, and what that is worth."""

from collections.abc import Iterator

import numpy as np
import shapely

from lanewise.analysis.appraisal.wording import tabulate
from lanewise.analysis.demand.scenarios import LEVELS
from lanewise.analysis.safety import HotSpot, Safety
from lanewise.export.report.document import (
    Block,
    Bullets,
    Column,
    Figure,
    Heading,
    Paragraph,
    Table,
)
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.maps.frame import find_bulk
from lanewise.export.report.maps.views import WORKS
from lanewise.export.report.wording import (
    NOTHING,
    drop_remedies,
    join_sentences,
)
from lanewise.words import round_count, write_count

MOST_SPOTS = 5
FATAL, SERIOUS, OTHER = "#1c252c", "#d6341f", "#b08a9a"
RANGE_COLUMNS = [Column(level.capitalize()) for level in LEVELS]


def describe_trips(inputs: Inputs) -> Iterator[Block]:
    if not inputs.dossier.listed:
        return
    yield Heading("New trips")
    if not (found := inputs.appraisal):
        yield Paragraph(inputs.no_demand, "warning")
        return
    dossier, sentence, cases = inputs.dossier, found["trips_sentence"], found["cases"]
    yield Paragraph(f"{sentence} These are scenarios, and not forecasts.")
    amounts = {"trips": "New trips a day", "riders": "New riders", "km": "New km a day"}
    columns = [Column("Scenario", "name"), *map(Column, amounts.values())]
    rows = [
        [level.capitalize(), *(_write_count(case[key]) for key in amounts), case["assumes"]]
        for level, case in cases.items()
    ]
    yield Table("New trips", [*columns, Column("What it assumes", "text", 6)], rows)
    yield Paragraph(drop_remedies(" ".join(found["demand"]["sentences"])), "small")
    drawn = inputs.atlas.map_flows(dossier.flows)
    caption = (
        "Cycle trips a day with the plan, in the middle scenario. Each trip takes its one quickest "
        f"route, so they bunch more than real ones do. {drawn.credit}."
    )
    yield Figure(drawn, f"Map of where people would ride. {sentence}", caption)


def describe_collisions(inputs: Inputs) -> Iterator[Block]:
    yield Heading("Collisions")
    if not (safety := inputs.dossier.safety):
        yield Paragraph(
            "The study has no police records, so this report cannot say where riders have been "
            "hurt, or how many of those places the plan treats."
        )
        return
    possible = f"Every possible project together would treat {safety.possible_share:.0%}."
    worst = [*safety.worst_corridors[:MOST_SPOTS], *safety.worst_junctions[:MOST_SPOTS]]
    met = sum(bool(spot.treated.total) for spot in worst)
    at_worst = f"The plan builds at {met or 'none'} of the {len(worst)} worst places, listed below."
    yield Paragraph(
        join_sentences(safety.record, safety.sentence, possible, at_worst * (len(worst) > 1))
    )
    yield _map_collisions(inputs, safety)
    for title, spots in (
        ("The worst stretches", safety.worst_corridors),
        ("The worst junctions", safety.worst_junctions),
    ):
        if spots:
            yield _tabulate_spots(title, spots[:MOST_SPOTS])
    yield Paragraph(" ".join(safety.caveats), "small")


def describe_benefits(inputs: Inputs) -> Iterator[Block]:
    if not inputs.dossier.listed or not (found := inputs.appraisal):
        return
    yield Heading("Benefits against costs")
    yield Paragraph(join_sentences(found["sentence"], found["effects"]))
    rows = tabulate(found)[1:]
    columns = [Column(f"Case, with sums in {found['currency']}", "name", 3), *RANGE_COLUMNS]
    totals = [found["lines"][key]["label"] for key in ("benefits", "costs", "benefit_cost_ratio")]
    bold = [at for at, row in enumerate(rows) if row[0] in totals]
    yield Table("Benefits against costs", columns, rows, bold)
    yield Paragraph(
        drop_remedies(join_sentences(found["disclaimer"], *found["warnings"])), "warning"
    )
    workbook = "The plan's Excel export has every parameter with its source, and the sums."
    yield Bullets([*found["notes"], workbook])


def _map_collisions(inputs: Inputs, safety: Safety) -> Figure:
    atlas, table = inputs.atlas, safety.table
    points = atlas.city.to_metres(shapely.points(table[["lon", "lat"]].to_numpy()))
    drawn = atlas.start(np.append(atlas.core, find_bulk(points, 0.7)), (460, 540), is_faint=True)
    drawn.add_lines(atlas.works, WORKS, 5, "To build", is_work=True)
    is_fatal, is_serious = ((table["severity"] == kind).to_numpy() for kind in ("fatal", "serious"))
    others = "Other collision" if (is_fatal | is_serious).any() else "Collision"
    drawn.add_dots(points[~is_fatal & ~is_serious], OTHER, 2, others)
    drawn.add_dots(points[is_serious], SERIOUS, 3.6, "Seriously hurt")
    drawn.add_dots(points[is_fatal], FATAL, 5, "Killed")
    beyond = int((~shapely.intersects(points, drawn.frame.window)).sum())
    caption = join_sentences(
        f"Beyond this map: {write_count(beyond, 'collision')}." * bool(beyond), f"{drawn.credit}."
    )
    return Figure(drawn, f"Map of collisions and the works. {safety.sentence}", caption)


def _tabulate_spots(title: str, spots: list[HotSpot]) -> Table:
    columns = [Column(title, "name", 5), *map(Column, ("Collisions", "Fatal", "Treated"))]
    rows = [
        [spot.name, *(f"{count:,}" if count else NOTHING for count in counts)]
        for spot in spots
        for counts in [(spot.collisions.total, spot.collisions.fatal, spot.treated.total)]
    ]
    return Table(title, columns, rows)


def _write_count(amount: float) -> str:
    return "−" * (amount <= -0.5) + round_count(abs(amount))
