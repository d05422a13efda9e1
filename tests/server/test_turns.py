"""No caller can starve the rest. Requests are held at events, so nothing here is timed."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace

import anyio
import httpx
import psutil
import pytest
from fastapi import Response

from lanewise_backend.api.routes.plans import scores
from lanewise_backend.api.turns import admission
from tests.backend.towns import list_files, make_village
from tests.server.office import create, draw_wards
from tests.services import wait_for

pytestmark = pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
UTILITY = {"settings": {"measure": "utility"}}


@pytest.fixture
def city(office, monkeypatch):
    """The village, taken for a large study, with its owner and four editors."""
    monkeypatch.setattr(admission, "LARGE_STUDY", 1)
    owner = office.add("owner")
    path = f"/studies/{create(owner, '/studies', files=list_files(make_village()))['id']}"
    owner.put(f"{path}/sharing/everyone", json={"role": "editor"}).raise_for_status()
    create(owner, f"{path}/score", json={})
    editors = [office.add(f"editor{n}") for n in range(4)]
    return SimpleNamespace(
        path=path, owner=owner, editors=editors, **vars(owner.app_state["admission"])
    )


@pytest.fixture
def held(city, monkeypatch):
    """Until the test ends, the background answers nothing, and nor does a score of project Q."""
    release, inside, score = Event(), [], scores.score_for_rider

    async def send(request):
        inside.append(request.state.username)
        while not release.is_set():
            await anyio.sleep(0.01)
        return Response(status_code=200)

    def hold(study, plan):
        if "Q" in plan.projects:
            release.wait(120)
        return score(study, plan)

    def post(client, route, body):
        replies.append(pool.submit(client.post, f"{city.path}/{route}", json=body))

    monkeypatch.setattr(city.relay, "send", send)
    monkeypatch.setattr(scores, "score_for_rider", hold)
    with ThreadPoolExecutor(40) as pool:
        replies = []
        yield SimpleNamespace(post=post, inside=inside)
        release.set()
    assert {reply.result().status_code for reply in replies} == {200}


def count_waiting(queue):
    return sum(map(len, list(queue._waiting.values())))


def score_plainly(city, client):
    return create(client, f"{city.path}/score", json={"projects": ["P"]})["gain"]


@pytest.mark.parametrize("route", ["score", "scenarios", "explain/plan"])
def test_those_who_wait_for_one_preparation_hold_no_turn(city, held, route):
    for editor, projects in zip(city.editors, ([], ["P"], ["Q"], ["P", "Q"]), strict=True):
        held.post(editor, route, {**UTILITY, "projects": projects})
    wait_for(lambda: count_waiting(city.long) == 3 and held.inside)
    assert (city.quick.taken, city.long.taken) == (0, 1)
    assert score_plainly(city, city.owner) == score_plainly(city, city.editors[0]) == 1000
    held.post(city.owner, "explain/plan", {})
    wait_for(lambda: "owner" in held.inside)


def test_a_flood_holds_one_turn_and_is_told_when_to_return(office, city, held, monkeypatch):
    monkeypatch.setattr(admission, "MOST_WAITING", 3)
    browser = city.editors[0]
    script = office.visit(create(browser, "/tokens", json={"name": "Script"})["key"])
    for count, client in enumerate([browser, script] * 2):
        held.post(client, "score", {"settings": {"minutes": 100 + count}})
        wait_for(lambda count=count: count_waiting(city.long) == count and held.inside)
    refused = script.get(f"{city.path}/bundle")
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    assert score_plainly(city, city.owner) == 1000
    held.post(city.owner, "explain/plan", {})
    wait_for(lambda: held.inside == ["editor0", "owner"])


def test_a_flood_of_quick_requests_spills_into_the_background(city, held):
    for _ in range(admission.MOST_QUICK_AT_ONCE + 3):
        held.post(city.editors[0], "score", {"projects": ["Q"]})
    wait_for(lambda: count_waiting(city.long) == 2)
    assert (city.quick.taken, city.long.taken) == (1, 1)
    assert score_plainly(city, city.owner) == 1000


def test_all_links_together_leave_turns_for_the_staff(office, city, held):
    for name in "ABCD":
        study = (
            f"/studies/{create(city.owner, '/studies', files=list_files(make_village(name)))['id']}"
        )
        key = create(city.owner, f"{study}/sharing/links", json={"name": "All"})["key"]
        held.post(office.visit(key), f"../..{study}/explain/plan", {})
    wait_for(lambda: count_waiting(city.long) == 2)
    held.post(city.owner, "explain/plan", {})
    wait_for(lambda: held.inside == [None, None, "owner"])


@pytest.mark.slow
def test_the_background_answers_as_the_api_does_and_is_started_again(office, city, monkeypatch):
    plan, path = {"projects": ["P", "Q"]}, city.path
    saved = create(city.owner, f"{path}/scenarios", json={"name": "Émile's", **plan})["id"]
    wards = {"files": {"file": ("wards.geojson", draw_wards("W"))}, "data": {"crs": "EPSG:4326"}}

    def ask():
        replies = [
            city.owner.post(f"{path}/explain/plan", json=plan),
            city.owner.post(f"{path}/explain/plan", json={"projects": ["Nowhere"]}),
            city.owner.get(f"{path}/scenarios/{saved}/export", params={"format": "csv"}),
            city.owner.get(f"{path}/scenarios/{saved}/report"),
            city.owner.post(f"{path}/match", **wards),
        ]
        same = ("content-type", "content-disposition", "content-security-policy", "x-frame-options")
        return [(r.status_code, r.content, [r.headers.get(h) for h in same]) for r in replies]

    with monkeypatch.context() as small:
        small.setattr(admission, "LARGE_STUDY", 1000)
        here = ask()
    assert city.relay.process is None
    assert [status for status, *_ in here] == [200, 422, 200, 200, 422]
    assert ask() == here

    optimize = {"budget": 5, "method": "greedy"}
    queued = create(
        city.owner, f"{path}/scenarios", json={"optimize": optimize, "settings": {"minutes": 90}}
    )
    assert queued["job"]["state"] == "queued"
    assert len(city.owner.get(f"{path}/scenarios").json()) == 2
    first = city.relay.process
    assert psutil.Process(first.pid).nice() >= 1
    direct = httpx.get(f"http://127.0.0.1:{city.relay._port}/api/v1/health", trust_env=False)
    assert direct.status_code == 403

    first.kill()
    first.wait()
    with monkeypatch.context() as unnoticed:
        unnoticed.setattr(first, "poll", lambda: None)
        lost = city.owner.get(f"{path}/bundle")
    assert (lost.status_code, "stopped" in lost.json()["detail"]) == (503, True)
    assert city.owner.get(f"{path}/bundle").is_success
