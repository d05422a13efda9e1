"""Every release's database and export, made by make_release.py, must open whole."""

import gzip
import io
import json
import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import lanewise
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import StudyRecord
from lanewise_backend.work.updating import update_study
from tests.backend.working import work_off
from tests.ingest.maps import read_report
from tests.ingest.test_update import write_streets
from tests.proposals.redrawing import deal_ids
from tests.server.make_release import RELEASES, read_files
from tests.server.office import create, open_office, sign_in
from tests.server.release_town import FIGURES
from tests.services import deploy

NEW_ON_LOADING = {"id", "job", "phases_job", "no_regret_job", "revision"}
NEW_ON_LOADING |= {"scenario", "study_version"}
WITH_FACTS = sorted(path.parent.name for path in RELEASES.glob("*/town-bundle.zip"))


@pytest.fixture(params=["0.1.0", *(pytest.param(n, marks=pytest.mark.slow) for n in WITH_FACTS)])
def release(request):
    return RELEASES / request.param


def unpack(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


def assert_holds(now, then, place, skip=()):
    """A later release may add fields, and change nothing."""
    if isinstance(then, dict):
        for key in then.keys() - set(skip):
            assert_holds(now[key], then[key], f"{place}.{key}", skip)
    elif isinstance(then, list):
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{number}]", skip)
    else:
        assert now == (pytest.approx(then) if isinstance(then, float) else then), place


def read_text(name, text):
    if name.endswith(".json"):
        return json.loads(text)
    return pd.read_csv(io.StringIO(text)).astype(object).fillna("").to_dict("list")


def assert_same_files(client, study, then):
    now = read_files(client, study)
    for name, text in then.items():
        old, new = (read_text(name, each) for each in (text, now[name]))
        assert {key: new[key] for key in old} == old, name


def assert_corrected_and_updated(office, client, study):
    """The village's ten residents reach the mill once High St is calm. It then gets new zones."""
    assert client.post(f"{study}/score", json={"projects": ["P"]}).json()["score"] == 10 * 100
    plans = [saved["result"]["projects"] for saved in client.get(f"{study}/scenarios").json()]
    rated = create(client, f"{study}/updates", json={"options": {"ratings": {"High St": 2}}})
    work_off(office.sessions)
    assert (
        client.get(f"{study}/updates/{rated['job']['id']}").json()["changes"]["today_after"] == 100
    )
    zones = "zone,lon,lat,population,jobs\nhomes,10,50,10,0\nworks,10.01,50,0,7\n"
    upload = create(client, "/uploads", files={"files": ("zones.csv", zones)})["id"]
    updated = create(client, f"{study}/updates", json={"zones": [upload]})
    work_off(office.sessions)
    changes = client.get(f"{study}/updates/{updated['job']['id']}").json()["changes"]
    assert (changes["today_after"], changes["corrections"]) == (7, 1)
    after = [saved["result"]["projects"] for saved in client.get(f"{study}/scenarios").json()]
    assert [set(ids) - {"P"} for ids in after] == [set(ids) - {"P"} for ids in plans]


def assert_scored_as_stored(client, study):
    for saved in client.get(f"{study}/scenarios").json():
        plan = {key: saved["result"][key] for key in ("projects", "signals", "edits")}
        scored = create(client, f"{study}/score", json={**plan, "settings": saved["settings"]})
        assert_holds(scored, {key: saved["result"][key] for key in FIGURES}, saved["name"])


@pytest.mark.parametrize("name", ["embedded", "server"])
def test_its_database_opens(release, name, tmp_path, request):
    deployment = deploy(name, tmp_path, request)
    expected = json.loads(unpack(release, "expected.json"))
    if deployment.name == "embedded":
        deployment.data_dir.mkdir()
        (deployment.data_dir / "lanewise.sqlite").write_bytes(unpack(release, "lanewise.sqlite"))
    else:
        database = deployment.env["LANEWISE_DATABASE_URL"].rpartition("/")[2]
        request.getfixturevalue("postgres").run(unpack(release, "postgis.sql"), database)
    with open_office(deployment.env) as office:
        script, study = office.visit(expected["token"]), expected["study"]
        for path, then in expected["replies"].items():
            assert_holds(script.get(path).json(), then, path, skip={"tile_version"})
        assert_same_files(script, study, expected["files"])
        if town := expected.get("town"):
            for path, then in town["replies"].items():
                assert_holds(script.get(path).json(), then, path, skip={"tile_version"})
            assert_same_files(script, town["study"], town["files"])
            assert_scored_as_stored(script, town["study"])
        assert office.visit(expected["link"]).get(study).json()["role"] == "viewer"
        assert sign_in(office.visit(), "colleague").is_success
        work_off(office.sessions)
        waited = script.get(f"{study}/scenarios").json()[0]
        assert (waited["name"], waited["result"]["projects"]) == ("Waiting", ["P"])
        assert_corrected_and_updated(office, script, study)


