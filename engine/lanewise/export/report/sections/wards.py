"""Half a page for each ward."""

import re
from collections.abc import Iterator

import numpy as np
import shapely

from lanewise.analysis.areas import BORDER_METRES, AreaSet, place_zones
from lanewise.analysis.fairness import Fairness, Share
from lanewise.export.report.document import Block, Figure, Heading, Paragraph, Sheet
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.sections.gains import explain_shading, say_cut_off
from lanewise.export.report.wording import (
    cut_name,
    join_sentences,
    name_area,
    name_areas,
    write_figure,
    write_whole_percent,
)
from lanewise.proposals.words import write_length
from lanewise.words import round_count, write_count, write_rise

MOST_SHEETS, MOST_CORRIDORS, LEAST_METRES = 60, 7, 30


def describe_wards(inputs: Inputs) -> Iterator[Block]:
    if not (wards := inputs.wards):
        return
    split, noun = inputs.fairness[inputs.divisions.index(wards)], name_areas(wards)
    shares, works = split.groups, _list_works(inputs, wards)
    in_study = [at for at in range(len(wards.names)) if shares[at].zones or works[at]]
    ranked = sorted(in_study, key=lambda at: (not works[at], -abs(shares[at].change)))
    chosen = f"Of {len(ranked):,}, these {MOST_SHEETS} have works or change most."
    yield Heading(f"{noun.capitalize()} by {noun}", new_page=True)
    rough = "Borders are drawn from the zones, and are rough." * (wards not in inputs.by)
    yield Paragraph(
        join_sentences(explain_shading(inputs), rough, chosen * (len(ranked) > MOST_SHEETS))
    )
    of_zone = place_zones(inputs.dossier.study, wards)
    for at in sorted(ranked[:MOST_SHEETS], key=lambda at: _pad_numbers(wards.names[at])):
        name, drawn = name_area(wards, wards.names[at]), inputs.atlas.map_area(wards, at)
        said = {
            "Works here": _say_works(shares[at], works[at]),
            "Cost": _say_cost(inputs, shares[at]) * bool(works[at]),
            **(_describe_people(inputs, split, shares[at]) if shares[at].zones else {}),
            "Who rides": _say_riding(inputs, of_zone == at),
            "Collisions": _say_collisions(inputs, wards.shapes[at]),
        }
        figure = Figure(drawn, f"Map of who gains in {name}.", f"{drawn.credit}.")
        yield Sheet(
            name, figure, [Paragraph(text, label=key) for key, text in said.items() if text]
        )


def _list_works(inputs: Inputs, wards: AreaSet) -> list[list[str]]:
    """By ward, a few words on each corridor that is in it or on its border."""
    city = inputs.atlas.city
    shapes = shapely.buffer(city.to_metres(wards.shapes), BORDER_METRES)
    works: list[list[str]] = [[] for _ in shapes]
    for number, corridor in enumerate(inputs.dossier.listed, 1):
        for shape in city.to_metres([corridor.geometry]):
            for at in shapely.intersects(shapes, shape).nonzero()[0]:
                share = shape.intersection(shapes[at]).length / shape.length if shape.length else 1
                if (metres := share * corridor.metres) >= LEAST_METRES or share > 0.4:
                    length = f", {write_length(metres)}" * (corridor.kind == "corridor")
                    works[at].append(f"({number}) {cut_name(corridor.street)}{length}")
    return works


def _say_works(share: Share, works: list[str]) -> str:
    if not works:
        return "None." + " The change comes from works elsewhere." * bool(share.change)
    rest = [f"and {len(works) - MOST_CORRIDORS} more"] * (len(works) > MOST_CORRIDORS)
    return f"{'; '.join([*works[:MOST_CORRIDORS], *rest])}."


def _say_cost(inputs: Inputs, share: Share) -> str:
    if not share.spend or not (whole := inputs.dossier.scored.cost):
        return ""
    return (
        f"{inputs.say_cost(share.spend)}, {write_whole_percent(share.spend / whole)} of the plan."
    )


def _describe_people(inputs: Inputs, split: Fairness, share: Share) -> dict[str, str]:
    today, everyone = inputs.say_reach(share.today), split.everyone
    change = f"{today} today, and {write_figure(share.planned)} with the plan"
    change += f" ({write_rise(share.percent)})" if share.percent else ""
    change = change if share.change else f"{today}, which the plan does not change"
    city = f"{write_figure(everyone.today)} today, and {write_figure(everyone.planned)} with it"
    people = write_count(float(f"{share.people:.3g}"), split.people.removesuffix("s"))
    people += f", {write_whole_percent(share.people / (everyone.people or 1))} of the city's"
    if 0 < (share.share_of_gain or 0) <= 1 + 1e-9:
        people += f", get {write_whole_percent(share.share_of_gain or 0)} of the plan's gain"
    return {
        "In reach": f"On average, {change}. For the whole city it is {city}.",
        "Who gains" if share.change > 0 else "Who lives here": f"{people}.",
        "Cut off": f"The share {say_cut_off(inputs, split)} is {share.below_today:.0%} today, and "
        f"{share.below_planned:.0%} with the plan."
        if split.threshold
        else "",
    }


def _say_riding(inputs: Inputs, zones: np.ndarray) -> str:
    trips = np.array([users.by_zone[zones].sum() for users in inputs.users.values()])
    if not len(trips) or trips.max() < 5:
        return ""
    street = cut_name(inputs.dossier.listed[trips.argmax()].street)
    return (
        f"People from here would use ({trips.argmax() + 1}) {street} most, for about "
        f"{round_count(trips.max())} trips a day."
    )


def _say_collisions(inputs: Inputs, shape: shapely.Geometry) -> str:
    if not (safety := inputs.dossier.safety):
        return ""
    own = safety.table[shapely.intersects_xy(shape, safety.table["lon"], safety.table["lat"])]
    years = f" from {safety.first_year} to {safety.last_year}" * ((safety.years or 0) > 1)
    if own.empty:
        return f"None was recorded{years}, which does not show that its streets are safe."
    fatal, treated = (own["severity"] == "fatal").sum(), own["treated"].sum()
    return (
        f"{len(own):,} recorded{years}{f', {fatal} of them fatal' * bool(fatal)}. "
        f"The plan builds where {treated or 'none'} of them happened."
    )


def _pad_numbers(name: str) -> str:
    """So that Ward 2 sorts before Ward 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())
