import gzip
from dataclasses import replace
from subprocess import CompletedProcess

import pytest

from lanewise import StudyError
from lanewise_backend.api.transfer import previews
from lanewise_backend.config import read_config
from lanewise_backend.jobs.records import retry_lost_jobs
from lanewise_worker.tasks import imports
from tests.backend.clients import open_client
from tests.backend.working import work_off
from tests.ingest import maps
from tests.ingest.layers.rows import name_rows, write_rows
from tests.ingest.layers.test_layers import METRES, project_lines, write_gis
from tests.ingest.mocks import mock_service  # noqa: F401

embedded = pytest.mark.parametrize("deployment", ["embedded"], indirect=True)


@pytest.fixture
def config(deployment, mock_service, monkeypatch):  # noqa: F811
    for name, value in mock_service.env.items():
        monkeypatch.setenv(name, value)
    return read_config(env={**deployment.env, **mock_service.env})


def upload(client, *files):
    named = [file if isinstance(file, tuple) else (file.name, file.read_bytes()) for file in files]
    reply = client.post("/uploads", files=[("files", file) for file in named])
    assert reply.status_code == 201, reply.text
    return reply.json()["id"]


def finish(client, sessions, **request):
    reply = client.post("/imports", json=request)
    assert reply.status_code == 202, reply.text
    work_off(sessions)
    return client.get(f"/imports/{reply.json()['job']['id']}").json()


def test_files_become_a_study_with_a_report(client, sessions, tmp_path):
    streets, zones = (upload(client, path) for path in maps.write_town(tmp_path))
    request = {"streets": streets, "zones": [zones], "options": {"name": "Gridley"}}
    ended = finish(client, sessions, **request)
    assert ended["job"]["state"] == "done", ended
    study = f"/studies/{ended['study_id']}"
    assert client.get(study).json()["name"] == "Gridley"
    figures = client.get(f"{study}/import-report").json()["figures"]
    assert (figures["km_by_stress"]["4"], figures["zones"]) == (7.2, 4)
    assert finish(client, sessions, **request)["study_id"] == ended["study_id"]
    assert client.delete(f"/uploads/{streets}").status_code == 204
    assert [file["name"] for file in client.get("/uploads").json()] == ["zones.csv"]
    assert client.post("/imports", json=request).status_code == 404


@embedded
def test_a_preview_guesses_asks_and_takes_corrections(client, monkeypatch):
    text = f"wkt;Grade;name\n{project_lines(METRES)[0]};1;Elm\n"
    path = f"/uploads/{upload(client, ('lines.csv', text))}/preview"
    first = client.post(path, json={"input": "streets"}).json()
    assert (first["needs_crs"], first["roles"]["name"], first["roles"]["lts"]) == (True, "name", "")
    assert first["sample"][0][1:] == ["1", "Elm"]
    options = {"crs": {"streets": "25832"}, "columns": {"streets": {"lts": "Grade"}}}
    second = client.post(path, json={"input": "streets", "options": options}).json()
    assert (second["problem"], second["roles"]["lts"]) == (None, "Grade")
    assert second["bounds"] == pytest.approx([9, 50, 9, 50], abs=0.01)

    monkeypatch.setattr(previews, "MOST_BYTES_READ_HERE", 10)
    monkeypatch.delattr(previews, "preview_file")  # only another process can read it now
    assert client.post(path, json={"input": "streets", "options": options}).json() == second
    monkeypatch.setattr(previews.subprocess, "run", lambda *_, **__: CompletedProcess([], -9))
    assert "lines.csv stopped short" in client.post(path, json={"input": "streets"}).text


@embedded
def test_a_preview_asks_what_codes_mean_and_the_import_takes_the_answer(client, sessions, tmp_path):
    streets = upload(client, write_rows(tmp_path, name_rows("CLASS", "AAB")))
    path = f"/uploads/{streets}/preview"
    first = client.post(path, json={"input": "streets"}).json()
    [question] = first["questions"]
    assert question["is_open"] and "primary" in question["choices"] and "CLASS" in first["problem"]
    most = question["values"][0]
    assert (most["value"], most["rows"], most["km"], most["meaning"]) == ("A", 2, 0.4, "")
    assert sorted(most["names"]) == ["s0", "s1"]
    options = {"meanings": {"road_class": {"A": "residential", "B": "primary"}}}
    second = client.post(path, json={"input": "streets", "options": options}).json()
    assert (second["problem"], second["questions"][0]["is_open"]) == (None, False)
    study = finish(client, sessions, streets=streets, options=options)["study_id"]
    km = client.get(f"/studies/{study}/import-report").json()["figures"]["km_by_stress"]
    assert (km["1"], km["4"]) == (0.4, 0.2)


