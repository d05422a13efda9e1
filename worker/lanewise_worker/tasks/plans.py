"""Finding plans."""

import lanewise
from lanewise.optimize import Progress
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.store.scenarios import describe_score
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task


@task("plan")
def find_plan(attempt: Attempt) -> Json:
    """Optimize. A later attempt starts from the best plan so far, with the time that is left."""
    asked = attempt.job.arguments
    options, earlier = dict(asked["optimize"]), attempt.best
    start = earlier or asked["start"]
    spent = earlier["seconds"] if earlier else 0.0
    if earlier and options["seconds"]:
        options["seconds"] = max(options["seconds"] - spent, 1.0)
    done = attempt.fraction if earlier and options["seconds"] else 0.0

    def keep_better(score: lanewise.Score | None, seconds: float) -> Json | None:
        best = attempt.best
        if score and (best is None or score.score >= best["score"]):
            best = describe_score(score)
        return best and {**best, "seconds": spent + seconds}

    def report(progress: Progress) -> None:
        attempt.stage = progress.stage
        attempt.fraction = done + (1 - done) * progress.fraction
        attempt.best = keep_better(progress.best, progress.seconds)

    result = lanewise.plan(
        attempt.open_study(asked["settings"]),
        **options,
        start=lanewise.Plan(tuple(start["projects"]), tuple(start["signals"])) if start else None,
        progress=report,
        cancelled=attempt.stop.is_set,
    )
    ending = {name: getattr(result, name) for name in ("method", "bound", "stopped", "notes")}
    return {**(keep_better(result, result.seconds) or {}), **ending}
