"""Rating a whole study: its facts and corrections in, its links, nodes and projects out."""

from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from lanewise.errors import StudyError
from lanewise.rating.corrections.applying import apply_corrections
from lanewise.rating.criteria import LOW_STRESS
from lanewise.rating.facts import NO_FACTS, Facts, align_facts, read_rules, store_facts, view_cells
from lanewise.rating.junctions import list_arms, rate_junctions
from lanewise.rating.links import rate_links
from lanewise.rating.works.contraflows import flag_one_way, label_contraflows
from lanewise.rating.works.cost_books import CostBook
from lanewise.rating.works.pricing import (
    Prices,
    add_planned_crossings,
    find_usual_rate,
    price_works,
)
from lanewise.rating.works.priority import Passages, find_passages
from lanewise.rating.works.projects import cost_projects, label_projects, share_costs
from lanewise.rating.works.treatments import Offers, offer_treatments
from lanewise.study import Study
from lanewise.study.cache import remember, revise
from lanewise.study.columns import INCLUDED, PLANNED, PRIORITIES
from lanewise.study.spatial.street_map import map_streets, read_text

BUILT, BUILT_CROSSING = "Built", "built crossing"
GIVEN = "Rated in the study's links"


class Rated(NamedTuple):
    facts: Facts  # with the corrections laid over them
    built: np.ndarray  # by link
    links: pd.DataFrame  # lts, reason, assumed and project
    crossing: np.ndarray  # by node: why it is safe to cross, or ""
    projects: pd.DataFrame
    due: np.ndarray  # by link: it has works still to build
    contraflow: np.ndarray  # by link: INCLUDED, PLANNED or ""
    offers: Offers
    passages: Passages  # with only the crossings that are still to build
    prices: Prices


_rated: WeakKeyDictionary[Study, Rated] = WeakKeyDictionary()  # those that `rate_study` made


def rate_facts(study: Study) -> Rated:
    """Work out the network from a study's facts, whatever its rated tables say."""
    rules, facts = read_rules(study), align_facts(study)
    criteria = rules.load_criteria()
    built = apply_corrections(study, facts, criteria)
    links = rate_links(facts.links, criteria)
    lts, max_lts = links["lts"].to_numpy(copy=True), study.settings.max_lts
    # Junctions are judged before anything is built, as a lane leaves the traffic as it was. So
    # marking projects as built gives exactly the score that planning them did.
    is_given = rules.crossings == "given"
    arms = list_arms(map_streets(study), facts.links, lts, LOW_STRESS if is_given else max_lts)
    crossing = rate_junctions(arms, facts, rules.crossings, criteria)
    row, projects = label_projects(study, facts.links, lts)
    passages = find_passages(arms, facts.links, lts, (crossing != "") | is_given, row)
    passages = passages.keep(passages.link >= 0)
    passages = passages if is_given else add_planned_crossings(passages, arms, facts.links)
    is_high, book = lts > max_lts, rules.load_book()
    is_one_way = flag_one_way(arms.streets, facts.links, book)
    row, is_reversed, projects = label_contraflows(
        study, facts.links, lts, is_one_way, row, projects, criteria
    )
    built &= (is_high | is_reversed) & (facts.links["closed"] == 0).to_numpy()
    if built.any():
        links.loc[built & is_high, ["lts", "reason", "assumed"]] = 1, BUILT, ""
        crossing[passages.node[built[passages.link]]] = BUILT_CROSSING

    is_two_way = is_one_way | (arms.streets.oneway == 0)
    offers = offer_treatments(
        arms.streets, facts.links, lts, max_lts, is_two_way, rules.choose_book(), criteria
    )
    due = (is_high | is_reversed) & ~built
    due[offers.rows[offers.chosen < 0]] = False
    has_way_back = is_one_way & (due | built)  # with no project too, as a drawn line may build it
    contraflow = np.select([is_reversed & due, has_way_back], [PLANNED, INCLUDED], "")
    passages = passages.keep(due[passages.link] & (crossing[passages.node] == ""))
    rate = np.nan if book else find_usual_rate(study)
    prices = price_works(rate, facts, arms, offers, passages, is_reversed, rules, criteria)
    costs = prices.cost + np.bincount(passages.link, prices.included, len(lts))
    lts = links["lts"].to_numpy()
    label, projects = cost_projects(study, projects, row, lts, due, costs, facts.links)
    links = links.assign(project=pd.array(label, "str"))
    return Rated(facts, built, links, crossing, projects, due, contraflow, offers, passages, prices)


def rate_study(study: Study) -> Study:
    """Return the study with its links, nodes and projects as its facts and corrections rate them.

    Call `adopt_tables` first if those tables may hold something that the facts do not.
    """
    rated = rate_facts(study)
    links = study.links.assign(lts=rated.links["lts"], project=rated.links["project"])
    nodes = study.nodes.assign(signal=(rated.crossing != "").astype(int))
    rules = read_rules(study)
    if rules.crossings != "given":  # else columns of these names are the user's own
        road_class, source = (rated.facts.links[f"road_class{end}"] for end in ("", "_source"))
        links["road_class"] = road_class.where(
            ~source.isin(["", "assumed"]), read_text(links, "road_class")
        )
        links[["reason", "assumed"]] = rated.links[["reason", "assumed"]]
        nodes["crossing"] = pd.array(rated.crossing, "str")
        links = links.assign(**_describe_works(study, rated))
        nodes = nodes.drop(columns="crossing_cost", errors="ignore")
    if rules.costs:
        nodes["crossing_cost"] = rated.prices.node_cost
    revised = revise(study, links=links, nodes=nodes, projects=rated.projects)
    _rated[revised] = rated
    return revised


