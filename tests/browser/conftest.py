import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from lanewise_backend.api.http.page import PAGE
from tests.browser.stored import open_study
from tests.browser.village import write_village
from tests.conftest import skip_without
from tests.services import (  # noqa: F401
    Deployment,
    Server,
    deployment,
    make_env,
    postgres,
    redis_server,
    server,
)

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The first plan ever made compiles the scorer.
PATIENCE_MS = 1000 * float(os.environ.get("LANEWISE_TEST_PATIENCE", 180))


@pytest.fixture(scope="package")
def browser():
    # The shell opens no browser window around each page, which saves a third of the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    skip_without("Chromium", found=program)
    skip_without("the built page (./run test builds it)", found=(PAGE / "index.html").is_file())
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def console_errors():
    """A test that provokes a refusal, which Chromium logs, checks and clears this list."""
    return []


@pytest.fixture
def device():
    return {"viewport": {"width": 1280, "height": 800}}


@pytest.fixture
def page(request, browser, console_errors, device):
    """A new window. The test fails if the page logs an error or asks another host for anything."""
    if "server" in request.fixturenames:
        request.getfixturevalue("server")  # first, so that it stops after the window has closed

    def watch_console(message):
        if message.type == "error":
            console_errors.append(message.text)

    def watch_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            console_errors.append(f"asked for {request.url}")

    with browser.new_context(**device, reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE_MS)
        window = context.new_page()
        window.on("console", watch_console)
        window.on("request", watch_request)
        window.on("pageerror", lambda error: console_errors.append(str(error)))
        yield window
    assert console_errors == []


@pytest.fixture(scope="package")
def app(browser, tmp_path_factory):
    """One embedded server for the tests that need no restart. It starts with the demo town."""
    data_dir = tmp_path_factory.mktemp("app") / "data"
    service = Server(Deployment("embedded", data_dir, make_env(data_dir)))
    try:
        service.start()
        yield service
    finally:
        service.stop()


@pytest.fixture
def village(tmp_path):
    """Named apart, so that each test on a shared server has a study of its own."""
    return write_village(tmp_path / "village", name=f"Village {tmp_path.name}")


@pytest.fixture
def study(page, app, village):
    """The village, stored and open in the page."""
    return open_study(page, app, village)
