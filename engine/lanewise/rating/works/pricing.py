"""What the works on each link and at each junction cost.

With a cost book, a link costs its treatment's price by the metre, and a crossing the price of a
refuge if that makes it low stress, or else of a signal. Without one, a link costs its lane-km, at
any unit costs, and a crossing 0.3 lane-km. A divided road is crossed at two nodes, so each costs
half. A city's own cost for a project replaces all of that, crossings included.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from lanewise.rating.criteria import Criteria
from lanewise.rating.facts import Facts, Rules, align_facts, rank_trust, view_cells
from lanewise.rating.junctions import Arms, rate_by_size
from lanewise.rating.works.cost_books import CostBook
from lanewise.rating.works.priority import Passages
from lanewise.rating.works.treatments import Offers
from lanewise.study import Study
from lanewise.study.columns import SOURCES, STREET_TREATMENTS
from lanewise.study.spatial.street_map import StreetMap, map_streets

CROSSING_LANE_KM = 0.3  # a round guess at the lane that costs as much as a signalled crossing
UNBUILT_PATH = "Not built yet"  # the reasons of links that a candidate added to the streets
UNBUILT_CROSSING = "A crossing that is not built yet"


class Prices(NamedTuple):
    """Treatments and their costs in the study's unit, whether or not they are still to build."""

    treatment: np.ndarray  # by link, or ""
    cost: np.ndarray  # by link
    is_own: np.ndarray  # by link: its cost is a share of the city's own for its project
    node_treatment: np.ndarray
    node_cost: np.ndarray  # of a stand-alone crossing
    included: np.ndarray  # by crossing of the `Passages`: its cost
    node_share: np.ndarray  # of a whole crossing's price
    may_have_refuge: np.ndarray  # by node: one would make it low stress


def price_works(
    usual_rate: float,
    facts: Facts,
    arms: Arms,
    offers: Offers,
    passages: Passages,
    is_reversed: np.ndarray,
    rules: Rules,
    criteria: Criteria,
) -> Prices:
    """`is_reversed` flags the calm links that would get a contraflow."""
    streets, links, book = arms.streets, facts.links, rules.load_book()
    given = view_cells(links["cost"])
    is_own = (rank_trust(links["cost_source"]) >= SOURCES.index("agency")) & ~np.isnan(given)
    treatment, cost = np.full(len(links), "", object), np.zeros(len(links))
    treatment[offers.rows] = np.array([*STREET_TREATMENTS, ""], object)[offers.chosen]
    reason = view_cells(links["reason"])[offers.rows]
    paths, kerbs = (offers.rows[reason == why] for why in (UNBUILT_PATH, UNBUILT_CROSSING))
    treatment[paths], treatment[kerbs] = "path", "signal"
    node_treatment, may_have_refuge = _choose_crossings(arms, facts, rules, book, criteria)
    is_divided = view_cells(links["divided"])[arms.rows[:, 0]] == 1
    share = np.where(arms.count(arms.is_high & is_divided) > 0, 0.5, 1)

    if book:
        cost[offers.rows] = offers.cost[np.arange(len(offers.rows)), offers.chosen]
        cost[paths] = book.quote("path") * streets.metres[paths]
        treatment[is_reversed] = "contraflow"
        cost[is_reversed] = book.quote("contraflow") * streets.metres[is_reversed]
        prices = np.where(node_treatment == "refuge", book.quote("refuge"), book.quote("signal"))
        node_cost, junction = share * prices, _find_junctions(streets, kerbs)
        cost[kerbs] = node_cost[junction] / np.bincount(junction)[junction]
        treatment[kerbs] = node_treatment[junction]
        cost = np.where(is_own, given, cost.round(2))
    else:
        usual, cost = rules.unit_costs.get("other") or usual_rate, given.copy()
        new = offers.rows[np.isnan(given[offers.rows])]
        rates = [rules.unit_costs.get(name, usual) for name in view_cells(links["road_class"])[new]]
        cost[new] = (np.array(rates) * streets.lane_km[new]).round(3)
        cost, node_cost = np.nan_to_num(cost), (share * CROSSING_LANE_KM * usual).round(3)
    included = node_cost[passages.node] * ~is_own[passages.link] * ~np.isin(passages.link, kerbs)
    return Prices(
        treatment, cost, is_own, node_treatment, node_cost, included, share, may_have_refuge
    )


def find_usual_rate(study: Study) -> float:
    """Return what a lane-km costs on the study's median link, cost book aside."""
    if study.settings.cost_unit == "lane-km":
        return 1.0
    lane_km = map_streets(study).lane_km
    rates = (align_facts(study).links["cost"] / np.where(lane_km > 0, lane_km, np.nan)).dropna()
    return 1.0 if rates.empty else float(rates.median())


def add_planned_crossings(passages: Passages, arms: Arms, facts: pd.DataFrame) -> Passages:
    """Let each candidate that is a crossing open its junction, also to those who start there."""
    kerbs = np.flatnonzero(view_cells(facts["reason"]) == UNBUILT_CROSSING)
    nodes, first = np.unique(_find_junctions(arms.streets, kerbs), return_index=True)
    return passages._replace(
        node=np.append(passages.node, nodes), link=np.append(passages.link, kerbs[first])
    )


def _find_junctions(streets: StreetMap, kerbs: np.ndarray) -> np.ndarray:
    """A planned crossing's links end at a node of its own, on top of its junction's but later."""
    if not len(kerbs):
        return kerbs
    near = KDTree(streets.places).query_ball_point(streets.places[streets.end[kerbs]], 0.05)
    return np.array([min(nodes) for nodes in near])


def _choose_crossings(
    arms: Arms, facts: Facts, rules: Rules, book: CostBook | None, criteria: Criteria
) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's treatment, and whether a refuge is enough there."""
    levels = rate_by_size(arms, facts.links, criteria, with_refuge=True)
    wanted = view_cells(facts.nodes["treatment"])
    is_enough = (levels > 0) & (levels <= arms.max_lts) & (rules.crossings == "by-size")
    # A crossing that was rated outright does not follow from the road's size.
    is_enough &= pd.isna(view_cells(facts.nodes["crossing_lts"]))
    is_refuge = is_enough & (wanted != "signal")
    if book:
        is_cheaper = book.quote("refuge") <= book.quote("signal")
        is_refuge &= book.treatments["refuge"].offered & (is_cheaper | (wanted == "refuge"))
    return np.where(is_refuge, "refuge", "signal").astype(object), is_enough