def price_study(study: Study, book: CostBook) -> Study:
    """Return the study with its costs in money, from a cost book. The city's own costs stay."""
    if read_rules(study).crossings == "given":
        raise StudyError(NO_FACTS)
    study = adopt_tables(study)
    rules = {**study.settings.extra["rating"], "costs": book.to_json()}
    extra = {**study.settings.extra, "rating": rules}
    settings = replace(study.settings, cost_unit=book.currency, extra=extra)
    return rate_study(revise(study, settings=settings))


def adopt_tables(study: Study, *, source: str | None = None) -> Study:
    """Take into the facts whatever the rated tables say differently, so that rating keeps it.

    That is everything in a format 1 study, and any edits made by hand in format 2. A rating whose
    reason is out of date is not adopted, as there it is the facts that were edited. With `source`,
    every difference is adopted, and as coming from there.
    """
    if study in _rated:
        return study
    facts, rated, links = align_facts(study), rate_facts(study), study.links
    is_import = source is not None
    has_own_reasons = read_rules(study).crossings != "given" and not source
    source = source or ("mapped" if study.link_facts is None else "corrected")

    is_blank = ((facts.links["road_class"] == "") & facts.links["lts"].isna()).to_numpy()
    reason = read_text(links, "reason")
    is_outdated = has_own_reasons & (reason != rated.links["reason"].to_numpy()) & ~is_blank
    rows = (is_blank | (links["lts"] != rated.links["lts"]).to_numpy()) & ~is_outdated
    facts.links.loc[rows, "lts"] = links["lts"][rows]
    facts.links.loc[rows, ["lts_source", "reason"]] = source, GIVEN
    facts.links.loc[is_blank & (reason != ""), "reason"] = reason[is_blank & (reason != "")]

    is_high = (links["lts"] > study.settings.max_lts).to_numpy()
    rows = (is_blank | (links["project"] != rated.links["project"]).to_numpy()) & ~is_outdated
    facts.links.loc[rows, "project"] = links["project"][rows]
    facts.links.loc[is_blank, "buildable"] = 1
    is_left_out = (
        is_high & (links["project"] == "") & (rated.due | (rated.links["lts"] != links["lts"]))
    )
    facts.links.loc[is_left_out & ~is_outdated, "buildable"] = 0

    ids, is_costed = study.projects["project"], facts.links["cost"].notna()
    if is_import:  # its new projects' costs are without their crossings, which rating adds
        is_stale = ~ids.isin(links["project"][is_high & is_costed])
    else:
        costs = rated.projects.set_index("project")["cost"].reindex(ids)
        is_stale = ids.isin(links["project"][is_high & is_blank & ~is_costed])
        is_stale |= ~np.isclose(costs, study.projects["cost"], 1e-9, 0)
    stale = ids[is_stale & ~ids.isin(links["project"][is_outdated])]
    share_costs(study, facts.links, is_high, stale, source)

    _adopt_signals(study, facts.nodes, rated.crossing, source, has_own_reasons=has_own_reasons)
    return store_facts(study, facts)


@remember(1)
def read_facts(study: Study) -> Rated:
    """Return the facts behind any study's ratings, as corrected, to show them."""
    if study in _rated:
        return _rated[study]
    return rate_facts(study if study.link_facts is not None else adopt_tables(study))


def _describe_works(study: Study, rated: Rated) -> dict[str, Any]:
    """Return the columns of links.csv that say what building each link does."""
    opens, ids = np.full(len(study.links), "", object), view_cells(study.nodes["node"])
    for node, link in zip(rated.passages.node.tolist(), rated.passages.link.tolist(), strict=True):
        opens[link] = f"{opens[link]} {ids[node]}".lstrip()
    columns = {
        "treatment": np.where(rated.due, rated.prices.treatment, ""),
        "priority": np.array(PRIORITIES, object)[rated.passages.priority @ (1, 2)],
        "opens": opens,
        "contraflow": rated.contraflow,
    }
    return {name: pd.array(cells, "str") for name, cells in columns.items()}


def _adopt_signals(
    study: Study, facts: pd.DataFrame, crossing: np.ndarray, source: str, *, has_own_reasons: bool
) -> None:
    is_safe, why = (study.nodes["signal"] == 1).to_numpy(), read_text(study.nodes, "crossing")
    differs = (is_safe != (crossing != "")) & ((why == crossing) | (not has_own_reasons))
    if not differs.any():
        return
    is_signal = differs & is_safe & ~np.isin(why, ("nothing to cross", "small road"))
    facts.loc[is_signal, ["control", "control_source"]] = "signal", source
    facts.loc[is_signal, ["crossing_lts", "crossing_lts_source"]] = np.nan, ""
    rows = differs & ~is_signal
    facts.loc[rows, "crossing_lts"] = np.where(is_safe, 1.0, 4.0)[rows]
    facts.loc[rows, "crossing_lts_source"] = source
    facts.loc[rows, "reason"] = np.where(is_safe, why, "")[rows]
