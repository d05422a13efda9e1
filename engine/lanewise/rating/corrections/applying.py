"""Laying a study's corrections over its facts.

A correction is kept by its place, and not by ids, so that it survives new data: a line for links,
a point for a junction, or an area for all that lies in it. Later corrections win.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.rating.criteria import Criteria
from lanewise.rating.facts import Facts, view_cells
from lanewise.rating.links import AMOUNTS, fill_assumed
from lanewise.study import Study
from lanewise.study.cache import get_street_cache
from lanewise.study.columns import (
    COLUMNS,
    CROSSING_CHOICE,
    CROSSING_TREATMENTS,
    GRADIENT,
    NODE_CORRECTIONS,
    NODE_FACTS,
    STEEPEST_PERCENT,
    STREET_CHOICES,
    STREET_TREATMENTS,
    Column,
)
from lanewise.study.sheets.cells import NO, YES, spell_number
from lanewise.study.spatial.places import find_nearest_nodes, measure_overlaps
from lanewise.study.spatial.street_map import map_streets

LEAST_SHARE = 0.5  # of a link must lie along a correction's line
SET_BY_PLANNER = "Set by the planner"
NO_CHOICE = {"treatment": "cheapest", CROSSING_CHOICE: "cheapest", "ruled_out": "none"}
WHOLE_NUMBERS = ("lanes", "lts", "crossing_lts")


def read_value(fact: str, value: Any) -> Any:
    """Return a corrected value as the tables hold it, or raise StudyError with those allowed."""
    text = str(value).strip().lower()
    if fact in NO_CHOICE:
        return _read_choice(fact, value)
    if fact in ("parking", "built"):
        if text not in YES | NO | {"1", "0"}:
            raise StudyError(f"'{fact}' is {value!r}. Use yes or no.")
        return float(text in YES | {"1"})
    table = COLUMNS["node_facts" if fact in NODE_FACTS else "link_facts"]
    column = Column("number", high=STEEPEST_PERCENT) if fact == GRADIENT else table[fact]
    text = text.removesuffix("%").strip() if fact == GRADIENT else text
    if column.choices:
        if text not in column.choices:
            raise StudyError(f"'{fact}' is {value!r}. Use one of: {', '.join(column.choices)}.")
        return text
    number, most = float(spell_number(text, ".") or "nan"), min(column.high, 1e6)
    if not column.low <= number <= most or (fact in WHOLE_NUMBERS and number % 1):
        kind = "whole number" if fact in WHOLE_NUMBERS else "number"
        raise StudyError(
            f"'{fact}' is {value!r}. Give a {kind} from {column.low:g} to {most:,.0f}."
        )
    return number


def _read_choice(fact: str, value: Any) -> str:
    """Return the keys of treatments, with spaces between them, or "" for no choice."""
    listed = value if isinstance(value, list | tuple | set) else [value]
    keys = set(re.findall(r"[^\s,;]+", " ".join(map(str, listed)).lower())) - {NO_CHOICE[fact]}
    known = CROSSING_TREATMENTS if fact == CROSSING_CHOICE else STREET_TREATMENTS
    if not keys <= set(known) or (len(keys) > 1 and fact != "ruled_out"):
        many = "any" if fact == "ruled_out" else "one"
        raise StudyError(
            f"'{fact}' is {value!r}. Use {many} of: {', '.join(known)}; or {NO_CHOICE[fact]}."
        )
    return " ".join(key for key in known if key in keys)


def place_corrections(study: Study) -> list[np.ndarray]:
    """By correction: the rows of the links, or of the nodes, that it applies to. May be none."""
    table = study.corrections
    if table is None:
        return []
    placed = get_street_cache(study).setdefault("corrections", {})
    where = [table[column].tolist() for column in ("geometry", "street", "one_direction")]
    keys = list(zip(*where, table["fact"].isin(NODE_CORRECTIONS).tolist(), strict=True))
    if new := [at for at, key in enumerate(keys) if key not in placed]:
        placed.update(zip((keys[at] for at in new), _place(study, table.iloc[new]), strict=True))
    return [placed[key] for key in keys]


def _place(study: Study, table: pd.DataFrame) -> list[np.ndarray]:
    streets, is_node = map_streets(study), table["fact"].isin(NODE_CORRECTIONS).to_numpy()
    shapes = shapely.transform(shapely.from_wkt(table["geometry"]), streets.plane.to_metres)
    is_line = (shapely.get_dimensions(shapes) == 1) & ~is_node
    overlaps = measure_corrections(study, table[is_line])
    link, along = overlaps["link"].to_numpy(), overlaps["along"].to_numpy()
    owner = np.flatnonzero(is_line)[overlaps["shape"].to_numpy()]
    is_covered = overlaps["share"].to_numpy() >= LEAST_SHARE
    placed = []
    for at, (shape, one_direction) in enumerate(zip(shapes, table["one_direction"], strict=True)):
        if shapely.get_dimensions(shape) == 2:
            points = streets.places if is_node[at] else streets.middles
            rows = np.flatnonzero(shapely.intersects_xy(shape, points))
        elif is_node[at]:
            rows = find_nearest_nodes(streets.places, shapely.get_coordinates(shape))
        else:
            own = np.flatnonzero((owner == at) & is_covered)
            rows = link[own]
            if one_direction:
                rows = rows[along[own] | (streets.oneway[rows] == 0)]
        placed.append(rows[rows >= 0])
    return placed


def measure_corrections(study: Study, corrections: pd.DataFrame) -> pd.DataFrame:
    """Return `measure_overlaps` for corrections that are lines."""
    streets = map_streets(study)
    shapes = shapely.transform(shapely.from_wkt(corrections["geometry"]), streets.plane.to_metres)
    names = corrections["street"].to_numpy(dtype=object)
    return measure_overlaps(streets.tree, streets.names, shapes, names)


class _Columns(dict[str, np.ndarray]):
    """A table's columns as arrays, copied when first used: pandas is slow at small writes."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table

    def __missing__(self, name: str) -> np.ndarray:
        return self.setdefault(name, view_cells(self._table[name]).copy())

    def write_back(self) -> None:
        for name, cells in self.items():
            self._table[name] = pd.array(cells, "str") if cells.dtype == object else cells


