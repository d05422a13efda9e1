"""The plan as a whole: its corridors and phases, the other proposals, its range, and its works."""

import re
from collections.abc import Hashable, Iterator, Mapping
from math import inf
from typing import Any

from lanewise.access import prepare_scorer
from lanewise.access.long_gains import describe_share
from lanewise.analysis.uncertainty.ranges import PERCENTILES
from lanewise.analysis.uncertainty.wording import WORTH
from lanewise.export.dossier import Dossier
from lanewise.export.report.document import Block, Bullets, Column, Heading, Paragraph, Table
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.maps.views import name_year
from lanewise.export.report.wording import (
    NOTHING,
    join_sentences,
    write_figure,
)
from lanewise.proposals.proposal import ProposalScore
from lanewise.proposals.words import write_length
from lanewise.rating.facts import has_facts
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import round_aloud, write_list, write_rise

NO_FACTS = (
    "No range can be given. The study holds each street's stress rating but not the speeds and "
    "traffic behind it, so the figures take every rating to be right."
)
NO_RANGE = (
    "No range has been worked out for the plan as it stands. The figures take every assumed speed, "
    "traffic volume and price to be right."
)


def explain_no_range(dossier: Dossier) -> str:
    return NO_RANGE if has_facts(dossier.study) else NO_FACTS


def describe_plan(inputs: Inputs) -> Iterator[Block]:
    dossier = inputs.dossier
    yield Heading("The plan")
    if dossier.notes.strip():
        yield Paragraph(dossier.notes.strip())
    yield Paragraph(
        "Many people will cycle only on calm streets: quiet roads, paths and protected lanes. "
        "Busy roads cut those into islands. This report measures a plan by reach: how much people "
        "could get to by bicycle without leaving calm streets."
    )
    if not dossier.listed:
        return
    is_estimated = any(corridor.estimated for corridor in dossier.listed)
    columns = [
        Column("No.", width=0.45),
        Column("Corridor or crossing", "name", 5.2),
        Column("Length", width=0.9),
        Column(inputs.title_cost(), width=0.9),
        Column(f"Gain, {inputs.unit}", width=1.25),
    ]
    rows = [
        [
            str(number),
            corridor.name,
            write_length(corridor.metres) if corridor.metres else NOTHING,
            inputs.write_cost(corridor.cost or None),
            write_figure(corridor.reach),
        ]
        for number, corridor in enumerate(dossier.listed, 1)
    ]
    metres, scored = sum(corridor.metres for corridor in dossier.listed), dossier.scored
    whole = [
        write_length(metres),
        inputs.write_cost(scored.cost),
        write_figure(scored.reach_gained),
    ]
    judged = {each["name"]: each for each in (dossier.sensitivity or {}).get("corridors", ())}
    if judged:
        columns.append(Column("Worth building", width=1.1))
        whole.append("")
        for row in rows:
            row.append(f"{judged[row[1]]['worth']:.0%}" if row[1] in judged else NOTHING)
    yield Table("Corridors", columns, [*rows, ["", "The whole plan", *whole]], bold=[len(rows)])
    yield Paragraph(
        f"A corridor's gain is how much less would be within reach{_of_whom(inputs)} without it. "
        "Corridors work together, so these do not add up to the plan's gain."
        + " They are close estimates, made with rounded times." * is_estimated
        + f" The last column is a share of plausible cases. {WORTH}" * bool(judged),
        "small",
    )
    yield from _describe_phases(inputs)


