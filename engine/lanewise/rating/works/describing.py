"""What would be built on each street and at each junction, and why, in a planner's words."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.rating.facts import read_rules, view_cells
from lanewise.rating.links import flag_given
from lanewise.rating.rate import Rated, read_facts
from lanewise.rating.stress import LANE, Traffic
from lanewise.rating.works.cost_books import Price
from lanewise.rating.works.treatments import LANE_METRES, Refusal, read_filled_traffic
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import INCLUDED, PLANNED, STREET_TREATMENTS
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, sum_by_project

TREATMENT_NAMES = {
    "calming": "Calmed street",
    "filter": "Traffic filter",
    "contraflow": "Contraflow",
    "lane": "Painted lane",
    "light": "Light separation",
    "track": "Protected track",
    "separated": "Track with a verge",
    "path": "New path",
    "refuge": "Refuge crossing",
    "signal": "Signal crossing",
}
CROSSING_REASONS = {
    "refuge": "An island in the middle makes this road low stress to cross",
    "signal": "Riders need a signal to cross this road",
}
NEEDS_ROOM = ("lane", "light", "track", "separated")
TRAFFIC_LANE_METRES, PARKING_METRES = 3.0, 2.2
FASTEST_PARKED_KMH = 60  # the criteria assume parking on any road, but few park on a faster one


class Works(NamedTuple):
    """Costs are in the study's unit. What is not to be built has no treatment, and costs 0."""

    links: pd.DataFrame  # by link: treatment, cost, reason, and what it probably `takes`
    crossings: pd.DataFrame  # those in projects: node and link (rows), treatment, cost, reason
    junctions: pd.DataFrame  # by node, for a stand-alone crossing: treatment, cost, reason


class Choice(NamedTuple):
    """A treatment for some links. `why_not` is "" if it is offered on them all."""

    treatment: str
    name: str
    cost: float | None  # in money, if the study has a cost book
    why_not: str


@remember(1)
def list_works(study: Study) -> Works:
    """Describe the works of any study. Without facts, costs are shared out and nothing is named."""
    if read_rules(study).crossings == "given":
        return _share_out(study)
    rated = read_facts(study)
    prices, passages, rows = rated.prices, rated.passages, rated.offers.rows
    treatment = np.where(rated.due, prices.treatment, "")
    reason, takes = np.full((2, len(treatment)), "", object)
    traffic = read_filled_traffic(rated.facts.links, rows, read_rules(study).load_criteria())
    reason[rows] = _explain(study, rated, traffic)
    takes[rows] = _find_room(traffic, treatment[rows])
    reason[~np.isin(treatment, STREET_TREATMENTS)] = ""
    reason[rated.due & (rated.contraflow == INCLUDED)] += ". Two-way, with a contraflow"
    reason[rated.contraflow == PLANNED] = "A calm one-way street, opened to riders both ways"
    columns = {"treatment": treatment, "cost": prices.cost * rated.due}
    junctions = pd.DataFrame({"treatment": prices.node_treatment, "cost": prices.node_cost})
    junctions["reason"] = junctions["treatment"].map(CROSSING_REASONS)
    crossings = junctions.iloc[passages.node].reset_index(drop=True)
    return Works(
        pd.DataFrame({**columns, "reason": reason, "takes": takes}),
        crossings.assign(node=passages.node, link=passages.link, cost=prices.included),
        junctions,
    )


def list_choices(study: Study, rows: np.ndarray) -> list[Choice]:
    """Return every street treatment for the stressful links among these. There may be none."""
    rules = read_rules(study)
    if rules.crossings == "given":
        return []
    rated, book = read_facts(study), rules.choose_book()
    offers = rated.offers
    own = np.isin(offers.rows, rows) & ~rated.built[offers.rows]
    own &= ~np.isin(rated.prices.treatment[offers.rows], ("path", "refuge", "signal"))
    choices = []
    for at, key in enumerate(STREET_TREATMENTS if own.any() else ()):
        found = offers.refusal[own, at]
        why = _word_refusal(min(found[found > 0], default=0), book.treatments[key])
        cost = float(offers.cost[own, at].sum().round(2)) if rules.costs else None
        choices.append(Choice(key, TREATMENT_NAMES[key], cost, why))
    return choices


