"""Ranges and bounds use only the time that no other job wants."""

from threading import Event

import pytest

from lanewise_backend.errors import TooManyError
from lanewise_backend.jobs import records
from lanewise_backend.jobs.attempt import run_job
from lanewise_backend.jobs.dispatcher import Dispatcher
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.jobs.turns import Entry, share_workers
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.tables import Job, WorkerRecord


def test_a_range_waits_for_an_idle_worker_and_gives_way_to_a_plan(config, sessions, monkeypatch):
    sent = []
    sender = Dispatcher(config, sessions)
    monkeypatch.setattr(sender._celery, "send_task", lambda _, ids, **__: sent.extend(ids))
    monkeypatch.setattr(sender, "_count_messages", lambda _: 9)

    def ask(kind):
        with sessions() as session:
            return Queue(session, None, limit=2).add(kind, {}).id

    def take(job_id):
        with sessions.begin() as session:
            return records.claim_job(session, job_id)

    def carries_on(job):
        sender.dispatch()
        with sessions.begin() as session:
            return records.beat(session, job, {})

    with sessions.begin() as session:
        session.add(WorkerRecord(queue="default", kinds=[], heartbeat_at=Clock() + 3600))
    _, newer = ask("sensitivity"), ask("odds")
    with pytest.raises(TooManyError):
        ask("sensitivity")
    sender.dispatch()
    spare = take(newer)
    assert carries_on(spare)
    assert sent == [newer]

    plan = ask("plan")  # although the ranges have filled their own limit
    assert not carries_on(spare)
    search = take(plan)
    assert carries_on(search)
    assert sent == [newer, plan]

    with sessions.begin() as session:
        records.end_attempt(session, search, "done")
    sender.dispatch()
    assert sent == [newer, plan, newer]
    assert take(newer).attempts == 1


@pytest.mark.parametrize(
    ("workers", "running", "waiting", "started", "stopped"),
    [
        (1, [], ["bound"], ["bound"], []),
        (1, [], ["sensitivity", "bound"], ["sensitivity"], []),
        (1, ["bound"], ["plan"], [], ["bound"]),
        (1, ["bound"], ["sensitivity"], ["sensitivity"], ["bound"]),
        (2, ["sensitivity"], ["bound"], [], []),
        (2, ["plan"], ["bound"], ["bound"], []),
        (2, ["bound", "plan_draws"], ["plan"], [], ["bound"]),
        (2, ["bound"], ["plan"], [], []),
    ],
)
def test_a_bound_comes_last(workers, running, waiting, started, stopped):
    jobs = [Entry(k, k, None, k, k in running, None, None) for k in running + waiting]
    offered, in_the_way = share_workers(jobs, workers)
    assert [job.kind for job in offered if not job.is_running] == started
    assert [job.kind for job in in_the_way] == stopped


def test_a_worker_is_freed_from_a_step_that_cannot_stop(sessions):
    with sessions() as session:
        job = Queue(session, None, limit=1).add("bound", {}).id
    freed, outlasted = Event(), []

    def never_look(_):
        with sessions.begin() as session:
            records.interrupt_jobs(session, [job])
        outlasted.append(freed.wait(120))
        return {}

    run_job(sessions, job, never_look)
    assert not outlasted
    freed.set()
    with sessions() as session:
        assert session.get(Job, job).state == "queued"
