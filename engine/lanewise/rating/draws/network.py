"""Rating a draw in milliseconds, as arrays. It agrees with `realise`, which makes whole tables."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.rating.draws.unknowns import Draw, model_unknowns
from lanewise.rating.facts import Facts, read_rules, view_cells
from lanewise.rating.hills import time_way_back
from lanewise.rating.junctions import list_arms, list_easy_crossings, rate_junctions
from lanewise.rating.links import rate_links
from lanewise.rating.network.targets import join_entrances
from lanewise.rating.network.wiring import (
    NO_PROJECT,
    STRESSFUL,
    WaysBack,
    Wiring,
    add_works,
    wire_plainly,
)
from lanewise.rating.riders import find_rider
from lanewise.rating.stress import rate_traffic
from lanewise.rating.works.contraflows import flag_one_way
from lanewise.rating.works.ids import CONTRAFLOWS
from lanewise.rating.works.pricing import add_planned_crossings, find_usual_rate, price_works
from lanewise.rating.works.priority import Passages, find_passages
from lanewise.rating.works.treatments import Offers, offer_treatments, read_filled_traffic
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.opportunities import list_targets
from lanewise.study.spatial.street_map import map_streets

BY_LINK = (
    *("start", "end", "oneway", "project", "ids", "names", "with_traffic", "sources"),
    *("shapes", "lines", "metres"),
)


class DrawnCity(NamedTuple):
    draw: Draw
    unbuilt_lts: np.ndarray  # by link, without what is marked as built
    lts: np.ndarray
    is_safe: np.ndarray  # by node
    passages: Passages  # with only the crossings that are still to build


class DrawnWorks(NamedTuple):
    """What a draw would need built. The costs are with its prices."""

    due: np.ndarray  # by link
    link_cost: np.ndarray  # by link, with the crossings that it opens
    node_cost: np.ndarray  # by node: of a stand-alone crossing


class DrawRater:
    """The steps of `rate_facts` that a draw can change. Safe to share between threads."""

    def __init__(self, study: Study) -> None:
        self.unknowns = unknowns = model_unknowns(study)
        self.streets, self.max_lts = map_streets(study), study.settings.max_lts
        self.rules, self.targets = read_rules(study), list_targets(study)
        self.criteria, self.built = self.rules.load_criteria(), unknowns.rated.built
        self.plain = wire_plainly(study, self.targets)
        ids, links = pd.Index(study.projects["project"]), unknowns.rated.facts.links
        self.project = ids.get_indexer(pd.Index(unknowns.project, dtype="str"))

        self.is_one_way = flag_one_way(self.streets, links, self.rules.load_book())
        is_contraflow = np.append(ids.str.startswith(CONTRAFLOWS), False)
        self.is_contraflow = is_contraflow[self.project] & self.is_one_way
        self._minutes_back = np.zeros(len(links))
        if len(rows := np.flatnonzero(self.is_one_way)):
            self._minutes_back[rows] = time_way_back(study, rows, find_rider(study))

        self._lts = unknowns.rated.links["lts"].to_numpy(copy=True)
        if self.built.any():
            self._lts[self.built] = rate_links(links[self.built], self.criteria)["lts"]
        self._drawn = np.flatnonzero(unknowns.street >= 0)
        self._traffic = read_filled_traffic(links, self._drawn, self.criteria)

        self._arms = arms = list_arms(self.streets, links, self._lts, self.max_lts)
        nodes = unknowns.rated.facts.nodes

        def flag_safe(control: pd.Series | str) -> np.ndarray:
            facts = Facts(links, nodes.assign(control=control))
            return rate_junctions(arms, facts, "given", self.criteria) != ""

        known = nodes["control"].mask(unknowns.junction >= 0, "none")
        self.facts, self._is_safe = Facts(links, nodes.assign(control=known)), flag_safe(known)
        self._may_be_safe = flag_safe("signal")  # a rating that was given outranks all else
        none = Passages(np.zeros((0, 2), bool), np.zeros(0, int), np.zeros(0, int))
        self.planned = add_planned_crossings(none, arms, links)

    def rate(self, draw: Draw) -> DrawnCity:
        lts, rows = self._lts.copy(), self._drawn
        traffic = self._traffic._replace(speed=draw.speed[rows], volume=draw.volume[rows])
        lts[rows] = rate_traffic(traffic, self.criteria).lts
        arms, is_safe = self._arms.with_ratings(lts), draw.signal.copy()
        links = self.facts.links.assign(speed=draw.speed, volume=draw.volume)
        for is_easy, _ in list_easy_crossings(arms, links, self.rules.crossings, self.criteria):
            is_safe |= is_easy
        is_safe = self._is_safe | (is_safe & self._may_be_safe)
        passages = find_passages(arms, links, lts, is_safe, self.project)
        passages = passages.keep(passages.link >= 0)
        node, link = (np.append(*both) for both in zip(passages[1:], self.planned[1:], strict=True))
        is_safe[node[self.built[link]]] = True
        passages = Passages(passages.priority, node, link).keep(~is_safe[node])
        return DrawnCity(
            draw, lts, np.where(self.built & (lts > self.max_lts), 1, lts), is_safe, passages
        )

    def list_ways_back(self, flags: np.ndarray) -> WaysBack:
        """Return the contraflows that come with works on these links, or with those built."""
        rows = np.flatnonzero(self.is_one_way & (flags | self.built))
        return WaysBack(rows, self._minutes_back[rows], (self.is_contraflow & ~self.built)[rows])


class DrawPricer:
    """Chooses and prices the works on some links and at some nodes, and nowhere else."""

    def __init__(self, study: Study, links: np.ndarray, nodes: np.ndarray) -> None:
        self._rater = rater = prepare_rater(study)
        streets, is_near = rater.streets, np.zeros(len(study.nodes), bool)
        # A link may pay for a crossing anywhere on its project, whose price follows from its arms.
        links = links | (np.isin(rater.project, rater.project[links]) & (rater.project >= 0))
        for rows in (nodes, streets.start[links], streets.end[links], rater.planned.node):
            is_near[rows] = True
        self._rows = rows = np.flatnonzero(is_near[streets.start] | is_near[streets.end])
        self._streets = replace(streets, **{key: getattr(streets, key)[rows] for key in BY_LINK})
        self._links = rater.facts.links.iloc[rows].reset_index(drop=True)
        self._arms = list_arms(self._streets, self._links, np.zeros(len(rows)), rater.max_lts)
        self._place = np.full(len(links), -1)
        self._place[rows] = np.arange(len(rows))
        self._book, self._usual = rater.rules.choose_book(), find_usual_rate(study)
        # In lane-km every treatment costs the same, so it matters only that one is offered.
        self._offers = None
        if not (rater.rules.costs or any(view_cells(self._links["ruled_out"]))):
            self._offers = self._offer(self._links, np.full(len(rows), STRESSFUL))

    def price(self, city: DrawnCity) -> DrawnWorks:
        rater, rows, draw = self._rater, self._rows, city.draw
        links = self._links.assign(speed=draw.speed[rows], volume=draw.volume[rows])
        lts, max_lts, criteria = city.unbuilt_lts[rows], rater.max_lts, rater.criteria
        if self._offers:
            offers = Offers(*(column[lts[self._offers.rows] > max_lts] for column in self._offers))
        else:
            offers = self._offer(links, lts)
        is_reversed = rater.is_contraflow[rows] & (lts <= max_lts)
        due = np.zeros(len(city.lts), bool)
        due[rows] = ((lts > max_lts) | is_reversed) & ~rater.built[rows]
        due[rows[offers.rows[offers.chosen < 0]]] = False
        passages = city.passages.keep(due[city.passages.link])
        prices = price_works(
            self._usual,
            Facts(links, rater.facts.nodes),
            self._arms.with_ratings(lts),
            offers,
            passages._replace(link=self._place[passages.link]),
            is_reversed,
            rater.rules,
            criteria,
        )
        cost = np.zeros(len(due))
        cost[rows] = due[rows] * prices.cost * np.where(prices.is_own, 1, draw.link_price[rows])
        np.add.at(cost, passages.link, prices.included * draw.node_price[passages.node])
        return DrawnWorks(due, cost, prices.node_cost * draw.node_price)

    def _offer(self, links: pd.DataFrame, lts: np.ndarray) -> Offers:
        rater, streets = self._rater, self._streets
        is_two_way = rater.is_one_way[self._rows] | (streets.oneway == 0)
        return offer_treatments(
            streets, links, lts, rater.max_lts, is_two_way, self._book, rater.criteria
        )


@remember(1)
def prepare_rater(study: Study) -> DrawRater:
    return DrawRater(study)


@remember(1)
def prepare_pricer(study: Study) -> DrawPricer:
    """Return a pricer for every project."""
    return DrawPricer(study, prepare_rater(study).project >= 0, np.zeros(0, int))


def wire_draw(study: Study, draw: Draw) -> Wiring:
    """Return a draw's wiring, for `build_network(study, wiring)`.

    Projects are the study's own rows. A stressful street that is in none of them is a barrier.
    """
    rater = prepare_rater(study)
    city = rater.rate(draw)
    due = prepare_pricer(study).price(city).due
    project, passages = np.where(due, rater.project, NO_PROJECT), city.passages
    wiring = replace(rater.plain, lts=city.lts, project=project, signal=city.is_safe)
    passages = passages.keep(city.lts[passages.link] > rater.max_lts)
    openings = np.column_stack([passages.node, project[passages.link]])
    back = rater.list_ways_back(project != NO_PROJECT)
    wiring = add_works(wiring, passages.priority, back, openings, rater.max_lts)
    return join_entrances(wiring, rater.targets, rater.max_lts)
