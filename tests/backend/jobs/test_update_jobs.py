"""New data for a stored study, as raw files or as a folder, with its corrections kept."""

import io
import json
import zipfile

import pytest

import lanewise
from lanewise import correct, update_study
from lanewise.rating import undo_corrections
from lanewise.rating.works.pricing import CROSSING_LANE_KM
from lanewise_backend.api.transfer.archives import read_upload
from lanewise_worker.tasks import imports
from tests.backend import steps
from tests.backend.api.data.test_imports import config, embedded, mock_service, upload  # noqa: F401
from tests.backend.api.data.test_updating import put
from tests.backend.working import work_off
from tests.ingest import maps
from tests.ingest.test_update import draw_projects, write_streets
from tests.rating.steps import find_node
from tests.reference import score_plainly


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return lanewise.import_study(*maps.write_town(tmp_path_factory.mktemp("t")), crossings="strict")


@pytest.fixture(scope="module")
def corrected(town):
    study = correct(town, {"speed": 70, "volume": 9000}, street="Street 4")
    study = correct(study, {"lts": 2}, street="Avenue 0")
    study = correct(study, {"control": "signal"}, node=find_node(town, 600, 200)["node"])
    return update_study(study, built=[find_project(town, "Street 3")])


def find_project(study, street):
    return study.projects["project"][study.projects["name"].str.startswith(street)].iloc[0]


def download(client, path, route="download"):
    zipped = io.BytesIO(client.get(f"{path}/{route}").content)
    return read_upload([("study.zip", zipped)], max_bytes=10**8)


def finish(client, sessions, path, **request):
    job = client.post(f"{path}/updates", json=request).json()["job"]["id"]
    work_off(sessions)
    return client.get(f"{path}/updates/{job}").json()


def test_raw_files_update_a_study_and_its_plans_stay(client, sessions, corrected, tmp_path):
    path, west = steps.upload(client, corrected), find_project(corrected, "Avenue 3")
    plan = steps.call(client, f"{path}/scenarios", projects=[west])["id"]
    streets = upload(client, write_streets(tmp_path, 0, east=600))
    lights = upload(client, maps.write_geojson(tmp_path / "a.geojson", "Point", [((0, 400), {})]))
    ended = finish(client, sessions, path, streets=streets, signals=lights)
    assert ended["job"]["state"] == "done", ended
    study, changes = download(client, path), ended["changes"]
    assert client.get(path).json()["version"] == 2
    assert study.corrections.equals(corrected.corrections)
    assert find_node(study, 0, 400)["signal"] == 1
    assert changes["baseline_before"] == score_plainly(corrected)
    assert changes["baseline_after"] == score_plainly(study)
    gone = set(corrected.projects["project"]) - set(study.projects["project"])
    assert {each["id"] for each in changes["projects_gone"]} == gone != set()
    [kept] = client.get(f"{path}/scenarios/{plan}").json()["result"]["projects"]
    assert draw_projects(study)[kept].equals(draw_projects(corrected)[west])

    assert finish(client, sessions, path, options={"riding_kmh": 20})["job"]["state"] == "done"
    report = client.get(f"{path}/import-report").json()
    assert any("zones.csv" in note for note in report["notes"])


@embedded
def test_a_place_is_downloaded_again(client, sessions, town):
    path = steps.upload(client, town)
    ended = finish(client, sessions, path, place={"words": "Gridley"})
    assert ended["changes"]["projects_kept"] == len(town.projects)
    assert client.get(path).json()["name"] == "Town"


def interrupt(monkeypatch, action):
    """Do something once, when the update has been worked out and is about to be stored."""
    real, waiting = imports.describe_changes, [action]

    def describe(*studies, **more):
        while waiting:
            waiting.pop()()
        return real(*studies, **more)

    monkeypatch.setattr(imports, "describe_changes", describe)


def test_a_correction_made_meanwhile_is_kept(client, sessions, town, corrected, monkeypatch):
    path = steps.upload(client, town)
    interrupt(monkeypatch, lambda: put(client, path, corrected))
    assert finish(client, sessions, path, options={"riding_kmh": 20})["job"]["state"] == "done"
    study = download(client, path)
    assert study.corrections.equals(corrected.corrections)
    assert study.links["minutes"].min() == pytest.approx(0.6, abs=0.001)


def test_cancelling_at_the_last_moment_changes_nothing(client, sessions, town, monkeypatch):
    path = steps.upload(client, town)

    def cancel():
        client.post(f"{path}/jobs/{client.get(f'{path}/jobs').json()[0]['id']}/cancel")

    interrupt(monkeypatch, cancel)
    ended = finish(client, sessions, path, options={"riding_kmh": 20})
    assert (ended["job"]["state"], ended["changes"]) == ("cancelled", None)
    assert client.get(path).json()["version"] == 1


@embedded
def test_a_bad_request_or_file_changes_nothing(client, sessions, town):
    path, table = steps.upload(client, town), upload(client, ("a.csv", b"a,b\n1,2\n"))
    both = {"streets": table, "rectangle": [9, 50, 9.1, 50.1]}
    for request, status in (({}, 422), (both, 422), ({"traffic": ["0" * 32]}, 404)):
        assert client.post(f"{path}/updates", json=request).status_code == status
    assert "a.csv" in finish(client, sessions, path, streets=table)["job"]["error"]
    assert client.get(path).json()["version"] == 1


@embedded
@pytest.mark.parametrize("folder", ["older", "older flat", "flat", "same", "other ids"])
def test_a_folder_without_the_corrections_keeps_them_once(
    client, town, corrected, folder, tmp_path
):
    path = steps.upload(client, corrected)
    given = {"older": town, "older flat": lanewise.flatten(town), "same": corrected}.get(folder)
    if folder == "flat":
        given = download(client, path, "flattened")
        assert given.link_facts is None
    elif folder == "other ids":
        zones = maps.write_town(tmp_path)[1]
        given = lanewise.import_study(write_streets(tmp_path, 1), zones, crossings="strict")
        given = lanewise.flatten(given)
    cost = corrected.projects["cost"].sum()
    if folder in ("older flat", "other ids"):  # in format 1, a new project includes no crossing
        cost -= CROSSING_LANE_KM
    for _ in range(2):
        changes, study = put(client, path, given)["changes"], download(client, path)
        assert (changes["corrections"], changes["unmatched"]) == (5, [])
        assert changes["projects_gone"] == []
        assert score_plainly(study) == score_plainly(corrected) > score_plainly(town)
        assert study.projects["cost"].sum() == pytest.approx(cost)
    assert study.corrections["project"].iloc[-1] == find_project(study, "Street 3")
    undone = undo_corrections(study, study.corrections["correction"])
    assert score_plainly(undone) == score_plainly(town)
    assert undone.projects["cost"].sum() == pytest.approx(town.projects["cost"].sum())


@embedded
def test_a_bundle_is_format_2_only_when_it_must_be(client, town):
    def read_format(path):
        bundle = zipfile.ZipFile(io.BytesIO(client.get(f"{path}/bundle").content))
        return json.loads(bundle.read("workbench.json"))["format"]

    flat = steps.upload(client, lanewise.flatten(town))
    assert (read_format(flat), read_format(steps.upload(client, town))) == (1, 2)
    steps.call(client, f"{flat}/scenarios", projects=["1"])
    assert read_format(flat) == 2
