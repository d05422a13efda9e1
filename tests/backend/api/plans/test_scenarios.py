import pytest

from lanewise.analysis import finding
from lanewise_backend.jobs.attempt import release_running_jobs, run_job
from lanewise_worker.tasks.plans import find_plan
from tests.backend.steps import ONE_DATABASE, call, optimize, upload
from tests.backend.towns import list_files, make_village
from tests.backend.working import work_off
from tests.proposals.towns import make_grid_town
from tests.reference import list_affordable, make_random_study, score_plainly


def test_save_annotate_and_change(client, village):
    asked = {"projects": ["P"], "settings": {"opportunity": "schools"}}
    saved = client.post(f"{village}/scenarios", json=asked).json()
    path = f"{village}/scenarios/{saved['id']}"
    assert client.get(f"{village}/scenarios").json() == [saved]
    assert (saved["result"]["gain"], saved["study_version"], saved["job"]) == (10, 1, None)
    assert saved["settings"] == {**client.get(village).json()["settings"], "opportunity": "schools"}

    renamed = client.patch(path, json={"name": " Mine ", "notes": "a\nb", "revision": 1}).json()
    assert (renamed["name"], renamed["notes"], renamed["revision"]) == ("Mine", "a\nb", 2)
    assert client.patch(path, json={"plan": {}, "revision": 1}).status_code == 409
    for name in (" ", "a\0b", "x" * 201):
        assert client.patch(path, json={"name": name, "revision": 2}).status_code == 422
    assert client.get(path).json() == renamed

    changed = client.patch(path, json={"plan": {"projects": ["P", "Q"]}, "revision": 2}).json()
    assert (changed["name"], changed["result"]["gain"]) == ("Mine", 30)


def test_copy_delete_and_restore(client, village):
    saved = call(client, f"{village}/scenarios", projects=["P"], name="x" * 200, notes="Why")
    path = f"{village}/scenarios/{saved['id']}"
    copy = call(client, f"{path}/copy")
    assert (copy["name"][-8:], copy["notes"], copy["result"]) == (
        "x (copy)",
        "Why",
        saved["result"],
    )

    assert client.delete(path).status_code == 204
    assert client.get(path).status_code == 404
    assert client.get(f"{village}/scenarios").json() == [copy]
    assert [s["id"] for s in client.get(f"{village}/scenarios?deleted=true").json()] == [
        saved["id"]
    ]
    assert call(client, f"{path}/restore") == saved
    assert client.delete(f"{path}?forever=true").status_code == 204
    assert client.post(f"{path}/restore").status_code == 404


def test_optimize(client, village, sessions):
    reply = client.post(f"{village}/scenarios", json={"optimize": {"budget": 4, "seed": 7}})
    queued = reply.json()
    path = f"{village}/scenarios/{queued['id']}"
    assert (reply.status_code, queued["job"]["state"], queued["result"]) == (201, "queued", None)
    assert (queued["name"], queued["optimize"]["seed"]) == ("Best plan for 4 lane-km", 7)
    assert client.get(f"{village}/jobs").json() == [queued["job"]]
    assert client.patch(path, json={"plan": {}, "revision": 1}).status_code == 409
    assert client.post(f"{path}/improve", json={}).status_code == 409

    work_off(sessions)
    done = client.get(path).json()
    assert (done["job"]["state"], done["job"]["fraction"]) == ("done", 1)
    assert (done["result"]["projects"], done["result"]["gain"]) == (["P"], 1000)
    job = f"{village}/jobs/{done['job']['id']}"
    assert client.post(f"{job}/cancel").json() == client.get(job).json() == done["job"]
    drawn = client.patch(path, json={"plan": {}, "revision": 1}).json()
    assert (drawn["optimize"], drawn["job"], drawn["result"]["gain"]) == (None, None, 0)


@ONE_DATABASE
def test_a_request_that_cannot_be_met_is_refused_at_once(client, village):
    edits = [{"kind": "stress", "links": ["cd"], "lts": 1, "cost": 0.5}]
    for asked, named in [
        ({"budget": 1}, "budget"),
        ({"budget": 0.25}, "edits cost 0.5"),
        ({"budget": -1}, "optimize.budget"),
        ({"budget": 4, "keep": ["P", "Q"]}, "budget"),
        ({"budget": 4, "avoid": ["R"]}, "R"),
        ({"budget": 4, "method": "magic"}, "greedy"),
        ({"budget": 4, "solver": "magic"}, "highs"),
        ({"budget": 4, "method": "greedy", "sample": 0.5}, "sample"),
        ({"budget": 4, "group_weights": {"age": {"old": 2}}}, "age"),
        ({"budget": 4, "area_limits": [{"area": "North"}]}, "area_set"),
    ]:
        reply = client.post(f"{village}/scenarios", json={"optimize": asked, "edits": edits})
        assert reply.status_code == 422
        assert named in reply.json()["detail"]
    assert client.get(f"{village}/scenarios").json() == client.get(f"{village}/jobs").json() == []


