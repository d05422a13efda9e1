import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
from sqlalchemy import func, select

import lanewise
from lanewise import StudyError
from lanewise_backend.api.transfer.archives import read_upload
from lanewise_backend.errors import TooLargeError
from lanewise_backend.store.derived import summarize
from lanewise_backend.store.tables import Base
from tests.backend.towns import assert_same_study, list_files, make_village, read_files, zip_files

FILES = read_files(make_village())


def test_upload_list_and_read(client, village):
    study = client.get(village).json()
    assert client.get("/studies").json() == [study]
    assert study["name"] == "Village"
    assert study["created_at"].endswith("Z")
    assert study["counts"] == {"nodes": 4, "links": 3, "projects": 2, "zones": 3, "trips": None}
    assert study["bounds"] == [10, 50, 10.03, 50]
    assert study["opportunities"] == ["population", "jobs", "schools"]
    assert (study["total_cost"], study["made_up"]) == (5, False)
    # At 50 degrees north, 0.01 degrees of longitude is 717 m.
    assert study["km_by_stress"] == pytest.approx([0, 0.717, 0, 0.717, 0.844], abs=0.001)

    again = client.post("/studies", files={"files": ("v.zip", zip_files(FILES))})
    assert (again.status_code, again.json()) == (200, study)


def test_a_street_whose_directions_differ_is_measured_once():
    village = make_village()
    calm = village.links[village.links["lts"] == 1].assign(oneway=1)
    back = calm.assign(link="back", from_node=calm["to_node"], to_node=calm["from_node"], lts=2)
    links = pd.concat([village.links.drop(calm.index), calm, back], ignore_index=True)
    measured = summarize(replace(village, links=links))["km_by_stress"]
    assert measured == pytest.approx([0, 0, 0.717, 0.717, 0.844], abs=0.001)


def test_download_gives_the_study_back(client, tmp_path):
    study = make_village('Zürich "centre"\r\nSet-Cookie: a/b')
    stored = client.post("/studies", files=list_files(study)).json()
    reply = client.get(f"/studies/{stored['id']}/download")
    assert reply.headers["content-disposition"] == (
        "attachment; filename*=UTF-8''Z%C3%BCrich%20centre%20Set-Cookie%20a%20b.zip"
    )
    zipfile.ZipFile(io.BytesIO(reply.content)).extractall(tmp_path / "got")
    lanewise.save(study, tmp_path / "sent")
    assert_same_study(lanewise.load(tmp_path / "got"), lanewise.load(tmp_path / "sent"))


def test_delete_leaves_no_row(client, village, sessions):
    assert client.post(f"{village}/scenarios", json={"optimize": {"budget": 2}}).is_success
    assert client.delete(village).status_code == 204
    assert client.get(village).status_code == 404
    with sessions() as session:
        for table in Base.metadata.tables.values():
            assert session.scalar(select(func.count()).select_from(table)) == 0


def test_a_broken_study_is_named_and_not_stored(client):
    files = {**FILES, "projects.csv": b"project,cost\nP,2\nQ,-3\n"}
    reply = client.post("/studies", files={"files": ("v.zip", zip_files(files))})
    assert reply.status_code == 422
    assert reply.json()["detail"].startswith("projects.csv, row 3, field 'cost'")
    assert client.get("/studies").json() == []


def test_score(client, village):
    def score(**plan):
        return client.post(f"{village}/score", json=plan)

    assert score().json()["score"] == 0
    scored = score(projects=["P"]).json()
    assert (scored["cost"], scored["gain"], scored["headline"]["planned"]) == (2, 1000, 100)
    assert scored["zones"][0] == {"zone": "homes", "today": 0, "planned": 100}
    assert score(projects=["P", "Q"]).json()["gain"] == 1400
    assert score(projects=["P", "Q"], settings={"minutes": 7}).json()["gain"] == 1000
    assert score(projects=["P", "Q"], settings={"opportunity": "schools"}).json()["gain"] == 30
    for plan, named in [
        ({"projects": ["R"]}, "R"),
        ({"settings": {"opportunity": "shops"}}, "shops"),
        ({"settings": {"measure": "best"}}, "cutoff"),
        ({"settings": {"minutes": 0}}, "settings.minutes"),
        ({"project": ["P"]}, "'project'"),
    ]:
        reply = score(**plan)
        assert reply.status_code == 422
        assert named in reply.json()["detail"]


