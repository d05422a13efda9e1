"""What the figures rest on: the data and its gaps, the method, and what is still to be checked."""

from collections.abc import Iterator
from typing import Any

from lanewise.export.report.document import Block, Bullets, Column, Heading, Paragraph, Table
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.sections.assumptions import (
    describe_gaps,
    list_assumptions,
    list_warnings,
)
from lanewise.export.report.wording import drop_remedies
from lanewise.rating.facts import has_facts, read_rules
from lanewise.rating.hills import has_heights
from lanewise.study import Study
from lanewise.study.opportunities import count_destinations, name_many
from lanewise.study.provenance import read_sources
from lanewise.study.spatial.collisions import find_years
from lanewise.study.spatial.street_map import map_streets, read_text
from lanewise.words import round_aloud, write_count, write_list

MOST_CHECKS = 8
UNKNOWN = "Not recorded"
BASIS = (
    "Worked out with Lanewise, on the accessibility model of "
    "Bo Lin, Timothy Chan and Shoshanna Saxe."
)
ON_SITE = (
    "Width. Nothing here is a design. Survey each street to see that the works fit, and what "
    "parking, loading, trees or traffic lanes would go.",
    "Junctions. Each crossing, side road and roundabout needs a design and a road safety audit. "
    "One frightening junction breaks a calm route.",
    "Other users. Check bus stops, deliveries, emergency access, and the needs of people who walk "
    "or are disabled. Traffic that is moved to other streets is not modelled.",
    "Cost. Price drainage, utilities, bridges, land and traffic orders from the design, at today's "
    "prices.",
    "The routes that the works join. Ride them, to see that they are open, lit, surfaced and as "
    "calm as the data says.",
)


def describe_data(inputs: Inputs) -> Iterator[Block]:
    dossier = inputs.dossier
    yield Heading("The data", new_page=bool(dossier.listed))
    columns = [Column("What", "name", 1.1), Column("Amount", "text", 2.2)]
    columns += [Column("Source", "text", 2.6), Column("Date", "text", 1.4)]
    yield Table("Sources", columns, list(_list_sources(dossier.study)))
    if gaps := [*list_warnings(dossier), *describe_gaps(dossier), *_list_lacking(dossier.study)]:
        yield Heading("Gaps", 2)
        yield Bullets(list(map(drop_remedies, gaps)))
    yield Heading("Data credits", 2)
    yield Bullets([*(dossier.credits or ["The study's files name no sources."]), BASIS])


def describe_method(inputs: Inputs) -> Iterator[Block]:
    yield Heading("The method")
    yield Paragraph(
        "Every street has a level of traffic stress, which follows from its speed, traffic, lanes "
        "and bike lanes. Lanewise finds the quickest calm route from each zone to each "
        "destination, and counts what is in reach. It does so for today's streets, and again "
        "with the works built. The difference is the plan's gain."
    )
    yield Heading("Assumptions", 2)
    yield Bullets(list_assumptions(inputs.dossier))


def list_checks(inputs: Inputs) -> Iterator[Block]:
    if not inputs.dossier.listed:
        return
    yield Heading("What an engineer must still check")
    for label, _, words in (check.partition(". ") for check in ON_SITE):
        yield Paragraph(words, label=label)
    if checks := (inputs.dossier.sensitivity or {}).get("checks", [])[:MOST_CHECKS]:
        yield Heading("Where to count or look first", 2)
        columns = [Column("Place", "name", 2), Column("Why it matters", "text", 2.3)]
        rows = [[check["name"], check["why"], check["assumption"]] for check in checks]
        yield Table("Places to check", [*columns, Column("What was assumed", "text", 2.3)], rows)


def _list_lacking(study: Study) -> list[str]:
    lacking = {
        "speeds, traffic, lanes and parking behind its stress ratings": not has_facts(study),
        "prices": study.settings.cost_unit == "lane-km",
        "heights": not (has_facts(study) and has_heights(study)),
        "a table of the trips that people make": study.trips is None,
        "police records of collisions": study.collisions is None,
    }
    named = [what for what, is_lacking in lacking.items() if is_lacking]
    said = [f"The study lacks: {'; '.join(named)}."] * bool(named)
    if _find_source(study, "streets")[1] == UNKNOWN:
        said.append("The street data states no date, so it may miss lanes that were built lately.")
    return said


def _list_sources(study: Study) -> Iterator[list[str]]:
    km = map_streets(study).street_metres[study.links["lts"].to_numpy() > 0].sum() / 1000
    yield ["Streets", f"{round_aloud(km, 3)} km open to cycling", *_find_source(study, "streets")]
    counts = [write_count(len(study.zones), "zone")]
    counts += [
        f"{round_aloud(study.zones[column].sum(), 3)} {noun}"
        for column, noun in (("population", "residents"), ("jobs", "jobs"))
        if column in study.zones
        and study.zones[column].dtype.kind in "if"
        and study.zones[column].any()
    ]
    yield ["People", write_list(counts), *_find_source(study, "zones")]
    if study.destinations is not None and (kinds := count_destinations(study)):
        amounts = [f"{count:,} {name_many(kind)}" for kind, count in kinds.items()]
        files = sorted(set(read_text(study.destinations, "source")) - {""})
        yield ["Destinations", write_list(amounts, most=6), write_list(files) or UNKNOWN, UNKNOWN]
    if study.trips is not None:
        yield ["Trips", write_count(len(study.trips), "pair"), *_find_source(study, "trips")]
    if study.collisions is not None:
        years = " to ".join(map(str, dict.fromkeys(find_years(study.collisions) or ())))
        count, file = len(study.collisions), _find_source(study, "collisions")[0]
        yield ["Collisions", write_count(count, "collision"), file, years or UNKNOWN]
    if study.observations is not None:
        for name, rows in study.observations.groupby(read_text(study.observations, "file")):
            facts = write_list(sorted(set(rows["fact"])), most=5).replace("_", " ")
            amount = f"{write_count(len(rows), 'record')} of {facts}"
            yield ["The city's records", amount, str(name) or UNKNOWN, _span_dates(rows)]
    if (made := study.corrections) is not None and len(made):
        amount = write_count(made["correction"].nunique(), "correction")
        yield ["Corrections", amount, "The planner", _span_dates(made)]
    if has_facts(study) and (book := read_rules(study).load_book()):
        sources = (price.source.partition(":")[0] for price in book.treatments.values())
        named = write_list(list(dict.fromkeys(filter(None, sources)))) or UNKNOWN
        yield ["Prices", f"The cost book “{book.name}”", named, str(book.price_year)]


def _find_source(study: Study, role: str) -> list[str]:
    files, date = read_sources(study.settings.extra).get(role, ([], ""))
    return [write_list(files) or UNKNOWN, date or UNKNOWN]


def _span_dates(rows: Any) -> str:
    dates = sorted({date[:10] for date in read_text(rows, "date") if date})
    return " to ".join(dict.fromkeys(dates[:1] + dates[-1:])) or UNKNOWN
