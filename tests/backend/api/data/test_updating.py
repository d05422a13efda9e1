"""Work stays on its own streets when a study's data is replaced."""

import json

import pytest
from sqlalchemy import update

from lanewise_backend.jobs import records
from lanewise_backend.store.tables import Scenario, StudyRecord
from lanewise_backend.work import updating
from tests.backend.api.plans.test_exports import load, read_work, unzip
from tests.backend.steps import ONE_DATABASE, call, optimize, upload, upload_wards
from tests.backend.towns import list_files, zip_files
from tests.backend.working import work_off
from tests.proposals.redrawing import change_links, crop, deal_ids
from tests.proposals.towns import at, make_grid_town

GRID = make_grid_town()
DEALT = deal_ids(GRID, 2)
SOUTHERN = deal_ids(crop(GRID, lambda lon, lat: lat < at(0, 2.5)[1]), 1, like=GRID)
CALMED = {"kind": "stress", "links": ["22-32", "32-42"], "lts": 1}


def put(client, town, study):
    version = client.get(town).json()["version"]
    reply = client.put(town, params={"version": version}, files=list_files(study))
    assert reply.is_success, reply.text
    return reply.json()


def name(study, ids):
    return sorted(study.projects.set_index("project")["name"][ids])


def list_reasons(saved):
    return [(each["used_in"], each["name"], each["reason"]) for each in saved["unmatched"]]


def test_the_towns_ids_really_are_dealt_again():
    assert name(DEALT, ["S"]) != ["South"]
    assert name(SOUTHERN, ["S"]) != ["South"]


def test_all_work_follows_its_streets_out_of_the_study_and_back(client, sessions):
    town = upload(client, GRID)
    best = optimize(client, sessions, town, budget=5, keep=["N"], avoid=["W"])
    path = f"{town}/scenarios/{best['id']}"
    client.patch(path, json={"revision": 1, "name": "Adopted", "notes": "In May"})
    call(client, f"{path}/phases", budgets=[3, 2], iterations=20)
    call(client, f"{path}/no-regret", minutes=[10], seeds=1, iterations=20)
    call(client, f"{town}/curves", budgets=[3, 5], avoid=["W"], iterations=20)
    work_off(sessions)
    drawn = f"{town}/scenarios/{call(client, f'{town}/scenarios', edits=[CALMED])['id']}"
    client.delete(drawn)
    first = client.get(path).json()

    assert put(client, town, SOUTHERN)["ids_version"] == 2
    small = client.get(path).json()
    assert name(SOUTHERN, small["result"]["projects"]) == ["South"]
    assert (small["optimize"]["keep"], name(SOUTHERN, small["optimize"]["avoid"])) == ([], ["West"])
    assert list_reasons(small) == [("plan", "North", "missing")]
    assert small["unmatched"][0]["geometry"]["coordinates"][0][0] == pytest.approx(at(2, 2))
    assert client.patch(path, json={"revision": 2, "plan": {"projects": ["S"]}}).status_code == 409
    assert client.post(f"{town}/scenarios", json={"ids_version": 1}).status_code == 409
    compared = call(client, f"{town}/compare", scenarios=[best["id"]])["notes"]
    exported = client.get(f"{path}/export?format=json").json()["warnings"]
    for said in (" ".join(compared), " ".join(exported), client.get(f"{path}/report").text):
        assert "no longer match: North" in said

    fresh = call(client, f"{path}/rescore")
    assert (fresh["study_changed"], fresh["name"], fresh["notes"]) == (False, "Adopted", "In May")
    assert (fresh["result"]["cost"], fresh["optimize"]) == (2, small["optimize"])
    assert [year["cost"] for year in fresh["phases"]["years"]] == [0, 2]
    assert fresh["unmatched"] == small["unmatched"]

    work, bundle = read_work(client, town), client.get(f"{town}/bundle").content
    copy = f"/studies/{load(client, bundle).json()['id']}"
    assert read_work(client, copy) == work
    for study in (town, copy):
        put(client, study, DEALT)
        (saved,), (curve,) = (client.get(f"{study}/{p}").json() for p in ("scenarios", "curves"))
        back = call(client, f"{study}/scenarios/{saved['id']}/rescore")
        assert (back["unmatched"], back["result"]["gain"]) == ([], first["result"]["gain"])
        assert name(DEALT, back["optimize"]["keep"]) == ["North"]
        years = [name(DEALT, year["projects"]) for year in back["phases"]["years"]]
        assert years == [["North"], ["South"]]
        chosen = [row["project"] for row in back["no_regret"]["projects"]]
        assert name(DEALT, chosen) == name(DEALT, curve["points"][1]["best"]["projects"])
        assert name(DEALT, chosen) == ["North", "South"]
    (edit,) = call(client, f"{drawn}/restore")["result"]["edits"]
    calmed = DEALT.links[DEALT.links["link"].isin(edit["links"])]
    assert calmed[["name", "project"]].to_numpy().tolist() == [["Cross Rd", ""]] * 2


