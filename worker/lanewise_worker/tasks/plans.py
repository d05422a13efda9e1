"""Finding plans."""

from lanewise.analysis import finding, regions
from lanewise.analysis.bounds import prove_bound
from lanewise.optimize import Progress
from lanewise.proposals.proposal import read_proposal, score_proposal
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.jobs.briefs import UNCONDITIONAL, read_brief, read_request, vary_brief
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task
from lanewise_worker.tasks.sampled import open_store, prepare_samples, split_repeats

PLANNING_PARTS = "Planning each part of the region"


@task("plan")
def find_plan(attempt: Attempt) -> Json | FanOut:
    """Optimize here or, if there are several runs to make, on any workers."""
    if attempt.memo.get("sharing"):
        return _choose_run(attempt)
    if first := attempt.memo.get("first"):
        return _join_parts(attempt, first)
    if waiting := prepare_samples(attempt):
        return waiting
    runs = [] if attempt.job.parent_id else _list_runs(attempt.job.arguments)
    if len(runs) < 2:
        return _share_parts(attempt) or _run(attempt)
    return FanOut(
        [("plan", run) for run in runs],
        stage="Looking for the best plan",
        until=0.99,
        memo={"sharing": True},
        best_by="merit",
    )


@task("plan_part")
def plan_part(attempt: Attempt) -> Json:
    attempt.stage = PLANNING_PARTS
    return regions.solve_part(_open_brief(attempt), attempt.job.arguments, attempt.stop.is_set)


@task("bound")
def find_bound(attempt: Attempt) -> Json:
    """A bound that was cut short is true, but so loose that it is not kept."""

    def report(progress: Progress) -> None:
        attempt.stage, attempt.fraction = progress.stage, progress.fraction

    asked = attempt.job.arguments
    brief, plan = _open_brief(attempt), asked["plan"]
    bound = prove_bound(
        brief, read_proposal(plan), asked["seconds"], report=report, cancelled=attempt.stop.is_set
    )
    if attempt.stop.is_set():
        return {}
    return {"for": asked["subject"], "bound": min(bound, asked["earlier"] or bound)}


def _open_brief(attempt: Attempt) -> finding.Brief:
    asked = attempt.job.arguments
    return read_brief(attempt.open_study(asked["settings"]), asked)


def _share_parts(attempt: Attempt) -> FanOut | None:
    """A region's parts go to any workers. A lone worker plans them on its own cores."""
    if attempt.job.parent_id or attempt.best or (workers := attempt.count_workers()) < 2:
        return None

    def report(progress: Progress) -> None:
        attempt.stage, attempt.fraction = progress.stage, progress.fraction

    if not (
        shared := regions.share_region(_open_brief(attempt), workers, report, attempt.stop.is_set)
    ):
        return None
    parts, attempt.best = shared
    children = [("plan_part", attempt.job.arguments | part) for part in parts]
    return FanOut(children, stage=PLANNING_PARTS, until=0.99, memo={"first": attempt.best})


def _join_parts(attempt: Attempt, first: Json) -> Json:
    brief, workers = _open_brief(attempt), max(attempt.count_workers(), 1)
    found = regions.join_parts(brief, first, attempt.read_outcomes(), workers)
    return found | {"detour_share": score_proposal(brief.study, read_proposal(found)).detour_share}


def _run(attempt: Attempt) -> Json:
    """A later attempt starts from the best plan so far, with the time that is left."""
    asked, done = attempt.job.arguments, attempt.fraction

    def wrap(found: Json) -> Json:
        # A plan that only prices the conditions must never be taken for the best.
        return {"free": found} if asked.get("for_price") else found

    def report(progress: Progress, best: Json | None) -> None:
        attempt.stage, attempt.best = progress.stage, best and wrap(best)
        attempt.fraction = max(attempt.fraction, done + (1 - done) * progress.fraction)

    brief = _open_brief(attempt)
    earlier = attempt.best and attempt.best.get("free", attempt.best)
    found = finding.find_plan(
        brief,
        earlier=earlier,
        store=open_store(attempt),
        report=report,
        cancelled=attempt.stop.is_set,
    )
    if not asked.get("for_price"):
        found["detour_share"] = score_proposal(brief.study, read_proposal(found)).detour_share
    return wrap(found)


def _list_runs(asked: Json) -> list[Json]:
    """One for each seed or repeated sample, and one more to price any conditions."""
    first, count = asked["optimize"]["seed"], asked["optimize"].get("seeds", 1)
    seeded = [vary_brief(asked, seed=first + run, seeds=1) for run in range(count)]
    by_seed = {run["optimize"]["seed"]: run for each in seeded for run in split_repeats(each)}
    runs = list(by_seed.values())
    if finding.name_conditions(read_request(asked)):
        free = vary_brief(seeded[0], **UNCONDITIONAL, bound_seconds=None)
        runs.append({**free, "areas": [], "for_price": True})
    return runs


def _choose_run(attempt: Attempt) -> Json:
    outcomes = attempt.read_outcomes()
    rivals = [outcome for outcome in outcomes if "merit" in outcome]
    best = {**max(rivals, key=lambda rival: rival["merit"])}
    if len(rivals) > 1:
        best["seed_gains"] = [rival["gain"] for rival in rivals]
        best["bound"] = min((r["bound"] for r in rivals if r["bound"] is not None), default=None)
    if free := outcomes[-1].get("free"):
        best["price"] = finding.price_conditions(best, free, read_request(attempt.job.arguments))
    return best
