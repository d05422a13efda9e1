"""Several plans side by side, all scored with one study's settings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lanewise.access.headline import find_change
from lanewise.analysis.residents import Residents
from lanewise.analysis.safety import find_treated_share
from lanewise.proposals.proposal import ProposalScore
from lanewise.proposals.words import find_percent


@dataclass(frozen=True, eq=False)
class Compared:
    """One plan against the reference. `by_zone` is the change in what each zone reaches."""

    cost: float
    signal_cost: float
    project_count: int
    signal_count: int
    sites: int
    score: float
    gain: float
    reach: float
    share: float | None
    change: float
    percent: float | None
    reach_per_cost: float | None
    better_off: float
    worse_off: float
    collision_share: float | None  # None in a study with no collisions
    only: list[str]
    by_zone: np.ndarray


def compare_scores(
    scores: Sequence[ProposalScore], reference: ProposalScore, residents: Residents
) -> list[Compared]:
    """Set each plan against a reference, which may be one of them or today's empty plan."""
    everyone = [*scores, *([] if any(reference is s for s in scores) else [reference])]
    owners = Counter(project for scored in everyone for project in scored.projects)
    rows = []
    for scored in scores:
        by_zone, reach = find_change(reference.planned, scored.planned), scored.headline.planned
        change = reach - reference.headline.planned if by_zone.any() else 0.0
        share = find_treated_share(scored.study, scored.proposal) if scored.study else None
        rows.append(
            Compared(
                cost=scored.cost,
                signal_cost=scored.signal_cost,
                project_count=len(scored.due.projects),
                signal_count=len(scored.due.signals),
                sites=scored.sites,
                score=scored.score,
                gain=scored.gain,
                reach=reach,
                share=scored.headline.share_planned,
                change=change,
                percent=find_percent(change, reference.headline.planned),
                reach_per_cost=scored.reach_gained / scored.cost if scored.cost > 1e-9 else None,
                better_off=residents.count(by_zone > 0),
                worse_off=residents.count(by_zone < 0),
                collision_share=share,
                only=[project for project in scored.projects if owners[project] == 1],
                by_zone=by_zone,
            )
        )
    return rows
