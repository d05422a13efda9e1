"""What a study counts: a column of the zones, a kind of destination, or a weighted mix of them.

- A column wins over a kind of the same name, and over any reading of its name as a mix.
- In a mix such as "jobs=2,schools=1", each part counts as its share of the city's total, so that
  600,000 jobs do not drown 120 schools. A zone's reach is the weighted mean of those shares, in per
  cent. A part with no weight has 1.
- With `at_least_one`, a zone counts 1 if it reaches any destination of the kind, so the score is a
  number of residents. For a mix it is the weighted mean of the kinds' numbers. Under a measure that
  falls with time, the nearest destination counts. A column's destinations are the zones that have
  some. A detour limit is measured against the nearest of the kind on any street, so a calm ride to
  a much further school does not count.
- A trips table takes the place of a column. It is set aside for destinations and `at_least_one`.
"""

import re
from math import isfinite
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.study.checks import list_opportunities, read_amounts

if TYPE_CHECKING:
    from lanewise.study.model import Study

# What one and several of a kind are called, where its name does not say.
NOUNS = {
    "schools": ("a school", "schools"),
    "groceries": ("a grocery", "groceries"),
    "health": ("health care", "health services"),
    "parks": ("a park", "parks"),
    "transit": ("a transit stop", "transit stops"),
    "jobs": ("a job", "jobs"),
    "population": ("another person", "people"),
}


class Part(NamedTuple):
    """One thing that is counted. The parts' weights add up to 1."""

    name: str
    weight: float
    is_place: bool  # a kind of destination, and not a column of the zones


class Targets(NamedTuple):
    """What trips go to besides zones: each chosen place or, for `at_least_one`, each kind.

    A target is reached at any of its entrances, which are listed by target.
    """

    zone_value: np.ndarray  # by zone: what reaching it counts
    value: np.ndarray  # by target
    ids: list[str]  # by target: the destination's id, or the kind
    owner: np.ndarray  # by entrance: its target
    node: np.ndarray  # by entrance: a row of the study's nodes
    minutes: np.ndarray  # by entrance: from the node to the door


def count_destinations(study: "Study") -> dict[str, int]:
    """Return how many places of each kind a study has."""
    if study.destinations is None:
        return {}
    placed = study.destinations[study.destinations["node"] != ""]
    counts = placed.groupby("kind", sort=False)["destination"].nunique()
    return {str(kind): int(count) for kind, count in counts.items()}


def counts_trips(study: "Study") -> bool:
    """Say whether the score adds up the study's trips table, and not all pairs."""
    if study.trips is None or study.settings.at_least_one:
        return False
    if study.settings.opportunity in study.zones:
        return True
    kinds = _list_kinds(study) - set(study.zones)
    return not any(name in kinds for name, _ in _split(study, study.settings.opportunity))


def read_parts(study: "Study") -> tuple[Part, ...]:
    """Read the study's opportunity, or raise StudyError saying what it could be."""
    text = study.settings.opportunity
    kinds = set() if text in study.zones else _list_kinds(study)
    weights: dict[str, float] = {}
    for name, given in _split(study, text):
        if name in weights:
            raise StudyError(f"The opportunity {text!r} names '{name}' twice. Name it once.")
        if name in study.zones or not (kinds or study.link_facts is not None):
            if not read_amounts(study.zones, name).any() and study.settings.at_least_one:
                raise StudyError(f"No zone has any '{name}' to reach. Count something else.")
        elif name not in kinds:
            known = ", ".join(dict.fromkeys([*list_opportunities(study.zones), *sorted(kinds)]))
            raise StudyError(
                f"The study has no '{name}' to count. Use one of: {known}, or add them with "
                f"--destinations {name}=FILE."
            )
        weights[name] = _read_weight(name, given)
    if not (total := sum(weights.values())):
        raise StudyError(f"The opportunity {text!r} counts nothing. Give a weight above 0.")
    return tuple(Part(n, w / total, n not in study.zones) for n, w in weights.items() if w)


