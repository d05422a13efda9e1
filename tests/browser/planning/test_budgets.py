import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    check_accessibility,
    expect_cells,
    expect_plan,
    find_items,
    press,
    visit,
)

pytestmark = pytest.mark.xdist_group("browser")


def test_a_point_of_the_curve_shows_its_plan_and_can_be_saved(page, study):
    visit(page, "Budgets")
    page.get_by_label("Largest budget").fill("5")
    page.get_by_label("Steps on the way").fill("2")
    check_accessibility(page)
    press(page, "Draw the curve")
    expect_cells(page, "2.5", ["+50%", "+50%", "2.00"])
    expect(page.get_by_role("progressbar")).to_be_hidden()
    expect(page.locator("path.planned")).to_have_count(2)
    check_accessibility(page)

    page.get_by_role("img", name="Gain against budget").locator(".point").first.click()
    page.reload()
    expect(page.locator("path.planned")).to_have_count(1)
    press(page, "Save this plan as a scenario")
    expect_plan(page, "+50%", ["Mill Road"])
    visit(page, "Budgets")
    expect(find_items(page, "Saved curves")).to_contain_text(["Up to 5 lane-km"])


def test_the_slider_builds_the_plan_year_by_year(page, study):
    page.goto(f"{study.link}/scenarios/{study.save('Both', ['first', 'second'])}/phases")
    page.get_by_label("Number of years").fill("2")
    page.get_by_label("First year").fill("2031")
    check_accessibility(page)
    press(page, "Phase the plan")
    expect_cells(page, "2031", ["1 project", "2.00", "+50%"])
    expect_cells(page, "2032", ["1 project", "3.00", "+75%"])
    for year, built in (("2032", 2), ("2031", 1), ("Today", 0)):
        expect(page.get_by_role("slider")).to_have_attribute("aria-valuetext", year)
        expect(page.locator("path.planned")).to_have_count(built)
        page.get_by_role("slider").press("ArrowLeft")
    press(page, "2031")
    expect(find_items(page, "Built in 2031")).to_contain_text(["Mill Road"])
    check_accessibility(page)


def test_safe_bets_are_those_chosen_whatever_the_time_limit(page, study):
    page.goto(f"{study.link}/scenarios/{study.save('Both', ['first', 'second'])}/no-regret")
    page.get_by_label("Longest rides").fill("10, 30")  # the edge is 12 minutes away
    page.get_by_label("Population").uncheck()
    check_accessibility(page)
    press(page, "Find the safe bets")
    expect(find_items(page, "In this plan")).to_contain_text(["Mill Road", "Edge Road"])
    expect(find_items(page, "In this plan").locator(".share")).to_have_text(["100%", "50%"])
    expect(page.locator("path.chosen")).to_have_count(2)
    check_accessibility(page)
