"""`lanewise serve` and `lanewise worker` as real processes."""

import socket
import subprocess

import httpx
import psutil
import pytest

import lanewise
from lanewise_backend.config import read_config
from lanewise_backend.errors import SetupError
from lanewise_backend.server import run_server
from tests.backend.towns import make_village, read_files, zip_files
from tests.services import LANEWISE, Worker, find_free_port, wait_for


@pytest.fixture
def api(server):
    with httpx.Client(base_url=f"{server.url}/api/v1", timeout=180, trust_env=False) as client:
        yield client


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_search_outlives_a_killed_worker_and_a_killed_server(server, api):
    server.env["LANEWISE_JOB_LEASE_SECONDS"] = "3"
    server.start()
    (town,) = api.get("/studies").json()
    assert town["made_up"]
    study = f"/studies/{town['id']}"
    optimize = {"budget": town["suggested_budget"], "method": "search", "seconds": 3600}
    path = (
        f"{study}/scenarios/"
        + api.post(f"{study}/scenarios", json={"optimize": optimize}).json()["id"]
    )

    def read():
        return api.get(path).json()

    gain = wait_for(lambda: (read()["result"] or {}).get("gain"))
    server.find_worker().kill()
    wait_for(lambda: read()["job"]["attempts"] > 1)

    worker = server.find_worker()
    server.kill()
    wait_for(lambda: is_gone(worker))
    server.start()
    job = wait_for(lambda: (job := read()["job"])["state"] == "running" and job)
    api.post(f"{study}/jobs/{job['id']}/cancel")
    wait_for(lambda: read()["job"]["state"] == "cancelled")
    result = read()["result"]
    assert result["gain"] >= gain
    scored = api.post(f"{study}/score", json={"projects": result["projects"]}).json()
    assert scored["gain"] == pytest.approx(result["gain"])

    worker = server.find_worker()
    server.stop()
    assert is_gone(worker)
    assert "Traceback" not in server.log()


@pytest.mark.parametrize("deployment", ["server"], indirect=True)
def test_a_separate_worker_gets_a_job_that_redis_lost(
    deployment, server, api, redis_server, tmp_path
):
    lanewise.save(make_village(), tmp_path / "village")
    (tmp_path / "village.zip").write_bytes(zip_files(read_files(make_village())))
    server.start("--no-worker", "--load", tmp_path / "village", "--load", tmp_path / "village.zip")
    (village,) = api.get("/studies").json()
    scenarios = f"/studies/{village['id']}/scenarios"
    api.post(scenarios, json={"optimize": {"budget": 5, "method": "greedy"}})
    wait_for(redis_server.count_messages)
    redis_server.restart()
    worker = Worker(deployment)
    worker.env["LANEWISE_DATA_DIR"] = str(tmp_path / "another-machine")
    try:
        worker.start()
        wait_for(lambda: api.get(scenarios).json()[0]["job"]["state"] == "done")
    finally:
        worker.stop()
    assert api.get(scenarios).json()[0]["result"]["gain"] == 1400
    assert worker.process.returncode == 0


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_a_busy_port_is_a_sentence(deployment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [*LANEWISE, "serve", "--no-browser", "--port", str(port)]
        ended = subprocess.run(command, env=deployment.env, capture_output=True, text=True)
    assert ended.returncode == 1
    assert ended.stderr.startswith(f"Error: Port {port} is in use")


@pytest.mark.parametrize(
    ("variable", "url", "named"),
    [
        ("LANEWISE_DATABASE_URL", "nonsense:hunter2", "must look like postgresql://"),
        ("LANEWISE_DATABASE_URL", "postgres://me:hunter2@127.0.0.1:{}/db", "cannot be used"),
        ("LANEWISE_BROKER_URL", "nonsense:hunter2", "must look like redis://"),
    ],
)
def test_a_wrong_url_is_named_without_its_password(variable, url, named, tmp_path):
    config = read_config(data_dir=tmp_path, env={variable: url.format(find_free_port())})
    with pytest.raises(SetupError, match=named) as caught:
        run_server(config, port=0, studies=[], open_browser=False, with_worker=False)
    assert variable in str(caught.value)
    assert "hunter2" not in str(caught.value)
