"""A found plan's bound through the REST API."""

import io

import openpyxl
import pytest

from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.working import work_off
from tests.optimize.test_one_budget import BUDGET, find_best, make_town

SEED = 13  # greedy misses the best plan here
pytestmark = ONE_DATABASE


@pytest.fixture
def town(client):
    return upload(client, make_town(SEED)[0])


def find(client, sessions, town, **optimize):
    asked = {"budget": BUDGET, "method": "greedy", **optimize}
    path = f"{town}/scenarios/{call(client, f'{town}/scenarios', optimize=asked)['id']}"
    assert client.post(f"{path}/bound").status_code == 409  # it is still being planned
    work_off(sessions)
    return path


def test_a_bound_is_proven_once_exported_and_lost_with_its_plan(client, sessions, town):
    plan = find(client, sessions, town)
    assert client.get(f"{plan}/bound").json()["state"] == "due"
    job = call(client, f"{plan}/bound")["job"]["id"]
    work_off(sessions)
    found, result = call(client, f"{plan}/bound"), client.get(plan).json()["result"]
    assert (found["state"], found["job"]["id"]) == ("done", job)
    best, proof = find_best(SEED), found["result"]
    assert proof["bound"] == pytest.approx(best)
    assert proof["percent"] == pytest.approx(100 * (best - result["score"]) / result["gain"])
    assert proof["percent"] > 0
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{plan}/export?format=xlsx").content))
    assert proof["sentence"] in [row[1] for row in workbook["summary"].values]

    longer = call(client, f"{plan}/bound", seconds=600)
    assert (longer["state"], longer["result"]) == ("working", proof)
    copy = call(client, f"{plan}/copy")["id"]
    assert client.get(f"{town}/scenarios/{copy}/bound").json()["result"] == proof
    assert client.patch(plan, json={"revision": 1, "plan": {}}).is_success
    after = client.get(f"{plan}/bound").json()
    assert (after["state"], after["result"]) == ("unavailable", None)
    assert client.get(f"{town}/jobs/{longer['job']['id']}").json()["state"] == "cancelled"


def test_a_proven_plan_needs_no_job_and_a_weighted_one_has_no_bound(client, sessions, town):
    proven = call(client, f"{find(client, sessions, town, method='exact')}/bound")
    assert (proven["state"], proven["job"], proven["result"]["percent"]) == ("done", None, 0)
    zone = make_town(SEED)[0].zones["zone"].iloc[0]
    weighted = find(client, sessions, town, group_weights={"zone": {zone: 2}})
    assert "extra weight" in client.get(f"{weighted}/bound").json()["reason"]
