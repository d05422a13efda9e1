"""Faults on the deployment of docker-compose.yml: real PostGIS, Redis, the API and two workers.

A trigger in the database records every ending of a job, so that one ending twice would show.
"""

import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.server.compose import FILE, Cluster
from tests.server.office import PASSWORD, create
from tests.services import wait_for

pytestmark = [pytest.mark.xdist_group("cluster"), pytest.mark.slow]

ENDLESS = {"method": "search", "seconds": 3600}  # see forking.py
QUICK = {"method": "greedy"}
RECORD_ENDINGS = """
    CREATE TABLE endings (job text, state text);
    CREATE FUNCTION record_ending() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN INSERT INTO endings VALUES (NEW.id, NEW.state); RETURN NULL; END $$;
    CREATE TRIGGER record_ending AFTER UPDATE OF state ON jobs FOR EACH ROW
        WHEN (OLD.ended_at IS NOT NULL OR NEW.state NOT IN ('queued', 'running'))
        EXECUTE FUNCTION record_ending();
"""


@pytest.fixture(scope="module")
def cluster(postgres, redis_server, tmp_path_factory):
    brief = {"LANEWISE_JOB_LEASE_SECONDS": "4", "LANEWISE_VISIBILITY_SECONDS": "1"}
    cluster = Cluster(tmp_path_factory.mktemp("cluster"), postgres, LANEWISE_THREADS="1", **brief)
    try:
        with cluster.start() as cluster.client:
            cluster.query(RECORD_ENDINGS)
            (cluster.town,) = cluster.client.get("/studies").json()
            yield cluster
    finally:
        cluster.stop()


@pytest.fixture(autouse=True)
def each_job_ends_once(cluster):
    revive_workers(cluster)
    yield
    stuck = cluster.query("SELECT id FROM jobs WHERE ended_at IS NULL")
    for (job,) in stuck:
        cluster.client.post(f"/studies/{cluster.town['id']}/jobs/{job}/cancel")
    assert stuck == []
    ended = cluster.query("SELECT id, state FROM jobs")
    assert sorted(cluster.query("SELECT * FROM endings")) == sorted(ended)


def revive_workers(cluster):
    dead = [w for w in cluster.workers if not w.process or w.process.poll() is not None]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda worker: worker.start(), dead))


def find_workers(cluster, job_id):
    """Return the worker of each attempt at a job, in order, from the workers' own logs."""
    starts = [
        (line["time"], number)
        for number, worker in enumerate(cluster.workers)
        for line in worker.read_log()
        if line["message"] == "Job started" and line["job"] == job_id
    ]
    return [cluster.workers[number] for _, number in sorted(starts)]


def tell_redis(cluster, *command):
    return cluster.broker.run("redis-cli", "-p", "6379", *command, check=True).stdout.strip()


class Search:
    """A scenario that is being planned."""

    def __init__(self, cluster, **optimize):
        self.cluster, self.client = cluster, cluster.client
        self.study = f"/studies/{cluster.town['id']}"
        asked = {"optimize": {"budget": cluster.town["suggested_budget"], **optimize}}
        scenario = create(self.client, f"{self.study}/scenarios", json=asked)
        self.path, self.id = f"{self.study}/scenarios/{scenario['id']}", scenario["job"]["id"]

    def read(self):
        reply = wait_for(lambda: (got := self.client.get(self.path)).status_code != 503 and got)
        scenario = reply.raise_for_status().json()
        assert "fault of its own" not in (scenario["job"]["error"] or ""), "see the workers' logs"
        return scenario

    def wait_for_gain(self):
        return wait_for(lambda: (self.read()["result"] or {}).get("gain"))

    def wait_for_worker(self, attempt=1):
        return wait_for(lambda: find_workers(self.cluster, self.id)[attempt - 1 :])[0]

    def wait_for_end(self, state):
        ended = wait_for(lambda: (now := self.read())["job"]["ended_at"] and now)
        assert ended["job"]["state"] == state, ended["job"]
        return ended

    def cancel(self, *, at_least):
        """Check that the plan kept is as good as one seen before, and scores what it says."""
        create(self.client, f"{self.study}/jobs/{self.id}/cancel")
        result = self.wait_for_end("cancelled")["result"]
        scored = create(self.client, f"{self.study}/score", json={"projects": result["projects"]})
        assert scored["gain"] == pytest.approx(result["gain"])
        assert result["gain"] >= at_least
        return result