def check_weights(study: "Study") -> None:
    """Raise StudyError unless the study has what weighs its trips."""
    if counts_trips(study):
        return
    read_parts(study)
    if study.settings.origin_weight == "population" and "population" not in study.zones:
        raise StudyError(
            "zones.csv has no 'population' column. Add one, or set origin_weight to 'equal'."
        )
    if study.settings.at_least_one and study.settings.measure == "utility":
        raise StudyError(
            "The utility measure rates the routes to every destination, so it cannot count "
            "'at least one'. Use another measure, or count them all."
        )


def list_targets(study: "Study") -> Targets:
    """Say what each zone counts as a destination, and which other targets there are."""
    parts = () if counts_trips(study) else read_parts(study)
    zone_value, tables = np.zeros(len(study.zones)), []
    for part in parts:
        if study.settings.at_least_one:
            entrances = _list_entrances(study, part)
            tables.append(entrances.assign(destination=part.name, value=part.weight))
        elif part.is_place:
            entrances = _list_entrances(study, part)
            each = _weigh_one(parts, part, entrances["destination"].nunique())
            tables.append(entrances.assign(value=each))
        else:
            amounts = read_amounts(study.zones, part.name)
            zone_value += amounts * _weigh_one(parts, part, amounts.sum())
    if not tables:
        rows, amounts = np.zeros(0, np.int64), np.zeros(0)
        return Targets(zone_value, amounts, [], rows, rows, amounts)
    table = pd.concat(tables, ignore_index=True)
    if study.settings.measure == "utility":  # its routes each end at one node
        table = table.drop_duplicates("destination")
    owner, ids = pd.factorize(table["destination"])
    order = np.argsort(owner, kind="stable")
    node = pd.Index(study.nodes["node"]).get_indexer(pd.Index(table["node"]))
    value = table["value"].to_numpy(float)[np.unique(owner, return_index=True)[1]]
    minutes = table["access_minutes"].to_numpy(float)
    return Targets(zone_value, value, ids.tolist(), owner[order], node[order], minutes[order])


def name_one(kind: str) -> str:
    """Return "a school" for schools."""
    return NOUNS[kind][0] if kind in NOUNS else f"one of the {name_many(kind)}"


def name_many(kind: str) -> str:
    return NOUNS[kind][1] if kind in NOUNS else kind


def _list_kinds(study: "Study") -> set[str]:
    rows = study.destinations
    return set() if rows is None else set(rows["kind"][rows["node"] != ""].unique())


def _split(study: "Study", text: str) -> list[tuple[str, str]]:
    """Return each name in an opportunity, with its weight as written."""
    if text in study.zones:
        return [(text, "1")]
    pieces = [piece.partition("=") for piece in re.split("[,;]", text) if piece.strip()]
    return [(name.strip(), weight if sign else "1") for name, sign, weight in pieces]


def _read_weight(name: str, given: str) -> float:
    try:
        weight = float(given)
    except ValueError:
        weight = -1
    if not (isfinite(weight) and 0 <= weight <= 1e12):
        raise StudyError(
            f"The weight of '{name}' is {given.strip()!r}. Give a number of 0 or more, as in "
            "jobs=2,schools=1."
        )
    return weight


def _weigh_one(parts: tuple[Part, ...], part: Part, total: float) -> float:
    """Return what one job or school counts."""
    return 1.0 if len(parts) == 1 else 100 * part.weight / (total or 1)


def _list_entrances(study: "Study", part: Part) -> pd.DataFrame:
    if part.is_place:
        assert study.destinations is not None
        rows = study.destinations[study.destinations["kind"] == part.name]
        rows = rows[rows["node"] != ""]
    else:
        rows = study.zones[read_amounts(study.zones, part.name) > 0].assign(destination=part.name)
    return rows.reindex(columns=["destination", "node", "access_minutes"], fill_value=0.0)