def apply_corrections(study: Study, facts: Facts, criteria: Criteria) -> np.ndarray:
    """Change the facts in place, and flag the links that are marked as built."""
    links, nodes = _Columns(facts.links), _Columns(facts.nodes)
    built = np.zeros(len(facts.links), bool)
    listed = [] if study.corrections is None else study.corrections.to_dict("records")
    for correction, rows in zip(listed, place_corrections(study), strict=True):
        fact = correction["fact"]
        try:
            value = read_value(fact, correction["value"])
        except StudyError as error:
            number = correction["correction"]
            raise StudyError(f"corrections.csv, correction {number}: {error}") from None
        if fact == "built":
            built[_find_own(study, links["project"], rows, correction["project"])] = value
        elif fact in STREET_CHOICES:
            project = correction["project"]
            links[fact][_find_own(study, links["project"], rows, project) if project else rows] = (
                value
            )
        elif fact == CROSSING_CHOICE:
            nodes["treatment"][rows] = value
        elif fact in NODE_FACTS:
            nodes[fact][rows], nodes[f"{fact}_source"][rows] = value, "corrected"
            if fact == "crossing_lts":
                nodes["reason"][rows] = SET_BY_PLANNER.lower()
            else:  # a control would yield to an earlier rating
                nodes["crossing_lts"][rows], nodes["crossing_lts_source"][rows] = np.nan, ""
        elif fact != GRADIENT:  # which changes no rating: see hills.py
            is_area = "POLYGON" in correction["geometry"][:20].upper()
            _correct_links(links, _narrow(links, rows, fact, is_area=is_area), fact, value)
    links.write_back()
    nodes.write_back()
    fill_assumed(facts.links, criteria)
    return built


def _correct_links(links: _Columns, rows: np.ndarray, fact: str, value: Any) -> None:
    links[fact][rows], links[f"{fact}_source"][rows] = value, "corrected"
    if fact == "lts":  # it is the one way to open a road that is closed to bicycles
        links["buildable"][rows] |= links["closed"][rows]
        links["reason"][rows], links["closed"][rows] = SET_BY_PLANNER, 0
    elif fact == "road_class":  # its guesses were those of another class
        for amount in AMOUNTS:
            links[amount][rows[links[f"{amount}_source"][rows] == "assumed"]] = np.nan


def _find_own(study: Study, labels: np.ndarray, rows: np.ndarray, project: str) -> np.ndarray:
    """Prefer the project's own links, as another's may be drawn on the very same line."""
    own = np.flatnonzero((labels == project) & bool(project))  # a drawn line has no project
    has_no_line = shapely.length(map_streets(study).lines[own]) < 1
    is_found = np.isin(own, rows)
    return own[is_found | has_no_line] if is_found.any() else rows


def _narrow(links: _Columns, rows: np.ndarray, fact: str, *, is_area: bool) -> np.ndarray:
    """Paths have no traffic to correct, and an area does not open what is closed to bicycles."""
    if fact in ("lts", "road_class") and not is_area:
        return rows
    if fact == "lts":
        is_open = (links["lts"][rows] != 0) & (links["closed"][rows] == 0)
        return rows[is_open & (links["form"][rows] != "path")]
    return rows[links["road_class"][rows] != ""]
