import re

import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import (
    add_study,
    check_accessibility,
    expect_plan,
    expect_projects,
    find_budget,
    find_rows,
    open_demo_town,
    start_plan,
    visit,
)
from tests.browser.stored import call, locate_in_api

pytestmark = pytest.mark.xdist_group("browser")


def check_against_the_engine(page):
    """The demo town's plan on the page is the saved one, and its figures are the engine's."""
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    saved = call("GET", locate_in_api(page))
    score = lanewise.score(lanewise.make_demo_town(), saved["result"]["projects"])
    assert score.gain > 0
    expect(page.get_by_role("region", name="Result")).to_contain_text(score.headline.sentence)
    expect_projects(page, len(score.projects))
    expect(page.locator("path.planned")).to_have_count(len(score.projects))
    return saved


def test_the_demo_towns_first_plan_is_one_click_away(page, app):
    open_demo_town(page, app)
    page.get_by_role("button", name="Find the best plan").click()
    assert check_against_the_engine(page)["job"]["state"] == "done"
    expect(
        page.get_by_text(re.compile("no plan for this budget can gain more", re.I))
    ).to_be_visible()


def test_stopping_keeps_the_best_plan_so_far(page, app):
    open_demo_town(page, app)
    page.get_by_text("Advanced settings").click()
    page.get_by_label("Method", exact=True).select_option("search")
    page.get_by_label("Search for up to").fill("3600")
    page.get_by_role("button", name="Find the best plan").click()
    expect(page.get_by_role("heading", name="Best plan so far")).to_be_visible()
    expect(page.locator("path.planned").first).to_be_attached()
    expect(page.get_by_role("progressbar")).to_be_visible()
    check_accessibility(page)

    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped early")).to_be_visible()
    assert check_against_the_engine(page)["job"]["state"] == "cancelled"


def test_a_budget_too_small_is_explained_and_nothing_is_saved(page, app, village, console_errors):
    add_study(page, app, village)
    start_plan(page, 1)
    expect(page.get_by_role("alert")).to_contain_text(re.compile("budget", re.IGNORECASE))
    expect(find_budget(page)).to_have_value("1")
    page.get_by_role("link", name="Scenarios").click()
    expect(page.get_by_role("heading", name="No scenarios yet")).to_be_visible()
    check_accessibility(page)
    assert "422" in console_errors.pop()


def test_signals_rules_and_the_time_limit_shape_the_plan(page, app, village):
    add_study(page, app, village)
    page.get_by_text("Keep or rule out projects").click()
    page.get_by_label("Find a project").fill("edge")
    page.get_by_role("button", name="Rule out Edge Road").click()
    page.get_by_text("New signals").click()
    page.get_by_label("Signal budget").fill("1")
    page.get_by_text("Advanced settings").click()
    check_accessibility(page)
    start_plan(page, 5)
    expect_plan(page, "+60%", ["Mill Road"])
    expect(page.locator("path.new-signal")).to_have_count(1)

    page.evaluate("sessionStorage.clear()")  # so the form has only the saved scenario to go on
    page.reload()
    page.get_by_role("button", name="Adjust and plan again").click()
    expect(find_budget(page)).to_have_value("5")
    page.get_by_text("Keep or rule out projects").click()
    page.get_by_role("list", name="Ruled out").get_by_role("button").first.click()
    page.get_by_role("region", name="Selected project").get_by_role("button", name="Keep").click()
    page.get_by_text("Rider and trip").click()
    page.get_by_label("Within a ride of").fill("10")  # the edge is 12 minutes away
    start_plan(page, 5)
    expect_plan(page, "+60%", ["Mill Road", "Edge Road"])
    visit(page, "Scenarios")
    expect(
        page.get_by_role("list", name="Saved scenarios").locator("a span > strong:not(.gain)")
    ).to_have_text(["Best plan for 5 lane-km (2)", "Best plan for 5 lane-km"])


def test_a_search_that_is_slow_to_begin_says_why(page, study):
    job = {"id": "slow", "state": "running", "stage": "Getting ready", "fraction": 0}
    scenario = study.save("First ever")
    stalled = call("GET", f"{study.api}/scenarios/{scenario}") | {"job": job, "result": None}
    page.route(f"{study.api}/scenarios/{scenario}", lambda route: route.fulfill(json=stalled))
    page.clock.install()
    page.goto(f"{study.link}/scenarios/{scenario}")
    expect(page.get_by_text("Getting ready")).to_be_visible()
    page.clock.run_for(7000)
    expect(page.get_by_text("The first time on a new computer")).to_be_visible()


def test_planning_renaming_and_deleting_need_only_the_keyboard(page, app, village):
    add_study(page, app, village)

    def tab_to(control):
        expect(control).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if control.evaluate("control => control === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {control}")

    def press(control):
        tab_to(control)
        page.keyboard.press("Enter")

    tab_to(find_budget(page))
    page.keyboard.type("2\n")
    expect_plan(page, "+50%", ["Mill Road"])
    press(find_rows(page).get_by_role("button").first)
    card = page.get_by_role("region", name="Selected project")
    expect(card).to_contain_text("In this plan")
    page.keyboard.press("Escape")
    expect(card).to_be_hidden()

    press(page.get_by_role("button", name="Rename"))
    expect(page.get_by_label("Scenario name")).to_be_focused()
    page.keyboard.type("Spring works\n")
    expect(page.get_by_role("heading", name="Spring works", exact=True)).to_be_focused()
    press(page.get_by_role("button", name="Delete Spring works"))
    expect(page.get_by_role("heading", name="No scenarios yet")).to_be_visible()