def test_health_checks_pass_and_logs_are_json_without_secrets(cluster):
    health = cluster.client.get("/health")
    assert (health.json()["status"], health.json()["workers"]) == ("ok", 2)
    for container in (cluster.broker, cluster.api, *cluster.workers):
        assert container.is_healthy()
    assert not cluster.add("worker").is_healthy()
    (line,) = [
        line
        for line in cluster.api.read_log()
        if line.get("request") == health.headers["x-request-id"]
    ]
    assert (line["path"], line["status"], line["user"]) == ("/api/v1/health", 200, "admin")
    logs = "".join(container.log() for container in (cluster.api, *cluster.workers))
    token = cluster.client.headers["Authorization"].split()[1]
    assert not any(secret in logs for secret in (PASSWORD, token, *cluster.secrets.values()))


def test_the_manuals_rest_examples_run(cluster, tmp_path):
    manual = FILE.with_name("docs").joinpath("rest.md").read_text(encoding="utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", manual, flags=re.S))
    token = cluster.client.headers["Authorization"].split()[1]
    env = {**os.environ, "LANEWISE_URL": cluster.url, "LANEWISE_TOKEN": token, "no_proxy": "*"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=env, cwd=tmp_path)
    assert b"100% Done" in printed
    assert (tmp_path / "plan.gpkg").read_bytes().startswith(b"SQLite")


def test_seeds_spread_over_workers_and_scoring_does_not_wait_for_them(cluster):
    search = Search(cluster, seeds=3, **ENDLESS)
    running = f"SELECT id FROM jobs WHERE parent_id = '{search.id}' AND best IS NOT NULL"
    children = wait_for(lambda: len(found := cluster.query(running)) == 2 and found)
    assert {find_workers(cluster, child)[0] for (child,) in children} == set(cluster.workers)
    assert create(cluster.client, f"{search.study}/score", json={})["score"] > 0
    search.cancel(at_least=search.wait_for_gain())


def test_a_curves_budgets_spread_over_workers(cluster):
    curves = f"/studies/{cluster.town['id']}/curves"
    asked = {"max_budget": cluster.town["suggested_budget"], "steps": 3, "seconds": 1}
    curve = create(cluster.client, curves, json=asked)["id"]
    wait_for(lambda: cluster.client.get(f"{curves}/{curve}").json()["job"]["ended_at"])
    drawn = cluster.client.get(f"{curves}/{curve}").json()
    assert (drawn["job"]["state"], len(drawn["points"])) == ("done", 3)
    children = cluster.query(f"SELECT id FROM jobs WHERE parent_id = '{curve}'")
    assert {find_workers(cluster, child)[0] for (child,) in children} == set(cluster.workers)


def test_a_job_that_outlasts_the_visibility_timeout_runs_once(cluster):
    search = Search(cluster, **ENDLESS)
    gain = search.wait_for_gain()
    (idle,) = set(cluster.workers) - {search.wait_for_worker()}
    time.sleep(2)  # until the message is overdue
    idle.restart()  # a worker looks for overdue messages as it starts, and then only rarely
    wait_for(lambda: any(line.get("passed_over") == search.id for line in idle.read_log()))
    search.cancel(at_least=gain)
    assert len(find_workers(cluster, search.id)) == 1


@pytest.mark.parametrize("fault", ["emptied", "restarted"])
def test_jobs_outlive_redis(cluster, fault):
    running = [Search(cluster, **ENDLESS) for _ in cluster.workers]
    gains = [search.wait_for_gain() for search in running]
    waiting = [Search(cluster, **QUICK)]
    wait_for(lambda: tell_redis(cluster, "llen", "lanewise") != "0")
    if fault == "emptied":
        tell_redis(cluster, "flushall")
    else:
        cluster.broker.kill()
        assert cluster.client.get("/health").json()["broker"] is False
        waiting.append(Search(cluster, **QUICK))
        cluster.start_broker()
    for search, gain in zip(running, gains, strict=True):
        search.cancel(at_least=gain)
    for search in waiting:
        assert search.wait_for_end("done")["result"]["gain"] > 0
    assert all(len(find_workers(cluster, search.id)) == 1 for search in running + waiting)


def test_a_job_outlives_dropped_database_connections(cluster):
    search = Search(cluster, method="search", seconds=3)
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    drops = 0
    while not cluster.query(f"SELECT ended_at FROM jobs WHERE id = '{search.id}'")[0][0]:
        drops += len(cluster.query(f"SELECT pg_terminate_backend(pid) {others}"))
        assert cluster.client.get(search.path).status_code in (200, 503)
        time.sleep(0.3)
    assert drops > 5
    assert search.wait_for_end("done")["result"]["gain"] > 0