def test_unfinished_jobs_start_again_on_their_own_streets_or_say_why_not(client, sessions):
    town = upload(client, GRID)
    limits = {"area_set": upload_wards(client, town)["id"], "area_limits": [{"area": "South"}]}
    running, lost = (
        call(client, f"{town}/scenarios", optimize={"budget": 3, "iterations": 20, **asked})
        for asked in ({"keep": ["S"], **limits}, {"keep": ["N"]})
    )
    curve = call(client, f"{town}/curves", budgets=[2, 9], avoid=["W"], iterations=20)
    with sessions.begin() as session:
        held = records.claim_job(session, running["job"]["id"])
    put(client, town, SOUTHERN)
    with sessions.begin() as session:  # its first worker ends late, with the old ids
        records.end_attempt(session, held, "done", best={"projects": ["S"]})
    work_off(sessions)
    running, lost = (client.get(f"{town}/scenarios/{s['id']}").json() for s in (running, lost))
    assert name(SOUTHERN, running["result"]["projects"]) == ["South"]
    assert not running["study_changed"]
    assert "no longer match North" in lost["job"]["error"]
    assert list_reasons(lost) == [("keep", "North", "missing")]
    curve = client.get(f"{town}/curves/{curve['id']}").json()
    assert (curve["job"]["state"], curve["study_changed"]) == ("done", False)
    assert curve["today"] == call(client, f"{town}/score")["headline"]["today"]
    assert "West" not in name(SOUTHERN, curve["points"][1]["best"]["projects"])


@ONE_DATABASE
def test_a_correction_keeps_ids_and_says_what_is_done(client):
    town = upload(client, GRID)
    path = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=['S', 'N'])['id']}"
    built = change_links(GRID, lambda links: links["project"] == "S", lts=1)
    assert put(client, town, built)["ids_version"] == 1
    saved = client.get(path).json()
    assert (saved["result"]["projects"], saved["revision"]) == (["S", "N"], 1)
    assert list_reasons(saved) == [("plan", "South", "low_stress")]
    put(client, town, GRID)
    assert client.get(path).json()["unmatched"] == []


@ONE_DATABASE
def test_ids_from_a_version_that_is_gone_are_used_only_when_asked(client, sessions):
    town = upload(client, GRID)
    path = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=['S'])['id']}"
    with sessions.begin() as session:  # as the migration leaves a study that was replaced before
        session.execute(update(StudyRecord).values(version=2, ids_version=2))
    put(client, town, DEALT)
    saved = client.get(path).json()
    assert (saved["anchored"], saved["result"]["projects"]) == (False, ["S"])
    assert "no record of its streets" in client.get(f"{path}/report").text
    copy = load(client, client.get(f"{town}/bundle").content).json()["id"]
    assert not client.get(f"/studies/{copy}/scenarios").json()[0]["anchored"]
    for action in ("rescore", "improve"):
        assert "trust_ids" in client.post(f"{path}/{action}", json={}).json()["detail"]
    assert call(client, f"{path}/rescore", trust_ids=True)["anchored"]


@ONE_DATABASE
def test_an_exported_plan_can_be_sent_to_another_import(client):
    town, small = upload(client, GRID), upload(client, SOUTHERN)
    saved = call(client, f"{town}/scenarios", projects=["S", "N"])
    file = client.get(f"{town}/scenarios/{saved['id']}/export?format=json").json()
    sent = call(client, f"{small}/scenarios", **file)
    del file["name"]
    scored = call(client, f"{small}/score", **file)
    assert name(SOUTHERN, sent["result"]["projects"]) == name(SOUTHERN, scored["projects"])
    assert list_reasons(sent) == list_reasons(scored) == [("plan", "North", "missing")]
    refused = client.post(f"{small}/scenarios", json={**file, "optimize": {"budget": 9}})
    assert "no longer match North" in refused.json()["detail"]
    assert client.post(f"{small}/score", json={**file, "anchors": {"places": 1}}).status_code == 422


@ONE_DATABASE
def test_damaged_anchors_in_a_bundle_are_refused(client):
    town = upload(client, GRID)
    call(client, f"{town}/scenarios", projects=["S"])
    put(client, town, DEALT)
    files = unzip(client.get(f"{town}/bundle").content)
    for damage in ({"places": 7}, {"saved": [[["cost"], ["S"]]]}, {"saved": [[["projects"], []]]}):
        contents = json.loads(files["workbench.json"])
        contents["scenarios"][0]["anchors"]["result"] |= damage
        reply = load(client, zip_files({**files, "workbench.json": json.dumps(contents)}))
        assert "anchors in workbench.json are damaged" in reply.json()["detail"]


@ONE_DATABASE
def test_a_fault_while_moving_plans_changes_nothing(client, sessions, monkeypatch):
    town = upload(client, GRID)
    saved = call(client, f"{town}/scenarios", projects=["S"])
    monkeypatch.setattr(updating.curves, "list_curves", None)  # the last step
    with sessions() as session, pytest.raises(TypeError):
        record = session.get(StudyRecord, town.rpartition("/")[2])
        updating.update_study(session, record, DEALT, version=1)
    with sessions() as session:
        assert session.get(Scenario, saved["id"]).result["projects"] == ["S"]
    assert client.get(town).json()["version"] == 1
