"""Ranking a file of proposals, and listing a plan's corridors, through the API."""

import io
import json
import zipfile
from dataclasses import replace

import openpyxl

import lanewise
from tests.analysis.test_ranking import TOWN, draw
from tests.backend.api.data.test_updating import put
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.working import work_off

FILE = {"file": ("ours.csv", draw(["Main", "=South", "Calm"]).to_csv(index=False))}


@ONE_DATABASE
def test_a_list_is_ranked_by_a_job_and_exported(client, sessions):
    town = upload(client, TOWN)
    asked = {"seconds": 0, "settings": '{"minutes": 9}'}
    queued, stopped = (client.post(f"{town}/rankings", files=FILE, data=asked).json() for _ in "ab")
    path = f"{town}/rankings/{queued['id']}"
    assert (queued["count"], queued["result"]) == (3, None)
    assert client.get(f"{path}/export").status_code == 409
    call(client, f"{town}/jobs/{stopped['id']}/cancel")
    work_off(sessions)
    rows = {row["name"]: row for row in client.get(path).json()["result"]["proposals"]}
    assert rows["Main"]["gain"] == lanewise.score(TOWN, ["S", "N"], minutes=9).gain > 0
    assert (rows["Main"]["cost"], rows["Calm"]["order"]) == (5, None)
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}/export").content))
    assert [row[1] for row in book["proposals"].values][1:] == list(rows)
    assert client.delete(path).status_code == 204
    assert [each["job"]["state"] for each in client.get(f"{town}/rankings").json()] == ["cancelled"]
    for data, named in [({"settings": "["}, "JSON"), ({"cost_column": "Price"}, "Price")]:
        assert named in client.post(f"{town}/rankings", files=FILE, data=data).json()["detail"]

    [corridor] = call(client, f"{town}/explain/corridors", projects=["S", "N"])["corridors"]
    assert (corridor["name"], corridor["cost"]) == ("Main St, Row 0 to Row 4", 5)


@ONE_DATABASE
def test_a_ranking_moves_with_its_study_and_keeps_its_own_unit(client, sessions):
    def read(study):
        [summary] = client.get(f"{study}/rankings").json()
        path = f"{study}/rankings/{summary['id']}"
        files = [client.get(f"{path}/export?format={kind}").text for kind in ("csv", "geojson")]
        return client.get(path).json()["result"], files[0], json.loads(files[1])

    def load(content):
        return client.post("/studies", files={"files": ("town.zip", content)})

    town = upload(client, TOWN)
    client.post(f"{town}/rankings", files=FILE, data={"seconds": 0})
    work_off(sessions)
    before = read(town)
    client.post(f"{town}/rankings", files=FILE)  # not ranked yet, so it is left out
    bundle = client.get(f"{town}/bundle").content
    client.delete(town).raise_for_status()

    damaged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(bundle)) as old, zipfile.ZipFile(damaged, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"coordinates"', b'"places"'))
    assert "ours.csv" in load(damaged.getvalue()).json()["detail"]
    *_, moved = (f"/studies/{load(bundle).json()['id']}" for _ in range(2))
    assert read(moved) == before

    projects = TOWN.projects.assign(cost=TOWN.projects["cost"] * 1e6)
    put(client, moved, replace(TOWN.with_settings(cost_unit="GBP"), projects=projects))
    assert read(moved) == before
