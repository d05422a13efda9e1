"""Drawing, explaining and comparing through the API."""

import json

import pytest

from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.towns import list_files, make_village
from tests.ingest.maps import to_degrees
from tests.proposals.test_works import import_town
from tests.proposals.towns import at, make_grid_town

pytestmark = ONE_DATABASE


@pytest.fixture
def town(client):
    return upload(client, make_grid_town())


def test_what_is_drawn_or_uploaded_can_be_scored(client, town):
    corridor = call(client, f"{town}/corridor", waypoints=[at(2, 0), at(2, 2), at(4, 2)])
    plan = {"projects": corridor["projects"], "edits": [corridor["gap"]]}
    drawn = call(client, f"{town}/score", **plan, previous={})
    assert drawn["cost"] == pytest.approx(corridor["cost"] + corridor["gap"]["cost"])
    assert [zone["planned"] for zone in drawn["zones"]] == [10101, 10101, 1000, 10101]
    assert (drawn["unchanged"], drawn["applied"][0]["geometry"]["type"]) == (
        None,
        "MultiLineString",
    )

    file = {"file": ("mine.geojson", json.dumps(corridor["geometry"]))}
    match = client.post(f"{town}/match", files=file).json()
    assert {key: match[key] for key in plan} == plan
    broken = client.post(f"{town}/match", files={"file": ("mine.gpkg", b"junk")})
    assert (broken.status_code, "mine.gpkg" in broken.json()["detail"]) == (422, True)

    street = client.get(f"{town}/street", params={"lon": at(2, 2)[0], "lat": at(2, 1.9)[1]}).json()
    signals = [street["crossing"]["node"]]
    idle = call(client, f"{town}/score", **plan, signals=signals, previous=plan, zones=False)
    assert (idle["unchanged"], idle["zones"]) == ("That crossing already has a signal.", [])


def test_explaining_an_unsaved_plan(client, village):
    plan = {"projects": ["P", "Q"]}
    losses = call(client, f"{village}/explain/plan", **plan)["projects"]
    assert [(row["project"], row["reach"]) for row in losses] == [("P", 140), ("Q", 40)]
    quay = call(client, f"{village}/explain/project", **plan, project="Q")
    assert (quay["people"], quay["depends_on"]) == (10, [{"project": "P", "share": 1}])
    assert quay["zones"][0] == {"zone": "homes", "change": 40}
    homes = call(client, f"{village}/explain/zone", projects=["P"], zone="homes")
    assert homes["zones"][1:] == [{"zone": "mill", "today": None, "planned": 6}]
    route = call(
        client, f"{village}/explain/route", projects=["P"], origin="homes", destination="port"
    )
    assert [(b["name"], b["removed"]) for b in route["barriers"]] == [
        ("High St", True),
        ("Quay Rd", False),
    ]
    assert [b["extent"] for b in route["barriers"]] == ["Rue Émile to Quay Rd", "at High St"]
    assert client.post(f"{village}/explain/zone", json={"zone": "moon"}).status_code == 422


def test_scenarios_with_other_settings_are_rescored_alike(client, village):
    first = call(client, f"{village}/scenarios", projects=["P"])["id"]
    schools = {"opportunity": "schools"}
    second = call(client, f"{village}/scenarios", projects=["P", "Q"], settings=schools)["id"]
    found = call(client, f"{village}/compare", scenarios=[first, second])
    rows = [(row["reach"], row["rescored"], row["only"]) for row in found["rows"]]
    assert rows == [(100, False, []), (140, True, ["Q"])]
    assert "schools as the opportunity" in found["notes"][0]
    assert found["projects"][0] == {"project": "P", "scenarios": [first, second]}
    [row] = (found := call(client, f"{village}/compare", scenarios=[first], against=second))["rows"]
    assert (row["change"], row["worse_off"], found["changes"][0][0]) == (-40, 10, -40)

    waiting = call(client, f"{village}/scenarios", optimize={"budget": 4})["id"]
    refused = client.post(f"{village}/compare", json={"scenarios": [first, waiting]})
    assert "cannot be compared" in refused.json()["detail"]
    other = client.post("/studies", files=list_files(make_village("Other"))).json()["id"]
    assert client.post(f"/studies/{other}/compare", json={"scenarios": [first]}).status_code == 404


def test_islands_today_and_with_a_scenario(client, village):
    joined = {"scenario": call(client, f"{village}/scenarios", projects=["P", "Q"])["id"]}
    for params, zones, links in [({}, 1, 1), (joined, 3, 3)]:
        [island] = client.get(f"{village}/islands", params=params).json()["islands"]
        tile = client.get(f"{village}/islands/8/135/86.mvt", params=params).content
        features = pytest.importorskip("mapbox_vector_tile").decode(tile)["streets"]["features"]
        assert (island["zones"], island["people"]) == (zones, 10)
        assert [feature["properties"] for feature in features] == [{"island": 1}] * links


def test_a_drawn_line_and_its_fix_outlast_a_bundle_and_can_be_marked_as_built(client, tmp_path):
    town = upload(client, import_town(tmp_path))
    line = call(client, f"{town}/corridor", waypoints=[to_degrees(x, 0) for x in (0, 400)])
    plan = {"edits": [line["works"]]}
    fix = call(client, f"{town}/blockers", **plan)["fixes"][0]
    before = call(client, f"{town}/score", **plan)
    plan = {"edits": plan["edits"] + fix["edits"], "signals": fix["signals"]}
    saved = call(client, f"{town}/scenarios", **plan)["result"]
    assert saved["gain"] == before["gain"] + fix["gain"] > before["gain"]
    assert saved["cost"] == pytest.approx(line["total_cost"] + fix["cost"])

    bundle = {"files": ("b.zip", client.get(f"{town}/bundle").content)}
    copy = f"/studies/{client.post('/studies', files=bundle).json()['id']}"
    call(client, f"{copy}/built", links=line["works"]["links"])
    [moved] = client.get(f"{copy}/scenarios").json()
    assert moved["result"]["edits"] == saved["edits"]
    assert [(each["kind"], each["reason"]) for each in moved["unmatched"]] == [
        ("works", "low_stress")
    ]
    assert call(client, f"{copy}/score", **plan)["cost"] == pytest.approx(fix["cost"])

    point = {"type": "Point", "coordinates": to_degrees(0, 0)}
    found = client.post(f"{town}/match", files={"file": ("p.geojson", json.dumps(point))}).json()
    assert (found["total_cost"], found["lines"][0]["note"]) == (0.3, "Adds 1 crossing.")
