"""Page one, which stands alone: what to build, what it costs, who gains, and how sure that is."""

from collections.abc import Iterator
from math import ceil
from textwrap import shorten

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.analysis.appraisal.wording import write_ratio
from lanewise.analysis.corridors.works import sum_up_works
from lanewise.analysis.demand.scenarios import LEVELS
from lanewise.analysis.fairness import UNSTATED, measure_fairness
from lanewise.export.dossier import Dossier
from lanewise.export.report.document import Block, Facts, Figure, KeyFigures, Paragraph
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.maps.frame import UNIT_MM
from lanewise.export.report.sections.assumptions import list_warnings
from lanewise.export.report.sections.plan import explain_no_range
from lanewise.export.report.wording import (
    cut_name,
    drop_remedies,
    join_sentences,
    write_figure,
)
from lanewise.proposals.words import write_length
from lanewise.rating.facts import read_rules
from lanewise.words import round_aloud, round_count, write_cost, write_count, write_list

MOST_NAMED, MOST_WARNING_LETTERS = 4, 420
LANE_KM = "A lane-km is one kilometre of bike lane in one direction; the study has no prices."


def sum_up(inputs: Inputs, room_mm: float) -> Iterator[Block]:
    """The map takes what the text leaves of the page's `room_mm`, below its title."""
    dossier, lead = inputs.dossier, inputs.headline.sentence
    if dossier.scored.gain > 0:
        lead = f"With this plan, {lead[0].lower()}{lead[1:]}"
    facts = [
        ("What to build", join_sentences(_say_works(dossier), _say_takes(dossier))),
        ("What it costs", _say_cost(inputs)),
        ("Who gains", _say_gains(inputs)),
        *filter(lambda fact: fact[1], [("What it brings", _say_case(inputs))]),
        ("How sure it is", _say_how_sure(inputs)),
    ]
    more = "… (more under “The data”)"
    warning = shorten(
        drop_remedies(" ".join(list_warnings(dossier))), MOST_WARNING_LETTERS, placeholder=more
    )
    used = 38 + 5.4 * ceil(len(lead) / 92) + (4 + 4.2 * ceil(len(warning) / 118)) * bool(warning)
    used += sum(1.4 + 4.1 * ceil(len(words) / 97) for _, words in facts)
    height = int(np.clip((room_mm - used) / UNIT_MM, 380, 800))
    drawn = inputs.atlas.map_plan(height, inputs.wards)
    caption = "Calm streets are quiet roads, paths and protected lanes."
    caption += " Corridor 1 adds the most." * (len(dossier.listed) > 1)
    alt = f"Map of the works among today's calm and busy streets. {_say_works(dossier)}"
    yield Paragraph(lead, "lead")
    yield KeyFigures(_list_key_figures(inputs))
    yield Figure(drawn, alt, join_sentences(caption, f"{drawn.credit}."), fills=True)
    yield Facts(facts)
    if warning:
        yield Paragraph(warning, "warning")


def _list_key_figures(inputs: Inputs) -> list[tuple[str, str]]:
    dossier, headline = inputs.dossier, inputs.headline
    cost, metres = dossier.scored.cost, sum(corridor.metres for corridor in dossier.listed)
    figures = [(inputs.say_cost(cost), "to build")]
    if not inputs.is_money:
        figures = [(round_aloud(cost, 3), f"{dossier.study.settings.cost_unit} to build")]
    if (signals := len(dossier.scored.signals)) and not cost:
        figures = [(str(signals), f"new signal{'s' * (signals > 1)} to build")]
    if metres:
        figures.append((write_length(metres), "of street made calm"))
    losing = f"; {round_aloud(headline.worse_off)} lose" if headline.worse_off else ""
    figures.append((round_aloud(headline.better_off or 0), f"{headline.people} gain{losing}"))
    if headline.rounded and headline.ceiling:
        said = headline.rounded
        figures.append(
            (said.share_planned, f"of the reach that is possible; {said.share_today} today")
        )
    return figures


def _say_works(dossier: Dossier) -> str:
    if not dossier.listed:
        return "This plan builds nothing."
    lone = sum(corridor.kind == "crossing" for corridor in dossier.listed)
    counts = {"corridor": len(dossier.listed) - lone, "separate crossing": lone}
    what = write_list([write_count(count, noun) for noun, count in counts.items() if count])
    named = [
        f"({number}) {cut_name(corridor.street)}"
        for number, corridor in enumerate(dossier.listed[:MOST_NAMED], 1)
    ]
    return f"{what}{', led by' if len(dossier.listed) > MOST_NAMED else ':'} {'; '.join(named)}."


