"""A study's facts row for row with its links and nodes, and the rules by which they are rated."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.rating.criteria import Criteria, load_criteria
from lanewise.rating.works.cost_books import CostBook, load_cost_book
from lanewise.study import Study
from lanewise.study.cache import revise
from lanewise.study.columns import COLUMNS, FACT_TABLES, SOURCES
from lanewise.study.model import make_empty_table

CROSSING_RULES = ("by-size", "strict", "given")
NO_FACTS = (
    "This study has ratings but not the facts behind them, such as speeds and volumes. To get "
    "them, update it with its street file: lanewise update STUDY --streets FILE, or Update data "
    "in the page."
)


@dataclass(frozen=True)
class Rules:
    """The key `rating` of study.json. A study without it has `given` crossings."""

    crossings: str = "given"
    criteria: Mapping[str, Any] = field(default_factory=dict)  # laid over criteria.json
    unit_costs: Mapping[str, float] = field(default_factory=dict)  # a lane-km, by road class
    costs: Mapping[str, Any] | None = None  # a whole cost book, which outranks the unit costs

    def load_book(self) -> CostBook | None:
        return self._book

    @cached_property
    def _book(self) -> CostBook | None:
        return load_cost_book(self.costs) if self.costs else None

    def choose_book(self) -> CostBook:
        """A study that is costed in lane-km still needs a book's limits, to name its treatments."""
        return self.load_book() or load_cost_book("uk")

    def load_criteria(self) -> Criteria:
        return load_criteria(self.criteria)


class Facts(NamedTuple):
    """Rows of link_facts.csv and node_facts.csv, one for each of a study's links and nodes."""

    links: pd.DataFrame
    nodes: pd.DataFrame


def read_rules(study: Study) -> Rules:
    # In format 1 the key is not Lanewise's, and may hold anything.
    given = study.settings.extra.get("rating", {}) if study.link_facts is not None else {}
    known = {rule.name for rule in fields(Rules)}
    rules = (
        Rules(**{k: given[k] for k in known if k in given})
        if isinstance(given, Mapping)
        else Rules()
    )
    if rules.crossings not in CROSSING_RULES:
        raise StudyError(
            f"study.json: the rating's 'crossings' is {rules.crossings!r}. Use one of: "
            f"{', '.join(CROSSING_RULES)}."
        )
    return rules


def has_facts(study: Study) -> bool:
    """Say whether any link's rating follows from its traffic."""
    return study.link_facts is not None and bool((study.link_facts["road_class"] != "").any())


def align_facts(study: Study) -> Facts:
    """Return copies of the facts as stored. A link or node that has none gets a blank row."""
    return Facts(
        _align(study.link_facts, "link_facts", study.links["link"]),
        _align(study.node_facts, "node_facts", study.nodes["node"]),
    )


def store_facts(study: Study, facts: Facts) -> Study:
    """Return the study in format 2 with these facts, and not yet rated by them."""
    lacking: dict[str, Any] = {
        name: make_empty_table(name) for name in FACT_TABLES[2:] if getattr(study, name) is None
    }
    return revise(study, link_facts=facts.links, node_facts=facts.nodes, **lacking)


def rank_trust(sources: pd.Series | np.ndarray) -> np.ndarray:
    """Number sources from 0 for assumed up to 3 for corrected, with -1 for no fact."""
    return number_cells(sources, SOURCES)


def number_cells(cells: pd.Series | np.ndarray, choices: tuple[str, ...]) -> np.ndarray:
    """Return each cell's place among the choices, or -1."""
    codes, found = pd.factorize(view_cells(cells) if isinstance(cells, pd.Series) else cells)
    return np.array([choices.index(cell) if cell in choices else -1 for cell in found], int)[codes]


def view_cells(column: pd.Series) -> np.ndarray:
    """Return a column as an array to read. `to_numpy` would first search text for gaps."""
    return np.asarray(column.array)


def split_directions(study: Study, rows: np.ndarray) -> Study:
    """Give these two-way links a row for each direction, so that their facts can differ.

    A link keeps its row and id for the way that it is drawn. The ways back are added at the end.
    """
    links, facts = study.links.copy(), align_facts(study)
    rows = np.unique(rows[links["oneway"].to_numpy()[rows] == 0])
    if not len(rows):
        return study
    links.loc[rows, "oneway"] = 1
    facts.links.loc[rows, "cost"] /= 2
    back = links.loc[rows].rename(columns={"from_node": "to_node", "to_node": "from_node"})
    back["link"] += "r"
    while back["link"].isin(links["link"]).any():
        back["link"] += "r"
    if "geometry" in links:
        turned = shapely.to_wkt(shapely.reverse(study.link_shapes()[rows]), -1)
        back["geometry"] = back["geometry"].mask(back["geometry"] != "", turned)
    added = facts.links.loc[rows].assign(link=back["link"])
    if "heights" in added:
        added["heights"] = added["heights"].map(lambda text: " ".join(text.split()[::-1]))
    facts = facts._replace(links=pd.concat([facts.links, added], ignore_index=True))
    return store_facts(replace(study, links=pd.concat([links, back], ignore_index=True)), facts)


def _align(stored: pd.DataFrame | None, name: str, ids: pd.Series) -> pd.DataFrame:
    key = str(ids.name)
    stored = make_empty_table(name) if stored is None else stored
    if np.array_equal(view_cells(stored[key]), view_cells(ids)):
        return stored.copy(deep=False)  # pandas copies a column once it is written to
    blanks = {field: column.blank for field, column in COLUMNS[name].items() if field in stored}
    del blanks[key]
    rows = stored.set_index(key).reindex(pd.Index(ids)).reset_index()
    return rows.fillna(blanks).astype(stored.dtypes[list(blanks)].to_dict())
