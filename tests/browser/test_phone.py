"""A read-only link on a phone."""

import subprocess

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    check_accessibility,
    expect_cells,
    find_items,
    find_region,
    wait_for_map,
)
from tests.browser.stored import attach
from tests.server.office import PASSWORD, create, sign_in
from tests.services import LANEWISE

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]

SMALL_TARGETS = """[...document.querySelectorAll('a, button, input')]
    .filter((one) => !one.closest('.map-credit'))
    .filter((one) => Math.min(one.offsetWidth, one.offsetHeight) < 44)
    .map((one) => one.outerHTML)"""
TOO_WIDE = """[...document.querySelectorAll('html, header, main, .story')]
    .filter((one) => one.scrollWidth > one.clientWidth).length"""


@pytest.fixture
def device():
    return {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True}


def check_screen(page):
    assert (page.evaluate(SMALL_TARGETS), page.evaluate(TOO_WIDE)) == ([], 0)
    check_accessibility(page)


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_a_resident_finds_their_street_and_sees_before_and_after(server, page, village):
    add = [*LANEWISE, "users", "add", "admin", "--admin"]
    subprocess.run(add, input=PASSWORD, text=True, env=server.env, check=True)
    server.start("--accounts", "--no-worker")
    with httpx.Client(base_url=f"{server.url}/api/v1", trust_env=False, timeout=180) as planner:
        sign_in(planner, "admin")
        study = f"/studies/{create(planner, '/studies', files=attach(village))['id']}"
        create(planner, f"{study}/scenarios", json={"name": "Next year", "projects": ["first"]})
        key = create(planner, f"{study}/sharing/links", json={"name": "Residents"})["key"]

    page.goto(f"{server.url}/#{study}?key={key}")
    expect(find_region(page, "The plan")).to_contain_text("200 → 300")
    expect(find_region(page, "What would be built")).to_contain_text("Mill Road")
    expect(page.get_by_role("navigation")).to_have_count(0)
    wait_for_map(page)
    check_screen(page)

    page.get_by_role("searchbox", name="Find your street").fill("home ln")
    expect(find_items(page, "Streets found")).to_have_count(1)
    check_screen(page)
    find_items(page, "Streets found").get_by_role("button").tap()
    street = find_region(page, "Your street")
    expect(street).to_contain_text("With the plan you could reach 300 jobs")
    expect_cells(page, "Jobs", ["200", "300"])
    expect(page.locator("path.gained")).to_have_count(1)
    check_screen(page)
    page.get_by_role("button", name="Today").tap()
    expect(page.locator("path.gained, path.planned")).to_have_count(0)
    expect(page.locator("path.reached")).to_have_count(1)

    page.get_by_role("button", name="The whole plan").tap()
    expect(page.locator("path.planned")).to_have_count(1)
    page.get_by_role("application").tap()  # the plan's one street runs through its middle
    expect(street.get_by_role("heading")).to_have_text("Mill Road")
    expect(street).to_contain_text("The plan makes it calm.")

    page.get_by_role("link", name="Open the planner’s view").tap()
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    assert page.evaluate(TOO_WIDE) == 0