@embedded
def test_a_worker_that_reads_a_large_upload_may_be_silent_for_longer(client, sessions, monkeypatch):
    def read_in_silence(**_):
        with sessions.begin() as session:
            retry_lost_jobs(session, lease_seconds=-500)  # as if that long had passed
        raise StudyError("It was still this worker's.")

    monkeypatch.setattr(imports, "SLOWEST_BYTES_A_SECOND", 100)
    monkeypatch.setattr(imports, "import_study", read_in_silence)
    for size, error in [(100_000, "still this worker's"), (100, "stopped 3 times")]:
        streets = upload(client, ("streets.geojson.gz", gzip.compress(bytes(size))))
        assert error in finish(client, sessions, streets=streets)["job"]["error"]


@embedded
def test_the_parts_of_a_shapefile_go_up_together(client, sessions, tmp_path):
    write_gis(tmp_path / "roads.shp", "ESRI Shapefile", METRES)
    ended = finish(client, sessions, streets=upload(client, *tmp_path.glob("roads.*")))
    assert client.get(f"/studies/{ended['study_id']}").json()["counts"]["links"] == 4


@embedded
def test_a_failed_or_cancelled_import_stores_nothing(client, sessions, tmp_path):
    before = client.get("/studies").json()
    streets = upload(client, maps.write_town(tmp_path)[0])
    zones = upload(client, ("../../zones.csv", "id,lon,lat,jobs\na,9,50,5\nb,9,50,lots\n"))
    job = finish(client, sessions, streets=streets, zones=[zones])["job"]
    assert job["state"] == "failed"
    assert job["error"].startswith("zones.csv, row 3, field 'jobs'")
    job = client.post("/imports", json={"streets": streets}).json()["job"]
    client.post(f"/jobs/{job['id']}/cancel")
    work_off(sessions)
    assert client.get(f"/imports/{job['id']}").json()["study_id"] is None
    assert client.get("/studies").json() == before


@embedded
def test_a_place_or_a_rectangle_is_downloaded(client, sessions):
    places = client.get("/places", params={"words": "Gridley"}).json()
    assert places[0]["description"] == "Gridley, Squareshire"
    assert "'words'" in client.get("/places", params={"words": " "}).json()["detail"]
    for request, name in (
        ({"place": {"words": "Gridley"}}, "Gridley"),
        ({"rectangle": [8.99, 49.99, 9.03, 50.02]}, "OpenStreetMap"),
    ):
        study_id = finish(client, sessions, **request)["study_id"]
        assert client.get(f"/studies/{study_id}").json()["name"] == name


@embedded
@pytest.mark.parametrize(
    ("request_body", "message"),
    [
        ({}, "Give the streets one way"),
        ({"rectangle": [5, 47, 15, 55]}, "the limit for a download"),
        ({"place": {"words": "Nowhere"}}, "No place is called"),
        ({"streets": "0" * 32, "options": {"criteria": {"mixd": 1}}}, "has no 'mixd'"),
    ],
)
def test_impossible_requests_queue_nothing(client, request_body, message):
    reply = client.post("/imports", json=request_body)
    assert (reply.status_code, message in reply.json()["detail"]) == (422, True)
    assert client.get("/jobs").json() == []


@embedded
def test_the_servers_limits_and_switches(config, engine):
    strict = replace(config, max_unpacked_bytes=1000, nominatim_url="", overpass_url="")
    with open_client(strict) as client:
        reply = client.post("/uploads", files={"files": ("a.gz", gzip.compress(b"0" * 2000))})
        assert reply.status_code == 413
        assert client.get("/uploads").json() == []
        assert "switched off" in client.get("/places?words=Gridley").text
        assert (
            "switched off" in client.post("/imports", json={"rectangle": [9, 50, 9.1, 50.1]}).text
        )


@embedded
def test_an_uploaded_study_has_no_report(client, village):
    assert client.get(f"{village}/import-report").status_code == 404


@embedded
def test_destinations_are_imported_listed_explained_and_downloaded(client, sessions, tmp_path):
    streets, zones = (upload(client, path) for path in maps.write_town(tmp_path))
    hill = [((400, 200), {"name": "Hill"})]
    file = upload(client, maps.write_geojson(tmp_path / "City Schools.json", "Point", hill))
    seen = client.post(f"/uploads/{file}/preview", json={"input": "destinations"}).json()
    request = {
        "streets": streets,
        "zones": [zones],
        "destinations": {seen["destination_kind"]: [file]},
    }
    study = f"/studies/{finish(client, sessions, **request)['study_id']}"
    assert client.get(study).json()["destinations"] == {"schools": 1}
    [place] = client.get(f"{study}/destinations", params={"kind": "schools"}).json()["features"]
    assert place["properties"] == {"destination": "schools 1", "kind": "schools", "name": "Hill"}
    asked = {"settings": {"opportunity": "schools", "at_least_one": True}}
    reach = client.post(f"{study}/explain/zone", json={**asked, "zone": "z0"}).json()
    assert reach["sentence"] == "This zone can reach a school today."
    ends = {"origin": "z0", "destination": reach["places"][0]["destination"]}
    assert client.post(f"{study}/explain/route", json=asked | ends).json()["today"]["in_time"]
    files = [("files", ("study.zip", client.get(f"{study}/download").content))]
    assert client.post("/studies", files=files).json()["destinations"] == {"schools": 1}
