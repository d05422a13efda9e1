"""Imports by place name, as workers and the command run them."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from sqlalchemy import update
from typer.testing import CliRunner

from lanewise_backend.cli import app
from lanewise_backend.config import read_config
from lanewise_backend.jobs.attempt import run_job
from lanewise_backend.openstreetmap import nominatim, overpass
from lanewise_backend.store.leases import hold_lease, open_leases
from lanewise_backend.store.tables import WorkerRecord
from lanewise_worker.tasks.imports import run_import
from tests.backend.api.data.test_imports import config, embedded, finish  # noqa: F401
from tests.ingest import maps, mocks
from tests.ingest.mocks import mock_service  # noqa: F401
from tests.services import wait_for

RECTANGLE = {"rectangle": [8.99, 49.99, 9.03, 50.02]}


@pytest.fixture
def service(mock_service):  # noqa: F811
    return mock_service


def start_import(client):
    return client.post("/imports", json=RECTANGLE).json()["job"]["id"]


def read_job(client, job_id):
    return client.get(f"/imports/{job_id}").json()["job"]


def test_workers_query_one_at_a_time_and_can_be_cancelled_while_waiting(client, sessions, service):
    service.may_answer.clear()
    first, second, third = jobs = [start_import(client) for _ in range(3)]
    with ThreadPoolExecutor(3) as workers:
        try:
            for job_id in jobs:
                workers.submit(run_job, sessions, job_id, run_import)
                wait_for(lambda: service.requests, seconds=30)
            for job_id in (second, third):
                wait_for(lambda at=job_id: "another" in read_job(client, at)["stage"], seconds=30)
            assert client.get("/health").json()["workers"] == 0
            client.post(f"/jobs/{third}/cancel")
            wait_for(lambda: read_job(client, third)["state"] == "cancelled", seconds=30)
            assert len(service.requests) == 1
        finally:
            service.may_answer.set()
    assert [read_job(client, job_id)["state"] for job_id in (first, second)] == ["done", "done"]
    assert len(service.requests) == 2


def test_a_lease_lasts_while_it_is_renewed_and_passes_on_when_its_holder_dies(sessions):
    until = time.monotonic() + 1.5

    def give_up():
        if time.monotonic() > until:
            raise TimeoutError

    with hold_lease(sessions, "x", 1, pytest.fail):
        with pytest.raises(TimeoutError), hold_lease(sessions, "x", 1, give_up):
            pass
        with sessions.begin() as session:  # as if a process that has since died held it
            session.execute(update(WorkerRecord).values(queue="another token"))
    waited = Event()
    with hold_lease(sessions, "x", 1, waited.set):
        assert waited.is_set()


@embedded
@pytest.mark.parametrize("has_app", [True, False])
def test_the_command_waits_its_turn(config, service, tmp_path, monkeypatch, has_app):  # noqa: F811
    monkeypatch.setenv("LANEWISE_DATA_DIR", str(config.data_dir if has_app else tmp_path / "none"))
    monkeypatch.setenv("LANEWISE_CACHE_DIR", str(tmp_path / "cache"))
    waiting = Event()

    def watch(sessions, name, seconds, _):
        return hold_lease(sessions, name, seconds, waiting.set)

    monkeypatch.setattr(overpass, "hold_lease", watch)
    arguments = ["import", "--bbox", "8.99,49.99,9.03,50.02", "--out", str(tmp_path / "out")]
    with ThreadPoolExecutor(1) as pool, open_leases(read_config()) as sessions:
        with overpass.take_turn(sessions, config, pytest.fail):
            command = pool.submit(CliRunner().invoke, app, arguments)
            assert waiting.wait(30) and not service.requests
        assert command.result().exit_code == 0
    assert len(service.requests) == 1
    assert (tmp_path / "cache" / "leases.sqlite").exists() != has_app
    assert not (tmp_path / "none").exists()


@embedded
def test_a_far_island_is_reported_and_the_islands_agree(
    client, sessions, service, monkeypatch, tmp_path
):
    monkeypatch.setattr(nominatim, "_found", {})
    town = mocks.describe_town()[1]
    islet = [maps.to_degrees(*point) for point in maps.draw_box(9e4, 9e4, 90_300, 90_300)[0]]
    town["geojson"] = {
        "type": "MultiPolygon",
        "coordinates": [town["geojson"]["coordinates"], [islet]],
    }
    service.script.append((200, {}, json.dumps([town]).encode()))
    [place] = client.get("/places", params={"words": "Gridley"}).json()
    study = f"/studies/{finish(client, sessions, place={'words': 'Gridley'})['study_id']}"
    report = client.get(f"{study}/import-report").json()
    assert report["warnings"] == [place["left_out"]] and "1 far-off part" in place["left_out"]
    assert report["figures"]["islands"] == client.get(f"{study}/islands").json()["count"] == 4

    monkeypatch.setenv("LANEWISE_DATA_DIR", str(tmp_path / "data"))
    out = str(tmp_path / "out")
    printed = CliRunner().invoke(app, ["import", "--place", "Gridley", "--out", out]).stdout
    assert f"CHECK BEFORE PLANNING:\n  Warning: {place['left_out']}" in printed
