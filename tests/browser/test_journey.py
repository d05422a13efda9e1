import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose_files, expect_plan, start_plan, wait_for_map


@pytest.mark.slow
def test_a_plan_made_in_the_page_is_there_after_a_restart(page, server, village):
    server.start()
    page.goto(server.url)
    expect(page.get_by_role("banner")).to_contain_text("Made-up town")

    page.get_by_role("link", name="Studies", exact=True).click()
    choose_files(page, shutil.make_archive(village, "zip", village))
    expect(page.get_by_role("region", name="Today")).to_contain_text(
        "200 jobs the average resident can reach within 30 minutes"
    )
    expect(page.get_by_role("banner")).not_to_contain_text("Made-up town")
    start_plan(page, 5)
    expect_plan(page, "+75%", ["Mill Road", "Edge Road"])
    expect(page.get_by_role("region", name="Result")).to_contain_text("can reach 350 jobs")
    expect(page.locator(".reach-bar b")).to_have_text(["200", "350", "370"])
    wait_for_map(page)
    link = page.url

    page.goto("about:blank")
    server.restart()
    page.goto(server.url)
    page.get_by_role("link", name="Village").first.click()
    page.get_by_role("link", name="Scenarios").click()
    page.get_by_role("list", name="Saved scenarios").get_by_role("link").click()
    expect_plan(page, "+75%", ["Mill Road", "Edge Road"])
    assert page.url.partition("?")[0] == link.partition("?")[0]
