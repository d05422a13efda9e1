import pytest
from playwright.sync_api import expect

from tests.browser.steps import check_accessibility, find_items, find_region, press
from tests.browser.stored import call

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]

# How many pixels of the flows have the colour of trips that a plan adds, which is a bright green.
COUNT_GAINED = """() => [...document.querySelectorAll('.flows canvas')].reduce((count, canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    for (let at = 0; at < data.length; at += 4) count += data[at + 1] > 170 && data[at + 3] > 200;
    return count;
}, 0)"""


def test_flows_show_today_and_with_the_plan_and_a_card_says_who_would_use_a_project(page, study):
    call("PATCH", f"{study.api}/assumptions", json={"daily_trips": 100})  # for so few residents
    plan = f"{study.link}/scenarios/{study.save('Mill', ['first'])}"
    page.goto(f"{plan}/case")
    expect(find_items(page, "Streets that gain the most")).to_contain_text(["Mill Road"])
    press(page, "Show flows on the map")
    legend = find_region(page, "Legend")
    expect(legend).to_contain_text("Gained with the plan")
    page.wait_for_function(f"({COUNT_GAINED})() > 0")
    check_accessibility(page)
    legend.get_by_role("button", name="Today").click()
    expect(legend).not_to_contain_text("Gained with the plan")
    expect(page.locator(".flows canvas").first).to_be_attached()
    assert page.evaluate(COUNT_GAINED) == 0

    page.goto(f"{plan}?project=first")
    expect(find_region(page, "Who would use it")).to_contain_text(
        "77 cycle trips a day would use it"
    )
    expect(page.locator(".leaflet-marker-icon.home-number")).to_have_count(1)
    check_accessibility(page)