def compare_proposals(inputs: Inputs) -> Iterator[Block]:
    dossier, headline = inputs.dossier, inputs.headline
    yield Heading("How it compares")
    if not inputs.rivals:
        yield Paragraph("No other proposal was chosen for this report, so it is set against today.")
    else:
        yield Paragraph(join_sentences(_say_standing(inputs), *inputs.odds))
    if dossier.proof:
        yield Paragraph(dossier.proof["sentence"])
    plans = [(f"{dossier.name} (this plan)", dossier.scored)]
    plans += [(rival.name, rival.scored) for rival in inputs.rivals]
    plans.sort(key=lambda each: -each[1].reach_gained)
    step = 10 ** (3 * ((len(f"{dossier.scored.cost:.0f}") - 1) // 3)) if inputs.is_money else 1
    per = inputs.say_cost(step) if inputs.is_money else dossier.study.settings.cost_unit
    columns = [
        Column("Proposal", "name", 2.9),
        Column(inputs.title_cost(), width=0.9),
        Column(f"In reach, {inputs.unit}", width=1.2),
        Column("Gain"),
        Column(f"Gain per {per}", width=1.1),
        Column(f"{str(headline.people).capitalize()} who gain", width=1.2),
    ]

    def write_row(name: str, scored: ProposalScore) -> list[str]:
        return [
            name,
            inputs.write_cost(scored.cost),
            write_figure(scored.headline.planned),
            write_figure(scored.reach_gained, signed=True),
            write_figure(step * scored.reach_gained / scored.cost if scored.cost > 0 else None),
            round_aloud(scored.headline.better_off or 0),
        ]

    rows = [write_row(*each) for each in plans]
    rows.append(["Build nothing", NOTHING, write_figure(headline.today), *[NOTHING] * 3])
    gains = [scored.reach_gained for _, scored in plans]
    own = next(at for at, (_, scored) in enumerate(plans) if scored is dossier.scored)
    yield Table("Proposals", columns, rows, [own], scale_bars([*gains, 0]))
    alike = "All are scored on the same streets, for the same rider." * bool(inputs.rivals)
    ceiling = (
        headline.ceiling and f"If every street were calm: {inputs.say_reach(headline.ceiling)}."
    )
    notes = (rival.note for rival in inputs.rivals)
    yield Paragraph(join_sentences(alike, ceiling or "", *notes), "small")


def describe_range(inputs: Inputs) -> Iterator[Block]:
    dossier = inputs.dossier
    yield Heading("How sure is this?")
    if ranges := dossier.sensitivity:
        yield Paragraph(
            f"Where the data has gaps, Lanewise guessed. It scored the plan again in "
            f"{ranges['draws']} plausible cases, with other guesses. {ranges['sentence']}"
        )
        columns = [Column("Figure", "name", 3), *(Column(end.capitalize()) for end in PERCENTILES)]
        rows = [
            [label, *(write(ranges[key][end]) for end in PERCENTILES)]
            for label, key, write in (
                (f"In reach today, {inputs.unit}", "reach_today", write_figure),
                (f"Gain, {inputs.unit}", "reach_gained", write_figure),
                (inputs.title_cost(), "cost", inputs.write_cost),
            )
        ]
        yield Table("Ranges", columns, rows)
        ends = "One case in ten is below the low figure, and one in ten above the high."
        yield Paragraph(f"{ends} {ranges['left_out']}", "small")
    else:
        yield Paragraph(explain_no_range(dossier))
    doubts = [dossier.no_regret["sentence"]] if dossier.no_regret else []
    if share := dossier.scored.detour_share:
        doubts.append(f"{describe_share(share)} Some people will not go so far round.")
    if doubts:
        yield Bullets(doubts) if len(doubts) > 1 else Paragraph(doubts[0])


def tabulate_works(inputs: Inputs) -> Iterator[Block]:
    dossier, works = inputs.dossier, inputs.dossier.works.drop(columns="geometry")
    if works.empty:
        return
    numbers = {corridor.name: number for number, corridor in enumerate(dossier.listed, 1)}
    records = works.astype(object).where(works.notna(), None).to_dict("records")
    records.sort(key=lambda work: (work["year"] or inf, numbers.get(work["corridor"], inf)))
    one_budget = prepare_scorer(dossier.study).network.one_budget
    cells = {
        Column("Part of", width=0.55): [str(numbers.get(w["corridor"], "")) for w in records],
        Column("Street", "name", 2.1): [work["name"] for work in records],
        Column("Where", "text", 3.9): [
            _drop_asides(work["extent"] or _find_extent(dossier.study, work)) for work in records
        ],
        Column("Work", "text", 1.75): [_drop_asides(work["treatment"]) for work in records],
        Column("When", width=0.8): [
            name_year(work["year"]) if work["year"] else "Later" * bool(dossier.years)
            for work in records
        ],
        Column("Length", width=0.9): [
            write_length(work["metres"]) if work["metres"] else "" for work in records
        ],
        Column(inputs.title_cost(), width=0.95): [
            inputs.write_cost(work["cost"] if one_budget or work["kind"] != "signal" else None)
            for work in records
        ],
        Column("Lost without it", width=1.1): [write_figure(work["loss"]) for work in records],
        Column("Chosen", width=0.95): [
            "" if work["chosen"] is None else f"{work['chosen']:.0%}" for work in records
        ],
    }
    yield Heading("The works")
    yield Paragraph(
        join_sentences(
            f"Every project, by corridor. “Lost without it” is in {inputs.unit} within "
            f"reach{_of_whom(inputs)}, if that project alone were dropped.",
            "Lengths here count both halves of a divided road.",
            dossier.caveat,
            "“Chosen” is how often it came up under other assumptions." * bool(dossier.no_regret),
        )
    )
    yield Table.from_columns("The works", cells)


def scale_bars(amounts: list[float]) -> list[float]:
    most = max(map(abs, amounts)) or 1
    return [amount / most for amount in amounts]


def _describe_phases(inputs: Inputs) -> Iterator[Block]:
    if not (phases := inputs.dossier.phases) or not (years := inputs.dossier.years):
        return
    yield Heading("Phases", 2)
    yield Paragraph(f"{phases['sentence']} Unspent money carries over.")
    titles = [inputs.title_cost("Budget"), "Spent", "Projects"]
    titles += [f"In reach by then, {inputs.unit}", "Over today"]
    rows = [
        [
            name_year(year["year"]),
            inputs.write_cost(year["budget"]),
            inputs.write_cost(year["cost"]),
            str(len(year["projects"])),
            write_figure(year["reach"]),
            NOTHING if year["percent"] is None else write_rise(year["percent"]),
        ]
        for year in years
    ]
    bars = scale_bars([year["reach"] - inputs.headline.today for year in years])
    yield Table("Phases", [Column("When", "name"), *map(Column, titles)], rows, bars=bars)


def _say_standing(inputs: Inputs) -> str:
    """Say, good or bad, which proposals add more in all, and which add more for their cost."""
    own = inputs.dossier.scored
    margin = 1e-9 * abs(own.reach_gained)
    ahead = [r.name for r in inputs.rivals if r.scored.reach_gained > own.reach_gained + margin]
    thriftier = [
        rival.name
        for rival in inputs.rivals
        if rival.scored.reach_gained * own.cost > (own.reach_gained + margin) * rival.scored.cost
    ]

    def say(names: list[str], more: str) -> str:
        verb = "adds" if len(names) == 1 else "add"
        quoted = write_list([f"“{name}”" for name in names])
        return f"{quoted} {verb} {more}." if names else f"No other proposal adds {more}."

    if ahead == thriftier:
        return say(ahead, f"more than this plan, in all {'and' if ahead else 'or'} for the cost")
    return f"{say(ahead, 'more than this plan')} {say(thriftier, 'more for the cost')}"


def _find_extent(study: Study, work: Mapping[Hashable, Any]) -> str:
    """Place a project by its cross streets, unless it has a name of its own."""
    rows = (study.links["project"] == work["project"]).to_numpy().nonzero()[0]
    stretch = map_streets(study).name_stretch(rows) if len(rows) else ""
    return stretch.partition(f"{work['name']}, ")[2]


def _drop_asides(text: str | None) -> str:
    return re.sub(r" \((contraflow|[\d.,]+ k?m)\)", "", text or "")


def _of_whom(inputs: Inputs) -> str:
    return f" of {inputs.headline.subject}" if inputs.headline.subject != "trips" else ""
