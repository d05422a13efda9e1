"""The sheet `funder_inputs`: what England's AMAT and California's benefit-cost tool ask for.

The inputs' names were read from open copies of the two tools. Each treatment is matched to the
nearest kind of facility that a tool has. Nothing here has been run through either tool.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from lanewise.analysis.appraisal.costs import list_streets
from lanewise.analysis.appraisal.sums import CASES, SEVERITIES
from lanewise.export.dossier import Dossier
from lanewise.export.workbook.book import Book, Figure, Heading
from lanewise.rating.facts import has_facts
from lanewise.rating.rate import read_facts
from lanewise.rating.works.describing import TREATMENT_NAMES

Json = dict[str, Any]
Rows = Iterator[list[Any]]

NOTHING, PAINTED = "No provision", "On-road non-segregated cycle lane"
SEGREGATED, OFF_ROAD = "On-road segregated cycle lane", "Off-road segregated cycle track"
AMAT_TODAY = {"advisory": PAINTED, "lane": PAINTED, "light": SEGREGATED, "protected": SEGREGATED}
FACILITIES = {  # by treatment: AMAT's name and California's
    "calming": (NOTHING, "Bike Boulevard"),
    "filter": (NOTHING, "Bike Boulevard"),
    "contraflow": (PAINTED, "Conventional Bike Lane"),
    "lane": (PAINTED, "Conventional Bike Lane"),
    "light": (SEGREGATED, "Protected Bike Lane"),
    "track": (SEGREGATED, "Protected Bike Lane"),
    "separated": (OFF_ROAD, "Protected Bike Lane"),
    "path": (OFF_ROAD, "Off-street multiuse or bike path"),
}
UNNAMED = "Not known"
FEET_IN_METRE = 3.28084
WHOLE, FINE = "#,##0", "#,##0.00"


def add_toolkit_inputs(book: Book, dossier: Dossier) -> None:
    streets = list_streets(dossier.study, dossier.scored.proposal)
    rows: list[list[Any]] = [
        list(map(Heading, ("Input", *map(str.title, CASES), "Unit", "Note"))),
        [Heading("England's Active Mode Appraisal Toolkit (AMAT)")],
        *_list_amat(dossier, streets),
        [],
        [Heading("California's Active Transportation benefit-cost tool")],
        *_list_california(dossier, streets),
    ]
    book.add_sheet("funder_inputs", rows, (58, 14, 22, 14, 15, 70))


def _list_amat(dossier: Dossier, streets: pd.DataFrame) -> Rows:
    found, cases = dossier.appraisal, dossier.appraisal["cases"]
    yield ["Intervention name", None, dossier.name]
    yield ["Appraisal period", None, _cite(found, "years"), None, "years"]
    for label, key, unit, pattern, note in (
        ("Trips without the intervention", "trips_before", "a day", WHOLE, "Modelled, not counted"),
        ("Trips with the intervention", "trips_after", "a day", WHOLE, "A scenario, no forecast"),
        ("Average length of a trip", "trip_km", "km", FINE, "Of the new trips"),
        ("Share of a trip on the intervention", "share_on_scheme", "", "0%", ""),
    ):
        yield [label, *(Figure(cases[case][key], pattern=pattern) for case in CASES), unit, note]
    today = pd.Series(UNNAMED, streets.index)
    if has_facts(dossier.study):
        facility = read_facts(dossier.study).facts.links["facility"].reindex(streets.index)
        today = facility.map(lambda kind: AMAT_TODAY.get(kind, NOTHING))
    for when, kinds in (("Current", today), ("Proposed", _name_facilities(streets, 0))):
        for kind, metres in _add_up(streets, kinds).items():
            yield [
                f"{when} infrastructure: {kind}",
                None,
                Figure(metres / 1000, pattern=FINE),
                None,
                "km",
            ]
    unit, price = f"{found['currency']} thousand", found["lines"]["price"]
    for label, share in _share_out_years(dossier).items():
        figures = (
            Figure(price[c] * share / 1000, f"price_{c}*{share!r}/1000", pattern=WHOLE)
            for c in CASES
        )
        yield [label, *figures, unit, "Before the uplift, which AMAT adds. See the notes on prices"]
    upkeep = (_cite(found, "upkeep").value or 0) / 100
    figures = (
        Figure(price[c] * upkeep / 1000, f"price_{c}*upkeep/100/1000", pattern=FINE) for c in CASES
    )
    yield ["Operating cost, each year", *figures, unit]


def _list_california(dossier: Dossier, streets: pd.DataFrame) -> Rows:
    found, lines = dossier.appraisal, dossier.appraisal["lines"]
    yield ["Project name", None, dossier.name]
    cost = (Figure(lines["price"][case], f"price_{case}", pattern=WHOLE) for case in CASES)
    yield ["Project cost", *cost, found["currency"], "Before the uplift"]
    yield ["Project time frame", None, _cite(found, "years"), None, "years"]
    yield [
        "Project type",
        None,
        "Infrastructure, bike",
        None,
        "",
        "Pick the streets of the sheet 'works' on its map",
    ]
    for kind, metres in _add_up(streets, _name_facilities(streets, 1)).items():
        yield [kind, None, Figure(metres * FEET_IN_METRE, pattern=WHOLE), None, "feet of street"]
    is_refuge = dossier.crossings["treatment"] == TREATMENT_NAMES["refuge"]
    for kind, count in (
        ("Crossing Island", is_refuge.sum()),
        ("Traffic Signal", (~is_refuge).sum()),
    ):
        if count:
            yield [kind, None, int(count), None, "crossings"]
    for severity in SEVERITIES if found["has_collisions"] else ():
        name = f"treated_{severity}"
        crashes = Figure(lines[name]["middle"], f"{name}_middle", pattern=FINE)
        yield [f"Bike crashes at the works: {severity}", None, crashes, None, "a year"]


def _cite(found: Json, name: str) -> Figure:
    return Figure(next(row["value"] for row in found["parameters"] if row["name"] == name), name)


def _name_facilities(streets: pd.DataFrame, toolkit: int) -> pd.Series:
    return streets["treatment"].map(lambda key: FACILITIES.get(key, (UNNAMED, UNNAMED))[toolkit])


def _add_up(streets: pd.DataFrame, kinds: pd.Series) -> Mapping[Any, float]:
    metres = streets["metres"].groupby(kinds).sum().sort_values(ascending=False, kind="stable")
    return metres[metres > 0].to_dict()


def _share_out_years(dossier: Dossier) -> dict[str, float]:
    """Return each phase's share of the cost. A plan with no phases is built in one year."""
    total = sum(year["cost"] for year in dossier.years)
    shares = {
        f"Investment cost, year {y['year']}": y["cost"] / total for y in dossier.years if total
    }
    return shares or {"Investment cost": 1.0}
