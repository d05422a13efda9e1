"""The facts behind the rating of a street or a junction, with their sources, to show a planner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access import prepare_scorer
from lanewise.proposals.cards.nearby import MEANINGS, find_block, find_junction, list_headings
from lanewise.proposals.cards.speeds import convert_speed, find_speed_unit, say_speeds
from lanewise.rating.corrections.applying import NO_CHOICE, place_corrections
from lanewise.rating.facts import has_facts
from lanewise.rating.hills import find_corrected_gradients, read_profiles
from lanewise.rating.links import flag_given
from lanewise.rating.rate import read_facts
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import GRADIENT, LINK_FACTS, NODE_FACTS
from lanewise.study.spatial.street_map import Point, flag_high_stress, map_streets

CROSSING_REASONS = {
    "signal": "It has a signal, so riders can cross.",
    "assumed signal": "The map shows no signal, but a junction like this usually has one.",
    "all-way stop": "All traffic stops here, so riders can cross.",
    "blocked": "A stressful street with no signal stops low-stress riders here.",
    "nothing to cross": "Riders on the calm streets need not cross the stressful one.",
    "small road": "The stressful street is narrow and slow enough to cross with no signal.",
    "calm": "Only low-stress streets meet here, so riders can pass.",
    "stressful": "Only stressful streets meet here, and it has no signal.",
}


@dataclass(frozen=True)
class Fact:
    fact: str
    value: float | str | None
    source: str | None


@dataclass(frozen=True)
class Direction:
    heading: str
    lts: int
    reason: str
    is_built: bool
    is_given: bool  # the rating does not follow from the facts
    facts: list[Fact]
    rise: float | None = None


@dataclass(frozen=True)
class StreetFacts:
    name: str
    point: Point
    speed_unit: str
    study_has_facts: bool
    directions: list[Direction]
    corrections: list[int]  # rows of the study's corrections


@dataclass(frozen=True)
class JunctionFacts:
    node: str
    name: str
    point: Point
    state: str
    reason: str
    facts: list[Fact]
    corrections: list[int]


def describe_street(study: Study, point: Point) -> StreetFacts:
    """Return the facts of the nearest block, for each direction that can be ridden."""
    streets, rated, unit = map_streets(study), read_facts(study), find_speed_unit(study)
    rows, profiles = find_block(study, point), read_profiles(study)
    corrected = find_corrected_gradients(study)
    directions: list[Direction] = []
    for heading, row in zip(list_headings(study, rows), rows.tolist(), strict=True):
        known, rating = rated.facts.links.iloc[row], rated.links.iloc[row]
        lts, is_given = int(study.links["lts"].iloc[row]), flag_given(rated.facts.links.iloc[[row]])
        names = [fact for fact in LINK_FACTS if fact != "lts" and known["road_class"]]
        facts = [_read_fact(known, fact, unit) for fact in names]
        source = "corrected" if rated.built[row] else known["lts_source"] if is_given[0] else ""
        reason = f"{MEANINGS[lts]}. {rating['reason'].rstrip('.')}".rstrip(". ")
        is_way_back = directions and row == rows[0]
        heights = profiles[row][::-1] if is_way_back else profiles[row]
        if len(heights):
            origin = "mapped" if np.isnan(corrected[row]) else "corrected"
            facts.append(Fact(GRADIENT, round(float(profiles.gradient[row]), 1), origin))
        directions.append(
            Direction(
                heading=heading,
                lts=lts,
                reason=say_speeds(f"{reason}.", unit),
                is_built=bool(rated.built[row]),
                is_given=bool(is_given[0]),
                facts=[*facts, Fact("lts", lts, source or None)],
                rise=round(float(heights[-1] - heights[0]), 2) if len(heights) else None,
            )
        )
    middle = shapely.line_interpolate_point(streets.shapes[rows[0]], 0.5, normalized=True)
    return StreetFacts(
        name=streets.names[rows[0]],
        point=(middle.x, middle.y),
        speed_unit=unit,
        study_has_facts=has_facts(study),
        directions=directions,
        corrections=_list_corrections(study, rows, of_nodes=False),
    )


def describe_junction(study: Study, point: Point) -> JunctionFacts:
    """Return how the nearest junction is controlled, and whether riders can cross it."""
    streets, rated, node = map_streets(study), read_facts(study), find_junction(study, point)
    state, why = classify_junctions(study)[node], rated.crossing[node]
    known = rated.facts.nodes.iloc[node]
    reason = CROSSING_REASONS.get(why or state, f"Riders can cross: {why}.")
    if state == "blocked" and known["crossing_lts_source"] == "corrected":
        reason = "A planner has rated this crossing as stressful, so it stops low-stress riders."
    return JunctionFacts(
        node=study.nodes["node"].iloc[node],
        name=streets.name_crossing(node),
        point=tuple(streets.lonlat[node].tolist()),
        state=state,
        reason=reason,
        facts=[_read_fact(known, fact) for fact in NODE_FACTS],
        corrections=_list_corrections(study, np.array([node]), of_nodes=True),
    )


@remember(1)
def classify_junctions(study: Study) -> np.ndarray:
    """By node: its control if that makes it safe, or else blocked, stressful, crossable or calm."""
    streets, network = map_streets(study), prepare_scorer(study).network
    why, is_high = read_facts(study).crossing, flag_high_stress(study)

    def touches(links: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(len(why)), [streets.start[links], streets.end[links]])

    is_stopped = ~network.open_junctions(network.mark())
    states: list[tuple[np.ndarray, Any]] = [
        (is_stopped & touches(~is_high & (study.links["lts"].to_numpy() > 0)), "blocked"),
        (is_stopped, "stressful"),
        (np.isin(why, ("signal", "assumed signal", "all-way stop")), why),
        (touches(is_high), "crossable"),
    ]
    return np.select([holds for holds, _ in states], [state for _, state in states], "calm")


def list_junctions(study: Study, box: tuple[float, ...], most: int) -> list[dict[str, Any]]:
    """Return the junctions within west, south, east and north: the `most` nearest its middle."""
    streets, states = map_streets(study), classify_junctions(study)
    pieces, places = streets.blocks[:, 0], streets.lonlat
    arms = np.bincount(np.append(streets.start[pieces], streets.end[pieces]), minlength=len(states))
    is_junction = (arms > 2) | ~np.isin(states, ("calm", "crossable", "stressful"))
    rows = np.flatnonzero(is_junction & ((places >= box[:2]) & (places <= box[2:])).all(axis=1))
    away = np.abs(places[rows] - np.add(box[:2], box[2:]) / 2).max(axis=1)
    return [
        {"point": places[row].tolist(), "state": str(states[row])}
        for row in rows[np.argsort(away)[:most]]
    ]


def _read_fact(known: pd.Series, fact: str, speed_unit: str = "km/h") -> Fact:
    value = known[fact]
    if pd.isna(value) or value == "":
        return Fact(fact, None, None)
    if fact == "parking":
        value = "yes" if value else "no"
    elif fact == "speed":
        value = round(convert_speed(value, "km/h", speed_unit))
    return Fact(fact, value, known[f"{fact}_source"] or None)


def _list_corrections(study: Study, rows: np.ndarray, *, of_nodes: bool) -> list[int]:
    facts = [] if study.corrections is None else study.corrections["fact"].tolist()
    return [
        at
        for at, (fact, placed) in enumerate(zip(facts, place_corrections(study), strict=True))
        if (fact in NODE_FACTS) == of_nodes
        and fact not in NO_CHOICE
        and np.isin(rows, placed).any()
    ]
