"""What a plan costs in each case, and what it builds.

In a study with facts, these are the costs that `lanewise sensitivity` draws by default: the low
case pays the 90th percentile, the middle case the median, and the high case the 10th. A search
favours streets that look cheap, so the median is often above the stated cost. With no facts, every
case pays the stated cost.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.access.network import has_one_budget
from lanewise.analysis.appraisal.sums import CASES
from lanewise.analysis.uncertainty.building import PlanBuilder
from lanewise.analysis.uncertainty.ranges import RangeOptions, find_range
from lanewise.compiled import map_threads
from lanewise.proposals.proposal import Proposal, ProposalScore, lay_out
from lanewise.rating.draws import model_unknowns
from lanewise.rating.facts import has_facts, read_rules
from lanewise.rating.works.describing import list_works
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, measure_streets


class Bill(NamedTuple):
    """The inputs of the sums that concern cost, for one case."""

    stated_cost: float
    cost_year: int
    lane_km: float
    signals: int


def draw_up_bills(
    study: Study, scored: ProposalScore, drawn: Mapping[str, float] | None, *, is_priced: bool
) -> dict[str, Bill]:
    """By case. Unless the study `is_priced` in money, works are counted in lane-km."""
    costs = dict.fromkeys(CASES, scored.cost)
    if drawn:
        costs = {case: drawn[end] for case, end in zip(CASES, reversed(CASES), strict=True)}
    signals = 0 if has_one_budget(study) else len(scored.due.signals)
    if is_priced:
        book = read_rules(study).load_book()
        year = book.price_year if book else 0
        return {case: Bill(cost, year, 0, signals) for case, cost in costs.items()}
    if study.settings.cost_unit == "lane-km":
        return {case: Bill(0, 0, cost, signals) for case, cost in costs.items()}
    lane_km = float(list_streets(study, scored.proposal)["lane_km"].sum())
    return {
        case: Bill(
            0, 0, lane_km * (cost / scored.cost if scored.cost else 1), len(scored.due.signals)
        )
        for case, cost in costs.items()
    }


def list_streets(study: Study, proposal: Proposal) -> pd.DataFrame:
    """Return the links that a plan builds on, by row, with `treatment`, `metres` and `lane_km`.

    Rows beyond the study's own are new paths. A study with no facts names no other treatment.
    """
    edited, built = lay_out(study, proposal)
    count, streets = len(study.links), map_streets(edited.study)
    is_built = np.append(built[: len(edited.study.projects)], False)[streets.project] > 0
    is_built &= flag_high_stress(edited.study)
    was_high = np.append(flag_high_stress(study), np.ones(len(is_built) - count, bool))
    is_built |= was_high & ~flag_high_stress(edited.study) & (edited.study.links["lts"] > 0).values
    treatment = np.full(len(is_built), "path", object)
    treatment[:count] = list_works(study).links["treatment"]
    table = {"metres": measure_streets(edited.study), "lane_km": streets.lane_km}
    return pd.DataFrame({"treatment": treatment, **table})[is_built]


@remember(8)
def draw_costs(study: Study, proposal: Proposal) -> dict[str, float] | None:
    """Return the range of a plan's cost, without the scoring that takes most of a draw's time."""
    if not has_facts(study) or proposal == Proposal():
        return None
    options, unknowns = RangeOptions(), model_unknowns(study)
    builder = PlanBuilder(study, [proposal])

    def price(number: int) -> float:
        city = builder.rater.rate(unknowns.draw(options.seed, number))
        return builder.build(city, builder.pricer.price(city), builder.layouts[0]).cost

    return find_range(np.array(map_threads(price, range(options.draws))))
