"""Riders through the REST API: their projects, scenarios, bundles and comparisons."""

import pytest

from tests.backend.steps import ONE_DATABASE, call, optimize, upload
from tests.backend.working import work_off
from tests.ingest.maps import to_degrees
from tests.rating.rider_town import make_rider_town
from tests.reference import make_triangle

pytestmark = ONE_DATABASE


def list_names(client, study, **query):
    features = client.get(f"{study}/projects", params=query).json()["features"]
    return {each["properties"]["project"]: each["properties"]["name"] for each in features}


def test_a_childs_plan_is_found_compared_corrected_and_bundled(client, sessions):
    study = upload(client, make_rider_town())
    [elm_rd] = list_names(client, study, max_lts=1).keys() - list_names(client, study).keys()
    place = dict(zip(("lon", "lat"), to_degrees(600, 0), strict=True))
    assert client.get(f"{study}/street", params={**place, "max_lts": 1}).json()["project"] == elm_rd

    settings = {"rider": "child", "detour": 1.25}
    asked = {"budget": 20_000, "method": "greedy"}
    queued = call(client, f"{study}/scenarios", settings=settings, optimize=asked)
    path = f"{study}/scenarios/{queued['id']}"
    work_off(sessions)
    found = client.get(path).json()
    assert found["result"]["projects"] == [elm_rd]
    stored = found["settings"]
    assert (stored["rider"]["kmh"], stored["minutes"], stored["max_lts"]) == (10, 15, 1)
    assert "for a child, at 10 km/h" in client.get(f"{path}/report").text
    exported = client.get(f"{path}/export", params={"format": "json"}).json()
    assert exported["settings"] == stored

    compared = call(
        client, f"{study}/compare", scenarios=[found["id"]], settings={"rider": "adult"}
    )
    assert (compared["settings"]["max_lts"], compared["settings"]["minutes"]) == (2, 30)
    assert (compared["rows"][0]["gain"], compared["rows"][0]["cost"]) == (
        0,
        found["result"]["cost"],
    )
    assert "a child as the rider" in compared["notes"][0]

    # The project loses its first link, and with it its id.
    call(client, f"{study}/corrections", changes={"speed": 30}, street=to_degrees(200, 0))
    [smaller] = list_names(client, study, max_lts=1).keys() - list_names(client, study).keys()
    moved = call(client, f"{path}/rescore")["result"]
    assert moved["projects"] == [smaller] and moved["gain"] == found["result"]["gain"]

    choice = {"changes": {"treatment": "filter"}, "project": smaller, "settings": stored}
    call(client, f"{study}/corrections", **choice)
    assert call(client, f"{path}/rescore")["result"]["cost"] == pytest.approx(
        moved["cost"] * 65 / 15
    )
    assert len(list_names(client, study)) == 2

    bundle = client.get(f"{study}/bundle").content
    client.delete(study)
    again = client.post("/studies", files={"files": ("town.zip", bundle)}).json()
    [restored] = client.get(f"/studies/{again['id']}/scenarios").json()
    assert (restored["settings"], restored["result"]["projects"]) == (stored, [smaller])


def test_a_rider_of_ones_own_and_a_time_limit_that_is_the_studys(client):
    study = upload(client, make_triangle(direct=10, around=40))

    def gain(**settings):
        return call(client, f"{study}/score", projects=["road"], settings=settings)["gain"]

    assert gain() == 10  # in 16 minutes, with those to and from the zones
    assert gain(rider="child") == 0  # in 24, of 15
    assert gain(rider="child", minutes=30) == 10
    assert gain(rider={"name": "Slow", "kmh": 7}) == 0
    refused = client.post(f"{study}/score", json={"settings": {"rider": {"kmh": 0}}})
    assert refused.status_code == 422 and "from 3 to 45" in refused.json()["detail"]


def test_a_scenario_can_lift_the_studys_own_detour_limit(client, sessions):
    study = upload(client, make_triangle(direct=5, around=15, detour=1.25))
    assert optimize(client, sessions, study, budget=1)["result"]["gain"] == 0
    saved = call(client, f"{study}/scenarios", projects=["lane"], settings={"detour": 0})
    [row] = call(client, f"{study}/compare", scenarios=[saved["id"]])["rows"]
    assert row["gain"] == saved["result"]["gain"] == pytest.approx(10)