def _say_takes(dossier: Dossier) -> str:
    """What the whole plan takes from the street, which a council asks first."""
    links = dossier.study.links["project"].isin(dossier.scored.projects).to_numpy().nonzero()[0]
    takes = sum_up_works(dossier.study, links, ()).takes
    return f"It w{takes[1:]}." if takes else ""


def _say_cost(inputs: Inputs) -> str:
    study, scored = inputs.dossier.study, inputs.dossier.scored
    said = inputs.say_cost(scored.cost)
    if scored.signals and not prepare_scorer(study).network.one_budget:
        said += f", and {write_count(len(scored.signals), 'new signal')}"
    if years := inputs.dossier.years:
        said += f", over {write_count(len(years), 'year')}"
    if book := read_rules(study).load_book():
        added = f"{book.contingency:.0%}" if book.contingency else "no"
        return (
            f"{said}, at {book.price_year} prices with {added} contingency. This is from typical "
            "prices for each kind of work, and not from a design."
        )
    return join_sentences(f"{said}.", LANE_KM * (study.settings.cost_unit == "lane-km"))


def _say_gains(inputs: Inputs) -> str:
    """Say where the gain is greatest, how it falls among groups, and who stays cut off."""
    said = []
    zones = inputs.dossier.zones
    if places := inputs.rank_places((zones["change"] * zones["people"]).to_numpy(float)):
        said.append(f"Most is gained in {write_list([name for name, _ in places])}.")
    for by, split in zip(inputs.divisions, inputs.fairness, strict=False):
        named = (group for group in split.groups if group.people and group.group != UNSTATED)
        groups = sorted(named, key=lambda group: group.change)
        if isinstance(by, str) and len(groups) > 1 and groups[0].change < groups[-1].change:
            most, least = (
                f"{'group ' * group.group.isdigit()}{cut_name(group.group, 40)} "
                f"({write_figure(group.change, signed=True)})"
                for group in (groups[-1], groups[0])
            )
            said.append(f"By {by.replace('_', ' ')}, it is most for {most} and least for {least}.")
            break
    everyone = measure_fairness(
        inputs.dossier.study, inputs.dossier.proposal, threshold=inputs.threshold
    )
    headline = inputs.headline
    count = f"About {round_aloud(headline.better_off or 0)} {headline.people}."
    # With nothing in reach today, nobody is under the threshold.
    return join_sentences(*said, everyone.sentence * (everyone.threshold > 0)) or count


def _say_case(inputs: Inputs) -> str:
    if not inputs.dossier.listed:
        return ""
    said = []
    if (found := inputs.appraisal) and found["new_trips"]["middle"] < 1:
        said.append("Hardly any new cycle trips, by the model.")
    elif found:
        low, middle, high = (round_count(found["new_trips"][level]) for level in LEVELS)
        said.append(f"About {middle} new cycle trips a day ({low} to {high}).")
        if found["costs"]["middle"]:
            low, middle, high = (write_ratio(found["benefit_cost_ratio"][each]) for each in LEVELS)
            benefits, costs = (
                write_cost(float(f"{found['lines'][key]['middle']:.2g}"), found["currency"])
                for key in ("benefits", "costs")
            )
            assumed = f"at an assumed price in {found['currency']}, " * bool(
                found["lines"]["lane_km"]["middle"]
            )
            said.append(
                f"Benefits of {benefits}, against costs of {costs} {assumed}with risk and upkeep: "
                f"a ratio of {middle} ({low} to {high}), where 1 breaks even."
            )
        is_assumed = found["demand"]["scaled_to"] == "assumed"
        share = f" on an assumed {found['demand']['cycling_share']:.2g}% cycling today" * is_assumed
        said.append(f"These are scenarios{share}, and not an official appraisal.")
    safety = inputs.dossier.safety
    return join_sentences(*said, safety.sentence if safety else "")


def _say_how_sure(inputs: Inputs) -> str:
    if not (ranges := inputs.dossier.sensitivity):
        return explain_no_range(inputs.dossier)
    is_high = ranges["assumed"]["reach_gained"] > ranges["reach_gained"]["high"] * (1 + 1e-6)
    judged = enumerate(ranges.get("corridors", ()), 1)
    doubtful = [f"({number})" for number, corridor in judged if corridor["worth"] < 0.5]
    verb = "is" if len(doubtful) == 1 else "are"
    return join_sentences(
        ranges["sentence"],
        "So read the headline as a best case." * is_high,
        f"Of the corridors, {write_list(doubtful, most=5)} {verb} worth building in under half of "
        "the cases." * bool(doubtful),
    )