@pytest.mark.parametrize("was_replaced", [False, True])
def test_its_plans_are_anchored_unless_their_version_is_gone(was_replaced, tmp_path, request):
    release, deployment = RELEASES / "0.1.0", deploy("embedded", tmp_path, request)
    expected = json.loads(unpack(release, "expected.json"))
    deployment.data_dir.mkdir()
    file = deployment.data_dir / "lanewise.sqlite"
    file.write_bytes(unpack(release, file.name))
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE studies SET version = version + ?", [was_replaced])
    with open_office(deployment.env) as office:
        script, study = office.visit(expected["token"]), expected["study"]
        before = script.get(f"{study}/scenarios").json()
        with office.sessions() as session:
            record = session.get(StudyRecord, study.rpartition("/")[2])
            old = open_study(session, record)
            new = deal_ids(old, 3)
            update_study(session, record, new, version=record.version)
        dealt = dict(zip(old.projects["project"], new.projects["project"], strict=True))
        assert all(was != now for was, now in dealt.items())
        after = script.get(f"{study}/scenarios").json()
    assert {saved["anchored"] for saved in after} == {not was_replaced}
    for was, now in zip(before, after, strict=True):
        if was["result"]:
            ids = was["result"]["projects"]
            assert now["result"]["projects"] == (ids if was_replaced else [dealt[p] for p in ids])
            assert (now["unmatched"], len(now["result"]["edits"])) == (
                [],
                len(was["result"]["edits"]),
            )


def test_its_export_loads(release, office):
    expected, owner = json.loads(unpack(release, "expected.json")), office.add("owner")
    files = {"files": ("bundle.zip", (release / "bundle.zip").read_bytes())}
    study = f"/studies/{create(owner, '/studies', files=files)['id']}"
    assert_same_files(owner, study, expected["files"])
    for part in ("scenarios", "curves", "areas"):
        then = expected["replies"][f"{expected['study']}/{part}"]
        then = [each for each in then if each.get("name") != "Waiting"]
        assert_holds(owner.get(f"{study}/{part}").json(), then, part, skip=NEW_ON_LOADING)
    assert_corrected_and_updated(office, owner, study)


@pytest.mark.parametrize("release", WITH_FACTS, indirect=True)
@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_its_bundle_with_facts_loads(release, office):
    town, owner = json.loads(unpack(release, "expected.json"))["town"], office.add("owner")
    files = {"files": ("bundle.zip", (release / "town-bundle.zip").read_bytes())}
    study = f"/studies/{create(owner, '/studies', files=files)['id']}"
    assert_same_files(owner, study, town["files"])
    for part in ("scenarios", "curves", "corrections", "assumptions", "letterhead", "adopted-plan"):
        then = town["replies"][f"{town['study']}/{part}"]
        assert_holds(owner.get(f"{study}/{part}").json(), then, part, NEW_ON_LOADING)
    [then] = (reply for path, reply in town["replies"].items() if "/rankings/" in path)
    [ranking] = owner.get(f"{study}/rankings").json()
    now = owner.get(f"{study}/rankings/{ranking['id']}").json()
    assert_holds(now, then, "ranking", NEW_ON_LOADING)


@pytest.mark.parametrize("release", WITH_FACTS, indirect=True)
def test_its_folder_with_facts_and_plan_files_give_their_figures(release, tmp_path):
    shutil.unpack_archive(release / "town.zip", tmp_path)
    study = lanewise.load(tmp_path / "town")
    for name, then in json.loads((tmp_path / "figures.json").read_text()).items():
        plan = lanewise.load_plan(study, tmp_path / name)
        assert plan.anchored
        assert_holds(vars(lanewise.score(study, plan)), then, name)
    lanewise.save(study, tmp_path / "again")
    for file in (tmp_path / "town").glob("*.csv"):
        old, new = (pd.read_csv(path) for path in (file, tmp_path / "again" / file.name))
        assert len(old)
        pd.testing.assert_frame_equal(new[old.columns], old)


def test_its_imported_folder_and_plan_file_open_and_take_new_data(tmp_path):
    """town.zip has what release 0.1.0's `import` and `plan --json` wrote for a small town."""
    shutil.unpack_archive(RELEASES / "0.1.0" / "town.zip", tmp_path)
    study, then = (
        lanewise.load(tmp_path / "town"),
        json.loads((tmp_path / "printed.json").read_text()),
    )
    plan = lanewise.load_plan(study, tmp_path / "plan.json").proposal.projects
    scored = lanewise.score(study, plan)
    assert [scored.baseline, scored.score, scored.cost] == [
        then[k] for k in ("baseline", "score", "cost")
    ]
    lanewise.save(study, tmp_path / "again")
    for file in (tmp_path / "town").glob("*.csv"):
        assert (tmp_path / "again" / file.name).read_bytes() == file.read_bytes()

    built = lanewise.update_study(study, built=plan[:1])
    updated = lanewise.update_study(built, write_streets(tmp_path, 0), crossings="strict")
    assert lanewise.score(updated).baseline == lanewise.score(study, plan[:1]).score
    assert lanewise.score(updated, plan).score == then["score"]
    assert updated.corrections["place"].iloc[-1] == "Avenue 0"  # it was rated by hand at import
    slow = lanewise.correct(updated, {"speed": 20, "lanes": 1, "volume": 500}, street="Street 6")
    assert set(slow.links["lts"][slow.links["name"] == "Street 6"]) == {1}
    assert "At the first import: Columns of zones.csv" in read_report(built)
