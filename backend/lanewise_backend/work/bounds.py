"""A found plan's bound. It holds for one `subject`: a request, on one version of a study.

A scenario keeps it among its analyses. Of several bounds for one subject, the lowest stands.
"""

from sqlalchemy.orm import Session

from lanewise.analysis.bounds import NOT_FOR_WEIGHTS, describe_bound
from lanewise.proposals.proposal import Proposal
from lanewise_backend.errors import ConflictError
from lanewise_backend.jobs import records
from lanewise_backend.jobs.briefs import write_brief
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json, Scenario, StudyRecord
from lanewise_backend.work import scenarios
from lanewise_backend.work.scenarios import BOUND
from lanewise_backend.work.sensitivity import digest_subject, has_plan, tell_state


def read_bound(scenario: Scenario, study: StudyRecord) -> Json:
    """Return what is proven about a scenario's plan, and how the work on it stands."""
    answer: Json = {"scenario": scenario.id, "job": None, "result": None, "reason": None}
    if reason := _explain_none(scenario, study):
        return answer | {"state": "unavailable", "reason": reason}
    result, subject = scenario.result or {}, _name_subject(scenario, study)
    job, stored = scenarios.find_job(scenario, BOUND), scenario.analyses.get(BOUND)
    job = job if job and job.arguments["subject"] == subject else None
    proofs = [result, stored] if stored and stored["for"] == subject else [result]
    if bounds := [proof["bound"] for proof in proofs if proof.get("bound") is not None]:
        unit = study.settings["cost_unit"]
        answer["result"] = describe_bound(min(bounds), result, unit, scenario.optimize)
    seconds = job.arguments["seconds"] if job else 0
    return answer | {"state": tell_state(job, is_done=bool(bounds)), "job": job, "seconds": seconds}


def ask_for_bound(queue: Queue, study: StudyRecord, scenario: Scenario, seconds: float) -> None:
    """Queue the job, unless the plan is proven best or a proof as long is there or on its way."""
    now = read_bound(scenario, study)
    if now["reason"]:
        raise ConflictError(now["reason"])
    found, is_asked = now["result"], now["state"] != "stopped" and now["seconds"] >= seconds
    if is_asked or (found and found["percent"] == 0):
        return
    arguments = _pose(queue.session, scenario, study)
    arguments |= {"seconds": seconds, "earlier": found and found["bound"]}
    if running := scenarios.find_job(scenario, BOUND):
        records.cancel_job(queue.session, running.id)
    queue.add(BOUND, arguments, study=study, scenario=scenario, analysis=BOUND)


def _explain_none(scenario: Scenario, study: StudyRecord) -> str | None:
    if not scenario.optimize:
        return "This plan was not found by a search. Improve it, and the new plan gets a bound."
    if not has_plan(scenario):
        return "A bound follows once the plan is found."
    if scenario.optimize.get("group_weights") or scenario.optimize.get("safety_weight"):
        return NOT_FOR_WEIGHTS
    if scenario.study_version != study.version:
        return "The study has changed. A bound follows once the plan is scored again."
    return None


def _name_subject(scenario: Scenario, study: StudyRecord) -> str:
    edits = (scenario.result or {}).get("edits", [])
    return digest_subject(study, [scenario.settings, scenario.optimize, edits])


def _pose(session: Session, scenario: Scenario, study: StudyRecord) -> Json:
    plan, result = scenarios.read_plan(scenario, final=True), scenario.result or {}
    asked = dict(scenario.optimize or {})
    # New prices may have taken the plan over its budget, and then its rivals may spend as much.
    spent = result["cost"] + result["sites"] * asked.get("site_cost", 0)
    asked["budget"] = max(asked["budget"], spent)
    opened = open_study(session, study, scenario.settings)
    return write_brief(session, study.id, opened, Proposal(edits=plan.edits), asked) | {
        "plan": {"projects": plan.projects, "signals": plan.signals},
        "subject": _name_subject(scenario, study),
    }
