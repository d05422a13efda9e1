"""A server with accounts in the test's own process, its people, and a study with work in it."""

import json
from contextlib import contextmanager

from fastapi.testclient import TestClient

from lanewise_backend.accounts import credentials, people
from lanewise_backend.config import read_config
from lanewise_backend.store.database import connect, make_sessions, migrate
from tests.backend.clients import open_client
from tests.backend.towns import list_files, make_village
from tests.backend.working import work_off

PASSWORD = "seven quiet side streets"
RING = [[9.9, 49.9], [10.1, 49.9], [10.1, 50.1], [9.9, 50.1], [9.9, 49.9]]
WARD = {"type": "Polygon", "coordinates": [RING]}


class Office:
    def __init__(self, client, engine):
        self._client, self.engine, self.sessions = client, engine, make_sessions(engine)

    def visit(self, key=None, address="192.0.2.1"):
        """Return a new browser, or with a key a script. The address is only a label."""
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        browser = TestClient(
            self._client.app, str(self._client.base_url), headers=headers, client=(address, 1)
        )
        browser.app_state.update(self._client.app_state)
        browser.portal = self._client.portal
        return browser

    def add(self, username, *, is_admin=False):
        """Return a new person's browser, signed in."""
        with self.sessions.begin() as session:
            user = people.add_user(session, username, name=None, is_admin=is_admin)
            people.set_password(session, user, PASSWORD)
            _, secret = credentials.issue_credential(session, "session", days=1, user_id=user.id)
        browser = self.visit()
        browser.cookies.set("lanewise_session", secret, "127.0.0.1")
        browser.headers["X-CSRF-Token"] = credentials.make_csrf_token(secret)
        return browser


@contextmanager
def open_office(env):
    config = read_config(accounts=True, env=env)
    engine = connect(config)
    migrate(engine)
    with open_client(config) as client:
        yield Office(client, engine)
    engine.dispose()


def sign_in(browser, username, password=PASSWORD):
    reply = browser.post("/session", json={"username": username, "password": password})
    if reply.is_success:
        browser.headers["X-CSRF-Token"] = reply.json()["csrf_token"]
    return reply


def create(client, path, **request):
    reply = client.post(path, **request)
    assert reply.is_success, reply.text
    return reply.json()


def draw_wards(name):
    ward = {"type": "Feature", "properties": {"name": name}, "geometry": WARD}
    return json.dumps({"type": "FeatureCollection", "features": [ward]})


def furnish(owner, sessions, name="Village"):
    """Make a study with one of everything in it, and return the ids by their names in paths."""
    study_id = create(owner, "/studies", files=list_files(make_village(name)))["id"]
    study = f"/studies/{study_id}"
    optimize = {"budget": 5, "method": "greedy"}
    scenario = create(owner, f"{study}/scenarios", json={"optimize": optimize})
    curve = create(owner, f"{study}/curves", json={"budgets": [2, 5], "iterations": 1})
    areas = create(owner, f"{study}/areas", files={"file": ("wards.geojson", draw_wards(name))})
    link = create(owner, f"{study}/sharing/links", json={"name": "Council"})
    work_off(sessions)
    return {
        "study_id": study_id,
        "scenario_id": scenario["id"],
        "job_id": scenario["job"]["id"],
        "curve_id": curve["id"],
        "area_set_id": areas["id"],
        "link_id": link["id"],
        "link_key": link["key"],
        "upload_id": create(owner, "/uploads", files={"files": ("z.csv", "lon,lat\n10,50\n")})[
            "id"
        ],
        "token_id": create(owner, "/tokens", json={"name": "Script"})["id"],
    }
