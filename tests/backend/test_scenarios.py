from lanewise_backend.jobs.attempt import run_job
from lanewise_worker.tasks.plans import find_plan
from tests.backend.towns import list_files, make_village


def test_save_rename_and_delete(client, village):
    asked = {"projects": ["P"], "settings": {"opportunity": "schools"}}
    saved = client.post(f"{village}/scenarios", json=asked).json()
    path = f"{village}/scenarios/{saved['id']}"
    assert client.get(f"{village}/scenarios").json() == [saved]
    assert (saved["result"]["gain"], saved["study_version"], saved["job"]) == (10, 1, None)
    assert saved["settings"] == {**client.get(village).json()["settings"], "opportunity": "schools"}

    renamed = client.patch(path, json={"name": " Mine ", "revision": 1}).json()
    assert (renamed["name"], renamed["revision"]) == ("Mine", 2)
    assert client.patch(path, json={"name": "Theirs", "revision": 1}).status_code == 409
    for name in (" ", "a\0b", "x" * 201):
        assert client.patch(path, json={"name": name, "revision": 2}).status_code == 422
    assert client.get(path).json() == renamed

    assert client.delete(path).status_code == 204
    assert client.get(path).status_code == 404


def test_optimize(client, village, sessions):
    reply = client.post(f"{village}/scenarios", json={"optimize": {"budget": 4, "seed": 7}})
    queued = reply.json()
    assert (reply.status_code, queued["job"]["state"], queued["result"]) == (201, "queued", None)
    assert (queued["name"], queued["optimize"]["seed"]) == ("Best plan for 4 lane-km", 7)
    assert client.get(f"{village}/jobs").json() == [queued["job"]]

    run_job(sessions, queued["job"]["id"], find_plan)
    done = client.get(f"{village}/scenarios/{queued['id']}").json()
    assert (done["job"]["state"], done["job"]["fraction"]) == ("done", 1)
    assert (done["result"]["projects"], done["result"]["gain"]) == (["P"], 1000)
    job = f"{village}/jobs/{done['job']['id']}"
    assert client.post(f"{job}/cancel").json() == client.get(job).json() == done["job"]


def test_a_request_that_cannot_be_met_is_refused_at_once(client, village):
    for optimize, named in [
        ({"budget": 1}, "budget"),
        ({"budget": -1}, "optimize.budget"),
        ({"budget": 4, "keep": ["P", "Q"]}, "budget"),
        ({"budget": 4, "avoid": ["R"]}, "R"),
        ({"budget": 4, "method": "magic"}, "greedy"),
    ]:
        reply = client.post(f"{village}/scenarios", json={"optimize": optimize})
        assert reply.status_code == 422
        assert named in reply.json()["detail"]
    assert client.get(f"{village}/scenarios").json() == client.get(f"{village}/jobs").json() == []


def test_a_waiting_job_is_cancelled_at_once_and_only_through_its_own_study(client, village):
    scenario = client.post(f"{village}/scenarios", json={"optimize": {"budget": 4}}).json()
    other = client.post("/studies", files=list_files(make_village("Other"))).json()["id"]
    cancel = f"jobs/{scenario['job']['id']}/cancel"
    assert client.get(f"/studies/{other}/scenarios/{scenario['id']}").status_code == 404
    assert client.post(f"/studies/{other}/{cancel}").status_code == 404
    assert client.post(f"{village}/{cancel}").json()["state"] == "cancelled"
