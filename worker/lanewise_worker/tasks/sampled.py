"""The steps before a sampled model is solved: random plans, features, then samples.

Each stores what it makes. A step whose result is stored already is skipped.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

from lanewise.learn.followers import StoppedError
from lanewise.learn.learner import Learner
from lanewise.optimize.augmented import SAMPLED_METHODS, Sampling
from lanewise.optimize.augmented.cycling import open_learner
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.jobs.briefs import read_brief, vary_brief
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.learned import LearnedStore
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task

MOST_SIMULATION_JOBS = 8


@dataclass(frozen=True)
class _Request:
    arguments: Json
    method: str
    sampling: Sampling
    learner: Learner

    @property
    def size(self) -> int:
        return self.sampling.count_sampled(self.method, len(self.learner.weights))

    def list_ks(self) -> list[int]:
        return self.sampling.list_ks(self.method, self.learner)


def open_store(attempt: Attempt) -> LearnedStore:
    return LearnedStore(attempt.sessions, attempt.job.study_id)


def prepare_samples(attempt: Attempt) -> FanOut | None:
    """Return the next jobs that a plan job must wait for, or None when it can go on."""
    done = attempt.memo.get("prepared", 0) if attempt.job.round else 0
    has_moved_on = attempt.job.round > 0 and not done
    if attempt.job.arguments["optimize"].get("method") not in SAMPLED_METHODS or has_moved_on:
        return None
    steps = (
        (_list_simulations, "Trying random plans", 0.2),
        (_list_embeddings, "Learning which trips are alike", 0.45),
        (_list_samplings, "Choosing trips", 0.5),
    )
    if done == len(steps):
        return None
    try:
        request = _read_request(attempt, shows_fraction=False)
        for number, (list_jobs, stage, until) in list(enumerate(steps, 1))[done:]:
            if len(request.learner.weights) and (jobs := list_jobs(request)):
                return FanOut(jobs, stage=stage, until=until, memo={"prepared": number})
    except StoppedError:
        pass
    return None


def split_repeats(arguments: Json) -> list[Json]:
    """Return a request for each repeated sample. They share the time, as they would in one job."""
    optimize = arguments["optimize"]
    if (count := optimize.get("repeats") or 1) == 1:
        return [arguments]
    seconds = optimize.get("seconds") and optimize["seconds"] / count
    return [
        vary_brief(arguments, seed=optimize["seed"] + done, repeats=1, seconds=seconds)
        for done in range(count)
    ]


@task("simulate")
def simulate_plans(attempt: Attempt) -> Json:
    batches = attempt.job.arguments["batches"]
    return _work(attempt, lambda request: request.learner.simulate(batches))


@task("embed", queue="gpu")
def embed_trips(attempt: Attempt) -> Json:
    return _work(attempt, lambda request: (request.learner.features, request.list_ks()))


@task("sample", queue="gpu")
def sample_trips(attempt: Attempt) -> Json:
    def draw(request: _Request) -> None:
        asked, sampler = request.arguments, request.sampling.chosen_sampler
        request.learner.draw_sample(sampler, request.size, k=asked["k"], seed=asked["seed"])

    return _work(attempt, draw)


def _list_simulations(request: _Request) -> list[tuple[str, Json]]:
    missing = request.learner.list_missing_batches()
    count = min(len(missing), MOST_SIMULATION_JOBS)
    return [("simulate", {**request.arguments, "batches": missing[i::count]}) for i in range(count)]


def _list_embeddings(request: _Request) -> list[tuple[str, Json]]:
    return [] if request.learner.has_features() else [("embed", request.arguments)]


def _list_samplings(request: _Request) -> list[tuple[str, Json]]:
    optimize, sampler = request.arguments["optimize"], request.sampling.chosen_sampler
    count = len(request.sampling.list_seeds(0)) + optimize.get("seeds", 1) - 1
    return [
        ("sample", {**request.arguments, "k": k, "seed": seed})
        for k in request.list_ks()
        for seed in range(optimize["seed"], optimize["seed"] + count)
        if not request.learner.has_sample(sampler, request.size, k=k, seed=seed)
    ]


def _work(attempt: Attempt, step: Callable[[_Request], object]) -> Json:
    try:
        step(_read_request(attempt, shows_fraction=True))
    except StoppedError:
        return {"stored": False}
    return {"stored": True}


def _read_request(attempt: Attempt, *, shows_fraction: bool) -> _Request:
    def report(stage: str, fraction: float) -> None:
        if attempt.stop.is_set():
            raise StoppedError
        attempt.stage = stage
        if shows_fraction:  # of several stages, so it must not fall back or reach the end
            attempt.fraction = max(attempt.fraction, 0.9 * fraction)

    arguments = attempt.job.arguments
    optimize = arguments["optimize"]
    problem = read_brief(attempt.open_study(arguments["settings"]), arguments).pose()
    sampling = Sampling(**{field.name: optimize.get(field.name) for field in fields(Sampling)})
    _, learner = open_learner(problem, sampling, open_store(attempt), report)
    return _Request(arguments, optimize["method"], sampling, learner)
