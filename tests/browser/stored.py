"""A study on the server, set up through the API where the page is not what is being tested."""

from dataclasses import dataclass

import httpx

from tests.browser.steps import wait_for_map

PATIENCE_SECONDS = 180


def call(method, url, **options):
    # Loading certificates, which plain HTTP does not use, would take longer than the call.
    plain = {"trust_env": False, "verify": False}
    reply = httpx.request(method, url, timeout=PATIENCE_SECONDS, **plain, **options)
    assert reply.is_success, reply.text
    return reply.json()


def attach(folder):
    return [("files", (path.name, path.read_bytes())) for path in folder.iterdir()]


@dataclass
class Stored:
    link: str
    api: str

    def save(self, name, projects=(), **more):
        """Save a scenario, and return its id."""
        body = {"name": name, "projects": list(projects), **more}
        return call("POST", f"{self.api}/scenarios", json=body)["id"]


def open_study(page, server, folder):
    study = call("POST", f"{server.url}/api/v1/studies", files=attach(folder))["id"]
    stored = Stored(f"{server.url}/#/studies/{study}", f"{server.url}/api/v1/studies/{study}")
    page.goto(stored.link)
    wait_for_map(page)
    return stored


def locate_in_api(page):
    """The address in the API of the scenario on the page."""
    return "/".join(page.url.partition("?")[0].replace("/#/", "/api/v1/").split("/")[:9])
