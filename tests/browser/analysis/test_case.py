"""Making the case: new trips, and benefits against costs."""

import openpyxl
import pytest
from playwright.sync_api import expect

import lanewise
from lanewise.analysis.appraisal.wording import tabulate
from tests.analysis.test_appraisal import PLAN, TOWN, add_collisions
from tests.browser.steps import check_accessibility, choose_files, download, find_region, press
from tests.browser.stored import open_study
from tests.export.test_workbook import find_cell

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_the_page_and_its_workbook_follow_changed_assumptions(page, app, tmp_path):
    lanewise.save(town := add_collisions(TOWN), tmp_path / "town")
    study = open_study(page, app, tmp_path / "town")
    page.goto(f"{study.link}/scenarios/{study.save('Next year', PLAN.projects)}")
    page.get_by_role("link", name="Make the case").click()
    trips, worth = find_region(page, "New trips"), find_region(page, "Benefits against costs")
    expect(worth).to_contain_text(lanewise.appraise(town, PLAN).details["sentence"])

    trips.locator("summary").click()
    (tmp_path / "counters.csv").write_text("name,lon,lat,riders\nLane 4,0.008,0.007,1\n")
    choose_files(page, [tmp_path / "counters.csv"], "Load counters")
    expect(trips).to_contain_text("from counters")
    expect(trips).to_contain_text("Remove the 1 counter")
    trips.get_by_label("Trips cycled today").fill("8")
    press(page, "Use these for the study")
    expect(trips).to_contain_text("8% of trips, as you set")
    worth.locator("summary", has_text="Parameters").click()
    worth.get_by_label("Years of use").fill("30")
    worth.get_by_role("button", name="Save").click()
    found = lanewise.appraise(town, PLAN, cycling_share=8, parameters={"years": 30})
    expect(worth).to_contain_text(found.details["sentence"])
    cells = [cell.replace("-", "−") for row in tabulate(found.details)[2:] for cell in row[1:]]
    expect(worth.get_by_role("cell")).to_have_text(cells)
    check_accessibility(page)

    book = openpyxl.load_workbook(download(page, "Excel", tmp_path), data_only=True)
    ratio = find_cell(book, "benefit_cost_ratio_middle").value
    assert ratio == pytest.approx(found.benefit_cost_ratio.middle)
    press(page, "Reset all")
    expect(worth).to_contain_text("Over 20 years")
