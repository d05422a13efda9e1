import io
import json
import zipfile

from lanewise.export.exports import FORMATS
from tests.backend.steps import ONE_DATABASE, call, optimize, upload, upload_wards
from tests.backend.towns import list_files, make_village, zip_files
from tests.backend.working import work_off
from tests.proposals.towns import at, make_grid_town


def load(client, bundle):
    return client.post("/studies", files={"files": ("bundle.zip", bundle)})


def unzip(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_work(client, study):
    """All that a bundle should keep."""
    lost = ("id", "job", "phases_job", "no_regret_job", "revision", "study_version")
    kept = [client.get(f"{study}/{part}").json() for part in ("scenarios", "curves")]
    without_ids = [{k: v for k, v in row.items() if k not in lost} for rows in kept for row in rows]
    return without_ids, client.get(f"{study}/areas").json()


@ONE_DATABASE
def test_exports_and_the_report(client, sessions):
    town = upload(client, make_grid_town())
    wards, weights = upload_wards(client, town)["id"], {"side": {"west": 2}}
    best = optimize(client, sessions, town, budget=5, group_weights=weights)
    path = f"{town}/scenarios/{best['id']}"
    client.patch(path, json={"revision": 1, "name": '../"Łąka"\r\n=x'})
    call(client, f"{path}/phases", budgets=[3, 2], iterations=20)
    call(client, f"{path}/no-regret", minutes=[10], seeds=1, iterations=20)
    work_off(sessions)
    for name in FORMATS.keys() - {"html"}:
        reply = client.get(f"{path}/export", params={"format": name})
        assert reply.headers["content-type"].startswith(FORMATS[name].media_type)
        assert reply.headers["content-disposition"].endswith(
            f"''%C5%81%C4%85ka%20x{FORMATS[name].suffix}"
        )
    works = [
        f["properties"] for f in client.get(f"{path}/export?format=geojson").json()["features"]
    ]
    assert [(work["project"], work["year"], work["chosen"]) for work in works] == [
        ("N", 1, 1),
        ("S", 2, 1),
    ]
    assert works[0]["extent"] == "Cross Rd to Row 4"
    report = client.get(f"{path}/report", params={"group": "side", "area_set": wards})
    assert "default-src 'none'" in report.headers["content-security-policy"]
    for words in ("by side", "by wards", "weight of 2", "near-best", "Year 2"):
        assert words in report.text


def test_a_bundle_loads_again_whole_and_only_once(client, sessions):
    town = upload(client, make_grid_town())
    limits = {"area_set": upload_wards(client, town)["id"], "area_limits": [{"area": "North"}]}
    best = optimize(client, sessions, town, budget=5, **limits)
    edits = [{"kind": "path", "points": [at(1, 0), at(3, 0)]}]
    call(client, f"{town}/scenarios", edits=edits, notes="Ours", settings={"minutes": 7})
    call(client, f"{town}/scenarios/{best['id']}/phases", budgets=[3, 2], iterations=20)
    call(client, f"{town}/curves", budgets=[2, 5], iterations=20)
    work_off(sessions)
    work, bundle = read_work(client, town), client.get(f"{town}/bundle").content
    assert load(client, bundle).status_code == 200
    assert read_work(client, town) == work
    client.delete(town)
    assert read_work(client, f"/studies/{load(client, bundle).json()['id']}") == work


@ONE_DATABASE
def test_a_bundle_keeps_a_scenario_whose_project_the_study_has_lost(client, village):
    call(client, f"{village}/scenarios", projects=["Q"])
    links = make_village().links.assign(project=["", "P", ""])
    smaller = make_village(links=links, projects={"project": ["P"], "cost": [2]})
    client.put(f"{village}?version=1", files=list_files(smaller))
    work, bundle = read_work(client, village), client.get(f"{village}/bundle").content
    client.delete(village)
    assert read_work(client, f"/studies/{load(client, bundle).json()['id']}") == work
    assert work[0][0]["study_changed"]


@ONE_DATABASE
def test_a_bad_bundle_stores_nothing_and_a_false_score_is_corrected(client, village):
    call(client, f"{village}/scenarios", projects=["P"], name="Mine")
    files = unzip(client.get(f"{village}/bundle").content)
    client.delete(village)
    text = files["workbench.json"].decode()

    def load_changed(old, new):
        assert old in text
        return load(client, zip_files({**files, "workbench.json": text.replace(old, new)}))

    areas = json.dumps([{"name": "W", "areas": {"a": {"type": "Point", "coordinates": [0, 0]}}}])
    for old, new, named in [
        ('["P"]', '["X"]', "scenario 'Mine'"),
        ('"format": 2', '"format": 3', "newer"),
        ('"gain": 1000.0', '"gain": 1e999', "damaged"),
        ('"Mine"', "7", "scenarios.0.name"),
        ('"area_sets": []', f'"area_sets": {areas}', "areas of 'W'"),
        (text, "[", "damaged"),
    ]:
        assert named in load_changed(old, new).json()["detail"]
    assert client.get("/studies").json() == []
    study = load_changed('"gain": 1000.0', '"gain": 5.0').json()["id"]
    assert client.get(f"/studies/{study}/scenarios").json()[0]["result"]["gain"] == 1000
