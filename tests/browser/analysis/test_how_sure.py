"""From a plan to its range, and from answers to a new range."""

import openpyxl
import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import (
    check_accessibility,
    choose_files,
    download,
    find_items,
    find_region,
    press,
    visit,
)
from tests.browser.stored import open_study
from tests.rating.doubtful_town import make_doubtful_town

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_answering_a_check_changes_the_plans_figures_and_its_range(page, app, tmp_path):
    lanewise.save(make_doubtful_town(), tmp_path / "town")
    study = open_study(page, app, tmp_path / "town")
    # Greedy gives the same plan on any machine, and so the same checks.
    asked = {"budget": 1.5e6, "method": "greedy"}
    plan = study.save("Next year", optimize=asked)
    page.goto(f"{study.link}/scenarios/{plan}")
    sure = find_region(page, "How sure is this?")
    gain = sure.get_by_role("row").filter(has_text="Gain")
    expect(sure.get_by_role("link")).to_contain_text("to check first")
    expect(find_items(page, "Corridors and crossings").first).to_contain_text("of 10 cases")
    figures, ranged = find_region(page, "Result").text_content(), gain.text_content()
    check_accessibility(page)

    sure.get_by_role("link").click()
    checks = find_items(page, "What to check")
    expect(page.locator(".leaflet-marker-icon")).to_have_count(checks.count())
    street = checks.filter(has_text="Street 2, Avenue")  # the one calm way across the south
    name = street.locator("strong").text_content()
    street.get_by_role("button").click()
    street.get_by_role("spinbutton", name="Vehicles").fill("15000")
    street.get_by_role("spinbutton", name="Speed limit").fill("60")
    check_accessibility(page)
    press(page, "Save the answer")
    expect(page.locator(".toast")).to_contain_text("Answered.")
    expect(sure).to_contain_text("the gain ran from")
    expect(sure.locator(".spinner")).to_have_count(0)
    expect(gain).not_to_have_text(ranged)
    expect(checks.filter(has_text=name)).to_have_count(0)
    visit(page, "Plan")
    expect(find_region(page, "Result")).not_to_have_text(figures)
    expect(page.get_by_text("Out of date.")).to_be_hidden()

    visit(page, "Checks")
    ranged = gain.text_content()
    sheet = download(page, "Sheet for a visit", tmp_path)
    book = openpyxl.load_workbook(sheet)
    for row in range(2, book["checks"].max_row + 1):
        book["checks"][f"E{row}"] = "yes"
    book.save(sheet)
    choose_files(page, sheet, "Load a filled sheet")
    expect(page.locator(".toast")).to_contain_text("Answers loaded.")
    expect(gain).not_to_have_text(ranged)
    expect(sure).to_contain_text("Narrower than before")
    expect(sure.locator(".spinner")).to_have_count(0)
    check_accessibility(page)

    page.goto(f"{study.link}/compare?with={study.save('Nothing')},{plan}")
    expect(sure).to_contain_text("“Next year” beats “Nothing” in")
    sure.scroll_into_view_if_needed()
    check_accessibility(page)