def read_zip(content, max_bytes=10_000):
    return read_upload([("study.zip", io.BytesIO(content))], max_bytes=max_bytes)


@pytest.mark.parametrize("folder", ["", "My town/", "a\\b\\", "../../", "/tmp/"])
def test_a_zip_is_read_from_any_folder_and_junk_is_ignored(folder):
    junk = {"__MACOSX/x/study.json": b"\0", "old/links.csv": b"?", f"{folder}map.pdf": bytes(10**5)}
    files = {folder + name.upper(): content for name, content in FILES.items()}
    assert_same_study(read_zip(zip_files(junk | files)), read_zip(zip_files(FILES)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no study.json"),
        (zip_files({"notes.txt": b"hello"}), "no study.json"),
        (zip_files(FILES)[:300], "damaged"),
        (zip_files(FILES, zipfile.ZIP_STORED).replace(b"Quay Rd", b"Quay St"), "damaged"),
        (zip_files({"study.json": FILES["study.json"]}), "no nodes.csv"),
        (zip_files({**FILES, "copy/study.json": b"{}"}), "2 studies"),
        (zip_files({**FILES, "Links.csv": b""}), "links.csv twice"),
        (zip_files(FILES, zipfile.ZIP_BZIP2), "compression"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_zip_is_refused_with_its_cause(content, cause):
    with pytest.raises(StudyError, match=cause):
        read_zip(content)


def test_unpacking_stops_at_the_limit():
    with pytest.raises(TooLargeError, match="LANEWISE_MAX_UNPACKED_MB"):
        read_zip(zip_files({**FILES, "trips.csv": bytes(10**6)}))


def test_a_new_version_keeps_scenarios_and_marks_them(client, village):
    saved = client.post(f"{village}/scenarios", json={"projects": ["P"]}).json()
    assert client.get(f"{village}/tiles/0/0/0.mvt").is_success
    zones = make_village().zones.assign(jobs=[0, 200, 40])
    files = list_files(make_village("Grown", zones=zones))
    grown = client.put(village, params={"version": 1}, files=files).json()
    assert (grown["name"], grown["version"]) == ("Grown", 2)
    assert client.post(f"{village}/score", json={"projects": ["P"]}).json()["gain"] == 2000
    (kept,) = client.get(f"{village}/scenarios").json()
    assert kept == saved | {"study_changed": True}

    assert client.put(village, params={"version": 1}, files=files).status_code == 409
    broken = [("files", file) for file in {**FILES, "zones.csv": b"zone\nx\n"}.items()]
    assert client.put(village, params={"version": 2}, files=broken).status_code == 422
    assert client.get(village).json() | {"changes": grown["changes"]} == grown
    first_again = client.post("/studies", files=list_files(make_village()))
    assert (first_again.status_code, first_again.json()["name"]) == (201, "Village")


def test_of_simultaneous_edits_to_a_scenario_one_wins(client, village):
    path = f"{village}/scenarios/" + client.post(f"{village}/scenarios", json={}).json()["id"]

    def rename(name):
        return client.patch(path, json={"name": name, "revision": 1}).status_code

    with ThreadPoolExecutor(6) as pool:
        statuses = dict(zip("abcdef", pool.map(rename, "abcdef"), strict=True))
    assert sorted(statuses.values()) == [200] + [409] * 5
    assert statuses[client.get(path).json()["name"]] == 200
