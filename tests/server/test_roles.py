"""Every route in the OpenAPI document, tried as each kind of caller.

The rules are stated here afresh, not read from the routes. A new route is held to the default: no
stranger, nobody from another study, and no viewer but by GET. An exception must be listed below.
"""

import re
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from sqlalchemy import select

from lanewise_backend.api.routes import find_routers
from lanewise_backend.api.turns import limits
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.tables import Base
from tests.backend.clients import get_app
from tests.server.office import furnish, open_office
from tests.services import deploy

pytestmark = pytest.mark.xdist_group("roles")

FOR_ANYONE = {
    *("read_health", "read_config", "list_studies"),
    *("read_session", "sign_in", "choose_password", "open_link"),
}
FOR_ADMINS = {"list_users", "add_user", "change_user", "reset_password"}
FOR_OWNERS = {
    *("update_study", "start_update", "delete_study", "read_sharing", "set_everyone"),
    *("set_member", "remove_member", "create_link", "revoke_link"),
}
POSTS_THAT_ONLY_READ = {
    *("route_trips", "list_project_users"),
    "explain_collisions",
    *("score_plan", "compare_scenarios", "split_gains", "follow_corridor", "list_blockers"),
    *("explain_plan", "explain_corridors", "explain_project", "explain_zone", "explain_route"),
    "explain_home",
}
BODIES = {"preview_upload": {"input": "zones"}}  # where an empty one is refused before the look-up


@dataclass
class Route:
    name: str
    method: str
    path: str

    @property
    def in_study(self):
        return "{study_id}" in self.path

    def call(self, client, ids):
        path = re.sub(r"{(\w+)}", lambda found: ids.get(found[1], "0"), self.path)
        body = BODIES.get(self.name, {}) if self.method in ("POST", "PUT", "PATCH") else None
        return client.request(self.method, path.removeprefix("/api/v1"), json=body)


@pytest.fixture(scope="module")
def routes():
    return [
        Route(operation["operationId"], method.upper(), path)
        for path, operations in get_app().openapi()["paths"].items()
        for method, operation in operations.items()
    ]


@pytest.fixture(scope="module")
def city(request, tmp_path_factory):
    with open_office(deploy("embedded", tmp_path_factory.mktemp("roles"), request).env) as office:
        people = {name: office.add(name) for name in ("owner", "editor", "viewer", "outsider")}
        ids = furnish(people["owner"], office.sessions) | {"username": "viewer"}
        for role in ("editor", "viewer"):
            member = f"/studies/{ids['study_id']}/sharing/members/{role}"
            assert people["owner"].put(member, json={"role": role}).is_success
        other = furnish(people["outsider"], office.sessions, "Elsewhere")
        people["stranger"] = office.visit()
        people["link"] = office.visit(ids["link_key"])
        people["other link"] = office.visit(other["link_key"])
        yield SimpleNamespace(office=office, people=people, ids=ids, other=other)


@pytest.fixture
def unchanged(city):
    """Fails the test if anything that is stored changes."""

    def read_all():
        with city.office.sessions() as session:
            tables = Base.metadata.sorted_tables
            rows = {table.name: session.execute(select(table)).all() for table in tables}
        kept = {blob.id for blob in rows["blobs"] if blob.keep != "cache"}
        rows["blobs"] = [blob for blob in rows["blobs"] if blob.id in kept]
        rows["blob_parts"] = [part for part in rows["blob_parts"] if part.blob_id in kept]
        return rows

    before = read_all()
    yield
    assert read_all() == before


def try_all(routes, client, ids):
    assert routes
    return {route.name: route.call(client, ids).status_code for route in routes}


def pick(statuses, *wanted):
    return {name for name, status in statuses.items() if status in wanted}


def test_no_route_is_left_out_of_the_document(routes):
    served = [route.name for router in find_routers() for route in router.routes]
    assert sorted(served) == sorted({route.name for route in routes})


def test_a_stranger_gets_only_the_public_routes(routes, city, unchanged):
    statuses = try_all(routes, city.people["stranger"], city.ids)
    assert set(statuses) - pick(statuses, 401) == FOR_ANYONE
    assert city.people["stranger"].get("/studies").json() == []


def test_a_link_is_no_account(routes, city, unchanged):
    statuses = try_all(routes, city.people["other link"], city.ids)
    assert set(statuses) - pick(statuses, 401) == FOR_ANYONE


def test_a_member_of_another_study_cannot_tell_that_this_one_exists(routes, city, unchanged):
    for route in (route for route in routes if route.in_study):
        real = route.call(city.people["outsider"], city.ids)
        missing = route.call(city.people["outsider"], {})
        assert (real.status_code, real.text) == (404, missing.text), route