def list_crossing_choices(study: Study, node: int) -> list[Choice]:
    """Return a refuge and a signal for the junction in this row of the nodes."""
    rated, rules = read_facts(study), read_rules(study)
    book, share = rules.choose_book(), rated.prices.node_share[node]
    why_not = "" if book.treatments["refuge"].offered else "is not offered by the cost book"
    if not rated.prices.may_have_refuge[node]:
        why_not = "would leave the crossing high stress"
    return [
        Choice(key, TREATMENT_NAMES[key], share * book.quote(key) if rules.costs else None, why)
        for key, why in (("refuge", why_not), ("signal", ""))
    ]


def _share_out(study: Study) -> Works:
    streets, blank = map_streets(study), {"treatment": "", "reason": ""}
    lane_km = np.maximum(streets.lane_km, 1e-9) * flag_high_stress(study)
    rates = study.projects["cost"].to_numpy() / sum_by_project(study, lane_km).clip(1e-12)
    cost = np.append(rates, 0)[streets.project] * lane_km
    junctions = pd.DataFrame({"cost": np.zeros(len(study.nodes)), **blank})
    crossings = junctions[:0].assign(node=np.zeros(0, int), link=np.zeros(0, int))
    return Works(pd.DataFrame({"cost": cost, **blank, "takes": ""}), crossings, junctions)


def _word_refusal(refusal: int, entry: Price) -> str:
    most = entry.most_vehicles or 0
    busiest = f"under {most + 1:,.0f}" if most % 100 == 99 else f"up to {most:,.0f}"
    return {
        Refusal.NO_FACTS: "cannot be judged without the street's speed and traffic",
        Refusal.STILL_STRESSFUL: "would leave the street high stress",
        Refusal.KIND_OF_STREET: "does not suit this kind of road",
        Refusal.TOO_FAST: f"is for up to {entry.most_kmh or 0:g} km/h",
        Refusal.TOO_BUSY: f"is for {busiest} vehicles a day",
        Refusal.TOO_WIDE: "is for roads with fewer lanes",
        Refusal.NOT_IN_BOOK: "is not offered by the cost book",
        Refusal.RULED_OUT: "was ruled out",
    }.get(Refusal(refusal), "")


def _explain(study: Study, rated: Rated, traffic: Traffic) -> np.ndarray:
    """Give the street's traffic, and why the next cheaper treatment is not offered."""
    offers, book = rated.offers, read_rules(study).choose_book()
    at = np.arange(len(offers.rows))
    is_cheaper = offers.cost < offers.cost[at, offers.chosen][:, None]
    cheaper = np.where(is_cheaper, offers.cost, -1).argmax(axis=1)
    is_choice = (is_cheaper & (offers.refusal == 0)).any(axis=1)
    is_unknown = flag_given(rated.facts.links) & (view_cells(rated.facts.links["road_class"]) == "")
    cases = np.column_stack(
        [
            *(amount.round() for amount in (traffic.speed, traffic.lanes, traffic.volume)),
            is_unknown[offers.rows],
            is_choice,
            np.where(is_cheaper.any(axis=1), cheaper, -1),
            offers.refusal[at, cheaper],
        ]
    )
    distinct, case = np.unique(cases.astype(int), axis=0, return_inverse=True)
    words = []
    for kmh, lanes, volume, unknown, choice, other, refusal in distinct.tolist():
        said = f"{kmh} km/h, {lanes} lane{'s' * (lanes > 1)} a side, {volume:,} vehicles a day"
        key = STREET_TREATMENTS[other]
        if choice:
            why = "Chosen by the planner"
        elif other < 0:
            why = "Nothing costs less"
        else:
            why = f"{TREATMENT_NAMES[key]} {_word_refusal(refusal, book.treatments[key])}"
        words.append(why if unknown else f"{said}. {why}")
    return np.array(words, object)[case]


def _find_room(traffic: Traffic, treatment: np.ndarray) -> np.ndarray:
    """Say what would probably make way: parking, a traffic lane, the verge, or nothing."""
    sides = np.where(traffic.one_way_traffic, 1, 2)
    used = sides * traffic.lanes * TRAFFIC_LANE_METRES + traffic.parked_sides * PARKING_METRES
    has_room = (traffic.street_width - used >= sides * LANE_METRES) | (traffic.facility >= LANE)
    has_parking = (traffic.parked_sides > 0) & (traffic.speed <= FASTEST_PARKED_KMH)
    return np.select(
        [has_room | ~np.isin(treatment, NEEDS_ROOM), has_parking, traffic.lanes > 1],
        ["", "parking", "traffic lane"],
        "verge",
    )
