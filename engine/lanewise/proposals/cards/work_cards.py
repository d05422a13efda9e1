"""What a project, a block or a junction would get, and what else the planner may choose for it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.proposals.cards.nearby import find_block, find_junction
from lanewise.proposals.cards.speeds import find_speed_unit, say_speeds
from lanewise.rating.corrections.applying import place_corrections
from lanewise.rating.corrections.places import find_project_links
from lanewise.rating.facts import read_rules
from lanewise.rating.rate import read_facts
from lanewise.rating.works.describing import (
    TREATMENT_NAMES,
    list_choices,
    list_crossing_choices,
    list_works,
)
from lanewise.study import Study
from lanewise.study.columns import CROSSING_CHOICE, STREET_CHOICES
from lanewise.study.spatial.street_map import Point, flag_high_stress, map_streets

NOTHING_OFFERED = "No treatment is offered here, so it stays high stress"


@dataclass(frozen=True)
class Stretch:
    """What gets one treatment on one street. `takes` has the metres that lose, say, parking."""

    street: str
    treatment: str
    name: str
    metres: float
    cost: float
    reason: str
    takes: dict[str, float]


@dataclass(frozen=True)
class CrossingWorks:
    place: str
    point: Point
    treatment: str
    name: str
    cost: float
    reason: str


@dataclass(frozen=True)
class Option:
    treatment: str
    name: str
    cost: float | None
    why_not: str
    is_chosen: bool  # by the planner
    is_ruled_out: bool = False


@dataclass(frozen=True)
class WorkCard:
    """Costs are in the study's unit. With `is_own_cost` they are shares of the city's own."""

    study_has_facts: bool
    is_own_cost: bool = False
    stretches: list[Stretch] = field(default_factory=list)
    crossings: list[CrossingWorks] = field(default_factory=list)
    options: list[Option] = field(default_factory=list)
    corrections: list[int] = field(default_factory=list)  # rows of those that choose or rule out


def describe_project_works(study: Study, project: str) -> WorkCard:
    if not (study.projects["project"] == project).any():
        raise StudyError(f"This study has no project {project!r}. Use an id from its projects.")
    return _describe_links(study, find_project_links(study, project))


def describe_block_works(study: Study, point: Point) -> WorkCard:
    return _describe_links(study, np.unique(find_block(study, point)))


def describe_junction_works(study: Study, point: Point) -> WorkCard:
    """A stand-alone crossing, if riders cannot cross at the nearest junction today."""
    node = find_junction(study, point)
    has_facts = read_rules(study).crossings != "given"
    streets, is_high = map_streets(study), flag_high_stress(study)
    is_busy = (is_high & ((streets.start == node) | (streets.end == node))).any()
    if not has_facts or not is_busy or study.nodes["signal"].iloc[node]:
        return WorkCard(has_facts)
    chosen = read_facts(study).facts.nodes["treatment"].iloc[node]
    return WorkCard(
        has_facts,
        crossings=_list_crossings(
            study, list_works(study).junctions.iloc[[node]].assign(node=node)
        ),
        options=[
            Option(*choice, is_chosen=choice.treatment == chosen)
            for choice in list_crossing_choices(study, node)
        ],
        corrections=_find_choices(study, (CROSSING_CHOICE,), np.array([node])),
    )


def _describe_links(study: Study, rows: np.ndarray) -> WorkCard:
    if read_rules(study).crossings == "given":
        return WorkCard(study_has_facts=False)
    rated, works, unit = read_facts(study), list_works(study), find_speed_unit(study)
    rows = rows[rated.due[rows] | (np.isin(rows, rated.offers.rows) & ~rated.built[rows])]
    facts = rated.facts.links.iloc[rows]
    ruled_out = set(" ".join(facts["ruled_out"]).split())
    options = [
        Option(
            *choice._replace(why_not=say_speeds(choice.why_not, unit)),
            is_chosen=bool((facts["treatment"] == choice.treatment).all()),
            is_ruled_out=choice.treatment in ruled_out,
        )
        for choice in list_choices(study, rows)
    ]
    return WorkCard(
        study_has_facts=True,
        is_own_cost=bool(rated.prices.is_own[rows].any()),
        stretches=_list_stretches(study, rows, unit),
        crossings=_list_crossings(study, works.crossings[works.crossings["link"].isin(rows)]),
        options=options,
        corrections=_find_choices(study, STREET_CHOICES, rows),
    )


def _list_stretches(study: Study, rows: np.ndarray, speed_unit: str) -> list[Stretch]:
    """Longest first. Each gives the reason that holds on most of its length."""
    streets = map_streets(study)
    links = list_works(study).links.iloc[rows]
    # A block's two directions share its length, unless only one of them is to be built.
    metres = streets.metres[rows] / (1 + np.isin(streets.twin[rows], rows))
    names = streets.names[rows]
    names = np.where(names == "", streets.name_links(rows), names) if len(rows) else names
    stretches = []
    for (street, key), own in links.assign(metres=metres).groupby([names, "treatment"]):
        reason = str(own.groupby("reason")["metres"].sum().idxmax())
        takes = own[own["takes"] != ""].groupby("takes")["metres"].sum()
        stretches.append(
            Stretch(
                street=str(street),
                treatment=str(key),
                name=TREATMENT_NAMES.get(str(key), "Nothing"),
                metres=float(own["metres"].sum()),
                cost=float(own["cost"].sum()),
                reason=say_speeds(reason, speed_unit) if key else NOTHING_OFFERED,
                takes={str(what): float(length) for what, length in takes.items()},
            )
        )
    return sorted(stretches, key=lambda stretch: -stretch.metres)


def _list_crossings(study: Study, table: pd.DataFrame) -> list[CrossingWorks]:
    streets = map_streets(study)
    return [
        CrossingWorks(
            place=streets.name_crossing(row["node"]),
            point=(float(streets.lonlat[row["node"], 0]), float(streets.lonlat[row["node"], 1])),
            treatment=row["treatment"],
            name=TREATMENT_NAMES[row["treatment"]],
            cost=row["cost"],
            reason=row["reason"],
        )
        for row in table.to_dict("records")
    ]


def _find_choices(study: Study, facts: tuple[str, ...], rows: np.ndarray) -> list[int]:
    if study.corrections is None:
        return []
    placed, is_choice = place_corrections(study), study.corrections["fact"].isin(facts)
    return [at for at in np.flatnonzero(is_choice).tolist() if np.isin(placed[at], rows).any()]
