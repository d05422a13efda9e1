"""A plan together with its edits, always scored against today's unedited streets."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from lanewise.access import Score, prepare_scorer
from lanewise.access.scoring import score_today, sum_up
from lanewise.access.trips import count_own
from lanewise.proposals.edits import Applied, Edit, Edited, apply_edits, read_edit
from lanewise.rating.works.projects import list_finished
from lanewise.study import Plan, Study
from lanewise.study.cache import remember
from lanewise.study.choices import list_scoring
from lanewise.study.sheets.cells import list_ids


@dataclass(frozen=True)
class Proposal(Plan):
    """Projects and new signals, on streets that `edits` have changed."""

    edits: tuple[Edit, ...] = ()


@dataclass(frozen=True, eq=False)
class ProposalScore(Score):
    """`cost` includes the edits, and `sites` counts the separate runs of touching projects.

    Neither counts what has been built already.
    """

    edits: tuple[Edit, ...]
    applied: tuple[Applied, ...] = field(repr=False)
    sites: int
    due: Plan = field(repr=False)  # the projects and signals that are still to build

    @property
    def proposal(self) -> Proposal:
        return Proposal(self.projects, self.signals, self.edits)

    @property
    def reach_gained(self) -> float:
        """The gain in the headline's unit."""
        return self.headline.planned - self.headline.today

    @property
    def detour_share(self) -> float | None:
        if self.study is None:
            return None
        return self._share_gain(apply_edits(self.study, self.edits).study)

    @property
    def planned(self) -> np.ndarray:
        return self.zones["planned"].to_numpy()


def score_proposal(study: Study, proposal: Proposal) -> ProposalScore:
    """Score a proposal on all trips. Its gain is negative if it takes more away than it adds."""
    edited, built = lay_out(study, proposal)
    return _sum_up(study, edited, built, _score_zones(study, edited.edits, _key(built)))


def credit_edits(study: Study, edits: tuple[Edit, ...], found: Score) -> ProposalScore:
    """Restate a score that was made on the edited study, without scoring again."""
    edited, built = lay_out(study, Proposal(found.projects, found.signals, edits))
    others = found.zones["planned"].to_numpy() - count_own(study, prepare_scorer(study).trips)
    return replace(_sum_up(study, edited, built, others), score=found.score)


def lay_out(study: Study, proposal: Proposal) -> tuple[Edited, np.ndarray]:
    """Return the edited study, and a flag for each of its upgrades that the proposal builds."""
    edited = apply_edits(study, proposal.edits)
    network = prepare_scorer(edited.study).network
    return edited, network.mark(network.find_upgrades(proposal))


def drop_finished(study: Study, proposal: Proposal) -> Proposal:
    """Leave out what has been built since. A saved plan keeps it, as that mark can be undone."""
    if study.link_facts is None:
        return proposal
    finished = set(list_finished(study))
    signalled = set(study.nodes["node"][study.nodes["signal"] == 1]) if proposal.signals else set()
    return replace(
        proposal,
        projects=tuple(project for project in proposal.projects if project not in finished),
        signals=tuple(node for node in proposal.signals if node not in signalled),
    )


def read_proposal(given: Mapping[str, Any]) -> Proposal:
    """Make a proposal from JSON with any of `projects`, `signals` and `edits`."""
    return Proposal(
        list_ids(given.get("projects", ())),
        list_ids(given.get("signals", ())),
        tuple(map(read_edit, given.get("edits", ()))),
    )


def list_settings(study: Study) -> dict[str, Any]:
    return list_scoring(study.settings)


def describe_score(scored: ProposalScore) -> dict[str, Any]:
    """Return a score as JSON, without its zones. `read_proposal` reads the plan back from it."""
    amounts = ("cost", "signal_cost", "baseline", "score", "gain")
    return {
        "projects": list(scored.projects),
        "signals": list(scored.signals),
        "edits": [asdict(edit) for edit in scored.edits],
        "applied": [
            {
                "kind": applied.kind,
                "summary": applied.summary,
                "cost": applied.cost,
                "geometry": applied.geometry.__geo_interface__ if applied.geometry else None,
                "crossings": applied.crossings,
                "name": applied.name,
                "treatment": applied.treatment,
            }
            for applied in scored.applied
        ],
        "sites": scored.sites,
        **{name: float(getattr(scored, name)) for name in amounts},
        "headline": asdict(scored.headline),
    }


def describe_result(scored: ProposalScore) -> dict[str, Any]:
    """`describe_score`, with what is too slow to work out for each step of a drawing or search."""
    return {**describe_score(scored), "detour_share": scored.detour_share}


def _key(built: np.ndarray) -> tuple[int, ...]:
    return tuple(np.flatnonzero(built).tolist())


@remember(32)
def _score_zones(study: Study, edits: tuple[Edit, ...], upgrades: tuple[int, ...]) -> np.ndarray:
    if not edits and not upgrades:
        return score_today(study)
    scorer = prepare_scorer(apply_edits(study, edits).study)
    return scorer.score_zones(scorer.network.mark(upgrades))


def _sum_up(study: Study, edited: Edited, built: np.ndarray, planned: np.ndarray) -> ProposalScore:
    scored = sum_up(edited.study, built, score_today(study), planned)
    network = prepare_scorer(edited.study).network
    left = drop_finished(edited.study, Proposal(scored.projects, scored.signals))
    due = network.mark(network.find_upgrades(left))
    costs = {
        "cost": (network.cost * due)[: network.budgeted_count].sum() + edited.cost,
        "signal_cost": (network.signal_cost * due[network.project_count :]).sum(),
    }
    fields: dict[str, Any] = vars(scored) | {"study": study}
    fields |= {key: round(float(cost), 9) for key, cost in costs.items()}
    return ProposalScore(
        **fields,
        edits=edited.edits,
        applied=edited.applied,
        sites=len(network.find_sites(_key(due))),
        due=Plan(left.projects, left.signals),
    )
