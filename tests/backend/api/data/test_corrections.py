"""Correcting a stored study, marking projects as built, adopting a plan and renaming."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
import shapely
from pyogrio import raw
from sqlalchemy import event, select
from sqlalchemy.engine import Engine

import lanewise
from lanewise.proposals.cards.street_facts import describe_street
from lanewise.rating import rate_study
from lanewise.study.model import list_tables
from lanewise_backend.store import cache, tables
from lanewise_backend.store.columns import read_shape
from lanewise_backend.store.derived import derive_columns
from lanewise_backend.store.studies import read_study
from tests.backend.api.data.test_updating import DEALT, GRID, SOUTHERN, put
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.towns import make_village
from tests.backend.working import work_off
from tests.ingest.maps import to_degrees, write_town

HIGH_ST, QUAY_RD, QUIET = (10.015, 50.002), (10.025, 50), to_degrees(200, 300)


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """A grid 200 m to the block. Streets and avenues 0, 3 and 6 are main roads."""
    return lanewise.import_study(*write_town(tmp_path_factory.mktemp("town")), crossings="strict")


def correct(client, study, changes, **asked):
    return call(client, f"{study}/corrections", changes=changes, **asked)


def undo(client, study, made):
    return client.post(
        f"{study}/corrections/undo", json={"keys": [c["key"] for c in made["added"]]}
    )


def look(client, study, point, what="street"):
    return client.get(f"{study}/facts/{what}", params={"lon": point[0], "lat": point[1]}).json()


def read_fact(facts, name):
    return next((fact["value"], fact["source"]) for fact in facts["facts"] if fact["fact"] == name)


def list_corrections(client, study):
    return client.get(f"{study}/corrections").json()["corrections"]


def list_names(client, study):
    features = client.get(f"{study}/projects").json()["features"]
    return {each["properties"]["project"]: each["properties"]["name"] for each in features}


def assert_stored_as_cached(sessions, study):
    with sessions() as session:
        record = session.get(tables.StudyRecord, study.rpartition("/")[2])
        cached, stored = cache.open_study(session, record), read_study(session, record)
        assert stored.settings == cached.settings
        for name, table in list_tables(cached).items():
            pd.testing.assert_frame_equal(getattr(stored, name), table, check_exact=True)
        for table in (tables.nodes, tables.links, tables.projects):
            own = select(table.c.shape).where(table.c.study_id == record.id).order_by("position")
            shapes = shapely.from_wkb(derive_columns(stored)[table.name]["shape"]).tolist()
            assert list(map(read_shape, session.scalars(own))) == shapes


def test_a_rating_is_corrected_and_undone_in_format_1(client, sessions, village):
    saved = call(client, f"{village}/scenarios", projects=["Q"])
    tile, facts = f"{village}/tiles/8/135/86.mvt", look(client, village, HIGH_ST)
    before = client.get(tile).content
    assert not facts["study_has_facts"]
    assert [d["heading"] for d in facts["directions"]] == ["eastbound", "westbound"]
    refused = client.post(
        f"{village}/corrections", json={"street": HIGH_ST, "changes": {"speed": 9}}
    )
    assert refused.status_code == 422 and "update it with its street file" in refused.text

    made = correct(client, village, {"lts": 2}, street=facts["point"], author="Ana", note="Seen")
    assert made["sentence"] == "Today's figure rises from 0 to 100 jobs in reach."
    assert client.get(tile).content != before and list(list_names(client, village)) == ["Q"]
    assert client.get(f"{village}/scenarios/{saved['id']}").json()["study_changed"]
    assert call(client, f"{village}/score", projects=["Q"])["gain"] == 10 * 40
    assert_stored_as_cached(sessions, village)

    assert undo(client, village, made).json()["after"] == 0
    assert client.get(tile).content == before and list(list_names(client, village)) == ["P", "Q"]
    again = correct(client, village, {"lts": 2}, street=facts["point"], author="Ana", note="Seen")
    assert undo(client, village, made).status_code == 409
    assert list_corrections(client, village) == again["added"]
    assert_stored_as_cached(sessions, village)


def test_facts_are_corrected_by_direction_street_area_and_junction(client, sessions, imported):
    town = upload(client, imported)
    fast = {"speed": 45, "volume": 20_000}
    for heading in ("southbound", "northbound"):
        made = correct(client, town, fast, street=QUIET, extent=heading, speed_unit="mph")
        sides = look(client, town, QUIET)["directions"]
        assert [side["heading"] for side in sides if side["lts"] == 4] == [heading]
        assert (72, "corrected") in [read_fact(side, "speed") for side in sides]
        assert_stored_as_cached(sessions, town)
        assert undo(client, town, made).is_success

    correct(client, town, {"parking": True}, street=QUIET, extent="street")
    [far, _] = look(client, town, to_degrees(200, 1100))["directions"]
    assert read_fact(far, "parking") == ("yes", "corrected")
    corners = [to_degrees(*corner) for corner in [(350, 650), (450, 650), (450, 750), (350, 750)]]
    correct(client, town, {"lanes": 3}, area=corners)
    [inside, _] = look(client, town, to_degrees(400, 700))["directions"]
    assert read_fact(inside, "lanes") == (3, "corrected") != read_fact(far, "lanes")

    corner = to_degrees(200, 600)
    box = dict(
        zip(
            ("west", "south", "east", "north"),
            [*to_degrees(190, 590), *to_degrees(210, 610)],
            strict=True,
        )
    )
    for changes, state in [({"crossing_lts": 4}, "blocked"), ({"control": "signal"}, "signal")]:
        correct(client, town, changes, junction=corner)
        assert look(client, town, corner, "junction")["state"] == state
        assert [each["state"] for each in client.get(f"{town}/junctions", params=box).json()] == [
            state
        ]
    assert_stored_as_cached(sessions, town)


@ONE_DATABASE
def test_a_correction_writes_few_rows_and_frees_the_old_study(
    client, sessions, imported, monkeypatch
):
    town, written = upload(client, imported), {}
    with sessions() as session:
        record = session.get(tables.StudyRecord, town.rpartition("/")[2])
        old = weakref.ref(cache.open_study(session, record))
    monkeypatch.setattr(cache, "read_study", None)

    def count_rows(connection, cursor, statement, *_):
        if statement.startswith("INSERT"):
            written[statement.split()[2]] = cursor.rowcount

    event.listen(Engine, "after_cursor_execute", count_rows)
    try:
        correct(client, town, {"volume": 123}, street=QUIET)
    finally:
        event.remove(Engine, "after_cursor_execute", count_rows)
    assert written == {"links": 1, "corrections": 1}
    assert client.post(f"{town}/score", json={}).is_success
    gc.collect()
    assert old() is None


def test_people_who_correct_at_once_all_succeed(client, sessions, village):
    def send(number):
        place = (HIGH_ST, QUAY_RD)[number % 2]
        return correct(client, village, {"lts": 1}, street=place, note=str(number))

    with ThreadPoolExecutor(4) as pool:
        versions = [made["study"]["version"] for made in pool.map(send, range(4))]
    assert sorted(versions) == [2, 3, 4, 5]
    assert sorted(each["note"] for each in list_corrections(client, village)) == list("0123")
    assert call(client, f"{village}/score")["headline"]["today"] == 140
    assert_stored_as_cached(sessions, village)


def test_a_waiting_search_plans_on_the_corrected_study(client, sessions, village):
    queued = call(client, f"{village}/scenarios", optimize={"budget": 3, "method": "greedy"})
    assert call(client, f"{village}/built", projects=["P"])["restarted_jobs"] == 1
    work_off(sessions)
    found = client.get(f"{village}/scenarios/{queued['id']}").json()
    assert (found["result"]["projects"], found["study_changed"]) == (["Q"], False)


@ONE_DATABASE
@pytest.mark.parametrize(
    ("path", "asked", "words"),
    [
        ("corrections", {"changes": {"lts": 1}}, "Say where"),
        ("corrections", {"changes": {"lts": 7}, "street": HIGH_ST}, "from 0 to 4"),
        ("corrections", {"changes": {"lts": 1}, "street": (11, 50)}, "no street within 30 m"),
        ("corrections", {"changes": {"lts": 1}, "area": [(1, 1)] * 3}, "three corners"),
        ("corrections", {"changes": {"lts": 1}, "street": HIGH_ST, "extent": "northbound"}, "east"),
        ("built", {"projects": ["P", "nope"]}, "no project 'nope'"),
        ("built", {"projects": ["P"], "ids_version": 0}, "Reload"),
    ],
)
def test_a_bad_correction_says_why_and_changes_nothing(client, village, path, asked, words):
    reply = client.post(f"{village}/{path}", json=asked)
    assert reply.is_client_error and words in reply.json()["detail"]
    assert client.get(village).json()["version"] == 1


@ONE_DATABASE
def test_corrections_export_with_their_text_as_text(client, village, tmp_path):
    def export(kind):
        reply = client.get(f"{village}/corrections/export", params={"format": kind})
        assert reply.is_success
        return reply

    assert export("gpkg").content and export("geojson").json()["features"] == []
    correct(client, village, {"lts": 1}, street=QUAY_RD, note="=1+1", author="<b>É</b>")
    correct(client, village, {"control": "signal"}, junction=(10.03, 50), note="007")
    street, junction = export("geojson").json()["features"]
    assert (street["properties"]["note"], street["properties"]["author"]) == ("=1+1", "<b>É</b>")
    assert junction["geometry"] == {"type": "Point", "coordinates": [10.03, 50]}
    assert "'=1+1" in export("csv").text
    (path := tmp_path / "out.gpkg").write_bytes(export("gpkg").content)
    for layer, note in (("streets", "=1+1"), ("junctions", "007")):
        assert raw.read(path, layer=layer, columns=["note"])[3][0].tolist() == [note]


def test_an_adopted_plan_shows_its_progress_and_travels_in_the_bundle(client, village):
    assert client.get(f"{village}/adopted-plan").json() is None
    other = call(client, f"{village}/scenarios", projects=["P"])
    plan = call(client, f"{village}/scenarios", projects=["P", "Q"], signals=["d"], name="2030")
    for each in (other, plan):
        assert client.post(f"{village}/scenarios/{each['id']}/adopt").is_success
    assert [each["adopted"] for each in client.get(f"{village}/scenarios").json()] == [True, False]

    def progress(study=village):
        found = client.get(f"{study}/adopted-plan").json()
        assert (found["name"], found["projects"], found["cost"]) == ("2030", 2, 5)
        return [found[k] for k in ("projects_done", "signals_done", "cost_done", "gain_share")]

    assert progress() == [0, 0, 0, 0]
    made = call(client, f"{village}/built", projects=["Q"], signals=["d"])
    assert progress() == [1, 1, 3, 0]  # nobody can get to it yet
    undo(client, village, made)
    assert call(client, f"{village}/built", projects=["P"])["study"]["counts"]["projects"] == 1
    call(client, f"{village}/scenarios/{plan['id']}/rescore")
    assert progress() == [1, 0, 2, pytest.approx(100 / 140)]

    bundle = client.get(f"{village}/bundle").content
    assert client.delete(f"{village}/adopted-plan").is_success
    assert client.get(f"{village}/adopted-plan").json() is None
    copy = f"/studies/{client.post('/studies', files={'files': ('b.zip', bundle)}).json()['id']}"
    assert progress(copy) == [1, 0, 2, pytest.approx(100 / 140)]


def test_names_outlast_new_ids_and_leave_results_up_to_date(client, sessions):
    town = upload(client, GRID)
    saved = f"{town}/scenarios/{call(client, f'{town}/scenarios', projects=['N'])['id']}"
    assert list_names(client, town)["N"] == "North"
    assert client.patch(town, json={"name": "Our town"}).json()["name"] == "Our town"
    for name in ("Typo", "Greenway"):
        assert client.patch(f"{town}/projects", json={"project": "N", "name": name}).is_success
    assert client.patch(f"{town}/projects", json={"project": "?", "name": "A"}).status_code == 404
    assert list_names(client, town)["N"] == "Greenway"
    assert not client.get(saved).json()["study_changed"]
    assert "Greenway" in client.get(f"{saved}/export?format=csv").text
    assert_stored_as_cached(sessions, town)

    assert put(client, town, SOUTHERN)["name"] == "Our town"
    assert "Greenway" not in list_names(client, town).values()
    put(client, town, DEALT)
    [north] = DEALT.projects["project"][DEALT.projects["name"] == "North"]
    assert list_names(client, town)[north] == "Greenway"


@ONE_DATABASE
def test_a_project_with_no_name_column_can_be_named(client, sessions):
    village = upload(client, make_village(projects={"project": ["P", "Q"], "cost": [2, 3]}))
    client.patch(f"{village}/projects", json={"project": "Q", "name": "Quay"})
    assert list_names(client, village) == {"P": "", "Q": "Quay"}
    assert_stored_as_cached(sessions, village)


@ONE_DATABASE
def test_a_correction_outside_the_new_data_is_listed_as_unmatched(client):
    town = upload(client, GRID)
    north = lanewise.update_study(GRID, built=["N"])
    put(client, town, north)
    assert [each["matched"] for each in list_corrections(client, town)] == [True]
    put(
        client,
        town,
        replace(
            lanewise.update_study(SOUTHERN, built=SOUTHERN.projects["project"][:1]),
            corrections=north.corrections,
        ),
    )
    assert [each["matched"] for each in list_corrections(client, town)] == [False]


@ONE_DATABASE
def test_a_plan_comes_back_whole_when_a_correction_on_it_is_undone(client, imported):
    town, block = upload(client, imported), to_degrees(300, 600)
    found = client.get(f"{town}/street", params={"lon": block[0], "lat": block[1]}).json()
    first = call(client, f"{town}/scenarios", projects=[found["project"]])
    rescore = f"{town}/scenarios/{first['id']}/rescore"
    made = correct(client, town, {"facility": "protected"}, street=block)
    assert call(client, rescore)["result"]["cost"] == pytest.approx(
        first["result"]["cost"] - 0.4, 0.01
    )
    assert undo(client, town, made).json()["study"]["ids_version"] == 1
    assert call(client, rescore)["result"] == first["result"]


def test_speeds_are_shown_in_the_unit_of_the_limits(imported):
    facts = imported.link_facts.assign(speed_source="mapped")
    for kmh, unit, said in ((30, "km/h", 30), (40.2336, "mph", 25)):
        study = rate_study(replace(imported, link_facts=facts.assign(speed=float(kmh))))
        found = describe_street(study, QUIET)
        assert found.speed_unit == unit and f"{said} {unit}" in found.directions[0].reason
