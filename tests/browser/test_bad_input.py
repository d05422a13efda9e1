import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    add_study,
    check_accessibility,
    choose_files,
    expect_plan,
    point_at,
    start_plan,
)
from tests.browser.village import write_village

pytestmark = pytest.mark.xdist_group("browser")

MARKUP = """<img src=x class="injected" onerror="console.error('ran')">&amp;"""


def test_a_broken_study_is_explained_and_can_be_sent_again(page, app, village, console_errors):
    projects = village / "projects.csv"
    sound = projects.read_text()
    projects.write_text(sound.replace("Edge Road,3", "Edge Road,-3"))
    page.goto(f"{app.url}/#/studies")
    choose_files(page, sorted(village.iterdir()))
    for clue in ("projects.csv", "row 3", "cost"):
        expect(page.get_by_role("alert")).to_contain_text(clue)
    assert "422" in console_errors.pop()
    check_accessibility(page)

    projects.write_text(sound)
    choose_files(page, sorted(village.iterdir()))
    name = page.get_by_role("banner").get_by_role("heading").inner_text()
    page.get_by_role("link", name="Studies", exact=True).click()
    page.get_by_role("button", name=f"Delete {name}").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.get_by_text(name)).to_have_count(0)


def test_markup_in_names_stays_text(page, app, tmp_path):
    def check(place):
        expect(place).to_contain_text(MARKUP)
        assert page.locator(".injected").count() == 0

    add_study(page, app, write_village(tmp_path / "v", name=MARKUP, first=MARKUP, unit=MARKUP))
    check(page.get_by_role("banner"))
    start_plan(page, 2)
    expect_plan(page, "+50%", [MARKUP])
    point_at(page, page.locator("path.planned"))
    check(page.get_by_role("tooltip"))
    page.mouse.down()
    page.mouse.up()
    check(page.get_by_role("region", name="Selected project"))

    page.get_by_role("button", name="Rename").click()
    page.get_by_label("Scenario name").fill(f"Mine {MARKUP}")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Scenarios").click()
    check(page.get_by_role("link", name="Mine"))
    check_accessibility(page)
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("checkbox", name="Mine").check()
    check(page.get_by_role("columnheader", name="Mine"))
    check(page.get_by_role("region", name="Legend"))
    page.get_by_role("link", name="Studies", exact=True).click()
    check(page.get_by_role("region", name="Studies"))


def test_a_dead_link_offers_a_way_back(page, app, console_errors):
    page.goto(f"{app.url}/#/studies/gone")
    expect(page.get_by_role("heading", name="Could not open this study")).to_be_visible()
    assert "404" in console_errors.pop()
    page.get_by_role("link", name="See all studies").click()
    expect(page.get_by_role("link", name="Made-up town")).to_be_visible()


def test_the_page_recovers_when_the_server_is_back(page, app, village, console_errors):
    add_study(page, app, village)
    expect(page.get_by_role("region", name="Today")).to_contain_text("200 jobs")
    page.context.set_offline(True)
    page.get_by_role("link", name="Scenarios").click()
    expect(page.get_by_role("banner")).to_contain_text("No connection")
    page.context.set_offline(False)
    expect(page.get_by_role("banner")).not_to_contain_text("No connection")
    assert all("DISCONNECTED" in error for error in console_errors)
    console_errors.clear()
