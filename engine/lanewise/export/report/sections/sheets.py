"""A sheet for each corridor, and one that the small works share."""

from collections.abc import Iterator

from lanewise.analysis.corridors import PlannedCorridor
from lanewise.export.report.document import Block, Column, Facts, Figure, Heading, Paragraph, Table
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.maps.views import name_year
from lanewise.export.report.sections.plan import explain_no_range
from lanewise.export.report.wording import (
    join_sentences,
    write_figure,
    write_whole_percent,
)
from lanewise.proposals.words import write_length, write_reach
from lanewise.rating.facts import has_facts
from lanewise.rating.works.describing import TREATMENT_NAMES
from lanewise.words import round_count, write_count, write_list

LEAST_METRES, LEAST_COST_SHARE, MOST_SHEETS = 500, 0.1, 20
MEANINGS = {
    "calming": "A calmed street has a low speed limit, and a layout that keeps drivers to it.",
    "filter": "A traffic filter stops motor traffic from driving through.",
    "contraflow": "A contraflow lets people cycle both ways on a one-way street.",
    "light": "Light separation is a bike lane behind posts or low blocks.",
    "track": "A protected track is a bike lane behind a kerb.",
}


def describe_corridors(inputs: Inputs) -> Iterator[Block]:
    corridors = dict(enumerate(inputs.dossier.listed, 1))
    least_cost = LEAST_COST_SHARE * inputs.dossier.scored.cost
    large = [
        number
        for number, corridor in corridors.items()
        if corridor.metres >= LEAST_METRES or corridor.cost >= least_cost > 0
    ][:MOST_SHEETS]
    small = [number for number in corridors if number not in large]
    if len(small) == 1:
        large, small = list(corridors), []
    if corridors:
        yield Heading("Corridor by corridor", new_page=True)
    for number in large:
        corridor, drawn = corridors[number], inputs.atlas.map_corridors([number], inputs.wards)
        yield Heading(f"{number}. {corridor.name}", 2, new_page=number != large[0])
        alt = join_sentences(f"Map of {corridor.name}.", *corridor.sentences[:1])
        labels = [key.label for key in drawn.keys]
        meanings = (words for key, words in MEANINGS.items() if TREATMENT_NAMES[key] in labels)
        yield Figure(drawn, alt, join_sentences(*meanings, f"{drawn.credit}."))
        yield Facts([fact for fact in _list_facts(inputs, corridor) if fact[1]])
    if small:
        yield Heading("Smaller works", 2, new_page=bool(large))
        drawn = inputs.atlas.map_corridors(small, inputs.wards)
        yield Figure(drawn, "Map of the smaller works, which the table lists.", f"{drawn.credit}.")
        yield _tabulate(inputs, {number: corridors[number] for number in small})
        if not has_facts(inputs.dossier.study):
            yield Paragraph(
                "The study does not say what these would take from the street.", "small"
            )


def _list_facts(inputs: Inputs, corridor: PlannedCorridor) -> list[tuple[str, str]]:
    dossier = inputs.dossier
    takes = "No parking or traffic lane is expected to go. A survey of the width must confirm it."
    if not has_facts(dossier.study):
        takes = "Not known: the study has no lanes or parking for this street."
    works = dossier.works[dossier.works["corridor"] == corridor.name]
    years = [name_year(year) for year in sorted(works["year"].dropna().unique())]
    gain = write_reach(inputs.headline, -float(f"{corridor.reach:.3g}"))
    return [
        ("Works", _say_works(corridor)),
        ("Cost", _say_cost(inputs, corridor)),
        (
            "When",
            f"{write_list(years, most=6)}." if years else "Not yet funded." * bool(dossier.years),
        ),
        ("What it takes", f"{corridor.takes}." if corridor.takes else takes),
        ("What it adds", join_sentences(f"Without it, {gain}.", corridor.joins)),
        ("Who uses it", _say_users(inputs, corridor)),
        ("Collisions", _say_collisions(inputs, corridor)),
        ("How sure it is", _say_how_sure(inputs, corridor) or explain_no_range(dossier)),
    ]


def _say_works(corridor: PlannedCorridor) -> str:
    said = f"{corridor.treatment}." if corridor.treatment else ""
    if corridor.kind == "crossing":
        return said or "A safe crossing."
    length = write_length(corridor.metres)
    said = f"{length} in all. {said}" if said else f"{length} of street made calm to ride."
    if corridor.crossings:
        places = write_list([crossing.name for crossing in corridor.crossings], most=5)
        said += f" {write_count(len(corridor.crossings), 'safe crossing')}: {places}."
    return said


