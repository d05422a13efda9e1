"""Converting the sums in stored work when its study's unit of cost changes.

Scenarios, curves and jobs hold bare numbers, so a budget of 30 lane-km would otherwise read as £30.
A scenario's rate is its own plan's new cost over its old one, so the plan still fits its budget.
Other work takes the rate of all projects together. Each says that it was converted.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.proposals.anchors.documents import Change
from lanewise.study.spatial.street_map import flag_high_stress, map_streets
from lanewise.words import write_cost
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work import curves, scenarios

Work = TypeVar("Work", Job, Scenario)
RANKING = "ranking"  # a kind of job
SUMS = ("cost", "costs", "budget", "budgets", "least", "most")  # a key's last word
# Signals have a budget of their own, and the others hold users' names or an import's options.
SKIPPED = ("signal_cost", "signal_budget", "group_weights", "places", "geometry", "options")


def convert_work(session: Session, record: StudyRecord, change: Change) -> None:
    """Put all of a study's work in its new unit, if it has one. The caller commits."""
    old, new = change.old.settings.cost_unit, change.new.settings.cost_unit
    if old == new:
        return
    jobs, saved = _lock(session, record, Job), _lock(session, record, Scenario)
    usual = _divide(_cost_lane_km(change.new), _cost_lane_km(change.old)) or 1.0
    rates = {
        scenario.id: _find_rate(scenario, change.for_limit(scenario.settings["max_lts"])) or usual
        for scenario in saved
    }
    for scenario in saved:
        rate = rates[scenario.id]
        said = _say_converted(old, new, rate, (scenario.optimize or {}).get("budget"))
        scenario.notes = f"{scenario.notes}\n\n{said}".strip()
        for field in ("proposal", "optimize", "result", "analyses", "adopted"):
            setattr(scenario, field, convert_sums(getattr(scenario, field), rate))
        scenario.revision += 1  # so that a page which still holds the old sums cannot save them
    owners = {job.id: job.scenario_id or "" for job in jobs}
    for job in jobs:
        rate = rates.get(owners.get(job.parent_id or job.id, ""), usual)
        if job.kind == RANKING:
            job.best = job.best and _convert_ranking(job.best, rate)
            continue
        job.arguments, job.best = convert_sums(job.arguments, rate), convert_sums(job.best, rate)
        if job.kind == curves.KIND and job.best:
            job.best = {**job.best, "sentence": _say_converted(old, new, rate)}
    session.flush()


def convert_sums(value: Any, rate: float, *, is_sum: bool = False) -> Any:
    """Return any JSON with its costs and budgets, at any depth, multiplied by `rate`."""
    if isinstance(value, list):
        return [convert_sums(item, rate, is_sum=is_sum) for item in value]
    if isinstance(value, dict):
        return {
            key: item
            if key in SKIPPED and not is_sum
            else convert_sums(item, rate, is_sum=is_sum or key.rsplit("_", 1)[-1] in SUMS)
            for key, item in value.items()
        }
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(f"{value * rate:.12g}") if is_sum and is_number else value


def _convert_ranking(ranking: Json, rate: float) -> Json:
    """A ranking states its own unit of cost. Only its searches' budgets are in the study's."""
    search = [row | convert_sums({"budget": row["budget"]}, rate) for row in ranking["search"]]
    return {**ranking, "search": search}


def _lock(session: Session, record: StudyRecord, table: type[Work]) -> Sequence[Work]:
    own = select(table).where(table.study_id == record.id).with_for_update(of=table)
    return session.scalars(own.execution_options(populate_existing=True)).unique().all()


def _find_rate(scenario: Scenario, change: Change) -> float | None:
    if not change.keeps_ids:
        return None
    chosen = (scenarios.read_result(scenario) or {}).get("projects", [])
    new, old = (
        float(each.projects["cost"][each.projects["project"].isin(chosen)].sum())
        for each in (change.new, change.old)
    )
    return _divide(new, old)


def _cost_lane_km(study: Study) -> float:
    is_due = flag_high_stress(study) & (study.links["project"] != "").to_numpy()
    lane_km = float(map_streets(study).lane_km[is_due].sum())
    return _divide(float(study.projects["cost"].sum()), lane_km) or 0.0


def _divide(amount: float, by: float) -> float | None:
    return amount / by if amount > 0 and by > 0 else None


def _say_converted(old: str, new: str, rate: float, budget: float | None = None) -> str:
    had = f", with a budget of {write_cost(budget, old)}" if budget else ""
    sums = (1, rate) if rate >= 1 else (1 / rate, 1)
    return (
        f"This was worked out while costs were in {old}{had}. Its sums were converted, at "
        f"{write_cost(sums[1], new)} for {write_cost(sums[0], old)}."
    )
