import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    check_accessibility,
    expect_cells,
    expect_plan,
    find_items,
    find_region,
    press,
    start_plan,
    visit,
)

pytestmark = pytest.mark.xdist_group("browser")


def test_scenarios_are_scored_alike_and_set_against_one_another(page, study):
    study.save("Mill only", ["first"])
    study.save("Both", ["first", "second"], settings={"minutes": 10})
    visit(page, "Compare")
    page.get_by_role("checkbox", name="Mill only").check()
    page.get_by_role("checkbox", name="Both").check()
    expect_cells(page, "Change from today", ["+50%", "+75%"])
    expect_cells(page, "Jobs gained per lane-km", ["50", "30"])
    expect(page.get_by_role("note")).to_contain_text("10 minutes")
    expect(page.locator("path.shared")).to_have_count(1)
    expect(page.locator("path.differing")).to_have_count(1)
    check_accessibility(page)

    page.get_by_label("Compare against").select_option(label="Both")
    page.get_by_label("On the map").select_option(label="Gains of Mill only")
    page.reload()
    expect_cells(page, "Change from Both", ["−14.3%", "–"])  # 300 jobs, not 350
    expect_cells(page, "Residents worse off", ["100", "–"])
    expect(find_region(page, "Legend")).to_contain_text("Mill only against Both")
    expect(page.locator("path.zones").first).to_be_attached()
    check_accessibility(page)


def test_a_proposal_is_challenged_improved_and_built_on(page, study):
    proposal = f"{study.link}/scenarios/{study.save('Edge only', ['second'])}"
    page.goto(proposal)
    press(page, "Compare with the best plan at this cost")
    expect_cells(page, "Change from today", ["0%", "+50%"])

    page.goto(proposal)
    press(page, "Improve this plan")
    expect_plan(page, "+50%", ["Mill Road"])
    expect(find_items(page, "Swapped in")).to_contain_text(["Mill Road"])
    expect(find_items(page, "Swapped out")).to_contain_text(["Edge Road"])
    expect(page.locator("path.dropped")).to_have_count(1)
    check_accessibility(page)

    page.goto(proposal)
    press(page, "Keep and add more")
    start_plan(page, 4)
    expect_plan(page, "0%", ["Edge Road"])  # what is left does not pay for Mill Road