def _say_cost(inputs: Inputs, corridor: PlannedCorridor) -> str:
    if not corridor.cost:
        return "From the budget for signals." if corridor.signals else "None is given."
    share = corridor.cost / inputs.dossier.scored.cost
    said = f"{inputs.say_cost(corridor.cost)}, {write_whole_percent(share)} of the plan."
    if judged := _find_range(inputs, corridor):
        low, high = (inputs.say_cost(judged["cost"][end]) for end in ("low", "high"))
        said += f" In 8 of 10 cases, {low} to {high}." * (low != high)
    return said


def _say_users(inputs: Inputs, corridor: PlannedCorridor) -> str:
    if not (users := inputs.users.get(corridor.name)):
        return ""
    counts = (round_count(each) for each in (users.busiest_planned, users.busiest_today))
    busiest = "Its busiest part would carry {} a day, against {} today.".format(*counts)
    homes = [
        f"{name} ({write_whole_percent(share)})"
        for name, share in inputs.rank_places(users.by_zone)
    ]
    where = (
        f"in {write_list(homes)}"
        if homes
        else f"around {'; '.join(place.name for place in users.places[:2])}"
    )
    if users.busiest_planned < 1 or not users.places:
        return _count_users(inputs, corridor)
    return f"{_count_users(inputs, corridor)} {busiest} The most riders live {where}."


def _count_users(inputs: Inputs, corridor: PlannedCorridor) -> str:
    if not (users := inputs.users.get(corridor.name)):
        return ""
    if users.trips < 1.5:
        return "Hardly any trip between the study's zones would use it."
    trips, new = (round_count(max(each, 0)) for each in (users.trips, users.new_trips))
    new = "none" if new == "0" else new
    return f"About {trips} cycle trips a day would use some of it, {new} of them new."


def _say_collisions(inputs: Inputs, corridor: PlannedCorridor) -> str:
    if not (safety := inputs.dossier.safety):
        return ""
    years = f" from {safety.first_year} to {safety.last_year}" * ((safety.years or 0) > 1)
    if not (counts := safety.by_corridor.get(corridor.name)):
        return (
            f"None was recorded here{years}. That does not make it safe: few may dare to ride it."
        )
    grave = [f"{n:,} {kind}" for kind in ("fatal", "serious") if (n := getattr(counts, kind))]
    among = f" ({write_list(grave)})" * bool(grave)
    return f"It builds where {write_count(counts.total, 'collision')} happened{years}{among}."


def _say_how_sure(inputs: Inputs, corridor: PlannedCorridor) -> str:
    if not (judged := _find_range(inputs, corridor)):
        return "Only the plan as a whole has a range." * bool(inputs.dossier.sensitivity)
    gained = judged["reach_gained"]
    span = f"{write_figure(gained['low'])} to {inputs.say_reach(gained['high'])}"
    others = "With other guesses for the gaps in the data"
    return f"{judged['sentence']} {others}, it adds {span} in 8 of 10 cases."


def _find_range(inputs: Inputs, corridor: PlannedCorridor) -> dict | None:
    judged = (inputs.dossier.sensitivity or {}).get("corridors", ())
    return next((each for each in judged if each["name"] == corridor.name), None)


def _tabulate(inputs: Inputs, corridors: dict[int, PlannedCorridor]) -> Table:
    dossier, own = inputs.dossier, list(corridors.values())
    users = [inputs.users.get(corridor.name) for corridor in own]
    treated = dossier.safety.by_corridor if dossier.safety else {}
    cells = {
        Column("No.", width=0.5): list(map(str, corridors)),
        Column("Where", "name", 3.4 if has_facts(dossier.study) else 6): [c.name for c in own],
        Column("What", "text", 4.2): [
            join_sentences(
                _say_works(corridor) * bool(corridor.treatment),
                corridor.takes and f"{corridor.takes}.",
                dossier.worth.get(corridor.name),
            )
            for corridor in own
        ],
        Column(inputs.title_cost(), width=1.1): [inputs.write_cost(c.cost or None) for c in own],
        Column("Cycle trips a day", width=1.2): [
            round_count(each.trips) if each else "" for each in users
        ],
        Column("Collisions treated", width=1.3): [
            str(treated[c.name].total) if c.name in treated else "" for c in own
        ],
    }
    return Table.from_columns("Smaller works", cells)
