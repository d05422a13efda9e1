"""Planning in money, with lanes and crossings from one budget."""

import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import (
    add_study,
    check_accessibility,
    find_budget,
    find_region,
    press,
    start_plan,
    visit,
)
from tests.browser.stored import call, locate_in_api
from tests.optimize.test_one_budget import make_town

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_a_budget_is_typed_and_read_as_money(page, app, tmp_path, console_errors):
    lanewise.save(make_town(1)[0], tmp_path / "town")
    add_study(page, app, tmp_path / "town")
    visit(page, "Optimize")
    expect(find_budget(page)).to_have_value("£1m")
    expect(page.get_by_text("New signals")).to_be_hidden()
    start_plan(page, "$1.2M")
    expect(page.get_by_text("this study's costs are in GBP")).to_be_visible()
    assert "422" in console_errors.pop()
    check_accessibility(page)

    page.get_by_text("Advanced settings").click()
    page.get_by_label("Most stand-alone crossings").fill("1")
    page.get_by_label("Search for up to").fill("1")
    check_accessibility(page)
    start_plan(page, "£1,200,000")
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    expect(find_region(page, "Result")).to_contain_text("of £1.2m")
    expect(find_region(page, "Result")).to_contain_text("1 stand-alone crossing")
    check_accessibility(page)

    planned = page.url.split("?")[0]
    signals = call("GET", locate_in_api(page))["result"]["signals"]
    press(page, "Keep and add more")
    page.get_by_text("Keep or rule out projects").click()
    page.get_by_role("heading", name="Kept · 1 stand-alone crossing").scroll_into_view_if_needed()
    expect(page.get_by_text("Kept crossing", exact=True)).to_be_visible()  # in the map's legend
    check_accessibility(page)
    start_plan(page, "£1,200,000")
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    again = call("GET", locate_in_api(page))
    assert again["optimize"]["keep_signals"] == again["result"]["signals"] == signals

    page.goto(f"{planned}/phases")
    page.get_by_label("Number of years").fill("2")
    check_accessibility(page)
    press(page, "Phase the plan")
    expect(page.get_by_role("table", name="Phases")).to_contain_text("1 crossing")
    check_accessibility(page)

    visit(page, "Budgets")
    expect(page.get_by_label("Largest budget")).to_have_value("£2.4m")
    page.get_by_label("Steps on the way").fill("2")
    page.get_by_text("Advanced settings").click()
    page.get_by_label("Time for each search").fill("1")
    press(page, "Draw the curve")
    expect(page.get_by_role("rowheader")).to_have_text(["£1.2m", "£2.4m"])
    expect(page.get_by_role("progressbar")).to_be_hidden()
    check_accessibility(page)
