"""Turning the answers to checks into corrections.

An answer holds wherever the street's fact was a guess, and never overwrites a count or a mapped
limit. Where no guess is left, it replaces the earlier answer. One that changes nothing is skipped,
so a sheet can be loaded twice.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from lanewise.analysis.uncertainty.sites import JUNCTION, STREET, find_guessed, find_site
from lanewise.errors import StudyError
from lanewise.rating.corrections.adding import add_corrections
from lanewise.rating.corrections.applying import read_value
from lanewise.rating.corrections.places import Row, place_links, place_node
from lanewise.rating.facts import view_cells
from lanewise.rating.rate import adopt_tables, rate_study, read_facts
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets

ASKED = {STREET: ("volume", "speed"), JUNCTION: ("control",)}


@dataclass(frozen=True)
class Answer:
    """What was found at the place of a check."""

    check: str  # its id
    found: Mapping[str, Any] = field(default_factory=dict)  # by fact, as for `correct`
    as_assumed: bool = False  # the guesses that `found` does not replace are right
    note: str = ""
    where: str = ""  # begins any error, such as "sheet.csv, row 3: "


def apply_answers(
    study: Study, answers: Iterable[Answer], *, author: str = "", note: str = ""
) -> Study:
    """Return the study with all of these answers as corrections, or raise StudyError."""
    adopted, added = adopt_tables(study), list[Row]()
    for given in answers:
        signed = {"author": author, "note": given.note or note}
        try:
            added += [row | signed for row in _list_corrections(adopted, given)]
        except StudyError as error:
            raise StudyError(f"{given.where}{error}") from None
    return rate_study(add_corrections(adopted, added)) if added else study


def _list_corrections(study: Study, given: Answer) -> Iterator[Row]:
    kind, rows = find_site(study, given.check)
    if unknown := [fact for fact in given.found if fact not in ASKED[kind]]:
        raise StudyError(f"A {kind} has no {unknown[0]} to check. Give its {_list_asked(kind)}.")
    if not (given.found or given.as_assumed):
        raise StudyError(f"There is no answer. Give its {_list_asked(kind)}, or confirm the guess.")
    found = {fact: read_value(fact, value) for fact, value in given.found.items()}
    if kind == JUNCTION:
        yield from _correct_junction(study, rows, found.get("control"))
        return
    facts = read_facts(study).facts.links
    for fact in ASKED[STREET]:
        own, values = find_guessed(study, rows, fact), facts[fact].to_numpy()
        if fact in found:
            if not len(own):
                own = rows[view_cells(facts[f"{fact}_source"])[rows] == "corrected"]
                # The data has it everywhere, so the visit corrects the block that it saw.
                own = own if len(own) else rows[:1]
                own = own[~np.isclose(values[own], found[fact])]
            values = np.full(len(values), found[fact])
        elif not given.as_assumed:
            continue
        for value in np.unique(values[own]):
            place = place_links(study, own[values[own] == value])
            yield place | {"fact": fact, "value": f"{value:.10g}"}


def _correct_junction(study: Study, rows: np.ndarray, control: str | None) -> Iterator[Row]:
    facts = read_facts(study).facts.nodes.iloc[rows]
    control = control or facts["control"].iloc[0] or "none"
    if ((facts["control"] != control) | facts["control_source"].isin(["", "assumed"])).any():
        place = place_node(study, study.nodes["node"].iloc[rows[0]])
        if len(rows) > 1:  # both halves of a divided road, and the crosswalks beside them
            points = shapely.MultiPoint(map_streets(study).lonlat[rows])
            place["geometry"] = shapely.to_wkt(points, -1)
        yield place | {"fact": "control", "value": control}


def _list_asked(kind: str) -> str:
    return " or ".join(ASKED[kind])
