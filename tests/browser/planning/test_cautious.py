"""Asking for a cautious plan."""

import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import add_study, check_accessibility, start_plan, visit
from tests.rating.doubtful_town import make_doubtful_town

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_a_cautious_plan_says_how_it_did(page, app, tmp_path):
    lanewise.save(make_doubtful_town(), tmp_path / "town")
    add_study(page, app, tmp_path / "town")
    visit(page, "Optimize")
    page.get_by_text("Advanced settings").click()
    switch, method = page.get_by_label("Make a cautious plan"), page.get_by_label("Method")
    method.select_option("greedy")
    expect(switch).to_be_hidden()
    method.select_option("auto")
    switch.check()
    page.get_by_label("Search for up to").fill("4")
    check_accessibility(page)
    start_plan(page, "2m")
    note = page.get_by_text("beat the ordinary plan").or_(page.get_by_text("safer than"))
    expect(note).to_be_visible(timeout=120_000)
    page.get_by_text("Settings behind this plan").click()
    expect(page.get_by_text("Cautious plan", exact=True)).to_be_visible()
    check_accessibility(page)
