"""What links, crossings and new paths cost, and are called, when built outside a listed project."""

import numpy as np
import pandas as pd

from lanewise.rating.facts import read_rules, view_cells
from lanewise.rating.rate import read_facts
from lanewise.rating.works.describing import TREATMENT_NAMES, list_works
from lanewise.rating.works.pricing import find_usual_rate
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, sum_by_project


def builds_by_link(study: Study) -> bool:
    """Say whether lines build just their own links, as in any imported study."""
    return read_rules(study).crossings != "given"


@remember(1)
def price_metre(study: Study) -> float:
    """Return what the median project costs for each metre of street."""
    metres = sum_by_project(study, map_streets(study).street_metres)
    rates = study.projects["cost"].to_numpy()[metres > 0] / metres[metres > 0]
    return float(np.median(rates)) if len(rates) else 0.0


@remember(1)
def price_path_metre(study: Study) -> float:
    """Return what a metre of new path costs: in an imported study, as much as in a candidate."""
    rules = read_rules(study)
    if not builds_by_link(study):
        return price_metre(study)
    if book := rules.load_book():
        return book.quote("path")
    rate = rules.unit_costs.get("path") or rules.unit_costs.get("other") or find_usual_rate(study)
    return 2 * rate / 1000  # it has two lanes


@remember(1)
def price_links(study: Study) -> np.ndarray:
    """By link: what it costs, with the crossings that it opens. A project's add up to its cost."""
    streets, works = map_streets(study), list_works(study)
    included = np.bincount(works.crossings["link"], works.crossings["cost"], len(study.links))
    cost = works.links["cost"].to_numpy() + included
    listed, summed = study.projects["cost"].to_numpy(), sum_by_project(study, cost)
    scale = np.append(np.divide(listed, summed, out=np.ones(len(listed)), where=summed > 0), 1)
    # What is left is calm until an edit takes its lane away, or is in no project in format 1.
    is_priced = (cost > 0) | (flag_high_stress(study) & (streets.project >= 0))
    by_length = streets.street_metres * price_metre(study)
    return np.where(is_priced, cost * scale[streets.project], by_length)


def price_crossings(study: Study) -> np.ndarray:
    """By node: what a safe crossing there adds to the cost of a line."""
    return list_works(study).junctions["cost"].to_numpy()


def list_opened(study: Study, rows: np.ndarray) -> np.ndarray:
    """Return the nodes that get a crossing when these links are built."""
    crossings = list_works(study).crossings
    return np.unique(crossings["node"].to_numpy()[np.isin(crossings["link"].to_numpy(), rows)])


@remember(1)
def flag_buildable(study: Study) -> np.ndarray:
    """Flag all links but those closed to bicycles, or on which every treatment is ruled out."""
    is_open = study.links["lts"].to_numpy() > 0
    if not builds_by_link(study):
        return is_open
    rated = read_facts(study)
    is_refused = (rated.links["lts"].to_numpy() > study.settings.max_lts) & ~rated.due
    return is_open & ~is_refused & (rated.facts.links["closed"].to_numpy() == 0)


def name_treatments(study: Study, rows: np.ndarray) -> str:
    """Name the one or two treatments that most of these links get, as "protected track"."""
    keys = view_cells(list_works(study).links["treatment"])[rows]
    metres = pd.Series(map_streets(study).street_metres[rows]).groupby(keys).sum()
    main = metres[metres >= metres.max() / 4].nlargest(2).index
    return " and ".join(TREATMENT_NAMES.get(key, "bike lane") for key in main).lower()


def name_crossings(study: Study, nodes: np.ndarray) -> str:
    """Name what these junctions get, in the singular: "refuge crossing", or just "crossing"."""
    keys = set(view_cells(list_works(study).junctions["treatment"])[nodes])
    return TREATMENT_NAMES.get(keys.pop(), "signal").lower() if len(keys) == 1 else "crossing"
