"""Ranges and odds. Each holds for one `subject`: some plans, on one version of a study.

A scenario keeps its range among its analyses. The odds between scenarios are kept as their job.
"""

import hashlib
import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from lanewise import LanewiseError, StudyError
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.analysis.uncertainty.wording import say_comparison
from lanewise_backend.jobs import records
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work import scenarios
from lanewise_backend.work.scenarios import SENSITIVITY

ODDS = "odds"
NEEDS_FACTS = (
    "This study has ratings, but not the speeds and volumes behind them, so nothing can be varied. "
    "Update it with its street file."
)


def require_facts(study: StudyRecord) -> None:
    if not study.summary.get("has_facts"):
        raise StudyError(NEEDS_FACTS)


def read_range(scenario: Scenario, study: StudyRecord) -> Json:
    """Return the newest range that a scenario has, and how the work on a current one stands."""
    subject = _pose(study, [scenario])["subject"] if has_plan(scenario) else None
    job, found = scenarios.find_job(scenario, SENSITIVITY), scenario.analyses.get(SENSITIVITY)
    if job and job.arguments["subject"] != subject:
        job = None
    if job:
        found = job.best or job.arguments["earlier"]
    is_current = bool(found and found["for"] == subject)
    return {
        "scenario": scenario.id,
        "state": tell_state(job, is_done=bool(found and is_current and found["is_whole"])),
        "out_of_date": bool(found) and not is_current,
        "job": job,
        "result": found,
    }


def ask_for_range(queue: Queue, study: StudyRecord, scenario: Scenario, options: Json) -> None:
    """Queue the job, unless this very range is there or on its way."""
    require_facts(study)
    asked, now = _pose(study, [scenario]) | {"options": options}, read_range(scenario, study)
    job, earlier = now["job"], now["result"]
    is_asked = now["state"] in ("working", "done")
    if is_asked and (job.arguments if job else earlier)["options"] == options:
        return
    if running := scenarios.find_job(scenario, SENSITIVITY):
        records.cancel_job(queue.session, running.id)
    asked["earlier"] = earlier
    queue.add(SENSITIVITY, asked, study=study, scenario=scenario, analysis=SENSITIVITY)


def follow_answers(
    queue: Queue, study: StudyRecord, scenario: Scenario, answered: Collection[str]
) -> None:
    """Bring a scenario up to date with answers that are saved. If that fails, it says so itself."""
    session, options = queue.session, asdict(RangeOptions())
    session.refresh(scenario)
    if found := scenario.analyses.get(SENSITIVITY):
        # The other checks can be answered while the new list is made.
        left = [check for check in found["checks"] if check["id"] not in answered]
        records.save_outcome(session, scenario.id, SENSITIVITY, found | {"checks": left})
        session.commit()
        session.refresh(scenario)
        options = found["options"]
    with suppress(LanewiseError):
        scenarios.require_anchored(scenario, study)
        scenarios.rescore_scenario(session, scenario, study, is_edit=False)
        ask_for_range(queue, study, scenario, options)


def read_odds(session: Session, study: StudyRecord, compared: Sequence[Scenario]) -> Json:
    job = _find_odds(session, study, compared) if all(map(has_plan, compared)) else None
    names, found = {scenario.id: f"“{scenario.name}”" for scenario in compared}, job and job.best
    pairs = [
        pair
        | {
            "sentence": say_comparison(
                names[pair["ahead"]],
                names[pair["behind"]],
                pair["share"] if pair["clear"] else None,
            )
        }
        for pair in (found["comparisons"] if found else ())
    ]
    result = found | {"comparisons": pairs} if found else None
    return {"state": tell_state(job, is_done=False), "job": job, "result": result}


def ask_for_odds(queue: Queue, study: StudyRecord, compared: Sequence[Scenario]) -> None:
    require_facts(study)
    asked = _pose(study, compared)
    if read_odds(queue.session, study, compared)["state"] in ("due", "stopped"):
        own = (Job.study_id == study.id) & (Job.kind == ODDS)
        queue.session.execute(delete(Job).where(own, Job.study_version != study.version))
        queue.add(ODDS, asked, study=study)


def _find_odds(session: Session, study: StudyRecord, compared: Sequence[Scenario]) -> Job | None:
    is_same = Job.arguments["subject"].as_string() == _pose(study, compared)["subject"]
    query = select(Job).where(Job.study_id == study.id, Job.kind == ODDS, is_same)
    return session.scalar(query.order_by(Job.created_at.desc()).limit(1))


def tell_state(job: Job | None, *, is_done: bool) -> str:
    if job is None:
        return "done" if is_done else "due"
    return "working" if not job.ended_at else "done" if job.state == "done" else "stopped"


def has_plan(scenario: Scenario) -> bool:
    job = scenarios.find_job(scenario)
    return bool(scenario.result) and not (job and not job.ended_at)


def _pose(study: StudyRecord, compared: Sequence[Scenario]) -> Json:
    """Return a job's arguments. As in a comparison, the first scenario's settings serve for all."""
    settings = compared[0].settings
    plans = [asdict(scenarios.read_plan(scenario, final=True)) for scenario in compared]
    limits = [scenario.settings["max_lts"] for scenario in compared]
    # A lone plan is nameless, so that a copy of its scenario has the same subject.
    names = [scenario.id for scenario in compared] if len(compared) > 1 else ["Plan"]
    asked = {
        "settings": settings,
        "plans": dict(zip(names, plans, strict=True)),
        "made_for": dict(zip(names, limits, strict=True)),
    }
    return asked | {"subject": digest_subject(study, asked)}


def digest_subject(study: StudyRecord, asked: object) -> str:
    return hashlib.sha256(json.dumps([study.version, asked], sort_keys=True).encode()).hexdigest()
