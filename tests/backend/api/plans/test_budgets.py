"""Curves, phases, no-regret projects and fairness through the API and its jobs."""

import pytest
from sqlalchemy import select

from lanewise_backend.jobs.attempt import run_job
from lanewise_backend.store.tables import Job
from lanewise_worker.tasks.budgets import draw_curve, plan_point
from tests.backend.steps import ONE_DATABASE, call, optimize, upload, upload_wards
from tests.backend.working import work_off
from tests.proposals.towns import make_grid_town
from tests.reference import list_affordable, score_plainly

TOWN = make_grid_town()


def test_a_curve(client, village, sessions):
    queued = call(client, f"{village}/curves", max_budget=6, steps=4, iterations=20)
    assert (queued["budgets"], queued["points"]) == ([1.5, 3, 4.5, 6], [])
    work_off(sessions)
    [curve] = client.get(f"{village}/curves").json()
    assert curve["job"]["state"] == "done"
    assert [point["best"]["reach"] for point in curve["points"]] == [0, 100, 100, 140]
    assert client.delete(f"{village}/curves/{curve['id']}").status_code == 204
    assert client.get(f"{village}/curves/{curve['id']}").status_code == 404
    for asked in ({}, {"budgets": [0.5, 1]}, {"budgets": [1, 5], "keep": ["P"]}):
        assert client.post(f"{village}/curves", json=asked).status_code == 422


@ONE_DATABASE
def test_a_cancelled_curve_keeps_the_points_that_workers_had_reached(client, village, sessions):
    curve = call(client, f"{village}/curves", budgets=[5, 2], iterations=20)["id"]
    run_job(sessions, curve, draw_curve)
    with sessions() as session:
        shares = session.scalars(select(Job.id).where(Job.parent_id == curve).order_by("position"))
        first, _ = shares
    run_job(sessions, first, plan_point)
    call(client, f"{village}/jobs/{curve}/cancel")
    work_off(sessions)
    found = client.get(f"{village}/curves/{curve}").json()
    assert (found["job"]["state"], [p["budget"] for p in found["points"]]) == ("cancelled", [2])


@ONE_DATABASE
def test_several_workers_start_on_the_largest_budget(client, village, sessions):
    curve = call(client, f"{village}/curves", budgets=[2, 5, 3], iterations=20)["id"]
    run_job(sessions, curve, draw_curve, lambda: 2)
    with sessions() as session:
        shares = session.scalars(select(Job).where(Job.parent_id == curve).order_by("position"))
        assert [share.arguments["optimize"]["budget"] for share in shares] == [5, 3, 2]


def test_phases_are_kept_until_the_plan_changes(client, village, sessions):
    path = f"{village}/scenarios/{call(client, f'{village}/scenarios', projects=['P', 'Q'])['id']}"
    call(client, f"{path}/phases", budgets=[9])
    assert call(client, f"{path}/phases", budgets=[3, 3], first_year=2030)["phases"] is None
    work_off(sessions)
    found = client.get(path).json()
    years = [(year["year"], year["projects"], year["reach"]) for year in found["phases"]["years"]]
    assert years == [(2030, ["P"], 100), (2031, ["Q"], 140)]
    assert (found["job"], found["phases_job"]["state"]) == (None, "done")
    assert client.patch(path, json={"revision": 1, "plan": {}}).json()["phases"] is None
    assert client.post(f"{path}/phases", json={"budgets": [1]}).status_code == 422


@ONE_DATABASE
def test_no_regret_projects_match_brute_force(client, sessions):
    study = make_grid_town()
    study.zones["schools"] = [5, 5, 0, 0]
    town = upload(client, study)
    path = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=['N'])['id']}"
    asked = {"minutes": [5, 10], "opportunities": ["jobs", "schools"], "seeds": 2, "iterations": 20}
    call(client, f"{path}/no-regret", **asked)
    work_off(sessions)
    found, plans = client.get(path).json()["no_regret"], list_affordable({"S": 2, "N": 3}, 3)
    varied = [
        study.with_settings(minutes=m, opportunity=o) for o in ("jobs", "schools") for m in (5, 10)
    ]
    best = [max(plans, key=lambda plan, s=s: score_plainly(s, plan)) for s in varied]
    shares = {row["project"]: row["by_variant"] for row in found["projects"]}
    assert shares == {project: [project in plan for plan in best] for project in "SN"}
    assert found["plans"] == 8
    assert client.post(f"{path}/no-regret", json={"opportunities": ["cafes"]}).status_code == 422


def test_fairness_by_group_and_by_uploaded_areas(client):
    town = upload(client, TOWN)
    wards = upload_wards(client, town)
    assert (wards["name"], wards["areas"]) == ("wards", ["South", "North"])
    assert client.get(f"{town}/areas").json() == [wards]
    assert len(client.get(f"{town}/areas/{wards['id']}").json()["features"]) == 2
    assert client.get(f"{town}/groups").json()[0]["groups"] == ["east", "west"]
    east, west = call(client, f"{town}/fairness", projects=["S"], group="side")["groups"]
    own = (20 * 100 + 40 * 10_000) / 60, (10 * 1 + 30 * 1000) / 40
    assert (east["planned"], west["planned"]) == pytest.approx(
        (own[0] + 20 / 60, own[1] + 1000 / 40)
    )
    by_ward = {"projects": ["S"], "area_set": wards["id"], "threshold": 1001}
    south, north = call(client, f"{town}/fairness", **by_ward)["groups"]
    assert (south["below_planned"], north["below_planned"]) == pytest.approx((1, 3 / 7))
    assert client.delete(f"{town}/areas/{wards['id'][:4]}").status_code == 404
    assert client.delete(f"{town}/areas/{wards['id']}").status_code == 204
    assert client.post(f"{town}/fairness", json=by_ward).status_code == 404


@ONE_DATABASE
def test_limits_by_area_are_held_priced_or_explained(client, sessions):
    town = upload(client, TOWN)
    asked = {"budget": 3, "area_set": upload_wards(client, town)["id"]}
    south, north = (score_plainly(TOWN, [project]) for project in "SN")
    for limit in ({"area": "South", "least": 1.5}, {"area": "North", "most": 1}):
        result = optimize(client, sessions, town, **asked, area_limits=[limit])["result"]
        assert result["projects"] == ["S"]
        assert result["price"]["percent"] == pytest.approx(100 - 100 * south / north)
    both = [{"area": "South", "least": 1}, {"area": "North", "least": 1}]
    job = optimize(client, sessions, town, **asked, area_limits=both)["job"]
    assert (job["state"], "Lower the minimums" in job["error"]) == ("failed", True)
    plainly = {**asked, "area_limits": [{"area": "South", "least": 50}]}
    assert "South" in client.post(f"{town}/scenarios", json={"optimize": plainly}).json()["detail"]
