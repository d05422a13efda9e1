"""Saving scenarios, and the form in which their results are stored."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from sqlalchemy import update
from sqlalchemy.orm import Session

import lanewise
from lanewise import Plan, PlanError
from lanewise_backend.errors import ConflictError
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.cache import SCORING_SETTINGS, open_study
from lanewise_backend.store.tables import Json, Scenario, StudyRecord

if TYPE_CHECKING:
    from lanewise import Score


def describe_score(score: "Score") -> Json:
    amounts = ("cost", "signal_cost", "baseline", "score", "gain")
    return {
        "projects": list(score.projects),
        "signals": list(score.signals),
        **{name: float(getattr(score, name)) for name in amounts},
        "headline": asdict(score.headline),
    }


def store_scenario(
    session: Session,
    record: StudyRecord,
    plan: Plan,
    *,
    queue: Queue,
    name: str | None,
    settings: Json,
    optimize: Json | None,
) -> Scenario:
    """Commit a scored plan or, with `optimize`, a queued job that starts from that plan."""
    study = open_study(session, record, settings)
    scenario = Scenario(
        study_id=record.id,
        study_version=record.version,
        settings={key: getattr(study.settings, key) for key in SCORING_SETTINGS},
        optimize=optimize,
        jobs=[],
    )
    if optimize is None or plan != Plan():
        scenario.result = describe_score(lanewise.score(study, plan.projects, plan.signals))
    if optimize is None:
        scenario.name = name or "Proposal"
    else:
        _check_optimize(study, optimize)
        scenario.name = name or f"Best plan for {optimize['budget']:,.10g} {_name_unit(study)}"
        start = asdict(plan) if scenario.result else None
        arguments = {"settings": scenario.settings, "optimize": optimize, "start": start}
        scenario.result = None  # the starting plan may be over the budget
        queue.add("plan", arguments, study=record, scenario=scenario)
    session.add(scenario)
    session.commit()
    return scenario


def change_scenario(session: Session, scenario: Scenario, *, revision: int, name: str) -> None:
    """Commit an edit, unless another was made since `revision`."""
    changed = session.scalar(
        update(Scenario)
        .where(Scenario.id == scenario.id, Scenario.revision == revision)
        .values(name=name, revision=revision + 1)
        .returning(Scenario.id)
    )
    if not changed:
        raise ConflictError(
            "Someone changed this scenario after you opened it. Reload it, then make your change."
        )
    session.commit()
    session.refresh(scenario)


def _name_unit(study: lanewise.Study) -> str:
    return study.settings.cost_unit.replace("\0", "")[:100]


def _check_optimize(study: lanewise.Study, optimize: Json) -> None:
    from lanewise.optimize import check_request

    if optimize["method"] not in lanewise.METHODS:
        methods = ", ".join(lanewise.METHODS)
        raise PlanError(f"'method' is {optimize['method']!r}. Use one of: {methods}.")
    check_request(study, **{k: optimize[k] for k in ("budget", "signal_budget", "keep", "avoid")})