def test_a_job_outlives_a_database_that_is_down_for_longer_than_its_lease(cluster):
    search = Search(cluster, **ENDLESS)
    gain = search.wait_for_gain()
    cluster.postgres.stop()
    try:
        assert cluster.client.get(search.path).status_code == 503
        assert not cluster.api.is_healthy()
        time.sleep(4.5)
    finally:
        cluster.postgres.start()
    Search(cluster, **QUICK).wait_for_end("done")
    search.cancel(at_least=gain)
    assert len(find_workers(cluster, search.id)) == 1


def test_jobs_and_tokens_outlive_the_api(cluster):
    endless, brief = Search(cluster, **ENDLESS), Search(cluster, method="search", seconds=1)
    gain = endless.wait_for_gain()
    last = Search(cluster, **QUICK)
    cluster.api.kill()
    with pytest.raises(httpx.TransportError):
        cluster.client.get("/health")
    cluster.api.start()
    for search in (brief, last):
        search.wait_for_end("done")
    endless.cancel(at_least=gain)
    assert all(len(find_workers(cluster, job.id)) == 1 for job in (endless, brief, last))


@pytest.mark.skipif(os.name == "nt", reason="needs SIGSTOP")
def test_a_frozen_worker_that_wakes_cannot_end_the_job_again(cluster):
    search = Search(cluster, **ENDLESS)
    gain, frozen = search.wait_for_gain(), search.wait_for_worker()
    frozen.process.send_signal(signal.SIGSTOP)
    try:
        search.wait_for_worker(2)
        kept = search.cancel(at_least=gain)
    finally:
        frozen.process.send_signal(signal.SIGCONT)
    wait_for(lambda: any(e.get("job") == search.id and "state" in e for e in frozen.read_log()))
    assert search.read()["result"] == kept


def test_a_killed_workers_search_resumes_from_its_best_plan(cluster):
    search = Search(cluster, method="search", seconds=4)
    gain = search.wait_for_gain()
    search.wait_for_worker().kill()
    while not (seen := search.read())["job"]["ended_at"]:
        assert seen["result"]["gain"] >= gain
        time.sleep(0.1)
    assert search.wait_for_end("done")["result"]["gain"] >= gain
    assert set(find_workers(cluster, search.id)) == set(cluster.workers)


def test_a_job_that_keeps_killing_workers_is_given_up(cluster):
    search = Search(cluster, **ENDLESS)
    gain = search.wait_for_gain()
    for attempt in (1, 2, 3):
        search.wait_for_worker(attempt).kill()
        if attempt > 1:
            revive_workers(cluster)
    ended = search.wait_for_end("failed")
    assert "stopped 3 times" in ended["job"]["error"]
    assert ended["result"]["gain"] >= gain
    assert len(find_workers(cluster, search.id)) == 3


def test_a_kind_of_job_that_workers_do_not_know_fails_with_a_reason(cluster):
    copied = "created_at, arguments, stage, fraction, cancel_requested, round, position"
    first = Search(cluster, **QUICK)
    first.wait_for_end("done")
    cluster.query(
        f"INSERT INTO jobs (id, kind, state, attempts, {copied}) "
        f"SELECT 'new', 'of a later release', 'queued', 0, {copied} "
        f"FROM jobs WHERE id = '{first.id}'"
    )
    error = wait_for(lambda: cluster.query("SELECT error FROM jobs WHERE id = 'new'")[0][0])
    assert "same release" in error


def test_stopped_workers_hand_back_their_job_and_health_says_so(cluster):
    search = Search(cluster, **ENDLESS)
    gain = search.wait_for_gain()
    for worker, name in zip(cluster.workers, ("SIGTERM", "SIGHUP"), strict=True):
        worker.stop_signal = getattr(signal, name, signal.SIGTERM)
        worker.stop()
        assert worker.process.returncode == 0
    wait_for(lambda: cluster.client.get("/health").json()["workers"] == 0)
    health, job = cluster.client.get("/health").json(), search.read()["job"]
    assert (health["status"], health["gpu_workers"]) == ("degraded", 0)
    assert (job["state"], job["attempts"]) == ("queued", 0)
    search.cancel(at_least=gain)
    gpu = cluster.add("gpu-worker")
    gpu.env["CUDA_VISIBLE_DEVICES"] = ""
    gpu.start()
    wait_for(lambda: cluster.client.get("/health").json()["workers"] == 1)
    assert cluster.client.get("/health").json()["gpu_workers"] == 0
    gpu.stop()
