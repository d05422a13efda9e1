"""Ranges, checks and odds through the REST API."""

import csv
import io

import openpyxl
import pytest
from sqlalchemy import select

import lanewise
from lanewise.analysis.uncertainty.ranges import RangeOptions, estimate_ranges
from lanewise.proposals.proposal import Proposal
from lanewise_backend.jobs import records
from lanewise_backend.jobs.attempt import run_job
from lanewise_backend.store.tables import Job
from lanewise_worker.tasks import sensitivity as tasks
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.working import work_off
from tests.rating.doubtful_town import make_doubtful_town

FEW = {"draws": 4}


@pytest.fixture(autouse=True)
def few_draws_for_checks(monkeypatch):
    whole = tasks.list_checks
    monkeypatch.setattr(tasks, "list_checks", lambda *given, **by: whole(*given, **by, draws=1))


@pytest.fixture
def projects():
    return list(
        lanewise.plan(make_doubtful_town(), 1.5e6, method="greedy", lanes_only=True).projects
    )


@pytest.fixture
def town(client):
    return upload(client, make_doubtful_town())


@pytest.fixture
def plan(client, town, projects):
    return f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=projects)['id']}"


def read(client, plan):
    return client.get(f"{plan}/sensitivity").json()


@ONE_DATABASE
@pytest.mark.slow
def test_a_range_is_made_once_exported_and_made_again_after_answers(
    client, sessions, town, plan, projects
):
    assert read(client, plan)["state"] == "due"
    job = call(client, f"{plan}/sensitivity", **FEW)["job"]["id"]
    work_off(sessions)
    first = call(client, f"{plan}/sensitivity", **FEW)
    assert (first["state"], first["job"]["id"]) == ("done", job)
    plans = {"Plan": Proposal(tuple(projects))}
    expected = estimate_ranges(make_doubtful_town(), plans, RangeOptions(**FEW))
    for name in ("baseline", "gain", "cost"):
        assert first["result"][name] == pytest.approx(expected[name])
    assert expected["sentence"] in client.get(f"{plan}/report").text
    workbook = io.BytesIO(client.get(f"{plan}/export?format=xlsx").content)
    summary = {row[0]: row[-1] for row in openpyxl.load_workbook(workbook)["summary"].values}
    assert summary["cost_high"] == pytest.approx(expected["cost"]["high"])
    copy = call(client, f"{plan}/copy")["id"]
    assert read(client, f"{town}/scenarios/{copy}")["result"] == first["result"]
    bundle = client.get(f"{town}/bundle").content
    assert client.post("/studies", files={"files": ("bundle.zip", bundle)}).is_success

    one, two, *rest = (check["id"] for check in first["result"]["checks"])
    sheet = client.get(f"{plan}/checks/sheet?format=csv").content.decode("utf-8-sig")
    assert [row["check"] for row in csv.DictReader(io.StringIO(sheet))] == [one, two, *rest]
    made = call(client, f"{plan}/checks", check=one, as_assumed=True, author="Survey")
    assert (made["added"][0]["author"], made["restarted_jobs"]) == ("Survey", 0)
    filled = {"file": ("visit.csv", f"check,as_assumed\n{two},yes\n")}
    assert client.post(f"{plan}/checks/sheet", files=filled).json()["restarted_jobs"] == 0
    assert "already" in client.post(f"{plan}/checks/sheet", files=filled).json()["detail"]
    waiting = read(client, plan)
    assert (waiting["state"], waiting["out_of_date"]) == ("working", True)
    assert [check["id"] for check in waiting["result"]["checks"]] == rest
    assert not client.get(plan).json()["study_changed"]
    assert "No range has been worked out" in client.get(f"{plan}/report").text

    work_off(sessions)
    second = read(client, plan)
    assert (second["state"], second["out_of_date"]) == ("done", False)
    assert second["result"]["earlier"] == first["result"]["reach_gained"]
    assert read(client, f"{town}/scenarios/{copy}")["state"] == "due"