def test_a_waiting_job_is_cancelled_at_once_and_only_through_its_own_study(client, village):
    scenario, binned = (call(client, f"{village}/scenarios", optimize={"budget": 4}) for _ in "ab")
    other = client.post("/studies", files=list_files(make_village("Other"))).json()["id"]
    cancel = f"jobs/{scenario['job']['id']}/cancel"
    assert client.get(f"/studies/{other}/scenarios/{scenario['id']}").status_code == 404
    assert client.post(f"/studies/{other}/{cancel}").status_code == 404
    assert client.post(f"{village}/{cancel}").json()["state"] == "cancelled"
    client.delete(f"{village}/scenarios/{binned['id']}")
    assert client.get(f"{village}/jobs/{binned['job']['id']}").json()["state"] == "cancelled"


@ONE_DATABASE
def test_improving_keeps_edits_and_a_fresh_plan_spends_their_money(client, village, sessions):
    edits = [{"kind": "stress", "links": ["ab"], "lts": 2, "cost": 2}]
    drawn = call(client, f"{village}/scenarios", projects=["Q"], edits=edits, name="Quay")
    path = f"{village}/scenarios/{drawn['id']}/improve"
    asked = [call(client, path, fresh=fresh, iterations=20) for fresh in (False, True)]
    work_off(sessions)
    improved, fresh = (client.get(f"{village}/scenarios/{s['id']}").json() for s in asked)
    swaps = improved["result"]["swaps"]
    assert (improved["name"], swaps["removed"], swaps["added"]) == ("Quay, improved", ["Q"], ["P"])
    assert swaps["sentence"].endswith("the average resident would reach 100 more jobs.")
    assert (improved["result"]["edits"], improved["result"]["cost"]) == (edits, 4)
    assert [fresh["result"][key] for key in ("edits", "cost", "gain")] == [[], 5, 1400]


@ONE_DATABASE
def test_seeds_are_shared_out_and_site_costs_are_priced(client, sessions):
    study = make_random_study(2)
    costs, today = dict(study.projects[["project", "cost"]].to_numpy()), score_plainly(study)
    free = max(score_plainly(study, plan) - today for plan in list_affordable(costs, 9))
    found = optimize(client, sessions, upload(client, study), budget=9, site_cost=4, seeds=3)
    result, price = found["result"], found["result"]["price"]
    assert (len(result["seed_gains"]), max(result["seed_gains"])) == (3, result["gain"])
    assert result["cost"] + 4 * result["sites"] <= 9
    assert result["gain"] == score_plainly(study, result["projects"]) - today < free
    assert price["free_gain"] == free
    assert price["percent"] == pytest.approx(100 - 100 * result["gain"] / free)


@ONE_DATABASE
def test_a_retry_resumes_from_a_plan_that_only_the_weights_prefer(client, sessions, monkeypatch):
    town = upload(client, make_grid_town())
    asked = {"budget": 3, "seconds": 60, "group_weights": {"zone": {"nw": 0, "ne": 0}}}
    scenario = call(client, f"{town}/scenarios", optimize=asked, projects=["N"])
    starts, solve = [], finding.solve

    def plan_and_crash_once(study, request, **options):
        starts.append((options["start"].projects, request.seconds))
        found = solve(study, request, **options)
        if len(starts) == 1:
            options["progress"](finding.Progress("Searching", 0.75, 45, found))
            release_running_jobs()
        return found

    monkeypatch.setattr(finding, "solve", plan_and_crash_once)
    run_job(sessions, scenario["job"]["id"], find_plan)
    work_off(sessions)
    assert starts == [(("N",), 60), (("S",), 15), (("N",), 60)]  # the last prices the weights
    result = client.get(f"{town}/scenarios/{scenario['id']}").json()["result"]
    assert (result["projects"], result["price"]["free_projects"]) == (["S"], ["N"])
    assert result["gain"] < result["swaps"]["start_gain"]
    assert result["seconds"] > 45


@ONE_DATABASE
def test_the_advanced_settings_reach_the_method(client, village, sessions):
    asked = {"method": "reduced", "sample": 1, "sampler": "uniform", "repeats": 2, "prove": False}
    result = optimize(client, sessions, village, budget=5, **asked)["result"]
    assert (result["method"], result["seed_gains"]) == ("reduced", [1400, 1400])
    assert result["details"]["sampler"] == "uniform"


@ONE_DATABASE
def test_a_scenario_says_when_its_study_has_changed(client, village):
    path = f"{village}/scenarios/{call(client, f'{village}/scenarios', projects=['P'])['id']}"
    dearer = make_village(projects={"project": ["P", "Q"], "cost": [7, 3]})
    assert client.put(f"{village}?version=1", files=list_files(dearer)).status_code == 200
    stale = client.get(path).json()
    assert (stale["study_changed"], stale["result"]["cost"]) == (True, 2)
    assert "The study has changed" in client.get(f"{path}/report").text
    fresh = client.patch(path, json={"revision": 1, "plan": {"projects": ["P"]}}).json()
    assert (fresh["study_changed"], fresh["result"]["cost"]) == (False, 7)
