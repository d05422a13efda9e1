"""A police file, from its upload to a plan, an export and a bundle."""

import io
import json
import zipfile

import pytest

from tests.backend.steps import ONE_DATABASE, call, optimize, upload
from tests.backend.working import work_off
from tests.proposals.towns import make_grid_town

POLICE = (
    b"crash_id,year,severity,cyclist,lon,lat\n"
    b"1,2020,Fatal,Y,0.001,0.004\n2,2021,Serious,Y,0.003,0.004\n3,2021,Serious,Y,0.004,0.001\n"
)


@ONE_DATABASE
def test_a_stored_study_gains_collisions_and_plans_for_them(client, sessions):
    town = upload(client, make_grid_town())
    refused = client.post(f"{town}/explain/collisions", json={})
    assert refused.is_client_error
    assert "has no collisions" in refused.text

    sent = client.post("/uploads", files={"files": ("police.csv", POLICE)}).json()["id"]
    preview = call(client, f"/uploads/{sent}/preview", input="collisions")
    assert "3 collisions involving cyclists from 2020 to 2021" in preview["notes"][0]
    call(client, f"{town}/updates", collisions=[sent])
    work_off(sessions)
    assert client.get(town).json()["collisions"] == 3
    assert client.get(f"{town}/import-report").json()["figures"]["collisions"]["fatal"] == 1

    asked = {"optimize": {"budget": 3, "collision_share": 0.5}}
    assert "at most 1 of the 3" in client.post(f"{town}/scenarios", json=asked).text
    scenario = optimize(client, sessions, town, budget=4, collision_share=0.5)
    assert scenario["result"]["projects"] == ["W"]
    found = call(client, f"{town}/explain/collisions", projects=["W"])
    assert found["share"] == pytest.approx(2 / 3)
    assert [point["treated"] for point in found["points"]] == [True, True, False]
    [row] = call(client, f"{town}/compare", scenarios=[scenario["id"]])["rows"]
    assert row["collision_share"] == found["share"]

    exported = client.get(f"{town}/scenarios/{scenario['id']}/export", params={"format": "shp"})
    layers = zipfile.ZipFile(io.BytesIO(exported.content)).namelist()
    assert {"collisions.shp", "hot_spots.shp"} <= {*layers}
    bundle = client.get(f"{town}/bundle").content
    client.delete(town)
    restored = client.post("/studies", files={"files": ("study.zip", bundle)}).json()
    again = call(client, f"/studies/{restored['id']}/explain/collisions", projects=["W"])
    assert json.dumps(again) == json.dumps(found)
