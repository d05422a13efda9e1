"""Why this street: what one project adds to a plan, for whom, and with which others.

A project depends on another if 5% or more of its gain goes when that one is dropped. This uses
times rounded to about 1/60,000 of the limit. Each project's loss takes one exact score until the
plan's projects times the zones pass 50,000. Beyond that, losses use rounded times too and say
`estimated`: a trip that ends within a fraction of a second of the limit may fall on its other side,
so a small project's loss can differ slightly from its exact score.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.headline import find_change
from lanewise.access.memory import TooManyTripsError
from lanewise.access.scorer import weigh_zones
from lanewise.access.trips import AllPairs, count_own, pad_zones
from lanewise.analysis.residents import count_residents
from lanewise.analysis.unchanged import UNPEOPLED, explain_idle
from lanewise.optimize.leave_out import find_group_losses, find_losses, open_without_each
from lanewise.proposals.proposal import Proposal, drop_finished, lay_out, score_proposal
from lanewise.proposals.words import find_percent, write_reach
from lanewise.study import Plan, Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import map_streets, name_project, sum_by_project

LEAST_SHARE = 0.05  # of a project's gain must hang on another for that one to be named
MOST_RESCORED = 50_000  # projects times zones: each project takes one exact score


@dataclass(frozen=True)
class Contribution:
    """What a plan loses without this project alone. Projects overlap, so these do not add up."""

    project: str
    name: str
    cost: float
    metres: float
    gain: float
    reach: float
    percent: float | None


@dataclass(frozen=True, eq=False)
class Explanation:
    """The plan with a project, less the plan without it.

    `reach` is that difference in the headline's unit, and `percent` as a share of today's reach.
    `change` is by zone. `depends_on` gives, for other projects of the plan, the share of this
    one's gain that would go if that one were dropped.
    """

    project: str
    in_plan: bool
    cost: float
    gain: float
    reach: float
    percent: float | None
    people: float
    sentence: str
    change: np.ndarray
    depends_on: dict[str, float]


def explain_project(study: Study, proposal: Proposal, project: str) -> Explanation:
    """Say what the plan loses without one of its projects, or what another would add to it."""
    others = tuple(other for other in proposal.projects if other != project)
    in_plan = len(others) < len(proposal.projects)
    with_it = score_proposal(study, replace(proposal, projects=(*others, project)))
    without = score_proposal(study, replace(proposal, projects=others))
    edited, built = lay_out(study, with_it.proposal)
    network = prepare_scorer(edited.study).network
    [upgrade] = network.find_upgrades(Plan((project,)))
    change, residents = find_change(without.planned, with_it.planned), count_residents(study)
    reach, people = with_it.headline.planned - without.headline.planned, residents.count(change > 0)
    if change.any() and not people:
        sentence = UNPEOPLED
    elif change.any():
        served = f"It {'benefits' if in_plan else 'would benefit'} {people:,.0f} {residents.noun}."
        effect = write_reach(with_it.headline, -reach if in_plan else reach)
        sentence = f"{'Without' if in_plan else 'With'} it, {effect}. {served}"
    else:
        lead = "The plan loses nothing without it." if in_plan else "It would add nothing."
        sentence = f"{lead} {explain_idle(edited.study, built, np.array([upgrade]))}"
    return Explanation(
        project=project,
        in_plan=in_plan,
        cost=float(network.cost[upgrade]),
        gain=with_it.score - without.score,
        reach=reach,
        percent=find_percent(reach, with_it.headline.today),
        people=people,
        sentence=sentence,
        change=change,
        depends_on=_find_partners(edited.study, built, upgrade) if change.any() else {},
    )


def is_estimated(study: Study, parts: Proposal | int) -> bool:
    """Say whether a plan is too large to rescore without each of its projects, or so many parts."""
    count = parts if isinstance(parts, int) else len(set(parts.projects))
    return count * len(study.zones) > MOST_RESCORED


def measure_losses(
    study: Study, proposal: Proposal, groups: Sequence[Sequence[int]], *, rounded: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return what the score and the headline's reach lose without each group of upgrades."""
    edited, built = lay_out(study, proposal)
    scorer, residents = prepare_scorer(edited.study), count_residents(study)
    if rounded:
        with suppress(TooManyTripsError):  # exact scores are slower, but need no table
            gains = np.fromiter(find_group_losses(scorer, built, groups), float)
            by_people = gains * (100 if residents.noun == "trips" else 1)
            trips, people = scorer.trips, pad_zones(residents.people, len(scorer.network.zone_node))
            if isinstance(trips, AllPairs) and (trips.origin_weight != people).any():
                weighted = scorer.with_trips(trips._replace(origin_weight=people))
                by_people = np.fromiter(find_group_losses(weighted, built, groups), float)
            scale = 100 if study.settings.at_least_one else 1  # the headline is in per cent
            return gains, scale * by_people / (residents.people.sum() or 1)
    planned = score_proposal(study, proposal).planned
    without = (scorer.score_zones(built & ~scorer.network.mark(group)) for group in groups)
    own = count_own(study, scorer.trips)
    changes = [find_change(own + zones, planned) for zones in without]
    gains = np.array([weigh_zones(scorer.trips, change) for change in changes])
    return gains, np.array([residents.average(change) for change in changes])


@remember(8)
def list_contributions(study: Study, proposal: Proposal) -> list[Contribution]:
    """Return what a plan loses without each project still to build, the greatest loss first."""
    rounded, proposal = is_estimated(study, proposal), drop_finished(study, proposal)
    scored, (edited, built) = score_proposal(study, proposal), lay_out(study, proposal)
    network = prepare_scorer(edited.study).network
    projects = np.flatnonzero(built[: len(study.projects)])
    gains, reaches = measure_losses(study, proposal, projects[:, None].tolist(), rounded=rounded)
    metres = sum_by_project(study, map_streets(study).street_metres)
    rows = [
        Contribution(
            project=network.project_ids[row],
            name=name_project(study, row),
            cost=float(network.cost[row]),
            metres=float(metres[row]),
            gain=gain,
            reach=reach,
            percent=find_percent(reach, scored.headline.today),
        )
        for row, gain, reach in zip(
            projects.tolist(), gains.tolist(), reaches.tolist(), strict=True
        )
    ]
    return sorted(rows, key=lambda row: -row.reach)


def _find_partners(study: Study, built: np.ndarray, upgrade: int) -> dict[str, float]:
    scorer = prepare_scorer(study)
    network = scorer.network
    projects = np.flatnonzero(built[: network.project_count])
    others = [project for project in projects.tolist() if project != upgrade]
    if not others:
        return {}
    without = built & ~network.mark([upgrade])
    whole = find_losses(scorer, built, [upgrade])[0]
    tables = open_without_each(scorer, without, others, also=[upgrade])
    left = {other: table.gains([[upgrade]])[0] for other, table in tables}
    shares = {other: round(1 - gain / whole, 3) for other, gain in left.items() if whole > 0}
    return {
        network.project_ids[other]: float(share)
        for other, share in sorted(shares.items(), key=lambda item: -item[1])
        if share >= LEAST_SHARE
    }
