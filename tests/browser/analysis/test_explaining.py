import pytest
from playwright.sync_api import expect

from tests.browser.places import click_place, look_at
from tests.browser.steps import check_accessibility, find_items, find_region, find_rows, press
from tests.browser.village import locate

pytestmark = pytest.mark.xdist_group("browser")


def test_a_project_says_what_it_is_worth_and_what_it_depends_on(page, study):
    page.goto(f"{study.link}/scenarios/{study.save('Both', ['first', 'second'])}")
    press(page, "By worth")
    expect(find_rows(page).locator(".figure")).to_have_text(["−150", "−50"])
    find_rows(page).get_by_text("Edge Road").click()
    card = find_region(page, "Selected project")
    expect(card).to_contain_text("50 fewer jobs")
    expect(find_items(page, "It depends on")).to_contain_text(["Mill Road"])
    expect(find_region(page, "Legend")).to_contain_text("Who benefits")
    check_accessibility(page)

    page.goto(f"{study.link}/scenarios/{study.save('Mill', ['first'])}?project=second")
    expect(card).to_contain_text("50 more jobs")


def test_two_zones_show_reach_the_route_and_the_barrier(page, study):
    page.goto(f"{study.link}/scenarios/{study.save('Mill', ['first'])}")
    expect(find_rows(page)).to_have_count(1)
    press(page, "Access")
    expect(page.locator("path.zones").first).to_be_attached()
    look_at(page, 14, *locate("bend", "mill"))
    click_place(page, *locate("home"))
    expect(find_region(page, "Selected zone")).to_contain_text("200 jobs today, and 300")
    expect(find_region(page, "Legend")).to_contain_text("Comes into reach")
    check_accessibility(page)

    click_place(page, *locate("mill"))
    page.reload()
    expect(find_region(page, "Route").get_by_role("definition")).to_contain_text(
        ["No low-stress route", "9 min"]
    )
    expect(find_items(page, "Barriers")).to_contain_text(["Mill Road"])
    expect(page.locator("path.ride")).to_have_count(1)
    expect(page.locator("path.barrier")).to_have_count(1)
    check_accessibility(page)


def test_today_follows_its_settings_and_explains_streets_and_islands(page, study):
    page.goto(f"{study.link}/today")
    expect(find_region(page, "Legend")).to_contain_text("Jobs in reach today")
    expect(page.get_by_role("link", name="How this study was made")).to_have_count(0)
    check_accessibility(page)
    page.get_by_text("Rider and trip").click()
    page.get_by_label("Within a ride of").fill("2")  # the shops are 3 minutes away
    expect(find_region(page, "Today").locator("strong")).to_have_text("0")

    press(page, "Show them")
    expect(find_region(page, "Legend")).to_contain_text("The largest")
    expect(find_region(page, "Islands")).to_contain_text("3 islands")
    press(page, "Stress")
    look_at(page, 14, *locate("bend", "farm"))
    click_place(page, *locate("bend", "mill"))
    expect(find_region(page, "Selected street")).to_contain_text("Bend Lane")
    expect(find_region(page, "Selected street")).to_contain_text("Stress 2")
    check_accessibility(page)