@ONE_DATABASE
def test_a_range_never_blocks_an_edit_and_keeps_its_steps_when_it_gives_way(
    client, sessions, plan, projects, monkeypatch
):
    call(client, f"{plan}/sensitivity", **FEW)
    assert client.patch(plan, json={"revision": 1, "plan": {"projects": projects[:1]}}).is_success
    assert (read(client, plan)["state"], read(client, plan)["result"]) == ("due", None)
    job = call(client, f"{plan}/sensitivity", **FEW)["job"]["id"]

    def give_way(attempt):
        def interrupt(*_, report):
            with sessions.begin() as session:
                attempt.beat(session)
                records.interrupt_jobs(session, [job])
            attempt.stop.set()
            report("", 0)

        with monkeypatch.context() as patch:
            patch.setattr(tasks, "judge_corridors", interrupt)
            return tasks.find_range(attempt)

    run_job(sessions, job, give_way)
    early = read(client, plan)
    assert (early["job"]["state"], early["job"]["attempts"]) == ("queued", 0)
    assert (early["out_of_date"], early["result"]["corridors"]) == (False, [])
    monkeypatch.delattr(tasks, "estimate_ranges")
    work_off(sessions)
    assert read(client, plan)["result"]["corridors"][0]["projects"] == projects[:1]


def list_children(sessions, parent):
    with sessions() as session:
        return session.scalars(
            select(Job).where(Job.parent_id == parent).order_by("position")
        ).all()


@ONE_DATABASE
def test_workers_share_a_range_and_find_what_one_finds(client, sessions, town, plan, monkeypatch):
    monkeypatch.setattr(tasks, "LEAST_DRAWS", 1)
    twin = f"{town}/scenarios/{call(client, f'{plan}/copy')['id']}"
    alone = call(client, f"{plan}/sensitivity", draws=3)["job"]["id"]
    work_off(sessions)
    shared = call(client, f"{twin}/sensitivity", draws=3)["job"]["id"]
    run_job(sessions, shared, tasks.find_range, lambda: 2)
    with sessions.begin() as session:  # one slice loses its worker, and the other gives way
        lost, ousted = (records.claim_job(session, c.id) for c in list_children(sessions, shared))
        records.interrupt_jobs(session, [ousted.id])
        records.retry_lost_jobs(session, lease_seconds=-60)
    work_off(sessions, workers=2)

    assert read(client, twin)["state"] == "done"
    assert read(client, twin)["result"] == read(client, plan)["result"]
    assert read(client, plan)["result"]["corridors"]
    children = list_children(sessions, shared)
    kinds = ["checks", *["corridor_draws"] * 3, *["plan_draws"] * 2]
    assert sorted(child.kind for child in children) == kinds
    assert [child.id for child in children if child.attempts > 1] == [lost.id]
    assert list_children(sessions, alone) == []


@ONE_DATABASE
@pytest.mark.parametrize("by", ["cancelling", "editing"])
def test_a_shared_range_stops_on_every_worker(client, sessions, town, plan, by):
    job = call(client, f"{plan}/sensitivity")["job"]["id"]
    run_job(sessions, job, tasks.find_range, lambda: 3)
    if by == "cancelling":
        call(client, f"{town}/jobs/{job}/cancel")
    else:
        assert client.patch(plan, json={"revision": 1, "plan": {}}).is_success
    work_off(sessions, workers=3)
    assert [(c.state, c.attempts) for c in list_children(sessions, job)] == [("cancelled", 0)] * 3
    assert read(client, plan)["state"] == {"cancelling": "stopped", "editing": "due"}[by]
    assert read(client, plan)["result"] is None


def test_a_plan_beats_nothing_and_ties_with_its_copy(client, sessions, town, monkeypatch):
    monkeypatch.setattr(tasks, "RangeOptions", lambda: RangeOptions(4))
    monkeypatch.setattr(tasks, "LEAST_DRAWS", 2)
    everything = make_doubtful_town().projects["project"].tolist()
    plans = {"None": [], "All": everything, "Same": everything}
    ids = [call(client, f"{town}/scenarios", name=n, projects=p)["id"] for n, p in plans.items()]
    assert call(client, f"{town}/odds", scenarios=ids)["state"] == "working"
    work_off(sessions, workers=2)
    found = client.get(f"{town}/odds", params={"scenarios": ids}).json()["result"]
    assert [pair["sentence"] for pair in found["comparisons"]] == [
        "“All” beats “None” in 10 of 10 cases.",
        "“Same” beats “None” in 10 of 10 cases.",
        "“All” and “Same” are too close to call.",
    ]
    client.patch(f"{town}/scenarios/{ids[2]}", json={"revision": 1, "plan": {}})
    assert client.get(f"{town}/odds", params={"scenarios": ids}).json()["state"] == "due"


@ONE_DATABASE
def test_a_study_without_facts_is_told_how_to_get_them(client, village):
    plan = f"{village}/scenarios/{call(client, f'{village}/scenarios', projects=['P'])['id']}"
    refused = client.post(f"{plan}/sensitivity")
    assert refused.status_code == 422
    assert "street file" in refused.json()["detail"]
    assert client.get(f"{village}/jobs").json() == []
