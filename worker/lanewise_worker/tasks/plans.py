"""Finding plans."""

from lanewise.optimize import Progress
from lanewise.workbench import finding
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.jobs.briefs import UNCONDITIONAL, read_brief, vary_brief
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task


@task("plan")
def find_plan(attempt: Attempt) -> Json | FanOut:
    """Optimize. A later attempt starts from the best plan so far, with the time that is left."""
    asked = attempt.job.arguments
    is_shared = asked["optimize"].get("seeds", 1) > 1 or finding.name_conditions(_list_terms(asked))
    if is_shared and not attempt.job.parent_id:
        return _choose_run(attempt) if attempt.job.round else _share_runs(asked)
    done = attempt.fraction if attempt.best and asked["optimize"].get("seconds") else 0.0
    is_rival = not asked.get("for_price")

    def report(progress: Progress, best: Json | None) -> None:
        attempt.stage = progress.stage
        attempt.fraction = done + (1 - done) * progress.fraction
        attempt.best = best and _show(best, is_rival=is_rival)

    brief = read_brief(attempt.open_study(asked["settings"]), asked)
    earlier = attempt.best and attempt.best.get("free", attempt.best)
    found = finding.find_plan(brief, earlier=earlier, report=report, cancelled=attempt.stop.is_set)
    return _show(found, is_rival=is_rival)


def _show(found: Json, *, is_rival: bool) -> Json:
    """Wrap the plan that only prices the conditions, so that it is never taken for the best."""
    return found if is_rival else {"free": found}


def _list_terms(asked: Json) -> Json:
    return {**asked["optimize"], "areas": asked.get("areas")}


def _share_runs(asked: Json) -> FanOut:
    first, count = asked["optimize"]["seed"], asked["optimize"]["seeds"]
    runs = [vary_brief(asked, seed=first + run, seeds=1) for run in range(count)]
    if finding.name_conditions(_list_terms(asked)):
        runs.append({**vary_brief(runs[0], **UNCONDITIONAL), "areas": [], "for_price": True})
    children = [("plan", run) for run in runs]
    return FanOut(children, stage="Looking for the best plan", until=0.99, best_by="merit")


def _choose_run(attempt: Attempt) -> Json:
    outcomes = attempt.read_outcomes()
    rivals = [outcome for outcome in outcomes if "merit" in outcome]
    best = {**max(rivals, key=lambda rival: rival["merit"])}
    if len(rivals) > 1:
        best["seed_gains"] = [rival["gain"] for rival in rivals]
    if free := outcomes[-1].get("free"):
        best["price"] = finding.price_conditions(best, free, _list_terms(attempt.job.arguments))
    return best