def test_a_studys_parts_cannot_be_reached_through_another_study(routes, city, unchanged):
    outsider, mixed = city.people["outsider"], city.ids | {"study_id": city.other["study_id"]}
    of_parts = [r for r in routes if re.search(r"{(?!study_id)\w+_id}", r.path)]
    assert set(try_all(of_parts, outsider, mixed).values()) == {404}
    own = f"/studies/{city.other['study_id']}"
    for path, body in [
        ("compare", {"scenarios": [city.ids["scenario_id"]]}),
        ("compare", {"scenarios": [city.other["scenario_id"]], "against": mixed["scenario_id"]}),
        ("fairness", {"area_set": city.ids["area_set_id"]}),
    ]:
        assert outsider.post(f"{own}/{path}", json=body).status_code == 404
    assert outsider.get(f"{own}/islands?scenario={mixed['scenario_id']}").status_code == 404


@pytest.mark.parametrize("who", ["viewer", "link"])
def test_a_viewer_reads_everything_and_changes_nothing(routes, city, unchanged, who):
    of_study = [route for route in routes if route.in_study]
    statuses = try_all(of_study, city.people[who], city.ids)
    readable = {r.name for r in of_study if r.method == "GET"} - FOR_OWNERS | POSTS_THAT_ONLY_READ
    assert set(statuses) - pick(statuses, 403) == readable
    assert pick(statuses, 200, 404, 422) == readable  # some need more than an empty request
    exports = {"read_tile", "export_scenario", "read_report", "download_bundle", "follow_job"}
    assert pick(statuses, 200) > exports | {"list_corrections", "export_corrections"}
    corrects = {"add_correction", "undo_corrections", "mark_as_built", "adopt_scenario"}
    assert "read_sensitivity" in pick(statuses, 200)
    corrects |= {"answer_check", "load_checks"}
    assert pick(statuses, 403) > corrects | {"rename_study", "rename_project"}


def test_a_correction_is_signed_by_whoever_is_signed_in(city):
    ids = furnish(city.people["owner"], city.office.sessions, "To be corrected")
    study, editor = f"/studies/{ids['study_id']}", city.people["editor"]
    city.people["owner"].put(f"{study}/sharing/members/editor", json={"role": "editor"})
    assert editor.post(f"{study}/built", json={"projects": ["P"], "author": "Mayor"}).is_success
    [seen] = city.office.visit(ids["link_key"]).get(f"{study}/corrections").json()["corrections"]
    assert seen["author"] == editor.get("/session").json()["user"]["name"] != "Mayor"


def test_a_link_may_compute_only_so_often(routes, city, monkeypatch):
    monkeypatch.setattr(limits, "FOR_AN_ADDRESS", 2)
    monkeypatch.setattr(limits, "REFUSAL_GAP_SECONDS", 0)
    first, second = (city.office.visit(city.ids["link_key"], f"192.0.2.{n}") for n in (7, 8))
    score = f"/studies/{city.ids['study_id']}/score"
    visitors = [first] * 3 + [second] + [city.people["viewer"]] * 3
    statuses = [visitor.post(score, json={}).status_code for visitor in visitors]
    assert statuses == [200, 200, 429, 200, 200, 200, 200]
    limited = pick(try_all([route for route in routes if route.in_study], first, city.ids), 429)
    downloads = {
        *("export_ranking", "read_appraisal"),
        *("export_scenario", "read_report", "export_corrections", "export_checks"),
        *("download_bundle", "download_study", "download_flattened"),
    }
    look_ups = {"list_islands", "read_adopted_plan", "find_streets"}
    assert limited == POSTS_THAT_ONLY_READ | downloads | look_ups


def test_only_administrators_manage_people(routes, city):
    outside = [route for route in routes if not route.in_study and route.name != "sign_out"]
    statuses = try_all(outside, city.office.add("newcomer"), city.ids)
    assert pick(statuses, 401, 403) == FOR_ADMINS


def test_a_job_of_no_study_is_only_its_owners(routes, city):
    with city.office.sessions() as session:
        owner = city.people["owner"].get("/session").json()["user"]["id"]
        ids = {"job_id": Queue(session, owner, limit=9).add("import", {}).id}
    assert city.people["owner"].post(f"/jobs/{ids['job_id']}/cancel").is_success
    own = [route for route in routes if route.path.startswith("/api/v1/jobs/")]
    assert set(try_all(own, city.people["owner"], ids).values()) == {200}
    assert set(try_all(own, city.people["outsider"], ids).values()) == {404}
    assert city.people["outsider"].get("/jobs").json() == []


@pytest.mark.parametrize("token", [None, "another's"])
def test_a_cookie_alone_changes_nothing(routes, city, unchanged, token):
    forger = city.office.visit()
    forger.cookies = dict(city.people["owner"].cookies)
    if token:
        forger.headers["X-CSRF-Token"] = city.people["outsider"].headers["X-CSRF-Token"]
    writes = [route for route in routes if route.method != "GET" and route.name not in FOR_ANYONE]
    assert set(try_all(writes, forger, city.ids).values()) == {403}


def test_an_editor_may_do_all_but_what_is_an_owners(routes, city):
    ids = furnish(city.people["owner"], city.office.sessions, "To be edited")
    city.people["owner"].put(
        f"/studies/{ids['study_id']}/sharing/everyone", json={"role": "editor"}
    )
    statuses = try_all([route for route in routes if route.in_study], city.people["editor"], ids)
    assert pick(statuses, 401, 403) == FOR_OWNERS
